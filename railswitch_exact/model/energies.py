"""Thresholds and gaps: their symbols, and the checks on those that a user gives."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import sympy as sp

from .. import limits
from ..balls import rational
from ..errors import InputError, quoted
from ..kinds import Numbers
from ..reading.values import listed, real, sign


def threshold_symbols(count: int) -> tuple[sp.Symbol, ...]:
    # No assumptions, so that these equal the symbols that `subs("E_1", ...)` and `sympify` make.
    return tuple(sp.Symbol(f"E_{k}") for k in range(1, count + 1))


def gap_symbols(count: int) -> tuple[sp.Symbol, ...]:
    return tuple(sp.Symbol(f"DeltaE_{k}") for k in range(count))


def read_energies(
    switches: int, thresholds: Numbers | None, gaps: Numbers | None, lowest: sp.Expr
) -> dict[str, object]:
    if thresholds is not None and gaps is not None:
        raise InputError("give gaps or thresholds, not both")
    if thresholds is None and gaps is None:
        return {"_kind": "thresholds", "thresholds": threshold_symbols(switches)}
    if gaps is not None and switches and lowest.is_infinite:
        raise InputError("with no lowest energy the first gap is infinite; give thresholds")
    kind, typed = ("thresholds", thresholds) if gaps is None else ("gaps", gaps)
    items = listed(kind, typed)
    if items and (isinstance(items[0], list | tuple) or getattr(typed, "ndim", 1) > 1):
        raise InputError(f"a model has one list of {kind}; evaluate_many takes an array of points")
    if len(items) != switches:
        extra = isinstance(typed, str) and len(items) > switches and "." not in typed
        hint = "; if that is a decimal comma, write a point" if extra and "," in str(typed) else ""
        raise InputError(
            f"a sequence of {switches + 1} windows needs {switches} {kind}, not {len(items)}{hint}"
        )
    name = f"a {kind[:-1]}"
    values = tuple([real(name, item) for item in items])
    if gaps is None:
        check_order(values, "threshold", lowest)
    else:
        for k, gap in enumerate(values):
            if sign(gap) == -1:
                raise InputError(f"the gap ΔE_{k} = {quoted(items[k])} is negative")
    return {"_kind": kind, kind: values}


def check_order(values: Sequence[sp.Expr], name: str, lowest: sp.Expr) -> None:
    if all(value.is_Rational for value in (lowest, *values)):  # A long grid is checked quickly.
        steps = (rational(b) - rational(a) for a, b in pairwise((lowest, *values)))
        if all(1e-300 < float(step) < limits.LARGEST_ENERGY for step in steps):
            return
    previous = last_number = lowest
    for place, value in enumerate(values, 1):
        for lower in (previous,) if previous is last_number else (previous, last_number):
            if lower is sp.S.NegativeInfinity or sign(real("a gap", value - lower)) != -1:
                continue
            if lower is not lowest and (lowest.is_infinite or sign(value - lowest) != -1):
                raise InputError(f"{name} {place} is below an earlier one; they must be in order")
            raise InputError(
                f"{name} {place} is {'negative' if lowest == 0 else 'too low'}; energies start at "
                f"{lowest}. Give lowest (--lowest) a number or, with Fermi statistics, -inf"
            )
        previous = value
        last_number = last_number if value.free_symbols else value
