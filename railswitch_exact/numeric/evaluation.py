"""Evaluation in ball arithmetic, at a precision that rises until the digits are certain."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Unpack

import mpmath
import sympy as sp
from flint import arb

from .. import limits
from ..algebra import elimination
from ..algebra.quantities import QUANTITIES, RATIOS, Quantities, quantity
from ..balls import Certified, bits_for, certified, precision, rising, to_ball
from ..display import Progress, silent
from ..errors import InputError
from ..kinds import Options
from ..model import describing
from ..model.queries import ModelLike, as_model, is_mirrored, network, require_numbers
from ..model.realization import Realization
from ..typeset.breaking import Row
from ..typeset.notation import Name
from ..typeset.rendering import Rendered, decimal_pieces
from .onsager import onsager
from .windowed import ball_gaps, moments_of, precision_budget

Value = Certified | None
_FACTORS = (*elimination.Reduction._fields, "full_det")
_QUICK_BITS = 256
ALGEBRA_BITS = 16_000  # Up to about here, more precision costs less than an exact zero test.


def _all_notes(point: Evaluation) -> tuple[str, ...]:
    return (*point._findings, *_cut_at_zero(point), *describing.notes(point.model))


@dataclass(frozen=True, repr=False)
class Evaluation(Quantities[Value, mpmath.matrix], Rendered):
    """The quantities of `Reduced` at one point. One that has no value is None; `notes` say why."""

    model: Realization
    digits: int
    _factors: dict[str, arb] = field(compare=False)
    _findings: tuple[str, ...]
    # One of them takes a second evaluation, so they wait until they are read.
    notes: tuple[str, ...] = field(init=False, compare=False, default=cached_property(_all_notes))  # type: ignore[arg-type]

    def _quantity(self, name: str) -> Value:
        with precision(bits_for(self.digits) + 32):  # No cancellation is left by now.
            ball = ball_quantity(name, self._factors)
        return certified(ball, self.digits) if ball.is_finite() else None

    def _square(self, rows: list[list[Value]]) -> mpmath.matrix:
        return mpmath.matrix([[mpmath.nan if v is None else v for v in row] for row in rows])

    @cached_property
    def onsager(self) -> mpmath.matrix:
        """The full Onsager matrix, with (heat, particle) for each terminal in turn."""
        return onsager(self.model, self.digits)

    def __reduce__(self) -> tuple[object, ...]:
        return evaluate, (self.model, self.digits)

    def _chosen(self, names: Sequence[str] = (), expanded: bool = False) -> Values:
        return Values({name: self[name] for name in names or QUANTITIES}, self.notes)

    def __repr__(self) -> str:
        return repr(self._chosen())


class Values(NamedTuple):
    """Some of the quantities of an evaluation, to be shown."""

    values: dict[str, Value]
    notes: tuple[str, ...]

    def _rows(self) -> list[Row]:
        return [Row(Name(name), decimal_pieces(value)) for name, value in self.values.items()]

    def __repr__(self) -> str:
        room = max(map(len, self.values))
        rows = [f"{n:{room}} = {'undefined' if v is None else v}" for n, v in self.values.items()]
        return "\n".join([*rows, *self.notes])


def ball_reduction(
    model: Realization, net: elimination.Network, gaps: Sequence[arb]
) -> elimination.Reduction[arb]:
    """The reduction of `model`, whose network is `net`, at these gaps and the current precision."""
    moments = moments_of(model, gaps)
    return elimination.reduce(net, elimination.conductances(net, moments, to_ball), arb(1))


def ball_quantity(name: str, factors: dict[str, arb]) -> arb:
    """A quantity from the factors of a reduction; NaN if it divides by zero."""

    def ratio(key: str) -> arb:
        above, below = RATIOS[key]
        value = +factors[above[0]]
        for factor in above[1:]:
            value = value * factors[factor]
        for factor in below:
            value = value / factors[factor]
        return value

    return quantity(name, ratio, lambda: ratio("one_plus_y").sqrt())


def factors_of(reduction: elimination.Reduction[arb]) -> dict[str, arb]:
    return dict(zip(_FACTORS, (*reduction, reduction.full_det), strict=True))


def evaluate(
    model: ModelLike, digits: int = 15, *, progress: Progress = silent, **options: Unpack[Options]
) -> Evaluation:
    """L_red and all that follows from it, with `digits` certain digits each.

    The `options` are keywords of `Realization`, which replace those of the model.

    >>> print(evaluate((1, 6), gaps=[0.1], digits=30).y)
    1.21000000000000000000000000000
    """
    model = as_model(model, **options)
    if isinstance(digits, list | tuple):
        raise InputError("the second argument is the number of digits; give a point as gaps=...")
    return _evaluated(model, allowed_digits(model, digits), progress)


def allowed_digits(model: Realization, digits: int) -> int:
    most = limits.INTEGRATED_DIGITS if model._layers.shapes else limits.DIGITS
    return limits.whole("digits", digits, 1, most)


def _cut_at_zero(point: Evaluation) -> list[str]:
    """A note if the default lowest energy changes a Fermi result by over 1%."""
    model = point.model
    if model.statistics != "fermi" or model.lowest != 0 or not model.windows[0].flows:
        return []
    with suppress(InputError):  # The first window may have no meaning below 0.
        whole = model.replace(lowest=-sp.oo, thresholds=model.thresholds)
        other = _evaluated(whole, 3, silent, _QUICK_BITS)
        pairs = ((point[name], other[name]) for name in ("l11", "l12", "l21", "l22", "x", "y"))
        if any(a is not None and b is not None and abs(a - b) > abs(b) / 100 for a, b in pairs):
            return [
                "Energies start at 0, and that changes the result by over 1%. "
                "For the whole axis, give lowest=-inf (--lowest -inf)."
            ]
    return []


def _evaluated(
    model: Realization, digits: int, progress: Progress = silent, most_bits: float = math.inf
) -> Evaluation:
    require_numbers(model, "evaluation")
    target = bits_for(digits)
    net = network(model)
    bits = target + 64
    factors = _factors(model, net, bits)
    notes = []
    if unsure := _unsure(factors, target):
        ladder = list(rising(2 * bits, 2 * bits + int(min(precision_budget(model), most_bits))))
        zeros = dict.fromkeys(("n12", "n21") * is_mirrored(model), True)
        algebra_bits = 0 if zeros else min(ladder[-1], target + ALGEBRA_BITS)
        for step, bits in enumerate(ladder):
            progress(step, len(ladder))
            factors = _factors(model, net, bits)
            # The determinants and the diagonal are positive; only these two can vanish.
            if set(unsure := _unsure(factors, target)) <= {"n12", "n21"}:
                for name in unsure if bits >= algebra_bits else ():
                    if name not in zeros and factors[name].contains(0):
                        zeros[name] = most_bits > bits and _vanishes(model, name)
                    factors[name] = arb(0) if zeros.get(name) else factors[name]
                if not (unsure := _unsure(factors, target)):
                    break
    for name in unsure:
        notes.append(_unresolved(name, factors, bits))
        factors[name] = arb.nan()
    return Evaluation(model, digits, factors, (*notes, *_notes(net, factors)))


def _factors(model: Realization, net: elimination.Network, bits: int) -> dict[str, arb]:
    with precision(bits):
        return factors_of(ball_reduction(model, net, ball_gaps(model)))


def _unsure(factors: dict[str, arb], target: int) -> list[str]:
    return [name for name, ball in factors.items() if ball.rel_accuracy_bits() < target]


def _vanishes(model: Realization, factor: str) -> bool:
    # Rarely needed, and importing them would slow down every `railswitch eval`.
    from ..forms import closed
    from ..forms.identities import is_identically_zero

    entry = closed.if_small(model, f"l{factor[1:]}")
    return entry is not None and is_identically_zero(entry)


def _unresolved(name: str, factors: dict[str, arb], bits: int) -> str:
    with precision(64):
        bound = 2 * (factors[name] / factors["pivot"]).abs_upper()
    if name in ("n12", "n21") and bound.is_finite():
        return (
            f"l{name[1:]} is below {bound.str(1, radius=False)} in size and may be exactly "
            "zero, so neither it nor what depends on it has certain digits."
        )
    return f"Some digits were still uncertain at {bits} bits of precision."


def _notes(net: elimination.Network, factors: dict[str, arb]) -> list[str]:
    notes = []
    if net.uncoupled:
        labels = ", ".join(str(k + 1) for k in net.uncoupled)
        notes.append(f"Probe {labels} is uncoupled, so D = 0 and it plays no part in L_red.")
    if not net.conducts:
        notes.append(
            "No particle passes between the source and the reference, so "
            f"{'l22' if net.voltage else 'L_red'} = 0 and its ratios are undefined."
        )
    elif factors["n12"].is_zero():
        notes.append("l12 is exactly zero, so x is undefined.")
    return notes
