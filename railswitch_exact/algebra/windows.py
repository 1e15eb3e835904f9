"""What happens to particles within one energy window."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import permutations
from typing import TypeAlias

import sympy as sp

from ..typeset.breaking import Row
from ..typeset.rendering import Rendered

Label: TypeAlias = int | str | sp.ImmutableMatrix


@dataclass(frozen=True, repr=False)
class Window(Rendered):
    """A doubly stochastic transmission matrix.

    `flows` lists (destination, origin, probability) for each entry off the diagonal that is not
    zero, with terminals counted from 0. The sum rule gives the diagonal.
    """

    size: int
    flows: tuple[tuple[int, int, sp.Expr], ...]

    @classmethod
    def sending(cls, destinations: Sequence[int]) -> Window:
        """The permutation that sends terminal j to `destinations[j]`."""
        flows = ((i, j, sp.S.One) for j, i in enumerate(destinations) if i != j)
        return cls(len(destinations), tuple(sorted(flows)))

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[object, ...]:
        return Window, (self.size, self.flows)

    @cached_property
    def _hash(self) -> int:
        return hash((self.size, self.flows))

    @cached_property
    def matrix(self) -> sp.ImmutableMatrix:
        """τ(i←j): the row is the destination."""
        rows = [[sp.Integer(i == j) for j in range(self.size)] for i in range(self.size)]
        for i, j, value in self.flows:
            rows[i][j] = value
            rows[i][i] -= value
        return sp.ImmutableMatrix(rows)

    @cached_property
    def destinations(self) -> tuple[int, ...] | None:
        """Where each terminal's particles go, if the window is a permutation."""
        if any(value != 1 for _, _, value in self.flows):
            return None
        moved = {j: i for i, j, _ in self.flows}
        return tuple(moved.get(j, j) for j in range(self.size))

    @cached_property
    def index(self) -> int | None:
        """k, if the window is the paper's P_k."""
        return PAPER.index(self) + 1 if self in PAPER else None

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
        return self.index or self.cycles or self.matrix

    def transposed(self) -> Window:
        return Window(self.size, tuple(sorted((j, i, value) for i, j, value in self.flows)))

    def relabelled(self, new: Sequence[int]) -> Window:
        """The same wiring, with terminal i called `new[i]`."""
        return Window(self.size, tuple(sorted((new[i], new[j], v) for i, j, v in self.flows)))

    def _rows(self) -> list[Row]:
        return [Row(f"P_{{{self.index}}}" if self.index else r"\tau", self.matrix)]

    def __repr__(self) -> str:
        return f"P{self.index}" if self.index else self.cycles or str(self.matrix.tolist())


@cache
def permutation_windows(size: int) -> tuple[Window, ...]:
    """All permutations in the paper's order: lexicographic in the column of each row's 1."""
    return tuple(Window.sending(columns).transposed() for columns in permutations(range(size)))


PAPER = permutation_windows(3)
