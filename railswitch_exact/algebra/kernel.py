"""The positive kernel: D·l_ij as an integral over three ordered energies, with no cancellation.

Put the energies at s, s + t and s + t + u, in windows that hold the permutations (p, q, r). The
kernel is the paper's integrand summed over the six ways to assign the three energies to them.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import permutations, product

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from .integrands import DIRECT_POWER, integrand
from .windows import PAPER

Triple = tuple[int, int, int]
TRIPLES: tuple[Triple, ...] = tuple(product(range(1, 7), repeat=3))  # type: ignore[arg-type]
s, t, u = fmpq_mpoly_ctx.get(("s", "t", "u"), "lex").gens()


@cache
def tilde(index: int) -> tuple[tuple[int, ...], ...]:
    """τ̃ = 1 − P_index, by rows."""
    matrix = PAPER[index - 1].matrix
    return tuple(tuple(int(i == j) - int(matrix[i, j]) for j in range(3)) for i in range(3))


def symmetrised(
    name: str, weights: Sequence[Sequence[Sequence[int]]], energies: Sequence[fmpq_mpoly]
) -> fmpq_mpoly:
    """The kernel of D·l_ij for any three matrices τ̃, at any three energies."""
    total = 0 * energies[0]
    for (a, e1), (b, e2), (c, e3) in permutations(zip(weights, energies, strict=True)):
        direct = e1 ** DIRECT_POWER[name] * (e2 - e3) ** 2 / 2
        total += a[0][0] * b[1][1] * c[1][1] * direct
        total -= a[1][0] * b[0][1] * c[1][1] * integrand(name, e1, e2, e3)
    return total


@cache
def kernel(name: str, triple: Triple) -> fmpq_mpoly:
    """The polynomial in s, t and u.

    >>> kernel("l21", (4, 2, 3)) - kernel("l12", (4, 2, 3))
    t^2*u + t*u^2
    """
    return symmetrised(name, [tilde(index) for index in triple], (s, s + t, s + t + u))


@cache
def weights(triple: Triple) -> tuple[int, int, int, int]:
    """κ, with the matrix of kernels equal to κ₁₁ φφᵀ + κ₁₂ φχᵀ + κ₂₁ χφᵀ + κ₂₂ χχᵀ.

    Here φ = u·(s, 1) and χ = t·(s + t + u, 1). Each product splits into a factor for the lowest
    energy and one for the highest, which is what lets running sums do the integral.
    """
    l12, l21, l22 = (kernel(name, triple) for name in ("l12", "l21", "l22"))
    k11, k22 = int(l22[0, 0, 2]), int(l22[0, 2, 0])
    return k11, int(l21[0, 1, 2]), int(l12[0, 1, 2]), k22
