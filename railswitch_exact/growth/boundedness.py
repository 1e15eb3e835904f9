"""Deciding whether x is bounded above, by a certificate or by a diverging curve."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ..model.sequences import Indices
from .certificates import (
    Ceiling,
    Certificate,
    Exponents,
    Mean,
    Split,
    Vector,
    bounded_by,
    holds,
    lowered,
    regime_facts,
    split_facts,
)
from .curves import Curve, find_curve
from .programmes import solve
from .terms import Integers, Regime, regimes, vectors


def largest(terms: Integers) -> Integers:
    """The terms that no other bounds."""
    return terms[bounded_by(terms, terms).sum(axis=1) == 1]  # type: ignore[no-any-return]


def decide(sequence: Indices, ceiling: Ceiling | None = None) -> Certificate | Curve | str:
    """A verified certificate, a verified curve, or the reason why neither was found.

    With a ceiling, the question is whether x stays under a multiple of it, and no curve is sought.
    """
    switches, steps, hard = len(sequence) - 1, [], []
    for large in regimes(switches):
        above, below = (vectors(name, sequence, large) for name in ("l21", "l12"))
        above = above[~bounded_by(above, below).any(axis=1)]
        if len(above) == 0:
            continue
        below = largest(below)
        for row in largest(above):
            term = tuple(row.tolist())
            if mean := _mean(
                lowered(term, large, ceiling), below, regime_facts(switches, large), large
            ):
                steps.append((large, term, mean))
            elif ceiling is None and (curve := find_curve(sequence, large, row - below)):
                return curve
            else:
                hard.append((large, term, below))
    splits: list[tuple[Regime, Vector, Mean | Split]] = []
    for large, term, below in hard:
        pairs = list(combinations(large, 2))
        split = _split(
            lowered(term, large, ceiling), below, regime_facts(switches, large), large, pairs
        )
        if split is None:
            gaps = ", ".join(f"ΔE_{w}" for w in large) or "no gap"
            return (
                f"with {gaps} large, one term of l21 is neither bounded by a mean of terms of l12 "
                "nor outgrows them on a curve of the kinds tried"
            )
        splits.append((large, term, split))
    certificate = Certificate(sequence, (*steps, *splits), ceiling)
    return certificate if certificate.verify() else "the certificate failed its exact check"


def _mean(term: Exponents, below: Integers, facts: Sequence[Vector], large: Regime) -> Mean | None:
    columns = np.vstack([below, *(-np.array(fact) for fact in facts)])
    is_weight = np.arange(len(columns)) < len(below)
    rows = np.vstack([columns.T, is_weight])
    found = solve(1.0 * ~is_weight, rows, [*map(float, term), 1], [np.inf] * len(term) + [1])
    if found is None:
        return None
    used = [(tuple(row), w) for row, w in zip(below.tolist(), found, strict=False) if w]
    mean = Mean(tuple(used), tuple(found[len(below) :]))
    return mean if holds(mean, term, {row for row, _ in used}, facts, large) else None


def _split(
    term: Exponents,
    below: Integers,
    facts: Sequence[Vector],
    large: Regime,
    pairs: list[tuple[int, int]],
) -> Split | None:
    """Split on the pair of gaps that leaves the fewest cases open, and go on with those."""
    best: tuple[int, tuple[int, int], list[list[Vector]], list[Mean | None]] | None = None
    for pair in pairs:
        cases = [[*facts, *more] for more in split_facts(len(term) // 2, *pair)]
        means = [_mean(term, below, case, large) for case in cases]
        if best is None or means.count(None) < best[0]:
            best = means.count(None), pair, cases, means
        if best[0] == 0:
            break
    if best is None:
        return None
    _, pair, cases, means = best
    arguments = []
    for case, mean in zip(cases, means, strict=True):
        argument = mean or _split(term, below, case, large, [p for p in pairs if p != pair])
        if argument is None:
            return None
        arguments.append(argument)
    return Split(pair, tuple(arguments))


def is_dominated(sequence: Indices, power: int, factors: Sequence[str]) -> bool:
    """Whether (D·l21)^power is at most a constant times the product of these D·l_ij, for all gaps.

    A power of a sum is at most a constant times the sum of the powers. Each of those gets a mean or
    a split, which has passed its exact check.
    """
    switches = len(sequence) - 1
    for large in regimes(switches):
        below = np.zeros((1, 2 * switches), dtype=np.int64)
        for name in factors:
            products = below[:, None] + largest(vectors(name, sequence, large))
            below = largest(np.unique(products.reshape(-1, 2 * switches), axis=0))
        facts, pairs = regime_facts(switches, large), list(combinations(large, 2))
        for term in (power * largest(vectors("l21", sequence, large))).tolist():
            if not (_mean(term, below, facts, large) or _split(term, below, facts, large, pairs)):
                return False
    return True
