"""Finite bias in closed form: the exact currents, and their expansion to second order."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import sympy as sp

from .. import limits
from ..algebra.moments import flux_tails, tails, window_integrals
from ..errors import InputError
from ..kinds import Numbers
from ..model.queries import block_weights, network
from ..model.realization import Realization
from ..reading.values import listed, read_beta, real
from ..typeset.breaking import Row
from ..typeset.printer import Name
from ..typeset.rendering import Rendered
from . import occupation
from .closed import finished
from .compact import Compact, Equation


def closed_currents(model: Realization, betas: Numbers, mus: Numbers) -> sp.ImmutableMatrix:
    """Out of terminal i flows Σ_j ∫ (δ_ij − τ(i←j)) f_j(E) (E − μ_i, 1, E) dE."""
    if model.switches > limits.COMPACT_SWITCHES:
        raise InputError(f"closed forms are limited to {limits.COMPACT_SWITCHES} switches")
    inverse = [read_beta(value) for value in listed("betas", betas)]
    potentials = [real("mu", value) for value in listed("mus", mus)]
    if not len(inverse) == len(potentials) == model.terminals:
        raise InputError(f"give one beta and one mu for each of the {model.terminals} terminals")
    fluxes = []
    for beta, mu in zip(inverse, potentials, strict=True):
        edges = []
        for edge in (sp.S.Zero, *model.thresholds):
            _, a1, a2 = occupation.integrals(model.statistics, beta * (edge - mu))
            edges.append(flux_tails(edge, beta, a1, a2))
        fluxes.append([sp.Matrix(flux) for flux in window_integrals(edges)])
    rows = [sp.zeros(2, 1) for _ in potentials]
    for place, window in enumerate(model.windows):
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
        self.model = model

    @property
    def heat(self) -> sp.Expr:
        return self._series("heat")

    @property
    def particle(self) -> sp.Expr:
        return self._series("particle")

    def hessian(self, current: str) -> sp.ImmutableMatrix:
        """H for the "heat" or the "particle" current."""
        row = _row(current)
        linear = self.model.reduced().matrix
        # The exact affinity is (δβ, −δμ − δβ δμ), and heat is counted from the source's own μ.
        hessian = self._curvature[row] - linear[row, 1] * sp.Matrix([[0, 1], [1, 0]])
        if row == 0:
            hessian -= sp.Matrix([[0, linear[1, 0]], [linear[1, 0], 2 * linear[1, 1]]])
        return finished(self.model, sp.ImmutableMatrix(hessian))

    def rectification(self, current: str) -> sp.Expr:
        """(J(X) + J(−X))/(J(X) − J(−X)) to leading order: the even part over the odd part."""
        first, second = self._orders(current)
        return finished(self.model, second / first)

    def display(self) -> Compact:
        """The coefficients, one to a line."""
        equations: list[Equation] = []
        bias = sp.Matrix([self.delta_beta, -self.delta_mu])
        for current, letter in (("heat", "q"), ("particle", "rho")):
            row = _row(current) + 1
            linear = sp.Matrix([[Name(f"l{row}1"), Name(f"l{row}2")]])
            a, b, c = (Name(f"H__{letter}_{indices}") for indices in ("11", "12", "22"))
            series = -linear * bias + bias.T * sp.Matrix([[a, b], [b, c]]) * bias / 2
            hessian = self.hessian(current)
            equations.insert(row - 1, (Name(f"j_{letter}"), sp.expand(series[0])))
            equations += [(a, hessian[0, 0]), (b, hessian[0, 1]), (c, hessian[1, 1])]
        return Compact(
            (*equations, *self.model.reduced().compact("l11", "l12", "l21", "l22").equations)
        )

    def _orders(self, current: str) -> tuple[sp.Expr, sp.Expr]:
        b, m = self.delta_beta, -self.delta_mu
        l1, l2 = self.model.reduced().matrix.row(_row(current))
        h11, h12, _, h22 = self.hessian(current)
        return -l1 * b - l2 * m, h11 * b**2 / 2 + h12 * b * m + h22 * m**2 / 2

    def _series(self, current: str) -> sp.Expr:
        return finished(self.model, sp.Add(*self._orders(current)))

    @cached_property
    def _curvature(self) -> list[sp.Matrix]:
        """The second derivatives of (∫(E − μ) f, ∫ f) with respect to the source's affinity."""
        model = self.model
        own, adjoint = _responses(model), _responses(model.time_reversed())
        moments = self._moments()
        curvature = [sp.zeros(2), sp.zeros(2)]
        for i, weight in adjoint.items():
            for j, response in own.items():
                tilde = block_weights(model, i, j)
                m = [
                    sp.Add(*(w * row[k] for w, row in zip(tilde, moments, strict=True)))
                    for k in range(4)
                ]
                for kind, k in enumerate((1, 0)):
                    form = sp.Matrix([[m[k + 2], m[k + 1]], [m[k + 1], m[k]]])
                    # What this drives into terminal i reaches the source as the time-reversed
                    # model's response at i would leave it.
                    for row in range(2):
                        curvature[row] += weight[kind, row] * (response.T * form * response)
        return curvature

    def _moments(self) -> list[Sequence[sp.Expr]]:
        """The integrals of f″ times 1, u, u² and u³ over each window."""
        rows = []
        for edge in (sp.S.Zero, *self.model.thresholds):
            u, statistics = edge - self.model.mu, self.model.statistics
            lower = (0, *tails(u, *occupation.integrals(statistics, u)))
            weight = occupation.integral(statistics, -1, u)
            rows.append([sp.expand_mul(u**k * weight + k * lower[k]) for k in range(4)])
        return list(window_integrals(rows))

    def _rows(self) -> list[Row]:
        return self.display()._rows()

    def __repr__(self) -> str:
        return f"{self.model!r}.second_order()"


def _row(current: str) -> int:
    if current not in ("heat", "particle"):
        raise InputError('the current is "heat" or "particle"')
    return int(current == "particle")


def _responses(model: Realization) -> dict[int, sp.Matrix]:
    """X_j per X_source, for each terminal that responds."""
    reduced = model.reduced()
    probes = [k + 1 for k in network(model).probes]
    return {model.source: sp.eye(2)} | {k: reduced.probe_response(k) for k in probes}
