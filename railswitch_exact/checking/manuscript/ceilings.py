"""Proofs that rest on the enclosures of the supremum of x, and of 1/x."""

from __future__ import annotations

import sympy as sp

from ...growth.suprema import lower_end, may_be_enclosed, supremum
from ...model.queries import is_paper_model, paper_sequence
from ...model.realization import Realization
from ...model.sequences import is_symmetric, time_reversed
from ...reading.formulas import decimal
from .facts import Facts
from .logic import Truth, rule
from .statements import Statement


def by_ceilings(statement: Statement, model: Realization) -> str | None:
    """Why the statement holds at all gaps, if it does by these. Only those needed are computed."""
    if not is_paper_model(model) or 0 in model.gaps:
        return None
    own = paper_sequence(model, "an enclosure")
    sequences = {1: own, -1: time_reversed(own)}

    def follows(ceilings: dict[int, sp.Expr]) -> bool:
        return rule(statement, Facts(model, ceilings).by_theorems).truth is Truth.TRUE

    hoped = dict.fromkeys(sequences, 1 + sp.Rational(1, 10**9))
    if is_symmetric(own) or not follows(hoped):
        return None
    ways = [way for way in hoped if not follows({-way: hoped[-way]})] or [1]
    if not all(may_be_enclosed(sequences[way]) for way in ways):
        return None
    if not follows({way: decimal(str(lower_end(sequences[way]))) for way in ways}):
        return None
    # An upper end above 1 has been rounded up, so x stays strictly below it.
    uppers = {way: found.upper for way in ways if (found := supremum(sequences[way]))}
    if not follows({way: decimal(str(upper)) for way, upper in uppers.items()}):
        return None
    bounds = (f"{'x' if way > 0 else '1/x'} < {upper}" for way, upper in uppers.items())
    return f"it follows from the proved enclosure {' and '.join(bounds)}, for all gaps"
