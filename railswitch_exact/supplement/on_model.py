"""The report on one model."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from .. import limits
from ..algebra.quantities import MAIN, QUANTITIES
from ..checking.manuscript.facts import Facts
from ..checking.manuscript.statements import Condition
from ..display import Progress
from ..forms.closed import if_small
from ..forms.signs import ANY
from ..forms.thresholds import SKEW
from ..growth.analysis import Asymptotics, asymptotics
from ..model.queries import is_paper_model, network
from ..model.realization import Realization
from ..numeric.evaluation import evaluate
from ..typeset.breaking import Row
from ..typeset.notation import Name
from ..typeset.rendering import decimal_pieces, latex
from ..typeset.text import notation
from .draft import article, equations, figure, laws_table, table, tabular

_SHORT = 120  # Operations. A longer formula is left to its definitions; x − 1 may have twice that.
_MEANINGS = {
    "l11": "reduced Onsager matrix",
    "D": "determinant of the probes' block",
    "x": "asymmetry",
    "y": "figure of merit",
    "eta_max": "best efficiency",
    "eta_max_power": "efficiency at maximum power",
    "max_power": "maximum power",
    "cop": "best coefficient of performance",
    "conductance": "conductance",
    "thermopower": "thermopower",
    "peltier": "Peltier coefficient",
    "heat_conductance": "heat conductance",
}
_RELATIONS = {(1,): ">", (-1,): "<", (0,): "=", (0, 1): r"\ge", (-1, 0): r"\le"}


def text(model: Realization, progress: Progress) -> str:
    is_short = model.switches <= limits.COMPACT_SWITCHES
    has_forms = is_short and len(network(model).probes) <= limits.COMPACT_PROBES
    has_range = is_paper_model(model) and model.switches <= limits.ASYMPTOTIC_SWITCHES
    result = (
        asymptotics(model, progress=progress) if has_range and network(model).conducts else None
    )
    parts = [
        r"\section{Summary}",
        f"This is a realization of the model of Ref.~\\cite{{paper}}, with $N = {model.terminals}$ "
        f"terminals and $n = {model.switches}$ switches (Fig.~\\ref{{realization}}).",
        *(_sign(model) if is_short else ()),
        *(_range(result) if result else ()),
        r"The theorems behind these statements are in the supplement that "
        r"\texttt{railswitch report} writes when it is given no model.",
        r"\section{The realization}",
        r"Energies are in units of $kT$, and vectors are ordered (heat, particle). "
        r"The gaps are $\Delta E_0 = E_1$ and $\Delta E_k = E_{k+1} - E_k$.",
        *(["The windows and thresholds are", equations(model._rows())] if is_short else ()),
        figure("The realization along its energy axis.", "realization"),
        *(_forms(model) if has_forms else ["Its closed forms are too long to print."]),
        *(() if model.symbols else _values(model, progress)),
        *(_growth(result) if result else ()),
    ]
    return article("A realization of the railway switch transport model", "\n".join(parts))


def _sign(model: Realization) -> Iterator[str]:
    if not network(model).conducts:
        yield "Nothing passes from the source to the reference, so $x$ and $y$ are undefined."
        return
    general = model.in_gaps() if model.lowest.is_finite and not model._layers.shapes else model
    facts, where = Facts(general), "At all positive gaps, " if general is not model else "Here "
    for left, right in ((Name("x"), sp.S.One), (Name("l21"), Name("l12"))):
        signs = facts.by_theorems(Condition(left - right, ANY))
        if relation := _RELATIONS.get(tuple(sorted(signs))):
            yield f"{where}${latex(left)} {relation} {latex(right)}$."
            return
    if not model._layers.shapes and model.switches <= 6 and if_small(general, "l21 - l12") == 0:
        yield f"{where}$l_{{21}} = l_{{12}}$."
    elif is_paper_model(model):  # symmetric_count: each triple of windows leads in some limit.
        yield "As the gaps vary, $x - 1$ takes both signs."
    else:
        yield "The theorems do not fix the sign of $x - 1$ for this model."


def _range(result: Asymptotics) -> Iterator[str]:
    if not any(side.certificate or side.bounded is not True for side in result._sides):
        return
    for side, name in zip(result._sides, ("x", "1/x"), strict=True):
        if side.bounded is None:
            yield f"Whether ${name}$ is bounded was not decided."
        elif not side.bounded:
            yield f"Over all positive gaps, ${name}$ is unbounded."
        elif not (found := side.supremum):
            yield f"It is proved that ${name}$ is bounded."
            if side.extreme:
                yield f"The largest value found numerically is ${side.extreme.x:.8g}$."
        elif found.upper > 1:
            yield rf"It is proved that ${found.lower} \le \sup {name} \le {found.upper}$."


def _forms(model: Realization) -> Iterator[str]:
    reduced = model.reduced()
    yield r"\section{The reduced Onsager matrix}"
    yield (
        r"Each block $L_{ij}$, with the entries $K_{ij}$, $Q_{ij}$ and $T_{ij}$, integrates "
        r"$\delta_{ij} - \tau_{i\gets j}$ against the thermal weight. With no current into any "
        r"probe, the currents out of the source are $-L_{\mathrm{red}} X$, where "
        r"$X = (\delta\beta, -\delta\mu)$. The entries $l_{ij}$ of $L_{\mathrm{red}}$ give the "
        r"asymmetry $x$, the figure of merit $y$ and the best efficiency:"
    )
    yield equations(reduced.compact(*MAIN[-3:], *MAIN[:-3])._rows())
    if not network(model).conducts or model._layers.shapes or model.switches > 6:
        return
    general = model.replace(thresholds=None)
    names = [SKEW] * bool(network(model).probes) + ["x - 1", *MAIN[:5], "y"]
    forms = {name: if_small(general, name) for name in names}
    sizes = {name: sp.count_ops(form) for name, form in forms.items() if form is not None}
    if short := [name for name, size in sizes.items() if size < _SHORT * (1 + (name == "x - 1"))]:
        yield "For any thresholds, these are short enough to write out:"
        yield equations(general.reduced().listing(*short)._rows())


def _values(model: Realization, progress: Progress) -> Iterator[str]:
    point = evaluate(model, 20, progress=progress)
    rows = (
        (_MEANINGS.get(n, ""), f"${latex(Name(n))}$", f"${''.join(decimal_pieces(point[n]))}$")
        for n in QUANTITIES
    )
    caption = "The values at the given thresholds. Every digit is certified by ball arithmetic."
    yield r"\section{Values}"
    yield r"Table~\ref{values} gives each quantity at the thresholds above."
    yield from map(notation, point.notes)
    yield table("values", caption, tabular(("", "quantity", "value"), rows))


def _growth(result: Asymptotics) -> Iterator[str]:
    curves = [(side.curve, side._power) for side in result._sides if side.curve]
    if curves:
        yield r"\section{Where the asymmetry diverges}"
    for curve, power in curves:
        end = r"\infty" if power > 0 else "0"
        yield rf"As $t \to \infty$, $x \to {end}$ along the curve"
        yield equations(curve._rows(power))
    if law := result.ridge:
        extreme = "minimum" if law.minimize else "maximum"
        yield (
            rf"Hold $\Delta E_{law.gap}$ at $d$. A local {extreme} of $x$ over the other gaps "
            r"then runs along a ridge. As $d \to \infty$, the terms that lead there are"
        )
        yield equations([Row(Name("x"), law.balance, r"\approx")])
        yield r"Their balance gives the laws of Table~\ref{laws}."
        caption = r"The laws on the ridge, as $d \to \infty$."
        yield table("laws", caption, laws_table({result.sequence: law}))
        if law.gap == 2 and len(result.sequence) == 4:
            yield r"Figure~\ref{ridge-map} compares them with the numerical ridge."
            caption = "The asymmetry with its ridge, and the local slopes on that ridge."
            yield figure(caption, "ridge-map", "slopes")
