"""Exact proofs of the sign of an expression in positive symbols and their exponentials.

Take f = Σ p_m(g) e^{−mg}. If f(0) ≥ 0 and f′ + m f ≥ 0 for all g > 0, then f ≥ 0, because f e^{mg}
rises. Each such step lowers the degree of p_m, so after finitely many f is gone, and only the
values at g = 0 are left to check. With several symbols, those are treated in the same way.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

import sympy as sp
from flint import arb, fmpq, fmpq_mpoly

from .. import budget
from ..balls import precision, rising, to_rational
from ..errors import ComputationError, InputError
from .identities import Field
from .signs import ANY, NEGATIVE, POSITIVE, ZERO, Signs, of_ball, of_product, of_sum

_WORK = 10**8  # In products of two terms: about a second.
_FACTORED_TERMS, _FACTORED_DEGREE = 5000, 100
_FEW_TERMS = 200


def signs_of(
    expr: sp.Expr,
    values: Mapping[sp.Symbol, sp.Expr] | None = None,
    nonzero: Sequence[sp.Expr] = (),
) -> Signs:
    """The signs that `expr` can have wherever it is defined, with `values` put in for its names.

    Each of `nonzero` must be continuous and nowhere zero for all positive values of the symbols.
    Then so is each factor of its numerator, whose sign can be read off at one point.

    >>> g = sp.Symbol("g", positive=True)
    >>> signs_of(sp.exp(g) - 1 - g - g**2 / 2)
    frozenset({1})
    """
    try:
        prover = _Prover(Field(expr, values, _WORK, nonzero), nonzero)
        return prover.quotient(*prover.field.fraction(expr))
    except (ComputationError, InputError, ZeroDivisionError):
        return ANY


class _Prover:
    def __init__(self, field: Field, nonzero: Sequence[sp.Expr]) -> None:
        self.field = field
        self.nonzero = [field.fraction(expr)[0] for expr in nonzero]
        atoms = [*field.variables, *field.decays]  # In the order of the polynomials' variables.
        self.symbols = list({atom: None for atom in atoms if atom.is_Symbol and atom.is_positive})
        self.plain = {k for atom, k in field.variables.items() if atom in self.symbols}
        self.numbers = {k for k, atom in enumerate(atoms) if atom.is_number}
        self.opaque = {k for k, a in enumerate(atoms) if not a.is_number and a not in self.symbols}
        self.positive = self.plain | set(range(len(field.variables), len(atoms)))

    def quotient(self, above: fmpq_mpoly, below: fmpq_mpoly) -> Signs:
        top = self.signs(above)
        return top if top in (ZERO, ANY) else of_product(top, self.signs(below) - ZERO)

    def signs(self, polynomial: fmpq_mpoly) -> Signs:
        budget.tick()
        if polynomial.is_zero():
            return ZERO
        used = _used(polynomial)
        if used <= self.positive and len(ways := {c > 0 for c in polynomial.coeffs()}) == 1:
            return POSITIVE if ways.pop() else NEGATIVE
        for known in self.nonzero:
            self.field.spend(300 * (len(known) + len(polynomial)))
            if len(common := known.gcd(polynomial)) > 1:
                with precision(512):
                    there = of_ball(self.field.ball(common, dict.fromkeys(self.symbols, arb(1))))
                return of_product(there, self.signs(polynomial / common))
        most = _FEW_TERMS if used & (self.opaque - self.field.roots.keys()) else _FACTORED_TERMS
        if (
            used <= self.numbers
            or len(polynomial) > most
            or polynomial.total_degree() > _FACTORED_DEGREE
        ):
            return self._as_it_stands(polynomial)
        self.field.spend(3000 * len(polynomial))
        constant, factors = polynomial.factor()
        found = POSITIVE if constant > 0 else NEGATIVE
        for factor, power in factors:
            own = self._as_it_stands(factor)
            found = of_product(found, own if power % 2 else frozenset(map(abs, own)))
            if found in (ZERO, ANY):
                break
        return found

    def _as_it_stands(self, polynomial: fmpq_mpoly) -> Signs:
        used = _used(polynomial)
        if roots := [root for root in self.field.roots if root in used]:
            return self._with_root(polynomial, roots[-1])
        if used <= self.positive and all(c > 0 for c in polynomial.coeffs()):
            return POSITIVE
        for way in (1, -1) if used.isdisjoint(self.opaque) else ():
            if self._is_positive(way * polynomial, 0):
                return frozenset({way})
        if len(polynomial) > _FEW_TERMS or not used & self.plain:
            return ANY
        is_homogeneous = len({sum(powers) for powers in polynomial.monoms()}) == 1
        if used <= self.plain and len(used) <= 1 + is_homogeneous:
            return _by_roots(polynomial, min(used))
        return self._by_powers(
            polynomial, min(used & self.plain, key=polynomial.degrees().__getitem__)
        )

    def _by_powers(self, polynomial: fmpq_mpoly, symbol: int) -> Signs:
        """From the coefficients of each power of one positive symbol."""
        rows: dict[int, dict[tuple[int, ...], fmpq]] = defaultdict(dict)
        for powers, coefficient in polynomial.terms():
            rows[powers[symbol]][*powers[:symbol], 0, *powers[symbol + 1 :]] = coefficient
        return of_sum(self.signs(self.field.context.from_dict(row)) for row in rows.values())

    def _with_root(self, polynomial: fmpq_mpoly, root: int) -> Signs:
        """The sign of A + B·√(a/b), from those of A, B and A²b − B²a."""
        times = self.field.times
        even, odd, power = self.field.split(polynomial, root)
        top, bottom = self.field.roots[root]
        first, second = self.signs(even), self.signs(odd)
        second = of_product(second, self.quotient(top, bottom) - NEGATIVE)
        found = of_sum([first, second])
        if found == ANY and (first, second) != (ANY, ANY):
            square = times(times(even, even), bottom) - times(times(odd, odd), top)
            outcomes = {1: first - ZERO, -1: second - ZERO, 0: ZERO | (first & second)}
            found = frozenset(
                s for larger in self.quotient(square, bottom) for s in outcomes[larger]
            )
        return of_product(found, self.signs(bottom) - ZERO) if power % 2 else found

    def _is_positive(self, f: fmpq_mpoly, level: int) -> bool:
        """Whether f, which is not zero, is positive when the symbols from `level` on are."""
        field = self.field
        if _used(f) <= self.positive and all(c > 0 for c in f.coeffs()):
            return True
        if level == len(self.symbols):
            for bits in rising(64, 4096):
                field.spend(300 * len(f))
                with precision(bits):
                    if (found := of_ball(field.ball(f))) != ANY:
                        return found == POSITIVE
            return False
        symbol = self.symbols[level]
        g = field.variables.get(symbol)
        z = field.decay_index(symbol) if symbol in field.decays else None
        origin = {index: value for index, value in ((g, 0), (z, 1)) if index is not None}
        while not f.is_zero():
            field.spend(1000 + 60 * len(f))
            start = f.subs(origin)
            if not start.is_zero() and not self._is_positive(start, level + 1):
                return False
            rate = 0 * f
            if z is not None:
                rate = f.degrees()[z] * f - field.context.gen(z) * f.derivative(z)
                rate *= fmpq(1, field.decays[symbol])
            f = rate if g is None else rate + f.derivative(g)
        return True


def _used(polynomial: fmpq_mpoly) -> set[int]:
    return {k for k, degree in enumerate(polynomial.degrees()) if degree > 0}


def _by_roots(polynomial: fmpq_mpoly, symbol: int) -> Signs:
    """The sign of a polynomial in one positive symbol, or in the ratio of two, after Sturm."""
    if polynomial.total_degree() > 30:
        return ANY
    terms = {(int(powers[symbol]),): to_rational(c) for powers, c in polynomial.terms()}
    univariate = sp.Poly.from_dict(terms, sp.Dummy())
    return ANY if univariate.count_roots(0) else POSITIVE if univariate.LC() > 0 else NEGATIVE
