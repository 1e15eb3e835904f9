"""What each kind of result shows, as the rows of a display."""

from __future__ import annotations

from collections.abc import Sequence
from functools import singledispatch
from typing import Any

import sympy as sp

from .. import limits
from ..balls import Certified
from ..errors import InputError
from ..forms.compact import Compact, Name
from ..forms.integrals import Integrals
from ..forms.nonlinear import SecondOrder
from ..growth.analysis import Asymptotics
from ..growth.census import Census
from ..growth.curves import Curve
from ..growth.laws import Law, RidgeLaw
from ..model.realization import Realization
from ..model.windows import Window
from ..numeric.currents import Currents
from ..numeric.evaluation import Evaluation
from ..numeric.ridge import Ridge, RidgePoint
from ..search.optimize import Optimum
from .breaking import Row, listed
from .printer import decimal


def number(value: Certified | float | None) -> list[str]:
    """A decimal in pieces, so that a long one can be broken."""
    if value is None:
        return [r"\text{undefined}"]
    text = value.text() if isinstance(value, Certified) else f"{value:.10g}"
    digits, times, power = decimal(text).partition(r" \times")
    size = 20 if len(digits) > 30 and "^" not in digits else len(digits)
    return [digits[k : k + size] for k in range(0, len(digits), size)] + [times + power] * bool(
        times
    )


def _text(words: str) -> list[str]:
    return [rf"\text{{{word} }}" for word in words.split()]


def _sequence(windows: Sequence[Any]) -> Row:
    cycles = r"\,"
    return Row(r"\pi", listed([[str(window).replace(" ", cycles)] for window in windows]))


@singledispatch
def rows(result: object) -> list[Row]:
    if isinstance(result, sp.Basic | sp.MatrixBase | int):
        return [Row("", sp.sympify(result, strict=True))]
    raise InputError(f"there is no LaTeX form for a {type(result).__name__}")


@rows.register
def _(value: Certified) -> list[Row]:
    return [Row("", number(value))]


@rows.register
def _(form: Compact) -> list[Row]:
    return [Row(left, right) for left, right in form.equations]


@rows.register
def _(form: Integrals | SecondOrder) -> list[Row]:
    return rows(form.display())


@rows.register
def _(window: Window) -> list[Row]:
    return [Row(f"P_{{{window.index}}}" if window.index else r"\tau", window.matrix)]


@rows.register
def _(model: Realization) -> list[Row]:
    if model.switches > limits.COMPACT_SWITCHES:
        raise InputError(
            f"a realization with over {limits.COMPACT_SWITCHES} switches is too long to typeset"
        )
    labels = [w.index or w.cycles or rf"\tau_{{{k}}}" for k, w in enumerate(model.windows)]
    found = [_sequence(labels), Row(r"\epsilon", sp.Tuple(*model.thresholds))]
    found += [Row(rf"\tau_{{{k}}}", w.matrix) for k, w in enumerate(model.windows) if not w.cycles]
    options = model.options()
    if "terminals" in options:
        found.append(Row("N", str(model.terminals)))
    if options.keys() & {"source", "reference", "probes"}:
        found += [
            Row(r"\text{source}", str(model.source)),
            Row(r"\text{reference}", str(model.reference)),
        ]
        found.append(Row(r"\text{probes}", sp.Tuple(*model.probes)))
    if options.keys() & {"statistics", "mu"}:
        found.append(Row(rf"\text{{{model.statistics.title()} statistics, }} \mu", model.mu))
    return found


@rows.register
def _(point: Evaluation) -> list[Row]:
    return [Row(Name(name), number(value)) for name, value in point.as_dict().items()]


@rows.register
def _(point: RidgePoint) -> list[Row]:
    found = [Row(Name(f"DeltaE_{k}"), number(gap)) for k, gap in enumerate(point.gaps)]
    return [*found, Row(Name("x"), number(point.x)), Row(Name("y"), number(point.y))]


@rows.register
def _(ridge: Ridge) -> list[Row]:
    found = [row for point in ridge for row in rows(point)]
    for name, estimate in ((r"\alpha", ridge.alpha), (r"\beta", ridge.beta)):
        if estimate:
            found.append(
                Row(name, rf"{estimate.value:.10f} \pm {decimal(f'{estimate.error:.0e}')}")
            )
    return found


def _law(law: Law) -> list[str]:
    """Coefficient, power and exponential kept apart, with slanted fractions in the exponents."""
    number = sp.latex(law.coefficient, fold_frac_powers=True, root_notation=False)
    number = rf"\left({number}\right)" if law.coefficient.is_Add else number
    multiple = {1: "", -1: "-"}.get(law.rate.p, str(law.rate.p))
    rate = f"{multiple}d" + f"/{law.rate.q}" * (law.rate.q > 1)
    factors = [
        number * (law.coefficient != 1),
        ("d" if law.power == 1 else f"d^{{{law.power}}}") * (law.power != 0),
        f"e^{{{rate}}}" * (law.rate != 0),
    ]
    return [r"\, ".join(filter(None, factors)) or "1"]


@rows.register
def _(law: Law) -> list[Row]:
    return [Row("", _law(law))]


@rows.register
def _(law: RidgeLaw) -> list[Row]:
    held = f"DeltaE_{law.gap}"
    return [Row(Name(n), _law(v), "=" if n == held else r"\sim") for n, v in law.laws().items()]


def _curve(curve: Curve, power: int) -> list[Row]:
    gaps = [Row(Name(f"DeltaE_{k}"), gap) for k, gap in enumerate(curve.gaps)]
    return [*gaps, Row(Name("x"), curve.growth**power, r"\asymp")]


@rows.register
def _(curve: Curve) -> list[Row]:
    return _curve(curve, 1)


@rows.register
def _(result: Asymptotics) -> list[Row]:
    found = [_sequence(result.sequence)]
    for side, power in ((result.above, 1), (result.below, -1)):
        extreme = r"\sup x" if power > 0 else r"\inf x"
        if side.bounded is None:
            found.append(
                Row(
                    extreme,
                    _text("undefined" if "undefined" in side.reason else "undecided"),
                    r"\text{ is }",
                )
            )
        elif side.bounded:
            found.append(Row(extreme, r"\infty" if power > 0 else "0", "<" if power > 0 else ">"))
        else:
            found.append(Row(extreme, r"\infty" if power > 0 else "0"))
            found += _curve(side.curve, power) if side.curve and not result.ridge else []
    return found + (rows(result.ridge) if result.ridge else [])


@rows.register
def _(census: Census) -> list[Row]:
    counts = census.counts().items()
    return [Row("n", str(census.switches))] + [
        Row(rf"\text{{{kind}}}", rf"{count} \text{{ in }} {classes} \text{{ classes}}", ":")
        for kind, (count, classes) in counts
    ]


@rows.register
def _(best: Optimum) -> list[Row]:
    found = [
        _sequence(best.sequence),
        *(Row(Name(f"DeltaE_{k}"), number(g)) for k, g in enumerate(best.gaps)),
    ]
    values = best.evaluation.as_dict()
    return found + [
        Row(Name(name), number(values[name]))
        for name in ("x", "y", "eta_max", "eta_max_power", "max_power")
    ]


@rows.register
def _(state: Currents) -> list[Row]:
    found = []
    for probe in state.probes:
        found += [
            Row(rf"\beta_{{{probe.terminal}}}", number(probe.beta)),
            Row(rf"\mu_{{{probe.terminal}}}", number(probe.mu)),
        ]
    for terminal in sorted(state.baths):
        found.append(Row(rf"j_{{\rho,{terminal}}}", number(state.particle[terminal - 1])))
        found.append(Row(rf"j_{{q,{terminal}}}", number(state.heat[terminal - 1])))
    return found + [Row(Name(name), number(value)) for name, value in state.totals().items()]
