"""Theorem (sums over thresholds, for any number of switches).

Hypotheses. One probe, Boltzmann weights, and τ constant between the thresholds 0 = E₀ ≤ … ≤ E_n.
Let s_ij(a) be the jump of τ̃_ij at E_a, with τ̃ = 0 below E₀.

Statement. With a, b and c running from 0 to n,

    D            = Σ_{a,b} s₂₂(a) s₂₂(b) e^{−E_a−E_b} (1 + (E_a − E_b)²/2),
    D(l21 − l12) = Σ_{a<b<c} J_abc e^{−E_a−E_b−E_c} (E_b − E_a)(E_c − E_a)(E_c − E_b),

where J_abc is the determinant with the rows s₂₁, s₁₂, s₂₂ and the columns a, b, c. Each D·l_ij is D
times a single sum, less a triple sum, as `Integrals.sum` gives them.
"""

from itertools import product

import sympy as sp

from railswitch_exact.algebra.moments import tails
from railswitch_exact.checking import theorems
from railswitch_exact.forms import thresholds
from railswitch_exact.forms.identities import is_identically_zero
from railswitch_exact.forms.thresholds import SKEW, E, a, b, c, jump, n

from ._steps import Proof

proof = Proof(__doc__)
LABELS = ("11", "12", "21", "22")
SUMS = thresholds.sums(LABELS)


@proof.computed
def moments(shift: int = 0) -> bool:
    """τ̃_ij is a sum of steps, of height s_ij(a) at E_a. The integrals of e^{−E} (1, E, E²) above
    E_a are e^{−E_a} (1, E_a + 1, E_a² + 2E_a + 2). So each block is a sum over a of these."""
    e = sp.Symbol("e", positive=True)
    found = tails(e + shift, *[sp.exp(-e)] * 3)
    return all(
        sp.expand(tail.diff(e) + e**k * sp.exp(-e)) == 0 and tail.limit(e, sp.oo) == 0
        for k, tail in enumerate(found)
    )


proof.prose(
    """D·l_ij is a cubic form in the blocks, and D a quadratic one. So on both sides of each
    formula, every term involves at most three thresholds, and depends on n in no other way. If the
    formulas hold for three thresholds with free jumps and energies, they hold for every n."""
)


@proof.computed
def three_thresholds(labels: thresholds.Labels = LABELS) -> bool:
    """For three thresholds, each sum is identically what the Schur complement gives."""
    rows = [tails(E[k], *[sp.exp(-E[k])] * 3) for k in range(3)]
    blocks = [
        [sum(jump(label)(k) * rows[k][power] for k in range(3)) for power in range(3)]
        for label in labels
    ]
    schur = theorems.schur(*blocks)
    wanted = {f"D*{name}" if name != "D" else name: value for name, value in schur.items()}
    wanted[SKEW] = schur["l21"] - schur["l12"]
    return all(is_identically_zero(SUMS[k].subs(n, 2).doit() - v) for k, v in wanted.items())


@proof.computed
def as_stated(sign: int = 1) -> bool:
    """The first two summands are those of the statement. The second is symmetric in a, b and c,
    and is 0 if two are equal. So its sum over a < b < c is a sixth of that over all triples."""
    s12, s21, s22 = map(jump, LABELS[1:])
    det = s22(a) * s22(b) * sp.exp(-E[a] - E[b]) * (1 + (E[a] - E[b]) ** 2 / 2)
    skew = sp.Matrix(3, 3, [s(k) for s, k in product((s21, s12, s22), (a, b, c))]).det()
    skew *= sp.exp(-E[a] - E[b] - E[c]) * (E[b] - E[a]) * (E[c] - E[a]) * (E[c] - sign * E[b])
    pairs = (det, SUMS["D"]), (skew, 6 * SUMS[SKEW])
    return all(is_identically_zero(stated - found.function) for stated, found in pairs)


proof.control("The energy in the moments is shifted.", moments, shift=1)
proof.control("s₁₂ and s₂₁ are exchanged.", three_thresholds, labels=("11", "21", "12", "22"))
proof.control("One sign in the product is changed.", as_stated, sign=-1)
