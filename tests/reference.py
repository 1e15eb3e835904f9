"""The paper's definitions in mpmath, with no code in common with the package."""

from fractions import Fraction
from itertools import accumulate, pairwise

import mpmath
import numpy as np
from hypothesis import strategies as st

mp = mpmath.MPContext()
mp.dps = 120

P = {
    1: [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
    2: [[1, 0, 0], [0, 0, 1], [0, 1, 0]],
    3: [[0, 1, 0], [1, 0, 0], [0, 0, 1]],
    4: [[0, 1, 0], [0, 0, 1], [1, 0, 0]],
    5: [[0, 0, 1], [1, 0, 0], [0, 1, 0]],
    6: [[0, 0, 1], [0, 1, 0], [1, 0, 0]],
}
V = [(2, 3, 1, 4), (3, 2, 1, 5), (4, 2, 1, 3), (4, 2, 1, 5), (5, 3, 1, 2), (5, 3, 1, 4)]
ENTRIES = ("l11", "l12", "l21", "l22")


def number(value):
    if isinstance(value, Fraction):
        return mp.mpf(value.numerator) / value.denominator
    return mp.make_mpf(value._mpf_) if hasattr(value, "_mpf_") else mp.mpf(str(value))


def close(found, wanted, tolerance=1e-14):
    return abs(number(found) - number(wanted)) <= tolerance * abs(number(wanted))


def windows(gaps):
    return list(pairwise([0, *accumulate(map(number, gaps)), mp.inf]))


def quadrature(function, low, high):
    with mp.workdps(25):
        return mp.quad(function, [low, low + 2, low + 10, high] if high == mp.inf else [low, high])


def moments_by_quadrature(gaps, statistics="boltzmann", mu=0):
    def weight(u):
        return mp.exp(-u) if statistics == "boltzmann" else 1 / (2 * mp.cosh(u / 2)) ** 2

    mu = number(mu)
    return [
        [quadrature(lambda e, k=k: (e - mu) ** k * weight(e - mu), *ends) for k in range(3)]
        for ends in windows(gaps)
    ]


def boltzmann_moments(gaps):
    def tail(e):
        return [0] * 3 if e == mp.inf else [p * mp.exp(-e) for p in (1, e + 1, e * e + 2 * e + 2)]

    return [[a - b for a, b in zip(*map(tail, ends), strict=True)] for ends in windows(gaps)]


def block(matrices, moments, i, j):
    total = mp.zeros(2)
    for matrix, (t, q, k) in zip(matrices, moments, strict=True):
        total += ((i == j) - number(matrix[i][j])) * mp.matrix([[k, q], [q, t]])
    return total


def reduced(matrices, moments, source=0, probes=None):
    """l_ij, x, y and eta_max by the Schur complement. Terminals count from 0."""
    probes = range(1, len(matrices[0]) - 1) if probes is None else probes
    kept = [source, *probes]
    full = mp.zeros(2 * len(kept))
    for a, i in enumerate(kept):
        for b, j in enumerate(kept):
            full[2 * a : 2 * a + 2, 2 * b : 2 * b + 2] = block(matrices, moments, i, j)
    red = full[:2, :2]
    if probes:
        red -= full[:2, 2:] * full[2:, 2:] ** -1 * full[2:, :2]
    l11, l12, l21, l22 = red
    x, y = l21 / l12, l12 * l21 / (l11 * l22 - l12 * l21)
    eta = x * (mp.sqrt(1 + y) - 1) / (mp.sqrt(1 + y) + 1)
    return {"l11": l11, "l12": l12, "l21": l21, "l22": l22, "x": x, "y": y, "eta_max": eta}


def paper_point(sequence, gaps):
    probes = [] if set(sequence) <= {1, 6} else [1]
    return reduced([P[k] for k in sequence], boltzmann_moments(gaps), probes=probes)


def agrees(point, wanted, tolerance=1e-14):
    return all(close(getattr(point, name), value, tolerance) for name, value in wanted.items())


def permutation_matrix(destinations):
    return np.eye(len(destinations), dtype=int)[:, list(destinations)].tolist()


def conducts(sequence):
    return not (set(sequence) <= {1, 2} or set(sequence) <= {1, 3})


def sequences(most=5):
    return st.lists(st.integers(1, 6), min_size=1, max_size=most).map(tuple).filter(conducts)


@st.composite
def points(draw, most=6):
    """A sequence that conducts, with gaps from 0.001 to 9."""
    sequence = draw(sequences(most))
    gap = st.builds(lambda a, k: Fraction(a, 10**k), st.integers(1, 9), st.integers(0, 3))
    return sequence, [draw(gap) for _ in sequence[1:]]
