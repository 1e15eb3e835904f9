"""Exact zero tests, by writing an expression as a ratio of polynomials.

Symbols and exponentials become variables, and each square root becomes a variable r with the
relation r² = radicand. If the numerator then vanishes, the expression is zero wherever it is
defined. Other functions are treated as unrelated variables, so the converse can fail.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

import sympy as sp
from flint import arb, fmpq_mpoly, fmpq_mpoly_ctx

from .. import limits
from ..balls import rational, to_ball
from ..errors import ComputationError
from . import sizes

Fraction = tuple[fmpq_mpoly, fmpq_mpoly]
_WORK = 10**9
_LONGEST_EXPONENT = 100  # Operations. A longer one is a whole result, too large to multiply out.


class Field:
    """The variables of an expression, and its parts as fractions over them.

    `values` are read in place of their symbols, so that SymPy never gets to simplify the whole.
    `work` is how many products of two terms may be taken in all. `others` share the variables.
    """

    def __init__(
        self,
        expr: sp.Expr,
        values: Mapping[sp.Symbol, sp.Expr] | None = None,
        work: float = _WORK,
        others: Iterable[sp.Expr] = (),
    ) -> None:
        self.values, self._work = values or {}, work
        self.variables: dict[sp.Expr, int] = {}
        self.decays: dict[sp.Expr, int] = {}  # The variable for a key is exp(−key/this).
        self._exponents: dict[sp.Expr, dict[sp.Expr, sp.Rational]] = {}
        self.roots: dict[int, Fraction] = {}  # Radicands by variable, the innermost first.
        self._known: dict[sp.Expr, Fraction] = {}
        self._atoms: dict[sp.Expr, int] = {}
        self._spellings: dict[tuple[str | sp.Expr, ...], sp.Expr] = {}
        for part in (expr, *others):
            self._collect(part, set())
        self.context = fmpq_mpoly_ctx.get(("v", len(self.variables) + len(self.decays) + 1), "lex")
        self.one = self.context.constant(1)

    def spend(self, work: int) -> None:
        self._work -= work
        if self._work < 0:
            raise ComputationError("the polynomials are too large to multiply out")

    def times(self, a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
        self.spend(len(a) * len(b))
        product = sizes.times(a, b, limits.EXPANSION_BYTES / 4)
        self.spend(10 * len(product))
        return product

    def decay_index(self, key: sp.Expr) -> int:
        return len(self.variables) + list(self.decays).index(key)

    def _collect(self, expr: sp.Expr, seen: set[sp.Expr]) -> None:
        if expr.is_Rational or expr in seen:
            return
        seen.add(expr)
        if expr in self.values:
            self._collect(self.values[expr], seen)
        elif expr is sp.E or isinstance(expr, sp.exp):
            exponent = sp.S.One if expr is sp.E else expr.exp
            self._exponents[expr] = dict(self._standard(exponent).as_coefficients_dict())
            for key, coefficient in self._exponents[expr].items():
                self.decays[key] = math.lcm(self.decays.get(key, 1), coefficient.q)
        elif expr.is_Add or expr.is_Mul:
            for part in expr.args:
                self._collect(part, seen)
        elif expr.is_Pow and expr.exp.is_Rational and expr.exp.q <= 2:
            self._collect(expr.base, seen)
            if expr.exp.q == 2:
                self.variables.setdefault(_root(expr), len(self.variables))
        else:
            first = self._spellings.setdefault(self._spelling(expr), expr)
            self._atoms[expr] = self.variables.setdefault(first, len(self.variables))

    def _spelling(self, atom: sp.Expr) -> tuple[str | sp.Expr, ...]:
        """The same for logarithms and dilogarithms that differ only in how they are written."""
        if not isinstance(atom, sp.log | sp.polylog):
            return (atom,)
        powers = {u: sp.exp(self._standard(u.exp)) for u in atom.atoms(sp.exp)}
        parts = (sp.Add(*sp.Add.make_args(part.xreplace(powers))) for part in atom.args)
        return type(atom).__name__, *parts

    def _standard(self, part: sp.Expr) -> sp.Expr:
        """With the short values put in and multiplied out, so that equal parts look alike."""
        if sp.count_ops(part) >= _LONGEST_EXPONENT:
            return part
        short = {s: self.values[s] for s in part.free_symbols & self.values.keys()}
        short = {s: v for s, v in short.items() if len(v.args) < 20 and v.is_polynomial()}
        return _distributed(part.xreplace(short))

    def fraction(self, expr: sp.Expr) -> Fraction:
        if expr not in self._known:
            self._known[expr] = self._convert(expr)
        return self._known[expr]

    def _convert(self, expr: sp.Expr) -> Fraction:
        if expr.is_Rational:
            return self.one * rational(expr), self.one
        if expr in self.values:
            return self.fraction(self.values[expr])
        if expr in self._exponents:
            return self._product(
                [
                    (
                        (self.context.gen(self.decay_index(key)), self.one),
                        int(-c * self.decays[key]),
                    )
                    for key, c in self._exponents[expr].items()
                ]
            )
        if expr.is_Mul:
            return self._product([(self.fraction(factor), 1) for factor in expr.args])
        if expr.is_Add:
            return self._sum([self.fraction(term) for term in expr.args])
        if expr.is_Pow and expr.exp.is_Rational and expr.exp.q <= 2:
            base = self.fraction(expr.base) if expr.exp.q == 1 else self._square_root(expr)
            return self._product([(base, expr.exp.p)])
        return self.context.gen(self._atoms[expr]), self.one

    def _product(self, powers: list[tuple[Fraction, int]]) -> Fraction:
        parts = [self.one, self.one]
        for fraction, power in powers:
            for side, factor in enumerate(fraction if power > 0 else fraction[::-1]):
                if len(factor) <= 1:
                    parts[side] *= factor ** abs(power)
                else:
                    for _ in range(abs(power)):
                        parts[side] = self.times(parts[side], factor)
        if parts[1].is_zero():
            raise ZeroDivisionError
        return parts[0], parts[1]

    def _sum(self, terms: list[Fraction]) -> Fraction:
        above, below = terms[0]
        for top, bottom in terms[1:]:
            if bottom == below:
                above = above + top
                continue
            # The gcd is dense in each variable, so it is tried only where the degrees are low.
            cheap = (
                1 in (len(below), len(bottom)) or below.total_degree() + bottom.total_degree() < 200
            )
            self.spend(100 * (len(below) + len(bottom)) * cheap)
            common = below.gcd(bottom) if cheap else self.one
            above = self.times(above, bottom / common) + self.times(top, below / common)
            below = self.times(below, bottom / common)
        return above, below

    def _square_root(self, expr: sp.Expr) -> Fraction:
        top, bottom = self.fraction(expr.base)
        for index, (other_top, other_bottom) in self.roots.items():
            if self.times(top, other_bottom) == self.times(other_top, bottom):
                return self.context.gen(index), self.one
        index = self.variables[_root(expr)]
        self.roots[index] = top, bottom
        return self.context.gen(index), self.one

    def split(self, polynomial: fmpq_mpoly, root: int) -> tuple[fmpq_mpoly, fmpq_mpoly, int]:
        """(A, B, k) with polynomial = (A + B r)/b^k, where r = √(a/b) is the variable `root`."""
        top, bottom = self.roots[root]
        self.spend(500 * len(polynomial))
        by_power: dict[int, dict[tuple[int, ...], object]] = defaultdict(dict)
        for powers, coefficient in polynomial.terms():
            by_power[int(powers[root])][*powers[:root], 0, *powers[root + 1 :]] = coefficient
        highest = max(by_power, default=0) // 2
        parts, scale = [self.one * 0] * 2, self.one
        for squares in range(highest, -1, -1):
            for odd in range(2):
                part = self.context.from_dict(by_power[2 * squares + odd])
                parts[odd] = self.times(parts[odd], top) + self.times(part, scale)
            scale = self.times(scale, bottom) if squares else scale
        return parts[0], parts[1], highest

    def numerator(self, expr: sp.Expr) -> fmpq_mpoly:
        """The numerator of `expr`, of degree at most 1 in each square root."""
        polynomial = self.fraction(expr)[0]
        for root in reversed(self.roots):
            even, odd, _ = self.split(polynomial, root)
            polynomial = even + odd * self.context.gen(root)
        return polynomial

    def ball(self, polynomial: fmpq_mpoly, point: Mapping[sp.Expr, arb] | None = None) -> arb:
        """The value of a polynomial, with its symbols at `point`."""
        images = [*self.variables, *(sp.exp(-key / unit) for key, unit in self.decays.items())]
        used = [k for k, degree in enumerate(polynomial.degrees()) if degree > 0]
        balls = {k: to_ball(images[k].xreplace(self.values), point) for k in used}
        terms = (
            math.prod((balls[k] ** powers[k] for k in used if powers[k]), start=arb(coefficient))
            for powers, coefficient in polynomial.terms()
        )
        return sum(terms, arb(0))


def _distributed(exponent: sp.Expr) -> sp.Expr:
    """An exponent with its products multiplied out, unless that would make it long."""
    sums = (len(part.args) for part in sp.preorder_traversal(exponent) if part.is_Add)
    return sp.expand_mul(exponent) if math.prod(sums) < 1000 else exponent


def _root(power: sp.Pow) -> sp.Expr:
    return sp.Pow(power.base, sp.S.Half, evaluate=False)


def is_identically_zero(expr: sp.Expr) -> bool:
    """True only if `expr` is zero wherever it is defined.

    >>> a = sp.Symbol("a")
    >>> is_identically_zero((sp.exp(a / 2) + 1) * (sp.exp(a / 2) - 1) - sp.exp(a) + 1)
    True
    """
    if expr.has(sp.nan, sp.zoo):
        return False
    try:
        return bool(Field(expr).numerator(expr).is_zero())
    except (ComputationError, sizes.TooLargeError, ZeroDivisionError):
        return False
