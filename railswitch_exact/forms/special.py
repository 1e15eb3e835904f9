"""The logarithm and dilogarithm of Fermi integrals, as SymPy functions that keep their digits."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import sympy as sp
from mpmath import libmp


class log(sp.log):
    """SymPy's logarithm, except that log(1 + e^{−100}) does not evaluate to 0."""

    @classmethod
    def eval(cls, argument: sp.Expr) -> sp.Expr | None:
        return None if argument.is_Add and not argument.has(sp.Float) else sp.log(argument)

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        return _log(self.args[0], prec)

    def _numpycode(self, printer: Any) -> str:
        return f"{printer._module_format('numpy.log1p')}({printer._print(self.args[0] - 1)})"


class polylog(sp.polylog):
    """SymPy's polylogarithm, except that it does not call `simplify` at every substitution."""

    @classmethod
    def eval(cls, order: sp.Expr, argument: sp.Expr) -> sp.Expr | None:
        return sp.polylog(order, argument) if argument.is_Rational or order != 2 else None

    def fdiff(self, argindex: int = 2) -> sp.Expr:
        argument = self.args[1]
        return -log(1 - argument) / argument if argindex == 2 else super().fdiff(argindex)

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        return _dilogarithm(self.args[1], prec)

    def _numpycode(self, printer: Any) -> str:
        name = printer._module_format(f"{__name__}.array_dilogarithm")
        return f"{name}({printer._print(self.args[1])})"


# A closed form holds a few of each function thousands of times, and evalf visits them all.
@lru_cache(maxsize=1024)
def _log(argument: sp.Expr, prec: int) -> sp.Expr | None:
    small = (argument - 1).evalf(prec // 3 + 5)
    if not small.is_Float or small < -0.5:
        return sp.log(argument)._eval_evalf(prec)
    return sp.Float._new(libmp.mpf_log(libmp.mpf_add(small._mpf_, libmp.fone), prec, "n"), prec)


@lru_cache(maxsize=1024)
def _dilogarithm(argument: sp.Expr, prec: int) -> sp.Expr | None:
    value = sp.polylog(2, argument, evaluate=False)._eval_evalf(prec)
    # Below −1, mpmath leaves a rounding error in the imaginary part.
    return sp.re(value) if value is not None and argument.is_negative else value


def array_dilogarithm(z: Any) -> Any:
    """Li₂(z) for `lambdify`. SciPy's takes 1 − z, so near 0 the series stands in."""
    import numpy as np
    from scipy.special import spence

    near = np.clip(z, -0.01, 0.01)
    return np.where(z == near, sum(near**k / k**2 for k in range(8, 0, -1)), spence(1 - z))[()]
