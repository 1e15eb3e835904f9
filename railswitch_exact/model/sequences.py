"""Sequences of windows: the paper's operations on them, and the forms that they are given in."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from numbers import Integral
from typing import cast

import sympy as sp

from .. import limits
from ..algebra.windows import PAPER, Window
from ..errors import InputError, quoted
from ..kinds import Channels, Matrix, Number, Permutation
from ..reading.permutations import read_permutation, split_sequence
from ..reading.values import listed
from .matrices import channels_by_window, from_matrix

Indices = tuple[int, ...]
"""A sequence of the paper's permutations, by their numbers."""
WindowLike = int | str | Window | Permutation | Matrix | Sequence[Sequence[Number | complex]]
"""An index from 1 to 6, cycles, a permutation, or a matrix τ or S."""
Windows = int | str | Iterable[WindowLike]

_REVERSED = {window.index: window.transposed().index or 0 for window in PAPER}
_SWAPPED = {window.index: window.relabelled((2, 1, 0)).index or 0 for window in PAPER}


def time_reversed(sequence: Sequence[int]) -> Indices:
    return tuple(_REVERSED[index] for index in sequence)


def swapped(sequence: Sequence[int]) -> Indices:
    return tuple(_SWAPPED[index] for index in sequence)


def is_degenerate(sequence: Sequence[int]) -> bool:
    """Whether no particle passes between terminals 1 and 3, so that x is undefined."""
    return set(sequence) <= {1, 2} or set(sequence) <= {1, 3}


def is_symmetric(sequence: Sequence[int]) -> bool:
    """Whether l12 = l21 for all thresholds: fewer than three of P2 to P5 occur."""
    return len(set(sequence) & {2, 3, 4, 5}) < 3


def all_sequences(switches: int, permutations: int = 6) -> Iterator[Indices]:
    """Every sequence in which each switch changes the permutation, in lexicographic order."""
    for first, *steps in product(range(1, permutations + 1), *[range(1, permutations)] * switches):
        sequence = [first]
        for step in steps:
            sequence.append(step + (step >= sequence[-1]))
        yield tuple(sequence)


def spelt(sequence: Sequence[object]) -> str:
    return f"({','.join(map(str, sequence))})"


def read_windows(
    sequence: Windows, terminals: int | None, channels: Channels | None = None
) -> tuple[Window, ...]:
    """The windows that `sequence` describes, all of one size."""
    items = split_sequence(sequence) if isinstance(sequence, str) else listed("windows", sequence)
    if not items:
        raise InputError("the sequence is empty; give at least one permutation, as in 2,3,1,4")
    if len(items) > limits.SWITCHES + 1:
        raise InputError(f"too many windows: the limit is {limits.SWITCHES:,} switches")
    read = []
    for place, (item, own) in enumerate(
        zip(items, channels_by_window(channels, len(items)), strict=True), 1
    ):
        try:
            if own is not None and (
                isinstance(item, Window | str) or not isinstance(item, Iterable | sp.MatrixBase)
            ):
                raise InputError("channels are for S-matrices, when a model is first made")
            read.append(_read(item) if own is None else from_matrix(cast(Matrix, item), own))
        except InputError as error:
            raise InputError(f"window {place}: {error}") from None
    if terminals is None:
        terminals = max(w.size if isinstance(w, Window) else len(w) for w in read)
        if any(isinstance(item, str) for item in items) and not any(
            isinstance(w, Window) for w in read
        ):
            terminals = max(terminals, 3)
    size = limits.whole("the number of terminals", terminals, 2, limits.TERMINALS)
    return tuple(_of_size(window, size, place) for place, window in enumerate(read, 1))


def _of_size(window: Window | list[int], size: int, place: int) -> Window:
    found = window.size if isinstance(window, Window) else max(size, len(window))
    if found != size:
        hint = "; P1 to P6 are for 3 terminals, so give cycles" if window in PAPER else ""
        raise InputError(f"window {place} has {found} terminals, but the model has {size}{hint}")
    if isinstance(window, Window):
        return window
    return Window.sending([*window, *range(len(window), size)])


def _read(item: object) -> Window | list[int]:
    """A window, or the destinations of a permutation whose degree is still open."""
    if isinstance(item, Window):
        return item
    if type(item) is int and 1 <= item <= 6:  # The usual case, spared the slower tests below.
        return PAPER[item - 1]
    if isinstance(item, str):
        if isinstance(read := read_permutation(item), list):
            return read
        item = item if read is None else read
    if isinstance(item, Integral) and not isinstance(item, bool) and 1 <= int(item) <= 6:
        return PAPER[int(item) - 1]
    if hasattr(item, "array_form"):  # A SymPy Permutation, which counts from 0.
        return list(item.array_form)
    if isinstance(item, list | tuple) or len(getattr(item, "shape", ())) == 2:
        return from_matrix(cast(Matrix, item))
    raise InputError(
        f"unknown permutation {quoted(item)}; give 1 to 6, cycles such as (1 2 3), or a matrix"
    )
