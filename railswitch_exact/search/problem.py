"""What is being optimised, as functions of the logarithms of the gaps."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..algebra import elimination
from ..algebra.quantities import MAIN, quantity
from ..algebra.windows import permutation_windows
from ..arrays import sums
from ..arrays.doubles import LOSS, in_doubles
from ..arrays.tape import Array
from ..model.queries import network
from ..model.realization import Realization
from ..model.sequences import Indices

# The name of each objective among the evaluated quantities.
OBJECTIVES = {
    "asymmetry": "x",
    "efficiency": "eta_max",
    "efficiency-at-max-power": "eta_max_power",
    "power": "max_power",
}
FAILED = -1e3
_PENALTY = 2.0
_ROUGH_LOSS = 1e12


@dataclass(frozen=True)
class Problem:
    """A sequence here numbers the permutations of `terminals` in the paper's order."""

    objective: str
    terminals: int
    x: float | None
    min_power: float | None
    min_gap: float
    max_gap: float
    seed: int

    @property
    def box(self) -> tuple[float, float]:
        return float(np.log(self.min_gap)), float(np.log(self.max_gap))

    def model(self, sequence: Indices) -> Realization:
        return _model(self.terminals, sequence)

    def terms(self, sequence: Indices, logs: Array, rough: bool = False) -> Array:
        """Rows: log(objective), the miss in x (0 if met) and the spare power (≥ 0 if met).

        `rough` values are good enough to rank points, but not to take differences of.
        """
        with np.errstate(all="ignore"):
            x, y, power = self._quantities(sequence, np.exp(logs), rough)
            ratios = {"x": x, "y": y, "xy": x * y, "power_factor": 4 * power}
            value = quantity(OBJECTIVES[self.objective], ratios.__getitem__, lambda: np.sqrt(1 + y))
            rows = np.zeros((3, len(logs)))
            rows[0] = np.log(value)
            if self.x is not None:
                rows[1] = _stretched(x) - _stretched(self.x)
            if self.min_power is not None:
                rows[2] = np.log(power / self.min_power)
        rows[:, ~np.isfinite(rows).all(axis=0)] = np.array([[FAILED], [0], [0]])
        return rows

    def _quantities(
        self, sequence: Indices, gaps: Array, rough: bool
    ) -> tuple[Array, Array, Array]:
        """x, y and the maximum power; NaN where doubles cannot be trusted."""
        if self.terminals != 3:
            return _by_elimination(self.model(sequence), gaps)
        out = np.empty((len(MAIN), len(gaps)))
        doubtful = in_doubles(sequence, gaps, out, _ROUGH_LOSS if rough else LOSS)
        out[:, doubtful] = np.nan
        return out[5], out[6], out[2] * (out[2] / out[3]) / 4


def merit(terms: Array) -> Array:
    """The objective less a penalty for the constraints, to rank points that miss them."""
    penalty: Array = np.abs(terms[1]) - np.minimum(terms[2], 0)
    return terms[0] - _PENALTY * penalty  # type: ignore[no-any-return]


def _stretched(x: Array | float) -> Array:
    """Like log(x − 1) near 1, where the bounds change fastest, but smooth through it."""
    return np.asarray(np.arcsinh(20 * np.log(x)) + np.log(x))


@lru_cache(maxsize=64)
def _model(terminals: int, sequence: Indices) -> Realization:
    windows = permutation_windows(terminals)
    return Realization([windows[index - 1] for index in sequence])


def _by_elimination(model: Realization, gaps: Array) -> tuple[Array, Array, Array]:
    """The general algebra in extended precision, which has no guard against cancellation.

    So it is done twice, from two origins of energy, and a point where they disagree is dropped.
    """
    table = sums.masses(np.tile(gaps.T, 2))
    shift = np.repeat(np.array([0, 0.7], np.longdouble), len(gaps))
    edge, level, moments = shift, np.ones_like(shift), []
    for decay, lower, upper, inside, beyond in [*zip(*table, strict=True), (0, 0.5, 0.5, 2, 0)]:
        a, b, top = level * lower, level * upper, edge + inside
        moments.append((a + b, a * edge + b * top, a * edge * edge + b * top * top))
        edge, level = top + beyond, level * decay
    net = network(model)
    reduction = elimination.reduce(
        net, elimination.conductances(net, moments, float), np.ones_like(shift)
    )
    l11, l12, l21, l22 = (entry / reduction.pivot for entry in reduction[:4])
    det, l12, l21 = l11 * l22 - l12 * l21, l12 - shift * l22, l21 - shift * l22
    values = np.array([l21 / l12, l12 * l21 / det, l21 * l21 / (4 * l22)], dtype=float)
    first, second = np.hsplit(values, 2)
    x, y, power = np.where((np.abs(second / first - 1) < 1e-9).all(axis=0), first, np.nan)
    return x, y, power
