"""Integrals of a transmission that varies with E, with certain digits, by Arb's integration."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise

import sympy as sp
from flint import acb, arb, ctx

from ..algebra.windows import ENERGY
from ..balls import to_ball
from ..errors import InputError, quoted
from . import envelopes

Function = Callable[[acb, bool], acb]
"""Its second argument asks for NaN wherever it is not analytic."""
_MEROMORPHIC = (sp.exp, sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh)


def compiled(expr: sp.Expr) -> Function:
    """A formula in E for complex balls, with its constants at the current precision."""
    if not expr.has(ENERGY):
        value = acb(to_ball(expr))
        return lambda z, analytic: value
    if expr == ENERGY:
        return lambda z, analytic: z
    parts = list(map(compiled, expr.args))
    first = parts[0]
    if expr.is_Add or expr.is_Mul:
        combine = sum if expr.is_Add else math.prod
        return lambda z, analytic: combine(part(z, analytic) for part in parts)
    if expr.is_Pow and expr.exp.is_Integer:
        whole = int(expr.exp)
        return lambda z, analytic: first(z, analytic) ** whole
    if expr.is_Pow and expr.exp.is_Rational and expr.exp.q == 2:
        return lambda z, analytic: first(z, analytic).sqrt(analytic=analytic) ** expr.exp.p
    if expr.is_Pow:
        return lambda z, analytic: _power(first(z, analytic), parts[1](z, analytic), analytic)
    if isinstance(expr, _MEROMORPHIC):
        method = getattr(acb, expr.func.__name__)
        return lambda z, analytic: method(first(z, analytic))
    if isinstance(expr, sp.log):
        return lambda z, analytic: first(z, analytic).log(analytic=analytic)
    if isinstance(expr, sp.Abs):
        return lambda z, analytic: first(z, analytic).real_abs(analytic=analytic)
    if isinstance(expr, sp.atan):
        return lambda z, analytic: _arctangent(first(z, analytic), analytic)
    raise InputError(f"{quoted(expr)} cannot be integrated with error bounds")


def _power(base: acb, exponent: acb, analytic: bool) -> acb:
    if base.contains(0) and not analytic and exponent.real > 0:  # At the edge of a band.
        return acb(arb(0, (base.abs_upper() ** exponent.real).abs_upper()))
    return base.pow(exponent, analytic=analytic)


def _arctangent(z: acb, analytic: bool) -> acb:
    is_cut = analytic and z.real.contains(0) and not abs(z.imag) < 1
    return acb(arb.nan()) if is_cut else z.atan()


def integral(
    shape: sp.Expr,
    ends: tuple[arb | None, arb | None],
    kernel: Callable[[acb], acb],
    bath: tuple[arb, arb],
) -> arb:
    """∫ shape·kernel dE, where an end that is None is at infinity.

    Towards such an end, |kernel| ≤ (1 + |E| + |μ|)² e^{−β|E − μ|}, where `bath` is (β, μ).
    """
    (low, high), (beta, mu) = ends, bath
    centre = mu.mid() if low is None or low < mu else low
    centre = high if high is not None and high < centre else centre
    goal = arb(2) ** -ctx.prec * (-beta * abs(centre - mu)).exp().lower()
    total, stops = arb(0), [centre]
    for way, end in ((-1, low), (1, high)):
        if end is None:
            end, rest = cut_off(shape, centre, way, bath, goal)
            total += arb(0, rest)
        stops.insert(0 if way < 0 else len(stops), end)
    function = compiled(shape)
    for a, b in pairwise(stops):
        if a is not b:
            total += acb.integral(
                lambda z, analytic: function(z, analytic) * kernel(z),
                a,
                b,
                abs_tol=goal,
                eval_limit=4000 * ctx.prec,
                depth_limit=4 * ctx.prec,
            ).real
    return total


def cut_off(
    shape: sp.Expr, start: arb, way: int, bath: tuple[arb, arb], goal: arb
) -> tuple[arb, arb]:
    """An energy beyond which the integral is at most `goal`, and a bound on what lies there."""
    beta, mu = bath
    reach = 0.75 * ctx.prec / float(beta)
    for _ in range(24):
        edge = round(float(start) + way * reach) + way
        reach *= 1.5
        if (bound := _envelope(shape, edge, way)) and (decay := beta - bound[1]) > 0:
            front = 1 + abs(edge) + abs(mu)
            spread = front**2 / decay + 2 * front / decay**2 + 2 / decay**3
            rest = (bound[0] * spread * (-beta * way * (edge - mu)).exp()).abs_upper()
            if rest <= goal and way * (edge - mu) > 0:
                return arb(edge), rest
    raise InputError(
        f"no bound was found on {quoted(shape)} as E → {'−∞' if way < 0 else '∞'}; "
        "it may grow too fast. Put a threshold far out, with a constant beyond it"
    )


@lru_cache(maxsize=256)
def _envelope(shape: sp.Expr, edge: int, way: int) -> envelopes.Bound | None:
    try:
        return envelopes.upper(shape.xreplace({ENERGY: edge + way * envelopes.s}))
    except envelopes.UnboundedError:
        return None


def occupation(statistics: str, exponent: acb) -> acb:
    return (-exponent).exp() if statistics == "boltzmann" else 1 / (1 + exponent.exp())


def slope(statistics: str, exponent: acb) -> acb:
    """−f′."""
    return (-exponent).exp() if statistics == "boltzmann" else (exponent / 2).sech() ** 2 / 4
