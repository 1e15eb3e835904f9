"""The computed steps of railswitch_exact/theory/bound_is_sharp.md."""

import sympy as sp

from railswitch_exact.checking import theorems
from railswitch_exact.forms.identities import is_identically_zero

from ._steps import Proof

proof = Proof()
a, b = sp.symbols("a b")


@proof.computed
def limits(sequence: tuple[int, ...] = (4, 1, 2, 1, 3, 1)) -> bool:
    x, y = theorems.narrow_limit(sequence)
    return is_identically_zero(x - 1 - b / a) and is_identically_zero(y - x / (x - 1) ** 2)


@proof.computed
def efficiency(share: sp.Expr = sp.S.One / 4) -> bool:
    x = sp.Symbol("x", positive=True)
    root = sp.sqrt(1 + share * 4 * x / (x - 1) ** 2)
    return bool(sp.limit(x * (root - 1) / (root + 1), x, sp.oo) == sp.Rational(1, 4))


proof.control("P5 takes the place of P4.", limits, sequence=(5, 1, 2, 1, 3, 1))
proof.control("P6 takes the place of P3.", limits, sequence=(4, 1, 2, 1, 6, 1))
proof.control("The paper's h(x) is taken as the bound.", efficiency, share=sp.S.One)
