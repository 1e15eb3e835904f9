"""The one bridge between SymPy's exact numbers, Arb's balls and mpmath's floats."""

from __future__ import annotations

import math
import re
import threading
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from functools import partial

import mpmath
import sympy as sp
from flint import arb, ctx, fmpq
from mpmath.libmp import MPZ

from .errors import InputError, quoted

Raw = tuple[int, int, int, int]
"""mpmath's sign, mantissa, exponent and length in bits."""
GUARD_BITS = 40
_LOCK = threading.RLock()
_FUNCTIONS = {"exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "atan"}
_MORE_FUNCTIONS = {"log2", "log10", "log1p", "expm1", "asin", "acos", "asinh", "acosh", "atanh"}


class precision:
    """Set python-flint's precision for a block. It is global, so threads take turns."""

    def __init__(self, bits: int) -> None:
        self.bits = bits

    def __enter__(self) -> None:
        _LOCK.acquire()
        self.saved, ctx.prec = ctx.prec, self.bits

    def __exit__(self, *error: object) -> None:
        ctx.prec = self.saved
        _LOCK.release()


def bits_for(digits: int) -> int:
    """The relative accuracy at which `digits` decimal digits count as certain."""
    return math.ceil(digits * math.log2(10)) + GUARD_BITS


def rising(start: int, stop: int) -> Iterator[int]:
    """Precisions that double from `start` and end with `stop`."""
    while start < stop:
        yield start
        start *= 2
    yield stop


def rational(number: sp.Rational) -> fmpq:
    return fmpq(number.p, number.q)


def to_rational(number: fmpq) -> sp.Rational:
    return sp.Rational.from_coprime_ints(int(number.p), int(number.q))


def to_ball(expr: sp.Expr, values: Mapping[sp.Expr, arb] | None = None, real: bool = False) -> arb:
    """A ball around a SymPy expression, at the current precision.

    NaN says nothing: the value may be undefined, not real, or beyond this precision. If the caller
    knows that every root in it is `real`, a radicand's ball may reach below zero.
    """
    if expr.is_Rational:
        return arb(expr.p) if expr.q == 1 else arb(expr.p) / expr.q
    if values and expr in values:
        return values[expr]
    name = expr.func.__name__
    if name == "log" and expr.args[0].is_Add and expr.args[0].args[0] == 1:
        rest = (to_ball(term, values, real) for term in expr.args[0].args[1:])
        return sum(rest, arb(0)).log1p()
    known = expr.is_Add or expr.is_Mul or expr.is_Pow or name in (*_FUNCTIONS, "Abs", "polylog")
    parts = [to_ball(part, values, real) for part in expr.args] if known else []
    if expr.is_Add:
        return sum(parts)
    if expr.is_Mul:
        return math.prod(parts)
    if expr.is_Pow:
        base, exponent = parts
        # Arb's power of a ball that contains 0 is NaN.
        if base.contains(0) and exponent > 0 and (real or expr.exp.is_Integer):
            size = base.abs_upper()
            return base if size.is_zero() else arb(0, (size**exponent).abs_upper())
        return base**exponent
    if name in _FUNCTIONS:
        return getattr(parts[0], name)()
    if name == "Abs":
        return abs(parts[0])
    if name == "polylog" and expr.args[0] == 2:
        return dilogarithm(parts[1])
    if name == "polylog" and expr.args[0].is_Integer:
        return parts[1].polylog(int(expr.args[0]))
    if name == "zeta" and len(expr.args) == 1:
        return to_ball(expr.args[0]).zeta()
    if expr is sp.pi:
        return arb.pi()
    if expr is sp.E:
        return arb.const_e()
    if expr in (sp.I, sp.nan, sp.zoo, sp.oo, -sp.oo):
        return arb.nan()
    raise InputError(f"{quoted(expr)} cannot be evaluated with error bounds")


def dilogarithm(z: arb) -> arb:
    """Li₂(z). Far below −1 the inversion formula is much the faster."""
    if z < -2:
        return -(arb.pi() ** 2) / 6 - (-z).log() ** 2 / 2 - (1 / z).polylog(2)
    return z.polylog(2)


def estimate(number: sp.Expr) -> arb:
    """A ball with about 15 right digits, or the tightest found if the number may be zero."""
    for bits in rising(128, 2**16):
        with precision(bits):
            ball = to_ball(number)
        if ball.rel_accuracy_bits() > 50:
            break
    return ball


def log2(ball: arb) -> int:
    """The binary exponent of a ball's midpoint."""
    mantissa, exponent = ball.mid().man_exp()
    return int(mantissa.bit_length() + exponent)


def from_mpf(number: mpmath.mpf) -> arb:
    """The exact value of an mpmath float."""
    sign, mantissa, exponent, size = number._mpf_
    with precision(size + 8):
        return arb((-int(mantissa) if sign else int(mantissa), int(exponent)))


def raw_mpf(ball: arb) -> Raw:
    """The midpoint of a ball as mpmath's internal tuple, with no rounding."""
    mantissa, exponent = ball.mid().man_exp()
    size = abs(int(mantissa))  # It is odd or zero, as mpmath wants it.
    return int(mantissa < 0), MPZ(size), int(exponent), size.bit_length()


class _Real(mpmath.mpf):
    """An `mpmath.mpf` that NumPy's functions take, as they do the results of arithmetic on it."""

    __slots__ = ()

    def __getattr__(self, name: str) -> Callable[[], mpmath.mpf]:
        """For an object, `numpy.log` and its like call the method of their own name."""
        if name.replace("arc", "a") not in (*_FUNCTIONS, *_MORE_FUNCTIONS):
            raise AttributeError(f"a number has no {name!r}")
        function = getattr(mpmath, name.replace("arc", "a"), lambda v: mpmath.log(v, 2))
        return partial(function, self)


_Real._ctxdata = [_Real, *mpmath.mpf._ctxdata[1:]]


class Certified(_Real):
    """An `mpmath.mpf` that prints its own digits, whatever mpmath's precision is."""

    __slots__ = ("digits",)
    digits: int

    @classmethod
    def of(cls, raw: Raw, digits: int) -> Certified:
        number = object.__new__(cls)
        number._mpf_, number.digits = raw, digits
        return number

    def text(self, digits: int | None = None) -> str:
        """The decimal form, rounded to `digits` if that is fewer than are known."""
        shown = min(digits or self.digits, self.digits)
        return str(from_mpf(self).str(shown, radius=False))

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        return f"mpf('{self}')"

    def __format__(self, spec: str) -> str:
        value = Decimal(self.text())
        if value and (match := re.fullmatch(r"(.*\.)(\d+)([eEfF])", spec)):  # Zeros would be wrong.
            known = max(self.digits - 1 - value.adjusted() * (match[3] in "fF"), 0)
            spec = f"{match[1]}{min(int(match[2]), known)}{match[3]}"
        return format(value, spec) if spec else self.text()

    def __reduce__(self) -> tuple[object, ...]:
        return Certified.of, (self._mpf_, self.digits)


def certified(ball: arb, digits: int) -> Certified:
    """The number in an accurate ball."""
    return Certified.of(raw_mpf(ball), digits)
