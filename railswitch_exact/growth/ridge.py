"""The ridge: the extremum of x over the other gaps while one gap is held at d."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, cast

import numpy as np
import sympy as sp
from mpmath import MPContext, matrix, mpf

from .. import limits
from ..algebra.quantities import MAIN, Quantities
from ..arrays.doubles import in_doubles
from ..arrays.tape import Array
from ..balls import Certified, precision, raw_mpf, to_ball
from ..display import Progress, silent
from ..errors import InputError, NoRidgeError
from ..kinds import Numbers
from ..model.queries import ModelLike, paper_sequence
from ..model.realization import Realization
from ..model.sequences import Indices, is_symmetric, spelt
from ..numeric.evaluation import Evaluation, Value, evaluate
from ..reading.values import listed, real, sign
from ..typeset.breaking import Row
from ..typeset.grids import Grid
from ..typeset.notation import Name
from ..typeset.printer import decimal
from ..typeset.rendering import Rendered, decimal_pieces, gap_rows
from .stationary import Landscape, Peak

_ANCHOR = 16  # Up to here a scan in doubles finds the ridge; beyond, it is followed.
_LADDER = [240 * 1.25**k for k in range(6)]
_SCAN = (1e-14, 80.0)


class Estimate(NamedTuple):
    value: float
    error: float

    def __str__(self) -> str:
        return f"{self.value:.10f} ± {self.error:.0e}"


@dataclass(frozen=True, repr=False)
class RidgePoint(Quantities[Value, matrix], Rendered):
    """A strict local extremum. The slopes are d(log ·)/dd, of each gap and of x."""

    at: Certified
    gaps: tuple[Certified, ...]
    x: Certified = field()
    y: Certified = field()
    eta_max: Certified = field()
    gap_slopes: tuple[Certified, ...]
    x_slope: Certified
    _evaluation: Evaluation | None = field(default=None, compare=False)

    def _quantity(self, name: str) -> Value:
        return cast(Value, getattr(self._evaluation, name))

    def _square(self, rows: list[list[Value]]) -> matrix:
        return matrix(rows)

    def __repr__(self) -> str:
        return f"d = {self.at.text(6)}: x = {self.x}, y = {self.y}"

    def _rows(self) -> list[Row]:
        values = (Row(Name(name), decimal_pieces(getattr(self, name))) for name in "xy")
        return [*gap_rows(map(decimal_pieces, self.gaps)), *values]


@dataclass(frozen=True, repr=False)
class Ridge(Rendered):
    """The points asked for, in order, and the slopes extrapolated to d → ∞.

    `decays` are the rates at which the free gaps shrink, and `growth` is the rate of x. They are
    None if they were not asked for, or if the ridge cannot be followed far enough.
    """

    sequence: Indices
    gap: int
    minimize: bool
    points: tuple[RidgePoint, ...]
    decays: tuple[Estimate, ...] | None
    growth: Estimate | None

    @property
    def alpha(self) -> Estimate | None:
        """The rate at which the first free gap decays."""
        return self.decays[0] if self.decays else None

    @property
    def beta(self) -> Estimate | None:
        """The rate at which the second free gap decays."""
        return self.decays[1] if self.decays and len(self.decays) > 1 else None

    def __iter__(self) -> Iterator[RidgePoint]:
        return iter(self.points)

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, place: int) -> RidgePoint:
        return self.points[place]

    def exponents(self) -> list[str]:
        """The extrapolated rates, a line each."""
        if self.decays is None or self.growth is None:
            return []
        free = [k for k in range(len(self.sequence) - 1) if k != self.gap]
        names = [f"decay rate of ΔE_{k}" for k in free]
        names[:2] = [f"{name} ({letter})" for name, letter in zip(names, "αβ", strict=False)]
        rows = [*zip(names, self.decays, strict=True), ("growth rate of x", self.growth)]
        lines = [f"{name}: {estimate}" for name, estimate in rows]
        if abs(self.growth.value) <= 3 * self.growth.error:
            lines.append("x has no exponential growth on this curve; asymptotics tells more")
        return lines

    def _rows(self) -> list[Row]:
        order = sorted(range(len(self.sequence) - 1), key=lambda k: k != self.gap)
        header = [*(rf"\Delta E_{{{k}}}" for k in order), "x", "y"]
        values = ([*(p.gaps[k] for k in order[1:]), p.x, p.y] for p in self)
        rows = [
            [decimal(f"{float(point.at):.12g}"), *map(_cell, row)]
            for point, row in zip(self, values, strict=True)
        ]
        return [Row("", Grid(header, rows))] + [
            Row(name, rf"{rate.value:.10f} \pm {decimal(f'{rate.error:.0e}')}")
            for name, rate in ((r"\alpha", self.alpha), (r"\beta", self.beta))
            if rate
        ]

    def __repr__(self) -> str:
        return "\n".join([*map(repr, self.points), *self.exponents()])


def _cell(value: Certified) -> str | list[str]:
    pieces = decimal_pieces(value)
    return pieces if len(pieces) > 2 or len(pieces[0]) > 24 else "".join(pieces)


def ridge(
    model: ModelLike,
    at: Numbers,
    *,
    gap: int = 2,
    minimize: bool = False,
    digits: int = 15,
    extrapolate: bool = True,
    progress: Progress = silent,
) -> Ridge:
    """Maximise x (or minimise it) over the other gaps, with ΔE_gap held at each value of `at`.

    Raises `NoRidgeError` if there is no interior extremum.

    >>> print(ridge((2, 3, 1, 4), at=20, digits=8, extrapolate=False)[0].x)
    21.013368
    """
    sequence = paper_sequence(model, "the ridge")
    digits = limits.whole("digits", digits, 1, limits.RIDGE_DIGITS)
    limits.whole("the number of switches", len(sequence) - 1, 0, limits.RIDGE_SWITCHES)
    if is_symmetric(sequence):
        raise NoRidgeError(f"{spelt(sequence)} has no ridge: x does not depend on its gaps")
    if gap == 2 and len(sequence) == 3:
        raise NoRidgeError(f"{spelt(sequence)} has no ridge along ΔE_2: its gaps are ΔE_0, ΔE_1")
    gap = limits.whole("the held gap", gap, 0, len(sequence) - 2)
    wanted = [_held_value(value) for value in listed("values of d", at)]
    if not wanted:
        raise InputError("give at least one value of d")
    # Following the ridge needs few digits; only the points asked for get them all.
    path = _Path(sequence, gap, -1 if minimize else 1, digits)
    stops = sorted({*wanted, *(map(sp.Rational, _LADDER) if extrapolate else ())})
    points, rungs = {}, []
    for done, d in enumerate(stops):
        progress(done, len(stops))
        try:
            peak = path.reach(d)
        except NoRidgeError:
            if d <= max(wanted):
                raise
            break
        if d in wanted:
            points[d] = path.point(peak, d)
        if extrapolate and float(d) in _LADDER:
            rungs.append(path.slopes(path.rough, peak))
    decays = growth = None
    if len(rungs) == len(_LADDER):
        *rates, growth = (_limit(path.rough.mp, column) for column in zip(*rungs, strict=True))
        decays = tuple(Estimate(-r.value, r.error) for k, r in enumerate(rates) if k != gap)
    return Ridge(sequence, gap, minimize, tuple(points[d] for d in wanted), decays, growth)


def _held_value(value: object) -> sp.Expr:
    d = real("d", value)
    if d.free_symbols or sign(d) != 1 or not sp.Rational(1, 1000) <= d <= limits.RIDGE_GAP:
        raise InputError(f"d must be a number from 0.001 to {limits.RIDGE_GAP}")
    return d


def _limit(mp: MPContext, slopes: Sequence[mpf]) -> Estimate:
    """Extrapolate in 1/d. The error is ten times what the lowest rung of the ladder changes."""

    def through(first: int) -> mpf:
        rows = [[mp.mpf(d) ** -k for k in range(len(_LADDER) - first)] for d in _LADDER[first:]]
        return mp.lu_solve(mp.matrix(rows), mp.matrix(list(slopes[first:])))[0]

    best = through(0)
    return Estimate(float(best), max(10 * float(abs(best - through(1))), 1e-10))


class _Path:
    """Continuation along d, with a tangent predictor and Newton's method as corrector."""

    def __init__(self, sequence: Indices, gap: int, sense: int, digits: int) -> None:
        self.sequence, self.gap, self.sense, self.digits = sequence, gap, sense, digits
        self.free = [k for k in range(len(sequence) - 1) if k != gap]
        self.model = Realization(sequence)
        self.rough = Landscape(self.model, sense, 10)
        self.fine = Landscape(self.model, sense, digits)
        self.last: Peak | None = None

    def reach(self, target: sp.Expr) -> Peak:
        mp = self.rough.mp
        goal = mp.mpf(float(target))
        if self.last is None or mp.exp(self.last.logs[self.gap]) < _ANCHOR - 1e-9:
            self.last = self._scan(min(float(goal), _ANCHOR))
        stride = 0.5
        while abs(goal - (d := mp.exp(self.last.logs[self.gap]))) > 1e-12 * goal:
            onward = min(goal, d * (1 + stride))
            tangent = self.slopes(self.rough, self.last)
            start = [v + s * (onward - d) for v, s in zip(self.last.logs, tangent, strict=False)]
            start[self.gap] = mp.log(onward)
            found = self.rough.peak(start, self.free)
            self.last = found or self.last
            stride = min(0.5, 1.5 * stride) if found else stride / 4
            if stride < 0.01:
                raise self._none(f"it flattens out or ends near d = {mp.nstr(d, 4)}")
        return self.last

    def slopes(self, landscape: Landscape, peak: Peak) -> list[mpf]:
        """d(log gap)/dd for each gap, by the implicit function theorem; then d(log x)/dd."""
        mp = landscape.mp
        mixed = mp.matrix([-peak.hessian[i, self.gap] for i in self.free])
        tangent = list(mp.lu_solve(landscape.restricted(peak.hessian, self.free), mixed))
        tangent.insert(self.gap, 1)
        d = mp.exp(peak.logs[self.gap])
        return [value / d for value in (*tangent, self.sense * peak.gradient[self.gap])]

    def point(self, rough: Peak, d: sp.Expr) -> RidgePoint:
        mp, start = self.fine.mp, list(rough.logs)
        with precision(mp.prec):
            held = mp.make_mpf(raw_mpf(to_ball(d)))
        start[self.gap] = mp.log(held)
        peak = self.fine.peak(start, self.free)
        if peak is None:
            raise self._none(f"the extremum at d = {float(d):g} is too flat to locate")
        gaps = [held if k == self.gap else mp.exp(log) for k, log in enumerate(peak.logs)]
        value = evaluate(self.model.replace(gaps=gaps), self.digits)
        assert value.x and value.y and value.eta_max
        shown = [Certified.of(gap._mpf_, self.digits) for gap in gaps]
        *slopes, x_slope = (
            Certified.of(slope._mpf_, min(self.digits, 10))
            for slope in self.slopes(self.fine, peak)
        )
        merits = value.x, value.y, value.eta_max
        return RidgePoint(shown[self.gap], tuple(shown), *merits, tuple(slopes), x_slope, value)

    def _scan(self, d: float) -> Peak:
        from scipy.optimize import minimize

        def cost(logs: Array) -> Array:
            points = np.insert(np.exp(np.atleast_2d(logs)), self.gap, d, axis=1)
            values = np.empty((len(MAIN), len(points)))
            in_doubles(self.sequence, points, values)
            return np.asarray(-self.sense * np.log(values[MAIN.index("x")]))

        low, high = np.log(_SCAN)
        sample = np.random.default_rng(0).uniform(low, high, (4000, len(self.free)))
        runs = [
            minimize(lambda v: cost(v)[0], start, bounds=[(low, high)] * len(self.free), tol=1e-13)
            for start in sample[np.argsort(cost(sample))[:4]]
        ]
        best = min(runs, key=lambda run: run.fun)
        if best.fun > -1e-12:
            side, other = ("above", "minimise") if self.sense > 0 else ("below", "maximise")
            raise self._none(f"at d = {d:g}, no x {side} 1 was found; {other} it instead")
        peak = self.rough.peak(np.insert(best.x, self.gap, np.log(d)).tolist(), self.free)
        if peak is None:
            raise self._none(f"at d = {d:g}, x is most extreme where another gap goes to 0 or ∞")
        return peak

    def _none(self, reason: str) -> NoRidgeError:
        kind = "maxima" if self.sense > 0 else "minima"
        return NoRidgeError(
            f"{spelt(self.sequence)} has no ridge of {kind} along ΔE_{self.gap}: {reason}"
        )
