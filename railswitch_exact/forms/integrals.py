"""The paper's integrals for D and l_ij: a route to L_red that inverts no matrix."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

import sympy as sp

from .. import limits
from ..algebra.integrands import DIRECT_POWER, ENTRIES, by_integrals, f, integrand
from ..errors import InputError, unknown
from ..model.queries import block_weights, require_steps
from ..model.realization import Realization
from ..typeset.breaking import Row
from ..typeset.notation import Name
from ..typeset.rendering import Rendered
from . import thresholds
from .blocks import Moments
from .compact import Compact, Equation, compact, label
from .names import read_formula
from .polynomials import Ring

# The paper calls these E_1, E_2, E_3, which here are the thresholds.
VARIABLES = sp.symbols("varepsilon_1:4")
_WRITTEN_SWITCHES = 6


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
        require_steps(model, "the integral formulas are set up")
        if len(model.probes) != 1 or model.options().keys() & {
            "statistics",
            "mu",
            "lowest",
            "probe_kind",
        }:
            raise InputError(
                "the integral formulas exist only for the paper's setting: "
                "one thermal probe, and Boltzmann statistics at μ = 0 from E = 0"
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
        return table.ring.collector.ratio(
            [values[_checked(name)]], [] if name == "D" else [values["D"]]
        )

    def sum(self, name: str) -> sp.Expr:
        """D, D*(l21 - l12), or D times an entry, as a `Sum` over the thresholds for any n.

        >>> integrals = Realization((1, 4)).integrals()
        >>> integrals.sum("D").xreplace(integrals.jumps).doit().xreplace(integrals.jumps)
        exp(-2*E_1)
        """
        sums = {key.replace(" ", ""): value for key, value in thresholds.sums(self._labels).items()}
        if (key := str(name).replace(" ", "")) not in sums:
            raise unknown("sum", name, sums)
        return sums[key]

    @property
    def jumps(self) -> dict[sp.Expr, sp.Expr]:
        """This model's values of what those sums hold: n, each E[a], and each jump s_ij(a) of τ̃."""
        edges = (sp.S.Zero, *self.model.thresholds)
        found = {thresholds.n: sp.S(self.model.switches)}
        found |= {thresholds.E[k]: edge for k, edge in enumerate(edges)}
        for own, pair in zip(self._labels, self._pairs, strict=True):
            steps = pairwise([0, *block_weights(self.model, *pair)])
            found |= {thresholds.jump(own)(k): b - a for k, (a, b) in enumerate(steps)}
        return found

    def sums(self) -> Compact:
        """The sums for any n, and then this model's jumps."""
        (_, det), *others = thresholds.sums(self._labels).items()
        minor = thresholds.determinant(self._labels)
        short = {det: Name("D"), minor: sp.Function("J")(thresholds.a, thresholds.b, thresholds.c)}
        equations = [(Name("D"), det)]
        equations += [(read_formula(key, self.model), v.xreplace(short)) for key, v in others]
        equations.append((short[minor], minor))
        jumps, places = self.jumps, range(self.model.switches + 1)
        equations.append((thresholds.n, jumps[thresholds.n]))
        for row in (thresholds.E.__getitem__, *map(thresholds.jump, self._labels)):
            equations.append((row(thresholds.a), sp.Tuple(*(jumps[row(k)] for k in places))))
        return Compact(tuple(equations))

    def display(self) -> Compact:
        """This model's τ̃_ij = δ_ij − τ(i←j), and each of the paper's integrals with its value.

        For a long sequence the values are left in the moments of the blocks, which are defined.
        """
        model, labels, (e1, e2, e3) = self.model, self._labels, VARIABLES
        tilde = [sp.Function(f"tautilde{own}") for own in labels]
        direct = {name: Name("TQK"[power] + labels[0]) for name, power in DIRECT_POWER.items()}
        inner = {name: integrand(name, *VARIABLES) for name in ENTRIES}
        inner |= {"l12": sp.Function("f")(e1, e2, e3), "l21": sp.Function("f")(e2, e1, e3)}
        through = {name: Name(f"I{name[1:]}") for name in ENTRIES}
        integrals = {through[name]: sp.Integral(inner[name], Name("mu")) for name in ENTRIES}
        integrals[Name("D")] = self._determinant(lambda pair, e: tilde[pair](e))
        for name in ("l11", "l12", "l22"):
            density = e1 ** DIRECT_POWER[name] * sp.exp(-e1) * tilde[0](e1)
            integrals[direct[name]] = sp.Integral(density, (e1, 0, sp.oo))
        values, definitions = self._values()
        equations = [(Name(name), direct[name] - through[name] / Name("D")) for name in ENTRIES]
        for (name, integral), value in zip(integrals.items(), values, strict=True):
            equations += [(name, integral), *[(name, value)] * (name != value)]
        density = tilde[2](e1) * tilde[1](e2) * tilde[3](e3) * sp.exp(-e1 - e2 - e3)
        equations += [(Name("dmu"), density * Name("dvolume")), (Name("f"), self.f)]
        equations += [(Name("f_mean"), self.f_mean), (Name("f_delta"), self.f_delta)]
        for function, (i, j) in zip(tilde, self._pairs, strict=True):
            if model.switches <= limits.COMPACT_SWITCHES:
                steps = model._piecewise(block_weights(model, i, j))
                equations.append((function(model.energy), steps))
        return Compact((*equations, *definitions))

    def _values(self) -> tuple[list[sp.Expr], tuple[Equation, ...]]:
        """The four triple integrals, D, and K, Q and T of L₁₁; and the definitions they need."""
        definitions: tuple[Equation, ...] = ()
        if self.model.switches <= _WRITTEN_SWITCHES:
            table = Moments(self.model)
            ring, blocks = table.ring, [table.weighted(*pair) for pair in self._pairs]
        else:
            names = [[Name(letter + own) for letter in "TQK"] for own in self._labels]
            ring = Ring(flat := [name for row in names for name in row])
            blocks = [list(map(ring.polynomial, row)) for row in names]
            if self.model.switches <= limits.COMPACT_SWITCHES:
                definitions = compact(self.model, list(map(str, flat))).equations
        found = by_integrals(*blocks)
        through = [found["D"] * blocks[0][power] - found[n] for n, power in DIRECT_POWER.items()]
        return list(map(ring.expression, [*through, found["D"], *blocks[0][::-1]])), definitions

    @property
    def _labels(self) -> thresholds.Labels:
        s11, s12, s21, s22 = (label("", i, j) for i, j in self._pairs)
        return s11, s12, s21, s22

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
