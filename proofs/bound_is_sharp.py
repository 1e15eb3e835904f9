"""Theorem (five switches approach the bound, which settles the paper's open problem).

Balachandran, Benenti and Casati (arXiv:1301.1570) approach the bound with narrow windows.

Hypotheses. The paper's model with the sequence (4,1,2,1,3,1) and the gaps (ε², a, ε, b, ε), where
a, b > 0.

Statement. As ε → 0, x tends to 1 + b/a and y to x/(x − 1)² = h(x)/4. So at every x > 1, the
supremum of y over all realizations is h(x)/4. The best η_max/η_C tends to exactly 1/4 as x → ∞,
and no number of switches comes near Carnot's efficiency there.
"""

import sympy as sp

from railswitch_exact.checking import theorems
from railswitch_exact.forms.identities import is_identically_zero

from ._steps import Proof

proof = Proof(__doc__)
a, b = sp.symbols("a b")

proof.prose(
    """Each moment is a polynomial in a, b, e^{−a}, e^{−b}, ε, e^{−ε} and e^{−ε²}, and each D·l_ij
    is a polynomial in the moments. So each has a series in ε, whose coefficients are polynomials in
    a, b, e^{−a} and e^{−b}. These are computed exactly, with the order of each remainder."""
)


@proof.computed
def limits(sequence: tuple[int, ...] = (4, 1, 2, 1, 3, 1)) -> bool:
    """The leading terms give x = 1 + b/a and y = x/(x − 1)², as identities in a, b, e^{−a} and
    e^{−b}."""
    x, y = theorems.narrow_limit(sequence)
    return is_identically_zero(x - 1 - b / a) and is_identically_zero(y - x / (x - 1) ** 2)


proof.prose(
    """The convergence is uniform for a = 1 and b in a compact interval, and x is continuous in b.
    So for each small ε, some b near x − 1 gives exactly the x wanted, and y tends to h(x)/4 along
    those. By the bound on y, nothing does better."""
)


@proof.computed
def efficiency(share: sp.Expr = sp.S.One / 4) -> bool:
    """η_max/η_C = x (√(1+y) − 1)/(√(1+y) + 1) rises with y. On y = h(x)/4 its limit is 1/4."""
    x = sp.Symbol("x", positive=True)
    root = sp.sqrt(1 + share * 4 * x / (x - 1) ** 2)
    return bool(sp.limit(x * (root - 1) / (root + 1), x, sp.oo) == sp.Rational(1, 4))


proof.control("P5 takes the place of P4.", limits, sequence=(5, 1, 2, 1, 3, 1))
proof.control("P6 takes the place of P3.", limits, sequence=(4, 1, 2, 1, 6, 1))
proof.control("The paper's h(x) is taken as the bound.", efficiency, share=sp.S.One)
