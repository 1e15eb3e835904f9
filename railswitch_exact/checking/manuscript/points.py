"""A statement at one point: balls at a rising precision, and then algebra for exact zeros."""

from __future__ import annotations

import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import sympy as sp
from flint import arb

from ... import limits
from ...balls import log2, precision, rising, to_ball
from ...errors import InputError
from ...forms.signs import ANY, Signs, of_ball
from ...model.realization import Realization
from ...numeric.evaluation import ALGEBRA_BITS
from ...numeric.windowed import ball_gaps, precision_budget
from ...reading.formulas import bit_size
from ...typeset.notation import Name
from ...typeset.printer import number_text
from .evaluating import Balls, Evaluator
from .facts import Facts, settles
from .logic import Finding, Ruling, Truth, rule
from .statements import Condition, Statement, results_in

Ranges = tuple[tuple[sp.Symbol, sp.Rational, sp.Rational], ...]
_MOST_BITS = {"boltzmann": 2**18, "fermi": 2**16}


class Subject(NamedTuple):
    """A model, how to name it on the command line, and any ranges that its symbols keep to."""

    model: Realization
    arguments: tuple[str, ...]
    ranges: Ranges = ()

    def at(self, values: Mapping[sp.Symbol, sp.Expr]) -> Subject:
        model = self.model.subs(values)
        edges = _typed(model.thresholds)
        return Subject(
            model, self.arguments + (f"--thresholds={edges}",) * model.lowest.is_infinite
        )

    def command(self, gaps: Sequence[sp.Expr], digits: int = 15) -> str:
        """How to see the values at some gaps."""
        gaps = () if self.model.lowest.is_infinite else gaps  # They are the model's own.
        typed = _typed(gaps)
        if any(gap > limits.LARGEST_ENERGY for gap in gaps):
            shown = ", ".join(
                f"{sp.Float(gap, 30):g}" if gap > 1e30 else str(number_text(gap)) for gap in gaps
            )
            return f"for {' '.join(self.arguments)} at the gaps {shown}, beyond what eval takes"
        words = ["railswitch", "eval", *self.arguments, *(("--gaps", typed) if typed else ())]
        return "reproduce with: " + shlex.join(words + ["--digits", str(digits)] * (digits > 15))


def _typed(energies: Sequence[sp.Expr]) -> str:
    return ",".join(str(number_text(energy)).replace(" ", "") for energy in energies)


class Point:
    def __init__(self, statement: Statement, subject: Subject, gaps: Sequence[sp.Expr]) -> None:
        self.statement, self.subject, self.gaps = statement, subject, gaps
        self._evaluator = Evaluator(subject.model, statement.expressions)
        self._values: dict[int, Balls] = {}
        self._by_algebra = False

    def values(self, bits: int) -> Balls:
        if bits not in self._values:
            with precision(bits):
                self._values[bits] = self._evaluator(ball_gaps(self.subject.model, self.gaps))
        return self._values[bits]

    def ball(self, expr: sp.Expr, bits: int) -> arb:
        with precision(bits):
            # A ruling uses this only once the guards inside `expr` hold, so its roots are real.
            return to_ball(expr, self.values(bits), real=True)

    @cached_property
    def _facts(self) -> Facts | None:
        with suppress(InputError):  # A hunt may have gone beyond the limits on the gaps.
            model = self.subject.model
            return Facts(model if self.gaps == model.gaps else model.replace(gaps=self.gaps))
        return None

    def _arguments(self, condition: Condition) -> Iterator[Signs]:
        """From the cheapest to the dearest."""
        expr = condition.expr
        yield from (of_ball(self.ball(expr, bits)) for bits in (128, 512))
        facts = self._facts
        if facts and facts.model._layers.shapes:  # Integration is too dear for more precision.
            yield self._noted(facts.by_algebra(condition), condition)
            return
        most = ALGEBRA_BITS + 4 * max(map(bit_size, expr.atoms(sp.Rational)), default=0)
        if facts:
            most = min(most + precision_budget(facts.model), _MOST_BITS[facts.model.statistics])
            yield self._noted(facts.by_theorems(condition), condition)
        yield from (of_ball(self.ball(expr, bits)) for bits in (2048, ALGEBRA_BITS // 2))
        if facts:
            yield self._noted(facts.by_algebra(condition), condition)
        yield from (of_ball(self.ball(expr, bits)) for bits in rising(ALGEBRA_BITS, most))

    def _noted(self, found: Signs, condition: Condition) -> Signs:
        self._by_algebra |= settles(found, condition) and condition.role is None
        return found

    def signs(self, condition: Condition) -> Signs:
        found = ANY
        for more in self._arguments(condition):
            if settles(found := found & more, condition):
                break
        return found or ANY

    def finding(self) -> Finding:
        ruling = rule(self.statement, self.signs)
        if ruling.truth is Truth.TRUE:
            how = "by exact algebra" if self._by_algebra else "in ball arithmetic"
            return Finding(
                Truth.TRUE, f"{self.shown() or 'it holds'}, {how}", self.statement.rounded
            )
        if ruling.truth is Truth.FALSE:
            return Finding(Truth.FALSE, self._failure(ruling.open[0].expr))
        if ruling.truth is Truth.UNDEFINED:
            where = f"\n{self.subject.command(self.gaps)}" * ruling.unreal
            return Finding(Truth.UNDEFINED, no_value(ruling) + where, unreal=ruling.unreal)
        condition = ruling.open[0]
        ball = self.ball(condition.expr, max(self._values))
        if condition.role:
            text = f"{condition.expr} {condition.role.value}, and may not be fit for that"
        elif ball.is_finite():
            bound = (2 * ball.abs_upper()).str(1, radius=False)
            text = f"the sides agree to within {bound}, but no exact argument was found"
        else:
            text = "a side could not be evaluated at any precision tried"
        return Finding(Truth.UNKNOWN, text)

    def shown(self, digits: int = 15) -> str:
        """The values of the results in the links, to as many of `digits` as are certain."""
        names = [Name(n) for n in results_in(sp.Tuple(*(c.expr for c in self.statement.links)))]
        for bits in (max(self._values, default=128), 2048, ALGEBRA_BITS)[
            : 1 if self.subject.model._layers.shapes else 3
        ]:
            values = self.values(bits)
            if all(values[n].rel_accuracy_bits() > 70 or values[n].contains(0) for n in names):
                break
        return ", ".join(f"{name} {_value(values[name], min(digits, 19))}" for name in names)

    def _failure(self, difference: sp.Expr) -> str:
        bits, digits = max(self._values), 15
        miss = self.ball(difference, bits)
        if miss.contains(0):
            equal = self.signs(Condition(difference, frozenset())) == {0}
            how = (
                "the sides are exactly equal"
                if equal
                else "it fails by a margin too small to print"
            )
        else:
            size = sum(abs(self.ball(term, bits)) for term in sp.Add.make_args(difference))
            digits = min(max(15, (log2(size) - log2(miss)) * 10 // 33 + 4), limits.DIGITS)
            miss = self.ball(difference, bits if miss.rel_accuracy_bits() > 20 else 2 * bits)
            how = f"it fails by {abs(miss).str(3, radius=False)}" * (not self.statement.rounded)
        what = "; ".join(filter(None, (self.shown(digits), how))) or "the digits differ"
        return f"{what}\n{self.subject.command(self.gaps, digits)}"


def _value(ball: arb, digits: int) -> str:
    if ball.is_zero() or not ball.contains(0):
        return f"= {ball.str(digits, radius=False)}"
    return f"is below {(2 * ball.abs_upper()).str(1, radius=False)} in size"


def no_value(ruling: Ruling) -> str:
    """Why a statement is undefined."""
    guard = ruling.open[0]
    assert guard.role
    outcome = (
        "is negative, so a side is not real" if ruling.unreal else "is 0, so a side is undefined"
    )
    return f"{guard.expr} {guard.role.value} and {outcome}"
