"""Matrices of plain numbers: their checks, and the rule that makes their sum rules exact."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from itertools import combinations

from flint import fmpq

from ..algebra.windows import Window
from ..balls import to_rational
from ..errors import InputError

Flows = dict[tuple[int, int], fmpq]
Parts = list[list[tuple[fmpq, fmpq]]]
"""The real and imaginary part of each entry."""
NOT_UNITARY = "a matrix with negative or complex entries must be a unitary S-matrix"
_SIX_DIGITS = 2e-6  # Twice the rounding of a number printed to six digits, relative to 1.
_NOISE = 1e-9  # A negative entry above this is no sign of an S-matrix.


def exact_decimal(number: float) -> fmpq:
    """A float is the decimal that it prints as."""
    return fmpq(*Decimal(repr(number)).as_integer_ratio()) if number else fmpq(0)


def tolerance(size: int, largest: float = 1) -> float:
    """How far a sum of `size` entries may be off."""
    return _SIX_DIGITS * size * (1 if largest <= 1 else 3 * largest)


def from_numbers(parts: Parts, leads: Sequence[int] | None, counts: bool) -> Window:
    """The window of a matrix τ or S. `leads` gives each row of an S-matrix its terminal.

    With `counts`, a real matrix holds transmissions in channels, and its diagonal is ignored.
    """
    rows = [[complex(a, b) if b else float(a) for a, b in row] for row in parts]
    is_complex = any(b for row in parts for _, b in row)
    least = min((z.real for row in rows for z in row), default=0)
    if leads is not None or is_complex or (least < -_NOISE and not counts):
        if (fault := _not_unitary(rows)) is None:
            return _scattering(parts, leads)
        if leads is not None:
            raise InputError(f"the S-matrix is not unitary: {fault}")
        if is_complex or least < -tolerance(len(rows)):
            raise InputError(_cause(rows, is_complex, fault))
    size, pairs = len(rows), [(i, j) for i in range(len(rows)) for j in range(len(rows)) if i != j]
    allowed = tolerance(size, max(rows[i][j].real for i, j in pairs) if counts else 1)
    for i, j in pairs:
        if rows[i][j].real < -allowed:
            raise InputError(f"T({i + 1}←{j + 1}) = {rows[i][j]:.6g} is negative")
    arriving, leaving = (
        [sum(line).real - counts * line[k].real for k, line in enumerate(lines)]
        for lines in (rows, zip(*rows, strict=True))
    )
    for kind, totals in (("row", arriving), ("column", leaving)):
        for k, total in enumerate(totals):
            if counts and abs(total - leaving[k]) > allowed:
                raise unbalanced(k, f"{leaving[k]:.7g}", f"{total:.7g}")
            if not counts and abs(total - 1) > allowed:
                raise InputError(f"{kind} {k + 1} of τ sums to {total:.12g}, not 1")
    flows = {(i, j): parts[i][j][0] for i, j in pairs if parts[i][j][0] > 0}
    missed = 0 if counts else max(abs(total - 1) for total in arriving)
    negative = max(-rows[i][j].real for i, j in pairs)
    return balanced(flows, size, counts, max(missed, negative))


def unbalanced(terminal: int, out: object, back: object) -> InputError:
    return InputError(f"terminal {terminal + 1} sends {out} to the others, but receives {back}")


def _not_unitary(rows: list[list[complex]]) -> str | None:
    allowed = tolerance(len(rows))
    for (a, first), (b, second) in combinations(enumerate(rows, 1), 2):
        if abs(sum(u * v.conjugate() for u, v in zip(first, second, strict=True))) > allowed:
            return f"rows {a} and {b} are not orthogonal"
    for a, row in enumerate(rows, 1):
        if abs((total := sum(abs(z) ** 2 for z in row)) - 1) > allowed:
            return f"row {a} of |S|² sums to {total:.12g}, not 1"
    return None


def _cause(rows: list[list[complex]], is_complex: bool, fault: str) -> str:
    off = (z.real for i, row in enumerate(rows) for j, z in enumerate(row) if i != j)
    sums = (abs(sum(row) - 1) for row in rows)
    if not is_complex and min(off) >= 0 and max(sums) < tolerance(len(rows)):
        return (
            "a terminal transmits more than 1, which takes several channels; "
            "give transmissions (from_transmissions) in place of windows"
        )
    return f"{NOT_UNITARY}: {fault}"


def _scattering(parts: Parts, leads: Sequence[int] | None) -> Window:
    own = range(len(parts)) if leads is None else leads
    flows: Flows = {}
    totals = [-1.0] * len(parts)
    for row, (i, entries) in enumerate(zip(own, parts, strict=False)):
        for j, (a, b) in zip(own, entries, strict=False):
            totals[row] += float(weight := a * a + b * b)
            if i != j and weight:
                flows[i, j] = flows.get((i, j), 0) + weight
    return balanced(flows, own[-1] + 1, leads is not None, max(map(abs, totals), default=0))


def balanced(flows: Flows, size: int, counts: bool, moved: float = 0) -> Window:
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
            moved = max(moved, float(abs(excess[leaf])))
    arriving = [fmpq(0)] * size
    for (i, _), value in flows.items():
        arriving[i] += value
    scale = 1 if counts else max(*arriving, 1)
    values = ((*pair, to_rational(flows[pair] / scale)) for pair in sorted(flows) if flows[pair])
    return Window(size, tuple(values), counts, max(moved, float(scale - 1)))


def _spanning_tree(flows: Flows, size: int) -> list[tuple[int, int]]:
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
