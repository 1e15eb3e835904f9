"""Theorem (no entry of L_red is negative).

Hypotheses. The paper's model: permutations of three terminals, Boltzmann weights, terminal 2 as
the probe, any number of switches, and positive gaps. (Delete a window of zero width first.)

Statement. Let U be the set of permutations that occur.

    U within {P1, P6}:               the probe is uncoupled, D = 0 and L_red = L₁₁.
    U within {P1, P2} or {P1, P3}:   all four l_ij are 0.
    any other U:                     D > 0.

Outside the second case, all four l_ij are positive. The same holds for any other positive weight,
such as Fermi's, if μ ≤ 0.
"""

from itertools import product

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from railswitch_exact.algebra import kernel
from railswitch_exact.algebra.integrands import ENTRIES
from railswitch_exact.checking import theorems

from ._steps import Proof

proof = Proof(__doc__)


@proof.computed
def coupling() -> bool:
    """τ̃₂₂ is 0 for P1 and P6, where τ̃₁₂ and τ̃₂₁ vanish too, and 1 for the other four. By the double
    integral for D, then, D > 0 unless U is within {P1, P6}."""
    matrices = {k: kernel.tilde(k) for k in range(1, 7)}
    idle = all(matrices[k][0][1] == matrices[k][1][0] == 0 for k in (1, 6))
    return idle and [matrix[1][1] for matrix in matrices.values()] == [0, 1, 1, 1, 1, 0]


proof.prose(
    """By the integral formulas, D·l_ij is one triple integral, since D times an entry of L₁₁ is one
    too. Order its energies as s, s + t and s + t + u. Then D·l_ij is the integral over s, t, u > 0
    of e^{−3s−2t−u} times a kernel: the integrand, summed over the six ways to assign the three
    energies. The kernel is a polynomial in s, t and u, which depends only on the permutations that
    act at those energies. There are 216 such triples."""
)


@proof.computed
def kernels_are_right(source: theorems.Kernel = kernel.kernel) -> bool:
    """As a check on that construction, put three point masses at those energies. The part of
    D·l_ij that is linear in each mass, taken straight from the Schur complement, is the kernel."""
    ring = fmpq_mpoly_ctx.get(("s", "t", "u", "w0", "w1", "w2"), "lex")
    s, t, u, *masses = ring.gens()
    for triple in kernel.TRIPLES:
        points = list(zip(map(kernel.tilde, triple), masses, (s, s + t, s + t + u), strict=True))
        blocks = [
            [sum(tilde[i][j] * mass * e**k for tilde, mass, e in points) for k in range(3)]
            for i, j in product(range(2), repeat=2)
        ]
        values = theorems.schur(*blocks)
        for name in ENTRIES:
            mixed = values[name].derivative("w0").derivative("w1").derivative("w2")
            if mixed != source(name, triple).compose(s, t, u):
                return False
    return True


@proof.computed
def no_negative_coefficient(source: theorems.Kernel = kernel.kernel) -> bool:
    """None of the 4 × 216 kernels has a negative coefficient. So D·l_ij ≥ 0, with equality only if
    the kernel vanishes for every triple of windows in the sequence."""
    return not theorems.negative_kernels(source)


@proof.computed
def zeros(source: theorems.Kernel = kernel.kernel) -> bool:
    """For each entry, all kernels vanish on {P1, P2}, on {P1, P3} and on {P1, P6}. Any U that lies
    within none of these holds one permutation, or two, that give a non-zero kernel in whichever
    order they come."""
    wanted = [{1, 2}, {1, 3}, {1, 6}]
    return all(theorems.null_sets(name, source) == wanted for name in ENTRIES)


proof.prose(
    """That settles every U with D > 0. Within {P1, P6}, L_red = L₁₁ holds the integrals of
    e^{−E} (E², E, 1) over the windows of P6. They are positive if P6 occurs, and 0 otherwise."""
)
proof.prose(
    """Nothing here used the form of the weight, only that it is positive and that the energies
    E − μ are not negative."""
)


def _wrong_sign(name: str, triple: kernel.Triple) -> fmpq_mpoly:
    flipped = [[[a, -b, c], *rest] for (a, b, c), *rest in map(kernel.tilde, triple)]
    s, t, u = kernel.s, kernel.t, kernel.u
    return kernel.symmetrised(name, flipped, (s, s + t, s + t + u))


def _two_for_four(name: str, triple: kernel.Triple) -> fmpq_mpoly:
    p, q, r = ({2: 4, 4: 2}.get(index, index) for index in triple)
    return kernel.kernel(name, (p, q, r))


proof.control("The sign of τ̃₁₂ is changed.", kernels_are_right, source=_wrong_sign)
proof.control("P2 and P4 are exchanged.", zeros, source=_two_for_four)
proof.control(
    "The kernel of l12 − l21 stands in for that of an entry.",
    no_negative_coefficient,
    source=lambda _, triple: kernel.kernel("l12", triple) - kernel.kernel("l21", triple),
)
