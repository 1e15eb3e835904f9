"""Checking the statements of a user's own manuscript."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from ...display import Progress, silent
from ...storage import PathLike
from ..verdicts import BY_STRENGTH, REFUTED, UNDECIDED, Verdict, Verdicts
from .claims_file import Claim, read_claims
from .deciding import UNDEFINED, Finding, at_point, everywhere

Source = PathLike | Sequence[Mapping[str, Any]]
_SHOWN = 6


def check(source: Source, *, progress: Progress = silent) -> Verdicts:
    """The verdict on each claim of a claims file, or of a list of dictionaries with its keys.

    >>> check([{"sequence": "2,3,4", "gaps": [1, 1], "statement": "x ~= 1.2177"}])[0].verdict
    'confirmed'
    """
    claims, verdicts = read_claims(source), []
    for done, claim in enumerate(claims):

        def within(part: int, whole: int, done: int = done) -> None:
            progress(100 * done + 100 * part // whole, 100 * len(claims))

        within(0, 1)
        verdicts.append(_judge(claim, within))
    return Verdicts(verdicts)


def assert_claims(source: Source) -> Verdicts:
    """As `check`, but raise AssertionError, with the evidence, unless every claim holds."""
    __tracebackhide__ = True  # So that pytest shows the user's own line.
    verdicts = check(source)
    if not verdicts.ok:
        raise AssertionError("\n".join(str(verdict) for verdict in verdicts if not verdict.ok))
    return verdicts


def _judge(claim: Claim, progress: Progress) -> Verdict:
    groups: dict[Finding, list[str]] = defaultdict(list)
    for relation in claim.relations:
        if claim.subjects[0].model.symbols:
            findings = everywhere(relation, claim.subjects, progress)
        else:
            findings = [at_point(relation, subject) for subject in claim.subjects]
        if refutation := next((f for f in findings if f.verdict == REFUTED), None):
            groups = {refutation: []}
            break
        for finding, subject in zip(findings, claim.subjects, strict=False):
            if subject.arguments[0] not in groups[finding]:
                groups[finding].append(subject.arguments[0])
    # Sequences for which a side is undefined are named and left out; at least one must remain.
    decided = [finding for finding in groups if finding.verdict != UNDEFINED]
    decided.sort(key=lambda f: (BY_STRENGTH.index(f.verdict), -len(groups[f])))
    verdict, text = decided[0] if decided else (UNDECIDED, next(iter(groups)).text)
    lines = []
    for finding, names in groups.items():
        which = ""
        if len(claim.subjects) > 1 and names:
            listed = " ".join(f"({name})" for name in names[:_SHOWN]) + " …" * (len(names) > _SHOWN)
            which = f"{finding.verdict} for {len(names)} sequence(s), {listed}: "
        lines.append(which + finding.text)
    computed = text.partition("\n")[0]
    if left_out := {
        name for f, names in groups.items() if f.verdict == UNDEFINED for name in names
    }:
        computed += f" ({len(left_out)} undefined left out)" if decided else ""
    lines += [f"note: {claim.note}"] if claim.note else []
    return Verdict(claim.id, verdict, claim.statement, computed, "\n".join(lines))
