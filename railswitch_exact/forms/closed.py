"""The reduced Onsager matrix as users get it: every way to a SymPy expression."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache

import sympy as sp

from .. import limits
from ..algebra.quantities import MAIN, QUANTITIES, Quantities, unknown_quantity
from ..errors import InputError
from ..kinds import Number
from ..model.queries import network, solved_probes
from ..model.realization import Realization
from ..typeset.notation import Name
from ..typeset.notebook import fitted
from ..typeset.rendering import Rendered
from .blocks import finished
from .compact import Compact, Equation, compact, indexed, label
from .expansion import Expansion
from .names import meaning, read_formula
from .nodes import Builder
from .series.approach import Approach
from .sizes import TooLargeError
from .stability import stable
from .thresholds import SKEW

_RESPONSE = re.compile(r"X_?(\d\d?)")


class Reduced(Quantities[sp.Expr, sp.ImmutableMatrix], Rendered):
    """L_red = L₁₁ − L₁₂ L₂₂⁻¹ L₂₁ and what follows from it. What is undefined is `sympy.nan`.

    >>> Realization((1, 6)).reduced().y
    (E_1 + 1)**2
    """

    _allowed = limits.EXPANSION_BYTES

    def __init__(self, model: Realization) -> None:
        self.model = model
        self._network = network(model)

    def probe_response(self, probe: int | None = None) -> sp.ImmutableMatrix:
        """The matrix R with X_probe = R X_source: −L₂₂⁻¹ L₂₁. NaN for an uncoupled probe."""
        index = self._probe(probe)
        if index in self._network.uncoupled:
            return sp.ImmutableMatrix(2, 2, [sp.nan] * 4)
        entries = [entry.expression() for entry in self._expansion.response(index)]
        return fitted(finished(self.model, sp.ImmutableMatrix(2, 2, entries)))

    def compact(self, *names: str) -> Compact:
        """The named quantities (by default l_ij, x, y and η_max) as a short list of definitions.

        A formula in the quantities has no definitions of its own, so it is expanded.
        """
        known = [self._canonical(name) for name in names or MAIN]
        typed = [name for name, plain in zip(names, known, strict=False) if plain is None]
        definitions = compact(self.model, list(filter(None, known))).equations
        return Compact((*map(self._equation, typed), *self._remarks(names), *definitions))

    def listing(self, *names: str) -> Compact:
        """The named quantities or formulas, each expanded on a line of its own."""
        return Compact((*map(self._equation, names or MAIN), *self._remarks(names)))

    def expanded(self, name: str | sp.Expr) -> sp.Expr | sp.ImmutableMatrix:
        """A quantity, or any formula in the quantities, in the model's symbols alone.

        It also takes the names of matrices and functions: L_red, X2, L12, tau12 and so on.

        >>> Realization((2, 3, 4)).reduced().expanded("l21 - l12")
        E_1*E_2*(-E_1 + E_2)*exp(-E_1 - E_2)
        """
        if (known := self._canonical(name)) is None:
            written = self._expansion.written(read_formula(name, self.model))
            return fitted(finished(self.model, written))
        if parts := indexed(known):
            letter, i, j = parts
            if letter == "tau":
                return self.model.tau(i, j)
            matrix = self.model.block(i, j)
            return matrix if letter == "L" else matrix[{"K": 0, "Q": 1, "T": 3}[letter]]
        if known[0] == "X":
            return self.probe_response(int(known[1:]))
        return getattr(self.model, known)() if known in ("psi", "onsager") else getattr(self, known)

    def limit(self, formula: str | sp.Expr, symbol: str | sp.Symbol, point: Number = 0) -> sp.Expr:
        """The exact limit of a formula as one of the model's symbols tends to a point from above.

        >>> Realization((2, 3, 4), gaps=sp.symbols("a b")).reduced().limit("x", "b", sp.oo)
        1
        """
        return fitted(Approach(self.model, symbol, point).limit(formula))

    def series(
        self, formula: str | sp.Expr, symbol: str | sp.Symbol, point: Number = 0, order: int = 3
    ) -> sp.Expr:
        """The terms below (symbol − point)^order, and an `Order`; at infinity, in 1/symbol.

        If an exponential leads, the series is that exponential times such terms.

        >>> Realization((1, 6)).reduced().series("l12", "E_1", 0, 3)
        1 - E_1**2/2 + O(E_1**3)
        """
        return fitted(Approach(self.model, symbol, point).series(formula, order))

    def stable(self, formula: str | sp.Expr) -> sp.Expr:
        """The same function of the gaps, written so that doubles keep its digits.

        >>> Realization((6, 1)).reduced().stable("l12")
        lowergamma(2.0, DeltaE_0)
        """
        return fitted(stable(self.model, formula))

    def subs(
        self, values: Mapping[str | sp.Symbol, Number] | None = None, /, **named: Number
    ) -> Reduced:
        """Substitute for the model's symbols by name."""
        return Reduced(self.model.subs(values, **named))

    def _canonical(self, name: str | sp.Expr) -> str | None:
        """The standard spelling of a quantity's name. None for a formula."""
        if not isinstance(name, str) or not (name := name.strip()).isidentifier():
            return None
        if parts := indexed(name):
            for terminal in parts[1:]:
                self.model.terminal_index(terminal)
            return label(*parts)
        if match := _RESPONSE.fullmatch(name):
            return f"X{self._probe(int(match[1])) + 1}"
        known = (*QUANTITIES, "L_red", "onsager", "psi")
        if name in (*known, "matrix"):
            return "L_red" if name == "matrix" else name
        if meaning(name, self.model) is None:
            raise unknown_quantity(name, (*known, "X2", "L12", "K12", "Q12", "T12", "tau12"))
        return None

    def _equation(self, name: str) -> Equation:
        if (known := self._canonical(name)) is None:
            return read_formula(name, self.model), self.expanded(name)
        value = self.expanded("x - 1" if known == "x" else known)
        if known == "x":
            value = Builder(raw=not value.is_number).add([sp.S.One, value])
        return Name(known.replace("X", "R")), value  # R2 is the matrix that gives X2 from X1.

    def _remarks(self, names: Sequence[str]) -> list[Equation]:
        """Where no quantity was asked for: D(l21 − l12), if it is a single product."""
        model = self.model
        if names or model.statistics != "boltzmann" or len(model.probes) != 1 or model.switches > 6:
            return []
        skew = if_small(model, SKEW)
        is_product = skew is not None and len(skew.atoms(sp.exp)) == 1 and not skew.is_Add
        return [(read_formula(SKEW, model), skew)] * is_product

    def _probe(self, probe: int | None) -> int:
        probes: Sequence[int] = solved_probes(self.model)
        if probe is None and len(probes) == 1:
            return probes[0] - 1
        if probe is None or probe not in probes:
            raise InputError(f"name a probe; this model has {list(probes) or 'none'}")
        return probe - 1

    @cached_property
    def _expansion(self) -> Expansion:
        return Expansion(self.model, self._allowed)

    def _quantity(self, name: str) -> sp.Expr:
        return fitted(finished(self.model, self._expansion.quantity(name)))

    def _square(self, rows: list[list[sp.Expr]]) -> sp.ImmutableMatrix:
        return fitted(sp.ImmutableMatrix(rows))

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
