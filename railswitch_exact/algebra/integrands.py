"""The integrands of the paper's formulas for D and l_ij, and their integrals from moments."""

from __future__ import annotations

import math
from collections.abc import Sequence

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from .rings import Scalar

Moments = Sequence[fmpq_mpoly]
ENTRIES = ("l11", "l12", "l21", "l22")
# The moment of L_11 that each entry starts from: K, Q, Q and T.
DIRECT_POWER = {"l11": 2, "l12": 1, "l21": 1, "l22": 0}


def f(e1: Scalar, e2: Scalar, e3: Scalar) -> Scalar:
    return e2 * e3**2 + e1 * e2**2 - (e1 + e2) * e2 * e3


def integrand(name: str, e1: Scalar, e2: Scalar, e3: Scalar) -> Scalar:
    """What the paper integrates against dμ = τ̃₂₁(e₁) τ̃₁₂(e₂) τ̃₂₂(e₃) e^{−e₁−e₂−e₃} de."""
    if name in ("l12", "l21"):
        return f(e1, e2, e3) if name == "l12" else f(e2, e1, e3)
    return (e1 * e2 if name == "l11" else 1) * (e1 - e3) * (e2 - e3)


def integrate(polynomial: fmpq_mpoly, moments: Sequence[Moments]) -> fmpq_mpoly:
    """A polynomial against a product measure, given the moments of each of its factors."""
    return sum(
        coefficient * math.prod(row[power] for row, power in zip(moments, powers, strict=False))
        for powers, coefficient in polynomial.terms()
    )


def by_integrals(b11: Moments, b12: Moments, b21: Moments, b22: Moments) -> dict[str, fmpq_mpoly]:
    """D and each D·l_ij, from the moments (T, Q, K) of the four weights τ̃_ij e^{−E}."""
    e1, e2, e3 = fmpq_mpoly_ctx.get(("e", 3), "lex").gens()
    det = integrate((e1 - e2) ** 2 / 2, (b22, b22))
    return {"D": det} | {
        name: det * b11[power] - integrate(integrand(name, e1, e2, e3), (b21, b12, b22))
        for name, power in DIRECT_POWER.items()
    }
