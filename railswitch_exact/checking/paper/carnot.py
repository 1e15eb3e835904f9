"""The paper's statements on how near the efficiency can come to Carnot's."""

from __future__ import annotations

import sympy as sp

from ...algebra import efficiency
from ...algebra.windows import PAPER
from ...forms.identities import is_identically_zero
from ...model.realization import Realization
from ...model.sequences import spelt
from ...numeric.evaluation import evaluate
from .. import theorems
from ..verdicts import PROVED
from . import routes
from .evidence import Evidence, formula

_CREDIT = (
    "The bound is due to Brandner, Saito and Seifert (Phys. Rev. Lett. 110, 070603) and, for N "
    "terminals, to Brandner and Seifert (arXiv:1308.2179)."
)
_x = sp.Symbol("x")


def _bound(e: Evidence) -> sp.Expr:
    tangent = sp.tan(sp.pi / 3)
    e.check(
        all(theorems.is_in_sector(window.matrix, tangent) for window in PAPER),
        "A + Aᵀ + i√3(A − Aᵀ), with A = 1 − P, is positive semidefinite for all six P",
    )
    bound = theorems.y_bound(tangent)
    e.remark(
        f"Integrating over energy and eliminating the probe keep this, so y ≤ {bound} for every n."
    )
    return bound


def _efficiency(e: Evidence, x: sp.Expr, y: sp.Expr) -> sp.Expr:
    return formula(e.paper["efficiency-formula"]["eta_max"], {"x": x, "y": sp.factor(1 + y) - 1})


def carnot_boundary(e: Evidence) -> tuple[str, str]:
    h = formula(e.printed["h"])
    share = sp.cancel(_bound(e) / h)
    e.check(share.is_number and 0 < share <= 1, f"that is {share} of h(x)")
    above = 1 + sp.Symbol("delta", positive=True)
    e.check(
        is_identically_zero(_efficiency(e, above, h.subs(_x, above)) - 1),
        "η_max = η_C on y = h(x), for x > 1",
    )
    x, y = sp.Integer(3), share * h.subs(_x, 3)
    e.check(
        routes.agree(efficiency.carnot_boundary(x), h.subs(_x, x))
        and routes.agree(efficiency.efficiency_bound(x, share), _efficiency(e, x, y))
        and routes.agree(efficiency.efficiency_at_max_power_bound(x, share), x * y / (4 + 2 * y)),
        "the bounds that optimize reports are these",
    )
    e.remark(_CREDIT)
    return PROVED, f"even y ≤ {share} of h(x), for every n"


def _more_terminals(e: Evidence) -> None:
    e.check(
        theorems.pins_form_a_polygon() and theorems.polygon_is_on_the_bound(),
        "for every N ≥ 3 and x > 1, pinned probes and one cycle take y to cos²(π/N)·h(x), "
        "so the best η_max/η_C is at least cos²(π/N), at vanishing power",
    )
    for size in (5, 12):
        point = evaluate(Realization.near_bound(100, size, "1e-40"), 6)
        y = sp.cos(sp.pi / size) ** 2 * efficiency.carnot_boundary(sp.Integer(100))
        e.check(
            routes.agree(point.x, 100) and routes.agree(point.y, y),
            f"with {size} terminals and the width 1e-40: x = {point.x}, y = {point.y} "
            f"and η_max/η_C = {point.eta_max}",
        )


def open_problem(e: Evidence) -> tuple[str, str]:
    bound, witness = _bound(e), tuple(e.printed["witness"])
    x, y = theorems.narrow_limit(witness)
    a, b = sp.symbols("a b")
    e.check(
        is_identically_zero(x - 1 - b / a) and is_identically_zero(y - bound.subs(_x, x)),
        f"{spelt(witness)} with the gaps (ε², a, ε, b, ε) tends to x = 1 + b/a, "
        "with y on the bound, as ε → 0",
    )
    positive = sp.Symbol("x", positive=True)
    limit = sp.limit(_efficiency(e, positive, bound.subs(_x, positive)), positive, sp.oo)
    e.check(limit < 1, f"η_max rises with y, and on the bound η_max/η_C → {limit} as x → ∞")
    point = evaluate(Realization(witness, gaps=("1e-200", 1, "1e-100", 99, "1e-100")), 6)
    e.check(
        routes.agree(point.x, 100)
        and routes.agree(point.y, bound.subs(_x, 100))
        and routes.agree(point.eta_max, _efficiency(e, sp.Integer(100), bound.subs(_x, 100))),
        f"at ε = 1e-100, a = 1, b = 99: x = {point.x}, y = {point.y} "
        f"and η_max/η_C = {point.eta_max}",
    )
    epsilon = sp.Symbol("epsilon", positive=True)
    narrow = Realization(witness, gaps=(epsilon**2, 1, epsilon, 99, epsilon)).reduced()
    e.check(
        routes.agree(point.max_power, narrow.limit("max_power/epsilon^2", epsilon) / 10**200),
        "the largest power falls like ε², and evaluate agrees on its coefficient",
    )
    fewest = tuple(e.printed["fewest"])
    x, y = theorems.wide_limit(fewest)
    e.check(
        sp.cancel(x - 1 - theorems.c) == sp.cancel(y - bound.subs(_x, x)) == 0,
        f"so does {spelt(fewest)}, with four switches, as two of its gaps grow",
    )
    _more_terminals(e)
    e.remark(_CREDIT)
    e.remark("Balachandran, Benenti and Casati (arXiv:1301.1570) approach it with narrow windows.")
    return PROVED, (
        f"no with three terminals, where the best η_max/η_C tends to {limit}; yes with many"
    )
