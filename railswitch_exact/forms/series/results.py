"""From a series in the fastest scale to the limit or the power series that was asked for."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from ..nodes import Builder
from ..positivity import signs_of
from ..signs import NEGATIVE, POSITIVE
from .coefficients import Atoms
from .scales import Expander, fastest, leading, rising, t
from .truncated import Series, TooShortError, at_most, compared


class Terms(NamedTuple):
    """front·(Σ c/t^p over the `terms` (p, c), + O(rest/t^order))."""

    front: sp.Expr
    terms: list[tuple[sp.Expr, sp.Expr]]
    order: int
    rest: sp.Expr


def as_limit(series: Series, scale: sp.Expr) -> sp.Expr:
    series.tidy()
    if all(at_most(0, power) for power in series.terms):
        pair = series.parts()
        assert pair
        first = leading(pair[0].expression())
    else:
        power, coefficient = series.leading()
        first = leading(coefficient.expression())._replace(growth=-compared(power, 0))
    if first.growth <= 0:
        return first.coefficient if first.growth == 0 else sp.S.Zero
    return _sign(first.coefficient) * sp.oo


def _sign(value: sp.Expr) -> sp.Expr:
    """±1, or the sign of those factors that can have either."""
    way, doubtful = 1, []
    for base, exponent in (factor.as_base_exp() for factor in sp.Mul.make_args(value)):
        if exponent.is_odd:
            found = signs_of(base)
            is_negative = found == NEGATIVE or base.is_negative
            way *= -1 if is_negative else 1
            doubtful += [] if is_negative or found == POSITIVE or base.is_positive else [base]
    return way * sp.sign(sp.Mul(*doubtful))


def power_series(series: Series, scale: sp.Expr, order: int) -> Terms:
    """The leading exponential, times its series in 1/t."""
    if not (series.terms or series.errors):
        return Terms(sp.S.One, [], order, sp.S.One)
    if scale != sp.log(t):
        power, coefficient = series.leading()
        expr = coefficient.expression()
        slower = fastest([expr])

        def attempt(atoms: Atoms, length: int) -> Terms:
            return power_series(Expander(slower, atoms, length).series(expr), slower, order)

        found = rising(attempt, max(order, 2))
        return found._replace(front=found.front * sp.exp(-sp.S(power) * scale))
    if not all(at_most(order, error) for error in series.errors):
        raise TooShortError
    terms = [(sp.S(p), c.expression()) for p, c in series.terms.items() if compared(p, order) < 0]
    rest = sp.S.One
    if series.atoms.holds(t):  # Logarithms: the first term left out may be larger than its power.
        if order in series.errors:
            raise TooShortError
        if (
            order in series.terms
            and (first := leading(series.terms[order].expression())).growth > 0
        ):
            rest = first.monomial
    return Terms(sp.S.One, terms, order, rest)


def as_series(
    found: Terms, symbol: sp.Symbol, point: sp.Expr, finish: Callable[[sp.Expr], sp.Expr]
) -> sp.Expr:
    """In the user's symbol. SymPy would compare each term with the `Order`, by limits."""
    small = sp.sign(point) / symbol if point.is_infinite else symbol - point
    logarithm = sp.log(1 / small) if point.is_infinite else -sp.log(small)

    def back(expr: sp.Expr) -> sp.Expr:
        return expr.xreplace({sp.log(t): logarithm, t: 1 / small})

    def power(exponent: sp.Expr) -> sp.Expr:
        return (1 / small) ** -exponent if point.is_infinite else small**exponent

    front = back(found.front)
    total = sp.Add(*(sp.Mul(finish(back(c)), front, power(p)) for p, c in found.terms))
    size = (front * back(found.rest) * power(sp.S(found.order))).as_coeff_Mul()[1]
    order = sp.Expr.__new__(sp.Order, size, sp.Tuple(symbol, point))
    return Builder(raw=True).add([total, order])
