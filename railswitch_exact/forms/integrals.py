"""The paper's integrals for D and l_ij: a route to L_red that inverts no matrix."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

import sympy as sp

from .. import limits
from ..algebra.integrands import DIRECT_POWER, ENTRIES, by_integrals, f, integrand
from ..errors import InputError, unknown
from ..model.queries import block_weights
from ..model.realization import Realization
from ..typeset.breaking import Row
from ..typeset.printer import Name
from ..typeset.rendering import Rendered
from .closed import Moments
from .compact import Compact

# The paper calls these E_1, E_2, E_3, which here are the thresholds.
VARIABLES = sp.symbols("varepsilon_1:4")


class Integrals(Rendered):
    """The double integral for D and the triple integrals for l_ij of a model with one probe.

    >>> model = Realization((2, 3, 4))
    >>> model.integrals().closed_form("l12") == model.reduced().l12
    True
    """

    variables = VARIABLES
    f = f(*VARIABLES)
    f_mean = sp.factor((f + integrand("l21", *VARIABLES)) / 2)
    f_delta = sp.factor((f - integrand("l21", *VARIABLES)) / 2)

    def __init__(self, model: Realization) -> None:
        if len(model.probes) != 1 or model.statistics != "boltzmann" or model.mu != 0:
            raise InputError(
                "the integral formulas exist only for the paper's setting: "
                "one probe, and Boltzmann statistics at μ = 0"
            )
        self.model = model
        source, probe = model.source, model.probes[0]
        self._pairs = ((source, source), (source, probe), (probe, source), (probe, probe))

    def integral(self, name: str) -> sp.Expr:
        """D or l_ij with unevaluated integrals over the model's own τ, written with unit steps."""
        model = self.model

        def weight(pair: int, variable: sp.Symbol) -> sp.Expr:
            # An Integral would fold a product of Piecewise factors into pages of conditions.
            values = block_weights(model, *self._pairs[pair])
            steps = zip(model.thresholds, pairwise(values), strict=True)
            return sp.Add(values[0], *((b - a) * sp.Heaviside(variable - e) for e, (a, b) in steps))

        det = self._determinant(weight)
        if _checked(name) == "D":
            return det
        e = VARIABLES[0]
        direct = sp.Integral(e ** DIRECT_POWER[name] * sp.exp(-e) * weight(0, e), (e, 0, sp.oo))
        measure = sp.Mul(
            *(weight(pair, e) * sp.exp(-e) for pair, e in zip((2, 1, 3), VARIABLES, strict=True))
        )
        ranges = [(e, 0, sp.oo) for e in VARIABLES]
        return direct - sp.Integral(measure * integrand(name, *VARIABLES), *ranges) / det

    def closed_form(self, name: str) -> sp.Expr:
        """D or l_ij, integrated window by window. With the probe uncoupled, l_ij is 0/0: NaN."""
        if self.model.switches > limits.EXPANDED_SWITCHES[1]:
            raise InputError(
                f"expanded forms are limited to {limits.EXPANDED_SWITCHES[1]} switches"
            )
        table = Moments(self.model)
        values = by_integrals(*(table.weighted(*pair) for pair in self._pairs))
        return table.ring.ratio([values[_checked(name)]], [] if name == "D" else [values["D"]])

    def display(self) -> Compact:
        """The formulas in the paper's notation, with τ̃_ij = δ_ij − τ(i←j)."""
        labels = [f"{i}{j}" for i, j in self._pairs]
        tilde = [sp.Function(f"tautilde{label}") for label in labels]
        e1, e2, e3 = VARIABLES
        kernel, measure = sp.Function("f"), Name("mu")
        inner = {name: integrand(name, *VARIABLES) for name in ENTRIES}
        inner |= {"l12": kernel(e1, e2, e3), "l21": kernel(e2, e1, e3)}
        equations = [
            (Name(n), Name("TQK"[power] + labels[0]) - sp.Integral(inner[n], measure) / Name("D"))
            for n, power in DIRECT_POWER.items()
        ]
        density = tilde[2](e1) * tilde[1](e2) * tilde[3](e3) * sp.exp(-e1 - e2 - e3)
        equations += [
            (Name("D"), self._determinant(lambda pair, e: tilde[pair](e))),
            (Name("dmu"), density * Name("dvolume")),
            (Name("f"), self.f),
            (Name("f_mean"), self.f_mean),
            (Name("f_delta"), self.f_delta),
        ]
        return Compact(tuple(equations))

    def _determinant(self, weight: Callable[[int, sp.Symbol], sp.Expr]) -> sp.Expr:
        e1, e2, _ = VARIABLES
        density = sp.exp(-e1 - e2) * weight(3, e1) * weight(3, e2) * (e1 - e2) ** 2
        return sp.Integral(density, (e1, 0, sp.oo), (e2, 0, sp.oo)) / 2

    def _rows(self) -> list[Row]:
        return self.display()._rows()

    def __repr__(self) -> str:
        return str(self.display())


def _checked(name: str) -> str:
    if name not in ("D", *ENTRIES):
        raise unknown("integral", name, ("D", *ENTRIES))
    return name
