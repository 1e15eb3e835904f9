"""Arrays in extended precision that carry a running bound on their rounding error."""

from __future__ import annotations

import operator
from collections.abc import Mapping
from functools import reduce

import numpy as np
import sympy as sp
from flint import arb
from numpy.typing import ArrayLike, NDArray

from ..balls import precision, to_ball
from .fermi import Reals
from .tape import Array

ROUNDING = float(np.finfo(np.longdouble).eps) / 2
UNDERFLOW = 1e-300  # Sizes and errors are doubles, and must never round to 0.
_LIPSCHITZ = {sp.sin: np.sin, sp.cos: np.cos, sp.tanh: np.tanh, sp.atan: np.arctan, sp.Abs: np.abs}


class Bounded:
    """The true value is within `error` of `value`. `size` is |value| as a double."""

    __slots__ = ("error", "size", "value")

    def __init__(self, value: ArrayLike, error: Array | float = 0.0, roundings: float = 0) -> None:
        self.value: Reals = np.asarray(value, dtype=np.longdouble)
        self.size: Array = np.abs(self.value.astype(float))
        self.error: Array | float = error + roundings * ROUNDING * self.size if roundings else error

    def __add__(self, other: Bounded) -> Bounded:
        return Bounded(self.value + other.value, self.error + other.error, 1)

    def __sub__(self, other: Bounded) -> Bounded:
        return Bounded(self.value - other.value, self.error + other.error, 1)

    def __neg__(self) -> Bounded:
        return Bounded(-self.value, self.error)

    def __mul__(self, other: Bounded) -> Bounded:
        product = Bounded.__new__(Bounded)
        product.value, product.size = self.value * other.value, self.size * other.size
        mine = self.error * (other.size + other.error) + UNDERFLOW
        product.error = mine + self.size * (other.error + ROUNDING * other.size)
        return product

    def __truediv__(self, other: Bounded) -> Bounded:
        least = np.maximum(other.size - other.error, 0)
        error = (self.error + self.size / other.size * other.error) / least + UNDERFLOW
        return Bounded(self.value / other.value, error, 1)

    def exp(self) -> Bounded:
        found = Bounded(np.exp(self.value), UNDERFLOW, 3)
        found.error = found.error + found.size * np.expm1(self.error)
        return found

    def log(self) -> Bounded:
        return Bounded(np.log(self.value), self.error / np.maximum(self.size - self.error, 0), 3)

    def where(self, condition: NDArray[np.bool_], other: Bounded) -> Bounded:
        """This where the condition holds, and the other elsewhere."""
        error = np.where(condition, self.error, other.error)
        return Bounded(np.where(condition, self.value, other.value), error)

    def is_within(self, tolerance: float) -> NDArray[np.bool_]:
        return np.asarray((self.error <= tolerance * self.size) & (self.size < 1e300))


def extended(ball: arb) -> np.longdouble:
    """The midpoint, as the sum of two doubles."""
    high = float(ball)
    return np.longdouble(high) + np.longdouble(float(ball - high))


def of_formula(expr: sp.Expr, values: Mapping[sp.Symbol, Bounded]) -> Bounded:
    """What has no rule here gets an infinite error."""
    if expr.is_number:
        with precision(256):
            ball = to_ball(expr)
            value = extended(ball)
            missed = ball - float(value) - float(value - np.longdouble(float(value)))
            return Bounded(
                value, 0.0 if missed.is_zero() else float(missed.abs_upper()) + UNDERFLOW
            )
    if expr.is_Symbol:
        return values[expr]
    parts = [of_formula(part, values) for part in expr.args]
    if expr.is_Add or expr.is_Mul:
        return reduce(operator.add if expr.is_Add else operator.mul, parts)
    if expr.is_Pow and expr.exp.is_Integer:
        power = reduce(operator.mul, parts[:1] * abs(int(expr.exp)))
        return power if expr.exp > 0 else Bounded(1) / power
    if expr.is_Pow:
        return (parts[1] * parts[0].log()).exp()
    if isinstance(expr, sp.exp | sp.log):
        return parts[0].exp() if isinstance(expr, sp.exp) else parts[0].log()
    if expr.func in _LIPSCHITZ:
        return Bounded(_LIPSCHITZ[expr.func](parts[0].value), parts[0].error, 3)
    return Bounded(parts[0].value, np.inf)
