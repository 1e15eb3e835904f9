"""Polynomials written as a physicist would: collected by exponential, each coefficient factored."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from .. import limits
from ..balls import to_rational
from . import sizes
from .nodes import Builder

Powers = tuple[int, ...]
_FACTORED_TERMS, _FACTORED_DEGREE = 400, 40


class Product(NamedTuple):
    number: fmpq
    factors: Counter[sp.Expr]


class Collector:
    """Writes polynomials whose variables stand for `atoms`.

    The `energies` among them are in rising order. A factor is written in their differences where
    that is shorter, or with `differences` always. More than the bytes `allowed` is refused.
    """

    def __init__(
        self,
        atoms: Sequence[sp.Expr],
        energies: Sequence[sp.Expr] = (),
        allowed: float = limits.EXPANSION_BYTES,
        differences: bool = False,
    ) -> None:
        self.atoms, self.allowed, self.differences = list(atoms), allowed, differences
        others = [(k, atom) for k, atom in enumerate(atoms) if atom not in energies]
        exponents = {k: a.as_base_exp()[1] for k, a in others if a.as_base_exp()[0] is sp.E}
        self._special = [k for k, a in others if k not in exponents and _is_special(a)]
        self._plain = [k for k in range(len(atoms)) if k not in (*exponents, *self._special)]
        self._plain.sort(key=lambda k: getattr(atoms[k], "name", ""))  # As SymPy prints them.
        self._variables = [atoms[k] for k in self._plain]
        self._energies = [self._variables.index(energy) for energy in energies]
        self._context = fmpq_mpoly_ctx.get(("v", max(len(self._plain), 1)), "lex")
        # An exponential is e^{−v·basis/unit}, with v a vector of integers.
        rates = {k: (-exponent).as_coefficients_dict() for k, exponent in exponents.items()}
        self._basis = list({term: None for rate in rates.values() for term in rate})
        self._unit = math.lcm(*(c.q for rate in rates.values() for c in rate.values()))
        self._rates = {
            k: [(self._basis.index(term), int(c * self._unit)) for term, c in rate.items()]
            for k, rate in rates.items()
        }
        is_free = all(term.is_Symbol for term in self._basis) and not self._special
        linear = (t.as_coeff_Mul()[1] for atom in self._variables for t in sp.Add.make_args(atom))
        self.builder = Builder(is_free and all(term.is_Symbol for term in linear))
        self._written: dict[str, Product] = {}
        self._known: dict[object, sp.Expr] = {}

    def ratio(self, above: Sequence[fmpq_mpoly], below: Sequence[fmpq_mpoly] = ()) -> sp.Expr:
        """A product of polynomials over another, in lowest terms. NaN if it divides by zero."""
        above, below = list(above), list(below)
        if all(above) and all(below):
            for i in range(len(above)):
                for j in range(len(below)):
                    if not (common := above[i].gcd(below[j])).is_one():
                        above[i], below[j] = above[i] / common, below[j] / common
        number, factors, rate = fmpq(1), Counter[sp.Expr](), [0] * len(self._basis)
        for way, polynomial in [*((-1, p) for p in below), *((1, p) for p in above)]:
            if (found := self._collected(polynomial)) is None:
                return sp.nan if way < 0 else sp.S.Zero
            product, least = found
            number *= product.number**way
            factors.update({factor: way * power for factor, power in product.factors.items()})
            rate = [a + way * b for a, b in zip(rate, least, strict=True)]
        return self._expression(self._decaying(Product(number, factors), tuple(rate)))

    def _collected(self, polynomial: fmpq_mpoly) -> tuple[Product, Powers] | None:
        """The polynomial, and the rate of the exponential taken out of it. None if it is 0."""
        # While it is converted, a term has a Python object for each of its exponents.
        sizes.require(len(polynomial) * (600 + 40 * len(self.atoms)), self.allowed)
        tables: dict[Powers, dict[Powers, dict[Powers, fmpq]]] = defaultdict(dict)
        for powers, number in zip(polynomial.monoms(), polynomial.coeffs(), strict=True):
            rate = [0] * len(self._basis)
            for k, vector in self._rates.items():
                if powers[k]:
                    for place, value in vector:
                        rate[place] += int(powers[k]) * value
            table = tables[tuple(rate)].setdefault(tuple([powers[k] for k in self._special]), {})
            key = tuple([powers[k] for k in self._plain]) or (0,)
            table[key] = table[key] + number if key in table else number
        groups = {}
        for vector_of_rates in sorted(tables, key=sum):
            parts = [
                self._factored(coefficient, special)
                for special, table in tables[vector_of_rates].items()
                if (coefficient := self._context.from_dict(table))
            ]
            if parts:
                groups[vector_of_rates] = self._gathered(parts)
        if not groups:
            return None
        least = tuple(map(min, zip(*groups, strict=True)))
        terms = [
            self._decaying(group, tuple([a - b for a, b in zip(own, least, strict=True)]))
            for own, group in groups.items()
        ]
        return self._gathered(terms), least

    def _decaying(self, product: Product, rate: Powers) -> Product:
        if any(rate):
            if rate not in self._known:
                self._known[rate] = self.builder.exp(
                    self.builder.add(
                        self.builder.mul([sp.Rational(-value, self._unit), term])
                        for value, term in zip(rate, self._basis, strict=True)
                        if value
                    )
                )
            product.factors[self._known[rate]] += 1
        return product

    def _gathered(self, terms: list[Product]) -> Product:
        """A sum, with what its terms share taken out, and with the sign that most of them have."""
        if len(terms) == 1:
            return terms[0]
        common, number = terms[0].factors.copy(), fmpq(0)
        for term in terms:
            common &= term.factors if common else common
            number = number.gcd(term.number)
        number *= _majority([term.number for term in terms])
        rest = (Product(n / number, f - common if common else f) for n, f in terms)
        common[self.builder.add(list(map(self._expression, rest)))] += 1
        return Product(number, common)

    def _expression(self, product: Product) -> sp.Expr:
        powers = [self.builder.power(f, power) for f, power in product.factors.items() if power]
        return self.builder.mul(_scaled(product.number, powers))

    def _factored(self, coefficient: fmpq_mpoly, special: Powers) -> Product:
        monomial = coefficient.term_content()
        pairs = zip((*self._special, *self._plain), (*special, *monomial.degrees()), strict=False)
        factors = Counter({self.atoms[k]: int(power) for k, power in pairs if power})
        number = coefficient.leading_coefficient()
        if len(coefficient) > 1:
            rest = self._monic(coefficient / (number * monomial))
            number *= rest.number
            factors.update(rest.factors)
        return Product(number, factors)

    def _monic(self, polynomial: fmpq_mpoly) -> Product:
        if (name := str(polynomial)) not in self._written:
            size, degree = len(polynomial), polynomial.total_degree()
            is_small = size <= _FACTORED_TERMS and degree <= _FACTORED_DEGREE
            number, parts = polynomial.factor() if is_small else (fmpq(1), [(polynomial, 1)])
            factors = Counter[sp.Expr]()
            for part, power in parts:
                way, written = self._factor(part)
                number *= way**power
                factors[written] += power
            self._written[name] = Product(number, factors)
        return self._written[name]

    def _factor(self, polynomial: fmpq_mpoly) -> tuple[int, sp.Expr]:
        """A sign and an expression for a polynomial in the plain atoms."""
        degrees, variables = polynomial.degrees(), self._variables
        used = [k for k in self._energies if degrees[k] > 0]
        # Plain symbols give way only if the factor depends on their differences alone.
        are_sums = self.differences or not all(variables[k].is_Symbol for k in used)
        if len(used) > 1 and (are_sums or not sum(map(polynomial.derivative, used))):
            images, steps = list(self._context.gens()), list(variables)
            for k, total in zip(used, accumulate([images[k] for k in used]), strict=True):
                images[k] = total
            for a, b in pairwise(used):
                if (b, "less", a) not in self._known:
                    lower = self.builder.mul([sp.S.NegativeOne, variables[a]])
                    add = sp.Add if are_sums else lambda *terms: self.builder.add(terms)
                    self._known[b, "less", a] = add(variables[b], lower)
                steps[b] = self._known[b, "less", a]
            other = polynomial.compose(*images)
            if self.differences or _length(other, steps) <= _length(polynomial, variables):
                polynomial, variables = other, steps
        numbers = polynomial.coeffs()
        way, terms = _majority(numbers[:1] if variables is self._variables else numbers), []
        for powers, number in zip(polynomial.monoms(), numbers, strict=True):
            parts = [self._power(v, int(k)) for v, k in zip(variables, powers, strict=False) if k]
            terms.append(self.builder.mul(_scaled(way * number, parts)))
        # A sum that stands alone loses its brackets, and may then meet a like term.
        can_combine = len(terms) > 1 and any(term.is_Add for term in terms)
        return way, sp.Add(*terms) if can_combine else self.builder.add(terms)

    def _power(self, base: sp.Expr, exponent: int) -> sp.Expr:
        if (base, exponent) not in self._known:
            self._known[base, exponent] = self.builder.power(base, exponent)
        return self._known[base, exponent]


def _scaled(number: fmpq, factors: list[sp.Expr]) -> list[sp.Expr]:
    return factors if number == 1 else [to_rational(number), *factors]


def _is_special(atom: sp.Expr) -> bool:
    """Whether it is an occupation or one of its integrals, by which terms are collected too."""
    return bool(atom.has(sp.exp, sp.log, sp.polylog, sp.lowergamma))


def _majority(numbers: Sequence[fmpq]) -> int:
    """The sign of most of the numbers, or of the first if they tie."""
    votes = 2 * sum(number > 0 for number in numbers) - len(numbers)
    return 1 if (votes or numbers[0]) > 0 else -1


def _length(polynomial: fmpq_mpoly, variables: Sequence[sp.Expr]) -> int:
    """About how many operations it takes to write."""
    costs = [len(variable.args) or 1 for variable in variables]
    pairs = (pair for powers in polynomial.monoms() for pair in zip(costs, powers, strict=False))
    numbers = sum(abs(number) != 1 for number in polynomial.coeffs())
    return numbers + sum(cost + (power > 1) for cost, power in pairs if power)
