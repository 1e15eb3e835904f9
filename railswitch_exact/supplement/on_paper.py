"""The supplement on the paper: article.tex, with everything between two @ computed."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from importlib.resources import files

import sympy as sp

from ..algebra.windows import PAPER
from ..checking.paper import claims
from ..checking.paper.evidence import Paper, printed
from ..checking.paper.extremes import nearest_range
from ..checking.verdicts import CORRECTED, Verdicts
from ..display import Progress
from ..errors import ComputationError
from ..forms.thresholds import SKEW
from ..growth.census import census
from ..growth.laws import RidgeLaw, ridge_law
from ..growth.suprema import supremum
from ..model.realization import Realization
from ..model.sequences import Indices, all_sequences, is_symmetric, spelt, swapped
from ..typeset.breaking import Row
from ..typeset.rendering import latex
from . import markup
from .draft import article, equations, figure, laws_table, tabular

_CORRECTIONS = {"linear-response", "positivity", "scaling-exponents"}  # Those the text explains.


def text(progress: Progress) -> str:
    verdicts, paper = claims(progress=progress), printed()
    for verdict in verdicts:
        if not verdict.ok or (verdict.verdict == CORRECTED) != (verdict.id in _CORRECTIONS):
            raise ComputationError(
                f"no report was written, since {verdict.id} is {verdict.verdict}"
            )
    found = {tuple(s): ridge_law(tuple(s), 2) for s in paper["unbounded-set"]["desymmetrized"]}
    laws = {sequence: law for sequence, law in found.items() if isinstance(law, RidgeLaw)}
    example = next(iter(laws))
    matrices = [r",\quad ".join(map(latex, PAPER[k : k + 3])) for k in (0, 3)]
    fields = {
        "count": str(len(verdicts)),
        "tally": verdicts._tally().replace(",", " and"),
        "verdicts": _verdicts(verdicts, paper),
        "permutations": "\\begin{gather}\n" + ",\\\\\n".join(matrices) + ".\n\\end{gather}",
        "V": r",\ ".join(spelt(tuple(s)) for s in paper["unbounded-set"]["V"]),
        "example": spelt(example),
        "skew": equations(Realization(example).reduced().listing(SKEW)._rows()),
        "census": _census(),
        "suprema": _suprema(),
        **_ridges(laws, paper),
    }

    def filled(match: re.Match[str]) -> str:
        kind, *rest = (part.strip() for part in match[1].split(":", 2))
        if kind == "figure":
            return figure(rest[1], *rest[0].split())
        return markup.theorem(rest[0]) if kind == "theorem" else fields[kind]

    template = files(__package__).joinpath("article.tex").read_text(encoding="utf-8")
    title = "Supplemental material on the railway switch transport model"
    return article(title, re.sub("@([^@]+)@", filled, template))


def _verdicts(verdicts: Verdicts, paper: Paper) -> str:
    rows = (
        (
            verdict._place.replace(" ", "~").replace("–", "--"),
            paper[verdict.id]["typeset"],
            rf"\textbf{{{CORRECTED}}}" if verdict.verdict == CORRECTED else verdict.verdict,
            ", ".join(rf"\ref{{{name}}}" for name in paper[verdict.id].get("theorems", ())),
            rf"{{\footnotesize\texttt{{{verdict.id}}}}}",
        )
        for verdict in verdicts
    )
    header = ("place", "the paper says", "verdict", "Thm.", "ID")
    return tabular(header, rows, r"@{}l>{\raggedright\arraybackslash}p{185pt}lll@{}")


def _census() -> str:
    found = [census(n, bounds=True) for n in range(1, 4)]
    titles = {"sequences": "all, $N_n$", "symmetric": "symmetric, $S_n$"}
    titles |= {"asymmetric": "asymmetric, $A_n$", "unbounded": "unbounded"}
    rows = ([title, *(c.counts()[kind][0] for c in found)] for kind, title in titles.items())
    return tabular(["$n$", *(str(c.switches) for c in found)], rows, "lrrr")


def _suprema() -> str:
    leaders = (s for s in all_sequences(2) if s < swapped(s) and not is_symmetric(s))
    enclosed = {s: found for s in leaders if (found := supremum(s))}
    rows = (
        (f"${spelt(s)}$, ${spelt(swapped(s))}$", f"${found.lower}$", f"${found.upper}$")
        for s, found in sorted(enclosed.items(), key=lambda item: -item[1].upper)
    )
    return tabular(("sequences", r"$\sup x \ge$", r"$\sup x \le$"), rows)


def _ridges(laws: dict[Indices, RidgeLaw], paper: Paper) -> dict[str, str]:
    rows = []
    for row in paper["scaling-exponents"]["rows"]:
        sequence, given = tuple(row["sequence"]), (row["alpha"], row["beta"])
        low, high, slopes = nearest_range(sequence, *map(float, given))
        exact = _pair(-law.rate for law in laws[sequence].gaps[:2])
        span = rf"${low:g} \le d \le {high:g}$"
        rows.append((f"${spelt(sequence)}$", _pair(given), exact, span, f"${slopes}$"))
    names: dict[sp.Expr, list[str]] = defaultdict(list)
    for sequence, law in laws.items():
        names[law.balance].append(f"x_{{{spelt(sequence)}}}")
    balances = (Row(r" \approx ".join(left), right, r"\approx") for right, left in names.items())
    return {
        "printed": " and ".join(dict.fromkeys(row[1] for row in rows)),
        "exact": " and ".join(dict.fromkeys(row[2] for row in rows)),
        "exponents": tabular(
            (r"$\pi$", "printed", r"$d \to \infty$", "range", "mean slopes"), rows
        ),
        "balances": equations(balances),
        "laws": laws_table(laws),
    }


def _pair(values: Iterable[sp.Expr | str]) -> str:
    return f"$({', '.join(map(str, values))})$"
