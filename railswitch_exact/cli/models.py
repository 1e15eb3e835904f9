"""Commands about one model: derive, eval and currents."""

from enum import StrEnum
from functools import partial
from typing import TYPE_CHECKING, Annotated

from typer import Option

from ..algebra.quantities import MAIN, QUANTITIES
from ..display import printable
from ..errors import InputError
from . import options as o
from .output import progress, show, table, warn

if TYPE_CHECKING:
    from ..model.realization import Realization

Quantity = Annotated[
    list[str] | None,
    Option(
        "--quantity",
        "-q",
        help="Such as x, l12, cop or L_red; derive also takes K12, X2 or 'x - 1'. May be repeated.",
        autocompletion=lambda: [*QUANTITIES, "L_red"],
    ),
]


class Mode(StrEnum):
    fragment = "fragment"
    equation = "equation"
    document = "document"


@o.with_model
def derive(
    chosen: "Realization",
    quantity: Quantity = None,
    expanded: Annotated[bool, Option("--expanded", help="Write out every definition.")] = False,
    in_gaps: Annotated[
        bool, Option("--in-gaps", help="Use symbolic gaps, not thresholds.")
    ] = False,
    integrals: Annotated[bool, Option("--integrals", help="Show the paper's integrals.")] = False,
    sums: Annotated[bool, Option("--sums", help="Show the sums over thresholds.")] = False,
    limit: Annotated[str | None, Option(help="SYMBOL=POINT, such as eps=0 or t=oo.")] = None,
    series: Annotated[str | None, Option(help="SYMBOL=POINT, to expand about.")] = None,
    order: Annotated[int | None, Option(help="The first power left out; by default 3.")] = None,
    stable: Annotated[bool, Option("--stable", help="A form that is safe in doubles.")] = False,
    second_order: Annotated[
        bool, Option("--second-order", help="Show the second-order response.")
    ] = False,
    json: o.Json = False,
    latex: o.Latex = False,
    mode: Annotated[Mode | None, Option(help="The kind of LaTeX.")] = None,
    label: Annotated[str | None, Option(help="The label of a numbered equation.")] = None,
    rename: Annotated[
        list[str] | None, Option(help="NAME=LATEX, such as y=ZT. May be repeated.")
    ] = None,
) -> None:
    """Derive closed forms."""
    from ..forms.compact import Compact
    from ..forms.names import read_formula
    from ..model import describing
    from ..typeset.notation import Name, plain

    chosen = chosen.in_gaps() if in_gaps else chosen
    reduced = chosen.reduced()
    names = o.names(quantity or ())
    alone = {"--integrals": integrals, "--sums": sums, "--second-order": second_order}
    modes = alone | {"--limit": limit, "--series": series, "--stable": stable}
    if len(asked := [flag for flag, given in modes.items() if given]) > 1:
        raise InputError(f"give {asked[0]} or {asked[1]}, not both")
    if any(alone.values()) and (quantity or expanded):
        raise InputError(f"{asked[0]} stands alone, without --quantity or --expanded")
    if order is not None and not series:
        raise InputError("--order goes with --series")
    latex = latex or any(option is not None for option in (mode, label, rename))

    warn(*describing.notes(chosen))

    def value(name: str) -> object:
        if limit:
            return reduced.limit(name, *o.pair(limit))
        if series:
            return reduced.series(name, *o.pair(series), 3 if order is None else order)
        return reduced.stable(name) if stable else reduced.expanded(name)

    with progress("deriving"):
        if integrals and json:
            form = Compact(tuple((Name(n), chosen.integrals().integral(n)) for n in MAIN[:5]))
        elif second_order and json:
            response = chosen.second_order()
            form = Compact(((Name("heat"), response.heat), (Name("particle"), response.particle)))
        elif sums:
            form = chosen.integrals().sums()
        elif integrals or second_order:
            form = (chosen.integrals() if integrals else chosen.second_order()).display()
        elif json or asked:
            left = Name if json else partial(read_formula, model=chosen)
            relation = "→" if limit else "="
            form = Compact(tuple((left(name), value(name)) for name in names or MAIN), relation)
        else:
            form = reduced.listing(*names) if expanded else reduced.compact(*names)
        if latex and not json:
            from ..typeset.rendering import latex as typeset

            text = typeset(form, mode=mode, label=label, symbols=dict(map(o.pair, rename or ())))
        else:
            text = "" if json else repr(form)
    show(
        form,
        json,
        latex and json,
        lambda: {plain(k): v for k, v in form.equations},
        lambda: print(printable(text)),
    )


@o.with_model
def evaluate(
    chosen: "Realization",
    quantity: Quantity = None,
    digits: o.Digits = 15,
    json: o.Json = False,
    latex: o.Latex = False,
) -> None:
    """Evaluate L_red, with every digit certain."""
    from ..numeric import evaluation

    groups = (MAIN[:4] if name == "L_red" else [name] for name in o.names(quantity or ()))
    with progress("evaluating") as report:
        point = evaluation.evaluate(chosen, digits, progress=report)
    shown = point._chosen([name for group in groups for name in group])
    show(shown, json, latex, lambda: shown.values | {"notes": point.notes})
    warn(*(point.notes if json or latex else ()))


@o.with_model
def currents(
    chosen: "Realization",
    beta1: Annotated[
        str, Option(help="The source's inverse temperature; the reference's is 1.")
    ] = "1",
    mu1: Annotated[
        str | None, Option(help="The source's chemical potential; by default the reference's.")
    ] = None,
    bath: Annotated[
        list[str] | None,
        Option(help="TERMINAL=BETA,MU holds any terminal; MU may be float. May be repeated."),
    ] = None,
    rectification: Annotated[
        bool, Option("--rectification", help="Also solve with the baths exchanged.")
    ] = False,
    digits: o.Digits = 15,
    json: o.Json = False,
    latex: o.Latex = False,
) -> None:
    """Find the currents and efficiency at finite bias."""
    from ..numeric.currents import currents as solve

    pairs = dict(map(o.pair, bath or ()))
    if not all(terminal.isdecimal() and len(terminal) < 4 for terminal in pairs):
        raise InputError("--bath takes a terminal's number, as in 2=0.9,0.1")
    with progress("solving") as report:
        baths = {int(terminal): value for terminal, value in pairs.items()}
        state = solve(chosen, beta1, mu1, baths=baths, digits=digits, progress=report)
        totals = state.totals()
        if rectification:
            totals |= {
                f"{kind}_rectification": state.rectification(kind) for kind in ("particle", "heat")
            }
    flows = {kind: getattr(state, kind) for kind in ("particle", "energy", "heat")}

    def text() -> None:
        table(("out of", *flows), zip(range(1, chosen.terminals + 1), *flows.values(), strict=True))
        for probe in state.probes:
            if probe.beta is not None:
                print(f"probe {probe.terminal}: beta = {probe.beta}, mu = {probe.mu}")
        for name, value in totals.items():
            print(f"{name:22} = {'undefined' if value is None else value}")

    probes = [probe._asdict() for probe in state.probes]
    show(
        state,
        json,
        latex,
        lambda: {"probes": probes, **flows, **totals, "notes": state.notes},
        text,
    )
    warn(*state.notes)
