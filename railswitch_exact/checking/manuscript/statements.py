"""Statements about a model, read as conditions on signs."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import sympy as sp

from ... import limits
from ...algebra.quantities import QUANTITIES
from ...balls import estimate
from ...errors import InputError, unknown
from ...forms import special
from ...forms.names import ENERGY, OTHERS, meaning
from ...forms.signs import NEGATIVE, POSITIVE, ZERO, Signs
from ...model.realization import Realization
from ...reading import formulas, syntax
from ...reading.formulas import Formula, Role
from ...typeset.notation import Name

_OPERATOR = re.compile(r"(==|~=|<=|>=|!=|[<>=≤≥≈])")
_SPELLINGS = {"≤": "<=", "≥": ">=", "≈": "~="}
_COMPARISONS = {"==": ZERO, ">": POSITIVE, ">=": POSITIVE | ZERO}
_DEMANDS = {
    Role.DIVISOR: POSITIVE | NEGATIVE,
    Role.RADICAND: POSITIVE | ZERO,
    Role.LOGARITHM: POSITIVE,
    Role.BASE: POSITIVE,
}
_ALWAYS_DEFINED = ("l11", "l12", "l21", "l22", "D", "conductance")


class Condition(NamedTuple):
    """`expr` has one of the signs `allowed`. A guard has a `role`, and a link has none."""

    expr: sp.Expr
    allowed: Signs
    role: Role | None = None


@dataclass(frozen=True)
class Statement:
    guards: tuple[Condition, ...]  # Those inside others come first.
    links: tuple[Condition, ...]
    rounded: bool = False  # It compares to the digits printed.

    @property
    def expressions(self) -> list[sp.Expr]:
        return [condition.expr for condition in (*self.guards, *self.links)]

    def only(self, conditions: tuple[Condition, ...]) -> Statement:
        guards = tuple(c for c in conditions if c.role)
        return Statement(guards, tuple(c for c in conditions if not c.role), self.rounded)


def results_in(expr: sp.Basic) -> tuple[str, ...]:
    return tuple(sorted(s.name for s in expr.atoms(Name) if not ENERGY.fullmatch(s.name)))


def read_statement(text: str, model: Realization) -> Statement:
    """A comparison, or a chain such as 1 < x <= 2."""
    if len(text) > limits.FORMULA_LENGTH:
        raise InputError(f"a statement may have at most {limits.FORMULA_LENGTH:,} characters")
    parts = _OPERATOR.split(syntax.normalised(text))
    if not 3 <= len(parts) <= 9:
        raise InputError("a statement needs one to four of ==, ~=, <, <=, > and >=")
    guards: list[Condition] = []

    def lookup(name: str) -> sp.Expr:
        if name in QUANTITIES and name not in _ALWAYS_DEFINED:
            # Every other denominator vanishes just when l22 does: when nothing is conducted.
            divisor = Name("l12" if name == "x" else "l22")
            guards.append(Condition(divisor, _DEMANDS[Role.DIVISOR], Role.DIVISOR))
        if (value := meaning(name, model)) is None:
            raise unknown("name", name, (*QUANTITIES, *OTHERS))
        return value

    functions = {**formulas.FUNCTIONS, "log": logarithm, "ln": logarithm}
    sides = [formulas.read(part, lookup, functions) for part in parts[::2]]
    guards += [Condition(e, _DEMANDS[role], role) for side in sides for e, role in side.demands]
    negative = any(
        g.expr.is_number and -1 not in g.allowed and estimate(g.expr) < 0
        for g in guards
        if g.role is not Role.BASE
    )
    if negative or any(side.value.has(sp.I) for side in sides):
        raise InputError("both sides must be real")
    operators = [_SPELLINGS.get(typed, typed) for typed in parts[1::2]]
    links = [
        link
        for operator, pair in zip(operators, pairwise(sides), strict=True)
        for link in _links(operator, *pair)
    ]
    return Statement(tuple(dict.fromkeys(guards)), tuple(links), "~=" in operators)


def logarithm(argument: sp.Expr) -> sp.Expr:
    """SymPy asks `evalf` for the signs of numbers, and its own log(1 + e^{−100}) answers 0."""
    return special.log(argument) if argument.is_number else sp.log(argument)


def _links(operator: str, left: Formula, right: Formula) -> list[Condition]:
    difference = right.value - left.value if "<" in operator else left.value - right.value
    if operator in ("=", "!="):
        raise InputError(f"{operator} is not a comparison here; use ==, ~=, <, <=, > or >=")
    if operator != "~=":
        return [Condition(difference, _COMPARISONS[operator.replace("<", ">")])]
    place = left.last_place if right.last_place is None else right.last_place
    if place is None:
        raise InputError("~= needs a printed decimal, such as 1.2177 or 3.2e-5, on one side")
    slack = sp.Integer(10) ** place / 2
    return [Condition(slack + way * difference, _COMPARISONS[">="]) for way in (1, -1)]
