"""Certificates that x is bounded, and their checker, which uses integers and fractions alone.

x = N₂₁/N₁₂ is bounded if, in every regime, each term of N₂₁ is at most a constant times a weighted
geometric mean of terms of N₁₂. In the coordinates v of `terms.vectors`, that is an inequality
between linear functions. It may use facts that hold up to an additive constant:

    v ≥ 0;    g ≥ K log g for a large gap;

and, after a split on two large gaps, one of three cases that cover every possibility:

    g_a ≥ K g_b and log g_a ≥ log g_b;    the reverse;    log g_a = log g_b.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import compress, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..kinds import Json
from ..model.sequences import Indices, spelt
from .terms import Integers, Regime, vectors

K = 64
Vector = tuple[int, ...]
Exponents = Sequence[Fraction | int]


class Ceiling(NamedTuple):
    """d^power · e^{rate·d}, with d = ΔE_gap, where that gap is large; and 1 where it is small."""

    gap: int
    power: Fraction
    rate: Fraction


def lowered(term: Vector, large: Regime, ceiling: Ceiling | None) -> Exponents:
    """A term divided by the ceiling."""
    if ceiling is None or ceiling.gap not in large:
        return term
    shift = {ceiling.gap: ceiling.rate, len(term) // 2 + ceiling.gap: ceiling.power}
    return [entry - shift.get(place, 0) for place, entry in enumerate(term)]


@dataclass(frozen=True)
class Mean:
    """Weights on terms of N₁₂, and a multiplier for each fact in force."""

    weights: tuple[tuple[Vector, Fraction], ...]
    multipliers: tuple[Fraction, ...]


@dataclass(frozen=True)
class Split:
    """An argument for each of the three cases of two large gaps."""

    gaps: tuple[int, int]
    cases: tuple[Mean | Split, ...]


Step = tuple[Regime, Vector, Mean | Split]


@dataclass(frozen=True, repr=False)
class Certificate:
    """Arguments for the terms of N₂₁ that no single term of N₁₂ bounds."""

    sequence: Indices
    steps: tuple[Step, ...]
    ceiling: Ceiling | None = None

    def verify(self) -> bool:
        """Whether this proves that x, over its ceiling if it has one, is bounded for all gaps."""
        switches = len(self.sequence) - 1
        if not self._is_well_formed():
            return False
        for flags in product((False, True), repeat=switches):  # Not the finder's list of regimes.
            large = tuple(compress(range(switches), flags))
            if len(below := vectors("l12", self.sequence, large)) == 0:
                return False
            steps = [(term, argument) for regime, term, argument in self.steps if regime == large]
            known = set(map(tuple, below.tolist() if steps else ()))
            facts = regime_facts(switches, large)
            for term, argument in steps:
                if not holds(argument, lowered(term, large, self.ceiling), known, facts, large):
                    return False
            above = vectors("l21", self.sequence, large)
            shown = [bounded_by(above, np.array([term])).all(axis=1) for term, _ in steps]
            if not np.any([bounded_by(above, below).any(axis=1), *shown], axis=0).all():
                return False
        return True

    def _is_well_formed(self) -> bool:
        switches = len(self.sequence) - 1
        # `bounded_by` works in 16-bit integers.
        return all(
            len(term) == 2 * switches and all(type(e) is int and abs(e) < K for e in term)
            for _, term, _ in self.steps
        ) and (
            self.ceiling is None
            or (
                self.ceiling.gap in range(switches)
                and all(isinstance(number, Fraction | int) for number in self.ceiling)
                and self.ceiling.rate > 0  # Terms with no step need it bounded below.
            )
        )

    def __repr__(self) -> str:
        return f"<certificate for {spelt(self.sequence)}, with {len(self.steps)} steps>"

    def as_json(self) -> list[dict[str, Json]]:
        """The steps alone. `Asymptotics.save_certificate` writes the whole argument."""
        return [{"large": large, "term": term, **plain(a)} for large, term, a in self.steps]


def plain(argument: Mean | Split) -> dict[str, Json]:
    if isinstance(argument, Split):
        return {"split": argument.gaps, "cases": [plain(case) for case in argument.cases]}
    return {
        "mean": [{"term": term, "weight": str(weight)} for term, weight in argument.weights],
        "multipliers": [str(multiplier) for multiplier in argument.multipliers],
    }


def _fact(switches: int, entries: dict[int, int]) -> Vector:
    return tuple(entries.get(place, 0) for place in range(2 * switches))


def regime_facts(switches: int, large: Regime) -> list[Vector]:
    """Rows f with f·v ≥ −constant."""
    return [_fact(switches, {w: 1, switches + w: -K}) for w in large]


def split_facts(switches: int, a: int, b: int) -> list[list[Vector]]:
    def logs(i: int, j: int) -> Vector:
        return _fact(switches, {switches + i: 1, switches + j: -1})

    apart = [[_fact(switches, {i: 1, j: -K}), logs(i, j)] for i, j in ((a, b), (b, a))]
    return [*apart, [logs(a, b), logs(b, a)]]


def bounded_by(terms: Integers, others: Integers) -> NDArray[np.bool_]:
    """Entry (i, j): whether terms[i] ≤ constant · others[j] throughout their regime."""
    n = terms.shape[1] // 2
    # The values on the edges of the cone g ≥ K log g ≥ 0.
    mine, theirs = (
        np.vstack([rows.T[:n], K * rows.T[:n] + rows.T[n:]]).astype(np.int16, order="C")
        for rows in (terms, others)
    )
    return np.asarray((mine[:, :, None] <= theirs[:, None, :]).all(axis=0))


def holds(
    argument: Mean | Split,
    term: Exponents,
    below: set[Vector],
    facts: Sequence[Vector],
    large: Regime,
) -> bool:
    if isinstance(argument, Split):
        a, b = argument.gaps
        if a == b or a not in large or b not in large or len(argument.cases) != 3:
            return False
        cases = zip(argument.cases, split_facts(len(term) // 2, a, b), strict=True)
        return all(holds(case, term, below, [*facts, *more], large) for case, more in cases)
    weights, multipliers = [weight for _, weight in argument.weights], argument.multipliers
    return (
        all(
            isinstance(number, Fraction | int) and number >= 0
            for number in (*weights, *multipliers)
        )
        and all(other in below for other, _ in argument.weights)
        and sum(weights) == 1
        and len(multipliers) == len(facts)
        and all(
            sum(weight * other[k] for other, weight in argument.weights) - term[k]
            >= sum(
                multiplier * fact[k] for multiplier, fact in zip(multipliers, facts, strict=True)
            )
            for k in range(len(term))
        )
    )
