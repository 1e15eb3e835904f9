"""Exact proofs of the sign of an expression in positive symbols and their exponentials.

Take f = Σ p_m(g) e^{−mg}. If f(0) ≥ 0 and f′ + m f ≥ 0 for all g > 0, then f ≥ 0, because f e^{mg}
rises. Each such step lowers the degree of p_m, so after finitely many f is gone, and only the
values at g = 0 are left to check. With several symbols, those are treated in the same way.
"""

from __future__ import annotations

import sympy as sp
from flint import fmpq, fmpq_mpoly

from ...balls import precision, rising
from ...errors import ComputationError, InputError
from ...forms.identities import Field, times

_MOST_STEPS = 40_000
_MOST_TERMS = 30_000
_HIGHEST_DEGREE = 400

Sign = tuple[int, bool]
"""−1, 0 or 1, and whether zero is excluded."""


def proved_sign(expr: sp.Expr) -> Sign | None:
    """The sign that `expr` has wherever it is defined, or None if no proof is found.

    >>> g = sp.Symbol("g", positive=True)
    >>> proved_sign(sp.exp(g) - 1 - g - g**2 / 2)
    (1, True)
    """
    if expr.has(sp.nan, sp.zoo):
        return None
    try:
        prover = _Prover(Field(expr))
        above, below = prover.field.fraction(expr)
        return _product(top, prover.sign(below), True) if (top := prover.sign(above)) else None
    except (ComputationError, InputError, ZeroDivisionError):
        return None


def _product(first: Sign | None, second: Sign | None, divides: bool = False) -> Sign | None:
    if first is None or second is None:
        return None
    return first[0] * second[0], first[1] and (second[1] or divides)


class _Prover:
    def __init__(self, field: Field) -> None:
        self.field, self.steps = field, 0
        self.symbols = [
            atom
            for atom in {**field.variables, **field.decays}
            if atom.is_Symbol and atom.is_positive
        ]

    def sign(self, polynomial: fmpq_mpoly) -> Sign | None:
        if polynomial.is_zero():
            return 0, False
        if len(polynomial) > _MOST_TERMS or polynomial.total_degree() > _HIGHEST_DEGREE:
            return None
        constant, factors = polynomial.factor()
        found: Sign | None = (1 if constant > 0 else -1), True
        for factor, power in factors:
            own = self._irreducible(factor)
            if power % 2 == 0:
                own = 1, bool(own and own[1])
            if (found := _product(found, own)) is None:
                break
        return found

    def _irreducible(self, polynomial: fmpq_mpoly) -> Sign | None:
        degrees = polynomial.degrees()
        root = next((root for root in reversed(self.field.roots) if degrees[root] > 0), None)
        if root is not None:
            return self._with_root(polynomial, root)
        opaque = [a for a, k in self.field.variables.items() if degrees[k] > 0]
        opaque += [key for key in self.field.decays if degrees[self.field.decay_index(key)] > 0]
        if any(atom.free_symbols and atom not in self.symbols for atom in opaque):
            return None
        for way in (1, -1):
            if self._is_positive(way * polynomial, 0):
                return way, True
        return None

    def _with_root(self, polynomial: fmpq_mpoly, root: int) -> Sign | None:
        """The sign of A + B·√(a/b), from those of A, B and A²b − B²a."""
        even, odd, power = self.field.split(polynomial, root)
        top, bottom = self.field.roots[root]
        below = self.sign(bottom)
        radicand = _product(self.sign(top), below, True)
        if radicand is None or radicand[0] < 0:
            return None
        scale = below if power % 2 else (1, True)
        first, second = self.sign(even), self.sign(odd)
        if first and second and first[0] * second[0] >= 0:
            strict = first[1] or (second[1] and radicand[1])
            return _product((first[0] or second[0], strict), scale, True)
        square = times(times(even, even), bottom) - times(times(odd, odd), top)
        larger = _product(self.sign(square), below, True)
        winner = larger and (first if larger[0] > 0 else second if larger[0] < 0 else None)
        return _product((winner[0], larger[1]), scale, True) if winner and larger else None

    def _is_positive(self, f: fmpq_mpoly, level: int) -> bool:
        """Whether f, which is not zero, is positive when the symbols from `level` on are."""
        field = self.field
        if all(c > 0 for c in f.coeffs()) and not any(a.is_number for a in field.variables):
            return True
        if level == len(self.symbols):
            for bits in rising(64, 4096):
                with precision(bits):
                    if not (value := field.ball(f)).contains(0):
                        return bool(value > 0)
            return False
        symbol = self.symbols[level]
        g = field.variables.get(symbol)
        z = field.decay_index(symbol) if symbol in field.decays else None
        origin = {index: value for index, value in ((g, 0), (z, 1)) if index is not None}
        while not f.is_zero():
            self.steps += 1
            if self.steps > _MOST_STEPS:
                raise ComputationError("the proof is too long")
            start = f.subs(origin)
            if not start.is_zero() and not self._is_positive(start, level + 1):
                return False
            rate = 0 * f
            if z is not None:
                rate = (f.degrees()[z] * f - field.context.gen(z) * f.derivative(z)) * fmpq(
                    1, field.decays[symbol]
                )
            f = rate if g is None else rate + f.derivative(g)
        return True
