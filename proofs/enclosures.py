"""The computed steps of railswitch_exact/theory/enclosures.md."""

import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from decimal import Decimal
from itertools import accumulate, product
from operator import mul

import numpy as np
from flint import arb, fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from railswitch_exact.algebra.moments import tails, window_integrals
from railswitch_exact.algebra.windows import PAPER
from railswitch_exact.arrays.sweep import evaluate_many
from railswitch_exact.balls import precision
from railswitch_exact.checking import theorems
from railswitch_exact.growth.enclosures import Cover, Cut, Mean, Tree
from railswitch_exact.growth.factors import (
    BITS,
    Factor,
    Parts,
    Terms,
    band,
    closed_form,
    logarithm,
    parts,
)
from railswitch_exact.growth.subdivision import find_cover
from railswitch_exact.growth.suprema import supremum
from railswitch_exact.model.sequences import Indices, all_sequences, is_symmetric, spelt, swapped

from ._steps import Proof
from .range_of_x import V

proof = Proof()
Means = tuple[Mean, ...]


def _asymmetric(switches: int) -> list[Indices]:
    return [s for s in all_sequences(switches) if not is_symmetric(s) and s < swapped(s)]


def _agrees(sequence: Indices, found: Parts) -> bool:
    n = len(sequence) - 1
    ring = fmpq_mpoly_ctx.get(("v", 2 * n), "lex")
    gaps, decays, one = ring.gens()[:n], ring.gens()[n:], ring.constant(1)

    def factor(k: int, own: Factor) -> fmpq_mpoly:
        return sum(
            coefficient * gaps[k] ** power * decays[k] ** (own[0] + rate)
            for rate, polynomial in closed_form(own[1]).items()
            for power, coefficient in enumerate(polynomial.coeffs())
        )

    def total(terms: Terms) -> fmpq_mpoly:
        return sum(
            fmpq(*size.as_integer_ratio()) * math.prod(factor(*pair) for pair in enumerate(key))
            for key, size in terms.items()
        )

    edges = zip(
        accumulate(gaps, initial=0 * one), accumulate(decays, mul, initial=one), strict=True
    )
    moments = window_integrals([tails(e, z, z, z) for e, z in edges])
    schur = theorems.reduction([PAPER[index - 1] for index in sequence], moments)
    base, gains, losses = map(total, found)
    is_positive = all(size > 0 for terms in found for size in terms.values())
    is_within = all(size <= found.base.get(key, 0) for key, size in found.losses.items())
    return is_positive and is_within and (schur.n12, schur.n21) == (base, base + gains - losses)


@proof.computed
def parts_are_right(source: Callable[[Indices], Parts] = parts) -> bool:
    return all(_agrees(s, source(s)) for n in (2, 3) for s in _asymmetric(n))


@proof.computed
def lines_hold(tilt: float = 0) -> bool:
    keys = (key for s in _asymmetric(3) for terms in parts(s) for key in terms)
    intervals = [(-math.inf, -1), (-6, 3), (0.25, 0.5), (2, math.inf)]
    for powers, (a, b) in product({own[1] for key in keys for own in key}, intervals):
        slope, low, high = band(powers, (a, b))
        for v in np.linspace(max(a, -9), min(b, 5), 8):
            with precision(BITS):
                rest = logarithm(powers, v) - (slope + tilt) * arb(v)
                if rest < low or rest > high:
                    return False
    return True


@proof.computed
def cells_hold(share: float = 1) -> bool:
    covers = [find_cover((4, 2, 3), level) for level in (1.7719884, 2.5, 10)]
    with precision(BITS):
        cells = [(cover.level, *pair) for cover in covers for pair in cover.ratios()]
    for level, cell, ratio in cells:
        axes = (np.linspace(max(a, min(b, 0) - 9), min(b, max(a, 0) + 3), 5) for a, b in cell.box)
        gaps = np.exp(list(product(*axes)))
        low, high = cell.ratios[0]
        inside = ((low or 0) <= gaps[:, 1] / gaps[:, 0]) & (
            gaps[:, 1] / gaps[:, 0] <= (high or np.inf)
        )
        x = evaluate_many((4, 2, 3), gaps).x[inside]
        if not (x <= 1 + 1e-11 + share * float(ratio) * (level - 1)).all():
            return False
    return True


def _changed(tree: Tree, change: Callable[[Means], Means]) -> Tree:
    if isinstance(tree, Cut):
        return tree._replace(below=_changed(tree.below, change), above=_changed(tree.above, change))
    return change(tree)


def _forgeries(cover: Cover) -> Iterator[Cover]:
    changes: list[Callable[[Means], Means]] = [
        lambda means: means,
        lambda means: (means[0]._replace(gains=means[0].gains[:1]),),
        lambda means: tuple(m._replace(terms=m.terms * 2, weights=m.weights * 2) for m in means),
        lambda means: tuple(m._replace(weights=m.weights[::-1]) for m in means),
        lambda means: tuple(m._replace(extras=(1,)) for m in means),
    ]
    for level in (1.01, 1.7, cover.level - 1e-7):
        yield from (Cover(cover.sequence, level, _changed(cover.tree, c)) for c in changes)
    yield from (replace(cover, sequence=other) for other in _asymmetric(2))


@proof.computed
def checker_holds_its_ground(bound: Callable[[Cover], object] = Cover.bound) -> bool:
    found = supremum((4, 2, 3))
    return bool(found and found.cover) and all(
        Decimal(float(bound(forged))) >= supremum(forged.sequence).lower
        for forged in _forgeries(found.cover)
    )


def _ends(sequence: Indices) -> tuple[Decimal, Decimal]:
    found = supremum(sequence)
    return (found.lower, found.upper) if found else (Decimal(1), Decimal("inf"))


def _within(ends: Iterable[tuple[Decimal, Decimal]], width: str, ceiling: str) -> bool:
    return all(0 <= high - low < Decimal(width) and high < Decimal(ceiling) for low, high in ends)


@proof.computed
def two_switches(ceiling: str = "1.772") -> bool:
    return _within(map(_ends, _asymmetric(2)), "1e-6", ceiling)


@proof.lengthy
def three_switches() -> bool:
    sequences = [s for s in _asymmetric(3) if s not in V]
    with ProcessPoolExecutor() as pool:
        ends = list(pool.map(_ends, sequences))
    for sequence, (low, high) in zip(sequences, ends, strict=True):
        print(f"   {spelt(sequence)} and {spelt(swapped(sequence))}: [{low}, {high}]")
    return _within(ends, "1e-3", "2.5")


proof.control(
    "G and H are exchanged.",
    parts_are_right,
    source=lambda s: Parts(parts(s).base, parts(s).losses, parts(s).gains),
)
proof.control("The lines are tilted.", lines_hold, tilt=0.01)
proof.control("Each R is lowered by a millionth.", cells_hold, share=1 - 1e-6)
proof.control("The level is taken on trust.", checker_holds_its_ground, bound=lambda c: c.level)
proof.control("1.7719 is claimed.", two_switches, ceiling="1.7719")
