"""The computed steps of railswitch_exact/theory/term_estimates.md."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import permutations, product

from flint import fmpq, fmpq_poly

from railswitch_exact.growth import terms
from railswitch_exact.growth.factors import closed_form

from . import verify_certificate as verifier
from ._steps import Proof

proof = Proof()
Leading = tuple[tuple[int, Fraction], tuple[int, Fraction]]


@proof.computed
def leading_terms(leading: Callable[[Sequence[int]], Leading] = terms.leading) -> bool:
    for size in range(1, 5):
        for powers in (p for p in product(range(5), repeat=size) if sum(p) <= 4):
            exact = closed_form(powers)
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
