"""Deciding one relation: at a point, or for all thresholds of one model or of many."""

from __future__ import annotations

import shlex
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import sympy as sp

from ...balls import log2, precision, rising, to_ball
from ...display import Progress
from ...errors import ComputationError
from ...forms import algebra, closed, compact, kernel
from ...forms.identities import Field, is_identically_zero
from ...model.energies import threshold_symbols
from ...model.files import number_text
from ...model.realization import Realization, is_paper_model
from ...model.sequences import is_degenerate
from ...numeric.evaluation import precision_budget
from ..verdicts import CONFIRMED, PROVED, REFUTED, UNDECIDED
from .hunt import Hunt
from .signs import Sign, proved_sign
from .statements import Relation, balls, closed_form, in_entries

UNDEFINED = "undefined"
_POSITIVE = sp.symbols("a b c r", positive=True, cls=compact.Name)
_HUNTED_HARD = 12
_SIGN_PROOF_SWITCHES = 4


class Finding(NamedTuple):
    verdict: str
    text: str


class Subject(NamedTuple):
    """A model, and how to name it on the command line."""

    model: Realization
    arguments: tuple[str, ...]


def at_point(relation: Relation, subject: Subject) -> Finding:
    """Balls decide every case but equality, which is left to exact algebra."""
    model = subject.model
    for bits in rising(128, min(precision_budget(model), 2**18) + 2**13):
        with precision(bits):
            values = balls(relation.names, model, [to_ball(gap) for gap in model.gaps])
            difference = to_ball(relation.difference, values)
            size = sum(abs(to_ball(term, values)) for term in sp.Add.make_args(relation.difference))
        sharp = all(
            value.rel_accuracy_bits() > 70 or value.contains(0) for value in values.values()
        )
        if sharp and difference.is_finite() and not difference.contains(0):
            digits = min(max(15, (log2(size) - log2(difference)) * 10 // 33 + 4), 10_000)
            shown = ", ".join(
                f"{name} = {values[compact.Name(name)].str(min(digits, 19), radius=False)}"
                for name in relation.names
            )
            if difference > 0 and relation.operator != "==":
                return Finding(
                    CONFIRMED if relation.rounded else PROVED,
                    f"{shown or 'it holds'}, in ball arithmetic",
                )
            miss = "" if relation.rounded else f"it fails by {abs(difference).str(3, radius=False)}"
            return _counterexample(subject, "; ".join(filter(None, (shown, miss))), digits)
        if bits >= 512 and bits < 1024 and (finding := _exactly(relation, subject)):
            return finding
    if not difference.is_finite():
        return Finding(UNDEFINED, "a side is undefined or not real")
    bound = (2 * difference.abs_upper()).str(1, radius=False)
    if relation.operator == "==" and _differs(relation, model):
        return _counterexample(subject, f"the sides differ, exactly, by less than {bound}", 15)
    return Finding(UNDECIDED, f"the sides agree to within {bound}, but no exact argument was found")


def _exactly(relation: Relation, subject: Subject) -> Finding | None:
    """The finding if the sides are undefined or identically equal."""
    model = subject.model
    if not algebra.network(model).conducts and {*relation.names} & {*compact.FORMULAS} - {
        "conductance"
    }:
        return Finding(UNDEFINED, "L_red = 0, so its ratios are undefined")
    equal = is_identically_zero(_for_any_matrix(relation, model))
    if closed.fits(model):
        if equal and sp.nan in map(model.reduced().expanded, relation.names):
            return Finding(UNDEFINED, "a side is undefined")
        difference = sp.S.Zero if equal else closed_form(relation, model)
        if difference.has(sp.nan, sp.zoo):
            return Finding(UNDEFINED, "a side is undefined")
        equal = is_identically_zero(difference)
    if not equal:
        return None
    if relation.operator != ">":
        return Finding(PROVED, "the sides are equal, as an identity of polynomials")
    point = model.replace(gaps=[1] * model.switches) if model.symbols else model
    return _counterexample(subject._replace(model=point), "the sides are exactly equal", 15)


def _for_any_matrix(relation: Relation, model: Realization) -> sp.Expr:
    """The difference in the l_ij. In the paper's model their signs split logarithms and roots."""
    if not (is_paper_model(model) and algebra.network(model).conducts):
        return in_entries(relation.difference)
    return sp.expand_log(_at_matrix(relation, *_POSITIVE))


def _at_matrix(
    relation: Relation, l12: sp.Expr, l21: sp.Expr, l22: sp.Expr, det: sp.Expr
) -> sp.Expr:
    """The difference for the L_red that has these entries and this determinant."""
    l11 = (l12 * l21 + det) / l22
    rule = {compact.l11: l11, compact.l12: l12, compact.l21: l21, compact.l22: l22}
    return in_entries(relation.difference).xreplace(rule)


def _differs(relation: Relation, model: Realization) -> bool:
    """Whether what is left of the difference, once its like terms cancel exactly, is not zero."""
    if not closed.fits(model):
        return False
    difference = closed_form(relation, model)
    try:
        field = Field(difference)
        with precision(4096):
            return not field.ball(field.numerator(difference)).contains(0)
    except (ComputationError, ValueError, ZeroDivisionError):
        return False


def _counterexample(subject: Subject, what: str, digits: int) -> Finding:
    gaps = ",".join(_typed(gap) for gap in subject.model.gaps)
    words = ["railswitch", "eval", *subject.arguments, *(("--gaps", gaps) if gaps else ())]
    command = shlex.join(words + (["--digits", str(digits)] if digits > 15 else []))
    return Finding(REFUTED, f"{what}\nreproduce with: {command}")


def _typed(gap: sp.Expr) -> str:
    return str(number_text(gap)).replace(" ", "")


def everywhere(
    relation: Relation, subjects: Sequence[Subject], progress: Progress
) -> list[Finding]:
    """A finding for each model over all positive gaps, or else one refutation."""
    findings: dict[int, Finding] = {}
    hunts: dict[int, Hunt] = {}
    steps, samples = 3 * len(subjects), 1000 if len(subjects) <= _HUNTED_HARD else 150
    for place, subject in enumerate(subjects):
        progress(place, steps)
        hunt = Hunt(relation, subject.model)
        if finding := _quickly(relation, subject, hunt):
            if finding.verdict == REFUTED:
                return [finding]
            findings[place] = finding
        else:
            hunts[place] = hunt
    for place, hunt in list(hunts.items()):
        progress(len(subjects) + place, steps)
        if hunt.follow_curves() and (finding := _refutation(hunt, subjects[place])):
            return [finding]
        if _holds(relation, _sign_from_closed_form(relation, hunt.model)):
            findings[place] = Finding(
                PROVED, "every term of an exact expansion in the gaps has that sign"
            )
            del hunts[place]
        elif hunt.sample(samples) and (finding := _refutation(hunt, subjects[place])):
            return [finding]
    for rank, (place, hunt) in enumerate(sorted(hunts.items(), key=lambda item: item[1].least)):
        progress(2 * len(subjects) + rank, steps)
        if rank < _HUNTED_HARD and not hunt.sample(500):
            hunt.descend(3)
        if hunt.least[0] < 0:
            return [
                _refutation(hunt, subjects[place])
                or Finding(UNDECIDED, "it seems to fail, by too little to certify")
            ]
        if hunt.still_falling:
            findings[place] = Finding(
                UNDECIDED,
                "its margin is still shrinking where a diverging curve leaves the range of gaps",
            )
        elif hunt.evaluated < len(hunt.tried) / 2:
            findings[place] = Finding(
                UNDECIDED,
                "at most of the gaps tried, it is undefined or its sides cannot be told apart",
            )
        else:
            findings[place] = Finding(
                CONFIRMED,
                "no proof was found, and no counterexample "
                "by sampling, diverging curves and optimisation",
            )
    return [findings[place] for place in range(len(subjects))]


def _quickly(relation: Relation, subject: Subject, hunt: Hunt) -> Finding | None:
    """What identities, the theorems and a few samples settle."""
    model = subject.model
    usual = (
        model.thresholds == threshold_symbols(model.switches)
        and len(model.symbols) == model.switches
    )
    if not usual:
        finding = _exactly(relation, subject) if relation.operator != ">" else None
        return finding or Finding(
            UNDECIDED, "over symbols other than the thresholds, only identities can be decided"
        )
    # One point usually refutes a false identity, long before the algebra would give up.
    if relation.operator == "==" and (hunt.sample(0) or hunt.evaluated):
        return at_point(relation, subject._replace(model=model.replace(gaps=[1] * model.switches)))
    positive = [sp.Symbol(symbol.name, positive=True) for symbol in model.thresholds]
    if finding := _exactly(relation, subject._replace(model=model.replace(thresholds=positive))):
        return finding
    if relation.operator == "==":
        for step in range(6):
            gaps = [
                sp.Rational(1 + (3 * k + 5 * step) % 7, 4**step) * (1 + step % 2 * 10**step)
                for k in range(model.switches)
            ]
            finding = at_point(relation, subject._replace(model=model.replace(gaps=gaps)))
            if finding.verdict == REFUTED:
                return finding
        return Finding(UNDECIDED, "neither an exact proof nor a counterexample was found")
    if _holds(relation, _sign_from_theorems(relation, model)):
        return Finding(PROVED, "it follows from l_ij > 0, the sign of l21 − l12 and the bound on y")
    return _refutation(hunt, subject) if hunt.sample(20) else None


def _refutation(hunt: Hunt, subject: Subject) -> Finding | None:
    for gaps in hunt.roundings():
        finding = at_point(hunt.relation, subject._replace(model=subject.model.replace(gaps=gaps)))
        if finding.verdict == REFUTED:
            return finding
    return None


def _holds(relation: Relation, sign: Sign | None) -> bool:
    return sign is not None and (sign == (1, True) if relation.operator == ">" else sign[0] >= 0)


_cached_sign = lru_cache(maxsize=16)(proved_sign)


def _sign_from_theorems(relation: Relation, model: Realization) -> Sign | None:
    """The sign for every L_red with positive entries and det L_red > (l21 − l12)²."""
    if not is_paper_model(model) or is_degenerate(model.sequence):
        return None
    skews = {
        kernel.weights(t)[1] - kernel.weights(t)[2] for t in combinations(model.sequence, 3)
    } - {0}
    a, b, c, spare = _POSITIVE
    cases = {1: (a, a + b), -1: (a + b, a), 0: (a, a)}
    signs = []
    for skew in skews if len(skews) == 1 else cases if skews else [0]:
        l12, l21 = cases[skew]
        difference = _at_matrix(relation, l12, l21, c, (l21 - l12) ** 2 + spare)
        if not difference.has(sp.zoo):  # A case in which a side is undefined has nothing to prove.
            signs.append(_cached_sign(difference))
    if not signs or any(sign is None or sign[0] < 0 for sign in signs):
        return None
    return 1, all(sign == (1, True) for sign in signs)


def _sign_from_closed_form(relation: Relation, model: Realization) -> Sign | None:
    if model.switches > _SIGN_PROOF_SWITCHES or not closed.fits(model):
        return None
    gaps = sp.symbols(f"g:{model.switches}", positive=True)
    return proved_sign(closed_form(relation, model.replace(gaps=gaps)))
