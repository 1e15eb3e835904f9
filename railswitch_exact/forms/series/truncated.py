"""Truncated series in one small quantity ω, with any real powers and a record of what was cut off.

python-flint's series have numbers for coefficients and whole powers. These need formulas for both.
A power that holds symbols may not be comparable with another, so there can be several O-terms.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

import sympy as sp

from ...errors import InputError
from ...reading.values import sign
from .coefficients import Atoms, Coefficient

Power: TypeAlias = int | Fraction | sp.Expr


class TooShortError(Exception):
    """Every term that was kept has cancelled."""


def power_of(value: Power) -> Power:
    """One form for each power, so that it can be a key."""
    if isinstance(value, sp.Expr):
        value = Fraction(value.p, value.q) if value.is_Rational else sp.expand(value)
    return value.numerator if isinstance(value, Fraction) and value.denominator == 1 else value


@lru_cache(maxsize=2**16)
def _sign(value: sp.Expr) -> int | None:
    return 0 if value == 0 else sign(value)


def at_most(a: Power, b: Power) -> bool:
    """Whether a ≤ b for all values of the symbols."""
    if isinstance(a, sp.Expr) or isinstance(b, sp.Expr):
        return _sign(sp.S(b) - a) in (0, 1)
    return a <= b


def compared(a: Power, b: Power) -> int:
    """The sign of a − b, which must not depend on the symbols."""
    if (found := _sign(difference := sp.S(a) - b)) is None:
        raise depends_on(difference)
    return found


def depends_on(value: sp.Expr) -> InputError:
    shown = value.as_content_primitive()[1]
    shown = -shown if shown.could_extract_minus_sign() else shown
    return InputError(
        f"the answer depends on the sign of {shown}; put in numbers, or symbols of a known sign"
    )


@lru_cache(maxsize=2**16)
def _size(power: Power) -> Fraction | int:
    """A total order that agrees with `at_most`."""
    if not isinstance(power, sp.Expr):
        return power
    point = {s: -1 if s.is_negative else 1 for s in power.free_symbols}
    return Fraction(str(sp.S(power.xreplace(point)).evalf(30)))


def _least(powers: Iterable[Power]) -> list[Power]:
    found: list[Power] = []
    for power in sorted(set(powers), key=_size):
        if not any(at_most(other, power) for other in found):
            found.append(power)
    return found


class Series:
    """Σ terms[p] ω^p + Σ O(ω^e) over the `errors`. At most `length` terms are kept."""

    __slots__ = ("atoms", "errors", "length", "terms")

    def __init__(
        self, atoms: Atoms, length: int, terms: dict[Power, Coefficient], errors: Iterable[Power]
    ) -> None:
        self.atoms, self.length = atoms, length
        kept, self.errors = self._cut([p for p, c in terms.items() if c], errors)
        self.terms = {power: terms[power] for power in kept}

    def _cut(
        self, powers: Iterable[Power], errors: Iterable[Power]
    ) -> tuple[list[Power], list[Power]]:
        least = _least(errors)
        kept = sorted((p for p in powers if not any(at_most(e, p) for e in least)), key=_size)
        if len(kept) <= self.length:
            return kept, least
        return kept[: self.length], _least([*least, *kept[self.length :]])

    def like(self, terms: dict[Power, Coefficient], errors: Iterable[Power] = ()) -> Series:
        return Series(self.atoms, self.length, terms, errors)

    def constant(self, value: sp.Expr | int) -> Series:
        return self.like({0: self.atoms.of(sp.S(value))})

    def shortened(self, length: int) -> Series:
        return Series(self.atoms, length, self.terms, self.errors)

    def sealed(self, most: int = 30) -> Series:
        terms = {power: self.atoms.sealed(value, most) for power, value in self.terms.items()}
        return self.like(terms, self.errors)

    def times(self, coefficient: Coefficient, power: Power = 0) -> Series:
        terms = {power_of(p + power): c * coefficient for p, c in self.terms.items()}
        return self.like(terms, [power_of(error + power) for error in self.errors])

    def __neg__(self) -> Series:
        return self.like({power: -value for power, value in self.terms.items()}, self.errors)

    def __add__(self, other: Series) -> Series:
        terms = dict(self.terms)
        for power, value in other.terms.items():
            terms[power] = terms[power] + value if power in terms else value
        return self.like(terms, [*self.errors, *other.errors])

    def __sub__(self, other: Series) -> Series:
        return self + -other

    def __mul__(self, other: Series) -> Series:
        errors = [
            power_of(error + power)
            for a, b in ((self, other), (other, self))
            if a.errors
            for power in _least([*b.terms, *b.errors])
            for error in a.errors
        ]
        pairs: dict[Power, list[tuple[Coefficient, Coefficient]]] = {}
        self.atoms.spend(20 * len(self.terms) * len(other.terms))
        for p, first in self.terms.items():
            for q, second in other.terms.items():
                pairs.setdefault(power_of(p + q), []).append((first, second))
        kept, errors = self._cut(pairs, errors)
        products = ((power, [a * b for a, b in pairs[power]]) for power in kept)
        return self.like({power: sum(parts[1:], parts[0]) for power, parts in products}, errors)

    def __truediv__(self, other: Series) -> Series:
        power, leading = other.leading()
        inverse, rest, terms = leading**-1, self, {}
        tail = -other.like({p: c for p, c in other.terms.items() if p != power}, other.errors)
        for _ in range(self.length):
            if not rest.terms:
                break
            (own, value), *others = rest.terms.items()
            step = terms[power_of(own - power)] = value * inverse
            rest = rest.like(dict(others), rest.errors) + tail.times(step, power_of(own - power))
        return self.like(terms, [power_of(p - power) for p in (*rest.terms, *rest.errors)])

    def leading(self) -> tuple[Power, Coefficient]:
        """The largest term. Raises `ZeroDivisionError` if the series is exactly zero."""
        self.tidy()
        if not self.terms:
            raise TooShortError if self.errors else ZeroDivisionError
        first, *others = self.terms
        if any(not at_most(first, error) and _size(error) <= _size(first) for error in self.errors):
            raise TooShortError
        for other in others:
            compared(first, other)
        if not all(at_most(first, error) for error in self.errors):
            raise TooShortError
        return first, self.terms[first]

    def tidy(self) -> None:
        """Drop leading terms that are zero in disguise."""
        while self.terms and self.atoms.vanishes(self.terms[first := next(iter(self.terms))]):
            del self.terms[first]

    def parts(self) -> tuple[Coefficient, Series] | None:
        """The term of order 1, and the small rest. None if the series is large."""
        self.tidy()
        if any(compared(power, 0) < 0 for power in self.terms):
            return None
        if not all(at_most(0, error) and error != 0 for error in self.errors):
            raise TooShortError
        small = self.like({p: c for p, c in self.terms.items() if p != 0}, self.errors)
        return self.terms.get(0) or self.atoms.of(sp.S.Zero), small

    def inside(self, taylor: Callable[[int], Coefficient]) -> Series:
        """Σ taylor(k)·self^k, for a small series."""
        total, power = self.like({0: taylor(0)}), self
        for k in range(1, self.length + 1):
            if all(any(at_most(e, p) for e in total.errors) for p in power.terms):
                break
            total, power = total + power.times(taylor(k)), power * self
        return total + self.like({}, [*power.terms, *power.errors])
