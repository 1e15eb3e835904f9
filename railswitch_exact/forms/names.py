"""The names that a formula in the quantities may use, and what each stands for."""

from __future__ import annotations

import re

import sympy as sp

from ..algebra.quantities import QUANTITIES, unknown_quantity
from ..errors import InputError, quoted
from ..model.realization import Realization
from ..reading import formulas
from ..reading.values import exact
from ..typeset.notation import Name
from .compact import indexed, label

ENERGY = re.compile(r"(?:(?P<gap>DeltaE|Delta_E|dE|ΔE|gap)|E)_?(?P<index>[0-9]{1,5})")
OTHERS = ("K12", "Q12", "T12", "E_1", "DeltaE_0")


def meaning(name: str, model: Realization) -> sp.Expr | None:
    """A `Name` for a quantity, an entry of a block or an energy; else a constant or a symbol."""
    if name in QUANTITIES:
        return Name(name)
    if match := ENERGY.fullmatch(name):
        index, is_gap = int(match["index"]), bool(match["gap"])
        if index > model.switches - is_gap:
            raise InputError(
                f"{quoted(name)} does not exist in a model with {model.switches} switch(es)"
            )
        if index == 0 and model.lowest.is_infinite:
            raise InputError(f"{quoted(name)} is infinite in a model with no lowest energy")
        return (
            Name(f"DeltaE_{index}" if is_gap else f"E_{index}") if index or is_gap else model.lowest
        )
    if (parts := indexed(name)) and parts[0] in ("K", "Q", "T"):
        for terminal in parts[1:]:
            model.terminal_index(terminal)
        return Name(label(*parts))
    return ({"pi": sp.pi, "e": sp.E, "mu": model.mu} | model.symbols).get(name)


def read_formula(formula: str | sp.Expr, model: Realization) -> sp.Expr:
    """A formula as text, or in SymPy symbols that have the right names."""

    def lookup(name: str) -> sp.Expr:
        if (value := meaning(name, model)) is None:
            raise unknown_quantity(name, (*QUANTITIES, *OTHERS, *model.symbols))
        return value

    if isinstance(formula, sp.Expr) and not formula.is_Matrix:
        return exact(formula).xreplace({s: lookup(s.name) for s in formula.free_symbols})
    if not isinstance(formula, str):
        raise InputError(f"a formula is text such as 'x - 1', not {quoted(formula)}")
    return formulas.parse(formula, lookup)


def with_energies(formula: sp.Expr, model: Realization) -> sp.Expr:
    """With the model's own gaps and thresholds in place of their names."""
    values = {Name(f"E_{k}"): edge for k, edge in enumerate(model.thresholds, 1)}
    return formula.xreplace(values | {Name(f"DeltaE_{k}"): g for k, g in enumerate(model.gaps)})
