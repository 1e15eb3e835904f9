"""The probes' temperatures and chemical potentials at finite bias.

Newton's method follows the solution from equilibrium, and Krawczyk's test then proves that a small
box around its answer holds exactly one solution.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import sympy as sp
from flint import acb, arb, arb_mat, ctx

from ..algebra.moments import ball_integrals, flux_tails, tails, window_integrals
from ..balls import precision, to_ball
from ..display import Progress
from ..errors import ComputationError
from ..model.queries import widths
from ..model.realization import Realization
from ..reading.values import sign
from . import quadrature
from .windowed import ball_edges, ball_gaps

Bath = tuple[sp.Expr, sp.Expr]
"""(β, μ), exactly."""
State = tuple[arb, arb]
"""(β, βμ), in which the exponent βE − βμ is linear."""
Probes = Mapping[int, arb | None]
"""The probes to solve for, each with its β if that is given."""
Ends = tuple[arb | None, arb | None]
Unknown = Mapping[int, sp.Expr | None]


class Junction:
    """The flows of a model between baths, at the precision in force when it is made."""

    def __init__(self, model: Realization) -> None:
        self.statistics, self.shapes = model.statistics, model._layers.shapes
        self.edges = ball_edges(model, ball_gaps(model))
        self.is_positive = sign(model.lowest) in (0, 1) if model.lowest.is_finite else False
        self.links: dict[tuple[int, int], list[tuple[int, arb]]] = {}
        for link, terms in links(model).items():
            self.links[link] = [(place, to_ball(value)) for place, value in terms]

    def injection(self, state: State) -> list[Sequence[arb]]:
        """For each layer: particles, energy, and the moments of −f′ that are their derivatives.

        From −∞, f is counted less the step θ(−E). All baths share that, so it drives no current.
        """
        beta, alpha = state
        mu, rows = alpha / beta, []
        for edge in self.edges[:-1]:
            if edge is None:
                square = mu * mu + (arb.pi() / beta) ** 2 / 3
                rows.append((mu, square / 2, 1 / beta, mu / beta, square / beta))
                continue
            a0, a1, a2 = ball_integrals(self.statistics, beta * edge - alpha)
            slopes = tails(edge, a0 / beta, a1 / beta**2, a2 / beta**3)
            rows.append((*flux_tails(edge, beta, a1, a2), *slopes))
        return [*window_integrals(rows), *(self._shaped(*layer, beta, mu) for layer in self.shapes)]

    def _shaped(self, place: int, shape: sp.Expr, beta: arb, mu: arb) -> list[arb]:
        low, high = self.edges[place : place + 2]

        def total(power: int, weight: Callable[[str, acb], acb], ends: Ends, way: int = 1) -> arb:
            def kernel(energy: acb) -> acb:
                return way * energy**power * weight(self.statistics, way * beta * (energy - mu))

            return quadrature.integral(shape, ends, kernel, (beta, mu))

        def flux(power: int) -> arb:
            if low is not None:
                return total(power, quadrature.occupation, (low, high))
            step = arb(0) if high is None else high
            holes = total(power, quadrature.occupation, (None, step), -1)
            return holes + (
                total(power, quadrature.occupation, (step, None)) if high is None else 0
            )

        return [flux(0), flux(1), *(total(k, quadrature.slope, (low, high)) for k in range(3))]

    def through(self, link: tuple[int, int], injection: Sequence[Sequence[arb]]) -> list[arb]:
        """An injection, summed over the windows with the weights τ of a link."""
        return [sum(w * injection[place][k] for place, w in self.links[link]) for k in range(5)]

    def equations(
        self, fixed: Mapping[int, list[Sequence[arb]]], probes: Probes, z: arb_mat
    ) -> tuple[arb_mat, arb_mat]:
        """log(outflow/inflow) of each probe's particles and energy, and its Jacobian.

        With logarithms, the equations are close to linear however small the flows are. Below E = 0
        a flow may be negative, so differences stand in. A probe with a given β has that for energy.
        """
        column = {probe: 2 * k for k, probe in enumerate(probes)}
        injections = dict(fixed)
        for probe, k in column.items():
            injections[probe] = self.injection((z[k, 0], z[k + 1, 0]))
        residual, jacobian = arb_mat(z.nrows(), 1), arb_mat(z.nrows(), z.nrows())
        for probe, row in column.items():
            arriving = [link for link in self.links if link[0] == probe]
            if (beta := probes[probe]) is not None:
                residual[row + 1, 0], jacobian[row + 1, row] = z[row, 0] - beta, 1
            for direction in (1, -1):
                origins = [probe if direction > 0 else link[1] for link in arriving]
                flows = [
                    self.through(link, injections[j])
                    for link, j in zip(arriving, origins, strict=True)
                ]
                for kind in range(2 if beta is None else 1):
                    total = sum((flow[kind] for flow in flows), arb(0))
                    value, scale = (total.log(), total) if self.is_positive else (total, 1)
                    residual[row + kind, 0] += direction * value
                    for origin, flow in zip(origins, flows, strict=True):
                        if origin in column:
                            jacobian[row + kind, column[origin]] -= (
                                direction * flow[3 + kind] / scale
                            )
                            jacobian[row + kind, column[origin] + 1] += (
                                direction * flow[2 + kind] / scale
                            )
        return residual, jacobian


def links(model: Realization) -> dict[tuple[int, int], list[tuple[int, sp.Expr]]]:
    """τ(i←j) in each layer of some width, for every pair of terminals that it joins."""
    found: dict[tuple[int, int], list[tuple[int, sp.Expr]]] = {}
    for place, (window, gap) in enumerate(zip(model._layers.matrices, widths(model), strict=True)):
        for i, j, value in window.flows if gap != 0 else ():
            found.setdefault((i, j), []).append((place, value))
    return found


def state(bath: Bath) -> State:
    return to_ball(bath[0]), to_ball(bath[0] * bath[1])


class _Imprecise(Exception):
    """The working precision is too low to tell where Newton's method should go."""


def _newton(
    junction: Junction, states: Mapping[int, State], probes: Probes, z: arb_mat, goal: int
) -> arb_mat | None:
    """The solution near z, to `goal` bits."""
    fixed = {terminal: junction.injection(value) for terminal, value in states.items()}
    for _ in range(40):
        residual, jacobian = junction.equations(fixed, probes, z)
        step = jacobian.solve(residual, nonstop=True)
        scaled = [entry / (abs(z[k, 0]) + k % 2) for k, entry in enumerate(step.entries())]
        if not all(entry.is_finite() and entry.rad() < arb(2) ** -goal for entry in scaled):
            raise _Imprecise
        size = max(abs(entry.mid()) for entry in scaled)
        z = (z - step * (1 if size < 0.5 else 0.5 / size)).mid()  # This keeps each β positive.
        if size < arb(2) ** -goal:
            return z
    return None


def follow(
    model: Realization,
    baths: Mapping[int, Bath],
    probes: Unknown,
    most_bits: int,
    progress: Progress,
) -> tuple[arb_mat, int]:
    """An approximate solution, and the precision that it took."""
    reference = baths[model.reference - 1]
    done, stride, bits, z = 0.0, 1.0, 128, None
    for _ in range(400):
        progress(round(100 * done), 100)
        with precision(bits):
            beta, alpha = state(reference)
            z = arb_mat([[beta], [alpha]] * len(probes)).mid() if z is None else z
            share = min(1.0, done + stride)
            states = {}
            for terminal, bath in baths.items():
                own = state(bath)
                states[terminal] = beta * (own[0] / beta) ** share, alpha + (own[1] - alpha) * share
            given = {k: b and beta * (to_ball(b) / beta) ** share for k, b in probes.items()}
            try:
                found = _newton(Junction(model), states, given, z, 30)
            except _Imprecise:
                if bits < most_bits:
                    bits *= 2
                    continue
                found = None
        if found is None:
            stride /= 4
            if stride < 1e-4:
                break
        elif share == 1:
            return found, bits
        else:
            z, done, stride = found, share, 2 * stride
    assert z is not None
    hottest = min(float(value) for value in z.entries()[::2])
    cause = ""
    if hottest < 0.02 * min(float(bath[0]) for bath in baths.values()):
        cause = " A probe's temperature diverges there: it would need a population inversion."
    raise ComputationError(
        f"no temperatures and chemical potentials were found for the probes beyond {done:.1%} "
        f"of the bias.{cause}"
    )


def enclose(
    junction: Junction, baths: Mapping[int, Bath], unknown: Unknown, z: arb_mat
) -> arb_mat | None:
    """Balls that are proved to hold the solution near z; None if the precision is too low."""
    states = {terminal: state(bath) for terminal, bath in baths.items()}
    probes = {probe: beta and to_ball(beta) for probe, beta in unknown.items()}
    try:
        centre = _newton(junction, states, probes, z, ctx.prec // 2 + 8)
    except _Imprecise:
        return None
    if centre is None:
        return None
    fixed = {terminal: junction.injection(value) for terminal, value in states.items()}
    radius = arb(0, 1) * arb(2) ** -(ctx.prec // 2)
    offsets = arb_mat([[(abs(value) + k % 2) * radius] for k, value in enumerate(centre.entries())])
    box = centre + offsets
    residual, jacobian = junction.equations(fixed, probes, centre)
    inverse = jacobian.inv(nonstop=True).mid()
    slack = -inverse * junction.equations(fixed, probes, box)[1]
    for k in range(z.nrows()):
        slack[k, k] += 1
    image = centre - inverse * residual + slack * (box - centre)
    pairs = zip(box.entries(), image.entries(), strict=True)
    return image if all(outer.contains_interior(inner) for outer, inner in pairs) else None
