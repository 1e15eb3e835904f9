"""Following a change of sign between two points, to the pole or the zero that lies between them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal, localcontext
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from flint import arb

from ...balls import precision, rising, to_ball
from ...forms.polynomials import Ring
from ...forms.signs import POSITIVE, Calculus, of_ball
from ...forms.sizes import TooLargeError
from ...reading.formulas import Role
from ...typeset.notation import Name
from .hunt import Gaps, Hunt, Trial, spelt
from .statements import Statement

_MOST_WATCHED = 24
# The quantities that can vanish, with the entries at which they do.
_ENTRIES = {"y": ["l12", "l21"], "cop": ["l12"], "peltier": ["l12"]}
_ENTRIES |= {n: ["l21"] for n in ("x", "eta_max", "eta_max_power", "max_power", "thermopower")}
_MOST_DIGITS = {"boltzmann": 2000, "fermi": 500}


class Watch(NamedTuple):
    """Expressions whose zeros matter. The others in `all` only lead to small margins."""

    fatal: tuple[sp.Expr, ...]  # A strict inequality fails where one of these vanishes.
    divisors: tuple[sp.Expr, ...]
    all: tuple[sp.Expr, ...]


def zeros(expr: sp.Expr, depth: int = 4) -> Iterator[sp.Expr]:
    """Expressions such that, where one of them vanishes and `expr` is defined, `expr` vanishes."""
    if expr.is_number or isinstance(expr, sp.exp):
        return
    if expr.is_Mul:
        yield from (zero for factor in expr.args for zero in zeros(factor, depth))
    elif expr.is_Pow:
        yield from zeros(expr.base, depth) if expr.exp.is_Rational and expr.exp > 0 else ()
    elif isinstance(expr, Name) and expr.name in _ENTRIES:
        yield from map(Name, _ENTRIES[expr.name])
    elif isinstance(expr, sp.log):
        yield from zeros(expr.args[0] - 1, depth)
    else:
        for other in (
            (*_factors(expr), *Calculus().equivalents(expr)) if expr.is_Add and depth else ()
        ):
            yield from zeros(other, depth - 1)
        yield expr


def _factors(total: sp.Add) -> list[sp.Expr]:
    """The factors of its numerator, if there is more to find than itself."""
    if sp.count_ops(total) < 200:
        above = total.as_numer_denom()[0]
        with suppress(TooLargeError):
            ring = Ring([above], allowed=1e6)
            if (polynomial := ring.polynomial(above)).total_degree() < 50:
                factors = polynomial.factor()[1]
                if sum(power for _, power in factors) > 1:
                    return [ring.expression(factor) for factor, _ in factors]
    return []


@lru_cache(maxsize=64)
def watch(statement: Statement) -> Watch:
    strict = (link.expr for link in statement.links if link.allowed == POSITIVE)
    fatal = [zero for expr in strict for zero in zeros(expr)]
    poles = (g.expr for g in statement.guards if g.role in (Role.DIVISOR, Role.LOGARITHM))
    divisors = [zero for expr in poles for zero in zeros(expr)]
    inside = (
        zero
        for condition in (*statement.guards, *statement.links)
        for part in sp.preorder_traversal(condition.expr)
        for zero in (zeros(part, 0) if part.is_Symbol or part is not condition.expr else ())
    )
    everything = tuple(dict.fromkeys((*fatal, *divisors, *inside)))
    return Watch(tuple(fatal), tuple(divisors), everything[: _MOST_WATCHED + len(fatal + divisors)])


def follow(hunt: Hunt, watched: Watch, done: set[int]) -> str | None:
    """Close in on each new change of sign. Returns the evidence if one refutes the statement."""
    for place, expr in enumerate(watched.all):
        sides = [[t for t in hunt.trials if t.signs[place] == way] for way in (-1, 1)]
        if place in done or not all(sides) or hunt.found:
            continue
        done.add(place)
        first, second = (min(side, key=lambda trial: trial.reach) for side in sides)
        where = f"{expr} changes sign between the gaps {spelt(first.gaps)} and {spelt(second.gaps)}"
        if expr in watched.divisors:
            hunt.doubts.append(f"a side is undefined at some gaps, since {where}")
        for low, high in _brackets(hunt, place, first, second):
            if hunt.found:
                return None
            if expr in watched.fatal and _has_value_between(hunt, low, high):
                return (
                    f"{expr} is negative at the gaps {spelt(low)} and positive at {spelt(high)}; "
                    "between them it vanishes, and the sides are equal"
                )
        if expr in watched.fatal:
            hunt.doubts.append(where)
    return None


def _has_value_between(hunt: Hunt, low: Gaps, high: Gaps) -> bool:
    """Whether every guard holds all the way, which makes each part of the statement continuous."""
    with precision(
        256 + 10 * max(-int(gap.as_tuple().exponent) for gap in (*low, *high, Decimal(1)))
    ):
        values = hunt.evaluator(
            [arb(str(a)).union(arb(str(b))) for a, b in zip(low, high, strict=True)]
        )
        guards = hunt.statement.guards
        return all(of_ball(to_ball(g.expr, values, real=True)) <= g.allowed for g in guards)


def _brackets(hunt: Hunt, place: int, low: Trial, high: Trial) -> Iterator[tuple[Gaps, Gaps]]:
    """Ever closer pairs of points, with the expression certainly negative and positive."""
    pair = {-1: low.gaps, 1: high.gaps}

    def moved(k: int, gap: Decimal) -> bool:
        trial = hunt.visit((*pair[-1][:k], gap, *pair[-1][k + 1 :]))
        pair[trial.signs[place]] = trial.gaps
        return bool(trial.signs[place])

    # First make the two differ in one gap alone.
    for k in range(len(low.gaps)):
        if pair[-1][k] != pair[1][k] and not moved(k, pair[1][k]):
            yield pair[-1], pair[1]
            return
        if pair[-1][k] != pair[1][k]:
            break
    for step in range(36):
        digits = 3 + step // 3
        short = [tuple(Decimal(f"{g:.{digits}g}") for g in pair[way]) for way in (-1, 1)]
        if step == 0 and [hunt.visit(gaps).signs[place] for gaps in short] == [-1, 1]:
            yield short[0], short[1]
        if step % 6 == 5:
            yield pair[-1], pair[1]
        with localcontext(prec=digits + 2):
            middle = (pair[-1][k] * pair[1][k]).sqrt()
            # A round number may be the zero itself, which has no sign.
            if not moved(k, middle) and not moved(k, (middle * pair[1][k]).sqrt()):
                return
    # From here on the secant nearly doubles the digits at each step.
    for digits in rising(12, _MOST_DIGITS[hunt.model.statistics]):
        for _ in range(2):
            with localcontext(prec=2 * digits + 10), precision(512 + 20 * digits + 10 * low.reach):
                a, b = pair[-1][k], pair[1][k]
                u, v = (to_ball(hunt.watched[place], hunt.values(pair[way])) for way in (-1, 1))
                if not (share := u / (u - v)).is_finite() or a == b:
                    return
                root = a + (b - a) * Decimal(share.mid().str(digits + 5, radius=False))
                spread = (b - a) * max(
                    1000 * abs(b - a) / a, Decimal(10) ** -digits / (abs(b - a) / a)
                )
                if abs(spread) < abs(b - a) and not (
                    moved(k, root - spread) and moved(k, root + spread)
                ):
                    return
            yield pair[-1], pair[1]
