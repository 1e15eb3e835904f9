"""Steps that hold the routes that users call to the definitions, at a few generic points.

A proof is about formulas. These steps make a claim fail if the package computes with others.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias, Unpack

import mpmath
import sympy as sp

from ...algebra.quantities import MAIN
from ...arrays.sweep import evaluate_many
from ...balls import precision, to_ball
from ...kinds import Options
from ...model.queries import is_paper_model
from ...model.realization import Realization
from ...model.sequences import spelt
from ...numeric.currents import currents
from ...numeric.evaluation import evaluate
from . import definitions
from .definitions import mp
from .evidence import Evidence

Number: TypeAlias = sp.Basic | mpmath.mpf | mpmath.matrix | float | Sequence[object] | None
_GAPS = tuple(map(sp.Rational, ("0.3", "1.1", "0.7", "1.9", "0.4", "0.9")))
_TOLERANCE = 1e-11


def sample(sequence: Sequence[int | str], **options: Unpack[Options]) -> Realization:
    """A sequence at gaps that have no special relation."""
    return Realization(sequence, gaps=_GAPS[: len(sequence) - 1]).replace(**options)


def samples() -> list[Realization]:
    """Between them they have each permutation, each statistics, μ ≠ 0 and two probes."""
    return [
        sample((2, 3, 1, 4)),
        sample((6, 5, 3, 2)),
        sample((4, 2, 3), mu="-1/2"),
        sample((3, 5, 2), statistics="fermi", mu=1),
        sample(("(1 2 3 4)", "(1 3)(2 4)")),
    ]


def agree(found: Number, wanted: Number) -> bool:
    first, second = _entries(found), _entries(wanted)
    size = max(map(abs, second))
    return len(first) == len(second) and all(
        abs(a - b) <= _TOLERANCE * size for a, b in zip(first, second, strict=True)
    )


def _entries(value: object) -> list[mpmath.mpf]:
    if isinstance(value, sp.MatrixBase | mp.matrix | list | tuple):
        return [entry for part in value for entry in _entries(part)]
    if isinstance(value, sp.Expr):
        number = value.evalf(30)
        return [mp.mpf(number) if number.is_Float or number.is_zero else mp.nan]
    return [mp.nan if value is None else mp.mpf(value)]


def _routes(model: Realization, names: Sequence[str]) -> Iterator[tuple[str, dict[str, Number]]]:
    """What each route gives for those of the names that it knows. Closed forms are symbolic."""
    symbolic = model.replace(thresholds=None)
    reduced = symbolic.reduced()

    def at_point(value: sp.Expr | sp.MatrixBase) -> Number:
        with precision(256):
            point = dict(zip(symbolic.thresholds, map(to_ball, model.thresholds), strict=True))
            return [
                float(to_ball(entry, point)) for entry in (value if value.is_Matrix else [value])
            ]

    yield "reduced()", {name: at_point(reduced.expanded(name)) for name in names}
    written = reduced.compact(*names).expand()
    yield "compact", {name: at_point(written[name.replace("X", "R")]) for name in names}
    numbers = evaluate(model).as_dict()
    yield "evaluate", {name: numbers[name] for name in names if name in numbers}
    sweep = evaluate_many(model, [float(gap) for gap in model.gaps])
    yield "evaluate_many", {n: float(getattr(sweep, n)) for n in names if n in MAIN}


def _described(model: Realization) -> str:
    options = [model.statistics] * (model.statistics != "boltzmann")
    options += [f"μ = {model.mu}"] * (model.mu != 0)
    return ", ".join([spelt(model.sequence), *options])


def tie(
    e: Evidence,
    names: Sequence[str],
    models: Sequence[Realization] = (),
    wanted: Callable[[Realization], dict[str, Number]] = definitions.response,
) -> None:
    """Check that every route gives the wanted values: by default, those of the definitions."""
    wrong, used = [], dict[str, None]()
    for model in (models := models or samples()):
        values = wanted(model)
        for route, found in _routes(model, names):
            used |= dict.fromkeys([route] if found else [])
            wrong += [
                f"{route} has a wrong {name} for {_described(model)}"
                for name in found
                if not agree(found[name], values[name])
            ]
    listed = "; ".join(map(_described, models))
    source = "quadrature" if wanted is definitions.response else "this"
    step = f"{', '.join(used)} agree with {source} on {', '.join(names)}, for {listed}"
    e.check(not wrong, wrong[0] if wrong else step)


def tie_integrals(e: Evidence, names: Sequence[str]) -> None:
    for model in filter(is_paper_model, samples()):
        wanted, integrals = definitions.response(model), model.integrals()
        e.check(
            all(agree(integrals.closed_form(name), wanted[name]) for name in names),
            f"integrals() agrees with quadrature of the blocks, for {_described(model)}",
        )


def tie_currents(e: Evidence) -> None:
    model = sample((4, 2, 3))
    baths = [(sp.Rational(b), sp.Rational(m)) for b, m in (("0.8", "-0.3"), (2, "0.2"), (1, 0))]
    wanted = definitions.currents(model, baths)
    state = currents(model, baths=dict(enumerate(baths, 1)))
    numbers = list(zip(state.heat, state.particle, state.energy, strict=True))
    e.check(
        agree(model.currents(*zip(*baths, strict=True)), wanted) and agree(numbers, wanted),
        "the currents at finite bias, closed and numerical, agree with quadrature of the rates",
    )
