"""Any model at many points: the one reduction, over arrays that bound their own rounding errors."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise

import numpy as np
import sympy as sp

from ..algebra import elimination
from ..algebra.moments import shifted
from ..algebra.quantities import MAIN, quantity, ratio_of
from ..balls import precision
from ..model.queries import network
from ..model.realization import Realization
from . import fermi, panels
from .bounded import ROUNDING, UNDERFLOW, Bounded, extended, of_formula
from .doubles import Flags
from .fermi import Reals
from .tape import Array

Row = Sequence[Bounded]
_TOLERANCE = 1.2e-13  # For each factor. The efficiency has the weight of eight.
_NARROW, _SEAM, _EDGES = 0.5, 2.0, 6
_GAMMA = np.array(
    [np.longdouble(2) / math.prod(range(1, j + 4), start=np.longdouble(1)) for j in range(26)]
)[::-1]
_ZERO, _ONE = Bounded(0), Bounded(1)


def in_extended(model: Realization, columns: Mapping[sp.Symbol, Array], out: Array) -> Flags:
    """Fill the rows of `out` with MAIN and then l12/l22. Return where 1e-12 is not assured."""
    with np.errstate(all="ignore"):
        doubtful = _attempt(model, columns, out, None)
        # Little cancels if energies are measured from a narrow band that carries the current. So
        # the points left are tried from the mean energy of the current, and then from some edges.
        edges = [edge - model.mu for edge in model._edges[:_EDGES] if not edge.is_infinite]
        for edge in (None, *edges) if not model._layers.shapes else ():
            if len(again := np.flatnonzero(doubtful)) > 0:
                better = out[:, again]
                own = {symbol: column[again] for symbol, column in columns.items()}
                values = {symbol: Bounded(column) for symbol, column in own.items()}
                centre = (
                    np.nan_to_num(better[-1]) if edge is None else of_formula(edge, values).value
                )
                doubtful[again] = _attempt(model, own, better, Bounded(centre))
                out[:, again] = better
    return doubtful


def _attempt(
    model: Realization, columns: Mapping[sp.Symbol, Array], out: Array, centre: Bounded | None
) -> Flags:
    values = {symbol: Bounded(column) for symbol, column in columns.items()}
    known: dict[sp.Expr, Bounded] = {}

    def convert(expr: sp.Expr) -> Bounded:
        if expr not in known:
            known[expr] = Bounded(float(expr)) if expr.is_infinite else of_formula(expr, values)
        return known[expr]

    net, gaps = network(model), list(map(convert, model.gaps))
    edges = [convert(edge if edge.is_infinite else edge - model.mu) for edge in model._edges]
    kind = _boltzmann if model.statistics == "boltzmann" else _fermi
    moments = kind(edges[:-1], gaps, centre)
    for place, shape in model._layers.shapes:
        ends = convert(model._edges[place]), convert(model._edges[place + 1])
        mu = Bounded(
            np.broadcast_to(convert(model.mu).value, out.shape[1]), convert(model.mu).error
        )
        moments.append(panels.shaped(model.statistics, shape, ends, mu, values))
    found = elimination.reduce(net, elimination.conductances(net, moments, convert), _ONE)
    factors = dict(zip(found._fields, found, strict=True), full_det=found.full_det)
    if centre is not None:
        n11, n12, n21, n22 = found[:4]
        factors |= {"n12": n12 + centre * n22, "n21": n21 + centre * n22}
        factors["n11"] = n11 + centre * (factors["n12"] + n21)

    def ratio(name: str) -> Reals:
        return np.asarray(ratio_of(name, lambda factor: factors[factor].value))

    for row, name in zip(out, (*MAIN, "peltier"), strict=True):
        row[:] = quantity(name, ratio, lambda: np.sqrt(ratio("one_plus_y")))
    needed = [
        "pivot",
        *["n11"] * net.voltage,
        *["n11", "n12", "n21", "n22", "full_det"] * net.conducts,
    ]
    is_sure = np.full(out.shape[1], True)
    for name in needed:
        is_sure &= factors[name].is_within(_TOLERANCE)
    for value in (*gaps, *map(convert, _signed(model))):  # `evaluate` refuses a negative one.
        is_sure &= value.value >= 0
    return ~is_sure


def _signed(model: Realization) -> set[sp.Expr]:
    """The entries with symbols that must not be negative."""
    windows = (w for w in set(model.windows) if not w.destinations)
    entries = (
        v
        for w in windows
        for i, row in enumerate(w.rows)
        for j, v in enumerate(row)
        if i != j or not w.counts
    )
    return {value for value in entries if value.free_symbols and not value.has(model.energy)}


def _boltzmann(edges: Row, gaps: Row, centre: Bounded | None) -> list[Row]:
    decays = [(-gap).exp() for gap in gaps]
    weights = accumulate(decays, Bounded.__mul__, initial=(-edges[0]).exp())
    local = [*map(_gammas, gaps, decays), (_ONE, _ONE, Bounded(2))]
    return [
        shifted(u if centre is None else u - centre, weight, *row)
        for u, weight, row in zip(edges, weights, local, strict=True)
    ]


def _gammas(gap: Bounded, decay: Bounded) -> Row:
    """∫₀^g λ^k e^{−λ} dλ, downwards from k = 2 so that nothing is subtracted."""
    g, z = np.atleast_1d(gap.value, decay.value)
    second, narrow = 2 - ((g + 2) * g + 2) * z, g < _SEAM
    small, series = g[narrow], np.zeros(np.count_nonzero(narrow), np.longdouble)
    for coefficient in _GAMMA:
        series *= small
        series += coefficient
    second[narrow] = series * small * small * small * z[narrow]
    first = (second + g * g * z) / 2
    slip = 3 * gap.error / np.maximum(gap.size, UNDERFLOW)
    found = [Bounded(value, UNDERFLOW, 24) for value in (first + g * z, first, second)]
    return [Bounded(part.value, part.error + slip * part.size) for part in found]


def _fermi(edges: Row, gaps: Row, centre: Bounded | None) -> list[Row]:
    """Below μ the tails are taken towards −∞, as in `ball_moments`."""
    origin, tails = _ZERO if centre is None else centre, []
    for u in edges:
        if np.isinf(u.value).all():
            tails.append([_ZERO] * 3)
            continue
        way, (a0, a1, a2) = np.where(u.value < 0, -1, 1), fermi.integrals(np.abs(u.value))
        local = [Bounded(a, UNDERFLOW, 10) for a in (way * a0, a1, 2 * way * a2)]
        local = [Bounded(a.value, a.error + a.size * u.error) for a in local]
        tails.append(shifted(u if centre is None else u - centre, _ONE, *local))
    whole = shifted(-origin, _ONE, _ONE, _ZERO, of_formula(sp.pi**2 / 3, {}))
    is_below: list[Flags] = [*(u.value < 0 for u in edges), np.asarray(False)]
    moments: list[Row] = []
    for (low, high), (starts, ends) in zip(
        pairwise([*tails, [_ZERO] * 3]), pairwise(is_below), strict=True
    ):
        holds_mu = np.asarray(np.greater(starts, ends))
        moments.append(
            [a - b + m.where(holds_mu, _ZERO) for a, b, m in zip(low, high, whole, strict=True)]
        )
    for place, (u, gap) in enumerate(zip(edges, gaps, strict=False)):
        if centre is not None and (is_narrow := np.asarray(gap.value < _NARROW)).any():
            pairs = zip(shifted(u - centre, _ONE, *_narrow(u, gap)), moments[place], strict=True)
            moments[place] = [direct.where(is_narrow, wide) for direct, wide in pairs]
    return moments


def _narrow(u: Bounded, gap: Bounded) -> Row:
    """Fermi's moments about the lower edge of a narrow window, by Gauss's rule."""
    totals = [np.longdouble(0)] * 3
    with precision(128):
        rule = [
            (extended((node + 1) / 2), extended(weight / 2)) for node, weight in panels.gauss(9)
        ]
    for node, weight in rule:
        step = gap.value * node
        z = np.exp(-np.abs(u.value + step))
        mass = weight * gap.value * z / ((1 + z) * (1 + z))
        totals = [totals[0] + mass, totals[1] + mass * step, totals[2] + mass * step * step]
    slip = u.error + 3 * gap.error / gap.size + ROUNDING * (20 + u.size)
    return [Bounded(total, np.abs(total).astype(float) * slip + UNDERFLOW) for total in totals]
