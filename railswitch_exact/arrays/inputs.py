"""The points of a sweep: arrays of gaps, and of values for a model's symbols."""

from __future__ import annotations

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from .. import limits
from ..errors import InputError, unknown
from ..model.energies import gap_symbols
from ..model.realization import Realization
from ..reading.values import exact
from .doubles import Flags
from .tape import Array


def read_array(name: str, given: ArrayLike) -> tuple[Array, Flags | None]:
    """The values, with 1 for those that are masked; and the mask."""
    is_masked = any(map(np.ma.isMaskedArray, given if isinstance(given, list | tuple) else [given]))
    try:
        given = float(exact(given)) if isinstance(given, str) else given
        array: np.ndarray = np.ma.array(given) if is_masked else np.asarray(given)
        if array.dtype.kind in "cbmM":
            raise TypeError
        values = np.ma.filled(array, 1).astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a rectangular array of real numbers") from None
    return values, np.ma.getmaskarray(array) if is_masked else None


def read_energies(given: ArrayLike, switches: int, kind: str) -> tuple[Array, Flags | None]:
    """An array of shape (..., n), and which of its points are masked."""
    points, mask = read_array(kind, given)
    if switches == 1 and points.ndim == 1 and len(points) > 1:  # A list of values of the one gap.
        points, mask = points[:, None], None if mask is None else mask[:, None]
    if points.shape[-1:] != (switches,):
        raise InputError(f"{kind} must have the shape (..., {switches}), not {points.shape}")
    hidden = None if mask is None else np.asarray(mask.any(axis=-1))
    points = points if hidden is None else np.where(hidden[..., None], 1, points)
    if kind == "gaps":
        check_gaps(points)
    return points, hidden


def check_gaps(points: Array) -> None:
    if points.size and not 0 <= points.min() <= points.max() <= limits.LARGEST_ENERGY:
        index = np.argwhere(~((points >= 0) & (points <= limits.LARGEST_ENERGY)))[0]
        raise InputError(
            f"gaps{index.tolist()} is {points[tuple(index)]}; "
            f"a gap must be from 0 to {limits.LARGEST_ENERGY:,}"
        )


def with_names(model: Realization, names: list[str]) -> Realization:
    """The model with a symbol for each name. μ, a threshold or a gap becomes one if it is not."""
    for name in (name for name in names if name not in model.symbols):
        gaps = gap_symbols(model.switches)
        symbol, thresholds = sp.Symbol(name), [f"E_{k + 1}" for k in range(model.switches)]
        if name in ("mu", "lowest"):
            model = model.replace(mu=symbol) if name == "mu" else model.replace(lowest=symbol)
        elif symbol in gaps:
            own = model.gaps if model.options().keys() & {"gaps", "thresholds"} else gaps
            model = model.replace(
                gaps=[g if g == symbol else v for g, v in zip(gaps, own, strict=True)]
            )
        elif name in thresholds:
            pairs = zip(thresholds, model.thresholds, strict=True)
            model = model.replace(thresholds=[symbol if n == name else v for n, v in pairs])
        else:
            raise unknown("symbol", name, [*model.symbols, "mu"])
    return model


def broadcast(
    named: dict[str, tuple[Array, Flags | None]],
) -> tuple[dict[str, Array], Flags | None]:
    """The arrays in one shape, and which points have a masked value."""
    try:
        shape = np.broadcast_shapes(*(values.shape for values, _ in named.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {values.shape}" for name, (values, _) in named.items())
        raise InputError(
            f"the shapes do not broadcast: {shapes}; for a grid, use a[:, None]"
        ) from None
    if np.prod(shape, dtype=float) > limits.POINTS:
        raise InputError(f"a sweep may have {limits.POINTS:,} points")
    for name, (values, _) in named.items():
        if not np.isfinite(values).all():
            raise InputError(f"{name} holds a value that is not finite")
    masks = [np.broadcast_to(mask, shape) for _, mask in named.values() if mask is not None]
    columns = {name: np.broadcast_to(values, shape) for name, (values, _) in named.items()}
    return columns, np.asarray(np.any(masks, axis=0)) if masks else None
