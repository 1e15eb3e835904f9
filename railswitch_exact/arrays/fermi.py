"""The integrals of the Fermi function on arrays, to the precision of their own type."""

from __future__ import annotations

import math

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from ..algebra.moments import tails

Reals = NDArray[np.floating]
# With L = log(1 + z), −Li₂(−z) is L + L²/4 + L·Σ B_2k L^2k/(2k + 1)!. Here L ≤ log 2.
_SERIES = [sp.bernoulli(2 * k) / math.factorial(2 * k + 1) for k in range(11, -1, -1)]
_COEFFICIENTS = np.array([np.longdouble(str(term.evalf(30))) for term in _SERIES])


def integrals(u: Reals) -> tuple[Reals, Reals, Reals]:
    """a₀, a₁ and a₂, for u ≥ 0."""
    z = np.exp(-u)
    log = np.log1p(z)
    square, series = log * log, np.zeros_like(log)
    for coefficient in _COEFFICIENTS.astype(log.dtype):
        series *= square
        series += coefficient
    return z / (1 + z), log, log * series + square / 4


def above(u: Reals) -> Reals:
    """The integrals of −f′ times 1, u and u², from any u to infinity."""
    t, q, k = tails(np.abs(u), *integrals(np.abs(u)))
    return np.where(u < 0, [1 - t, q, np.pi**2 / 3 - k], [t, q, k])
