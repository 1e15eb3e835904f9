"""The moments of a window: all that the algebra needs to know of the statistics.

With u = β(E − μ), let a₀ = f, a_{s+1}(u) = ∫_u^∞ a_s and a₋₁ = −f′. For Boltzmann statistics each
is e^{−u}. For Fermi statistics a_s = −Li_s(−e^{−u}).
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from itertools import accumulate, islice, pairwise

from flint import arb

from .rings import Element, Scalar


def window_integrals(tails: Sequence[Sequence[Element]]) -> list[Sequence[Element]]:
    """Integrals over each window, from the integrals between its lower edge and infinity."""
    return [*(tuple(map(operator.sub, a, b)) for a, b in pairwise(tails)), tails[-1]]


def tails(u: Scalar, a0: Scalar, a1: Scalar, a2: Scalar) -> tuple[Scalar, Scalar, Scalar]:
    """The integrals of −f′ times 1, u and u², from u to infinity."""
    first = u * a0 + a1
    return a0, first, u * (first + a1) + 2 * a2


def shifted(u: Element, weight: Element, m0: Element, m1: Element, m2: Element) -> list[Element]:
    """The moments of a window, from `weight` times those about its lower edge u."""
    first = u * m0 + m1
    return [weight * m0, weight * first, weight * (u * (first + m1) + m2)]


def ball_integrals(statistics: str, u: arb) -> tuple[arb, arb, arb]:
    """a₀, a₁ and a₂ in ball arithmetic."""
    if statistics == "boltzmann":
        z = (-u).exp()
        return z, z, z
    if u.mid() < 0:
        a0, a1, a2 = ball_integrals(statistics, -u)
        return 1 - a0, a1 - u, u * u / 2 + arb.pi() ** 2 / 6 - a2
    z = (-u).exp()
    return z / (1 + z), z.log1p(), -(-z).polylog(2)


def ball_moments(
    statistics: str, mu: arb, gaps: Sequence[arb], is_open: bool = False
) -> list[Sequence[arb]]:
    """(m₀, m₁, m₂) for each window, at the current precision.

    Energies start at 0. If the first window `is_open` it starts at −∞, and its gap is its top.

    Below μ, Fermi's tails are taken towards −∞. They are small there, so nothing cancels however
    far away μ is. The window that holds μ makes up for that with the integrals over all energies.
    """
    rows: list[tuple[arb, arb, arb]] = [(arb(0), arb(0), arb(0))] * is_open
    holes = len(rows)
    for u in islice(accumulate(gaps, initial=-mu), holes, None):
        if statistics == "fermi" and holes == len(rows) and u.mid() < 0:
            t, q, k = tails(-u, *ball_integrals(statistics, -u))
            rows.append((-t, q, -k))
            holes += 1
        else:
            rows.append(tails(u, *ball_integrals(statistics, u)))
    moments = window_integrals(rows)
    if holes:
        t, q, k = moments[holes - 1]
        moments[holes - 1] = t + 1, q, k + arb.pi() ** 2 / 3
    return moments


def flux_tails(edge: Scalar, beta: Scalar, a1: Scalar, a2: Scalar) -> tuple[Scalar, Scalar]:
    """The particles and the energy that a bath injects above `edge`: ∫ f dE and ∫ E f dE."""
    particles = a1 / beta
    return particles, edge * particles + a2 / (beta * beta)
