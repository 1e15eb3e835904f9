"""Check certificate files: python verify_certificate.py FILE...

This file stands alone. It uses the standard library, and integers and fractions only. It rebuilds
everything from the definitions of Horvat, Prosen, Benenti and Casati, Phys. Rev. E 86, 052102, and
takes from a file only the sequence and the multipliers. The exit status is 0 if every claim holds.

Write N_ij = D·l_ij, so that x = N₂₁/N₁₂. Each N_ij is a sum of positive terms. A regime says which
gaps are large (g ≥ 1) and which are small (g ≤ 1). Throughout a regime, the logarithm of a term is
e·v + O(1), with e a vector of integers. For n gaps, v has 2n coordinates, none of them negative:

    v[w] = −log g_w and v[n + w] = 0 for a small gap,
    v[w] = g_w and v[n + w] = log g_w for a large one.

The one fact that is taken on trust is that estimate, proved in theory/term_estimates.md.
"""

from __future__ import annotations

import json
import re
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement, permutations, product
from typing import TypeVar

Vector = tuple[int, ...]
Polynomial = dict[Vector, Fraction]  # In s, t and u, by exponents.
Table = dict[str, object]
Kind = TypeVar("Kind")

# The paper's P1 to P6.
MATRICES = {
    1: ((1, 0, 0), (0, 1, 0), (0, 0, 1)),
    2: ((1, 0, 0), (0, 0, 1), (0, 1, 0)),
    3: ((0, 1, 0), (1, 0, 0), (0, 0, 1)),
    4: ((0, 1, 0), (0, 0, 1), (1, 0, 0)),
    5: ((0, 0, 1), (1, 0, 0), (0, 1, 0)),
    6: ((0, 0, 1), (0, 1, 0), (1, 0, 0)),
}


class Rejected(Exception):
    """The file does not prove what it claims."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


# ----- The terms, from the paper's integrals -----


def tilde(index: int, i: int, j: int) -> int:
    """τ̃_ij = δ_ij − τ_ij, with terminals counted from 1."""
    return (i == j) - MATRICES[index][i - 1][j - 1]


def integrand(entry: str, p1: int, p2: int, p3: int) -> Iterator[tuple[Fraction, Vector]]:
    """The integrand of N₁₂ or N₂₁, without e^{−E₁−E₂−E₃}, where P_pk acts at the energy E_k.

    Each item is a coefficient, and the numbers k of the three energies that it multiplies.
    """
    # D times the off-diagonal entry of L₁₁: E₁(E₂ − E₃)²/2.
    direct = Fraction(tilde(p1, 1, 1) * tilde(p2, 2, 2) * tilde(p3, 2, 2), 2)
    yield from ((direct, (1, 2, 2)), (-2 * direct, (1, 2, 3)), (direct, (1, 3, 3)))
    # Less f(E₁,E₂,E₃) = E₂E₃² + E₁E₂² − (E₁ + E₂)E₂E₃ for N₁₂, or f(E₂,E₁,E₃) for N₂₁.
    through = Fraction(tilde(p1, 2, 1) * tilde(p2, 1, 2) * tilde(p3, 2, 2))
    a, b = (1, 2) if entry == "12" else (2, 1)
    for sign, energies in ((1, (b, 3, 3)), (1, (a, b, b)), (-1, (a, b, 3)), (-1, (b, b, 3))):
        yield -sign * through, energies


@cache
def kernel(entry: str, triple: Vector) -> Polynomial:
    """The integrand, summed over the ways to put the three energies at s, s + t and s + t + u."""
    total: Polynomial = {}
    for ranks in permutations(range(3)):
        for coefficient, energies in integrand(entry, *(triple[rank] for rank in ranks)):
            for choice in product(*(range(ranks[k - 1] + 1) for k in energies)):
                powers = tuple(map(choice.count, range(3)))
                total[powers] = total.get(powers, 0) + coefficient
    require(min(total.values()) >= 0, f"the kernel of {triple} has a negative coefficient")
    return {powers: value for powers, value in total.items() if value}


@cache
def sizes(gaps: int, places: Vector, powers: Vector) -> frozenset[tuple[Vector, ...]]:
    """For each term of a monomial and each gap: its power if small; its decay and power if large.

    The energies, which lie in the windows `places`, and the thresholds cut the axis into pieces.
    Each of s, t and u is a sum of pieces, and a term is a product of pieces.
    """
    spans: list[list[tuple[int, bool]]] = []  # A piece is its window, and whether it ends that.
    for start, end in zip((0, *places), places, strict=False):
        spans.append([(window, True) for window in range(start, end)] + [(end, False)])
    found = set()
    for choice in product(*map(combinations_with_replacement, spans, powers)):
        pieces = Counter(piece for part in choice for piece in part)
        term = []
        for w in range(gaps):
            small = places.count(w) + pieces[w, False] + pieces[w, True]
            term.append((small, sum(place > w for place in places), pieces[w, True]))
        found.add(tuple(term))
    return frozenset(found)


def terms(entry: str, sequence: Vector, large: Vector) -> set[Vector]:
    """The vectors e of all terms of N₁₂ or N₂₁ in a regime."""
    gaps, found = len(sequence) - 1, set[tuple[Vector, ...]]()
    for places in combinations_with_replacement(range(gaps + 1), 3):
        for powers in kernel(entry, tuple(sequence[place] for place in places)):
            found |= sizes(gaps, places, powers)
    require(found, f"N{entry} is zero")
    return {
        tuple(-term[w][1 if w in large else 0] for w in range(gaps))
        + tuple(term[w][2] if w in large else 0 for w in range(gaps))
        for term in found
    }


def regimes(gaps: int) -> list[Vector]:
    return [tuple(w for w in range(gaps) if mask >> w & 1) for mask in range(2**gaps)]


# ----- Reading -----


def typed(value: object, kind: type[Kind]) -> Kind:
    if type(value) is not kind:
        raise Rejected(f"{value!r:.40} is not of the type {kind.__name__}")
    return value


def tables(value: object) -> list[Table]:
    return [typed(item, dict) for item in typed(value, list)]


def integers(value: object) -> Vector:
    return tuple(typed(item, int) for item in typed(value, list))


def fraction(value: object) -> Fraction:
    text = typed(value, str)
    require(re.fullmatch(r"-?[0-9]{1,999}(/[1-9][0-9]{0,999})?", text), "a fraction is malformed")
    return Fraction(text)


def fractions(value: object) -> list[Fraction]:
    return [fraction(item) for item in typed(value, list)]


# ----- The arguments -----


class Regime:
    """A fact is a vector f with f·v ≥ −constant. For any K ≥ 1, a large gap has g ≥ K log g."""

    def __init__(self, gaps: int, large: Vector, k: int, below: set[Vector]) -> None:
        self.n, self.large, self.k, self.below = gaps, large, k, below
        self.facts = [self.fact({w: 1, gaps + w: -k}) for w in large]

    def fact(self, entries: dict[int, int]) -> Vector:
        return tuple(entries.get(place, 0) for place in range(2 * self.n))

    def is_under(self, term: Vector, other: Vector) -> bool:
        """Whether (other − term)·v is bounded below."""
        excess = [b - a for a, b in zip(term, other, strict=True)]
        return all(
            excess[w] >= 0 and self.k * excess[w] + excess[self.n + w] >= 0 for w in range(self.n)
        )

    def check(self, argument: Table, term: Sequence[Fraction], facts: list[Vector]) -> None:
        """That the term is at most a constant times the denominator, where the facts hold."""
        if "split" in argument:
            pair, cases = integers(argument["split"]), tables(argument.get("cases"))
            require(len(pair) == len(set(pair) & set(self.large)) == 2, "a split needs large gaps")
            require(len(cases) == 3, "a split has three cases")
            # Either one gap is over K times the other, or their logarithms differ by O(1).
            orders = (pair, pair[::-1])
            logs = [self.fact({self.n + a: 1, self.n + b: -1}) for a, b in orders]
            apart = [self.fact({a: 1, b: -self.k}) for a, b in orders]
            gained = ([apart[0], logs[0]], [apart[1], logs[1]], logs)
            for case, more in zip(cases, gained, strict=True):
                self.check(case, term, facts + more)
            return
        # A weighted geometric mean of terms is at most their sum.
        mean = tables(argument.get("mean"))
        rows = [integers(part.get("term")) for part in mean]
        weights = [fraction(part.get("weight")) for part in mean]
        multipliers = fractions(argument.get("multipliers"))
        require(self.below.issuperset(rows), "a mean uses a term that the denominator lacks")
        require(sum(weights) == 1, "the weights of a mean do not sum to 1")
        require(len(multipliers) == len(facts), "there is not one multiplier for each fact")
        require(min(weights + multipliers) >= 0, "a weight or a multiplier is negative")
        for place, own in enumerate(term):
            value = sum(weight * row[place] for weight, row in zip(weights, rows, strict=True))
            spent = sum(m * fact[place] for m, fact in zip(multipliers, facts, strict=True))
            require(value - own >= spent, "a mean does not bound its term")


def bounded(claim: Table, sequence: Vector, top: str, bottom: str) -> str:
    n, k = len(sequence) - 1, typed(claim.get("K"), int)
    require(k >= 1, "K must be at least 1")
    gap, power, rate, conclusion = None, Fraction(0), Fraction(0), "is bounded above"
    if claim.get("ceiling") is not None:
        ceiling = typed(claim["ceiling"], dict)
        gap = typed(ceiling.get("gap"), int)
        power, rate = fraction(ceiling.get("power")), fraction(ceiling.get("rate"))
        require(0 <= gap < n, "the ceiling names no gap")
        conclusion = f"is O(d^({power}) e^({rate} d)), where d = max(1, gap {gap})"
    given = {integers(part.get("large")): part for part in tables(claim.get("regimes"))}
    for large in regimes(n):
        require(large in given, f"the regime {list(large)} is missing")
        regime, shown = Regime(n, large, k, terms(bottom, sequence, large)), []
        for step in tables(given[large].get("steps")):
            shown.append(integers(step.get("term")))
            require(len(shown[-1]) == 2 * n, "a term has the wrong length")
            lowered = list(map(Fraction, shown[-1]))
            if gap is not None and gap in large:
                lowered[gap] -= rate
                lowered[n + gap] -= power
            regime.check(step, lowered, regime.facts)
        for term in terms(top, sequence, large):
            covered = any(regime.is_under(term, other) for other in shown)
            require(covered, f"no step covers the term {list(term)} in the regime {list(large)}")
    return conclusion


def unbounded(claim: Table, sequence: Vector, top: str, bottom: str) -> str:
    """On the curve, v[w] = rate·t + power·log t. Orders are multiples of (t, log t, log log t)."""
    n, large = len(sequence) - 1, integers(claim.get("large"))
    rates, powers = fractions(claim.get("rates")), fractions(claim.get("powers"))
    require(large in regimes(n) and len(rates) == len(powers) == n, "the curve is malformed")
    scales = [(rate, power, Fraction(0)) for rate, power in zip(rates, powers, strict=True)]
    require(min(scales) >= (0, 0, 0), "the curve leaves its regime")
    logs = [(0, int(rate > 0), int(rate == 0 < power)) for rate, power, _ in scales]

    def order(term: Vector) -> list[Fraction]:
        pairs = list(zip(term, [*scales, *logs], strict=True))
        return [sum((e * scale[k] for e, scale in pairs), Fraction(0)) for k in range(3)]

    above, below = (max(map(order, terms(entry, sequence, large))) for entry in (top, bottom))
    growth = [a - b for a, b in zip(above, below, strict=True)]
    require(growth == fractions(claim.get("growth")), "the growth is not as claimed")
    require(growth > [0, 0, 0], "the ratio does not grow on the curve")
    return "is unbounded: it grows like e^({} t) t^({}) log(t)^({}) on a curve".format(*growth)


def symmetric(claim: Table, sequence: Vector, top: str, bottom: str) -> str:
    for triple in product(set(sequence), repeat=3):
        require(kernel(top, triple) == kernel(bottom, triple), f"the kernels of {triple} differ")
    return "is 1 wherever it is defined"


def verify(document: object) -> list[str]:
    """What a certificate proves, a line for each claim. Raises `Rejected` if any part fails."""
    table = typed(document, dict)
    require(typed(table.get("format"), int) == 1, "this verifier reads format 1")
    sequence = integers(table.get("sequence"))
    require(sequence and set(sequence) <= set(MATRICES), "the sequence is not one of P1 to P6")
    arguments = {"bounded": bounded, "unbounded": unbounded, "symmetric": symmetric}
    proved = []
    for claim in tables(table.get("claims")):
        of, kind = typed(claim.get("of"), str), typed(claim.get("is"), str)
        require(of in ("x", "1/x") and kind in arguments, "a claim is of an unknown kind")
        require(kind == "symmetric" or 3 <= len(sequence) <= 13, "it needs 2 to 12 switches")
        entries = ("21", "12") if of == "x" else ("12", "21")
        proved.append(f"{of} of {list(sequence)} {arguments[kind](claim, sequence, *entries)}")
    require(proved, "it claims nothing")
    return proved


def main(paths: list[str]) -> int:
    failed = not paths
    for path in paths:
        try:
            with open(path, "rb") as file:
                lines = [f"verified: {line}" for line in verify(json.load(file))]
        except (Rejected, OSError, ValueError, RecursionError) as error:
            failed, lines = True, [f"REJECTED: {ascii(str(error))[1:-1]}"]
        print(*(f"{path!a}: {line}" for line in lines), sep="\n")
    if not paths:
        print(__doc__.splitlines()[0], file=sys.stderr)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
