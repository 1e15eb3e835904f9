"""The hunt for gaps at which a relation fails: samples, diverging curves, then an optimiser."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal, localcontext
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from ... import limits
from ...balls import precision, rising, to_ball
from ...growth.bounds import decide
from ...growth.curves import Curve
from ...model.realization import Realization, is_paper_model
from ...model.sequences import is_symmetric, time_reversed
from .statements import Relation, balls

_LOW, _HIGH = (limits.SMALLEST_GAP_EXPONENT + 1) * math.log(10), math.log(limits.LARGEST_ENERGY) - 1
_SAFE = 1e6  # The margin of a point that says nothing.


class Hunt:
    """Looks for the least margin of a relation: log(positive terms/negative terms)."""

    def __init__(self, relation: Relation, model: Realization) -> None:
        self.relation, self.model, self.names = relation, model, relation.names
        self.terms = sp.Add.make_args(relation.difference)
        self.rng = np.random.default_rng(0)
        self.tried: list[tuple[float, tuple[float, ...]]] = []
        self.still_falling = False

    @property
    def least(self) -> tuple[float, tuple[float, ...]]:
        return min(self.tried)

    @property
    def evaluated(self) -> int:
        return sum(margin != _SAFE for margin, _ in self.tried)

    def margin(self, logs: Any) -> float:
        logs = np.clip(logs, _LOW, _HIGH).tolist()
        value = self._margin(logs)
        self.tried.append((value, tuple(logs)))
        return value

    def _margin(self, logs: Sequence[float]) -> float:
        depth = -min([0, *logs])
        for bits in rising(192 + int(4 * depth), 2048 + int(16 * depth)):
            with precision(bits):
                values = balls(self.names, self.model, [arb(log).exp() for log in logs])
                terms = [to_ball(term, values) for term in self.terms]
                total = sum(terms, arb(0))
                if total.rel_accuracy_bits() > 45 and not total.is_zero():
                    losing = sum((abs(t) for t in terms if not t * total > 0), arb(0))
                    # With terms of one sign only, the difference itself has to lead the way.
                    size = (abs(total) / losing).log1p() if losing > 0 else abs(total).asinh()
                    return math.copysign(max(float(size), 1e-300), float(total.sgn()))
        return _SAFE

    def sample(self, count: int) -> bool:
        """Try moderate and extreme gaps at random. True if the relation failed somewhere."""
        n = self.model.switches
        if not self.tried and self.margin(np.zeros(n)) < 0:
            return True
        for _ in range(count if n else 0):
            depth = math.exp(self.rng.uniform(0.5, 4.5))
            logs = self.rng.uniform(-3, 2, n)
            logs = np.where(self.rng.random(n) < 0.35, -depth * self.rng.random(n), logs)
            if (
                self.margin(np.where(self.rng.random(n) < 0.15, self.rng.uniform(2, 9, n), logs))
                < 0
            ):
                return True
        return False

    def follow_curves(self) -> bool:
        """Go out along the curves on which x tends to 0 or to infinity, as far as gaps can go."""
        for curve in self._curves():
            margins = []
            for power in range(2, 10_000):
                t = sp.Integer(2) ** (power if any(curve.rates) else 2**power)
                with precision(64):
                    gaps = (to_ball(gap, {curve.parameter: to_ball(t)}) for gap in curve.gaps)
                    logs = [float(gap.log()) for gap in gaps]
                if min(logs) < _LOW or max(logs) > _HIGH:
                    break
                if all(map(math.isfinite, logs)):
                    margins.append(self.margin(logs))
                    if margins[-1] < 0:
                        return True
            self.still_falling |= len(margins) > 1 and margins[-1] < margins[-2] - 0.3 < _SAFE / 2
        return False

    def _curves(self) -> Iterator[Curve]:
        model = self.model
        if (
            is_paper_model(model)
            and model.switches <= limits.ASYMPTOTIC_SWITCHES
            and not is_symmetric(model.sequence)
        ):
            found = map(decide, (model.sequence, time_reversed(model.sequence)))
            yield from (curve for curve in found if isinstance(curve, Curve))

    def descend(self, starts: int) -> None:
        """Run Nelder-Mead from the points with the least margins, and from the most moderate."""
        from scipy.optimize import minimize

        n = self.model.switches
        ranked = [logs for _, logs in sorted(set(self.tried))]
        moderate = [logs for logs in ranked if max(map(abs, logs), default=0) < 8]
        for start in (*ranked[:starts], *moderate[:starts]) if n else ():
            simplex = np.vstack([start, start + 0.7 * np.eye(n)])
            options = {
                "maxfev": min(200 * n, 1500),
                "xatol": 1e-8,
                "fatol": 0,
                "initial_simplex": simplex,
            }
            minimize(
                lambda v: self.margin(np.maximum(v, -700)),
                start,
                method="Nelder-Mead",
                options=options,
            )
            if self.least[0] < 0:
                return

    def roundings(self) -> Iterator[list[str]]:
        """The gaps with the least margin, as decimals with more and more digits."""
        for digits in (2, 4, 6, 9, 12, 17, 30):
            with localcontext(prec=digits):
                gaps = [Decimal(log).exp() for log in self.least[1]]
            yield [f"{gap:f}" if 1 <= gap < 10**6 else str(gap).lower() for gap in gaps]
