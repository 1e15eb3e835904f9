"""The second derivatives of the source's currents, over polynomials or over SymPy expressions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product

from ..algebra.rings import Element

Responses = Mapping[int, Sequence[Element]]
"""For each terminal that responds, X_j per X_source, by rows."""


def hessians(
    own: Responses[Element],
    adjoint: Responses[Element],
    moments: Mapping[tuple[int, int], Sequence[Element]],
    linear: Sequence[Element],
) -> list[Element]:
    """H₁₁, H₁₂ and H₂₂ of the heat current, and then of the particle current.

    `moments` integrate τ̃_ij f″ times 1, u, u² and u³, and `linear` is L_red by rows. What is driven
    into terminal i reaches the source as the time-reversed model's response, `adjoint`, leaves it.
    """
    found = []
    for row, (a, b) in product(range(2), ((0, 0), (0, 1), (1, 1))):
        terms = []
        for i, kind in product(adjoint, range(2)):
            driven = [
                response[2 * p + a] * response[2 * q + b] * moments[i, j][3 - kind - p - q]
                for j, response in own.items()
                for p, q in product(range(2), repeat=2)
            ]
            terms.append(adjoint[i][2 * kind + row] * sum(driven[1:], driven[0]))
        found.append(sum(terms[1:], terms[0]))
    # The exact affinity is (δβ, −δμ − δβ δμ), and heat is counted from the source's own μ.
    _, l12, l21, l22 = linear
    found[1] -= l12 + l21
    found[2] -= l22 + l22
    found[4] -= l22
    return found
