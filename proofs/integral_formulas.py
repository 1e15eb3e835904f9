"""Theorem (the integral formulas of Horvat, Prosen, Benenti and Casati).

Hypotheses. The τ(i←j)(E) are bounded and measurable. No sum rule is needed. Write
τ̃_ij = δ_ij − τ(i←j), and let L_ij = [[K_ij, Q_ij], [Q_ij, T_ij]] hold the integrals of
τ̃_ij e^{−E} (E², E, 1) over E > 0.

Statement. D = det L₂₂ is ½ ∬ τ̃₂₂(e₁) τ̃₂₂(e₂) e^{−e₁−e₂} (e₁ − e₂)² de. If D ≠ 0, then with
dμ = τ̃₂₁(e₁) τ̃₁₂(e₂) τ̃₂₂(e₃) e^{−e₁−e₂−e₃} de the entries of L₁₁ − L₁₂ L₂₂⁻¹ L₂₁ are

    l11 = K₁₁ − ∫ e₁e₂ (e₁ − e₃)(e₂ − e₃) dμ / D,    l12 = Q₁₁ − ∫ f(e₁, e₂, e₃) dμ / D,
    l22 = T₁₁ − ∫ (e₁ − e₃)(e₂ − e₃) dμ / D,         l21 = Q₁₁ − ∫ f(e₂, e₁, e₃) dμ / D,

where f(e₁, e₂, e₃) = e₂e₃² + e₁e₂² − (e₁ + e₂) e₂e₃.
"""

from collections.abc import Mapping

import sympy as sp

from railswitch_exact.algebra.integrands import ENTRIES, integrand
from railswitch_exact.checking import theorems
from railswitch_exact.forms import integrals

from ._steps import Proof

proof = Proof(__doc__)
e1, e2, e3 = integrals.VARIABLES
INTEGRANDS = {"D": (e1 - e2) ** 2 / 2} | {name: integrand(name, e1, e2, e3) for name in ENTRIES}

proof.prose(
    """Each measure is a product of measures in one energy, all with finite moments. By Fubini's
    theorem, a monomial integrates to a product of moments: e₁²e₂ against dμ gives K₂₁ Q₁₂ T₂₂."""
)


@proof.computed
def both_sides_agree(integrands: Mapping[str, sp.Expr] = INTEGRANDS) -> bool:
    """No energy has a degree above 2, so each integral is a polynomial in the twelve numbers
    K_ij, Q_ij and T_ij with i, j ≤ 2. So are det L₂₂ and D·L_red = D L₁₁ − L₁₂ adj(L₂₂) L₂₁.
    With those twelve as independent variables, the five pairs of polynomials are equal."""
    return all(residual == 0 for residual in theorems.integral_residuals(integrands).values())


proof.prose("An identity in independent variables holds for the moments of every τ. Divide by D.")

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
