"""Blocks and the reduced Onsager matrix as SymPy expressions."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import cache, cached_property, lru_cache

import sympy as sp
from flint import fmpq_mpoly

from .. import limits
from ..algebra import elimination
from ..algebra.moments import tails, window_integrals
from ..algebra.quantities import MAIN, QUANTITIES, RATIOS, Quantities, quantity, unknown_quantity
from ..errors import InputError
from ..kinds import Number
from ..model.queries import block_weights, network
from ..model.realization import Realization
from ..typeset.printer import Name
from ..typeset.rendering import Rendered
from . import occupation
from .compact import Compact, compact, indexed, label
from .polynomials import Ring
from .sizes import Metered, TooLargeError
from .special import careful

_RESPONSE = re.compile(r"X_?(\d\d?)")


class Moments:
    """The moments (m₀, m₁, m₂) of each window of a model, as polynomials."""

    def __init__(self, model: Realization, allowed: float = limits.EXPANSION_BYTES) -> None:
        if model.switches > limits.COMPACT_SWITCHES:
            raise TooLargeError(
                f"closed forms are limited to {limits.COMPACT_SWITCHES} switches; use evaluate"
            )
        edges = [sp.S.Zero, *model.thresholds]
        offsets = edges if model.mu == 0 else [edge - model.mu for edge in edges]
        rows = [(u, *occupation.integrals(model.statistics, u)) for u in offsets]
        entries = [value for window in model.windows for _, _, value in window.flows]
        self.ring = Ring([*entries, *(part for row in rows for part in row)], offsets, allowed)
        self.windows = window_integrals([tails(*map(self.ring.polynomial, row)) for row in rows])
        self.model = model

    def weighted(self, i: int, j: int) -> list[fmpq_mpoly]:
        """(T, Q, K) of the block L_ij."""
        weights = block_weights(self.model, i, j)
        pairs = [(self.ring.polynomial(w), m) for w, m in zip(weights, self.windows, strict=True)]
        return [sum(weight * moments[k] for weight, moments in pairs) for k in range(3)]


moments = lru_cache(maxsize=8)(Moments)


def finished(model: Realization, expr: sp.Expr) -> sp.Expr:
    """A formula or a matrix as it is handed out: a Fermi one has sums that keep their digits."""
    return careful(expr) if model.statistics == "fermi" else expr


def block(model: Realization, i: int, j: int) -> sp.ImmutableMatrix:
    table = moments(model)
    t, q, k = (finished(model, table.ring.expression(entry)) for entry in table.weighted(i, j))
    return sp.ImmutableMatrix([[k, q], [q, t]])


@cache
def _formula(name: str) -> sp.Expr:
    return quantity(name, sp.Symbol, lambda: sp.sqrt(1 + sp.Symbol("y")))


class Reduced(Quantities[sp.Expr, sp.ImmutableMatrix], Rendered):
    """L_red = L₁₁ − L₁₂ L₂₂⁻¹ L₂₁ and what follows from it. What is undefined is `sympy.nan`.

    >>> Realization((1, 6)).reduced().y
    (E_1 + 1)**2
    """

    _allowed = limits.EXPANSION_BYTES
    _square = staticmethod(sp.ImmutableMatrix)

    def __init__(self, model: Realization) -> None:
        self.model = model
        self._network = network(model)

    def probe_response(self, probe: int | None = None) -> sp.ImmutableMatrix:
        """The matrix R with X_probe = R X_source: −L₂₂⁻¹ L₂₁. NaN for an uncoupled probe."""
        index = self._probe(probe)
        if index in self._network.uncoupled:
            return sp.ImmutableMatrix(2, 2, [sp.nan] * 4)
        one = self._metered(self._ring.one)
        above, below = elimination.probe_response(self._network, self._links, index, one)
        entries = [self._ring.ratio([entry.polynomial], [below.polynomial]) for entry in above]
        return finished(self.model, sp.ImmutableMatrix(2, 2, entries))

    def compact(self, *names: str) -> Compact:
        """The named quantities (by default l_ij, x, y and η_max) as a short list of definitions."""
        return compact(self.model, [self._canonical(name) for name in names or MAIN])

    def listing(self, *names: str) -> Compact:
        """The named quantities, each expanded on a line of its own."""
        wanted = [self._canonical(name) for name in names or MAIN]
        # The value of X2 is the matrix R2 that gives it from X1.
        return Compact(tuple((Name(n.replace("X", "R")), self.expanded(n)) for n in wanted))

    def expanded(self, name: str) -> sp.Expr | sp.ImmutableMatrix:
        """A quantity by name, in the model's symbols alone: x, L_red, X2, K12, tau12 and so on."""
        name = self._canonical(name)
        if parts := indexed(name):
            letter, i, j = parts
            if letter == "tau":
                return self.model.tau(i, j)
            matrix = self.model.block(i, j)
            return matrix if letter == "L" else matrix[{"K": 0, "Q": 1, "T": 3}[letter]]
        if name[0] == "X":
            return self.probe_response(int(name[1:]))
        if name in ("psi", "onsager"):
            return getattr(self.model, name)()
        return getattr(self, name)

    def subs(
        self, values: Mapping[str | sp.Symbol, Number] | None = None, /, **named: Number
    ) -> Reduced:
        """Substitute for the model's symbols by name."""
        return Reduced(self.model.subs(values, **named))

    def _canonical(self, name: str) -> str:
        """The standard spelling of a quantity's name."""
        if parts := indexed(name):
            for terminal in parts[1:]:
                self.model.terminal_index(terminal)
            return label(*parts)
        if match := _RESPONSE.fullmatch(name):
            return f"X{self._probe(int(match[1])) + 1}"
        known = (*QUANTITIES, "L_red", "onsager", "psi")
        if name not in (*known, "matrix"):
            raise unknown_quantity(name, (*known, "X2", "L12", "K12", "Q12", "T12", "tau12"))
        return "L_red" if name == "matrix" else name

    def _probe(self, probe: int | None) -> int:
        probes: Sequence[int] = self.model.probes
        if probe is None and len(probes) == 1:
            return probes[0] - 1
        if probe is None or probe not in probes:
            raise InputError(f"name a probe; this model has {list(probes) or 'none'}")
        return probe - 1

    @cached_property
    def _moments(self) -> Moments:
        probes = len(self._network.probes)
        if self.model.switches > limits.EXPANDED_SWITCHES.get(probes, 0):
            raise TooLargeError(
                f"with {probes} coupled probe(s), expanded forms are limited to "
                f"{limits.EXPANDED_SWITCHES.get(probes, 0)} switches; "
                "use the compact form, or evaluate"
            )
        return Moments(self.model, self._allowed)

    @property
    def _ring(self) -> Ring:
        return self._moments.ring

    def _metered(self, polynomial: fmpq_mpoly) -> Metered:
        # From the second probe on, a step holds a few blocks of its largest polynomials at once.
        return Metered(polynomial, self._allowed, 4 if len(self._network.probes) < 2 else 14)

    @cached_property
    def _links(self) -> elimination.Links[Metered]:
        windows = [[self._metered(m) for m in row] for row in self._moments.windows]
        return elimination.conductances(
            self._network, windows, lambda value: self._metered(self._ring.polynomial(value))
        )

    @cached_property
    def _reduction(self) -> elimination.Reduction[Metered]:
        return elimination.reduce(self._network, self._links, self._metered(self._ring.one))

    @cached_property
    def _full_det(self) -> Metered:
        factors = (Metered(factor.polynomial, self._allowed, 4) for factor in self._reduction)
        return elimination.Reduction(*factors).full_det

    def _factor(self, name: str) -> fmpq_mpoly:
        return (self._full_det if name == "full_det" else getattr(self._reduction, name)).polynomial

    def _quantity(self, name: str) -> sp.Expr:
        formula = _formula(name)
        ratios = {s: self._ratio(s.name) for s in formula.free_symbols}
        return finished(self.model, self._ring.substituted(formula, ratios))

    def _ratio(self, name: str) -> sp.Expr:
        above, below = (list(map(self._factor, factors)) for factors in RATIOS[name])
        return self._ring.ratio(above, below)

    def _chosen(self, quantities: Sequence[str], expanded: bool) -> Rendered:
        return self.listing(*quantities) if expanded else self.compact(*quantities)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Reduced) and self.model == other.model

    def __hash__(self) -> int:
        return hash(self.model)

    def __reduce__(self) -> tuple[object, ...]:
        return Reduced, (self.model,)

    def __repr__(self) -> str:
        return f"{self.model!r}.reduced()"

    def __str__(self) -> str:
        return str(self.compact())


class _Modest(Reduced):
    _allowed = limits.SIDE_EXPANSION_BYTES


@lru_cache(maxsize=32)
def if_small(model: Realization, name: str) -> sp.Expr | None:
    """An expanded quantity for an exact argument on the side; None unless it comes quickly."""
    try:
        return _Modest(model).expanded(name)
    except TooLargeError:
        return None
