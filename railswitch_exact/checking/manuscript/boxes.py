"""The values of a statement's names on a whole box of gaps."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from itertools import pairwise

import sympy as sp
from flint import arb

from ...algebra import elimination
from ...algebra.quantities import QUANTITIES, RATIOS, quantity, ratio_of
from ...algebra.windows import ENERGY
from ...balls import to_ball
from ...forms import compact
from ...forms.names import with_energies
from ...forms.signs import Signs, of_ball
from ...model.queries import block_entry, network
from ...model.realization import Realization
from ...numeric.windowed import moments_of
from ...typeset.notation import Name
from .taylor import Space, Taylor, expanded


class Box:
    """`centre` and `radii` are those of the model's symbols, in which its thresholds are linear.

    It raises `ArithmeticError` if the box is too large to show that the names have values.
    """

    def __init__(
        self,
        model: Realization,
        names: set[Name],
        centre: Mapping[sp.Symbol, sp.Rational],
        radii: Mapping[sp.Symbol, sp.Rational],
    ) -> None:
        self.model, self.space = model, Space.of(len(centre))
        with self.space.arithmetic():
            self.values = {
                symbol: self.space.variable(k, to_ball(middle), to_ball(radii[symbol]))
                for k, (symbol, middle) in enumerate(centre.items())
            }
            self._fill(names)
            self.balls = {name: self.values[name].ball for name in names}

    def signs(self, expr: sp.Expr) -> Signs:
        """Those that it can have in the box, where it has a value."""
        with self.space.arithmetic():
            found = of_ball(to_ball(expr, self.balls, real=True))
            with suppress(ArithmeticError):
                found = found if len(found) == 1 else of_ball(self._of(expr).ball)
        return found

    def signs_at_centre(self, expr: sp.Expr) -> Signs:
        with self.space.arithmetic():
            values = {name: self.values[name].centre[0] for name in self.balls}
            return of_ball(to_ball(expr, values, real=True))

    def _of(self, expr: sp.Expr) -> Taylor:
        return expanded(expr, self.values, self.space)

    def _fill(self, names: set[Name]) -> None:
        results = {name for name in names if name.name in QUANTITIES}
        entries = {name: parts for name in names if (parts := compact.indexed(name.name))}
        for name in names - results - entries.keys():
            self.values[name] = self._of(with_energies(name, self.model))
        moments = self._moments() if results or entries else []
        for name, entry in entries.items():
            self.values[name] = block_entry(self.model, entry, moments, self._of)
        if not results:
            return
        net = network(self.model)
        links = elimination.conductances(net, moments, self._of)
        reduction = elimination.reduce(net, links, self._of(sp.S.One))
        self.values |= {Name(key): v.tight() for key, v in reduction._asdict().items()}

        def ratio(key: str) -> sp.Expr:
            if any("full_det" in side for side in RATIOS[key]):
                self.values[Name("full_det")] = reduction.full_det
            return ratio_of(key, Name)

        for name in results:
            formula = quantity(name.name, ratio, lambda: sp.sqrt(ratio("one_plus_y")))
            self.values[name] = self._of(formula)

    def _moments(self) -> list[list[Taylor]]:
        """Those at the centre, with what each layer gains as the edges of its window move."""
        model = self.model
        edges = list(map(self._of, model.thresholds))
        start = arb(0) if model.lowest.is_infinite else to_ball(model.lowest)
        gaps = [b - a for a, b in pairwise([start, *(edge.centre[0] for edge in edges)])]
        rows = [list(map(self.space.constant, row)) for row in moments_of(model, gaps)]
        layers = [*((k, sp.S.One) for k in range(len(edges) + 1)), *model._layers.shapes]
        touching = defaultdict[tuple[int, sp.Expr], list[tuple[list[Taylor], bool]]](list)
        for row, (place, shape) in zip(rows, layers, strict=True):
            touching[place, shape].append((row, True))
            touching[place - 1, shape].append((row, False))
        for (k, shape), own in touching.items():
            if 0 <= k < len(edges) and not model.thresholds[k].is_number:
                gains = edges[k].integrals(partial(self._integrands, shape))
                for row, is_top in own:
                    row[:] = [m + (g if is_top else -g) for m, g in zip(row, gains, strict=True)]
        return [[moment.tight() for moment in row] for row in rows]

    def _integrands(self, shape: sp.Expr, energy: Taylor) -> list[Taylor]:
        u = energy - energy.space.constant(to_ball(self.model.mu))
        weight = expanded(sp.exp(-ENERGY), {ENERGY: u}, u.space)
        if self.model.statistics == "fermi":
            weight *= expanded((1 + ENERGY) ** -2, {ENERGY: weight}, u.space)
        first = weight * expanded(shape, {ENERGY: energy}, u.space)
        return [first, first * u, first * u * u]
