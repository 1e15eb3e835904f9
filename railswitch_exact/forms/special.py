"""The sum, logarithm and dilogarithm of Fermi formulas, as SymPy classes that keep their digits.

Far from μ such a formula is a tiny difference of large terms. SymPy would round each term as soon
as a Float goes in, and forgets that a sum has no digits left once it is raised to a power. So
these classes take Floats exactly, and evaluate at a precision that rises until the digits are
certain. Algebra on a sum gives SymPy's own `Add` back.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import mpmath
import sympy as sp
from sympy.printing.pycode import AbstractPythonCodePrinter as CodePrinter

from ..balls import dilogarithm, from_mpf, precision, raw_mpf, rising, to_ball
from ..errors import InputError
from ..reading.formulas import bit_size
from ..reading.values import exact
from .identities import is_identically_zero

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Rule = Mapping[sp.Basic, sp.Basic]
_MOST_BITS = 2**24


class _Careful(sp.Expr):
    """Takes Floats exactly, and becomes a Float itself only when no symbol is left."""

    _bits = 0  # The precision of the Floats that went in, if any did.

    def _hashable_content(self) -> tuple[sp.Basic, ...]:
        return (*self.args, sp.Integer(self._bits)) if self._bits else tuple(self.args)

    def _eval_subs(self, old: sp.Basic, new: sp.Basic) -> sp.Expr:
        return self._after({old: new}, lambda part, rule: part._subs(old, rule[old]))

    def _xreplace(self, rule: Rule) -> tuple[sp.Expr, bool]:
        result = rule[self] if self in rule else self._after(rule, sp.Basic.xreplace)
        return result, result is not self

    def _after(self, rule: Rule, apply: Callable[[sp.Basic, Rule], sp.Basic]) -> sp.Expr:
        precisions = {self._bits} - {0}
        for key, value in rule.items() if isinstance(rule, dict) else ():
            if isinstance(value, float | sp.Expr) or hasattr(value, "_mpf_"):
                value = sp.sympify(value)
                if (floats := value.atoms(sp.Float)) and getattr(key, "is_Symbol", False):
                    precisions |= {number._prec for number in floats}
                    rule = {**rule, key: value.xreplace({f: _rational(f) for f in floats})}
        parts = [apply(part, rule) for part in self.args]
        if all(new is old for new, old in zip(parts, self.args, strict=True)):
            return self
        bits = min(precisions, default=0)
        result = careful(self.func(*parts), bits)
        value = result._eval_evalf(bits) if bits and result.is_number else None
        return result if value is None else value

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        """An `AccumBounds` around 0 if it can be told neither from zero nor to be zero."""
        if self.is_number and not self.has(sp.I, sp.Float):
            try:
                return _certain(self, prec)
            except InputError:  # It is not real, or holds a function that Arb is not asked for.
                pass
        parts = [part.evalf(prec // 3 + 5) for part in self.args]
        return self.func(*parts) if self.is_Add else super()._eval_evalf(prec)


def _rational(number: sp.Float) -> sp.Rational:
    is_double = number._prec == 53 and 1e-300 < abs(number) < 1e300
    return exact(float(number)) if is_double else sp.Rational(number)


def _most_bits(expr: sp.Expr) -> int:
    """More than cancellation can cost: that is a few powers of each exponential and each gap."""
    with precision(64):
        offsets = [
            power.exp.as_independent(sp.Symbol, as_Add=True)[0] for power in expr.atoms(sp.exp)
        ]
        reach = max((min(float(abs(to_ball(u))), _MOST_BITS) for u in offsets), default=0)
    return 4096 + 16 * int(reach) + 16 * max(map(bit_size, expr.atoms(sp.Rational)), default=0)


@lru_cache(maxsize=256)
def _certain(number: sp.Expr, prec: int) -> sp.Expr:
    calls = number.atoms(sp.Function)  # A few of them, each of which may occur thousands of times.
    for bits in rising(prec + 64, prec + min(_most_bits(number), _MOST_BITS)):
        with precision(bits):
            ball = to_ball(number, {call: to_ball(call) for call in calls})
        if ball.rel_accuracy_bits() > prec + 8:
            return sp.Float._new(mpmath.libmp.mpf_pos(raw_mpf(ball), prec, "n"), prec)
    if not ball.is_finite():
        raise InputError("it is not a real number")
    if is_identically_zero(number):
        return sp.S.Zero
    with precision(64):
        size = sp.Float._new(raw_mpf(ball.abs_upper()), 64)
    return sp.AccumBounds(-size, size)


class Add(_Careful, sp.Add):
    """A sum whose terms may cancel."""

    func = sp.Add

    def _mpmathcode(self, printer: CodePrinter) -> str:
        names = ", ".join(map(printer._print, sorted(self.free_symbols, key=str)))
        terms = ", ".join(map(printer._print, self.args))
        function = printer._module_format(f"{__name__}.mpmath_sum")
        return f"{function}(lambda {names}: [{terms}], [{names}], {_most_bits(self)})"


class log(_Careful, sp.log):
    """SymPy's logarithm, except that log(1 + e^{−100}) does not evaluate to 0."""

    @classmethod
    def eval(cls, argument: sp.Expr) -> sp.Expr | None:
        near_one = argument.is_Rational and 0 < abs(argument - 1) < 1e-3
        is_sum = argument.is_Add and not argument.has(sp.Float)
        return None if is_sum or near_one else sp.log(argument)

    def _numpycode(self, printer: CodePrinter) -> str:
        return f"{printer._module_format('numpy.log1p')}({printer._print(self.args[0] - 1)})"

    def _mpmathcode(self, printer: CodePrinter) -> str:
        return f"{printer._module_format('mpmath.log1p')}({printer._print(self.args[0] - 1)})"


class polylog(_Careful, sp.polylog):
    """SymPy's polylogarithm, except that it does not call `simplify` at every substitution."""

    @classmethod
    def eval(cls, order: sp.Expr, argument: sp.Expr) -> sp.Expr | None:
        if argument.is_Rational or order != 2:
            value = sp.polylog(order, argument, evaluate=argument.is_Rational or order < 2)
            return value.rewrite(sp.zeta) if argument == -1 else value
        return None

    def fdiff(self, argindex: int = 2) -> sp.Expr:
        argument = self.args[1]
        return -log(1 - argument) / argument if argindex == 2 else super().fdiff(argindex)

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        argument = self.args[1]
        if argument.is_Float and argument < 1:
            return _certain(polylog(2, sp.Rational(argument), evaluate=False), prec)
        return super()._eval_evalf(prec)

    def _numpycode(self, printer: CodePrinter) -> str:
        name = printer._module_format(f"{__name__}.array_dilogarithm")
        return f"{name}({printer._print(self.args[1])})"

    def _mpmathcode(self, printer: CodePrinter) -> str:
        name = printer._module_format(f"{__name__}.mpmath_dilogarithm")
        return f"{name}({printer._print(self.args[1])})"


def careful(expr: sp.Expr, bits: int = 0) -> sp.Expr:
    """`expr`, with each sum in which exponentials can cancel made an `Add` of this module."""
    if isinstance(expr, sp.MatrixBase):
        return expr.applyfunc(careful)
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow):
        return expr
    first, *rest = expr.args
    is_logistic = first == 1 and len(rest) == 1 and isinstance(rest[0], sp.exp)
    if expr.is_Add and not is_logistic and expr.has(sp.exp):
        # Only the outermost sum may round, for the inner ones can still cancel.
        total = Add._from_args(tuple(map(careful, expr.args)), True)
        total._bits = bits
        return total
    parts = tuple(careful(part, bits) for part in expr.args)
    if parts == expr.args:
        return expr
    return sp.Pow(*parts, evaluate=False) if expr.is_Pow else expr.func._from_args(parts, True)


def mpmath_sum(
    terms: Callable[..., Sequence[mpmath.mpf]], arguments: Sequence[mpmath.mpf], most: int
) -> mpmath.mpf:
    """A sum for `lambdify`, repeated at a higher precision for as long as its terms cancel."""
    values, wanted = [mpmath.mpmathify(value) for value in arguments], mpmath.mp.prec + 30
    sizes = [abs(v) + abs(mpmath.mag(v)) for v in values if v and mpmath.isfinite(v)]
    for bits in rising(wanted + 30, wanted + min(most + 16 * int(sum(sizes)), _MOST_BITS)):
        with mpmath.workprec(bits):
            parts = terms(*values)
            total = mpmath.fsum(parts)
        if not mpmath.mag(total) + bits - wanted < max(map(mpmath.mag, parts)):
            return +total
    return mpmath.mpf(0)


def mpmath_dilogarithm(z: mpmath.mpf) -> mpmath.mpf:
    """Li₂(z) for `lambdify`. mpmath's own is slow near −1, and complex below it."""
    z = mpmath.mpmathify(z)
    is_usual = isinstance(z, mpmath.mpf) and -mpmath.inf < z < 0
    return _dilogarithm(z, mpmath.mp.prec) if is_usual else mpmath.polylog(2, z)


@lru_cache(maxsize=256)
def _dilogarithm(z: mpmath.mpf, bits: int) -> mpmath.mpf:
    with precision(bits + 10):
        return +mpmath.mp.make_mpf(raw_mpf(dilogarithm(from_mpf(z))))


def array_dilogarithm(z: NDArray[np.float64]) -> NDArray[np.float64]:
    """Li₂(z) for `lambdify`. SciPy's takes 1 − z, so near 0 the series stands in."""
    import numpy as np
    from scipy.special import spence

    near = np.clip(z, -0.01, 0.01)
    series = sum(near**k / k**2 for k in range(8, 0, -1))
    return np.where(z == near, series, spence(1 - z))[()]
