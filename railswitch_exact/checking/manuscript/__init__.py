"""Checking the statements of a user's own manuscript."""

from __future__ import annotations

from collections import defaultdict
from numbers import Real

from ... import limits
from ...display import Progress, silent
from ...errors import InputError, quoted
from ..verdicts import FormulaVerdict, Verdict, Verdicts
from .claims_file import Claim, Source, read_claims
from .deciding import decide
from .logic import Finding, conclude

_SHOWN = 6


def check(source: Source, *, seconds: float | None = None, progress: Progress = silent) -> Verdicts:
    """The verdict on each claim of a claims file or a tagged manuscript, or on dictionaries.

    A claim that takes more than `seconds` is undecided. By default it has 30, and a quarter of a
    second more for each of its sequences.

    >>> check([{"sequence": "2,3,4", "gaps": [1, 1], "statement": "x ~= 1.2177"}])[0].verdict
    'confirmed'
    """
    if seconds is not None and not (isinstance(seconds, Real) and seconds > 0):
        raise InputError(f"seconds must be a positive number, not {quoted(seconds)}")
    claims, verdicts = read_claims(source), []
    for done, claim in enumerate(claims):

        def within(part: int, whole: int, done: int = done) -> None:
            progress(100 * done + 100 * part // whole, 100 * len(claims))

        within(0, 1)
        verdicts.append(_judge(claim, seconds, within))
    return Verdicts(verdicts)


def assert_claims(source: Source, *, seconds: float | None = None) -> Verdicts:
    """As `check`, but raise AssertionError, with the evidence, unless every claim holds."""
    __tracebackhide__ = True  # So that pytest shows the user's own line.
    verdicts = check(source, seconds=seconds)
    if not verdicts.ok:
        raise AssertionError("\n".join(str(verdict) for verdict in verdicts if not verdict.ok))
    return verdicts


def _judge(claim: Claim, seconds: float | None, progress: Progress) -> Verdict:
    seconds = seconds or limits.CLAIM_SECONDS + len(claim.subjects) // 4
    findings = decide(claim.conditions, claim.subjects, seconds, progress)
    groups: dict[Finding, list[str]] = defaultdict(list)
    for subject, finding in findings.items():
        groups[finding].append(subject.arguments[0])
    decisive = conclude(sorted(groups, key=lambda finding: -len(groups[finding])))
    lines = []
    for finding, names in groups.items():
        label = (
            "left out" if finding.left_out else "not real" if finding.unreal else finding.verdict
        )
        listed = " ".join(f"({name})" for name in names[:_SHOWN]) + " …" * (len(names) > _SHOWN)
        which = f"{label} for {len(names)} sequence(s), {listed}: " * (len(findings) > 1)
        lines.append(which + finding.text)
    computed = decisive.text.partition("\n")[0]
    left_out = sum(finding.left_out for finding in findings.values())
    computed += f" ({left_out} undefined left out)" * (0 < left_out < len(findings))
    lines += [f"note: {claim.note}"] if claim.note else []
    lines = [f"read as: {claim.conditions.text}"] * claim.is_latex + lines
    fields = claim.id, decisive.verdict, claim.statement, computed, "\n".join(lines)
    if claim.tagged is None:
        return Verdict(*fields)
    start = claim.tagged.start
    return FormulaVerdict(*fields, start.file, start.line, claim.tagged.label)
