"""Between SymPy expressions and python-flint's polynomials, in which all the algebra is done."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cmp_to_key, partial, reduce

import sympy as sp
from flint import fmpq_mpoly, fmpq_mpoly_ctx

from .. import limits
from ..balls import rational
from . import sizes

_canonical = cmp_to_key(sp.Basic.compare)


class Ring:
    """Polynomials in whatever parts of `expressions` are not sums, products or whole powers.

    So each E_k and each e^{−E_k} is a variable. The expressions in `whole` are never taken apart.
    What would take more than the bytes `allowed` is refused.

    >>> a = sp.Symbol("a")
    >>> ring = Ring([a, sp.exp(-a)])
    >>> ring.expression(ring.polynomial(a + sp.exp(-a)) ** 2)
    a**2 + 2*a*exp(-a) + exp(-2*a)
    """

    def __init__(
        self,
        expressions: Iterable[sp.Expr],
        whole: Iterable[sp.Expr] = (),
        allowed: float = limits.EXPANSION_BYTES,
    ) -> None:
        self.allowed = allowed
        self._places = {
            atom: k for k, atom in enumerate(dict.fromkeys(e for e in whole if not e.is_Rational))
        }
        for expr in expressions:
            self._collect(expr)
        self.atoms = list(self._places)
        self.context = fmpq_mpoly_ctx.get(("v", max(len(self.atoms), 1)), "lex")
        self.one = self.context.constant(1)
        self._powers: dict[tuple[int, int], sp.Expr] = {}
        self._free = all(map(_is_free, self.atoms))

    def _parts(self, expr: sp.Expr) -> Sequence[sp.Expr]:
        if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
            return [expr.base] * int(expr.exp)
        return expr.args if expr.is_Add or expr.is_Mul else ()

    def _collect(self, expr: sp.Expr) -> None:
        if not expr.is_Rational and expr not in self._places:
            parts = self._parts(expr)
            for part in parts:
                self._collect(part)
            if not parts:
                self._places[expr] = len(self._places)

    def polynomial(self, expr: sp.Expr) -> fmpq_mpoly:
        if expr.is_Rational:
            return self.context.constant(rational(expr))
        if expr in self._places:
            return self.context.gen(self._places[expr])
        parts = map(self.polynomial, self._parts(expr))
        return (
            sum(parts) if expr.is_Add else reduce(partial(sizes.times, allowed=self.allowed), parts)
        )

    def expression(self, polynomial: fmpq_mpoly) -> sp.Expr:
        # While it is converted, a term has a Python object for each of its exponents.
        sizes.require(len(polynomial) * (600 + 40 * len(self.atoms)), self.allowed)
        terms = []
        for exponents, coefficient in zip(polynomial.monoms(), polynomial.coeffs(), strict=True):
            factors = [(k, int(power)) for k, power in enumerate(exponents) if power]
            terms.append((int(coefficient.p), int(coefficient.q), factors))
        if self._free and len(terms) > 1:
            return self._assembled(terms)
        return sp.Add(*(sp.Mul(sp.Rational(p, q), *map(self._power, f)) for p, q, f in terms))

    def _power(self, factor: tuple[int, int]) -> sp.Expr:
        if factor not in self._powers:
            atom, power = self.atoms[factor[0]], factor[1]
            if not self._free or power == 1:
                self._powers[factor] = atom**power
            elif atom.is_Symbol:
                self._powers[factor] = sp.Pow(atom, sp.Integer(power), evaluate=False)
            else:
                self._powers[factor] = _raw(sp.exp, power * atom.exp)
        return self._powers[factor]

    def _assembled(self, terms: list[tuple[int, int, list[tuple[int, int]]]]) -> sp.Expr:
        """The sum that SymPy's constructors would return, without their search for like terms.

        That search is most of the cost of a closed form, and here it would find nothing. What is
        left is to sort, for which each distinct factor is ranked once.
        """
        parts = {f: self._power(f) for _, _, factors in terms for f in factors}
        numbers = {(p, q): sp.Rational(p, q) for p, q, _ in terms}
        ranked = sorted({*parts.values(), *numbers.values()}, key=_canonical)
        rank = {expr: k for k, expr in enumerate(ranked)}
        ranks = {factor: rank[expr] for factor, expr in parts.items()}
        number_ranks = {key: [] if key == (1, 1) else [rank[n]] for key, n in numbers.items()}
        constant, singles, products = [], [], []
        for p, q, factors in terms:
            key = number_ranks[p, q] + sorted([ranks[f] for f in factors])
            if not factors:
                constant.append(numbers[p, q])
            elif len(key) == 1:
                singles.append(ranked[key[0]])
            else:
                products.append((len(key), key))
        products.sort()
        built = [_raw(sp.Mul, *[ranked[k] for k in key]) for _, key in products]
        # SymPy orders by class first, so the products stay together.
        order = sorted(singles + built[:1], key=_canonical)
        return _raw(sp.Add, *constant, *(e for t in order for e in (built if t.is_Mul else [t])))

    def ratio(self, above: Sequence[fmpq_mpoly], below: Sequence[fmpq_mpoly]) -> sp.Expr:
        """A product of polynomials over another, in lowest terms. NaN if it divides by zero."""
        if any(factor.is_zero() for factor in below):
            return sp.nan
        if any(factor.is_zero() for factor in above):
            return sp.S.Zero
        above, below = list(above), list(below)
        for i in range(len(above)):
            for j in range(len(below)):
                common = above[i].gcd(below[j])
                above[i], below[j] = above[i] / common, below[j] / common
        factors = []
        for power, group in ((1, above), (-1, below)):
            for factor in group:
                monomial = factor.term_content()
                rest = factor / monomial
                factors += [(part, power) for part in (monomial, rest) if not part.is_one()]
        converted = [(self.expression(factor), power) for factor, power in factors]
        if self._free and len({e for e, _ in converted if e.is_Add}) == len(converted):
            powers = [e if n == 1 else _raw(sp.Pow, e, sp.S.NegativeOne) for e, n in converted]
            return sp.Mul._from_args(sorted(powers, key=_canonical), True)
        return sp.Mul(*(expr**power for expr, power in converted))

    def substituted(self, formula: sp.Expr, values: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
        """A short formula with long values put in.

        SymPy would ask of every term whether it is finite, which takes longer than the algebra.
        """
        if not self._free or any(value.is_number for value in values.values()):
            return formula.xreplace(values)
        if not formula.args:
            return values.get(formula, formula)
        parts = [self.substituted(part, values) for part in formula.args]
        if formula.is_Pow:
            return _raw(sp.Pow, *parts)
        flat = [piece for part in parts for piece in formula.func.make_args(part)]
        numbers = formula.func(*(piece for piece in flat if piece.is_Number))
        rest = sorted((piece for piece in flat if not piece.is_Number), key=_canonical)
        return formula.func._from_args([numbers] * (numbers != formula.identity) + rest, True)


def _is_free(atom: sp.Expr) -> bool:
    """Whether the atom is a symbol s or e^{−s}: products of these never regroup."""
    return bool(atom.is_Symbol or (isinstance(atom, sp.exp) and (-atom.exp).is_Symbol))


def _raw(kind: type[sp.Basic], *arguments: sp.Expr) -> sp.Expr:
    """A node from arguments that are already in canonical form."""
    node = sp.Basic.__new__(kind, *arguments)
    if kind is sp.exp:
        node.nargs = sp.exp.nargs
    else:
        node.is_commutative = True
    return node
