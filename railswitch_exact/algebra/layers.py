"""Windows as the algebra takes them: constant matrices, each with three moments of its own.

A window that varies with E is a sum of constant matrices, each times a shape. The first, whose
shape is 1, keeps the window's place. The others are appended, and their moments hold their shapes.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from .windows import ENERGY, Window


class Layers(NamedTuple):
    """`shapes` has the place and the shape of each matrix that was appended."""

    matrices: tuple[Window, ...]
    shapes: tuple[tuple[int, sp.Expr], ...]


def layered(windows: Sequence[Window], dephasing: tuple[int, ...] = ()) -> Layers:
    """The layers, once the terminals in `dephasing`, counted from 0, have been eliminated."""
    matrices = [dephased(window, dephasing) for window in windows] if dephasing else list(windows)
    shapes = []
    for place, window in enumerate(tuple(matrices)):
        if window.varies:
            parts: dict[sp.Expr, list[tuple[int, int, sp.Expr]]] = defaultdict(list)
            for i, j, value in window.flows:
                for shape, weight in _terms(value):
                    parts[shape].append((i, j, weight))
            matrices[place] = Window(window.size, tuple(parts.pop(sp.S.One, ())))
            matrices += [Window(window.size, tuple(flows)) for flows in parts.values()]
            shapes += [(place, shape) for shape in parts]
    return Layers(tuple(matrices), tuple(shapes))


def _terms(value: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    """Each power of E in a polynomial. Anything else stays whole, since its terms may cancel."""
    if value.is_polynomial(ENERGY):
        return [(ENERGY**power, weight) for (power,), weight in sp.Poly(value, ENERGY).terms()]
    return [value.as_independent(ENERGY, as_Add=False)[::-1]]


@lru_cache(maxsize=1024)
def dephased(window: Window, probes: tuple[int, ...]) -> Window:
    """What a probe receives at an energy it sends out again, at that energy."""
    flows = {(i, j): value for i, j, value in window.flows}
    for probe in probes:
        arriving = {j: flows.pop((i, j)) for i, j in list(flows) if i == probe}
        leaving = {i: flows.pop((i, j)) for i, j in list(flows) if j == probe}
        total = sp.Add(*arriving.values())
        for i, out in leaving.items():
            for j, back in arriving.items():
                if i != j:
                    value = flows.get((i, j), 0) + out * back / total
                    flows[i, j] = sp.factor(value) if value.is_rational_function(ENERGY) else value
    return Window(window.size, tuple((*pair, flows[pair]) for pair in sorted(flows)), window.counts)
