"""Theorem (time reversal and the swap of terminals).

Hypotheses. τ(E) is doubly stochastic at each energy, and the blocks L_ij integrate δ_ij − τ(i←j)
against any positive weight. Every terminal is the source, the reference or a probe. T̂ transposes
τ. Ŝ exchanges the labels of the source and the reference.

Statement. For any number of switches and of terminals, T̂ transposes L_red and Ŝ keeps it. So,
where x and y are defined, T̂ turns (x, y) into (1/x, y), Ŝ keeps both, and x = 1 if T̂π = π.
"""

from collections.abc import Callable
from functools import partial

from railswitch_exact.algebra.windows import Window
from railswitch_exact.checking import theorems

from ._steps import Proof

proof = Proof(__doc__)
Operator = Callable[[Window], Window]
SWAP = partial(Window.relabelled, new=(2, 1, 0))

proof.prose(
    """Take three terminals first. A doubly stochastic matrix is a mixture of permutations
    (Birkhoff), and a block is linear in τ. So L_ij = Σ_k (1 − P_k)_ij M_k, where M_k holds the
    three moments of all the energies at which P_k acts. T̂ and Ŝ permute the P_k and leave the
    M_k alone. It is enough to treat the eighteen moments as independent variables."""
)


@proof.computed
def time_reversal(operator: Operator = Window.transposed) -> bool:
    """With each P_k transposed, L_red is transposed, as an identity in the eighteen variables."""
    return theorems.action(operator) == "transposes"


@proof.computed
def swap(operator: Operator = SWAP) -> bool:
    """With each P_k replaced by P₆ P_k P₆, L_red is the same."""
    return theorems.action(operator) == "keeps"


proof.prose(
    """Those identities divide by D. If D = 0, only P₁ and P₆ occur. Both operators fix them, and
    L_red = L₁₁ is symmetric."""
)
proof.prose(
    """Now take N terminals, and drop the probes that reach neither source nor reference. Each
    block is symmetric, so transposing τ transposes the whole Onsager matrix, and with it the
    Schur complement L_red.

    For Ŝ, eliminate the probes but keep both the source and the reference. The block rows and
    columns of L sum to zero, by the sum rules, and a Schur complement keeps that. What is left
    is therefore [[L_red, −L_red], [−L_red, L_red]], which the exchange does not alter."""
)

proof.control("The swap stands in for time reversal.", time_reversal, operator=SWAP)
proof.control(
    "The source is exchanged with the probe instead of the reference.",
    swap,
    operator=partial(Window.relabelled, new=(1, 0, 2)),
)
