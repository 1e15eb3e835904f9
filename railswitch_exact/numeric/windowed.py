"""The moments of each layer of a model, as balls."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from itertools import accumulate

import sympy as sp
from flint import acb, arb

from ..algebra.moments import ball_moments
from ..balls import log2, precision, to_ball
from ..model.realization import Realization
from . import quadrature


def ball_gaps(model: Realization, gaps: Sequence[sp.Expr] | None = None) -> list[arb]:
    """With no lowest energy, the first gap stands for the first threshold."""
    given = model.gaps if gaps is None else gaps
    if model.lowest is sp.S.NegativeInfinity:
        given = (*model.thresholds[:1], *given[1:])
    return list(map(to_ball, given))


def ball_edges(model: Realization, gaps: Sequence[arb]) -> list[arb | None]:
    """The edges of the windows, with None for an infinite one."""
    if model.lowest is sp.S.NegativeInfinity:
        return [None, *accumulate(gaps), None]
    return [*accumulate(gaps, initial=to_ball(model.lowest)), None]


def moments_of(model: Realization, gaps: Sequence[arb]) -> list[Sequence[arb]]:
    is_open, mu = model.lowest is sp.S.NegativeInfinity, to_ball(model.mu)
    start = mu if is_open or model.lowest is sp.S.Zero else to_ball(model.mu - model.lowest)
    moments = ball_moments(model.statistics, start, gaps, is_open)
    if shapes := model._layers.shapes:
        edges = ball_edges(model, gaps)

        def kernel(power: int, energy: acb) -> acb:
            return (energy - mu) ** power * quadrature.slope(model.statistics, energy - mu)

        for place, shape in shapes:
            ends = edges[place], edges[place + 1]
            kernels = (partial(kernel, power) for power in range(3))
            moments.append([quadrature.integral(shape, ends, k, (arb(1), mu)) for k in kernels])
    return moments


def precision_budget(model: Realization) -> int:
    """More bits than cancellation can cost: it is a power of each gap and of each exponential."""
    if model._layers.shapes:  # Integration is too dear for more, and a zero is seldom proved.
        return 600
    with precision(64):
        sizes = [*ball_gaps(model), to_ball(model.mu), *filter(None, ball_edges(model, [])[:1])]
        span = float(sum(map(abs, sizes)))
        sizes += [to_ball(v) for w in set(model._layers.matrices) for _, _, v in w.flows]
        scale = max(abs(log2(size)) for size in sizes)
    return 2048 + 100 * model.terminals + 16 * scale + min(math.ceil(4 * span), 2**22)
