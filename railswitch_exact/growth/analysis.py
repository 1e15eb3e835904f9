"""Everything that can be said about the range of x for one sequence."""

from __future__ import annotations

from dataclasses import dataclass, replace
from decimal import Decimal

from .. import limits, storage
from ..display import Progress, silent
from ..errors import ComputationError, InputError
from ..kinds import Json, PathLike
from ..model.queries import ModelLike, paper_sequence
from ..model.sequences import Indices, is_degenerate, is_symmetric, spelt, time_reversed
from ..search.optimize import Optimum
from ..typeset.breaking import Row
from ..typeset.rendering import Rendered, sequence_row
from . import certificate_files
from .boundedness import decide
from .certificates import Certificate
from .curves import Curve
from .laws import RidgeLaw, ridge_law
from .suprema import Supremum, largest_found, supremum

_UNDEFINED, _SYMMETRIC = "L_red = 0, so x is undefined", "x = 1 for all gaps"


@dataclass(frozen=True, repr=False)
class Side(Rendered):
    """One end of the range of x. The evidence for the lower end is about T̂π, whose x is 1/x.

    `bounded` is None if x is undefined or the method cannot decide; `reason` says which.
    """

    bounded: bool | None
    reason: str
    certificate: Certificate | None = None
    curve: Curve | None = None
    extreme: Optimum | None = None  # The most extreme x that a numerical search found.
    _power: int = 1  # −1 at the lower end.

    @property
    def supremum(self) -> Supremum | None:
        """Of x, or at the lower end of 1/x, for up to three switches. It can take some seconds."""
        if self.reason == _SYMMETRIC:
            return Supremum(Decimal(1), Decimal(1))
        return supremum(self.certificate.sequence) if self.certificate else None

    def __repr__(self) -> str:
        verdict = {True: "yes", False: "no", None: "undecided"}[self.bounded]
        verdict = "no answer" if self.reason == _UNDEFINED else verdict
        end, largest = ("above", "x") if self._power > 0 else ("away from 0", "1/x")
        lines = [f"Is x bounded {end}? {verdict}: {self.reason}"]
        if curve := self.curve:
            lines.append(f"gaps = {curve.gaps}, x ≍ {curve.growth**self._power} as t → ∞")
        if self.certificate and (enclosed := self.supremum):
            lines.append(f"the supremum of {largest} is in {enclosed} (proved)")
        if found := self.extreme:
            lines.append(f"largest {largest} found (numerical): {found.x}")
            lines.append("at gaps " + ", ".join(f"{gap:.9g}" for gap in found.gaps))
            flat = ["That is the limit in which only two of P2 to P5 matter."]
            lines += found.notes if found.x and found.x > 1 + 1e-9 else flat
        return "\n  ".join(lines)

    def _rows(self) -> list[Row]:
        power = self._power
        extreme, end, inside = (r"\sup x", r"\infty", "<") if power > 0 else (r"\inf x", "0", ">")
        if self.bounded is None:
            word = "undefined" if self.reason == _UNDEFINED else "undecided"
            return [Row(extreme, rf"\text{{{word} }}", r"\text{ is }")]
        if self.certificate and (enclosed := self.supremum):
            return enclosed._rows("x" if power > 0 else "1/x")
        curve = self.curve._rows(power) if self.curve else []
        return [Row(extreme, end, inside if self.bounded else "="), *curve]


@dataclass(frozen=True, repr=False)
class Asymptotics(Rendered):
    """The two ends of the range of x, and the law on its `ridge` if it has one."""

    sequence: Indices
    above: Side
    below: Side
    ridge: RidgeLaw | None
    notes: tuple[str, ...]

    @property
    def bounded(self) -> bool | None:
        return self.above.bounded

    @property
    def bounded_away_from_zero(self) -> bool | None:
        return self.below.bounded

    @property
    def _sides(self) -> tuple[Side, Side]:
        return self.above, replace(self.below, _power=-1)  # An older pickle lacks the power.

    def save_certificate(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write the whole evidence, for proofs/verify_certificate.py or a verifier of your own."""
        content = evidence(self.sequence, self.above, self.below, self.ridge)
        storage.write(path, certificate_files.text(content), overwrite=overwrite)

    def _rows(self) -> list[Row]:
        found = [sequence_row(self.sequence)]
        found += [row for side in self._sides for row in side._rows()[: 1 if self.ridge else None]]
        return found + (self.ridge._rows() if self.ridge else [])

    def __repr__(self) -> str:
        lines = [
            repr(side).replace("?", f" for {spelt(self.sequence)}?", 1) for side in self._sides
        ]
        if self.ridge:
            lines.append(f"On the ridge along ΔE_{self.ridge.gap} = d, as d → ∞:")
            lines += [f"  {line}" for line in repr(self.ridge).splitlines()]
        return "\n".join([*lines, *self.notes])


def upper_side(sequence: Indices) -> Side:
    """Whether x is bounded above, with exact evidence."""
    if is_degenerate(sequence):
        return Side(None, _UNDEFINED)
    if is_symmetric(sequence):
        return Side(True, _SYMMETRIC)
    found = decide(sequence)
    if isinstance(found, Certificate):
        return Side(True, "proved by a certificate that was checked in rationals", found)
    if isinstance(found, str):
        return Side(None, found)
    if not found.confirmed():
        return Side(None, f"evaluation does not yet show the growth predicted on {found}")
    return Side(
        False, "proved by the leading terms on a curve, and seen by evaluation", curve=found
    )


def evidence(
    sequence: Indices, above: Side, below: Side, law: RidgeLaw | None = None
) -> dict[str, Json]:
    """The content of a certificate file: each side that is decided, and the law as a ceiling."""
    if is_degenerate(sequence):
        raise InputError(f"{spelt(sequence)} has L_red = 0, so there is no x to certify")
    sides = ("x", above), ("1/x", below)
    arguments = [(of, s.certificate or s.curve) for of, s in sides if s.bounded is not None]
    if not arguments:
        raise ComputationError("neither end of the range of x is decided: nothing to certify")
    if law:
        found = decide(time_reversed(sequence) if law.minimize else sequence, law.ceiling)
        if isinstance(found, Certificate):
            arguments.append(("1/x" if law.minimize else "x", found))
    return certificate_files.document(sequence, arguments)


def asymptotics(
    model: ModelLike, *, gap: int | None = None, progress: Progress = silent
) -> Asymptotics:
    """Decide whether x is bounded above and away from 0, and derive the law on its ridge.

    The ridge is along ΔE_gap. By default it is along ΔE_2, or else the first gap that has a law.

    >>> asymptotics((4, 2, 1, 3)).ridge.x.rate
    1/4
    """
    sequence = paper_sequence(model, "the asymptotic analysis")
    switches = len(sequence) - 1
    if not is_symmetric(sequence):
        limits.whole("the number of switches", switches, 0, limits.ASYMPTOTIC_SWITCHES)
    held = sorted(range(switches), key=lambda k: k != 2)
    if gap is not None:
        held = [limits.whole("the held gap", gap, 0, switches - 1)]
    sides, law, notes = [], None, []
    for step, direction in enumerate((sequence, time_reversed(sequence))):
        progress(step, 2)
        side = upper_side(direction)
        if side.certificate:
            side = replace(side, extreme=largest_found(direction))
        elif side.curve and law is None:
            attempts = (ridge_law(direction, k) for k in held)
            reasons = []
            for attempt in attempts:
                if isinstance(attempt, RidgeLaw):
                    law = attempt.time_reversed() if step else attempt
                    break
                reasons.append(attempt)
            else:
                of = "1/x" if step else "x"
                notes.append(f"No ridge law was derived for {of}: {'; '.join(reasons)}.")
        sides.append(side)
    return Asymptotics(sequence, sides[0], replace(sides[1], _power=-1), law, tuple(notes))
