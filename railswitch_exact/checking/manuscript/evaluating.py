"""The values of a statement's names."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeVar

import sympy as sp
from flint import arb

from ... import budget
from ...algebra import elimination
from ...algebra.quantities import QUANTITIES
from ...balls import to_ball
from ...forms import compact
from ...model.queries import block_weights, network
from ...model.realization import Realization
from ...numeric.evaluation import ball_quantity, factors_of
from ...numeric.windowed import ball_edges, moments_of
from ...typeset.notation import Name

Energy = TypeVar("Energy", arb, sp.Expr)
Balls = dict[sp.Expr, arb]


def energy(name: str, gaps: Sequence[Energy], lowest: Energy | int = 0) -> Energy | None:
    """The gap or threshold that has this name, if it is one."""
    kind, _, index = name.partition("_")
    if kind not in ("E", "DeltaE"):
        return None
    if kind == "DeltaE":
        return gaps[int(index)]
    below = gaps[: int(index)]
    return sum(below, lowest) if isinstance(below[0], arb) else sp.Add(lowest, *below)


def aliases(model: Realization) -> dict[sp.Symbol, str]:
    """The model's own symbols, where they are its gaps or thresholds under other names."""
    found = {gap: f"DeltaE_{k}" for k, gap in enumerate(model.gaps) if gap.is_Symbol}
    if len(found) < model.switches:
        found |= {edge: f"E_{k}" for k, edge in enumerate(model.thresholds, 1) if edge.is_Symbol}
    return found


class Evaluator:
    """The names in some expressions as balls, at the current precision."""

    def __init__(self, model: Realization, expressions: Iterable[sp.Expr]) -> None:
        self.model, self.net = model, network(model)
        symbols = set[sp.Symbol]().union(*(expr.free_symbols for expr in expressions))
        names = {symbol for symbol in symbols if isinstance(symbol, Name)}
        self.results = [name for name in names if name.name in QUANTITIES]
        self.entries = {
            name: ("TQK".index(parts[0]), block_weights(model, *parts[1:]))
            for name in names
            if (parts := compact.indexed(name.name))
        }
        self.energies = {name: name.name for name in names - {*self.results, *self.entries}}
        self.energies |= {symbol: aliases(model)[symbol] for symbol in symbols - names}

    def __call__(self, gaps: Sequence[arb]) -> Balls:
        budget.tick()
        lowest = ball_edges(self.model, [])[0] or 0
        values = {symbol: energy(name, gaps, lowest) for symbol, name in self.energies.items()}
        if not self.results and not self.entries:
            return values
        moments = moments_of(self.model, gaps)
        if self.results:
            links = elimination.conductances(self.net, moments, to_ball)
            factors = factors_of(elimination.reduce(self.net, links, arb(1)))
            values |= {name: ball_quantity(name.name, factors) for name in self.results}
        for name, (power, weights) in self.entries.items():
            terms = zip(map(to_ball, weights), moments, strict=True)
            values[name] = sum((weight * row[power] for weight, row in terms), arb(0))
        return values
