"""Integrals of the occupation in closed form. `algebra.moments` defines the a_s."""

from __future__ import annotations

import math

import sympy as sp

from ..algebra.windows import ENERGY
from ..reading.values import sign
from .nodes import Builder
from .special import log, polylog

Bath = tuple[sp.Expr, sp.Expr]
"""(β, μ)."""


def integral(statistics: str, order: int, u: sp.Expr) -> sp.Expr:
    """a_order(u), for any order from −1 up."""
    if statistics == "boltzmann":
        return Builder(u.is_Symbol).exp(-u)
    if order > -1 and not u.free_symbols and sign(u) == -1:
        # Particle-hole symmetry keeps the argument of the polylogarithm small.
        return _whole(order, -u) / math.factorial(order) - (-1) ** order * integral(
            statistics, order, -u
        )
    match order:
        case -1:
            return sp.exp(u) / (1 + sp.exp(u)) ** 2
        case 0:
            return 1 / (1 + sp.exp(u))
        case 1:
            return log(1 + sp.exp(-u))
    return -polylog(order, -sp.exp(-u))


def integrals(statistics: str, u: sp.Expr) -> tuple[sp.Expr, ...]:
    if statistics == "boltzmann":
        return (integral(statistics, 0, u),) * 3
    return tuple(integral(statistics, order, u) for order in range(3))


def _whole(power: int, shift: sp.Expr, width: sp.Expr = sp.S.One) -> sp.Expr:
    """The mean of (shift + width·u)^power under Fermi's −f′(u), by Sommerfeld's integrals."""
    terms = (
        sp.ff(power, k)
        * 2
        * (1 - sp.S(2) ** (1 - k))
        * sp.zeta(k)
        * shift ** (power - k)
        * width**k
        for k in range(0, power + 1, 2)
    )
    return sp.Add(*terms)


def tail(statistics: str, power: int, order: int, edge: sp.Expr, bath: Bath) -> sp.Expr:
    """∫ E^power a_order(β(E − μ)) dE above `edge`, for the orders −1 and 0.

    From −∞, f is counted less the step θ(−E). All baths share that, so it drives no current.
    """
    beta, mu = bath
    if edge is sp.oo:
        return sp.S.Zero
    if edge is sp.S.NegativeInfinity:
        mean = _whole(power + order + 1, mu, 1 / beta)
        return mean / (beta if order < 0 else power + 1)
    u = beta * (edge - mu)
    terms = (
        sp.ff(power, j)
        * edge ** (power - j)
        * integral(statistics, order + 1 + j, u)
        / beta ** (j + 1)
        for j in range(power + 1)
    )
    return sp.Add(*terms)


def weighted(
    statistics: str, factor: sp.Expr, order: int, ends: tuple[sp.Expr, sp.Expr], bath: Bath
) -> sp.Expr:
    """∫ factor·a_order over a window: in closed form for a polynomial, and else unevaluated."""
    if factor.is_polynomial(ENERGY):
        return sp.Add(
            *(
                way * weight * tail(statistics, power, order, edge, bath)
                for (power,), weight in sp.Poly(factor, ENERGY).terms()
                for way, edge in zip((1, -1), ends, strict=True)
            )
        )
    kernel = integral(statistics, order, bath[0] * (ENERGY - bath[1]))
    if order == 0 and ends[0].is_infinite:
        step = sp.S.Zero if ends[1].is_infinite else ends[1]
        holes = factor * integral(statistics, 0, bath[0] * (bath[1] - ENERGY))
        above = sp.Integral(factor * kernel, (ENERGY, step, ends[1])) if step != ends[1] else 0
        return above - sp.Integral(holes, (ENERGY, ends[0], step))
    return sp.Integral(factor * kernel, (ENERGY, *ends))
