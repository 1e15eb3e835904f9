"""The complete leading law on a ridge, from the largest terms of N₂₁ and N₁₂.

Hold one gap at d → ∞. One linear programme gives the exponential rates of the other gaps, and a
second gives their powers of d. That leaves one term of N₂₁ over a few terms of N₁₂: a geometric
programme. By the weighted inequality of the means, the sum is least when each term takes a fixed
share θ_j of it, which gives the coefficients. Floating point only proposes the rates and powers:
the leading terms are then picked exactly, and positive shares prove the point a strict maximum.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from operator import sub
from typing import NamedTuple

import numpy as np
import sympy as sp

from ..model.energies import gap_symbols
from ..model.sequences import Indices
from ..typeset.breaking import Row
from ..typeset.notation import Name
from ..typeset.rendering import Rendered
from .boundedness import largest
from .certificates import Ceiling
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

    def _rows(self) -> list[Row]:
        """Coefficient, power and exponential kept apart, with slanted fractions in exponents."""
        number = sp.latex(self.coefficient, fold_frac_powers=True, root_notation=False)
        if root := _one_root(self.coefficient):
            number = f"{root[0]}^{{{root[1]}}}"
        number = rf"\left({number}\right)" if self.coefficient.is_Add else number
        multiple = {1: "", -1: "-"}.get(self.rate.p, str(self.rate.p))
        rate = f"{multiple}d" + f"/{self.rate.q}" * (self.rate.q > 1)
        factors = [
            number * (self.coefficient != 1),
            ("d" if self.power == 1 else f"d^{{{self.power}}}") * (self.power != 0),
            f"e^{{{rate}}}" * (self.rate != 0),
        ]
        return [Row("", r"\, ".join(filter(None, factors)) or "1")]

    def _text(self) -> str:
        if not (root := _one_root(self.coefficient)):
            return str(self.expression)
        rest = str(self._replace(coefficient=sp.S.One).expression)
        return f"{root[0]}**({root[1]})*{rest}"

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self._rows()[0].right}$"


def _one_root(coefficient: sp.Expr) -> tuple[str, sp.Rational] | None:
    """A product of higher roots as one: the text of its base, and its exponent."""
    degree = sp.ilcm(1, 1, *(power.exp.q for power in coefficient.atoms(sp.Pow)))
    if degree <= 2 or not coefficient.is_Mul or not (base := coefficient**degree).is_Rational:
        return None
    if base.p == 1:
        return str(base.q), sp.Rational(-1, degree)
    return str(base) if base.is_Integer else f"({base})", sp.Rational(1, degree)


_ONE = Law(sp.S.One, sp.S.Zero, sp.S.Zero)


@dataclass(frozen=True, repr=False)
class RidgeLaw(Rendered):
    """The leading terms of x, y and each gap on the ridge along ΔE_gap = d.

    `balance` is x from the few terms that lead there, in d and the other gaps DeltaE_k. The ridge
    is its extremum. It is None only in a law that was stored without it.
    """

    gap: int
    minimize: bool
    x: Law
    y: Law
    gaps: tuple[Law, ...]
    balance: sp.Expr | None = field(default=None, compare=False)

    def time_reversed(self) -> RidgeLaw:
        x, balance = _tidy(_ONE.times(self.x, -1)), self.balance and 1 / self.balance
        return RidgeLaw(self.gap, not self.minimize, x, self.y, self.gaps, balance)

    @property
    def ceiling(self) -> Ceiling:
        """The growth of x, or of 1/x on a ridge of minima, as a bound for all gaps."""
        way = -1 if self.minimize else 1
        power, rate = (way * Fraction(value.p, value.q) for value in (self.x.power, self.x.rate))
        return Ceiling(self.gap, power, rate)

    def laws(self) -> dict[str, Law]:
        named = {"x_min" if self.minimize else "x_max": self.x, "y": self.y}
        return named | {f"DeltaE_{k}": law for k, law in enumerate(self.gaps)}

    def _rows(self) -> list[Row]:
        return [Row(Name("x"), self.balance, r"\approx")] * (self.balance is not None) + [
            Row(Name(name), law._rows()[0].right, "=" if name == f"DeltaE_{self.gap}" else r"\sim")
            for name, law in self.laws().items()
        ]

    def __repr__(self) -> str:
        lines = [f"{name} ~ {law._text()}" for name, law in self.laws().items()]
        return "\n".join([f"x ≈ {self.balance}"] * (self.balance is not None) + lines)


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
            if (term > below).any(axis=1).all() and (
                found := solve([0] * n + [-1], rows, 0, bounds=(low, high))
            ):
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
    above, tied = (_merged(_leading(e, sequence, large, scales, True), n) for e in ("l21", "l12"))
    if len(above) != 1:
        return None
    top = [next(iter(above))[w] for w in free]
    # Among the terms that tie in rate, make the highest power of d as low as it can be.
    rows = [[a - row[w] for a, w in zip(top, free, strict=True)] + [1] for row in tied]
    least = [float(law.power) for law in tied.values()]
    powers = solve([0] * len(free) + [1], rows, least, bounds=(-np.inf, np.inf))
    if powers is None:
        return None
    for w, power in zip(free, powers, strict=False):
        scales[w] = scales[w]._replace(power=sp.S(power))
    below = _merged(_leading("l12", sequence, large, scales), n)
    system = sp.Matrix([[row[w] for w in free] + [1] for row in below])
    weights = [law.coefficient for law in below.values()]
    shares = _shares(system, sp.Matrix([*top, 1]), weights)
    if shares is None:
        return None
    independent = system.T.rref()[1]
    inverse = system[list(independent), :].inv()
    for place, w in enumerate(free):
        factors = ((shares[j] / weights[j]) ** inverse[place, k] for k, j in enumerate(independent))
        scales[w] = scales[w]._replace(coefficient=sp.Mul(*factors))
    n11, n12, n21, n22 = (
        _sum(_leading(name, sequence, large, scales)) for name in ("l11", "l12", "l21", "l22")
    )
    # y ≤ x/(x − 1)² tends to 0, so det L_red is l11·l22 to leading order.
    y = n12.times(n21).times(n11, -1).times(n22, -1)
    gaps = [scales[n + w] if w in large else _ONE.times(scales[w], -1) for w in range(n)]
    x, balance = _tidy(n21.times(n12, -1)), _balance(sequence, gap, large, scales)
    return RidgeLaw(gap, False, x, _tidy(y), tuple(map(_tidy, gaps)), balance)


def _balance(sequence: Indices, gap: int, large: Regime, scales: list[Law]) -> sp.Expr:
    """The leading terms of N₂₁ over those of N₁₂, without the factor that they all share."""
    gaps = [d if w == gap else g for w, g in enumerate(gap_symbols(len(sequence) - 1))]
    sides = []
    for name in ("l21", "l12"):
        known = coefficients(name, sequence, large)
        sides.append({vector: known[vector] for vector in _leading(name, sequence, large, scales)})
    # As in `vectors`, these are what the coordinates are the logarithms of.
    bases = [sp.exp(g) if w in large else 1 / g for w, g in enumerate(gaps)] + gaps
    columns = list(zip(*sides[0], *sides[1], strict=True))
    shared = [*map(max, columns[: len(gaps)]), *map(min, columns[len(gaps) :])]
    unit = next(iter(sides[0].values()))
    above, below = (
        sp.Add(
            *(
                sp.S(c / unit) * sp.Mul(*map(pow, bases, map(sub, v, shared)))
                for v, c in side.items()
            )
        )
        for side in sides
    )
    return above / below


def _shares(system: sp.Matrix, top: sp.Matrix, weights: list[sp.Expr]) -> sp.Matrix | None:
    """The positive shares θ of the terms at the optimum, if they exist and fix every gap.

    They satisfy systemᵀ θ = top. With one term more than that determines, the relation ν among the
    exponents adds the polynomial equation Π (θ_j/c_j)^{ν_j} = 1.
    """
    relations = system.T.nullspace()
    if system.rank() < system.cols or len(relations) > 1:
        return None
    options = [system * (system.T * system).inv() * top]
    if relations:
        z = sp.Dummy()
        relation = relations[0] * sp.ilcm(*(entry.q for entry in relations[0]))
        line = options[0] + z * relation
        product = sp.Mul(*((s / c) ** k for s, c, k in zip(line, weights, relation, strict=True)))
        above, below = product.as_numer_denom()
        options = [line.subs(z, root) for root in sp.Poly(above - below, z).real_roots()]
    return next((shares for shares in options if all(share > 0 for share in shares)), None)


def _merged(terms: dict[tuple[int, ...], Law], n: int) -> dict[tuple[int, ...], Law]:
    """Terms that differ only in the powers of large gaps move together: the highest count."""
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
