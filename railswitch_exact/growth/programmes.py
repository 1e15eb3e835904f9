"""Linear programmes in floating point, with answers guessed as fractions for an exact check."""

from __future__ import annotations

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike


def solve(
    cost: ArrayLike,
    rows: ArrayLike,
    low: ArrayLike,
    high: ArrayLike = np.inf,
    bounds: tuple[ArrayLike, ArrayLike] = (0, np.inf),
) -> list[Fraction] | None:
    """A minimiser of cost·v with low ≤ rows·v ≤ high; None if there is none."""
    from scipy.optimize import milp  # The same HiGHS as linprog, with less overhead per call.

    result = milp(cost, constraints=(rows, low, high), bounds=bounds, options={"presolve": False})
    if result.status != 0:
        return None
    return [
        Fraction(value).limit_denominator(200_000) if value else Fraction(0) for value in result.x
    ]
