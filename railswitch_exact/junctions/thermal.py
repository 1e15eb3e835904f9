"""Thermal moments of a transmission that is known as masses at nodes, for many μ at once."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from ..arrays.tape import Array

REACH = 740  # In kT. Beyond it the thermal weight underflows.
_PANEL, _DEGREE = 2, 19  # Over 2 kT, the weight is a polynomial of this degree to 1e-16.
_NODES = chebyshev.chebpts1(_DEGREE + 1)
_INVERSE = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_BLOCK = 2**18


class Measure(NamedTuple):
    """∫ T·g dE ≈ Σ masses·g(nodes). Half the columns are doubts: the errors of the first half."""

    nodes: Array
    masses: Array


def from_pieces(
    edges: Array, values: Callable[[Array, np.ndarray], Array], kt: float, order: int
) -> Iterator[Measure]:
    """Gauss's rule on pieces no wider than a panel.

    `values` takes energies and their intervals. `order` nodes must suffice for it alone.
    """
    step = _PANEL * kt
    grid = step * np.arange(np.ceil(edges[0] / step), edges[-1] / step)
    cuts = np.union1d(edges, grid[(grid > edges[0]) & (grid < edges[-1])])
    for start in range(0, len(cuts) - 1, _BLOCK // 32):
        own = cuts[start : start + _BLOCK // 32 + 1]
        half = np.diff(own)[:, None] / 2
        points, weights = legendre.leggauss(order + 7 * (half.max() > kt / 40))
        nodes = (own[:-1, None] + half * (1 + points)).ravel()
        intervals = np.repeat(np.searchsorted(edges, own[:-1], "right") - 1, len(points))
        yield Measure(nodes, values(nodes, intervals) * (half * weights).reshape(-1, 1))


def compressed(measure: Measure, kt: float) -> Measure:
    """The same integrals from a few nodes on each panel, if that makes fewer."""
    scaled = measure.nodes / (_PANEL * kt)
    panels, starts = np.unique(floors := np.floor(scaled), return_index=True)
    if len(panels) * len(_NODES) >= len(scaled):
        return measure
    found = []
    for start, stop in zip(starts, [*starts[1:], len(scaled)], strict=True):
        within = 2 * (scaled[start:stop] - floors[start]) - 1
        found.append(
            _INVERSE.T @ (chebyshev.chebvander(within, _DEGREE).T @ measure.masses[start:stop])
        )
    nodes = (panels[:, None] + (_NODES + 1) / 2).ravel() * (_PANEL * kt)
    return Measure(nodes, np.vstack(found))


def moments(measure: Measure, kt: float, mus: Array) -> Array:
    """The integrals against −f′ times 1, u and u², of shape (3, μ, columns). `mus` are in order."""
    found = np.zeros((3, len(mus), measure.masses.shape[1]))
    with np.errstate(divide="ignore"):
        sizes = np.log(np.abs(measure.masses))
    start = 0
    while start < len(mus) and len(measure.nodes):
        stop = min(int(np.searchsorted(mus, mus[start] + 10 * kt, "right")), start + 256)
        # Only nodes that can matter to some column are summed.
        scores = sizes - (np.abs(measure.nodes - mus[start]) / kt)[:, None]
        kept = (scores > scores.max(axis=0) - 70).any(axis=1)
        u = (measure.nodes[kept] - mus[start:stop, None]) / kt
        weight = np.exp(-np.abs(u))
        weight /= (1 + weight) ** 2
        for power in range(3):
            found[power, start:stop] = weight @ measure.masses[kept]
            weight *= u
        start = stop
    return found / kt
