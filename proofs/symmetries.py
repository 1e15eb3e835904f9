"""The computed steps of railswitch_exact/theory/symmetries.md."""

from collections.abc import Callable
from functools import partial

from railswitch_exact.algebra.windows import Window
from railswitch_exact.checking import theorems

from ._steps import Proof

proof = Proof()
Operator = Callable[[Window], Window]
SWAP = partial(Window.relabelled, new=(2, 1, 0))


@proof.computed
def time_reversal(operator: Operator = Window.transposed) -> bool:
    return theorems.action(operator) == "transposes"


@proof.computed
def swap(operator: Operator = SWAP) -> bool:
    return theorems.action(operator) == "keeps"


proof.control("The swap stands in for time reversal.", time_reversal, operator=SWAP)
proof.control(
    "The source is exchanged with the probe instead of the reference.",
    swap,
    operator=partial(Window.relabelled, new=(1, 0, 2)),
)
