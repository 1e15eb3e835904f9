"""Statements about a model, read as conditions on signs."""

from __future__ import annotations

import re
from collections.abc import Mapping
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
from ...forms.signs import ANY, NEGATIVE, POSITIVE, ZERO, Signs, of_ball
from ...model.realization import Realization
from ...reading import formulas, syntax
from ...reading.formulas import Formula, Role
from ...typeset.notation import Name
from .constants import CALLS, EXPONENTS, INFINITIES, Constant, read_constant

_OPERATOR = re.compile(r"(==|~=|<=|>=|!=|[<>=≤≥≈])")
_SPELLINGS = {"≤": "<=", "≥": ">=", "≈": "~=", "=": "=="}
_COMPARISONS = {"==": ZERO, ">": POSITIVE, ">=": POSITIVE | ZERO}
_DEMANDS = {
    Role.DIVISOR: POSITIVE | NEGATIVE,
    Role.RADICAND: POSITIVE | ZERO,
    Role.LOGARITHM: POSITIVE,
    Role.DILOGARITHM: POSITIVE | ZERO,
    Role.BASE: POSITIVE,
}
_ALWAYS_DEFINED = ("l11", "l12", "l21", "l22", "D", "conductance")
# Where one of these is named, the quantities that are measured in it stand for themselves.
_UNITS = {
    name: (sp.Dummy(name, positive=True), powers)
    for name, powers in (
        ("eta_C", {"eta_max": 1, "eta_max_power": 1}),
        ("cop_C", {"cop": 1}),
        ("delta_beta", {"max_power": 2}),
    )
}


class Abs(sp.Abs):
    """|u|, left as it is. SymPy's own takes a name for complex, and guesses signs by `evalf`."""

    @classmethod
    def eval(cls, argument: sp.Expr) -> sp.Expr | None:
        found = of_ball(estimate(argument)) if argument.is_number else ANY
        return min(found) * argument if len(found) == 1 else None

    def _eval_power(self, _: sp.Expr) -> None:
        return None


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
    constants: tuple[Constant, ...] = ()
    text: str = ""

    @property
    def expressions(self) -> list[sp.Expr]:
        return [condition.expr for condition in (*self.guards, *self.links)]

    def at(self, values: Mapping[sp.Symbol, sp.Expr]) -> Statement:
        conditions = (*self.guards, *self.links)
        return self.only(tuple(c._replace(expr=c.expr.xreplace(values)) for c in conditions))

    def only(self, conditions: tuple[Condition, ...]) -> Statement:
        guards = tuple(c for c in conditions if c.role)
        return Statement(guards, tuple(c for c in conditions if not c.role), self.rounded)


def results_in(expr: sp.Basic) -> tuple[str, ...]:
    return tuple(sorted(s.name for s in expr.atoms(Name) if not ENERGY.fullmatch(s.name)))


def read_statement(
    text: str, model: Realization, known: Mapping[Constant, sp.Expr] | None = None
) -> Statement:
    """A comparison, a chain such as 1 < x <= 2, or several with "and" between them.

    A constant that is not `known` stays in it as a name.
    """
    if len(text) > limits.STATEMENT_LENGTH:
        raise InputError(f"a statement may have at most {limits.STATEMENT_LENGTH:,} characters")
    reader = Reader(model, known or {})
    chains = [_OPERATOR.split(part) for part in re.split(r"\band\b", syntax.normalised(text))]
    links = [link for chain in chains for link in reader.chain(chain)]
    statement = Statement(
        tuple(dict.fromkeys(reader.guards)),
        tuple(links),
        any(_SPELLINGS.get(part, part) == "~=" for chain in chains for part in chain),
        tuple(reader.constants),
        text,
    )
    extremes = {Name(str(c)) for c in statement.constants if c.kind in ("max", "min")}
    fixed = {Name(str(constant)) for constant in statement.constants}
    names = sp.Tuple(*statement.expressions).free_symbols
    if names & extremes and names - fixed:
        raise InputError(f"{min(map(str, extremes))} can be compared only with numbers")
    return statement


class Reader:
    """It gathers the guards and the constants of all that it reads."""

    def __init__(self, model: Realization, known: Mapping[Constant, sp.Expr]) -> None:
        self.model, self.known = model, known
        self.guards: list[Condition] = []
        self.constants: dict[Constant, None] = {}
        self.quantities: set[str] = set()
        self._units: set[str] = set()

    def chain(self, parts: list[str]) -> list[Condition]:
        if not 3 <= len(parts) <= 17:
            raise InputError("a statement needs one to eight of =, ~=, <, <=, > and >=")
        first = len(self.guards)
        self._units = {*re.findall(r"\w+", " ".join(parts))} & {*_UNITS} - {*self.model.symbols}
        sides = [self._side(part.strip()) for part in parts[::2]]
        if any(side.value.has(sp.I) for side in sides):
            raise InputError("both sides must be real")
        links = []
        for typed, texts, pair in zip(
            parts[1::2], pairwise(parts[::2]), pairwise(sides), strict=True
        ):
            ends = [text.strip().lstrip("+-") in INFINITIES for text in texts]
            if any(ends) and not any(word in "".join(texts) for word in CALLS):
                raise InputError("only a limit or max(x) can be compared with infinity")
            links += _links(_SPELLINGS.get(typed, typed), *pair)
        self.guards[first:] = map(self._without_units, self.guards[first:])
        return list(map(self._without_units, links))

    def _side(self, text: str) -> Formula:
        """A side that is infinite is so as a whole."""
        way, tree = 1, syntax.tree(text, CALLS)
        if isinstance(tree, syntax.Negative):
            way, tree = -1, tree.operand
        if isinstance(tree, syntax.Word) and (value := self._meaning(tree.name)).is_infinite:
            return Formula(way * value, (), None)
        return self.formula(text)

    def formula(self, text: str) -> Formula:
        def lookup(name: str) -> sp.Expr:
            if (value := self._meaning(name)).is_infinite:
                raise InputError(f"{name} is infinite, so it can only stand alone as a side")
            return value

        found = formulas.read(text, lookup, _FUNCTIONS, CALLS)
        for expr, role in found.demands:
            if role not in (Role.DIVISOR, Role.BASE) and expr.is_number and estimate(expr) < 0:
                raise InputError("both sides must be real")
            self.guards.append(Condition(expr, _DEMANDS[role], role))
        return found

    def _meaning(self, name: str) -> sp.Expr:
        if constant := read_constant(name, self.model):
            self.constants[constant] = None
            return self.known.get(constant, Name(str(constant)))
        if name in self._units:
            return _UNITS[name][0]
        if name in QUANTITIES:
            self.quantities.add(name)
        if name in QUANTITIES and name not in _ALWAYS_DEFINED:
            # Every other denominator vanishes just when l22 does: when nothing is conducted.
            divisor = Name("l12" if name == "x" else "l22")
            self.guards.append(Condition(divisor, _DEMANDS[Role.DIVISOR], Role.DIVISOR))
        if (value := meaning(name, self.model)) is None and name not in INFINITIES:
            raise unknown("name", name, (*QUANTITIES, *OTHERS, *EXPONENTS))
        for unit, powers in map(_UNITS.__getitem__, self._units):
            value = value * unit ** powers[name] if name in powers else value
        return sp.oo if value is None else value

    def _without_units(self, condition: Condition) -> Condition:
        for name in self._units:
            unit = _UNITS[name][0]
            power = sp.factor_terms(condition.expr).as_independent(unit, as_Add=False)[1]
            if power != 1 and power.as_base_exp()[0] != unit:
                raise InputError(f"it depends on the value of {name}, which is only a unit here")
            condition = condition._replace(expr=condition.expr.xreplace({unit: sp.S.One}))
        return condition


def logarithm(argument: sp.Expr) -> sp.Expr:
    """SymPy asks `evalf` for the signs of numbers, and its own log(1 + e^{−100}) answers 0."""
    return special.log(argument) if argument.is_number else sp.log(argument)


_FUNCTIONS = {**formulas.FUNCTIONS, "log": logarithm, "ln": logarithm, "abs": Abs}
_FUNCTIONS |= {"Li2": lambda argument: special.polylog(2, argument)}


def _links(operator: str, left: Formula, right: Formula) -> list[Condition]:
    first, second = left.value, right.value
    if is_infinite := first.is_infinite or second.is_infinite:
        first, second = (sp.sign(v) if v.is_infinite else sp.S.Zero for v in (first, second))
    difference = second - first if "<" in operator else first - second
    if operator == "!=":
        raise InputError("!= is not a comparison here; use =, ~=, <, <=, > or >=")
    if operator == "~=" and is_infinite:
        operator = "=="
    if operator != "~=":
        return [Condition(difference, _COMPARISONS[operator.replace("<", ">")])]
    place = left.last_place if right.last_place is None else right.last_place
    if place is None:
        raise InputError("~= needs a printed decimal, such as 1.2177 or 3.2e-5, on one side")
    slack = sp.Integer(10) ** place / 2
    return [Condition(slack + way * difference, _COMPARISONS[">="]) for way in (1, -1)]
