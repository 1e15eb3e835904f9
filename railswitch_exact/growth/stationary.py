"""Stationary points of log x over the logarithms of the gaps, in mpmath."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

from mpmath import MPContext, matrix, mpf

from ..balls import from_mpf, precision, raw_mpf, rising
from ..errors import ComputationError
from ..model.queries import network
from ..model.realization import Realization
from ..numeric.evaluation import ball_reduction

_EXTRA_DIGITS = 8
_MOST_BITS = 2**19


@dataclass(frozen=True)
class Peak:
    """A strict local maximum: the logarithms of all the gaps, and derivatives over all of them."""

    logs: list[mpf]
    gradient: list[mpf]
    hessian: matrix


class Landscape:
    """sense · log x, for a model's windows, with derivatives by central differences.

    Its values come from ball arithmetic with three times the digits wanted, so the differences
    lose nothing. It has its own mpmath context and never touches the caller's.
    """

    def __init__(self, model: Realization, sense: int, digits: int) -> None:
        self.model, self.sense = model.in_gaps(), sense
        self.net = network(self.model)
        self.mp = MPContext()
        self.mp.dps = 3 * (digits + _EXTRA_DIGITS) + 10
        self.step = self.mp.mpf(10) ** -(digits + _EXTRA_DIGITS)
        self._bits = 2 * self.mp.prec

    def value(self, logs: Sequence[mpf]) -> mpf:
        if not all(-_MOST_BITS / 32 < log < 14 for log in logs):
            raise ComputationError("a gap left the range that can be evaluated")
        for self._bits in rising(self._bits, _MOST_BITS):  # noqa: B020
            with precision(self._bits):
                reduction = ball_reduction(
                    self.model, self.net, [from_mpf(log).exp() for log in logs]
                )
                x = reduction.n21 / reduction.n12
            if x.rel_accuracy_bits() >= self.mp.prec and x > 0:
                return self.sense * self.mp.log(self.mp.make_mpf(raw_mpf(x)))
        raise ComputationError("x could not be evaluated")

    def _shifted(self, logs: Sequence[mpf], *moves: tuple[int, int]) -> mpf:
        moved = list(logs)
        for place, direction in moves:
            moved[place] += direction * self.step
        return self.value(moved)

    def gradient(self, logs: Sequence[mpf], places: Sequence[int]) -> list[mpf]:
        return [
            (self._shifted(logs, (i, 1)) - self._shifted(logs, (i, -1))) / (2 * self.step)
            for i in places
        ]

    def hessian(self, logs: Sequence[mpf], places: Sequence[int]) -> matrix:
        result, centre = self.mp.matrix(len(places)), self.value(logs)
        single = [self._shifted(logs, (i, 1)) for i in places]
        for (a, i), (b, j) in combinations_with_replacement(enumerate(places), 2):
            both = self._shifted(logs, (i, 1), (j, 1))
            result[a, b] = result[b, a] = (both - single[a] - single[b] + centre) / self.step**2
        return result

    def restricted(self, whole: matrix, free: Sequence[int]) -> matrix:
        return self.mp.matrix([[whole[i, j] for j in free] for i in free])

    def peak(self, start: Sequence[mpf], free: Sequence[int]) -> Peak | None:
        """The maximum over the `free` gaps that Newton's method finds near `start`, if any."""
        mp = self.mp
        start = [mp.mpf(log) for log in start]

        def placed(values: Sequence[mpf]) -> list[mpf]:
            moved = dict(zip(free, values, strict=True))
            if any(abs(value - start[i]) > 3 for i, value in moved.items()):
                raise ComputationError("Newton's method left the neighbourhood")
            return [moved.get(i, log) for i, log in enumerate(start)]

        try:
            root = mp.findroot(
                lambda *values: self.gradient(placed(values), free),
                [start[i] for i in free],
                J=lambda *values: self.hessian(placed(values), free),
                solver="mdnewton",
                tol=self.step * 1e-6,
                maxsteps=14,
                verify=False,
            )
            logs, everything = placed(list(root)), range(len(start))
            found = Peak(logs, self.gradient(logs, everything), self.hessian(logs, everything))
            curvature = self.restricted(found.hessian, free)
            remaining = mp.lu_solve(curvature, mp.matrix([found.gradient[i] for i in free]))
        except (ComputationError, ZeroDivisionError):
            return None
        # The curvature must stand well clear of the error of its differences.
        concave = max(mp.eigsy(curvature, eigvals_only=True)) < -self.step * 1e4
        return found if concave and mp.norm(remaining) < self.step * 1e3 else None
