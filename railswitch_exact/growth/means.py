"""Means for one cell of a cover, found in doubles, and what the checker will make of them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays.tape import Array
from ..model.sequences import Indices
from .enclosures import Cell, Fact, Mean, majorants
from .factors import Interval, band, parts
from .terms import Integers, leading
from .weights import at_minimum, balanced, softmax

# A fact enters as 1 + (F/high)^1000 + (low/F)^1000, which is near 1 where it holds.
_PENALTY = 1000


class Axis(NamedTuple):
    """One gap on one interval. Each array runs over the terms of P, the facts, and the gains."""

    interval: Interval
    decay: Integers
    slope: Array
    line: Array  # The lower one for P, and the upper one for the gains.
    width: Array
    kinds: tuple[tuple[int, int], ...]  # Gains of different kinds need different means.

    @property
    def is_narrow(self) -> bool:
        return _is_narrow(self.interval)

    def logs(self, v: float) -> Array:
        return self.line + self.slope * v - self.decay * math.exp(v)

    def relaxed(self, reach: float, is_tied: bool) -> tuple[NDArray[np.floating], ...]:
        """The logarithms at a corner of a parallelogram about the curve (v, e^v), and its sides."""
        a, b = self.interval
        if self.is_narrow and not is_tied:
            return self.logs((a + b) / 2), 0 * self.slope, 0 * self.slope
        if a == -math.inf:
            return self.logs(b), -reach * self.slope, math.exp(b) * self.decay
        if b == math.inf:
            tangent = self.slope - self.decay * math.exp(a)
            return self.logs(a), 40 * tangent, -reach * self.decay
        return self.logs(a), self.logs(b) - self.logs(a), _sag(a, b) * self.decay


class Plan(NamedTuple):
    """A convex problem for each group of gains, and the powers of the facts that its rows hold."""

    axes: list[Axis]
    groups: list[list[int]]
    problems: list[Array]
    powers: Array


class Trial(NamedTuple):
    """`ratio` is what the checker will find. `side` is the one whose width costs most."""

    ratio: float
    side: int
    means: tuple[Mean, ...]


class Finder:
    def __init__(self, sequence: Indices, level: float) -> None:
        below, gains, switches = (
            majorants(sequence, level),
            parts(sequence).gains,
            len(sequence) - 1,
        )
        facts = math.comb(switches, 2)
        self.size, self.first_gain = len(below), len(below) + facts
        self.keys = [*below, *[((0, (0,)),) * switches] * facts, *gains]
        self.logs = np.log(np.array([*below.values(), *[1] * facts, *gains.values()], dtype=float))
        self._axis = cache(self._plain_axis)

    def _plain_axis(self, gap: int, interval: Interval) -> Axis:
        (a, b), factors, n = interval, [key[gap] for key in self.keys], self.first_gain
        lines = {p: [*map(float, band(p, interval))] for p in {powers for _, powers in factors}}
        slope, low, high = np.array([lines[powers] for _, powers in factors]).T
        decays = b > 0 and not _is_narrow(interval)
        kinds = [(leading(p)[a >= 0][0] * (b - a > 1), c * decays) for c, p in factors[n:]]
        line = np.concatenate([low[:n], high[n:]])
        return Axis(interval, np.array([c for c, _ in factors]), slope, line, high - low, (*kinds,))

    def _axes(self, cell: Cell) -> Iterator[Axis]:
        facts, own = list(cell.facts()), slice(self.size, self.first_gain)
        for gap, interval in enumerate(cell.box):
            axis = self._axis(gap, interval)
            axis = axis._replace(slope=axis.slope.copy(), decay=axis.decay.copy())
            axis.slope[own] = [fact.slopes[gap] for fact in facts]
            axis.decay[own] = [fact.decays[gap] for fact in facts]
            yield axis

    def trials(self, cells: Sequence[Cell], apart: bool = False) -> Iterator[Trial]:
        """Each kind of gain takes the mean that is exact where it is largest against P.

        If `apart`, a gain draws only on terms that vanish as it does with the small gaps.
        """
        plans, problems = (
            [self._plan(cell, apart) for cell in cells],
            defaultdict[object, list[Array]](list),
        )
        for plan in plans:
            problems[plan.problems[0].shape] += plan.problems
        solved = {shape: iter(at_minimum(np.array(own))) for shape, own in problems.items()}
        for cell, (axes, groups, own, powers) in zip(cells, plans, strict=True):
            shares = [next(solved[rows.shape]).reshape(-1, self.size) for rows in own]
            weights = [np.append(rows.sum(axis=0), rows.sum(axis=1) @ powers) for rows in shares]
            yield self._trial(cell, axes, groups, weights)

    def _plan(self, cell: Cell, apart: bool) -> Plan:
        axes, m, kinds = list(self._axes(cell)), self.size, defaultdict(list)
        ends = [-v if v < 0 else math.exp(v) for own in cell.box for v in own]
        reach, is_tied = 100 + 12 * max(filter(math.isfinite, ends)), any(map(any, cell.ratios))
        relaxed = [axis.relaxed(reach, is_tied) for axis in axes]
        corner = self.logs + sum(part[0] for part in relaxed)
        is_free = is_tied or not all(axis.is_narrow for axis in axes)
        table = np.column_stack(
            [corner, *(side for part in relaxed * is_free for side in part[1:])]
        )
        penalties, powers = _penalties(list(cell.facts()), table[m : self.first_gain])
        for place, kind in enumerate(zip(*(axis.kinds for axis in axes), strict=True)):
            kinds[kind].append(self.first_gain + place)
        small = [axis.slope for axis in axes if apart and axis.interval[0] == -math.inf]
        problems = []
        for group in kinds.values():
            rows = table[:m] - table[chief := max(group, key=corner.__getitem__)]
            differs = np.any([slope[:m] != slope[chief] for slope in small], axis=0)
            if small and not differs.all():
                rows[differs] = rows[np.argmin(differs)] - 100 * np.eye(rows.shape[1])[0]
            problems.append(np.vstack(penalties[:, None] + rows))
        return Plan(axes, list(kinds.values()), problems, powers)

    def _whole(self, axes: list[Axis], gain: int, shares: Array) -> Integers | None:
        """Weights with which the quotient does not rise towards an infinite end, exactly."""
        n = self.first_gain
        counts = np.arange(n) < self.size
        rules = []  # In each list, the first row with row·weights ≠ 0 must give it the sign +.
        for axis in axes:
            slope = (counts * axis.slope[gain] - axis.slope[:n]).astype(np.int64)
            if axis.interval[0] == -math.inf:
                rules.append([slope])
            elif axis.interval[1] == math.inf:
                rules.append([counts * axis.decay[gain] - axis.decay[:n], -slope])
        start = np.rint(shares * 2**33 * (np.abs(shares) > 1e-7 * bool(rules))).astype(np.int64)
        weights, held = start, []
        while True:
            firsts = (next((row for row in rows if row @ weights), None) for rows in rules)
            if not (broken := [row for row in firsts if row is not None and row @ weights < 0]):
                return weights
            held += broken
            if (found := balanced(start, held, self.size)) is None:
                return None
            weights = found

    def _trial(
        self, cell: Cell, axes: list[Axis], groups: list[list[int]], shares: list[Array]
    ) -> Trial:
        m, n, means = self.size, self.first_gain, []
        mixes = np.empty((len(self.keys) - n, n))
        for group, own in zip(groups, shares, strict=True):
            if (weights := self._whole(axes, group[0], own)) is None:
                return Trial(math.inf, _least_cut(cell), ())
            gains, (used,) = np.array(group) - n, weights[:m].nonzero()
            means.append(
                Mean(*(tuple(p.tolist()) for p in (gains, used, weights[used], weights[m:])))
            )
            mixes[gains] = weights / weights[:m].sum()
        logs = self.logs[n:] + (mixes[:, :m] * (np.log(mixes[:, :m] + 1e-300) - self.logs[:m])).sum(
            axis=1
        )
        for fact, extras in zip(cell.facts(), mixes[:, m:].T, strict=True):
            for way, limit in zip((-1, 1), fact.limits, strict=True):
                logs += (way * extras > 0) * (extras * math.log(limit) if limit else 700)
        costs = []
        for axis in axes:
            p, q = axis.slope[n:] - mixes @ axis.slope[:n], mixes @ axis.decay[:n] - axis.decay[n:]
            ends, slack = _at_ends(axis.interval, p, q)
            logs = logs[..., None, :] + ends + axis.line[n:] - mixes @ axis.line[:n]
            costs.append(slack + axis.width[n:] + mixes @ axis.width[:n])
        logs = logs.reshape(-1, len(mixes))
        if (top := logs.max()) > 30:
            return Trial(math.exp(min(top, 700)), _least_cut(cell), tuple(means))
        loads = np.exp(logs) @ (mixes[:, :m] > 0)
        corner, term = np.unravel_index(loads.argmax(), loads.shape)
        importance = softmax(logs[corner] - 200 * (mixes[:, term] == 0))[1]
        scores = _spreads(cell, axes, mixes, importance)
        scores[: len(axes)] += np.array(costs) @ importance
        return Trial(loads.max(), int(scores.argmax()), tuple(means))


def _is_narrow(interval: Interval) -> bool:
    return (interval[1] - interval[0]) * max(1, math.exp(interval[1])) <= 1


def _sag(a: float, b: float) -> float:
    return math.exp(b) * min((b - a) ** 2 / 8, 1)


def _penalties(facts: list[Fact], rows: Array) -> tuple[Array, Array]:
    """The logarithm of 1 and of each (F/limit)^±1000; and which power of which F that is."""
    logs, powers = [0 * rows[0]], [np.zeros(len(facts))]
    for fact, row, unit in zip(facts, rows, np.eye(len(facts)), strict=True):
        for power, limit in zip((-_PENALTY, _PENALTY), fact.limits, strict=True):
            if limit:
                logs.append(power * np.append(row[0] - math.log(limit), row[1:]))
                powers.append(power * unit)
    return np.array(logs), np.array(powers)


def _spreads(cell: Cell, axes: list[Axis], mixes: Array, importance: Array) -> Array:
    """What each side loses as the terms of a mean, or the gains, vary at different rates."""
    n, found, rises = mixes.shape[1], np.zeros(len(axes) + len(cell.ratios)), []

    def among_gains(rise: Array) -> float:
        return min(float(importance @ rise[n:] ** 2 - (importance @ rise[n:]) ** 2) / 8, 1)

    for gap, axis in enumerate(axes):
        a, b = axis.interval
        low, high = (b - 2, b) if a == -math.inf else (a, min(b, a + 2))
        rises.append(rise := axis.logs(high) - axis.logs(low))
        own = mixes * (np.arange(n) < n - len(cell.ratios))
        within = importance @ (own @ rise[:n] ** 2 - (own @ rise[:n]) ** 2) / 8
        found[gap] = within if axis.is_narrow else among_gains(rise)
    # Where two gaps go to 0 in proportion, only a cut in their ratio parts the gains.
    for side, (a, b) in enumerate(combinations(range(len(axes)), 2), len(axes)):
        if all(cell.box[gap][0] == -math.inf and cell.box[gap][1] <= -4 for gap in (a, b)):
            least, most = cell.ratios[side - len(axes)]
            width = min(math.log(most / least), 2) if least and most else 2
            found[[a, b, side]] = 0, 0, among_gains(rises[b] - rises[a]) * width**2 / 16
    return found


def _at_ends(interval: Interval, p: Array, q: Array) -> tuple[Array, Array]:
    """As in the checker; and how much of that is due to the width of the interval."""
    a, b = interval
    if a == -math.inf:
        return np.array([p * b + np.maximum(q, 0) * math.exp(b)]), np.abs(q) * math.exp(b)
    if b < math.inf:
        slack = _sag(a, b) * np.abs(q)
        return np.array([p * v + q * math.exp(v) + slack * (q < 0) for v in (a, b)]), slack
    top = np.maximum(p / np.maximum(-q, 1e-13), math.exp(a))
    return np.array([p * np.log(top) + q * top]), math.exp(-a) + 0 * p


def _least_cut(cell: Cell) -> int:
    """With no bound to go by, an unbounded interval is cut first, and then a long one."""
    ends = [
        4 * a if b == math.inf else -b if a == -math.inf else 40 + 1e3 / (b - a)
        for a, b in cell.box
    ]
    for (a, b), limits in zip(combinations(cell.box, 2), cell.ratios, strict=True):
        is_far = a[1] == b[1] == math.inf and min(a[0], b[0]) >= 6
        ends.append(0 if is_far and limits == (None, None) else math.inf)
    return int(np.argmin(ends))
