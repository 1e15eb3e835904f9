"""Finite bias in closed form: the exact currents, and their expansion to second order."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise, product

import sympy as sp

from .. import limits
from ..algebra.integrands import ENTRIES
from ..algebra.moments import window_integrals
from ..errors import InputError
from ..kinds import Numbers
from ..model.queries import block_weights, require_steps
from ..model.realization import Realization
from ..reading.values import listed, read_beta, real
from ..typeset.breaking import Row
from ..typeset.notation import Name
from ..typeset.rendering import Rendered
from . import occupation
from .blocks import finished
from .compact import Compact, Equation
from .expansion import Expansion
from .hessians import Responses, hessians
from .quotients import Quotient

Weights = dict[tuple[int, int], list[Quotient]]
_FEW_TERMS, _FEW_OPERATIONS = 12, 800


def closed_currents(model: Realization, betas: Numbers, mus: Numbers) -> sp.ImmutableMatrix:
    """Out of terminal i flows Σ_j ∫ (δ_ij − τ(i←j)) f_j(E) (E − μ_i, 1, E) dE."""
    if model.switches > limits.COMPACT_SWITCHES:
        raise InputError(f"closed forms are limited to {limits.COMPACT_SWITCHES} switches")
    inverse = [read_beta(value) for value in listed("betas", betas)]
    potentials = [real("mu", value) for value in listed("mus", mus)]
    if not len(inverse) == len(potentials) == model.terminals:
        raise InputError(f"give one beta and one mu for each of the {model.terminals} terminals")
    (matrices, shapes), edges, fluxes = model._layers, model._edges, []
    for bath in zip(inverse, potentials, strict=True):
        above = [
            sp.Matrix(
                [occupation.tail(model.statistics, power, 0, edge, bath) for power in range(2)]
            )
            for edge in edges
        ]
        fluxes.append([a - b for a, b in pairwise(above)])
        for place, shape in shapes:
            ends, factors = (edges[place], edges[place + 1]), (shape, shape * model.energy)
            fluxes[-1].append(
                sp.Matrix(
                    [occupation.weighted(model.statistics, f, 0, ends, bath) for f in factors]
                )
            )
    rows = [sp.zeros(2, 1) for _ in potentials]
    for place, window in enumerate(matrices):
        for i, j, value in window.flows:
            rows[i] += value * (fluxes[i][place] - fluxes[j][place])
    table = [[e - mu * n, n, e] for (n, e), mu in zip(rows, potentials, strict=True)]
    return finished(model, sp.ImmutableMatrix(table))


class SecondOrder(Rendered):
    """The currents out of the source as −L_red X + ½ Xᵀ H X, with X = (δβ, −δμ).

    `heat` and `particle` are these polynomials in `delta_beta` and `delta_mu`. The probes take
    whatever temperatures and chemical potentials keep their own currents zero to the same order.

    >>> Realization((1, 6)).second_order().hessian("particle")[1, 1]
    exp(-E_1)
    """

    delta_beta, delta_mu = sp.symbols("delta_beta delta_mu")

    def __init__(self, model: Realization) -> None:
        require_steps(model, "the second order is derived")
        self.model = model

    @property
    def heat(self) -> sp.Expr:
        return self._series("heat")

    @property
    def particle(self) -> sp.Expr:
        return self._series("particle")

    def hessian(self, current: str) -> sp.ImmutableMatrix:
        """H for the "heat" or the "particle" current."""
        a, b, c = self._hessians[3 * _row(current) :][:3]
        return finished(self.model, sp.ImmutableMatrix([[a, b], [b, c]]))

    def rectification(self, current: str) -> sp.Expr:
        """(J(X) + J(−X))/(J(X) − J(−X)) to leading order: the even part over the odd part."""
        first, second = self._orders(current)
        return finished(self.model, second / first)

    def display(self) -> Compact:
        """The coefficients, one to a line: in closed form if that is short, or else by definitions.

        R and R̄ are the responses of a probe in the model and in its time reverse, and w^(k)_ij is
        the integral of τ̃_ij f″ (E − μ)^k.
        """
        names = [Name(f"H__{letter}_{k}") for letter in ("q", "rho") for k in ("11", "12", "22")]
        b, m, reduced = self.delta_beta, -self.delta_mu, self.model.reduced()
        equations: list[Equation] = []
        for row, letter in enumerate(("q", "rho")):
            h11, h12, h22 = names[3 * row :][:3]
            linear = Name(f"l{row + 1}1") * b + Name(f"l{row + 1}2") * m
            series = h11 * b**2 / 2 + h12 * b * m + h22 * m**2 / 2 - linear
            equations.append((Name(f"j_{letter}"), series))
        if self._collected:
            equations += zip(names, self._collected, strict=True)
            return Compact((*equations, *reduced.listing(*ENTRIES).equations))
        values, definitions = self._named
        equations += [*zip(names, values, strict=True), *definitions.items()]
        return Compact((*equations, *reduced.compact(*ENTRIES).equations))

    def _orders(self, current: str) -> tuple[sp.Expr, sp.Expr]:
        b, m = self.delta_beta, -self.delta_mu
        l1, l2 = self.model.reduced().matrix.row(_row(current))
        h11, h12, _, h22 = self.hessian(current)
        return -l1 * b - l2 * m, h11 * b**2 / 2 + h12 * b * m + h22 * m**2 / 2

    def _series(self, current: str) -> sp.Expr:
        return finished(self.model, sp.Add(*self._orders(current)))

    @cached_property
    def _hessians(self) -> list[sp.Expr]:
        if self._collected:
            return self._collected
        values, definitions = self._named
        definitions = definitions | {Name(n): self.model.reduced()[n] for n in ENTRIES}
        return [value.xreplace(definitions) for value in values]

    @cached_property
    def _ingredients(self) -> tuple[Expansion, Responses[Quotient], Responses[Quotient], Weights]:
        model = self.model
        forward = Expansion(model)
        table, ring = forward.moments, forward.ring
        backward = Expansion(model.time_reversed(), moments=lambda *_: table)
        identity = {model.source: [Quotient(ring, [k * ring.one]) for k in (1, 0, 0, 1)]}
        own, adjoint = (
            identity | {k + 1: way.response(k) for k in forward.network.probes}
            for way in (forward, backward)
        )
        # By parts, ∫ f″ u^k is −f′ u^k at the edges, plus k times a moment.
        slopes = [f if model.statistics == "boltzmann" else f * (1 - f) for f in table.occupations]
        edges = [[u**k * f for k in range(4)] for u, f in zip(table.offsets, slopes, strict=True)]
        windows = [
            [edge[k] + k * moments[k - 1] for k in range(4)]
            for edge, moments in zip(window_integrals(edges), table.windows, strict=True)
        ]
        weights = {}
        for i, j in product(own, repeat=2):
            pairs = list(
                zip(map(ring.polynomial, block_weights(model, i, j)), windows, strict=True)
            )
            weights[i, j] = [Quotient(ring, [sum(w * m[k] for w, m in pairs)]) for k in range(4)]
        return forward, own, adjoint, weights

    @cached_property
    def _collected(self) -> list[sp.Expr] | None:
        """Each as one ratio, unless the cube of D makes that long."""
        forward, own, adjoint, weights = self._ingredients
        factors = [p for row in own.values() for entry in row for p in (*entry.above, *entry.below)]
        if max(map(len, factors)) > _FEW_TERMS:
            return None
        values = hessians(own, adjoint, weights, [forward.named(name) for name in ENTRIES])
        found = [value.expression() for value in values]
        is_short = len(own) == 1 or sum(map(sp.count_ops, found)) <= _FEW_OPERATIONS
        return found if is_short else None

    @cached_property
    def _named(self) -> tuple[list[sp.Expr], dict[sp.Expr, sp.Expr]]:
        """Each in terms of the responses and the weights, and the closed forms of those."""
        _, own, adjoint, weights = self._ingredients
        definitions = {}

        def named(name: str, value: Quotient) -> sp.Expr:
            if (expr := value.expression()).is_Atom:
                return expr
            definitions[Name(name)] = expr
            return Name(name)

        own, adjoint = (
            {
                j: [named(f"{letter}{j}__{k[1:]}", v) for k, v in zip(ENTRIES, row, strict=True)]
                for j, row in responses.items()
            }
            for letter, responses in (("R", own), ("Rbar", adjoint))
        )
        moments = {
            (i, j): [named(f"w{k}__{i}_{j}", value) for k, value in enumerate(row)]
            for (i, j), row in weights.items()
        }
        return hessians(own, adjoint, moments, list(map(Name, ENTRIES))), definitions

    def _rows(self) -> list[Row]:
        return self.display()._rows()

    def __repr__(self) -> str:
        return f"{self.model!r}.second_order()"


def _row(current: str) -> int:
    if current not in ("heat", "particle"):
        raise InputError('the current is "heat" or "particle"')
    return int(current == "particle")
