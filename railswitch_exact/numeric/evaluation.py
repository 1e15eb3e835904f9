"""Evaluation in ball arithmetic, at a precision that rises until the digits are certain."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import accumulate
from typing import Any

import sympy as sp
from flint import arb

from .. import limits
from ..balls import Certified, bits_for, certified, log2, precision, rising, to_ball
from ..display import Progress, Rendered, silent
from ..forms import algebra, closed, occupation
from ..forms.identities import is_identically_zero
from ..model.realization import Realization, as_model, require_numbers

Value = Certified | None


@dataclass(frozen=True, repr=False)
class Evaluation(Rendered):
    """The quantities of `Reduced` at one point. One that has no value is None; `notes` say why."""

    model: Realization
    digits: int
    l11: Value
    l12: Value
    l21: Value
    l22: Value
    D: Value
    x: Value
    y: Value
    eta_max: Value
    eta_max_power: Value
    max_power: Value
    cop: Value
    conductance: Value
    thermopower: Value
    peltier: Value
    heat_conductance: Value
    notes: tuple[str, ...] = field(default=())

    def as_dict(self) -> dict[str, Value]:
        return {name: getattr(self, name) for name in algebra.QUANTITIES}

    def __repr__(self) -> str:
        rows = [f"{n:16} = {'undefined' if v is None else v}" for n, v in self.as_dict().items()]
        return "\n".join([*rows, *self.notes])


def ball_moments(statistics: str, mu: arb, gaps: Sequence[arb]) -> list[Sequence[arb]]:
    """(m₀, m₁, m₂) for each window, at the current precision."""
    return algebra.window_integrals(
        [
            occupation.tails(u, *occupation.ball_integrals(statistics, u))
            for u in accumulate(gaps, initial=-mu)
        ]
    )


def ball_reduction(model: Realization, gaps: Sequence[arb]) -> algebra.Reduction:
    """The reduction of `model` with other gaps, at the current precision."""
    net = algebra.network(model)
    moments = ball_moments(model.statistics, to_ball(model.mu), gaps)
    return algebra.reduce(net, algebra.conductances(net, moments, to_ball), arb(1))


def ball_quantities(factors: dict[str, arb]) -> Callable[[str], arb]:
    """Any quantity from the factors of a reduction; NaN if it divides by zero."""

    def ratio(name: str) -> arb:
        above, below = algebra.RATIOS[name]
        value = factors[above[0]]
        for factor in above[1:]:
            value = value * factors[factor]
        for factor in below:
            value = value / factors[factor]
        return value

    # 1 + y as a product, which stays accurate when y is near −1.
    root = (factors["n11"] * factors["n22"] / (factors["pivot"] * factors["full_det"])).sqrt()
    return lambda name: algebra.quantity(name, ratio, lambda: root)


def factors_of(reduction: algebra.Reduction) -> dict[str, arb]:
    return reduction._asdict() | {"full_det": reduction.full_det}


def precision_budget(model: Realization) -> int:
    """More bits than cancellation can cost: it is a power of each gap and of each exponential."""
    with precision(64):
        sizes = [to_ball(value) for value in (*model.gaps, model.mu)]
        span = float(sum(map(abs, sizes)))
        sizes += [to_ball(v) for w in set(model.windows) for _, _, v in w.flows]
        scale = max(abs(log2(size)) for size in sizes)
    return 2048 + 100 * model.terminals + 16 * scale + min(math.ceil(4 * span), 2**22)


def evaluate(model: Any, digits: int = 15, *, progress: Progress = silent) -> Evaluation:
    """L_red and all that follows from it, with `digits` certain digits each.

    >>> print(evaluate(Realization((1, 6), gaps=[0.1]), digits=30).y)
    1.21000000000000000000000000000
    """
    model = as_model(model)
    digits = limits.whole("digits", digits, 1, limits.DIGITS)
    require_numbers(model, "evaluation")
    target = bits_for(digits)
    solve = partial(_factors, model)
    bits = target + 64
    factors = solve(bits)
    notes = []
    if unsure := _unsure(factors, target):
        ladder = list(rising(2 * bits, 2 * bits + precision_budget(model)))
        zeros: dict[str, bool] = {}
        for step, bits in enumerate(ladder):
            progress(step, len(ladder))
            factors = solve(bits)
            if set(unsure := _unsure(factors, target)) <= {"n12", "n21"}:
                # The determinants and the diagonal are positive; only these two can vanish.
                for name in unsure:
                    if name not in zeros and factors[name].contains(0):
                        zeros[name] = _vanishes(model, name)
                    factors[name] = arb(0) if zeros.get(name) else factors[name]
                if not (unsure := _unsure(factors, target)):
                    break
    with precision(target + 32):
        for name in unsure:
            notes.append(_unresolved(name, factors, bits))
            factors[name] = arb.nan()
        value = ball_quantities(factors)
        balls = [value(name) for name in algebra.QUANTITIES]
        values = [certified(+ball, digits) if ball.is_finite() else None for ball in balls]
    return Evaluation(model, digits, *values, tuple(notes + _notes(model, factors)))  # type: ignore[arg-type]


def _factors(model: Realization, bits: int) -> dict[str, arb]:
    with precision(bits):
        return factors_of(ball_reduction(model, [to_ball(gap) for gap in model.gaps]))


def _unsure(factors: dict[str, arb], target: int) -> list[str]:
    return [name for name, ball in factors.items() if ball.rel_accuracy_bits() < target]


def _vanishes(model: Realization, factor: str) -> bool:
    return closed.fits(model) and is_identically_zero(getattr(model.reduced(), f"l{factor[1:]}"))


def _unresolved(name: str, factors: dict[str, arb], bits: int) -> str:
    bound = (factors[name] / factors["pivot"]).abs_upper()
    if name in ("n12", "n21") and bound.is_finite():
        return (
            f"l{name[1:]} is below {(2 * bound).str(1, radius=False)} in size and may be exactly "
            "zero, so neither it nor what depends on it has certain digits."
        )
    return f"Some digits were still uncertain at {bits} bits of precision."


def _notes(model: Realization, factors: dict[str, arb]) -> list[str]:
    net = algebra.network(model)
    notes = []
    if net.uncoupled:
        labels = ", ".join(str(k + 1) for k in net.uncoupled)
        notes.append(f"Probe {labels} is uncoupled, so D = 0 and it plays no part in L_red.")
    if not net.conducts:
        notes.append(
            "No particle passes between the source and the reference, so L_red = 0 and "
            "its ratios are undefined."
        )
    elif factors["n12"].is_zero():
        notes.append("l12 is exactly zero, so x is undefined.")
    return notes
