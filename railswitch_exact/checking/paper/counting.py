"""The paper's observations on signs and on how many sequences are symmetric."""

from __future__ import annotations

from itertools import permutations

import sympy as sp

from ...algebra import kernel
from ...algebra.integrands import ENTRIES
from ...growth.census import census
from ...model.realization import Realization
from ...model.sequences import (
    Indices,
    all_sequences,
    is_degenerate,
    is_symmetric,
    spelt,
    time_reversed,
)
from .. import theorems
from ..theorems import n
from ..verdicts import CORRECTED, PROVED
from . import routes
from .evidence import Evidence, formula


def _asymmetric(switches: int) -> list[Indices]:
    moments = theorems.threshold_moments(switches)
    return [s for s in all_sequences(switches) if not theorems.has_symmetric_matrix(s, moments)]


def _exact_count(e: Evidence) -> sp.Expr:
    triples = theorems.asymmetric_triples() or {}
    e.check(
        set(triples) == set(permutations((2, 3, 4, 5), 3)),
        "the kernels of l21 and l12 differ, by ±tu(t+u), just on three distinct members of P2..P5",
    )
    return theorems.symmetric_count(triples)


def positivity(e: Evidence) -> tuple[str, str]:
    sign = e.printed["sign"]
    wrong = theorems.negative_kernels(lambda name, triple: sign * kernel.kernel(name, triple))
    e.check(
        not wrong,
        f"no kernel of the 216 triples has a coefficient of the other sign{wrong[:1] or ''}",
    )
    for name in ENTRIES:
        sets = theorems.null_sets(name)
        e.check(
            sets == [{1, 2}, {1, 3}, {1, 6}], f"D·{name} vanishes just for sequences within {sets}"
        )
    e.check(
        all(is_degenerate(s) == (Realization(s).reduced().l22 == 0) for s in all_sequences(1)),
        "with one switch, l22 = 0 for just the sequences that the census calls degenerate",
    )
    e.check(
        all(entry.is_positive for entry in Realization([6]).reduced().matrix), "P6 alone conducts"
    )
    e.check(
        Realization((1, 2)).reduced().matrix.is_zero_matrix,
        "(1,2) has L_red = 0, against the printed statement",
    )
    e.remark(
        "Within {1, 6} the probe is uncoupled, D = 0, "
        "and L_red = L₁₁ integrates (E², E, 1) over P6."
    )
    e.remark(
        "True statement: every l_ij ≥ 0. All four are 0 within {P1, P2} or {P1, P3}, where nothing "
        "passes from 1 to 3, and all four are positive for every other sequence with positive gaps."
    )
    return CORRECTED, "l_ij > 0, except 0 within {1,2} or {1,3}"


def sequence_count(e: Evidence) -> tuple[str, str]:
    fixed = sum(time_reversed([k]) == (k,) for k in range(1, 7))
    for key, size in (("all", 6), ("only_symmetric", fixed)):
        count = formula(e.printed[key])
        step = sp.expand(count.subs(n, n + 1) - (size - 1) * count)
        e.check(
            count.subs(n, 0) == size and step == 0,
            f"{count} starts at {size} and gains {size - 1} choices a switch",
        )
    listed = list(all_sequences(4))
    found = len(listed), sum(time_reversed(s) == s for s in listed)
    wanted = tuple(formula(e.printed[key]).subs(n, 4) for key in ("all", "only_symmetric"))
    e.check(found == wanted, f"enumeration gives {found} for n = 4")
    asymmetric = formula(e.printed["all"]) - _exact_count(e)
    ratio = sp.limit_seq(asymmetric / formula(e.printed["asymmetric_order"]), n)
    e.check(
        ratio is not None and ratio.is_finite and ratio > 0,
        f"A_n = {asymmetric}, over {e.printed['asymmetric_order']}, tends to {ratio}",
    )
    return PROVED, "by induction on n"


def symmetric_count(e: Evidence) -> tuple[str, str]:
    count = _exact_count(e)
    for switches in range(1, 4):
        asymmetric = _asymmetric(switches)
        found = 6 * 5**switches - len(asymmetric)
        e.check(
            found == count.subs(n, switches) == census(switches).symmetric
            and asymmetric == [s for s in all_sequences(switches) if not is_symmetric(s)],
            f"S_{switches} = {found}, from the Schur complement of every sequence and by census",
        )
    e.check(
        sp.limit_seq(count / formula(e.printed["fit"]), n) == 1,
        f"S_n = {count} ~ {e.printed['fit']}",
    )
    ratio = sp.limit_seq(count / formula(e.paper["sequence-count"]["only_symmetric"]), n)
    e.check(
        ratio == e.printed["ratio_to_only_symmetric"],
        f"S_n over the count with only symmetric P_k tends to {ratio}",
    )
    e.remark("As in the paper, S_n includes the four sequences with L_red = 0.")
    terms = sorted(count.args, key=lambda term: -abs(term.subs(n, 50)))
    text = sp.sstr(sp.Add(*terms, evaluate=False), order="none")
    return PROVED, "S_n = " + text.replace("**n", "ⁿ").replace("*", "·").replace("-", "−")


def one_switch(e: Evidence) -> tuple[str, str]:
    switches = e.printed["switches"]
    listed, found = list(all_sequences(switches)), _asymmetric(switches)
    e.check(not found, f"l12 = l21 as polynomials for all {len(listed)} sequences{found[:1] or ''}")
    routes.tie(e, ["x"], [routes.sample((4, 3))], lambda _: {"x": 1.0})
    idle = ", ".join(spelt(s) for s in listed if is_degenerate(s))
    e.remark(f"For {idle} both are 0, so x is undefined; the paper counts them as symmetric.")
    return PROVED, f"l12 = l21 for all {len(listed)}"


def two_switch_asymmetry(e: Evidence) -> tuple[str, str]:
    switches = e.printed["switches"]
    found = set(_asymmetric(switches))
    odd = sorted(found ^ set(permutations(e.printed["indices"], switches + 1)))
    e.check(
        not odd,
        f"l12 − l21 is a non-zero polynomial for just those {len(found)} sequences{odd[:1] or ''}",
    )
    e.remark(
        "E_k and e^(−E_k) are algebraically independent, "
        "so such a polynomial is a non-zero function."
    )
    return PROVED, f"exactly those {len(found)} of {6 * 5**switches}"
