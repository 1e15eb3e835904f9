"""The report: a LaTeX supplement in which every formula, number and figure comes from this run."""

from __future__ import annotations

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Unpack

from . import __version__, figures, limits, storage
from .algebra.quantities import QUANTITIES
from .algebra.windows import PAPER
from .checking.paper import claims
from .checking.verdicts import CORRECTED, Verdict
from .display import Progress, silent
from .errors import ComputationError, InputError
from .growth.analysis import asymptotics
from .growth.census import census
from .growth.laws import ridge_law
from .kinds import Options, PathLike
from .model.queries import ModelLike, as_model, is_paper_model, network
from .model.realization import Realization
from .model.sequences import spelt, swapped
from .numeric.evaluation import evaluate
from .typeset.rendering import document, latex
from .typeset.tables import table
from .typeset.text import escape, notation

_WIDTH = 380
_PREAMBLE = r"""\usepackage{graphicx}
\setlength{\textwidth}{430pt}\setlength{\oddsidemargin}{12pt}
\setlength{\textheight}{640pt}\setlength{\topmargin}{-30pt}
\setlength{\parindent}{0pt}\setlength{\parskip}{5pt}\raggedbottom\sloppy
"""
_SOURCE = (
    r"M.~Horvat, T.~Prosen, G.~Benenti and G.~Casati, ``Railway switch transport model'', "
    r"Phys.\ Rev.\ E \textbf{86}, 052102 (2012)"
)
_UNITS = (
    r"Energies are in units of $kT$, and vectors are ordered (heat, particle). "
    r"The gaps are $\Delta E_0 = E_1$ and $\Delta E_k = E_{k+1} - E_k$."
)


class _Draft:
    """The text of a report, and the files that it needs."""

    def __init__(self, progress: Progress) -> None:
        self.parts: list[str] = []
        self.files: dict[str, bytes] = {}
        self.progress = progress

    def add(self, *parts: str) -> None:
        self.parts += parts

    def section(self, title: str) -> None:
        self.add("", rf"\section{{{title}}}")

    def equation(self, lead: str, result: object, *quantities: str) -> None:
        self.add(lead, latex(result, *quantities, mode="equation", width=_WIDTH))

    def figure(self, name: str, caption: str, model: ModelLike | None = None) -> None:
        self.files[f"{name}.pdf"] = figures.as_file(name, ".pdf", model)
        self.add(
            r"\begin{figure}[htbp]\centering",
            rf"\includegraphics{{{name}.pdf}}\caption{{{caption}}}",
            r"\end{figure}",
        )

    def verdict(self, verdict: Verdict) -> None:
        self.add(rf"\subsection*{{{escape(verdict.id)}: {verdict.verdict}}}")
        self.add(rf"\emph{{Statement:}} {notation(verdict.statement)}.", "")
        steps = verdict.evidence.splitlines()
        self.add(
            r"{\small\raggedright\setlength{\parskip}{1pt}",
            *(rf"\hangindent=1.5em {notation(s)}\par" for s in steps),
            "}",
        )


def report(
    model: ModelLike | None = None,
    output: PathLike = "railswitch-report",
    *,
    overwrite: bool = False,
    pdf: bool = True,
    progress: Progress = silent,
    **options: Unpack[Options],
) -> list[Path]:
    """Write a supplement on the paper, or on one model, to the folder `output`; return its files.

    It is compiled if `pdf` is set and pdflatex is installed. Nothing is written until all is ready.
    """
    folder = Path(output)
    if os.path.exists(folder) and not folder.is_dir():
        raise InputError(f"{folder} is a file, and the report needs a folder")
    storage.check_free(folder / "supplement.tex", overwrite)
    draft = _Draft(progress)
    if model is None:
        title = "Supplement to the railway switch transport model"
        _on_the_paper(draft)
    else:
        title = "A realization of the railway switch transport model"
        _on_a_model(draft, as_model(model, **options))
    author = rf"Computed by \texttt{{railswitch\_exact}} {__version__}"
    head = rf"\title{{{title}}}\author{{{author}}}\date{{}}\maketitle"
    files = {
        "supplement.tex": document("\n".join([head, *draft.parts]), _PREAMBLE).encode()
    } | draft.files
    if pdf and shutil.which("pdflatex"):
        files["supplement.pdf"] = _compiled(files)
    storage.write_all({folder / name: data for name, data in files.items()}, overwrite=overwrite)
    return [folder / name for name in files]


def _compiled(files: dict[str, bytes]) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        for name, content in files.items():
            Path(scratch, name).write_bytes(content)
        command = [
            "pdflatex",
            "-interaction=nonstopmode",
            "-halt-on-error",
            "-no-shell-escape",
            "supplement.tex",
        ]
        run = subprocess.run(
            command, cwd=scratch, capture_output=True, stdin=subprocess.DEVNULL, check=False
        )
        if run.returncode:
            errors = [
                line for line in run.stdout.decode(errors="replace").splitlines() if line[:1] == "!"
            ]
            cause = errors[0] if errors else f"exit status {run.returncode}"
            raise ComputationError(
                f"pdflatex failed ({cause}); with --no-pdf the source alone is written"
            )
        return Path(scratch, "supplement.pdf").read_bytes()


def _on_the_paper(draft: _Draft) -> None:
    verdicts = claims(progress=draft.progress)
    draft.add(f"This supplement checks {_SOURCE}. {_UNITS}")
    draft.section("Verdicts")
    draft.add(
        r"\emph{Proved} means an exact argument for every case that the statement covers. "
        r"\emph{Corrected} means false as printed, with the true statement checked.",
        "",
        table(verdicts),
    )
    draft.section("Corrections")
    for verdict in verdicts:
        if verdict.verdict == CORRECTED:
            draft.add(
                rf"\textbf{{{escape(verdict.id)}.}} Printed: {notation(verdict.statement)}.",
                f"What holds: {notation(verdict.computed)}.",
                "",
            )
    draft.section("The model")
    draft.figure("junction", "The junction. Terminal 2 is a probe, which draws no net current.")
    draft.figure("rewirings", "The six permutations.")
    matrices = [latex(window) for window in PAPER]
    rows = (r",\quad ".join(matrices[k : k + 3]) for k in (0, 3))
    draft.add(
        r"In each window of energy, $\tau_{i\gets j}$ is an entry of one of",
        r"\begin{gather}",
        ",\\\\\n".join(rows),
        r".\end{gather}",
    )
    three = census(3, bounds=True)
    unbounded = [s for s in three.unbounded or () if s <= swapped(s)]
    example = Realization(unbounded[0])
    _derivation(draft, example, f" for the sequence {spelt(example.sequence)}")
    draft.section("Counting")
    draft.figure(
        "symmetric-count", "The number of sequences with a symmetric reduced Onsager matrix."
    )
    draft.equation(
        "With three switches, and classes taken under time reversal and the swap of terminals,",
        three,
    )
    draft.section("The ridges")
    for sequence in unbounded:
        draft.equation(
            rf"For {spelt(sequence)}, as $d = \Delta E_2 \to \infty$,", ridge_law(sequence, 2)
        )
    draft.figure(
        "ridge-map", r"The asymmetry and its ridge, with $\Delta E_1$ at its value on the ridge."
    )
    draft.figure(
        "slopes",
        "The local slopes on the ridge pass the printed exponents on the way to their limits.",
    )
    draft.figure(
        "scatter",
        r"Random gaps, the Carnot boundary $h(x)$ and the true bound $h(x)/4$. "
        "Points near $x = 1$ are thinned.",
    )
    draft.add(r"\clearpage")
    draft.section("Evidence")
    for verdict in verdicts:
        draft.verdict(verdict)


def _derivation(draft: _Draft, model: Realization, which: str) -> None:
    reduced = model.reduced()
    draft.section(f"The reduced Onsager matrix{which}")
    if model.switches <= 12:
        draft.equation(
            "The transmission from the source to the reference is",
            reduced,
            f"tau{model.reference}_{model.source}",
        )
    draft.equation(
        r"Each block $L_{ij}$ integrates $\delta_{ij} - \tau_{i\gets j}$ against the thermal "
        "weight, window by window. Setting the currents of the probes to zero then gives",
        reduced,
        *QUANTITIES,
    )
    draft.add(
        r"Here $\eta(P_{\max})$ is the efficiency at maximum power and $\eta^{\mathrm{r}}$ the "
        r"coefficient of performance as a refrigerator; $G$, $S$, $\Pi$ and $\kappa$ are the "
        r"conductance, thermopower, Peltier coefficient and heat conductance. "
        r"The currents out of the source are $-L_{\mathrm{red}} X$.",
        "",
    )
    if is_paper_model(model) and not network(model).uncoupled:
        draft.equation(
            r"With $\tilde\tau_{ij} = \delta_{ij} - \tau_{i\gets j}$, as integrals these are",
            model.integrals(),
        )


def _on_a_model(draft: _Draft, model: Realization) -> None:
    draft.add(f"The model is that of {_SOURCE}. {_UNITS}")
    draft.section("The realization")
    draft.figure("realization", "The realization along its energy axis.", model)
    if (
        model.switches <= limits.COMPACT_SWITCHES
        and len(network(model).probes) <= limits.COMPACT_PROBES
    ):
        draft.equation("The windows and thresholds are", model)
        _derivation(draft, model, "")
    else:
        draft.add(
            f"With {model.terminals} terminals and {model.switches} switches, "
            "its closed forms are too long to print."
        )
    if not model.symbols:
        point = evaluate(model, 20, progress=draft.progress)
        draft.section("Values")
        draft.equation("Every digit is certified by ball arithmetic:", point)
        draft.add(*map(notation, point.notes))
    if is_paper_model(model) and model.switches <= limits.ASYMPTOTIC_SWITCHES:
        result = asymptotics(model, progress=draft.progress)
        draft.section("The range of the asymmetry")
        draft.equation("Over all positive gaps,", result)
        draft.add(
            f"Upper end: {escape(result.above.reason)}. Lower end: {escape(result.below.reason)}."
        )
        for side, name in ((result.above, "x"), (result.below, "1/x")):
            if side.extreme:
                draft.add(f"The largest ${name}$ found numerically is {side.extreme.x}.")
        if result.ridge and result.ridge.gap == 2 and model.switches == 3:
            draft.figure("ridge-map", "The asymmetry and its ridge.", model)
            draft.figure("slopes", "The local slopes on the ridge.", model)
