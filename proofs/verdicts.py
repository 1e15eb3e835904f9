"""Theorem (the logic of `railswitch check` is sound).

Hypotheses. A statement is a list of guards and links, each a condition on the sign of an
expression. For each we are given a set that holds its sign wherever it has a value. An expression
has a value wherever the guards before it hold.

Statement. If the ruling is TRUE, every guard and link holds. If it is FALSE, every guard holds and
a link fails. If it is UNDEFINED, a guard fails. A claim is `proved` only if the ruling is TRUE, on
exact grounds, for some sequence and for every sequence that does not divide by zero.
"""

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

proof = Proof(__doc__)
Rule = Callable[[Statement, Callable[[Condition], Signs]], Ruling]
SETS = [frozenset(chosen) for size in (1, 2, 3) for chosen in combinations((-1, 0, 1), size)]
# Where Python's own arithmetic gives a real value, and what each comparison means.
GUARDS = {"1/E_1": (-1, 1), "sqrt(E_1)": (0, 1), "log(E_1)": (1,), "E_1^E_1": (1,)}
LINKS = {"==": (0,), ">": (1,), ">=": (0, 1), "<": (1,), "<=": (0, 1)}


def _read(text: str) -> Statement:
    return read_statement(text, Realization((1, 6)))


@proof.computed
def reading(guards: dict[str, tuple[int, ...]] = GUARDS) -> bool:
    """A divisor gets the guard ≠ 0, a radicand ≥ 0, and a logarithm's argument or the base of a
    general power > 0. Each comparison becomes its condition on the larger side less the smaller."""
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


proof.prose(
    """The rule reads the conditions in order, and remembers only whether a guard, and whether a
    link, has been left open. So two conditions of each kind reach every state and every step."""
)


@proof.computed
def rulings(rule: Rule = logic.rule) -> bool:
    """Take two guards and a link, or a guard and two links, of every kind, with every state of
    knowledge. Each ruling but UNKNOWN is right for all the signs that the knowledge allows."""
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
    """The conclusion depends only on which kinds of finding occur. For every set of them, it is
    `proved` just as stated, and `refuted` if a finding is FALSE."""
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
    """The signs given for a sum and for a product hold every sign that these can have. Operands of
    size 1 and 2 reach each of them."""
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
