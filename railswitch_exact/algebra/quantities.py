"""What follows from L_red, under the names that every kind of result shares."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Generic, NoReturn, TypeVar, cast

from ..errors import InputError, unknown
from .rings import Scalar

Value = TypeVar("Value")
Square = TypeVar("Square")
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
_OTHER_NAMES = {"zt": "y", "seebeck": "thermopower", "s": "thermopower", "g": "conductance"}
_OTHER_NAMES |= {"eta": "eta_max", "efficiency": "eta_max", "kappa": "heat_conductance"}


def ratio_of(name: str, factor: Callable[[str], Scalar]) -> Scalar:
    """One of the RATIOS, given each of its factors."""
    above, below = (cast(Scalar, math.prod(map(factor, side))) for side in RATIOS[name])
    return above / below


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


def unknown_quantity(name: str, known: Iterable[str] = QUANTITIES) -> InputError:
    if ours := _OTHER_NAMES.get(str(name).lower()):
        return InputError(f"unknown quantity {name!r}; here it is called '{ours}'")
    return unknown("quantity", name, known)


class _Quantity:
    """A quantity that is worked out when first read."""

    def __init__(self, doc: str) -> None:
        self.__doc__ = doc

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, result: Quantities[Value, Square], owner: type) -> Value:
        if result is None:
            return self
        value = result.__dict__[self.name] = result._quantity(self.name)
        return value


class Quantities(Generic[Value, Square]):
    """L_red and what follows from it: as formulas, as certified numbers, or as arrays."""

    l11 = _Quantity("The heat current per δβ.")
    l12 = _Quantity("The heat current per −δμ.")
    l21 = _Quantity("The particle current per δβ.")
    l22 = _Quantity("The particle current per −δμ.")
    D = _Quantity("The determinant of the probes' block, det L₂₂.")
    x = _Quantity("The asymmetry l21/l12.")
    y = _Quantity("The figure of merit l12 l21/det L_red.")
    eta_max = _Quantity("x (√(1+y) − 1)/(√(1+y) + 1), in units of η_C.")
    eta_max_power = _Quantity("The efficiency at maximum power, xy/(4 + 2y), in units of η_C.")
    max_power = _Quantity("l21²/(4 l22), in units of (δβ)².")
    cop = _Quantity("The best coefficient of performance, η_max/x², in units of Carnot's.")
    conductance = _Quantity("l22.")
    thermopower = _Quantity("l21/l22.")
    peltier = _Quantity("l12/l22.")
    heat_conductance = _Quantity("det L_red/l22, at zero particle current.")

    @property
    def L_red(self) -> Square:
        """[[l11, l12], [l21, l22]]."""
        return self._square([[self.l11, self.l12], [self.l21, self.l22]])

    matrix = L_red

    def as_dict(self) -> dict[str, Value]:
        return {name: getattr(self, name) for name in QUANTITIES}

    def __getitem__(self, name: str) -> Value:
        if name not in QUANTITIES:
            raise unknown_quantity(name)
        value: Value = getattr(self, name)
        return value

    if not TYPE_CHECKING:  # A type checker would take any misspelt name for this.

        def __getattr__(self, name: str) -> NoReturn:
            if name in QUANTITIES:
                raise AttributeError(f"this result was stored without {name}")
            raise AttributeError(str(unknown_quantity(name)), name=name, obj=self)

    def _quantity(self, name: str) -> Value:
        raise NotImplementedError

    def _square(self, rows: list[list[Value]]) -> Square:
        raise NotImplementedError
