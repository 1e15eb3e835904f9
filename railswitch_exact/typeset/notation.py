"""What LaTeX and plain text share: the names of definitions, and the order of terms."""

from __future__ import annotations

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter


class Name(sp.Symbol):
    """The name of a definition. It never equals a symbol of the user's."""

    __slots__ = ()


def in_order(terms: list[sp.Expr]) -> list[sp.Expr]:
    """SymPy's order, except that a series rises, 1 + A/N stays so, and a − b is not −b + a."""
    if rest := next((term for term in terms if term.is_Order), None):
        symbol, point = rest.variables[0], rest.point[0]
        base, way = (symbol, -1) if point.is_infinite else (symbol - point, 1)
        powers = {term: way * term.as_powers_dict()[base] for term in terms if term is not rest}
        is_numeric = all(sp.S(power).is_number for power in powers.values())
        return [*(sorted(powers, key=powers.__getitem__) if is_numeric else powers), rest]
    if len(terms) == 2 and terms[1] == 1 and terms[0].is_Mul and terms[0].has(sp.Add):
        return terms[::-1]
    positive = [term for term in terms if not term.as_coeff_Mul()[0].is_negative]
    # The paper's own definitions, in named blocks and moments, keep their order.
    is_definition = terms[0].has(AppliedUndef) or len(terms[0].atoms(Name)) > 1
    if positive and positive[0] is not terms[0] and not is_definition:
        return [positive[0], *(term for term in terms if term is not positive[0])]
    return terms


class _Plain(StrPrinter):
    def _as_ordered_terms(self, expr: sp.Add, order: str | None = None) -> list[sp.Expr]:
        return in_order(super()._as_ordered_terms(expr, order))


def plain(expr: sp.Basic | list[list[sp.Expr]]) -> str:
    """As `str`, in that order."""
    return str(_Plain().doprint(expr))
