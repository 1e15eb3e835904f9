"""Many points at once, in doubles, to a relative error of 1e-12."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import limits
from ..algebra.quantities import MAIN, QUANTITIES, Quantities, quantity
from ..display import Progress, silent
from ..errors import InputError
from ..kinds import Setting
from ..model.queries import ModelLike, as_model, is_paper_model, paper_sequence, require_numbers
from ..model.realization import Realization
from ..model.sequences import Indices
from ..numeric.evaluation import evaluate
from . import long_sums, sums
from .tape import Array

Flags = NDArray[np.bool]
_BATCH_VALUES = 2**20
_CHUNK = 5120
# Longer sequences take fewer points at a time, to bound the memory.
_CHUNK_VALUES, _LONG_CHUNK_VALUES = 2**19, 2**14
# How much larger than det L_red its terms may be before 1e-12 is at risk.
LOSS = 200.0
_TINY = 1e-280


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Quantities[Array, Array]):
    """Arrays with the shape of the points. What is undefined is NaN.

    `fallbacks` counts the points that doubles could not do, and `evaluate` did.
    """

    l11: Array = field()
    l12: Array = field()
    l21: Array = field()
    l22: Array = field()
    D: Array = field()
    x: Array = field()
    y: Array = field()
    eta_max: Array = field()
    fallbacks: int
    _peltier: Array | None = None  # It survives where l12 and l22 underflow.
    _certified: tuple[Flags, Array] | None = None  # The fallbacks, and QUANTITIES at each.

    def _quantity(self, name: str) -> Array:
        x, y = self.x, self.y
        with np.errstate(all="ignore"):
            peltier = self.l12 / self.l22 if self._peltier is None else self._peltier
            ratios = {"conductance": self.l22, "peltier": peltier, "thermopower": x * peltier}
            ratios |= {"y": y, "xy": x * y, "y_over_x": y / x}
            ratios |= {"power_factor": self.l21 * x * peltier}
            ratios |= {"heat_conductance": self.l11 / (1 + y)}
            value = np.asanyarray(quantity(name, ratios.__getitem__, lambda: np.sqrt(1 + y))).copy()
        if self._certified:
            value[self._certified[0]] = self._certified[1][:, QUANTITIES.index(name)]
        return value

    def _square(self, rows: list[list[Array]]) -> Array:
        stack = np.ma.stack if np.ma.isMaskedArray(self.x) else np.stack
        return np.asanyarray(stack([stack(row, axis=-1) for row in rows], axis=-2))

    def __repr__(self) -> str:
        with np.printoptions(precision=6, threshold=6, linewidth=200):
            rows = [f"{name:7} = {np.ravel(getattr(self, name))}" for name in MAIN]
        return "\n".join([f"A sweep over points of shape {self.x.shape}", *rows])


def evaluate_many(
    model: ModelLike,
    gaps: ArrayLike | None = None,
    *,
    thresholds: ArrayLike | None = None,
    progress: Progress = silent,
    **options: Unpack[Setting],
) -> Sweep:
    """Every quantity, for an array of gaps or of thresholds of shape (..., n).

    Only the paper's model has a positive kernel. Any other is evaluated point by point. With a
    masked array the results are masked too, at each point that has a masked entry.

    >>> evaluate_many((2, 3, 4), [[1, 1], [1e-12, 200]]).x.round(4).tolist()
    [1.2177, 1.0]
    """
    model = as_model(model, **options)
    require_numbers(model.replace(gaps=[1] * model.switches), "evaluation")
    given = thresholds if gaps is None else gaps
    if given is None or (gaps is not None and thresholds is not None):
        raise InputError("give an array of gaps or one of thresholds")
    points, hidden = _points(given, model.switches, gaps is None)
    flat = points.reshape(int(np.prod(points.shape[:-1])), model.switches)
    out, doubtful = np.empty((len(MAIN) + 1, len(flat))), np.full(len(flat), True)
    sequence = paper_sequence(model, "this") if is_paper_model(model) else None
    size = max(16, _BATCH_VALUES // (model.switches + 1)) if sequence else 64
    certified = []
    for part in (slice(start, start + size) for start in range(0, len(flat), size)):
        progress(part.start, len(flat))
        if sequence:
            doubtful[part] = in_doubles(sequence, flat[part], out[:, part])
        if hidden is not None:
            doubtful[part] &= ~hidden.ravel()[part]
        certified += [_certified(model, row) for row in flat[part][doubtful[part]]]
    table = np.reshape(certified, (-1, len(QUANTITIES)))
    out[:, doubtful] = table.T[[*range(len(MAIN)), QUANTITIES.index("peltier")]]
    rows = [row.reshape(points.shape[:-1]) for row in out]
    if hidden is not None:
        rows = [np.ma.array(np.where(hidden, np.nan, row), mask=hidden.copy()) for row in rows]
    l11, l12, l21, l22, det, x, y, eta, peltier = rows
    fallbacks = doubtful.reshape(x.shape), table
    return Sweep(l11, l12, l21, l22, det, x, y, eta, len(table), peltier, fallbacks)


def _points(given: ArrayLike, switches: int, are_thresholds: bool) -> tuple[Array, Flags | None]:
    """The gaps, and which points are masked."""
    kind = "thresholds" if are_thresholds else "gaps"
    is_masked = any(map(np.ma.isMaskedArray, given if isinstance(given, list | tuple) else [given]))
    try:
        array: np.ndarray = np.ma.array(given) if is_masked else np.asarray(given)
        if array.dtype.kind in "cbmM":
            raise TypeError
        points = np.ma.filled(array, 1).astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{kind} must be a rectangular array of real numbers") from None
    if switches == 1 and points.ndim == 1 and len(points) > 1:  # A list of values of the one gap.
        points, array = points[:, None], array[:, None]
    if points.shape[-1:] != (switches,):
        raise InputError(f"{kind} must have the shape (..., {switches}), not {points.shape}")
    points = np.diff(points, prepend=0) if are_thresholds else points
    hidden = np.asarray(np.ma.getmaskarray(array).any(axis=-1)) if is_masked else None
    points = points if hidden is None else np.where(hidden[..., None], 1, points)
    if points.size and not 0 <= points.min() <= points.max() <= limits.LARGEST_ENERGY:
        index = np.argwhere(~((points >= 0) & (points <= limits.LARGEST_ENERGY)))[0]
        raise InputError(
            f"gaps{index.tolist()} is {points[tuple(index)]}; "
            f"a gap must be from 0 to {limits.LARGEST_ENERGY:,}"
        )
    return points, hidden


def _certified(model: Realization, gaps: Array) -> list[float]:
    point = evaluate(model.replace(gaps=gaps.tolist()), 17)
    return [np.nan if (v := getattr(point, name)) is None else float(v) for name in QUANTITIES]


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
