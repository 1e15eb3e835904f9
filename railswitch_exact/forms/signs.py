"""The signs that an expression can have, from its structure and from monotone functions.

Each set of signs here holds wherever the expression is real and defined, and says nothing of
other places. So nothing in this file shows that an expression has a value; the guards do.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator

import sympy as sp
from flint import arb

from .. import budget
from ..balls import estimate

Signs = frozenset[int]
NEGATIVE, ZERO, POSITIVE = frozenset({-1}), frozenset({0}), frozenset({1})
ANY = NEGATIVE | ZERO | POSITIVE
_REWRITINGS = 3
_HIGHEST_POWER = 64


def of_ball(ball: arb) -> Signs:
    if ball.is_zero():
        return ZERO
    return POSITIVE if ball > 0 else NEGATIVE if ball < 0 else ANY


def of_product(first: Signs, second: Signs) -> Signs:
    return frozenset(a * b for a in first for b in second)


def of_sum(terms: Iterable[Signs]) -> Signs:
    total = ZERO
    for term in terms:
        if any(a * b < 0 for a in total for b in term):
            return ANY
        total = frozenset(a or b for a in total for b in term)
    return total


class Calculus:
    """`algebra` gives signs for an expression as it stands, with its functions left unexplained."""

    def __init__(self, algebra: Callable[[sp.Expr], Signs] = lambda _: ANY) -> None:
        self.algebra = algebra
        self._known: dict[sp.Expr, Signs] = {}

    def signs(self, expr: sp.Expr, rewritings: int = _REWRITINGS) -> Signs:
        if expr not in self._known:
            budget.tick()
            found = ANY
            for more in self._arguments(expr, rewritings):
                if len(found := found & more) < 2:
                    break
            self._known[expr] = found
        return self._known[expr]

    def _arguments(self, expr: sp.Expr, rewritings: int) -> Iterator[Signs]:
        def signs(part: sp.Expr) -> Signs:
            return self.signs(part, rewritings)

        if expr.is_number:
            yield of_ball(estimate(expr))
        if isinstance(expr, sp.exp):
            yield POSITIVE
        elif isinstance(expr, sp.log):
            yield signs(expr.args[0] - 1)
        elif isinstance(expr, sp.Abs):
            yield frozenset(map(abs, signs(expr.args[0])))
        elif expr.is_Pow:
            yield _of_power(signs(expr.base), expr.exp)
        elif expr.is_Mul:
            found = POSITIVE
            for factor in expr.args:
                found = of_product(found, signs(factor))
            yield found
        else:
            yield self.algebra(expr)
        if expr.is_Add:
            if rewritings:
                for other in self.equivalents(expr):
                    yield self.signs(other, rewritings - 1)
                yield from (self._by_tangents(expr, way, rewritings - 1) for way in (1, -1))
            yield of_sum(map(signs, expr.args))
            if rewritings and (sizes := expr.atoms(sp.Abs)):  # At each point, |u| is u or −u.
                size = min(sizes, key=sp.default_sort_key)
                ways = signs(size.args[0]) - ZERO or POSITIVE
                cases = (expr.xreplace({size: way * size.args[0]}) for way in ways)
                yield frozenset().union(*(self.signs(case, rewritings - 1) for case in cases))
            if zeros := {log: 0 for log in expr.atoms(sp.log) if signs(log) == ZERO}:
                yield signs(expr.xreplace(zeros))

    def equivalents(self, total: sp.Add) -> Iterator[sp.Expr]:
        """Expressions with the sign of a sum, from the exponential or logarithm of its sides."""
        logs, rest = [], sp.S.Zero
        for term in total.args:
            multiple, function = term.as_coeff_Mul()
            if isinstance(function, sp.log):
                logs.append((multiple, function.args[0]))
            else:
                rest += term
        unit = math.lcm(*(multiple.q for multiple, _ in logs))
        if len(logs) == 1:
            multiple, argument = logs[0]
            yield sp.sign(multiple) * (argument - _exp(-rest / multiple))
        elif logs and sum(abs(unit * multiple) for multiple, _ in logs) <= _HIGHEST_POWER:
            yield sp.Mul(*(u ** (unit * multiple) for multiple, u in logs)) - _exp(-unit * rest)
        steep = [term for term in total.args if any(map(_is_steep, sp.Mul.make_args(term)))]
        if steep and len(steep) <= 2:
            way = -1 if steep[0].could_extract_minus_sign() else 1
            left, right = (self._logarithm(way * side) for side in (steep[0], steep[0] - total))
            if left is not None and right is not None:
                yield way * (left - right)

    def _logarithm(self, product: sp.Expr) -> sp.Expr | None:
        """The logarithm as a sum, if each factor is known to be positive."""
        total = sp.S.Zero
        for base, exponent in (factor.as_base_exp() for factor in sp.Mul.make_args(product)):
            if self.signs(base, 0) != POSITIVE:
                return None
            total += exponent * (sp.log(base) if base.is_Atom else sp.log(base, evaluate=False))
        return total

    def _by_tangents(self, total: sp.Add, way: int, rewritings: int) -> Signs:
        """Bound way·total from below, by e^u ≥ 1 + u and 1 − 1/u ≤ log u ≤ u − 1."""
        bound, spare = sp.S.Zero, []
        for term in total.args:
            multiple, function = (way * term).as_coeff_Mul()
            if isinstance(function, sp.log):
                u = function.args[0]
                bound += multiple * (1 - 1 / u if multiple > 0 else u - 1)
                spare.append(u - 1)
            elif isinstance(function, sp.exp) and multiple > 0:
                bound += multiple * (1 + function.exp)
                spare.append(function.exp)
            else:
                bound += way * term
        if not spare or -1 in (found := self.signs(bound, rewritings)):
            return ANY
        gains = (frozenset(map(abs, self.signs(u, rewritings))) for u in spare)
        return of_product(frozenset({way}), of_sum([found, *gains]))


def _exp(exponent: sp.Expr) -> sp.Expr:
    """SymPy would multiply out e^{n log a}, however large n is."""
    return sp.exp(exponent, evaluate=exponent == 0)


def _is_steep(factor: sp.Expr) -> bool:
    """Whether it is a power that polynomials and square roots cannot express."""
    exponent = factor.as_base_exp()[1]
    return not factor.is_number and not (exponent.is_Rational and exponent.q <= 2)


def _of_power(base: Signs, exponent: sp.Expr) -> Signs:
    if not exponent.is_Rational:
        return POSITIVE if base == POSITIVE else ANY
    base = base - ZERO if exponent < 0 else base
    if not exponent.is_Integer:
        return base - NEGATIVE
    return base if exponent % 2 else frozenset(map(abs, base))
