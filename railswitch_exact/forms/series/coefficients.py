"""The coefficients of a series: exact ratios of polynomials, in whatever atoms turn up."""

from __future__ import annotations

import math
import operator
from functools import reduce

import sympy as sp
from flint import arb, fmpq_mpoly, fmpq_mpoly_ctx

from ... import budget
from ...balls import precision, rational, to_ball
from ...errors import InputError, quoted
from ..collecting import Collector
from ..identities import is_identically_zero

_WORK = 4 * 10**8  # In products of two terms: about twenty seconds.
_LARGEST_POWER = 200


class OutOfReachError(InputError):
    """The series exists perhaps, but not by this method."""


class StartAgain(Exception):
    """The variables have changed, so every coefficient made so far is void."""


class Coefficient:
    """above/below, in lowest terms."""

    __slots__ = ("above", "below", "field")

    def __init__(self, field: Atoms, above: fmpq_mpoly, below: fmpq_mpoly) -> None:
        if not below.is_one():
            field.spend(20 * (len(above) + len(below)))
            common = above.gcd(below) * below.leading_coefficient()
            above, below = above / common, below / common
        self.field, self.above, self.below = field, above, below

    def __bool__(self) -> bool:
        return not self.above.is_zero()

    def __neg__(self) -> Coefficient:
        return Coefficient(self.field, -self.above, self.below)

    def __add__(self, other: Coefficient) -> Coefficient:
        if self.below == other.below:
            return Coefficient(self.field, self.above + other.above, self.below)
        common, times = self.below.gcd(other.below), self.field.times
        mine, theirs = other.below / common, self.below / common
        above = times(self.above, mine) + times(other.above, theirs)
        return Coefficient(self.field, above, times(self.below, mine))

    def __mul__(self, other: Coefficient) -> Coefficient:
        below = self.below if other.below.is_one() else self.field.times(self.below, other.below)
        return Coefficient(self.field, self.field.times(self.above, other.above), below)

    def __pow__(self, exponent: int) -> Coefficient:
        above, below = (self.above, self.below) if exponent > 0 else (self.below, self.above)
        if above.is_zero() or not below.is_zero():
            factors = [Coefficient(self.field, above, below)] * abs(exponent)
            return reduce(operator.mul, factors) if factors else self.field.of(sp.S.One)
        raise ZeroDivisionError

    def expression(self) -> sp.Expr:
        self.field.spend(20_000 * (len(self.above) + len(self.below)))
        return self.field.collector().ratio([self.above], [self.below])


class Atoms:
    """The variables of the coefficients. e^{ck} is a power of one variable for each k."""

    def __init__(self) -> None:
        self._units: dict[sp.Expr, int] = {}
        self._size, self._work = 16, _WORK
        self.clear()

    def clear(self) -> None:
        self.context = fmpq_mpoly_ctx.get(("v", self._size), "lex")
        self.one = self.context.constant(1)
        self._places: dict[sp.Expr, int] = {}
        self._related: set[int] = set()  # The variables that may hide a relation.
        self._known: dict[sp.Expr, Coefficient] = {}
        self._collectors: dict[int, Collector] = {}

    def spend(self, work: int) -> None:
        budget.tick()
        self._work -= work
        if self._work < 0:
            raise OutOfReachError(
                "its coefficients grow too large; put in numbers for some symbols"
            )

    def times(self, a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
        self.spend(100 + len(a) * len(b))
        return a * b

    def collector(self) -> Collector:
        if (count := len(self._places)) not in self._collectors:
            spare = [sp.Dummy() for _ in range(self._size - count)]
            self._collectors[count] = Collector([*self._places, *spare])
        return self._collectors[count]

    def holds(self, symbol: sp.Symbol) -> bool:
        return any(atom.has(symbol) for atom in self._places)

    def of(self, expr: sp.Expr) -> Coefficient:
        if expr not in self._known:
            self._known[expr] = self._converted(expr)
        return self._known[expr]

    def _converted(self, expr: sp.Expr) -> Coefficient:
        base, exponent = expr.as_base_exp()
        if expr.is_Rational:
            return Coefficient(self, self.one * rational(expr), self.one)
        if expr.is_Add or expr.is_Mul:
            return reduce(operator.add if expr.is_Add else operator.mul, map(self.of, expr.args))
        if base is sp.E or base.is_Symbol:
            rates = sp.expand_mul(exponent).as_coefficients_dict().items()
            return reduce(operator.mul, (self._power(base, key, c) for key, c in rates))
        if exponent.is_Integer and exponent != 1:
            return self.of(base) ** int(exponent)
        return self._variable(expr, True)

    def _power(self, base: sp.Expr, key: sp.Expr, multiple: sp.Rational) -> Coefficient:
        """base^(multiple·key). Exponentials are kept as decays."""
        way, before = -1 if base is sp.E else 1, self._units.get(base**key, 1)
        unit = math.lcm(before, multiple.q)
        if max(unit, abs(multiple * unit)) > _LARGEST_POWER and not base.is_Symbol:
            return self._variable(base ** (multiple * key), True)
        self._units[base**key] = unit
        if unit != before and base ** (way * key / before) in self._places:
            raise StartAgain
        is_plain = key == 1 or (base is sp.E and key.is_Symbol)
        return self._variable(base ** (way * key / unit), not is_plain) ** int(
            way * multiple * unit
        )

    def _variable(self, atom: sp.Expr, is_related: bool) -> Coefficient:
        if atom not in self._places and len(self._places) == self._size:
            self._size *= 2
            raise StartAgain
        place = self._places.setdefault(atom, len(self._places))
        self._related |= {place} if is_related else set()
        return Coefficient(self, self.context.gen(place), self.one)

    def sealed(self, coefficient: Coefficient, most: int) -> Coefficient:
        """One of over `most` terms, as a variable of its own, which is never multiplied out."""
        if len(coefficient.above) + len(coefficient.below) <= most:
            return coefficient
        return self._variable(coefficient.expression(), True)

    def vanishes(self, coefficient: Coefficient) -> bool:
        """Whether it is zero after all, by a relation between its atoms. A doubt is refused."""
        degrees = coefficient.above.degrees()
        if not any(degrees[place] > 0 for place in self._related):
            return False
        expr = self.collector().ratio([coefficient.above])
        symbols = sorted(expr.free_symbols, key=str)
        for start in (0.2137, 7.2137):
            point = {
                s: arb(start + k / 29.3) * (-1 if s.is_negative else 1)
                for k, s in enumerate(symbols)
            }
            for bits in (256, 32_768):
                with precision(bits):
                    if not (ball := to_ball(expr, point)).contains(0) and ball.is_finite():
                        return False
        if is_identically_zero(expr) or (sp.count_ops(expr) < 200 and sp.simplify(expr) == 0):
            return True
        raise OutOfReachError(f"the coefficient {quoted(expr)} cannot be told from zero")
