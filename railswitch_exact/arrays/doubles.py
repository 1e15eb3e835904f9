"""The paper's model in doubles, by the positive kernel, to a relative error of 1e-12."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..algebra.quantities import MAIN, quantity
from ..model.sequences import Indices
from . import long_sums, sums
from .tape import Array

Flags = NDArray[np.bool_]
_CHUNK = 5120
# Longer sequences take fewer points at a time, to bound the memory.
_CHUNK_VALUES, _LONG_CHUNK_VALUES = 2**19, 2**14
# How much larger than det L_red its terms may be before 1e-12 is at risk.
LOSS = 200.0
_TINY = 1e-280


def in_doubles(sequence: Indices, points: Array, out: Array, loss: float = LOSS) -> Flags:
    """Fill the rows of `out` with the quantities in MAIN. Return where they cannot be trusted.

    One more row, if there is one, gets l12/l22. `loss` is the factor by which cancellation may
    magnify the rounding errors in y.
    """
    layout = sums.plan(sequence)
    if layout.conducting is None:
        return _without_conduction(sequence, points, out)
    values = _CHUNK_VALUES if len(sequence) <= sums.LONG else _LONG_CHUNK_VALUES
    size = max(1, min(_CHUNK, values // len(sequence)))
    cancels, underflows = np.empty((2, len(points)), dtype=bool)
    centres = out[len(MAIN)] if len(out) > len(MAIN) else np.empty(len(points))
    with np.errstate(all="ignore"):
        for start in range(0, len(points), size):
            part = slice(start, start + size)
            gaps = np.ascontiguousarray(points[part].T)
            total = _triple_sums(layout, sums.masses(gaps))
            cancels[part], underflows[part] = _ratios(total, out[:, part], loss)
            centres[part] = total.n12 / total.n22
            _entries(layout, gaps, total, out[:, part])
        again = np.flatnonzero(cancels)
        for start in range(0, len(again), size):
            where = again[start : start + size]
            table = sums.masses(np.ascontiguousarray(points[where].T))
            spread, cancels[where] = _recentred(layout, table, centres[where], loss)
            x = out[5, where]
            y = x * centres[where] ** 2 / spread
            out[6, where], out[7, where] = y, _efficiency(x, y)
    return cancels | underflows


def _triple_sums(
    layout: sums.Plan, table: sums.Masses, energies: list[Array] | None = None
) -> sums.Sums:
    method = sums if len(layout.sequence) <= sums.LONG else long_sums
    found: sums.Sums = method.triple_sums(layout, table, energies)
    return found


def _efficiency(x: Array, y: Array) -> Array:
    return quantity("eta_max", lambda _: x * y, lambda: np.sqrt(1 + y))


def _spread(total: sums.Sums, loss: float) -> tuple[Array, Array, Flags, Flags]:
    """l12·l21 and det L_red, over l22²; where the latter cancels; where anything underflows."""
    product = (total.n12 / total.n22) * (total.n21 / total.n22)
    spread = total.n11 / total.n22 - product
    cancels = ~(spread * loss > total.scale11 / total.n22)
    underflows = ~(np.minimum(np.minimum(total.n11, total.n22), total.det) > _TINY)
    return product, spread, cancels, underflows


def _ratios(total: sums.Sums, out: Array, loss: float) -> tuple[Flags, Flags]:
    product, spread, cancels, underflows = _spread(total, loss)
    x, y = np.divide(total.n21, total.n12, out=out[5]), np.divide(product, spread, out=out[6])
    out[7] = _efficiency(x, y)
    return cancels, underflows | ~(np.minimum(np.minimum(total.n12, total.n21), product) > _TINY)


def _entries(layout: sums.Plan, gaps: Array, total: sums.Sums, out: Array) -> None:
    """l_ij and D, with their leading exponentials put back."""
    # In two halves, so that no factor is subnormal unless the result is.
    half = np.exp(-0.5 * gaps[: layout.conducting].sum(axis=0))
    factor = half / total.det
    for row, entry in zip(out, total[:4], strict=False):
        np.multiply(entry * factor, half, out=row)
    if layout.coupled is None:
        out[4] = 0
    else:
        level = np.exp(-gaps[: layout.coupled].sum(axis=0)) if layout.coupled else 1.0
        np.multiply(total.det * level, level, out=out[4])


def _recentred(
    layout: sums.Plan, table: sums.Masses, centre: Array, loss: float
) -> tuple[Array, Flags]:
    """det L_red/l22², which does not depend on the origin of energy, from the mass near `centre`.

    y is large when the current flows in a narrow band. Measured from there, little cancels.
    """
    steps = np.array([np.broadcast_to(step, centre.shape) for step in sums.steps_between(table)])
    zero = np.zeros((1, len(centre)))
    anchor = np.abs(np.vstack([zero, steps.cumsum(axis=0)]) - centre).argmin(axis=0)
    after = np.arange(len(steps))[:, None] >= anchor
    upward = np.where(after, steps, 0).cumsum(axis=0)
    downward = np.where(after, 0, steps)[::-1].cumsum(axis=0)[::-1]
    energies = np.vstack([zero, upward]) - np.vstack([downward, zero])
    _, spread, cancels, underflows = _spread(_triple_sums(layout, table, list(energies)), loss)
    return spread, cancels | underflows


def _without_conduction(sequence: Indices, points: Array, out: Array) -> Flags:
    """L_red = 0. D is that of the sequence with P4 wherever the probe is coupled."""
    doubtful = np.full(len(points), False)
    out[4] = 0
    if set(sequence) != {1}:
        doubtful = in_doubles(tuple(1 if index == 1 else 4 for index in sequence), points, out)
    out[:4], out[5:] = 0, np.nan
    return doubtful
