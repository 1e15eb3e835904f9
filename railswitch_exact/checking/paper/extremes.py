"""The paper's statements on how large x gets, and on the ridges where it does."""

from __future__ import annotations

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, Decimal
from functools import cache
from itertools import combinations, product

import sympy as sp

from ...growth.analysis import asymptotics
from ...growth.boundedness import decide
from ...growth.census import Census, census
from ...growth.certificates import Certificate
from ...growth.laws import Law, RidgeLaw, d
from ...growth.ridge import Ridge, ridge
from ...growth.suprema import supremum
from ...model.realization import Realization
from ...model.sequences import Indices, all_sequences, is_symmetric, spelt, swapped, time_reversed
from ...numeric.evaluation import evaluate
from ..verdicts import CORRECTED, PROVED, REFUTED, UNDECIDED
from .evidence import Evidence, formula

_GRID = (6, 9, 12, 16, *range(20, 65, 5))
_FAR = 4000  # The laws are then within about 1e-3 of the truth.


@cache
def _ridge(sequence: Indices) -> Ridge:
    return ridge(sequence, _GRID, digits=8)


@cache
def _law(sequence: Indices) -> RidgeLaw | str:
    found = asymptotics(sequence)
    return found.ridge or " ".join([found.above.reason, *found.notes])


@cache
def _deviation(sequence: Indices, law: RidgeLaw) -> float:
    """The largest relative error of x and y at the law's gaps, far out; infinite off the ridge."""

    def far(law: Law) -> sp.Expr:
        return law.expression.subs(d, _FAR)

    gaps = list(map(far, law.gaps))
    point = evaluate(Realization(sequence, gaps=gaps))
    for k, factor in product(range(len(gaps)), (sp.Rational(49, 50), sp.Rational(51, 50))):
        moved = [gap * factor if place == k else gap for place, gap in enumerate(gaps)]
        x = evaluate(Realization(sequence, gaps=moved)).x
        if k != law.gap and not (x and point.x and x < point.x):
            return math.inf
    pairs = (point.x, law.x), (point.y, law.y)
    return max(float(abs(sp.Float(seen) / far(wanted).evalf() - 1)) for seen, wanted in pairs)


@cache
def _is_highest(sequence: Indices, law: RidgeLaw) -> bool:
    """The law is that of a strict local maximum. This shows that no gaps outgrow it."""
    return isinstance(decide(sequence, law.ceiling), Certificate)


def _laws(e: Evidence) -> Iterator[tuple[Indices, RidgeLaw]]:
    for sequence in map(tuple, e.paper["unbounded-set"]["desymmetrized"]):
        law = _law(sequence)
        if isinstance(law, RidgeLaw):
            e.check(
                _is_highest(sequence, law),
                f"{spelt(sequence)}: by a certificate, x never exceeds a multiple of its law",
                UNDECIDED,
            )
            yield sequence, law
        else:
            e.check(False, f"{spelt(sequence)} has a ridge law: {law}", UNDECIDED)


def _classified(e: Evidence) -> Census:
    found = census(e.printed["switches"], bounds=True)
    e.check(
        not found.undecided,
        f"each of the {found.asymmetric} asymmetric sequences has a certificate, checked in "
        "rationals, or a diverging curve; the others have l12 = l21",
        UNDECIDED,
    )
    return found


def two_switch_bounded(e: Evidence) -> tuple[str, str]:
    found = _classified(e)
    e.check(
        not found.unbounded,
        f"no sequence has an unbounded x or 1/x{(found.unbounded or ())[:1] or ''}",
    )
    if found.unbounded:
        return REFUTED, "x is unbounded"
    sequences = [s for s in all_sequences(found.switches) if not is_symmetric(s)]
    enclosed = {s: known for s in sequences if (known := supremum(s))}
    e.check(
        len(enclosed) == len(sequences) and all(k.lower <= k.upper for k in enclosed.values()),
        "for each, cells that cover all gaps bound x by a number, in ball arithmetic",
        UNDECIDED,
    )
    if not enclosed:
        return PROVED, "x = 1"
    sequence, best = max(enclosed.items(), key=lambda item: item[1].upper)
    gaps = ", ".join(f"{gap:.8g}" for gap in best.gaps)
    e.remark(f"The supremum is in {best}. {spelt(sequence)} is within that at the gaps {gaps}.")
    ceiling = best.upper.quantize(Decimal("0.001"), ROUND_CEILING)
    return PROVED, f"1/{ceiling} < x < {ceiling}"


def unbounded_set(e: Evidence) -> tuple[str, str]:
    found = _classified(e)
    wanted, halved = (set(map(tuple, e.printed[key])) for key in ("V", "desymmetrized"))
    odd = sorted(wanted ^ set(found.unbounded or ()))
    e.check(not odd, f"the unbounded sequences are exactly V{odd or ''}")
    for sequence, curve in (found.curves or {}).items():
        e.remark(f"  {spelt(sequence)}: {curve}")
    e.check(set(map(swapped, wanted)) == wanted, "V is closed under Ŝ")
    e.check(
        halved | set(map(swapped, halved)) == wanted and 2 * len(halved) == len(wanted),
        "the desymmetrized set has one of each pair",
    )
    e.check(set(found.vanishing or ()) == set(map(time_reversed, wanted)), "x → 0 just on T̂V")
    index, place = (e.printed["inserted"][key] for key in ("permutation", "place"))
    e.check(
        all(s[place - 1] == index and not is_symmetric(s[: place - 1] + s[place:]) for s in wanted),
        f"each is an asymmetric two-switch sequence with P{index} put in place {place}",
    )
    return PROVED, "exactly V; the rest are certified bounded"


def scaling_law(e: Evidence) -> tuple[str, str]:
    for sequence, law in _laws(e):
        rates = {"alpha": -law.gaps[0].rate, "beta": -law.gaps[1].rate}
        holds = law.x.rate == formula(e.printed["growth"], rates)
        e.check(
            holds,
            f"{spelt(sequence)}: x_max ~ {law.x.expression}, with the rate {e.printed['growth']}",
        )
        deviation = _deviation(sequence, law)
        e.check(
            deviation < 0.01,
            f"  at d = {_FAR}, the law's gaps are within 2% of the maximum, and evaluate gives "
            f"its x and y to {deviation:.0e}",
        )
        seen = _ridge(sequence).growth
        e.check(
            seen and abs(seen.value - law.x.rate) <= seen.error,
            f"  the numerical ridge gives the rate {seen}",
        )
    e.remark("Here ≍ compares exponential rates: each law also carries a power of d = ΔE₂.")
    return PROVED, "exact rates; there is also a power of ΔE₂"


def nearest_range(sequence: Indices, alpha: float, beta: float) -> tuple[float, float, str]:
    """The range of d over which the ridge's mean slopes are nearest to (α, β), and those."""
    chords = []
    for a, b in combinations(_ridge(sequence), 2):
        if b.at >= 1.4 * a.at:
            slopes = [
                math.log(float(a.gaps[k]) / float(b.gaps[k])) / (float(b.at) - float(a.at))
                for k in range(2)
            ]
            chords.append(
                (
                    max(abs(slopes[0] - alpha), abs(slopes[1] - beta)),
                    float(a.at),
                    float(b.at),
                    slopes,
                )
            )
    _, low, high, (first, second) = min(chords)
    return low, high, f"({first:.3f}, {second:.3f})"


def scaling_exponents(e: Evidence) -> tuple[str, str]:
    laws, as_printed, true = dict(_laws(e)), True, dict[str, None]()
    for row in e.printed["rows"]:
        sequence = tuple(row["sequence"])
        if sequence not in laws:
            e.check(False, f"{spelt(sequence)} is one of the sequences with a ridge")
            continue
        exact = tuple(-law.rate for law in laws[sequence].gaps[:2])
        printed = [float(row[key]) for key in ("alpha", "beta")]
        seen = _ridge(sequence).decays or ()
        e.check(
            seen
            and all(abs(s.value - rate) <= s.error for s, rate in zip(seen, exact, strict=True)),
            f"{spelt(sequence)}: (α, β) = {exact} exactly; "
            f"the numerical ridge gives {', '.join(map(str, seen))}",
        )
        low, high, slopes = nearest_range(sequence, *printed)
        e.remark(
            f"  printed ({row['alpha']}, {row['beta']}); "
            f"from d = {low:g} to {high:g} the mean slopes are {slopes}"
        )
        as_printed &= all(abs(p - rate) <= 5e-4 for p, rate in zip(printed, exact, strict=True))
        true[str(exact)] = None
    e.remark(
        "The powers of d in the laws make slopes converge only like 1/d. The paper does not say "
        "which range it fitted; its values are close to slopes over a finite one."
    )
    return PROVED if as_printed else CORRECTED, f"{' and '.join(true)} as ΔE₂ → ∞"


def efficiency_on_ridge(e: Evidence) -> tuple[str, str]:
    for sequence, law in _laws(e):
        # For small y, η_max = xy/4 to leading order.
        rates = {"x": law.x.rate, "y": law.y.rate, "eta_max": law.x.rate + law.y.rate}
        for name in e.printed["falling"]:
            e.check(
                rates[name] < 0,
                f"{spelt(sequence)}: {name} falls along the ridge, at the rate {rates[name]}",
            )
        first, last = _ridge(sequence)[0], _ridge(sequence)[-1]
        limit = sp.N(law.x.expression**2 * law.y.expression, 6)
        e.check(
            last.eta_max < first.eta_max,
            f"  η_max/η_C is {first.eta_max:.3g} at d = {first.at:.0f} "
            f"and {last.eta_max:.3g} at d = {last.at:.0f}; x²y → {limit}",
        )
    e.remark("This covers the ridges. Off them, open-problem gives the best η at each x.")
    return PROVED, "η_max → 0 along each ridge"
