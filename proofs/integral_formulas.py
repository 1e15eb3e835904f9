"""The computed steps of railswitch_exact/theory/integral_formulas.md."""

from collections.abc import Mapping

import sympy as sp

from railswitch_exact.algebra.integrands import ENTRIES, integrand
from railswitch_exact.checking import theorems
from railswitch_exact.forms import integrals

from ._steps import Proof

proof = Proof()
e1, e2, e3 = integrals.VARIABLES
INTEGRANDS = {"D": (e1 - e2) ** 2 / 2} | {name: integrand(name, e1, e2, e3) for name in ENTRIES}


@proof.computed
def both_sides_agree(integrands: Mapping[str, sp.Expr] = INTEGRANDS) -> bool:
    return all(residual == 0 for residual in theorems.integral_residuals(integrands).values())


proof.control(
    "One sign in f is changed.",
    both_sides_agree,
    integrands=INTEGRANDS | {"l12": INTEGRANDS["l12"] - 2 * e1 * e2**2},
)
proof.control(
    "The integrand of l21 is used for l12.",
    both_sides_agree,
    integrands=INTEGRANDS | {"l12": INTEGRANDS["l21"]},
)
