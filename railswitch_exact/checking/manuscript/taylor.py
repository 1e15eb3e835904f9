"""Functions on a box, by Taylor's theorem in ball arithmetic.

Put f(c + th) = Σ f_d(h) t^d, for the centre c and any h in the box. The terms up to the degree p
come from one series at the centre, with every monomial in h as a power of its own of one variable.
The next, which bounds the rest, comes from a series in t whose c and h are balls. That one loses
much to cancellation, but it carries the box's width to the power p + 1.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import reduce
from itertools import accumulate
from typing import NamedTuple

import sympy as sp
from flint import arb, arb_series, ctx

from ...balls import precision, to_ball

_DEGREES = {1: 7, 2: 6, 3: 4, 4: 3, 5: 2}  # By the number of variables. With more, it is 1.
_BITS = 120


class Space(NamedTuple):
    """A monomial of degree d is a power from d·stride on, so what is too high falls off the end."""

    degree: int
    stride: int
    is_box: bool = True  # If not, the ray holds plain Taylor coefficients about a ball.

    @classmethod
    def of(cls, size: int) -> Space:
        degree = _DEGREES.get(size, 1)
        return cls(degree, (degree + 1) ** (size - 1) if degree > 1 else size)

    @property
    def length(self) -> int:
        return (self.degree + 1) * self.stride

    @contextmanager
    def arithmetic(self) -> Iterator[None]:
        with precision(_BITS):
            saved, ctx.cap = ctx.cap, self.length + 1
            try:
                yield
            finally:
                ctx.cap = saved

    def constant(self, value: arb) -> Taylor:
        return self._taylor([value], [value])

    def variable(self, index: int, centre: arb, radius: arb) -> Taylor:
        digit = (self.degree + 1) ** index % self.stride if self.degree > 1 else index
        spread = arb(0, radius.upper())
        zeros = [arb(0)] * (self.stride + digit - 1)
        return self._taylor([centre, *zeros, radius], [centre + spread, spread])

    def _taylor(self, centre: list[arb], ray: list[arb]) -> Taylor:
        return Taylor(
            self, arb_series(centre, prec=self.length), arb_series(ray, prec=self.degree + 2)
        )


class Taylor:
    """An operation raises `ArithmeticError` unless its result is seen to be analytic in the box."""

    def __init__(self, space: Space, centre: arb_series, ray: arb_series) -> None:
        self.space, self.centre, self.ray, self._is_tight = space, centre, ray, False

    @property
    def ball(self) -> arb:
        """It holds every value in the box."""
        return self.tight().ray[0]

    def tight(self) -> Taylor:
        """Bound each coefficient along the ray by the terms at the centre and the rest."""
        if not self._is_tight and self.space.is_box:
            (p, stride, _), terms = self.space, list(map(abs, self.centre.coeffs()))
            sizes = [sum(terms[d * stride : (d + 1) * stride], arb(0)) for d in range(p + 1)]
            sizes += [abs(self.ray[p + 1])]
            if not all(size.is_finite() for size in sizes):
                raise ArithmeticError
            sizes[0] = arb(0)
            bounds = (
                sum((math.comb(d, k) * sizes[d] for d in range(k, p + 2)), arb(0))
                for k in range(p + 2)
            )
            first, *rest = (arb(0, bound.upper()) for bound in bounds)
            self.ray, self._is_tight = arb_series([self.centre[0] + first, *rest], prec=p + 2), True
        return self

    def each(self, function: Callable[[arb_series], arb_series]) -> Taylor:
        return Taylor(self.space, function(self.centre), function(self.ray))

    def __neg__(self) -> Taylor:
        return self.each(operator.neg)

    def __add__(self, other: Taylor) -> Taylor:
        return Taylor(self.space, self.centre + other.centre, self.ray + other.ray)

    def __sub__(self, other: Taylor) -> Taylor:
        return self + -other

    def __mul__(self, other: Taylor) -> Taylor:
        return Taylor(self.space, self.centre * other.centre, self.ray * other.ray)

    def __truediv__(self, other: Taylor) -> Taylor:
        if not abs(other.ball) > 0:
            raise ArithmeticError
        return Taylor(self.space, self.centre / other.centre, self.tight().ray / other.ray)

    def integrals(self, integrands: Callable[[Taylor], Sequence[Taylor]]) -> list[Taylor]:
        """From its value at the centre to itself, for one that is linear in the box."""
        line = Space(self.space.degree, 1, False)
        found = integrands(line._taylor([self.centre[0], arb(1)], [self.ray[0], arb(1)]))
        step = self.each(lambda series: arb_series([0, *series.coeffs()[1:]], prec=series.prec))
        powers = list(accumulate([step] * (line.degree + 1), operator.mul))
        return [
            Taylor(
                self.space,
                sum(own.centre[j] / (j + 1) * power.centre for j, power in enumerate(powers[:-1])),
                sum(own.ray[j] / (j + 1) * power.ray for j, power in enumerate(powers))
                + own.ray[0] * self.ray[1],
            )
            for own in found
        ]


def expanded(expr: sp.Expr, values: Mapping[sp.Expr, Taylor], space: Space) -> Taylor:
    if expr in values:
        return values[expr]
    if expr.is_number:
        return space.constant(to_ball(expr))
    if isinstance(expr, sp.sinh | sp.cosh | sp.tanh):
        return expanded(expr.rewrite(sp.exp), values, space)
    first, *rest = (expanded(part, values, space) for part in expr.args)
    if expr.is_Add or expr.is_Mul:
        return reduce(operator.add if expr.is_Add else operator.mul, rest, first)
    if expr.is_Pow and expr.exp.is_Integer:
        base = first if expr.exp > 0 else space.constant(arb(1)) / first
        return reduce(operator.mul, [base] * abs(int(expr.exp)))
    if isinstance(expr, sp.exp | sp.sin | sp.cos | sp.atan):
        return first.each(operator.methodcaller(expr.func.__name__))
    if (expr.is_Pow or isinstance(expr, sp.log)) and first.ball > 0:
        logarithm = first.each(arb_series.log)
        return (rest[0] * logarithm).each(arb_series.exp) if expr.is_Pow else logarithm
    if isinstance(expr, sp.Abs) and abs(first.ball) > 0:
        return first if first.ball > 0 else -first
    raise ArithmeticError
