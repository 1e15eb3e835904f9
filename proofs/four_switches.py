"""The computed steps of railswitch_exact/theory/four_switches.md."""

from collections.abc import Iterable

import sympy as sp

from railswitch_exact.checking import theorems
from railswitch_exact.growth.boundedness import is_dominated
from railswitch_exact.model.sequences import Indices

from ._steps import Proof
from .range_of_x import V

proof = Proof()
FOUR = (2, 1, 3, 1, 4)


@proof.computed
def limits(sequence: Indices = FOUR, thirds: int = 2) -> bool:
    x, y = theorems.wide_limit(sequence, thirds)
    c = theorems.c
    return bool(sp.cancel(x - 1 - c) == sp.cancel(y - (1 + c) / c**2) == 0)


@proof.computed
def three_switches(sequences: Iterable[Indices] = tuple(V), power: int = 3) -> bool:
    factors = ["l11", "l22", *["l12"] * (power - 2)]
    return all(is_dominated(sequence, power, factors) for sequence in sequences)


proof.control("P5 takes the place of P4.", limits, sequence=(2, 1, 3, 1, 5))
proof.control("The narrow windows shrink too fast.", limits, thirds=6)
proof.control("The argument for three switches is tried on four.", three_switches, sequences=[FOUR])
proof.control("It is tried with x³ in place of x².", three_switches, power=4)
