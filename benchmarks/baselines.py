"""What a user would write without the package, straight from the paper's definitions."""

from collections.abc import Callable
from itertools import accumulate, pairwise
from typing import Any

import mpmath
import numpy as np
import sympy as sp

MATRICES = {
    1: ((1, 0, 0), (0, 1, 0), (0, 0, 1)),
    2: ((1, 0, 0), (0, 0, 1), (0, 1, 0)),
    3: ((0, 1, 0), (1, 0, 0), (0, 0, 1)),
    4: ((0, 1, 0), (0, 0, 1), (1, 0, 0)),
    5: ((0, 0, 1), (1, 0, 0), (0, 1, 0)),
    6: ((0, 0, 1), (0, 1, 0), (1, 0, 0)),
}


def _blocks(sequence: tuple[int, ...], windows: list[Any]) -> list[list[Any]]:
    """(T, Q, K) of L11, L12, L21 and L22. Windows that add nothing are skipped."""
    blocks = []
    for i, j in ((0, 0), (0, 1), (1, 0), (1, 1)):
        total = [0, 0, 0]
        for index, moments in zip(sequence, windows, strict=True):
            if (i == j) != MATRICES[index][i][j]:
                total = [t + m if i == j else t - m for t, m in zip(total, moments, strict=True)]
        blocks.append(total)
    return blocks


def _windows(gaps: Any, exp: Any) -> list[Any]:
    tails = [(1, 1, 2)]
    for e in accumulate(gaps):
        z = exp(-e)
        tails.append((z, (e + 1) * z, (e * (e + 2) + 2) * z))
    return [[a - b for a, b in zip(*pair, strict=True)] for pair in pairwise(tails)] + [tails[-1]]


def sympy_x(sequence: tuple[int, ...]) -> sp.Expr:
    """`integrate` for each window, the adjugate in place of an inverse, and `cancel`."""
    e = sp.Symbol("E")
    edges = [0, *sp.symbols(f"E_1:{len(sequence)}"), sp.oo]
    windows = [
        [sp.integrate(e**k * sp.exp(-e), (e, a, b)) for k in range(3)] for a, b in pairwise(edges)
    ]
    l11, l12, l21, l22 = (sp.Matrix([[k, q], [q, t]]) for t, q, k in _blocks(sequence, windows))
    scaled = l11 * (l22[0, 0] * l22[1, 1] - l22[0, 1] ** 2) - l12 * l22.adjugate() * l21
    return sp.cancel(scaled[1, 0] / scaled[0, 1])


def symengine_x(sequence: tuple[int, ...]) -> sp.Expr:
    """The moments by hand, SymEngine's `expand` above and below, and the way back to SymPy."""
    import symengine as se

    edges = [0, *(se.Symbol(f"E_{k}") for k in range(1, len(sequence)))]
    windows = _windows([b - a for a, b in pairwise(edges)], se.exp)
    l11, l12, l21, l22 = (se.Matrix([[k, q], [q, t]]) for t, q, k in _blocks(sequence, windows))
    adjugate = se.Matrix([[l22[1, 1], -l22[0, 1]], [-l22[1, 0], l22[0, 0]]])
    scaled = l11 * (l22[0, 0] * l22[1, 1] - l22[0, 1] ** 2) - l12 * adjugate * l21
    return sp.sympify(scaled[1, 0].expand()) / sp.sympify(scaled[0, 1].expand())


def mpmath_point(sequence: tuple[int, ...], gaps: Any, digits: int = 50) -> tuple[Any, ...]:
    """x, y and η_max with mpmath's matrices, at a fixed precision."""
    with mpmath.workdps(digits):
        blocks = _blocks(sequence, _windows(map(mpmath.mpf, gaps), mpmath.exp))
        l11, l12, l21, l22 = (mpmath.matrix([[k, q], [q, t]]) for t, q, k in blocks)
        red = l11 - l12 * l22**-1 * l21
        x, y = red[1, 0] / red[0, 1], red[0, 1] * red[1, 0] / mpmath.det(red)
        root = mpmath.sqrt(1 + y)
        return x, y, x * (root - 1) / (root + 1)


def numpy_direct(sequence: tuple[int, ...], gaps: Any) -> tuple[Any, ...]:
    """x, y and η_max from the Schur complement, entry by entry, in doubles."""
    with np.errstate(all="ignore"):
        (t11, q11, k11), (t12, q12, k12), (t21, q21, k21), (t, q, k) = _blocks(
            sequence, _windows(gaps.T, np.exp)
        )
        det = k * t - q * q
        a, b = (t * k21 - q * q21) / det, (t * q21 - q * t21) / det
        c, d = (k * q21 - q * k21) / det, (k * t21 - q * q21) / det
        l11, l12 = k11 - k12 * a - q12 * c, q11 - k12 * b - q12 * d
        l21, l22 = q11 - q12 * a - t12 * c, t11 - q12 * b - t12 * d
        x, y = l21 / l12, l12 * l21 / (l11 * l22 - l12 * l21)
        root = np.sqrt(1 + y)
        return x, y, x * (root - 1) / (root + 1)


def numba_direct(sequence: tuple[int, ...]) -> Callable[[np.ndarray], np.ndarray]:
    """The same formulas in one compiled loop, with the sequence built in."""
    import numba

    gaps = sp.symbols(f"g:{len(sequence) - 1}")
    (t11, q11, k11), (t12, q12, k12), (t21, q21, k21), (t, q, k) = _blocks(
        sequence, _windows(gaps, sp.exp)
    )
    det = k * t - q * q
    a, b = (t * k21 - q * q21) / det, (t * q21 - q * t21) / det
    c, d = (k * q21 - q * k21) / det, (k * t21 - q * q21) / det
    l11, l12 = k11 - k12 * a - q12 * c, q11 - k12 * b - q12 * d
    l21, l22 = q11 - q12 * a - t12 * c, t11 - q12 * b - t12 * d
    plain = sp.lambdify(gaps, (l11, l12, l21, l22), "math", cse=True)
    entries = numba.njit(plain, error_model="numpy")

    @numba.njit(error_model="numpy")
    def loop(points: np.ndarray) -> np.ndarray:
        out = np.empty((3, len(points)))
        for n in range(len(points)):
            l11, l12, l21, l22 = entries(points[n, 0], points[n, 1], points[n, 2])
            x, y = l21 / l12, l12 * l21 / (l11 * l22 - l12 * l21)
            root = np.sqrt(1 + y)
            out[0, n], out[1, n], out[2, n] = x, y, x * (root - 1) / (root + 1)
        return out

    return loop


def trapezoid_seebeck(energies: np.ndarray, values: np.ndarray, mus: np.ndarray) -> np.ndarray:
    """The three moments by the trapezoid rule at 300 K, and from them the Seebeck coefficient."""
    unit = 1.380649e-23 / 1.602176634e-19
    weights, found = np.gradient(energies) * values, []
    weights[[0, -1]] /= 2
    for mu in mus:
        u = (energies - mu) / (300 * unit)
        terms = weights / np.cosh(u / 2) ** 2
        found.append((terms.sum(), terms @ u, terms @ (u * u)))
    zeroth, first, _ = np.transpose(found)
    return -unit * first / zeroth
