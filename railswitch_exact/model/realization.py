"""The realization: windows of energy, each with its own wiring."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, NoReturn, Unpack, cast

import sympy as sp

from .. import limits
from ..algebra.layers import Layers, layered
from ..algebra.quantities import Quantities
from ..algebra.windows import ENERGY, Label, Window
from ..errors import InputError, located, unknown
from ..kinds import Channels, Given, Number, Numbers, Options, Setting
from ..reading.values import exact, listed, lowest_energy, real
from ..typeset.breaking import Row
from ..typeset.rendering import Rendered
from . import describing, polygon
from .energies import check_order, gap_symbols, read_energies
from .matrices import substituted
from .roles import PROBE_KINDS, read_choice, read_roles
from .sequences import WindowLike, Windows, read_windows
from .shapes import check_window
from .transmissions import Transmissions, pieces, piecewise, read_transmissions

if TYPE_CHECKING:
    from ..forms.closed import Reduced
    from ..forms.integrals import Integrals
    from ..forms.nonlinear import SecondOrder

STATISTICS = ("boltzmann", "fermi")


class Arguments(Options, total=False):
    sequence: Windows


class Realization(Rendered):
    """A sequence of n + 1 windows and the n energies at which the junction switches between them.

    A window is one of the paper's indices 1 to 6, cycles such as "(1 2)(3 4)", a SymPy
    `Permutation`, a doubly stochastic matrix or a unitary S-matrix. Give `thresholds` (E_1, E_2,
    ...) or `gaps` (ΔE_0 = E_1, ΔE_k = E_{k+1} − E_k) as numbers, symbols or a mix, or neither for
    symbolic thresholds. Terminals count from 1. By default the first is the source, the last the
    reference and the rest are probes; a terminal with no role is held at the reference's bath.

    Energies start at `lowest`, which may be −∞ with Fermi statistics. `channels` says how many rows
    of each S-matrix belong to each lead. A probe is "thermal", "voltage" or "dephasing".

    >>> model = Realization("2,3,4", gaps=(0.1, "1/3"))
    >>> model.thresholds
    (1/10, 13/30)
    >>> model.time_reversed().sequence
    (2, 3, 5)
    """

    energy = ENERGY

    windows: tuple[Window, ...]
    source: int
    reference: int
    probes: tuple[int, ...]
    statistics: str
    mu: sp.Expr
    lowest: sp.Expr
    probe_kind: str

    def __init__(
        self,
        sequence: Windows,
        thresholds: Numbers | None = None,
        *,
        gaps: Numbers | None = None,
        terminals: int | None = None,
        source: int = 1,
        reference: int | None = None,
        probes: Sequence[int] | None = None,
        statistics: str = "boltzmann",
        mu: Number = 0,
        lowest: Number = 0,
        probe_kind: str = "thermal",
        channels: Channels | None = None,
    ) -> None:
        windows = read_windows(sequence, terminals, channels)
        start = sp.S.Zero if type(lowest) is int and lowest == 0 else lowest_energy(lowest)
        self.__dict__.update(
            read_energies(len(windows) - 1, thresholds, gaps, start),
            **read_roles(windows[0].size, source, reference, probes),
            windows=windows,
            statistics=read_choice("statistics", statistics, STATISTICS),
            probe_kind=read_choice("kind of probe", probe_kind, PROBE_KINDS),
            mu=real("mu", mu),
            lowest=start,
        )
        if start is sp.S.NegativeInfinity and self.statistics != "fermi":
            raise InputError('with no lowest energy the currents need statistics="fermi"')
        for place, window in enumerate(windows):
            if window.varies:
                with located(f"window {place + 1}"):
                    if ENERGY.name in self.symbols:
                        raise InputError("E is the energy, so it cannot be a threshold or μ too")
                    check_window(window, *self._edges[place : place + 2])

    @classmethod
    def from_transmissions(
        cls,
        transmissions: Transmissions,
        thresholds: Numbers | None = None,
        **options: Unpack[Given],
    ) -> Realization:
        """A model from T for two terminals, or from matrices T(i←j) whose diagonal is ignored.

        They count channels, so they may exceed 1, and may be formulas in E. Give one for each
        window, or one `Piecewise` for them all.

        >>> Realization.from_transmissions([0, "E/2", 1], (1, 2)).tau(2, 1)
        Piecewise((0, E < 1), (E/2, E < 2), (1, True))
        """
        items, edges = pieces(transmissions, lowest_energy(options.get("lowest", 0)))
        if edges and (thresholds is not None or options.get("gaps") is not None):
            raise InputError("a Piecewise has its own thresholds")
        windows = read_transmissions(items, options.pop("channels", None))
        return cls(windows, edges or thresholds, **options)

    @classmethod
    def from_samples(
        cls, energies: Numbers, matrices: Iterable[WindowLike], **options: Unpack[Setting]
    ) -> Realization:
        """τ(E) or S(E) sampled on a grid. Each sample holds up to halfway to its neighbours.

        The first holds down to the lowest energy and the last up to infinity. For data with an
        estimate of the grid's error, use `Junction`.
        """
        grid = [real("an energy", value) for value in listed("energies", energies)]
        samples = listed("matrices", matrices)
        if len(grid) != len(samples):
            raise InputError(f"there are {len(grid)} energies but {len(samples)} matrices")
        check_order(grid, "energy", lowest_energy(options.get("lowest", 0)))
        return cls(cast(Windows, samples), [(a + b) / 2 for a, b in pairwise(grid)], **options)

    @classmethod
    def near_bound(cls, x: Number, terminals: int = 3, width: Number = "1e-20") -> Realization:
        """A junction whose asymmetry tends to `x`, and y to cos²(π/N)·h(x), as the width → 0.

        >>> from railswitch_exact import evaluate
        >>> print(evaluate(Realization.near_bound(x=10, terminals=5), 8).eta_max)
        0.69901733
        """
        windows, gaps = polygon.near_bound(x, terminals, width)
        return cls(windows, gaps=gaps)

    @cached_property
    def thresholds(self) -> tuple[sp.Expr, ...]:
        return tuple(accumulate(self.gaps, initial=self.lowest))[1:]

    @cached_property
    def gaps(self) -> tuple[sp.Expr, ...]:
        edges = pairwise((self.lowest, *self.thresholds))
        return tuple(sp.oo if a is sp.S.NegativeInfinity else b - a for a, b in edges)

    @cached_property
    def _edges(self) -> tuple[sp.Expr, ...]:
        return self.lowest, *self.thresholds, sp.oo

    @cached_property
    def _layers(self) -> Layers:
        probes = self.probes if self.probe_kind == "dephasing" else ()
        return layered(self.windows, tuple(probe - 1 for probe in probes))

    @property
    def switches(self) -> int:
        return len(self.windows) - 1

    @property
    def terminals(self) -> int:
        return self.windows[0].size

    @property
    def sequence(self) -> tuple[Label, ...]:
        """The windows as the paper's indices where they have one, else as cycles or matrices."""
        return tuple(window.label for window in self.windows)

    @cached_property
    def symbols(self) -> dict[str, sp.Symbol]:
        """The free symbols, by name."""
        entries = (v for w in self.windows if not w.destinations for _, _, v in w.flows)
        found = {s for v in entries if not v.is_Rational for s in v.free_symbols} - {ENERGY}
        for value in (*self._given[1], self.mu, self.lowest):
            if not value.is_Rational:
                found |= value.free_symbols
        return {symbol.name: symbol for symbol in sorted(found, key=str)}

    def psi(self) -> sp.Expr:
        """ψ(E): the number of the permutation that acts at the energy `energy`."""
        if not all(window.index for window in self.windows):
            raise InputError("ψ(E) numbers the paper's six permutations; for this model use tau")
        return self._piecewise([sp.Integer(window.index) for window in self.windows])

    def tau(self, i: int, j: int) -> sp.Expr:
        """τ(i←j)(E): the probability that a particle from terminal j leaves by terminal i.

        >>> Realization((2, 3, 1, 4)).tau(1, 2)
        Piecewise((0, E < E_1), (1, E < E_2), (0, E < E_3), (1, True))
        """
        row, column = self.terminal_index(i), self.terminal_index(j)
        return self._piecewise([window.matrix[row, column] for window in self.windows])

    def block(self, i: int, j: int) -> sp.ImmutableMatrix:
        """L_ij = [[K, Q], [Q, T]], the integrals of (δ_ij − τ(i←j)) e^{−E} (E², E, 1).

        >>> Realization((1, 6)).block(1, 1)[1, 1]
        exp(-E_1)
        """
        from ..forms.blocks import block

        return block(self, i, j)

    def onsager(self) -> sp.ImmutableMatrix:
        """The full Onsager matrix, with (heat, particle) for each terminal in turn."""
        labels = range(1, self.terminals + 1)
        blocks = [[self.block(i, j) for j in labels] for i in labels]
        return sp.ImmutableMatrix(sp.BlockMatrix(blocks).as_explicit())

    def reduced(self) -> Reduced:
        """L_red and all that follows from it, in closed form."""
        from ..forms.closed import Reduced

        return Reduced(self)

    def integrals(self) -> Integrals:
        """The paper's integrals for D and l_ij, to display or to integrate."""
        from ..forms.integrals import Integrals

        return Integrals(self)

    def currents(self, betas: Numbers, mus: Numbers) -> sp.ImmutableMatrix:
        """The currents out of each terminal when the baths are at the given β_i and μ_i.

        There is a row for each terminal, and the columns are (heat, particle, energy).
        """
        from ..forms.nonlinear import closed_currents

        return closed_currents(self, betas, mus)

    def second_order(self) -> SecondOrder:
        """The currents out of the source to second order in the bias, with the probes solved."""
        from ..forms.nonlinear import SecondOrder

        return SecondOrder(self)

    def time_reversed(self) -> Realization:
        """T̂: every window transposed."""
        return self.replace(sequence=[window.transposed() for window in self.windows])

    def swapped(self) -> Realization:
        """Ŝ: the wires of the source and the reference exchanged."""
        return self.relabelled({self.source: self.reference, self.reference: self.source})

    def relabelled(self, mapping: Mapping[int, int]) -> Realization:
        """The wire of terminal i moved to terminal `mapping[i]`. The roles keep their numbers."""
        moves = {self.terminal_index(a): self.terminal_index(b) for a, b in mapping.items()}
        new = [moves.get(terminal, terminal) for terminal in range(self.terminals)]
        if len(set(new)) < self.terminals:
            raise InputError("a relabelling must be a permutation of the terminals")
        return self.replace(sequence=[window.relabelled(new) for window in self.windows])

    def in_gaps(self) -> Realization:
        """The same windows over the symbolic gaps DeltaE_0, DeltaE_1, ..."""
        return self.replace(gaps=gap_symbols(self.switches))

    def subs(
        self, values: Mapping[str | sp.Symbol, Number] | None = None, /, **named: Number
    ) -> Realization:
        """Substitute for symbols by name, whatever their assumptions.

        >>> Realization((2, 3, 4)).subs(E_1=0.5).thresholds
        (1/2, E_2)
        """
        rule = {}
        for key, value in {**(values or {}), **named}.items():
            if str(key) not in self.symbols:
                raise unknown("symbol", key, self.symbols)
            rule[self.symbols[str(key)]] = exact(value)
        kind, energies = self._given
        moved = [value.xreplace(rule) for value in energies]
        return self.replace(
            sequence=[substituted(window, rule) for window in self.windows],
            lowest=self.lowest.xreplace(rule),
            mu=self.mu.xreplace(rule),
            gaps=moved if kind == "gaps" else None,
            thresholds=None if kind == "gaps" else moved,
        )

    def replace(self, **changes: Unpack[Arguments]) -> Realization:
        """A copy with some of the constructor's arguments changed."""
        arguments = self.arguments()
        if changes.keys() & {"gaps", "thresholds"}:
            arguments |= {"gaps": None, "thresholds": None}
        if changes.keys() & {"source", "reference"}:
            del arguments["probes"]
        return Realization(**arguments | changes)

    def arguments(self) -> Arguments:
        """The constructor's arguments for this realization."""
        names = ("source", "reference", "probes", "statistics", "mu", "lowest", "probe_kind")
        kind, energies = self._given
        given = {"sequence": self.windows, kind: energies}
        return cast(Arguments, given | {name: getattr(self, name) for name in names})

    def terminal_index(self, terminal: int) -> int:
        return limits.whole("a terminal", terminal, 1, self.terminals) - 1

    def _piecewise(self, values: list[sp.Expr]) -> sp.Expr:
        return piecewise(values, self.thresholds, self.gaps)

    @property
    def _given(self) -> tuple[str, tuple[sp.Expr, ...]]:
        kind = self.__dict__["_kind"]
        return kind, self.__dict__[kind]

    @cached_property
    def _key(self) -> tuple[object, ...]:
        roles = self.source, self.reference, self.probes
        start = self.lowest, self.thresholds[:1] if self.lowest.is_infinite else ()
        return self.windows, self.gaps, roles, self.statistics, self.mu, start, self.probe_kind

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Realization) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __reduce__(self) -> tuple[object, ...]:
        return partial(Realization, **self.arguments()), ()

    def __setattr__(self, name: str, value: object = None) -> None:
        raise AttributeError("a Realization is immutable; use replace()")

    __delattr__ = __setattr__

    if not TYPE_CHECKING:  # A type checker would take any misspelt name for this.

        def __getattr__(self, name: str) -> NoReturn:
            hint = f"; use model.reduced().{name} for a formula, or rs.evaluate(model).{name}"
            hint *= hasattr(Quantities, name) and name[0] != "_"
            raise AttributeError(f"a Realization has no {name!r}{hint}", name=name, obj=self)

    def options(self) -> Options:
        """The constructor's keywords that differ from their defaults."""
        return describing.options(self)

    def _rows(self) -> list[Row]:
        return describing.rows(self)

    def __repr__(self) -> str:
        return describing.text(self)
