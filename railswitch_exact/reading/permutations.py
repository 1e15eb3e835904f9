"""Permutations and sequences of them as people type them."""

from __future__ import annotations

import re

from .. import limits
from ..errors import InputError, quoted
from . import syntax
from .values import unbracketed

_INDEX = re.compile(r"(?:[Pp]\s*_?\s*)?\{?([0-9]{1,9})\}?")
_CYCLES = re.compile(r"(?:\([0-9,\s]*\)\s*)+")


def split_sequence(typed: str) -> list[str]:
    text = syntax.normalised(typed).strip("$").strip()
    inner = unbracketed(text)
    if "(" in inner:
        return [part.strip("'\"") for part in syntax.split_outside_brackets(inner, ",;")]
    if inner.isascii() and inner.isdigit():
        return list(inner)
    inner = re.sub(r"\\[,; ]", " ", inner)
    if re.search(r"[,;]\s*[,;]|^[,;]", inner):
        raise InputError(f"the sequence {quoted(typed)} has an empty place")
    return re.findall(r"[Pp]\s*_?\s*\{?\d+\}?(?![^Pp,;\s])|[^,;\s]+", inner)


def read_permutation(typed: str) -> int | list[int] | None:
    """The number in a text such as P_4, or the destinations, from 0, of cycles such as (1 2)."""
    text = syntax.normalised(typed)
    if _CYCLES.fullmatch(text):
        return _from_cycles(text)
    return int(match[1]) if (match := _INDEX.fullmatch(text)) else None


def _from_cycles(text: str) -> list[int]:
    cycles = [re.findall(r"\d{1,9}", cycle) for cycle in re.findall(r"\((.*?)\)", text, re.S)]
    moves = {
        limits.whole("a terminal", int(a), 1, limits.TERMINALS) - 1: int(b) - 1
        for cycle in cycles
        for a, b in zip(cycle, cycle[1:] + cycle[:1], strict=True)
    }
    if len(moves) < sum(map(len, cycles)):
        raise InputError(f"a terminal appears twice in the cycles {quoted(text)}")
    return [moves.get(j, j) for j in range(max(moves, default=0) + 1)]
