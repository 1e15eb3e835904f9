"""What thermodynamics and the sum rules allow."""

import math

from .rings import Scalar


def carnot_boundary(x: Scalar) -> Scalar:
    """h(x) = 4x/(x − 1)², the largest y that the second law allows."""
    return 4 * x / (x - 1) ** 2


def efficiency_bound(x: float, share: float) -> float:
    """η_max/η_C at y = share·h(x), where N terminals allow share = cos²(π/N)."""
    return 4 * share * x**2 / (abs(x - 1) + math.sqrt((x - 1) ** 2 + 4 * share * x)) ** 2


def efficiency_at_max_power_bound(x: float, share: float) -> float:
    """xy/(4 + 2y) at y = share·h(x). It is largest, 1/(2 − share), at x = 1/(1 − share)."""
    return share * x**2 / ((x - 1) ** 2 + 2 * share * x)
