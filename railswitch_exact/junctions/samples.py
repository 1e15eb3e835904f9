"""One sample of a junction, from a number, a matrix, an S-matrix or Kwant's `SMatrix`."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from .. import limits
from ..arrays.tape import Array
from ..errors import InputError
from ..model.rounding import tolerance


def is_scattering(value: object, channels: Sequence[int] | None) -> bool:
    is_complex = (
        isinstance(value, np.ndarray | list) and np.ndim(value) == 2 and np.iscomplexobj(value)
    )
    return channels is not None or hasattr(value, "lead_info") or is_complex


def plain(value: object) -> object:
    """Kwant's result as the matrix T(i←j). Its leads count from 0, and any may be closed."""
    if hasattr(value, "lead_info") and hasattr(value, "transmission"):
        leads = range(len(value.lead_info))
        return [[value.transmission(i, j) if i != j else 0 for j in leads] for i in leads]
    return value


def matrices(
    values: ArrayLike, channels: Sequence[int] | None, place: Callable[[int], str]
) -> Array:
    """T(i←j), of shape (n, N, N) and with no diagonal. `place` names a sample in a message."""
    try:
        array = np.asarray(values)
        array = array.astype(complex if array.dtype.kind == "c" else float)
    except (TypeError, ValueError):
        raise InputError("the transmissions must be numbers, or matrices of one size") from None

    def require(holds: np.ndarray, cause: str) -> None:
        if not (whole := holds.reshape(len(holds), -1).all(axis=1)).all():
            raise InputError(f"{place(int(np.argmin(whole)))}: {cause}")

    if array.ndim != 1 and (array.ndim != 3 or array.shape[1] != array.shape[2]):
        raise InputError(f"transmissions have the shape (n,) or (n, N, N), not {array.shape}")
    require(np.isfinite(array), "the transmission is not a finite number")
    if array.ndim == 1:
        require(np.abs(array.imag) <= 1e-9 * (1 + np.abs(array)), "the transmission is complex")
        array = array.real[:, None, None] * np.array([[0.0, 1], [1, 0]])
    elif channels is not None or array.dtype.kind == "c":
        size = array.shape[1]
        counts = (
            [1] * size
            if channels is None
            else [limits.whole("a number of channels", k, 0, limits.CHANNELS) for k in channels]
        )
        if sum(counts) != size:
            raise InputError(f"the S-matrix has {size} rows, but the channels sum to {sum(counts)}")
        product = array @ array.conj().transpose(0, 2, 1)
        require(np.abs(product - np.eye(size)) < tolerance(size), "the S-matrix is not unitary")
        leads = np.repeat(np.eye(len(counts)), counts, axis=0)
        array = leads.T @ np.abs(array) ** 2 @ leads
    size = limits.whole("the number of terminals", array.shape[1], 2, limits.JUNCTION_TERMINALS)
    found: Array = array.real * (1 - np.eye(size))
    allowed = tolerance(size, found.max())
    require(found >= -allowed, "the transmission is negative")
    balance = np.abs(found.sum(axis=1) - found.sum(axis=2))
    require(balance <= allowed, "a terminal does not receive as much as it sends")
    return np.maximum(found, 0)


def dephased(values: Array, probes: Sequence[int]) -> Array:
    """As `algebra.layers.dephased`, for each sample."""
    found = values.copy()
    for probe in probes:
        arriving, leaving = found[:, probe].copy(), found[:, :, probe].copy()
        total = np.maximum(arriving.sum(axis=1), 1e-300)[:, None, None]
        found += leaving[:, :, None] * (arriving[:, None, :] / total)
        found[:, probe] = found[:, :, probe] = 0
        found *= 1 - np.eye(values.shape[1])
    return found
