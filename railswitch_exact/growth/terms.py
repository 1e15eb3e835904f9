"""D·l_ij as a sum of positive terms, each of a known size whether its gaps are small or large.

The three energies cut a window of width g that holds r of them into pieces λ₀, …, λ_r. In these
pieces the kernel is a polynomial with no negative coefficient. A monomial Π λ_i^{k_i}, with c of
the energies above the window, integrates over it to within constant factors of

    g^{r + Σk}            for g ≤ 1,
    g^{k_r} e^{−c g}      for g ≥ 1,

and these are its leading terms, with the coefficients below, as g → 0 and as g → ∞. The proof is
in theory/term_estimates.md.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import combinations, combinations_with_replacement
from typing import NamedTuple

import numpy as np
from flint import fmpq_mpoly_ctx
from numpy.typing import NDArray

from ..algebra import kernel
from ..model.sequences import Indices

Regime = tuple[int, ...]
"""The gaps that are large. The others are small."""
Integers = NDArray[np.int64]


class Term(NamedTuple):
    """For each gap: its power if small, its decay c and power if large, and both coefficients.

    `pieces` has the k_i of each gap.
    """

    exponents: tuple[tuple[int, int, int], ...]
    coefficient: Fraction
    if_small: tuple[Fraction, ...]
    if_large: tuple[Fraction, ...]
    pieces: tuple[tuple[int, ...], ...]


def regimes(switches: int) -> Iterator[Regime]:
    for size in range(switches + 1):
        yield from combinations(range(switches), size)


def leading(powers: Sequence[int]) -> tuple[tuple[int, Fraction], tuple[int, Fraction]]:
    """For Π λ_i^{k_i} in one window: the power of g and its coefficient, as g → 0 and as g → ∞."""
    r, total = len(powers) - 1, len(powers) - 1 + sum(powers)
    small = Fraction(math.prod(map(math.factorial, powers)), math.factorial(total))
    inner = (Fraction(math.factorial(k), (r - i) ** (k + 1)) for i, k in enumerate(powers[:r]))
    return (total, small), (powers[r], math.prod(inner, start=Fraction(1)))


@cache
def integrated(switches: int, places: tuple[int, ...], powers: tuple[int, ...]) -> list[Term]:
    """The terms of s^i t^j u^k with the three energies in the windows `places`."""
    counts = [places.count(window) for window in range(switches + 1)]
    ring = fmpq_mpoly_ctx.get(("piece", switches + 4), "lex")
    # Energy k ends piece places[k] + k, so s, t and u are sums of consecutive pieces.
    ends = [0, *(window + k + 1 for k, window in enumerate(places))]
    spans = [sum(ring.gens()[ends[k] : ends[k + 1]]) for k in range(3)]
    found = []
    for monomial, multiple in math.prod(map(pow, spans, powers), start=ring.constant(1)).terms():
        pieces, exponents, small, large, owned = [int(k) for k in monomial], [], [], [], []
        for window, r in enumerate(counts):
            own, pieces = pieces[: r + 1], pieces[r + 1 :]
            (power, if_small), (growth, if_large) = leading(own)
            exponents.append((power, sum(counts[window + 1 :]), growth))
            small.append(if_small)
            large.append(if_large)
            owned.append(tuple(own))
        # The last window is infinitely wide.
        coefficient = int(multiple) * large[-1]
        rest = (tuple(part[:-1]) for part in (small, large, owned))
        found.append(Term(tuple(exponents[:-1]), coefficient, *rest))  # type: ignore[arg-type]
    return found


def monomials(name: str, sequence: Indices) -> Iterator[tuple[list[Term], int]]:
    for a, b, c in combinations_with_replacement(range(len(sequence)), 3):
        for powers, weight in _kernel_terms(name, (sequence[a], sequence[b], sequence[c])):
            yield integrated(len(sequence) - 1, (a, b, c), powers), weight


@cache
def _kernel_terms(name: str, triple: kernel.Triple) -> list[tuple[tuple[int, ...], int]]:
    found = [(tuple(map(int, m)), int(c)) for m, c in kernel.kernel(name, triple).terms()]
    assert all(weight > 0 for _, weight in found), "the estimates need a positive kernel"
    return found


@lru_cache(maxsize=8)
def _exponents(name: str, sequence: Indices) -> Integers:
    distinct = {term.exponents for terms, _ in monomials(name, sequence) for term in terms}
    return np.array(sorted(distinct), dtype=np.int64).reshape(len(distinct), len(sequence) - 1, 3)


@lru_cache(maxsize=256)
def vectors(name: str, sequence: Indices, large: Regime) -> Integers:
    """Distinct rows e with log(term) = e·v + O(1) throughout a regime.

    With n gaps, v has 2n coordinates, none negative. Coordinate w is −log g_w for a small gap and
    g_w for a large one. Coordinate n + w is 0 for a small gap and log g_w for a large one.
    """
    table = _exponents(name, sequence)
    is_large = np.array([w in large for w in range(len(sequence) - 1)], dtype=bool)
    rows = np.hstack([-np.where(is_large, table[..., 1], table[..., 0]), table[..., 2] * is_large])
    # Entries run from −7 to 4, so base 12 gives each row its own key, which sorts far faster.
    _, first = np.unique(rows @ 12 ** np.arange(rows.shape[1]), return_index=True)
    return np.asarray(rows[first], dtype=np.int64)


def coefficients(name: str, sequence: Indices, large: Regime) -> dict[tuple[int, ...], Fraction]:
    """The leading coefficient that goes with each row of `vectors`."""
    total: dict[tuple[int, ...], Fraction] = {}
    for terms, weight in monomials(name, sequence):
        for term in terms:
            value, first, second = weight * term.coefficient, [], []
            for w, (power, decay, growth) in enumerate(term.exponents):
                value *= term.if_large[w] if w in large else term.if_small[w]
                first.append(-decay if w in large else -power)
                second.append(growth if w in large else 0)
            total[*first, *second] = total.get((*first, *second), 0) + value
    return total
