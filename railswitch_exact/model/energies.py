"""Thresholds and gaps: their symbols, and the checks on those that a user gives."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from ..errors import InputError, quoted
from ..kinds import Numbers
from ..reading.values import listed, real, sign


def threshold_symbols(count: int) -> tuple[sp.Symbol, ...]:
    # No assumptions, so that these equal the symbols that `subs("E_1", ...)` and `sympify` make.
    return tuple(sp.Symbol(f"E_{k}") for k in range(1, count + 1))


def gap_symbols(count: int) -> tuple[sp.Symbol, ...]:
    return tuple(sp.Symbol(f"DeltaE_{k}") for k in range(count))


def read_energies(
    switches: int, thresholds: Numbers | None, gaps: Numbers | None
) -> dict[str, object]:
    if thresholds is not None and gaps is not None:
        raise InputError("give gaps or thresholds, not both")
    if thresholds is None and gaps is None:
        return {"_kind": "thresholds", "thresholds": threshold_symbols(switches)}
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
        check_order(values, "threshold")
    else:
        for k, gap in enumerate(values):
            if sign(gap) == -1:
                raise InputError(f"the gap ΔE_{k} = {quoted(items[k])} is negative")
    return {"_kind": kind, kind: values}


def check_order(values: Sequence[sp.Expr], name: str) -> None:
    previous = last_number = sp.S.Zero
    for place, value in enumerate(values, 1):
        if sign(value) == -1:
            raise InputError(f"{name} {place} is negative; energies start at 0")
        for lower in {previous, last_number}:
            if sign(real("a gap", value - lower)) == -1:
                raise InputError(f"{name} {place} is below an earlier one; they must be in order")
        previous = value
        last_number = last_number if value.free_symbols else value
