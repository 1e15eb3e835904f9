"""A statement on ranges of gaps, by branch and bound."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from itertools import islice, product

import sympy as sp

from ... import budget
from ...forms.signs import ZERO
from ...typeset.notation import Name
from ...typeset.printer import number_text
from .boxes import Box
from .logic import Finding, Ruling, Truth, rule
from .points import Point, Ranges, Subject
from .statements import Statement

_CORNERS = 16
_NARROWEST = 1e-13  # As a share of the range.
_MOST_RANGES = 12
_STUCK = 200


def _middle(low: sp.Rational, high: sp.Rational) -> sp.Rational:
    """A short decimal near the middle, so that a counterexample is easy to type."""
    width = high - low
    step = sp.Integer(10) ** (math.floor(math.log10(width.p) - math.log10(width.q)) - 1)
    return (low + high) / 2 // step * step


class Subdivision:
    """The boxes on which some condition is still open, the largest first."""

    def __init__(self, statement: Statement, subject: Subject) -> None:
        self.statement, self.subject = statement, subject
        self.names = sp.Tuple(*statement.expressions).atoms(Name)
        self.waiting = deque([(subject.ranges, statement)])
        self.looked, self.closed, self.stuck = 0, 0, list[Ranges]()
        self.has_value = False
        self.unreal: Finding | None = None

    def at_corners(self) -> Finding | None:
        symbols = [symbol for symbol, _, _ in self.subject.ranges]
        corners = islice(product(*(ends for _, *ends in self.subject.ranges)), _CORNERS)
        failures = (self._failure(dict(zip(symbols, corner, strict=True))) for corner in corners)
        return next(filter(None, failures), None)

    def advance(self, boxes: float) -> Finding | None:
        """Look at so many more boxes."""
        if len(self.subject.ranges) > _MOST_RANGES:
            return Finding(Truth.UNKNOWN, f"a proof can have at most {_MOST_RANGES} ranges")
        if self.looked > 30 and any(link.allowed == ZERO for link in self.waiting[0][1].links):
            text = "neither an exact proof nor a counterexample was found"
            return Finding(Truth.UNKNOWN, text)
        while self.waiting and len(self.stuck) < _STUCK:
            budget.tick()
            if (boxes := boxes - 1) < 0:
                return None
            self.looked += 1
            ranges, statement = self.waiting.popleft()
            centre = {symbol: _middle(low, high) for symbol, low, high in ranges}
            radii = {s: max(centre[s] - low, high - centre[s]) for s, low, high in ranges}
            ruling = at_centre = Ruling(Truth.UNKNOWN, (*statement.guards, *statement.links))
            with suppress(ArithmeticError):
                box = Box(self.subject.model, self.names, centre, radii)
                at_centre = rule(statement, lambda c, box=box: box.signs_at_centre(c.expr))  # type: ignore[misc]
                ruling = rule(statement, lambda c, box=box: box.signs(c.expr))  # type: ignore[misc]
            self.has_value |= at_centre.truth is Truth.TRUE
            if ruling.truth is Truth.TRUE:
                self.closed += 1
                continue
            is_suspect = at_centre.truth in (Truth.FALSE, Truth.UNDEFINED) or self.looked < 8
            if is_suspect and (failure := self._failure(centre)):
                return failure
            if ruling.truth is Truth.UNKNOWN:
                self._split(ranges, centre, statement.only(ruling.open))
            else:
                self.stuck.append(ranges)
        return self._conclusion()

    def _failure(self, values: Mapping[sp.Symbol, sp.Expr]) -> Finding | None:
        """A range that starts at a gap of 0 stands for the positive gaps in it."""
        there = self.subject.at(values)
        if there.model.gaps.count(0) > self.subject.model.gaps.count(0):
            return None
        finding = Point(self.statement.at(values), there, there.model.gaps).finding()
        self.has_value |= finding.truth is Truth.TRUE
        self.unreal = self.unreal or (finding if finding.unreal else None)
        if self.unreal and self.has_value:
            return self.unreal._replace(truth=Truth.FALSE)
        return finding if finding.truth is Truth.FALSE else None

    def _split(self, ranges: Ranges, centre: Mapping[sp.Symbol, sp.Expr], left: Statement) -> None:
        def width(k: int) -> float:  # A small gap matters in proportion, and a large one as it is.
            symbol, low, high = ranges[k]
            return float((high - low) / (min(1, high) if symbol.is_positive else 1))

        k = max(range(len(ranges)), key=width)
        (symbol, low, high), (_, first, last) = ranges[k], self.subject.ranges[k]
        if high - low < _NARROWEST * min(last - first, 1):
            self.stuck.append(ranges)
            return
        for ends in ((low, centre[symbol]), (centre[symbol], high)):
            self.waiting.append(((*ranges[:k], (symbol, *ends), *ranges[k + 1 :]), left))

    def _conclusion(self) -> Finding:
        if not (self.stuck or self.waiting) and self.closed:
            text = f"it holds on each of {self.closed:,} box(es) that cover the ranges, in balls"
            return Finding(Truth.TRUE, text, self.statement.rounded)
        if self.unreal:
            return self.unreal._replace(truth=Truth.FALSE) if self.has_value else self.unreal
        near = (self.stuck or [self.subject.ranges])[0]
        where = ", ".join(f"{symbol} = {number_text(_middle(*ends))}" for symbol, *ends in near)
        return Finding(Truth.UNKNOWN, f"balls cannot settle it near {where}")
