"""Deciding a statement for one model or for many, at a point or for all gaps."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import sympy as sp

from ... import budget
from ...display import Progress
from ...errors import InputError
from ...forms.signs import ZERO
from ...reading.formulas import decimal
from ...reading.values import sign
from . import crossings
from .ceilings import by_ceilings
from .facts import Facts, is_in_own_gaps
from .hunt import Gaps, Hunt, roundings
from .logic import Finding, Ruling, Truth, rule
from .points import Point, Subject, no_value
from .ranges import Subdivision
from .resolving import resolved
from .statements import Statement

_BY_THEOREMS = "it follows from the theorems on L_red, for all gaps"
_HUNTED_HARD = 12
_SHARE_FOR_ALGEBRA = 0.3  # Of the time left. A proof that does not come must leave time to hunt.
_SHARE_FOR_COVERS = 0.85  # They are sought only when they would give a proof.
_STAGES = ("resolve", "begin", "prove", "enclose", "search", "search_hard", "conclude")


class Inquiry:
    """The work on one model. It goes in stages, so that a cheap refutation of any comes first."""

    def __init__(self, statement: Statement, subject: Subject) -> None:
        self.statement, self.subject = statement, subject
        self.finding: Finding | None = None
        self.hunt: Hunt | None = None
        self.preface = ""  # The values of the constants.
        self._facts = Facts(subject.model)
        self._followed: set[int] = set()

    def resolve(self) -> None:
        if self.statement.constants:
            self.statement, self.preface, self.finding = resolved(self.statement, self.subject)

    def begin(self) -> None:
        model = self.subject.model
        if not model.symbols:
            self.finding = Point(self.statement, self.subject, model.gaps).finding()
            return
        ruling = rule(self.statement, self._facts.by_theorems)
        self._take(ruling, _BY_THEOREMS)
        if self.finding is None and self.hunt is not None:
            # A true identity would take each sample to the highest precision.
            is_identity = any(link.allowed == ZERO for link in ruling.open)
            self._run(lambda hunt: hunt.sample(2 if is_identity else 20), not is_identity)

    def prove(self) -> None:
        with (
            suppress(budget.OutOfTimeError),
            budget.at_most(_SHARE_FOR_ALGEBRA * budget.remaining()),
        ):
            ruling = rule(self.statement, self._facts.by_algebra)
            self._take(ruling, "it follows from an exact expansion of the closed forms")

    def enclose(self) -> None:
        with (
            suppress(budget.OutOfTimeError),
            budget.at_most(_SHARE_FOR_COVERS * budget.remaining()),
        ):
            if why := by_ceilings(self.statement, self.subject.model):
                self._take(Ruling(Truth.TRUE), why)

    def search(self) -> None:
        if self.hunt is None:
            budget.tick()
            self.finding = self._at_some_values()
        self._run(lambda hunt: hunt.follow_curves() or hunt.sample(100) or hunt.go_to_limits(0))
        self._run(lambda hunt: hunt.descend(1, 25))

    def search_hard(self) -> None:
        self._run(lambda hunt: hunt.sample(1000) or hunt.go_to_limits(81))
        self._run(lambda hunt: hunt.descend(3, 200))

    def conclude(self) -> None:
        hunt = self.hunt
        assert hunt is not None
        if any(link.allowed == ZERO for link in hunt.statement.links):
            # Gaps at which the sides differ by less than a hunt can see.
            for gap in (sp.S.One, sp.Rational(1, 7)):
                finding = Point(self.statement, self.subject, [gap] * hunt.model.switches).finding()
                if finding.truth is Truth.FALSE:
                    self.finding = finding
                    return
            hunt.doubts.append("neither an exact proof nor a counterexample was found")
        if hunt.unreal and not hunt.valued and (unreal := self._certified([hunt.unreal.gaps])):
            self.finding = unreal
        elif hunt.doubts or hunt.blind > hunt.sampled / 2:
            blind = "at most of the gaps tried, it is undefined or its sides cannot be told apart"
            self.finding = Finding(Truth.UNKNOWN, [*hunt.doubts, blind][0])
        else:
            text = (
                "no proof was found, and no counterexample by sampling, at the limits of the gaps, "
                "along diverging curves, at poles or by optimisation"
            )
            self.finding = Finding(Truth.UNKNOWN, text, numerical=True)

    def told(self, finding: Finding) -> Finding:
        return finding._replace(text="; ".join(filter(None, (self.preface, finding.text))))

    def _at_some_values(self) -> Finding:
        """A short hunt among symbols other than the gaps."""
        symbols = self.subject.model.symbols.values()
        for start in (sp.Rational(1, 7), sp.Rational(3, 97), sp.Rational(9, 5)):
            values = {symbol: start * (k + 3) / (k + 2) for k, symbol in enumerate(symbols)}
            with suppress(InputError):
                there = self.subject.at(values)
                if all(sign(gap) == 1 for gap in there.model.gaps if gap.is_finite):
                    point = Point(self.statement.at(values), there, there.model.gaps)
                    if (finding := point.finding()).truth is Truth.FALSE:
                        where = ", ".join(f"{symbol} = {v}" for symbol, v in values.items())
                        failure = finding.text.partition("\n")[0]
                        return finding._replace(text=f"at {where}: {failure}")
        text = "no proof was found, and only a few values of the model's symbols were tried"
        return Finding(Truth.UNKNOWN, text)

    def _take(self, ruling: Ruling, why: str) -> None:
        model = self.subject.model
        can_hunt = is_in_own_gaps(model)
        if ruling.truth is Truth.TRUE:
            self.finding = Finding(Truth.TRUE, why, self.statement.rounded)
        elif ruling.truth is Truth.UNKNOWN:
            left = self.statement.only(ruling.open)
            if can_hunt and (self.hunt is None or self.hunt.statement != left):
                self.hunt, self._followed = Hunt(left, model, crossings.watch(left).all), set()
        elif ruling.truth is Truth.UNDEFINED:
            where = f" for {' '.join(self.subject.arguments)}" * ruling.unreal
            text = f"at all gaps{where}, {no_value(ruling)}"
            self.finding = Finding(Truth.UNDEFINED, text, unreal=ruling.unreal)
        else:
            point = Point(self.statement, self.subject, [sp.S.One] * model.switches)
            self.finding = Finding(Truth.FALSE, "it fails for all values of the symbols")
            if can_hunt and (finding := point.finding()).truth is Truth.FALSE:
                self.finding = finding

    def _run(self, step: Callable[[Hunt], bool], follows: bool = True) -> None:
        """One step of the hunt. What it finds counts only once it is certified."""
        hunt = self.hunt
        if hunt is None or self.finding is not None:
            return
        if (
            not step(hunt)
            and follows
            and (pair := crossings.follow(hunt, crossings.watch(hunt.statement), self._followed))
        ):
            self.finding = Finding(Truth.FALSE, f"for {' '.join(self.subject.arguments)}, {pair}")
        elif hunt.found:
            suspects = sorted(hunt.suspects, key=lambda trial: trial.reach)[:3]
            suspects += [hunt.unreal] if hunt.unreal and hunt.valued else []
            if finding := self._certified([trial.gaps for trial in suspects]):
                self.finding = finding._replace(truth=Truth.FALSE)
            else:
                hunt.suspects, hunt.unreal = [], None
                hunt.doubts.append("it seems to fail, by too little to certify")

    def _certified(self, suspects: Sequence[Gaps]) -> Finding | None:
        """A failure at one of the suspects, with as few digits as will do."""
        for gaps in (rounded for suspect in suspects for rounded in roundings(suspect)):
            with suppress(InputError):  # It has more digits than a number may.
                exact = [decimal(str(gap)) for gap in gaps]
                finding = Point(self.statement, self.subject, exact).finding()
                if finding.truth is Truth.FALSE or finding.unreal:
                    return finding
        return None


class InquiryOnRanges(Inquiry):
    """What holds at all gaps holds on the ranges. The rest is left to branch and bound."""

    def begin(self) -> None:
        self._boxes = Subdivision(self.statement, self.subject)
        self._take(rule(self.statement, self._facts.by_theorems), _BY_THEOREMS)
        self.finding = self.finding or self._boxes.at_corners() or self._boxes.advance(7)

    def search(self) -> None:
        self.finding = self._boxes.advance(300)

    def search_hard(self) -> None:
        """Every model gets its turn in `conclude`."""

    def conclude(self) -> None:
        self.finding = self._boxes.advance(math.inf)

    def _take(self, ruling: Ruling, why: str) -> None:
        if ruling.truth is Truth.TRUE or (ruling.truth is Truth.UNDEFINED and not ruling.unreal):
            super()._take(ruling, why)


def decide(
    statement: Statement, subjects: Sequence[Subject], seconds: float, progress: Progress
) -> dict[Subject, Finding]:
    """A finding for each subject, or else for one that refutes the statement."""
    inquiries = [(InquiryOnRanges if s.ranges else Inquiry)(statement, s) for s in subjects]

    def steps() -> Iterator[tuple[Inquiry, Callable[[], None]]]:
        for number, stage in enumerate(_STAGES):
            waiting = [inquiry for inquiry in inquiries if inquiry.finding is None]
            if stage == "search_hard":
                waiting.sort(key=lambda inquiry: inquiry.hunt.least if inquiry.hunt else 0)
                del waiting[_HUNTED_HARD:]
            for place, inquiry in enumerate(waiting):
                progress(100 * number + 100 * place // len(waiting), 100 * len(_STAGES))
                yield inquiry, getattr(inquiry, stage)

    with suppress(budget.OutOfTimeError), budget.at_most(seconds):
        for inquiry, step in steps():
            step()
            if inquiry.finding and inquiry.finding.truth is Truth.FALSE:
                return {inquiry.subject: inquiry.told(inquiry.finding)}
    late = Finding(
        Truth.UNKNOWN, f"the budget of {seconds:g} s ran out; --seconds (seconds=) gives more"
    )
    return {inquiry.subject: inquiry.told(inquiry.finding or late) for inquiry in inquiries}
