"""Curves of gaps along which x diverges: how to find one, and its exact rate of growth."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

import numpy as np
import sympy as sp

from ..kinds import Number
from ..model.realization import Realization
from ..model.sequences import Indices
from ..numeric.evaluation import evaluate
from ..typeset.breaking import Row
from ..typeset.notation import Name
from ..typeset.rendering import Rendered, gap_rows
from .programmes import solve
from .terms import Integers, Regime, vectors

Order = tuple[Fraction, Fraction, Fraction]
"""(r, p, q) for e^{r t} t^p (log t)^q."""


@dataclass(frozen=True, repr=False)
class Curve(Rendered):
    """Gaps as functions of t → ∞: r t + p log t if large, and e^{−r t} t^{−p} if small."""

    sequence: Indices
    large: Regime
    rates: tuple[Fraction, ...]
    powers: tuple[Fraction, ...]

    parameter = sp.Symbol("t")

    @property
    def gaps(self) -> tuple[sp.Expr, ...]:
        t = self.parameter
        return tuple(
            (r * t + p * sp.log(t) if r or p else sp.S.One)
            if w in self.large
            else sp.exp(-r * t) / t**p
            for w, (r, p) in enumerate(
                zip(map(sp.S, self.rates), map(sp.S, self.powers), strict=True)
            )
        )

    @property
    def growth(self) -> sp.Expr:
        """x, to within constant factors."""
        t, (rate, power, logs) = self.parameter, map(sp.S, self.order())
        return sp.exp(rate * t) * t**power * sp.log(t) ** logs

    def order(self) -> Order:
        """The growth of x. All terms are positive, so the largest of each sum decides."""
        pairs = list(zip(self.rates, self.powers, strict=True))
        large = [pair if w in self.large else (0, 0) for w, pair in enumerate(pairs)]
        scales = [(r, p, 0) for r, p in pairs] + [(0, r > 0, r == 0 and p > 0) for r, p in large]
        unit = math.lcm(*(Fraction(value).denominator for row in scales for value in row))
        matrix = np.array([[int(unit * value) for value in row] for row in scales], dtype=object)
        top, bottom = (
            max(map(tuple, vectors(name, self.sequence, self.large).astype(object) @ matrix))
            for name in ("l21", "l12")
        )
        rate, power, logs = (Fraction(a - b, unit) for a, b in zip(top, bottom, strict=True))
        return rate, power, logs

    def diverges(self) -> bool:
        """Whether this proves x unbounded."""
        zero = Fraction(0)
        valid = all(pair >= (zero, zero) for pair in zip(self.rates, self.powers, strict=True))
        return valid and self.order() > (zero, zero, zero)

    def at(self, t: Number) -> Realization:
        return Realization(self.sequence, gaps=[g.subs(self.parameter, t) for g in self.gaps])

    def far(self) -> sp.Expr:
        """A value of t that is well along the curve, with the gaps still cheap to evaluate."""
        if any(self.rates):
            return sp.Integer(max(64, math.floor(1600 / max(self.rates))))
        return sp.Integer(10) ** math.floor(60 / max(self.powers))

    def confirmed(self) -> bool:
        """Whether `evaluate` sees the predicted growth between two points of the curve."""
        far = self.far()
        first, second = (evaluate(self.at(t), 5).x for t in (far / 4, far))
        assert first and second
        predicted = self.growth.subs(self.parameter, far) / self.growth.subs(
            self.parameter, far / 4
        )
        return bool(second > first and 0.7 < sp.Float(second / first) / predicted.evalf() < 1.4)

    def _rows(self, power: int = 1) -> list[Row]:
        return [*gap_rows(self.gaps), Row(Name("x"), self.growth**power, r"\asymp")]

    def __repr__(self) -> str:
        return f"gaps = {self.gaps}: x ≍ {self.growth}"


def find_curve(sequence: Indices, large: Regime, excess: Integers) -> Curve | None:
    """A curve on which one term of N₂₁ outgrows all of N₁₂; `excess` holds their differences."""
    n = len(sequence) - 1
    zero = (Fraction(0),) * n
    decays, logs = excess[:, :n], excess[:, n:]
    if found := solve(np.ones(n), decays, 1):
        scale = math.lcm(*(value.denominator for value in found))
        whole = tuple(scale * value for value in found)
        curve = (
            Curve(sequence, large, whole, zero) if large else Curve(sequence, large, zero, whole)
        )
        return curve if curve.diverges() else None
    # No gain in the exponentials: let them tie, and look for a gain in the powers of t.
    for size in range(len(large), 0, -1):
        for linear in combinations(large, size):
            unit, nothing = np.eye(n), np.zeros_like(decays)
            rows = np.block([[decays, nothing], [nothing, decays]])
            gain = logs[:, list(linear)].sum(axis=1)
            low = np.concatenate([np.zeros(len(decays)), 0.25 - gain])
            floor = np.concatenate([unit[list(linear)].sum(axis=0), np.zeros(n)])
            ceiling = [0 if w in large and w not in linear else np.inf for w in range(n)]
            # The unknowns are the rates r and the sums r + p.
            if found := solve(np.ones(2 * n), rows, low, bounds=(floor, ceiling + [np.inf] * n)):
                tidied = _tidied(sequence, large, found[:n], found[n:])
                if tidied is not None:
                    return tidied
    return None


def _tidied(
    sequence: Indices, large: Regime, rates: list[Fraction], sums: list[Fraction]
) -> Curve | None:
    """The curve with the simplest powers that still diverges.

    Adding a multiple of the rates to the powers only moves t along the curve.
    """
    powers = [total - rate for rate, total in zip(rates, sums, strict=True)]
    shifts = {powers[w] / rates[w] for w in large if rates[w]}
    options = [tuple(p - c * r for r, p in zip(rates, powers, strict=True)) for c in sorted(shifts)]
    options += [tuple(Fraction(round(p)) for p in option) for option in options]
    options = [(Fraction(0),) * len(rates), *options]
    curves = [Curve(sequence, large, tuple(rates), option) for option in options]
    return max((curve for curve in curves if curve.diverges()), key=Curve.order, default=None)
