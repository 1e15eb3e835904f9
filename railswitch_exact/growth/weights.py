"""The weights of the best geometric mean, by Newton's method on many problems at once.

These are thousands of convex problems in six unknowns, for which a call to SciPy each is too slow.
Nothing rests on their accuracy, since the checker takes any weights.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from flint import fmpz_mat

from ..arrays.tape import Array
from .terms import Integers

_LAST_BARRIER, _STEPS, _HALVINGS = 1e-6, 150, 40


def softmax(logs: Array) -> tuple[Array, Array]:
    """log Σ e^logs, and each term's share of it."""
    top = logs.max(axis=-1, keepdims=True)
    shares = np.exp(np.maximum(logs - top, -200))
    total = shares.sum(axis=-1, keepdims=True)
    return (top + np.log(total))[..., 0], shares / total


def at_minimum(rows: Array) -> Array:
    """For each problem, the shares where Σ exp(row·(1, z)) is least, with z in the unit cube."""
    offsets, slopes = rows[..., 0], rows[..., 1:]
    count, _, size = slopes.shape
    if not size:
        return softmax(offsets)[1]
    z = np.full((count, size), 0.5)
    # The temperature rounds the corners of a function that is nearly piecewise linear.
    barrier = np.abs(slopes).max(axis=(1, 2)) / 10 + 1
    active = np.arange(count)
    for _ in range(_STEPS):
        a, own, mu = slopes[active], z[active], barrier[active, None]
        heat = np.maximum(mu, 1)
        logs = (offsets[active] + (a @ own[..., None])[..., 0]) / heat
        value, shares = softmax(logs)
        mean = (shares[:, None] @ a)[:, 0]
        centred = a - mean[:, None]
        hessian = (centred * (shares / heat)[..., None]).transpose(0, 2, 1) @ centred
        diagonal = np.einsum("kii->ki", hessian)
        diagonal += mu * (own**-2 + (1 - own) ** -2) + 1e-14 * diagonal
        gradient = mean - mu * (1 / own - 1 / (1 - own))
        step = -np.linalg.solve(hessian, gradient[..., None])[..., 0]
        gain, change = -(gradient * step).sum(axis=1), (a @ step[..., None])[..., 0] / heat
        room = np.where(step > 0, 1 - own, own) / (np.abs(step) + 1e-300)
        length, trying = np.minimum(0.95 * room.min(axis=1), 1), np.arange(len(active))
        for _ in range(_HALVINGS):
            t, old = length[trying, None], own[trying]
            new = old + t * step[trying]
            walls = np.log(new * (1 - new) / (old * (1 - old))).sum(axis=1)
            rise = heat[trying, 0] * (softmax(logs[trying] + t * change[trying])[0] - value[trying])
            trying = trying[rise - mu[trying, 0] * walls > 1e-10 - 0.1 * t[:, 0] * gain[trying]]
            if not len(trying):
                break
            length[trying] /= 3
        z[active] = np.clip(own + length[:, None] * step, 1e-18, 1 - 1e-15)
        is_last = mu[:, 0] == _LAST_BARRIER
        barrier[active] = np.maximum(mu[:, 0] / np.where(gain < 2 * mu[:, 0], 10, 1), _LAST_BARRIER)
        if not len(active := active[~is_last | (gain > 1e-11)]):
            break
    return softmax(offsets + (slopes @ z[..., None])[..., 0])[1]


def balanced(weights: Integers, rows: Sequence[Integers], size: int) -> Integers | None:
    """Whole numbers nearly in proportion to `weights`, with rows·weights = 0 exactly.

    The first `size` may not be negative.
    """
    order = np.argsort(-np.abs(weights))[: np.count_nonzero(weights)]
    system = np.array([[*row[order], -row @ weights] for row in rows])
    reduced, divisor, rank = fmpz_mat(system.tolist()).rref()
    if abs(divisor) > 2**12:
        return None
    found = weights * abs(int(divisor))
    for row in reduced.tolist()[:rank]:
        if (pivot := next(k for k, entry in enumerate(row) if entry)) == len(order):
            return None
        found[order[pivot]] += int(row[-1]) * (1 if divisor > 0 else -1)
    return found if found[:size].min() >= 0 and found[:size].any() else None
