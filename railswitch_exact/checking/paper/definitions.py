"""The model straight from its definitions, by quadrature and matrix inversion in mpmath.

This shares no formula with the rest of the package, so the claims can hold that to it.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import pairwise, product

import mpmath
import sympy as sp

from ...model.realization import Realization

mp = mpmath.mp.clone()
mp.dps = 20


def number(value: sp.Expr) -> mpmath.mpf:
    return mp.mpf(sp.N(value, 30))


def _windows(model: Realization) -> list[tuple[mpmath.mpf, mpmath.mpf]]:
    return list(pairwise([mp.zero, *map(number, model.thresholds), mp.inf]))


@cache
def _moments(statistics: str, low: mpmath.mpf, high: mpmath.mpf) -> list[mpmath.mpf]:
    """The integrals of −f′(u) times 1, u and u²."""

    def weight(u: mpmath.mpf) -> mpmath.mpf:
        return mp.exp(-u) / (1 + mp.exp(-u)) ** (2 if statistics == "fermi" else 0)

    return [mp.quad(lambda u, k=k: u**k * weight(u), [low, high]) for k in range(3)]


def onsager(model: Realization) -> mpmath.matrix:
    """The full matrix, with (heat, particle) for each terminal in turn."""
    size, mu = model.terminals, number(model.mu)
    full = mp.zeros(2 * size)
    for window, (low, high) in zip(model.windows, _windows(model), strict=True):
        moments = _moments(model.statistics, low - mu, high - mu)
        for i, j, a, b in product(range(size), range(size), range(2), range(2)):
            tilde = number(int(i == j) - window.matrix[i, j])
            full[2 * i + a, 2 * j + b] += tilde * moments[2 - a - b]
    return full


def response(model: Realization) -> dict[str, mpmath.mpf | mpmath.matrix]:
    """Each quantity by name, for a model with the default roles and coupled probes."""
    full, probes = onsager(model), slice(2, 2 * model.terminals - 2)
    settled = -(full[probes, probes] ** -1) * full[probes, 0:2]
    reduced = full[0:2, 0:2] + full[0:2, probes] * settled
    (l11, l12), (l21, l22) = reduced.tolist()
    y = l12 * l21 / mp.det(reduced)

    # With v = δμ/δβ, these are the power and the heat taken in.
    def power(v: mpmath.mpf) -> mpmath.mpf:
        return v * (l21 - l22 * v)

    def heat(v: mpmath.mpf) -> mpmath.mpf:
        return l11 - l12 * v

    engine, cooler = (l11 / l12 * (1 + sign / mp.sqrt(1 + y)) for sign in (-1, 1))
    stopping = l21 / l22
    return {
        "onsager": full,
        "X2": settled[0:2, 0:2],
        "D": mp.det(full[probes, probes]),
        "l11": l11,
        "l12": l12,
        "l21": l21,
        "l22": l22,
        "x": l21 / l12,
        "y": y,
        "eta_max": power(engine) / heat(engine),
        "eta_max_power": power(stopping / 2) / heat(stopping / 2),
        "max_power": power(stopping / 2),
        "cop": heat(cooler) / power(cooler),
        "conductance": l22,
        "thermopower": stopping,
        "peltier": l12 / l22,
        "heat_conductance": heat(stopping),
    }


def currents(model: Realization, baths: Sequence[tuple[sp.Expr, sp.Expr]]) -> mpmath.matrix:
    """(heat, particles, energy) out of each terminal, for Boltzmann baths (β, μ)."""
    found = mp.zeros(model.terminals, 3)
    for window, (low, high) in zip(model.windows, _windows(model), strict=True):
        for j, bath in enumerate(baths):
            beta, mu = map(number, bath)
            edges = beta * (low - mu), beta * (high - mu)
            m0, m1, _ = _moments("boltzmann", *edges)
            particles, energy = m0 / beta, (mu * m0 + m1 / beta) / beta
            for i, (_, own) in enumerate(baths):
                tilde = number(int(i == j) - window.matrix[i, j])
                for k, flux in enumerate((energy - number(own) * particles, particles, energy)):
                    found[i, k] += tilde * flux
    return found
