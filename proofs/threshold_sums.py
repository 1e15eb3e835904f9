"""The computed steps of railswitch_exact/theory/threshold_sums.md."""

from itertools import product

import sympy as sp

from railswitch_exact.algebra.moments import tails
from railswitch_exact.checking import theorems
from railswitch_exact.forms import thresholds
from railswitch_exact.forms.identities import is_identically_zero
from railswitch_exact.forms.thresholds import SKEW, E, a, b, c, jump, n

from ._steps import Proof

proof = Proof()
LABELS = ("11", "12", "21", "22")
SUMS = thresholds.sums(LABELS)


@proof.computed
def moments(shift: int = 0) -> bool:
    e = sp.Symbol("e", positive=True)
    found = tails(e + shift, *[sp.exp(-e)] * 3)
    return all(
        sp.expand(tail.diff(e) + e**k * sp.exp(-e)) == 0 and tail.limit(e, sp.oo) == 0
        for k, tail in enumerate(found)
    )


@proof.computed
def three_thresholds(labels: thresholds.Labels = LABELS) -> bool:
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
    s12, s21, s22 = map(jump, LABELS[1:])
    det = s22(a) * s22(b) * sp.exp(-E[a] - E[b]) * (1 + (E[a] - E[b]) ** 2 / 2)
    skew = sp.Matrix(3, 3, [s(k) for s, k in product((s21, s12, s22), (a, b, c))]).det()
    skew *= sp.exp(-E[a] - E[b] - E[c]) * (E[b] - E[a]) * (E[c] - E[a]) * (E[c] - sign * E[b])
    pairs = (det, SUMS["D"]), (skew, 6 * SUMS[SKEW])
    return all(is_identically_zero(stated - found.function) for stated, found in pairs)


proof.control("The energy in the moments is shifted.", moments, shift=1)
proof.control("s₁₂ and s₂₁ are exchanged.", three_thresholds, labels=("11", "21", "12", "22"))
proof.control("One sign in the product is changed.", as_stated, sign=-1)
