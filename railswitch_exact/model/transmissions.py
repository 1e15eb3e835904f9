"""Transmissions as users give them: numbers, formulas in E, matrices, or one `Piecewise`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import cast

import sympy as sp
from sympy.core.relational import Relational

from ..algebra.windows import ENERGY, Window
from ..errors import InputError, located, quoted
from ..kinds import Channels, Matrix, Number
from ..reading.values import exact, listed, model_formula, sign
from .matrices import channels_by_window, from_matrix, in_energy

Transmission = Number | Matrix | Sequence[Sequence[Number | complex]]
Transmissions = Transmission | Iterable[Transmission]
_STEPS = (sp.Heaviside, sp.Max, sp.Min)


def read_transmissions(items: Sequence[object], channels: Channels | None) -> list[Window]:
    windows = []
    sizes = channels_by_window(channels, len(items))
    for place, (item, own) in enumerate(zip(items, sizes, strict=True), 1):
        with located(f"window {place}"):
            windows.append(
                item if isinstance(item, Window) else from_matrix(_rows(item), own, True)
            )
    return windows


def _rows(item: object) -> Matrix:
    if isinstance(item, list | tuple) and all(isinstance(row, list | tuple) for row in item):
        item = [[_formula(entry) for entry in row] for row in item]
    elif not isinstance(item, list | tuple) and len(getattr(item, "shape", ())) != 2:
        item = [[0, value := _formula(item)], [value, 0]]
    return cast(Matrix, item)


def _formula(entry: object) -> object:
    return model_formula(entry) if isinstance(entry, str) else entry


def pieces(whole: object, lowest: sp.Expr) -> tuple[list[object], list[sp.Expr] | None]:
    """The windows of what was given; and their thresholds, if it is one piecewise function."""
    if isinstance(whole, str):
        return [whole], None
    if not isinstance(whole, sp.Basic | sp.MatrixBase) or isinstance(whole, sp.Tuple):
        return listed("transmissions", whole), None
    function = in_energy(whole).replace(
        lambda part: isinstance(part, _STEPS), lambda part: part.rewrite(sp.Piecewise)
    )
    # A condition such as |E| < 1 is first put in terms of E alone.
    real = sp.Dummy(real=True)
    function = function.replace(
        lambda part: isinstance(part, Relational) and part.free_symbols == {ENERGY},
        lambda part: (
            part.xreplace({ENERGY: real}).as_set().as_relational(real).xreplace({real: ENERGY})
        ),
    )
    conditions = [part for entry in sp.flatten([function]) for part in sp.preorder_traversal(entry)]
    edges = {part: _edge(part) for part in conditions if isinstance(part, Relational)}
    steps = list(dict.fromkeys(edge for edge, _ in edges.values()))
    if all(step.is_number for step in steps):
        steps.sort(key=lambda step: step.evalf(50))
    windows = []
    for place in range(len(steps) + 1):
        truths = {
            condition: sp.S(holds[place > steps.index(edge)])
            for condition, (edge, holds) in edges.items()
        }
        windows.append(function.xreplace(truths))
    if steps and steps[0] == lowest:
        del steps[0], windows[0]
    if any(window.has(sp.nan) for window in windows):
        raise InputError("the Piecewise has no value at some energies; end it with (0, True)")
    return windows, steps or None


def _edge(condition: Relational) -> tuple[sp.Expr, list[bool]]:
    """Where it changes, and whether it holds below and above that."""
    difference = condition.lhs - condition.rhs
    slope = difference.diff(ENERGY)
    if slope.has(ENERGY) or (way := sign(slope)) not in (1, -1):
        raise InputError(f"the condition {quoted(condition)} must compare E with a threshold")
    holds = [bool(condition.func(side, 0)) for side in ((-1, 1) if way == 1 else (1, -1))]
    return exact(sp.expand(ENERGY - difference / slope)), holds


def piecewise(
    values: Sequence[sp.Expr], thresholds: Sequence[sp.Expr], gaps: Sequence[sp.Expr]
) -> sp.Expr:
    """The function of E with one value in each window."""
    parts: list[tuple[sp.Expr, sp.Basic | bool]] = []
    for value, top, gap in zip(values, (*thresholds, None), (*gaps, 1), strict=True):
        if gap != 0:
            if parts and parts[-1][0] == value:
                parts.pop()
            parts.append((value, True if top is None else sp.Lt(ENERGY, top)))
    return sp.Piecewise(*parts, evaluate=False)
