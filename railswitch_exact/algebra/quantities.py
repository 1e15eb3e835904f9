"""What follows from L_red, under the names that every kind of result shares."""

from __future__ import annotations

from collections.abc import Callable

from .rings import Scalar

# Each rational result, as the factors of its numerator and of its denominator.
RATIOS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "l11": (("n11",), ("pivot",)),
    "l12": (("n12",), ("pivot",)),
    "l21": (("n21",), ("pivot",)),
    "l22": (("n22",), ("pivot",)),
    "D": (("probe_det",), ()),
    "x": (("n21",), ("n12",)),
    "y": (("n12", "n21"), ("pivot", "full_det")),
    "conductance": (("n22",), ("pivot",)),
    "thermopower": (("n21",), ("n22",)),
    "peltier": (("n12",), ("n22",)),
    "heat_conductance": (("full_det",), ("n22",)),
    "one_plus_y": (("n11", "n22"), ("pivot", "full_det")),  # Accurate even when y is near −1.
    "xy": (("n21", "n21"), ("pivot", "full_det")),
    "y_over_x": (("n12", "n12"), ("pivot", "full_det")),
    "power_factor": (("n21", "n21"), ("pivot", "n22")),
}
MAIN = ("l11", "l12", "l21", "l22", "D", "x", "y", "eta_max")
QUANTITIES = (
    *MAIN,
    *("eta_max_power", "max_power", "cop"),
    *("conductance", "thermopower", "peltier", "heat_conductance"),
)


def quantity(name: str, ratio: Callable[[str], Scalar], root: Callable[[], Scalar]) -> Scalar:
    """One of QUANTITIES, given the RATIOS and √(1 + y).

    (√(1+y) − 1)/(√(1+y) + 1) is written y/(1 + √(1+y))², which does not cancel at small y and
    leaves the efficiency defined where x is not.
    """
    match name:
        case "eta_max":
            return ratio("xy") / (1 + root()) ** 2
        case "cop":
            return ratio("y_over_x") / (1 + root()) ** 2
        case "eta_max_power":
            return ratio("xy") / (4 + 2 * ratio("y"))
        case "max_power":
            return ratio("power_factor") / 4
    return ratio(name)
