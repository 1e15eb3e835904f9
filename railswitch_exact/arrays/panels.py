"""The moments of a transmission that varies with E, at many μ, with bounds on their errors.

The shape is evaluated once, at Gauss's nodes on panels around which balls show it to be analytic.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cache

import numpy as np
import sympy as sp
from flint import acb, arb

from ..balls import precision
from ..errors import InputError
from ..numeric import quadrature
from .bounded import ROUNDING, Bounded, extended
from .fermi import Reals
from .tape import Array

_ORDER, _BITS = 16, 128
_SPAN, _REACH = 40, 64  # The values of μ that share their panels, and how far these go beyond.
# Gauss's error in an ellipse with ρ = 3 + √8, times the most that the weight can gain within it.
_REMAINDER = 64 / 15 / 32.9 * 5.828 ** (2 - 2 * _ORDER) * 50 * np.exp(4)
_MOST_PANELS = 5000


@cache
def gauss(order: int) -> list[tuple[arb, arb]]:
    with precision(2 * _BITS):
        return [arb.legendre_p_root(order, k, weight=True) for k in range(order)]


def shaped(
    statistics: str,
    shape: sp.Expr,
    ends: tuple[Bounded, Bounded],
    mu: Bounded,
    values: Mapping[sp.Symbol, Bounded],
) -> list[Bounded]:
    """(m₀, m₁, m₂) at each point. Points that share the shape and the window share the work."""
    symbols = sorted(shape.free_symbols & values.keys(), key=str)
    columns = [*(end.value for end in ends), *(values[symbol].value for symbol in symbols)]
    keys = np.column_stack(np.broadcast_arrays(*columns, np.floor(mu.value / _SPAN)))
    mus, groups = np.broadcast_to(mu.value, len(keys)), dict[tuple[np.floating, ...], list[int]]()
    for place, key in enumerate(map(tuple, keys)):
        groups.setdefault(key, []).append(place)
    found, errors = np.zeros((3, len(keys)), np.longdouble), np.full((3, len(keys)), np.inf)
    for (low, high, *own, _), places in groups.items():
        given = shape.xreplace(
            {s: sp.Rational(*v.as_integer_ratio()) for s, v in zip(symbols, own, strict=True)}
        )
        try:
            with precision(_BITS):
                found[:, places], errors[:, places] = _group(
                    statistics, given, low, high, mus[places]
                )
        except InputError:  # `evaluate` will say what is wrong.
            continue
    # An error in μ moves every energy; one in an edge is taken as that over the window's width.
    width = np.minimum((ends[1].value - ends[0].value).astype(float), 1)
    slip = mu.error + 1000 * (ends[0].error + ends[1].error) / width
    sizes = np.abs(found[0]).astype(float) + np.abs(found[2]).astype(float)
    return [
        Bounded(value, error + 4 * slip * sizes) for value, error in zip(found, errors, strict=True)
    ]


def _ball(value: np.floating) -> arb:
    above, below = value.as_integer_ratio()
    return arb(above) / below


def _group(
    statistics: str, shape: sp.Expr, low: np.floating, high: np.floating, mus: Reals
) -> tuple[Reals, Array]:
    function, stops, lost = quadrature.compiled(shape), [], 0.0
    for way, end, mu, other in ((-1, low, mus.min(), high), (1, high, mus.max(), low)):
        start = way * max(way * mu, way * other)
        if np.isinf(end):
            weight = (-abs(_ball(start) - _ball(mu))).exp()
            stop, rest = quadrature.cut_off(
                shape, _ball(start), way, (arb(1), _ball(mu)), weight * 1e-24
            )
            lost += float(rest)
        elif way * (end - start) > _REACH and (statistics == "fermi" or way > 0):
            stop = arb(round(float(start)) + way * _REACH)
            size = function(acb(stop.union(_ball(end))), False).abs_upper()
            distance = abs(stop - _ball(mu))
            lost += float(size * (distance + _SPAN + 2) ** 2 * (-distance).exp())
        else:
            stop = _ball(end)
        stops.append(stop)
    energies, masses, doubts = zip(*_nodes(function, *stops), strict=True)
    offsets = np.array(energies) - mus[0]
    decays, weights, doubt = np.exp(-offsets), np.array(masses), np.array(doubts)
    found, errors = np.empty((3, len(mus)), np.longdouble), np.empty((3, len(mus)))
    # Each energy was rounded, and the sums are pairwise.
    roundings = ROUNDING * (40 + 3 * np.abs(offsets).astype(float) + abs(float(mus[0])))
    for part in (slice(start, start + 16) for start in range(0, len(mus), 16)):
        shift = mus[part, None] - mus[0]
        u, z = offsets - shift, decays * np.exp(shift)
        terms = weights * (z / ((1 + z) * (1 + z)) if statistics == "fermi" else z)
        first = terms * u
        found[:, part] = terms.sum(axis=1), first.sum(axis=1), (first * u).sum(axis=1)
        size = np.abs(u.astype(float))
        decay = np.exp(-size) if statistics == "fermi" else z.astype(float)
        spread = np.abs(terms.astype(float)) * roundings
        cut = (decay * (size + 6) ** 2) @ doubt + lost
        errors[:, part] = [(spread * (size + 1) ** k).sum(axis=1) + cut for k in range(3)]
    return found, errors


def _nodes(
    function: quadrature.Function, low: arb, high: arb
) -> Iterator[tuple[np.floating, np.floating, float]]:
    """Each node, its weight times the shape, and its share of the bound on the panel's error."""
    count = max(int(float(high - low) / 2) + 1, 1)
    half = (high - low) / (2 * count)
    panels = [(low + (2 * k + 1) * half, half) for k in range(min(count, _MOST_PANELS + 1))]
    for _ in range(_MOST_PANELS):
        if not panels:
            return
        centre, half = panels.pop()
        around = function(acb(centre + half * arb(0, 3), half * arb(0, 2.83)), True).abs_upper()
        middle = abs(function(acb(centre), False))
        if around.is_finite() and (around < 100 * middle or around * half < 1e-9):
            for node, weight in gauss(_ORDER):
                energy = centre + half * node
                mass = half * weight * function(acb(energy), False).real
                yield extended(energy), extended(mass), _REMAINDER * float(around * half) / _ORDER
        elif half < 1e-22:  # At a branch point.
            size = function(acb(centre + half * arb(0, 1)), False).abs_upper()
            yield extended(centre), np.longdouble(0), 3 * float(size * half)
        else:
            panels += [(centre + way * half / 2, half / 2) for way in (1, -1)]
    raise InputError("the shape needs too many panels")
