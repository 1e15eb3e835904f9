"""Theorem (the size of each term).

Hypotheses. A window of width g holds r of the three ordered energies, and c of them lie above it.
The r energies cut it into pieces λ₀, …, λ_r. Let I(g) be the window's factor in the integral of a
monomial Π λ_i^{k_i} against e^{−E₁−E₂−E₃}, and put m = r + Σk.

Statement. With positive constants that depend on the k_i alone,

    I(g) ≍ g^m  for 0 < g ≤ 1,        I(g) ≍ g^{k_r} e^{−cg}  for g ≥ 1.

The ratios tend to Π k_i!/m! as g → 0, and to Π_{i<r} k_i!/(r − i)^{k_i + 1} as g → ∞. So D·l_ij is
within constant factors of a finite sum of products of these sizes, whatever the gaps.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import permutations, product

from flint import fmpq, fmpq_poly

from railswitch_exact.growth import terms

from . import verify_certificate as verifier
from ._steps import Proof

proof = Proof(__doc__)
Leading = tuple[tuple[int, Fraction], tuple[int, Fraction]]

proof.prose(
    """Each of s, t and u is a sum of pieces, so the positive kernel is a polynomial in the pieces
    with no negative coefficient. The piece λ_i lies below c + r − i of the energies, and the
    pieces of one window sum to g. So the integral of a monomial is a product over the windows of

        I(g) = e^{−cg} ∫ Π_{i<r} λ_i^{k_i} e^{−(r−i)λ_i} dλ_i · (g − Σλ)^{k_r},  over Σλ ≤ g.

    The last window has no top, so its factor is a constant."""
)
proof.prose(
    """For g ≤ 1 the exponentials together lie between e^{−3} and 1, and tend to 1 as g → 0.
    Without them this is Dirichlet's integral, g^m Π k_i!/m!."""
)
proof.prose(
    """For g ≥ 1, I(g)/(g^{k_r} e^{−cg}) is the integral of a positive function times
    (1 − Σλ/g)^{k_r}, over Σλ ≤ g. Both that factor and the region grow with g. So the ratio lies
    between its positive value at g = 1 and its limit, which by monotone convergence is a product
    of gamma integrals."""
)


def _exact(powers: Sequence[int]) -> dict[int, fmpq_poly]:
    """e^{cg} I(g) = Σ_a e^{−ag} P_a(g), by the residues of its Laplace transform.

    It is a convolution, so that transform is Π k_i!/(p + r − i)^{k_i + 1}.
    """
    poles, found = dict(enumerate(reversed(powers))), {}
    for a, k in poles.items():
        regular = fmpq_poly([math.prod(map(math.factorial, powers))])
        for b in poles.keys() - {a}:
            geometric = fmpq_poly([-(fmpq(1, a - b) ** (j + 1)) for j in range(k + 1)])
            regular *= geometric ** (poles[b] + 1)
        found[a] = fmpq_poly([regular[k - j] / math.factorial(j) for j in range(k + 1)])
    return found


@proof.computed
def leading_terms(leading: Callable[[Sequence[int]], Leading] = terms.leading) -> bool:
    """A kernel has degree 4 at most. For each of the 125 monomials that allows, I(g) was integrated
    exactly. Its leading terms at 0 and at ∞ are those of the statement, as the package has them."""
    for size in range(1, 5):
        for powers in (p for p in product(range(5), repeat=size) if sum(p) <= 4):
            exact = _exact(powers)
            taylor = sum(
                part * fmpq_poly([fmpq((-a) ** j, math.factorial(j)) for j in range(9)])
                for a, part in exact.items()
            )
            first = next(j for j in range(9) if taylor[j] != 0)
            ends = (first, taylor[first]), (exact[0].degree(), exact[0].leading_coefficient())
            if leading(powers) != tuple((k, Fraction(int(c.p), int(c.q))) for k, c in ends):
                return False
    return True


@proof.computed
def same_terms(names: tuple[str, str] = ("l12", "l21")) -> bool:
    """The package and the independent verifier list the same terms, in every regime. This was
    checked for each order of three of P2 to P5, alone and with P1 or P6 put in."""
    triples = list(permutations((2, 3, 4, 5), 3))
    longer = [(*t[: k % 4], 1 + 5 * (k // 4 % 2), *t[k % 4 :]) for k, t in enumerate(triples)]
    return all(
        set(map(tuple, terms.vectors(name, sequence, large).tolist()))
        == verifier.terms(entry, sequence, large)
        for sequence in (*triples, *longer)
        for large in verifier.regimes(len(sequence) - 1)
        for name, entry in zip(names, ("12", "21"), strict=True)
    )


proof.control(
    "The pieces are taken from the top down.",
    leading_terms,
    leading=lambda powers: terms.leading(powers[::-1]),
)
proof.control("l12 and l21 are exchanged.", same_terms, names=("l21", "l12"))
