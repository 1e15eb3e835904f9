"""The computed steps of railswitch_exact/theory/symmetric_count.md."""

from itertools import permutations

import sympy as sp

from railswitch_exact.algebra import kernel
from railswitch_exact.checking import theorems
from railswitch_exact.checking.theorems import n
from railswitch_exact.growth.census import orbit
from railswitch_exact.model.sequences import all_sequences

from ._steps import Proof

proof = Proof()
COUNT = 24 * 3**n - 24 * 2**n + 6


@proof.computed
def difference_of_kernels(members: tuple[int, ...] = (2, 3, 4, 5)) -> bool:
    return set(theorems.asymmetric_triples(kernel.kernel) or ()) == set(permutations(members, 3))


@proof.computed
def counting(count: sp.Expr = COUNT) -> bool:
    found = theorems.symmetric_count(theorems.asymmetric_triples() or {})
    return bool(sp.expand(found - count) == 0)


@proof.computed
def enumeration(count: sp.Expr = COUNT, largest: int = 6) -> bool:
    return all(_enumerated(k) == count.subs(n, k) for k in range(1, largest + 1))


def _enumerated(switches: int) -> int:
    moments = theorems.threshold_moments(switches)
    # Most polynomials show that they are not zero at one point, which is far cheaper.
    point = [7 + k**3 for k in range(2 * switches + 1)]
    numbers = [[int(moment(*point)) for moment in window] for window in moments]
    return sum(
        len(members)
        for sequence in all_sequences(switches)
        if sequence == min(members := orbit(sequence))
        and all(theorems.has_symmetric_matrix(sequence, m) for m in (numbers, moments))
    )


proof.control("P6 takes the place of P5.", difference_of_kernels, members=(2, 3, 4, 6))
proof.control("One sign in S_n is changed.", counting, count=COUNT - 12)
proof.control("The paper's fit, 24·3ⁿ, is taken as exact.", enumeration, count=24 * 3**n)
