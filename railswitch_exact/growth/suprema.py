"""The supremum of x over all positive gaps, between two proved numbers."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from functools import cache

from .. import limits
from ..model.sequences import Indices, is_degenerate, is_symmetric, swapped
from ..search.optimize import Optimum, optimize
from ..typeset.breaking import Row
from ..typeset.rendering import Rendered
from .boundedness import decide
from .certificates import Certificate
from .enclosures import Cover
from .factors import parts
from .subdivision import find_cover

# By the number of switches: the last place of the upper end, and the room that the cover is given.
_PLACES = {2: (Decimal("1e-8"), Decimal("2e-8")), 3: (Decimal("1e-4"), Decimal("5e-4"))}


@dataclass(frozen=True, repr=False)
class Supremum(Rendered):
    """lower ≤ sup x ≤ upper. The `cover` proves `upper`.

    x reaches `lower` at the `gaps`, unless that is 1, to which x always tends in some limit.
    """

    lower: Decimal
    upper: Decimal
    gaps: tuple[float, ...] = ()
    cover: Cover | None = None

    def __repr__(self) -> str:
        return f"[{self.lower}, {self.upper}]"

    def _rows(self, name: str = "x") -> list[Row]:
        return [Row(rf"\sup {name}", repr(self), r"\in")]


@cache
def largest_found(sequence: Indices) -> Optimum:
    return optimize(objective="asymmetry", sequence=sequence)


def lower_end(sequence: Indices) -> Decimal:
    """A number that the supremum is not below."""
    x = Decimal(str(largest_found(min(sequence, swapped(sequence))).x))
    # Its 15 digits are certified, so a last place less is below x.
    return max(Decimal(1), (x * (1 - Decimal("1e-14"))).quantize(Decimal("1e-8"), ROUND_FLOOR))


def may_be_enclosed(sequence: Indices) -> bool:
    """Whether x is defined and bounded, with few enough switches. This is quick."""
    if is_symmetric(sequence):
        return not is_degenerate(sequence)
    is_short = len(sequence) <= limits.ENCLOSED_SWITCHES + 1
    return is_short and isinstance(decide(sequence), Certificate)


def supremum(sequence: Indices) -> Supremum | None:
    """Ŝ keeps x, so both sequences of a pair share one cover."""
    return _supremum(min(sequence, swapped(sequence)))


@cache
def _supremum(sequence: Indices) -> Supremum | None:
    if not may_be_enclosed(sequence):
        return None
    if is_symmetric(sequence):
        return Supremum(Decimal(1), Decimal(1))
    best, (place, room) = largest_found(sequence), _PLACES[len(sequence) - 1]
    lower = lower_end(sequence)
    level = (lower + room).quantize(place, ROUND_CEILING)
    cover = find_cover(sequence, float(level) - 1e-12)
    if not (bound := cover.bound()).is_finite():
        return None
    upper = Decimal(float(bound) * (1 + 1e-15)).quantize(place, ROUND_CEILING)
    return Supremum(lower, upper if parts(sequence).gains else Decimal(1), best.gaps, cover)
