"""Between SymPy expressions and python-flint's polynomials, in which all the algebra is done."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial, reduce

import sympy as sp
from flint import fmpq_mpoly, fmpq_mpoly_ctx

from .. import limits
from ..balls import rational
from . import sizes
from .collecting import Collector


class Ring:
    """Polynomials in whatever parts of `expressions` are not sums, products or whole powers.

    So each E_k and each e^{−E_k} is a variable. The rising energies in `whole` are never taken
    apart. What would take more than the bytes `allowed` is refused.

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
        kept = list(dict.fromkeys(energy for energy in whole if not energy.is_Rational))
        self._places = {atom: k for k, atom in enumerate(kept)}
        for expr in expressions:
            self._collect(expr)
        self.atoms = list(self._places)
        self.context = fmpq_mpoly_ctx.get(("v", max(len(self.atoms), 1)), "lex")
        self.one = self.context.constant(1)
        self.collector = Collector(self.atoms, kept, allowed)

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
        return self.collector.ratio([polynomial])
