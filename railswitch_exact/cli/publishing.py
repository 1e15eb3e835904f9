"""Commands for a publication: claims, check, plot and report."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ..display import printable
from . import options as o
from .output import progress, show, table, warn

if TYPE_CHECKING:
    from ..checking.verdicts import Verdict, Verdicts
    from ..model.realization import Realization


def _name(verdict: "Verdict") -> str:
    """Its id, and under that its place."""
    is_named = verdict._heading != verdict._place and verdict._place
    return f"{verdict.id}\n{verdict._place}" if is_named else verdict._heading


def _verdicts(
    found: "Verdicts", says: str, in_full: "Sequence[Verdict]", json: bool, latex: bool
) -> None:
    def text() -> None:
        if len(in_full) < len(found):
            rows = ((_name(v), v.statement, v.computed, v.verdict) for v in found)
            table(("claim", says, "computed", "verdict"), rows, whole=(0, 3), ruled=True)
            print(end="\n" * bool(in_full))
        print(*in_full, sep="\n\n", end="\n" * bool(in_full))
        if len(found) > 1:
            print(f"\n{len(found)} claims: {found._tally()}")

    show(found, json, latex, lambda: [vars(verdict) for verdict in found], text)
    if not found.ok:
        raise Exit(1)


def claims(
    ids: Annotated[
        list[str] | None, Argument(metavar="[ID]...", help="Show the evidence for these.")
    ] = None,
    json: o.Json = False,
    latex: o.Latex = False,
) -> None:
    """Check every statement of the paper."""
    from ..checking import paper

    with progress("checking the paper") as report:
        found = paper.claims(ids or (), progress=report)
    _verdicts(found, "the paper says", [v for v in found if ids or not v.ok], json, latex)


def check(
    file: Annotated[Path, Argument(help="A claims file, or a LaTeX manuscript with tags.")],
    evidence: Annotated[
        bool, Option("--evidence", help="Show the evidence for every claim.")
    ] = False,
    seconds: Annotated[
        float | None, Option(help="The time after which a claim is undecided.")
    ] = None,
    json: o.Json = False,
    latex: o.Latex = False,
) -> None:
    """Check the statements of your own manuscript."""
    from ..checking import manuscript

    with progress("checking") as report:
        found = manuscript.check(file, seconds=seconds, progress=report)
    _verdicts(found, "statement", [v for v in found if evidence or not v.ok], json, latex)


@o.with_model
def plot(
    chosen: "Realization | None" = None,
    *,
    name: Annotated[
        str,
        Argument(
            help="junction, rewirings, symmetric-count, best-efficiency, scatter, realization, "
            "ridge-map or slopes."
        ),
    ],
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="A .pdf, .svg or .png file; by default NAME.pdf."),
    ] = None,
    seed: o.Seed = 0,
    overwrite: o.Overwrite = False,
) -> None:
    """Draw a figure."""
    from .. import figures, storage
    from ..figures.style import format_of

    path = output or Path(f"{name}.pdf")
    suffix = format_of(path)
    storage.check_free(path, overwrite)
    with progress("drawing"):
        storage.write(path, figures.as_file(name, suffix, chosen, seed), overwrite=overwrite)
    print(printable(str(path)))


@o.with_model
def report(
    chosen: "Realization | None" = None,
    output: Annotated[Path, Option("--output", "-o", help="The folder to write to.")] = Path(
        "railswitch-report"
    ),
    pdf: Annotated[bool, Option(help="Compile it, if pdflatex is installed.")] = True,
    overwrite: o.Overwrite = False,
) -> None:
    """Write a LaTeX supplement on the paper, or on one model."""
    from .. import supplement

    with progress("writing the report") as step:
        written = supplement.report(chosen, output, overwrite=overwrite, pdf=pdf, progress=step)
    print(*(printable(str(path)) for path in written), sep="\n")
    if output / "supplement.pdf" not in written:
        stale = (
            "; the supplement.pdf there is an older one"
            if (output / "supplement.pdf").exists()
            else ""
        )
        warn(f"No PDF was made{' because pdflatex is not installed' * pdf}{stale}.")
