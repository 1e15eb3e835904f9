"""The hunt for gaps at which a statement fails. It only proposes: `Point` has the last word."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import arb

from ... import limits
from ...balls import precision, rising, to_ball
from ...forms.signs import ANY, ZERO, of_ball
from ...growth.boundedness import decide
from ...growth.curves import Curve
from ...model.queries import has_paper_wiring
from ...model.realization import Realization
from ...model.sequences import Indices, is_symmetric, swapped, time_reversed
from ...numeric.evaluation import ALGEBRA_BITS
from ...reading.formulas import Role
from .evaluating import Balls, Evaluator
from .statements import Condition, Statement

Gaps = tuple[Decimal, ...]
BLIND = 1e301  # The margin at a point that says nothing.
_MOST_GAPS = 40  # For an optimiser.
_LOWEST, _HIGHEST = limits.SMALLEST_GAP_EXPONENT, math.log10(limits.LARGEST_ENERGY)
# Powers of ten for a gap on its way to 0 and to infinity. Balls can go beyond the limit on gaps.
_SMALL = (-3, -10, -30, -100, -300, -1000, _LOWEST)
_LARGE = (1.5, 3, 4, 5, _HIGHEST, 9, 30, 300, 3000)


class Trial(NamedTuple):
    """A margin is log(positive terms/negative terms). It is below 0 where its condition fails."""

    gaps: Gaps
    margins: tuple[float, ...]  # For each guard, and then each link.
    signs: tuple[int, ...]  # Of the expressions watched; 0 where that is not known.

    @property
    def logs(self) -> list[float]:
        return [gap.adjusted() + math.log10(gap.scaleb(-gap.adjusted())) for gap in self.gaps]

    @property
    def reach(self) -> int:
        return max((abs(gap.adjusted()) for gap in self.gaps), default=0)


class Hunt:
    """`statement` holds the conditions that are not proved. The others hold at all gaps."""

    def __init__(
        self, statement: Statement, model: Realization, watched: Sequence[sp.Expr]
    ) -> None:
        self.statement, self.model, self.watched = statement, model, watched
        self.conditions = (*statement.guards, *statement.links)
        self.evaluator = Evaluator(model, (*statement.expressions, *watched))
        self.rng = np.random.default_rng(0)
        self.trials: list[Trial] = []
        self.suspects: list[Trial] = []  # Where a link failed.
        self.unreal: Trial | None = None  # Where a side was not real.
        self.valued = False  # Whether every guard held at some point.
        self.sampled = self.blind = 0
        self.doubts: list[str] = []  # Why the hunt cannot count as a confirmation.

    @property
    def found(self) -> bool:
        return bool(self.suspects) or (self.valued and self.unreal is not None)

    @property
    def least(self) -> float:
        wanted = [k for k, c in enumerate(self.conditions) if c.role is not Role.DIVISOR]
        return min((t.margins[k] for t in self.trials for k in wanted), default=BLIND)

    def values(self, gaps: Gaps) -> Balls:
        return self.evaluator([arb(str(gap)) for gap in gaps])

    def visit(self, gaps: Gaps) -> Trial:
        places = max([0, *(-int(gap.as_tuple().exponent) - 17 for gap in gaps)])
        most = 2048 + 40 * places
        most = min(most, ALGEBRA_BITS) if self.model.statistics == "fermi" else most
        for bits in rising(min(192 + 10 * places, most), most):
            with precision(bits):
                values = self.values(gaps)
                margins = self._margins(values)
                signs = [of_ball(to_ball(expr, values)) for expr in self.watched]
            if BLIND not in margins:
                break
        guards = len(self.statement.guards)
        margins += [BLIND] * (len(self.conditions) - len(margins))
        trial = Trial(gaps, tuple(margins), tuple(0 if s == ANY else min(s) for s in signs))
        self.trials.append(trial)
        self.valued |= all(0 < margin < BLIND for margin in margins[:guards])
        for condition, margin in zip(self.conditions, margins, strict=True):
            if margin < 0 and condition.role is None:
                self.suspects.append(trial)
            elif margin < 0 and condition.role is Role.BASE:
                self.doubts.append(
                    f"{condition.expr} {condition.role.value}, and is not always positive"
                )
            elif margin < 0 and (self.unreal is None or trial.reach < self.unreal.reach):
                self.unreal = trial
            elif margin == 0:
                self.doubts.append(
                    f"a side is undefined at the gaps {spelt(gaps)}, where {condition.expr} = 0"
                )
        return trial

    def _margins(self, values: Balls) -> list[float]:
        """They end at a guard that is not seen to hold."""
        margins = []
        for condition in self.conditions:
            margins.append(_margin(condition, values))
            if condition.role and not 0 < margins[-1] < BLIND:
                break
        return margins

    def at(self, logs: Iterable[float]) -> Trial:
        """Visit the gaps that have these logarithms, to base 10."""
        return self.visit(tuple(Decimal(f"{10 ** (v % 1):.17g}e{math.floor(v)}") for v in logs))

    def sample(self, count: int) -> bool:
        """Try moderate and extreme gaps at random. True if the statement failed somewhere."""
        n, rng = self.model.switches, self.rng
        for _ in range(count if n else not self.trials):
            logs = rng.uniform(-1.3, 0.9, n) * bool(self.trials)
            if len(self.trials) > 4:
                depth = math.exp(rng.uniform(0, 3.7))
                logs = np.where(rng.random(n) < 0.35, -depth * rng.random(n), logs)
                logs = np.where(rng.random(n) < 0.15, rng.uniform(0.9, 3.9, n), logs)
            self.sampled += 1
            self.blind += BLIND in self.at(logs).margins
            if self.found:
                break
        return self.found

    def go_to_limits(self, corners: int) -> bool:
        """Send each gap, all of them, and up to `corners` mixtures towards 0 and infinity."""
        n = self.model.switches
        rays = [
            way * row
            for row in (*np.eye(min(n, _MOST_GAPS), n, dtype=int), np.ones(n, int))
            for way in (1, -1)
        ]
        mixed = (
            product((-1, 0, 1), repeat=n)
            if 3**n <= corners
            else self.rng.integers(-1, 2, (corners, n))
        )
        for number, ray in enumerate(dict.fromkeys(map(tuple, (*rays, *mixed))) if n else ()):
            rungs = max(len(_SMALL) * (-1 in ray), len(_LARGE) * (1 in ray))
            # A mixture costs the most precision, and stops sooner.
            rungs = rungs if number < len(rays) else min(rungs, 5)
            ladder = (
                {-1: _SMALL[min(k, len(_SMALL) - 1)], 0: 0, 1: _LARGE[k]} for k in range(rungs)
            )
            if self._follow([rung[way] for way in ray] for rung in ladder):
                return True
        return False

    def follow_curves(self) -> bool:
        """Go out along the curves on which x tends to 0 or to infinity in the paper's model."""
        model = self.model
        if not self.evaluator.results or not has_paper_wiring(model):
            return False
        own = tuple(window.index or 0 for window in model.windows)
        if model.switches > limits.ASYMPTOTIC_SWITCHES or is_symmetric(own):
            return False
        sequences = (min(s, swapped(s)) for s in (own, time_reversed(own)))
        return any(self._follow(_path(sequence)) for sequence in sequences)

    def _follow(self, path: Iterable[Sequence[float]]) -> bool:
        seen: list[Trial] = []
        for logs in path:
            seen.append(self.at(logs))
            if self.found:
                return True
            if all(BLIND in trial.margins for trial in seen[-2:]) and len(seen) > 1:
                break
        for k, condition in enumerate(self.conditions):
            margins = [trial.margins[k] for trial in seen if trial.margins[k] != BLIND]
            if condition.role is not Role.DIVISOR and _heads_below_zero(margins):
                self.doubts.append("its margin is still shrinking at the most extreme gaps tried")
        return False

    def descend(self, starts: int, steps: int) -> bool:
        """Run Nelder-Mead on each margin, from its least values, at any and at moderate gaps."""
        from scipy.optimize import minimize

        n = self.model.switches
        if n > _MOST_GAPS:
            self.doubts.append("it has too many gaps for a serious hunt")
        for k, condition in enumerate(self.conditions if 0 < n <= _MOST_GAPS else ()):
            if condition.allowed == ZERO or (
                condition.role is Role.DIVISOR and condition.expr.is_Symbol
            ):
                continue
            ranked = sorted(
                (t for t in set(self.trials) if t.reach < 100), key=lambda t: (t.margins[k], t.gaps)
            )
            for start in dict.fromkeys(
                (*ranked[:starts], *[t for t in ranked if t.reach < 3][:starts])
            ):
                first = len(self.trials)
                simplex = np.vstack([start.logs, start.logs + 0.3 * np.eye(n)])
                minimize(
                    lambda v, k=k: (
                        -BLIND if self.found else self.at(np.clip(v, -100, _HIGHEST)).margins[k]
                    ),
                    start.logs,
                    method="Nelder-Mead",
                    options={
                        "maxfev": min(steps * n, 1500),
                        "xatol": 1e-9,
                        "fatol": np.inf,
                        "initial_simplex": simplex,
                    },
                )
                if self.found:
                    return True
                self._look_closely(min(self.trials[first:], key=lambda t: t.margins[k]), k)
        return self.found

    def _look_closely(self, best: Trial, k: int) -> None:
        """Note a margin that dips sharply, as it does where the sides meet without crossing."""
        least = best.margins[k]
        for step in (
            0.01 * np.eye(self.model.switches) if 0 < least < BLIND and best.reach < 100 else ()
        ):
            beside = [self.at(best.logs + way * step).margins[k] for way in (1, -1)]
            if min(beside) > min(1e8 * least, least + 15) and BLIND not in beside:
                rounded = next(roundings(best.gaps, 6))
                self.doubts.append(
                    f"it comes too near to failing to tell, at about the gaps {spelt(rounded)}"
                )
                self.suspects += [best] * (self.conditions[k].role is None)
                return


def _margin(condition: Condition, values: Balls) -> float:
    terms = [to_ball(term, values, real=True) for term in sp.Add.make_args(condition.expr)]
    total = sum(terms, arb(0))
    if total.is_zero():
        return 1e-300 if 0 in condition.allowed else 0 if condition.role else -1e-300
    if total.rel_accuracy_bits() < 45:
        return BLIND
    losing = sum((abs(term) for term in terms if not term * total > 0), arb(0))
    # With terms of one sign only, the difference itself has to lead the way.
    size = (abs(total) / losing).log1p() if losing > 0 else abs(total).asinh()
    way = 1 if int(float(total.sgn())) in condition.allowed else -1
    return way * min(max(float(size), 1e-300), 1e300) if size.is_finite() else way


def _heads_below_zero(margins: Sequence[float]) -> bool:
    """Whether the last falls of a margin, continued as a geometric series, would use it all up."""
    if len(margins) < 3:
        return False
    first, second = margins[-3] - margins[-2], margins[-2] - margins[-1]
    return second > 1e-9 * margins[-1] > 0 and (
        second > 0.5 * first or second * (second / (first - second)) > 3 * margins[-1]
    )


@lru_cache(maxsize=1024)
def _path(sequence: Indices) -> list[list[float]]:
    """Logarithms of the gaps along a curve on which x diverges, as far as gaps can go."""
    if not isinstance(curve := decide(sequence), Curve):
        return []
    path = []
    for power in range(2, 30):
        with precision(64):
            t = arb(2) ** (power if any(curve.rates) else 2**power)
            logs = [float(to_ball(gap, {curve.parameter: t}).log_base(10)) for gap in curve.gaps]
        if min(logs) < _LOWEST or max(logs) > _HIGHEST:
            break
        path += [logs] * all(map(math.isfinite, logs))
    return path


def roundings(gaps: Gaps, fewest: int = 2) -> Iterator[Gaps]:
    """The gaps with more and more of their digits."""
    most = max((len(gap.as_tuple().digits) for gap in gaps), default=0)
    for digits in (d for d in (2, 4, 6, 9, 12, *rising(24, most)) if fewest <= d < most):
        yield tuple(Decimal(f"{gap:.{digits - 1}e}") for gap in gaps)
    yield gaps


def spelt(gaps: Gaps) -> str:
    return (
        "(" + ", ".join(f"{gap:f}" if 1 <= gap < 10**7 else str(gap).lower() for gap in gaps) + ")"
    )
