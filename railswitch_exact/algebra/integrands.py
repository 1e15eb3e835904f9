"""The integrands of the paper's formulas for D and l_ij, and their integrals from moments."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from flint import fmpq_mpoly, fmpq_mpoly_ctx

ENTRIES = ("l11", "l12", "l21", "l22")
# The moment of L_11 that each entry starts from: K, Q, Q and T.
DIRECT_POWER = {"l11": 2, "l12": 1, "l21": 1, "l22": 0}


def f(e1: Any, e2: Any, e3: Any) -> Any:
    return e2 * e3**2 + e1 * e2**2 - (e1 + e2) * e2 * e3


def integrand(name: str, e1: Any, e2: Any, e3: Any) -> Any:
    """What the paper integrates against dμ = τ̃₂₁(e₁) τ̃₁₂(e₂) τ̃₂₂(e₃) e^{−e₁−e₂−e₃} de."""
    if name in ("l12", "l21"):
        return f(e1, e2, e3) if name == "l12" else f(e2, e1, e3)
    return (e1 * e2 if name == "l11" else 1) * (e1 - e3) * (e2 - e3)


def integrate(polynomial: fmpq_mpoly, moments: Sequence[Sequence[Any]]) -> Any:
    """A polynomial against a product measure, given the moments of each of its factors."""
    return sum(
        coefficient * math.prod(row[power] for row, power in zip(moments, powers, strict=False))
        for powers, coefficient in polynomial.terms()
    )


def by_integrals(b11: Any, b12: Any, b21: Any, b22: Any) -> dict[str, Any]:
    """D and each D·l_ij, from the moments (T, Q, K) of the four weights τ̃_ij e^{−E}."""
    e1, e2, e3 = fmpq_mpoly_ctx.get(("e", 3), "lex").gens()
    det = integrate((e1 - e2) ** 2 / 2, (b22, b22))
    return {"D": det} | {
        name: det * b11[power] - integrate(integrand(name, e1, e2, e3), (b21, b12, b22))
        for name, power in DIRECT_POWER.items()
    }
