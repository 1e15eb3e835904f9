"""A bound on x with a number in it, and its checker, which trusts nothing that found it.

Take a level U > 1, and put P = (U − 1)·base + losses, with the terms of `factors.py`. If the gains
are at most R·P everywhere, then x ≤ U·max(R, 1). The space of the gaps is cut into cells, by
limits on the gaps and on their ratios. In a cell, each gain is divided by a weighted geometric mean
of some terms of P, which is at most their sum. The quotients that draw on one term add up to less
than a convex function, whose largest value is at a corner. The largest of those values is an R.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, product
from typing import NamedTuple

from flint import arb, arb_mat, fmpq

from .. import budget
from ..balls import precision
from ..model.sequences import Indices
from .factors import BITS, Band, Factor, Interval, band, log_of, parts

Ratios = tuple[Fraction | None, Fraction | None]
"""The least and the largest value of a ratio, where it has them."""


class Mean(NamedTuple):
    """For some terms of the gains: terms of P, and whole numbers in proportion to their weights."""

    gains: tuple[int, ...]
    terms: tuple[int, ...]
    weights: tuple[int, ...]
    extras: tuple[int, ...]  # The power of each fact's F, on the same scale.


class Fact(NamedTuple):
    """F = Π g^slope·e^{−decay·g}, over the gaps, lies within the limits."""

    slopes: tuple[int, ...]
    decays: tuple[int, ...]
    limits: Ratios


class Cell(NamedTuple):
    """An interval for the logarithm of each gap, and limits on g_b/g_a for each pair a < b."""

    box: tuple[Interval, ...]
    ratios: tuple[Ratios, ...]

    @classmethod
    def whole(cls, switches: int) -> Cell:
        return cls(((-math.inf, math.inf),) * switches, ((None, None),) * math.comb(switches, 2))

    def halves(self, side: int, at: float) -> tuple[Cell, Cell]:
        """Cut an interval, or with a later `side` a ratio. Any `at` gives halves that cover it."""
        sides = [*self.box, *self.ratios]
        (low, high), size = sides[side], len(self.box)
        middle = at if side < size else Fraction(at)
        first, second = (
            (*sides[:side], own, *sides[side + 1 :]) for own in ((low, middle), (middle, high))
        )
        return Cell(first[:size], first[size:]), Cell(second[:size], second[size:])  # type: ignore[arg-type]

    def facts(self) -> Iterator[Fact]:
        """What each pair of limits says."""
        gaps = range(len(self.box))
        for (a, b), (low, high) in zip(combinations(gaps, 2), self.ratios, strict=True):
            if low and not high and self.box[b][1] == math.inf:  # Far out, this says more.
                decays = (low.denominator * (k == b) - low.numerator * (k == a) for k in gaps)
                yield Fact((0,) * len(gaps), tuple(decays), (None, Fraction(1)))
            else:
                yield Fact(tuple((k == b) - (k == a) for k in gaps), (0,) * len(gaps), (low, high))


class Cut(NamedTuple):
    side: int
    at: float
    below: Tree
    above: Tree


Tree = Cut | tuple[Mean, ...]


def majorants(sequence: Indices, level: float) -> dict[tuple[Factor, ...], Fraction]:
    """The terms of P."""
    base, _, losses = parts(sequence)
    return {key: (Fraction(level) - 1) * value + losses.get(key, 0) for key, value in base.items()}


@dataclass(frozen=True, repr=False)
class Cover:
    """Cells that cover all positive gaps, each with its means."""

    sequence: Indices
    level: float
    tree: Tree

    def bound(self) -> arb:
        """A number that x never exceeds. It is infinite if the argument has any flaw."""
        if not parts(self.sequence).gains:
            return arb(1)
        if not 1 < self.level < math.inf:
            return arb.pos_inf()
        with precision(BITS):
            worst = arb(1)
            for _, ratio in self.ratios():
                if not ratio.is_finite():
                    return arb.pos_inf()
                worst = max(worst, ratio.upper())
            return (worst * self.level).upper()

    def ratios(self) -> Iterator[tuple[Cell, arb]]:
        """Each cell with its R, at the current precision."""
        checker = _Checker(self.sequence, self.level)
        for cell, means in _leaves(self.tree, Cell.whole(len(self.sequence) - 1)):
            budget.tick()
            yield cell, checker.ratio(cell, means)


def _leaves(tree: Tree, cell: Cell) -> Iterator[tuple[Cell, tuple[Mean, ...]]]:
    if not isinstance(tree, Cut):
        yield cell, tree
    elif tree.side in range(len(cell.box) + len(cell.ratios)) and math.isfinite(tree.at):
        for branch, half in zip(tree[2:], cell.halves(tree.side, tree.at), strict=True):
            yield from _leaves(branch, half)
    else:
        yield cell, ()


class _Checker:
    def __init__(self, sequence: Indices, level: float) -> None:
        below = majorants(sequence, level)
        self.keys, self.logs = list(below), [log_of(value) for value in below.values()]
        self.gains = [(key, log_of(value)) for key, value in parts(sequence).gains.items()]
        self._tables: dict[tuple[int, Interval], arb_mat] = {}

    def _table(self, gap: int, interval: Interval) -> arb_mat:
        """For each term of P: its c, and the slope and the lower line of its factor."""
        if (gap, interval) not in self._tables:
            factors = (key[gap] for key in self.keys)
            rows = [[c, *band(powers, interval)[:2]] for c, powers in factors]
            self._tables[gap, interval] = arb_mat(rows)
        return self._tables[gap, interval]

    def ratio(self, cell: Cell, means: Sequence[Mean]) -> arb:
        """An R for the cell, or NaN."""
        listed = sorted(place for mean in means for place in mean.gains)
        if not (
            listed == list(range(len(self.gains)))
            and all(a < b and (-a, b) != (math.inf, math.inf) for a, b in cell.box)
            and all(limit is None or limit > 0 for limits in cell.ratios for limit in limits)
            and all(self._is_sound(mean) and len(mean.extras) == len(cell.ratios) for mean in means)
        ):
            return arb.nan()
        users, corners = defaultdict[int, list[int]](list), []
        for place, mean in enumerate(means):
            quotients = (map(math.prod, product(*own)) for own in self._quotients(cell, mean))
            corners.append([sum(column) for column in zip(*quotients, strict=True)])
            for term in mean.terms:
                users[term].append(place)
        loads: list[arb] = [
            sum((corners[place][corner] for place in sharing), arb(0))
            for sharing in set(map(tuple, users.values()))
            for corner in range(len(corners[0]))
        ]
        is_finite = all(load.is_finite() for load in loads)
        return max(load.upper() for load in loads) if is_finite else arb.nan()

    def _is_sound(self, mean: Mean) -> bool:
        return (
            0 < len(set(mean.terms) & set(range(len(self.keys)))) == len(mean.terms)
            and len(mean.weights) == len(mean.terms)
            and all(weight > 0 for weight in mean.weights)
            and bool(mean.gains)
        )

    def _quotients(self, cell: Cell, mean: Mean) -> Iterator[list[list[arb]]]:
        """For each of its gains: a constant, and for each gap a factor at each finite end."""
        row, entropy, total = [0] * len(self.keys), arb(0), sum(mean.weights)
        for term, weight in zip(mean.terms, mean.weights, strict=True):
            entropy += weight * (arb(weight).log() - self.logs[term])
            row[term] = weight
        box, weights = cell.box, arb_mat([row])
        sums = [(weights * self._table(gap, own)).entries() for gap, own in enumerate(box)]
        for fact, extra in zip(cell.facts(), mean.extras, strict=True):
            if extra:  # The mean is lowered by the factor (F/limit)^extra ≤ 1.
                limit = fact.limits[extra > 0]
                entropy += extra * log_of(limit) if limit else arb.nan()
                for own, slope, decay in zip(sums, fact.slopes, fact.decays, strict=True):
                    own[:2] = own[0] + extra * decay, own[1] + extra * slope
        entropy = entropy / total - arb(total).log()
        known: dict[tuple[int, Factor], list[arb]] = {}
        for key, size in (self.gains[place] for place in mean.gains):
            for gap, (c, powers) in enumerate(key):
                if (gap, key[gap]) not in known:
                    lines = band(powers, box[gap])
                    ends = _at_ends(box[gap], c, lines, sums[gap], total)
                    known[gap, key[gap]] = [end.exp() for end in ends]
            yield [[(size + entropy).exp()], *(known[pair] for pair in enumerate(key))]


def _at_ends(interval: Interval, c: int, above: Band, sums: list[arb], total: int) -> list[arb]:
    """The ends of a line in v that lies above p·v + q·e^v + const.

    On an unbounded interval the line is level, and p and q may be exactly 0.
    """
    decay, slope, low = sums
    p, q = (arb(above.slope) * total - slope) / total, (decay - c * total) / total
    a, b, constant = *map(arb, interval), above.high - low / total
    if interval[0] == -math.inf:
        return [constant + p * b + q.max(0) * b.exp() if p >= 0 else arb.nan()]
    if interval[1] < math.inf:
        sag = (-q).max(0) * b.exp() * ((b - a) ** 2 * fmpq(1, 8)).min(1)
        return [constant + p * v + q * v.exp() + sag for v in (a, b)]
    if q <= 0 and p + q * a.exp() <= 0:
        return [constant + p * a + q * a.exp()]
    if q < 0:  # It is concave, so it stays under any tangent. Take one that falls.
        v = (p.max(0) / -q).max(a.exp()).log().upper()
        return [constant + p * a + q * v.exp() * (1 + a - v)]
    return [arb.nan()]
