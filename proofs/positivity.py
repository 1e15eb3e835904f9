"""The computed steps of railswitch_exact/theory/positivity.md."""

from itertools import product

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from railswitch_exact.algebra import kernel
from railswitch_exact.algebra.integrands import ENTRIES
from railswitch_exact.checking import theorems

from ._steps import Proof

proof = Proof()


@proof.computed
def coupling() -> bool:
    matrices = {k: kernel.tilde(k) for k in range(1, 7)}
    idle = all(matrices[k][0][1] == matrices[k][1][0] == 0 for k in (1, 6))
    return idle and [matrix[1][1] for matrix in matrices.values()] == [0, 1, 1, 1, 1, 0]


@proof.computed
def kernels_are_right(source: theorems.Kernel = kernel.kernel) -> bool:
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
    return not theorems.negative_kernels(source)


@proof.computed
def zeros(source: theorems.Kernel = kernel.kernel) -> bool:
    wanted = [{1, 2}, {1, 3}, {1, 6}]
    return all(theorems.null_sets(name, source) == wanted for name in ENTRIES)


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
