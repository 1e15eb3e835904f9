"""T(E) on a grid: the rule that integrates it, and an estimate of what the grid can hide.

An even grid with steps up to kT takes the trapezoid rule, which is then all but exact. Any other is
interpolated, and integrated exactly: by parabolas where steps are up to kT, and else by lines.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..arrays.tape import Array
from .thermal import Measure, from_pieces

_FILTER = 32  # Differences of this order see only what alternates from sample to sample.
_UNEVEN = 2e-3


class Table:
    """`values` has a column for each link."""

    def __init__(self, energies: Array, values: Array) -> None:
        self.energies, self.values, self.steps = energies, values, np.diff(energies)
        self.jitter = float(np.ptp(self.steps) / self.steps.mean())

    def prepare(self, kts: Array, mus: Array) -> None:
        """A table has all its samples already."""

    def ends(self) -> tuple[Array, Array, Array]:
        """The first and last energy, the values held beyond them, and how wrong those may be."""
        return self.energies[[0, -1]], self.values[[0, -1]], self.values.max(axis=0)

    def measures(self, kt: float, low: float, high: float) -> Iterator[Measure]:
        first = max(int(np.searchsorted(self.energies, low)) - 1, 0)
        last = min(int(np.searchsorted(self.energies, high)) + 1, len(self.energies))
        if self.jitter < _UNEVEN and self.steps.max() <= kt and len(self.steps) > _FILTER:
            padded = np.pad(self.steps, 1)[first : last + 1]
            step, values = self.steps.mean() / kt, self.values[first:last]
            # The weight's own poles, at ±iπkT, leave this much.
            aliased = 800 / step * math.exp(-2 * math.pi**2 / step) + self.jitter * step**2
            doubts = 1.5 * self._alternation[first:last] + aliased * values
            masses = np.hstack([values, doubts]) * (padded[1:] + padded[:-1])[:, None] / 2
            yield Measure(self.energies[first:last], masses)
        elif last - first > 1 and low < self.energies[-1] and high > self.energies[0]:
            edges = np.clip(self.energies[first:last], low, high)
            yield from from_pieces(edges, lambda at, k: self._with_doubts(at, first + k, kt), kt, 4)

    def interpolated(self, energies: Array, kt: float) -> Array:
        within = np.clip(energies, self.energies[0], self.energies[-1])
        intervals = np.minimum(np.searchsorted(self.energies, within, "right"), len(self.steps)) - 1
        curved, straight = (self._interpolated(within, intervals, step) for step in (kt, 0))
        return np.where((curved >= 0).all(axis=1, keepdims=True), curved, straight)

    def knots(self) -> Array:
        return self.energies

    def coarse(self, kt: float, mus: Array) -> np.ndarray:
        """Where, within 3 kT of μ, there is a step over kT on which T changes."""
        changes = np.abs(np.diff(self.values, axis=0)) > 1e-3 * self.values[1:]
        is_coarse = (self.steps > kt) & (
            changes | (self._curvature[1] > 1e-3 * self.values[1:])
        ).any(axis=1)
        count = np.concatenate([[0], np.cumsum(is_coarse)])
        first = np.clip(np.searchsorted(self.energies, mus - 3 * kt) - 1, 0, len(self.steps))
        last = np.minimum(np.searchsorted(self.energies, mus + 3 * kt), len(self.steps))
        return np.asarray(count[last] > count[first])

    @cached_property
    def spikes(self) -> Array:
        """Where T stands out for a sample or two, as on the flanks of a missed resonance."""
        if len(self.steps) < 8:
            return np.empty(0)
        total = self.values.sum(axis=1)
        slopes = np.diff(total) / self.steps
        bend = np.diff(slopes) * (self.steps[1:] + self.steps[:-1]) / 2
        near = np.pad(bend, 3, mode="edge")
        # Such a bend is sharp, is taken back on both sides, and stands well above the noise.
        before, after = np.maximum(near[2:-4], near[1:-5]), np.maximum(near[4:-2], near[5:-1])
        sharp = np.minimum(before, after) - (near[:-6] + near[6:]) / 2
        typical = np.median(np.abs(np.diff(bend, 2)))
        is_spike = (bend < 0) & (np.minimum(before, after) > -0.2 * bend) & (sharp > -0.2 * bend)
        is_spike &= (-bend > 30 * typical) & (-bend > 1e-5 * total[1:-1])
        return np.asarray(self.energies[1:-1][is_spike])

    @cached_property
    def _alternation(self) -> Array:
        """For a jump J, twice this sums to over J/2, the most that the trapezoid rule can miss."""
        half = _FILTER // 2
        wide = np.abs(np.diff(self.values, _FILTER, axis=0)) / 2**_FILTER
        # A low order fits near the ends, and keeps a tall peak out of the gap beside it.
        found = np.pad(np.abs(np.diff(self.values, 4, axis=0)) / 16, ((2, 2), (0, 0)), mode="edge")
        found[half:-half] = np.minimum(wide, 2 * found[half:-half])
        return found

    @cached_property
    def _curvature(self) -> tuple[Array, Array]:
        """For each interval, step²·T″ as far as both its ends agree on it; and the doubt left."""
        steps, rises = self.steps[:, None], np.diff(self.values, axis=0)
        if len(steps) < 2:
            return 0 * rises, np.abs(rises) / 2
        second = 2 * np.diff(rises / steps, axis=0) / (steps[1:] + steps[:-1])
        second = np.pad(second, ((1, 1), (0, 0)), mode="edge")
        left, right = second[:-1] * steps**2, second[1:] * steps**2
        around = np.pad(steps, ((1, 1), (0, 0)), mode="edge")
        share = (steps / 2 + around[:-2]) / (steps + around[:-2] + around[2:])
        least = np.minimum(np.abs(left), np.abs(right))
        limit = np.where(left * right > 0, 3 * least, 0)
        bend = np.clip(left + share * (right - left), -limit, limit)
        doubt = np.minimum(np.abs(left - right) / 4, np.maximum(np.abs(rises), least))
        doubt[[0, -1]] += np.abs(bend[[0, -1]]) / 8
        return bend, doubt

    def _interpolated(self, energies: Array, intervals: np.ndarray, kt: float) -> Array:
        share = ((energies - self.energies[intervals]) / self.steps[intervals])[:, None]
        bend = self._curvature[0][intervals] * (self.steps[intervals, None] <= kt)
        line = (1 - share) * self.values[intervals] + share * self.values[intervals + 1]
        return np.asarray(line - bend * share * (1 - share) / 2)

    def _with_doubts(self, energies: Array, intervals: np.ndarray, kt: float) -> Array:
        bend, doubt = (part[intervals] for part in self._curvature)
        doubt = doubt + np.abs(bend) / 6 * (self.steps[intervals, None] > kt)
        return np.hstack([np.maximum(self._interpolated(energies, intervals, kt), 0), doubt])
