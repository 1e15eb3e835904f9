"""The positive kernel in doubles: D·l_ij for many points, by running sums.

L_red depends on a window only through three moments, so the window can be replaced by two point
masses with the same moments (Gauss-Radau). The triple integral becomes a sum over ordered triples
of masses. Each of its terms is a factor for the lowest energy times one for the highest
(`kernel.weights`), so one sweep up and one sweep down give it, adding positive numbers only.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, partial
from itertools import accumulate, pairwise
from typing import NamedTuple, cast, overload

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from ..algebra import kernel
from ..model.sequences import Indices
from .tape import Array, Tape

Term = Array | None  # None is a 0 that need not be added.
_HALF, _TWO, _ZERO, _ONE = cast(list[Array], [0.5, 2.0, 0.0, 1.0])  # These act as constant arrays.
# Sums over the masses on one side of a point, for each permutation. With d the distance to the
# point and e the mass's own energy, they are of (1, e, e², d, d·e, d²).
Side = dict[int, tuple[Term, ...]]
Groups = tuple[tuple[tuple[int, ...], tuple[tuple[int, int], ...]], ...]

LONG = 500  # From this many switches on, `long_sums` does the work.
_CACHED_VALUES = 8192
_SEAM = 0.5  # Below this gap, the closed form of a moment cancels.
_TINY = 1e-300  # Keeps a window of no width from being 0/0.
_COUPLED = frozenset(index for index in range(1, 7) if kernel.tilde(index)[1][1])


class Masses(NamedTuple):
    """Two masses a window, the first at its lower edge. Rows are windows and columns points.

    A field may also be a list of rows, each small enough to stay in the cache.
    """

    decay: Array  # e^{−gap}
    lower: Array  # The weights, relative to e^{−E} at the lower edge.
    upper: Array
    inside: Array  # From the first mass to the second.
    beyond: Array  # From the second mass to the next window.


def _closed_j2(gap: Array, decay: Array) -> Array:
    return (2 - ((gap + 2) * gap + 2) * decay) / (gap * gap * gap)


def _series() -> list[float]:
    """j₂(g)/j₂(seam) below the seam, highest power first: Taylor's series, economised."""
    taylor = Polynomial([(-1) ** k / (math.factorial(k) * (k + 3)) for k in range(20)])
    short = taylor.convert(kind=Chebyshev, domain=[0, _SEAM]).cutdeg(9).convert(kind=Polynomial)
    return list(short.coef[::-1].astype(float) / _closed_j2(np.array(_SEAM), np.exp(-_SEAM)))


_SERIES = _series()


def masses(gaps: Array) -> Masses:
    if gaps.ndim > 1 and gaps.size > _CACHED_VALUES and len(gaps) < LONG:
        return Masses(*cast(list[Array], zip(*map(masses, gaps), strict=True)))
    decay = np.exp(-gaps)
    # j_k = ∫₀^g E^k e^{−E} dE / g^{k+1}, downwards from j₂ so that nothing is subtracted. On either
    # side of the seam one factor of j₂ is constant, which is faster than choosing between them.
    small = np.minimum(gaps, _SEAM)
    j2 = small * _SERIES[0]
    for coefficient in _SERIES[1:-1]:
        j2 += coefficient
        j2 *= small
    j2 += _SERIES[-1]
    j2 *= _closed_j2(np.maximum(gaps, _SEAM), np.minimum(decay, math.exp(-_SEAM)))
    j2 *= gaps
    j1 = j2 + decay
    j1 *= 0.5
    inside = j2 / j1
    first = gaps * j1
    upper = first * j1 / (j2 + _TINY) * gaps
    return Masses(decay, gaps * (first + decay) - upper, upper, inside, gaps - inside)


@dataclass(frozen=True)
class Plan:
    """What the sums need to know about a sequence."""

    sequence: Indices
    coupled: int | None  # The first window that touches the probe.
    conducting: int | None  # The window that completes a path from source to reference.

    @property
    def origins(self) -> list[int]:
        """The lowest windows in which the three energies of a term can lie.

        Weights are measured from these, so that the leading term never underflows.
        """
        assert self.conducting is not None
        coupled = len(self.sequence) if self.coupled is None else self.coupled
        return sorted((coupled, coupled, self.conducting))


@lru_cache(maxsize=1024)
def plan(sequence: Indices) -> Plan:
    coupled = next((w for w, index in enumerate(sequence) if index in _COUPLED), None)
    seen: set[int] = set()
    for window, index in enumerate(sequence):
        seen.add(index)
        if any(any(kernel.weights((p, q, index))) for p in seen for q in seen) or index == 6:
            return Plan(sequence, coupled, window)
    return Plan(sequence, coupled, None)


@cache
def _groups(middle: int, below: tuple[int, ...], above: tuple[int, ...]) -> list[Groups]:
    """For each κ, the lower permutations that share their weights over the upper ones."""
    result = []
    for which in range(4):
        rows: dict[tuple[tuple[int, int], ...], list[int]] = {}
        for p in below:
            weights = ((r, kernel.weights((p, middle, r))[which]) for r in above)
            if row := tuple(pair for pair in weights if pair[1]):
                rows.setdefault(row, []).append(p)
        result.append(tuple((tuple(members), row) for row, members in rows.items()))
    return result


@overload
def _plus(a: Term, b: Array) -> Array: ...
@overload
def _plus(a: Term, b: Term) -> Term: ...
def _plus(a: Term, b: Term) -> Term:
    return b if a is None else a if b is None else a + b


def _sweep(points: list[tuple[int, Term, Array]], steps: list[Array]) -> list[Side]:
    """The sums over all earlier points, at each point. A point meets itself at half weight."""
    running: Side = {}
    found = []
    for place, (index, weight, energy) in enumerate(points):
        here = dict(running)
        if weight is not None:
            half = 0.5 * weight
            first = half * energy
            own = (half, first, first * energy)
            before = running.get(index, (None,) * 6)
            here[index] = (*map(_plus, before, own), *before[3:])
            running[index] = (*map(_plus, here[index], own), *before[3:])
        found.append(here)
        if place < len(steps):
            step = steps[place]
            for key, (total, mean, second, d, de, dd) in running.items():
                assert total is not None and mean is not None
                moved = _plus(d, step * total)
                dd = _plus(dd, step * _plus(d, moved))
                running[key] = (total, mean, second, moved, _plus(de, step * mean), dd)
    return found


class Sums(NamedTuple):
    """N = D·L_red and D, each without its leading exponential."""

    n11: Array
    n12: Array
    n21: Array
    n22: Array
    det: Array
    scale11: Array  # The size of the terms of n11, which may cancel if energies are negative.


def steps_between(table: Masses) -> list[Array]:
    """The distances between successive masses. The last window has weights ½ at 0 and at 2."""
    return [*(row for pair in zip(table.inside, table.beyond, strict=True) for row in pair), _TWO]


def _weights(layout: Plan, table: Masses, origin: int) -> list[Term]:
    found: list[Term] = [None] * (2 * min(origin, len(layout.sequence)))
    level: Term = None
    for window in range(origin, len(layout.sequence)):
        last = window == len(table.decay)
        pair = (_HALF, _HALF) if last else (table.lower[window], table.upper[window])
        if layout.sequence[window] == 1:
            found += [None, None]
        else:
            found += pair if level is None else [level * weight for weight in pair]
        if not last:
            level = table.decay[window] if level is None else level * table.decay[window]
    return found


def triple_sums(layout: Plan, table: Masses, energies: list[Array] | None = None) -> Sums:
    """The sums. The masses are at `energies`, from any origin; by default, from zero."""
    inputs = [row for rows in table for row in rows] + (energies or [])
    size = len(inputs[0]) if inputs else table.decay.shape[1]
    found = _runner(layout, len(inputs))(inputs, size)
    return Sums(*(value if np.ndim(value) else np.full(size, value) for value in found))


class _Runner:
    """Recording a tape costs a few direct runs, so a small job that comes once goes without."""

    def __init__(self, layout: Plan, inputs: int) -> None:
        self.layout, self.inputs, self.used = layout, inputs, False

    @cached_property
    def tape(self) -> Tape:
        return Tape(partial(_sums, self.layout), self.inputs)

    def __call__(self, inputs: list[Array], size: int) -> Sequence[Array]:
        worth_it, self.used = self.used or size * self.inputs > 10**5, True
        return self.tape(inputs) if inputs and worth_it else _sums(self.layout, inputs)


_runner = lru_cache(maxsize=8)(_Runner)


def _sums(layout: Plan, inputs: list[Array]) -> Sums:
    n = len(layout.sequence) - 1
    table = Masses(*cast(list[Array], [inputs[k * n : (k + 1) * n] for k in range(5)]))
    all_steps = steps_between(table)
    energies = inputs[5 * n :] or list(accumulate(all_steps, initial=_ZERO))
    indices = [index for index in layout.sequence for _ in range(2)]
    by_origin = {origin: _weights(layout, table, origin) for origin in set(layout.origins)}
    low, middle, high = (by_origin[origin] for origin in layout.origins)
    if layout.coupled is None:
        pairs = [(w, e) for w, e in zip(low, energies, strict=True) if w is not None]
        t, q = sum((w for w, _ in pairs), _ZERO), sum((w * e for w, e in pairs), _ZERO)
        k = sum((w * e * e for w, e in pairs), _ZERO)
        return Sums(k, q, q, t, _ONE, k)
    live = [place for place, index in enumerate(indices) if index != 1]
    steps = [sum(all_steps[a + 1 : b], all_steps[a]) for a, b in pairwise(live)]
    lower = _sweep([(indices[i], low[i], energies[i]) for i in live], steps)
    upper = _sweep([(indices[i], high[i], energies[i]) for i in live[::-1]], steps[::-1])
    totals: list[Term] = [None] * 12
    for place, below, above in zip(live, lower, reversed(upper), strict=True):
        if (weight := middle[place]) is not None:
            add_mass(totals, layout, indices[place], weight, below, above)
    return collected(totals)


def collected(totals: list[Term]) -> Sums:
    k, q, t, det, a11, a12, a21, a22, b11, b12, b21, b22 = totals
    entries = ((k, a11, b11), (q, a12, b21), (q, a21, b12), (t, a22, b22))
    n11, n12, n21, n22 = (_plus(_plus(a, b), c) for a, b, c in entries)
    return Sums(*cast(list[Array], [n11, n12, n21, n22, det, k]))


def _gather(side: Side, row: Iterable[tuple[int, int]], column: int) -> Term:
    total = None
    for index, weight in row:
        if (value := side[index][column]) is not None:
            total = _plus(total, value if weight == 1 else weight * value)
    return total


def add_mass(
    totals: list[Term], layout: Plan, middle: int, weight: Array, below: Side, above: Side
) -> None:
    """Add the terms in which the middle energy is at one mass, whose permutation is `middle`."""
    side = below if layout.origins[0] == layout.coupled else above
    squares = _gather(side, [(p, 1) for p in side if p in _COUPLED], 5)
    if middle in _COUPLED and squares is not None:
        totals[3] = _plus(totals[3], weight * squares)
    for which, groups in enumerate(_groups(middle, tuple(below), tuple(above))):
        for members, row in groups:
            sides: list[tuple[Side, Iterable[tuple[int, int]]]] = [
                (below, [(p, 1) for p in members]),
                (above, row),
            ]
            if which in (0, 3):  # φφᵀ is u² times the lowest energy's moments; χχᵀ likewise.
                moments, distances = sides if which == 0 else sides[::-1]
                if (square := _gather(*distances, 5)) is not None:
                    square = square * weight
                    for column in range(3):
                        term = square * cast(Array, _gather(*moments, column))
                        totals[2 - column] = _plus(totals[2 - column], term)
                continue
            t, te, u, ue = (_gather(*side, column) for side in sides for column in (3, 4))
            if t is not None and u is not None and te is not None and ue is not None:
                left, right = (weight * te, weight * t), (ue, u)
                for place in range(4):
                    term = left[place // 2] * right[place % 2]
                    totals[4 * which + place] = _plus(totals[4 * which + place], term)
