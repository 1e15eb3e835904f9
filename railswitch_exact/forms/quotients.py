"""Ratios of polynomials whose factors are kept apart for as long as they can be."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial, reduce

import sympy as sp
from flint import fmpq_mpoly

from . import sizes
from .polynomials import Ring


class Quotient:
    """Π above / Π below. Only a sum multiplies anything out, and then only its numerator."""

    def __init__(
        self, ring: Ring, above: Sequence[fmpq_mpoly], below: Sequence[fmpq_mpoly] = ()
    ) -> None:
        self.ring = ring
        self.above, self.below = _without(above, below), _without(below, above)

    def __mul__(self, other: Quotient) -> Quotient:
        return Quotient(self.ring, [*self.above, *other.above], [*self.below, *other.below])

    def __pow__(self, exponent: int) -> Quotient:
        above, below = (self.above, self.below) if exponent > 0 else (self.below, self.above)
        return Quotient(self.ring, above * abs(exponent), below * abs(exponent))

    def __truediv__(self, other: Quotient) -> Quotient:
        return self * other**-1

    def __neg__(self) -> Quotient:
        return Quotient(self.ring, [-self.ring.one, *self.above], self.below)

    def __add__(self, other: Quotient) -> Quotient:
        mine, theirs = _without(self.above, other.above), _without(other.above, self.above)
        lacking = _without(other.below, self.below)
        total = self._product([*mine, *lacking])
        total += self._product([*theirs, *_without(self.below, other.below)])
        shared = list(filter(None, _without(self.above, mine)))
        return Quotient(self.ring, [total, *shared], [*self.below, *lacking])

    def __sub__(self, other: Quotient) -> Quotient:
        return self + -other

    def _product(self, factors: list[fmpq_mpoly]) -> fmpq_mpoly:
        times = partial(sizes.times, allowed=self.ring.allowed)
        return reduce(times, sorted(factors, key=len), self.ring.one)

    def expression(self) -> sp.Expr:
        return self.ring.collector.ratio(self.above, self.below)


def _without(factors: Sequence[fmpq_mpoly], others: Sequence[fmpq_mpoly]) -> list[fmpq_mpoly]:
    """The factors, less one for each that is among the others. A zero always stays."""
    left = list(factors)
    for other in others:
        if other and other in left:
            left.remove(other)
    return left
