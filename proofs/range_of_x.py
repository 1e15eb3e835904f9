"""The computed steps of railswitch_exact/theory/range_of_x.md."""

import json
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cache

from railswitch_exact.checking.paper.evidence import printed
from railswitch_exact.growth import analysis, certificate_files
from railswitch_exact.growth.boundedness import decide
from railswitch_exact.growth.certificates import Ceiling, Certificate, Mean, Step
from railswitch_exact.growth.laws import RidgeLaw, ridge_law
from railswitch_exact.model.sequences import Indices, all_sequences, is_degenerate, time_reversed

from . import verify_certificate as verifier
from ._steps import Proof

proof = Proof()
V = {tuple(sequence) for sequence in printed()["unbounded-set"]["V"]}
_side = cache(analysis.upper_side)


def document(sequence: Indices) -> str:
    """The text of a sequence's certificate file."""
    law = ridge_law(sequence, 2) if sequence in V else None
    sides = _side(sequence), _side(time_reversed(sequence))
    content = analysis.evidence(sequence, *sides, law if isinstance(law, RidgeLaw) else None)
    return json.dumps(content)


def _conclusions(text: str) -> list[str]:
    try:
        return verifier.verify(json.loads(text))
    except verifier.Rejected:
        return []


@proof.computed
def every_sequence(unbounded: frozenset[Indices] = frozenset(V)) -> bool:
    for sequence in (s for n in range(4) for s in all_sequences(n) if not is_degenerate(s)):
        wanted = [sequence in unbounded, time_reversed(sequence) in unbounded]
        found = ["unbounded" in line for line in _conclusions(document(sequence))]
        if found != wanted + [False] * wanted[0]:
            return False
    return True


def _as_found(certificate: Certificate) -> Certificate:
    return certificate


@proof.computed
def either_checker_accepts(forge: Callable[[Certificate], Certificate] = _as_found) -> bool:
    found = decide((2, 3, 1, 4), Ceiling(2, Fraction(1, 6), Fraction(1, 6)))
    if not isinstance(found, Certificate):
        return False
    forged = forge(found)
    content = certificate_files.document(forged.sequence, [("x", forged)])
    return forged.verify() or bool(_conclusions(json.dumps(content, default=str)))


def _stepwise(change: Callable[[Step], Step]) -> Callable[[Certificate], Certificate]:
    return lambda found: replace(found, steps=tuple(map(change, found.steps)))


def _own_mean(step: Step) -> Step:
    large, term, _ = step
    return large, term, Mean(((term, Fraction(1)),), (Fraction(0),) * len(large))


def _empty_mean(step: Step) -> Step:
    large, term, _ = step
    return large, term, Mean((), (Fraction(0),) * len(large))


def _lowered_a_little(found: Certificate) -> Certificate:
    def lower(step: Step) -> Step:
        large, term, argument = step
        return large, (*term[:2], term[2] - Fraction(1, 65) * (2 in large), *term[3:]), argument

    lowered = Ceiling(2, Fraction(1, 6), Fraction(1, 6) - Fraction(1, 65))
    return replace(_stepwise(lower)(found), ceiling=lowered)


proof.control("One sequence is taken out of V.", every_sequence, unbounded=frozenset(V - {min(V)}))
for text, forge in {
    "The ceiling is dropped.": lambda c: replace(c, ceiling=None),
    "The ceiling loses its power.": lambda c: replace(c, ceiling=c.ceiling._replace(power=0)),
    "The ceiling and the terms are both lowered by 1/65.": _lowered_a_little,
    "The steps for the last regime are dropped.": lambda c: replace(
        c, steps=tuple(step for step in c.steps if step[0] != c.steps[-1][0])
    ),
    "It is offered for another sequence.": lambda c: replace(c, sequence=(4, 2, 1, 3)),
    "Each term is its own mean.": _stepwise(_own_mean),
    "Each mean is empty.": _stepwise(_empty_mean),
}.items():
    proof.control(text, either_checker_accepts, forge=forge)
