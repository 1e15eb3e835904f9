"""The moments of a model as polynomials, and its blocks in closed form."""

from __future__ import annotations

from functools import lru_cache

import sympy as sp
from flint import fmpq_mpoly

from .. import limits
from ..algebra.moments import tails, window_integrals
from ..model.queries import block_weights
from ..model.realization import Realization
from . import occupation
from .polynomials import Ring
from .sizes import TooLargeError
from .special import careful

WHOLE_AXIS = (sp.S.One, sp.S.Zero, sp.pi**2 / 6)
"""What `tails` turns into Fermi's moments above −∞, at u = 0."""


def shaped_moments(model: Realization) -> list[list[sp.Expr]]:
    """(m₀, m₁, m₂) of each layer that has a shape."""
    bath, u = (sp.S.One, model.mu), model.energy - model.mu
    return [
        [occupation.weighted(model.statistics, shape * u**k, -1, ends, bath) for k in range(3)]
        for place, shape in model._layers.shapes
        for ends in [(model._edges[place], model._edges[place + 1])]
    ]


class Moments:
    """The moments (m₀, m₁, m₂) of each window of a model, as polynomials."""

    def __init__(self, model: Realization, allowed: float = limits.EXPANSION_BYTES) -> None:
        if model.switches > limits.COMPACT_SWITCHES:
            raise TooLargeError(
                f"closed forms are limited to {limits.COMPACT_SWITCHES} switches; use evaluate"
            )
        edges = list(model._edges[:-1])
        offsets = edges if model.mu == 0 else [edge - model.mu for edge in edges]
        rows = [
            (sp.S.Zero, *WHOLE_AXIS)
            if u.is_infinite
            else (u, *occupation.integrals(model.statistics, u))
            for u in offsets
        ]
        offsets, shaped = [row[0] for row in rows], shaped_moments(model)
        entries = [value for layer in model._layers.matrices for _, _, value in layer.flows]
        # Independent energies are the shortest variables. Otherwise, what they are made of is.
        is_related = len(Ring(offsets).atoms) < len({u for u in offsets if not u.is_Rational})
        parts = [*entries, *(part for row in (*rows, *shaped) for part in row)]
        self.ring = ring = Ring(parts, () if is_related or shaped else offsets, allowed)
        self.windows = window_integrals([tails(*map(ring.polynomial, row)) for row in rows])
        self.windows += [list(map(ring.polynomial, row)) for row in shaped]
        self.occupations = [ring.polynomial(row[1]) for row in rows]
        self.model, self.offsets = model, list(map(ring.polynomial, offsets))

    def weighted(self, i: int, j: int) -> list[fmpq_mpoly]:
        """(T, Q, K) of the block L_ij."""
        weights = block_weights(self.model, i, j)
        pairs = [(self.ring.polynomial(w), m) for w, m in zip(weights, self.windows, strict=True)]
        return [sum(weight * moments[k] for weight, moments in pairs) for k in range(3)]


moments = lru_cache(maxsize=8)(Moments)


def finished(model: Realization, expr: sp.Expr) -> sp.Expr:
    """A formula or a matrix as it is handed out: a Fermi one has sums that keep their digits."""
    return careful(expr) if model.statistics == "fermi" else expr


def block(model: Realization, i: int, j: int) -> sp.ImmutableMatrix:
    table = moments(model)
    t, q, k = (finished(model, table.ring.expression(entry)) for entry in table.weighted(i, j))
    return sp.ImmutableMatrix([[k, q], [q, t]])
