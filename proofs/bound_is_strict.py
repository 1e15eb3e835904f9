"""Theorem (no realization lies on the bound).

Hypotheses. The paper's permutations and roles, with positive gaps and L_red ≠ 0. The weight may be
any positive one, Boltzmann's or Fermi's, at any μ.

Statement. det L_red > (l21 − l12)². So y is finite, and y < h(x)/4 for x ≠ 1.
`railswitch check` uses this to prove strict inequalities.
"""

from itertools import combinations

import sympy as sp

from railswitch_exact.algebra.windows import PAPER
from railswitch_exact.checking import theorems

from ._steps import Proof

proof = Proof(__doc__)


def _form(index: int, tangent: sp.Expr) -> sp.Matrix:
    """The matrix of the sector for P_index, on vectors with v₃ = 0."""
    return theorems.sector_matrix(PAPER[index - 1].matrix, tangent)[:2, :2]


proof.prose(
    """Follow the proof of the bound with N = 3. Equality needs an X₁ ≠ 0 for which the integrand,
    which is nowhere negative, vanishes in every window. There v(E) = (v₁, v₂, 0) is a null vector
    of A + Aᵀ + i√3(A − Aᵀ), with A = 1 − P. But v is linear in E. So it is a null vector at all
    energies, for each permutation that occurs."""
)


@proof.computed
def no_common_null_vector(indices: tuple[int, ...] = (2, 3, 4, 5, 6)) -> bool:
    """No two of P2 to P6 share a null vector: the sum of their matrices is invertible. So if two
    of them occur, v₁ = 0 at all energies, which means X₁ = 0."""
    sums = (_form(p, sp.sqrt(3)) + _form(q, sp.sqrt(3)) for p, q in combinations(indices, 2))
    return all(sp.expand(total.det()) > 0 for total in sums)


proof.prose(
    """Otherwise, one permutation occurs besides P1. It is P4, P5 or P6, since L_red ≠ 0. Then
    l12 = l21, by the criterion for x ≡ 1, and it remains to show that L_red is positive definite.
    For a real X₁, the integrand of X₁ᵀ L_red X₁ is half of vᵀ(A + Aᵀ)v."""
)


@proof.computed
def source_is_felt(indices: tuple[int, ...] = (4, 5, 6)) -> bool:
    """For P4, P5 and P6, every null vector (v₁, v₂, 0) of A + Aᵀ has v₁ = 0."""
    return all(vector[0] == 0 for index in indices for vector in _form(index, 0).nullspace())


proof.control("P1 is counted among the two.", no_common_null_vector, indices=(1, 4))
proof.control("P3 is taken to conduct alone.", source_is_felt, indices=(3,))
