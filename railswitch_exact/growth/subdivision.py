"""The search for a cover that proves x ≤ level. `enclosures.py` checks what it finds."""

from __future__ import annotations

import math
from itertools import chain

from .. import budget
from ..model.sequences import Indices
from .enclosures import Cell, Cover, Cut, Tree
from .factors import parts
from .means import Finder, Trial

_CELLS, _BATCH = 6000, 64


def find_cover(sequence: Indices, level: float) -> Cover:
    """Cut each cell that fails, the worst first, until none does or there are too many."""
    if not parts(sequence).gains:
        return Cover(sequence, level, ())
    finder, cuts, leaves = (
        Finder(sequence, level),
        dict[Cell, tuple[int, float]](),
        dict[Cell, Trial](),
    )
    fresh = [whole := Cell.whole(len(sequence) - 1)]
    for gap in range(len(whole.box)):
        cuts |= dict.fromkeys(fresh, (gap, 0.0))
        fresh = [half for cell in fresh for half in cell.halves(gap, 0.0)]
    failing: list[Cell] = []
    while fresh:
        budget.tick()
        leaves |= zip(fresh, finder.trials(fresh), strict=True)
        again = [cell for cell in fresh if leaves[cell].ratio > 1]
        corners = [cell for cell in again if sum(a == -math.inf for a, _ in cell.box) > 1]
        # Near a limit on a ratio, a mean can do better without it.
        tied = [cell for cell in again if cell.ratios != whole.ratios]
        untied = [cell._replace(ratios=whole.ratios) for cell in tied]
        others = chain(finder.trials(corners, apart=True), finder.trials(untied))
        for cell, trial in zip(corners + tied, others, strict=True):
            leaves[cell] = min(leaves[cell], trial)
        failing += [cell for cell in again if leaves[cell].ratio > 1]
        failing.sort(key=lambda cell: leaves[cell].ratio)
        fresh = []
        while failing and len(fresh) < _BATCH and len(leaves) + len(fresh) < _CELLS:
            cell = failing.pop()
            cuts[cell] = (side := leaves.pop(cell).side), _middle(cell, side)
            fresh += cell.halves(*cuts[cell])

    def tree(cell: Cell) -> Tree:
        if cell in leaves:
            return leaves[cell].means
        return Cut(*cuts[cell], *map(tree, cell.halves(*cuts[cell])))

    return Cover(sequence, level, tree(whole))


def _middle(cell: Cell, side: int) -> float:
    if side >= len(cell.box):
        low, high = cell.ratios[side - len(cell.box)]
        if low and high:
            return math.sqrt(low * high)
        return float(4 * low if low else high / 4 if high else 9 / 8)
    a, b = cell.box[side]
    if a == -math.inf:
        return b - max(2, abs(b))
    return a + 1 + (a >= 4) if b == math.inf else (a + b) / 2
