"""The computed steps of railswitch_exact/theory/bound_is_strict.md."""

from itertools import combinations

import sympy as sp

from railswitch_exact.algebra.windows import PAPER
from railswitch_exact.checking import theorems

from ._steps import Proof

proof = Proof()


def _form(index: int, tangent: sp.Expr) -> sp.Matrix:
    """The matrix of the sector for P_index, on vectors with v₃ = 0."""
    return theorems.sector_matrix(PAPER[index - 1].matrix, tangent)[:2, :2]


@proof.computed
def no_common_null_vector(indices: tuple[int, ...] = (2, 3, 4, 5, 6)) -> bool:
    sums = (_form(p, sp.sqrt(3)) + _form(q, sp.sqrt(3)) for p, q in combinations(indices, 2))
    return all(sp.expand(total.det()) > 0 for total in sums)


@proof.computed
def source_is_felt(indices: tuple[int, ...] = (4, 5, 6)) -> bool:
    return all(vector[0] == 0 for index in indices for vector in _form(index, 0).nullspace())


proof.control("P1 is counted among the two.", no_common_null_vector, indices=(1, 4))
proof.control("P3 is taken to conduct alone.", source_is_felt, indices=(3,))
