"""The logic of a verdict. Everything else only supplies it with signs that are certain.

A statement is a list of conditions, each on the sign of one expression. Its guards come first: a
divisor is not zero, a radicand is not negative, and so on. Its links are the comparisons.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple

from ...forms.signs import NEGATIVE, ZERO, Signs
from ...reading.formulas import Role
from ..verdicts import CONFIRMED, PROVED, REFUTED, UNDECIDED
from .statements import Condition, Statement


class Truth(Enum):
    TRUE = "every guard holds, and every link"
    FALSE = "every guard holds, and some link fails"
    UNDEFINED = "some guard fails, so a side has no real value"
    UNKNOWN = "none of these has been shown"


class Ruling(NamedTuple):
    """`open` is what a TRUE still lacks. For FALSE and UNDEFINED, it starts with what failed."""

    truth: Truth
    open: tuple[Condition, ...] = ()
    unreal: bool = False  # A side is not real, rather than a division by zero or a log of zero.


def rule(statement: Statement, signs: Callable[[Condition], Signs]) -> Ruling:
    """`signs` must give every sign that a condition's expression can have where it has a value."""
    lacking: list[Condition] = []
    for guard in statement.guards:
        found = signs(guard)
        if found <= guard.allowed:
            continue
        # A base that is not positive still has some powers, so it shows nothing.
        if guard.role is not Role.BASE and (found == ZERO or (found == NEGATIVE and not lacking)):
            return Ruling(Truth.UNDEFINED, (guard,), found == NEGATIVE)
        lacking.append(guard)
    has_value = not lacking
    for link in statement.links:
        found = signs(link)
        if has_value and found.isdisjoint(link.allowed):
            return Ruling(Truth.FALSE, (link,))
        if not found <= link.allowed:
            lacking.append(link)
    return Ruling(Truth.UNKNOWN if lacking else Truth.TRUE, tuple(lacking))


class Finding(NamedTuple):
    """What is known of one sequence. For all gaps, it is FALSE if that is so at some gaps."""

    truth: Truth
    text: str
    numerical: bool = False  # Its only support is printed digits, or a hunt that failed.
    unreal: bool = False

    @property
    def left_out(self) -> bool:
        return self.truth is Truth.UNDEFINED and not self.unreal

    @property
    def verdict(self) -> str:
        if self.truth is Truth.FALSE:
            return REFUTED
        if self.numerical:
            return CONFIRMED
        return PROVED if self.truth is Truth.TRUE else UNDECIDED


def conclude(findings: Sequence[Finding]) -> Finding:
    """The finding that decides a claim over all its sequences: the weakest of those that count.

    A sequence that divides by zero is left out, from the whole statement. A side that is not real
    is never excused: it refutes a statement that has a value somewhere else.
    """
    kept = [finding for finding in findings if not finding.left_out]
    if any(finding.verdict != UNDECIDED for finding in kept):
        kept = [f._replace(truth=Truth.FALSE) if f.unreal else f for f in kept]
    order = (REFUTED, UNDECIDED, CONFIRMED, PROVED)
    return min(kept, key=lambda finding: order.index(finding.verdict), default=findings[0])
