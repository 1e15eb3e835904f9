"""The values of a statement's constants for one model."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import sympy as sp
from flint import arb

from ... import limits
from ...balls import precision, to_ball
from ...errors import InputError
from ...forms.names import meaning
from ...forms.positivity import signs_of
from ...forms.series.approach import Approach
from ...forms.signs import Calculus, Signs, of_ball
from ...growth.boundedness import decide
from ...growth.certificates import Certificate
from ...growth.curves import Curve
from ...growth.laws import RidgeLaw, ridge_law
from ...growth.suprema import lower_end, supremum
from ...model.queries import is_paper_model, network, paper_sequence
from ...model.realization import Realization
from ...model.sequences import Indices, is_degenerate, is_symmetric, time_reversed
from ...reading.formulas import decimal
from ...typeset.notation import Name, plain
from .constants import EXPONENTS, Constant
from .facts import is_in_own_gaps
from .logic import Finding, Truth, rule
from .points import Point, Subject, no_value
from .statements import Condition, Reader, Statement, read_statement

_LONGEST_VALUE = 100
# What a quantity divides by, or takes the root of, besides D and l22.
_DIVISORS = {"x": ["l12"], "y": ["heat_conductance"], "eta_max_power": ["heat_conductance"]}
_DIVISORS |= {name: ["heat_conductance", "1 + y"] for name in ("eta_max", "cop")}


class _UndefinedError(Exception):
    """A constant is known to have no value."""


def check_constants(statement: Statement, subject: Subject) -> None:
    """Refuse a constant that makes no sense for this kind of subject."""
    for constant in statement.constants:
        if constant.kind == "limit":
            inner = Reader(subject.model, {})
            inner.formula(constant.arguments[0])
            if inner.constants:
                raise InputError(f"a limit cannot hold {next(iter(inner.constants))}")
            _approach(constant, subject.model)
        elif subject.ranges or not is_in_own_gaps(subject.model):
            raise InputError(f"{constant} is about all gaps, so the claim must not give any")


def resolved(statement: Statement, subject: Subject) -> tuple[Statement, str, Finding | None]:
    """The statement with the values put in, those values in words, and a finding if none is left.

    A value that cannot be found, or that leaves a side with none, makes the finding unknown.
    """
    model, known = subject.model, dict[Constant, sp.Expr]()
    finding = None
    try:
        for constant in statement.constants:
            if (value := _value(constant, model)) is not None:
                known[constant] = value
        statement = read_statement(statement.text, model, known)
        names = sp.Tuple(*statement.expressions).free_symbols
        if extremes := [c for c in statement.constants if Name(str(c)) in names]:
            finding = _by_enclosures(statement, extremes, model)
        elif not names:
            finding = _of_numbers(statement)
    except _UndefinedError as error:
        finding = Finding(Truth.UNDEFINED, str(error))
    except InputError as error:
        finding = Finding(Truth.UNKNOWN, str(error))
    texts = {constant: plain(value) for constant, value in known.items()}
    told = (f"{c} = {text}" for c, text in texts.items() if len(text) <= _LONGEST_VALUE)
    return statement, ", ".join(told) or "a long formula was put in" * bool(known), finding


def _of_numbers(statement: Statement) -> Finding:
    finding = Point(statement, Subject(Realization((6,)), ()), ()).finding()
    words = {Truth.TRUE: "", Truth.FALSE: "so it fails"}
    return finding._replace(text=words.get(finding.truth, finding.text.partition("\n")[0]))


def _value(constant: Constant, model: Realization) -> sp.Expr | None:
    """None stands for an extreme of x that is known only to be finite and positive."""
    if constant.kind == "limit":
        return _limit(constant, model)
    sequence = _direction(constant, model)
    if is_degenerate(sequence):
        raise _UndefinedError("L_red = 0, so x is undefined")
    if constant.kind in EXPONENTS:
        return -_law(sequence).gaps[EXPONENTS.index(constant.kind)].rate
    if is_symmetric(sequence):
        return sp.S.One
    if isinstance(_boundedness(sequence), Curve):
        return sp.oo if constant.kind == "max" else sp.S.Zero
    return None


def _direction(constant: Constant, model: Realization) -> Indices:
    sequence = paper_sequence(model, str(constant))
    return time_reversed(sequence) if constant.kind == "min" else sequence


def _boundedness(sequence: Indices) -> Certificate | Curve:
    limits.whole("the number of switches", len(sequence) - 1, 0, limits.ASYMPTOTIC_SWITCHES)
    if isinstance(found := decide(sequence), str):
        raise InputError(found)
    return found


def _law(sequence: Indices) -> RidgeLaw:
    for direction in () if is_symmetric(sequence) else (sequence, time_reversed(sequence)):
        if isinstance(_boundedness(direction), Curve):
            if isinstance(law := ridge_law(direction, 2), str):
                raise InputError(f"no law was derived for a ridge along ΔE_2: {law}")
            return law
    raise _UndefinedError("x and 1/x are bounded, so there is no ridge with exponents")


def _by_enclosures(statement: Statement, extremes: list[Constant], model: Realization) -> Finding:
    for known, values in _knowledge({c: _direction(c, model) for c in extremes}):

        def signs(condition: Condition, values: Mapping[Name, sp.Expr | arb] = values) -> Signs:
            if isinstance(next(iter(values.values())), arb):
                with precision(256):
                    return of_ball(to_ball(condition.expr, values, real=True))
            return Calculus(lambda part: signs_of(part, values)).signs(condition.expr)

        ruling = rule(statement, signs)
        if ruling.truth is Truth.UNDEFINED:
            return Finding(ruling.truth, f"{known}; {no_value(ruling)}", unreal=ruling.unreal)
        if ruling.truth is not Truth.UNKNOWN:
            return Finding(ruling.truth, known, statement.rounded and ruling.truth is Truth.TRUE)
    return Finding(Truth.UNKNOWN, f"{known}, which does not decide it")


def _knowledge(
    sequences: Mapping[Constant, Indices],
) -> Iterator[tuple[str, Mapping[Name, sp.Expr | arb]]]:
    """Ever more of what is known of each supremum, in words and as values for the names."""
    labels = {c: "max(x)" if c.kind == "max" else "1/min(x)" for c in sequences}

    def named(values: Mapping[Constant, sp.Expr | arb]) -> dict[Name, sp.Expr | arb]:
        return {Name(str(c)): v if c.kind == "max" else 1 / v for c, v in values.items()}

    spare = {constant: sp.Dummy(positive=True) for constant in sequences}
    yield ", ".join(f"{label} is finite" for label in labels.values()), named(spare)
    lows = {constant: lower_end(sequence) for constant, sequence in sequences.items()}
    below = {c: decimal(str(low)) - sp.Rational(1, 10**9) + spare[c] for c, low in lows.items()}
    yield ", ".join(f"{labels[c]} ≥ {low}" for c, low in lows.items()), named(below)
    enclosed = {c: found for c, sequence in sequences.items() if (found := supremum(sequence))}
    if len(enclosed) == len(sequences):
        with precision(256):
            balls = named(
                {c: arb(str(e.lower)).union(arb(str(e.upper))) for c, e in enclosed.items()}
            )
        yield ", ".join(f"{labels[c]} is in {found}" for c, found in enclosed.items()), balls


def _approach(constant: Constant, model: Realization) -> tuple[Approach, dict[sp.Expr, sp.Expr]]:
    """The approach, and the statement's names for the symbols of its model."""
    _, variable, point = constant.arguments
    names: dict[sp.Expr, sp.Expr] = {}
    if isinstance(meaning(variable, model), Name):
        is_gap = variable.startswith("Delta")
        given, stem = (model.gaps, "DeltaE") if is_gap else (model.thresholds, "E")
        entries = []
        for k, entry in enumerate(given, not is_gap):
            if (name := f"{stem}_{k}") == variable or not entry.is_number:
                entry = sp.Symbol(name, positive=is_gap or model.lowest == 0 or None)
                names[entry] = Name(name)
            entries.append(entry)
        model = model.replace(gaps=entries) if is_gap else model.replace(thresholds=entries)
    return Approach(model, variable, point), names


def _limit(constant: Constant, model: Realization) -> sp.Expr:
    """It counts only if, whatever the other symbols are, each guard inside it holds in the end."""
    approach, names = _approach(constant, model)
    inner, net = Reader(approach.model, {}), network(model)
    formula = inner.formula(constant.arguments[0]).value
    if formula.has(sp.Abs):
        raise InputError("the limit of an absolute value is out of reach")
    if net.probes and net.uncoupled:
        raise InputError("a limit is out of reach where some probes are coupled and some are not")
    divisors = ["D"] * bool(net.probes and inner.quantities)
    divisors += [name for quantity in inner.quantities for name in _DIVISORS.get(quantity, ())]
    guards = [(g.expr, g.allowed - {0}) for g in inner.guards]
    if (
        is_in_own_gaps(approach.model)
        and is_paper_model(model)
        and net.conducts
        and constant.arguments[1].startswith("Delta")
    ):
        # term_estimates: the sizes of these depend on the other gaps only by positive factors.
        guards, divisors = [g for g in guards if g[0] not in (Name("l12"), Name("l22"))], []
    for expr, allowed in (*guards, *((name, frozenset({-1, 1})) for name in divisors)):
        if (first := approach.coefficient(expr)) is sp.nan:
            if not net.conducts and expr in (Name("l12"), Name("l22")):
                raise _UndefinedError(f"{expr} is 0, so {constant} is undefined")
            raise InputError(f"{expr} vanishes, so {constant} was not found")
        if not Calculus(signs_of).signs(first) <= allowed:
            raise InputError(f"the sign of {expr} on the way to {constant} was not found")
    value = approach.limit(formula)
    if value.has(sp.nan, sp.sign) or (value.has(sp.oo, -sp.oo) and abs(value) is not sp.oo):
        raise InputError(f"{constant} = {value}, which depends on a sign")
    return value.xreplace(names)
