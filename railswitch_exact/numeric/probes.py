"""The probes' temperatures and chemical potentials at finite bias.

Newton's method follows the solution from equilibrium, and Krawczyk's test then proves that a small
box around its answer holds exactly one solution.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import accumulate

import sympy as sp
from flint import arb, arb_mat, ctx

from ..algebra.moments import ball_integrals, flux_tails, tails, window_integrals
from ..balls import precision, to_ball
from ..display import Progress
from ..errors import ComputationError
from ..model.realization import Realization

Bath = tuple[sp.Expr, sp.Expr]
"""(β, μ), exactly."""
State = tuple[arb, arb]
"""(β, βμ), in which the exponent βE − βμ is linear."""


class Junction:
    """The flows of a model between baths, at the precision in force when it is made."""

    def __init__(self, model: Realization) -> None:
        self.statistics = model.statistics
        self.edges = list(accumulate(map(to_ball, model.gaps), initial=arb(0)))
        self.links: dict[tuple[int, int], list[tuple[int, arb]]] = {}
        for link, terms in links(model).items():
            self.links[link] = [(place, to_ball(value)) for place, value in terms]

    def injection(self, state: State) -> list[Sequence[arb]]:
        """For each window: particles, energy, and the moments of −f′ that are their derivatives."""
        beta, alpha = state
        rows = []
        for edge in self.edges:
            a0, a1, a2 = ball_integrals(self.statistics, beta * edge - alpha)
            slopes = tails(edge, a0 / beta, a1 / beta**2, a2 / beta**3)
            rows.append((*flux_tails(edge, beta, a1, a2), *slopes))
        return window_integrals(rows)

    def through(self, link: tuple[int, int], injection: Sequence[Sequence[arb]]) -> list[arb]:
        """An injection, summed over the windows with the weights τ of a link."""
        return [sum(w * injection[place][k] for place, w in self.links[link]) for k in range(5)]

    def equations(
        self, fixed: Mapping[int, list[Sequence[arb]]], probes: Sequence[int], z: arb_mat
    ) -> tuple[arb_mat, arb_mat]:
        """log(outflow/inflow) of each probe's particles and energy, and its Jacobian.

        With logarithms, the equations are close to linear however small the flows are.
        """
        column = {probe: 2 * k for k, probe in enumerate(probes)}
        injections = dict(fixed)
        for probe, k in column.items():
            injections[probe] = self.injection((z[k, 0], z[k + 1, 0]))
        residual, jacobian = arb_mat(z.nrows(), 1), arb_mat(z.nrows(), z.nrows())
        for probe, row in column.items():
            arriving = [link for link in self.links if link[0] == probe]
            for direction in (1, -1):
                origins = [probe if direction > 0 else link[1] for link in arriving]
                flows = [
                    self.through(link, injections[j])
                    for link, j in zip(arriving, origins, strict=True)
                ]
                for kind in range(2):
                    total = sum((flow[kind] for flow in flows), arb(0))
                    residual[row + kind, 0] += direction * total.log()
                    for origin, flow in zip(origins, flows, strict=True):
                        if origin in column:
                            jacobian[row + kind, column[origin]] -= (
                                direction * flow[3 + kind] / total
                            )
                            jacobian[row + kind, column[origin] + 1] += (
                                direction * flow[2 + kind] / total
                            )
        return residual, jacobian


def links(model: Realization) -> dict[tuple[int, int], list[tuple[int, sp.Expr]]]:
    """τ(i←j) in each window of some width, for every pair of terminals that it joins."""
    found: dict[tuple[int, int], list[tuple[int, sp.Expr]]] = {}
    for place, (window, gap) in enumerate(zip(model.windows, (*model.gaps, 1), strict=True)):
        for i, j, value in window.flows if gap != 0 else ():
            found.setdefault((i, j), []).append((place, value))
    return found


def state(bath: Bath) -> State:
    return to_ball(bath[0]), to_ball(bath[0] * bath[1])


class _Imprecise(Exception):
    """The working precision is too low to tell where Newton's method should go."""


def _newton(
    junction: Junction, states: Mapping[int, State], probes: Sequence[int], z: arb_mat, goal: int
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
    probes: Sequence[int],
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
            try:
                found = _newton(Junction(model), states, probes, z, 30)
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
    junction: Junction, baths: Mapping[int, Bath], probes: Sequence[int], z: arb_mat
) -> arb_mat | None:
    """Balls that are proved to hold the solution near z; None if the precision is too low."""
    states = {terminal: state(bath) for terminal, bath in baths.items()}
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
