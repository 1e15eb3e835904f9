"""Formulas as t → ∞, expanded in their fastest scale first, as in Gruntz's algorithm.

A scale is a function L → ∞, such as t², t or log t, with ω = e^{−L}. Whatever varies more slowly
stays exact in the coefficients, which are then expanded in their turn.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, reduce
from typing import NamedTuple, TypeVar

import sympy as sp

from ...balls import to_rational
from ...errors import quoted
from ...typeset.notation import Name
from ..special import polylog
from .coefficients import Atoms, Coefficient, OutOfReachError, StartAgain
from .truncated import Series, TooShortError, compared, power_of

t = sp.Dummy("t", positive=True)
Result = TypeVar("Result")
_LOG = sp.log(t)
_LONGEST = 256
_PERIODIC = (sp.sin, sp.cos, sp.tan)


class Leading(NamedTuple):
    """coefficient·monomial. `growth` is 1 if the monomial tends to ∞, and −1 if it tends to 0."""

    coefficient: sp.Expr
    monomial: sp.Expr
    growth: int


def rising(attempt: Callable[[Atoms, int], Result], length: int = 2) -> Result:
    """The first attempt that succeeds, with ever longer series."""
    atoms = Atoms()
    while length <= _LONGEST:
        try:
            return attempt(atoms, length)
        except StartAgain:
            atoms.clear()
        except TooShortError:
            length *= 2
    raise OutOfReachError(f"its first {_LONGEST} terms cancel")


@lru_cache(maxsize=1024)
def leading(expr: sp.Expr) -> Leading:
    if not expr.has(t):
        return Leading(expr, sp.S.One, 0)
    if not expr.xreplace({_LOG: sp.Dummy()}).has(t):
        found = leading(expr.xreplace({_LOG: t}))
        return found._replace(monomial=found.monomial.xreplace({t: _LOG}))
    scale = fastest([expr])
    try:
        power, coefficient = rising(lambda *size: Expander(scale, *size).series(expr).leading())
    except ZeroDivisionError:
        return Leading(sp.S.Zero, sp.S.One, 0)
    rest = leading(coefficient.expression())
    growth = -compared(power, 0) or rest.growth
    return Leading(rest.coefficient, sp.exp(-sp.S(power) * scale) * rest.monomial, growth)


@lru_cache(maxsize=1024)
def large_terms(expr: sp.Expr) -> tuple[Leading, ...]:
    """The terms that tend to infinity. What is left is bounded."""
    found: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(sp.expand_mul(expr)):
        for _ in range(8):
            if (first := leading(term)).growth <= 0:
                break
            found[first.monomial] = found.get(first.monomial, 0) + first.coefficient
            term -= first.coefficient * first.monomial
        else:
            raise OutOfReachError("an exponent has too many terms that grow")
    return tuple(Leading(c, monomial, 1) for monomial, c in found.items() if sp.expand(c) != 0)


def fastest(expressions: Iterable[sp.Expr], exponents: Iterable[sp.Expr] = ()) -> sp.Expr:
    """The fastest scale of some expressions, and of the exponentials of some others."""
    scale = _LOG
    for exponent in {*exponents, *(e for expr in expressions for e in _exponents(expr))}:
        for term in large_terms(exponent):
            if term.monomial != scale and leading(term.monomial / scale).growth > 0:
                scale = term.monomial
    return scale


def _exponents(expr: sp.Expr) -> Iterator[sp.Expr]:
    for part in expr.atoms(sp.Function, sp.Pow):
        if isinstance(part, _PERIODIC) and large_terms(part.args[0]):
            raise OutOfReachError(f"{part.func.__name__} of a growing argument oscillates")
        if isinstance(part, sp.exp | sp.sinh | sp.cosh | sp.tanh):
            yield part.args[0]
        elif part.is_Pow and part.exp.has(t):
            yield part.exp * sp.log(part.base)


class Expander:
    """Series in ω = e^{−scale}."""

    def __init__(self, scale: sp.Expr, atoms: Atoms, length: int) -> None:
        self.scale, self.atoms, self.of = scale, atoms, atoms.of
        self.one = Series(atoms, length, {0: atoms.of(sp.S.One)}, ())
        self._known: dict[sp.Expr, Series] = {}

    def series(self, expr: sp.Expr) -> Series:
        if expr not in self._known:
            self._known[expr] = self._expanded(expr)
        return self._known[expr]

    def formula(self, expr: sp.Expr, values: dict[sp.Symbol, Series], length: int) -> Series:
        """The series of a formula in some known symbols, with fewer terms."""
        other = Expander(self.scale, self.atoms, length)
        for name, value in values.items():
            # A coefficient that is to be expanded again need not be multiplied out first.
            short = value.shortened(length)
            other._known[name] = short if self.scale == _LOG else short.sealed(4)
        return other.series(expr)

    def _expanded(self, expr: sp.Expr) -> Series:
        if expr == t and self.scale == _LOG:
            return self.one.times(self.of(sp.S.One), -1)
        if expr == t or not any(map(_varies, expr.free_symbols)):
            return self.one.constant(expr)
        if isinstance(expr, sp.sinh | sp.cosh | sp.tanh):
            return self.series(expr.rewrite(sp.exp))
        arguments = expr.args
        if _has_root(expr):  # Nothing cancels across a root, so what goes into it stays whole.
            if expr.is_Add or expr.is_Mul:
                rooted, others = sp.sift(arguments, _has_root, binary=True)
                arguments = (expr.func(*others), *rooted)
            parts = [self.series(a) if _has_root(a) else self.series(a).sealed() for a in arguments]
        else:
            parts = list(map(self.series, arguments))
        if expr.is_Add or expr.is_Mul:
            return reduce(operator.add if expr.is_Add else operator.mul, parts)
        if expr.is_Pow and any(map(_varies, expr.exp.free_symbols)):
            return self.exp(parts[1] * self.log(parts[0]))
        if expr.is_Pow:
            return self.power(parts[0], expr.exp)
        if isinstance(expr, sp.exp | sp.log):
            return (self.exp if isinstance(expr, sp.exp) else self.log)(parts[0])
        if isinstance(expr, sp.polylog) and expr.args[0] == 2:
            return self.dilogarithm(parts[1])
        if isinstance(expr, (*_PERIODIC, sp.atan)) and (pair := parts[0].parts()):
            z, centre = sp.Dummy(), pair[0].expression()
            return pair[1].inside(
                lambda k: self.of(expr.func(z).diff(z, k).subs(z, centre) / math.factorial(k))
            )
        raise OutOfReachError(f"there is no rule for {quoted(expr.func.__name__)} here")

    def _relative(self, series: Series) -> tuple[sp.Expr, Coefficient, Series]:
        """(p, c, δ) with series = c ω^p (1 + δ)."""
        power, coefficient = series.leading()
        return sp.S(power), coefficient, series.times(coefficient**-1, -power) - self.one

    def power(self, base: Series, exponent: sp.Expr) -> Series:
        if exponent.is_Integer:
            whole = reduce(operator.mul, [base] * abs(int(exponent)))
            return whole if exponent > 0 else self.one / whole
        if not (base.terms or base.errors) and exponent.is_positive:
            return base
        power, coefficient, small = self._relative(base)
        binomial = small.inside(lambda k: self.of(sp.ff(exponent, k) / math.factorial(k)))
        whole = _factored(coefficient)
        is_long = any(k > 300 for k, _ in enumerate(sp.preorder_traversal(whole)))
        front = (
            sp.Pow(whole, exponent, evaluate=False)
            if is_long
            else sp.expand_power_base(whole**exponent)
        )
        return binomial.times(self.of(front), power_of(power * exponent))

    def log(self, argument: Series) -> Series:
        power, coefficient, small = self._relative(argument)
        front = sp.expand_log(sp.log(coefficient.expression())) - power * self.scale
        return small.inside(lambda k: self.of(-sp.Rational((-1) ** k, k) if k else front))

    def exp(self, argument: Series) -> Series:
        if (pair := argument.parts()) is None:
            raise OutOfReachError("it takes the exponential of a quantity that grows")
        centre, power = pair[0].expression(), sp.S.Zero
        for term in large_terms(centre):
            if term.monomial == self.scale:
                power, centre = -term.coefficient, centre - term.coefficient * self.scale
            elif leading(term.monomial / self.scale).growth > 0:
                raise OutOfReachError("it takes the exponential of a quantity that grows")
        taylor = pair[1].inside(lambda k: self.of(sp.Rational(1, math.factorial(k))))
        return taylor.times(self.of(sp.exp(sp.expand_mul(centre))), power_of(power))

    def dilogarithm(self, argument: Series) -> Series:
        """Li₂ of a negative argument."""
        if (pair := argument.parts()) is None:
            square = self.power(self.log(-argument), sp.S(2)).times(self.of(sp.S.Half))
            return -(
                self.one.constant(sp.pi**2 / 6) + square + self.dilogarithm(self.one / argument)
            )
        centre, small = pair
        if not centre:
            return small.inside(lambda k: self.of(sp.Rational(1, k**2) if k else sp.S.Zero))
        # Li₂′(w) = −log(1 − w)/w, whose Taylor coefficients follow one from another.
        rest = self.of(sp.S.One) + -centre
        slopes = [-self.log(self.one.like({0: rest})).terms[0] * centre**-1]

        def taylor(k: int) -> Coefficient:
            if k == 0:
                return self.of(polylog(2, centre.expression()))
            while (j := len(slopes)) < k:
                slopes.append((rest**-j * self.of(sp.Rational(1, j)) + -slopes[-1]) * centre**-1)
            return slopes[k - 1] * self.of(sp.Rational(1, k))

        return small.inside(taylor)


def _varies(symbol: sp.Symbol) -> bool:
    return symbol == t or isinstance(symbol, Name)


@lru_cache(maxsize=4096)
def _has_root(expr: sp.Expr) -> bool:
    is_root = expr.is_Pow and expr.base.is_Add and not expr.exp.is_Integer
    return any(map(_varies, expr.free_symbols)) if is_root else any(map(_has_root, expr.args))


def _factored(coefficient: Coefficient) -> sp.Expr:
    """With its squares in sight, for a root to take out."""
    collector = coefficient.field.collector()
    top, bottom = (
        sp.Mul(to_rational(number), *(collector.ratio([part]) ** k for part, k in parts))
        for number, parts in (
            coefficient.above.factor_squarefree(),
            coefficient.below.factor_squarefree(),
        )
    )
    return top / bottom
