"""Transmission and scattering matrices, and the sum rules of those that hold formulas."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import combinations, product

import sympy as sp
from flint import fmpq

from .. import limits
from ..algebra.windows import ENERGY, Window
from ..balls import estimate, rational
from ..errors import InputError, located, quoted
from ..kinds import Channels, Matrix
from ..reading.values import exact, listed, sign
from .rounding import NOT_UNITARY, Parts, balanced, exact_decimal, from_numbers, unbalanced

TOLERANCE = sp.Rational(1, 10**9)  # For entries that are not plain numbers, and cannot be adjusted.
Rows = list[list[sp.Expr]]


def channels_by_window(channels: Channels | None, count: int) -> list[Sequence[int] | None]:
    if channels is None:
        return [None] * count
    given = listed("channels", channels)
    rows = given if given and isinstance(given[0], Iterable) else [given] * count
    if len(rows) != count:
        raise InputError(f"there are {count} windows, but channels for {len(rows)}")
    return [
        [
            limits.whole("a number of channels", k, 0, limits.CHANNELS)
            for k in listed("channels", row)
        ]
        for row in rows
    ]


def from_matrix(
    matrix: Matrix | Rows, channels: Sequence[int] | None = None, counts: bool = False
) -> Window:
    """The window of a doubly stochastic matrix τ, or of a unitary S with τ = |S|².

    `channels` says how many rows of S belong to each lead. With `counts`, a real matrix holds
    transmissions in channels, and its diagonal is ignored.
    """
    rows, leads = _rows(matrix, channels), None
    if channels is not None:
        leads = [lead for lead, count in enumerate(channels) for _ in range(count)]
        leads.append(len(channels) - 1)  # So that a last lead that is closed is still counted.
    if (parts := _parts(rows)) is None:
        rows = [[in_energy(exact(entry)) for entry in row] for row in rows]
        parts = _parts(rows)
    if parts is not None:
        return from_numbers(parts, leads, counts)
    entries = [entry for row in rows for entry in row]
    if leads or any(e.has(sp.I) or (not counts and _is_negative(e)) for e in entries):
        with located("the S-matrix is not unitary" if leads else NOT_UNITARY):
            return _window(_probabilities(rows), False, leads)
    try:
        return _window(rows, counts)
    except InputError as error:
        # The signs of symbols are unknown, so this may yet be a real S-matrix.
        if not counts and any(entry.free_symbols for entry in entries):
            with suppress(InputError):
                return _window(_probabilities(rows))
        raise error


def substituted(window: Window, rule: Mapping[sp.Symbol, sp.Expr]) -> Window:
    """The window with values put in, and checked again."""
    if not any(value.has(*rule) for _, _, value in window.flows):
        return window
    return from_matrix(window.matrix.xreplace(rule), None, window.counts)


def _rows(matrix: Matrix | Rows, channels: Sequence[int] | None) -> Rows:
    if getattr(matrix, "dtype", None) == "bool" and hasattr(matrix, "astype"):
        matrix = matrix.astype(int)
    rows = matrix.tolist() if hasattr(matrix, "tolist") else list(matrix)
    size = len(rows)
    limits.whole("the number of terminals", len(channels or rows), 2, limits.TERMINALS)
    if channels is not None and sum(channels) != size:
        raise InputError(f"the S-matrix has {size} rows, but the channels sum to {sum(channels)}")
    if any(isinstance(r, str) or not hasattr(r, "__len__") or len(r) != size for r in rows):
        raise InputError(f"a matrix must be square: {size} rows of {size} entries")
    return list(map(list, rows))


def _parts(rows: Rows) -> Parts | None:
    """The exact parts of the entries, if all are plain numbers. This is most of a sample's cost."""
    found = []
    for entry in (entry for row in rows for entry in row):
        if type(entry) in (float, complex, int) and abs(entry) < 1e100:
            found.append((exact_decimal(entry.real), exact_decimal(entry.imag)))
        elif isinstance(entry, sp.Rational) and abs(entry.p) < 10**100 * entry.q:
            found.append((rational(entry), fmpq(0)))
        else:
            return None
    return [found[k : k + len(rows)] for k in range(0, len(found), len(rows))] if rows else []


def in_energy(value: sp.Expr) -> sp.Expr:
    """Any symbol called E is the energy, whatever its assumptions."""
    return value.xreplace({s: ENERGY for s in value.free_symbols if s.name == ENERGY.name})


def _is_negative(entry: sp.Expr) -> bool:
    return bool(entry < -TOLERANCE if entry.is_Rational else sign(entry) == -1)


def _conjugate(entry: sp.Expr) -> sp.Expr:
    """The complex conjugate, with symbols and whatever stands under a root taken as real."""
    return entry.xreplace({sp.I: -sp.I}) if entry.free_symbols else sp.conjugate(entry)


def _vanishes(value: sp.Expr) -> bool:
    """Exactly zero or, for a number, zero within the tolerance."""
    if value.is_Rational:
        return bool(abs(value.p) * TOLERANCE.q <= value.q)
    if value.free_symbols:
        return value == 0 or bool(
            sp.expand(sp.together(value.rewrite(sp.exp)).as_numer_denom()[0]) == 0
        )
    return all(abs(estimate(part)) < float(TOLERANCE) for part in value.as_real_imag())


def _probabilities(rows: Rows) -> Rows:
    for a, b in combinations(range(len(rows)), 2):
        products = (u * _conjugate(v) for u, v in zip(rows[a], rows[b], strict=True))
        if not _vanishes(sp.Add(*products)):
            raise InputError(f"rows {a + 1} and {b + 1} are not orthogonal")
    return [[_modulus_squared(entry) for entry in row] for row in rows]


def _modulus_squared(entry: sp.Expr) -> sp.Expr:
    if not entry.free_symbols:
        return sp.expand(sum(part**2 for part in entry.as_real_imag()))
    top, bottom = (sp.expand(part * _conjugate(part)) for part in entry.as_numer_denom())
    return _without_phases(top) / _without_phases(bottom)


def _without_phases(value: sp.Expr) -> sp.Expr:
    """A real sum of phases, written with sines and cosines."""
    terms = [sp.powsimp(term) for term in sp.Add.make_args(value)]
    total = sp.Add(*terms).replace(
        lambda part: isinstance(part, sp.exp) and part.has(sp.I),
        lambda part: sp.cos(sp.expand(part.exp / sp.I)) + sp.I * sp.sin(sp.expand(part.exp / sp.I)),
    )
    return sp.expand(total)


def _window(rows: Rows, counts: bool = False, leads: Sequence[int] | None = None) -> Window:
    size, columns = len(rows), list(zip(*rows, strict=True))
    for kind, lines in (("row", rows), ("column", columns)):
        for k, line in enumerate(lines):
            total = sp.Add(*line)
            if counts and not _vanishes(total - sp.Add(*columns[k])):
                raise unbalanced(k, sp.Add(*columns[k]) - line[k], total - line[k])
            if not counts and not _vanishes(total - 1):
                shown = total if total.free_symbols else f"{float(total):.12g}"
                raise InputError(f"{kind} {k + 1} of τ sums to {shown}, not 1")
    own, flows = leads or range(size), dict[tuple[int, int], sp.Expr]()
    for a, b in product(range(size), repeat=2):
        if own[a] != own[b] and _is_negative(rows[a][b]):
            raise InputError(f"T({a + 1}←{b + 1}) = {quoted(rows[a][b])} is negative")
        if own[a] != own[b] and sign(rows[a][b]) not in (0, -1):
            flows[own[a], own[b]] = flows.get((own[a], own[b]), 0) + rows[a][b]
    size, counts = own[-1] + 1, counts or leads is not None
    if all(entry.is_Rational for entry in flows.values()):
        return balanced({pair: rational(entry) for pair, entry in flows.items()}, size, counts)
    return Window(size, tuple((i, j, flows[i, j]) for i, j in sorted(flows)), counts)
