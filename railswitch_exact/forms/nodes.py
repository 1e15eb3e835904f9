"""SymPy's sums and products, built without its search for like terms.

That search is most of the cost of a closed form. Where it would find nothing, all that is left of
the constructors is to sort.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

import sympy as sp
from sympy.core.basic import ordering_of_classes

Key = tuple[object, ...]


class Builder:
    """With `raw`, the caller promises that no two terms, and no two factors, can combine."""

    def __init__(self, raw: bool) -> None:
        self.raw = raw
        self._keys: dict[int, tuple[Key, sp.Basic]] = {}

    def add(self, terms: Iterable[sp.Expr]) -> sp.Expr:
        return self._flat(sp.Add, list(terms))

    def mul(self, factors: Iterable[sp.Expr]) -> sp.Expr:
        return self._flat(sp.Mul, list(factors))

    def power(self, base: sp.Expr, exponent: int | sp.Rational) -> sp.Expr:
        if exponent == 1 or not (self.raw and (base.is_Symbol or base.is_Add)):
            return base if exponent == 1 else base**exponent
        return _node(sp.Pow, base, sp.S(exponent))

    def exp(self, exponent: sp.Expr) -> sp.Expr:
        return _node(sp.exp, exponent) if self.raw and not exponent.is_Number else sp.exp(exponent)

    def substituted(self, formula: sp.Expr, values: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
        """A short formula with long values put in.

        SymPy would ask of every term whether it is finite, which takes longer than the algebra.
        """
        if not self.raw or any(value.is_number for value in values.values()):
            return formula.xreplace(values)
        if not formula.args:
            return values.get(formula, formula)
        parts = [self.substituted(part, values) for part in formula.args]
        return _node(sp.Pow, *parts) if formula.is_Pow else self._flat(formula.func, parts)

    def _flat(self, kind: type[sp.Expr], parts: list[sp.Expr]) -> sp.Expr:
        if len(parts) == 1:
            return parts[0]
        if not self.raw:
            return kind(*parts)
        number, rest = kind.identity, []
        for part in parts:
            for piece in part.args if type(part) is kind else (part,):
                if piece.is_Number:
                    number = piece if number is kind.identity else kind(number, piece)
                else:
                    rest.append(piece)
        if number is kind.identity and len(rest) == 1:
            return rest[0]
        if not rest:
            return number
        if kind is sp.Mul and len(rest) == 1 and rest[0].is_Add:  # SymPy multiplies this out.
            return self.add([self.mul([number, term]) for term in rest[0].args])
        rest.sort(key=self._key)
        return _node(kind, *rest) if number is kind.identity else _node(kind, number, *rest)

    def _key(self, expr: sp.Basic) -> Key:
        """It sorts as `Basic.compare` does, and is worked out once for each node."""
        if expr.is_Rational:
            return _rank(type(expr).__name__), 2, (expr.p, expr.q)
        if (known := self._keys.get(id(expr))) is None:
            content = tuple(map(self._key, expr.args)) or expr._hashable_content()
            known = self._keys[id(expr)] = (_rank(type(expr).__name__), len(content), content), expr
        return known[0]


@cache
def _rank(name: str) -> tuple[int, str]:
    names = [*ordering_of_classes, name]
    return names.index(name), name


def _node(kind: type[sp.Basic], *arguments: sp.Expr) -> sp.Expr:
    node = sp.Basic.__new__(kind, *arguments)
    if kind is sp.exp:
        node.nargs = sp.exp.nargs
    else:
        node.is_commutative = True
    return node
