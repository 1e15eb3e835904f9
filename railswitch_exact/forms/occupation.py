"""The repeated integrals a_s of the occupation in closed form. `algebra.moments` defines them."""

from __future__ import annotations

import sympy as sp

from ..reading.values import sign
from .nodes import Builder
from .special import log, polylog


def integral(statistics: str, order: int, u: sp.Expr) -> sp.Expr:
    """a_order(u) in closed form, for orders −1 to 2."""
    if statistics == "boltzmann":
        return sp.exp(-u)
    if order > -1 and not u.free_symbols and sign(u) == -1:
        # Particle-hole symmetry keeps the argument of the polylogarithm small.
        mirror = integral(statistics, order, -u)
        return (1 - mirror, mirror - u, u**2 / 2 + sp.pi**2 / 6 - mirror)[order]
    match order:
        case -1:
            return sp.exp(u) / (1 + sp.exp(u)) ** 2
        case 0:
            return 1 / (1 + sp.exp(u))
        case 1:
            return log(1 + sp.exp(-u))
    return -polylog(2, -sp.exp(-u))


def integrals(statistics: str, u: sp.Expr) -> tuple[sp.Expr, ...]:
    if statistics == "boltzmann":
        return (Builder(u.is_Symbol).exp(-u),) * 3
    return tuple(integral(statistics, order, u) for order in range(3))
