"""Checks on a transmission that varies within its window: it must be finite, and not negative."""

from __future__ import annotations

from functools import lru_cache
from itertools import pairwise, product

import sympy as sp
from flint import arb

from .. import limits
from ..algebra.windows import ENERGY, Window
from ..balls import precision, to_ball
from ..errors import InputError, quoted

_CELLS = 3000
_SAMPLES = 256


def check_window(window: Window, low: sp.Expr, high: sp.Expr) -> None:
    """What still holds other symbols is checked once they have their values."""
    if low != high and not (low.free_symbols or high.free_symbols):
        for i, j in product(range(window.size), repeat=2):
            value = window.matrix[i, j]
            is_checked = value.free_symbols == {ENERGY} and (i != j or not window.counts)
            if is_checked and (fault := _fault(value, low, high)):
                raise InputError(f"τ({i + 1}←{j + 1}) = {quoted(value)} {fault}")


@lru_cache(maxsize=256)
def _fault(shape: sp.Expr, low: sp.Expr, high: sp.Expr) -> str | None:
    far = sp.S(limits.LARGEST_ENERGY)
    ends = [sp.Rational(sp.N(end, 30)) for end in (max(low, -far), min(high, far))]
    marks = [mark for k in range(-16, 80) for mark in (2 ** (k / 4), -(2 ** (k / 4)))]
    marks += [k / 4 + 0.01 for k in range(-_SAMPLES, _SAMPLES)]
    marks += [float(ends[0] + k * (ends[1] - ends[0]) / 32) for k in range(32)]
    is_rational = (
        shape.is_rational_function(ENERGY)
        and not shape.atoms(sp.Function, sp.NumberSymbol)
        and all(power.exp.is_Integer for power in shape.atoms(sp.Pow))
    )
    if is_rational:
        above, below = (sp.Poly(part, ENERGY) for part in sp.together(shape).as_numer_denom())
        if poles := [root for root in below.real_roots() if low <= root <= high]:
            return f"has a pole at E = {float(poles[0]):.6g}"
        roots = sorted({*ends, *(sp.Rational(root.evalf(40)) for root in above.real_roots())})
        marks += [(a + b) / 2 for a, b in pairwise(roots)]
    points = sorted({*ends, *(sp.Rational(m) for m in marks if ends[0] < m < ends[1])})
    with precision(192):
        balls = list(map(to_ball, points))
        for point in balls[1:-1]:
            if to_ball(shape, {ENERGY: point}) < 0:
                return f"is negative at E = {float(point):.6g}"
        if not is_rational and (place := _singular(shape, balls)) is not None:
            return f"has a pole, or is not real, at E = {float(place):.6g}"
    return None


def _singular(shape: sp.Expr, points: list[arb]) -> arb | None:
    """A place around which no cell, however small, has a finite ball. It may miss one."""
    cells = sorted(((a, b, 0) for a, b in pairwise(points)), key=lambda cell: -abs(float(cell[0])))
    for _ in range(len(cells) + _CELLS):
        if not cells:
            break
        a, b, depth = cells.pop()
        if not to_ball(shape, {ENERGY: a.union(b)}, real=True).is_finite():
            middle = ((a + b) / 2).mid()
            if depth == 60:
                return middle
            cells += [(a, middle, depth + 1), (middle, b, depth + 1)]
    return None
