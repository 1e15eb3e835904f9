"""The computed steps of railswitch_exact/theory/verdicts.md."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, product

import sympy as sp

from railswitch_exact.checking.manuscript import logic
from railswitch_exact.checking.manuscript.logic import Finding, Ruling, Truth
from railswitch_exact.checking.manuscript.statements import Condition, Statement, read_statement
from railswitch_exact.forms import signs
from railswitch_exact.forms.signs import Signs
from railswitch_exact.model.realization import Realization

from ._steps import Proof

proof = Proof()
Rule = Callable[[Statement, Callable[[Condition], Signs]], Ruling]
SETS = [frozenset(chosen) for size in (1, 2, 3) for chosen in combinations((-1, 0, 1), size)]
# Where Python's own arithmetic gives a real value, and what each comparison means.
GUARDS = {"1/E_1": (-1, 1), "sqrt(E_1)": (0, 1), "log(E_1)": (1,), "E_1^E_1": (1,)}
LINKS = {"==": (0,), ">": (1,), ">=": (0, 1), "<": (1,), "<=": (0, 1)}


def _read(text: str) -> Statement:
    return read_statement(text, Realization((1, 6)))


@proof.computed
def reading(guards: dict[str, tuple[int, ...]] = GUARDS) -> bool:
    links = {sign: _read(f"E_1 {sign} 0").links[0] for sign in LINKS}
    return all(
        [guard.allowed for guard in _read(f"{text} > 0").guards] == [set(allowed)]
        for text, allowed in guards.items()
    ) and all(
        link.allowed == set(LINKS[sign]) and link.expr.could_extract_minus_sign() == ("<" in sign)
        for sign, link in links.items()
    )


def _truths(statement: Statement, known: Sequence[Signs]) -> Iterator[Truth]:
    """What the statement can really be, given such knowledge of each condition."""
    guards = list(zip(statement.guards, known, strict=False))
    if any(not found <= guard.allowed for guard, found in guards):
        yield Truth.UNDEFINED
    if all(found & guard.allowed for guard, found in guards):
        for actual in product(*known[len(guards) :]):
            pairs = zip(statement.links, actual, strict=True)
            yield Truth.TRUE if all(sign in link.allowed for link, sign in pairs) else Truth.FALSE


@proof.computed
def rulings(rule: Rule = logic.rule) -> bool:
    guards = [_read(f"{text} > 0").guards[0] for text in GUARDS]
    links = [_read(f"E_1 {sign} 0").links[0] for sign in ("==", ">", ">=")]
    for kinds in (*product(guards, guards, links), *product(guards, links, links)):
        conditions = tuple(c._replace(expr=sp.Integer(k)) for k, c in enumerate(kinds))
        statement = Statement((), ()).only(conditions)
        for known in product(SETS, repeat=3):
            truth = rule(statement, dict(zip(conditions, known, strict=True)).__getitem__).truth
            if truth is not Truth.UNKNOWN and set(_truths(statement, known)) != {truth}:
                return False
    return True


@proof.computed
def conclusions(conclude: Callable[[Sequence[Finding]], Finding] = logic.conclude) -> bool:
    exact = Finding(Truth.TRUE, "")
    false, undefined = Finding(Truth.FALSE, ""), Finding(Truth.UNDEFINED, "")
    kinds = [exact, false, undefined, undefined._replace(unreal=True), Finding(Truth.UNKNOWN, "")]
    kinds += [Finding(truth, "", numerical=True) for truth in (Truth.TRUE, Truth.UNKNOWN)]
    for findings in (c for size in range(1, 8) for c in combinations(kinds, size)):
        verdict = conclude(findings).verdict
        if (verdict == "proved") != (set(findings) - {undefined} == {exact}):
            return False
        if false in findings and verdict != "refuted":
            return False
    return True


@proof.computed
def arithmetic(of_sum: Callable[[Iterable[Signs]], Signs] = signs.of_sum) -> bool:
    return all(
        (a * p + b * q > 0) - (a * p + b * q < 0) in of_sum([first, second])
        and math.prod((a, b)) in signs.of_product(first, second)
        for first, second in product(SETS, repeat=2)
        for a, b, p, q in product(first, second, (1, 2), (1, 2))
    )


proof.control("The logarithm of 0 is let in.", reading, guards={"log(E_1)": (0, 1)})
proof.control(
    "The guards are ignored.",
    rulings,
    rule=lambda statement, known: logic.rule(statement.only(statement.links), known),
)
proof.control("The first finding decides.", conclusions, conclude=lambda findings: findings[0])
proof.control("A sum has the sign of its first term.", arithmetic, of_sum=lambda terms: terms[0])
