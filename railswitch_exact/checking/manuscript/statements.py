"""Statements about a model: their syntax, and their values as balls and in closed form."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import sympy as sp
from flint import arb

from ... import formulas, limits
from ...balls import to_ball
from ...errors import InputError, quoted, unknown
from ...forms import algebra, compact
from ...forms.compact import Name
from ...model.realization import Realization
from ...numeric.evaluation import ball_moments, ball_quantity, ball_reduction, factors_of

_OPERATOR = re.compile(r"(==|~=|<=|>=|!=|[<>=≤≥≈])")
_SPELLINGS = {"≤": "<=", "≥": ">=", "≈": "~="}
_PRINTED = re.compile(
    r"([-+]?[0-9]*\.?[0-9]*)(?:[eE]([-+]?[0-9]+)|\*10(?:\^|\*\*)\(?([-+]?[0-9]+)\)?)?"
)
_ENERGY = re.compile(r"(?:(?P<gap>DeltaE|Delta_E|dE|ΔE|gap)|E)_?(?P<index>[0-9]{1,5})")


@dataclass(frozen=True)
class Relation:
    """difference == 0, difference >= 0 or difference > 0."""

    difference: sp.Expr
    operator: str
    rounded: bool = False  # Half of a comparison to the digits printed.

    @property
    def names(self) -> list[str]:
        """The results and block entries that it mentions."""
        return sorted(s.name for s in self.difference.atoms(Name) if not _ENERGY.fullmatch(s.name))


def read_statement(text: str, model: Realization) -> list[Relation]:
    """The relations in a statement, which may be a chain such as 1 < x <= 2."""
    if len(text) > limits.FORMULA_LENGTH:
        raise InputError(f"a statement may have at most {limits.FORMULA_LENGTH:,} characters")
    parts = _OPERATOR.split(formulas.normalised(text))
    if not 3 <= len(parts) <= 9:
        raise InputError("a statement needs one to four of ==, ~=, <, <=, > and >=")
    sides = [formulas.parse(part, lambda name: _meaning(name, model)) for part in parts[::2]]
    if any(side.has(sp.I) or (side.is_number and not to_ball(side).is_finite()) for side in sides):
        raise InputError("both sides must be real")
    relations = []
    for k, typed in enumerate(parts[1::2]):
        operator, left, right = _SPELLINGS.get(typed, typed), sides[k], sides[k + 1]
        if operator in ("=", "!="):
            raise InputError(f"{operator} is not a comparison here; use ==, ~=, <, <=, > or >=")
        if operator == "~=":
            slack = _half_unit(parts[2 * k + 2]) or _half_unit(parts[2 * k])
            if slack is None:
                raise InputError(
                    "~= needs a printed decimal, such as 1.2177 or 3.2e-5, on one side"
                )
            relations += [Relation(slack + way * (left - right), ">=", True) for way in (1, -1)]
        else:
            difference = right - left if "<" in operator else left - right
            relations.append(Relation(difference, operator.replace("<", ">")))
    return relations


def _half_unit(text: str) -> sp.Rational | None:
    """Half a unit in the last place of a printed number."""
    match = _PRINTED.fullmatch(text.replace(" ", ""))
    if match is None:
        return None
    places = len(match[1].partition(".")[2])
    return sp.Integer(10) ** (int(match[2] or match[3] or 0) - places) / 2


def _meaning(name: str, model: Realization) -> sp.Expr:
    if name in algebra.QUANTITIES:
        return Name(name)
    if match := _ENERGY.fullmatch(name):
        index, is_gap = int(match["index"]), bool(match["gap"])
        if index > model.switches - is_gap:
            raise InputError(
                f"{quoted(name)} does not exist in a model with {model.switches} switch(es)"
            )
        return Name(f"DeltaE_{index}" if is_gap else f"E_{index}") if index or is_gap else sp.S.Zero
    if (parts := compact.indexed(name)) and parts[0] in ("K", "Q", "T"):
        return Name(
            f"{parts[0]}{model.terminal_index(parts[1]) + 1}_{model.terminal_index(parts[2]) + 1}"
        )
    known = {"pi": sp.pi, "e": sp.E, "mu": model.mu} | model.symbols
    if name not in known:
        raise unknown("name", name, (*algebra.QUANTITIES, "K12", "Q12", "T12", "E_1", "DeltaE_0"))
    return known[name]


def energies(gaps: Any, thresholds: Any) -> dict[sp.Symbol, Any]:
    return {Name(f"DeltaE_{k}"): gap for k, gap in enumerate(gaps)} | {
        Name(f"E_{k}"): threshold for k, threshold in enumerate(thresholds, 1)
    }


def balls(names: list[str], model: Realization, gaps: list[arb]) -> dict[sp.Symbol, arb]:
    """The values of some names, and of the gaps and thresholds, at the current precision."""
    values = energies(gaps, accumulate(gaps))
    if results := [name for name in names if name in algebra.QUANTITIES]:
        factors = factors_of(ball_reduction(model, algebra.network(model), gaps))
        values |= {Name(name): ball_quantity(name, factors) for name in results}
    if entries := [(name, parts) for name in names if (parts := compact.indexed(name))]:
        moments = ball_moments(model.statistics, to_ball(model.mu), gaps)
        for name, (letter, i, j) in entries:
            terms = zip(map(to_ball, algebra.block_weights(model, i, j)), moments, strict=True)
            values[Name(name)] = sum(weight * row["TQK".index(letter)] for weight, row in terms)
    return values


def in_entries(expr: sp.Expr) -> sp.Expr:
    """`expr` with each result written in l11, l12, l21 and l22."""
    rules = {Name(name): value for name, value in compact.FORMULAS.items()}
    return expr.xreplace(rules).xreplace(rules)


def closed_form(relation: Relation, model: Realization) -> sp.Expr:
    """The difference in the model's own symbols; NaN if something in it is undefined."""
    reduced = model.reduced()
    values = {Name(name): reduced.expanded(name) for name in relation.names}
    if sp.nan in values.values():
        return sp.nan
    expr = relation.difference.xreplace(values | energies(model.gaps, model.thresholds))
    return sp.expand_log(expr) if relation.difference.has(sp.log) else expr
