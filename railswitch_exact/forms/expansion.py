"""The reduction over polynomials, and any formula in its results as a SymPy expression."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import cache, cached_property, reduce

import sympy as sp
from flint import fmpq_mpoly

from .. import limits
from ..algebra import elimination
from ..algebra.quantities import QUANTITIES, RATIOS, quantity
from ..model.queries import network
from ..model.realization import Realization
from ..typeset.notation import Name
from .blocks import Moments
from .compact import indexed
from .names import with_energies
from .quotients import Quotient
from .sizes import Metered, TooLargeError


@cache
def _formula(name: str) -> sp.Expr:
    return quantity(name, Name, lambda: sp.sqrt(1 + Name("y")))


def in_ratios(formula: sp.Expr) -> sp.Expr:
    """A formula in the quantities, as one in the RATIOS."""
    return formula.xreplace(
        {n: _formula(n.name) for n in formula.atoms(Name) if n.name in QUANTITIES}
    )


class Expansion:
    """What would take more than the bytes `allowed` is refused."""

    def __init__(
        self,
        model: Realization,
        allowed: float = limits.EXPANSION_BYTES,
        moments: Callable[[Realization, float], Moments] = Moments,
    ) -> None:
        self.network = network(model)
        probes = len(self.network.probes)
        if model.switches > limits.EXPANDED_SWITCHES.get(probes, 0):
            raise TooLargeError(
                f"with {probes} coupled probe(s), expanded forms are limited to "
                f"{limits.EXPANDED_SWITCHES.get(probes, 0)} switches; "
                "use the compact form, or evaluate"
            )
        self.moments = moments(model, allowed)
        self.ring = self.moments.ring

    def quantity(self, name: str) -> sp.Expr:
        """One of the QUANTITIES. The efficiencies keep y as a ratio within them."""
        formula = _formula(name)
        ratios = {part: self.named(part.name).expression() for part in formula.free_symbols}
        return self.ring.collector.builder.substituted(formula, ratios)

    def written(self, formula: sp.Expr) -> sp.Expr:
        """A formula in which each part that is a rational function has become one ratio."""
        model = self.moments.model
        if model.lowest != 0:  # The ring knows only the distances between the energies.
            formula = with_energies(formula, model)
        return self._written(in_ratios(formula))

    def named(self, name: str) -> Quotient:
        """One of the RATIOS, an entry of a block, or an energy."""
        if name in RATIOS:
            above, below = (list(map(self._factor, factors)) for factors in RATIOS[name])
            return Quotient(self.ring, above, below)
        if parts := indexed(name):
            return Quotient(self.ring, [self.moments.weighted(*parts[1:])["TQK".index(parts[0])]])
        kind, _, index = name.partition("_")
        low, high = (0, int(index)) if kind == "E" else (int(index), int(index) + 1)
        return Quotient(self.ring, [self.moments.offsets[high] - self.moments.offsets[low]])

    def response(self, probe: int) -> list[Quotient]:
        """R by rows, with X_probe = R X_source. Terminals count from 0."""
        one = self._metered(self.ring.one)
        above, below = elimination.probe_response(self.network, self._links, probe, one)
        return [Quotient(self.ring, [entry.polynomial], [below.polynomial]) for entry in above]

    def _written(self, formula: sp.Expr) -> sp.Expr:
        if not formula.has(Name):
            return formula
        if self._is_rational(formula):
            return self._quotient(formula).expression()
        if not (formula.is_Add or formula.is_Mul):
            return formula.func(*map(self._written, formula.args))
        rational, others = sp.sift(formula.args, self._is_rational, binary=True)
        total = formula.func(*map(self._written, (formula.func(*rational), *others)))
        decays, rest = sp.sift(sp.Mul.make_args(total), lambda f: f.func is sp.exp, binary=True)
        return sp.Mul(*rest, sp.exp(sum(f.exp for f in decays))) if len(decays) > 1 else total

    def _is_rational(self, formula: sp.Expr) -> bool:
        if formula.is_Pow and formula.exp.is_Integer:
            return self._is_rational(formula.base)
        if formula.is_Add or formula.is_Mul:
            return all(map(self._is_rational, formula.args))
        return isinstance(formula, Name) or formula.is_Rational or formula in self.ring.atoms

    def _quotient(self, formula: sp.Expr) -> Quotient:
        if formula.is_Pow and formula.exp.is_Integer:
            return self._quotient(formula.base) ** int(formula.exp)
        if formula.is_Add or formula.is_Mul:
            operation = operator.add if formula.is_Add else operator.mul
            return reduce(operation, map(self._quotient, formula.args))
        if isinstance(formula, Name):
            return self.named(formula.name)
        return Quotient(self.ring, [self.ring.polynomial(formula)])

    def _metered(self, polynomial: fmpq_mpoly) -> Metered:
        # From the second probe on, a step holds a few blocks of its largest polynomials at once.
        return Metered(polynomial, self.ring.allowed, 4 if len(self.network.probes) < 2 else 14)

    @cached_property
    def _links(self) -> elimination.Links[Metered]:
        windows = [[self._metered(m) for m in row] for row in self.moments.windows]
        return elimination.conductances(
            self.network, windows, lambda value: self._metered(self.ring.polynomial(value))
        )

    @cached_property
    def _reduction(self) -> elimination.Reduction[Metered]:
        return elimination.reduce(self.network, self._links, self._metered(self.ring.one))

    @cached_property
    def _full_det(self) -> Metered:
        factors = (Metered(part.polynomial, self.ring.allowed, 4) for part in self._reduction)
        return elimination.Reduction(*factors).full_det

    def _factor(self, name: str) -> fmpq_mpoly:
        return (self._full_det if name == "full_det" else getattr(self._reduction, name)).polynomial
