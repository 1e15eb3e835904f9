"""The terms of D·l12 and of D(l21 − l12) with their constants, and straight lines that hold them.

A term is a positive number times, for each gap g, a factor e^{−cg} K(g). With the k_i of
`terms.py`, K is the convolution of the functions λ^{k_i} e^{−(r−i)λ}. Put L(v) = log K(e^v). Then

    k_r ≤ L′ ≤ m    and    |L″| ≤ m,    with m = r + Σk,

as theory/enclosures.md shows. So a few values of L enclose it on a whole interval.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import combinations, pairwise
from typing import NamedTuple

from flint import arb, fmpq, fmpq_poly

from ..algebra import kernel
from ..balls import precision
from ..model.sequences import Indices
from .terms import Term, integrated, leading, monomials

BITS = 96
Powers = tuple[int, ...]
Factor = tuple[int, Powers]
"""c, and the k_i."""
Terms = dict[tuple[Factor, ...], Fraction]
Interval = tuple[float, float]
"""Of v = log g. One end may be infinite."""
_TINY, _STEPS = -30, 4


class Parts(NamedTuple):
    """x = 1 + (gains − losses)/base. No term is negative, and losses ≤ base."""

    base: Terms
    gains: Terms
    losses: Terms


class Band(NamedTuple):
    """low ≤ L(v) − slope·v ≤ high. On an unbounded interval, the slope is a whole number."""

    slope: float
    low: arb
    high: arb


def _summed(groups: Iterable[tuple[list[Term], int]]) -> Terms:
    total: Terms = defaultdict(Fraction)
    for terms, weight in groups:
        for term in terms:
            decays = (decay for _, decay, _ in term.exponents)
            total[tuple(zip(decays, term.pieces, strict=True))] += weight * term.coefficient
    return dict(sorted(total.items()))


@lru_cache(maxsize=8)
def parts(sequence: Indices) -> Parts:
    """The kernels of l21 and l12 differ by ±tu(t + u), in three windows, or not at all."""
    signed: dict[int, list[tuple[list[Term], int]]] = {1: [], 0: [], -1: []}
    for a, b, c in combinations(range(len(sequence)), 3):
        _, of_l12, of_l21, _ = kernel.weights((sequence[a], sequence[b], sequence[c]))
        for powers in ((0, 2, 1), (0, 1, 2)):
            signed[of_l12 - of_l21].append((integrated(len(sequence) - 1, (a, b, c), powers), 1))
    return Parts(_summed(monomials("l12", sequence)), _summed(signed[1]), _summed(signed[-1]))


@cache
def closed_form(powers: Powers) -> dict[int, fmpq_poly]:
    """K(g) = Σ_a e^{−ag} P_a(g), by the residues of its Laplace transform.

    That transform is Π k_i!/(p + r − i)^{k_i + 1}.
    """
    poles, found = dict(enumerate(reversed(powers))), {}
    for a, k in poles.items():
        regular = fmpq_poly([math.prod(map(math.factorial, powers))])
        for b in poles.keys() - {a}:
            geometric = fmpq_poly([-(fmpq(1, a - b) ** (j + 1)) for j in range(k + 1)])
            regular *= geometric ** (poles[b] + 1)
        found[a] = fmpq_poly([regular[k - j] / math.factorial(j) for j in range(k + 1)])
    return found


def log_of(number: Fraction) -> arb:
    return (arb(number.numerator) / number.denominator).log()


@lru_cache(maxsize=2**16)
def logarithm(powers: Powers, v: float) -> arb:
    """L(v)."""
    with precision(BITS + 400 * (v < 0)):  # The closed form cancels to g^m.
        g = arb(v).exp()
        if v < _TINY:
            (m, first), _ = leading(powers)
            return log_of(first) + m * arb(v) + arb(0).union(-3 * g)
        total = arb(0)
        for a, polynomial in closed_form(powers).items():
            total += (-a * g).exp() * _horner(polynomial.coeffs(), g)
        return total.log()


def _horner(coefficients: Sequence[fmpq], point: arb) -> arb:
    total = arb(0)
    for coefficient in reversed(coefficients):
        total = total * point + coefficient
    return total


@lru_cache(maxsize=2**16)
def band(powers: Powers, interval: Interval) -> Band:
    """Two parallel lines between which L stays on the interval."""
    (m, at_zero), (k, at_infinity) = leading(powers)
    a, b = interval
    with precision(BITS):
        if m == k:
            return Band(m, arb(0), arb(0))
        if a == -math.inf:
            return Band(m, (logarithm(powers, b) - m * arb(b)).lower(), log_of(at_zero).upper())
        if b == math.inf:
            return Band(k, (logarithm(powers, a) - k * arb(a)).lower(), log_of(at_infinity).upper())
        grid = sorted({a, b, *(a + (b - a) * j / _STEPS for j in range(1, _STEPS))})
        points = [(arb(v), logarithm(powers, v)) for v in grid]
        slope = float(points[-1][1] - points[0][1]) / (b - a)
        found = points[0][1] - slope * points[0][0]
        for (u, first), (v, second) in pairwise(points):
            step, rise = v - u, second - first
            # How far L can be from its chord: by its curvature, or by either limit of its slope.
            sag = min(s.upper() for s in (m * step**2 / 8, m * step - rise, rise - k * step))
            found = found.union((first - slope * u).union(second - slope * v) + sag.union(-sag))
        return Band(slope, found.lower(), found.upper())
