"""Transmission and scattering matrices: the sum rules, and the rule for rounding errors."""

from __future__ import annotations

from decimal import Decimal
from itertools import combinations

import sympy as sp
from flint import fmpq

from .. import limits
from ..algebra.windows import Window
from ..balls import estimate, rational, to_rational
from ..errors import InputError, located
from ..kinds import Matrix
from ..reading.values import exact, sign

TOLERANCE = sp.Rational(1, 10**9)
_SHORT_OF_TOLERANCE = 0.9 * float(TOLERANCE)  # Doubles leave the close cases to exact arithmetic.
Rows = list[list[sp.Expr]]


def from_matrix(matrix: Matrix | Rows) -> Window:
    """The window of a doubly stochastic matrix τ, or of a unitary S with τ = |S|²."""
    rows = _rows(matrix)
    if window := _from_doubles(rows):
        return window
    rows = [[exact(entry) for entry in row] for row in rows]
    entries = [entry for row in rows for entry in row]
    if any(entry.has(sp.I) or _is_negative(entry) for entry in entries):
        with located("a matrix with negative or complex entries must be a unitary S-matrix"):
            return _window(_probabilities(rows))
    try:
        return _window(rows)
    except InputError as error:
        # The signs of symbols are unknown, so this may yet be a real S-matrix.
        if any(entry.free_symbols for entry in entries):
            try:
                return _window(_probabilities(rows))
            except InputError:
                pass
        raise error


def _rows(matrix: Matrix | Rows) -> Rows:
    if getattr(matrix, "dtype", None) == "bool" and hasattr(matrix, "astype"):
        matrix = matrix.astype(int)
    rows = matrix.tolist() if hasattr(matrix, "tolist") else list(matrix)
    size = limits.whole("the size of a matrix", len(rows), 2, limits.TERMINALS)
    if any(isinstance(r, str) or not hasattr(r, "__len__") or len(r) != size for r in rows):
        raise InputError(f"a matrix must be square: {size} rows of {size} entries")
    return list(map(list, rows))


def _from_doubles(rows: Rows) -> Window | None:
    """The same window, several times faster, for a valid matrix from a scattering code."""
    if not all(type(entry) in (float, complex) for row in rows for entry in row):
        return None
    tolerance = _SHORT_OF_TOLERANCE
    unitary = any(z.imag or z.real < -2 * tolerance for row in rows for z in row)
    tau = [[(z * z.conjugate() if unitary else z).real for z in row] for row in rows]
    misses = [sum(line) - 1 for line in (*tau, *zip(*tau, strict=True))]
    misses += [min(value, 0) for row in tau for value in row]
    for a, b in combinations(rows, 2) if unitary else ():
        misses.append(sum(u * v.conjugate() for u, v in zip(a, b, strict=True)))
    if not all(abs(miss.real) + abs(miss.imag) < tolerance for miss in misses):
        return None

    def decimal(number: float) -> fmpq:
        return fmpq(*Decimal(repr(number)).as_integer_ratio())

    flows = {
        (i, j): decimal(z.real) ** 2 + decimal(z.imag) ** 2 if unitary else decimal(z.real)
        for i, row in enumerate(rows)
        for j, z in enumerate(row)
        if i != j and (z if unitary else z.real > 0)
    }
    return _balanced(flows, len(rows))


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
        return bool(sp.expand(sp.together(value.rewrite(sp.exp)).as_numer_denom()[0]) == 0)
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


def _window(rows: Rows) -> Window:
    size = len(rows)
    for kind, lines in (("row", rows), ("column", list(zip(*rows, strict=True)))):
        for number, line in enumerate(lines, 1):
            total = sum(line[1:], line[0])
            if not _vanishes(total - 1):
                shown = total if total.free_symbols else f"{float(total):.12g}"
                raise InputError(f"{kind} {number} of τ sums to {shown}, not 1")
    flows = {
        (i, j): entry
        for i, row in enumerate(rows)
        for j, entry in enumerate(row)
        if i != j and sign(entry) not in (0, -1)
    }
    if all(entry.is_Rational for entry in flows.values()):
        return _balanced({pair: rational(entry) for pair, entry in flows.items()}, size)
    return Window(size, tuple((i, j, flows[i, j]) for i, j in sorted(flows)))


def _balanced(flows: dict[tuple[int, int], fmpq], size: int) -> Window:
    """Make the sum rules exact, by raising only the strongest links.

    The imbalance of each terminal is passed along a maximum spanning tree. So a weak link keeps
    its relative accuracy, and terminals that were uncoupled stay uncoupled.
    """
    excess = [fmpq(0)] * size
    for (i, j), value in flows.items():
        excess[i] += value
        excess[j] -= value
    if any(excess):
        for leaf, parent in reversed(_spanning_tree(flows, size)):
            pair = (parent, leaf) if excess[leaf] > 0 else (leaf, parent)
            flows[pair] = flows.get(pair, 0) + abs(excess[leaf])
            excess[parent] += excess[leaf]
    arriving = [fmpq(0)] * size
    for (i, _), value in flows.items():
        arriving[i] += value
    scale = max(*arriving, 1)
    return Window(
        size,
        tuple((*pair, to_rational(flows[pair] / scale)) for pair in sorted(flows) if flows[pair]),
    )


def _spanning_tree(flows: dict[tuple[int, int], fmpq], size: int) -> list[tuple[int, int]]:
    """Pairs (terminal, parent) of a maximum spanning forest, parents first."""
    links = sorted(flows, key=flows.__getitem__, reverse=True)
    tree, reached = [], {0}
    while len(reached) < size:
        link = next(((i, j) for i, j in links if (i in reached) != (j in reached)), None)
        if link is None:
            reached.add(min(set(range(size)) - reached))
        else:
            tree.append(link[::-1] if link[0] in reached else link)
            reached.update(link)
    return tree
