"""The memory that polynomials will take, estimated first: FLINT aborts when it runs out."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq_mpoly

from .. import limits
from ..errors import InputError

_SAMPLES = 400


class TooLargeError(InputError):
    """An expansion would not fit in the memory allowed."""


def require(size: float, allowed: float) -> None:
    if size > allowed:
        raise TooLargeError(
            f"expanding this would take about {size / 1e9:.3g} GB of memory or more, and the "
            f"limit is {allowed / 1e9:g} GB; use the compact form, or evaluate"
        )


def product_terms(a: fmpq_mpoly, b: fmpq_mpoly) -> float:
    """About how many terms a·b has.

    If a pair of terms shares its monomial with r − 1 other pairs, it makes 1/r of a term. So the
    mean of 1/r over random pairs is the share of all pairs that survives.
    """
    import numpy as np

    rng = np.random.default_rng(0)
    keys = rng.integers(2**64, size=a.context().nvars(), dtype=np.uint64)
    first, second = (np.sort(np.array(p.monoms(), dtype=np.uint64) @ keys) for p in (a, b))
    first, second = sorted((first, second), key=len)
    share = 0.0
    for monomial in rng.choice(first, _SAMPLES) + rng.choice(second, _SAMPLES):
        partners = monomial - first
        share += 1 / np.count_nonzero(
            second[second.searchsorted(partners) % len(second)] == partners
        )
    return len(a) * len(b) * share / _SAMPLES


def times(
    a: fmpq_mpoly, b: fmpq_mpoly, allowed: float = limits.EXPANSION_BYTES, copies: int = 4
) -> fmpq_mpoly:
    """a·b, unless that many `copies` of it would take more than the bytes `allowed`."""
    pairs = len(a) * len(b)
    if pairs > 1000:
        bits = sum(p.coefficient(len(p) // 2).height_bits() for p in (a, b))
        # A byte for each exponent, and a word for the coefficient, which may point to more.
        each = copies * (a.context().nvars() + 12 + (bits > 60) * (48 + bits / 8))
        if pairs * each > allowed:
            require(max(len(a), len(b)) * each, allowed)
            require(product_terms(a, b) * each, allowed)
    return a * b


@dataclass(frozen=True)
class Metered:
    """A polynomial for the algebra to run on, each of whose products goes through `times`."""

    polynomial: fmpq_mpoly
    allowed: float
    copies: int

    def _with(self, polynomial: fmpq_mpoly) -> Metered:
        return Metered(polynomial, self.allowed, self.copies)

    def __add__(self, other: Metered) -> Metered:
        return self._with(self.polynomial + other.polynomial)

    def __sub__(self, other: Metered) -> Metered:
        return self._with(self.polynomial - other.polynomial)

    def __neg__(self) -> Metered:
        return self._with(-self.polynomial)

    def __mul__(self, other: Metered) -> Metered:
        return self._with(times(self.polynomial, other.polynomial, self.allowed, self.copies))

    def __truediv__(self, other: Metered) -> Metered:
        return self._with(self.polynomial / other.polynomial)
