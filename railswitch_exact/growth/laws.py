"""The complete leading law on a ridge, from the largest terms of N₂₁ and N₁₂.

Hold one gap at d → ∞. A linear programme gives the exponential rates of the other gaps. At the
optimum, one term of N₂₁ stands over m + 1 terms of N₁₂, for m free gaps. By the weighted inequality
of the means, their sum is least when each takes a fixed share θ_j of it. Those m equations are
linear in the logarithms of the gaps, and give the powers of d and the coefficients exactly.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import sympy as sp

from ..display import Rendered
from ..model.sequences import Indices
from .bounds import largest
from .programmes import solve
from .terms import Regime, coefficients, regimes, vectors

d = sp.Symbol("d")
_LARGEST_RATE = 1000


class Law(NamedTuple):
    """coefficient · d^power · e^{rate·d}."""

    coefficient: sp.Expr
    power: sp.Rational
    rate: sp.Rational

    @property
    def expression(self) -> sp.Expr:
        return self.coefficient * d**self.power * sp.exp(self.rate * d)

    def times(self, other: Law, exponent: int | sp.Rational = 1) -> Law:
        return Law(
            self.coefficient * other.coefficient**exponent,
            self.power + exponent * other.power,
            self.rate + exponent * other.rate,
        )

    def _repr_latex_(self) -> str:
        return str(self.expression._repr_latex_())


_ONE = Law(sp.S.One, sp.S.Zero, sp.S.Zero)


@dataclass(frozen=True, repr=False)
class RidgeLaw(Rendered):
    """The leading terms of x, y and each gap on the ridge along ΔE_gap = d."""

    gap: int
    minimize: bool
    x: Law
    y: Law
    gaps: tuple[Law, ...]

    def time_reversed(self) -> RidgeLaw:
        return RidgeLaw(self.gap, not self.minimize, _tidy(_ONE.times(self.x, -1)), self.y, self.gaps)

    def laws(self) -> dict[str, Law]:
        named = {"x_min" if self.minimize else "x_max": self.x, "y": self.y}
        return named | {f"DeltaE_{k}": law for k, law in enumerate(self.gaps)}

    def __repr__(self) -> str:
        return "\n".join(f"{name} ~ {law.expression}" for name, law in self.laws().items())


def ridge_law(sequence: Indices, gap: int) -> RidgeLaw | str:
    """The law on the ridge of maxima along one gap, or the reason why there is none."""
    n = len(sequence) - 1
    candidates = []
    for large in (regime for regime in regimes(n) if gap in regime):
        below = largest(vectors("l12", sequence, large))[:, :n]
        for term in largest(vectors("l21", sequence, large))[:, :n]:
            # Maximise the least of the differences in rate, with the held gap's rate at 1.
            rows = np.hstack([term - below, -np.ones((len(below), 1))])
            low = [float(w == gap) for w in range(n)] + [1e-6]
            high = [1 if w == gap else _LARGEST_RATE for w in range(n)] + [np.inf]
            if (term > below).any(axis=1).all() and (found := solve([0] * n + [-1], rows, 0, bounds=(low, high))):
                candidates.append((found[n], large, tuple(found[:n])))
    if not candidates:
        return f"x does not grow exponentially with ΔE_{gap}"
    best = max(rate for rate, _, _ in candidates)
    optima = sorted({(large, rates) for rate, large, rates in candidates if rate == best})
    if max(max(rates) for _, rates in optima) >= _LARGEST_RATE:
        return f"x is already unbounded at fixed ΔE_{gap}"
    law = _law_at(sequence, gap, *optima[0]) if len(optima) == 1 else None
    return law or (
        f"log x grows like {best}·ΔE_{gap}, but the leading terms do not fix the other gaps"
    )


def _leading(
    name: str, sequence: Indices, large: Regime, scales: list[Law], by_rate_only: bool = False
) -> dict[tuple[int, ...], Law]:
    """The largest terms of a sum. `scales` is the law of e^v for each coordinate v."""
    terms = coefficients(name, sequence, large)

    def order(vector: tuple[int, ...]) -> tuple[sp.Rational, sp.Rational]:
        pairs = [(e, scale) for e, scale in zip(vector, scales, strict=True) if e]
        rate, power = (sp.Add(*(e * s[k] for e, s in pairs)) for k in (2, 1))
        return rate, 0 if by_rate_only else power

    orders = {vector: order(vector) for vector in terms}
    top = max(orders.values())
    found = {}
    for vector in (vector for vector in terms if orders[vector] == top):
        law = Law(sp.S(terms[vector]), sp.S.Zero, sp.S.Zero)
        for exponent, scale in zip(vector, scales, strict=True):
            law = law.times(scale, exponent)
        found[vector] = law
    return found


def _law_at(
    sequence: Indices, gap: int, large: Regime, rates: tuple[Fraction, ...]
) -> RidgeLaw | None:
    n = len(rates)
    free = [w for w in range(n) if w != gap]
    if not all(rates):
        return None
    scales = [Law(sp.S.One, sp.S.Zero, sp.S(rate)) for rate in rates]
    scales += [Law(sp.S(rate), sp.S.One, sp.S.Zero) for rate in rates]
    # Terms that differ only in the powers of large gaps move together: the highest powers count.
    above, below = (_merged(_leading(name, sequence, large, scales, True), n) for name in ("l21", "l12"))
    if len(above) != 1 or len(below) != len(free) + 1:
        return None
    (top,) = above
    system = sp.Matrix([[row[w] for w in free] + [1] for row in below])
    if system.det() == 0:
        return None
    inverse = system.inv()
    shares = sp.Matrix([[top[w] for w in free] + [1]]) * inverse
    if not all(share > 0 for share in shares):
        return None
    for place, w in enumerate(free):
        for column, law in enumerate(below.values()):
            wanted = Law(shares[column] / law.coefficient, -law.power, sp.S.Zero)
            scales[w] = scales[w].times(wanted, inverse[place, column])
    n11, n12, n21, n22 = (
        _sum(_leading(name, sequence, large, scales)) for name in ("l11", "l12", "l21", "l22")
    )
    # y ≤ x/(x − 1)² tends to 0, so det L_red is l11·l22 to leading order.
    y = n12.times(n21).times(n11, -1).times(n22, -1)
    gaps = [scales[n + w] if w in large else _ONE.times(scales[w], -1) for w in range(n)]
    return RidgeLaw(gap, False, _tidy(n21.times(n12, -1)), _tidy(y), tuple(map(_tidy, gaps)))


def _merged(terms: dict[tuple[int, ...], Law], n: int) -> dict[tuple[int, ...], Law]:
    merged = {}
    for key in {vector[:n] for vector in terms}:
        group = {vector: law for vector, law in terms.items() if vector[:n] == key}
        power = max(law.power for law in group.values())
        merged[key] = _sum({vector: law for vector, law in group.items() if law.power == power})
    return merged


def _sum(terms: dict[tuple[int, ...], Law]) -> Law:
    first = next(iter(terms.values()))
    return first._replace(coefficient=sp.Add(*(law.coefficient for law in terms.values())))


def _tidy(law: Law) -> Law:
    """The coefficient with no root in its denominator."""
    return law._replace(coefficient=sp.radsimp(sp.expand(law.coefficient)))
