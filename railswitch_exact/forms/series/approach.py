"""A model along a curve: the reduction over series, and from it limits and series of formulas."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from itertools import islice

import sympy as sp

from ... import limits
from ...algebra import elimination
from ...algebra.moments import shifted, window_integrals
from ...algebra.quantities import RATIOS, ratio_of
from ...errors import InputError, quoted, unknown
from ...kinds import Number
from ...model.queries import block_entry, network, require_steps
from ...model.realization import Realization
from ...reading import formulas
from ...reading.values import constant, exact
from ...typeset.notation import Name
from ..blocks import finished
from ..compact import indexed
from ..expansion import Expansion, in_ratios
from ..names import read_formula, with_energies
from ..sizes import TooLargeError
from .coefficients import Atoms, OutOfReachError
from .results import Terms, as_limit, as_series, power_series
from .scales import Expander, Result, fastest, leading, rising, t
from .truncated import Series, TooShortError, at_most

_INFINITIES = {"oo": sp.oo, "inf": sp.oo, "infinity": sp.oo, "∞": sp.oo}
_SUSPECT = 8  # If this many terms cancel, the formula may be zero.


class Approach:
    """One symbol of a model tends to a point from above, or to ±∞. Inside, it is t → ∞."""

    def __init__(self, model: Realization, symbol: str | sp.Symbol, point: Number) -> None:
        if (name := str(symbol)) not in model.symbols:
            raise unknown("symbol", name, model.symbols)
        limits.whole("the number of switches", model.switches, 0, limits.COMPACT_SWITCHES)
        require_steps(model, "limits and series are taken")
        self.model, self.symbol, self.point = model, model.symbols[name], _point(point, model)
        if self.point.has(self.symbol):
            raise InputError(f"{name} cannot tend to a point that holds {name}")
        # Every symbol is real, and one that is a factor of a gap is positive.
        factors = (gap.as_independent(self.symbol, as_Add=False)[0] for gap in model.gaps)
        positive = {factor.as_coeff_Mul()[1] for factor in factors if factor.as_coeff_Mul()[0] > 0}
        others = {*model.symbols.values(), *self.point.free_symbols} - {self.symbol}
        self.inward = {
            s: sp.Symbol(s.name, **{"positive" if s in positive else "real": True})
            for s in others
            if not (s.is_positive or s.is_negative)
        }
        far = self.point.is_infinite
        path = sp.sign(self.point) * t if far else self.point.xreplace(self.inward) + 1 / t
        self.outward = {new: old for old, new in self.inward.items()}
        self.inward[self.symbol] = path
        self.is_open = bool(model.lowest.is_infinite)
        self.gaps = [self._along(gap) for gap in model.gaps[self.is_open :]]
        # This is μ, measured from the lowest edge that is finite.
        self.mu = self._along(model.mu - next((e for e in model._edges if not e.is_infinite), 0))

    def limit(self, formula: str | sp.Expr) -> sp.Expr:
        with self._refusing(formula):
            value = self._solved(formula, as_limit, 1)
        return finished(self.model, value.xreplace(self.outward))

    def coefficient(self, formula: str | sp.Expr) -> sp.Expr:
        """That of the leading term. Results hold for the values that keep each divisor's from 0."""

        def first(series: Series, _: sp.Expr) -> sp.Expr:
            return leading(series.leading()[1].expression()).coefficient

        with self._refusing(formula):
            return self._solved(formula, first, 1)

    def series(self, formula: str | sp.Expr, order: int) -> sp.Expr:
        order = limits.whole("the order", order, -limits.SERIES_ORDER, limits.SERIES_ORDER)
        with self._refusing(formula):
            found = self._solved(formula, lambda s, scale: power_series(s, scale, order), order)
        if found is sp.nan:
            return found
        assert isinstance(found, Terms)
        return as_series(
            found, self.symbol, self.point, lambda c: finished(self.model, c.xreplace(self.outward))
        )

    @contextmanager
    def _refusing(self, formula: str | sp.Expr) -> Iterator[None]:
        try:
            for k, gap in enumerate(self.gaps, self.is_open):
                if leading(gap).coefficient.is_negative:
                    raise InputError(
                        f"the gap ΔE_{k} turns negative as {self.symbol} → {self.point}"
                    )
            yield
        except OutOfReachError as error:
            raise InputError(
                f"{quoted(formula)} as {self.symbol} → {self.point} is out of reach: {error}"
            ) from None

    def _along(self, expr: sp.Expr) -> sp.Expr:
        return sp.expand_log(expr.xreplace(self.inward))

    def _solved(
        self, typed: str | sp.Expr, finish: Callable[[Series, sp.Expr], Result], terms: int
    ) -> Result | sp.Expr:
        """What `finish` makes of the formula's series, once that is long enough; or NaN."""
        given = read_formula(typed, self.model)
        formula = self._along(in_ratios(with_energies(given, self.model)))
        entries = [self._along(v) for w in set(self.model._layers.matrices) for _, _, v in w.flows]
        known = [part for part in formula.atoms(sp.Function, sp.Pow) if not part.has(Name)]
        scale = fastest([*self.gaps, self.mu, *entries, *known], [*self.gaps, self.mu])

        @cache
        def is_constant() -> sp.Expr | None:
            """Terms may cancel for ever, which only exact algebra can show."""
            try:
                value = Expansion(self.model, limits.SIDE_EXPANSION_BYTES).written(given)
            except TooLargeError:
                return None
            return value if value in (0, sp.nan) else None

        def attempt(atoms: Atoms, length: int) -> Result | sp.Expr:
            expander = Expander(scale, atoms, length)
            if length > max(_SUSPECT, 2 * terms) and (value := is_constant()) is not None:
                return value if value is sp.nan else finish(expander.series(value), scale)
            values = self._values(expander, formula.atoms(Name))
            # The last divisions cost most, so they get no more terms than they need.
            for kept in sorted({min(max(terms, 1) * 2**k, length) for k in range(9)}):
                try:
                    return finish(expander.formula(_in_factors(formula), values, kept), scale)
                except TooShortError:
                    if kept == length:
                        raise
            raise TooShortError

        try:
            return rising(attempt, max(terms, 2))
        except ZeroDivisionError:
            return sp.nan

    def _values(self, expander: Expander, names: set[sp.Symbol]) -> dict[sp.Symbol, Series]:
        """The series of the entries of blocks, and of the factors of the RATIOS, among `names`."""

        def convert(value: sp.Expr) -> Series:
            return expander.series(self._along(value))

        moments, values = self._moments(expander), {}
        for name in names:
            if parts := indexed(name.name):
                values[name] = block_entry(self.model, parts, moments, convert)
        if wanted := {f for n in names for side in RATIOS.get(n.name, ()) for f in side}:
            net = network(self.model)
            links = elimination.conductances(net, moments, convert)
            reduction = elimination.reduce(net, links, expander.one)
            values |= {Name(f): getattr(reduction, f) for f in wanted}
        return values

    def _moments(self, expander: Expander) -> list[list[Series]]:
        gaps = [expander.series(gap) for gap in self.gaps]
        edges = [expander.series(-self.mu)]
        for gap in gaps:
            edges.append(edges[-1] + gap)
        weights = [expander.exp(-edges[0])]
        decays = [expander.exp(-gap) for gap in gaps]
        for decay in decays:
            weights.append(weights[-1] * decay)
        one = expander.one
        if self.model.statistics == "boltzmann":
            local = [_gammas(gap, decay, one) for gap, decay in zip(gaps, decays, strict=True)]
            rows = zip(edges, weights, [*local, [one, one, one + one]], strict=True)
            return [shifted(u, weight, *moments) for u, weight, moments in rows]
        tails = [[one, one - one, one.constant(sp.pi**2 / 3)]] * self.is_open
        for u, z in islice(zip(edges, weights, strict=True), self.model.switches + 1 - len(tails)):
            second = -expander.dilogarithm(-z)
            tails.append(shifted(u, one, z / (one + z), expander.log(one + z), second + second))
        return list(map(list, window_integrals(tails)))


def _gammas(gap: Series, decay: Series, one: Series) -> list[Series]:
    """∫₀^g λ^k e^{−λ} dλ for k = 0, 1, 2. For a narrow window, by their own series."""
    if all(at_most(0, power) and power != 0 for power in (*gap.terms, *gap.errors)):
        found, front = [], gap
        for k in range(3):
            taylor = [
                sp.Rational((-1) ** j, math.factorial(j) * (j + k + 1))
                for j in range(one.length + 1)
            ]
            found.append(front * gap.inside([*map(gap.atoms.of, taylor)].__getitem__))
            front *= gap
        return found
    first = one - decay - gap * decay
    return [one - decay, first, first + first - gap * gap * decay]


def _in_factors(formula: sp.Expr) -> sp.Expr:
    """Each of the RATIOS as its factors, so that those which cancel are never divided out."""
    names = (name for name in formula.atoms(Name) if name.name in RATIOS)
    return formula.xreplace({name: ratio_of(name.name, Name) for name in names})


def _point(point: Number, model: Realization) -> sp.Expr:
    text = str(point).strip().lower().replace("−", "-")
    if (word := text.lstrip("+-")) in _INFINITIES:
        return -_INFINITIES[word] if text[0] == "-" else _INFINITIES[word]
    if isinstance(point, str):
        value = formulas.parse(point, lambda name: model.symbols.get(name) or constant(name))
    else:
        value = exact(point)
    if value.has(sp.I):
        raise InputError(f"the point must be real, not {quoted(point)}")
    return value
