"""The running sums of `sums` for a long sequence, as cumulative sums along its windows.

There the loop over windows costs far more than the points do, and would hold an array for each.
"""

from __future__ import annotations

import numpy as np

from .sums import Masses, Plan, Side, Sums, add_mass, collected
from .tape import Array


def triple_sums(layout: Plan, table: Masses, energies: list[Array] | None = None) -> Sums:
    """As `sums.triple_sums`. Rows are the masses and columns the points."""
    indices = np.repeat(layout.sequence, 2)
    ends = np.ones((1, table.decay.shape[1]))
    steps = np.vstack([_interleaved(table.inside, table.beyond), 2 * ends])
    edges = np.vstack([0 * ends, steps]).astype(np.longdouble).cumsum(axis=0)
    own = np.vstack([_interleaved(table.lower, table.upper), ends / 2, ends / 2])
    own[indices == 1] = 0

    def weights(origin: int) -> Array:
        found = np.zeros_like(own)
        above = edges[2 * origin :: 2]
        levels = np.exp((above[:1] - above).astype(float))
        found[2 * origin :] = own[2 * origin :] * np.repeat(levels, 2, axis=0)
        return found

    low, middle, high = map(weights, layout.origins)
    positions = edges.astype(float) if energies is None else np.array(energies)
    if layout.coupled is None:
        t, q, k = (_total(low * positions**power) for power in range(3))
        return Sums(k, q, q, t, ends[0], k)
    lower = _sweep(indices, low, positions, steps)
    upper = _sweep(indices[::-1], high[::-1], positions[::-1], steps[::-1])
    sums = np.zeros((12, own.shape[1]))
    for index in lower:
        rows = np.flatnonzero(indices == index)
        totals: list[Array | None] = [None] * 12
        below, above = _at(lower, rows), _at(upper, len(indices) - 1 - rows)
        add_mass(totals, layout, index, middle[rows], below, above)
        for place, total in enumerate(totals):
            if total is not None:
                sums[place] += _total(total)
    return collected(list(sums))


def _interleaved(first: Array, second: Array) -> Array:
    return np.stack([first, second], axis=1).reshape(-1, first.shape[1])


def _total(rows: Array) -> Array:
    """NumPy adds in pairs, which rounds less, only along contiguous memory."""
    return np.asarray(np.ascontiguousarray(rows.T).sum(axis=1))


def _at(side: dict[int, tuple[Array, ...]], rows: np.ndarray) -> Side:
    return {index: tuple(column[rows] for column in columns) for index, columns in side.items()}


def _sweep(
    indices: np.ndarray, weights: Array, energies: Array, steps: Array
) -> dict[int, tuple[Array, ...]]:
    def carried(values: Array) -> Array:
        return np.vstack([np.zeros_like(steps[:1]), (steps * values).cumsum(axis=0)])

    side = {}
    for index in sorted(set(indices.tolist()) - {1}):
        weight = np.where(indices[:, None] == index, weights, 0)
        moments = weight, weight * energies, weight * energies**2
        running = [moment.cumsum(axis=0) for moment in moments]
        d, de = carried(running[0][:-1]), carried(running[1][:-1])
        halves = (total - moment / 2 for total, moment in zip(running, moments, strict=True))
        side[index] = (*halves, d, de, carried(d[:-1] + d[1:]))
    return side
