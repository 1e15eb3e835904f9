"""Commands about the extremes of x and η: ridge, asymptotics, census and optimize."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from . import options as o
from .output import progress, show, table, warn


def ridge(
    model: o.Model,
    at: Annotated[str, Option(help="The values d of the held gap, such as 20,100.")],
    gap: Annotated[int, Option(help="Which gap is held, counting from 0.")] = 2,
    minimize: Annotated[
        bool, Option("--minimize", "--minimise", help="Minimise x instead.")
    ] = False,
    digits: o.Digits = 15,
    json: o.Json = False,
    latex: o.Latex = False,
) -> None:
    """Maximise x over the other gaps while one gap is held."""
    from ..growth.ridge import ridge as follow

    with progress("following the ridge") as report:
        found = follow(
            o.read_model(model), at, gap=gap, minimize=minimize, digits=digits, progress=report
        )
    estimates = {name: getattr(found, name) for name in ("alpha", "beta", "growth")}
    keys = ("at", "gaps", "x", "y", "eta_max", "gap_slopes", "x_slope")
    limits = {name: estimate and estimate._asdict() for name, estimate in estimates.items()}

    def text() -> None:
        for point in found:
            names = [*(f"ΔE_{k}" for k in range(len(point.gaps))), "x", "y", "eta_max"]
            values = (*point.gaps, point.x, point.y, point.eta_max)
            slopes = (*(slope.text(6) for slope in (*point.gap_slopes, point.x_slope)), "", "")
            table(("", "value", "d(log)/dd"), zip(names, values, slopes, strict=True), whole=(0, 2))
            print()
        if found.decays:
            print("Extrapolated to d → ∞ (numerical):", *found.exponents(), sep="\n  ")

    show(
        found, json, latex, lambda: [{n: getattr(p, n) for n in keys} | limits for p in found], text
    )
    if found.decays is None:
        warn("The ridge cannot be followed to large d, so it has no exponents.")
    elif json or latex:
        warn(*found.exponents()[len(found.decays) + 1 :])


def asymptotics(
    model: o.Model,
    gap: Annotated[int | None, Option(help="The gap that the ridge runs along.")] = None,
    certificate: Annotated[
        Path | None, Option(help="A file to write the whole evidence to, as JSON.")
    ] = None,
    overwrite: o.Overwrite = False,
    json: o.Json = False,
    latex: o.Latex = False,
) -> None:
    """Decide whether x is bounded, and derive the law on its ridge."""
    from .. import storage
    from ..growth import analysis

    if certificate:
        storage.check_free(certificate, overwrite)
    with progress("analysing") as report:
        result = analysis.asymptotics(o.read_model(model), gap=gap, progress=report)
        _ = result.above.supremum, result.below.supremum  # While the progress is shown.
        if certificate:
            result.save_certificate(certificate, overwrite=overwrite)

    def side(end: analysis.Side, power: int) -> dict[str, object]:
        best, found = end.extreme, end.supremum
        return {
            "bounded": end.bounded,
            "reason": end.reason,
            "curve": end.curve and {"gaps": end.curve.gaps, "growth": end.curve.growth**power},
            "certificate": end.certificate and end.certificate.as_json(),
            "supremum": found and {"lower": str(found.lower), "upper": str(found.upper)},
            "largest_found": best and {"value": best.x, "gaps": best.gaps, "numerical": True},
        }

    def data() -> dict[str, object]:
        law = result.ridge
        return {
            "bounded": result.bounded,
            "bounded_away_from_zero": result.bounded_away_from_zero,
            "x": law and law.x._asdict(),
            "y": law and law.y._asdict(),
            "gaps": law and [each._asdict() for each in law.gaps],
            "ridge": law and {"gap": law.gap, "minimize": law.minimize, "balance": law.balance},
            "above": side(result.above, 1),
            "below": side(result.below, -1),
            "notes": result.notes,
        }

    show(result, json, latex, data)


def census(
    switches: Annotated[int, Argument(metavar="N", help="The number of switches.")],
    bounds: Annotated[bool, Option("--bounds", help="Decide whether each x is bounded.")] = False,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
    checkpoint: o.Checkpoint = None,
    json: o.Json = False,
    latex: o.Latex = False,
) -> None:
    """Count and classify the sequences with N switches."""
    from ..growth.census import census as count
    from ..model.sequences import spelt, swapped

    if checkpoint and not bounds:
        warn("Without --bounds there are no tasks to save, so no checkpoint is written.")
    with o.workers(jobs, scheduler) as executor, progress("classifying") as report:
        found = count(
            switches,
            bounds=bounds,
            executor=executor,
            checkpoint=checkpoint,
            progress=report,
        )
    curves = found.curves or {}

    def text() -> None:
        table(
            ("", "count", "classes under T̂ and Ŝ"),
            ((kind, *n) for kind, n in found.counts().items()),
        )
        if curves:
            print("\nUnbounded as t → ∞, each with its image under Ŝ:")
        for sequence, curve in curves.items():
            if sequence <= swapped(sequence):
                print(f"{spelt(sequence)} {curve}")
        if found.undecided:
            print("\nUndecided:", *map(spelt, found.undecided))

    def data() -> dict[str, object]:
        fields = {name: value for name, value in vars(found).items() if value is not None}
        return fields | ({"curves": list(curves.values())} if bounds else {})

    show(found, json, latex, data, text)


def optimize(
    switches: Annotated[int | None, Option(help="The number of switches.")] = None,
    objective: Annotated[
        str, Option(help="asymmetry, efficiency, efficiency-at-max-power or power.")
    ] = "efficiency",
    x: Annotated[str | None, Option("--x", help="Hold the asymmetry at this value.")] = None,
    min_power: Annotated[
        str | None, Option(help="The least maximum power, in units of δβ².")
    ] = None,
    min_gap: Annotated[str | None, Option(help="The least gap.")] = None,
    max_gap: Annotated[str | None, Option(help="The largest gap.")] = None,
    sequence: Annotated[
        str | None, Option(help="Search only the gaps of this sequence or model file.")
    ] = None,
    terminals: o.Terminals = None,
    seed: o.Seed = 0,
    digits: o.Digits = 15,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
    checkpoint: o.Checkpoint = None,
    json: o.Json = False,
    latex: o.Latex = False,
) -> None:
    """Search sequences and gaps for the best switch."""
    from ..search.optimize import optimize as search

    fixed = None if sequence is None else o.read_model([sequence], terminals=terminals)
    if checkpoint and fixed:
        warn("With --sequence there is one task, so no checkpoint is written.")
    with o.workers(jobs, scheduler) as executor, progress("searching") as report:
        best = search(
            switches,
            objective,
            x=x,
            min_power=min_power,
            min_gap=min_gap,
            max_gap=max_gap,
            sequence=fixed,
            terminals=terminals,
            seed=seed,
            digits=digits,
            executor=executor,
            checkpoint=checkpoint,
            progress=report,
        )
    names = (
        "objective",
        "value",
        "sequence",
        "gaps",
        "bound",
        "y_bound",
        "in_limit",
        "enumerated",
        "notes",
    )
    show(
        best,
        json,
        latex,
        lambda: {name: getattr(best, name) for name in names} | best.evaluation.as_dict(),
    )
