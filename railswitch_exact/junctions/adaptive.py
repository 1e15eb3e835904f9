"""T(E) from a function: sampled where a sweep needs it, and interpolated piece by piece."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev

from .. import limits
from ..arrays.tape import Array
from ..errors import InputError
from .thermal import REACH, Measure, from_pieces

_DEGREE = 16
_POINTS = chebyshev.chebpts2(_DEGREE + 1)
_INVERSE = np.linalg.inv(chebyshev.chebvander(_POINTS, _DEGREE))
OFFSET = math.sqrt(2) / 1000  # Codes fail exactly at a band edge, which is often a round number.
_TOLERANCE = 1e-10
# In kT: this near to a μ pieces are that fine, and elsewhere that wide.
_NEAR, _FINE, _WIDE = 12, 4, 16
_REQUESTS, _HALVED = 2000, 30


class Sampler:
    """`function` gives the values of the links at an energy. No energy is asked for twice."""

    spikes = np.empty(0)

    def __init__(self, function: Callable[[float], Array]) -> None:
        self._function, self._seen = function, dict[float, Array]()
        self._series: dict[tuple[float, float], Array] = {}
        self.cuts: Array = np.empty(0)

    def at(self, energy: float) -> Array:
        if energy not in self._seen:
            self._seen[energy] = self._function(energy)
        return self._seen[energy]

    def prepare(self, kts: Array, mus: Array) -> None:
        """Refine until each piece is good enough for every request, or the budget ends."""
        kts, mus = _thinned(kts, mus)
        ends = [(mus - REACH * kts).min(), (mus + REACH * kts).max()]
        unit = 2.0 ** math.ceil(math.log2(ends[1] - ends[0]))
        grid = OFFSET + unit * np.arange(
            math.floor(ends[0] / unit) - 1, math.ceil(ends[1] / unit) + 1
        )
        outside = (grid < self.cuts[0]) | (grid > self.cuts[-1]) if len(self.cuts) else slice(None)
        self.cuts = np.union1d(self.cuts, grid[outside])
        budget, reach = len(self._seen) + limits.FUNCTION_CALLS, 2 * _NEAR
        while reach < 2 * REACH:
            pieces = self._wanted(kts[:, None], mus[:, None], reach, len(self._seen) < budget)
            reach = reach if pieces else reach + max(16, reach // 4)
            middles = []
            for low, high, is_ready in pieces:
                if not is_ready:
                    middles.append((low + high) / 2)
                else:
                    inner = (low + high) / 2 + (high - low) / 2 * _POINTS[1:-1]
                    values = [self.at(float(energy)) for energy in (low, *inner, high)]
                    self._series[low, high] = _INVERSE @ np.array(values)
            self.cuts = np.union1d(self.cuts, middles)

    def _wanted(
        self, kts: Array, mus: Array, reach: float, may_halve: bool
    ) -> list[tuple[float, float, bool]]:
        """The pieces to work on, the worst first, and whether each is to be sampled or halved."""
        low, high = self.cuts[:-1], self.cuts[1:]
        distance = np.maximum(np.maximum(low - mus, mus - high), 0) / kts
        width = (high - low) / kts
        is_known, means, doubts = self._summary()
        weight = np.exp(-distance) * np.minimum(width, 1)
        conductance = np.maximum((weight @ means)[:, None] / 4, 1e-290)
        harm = np.minimum(doubts * weight * (1 + distance**2) / conductance, 1e10)
        harm = np.where(is_known | (distance < reach), harm, 0).max(axis=0)
        is_near, is_wide = distance < _NEAR, width > _FINE
        harm[(is_near & (is_wide | ~is_known)).any(axis=0)] = np.inf
        is_ready = ~is_known & ~((is_near & is_wide) | ((distance < reach) & (width > _WIDE))).any(
            axis=0
        )
        harm[is_known & (high - low < 1e-13 * (np.abs(low) + 1e-3))] = 0
        order = [k for k in np.argsort(-harm) if harm[k] > _TOLERANCE]
        # Halving a piece forgets it, so what has to be sampled always goes before that.
        fresh = [k for k in order if not is_known[k]]
        return [(low[k], high[k], bool(is_ready[k])) for k in fresh or order[: _HALVED * may_halve]]

    def _summary(self) -> tuple[np.ndarray, Array, Array]:
        """For each piece: whether it was sampled, its mean transmission, and its error."""
        series = [self._series.get(piece) for piece in pairwise(self.cuts)]
        largest = max([1.0, *(float(np.abs(s[0]).max()) for s in series if s is not None)])
        means = [0.0 if s is None else float(np.abs(s[0]).max()) for s in series]
        doubts = [largest if s is None else float(_doubt(s).max()) for s in series]
        return np.array([s is not None for s in series]), np.array(means), np.array(doubts)

    def ends(self) -> tuple[Array, Array, Array]:
        nothing = 0 * next(iter(self._seen.values()))
        return self.cuts[[0, -1]], np.array([nothing, nothing]), nothing

    def measures(self, kt: float, low: float, high: float) -> Iterator[Measure]:
        first = max(int(np.searchsorted(self.cuts, low)) - 1, 0)
        edges = np.clip(self.cuts[first : int(np.searchsorted(self.cuts, high)) + 1], low, high)
        yield from from_pieces(edges, lambda at, k: self._with_doubts(at, first + k), kt, 10)

    def interpolated(self, energies: Array, kt: float) -> Array:
        intervals = np.clip(np.searchsorted(self.cuts, energies) - 1, 0, len(self.cuts) - 2)
        values = self._with_doubts(energies, intervals)
        return values[:, : values.shape[1] // 2]

    def knots(self) -> Array:
        known = [piece for piece in pairwise(self.cuts) if piece in self._series]
        return np.unique([np.linspace(low, high, 5) for low, high in known])

    def coarse(self, kt: float, mus: Array) -> np.ndarray:
        return np.full(len(mus), False)

    def _with_doubts(self, energies: Array, intervals: np.ndarray) -> Array:
        largest = np.max(list(self._seen.values()), axis=0)
        found = np.tile(np.concatenate([0 * largest, largest]), (len(energies), 1))
        for k in np.unique(intervals):
            low, high = self.cuts[k : k + 2]
            if (series := self._series.get((low, high))) is not None:
                own = intervals == k
                within = (2 * energies[own] - low - high) / (high - low)
                found[own, : len(largest)] = np.maximum(
                    chebyshev.chebvander(within, _DEGREE) @ series, 0
                )
                found[own, len(largest) :] = _doubt(series)
        return found


def _doubt(series: Array) -> Array:
    return np.asarray(np.abs(series[-4:]).sum(axis=0))


def _thinned(kts: Array, mus: Array) -> tuple[Array, Array]:
    """Requests that stand for all: temperatures within a factor of 2, and μ within 2 kT."""
    octaves = np.floor(np.log2(kts))
    found: list[int] = []
    for coarseness in (1, 2, 4, 8):
        cells = np.column_stack([octaves, np.floor(mus / 2.0**octaves / coarseness)])
        # The hottest of a cell reaches furthest, and the coldest needs the finest pieces.
        orders = np.argsort(kts), np.argsort(-kts)
        found = sorted(
            {int(o[k]) for o in orders for k in np.unique(cells[o], axis=0, return_index=True)[1]}
        )
        if len(found) <= _REQUESTS:
            return kts[found], mus[found]
    raise InputError("the values of μ span too many kT to sample a function; take fewer at a time")
