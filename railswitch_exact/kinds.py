"""The kinds of value that users give, by name."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike as _Path
from typing import Protocol, SupportsFloat, TypedDict

Number = SupportsFloat | str
"""A real number of any library, a SymPy expression, or text such as "1/3"."""
Numbers = Number | Iterable[Number]
PathLike = str | _Path[str]
Json = None | bool | int | float | str | Sequence["Json"] | Mapping[str, "Json"]
Channels = Sequence[int] | Sequence[Sequence[int]]
"""How many rows of an S-matrix belong to each lead: for all windows, or for each."""


class Matrix(Protocol):
    """An array, or a SymPy matrix."""

    def tolist(self) -> Sequence[Sequence[Number | complex]]: ...


class Permutation(Protocol):
    """SymPy's `Permutation`."""

    @property
    def array_form(self) -> list[int]: ...


class Roles(TypedDict, total=False):
    """The parts that the terminals play."""

    source: int
    reference: int | None
    probes: Sequence[int] | None
    probe_kind: str


class Setting(Roles, total=False):
    """The keywords of `Realization`, apart from its energies."""

    terminals: int | None
    statistics: str
    mu: Number
    lowest: Number
    channels: Channels | None


class Given(Setting, total=False):
    """The keywords of `Realization`, apart from its thresholds."""

    gaps: Numbers | None


class Options(Given, total=False):
    """The keywords of `Realization`."""

    thresholds: Numbers | None
