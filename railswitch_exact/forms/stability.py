"""Closed forms that keep their digits in doubles.

Each window's moments are taken about its own lower edge: γ_k = ∫₀^g λ^k e^{−λ} dλ, which is
`lowergamma(k + 1, g)`. With these as variables, the dangerous cancellations are done exactly.
"""

from __future__ import annotations

import sympy as sp

from ..algebra.moments import shifted
from ..algebra.quantities import QUANTITIES
from ..errors import InputError
from ..model.queries import require_steps
from ..model.realization import Realization
from .blocks import Moments
from .collecting import Collector
from .expansion import Expansion
from .names import read_formula
from .polynomials import Ring


class _LocalMoments(Moments):
    def __init__(self, model: Realization, allowed: float) -> None:
        offsets = [edge - model.mu for edge in model._edges[:-1]]
        # SymPy would write out a whole order in exponentials, which cancel. A Float it leaves be.
        local = [[sp.lowergamma(sp.Float(k), gap) for k in (1, 2, 3)] for gap in model.gaps]
        rows = [
            (u, sp.exp(-u), *moments)
            for u, moments in zip(offsets, [*local, sp.S([1, 1, 2])], strict=True)
        ]
        entries = [value for layer in model._layers.matrices for _, _, value in layer.flows]
        self.ring = Ring([*entries, *(part for row in rows for part in row)], offsets, allowed)
        energies = [u for u in offsets if not u.is_Rational]
        self.ring.collector = Collector(self.ring.atoms, energies, allowed, differences=True)
        self.windows = [shifted(*map(self.ring.polynomial, row)) for row in rows]
        self.model, self.offsets = model, list(map(self.ring.polynomial, offsets))


def stable(model: Realization, formula: str | sp.Expr) -> sp.Expr:
    """In the model's own gaps, or in DeltaE_0, DeltaE_1, ... if its thresholds are symbols."""
    require_steps(model, "stable forms exist")
    if model.statistics != "boltzmann":
        raise InputError(
            "stable forms exist only for Boltzmann statistics; "
            "a Fermi formula keeps its digits under lambdify with mpmath"
        )
    if all(edge.is_Symbol for edge in model.thresholds) and "gaps" not in model.options():
        model = model.in_gaps()
    # The gaps are put in last, so that no number among them is ever subtracted from a sum.
    free = [
        gap if gap == 0 or (gap.is_Symbol and model.gaps.count(gap) == 1) else sp.Dummy()
        for gap in model.gaps
    ]
    general = Expansion(model.replace(gaps=free), moments=_LocalMoments)
    given = read_formula(formula, model)
    # Multiplied out, the efficiencies would underflow.
    value = general.quantity(str(given)) if str(given) in QUANTITIES else general.written(given)
    return _bracketed(value).xreplace(
        {a: b for a, b in zip(free, model.gaps, strict=True) if a is not b}
    )


def _bracketed(expr: sp.Expr) -> sp.Expr:
    """`lambdify` writes γ(3, g) as 2·gammainc(3, g), with no brackets even under a power.

    So wherever it has one, or would get one as a factor of the whole, it becomes an equal sum.
    """
    rule = {}
    for power in (*expr.atoms(sp.Pow), *sp.Mul.make_args(expr)):
        base, exponent = power.as_base_exp()
        if isinstance(base, sp.lowergamma) and base.args[0] > 2:
            gap = base.args[1]
            total = sp.lowergamma(sp.Float(4), gap) / 3 + gap**3 * sp.exp(-gap) / 3
            rule[power] = total**exponent
    return expr.xreplace(rule)
