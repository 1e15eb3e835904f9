"""What happens to particles within one energy window."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import permutations
from typing import TypeAlias

import sympy as sp

from ..typeset.breaking import Row
from ..typeset.rendering import Rendered

ENERGY = sp.Symbol("E")
Label: TypeAlias = "int | str | sp.ImmutableMatrix | Window"


@dataclass(frozen=True, repr=False)
class Window(Rendered):
    """A transmission matrix, by which each terminal receives as much as it sends.

    `flows` lists (destination, origin, probability) for each entry off the diagonal that is not
    zero, with terminals counted from 0. The sum rule gives the diagonal. An entry may hold
    the energy. With `counts`, the entries count channels and may exceed 1. `moved` is how far they
    were changed to make the sum rules exact.
    """

    size: int
    flows: tuple[tuple[int, int, sp.Expr], ...]
    counts: bool = field(default=False, compare=False)
    moved: float = field(default=0.0, compare=False)

    @classmethod
    def sending(cls, destinations: Sequence[int]) -> Window:
        """The permutation that sends terminal j to `destinations[j]`."""
        flows = ((i, j, sp.S.One) for j, i in enumerate(destinations) if i != j)
        return cls(len(destinations), tuple(sorted(flows)))

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[object, ...]:
        return Window, (self.size, self.flows, self.counts, self.moved)

    @cached_property
    def _hash(self) -> int:
        return hash((self.size, self.flows))

    @cached_property
    def matrix(self) -> sp.ImmutableMatrix:
        return sp.ImmutableMatrix(self.rows)

    @property
    def rows(self) -> list[list[sp.Expr]]:
        """τ(i←j): the row is the destination."""
        rows = [[sp.Integer(i == j) for j in range(self.size)] for i in range(self.size)]
        for i, j, value in self.flows:
            rows[i][j] = value
            rows[i][i] -= value
        return rows

    @cached_property
    def varies(self) -> bool:
        return any(not value.is_Rational and value.has(ENERGY) for _, _, value in self.flows)

    @property
    def transmission(self) -> sp.Expr | list[list[sp.Expr]]:
        """As `from_transmissions` takes it: T for two terminals, and else rows with no diagonal."""
        rows = [[sp.S.Zero] * self.size for _ in range(self.size)]
        for i, j, value in self.flows:
            rows[i][j] = value
        return rows[0][1] if self.size == 2 else rows

    @cached_property
    def destinations(self) -> tuple[int, ...] | None:
        """Where each terminal's particles go, if the window is a permutation."""
        moved = {j: i for i, j, _ in self.flows}
        if len(moved) < len(self.flows) or any(value != 1 for _, _, value in self.flows):
            return None
        return tuple(moved.get(j, j) for j in range(self.size))

    @cached_property
    def index(self) -> int | None:
        """k, if the window is the paper's P_k."""
        return PAPER.index(self) + 1 if self.size == 3 and self.destinations else None

    @cached_property
    def cycles(self) -> str | None:
        """A permutation in cycle notation, in which (1 2 3) sends 1 to 2."""
        if self.destinations is None:
            return None
        found, seen = [], set()
        for start in range(self.size):
            cycle, terminal = [], start
            while terminal not in seen:
                seen.add(terminal)
                cycle.append(str(terminal + 1))
                terminal = self.destinations[terminal]
            if len(cycle) > 1:
                found.append(f"({' '.join(cycle)})")
        return "".join(found) or "()"

    @property
    def label(self) -> Label:
        """The shortest way to give this window to `Realization`."""
        return self.index or self.cycles or (self if self.counts else self.matrix)

    def transposed(self) -> Window:
        return replace(self, flows=tuple(sorted((j, i, value) for i, j, value in self.flows)))

    def relabelled(self, new: Sequence[int]) -> Window:
        """The same wiring, with terminal i called `new[i]`."""
        return replace(self, flows=tuple(sorted((new[i], new[j], v) for i, j, v in self.flows)))

    def _rows(self) -> list[Row]:
        return [Row(f"P_{{{self.index}}}" if self.index else r"\tau", self.matrix)]

    def __repr__(self) -> str:
        return (
            f"P{self.index}"
            if self.index
            else self.cycles or str(self.transmission if self.counts else self.matrix.tolist())
        )


@cache
def permutation_windows(size: int) -> tuple[Window, ...]:
    """All permutations in the paper's order: lexicographic in the column of each row's 1."""
    return tuple(Window.sending(columns).transposed() for columns in permutations(range(size)))


PAPER = permutation_windows(3)
