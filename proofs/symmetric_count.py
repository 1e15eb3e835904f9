"""Theorem (when x ≡ 1, and how often).

Hypotheses. The paper's model, with n ≥ 1 switches, each of which changes the permutation.

Statement. l12 = l21 for all thresholds if and only if fewer than three of P2, P3, P4 and P5
occur in the sequence. The number of such sequences is S_n = 24·3ⁿ − 24·2ⁿ + 6. As in the paper,
this counts the four sequences with L_red = 0.

For any positive weight and any μ, l21 − l12 has the sign of its kernels if they agree on one. It is
zero if they all vanish.
"""

from itertools import permutations

import sympy as sp

from railswitch_exact.algebra import kernel
from railswitch_exact.checking import theorems
from railswitch_exact.checking.theorems import n
from railswitch_exact.growth.census import orbit
from railswitch_exact.model.sequences import all_sequences

from ._steps import Proof

proof = Proof(__doc__)
COUNT = 24 * 3**n - 24 * 2**n + 6


@proof.computed
def difference_of_kernels(members: tuple[int, ...] = (2, 3, 4, 5)) -> bool:
    """Take the kernels of the positivity theorem. Those of l21 and l12 differ by ±tu(t + u) on a
    triple of three distinct members of {P2, P3, P4, P5}, and agree on every other triple."""
    return set(theorems.asymmetric_triples(kernel.kernel) or ()) == set(permutations(members, 3))


proof.prose(
    """If fewer than three of the four occur, D (l21 − l12) is therefore 0. Either D > 0, or the
    probe is uncoupled and L_red = L₁₁ is symmetric. The difference does not depend on the lowest
    energy s, so its sign is the same for any positive weight and any μ.

    If three occur, pick a window for each. Hold the widths of the lower two, and let every other
    window below the third shrink to nothing, while the third grows without end. All triples but
    this one then contribute nothing in the limit, and this one contributes the integral of a
    function of one sign. So l21 ≠ l12 at some positive gaps."""
)


@proof.computed
def counting(count: sp.Expr = COUNT) -> bool:
    """There are k(k − 1)ⁿ sequences that draw on k given permutations. Inclusion and exclusion
    gives the number that use all k. Summed over the sets that are allowed, that is S_n."""
    found = theorems.symmetric_count(theorems.asymmetric_triples() or {})
    return bool(sp.expand(found - count) == 0)


@proof.computed
def enumeration(count: sp.Expr = COUNT, largest: int = 6) -> bool:
    """A check that uses neither the kernel nor the criterion. For each sequence with n ≤ 6, one
    from each class under T̂ and Ŝ, form D (l21 − l12) from the Schur complement as a polynomial in
    the E_k and e^{−E_k}. These are algebraically independent, so it is the zero function just if
    it is the zero polynomial. The counts agree with S_n."""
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
