"""What both reports are made of: the article, its tables, its figures and its sources."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .. import __version__
from ..growth.laws import RidgeLaw
from ..model.sequences import Indices, spelt
from ..typeset.breaking import Row
from ..typeset.rendering import document, latex, numbered


class Source(NamedTuple):
    address: str
    text: str


SOURCES = {
    "paper": Source(
        "https://arxiv.org/abs/1207.6014",
        r"M.~Horvat, T.~Prosen, G.~Benenti and G.~Casati, ``Railway switch transport model'', "
        r"Phys.\ Rev.\ E \textbf{86}, 052102 (2012), arXiv:1207.6014.",
    ),
    "three": Source(
        "https://doi.org/10.1103/PhysRevLett.110.070603",
        r"K.~Brandner, K.~Saito and U.~Seifert, Phys.\ Rev.\ Lett.\ \textbf{110}, 070603 (2013).",
    ),
    "many": Source(
        "https://arxiv.org/abs/1308.2179", r"K.~Brandner and U.~Seifert, arXiv:1308.2179."
    ),
    "narrow": Source(
        "https://arxiv.org/abs/1301.1570",
        r"V.~Balachandran, G.~Benenti and G.~Casati, arXiv:1301.1570.",
    ),
}
WIDTH = 430
# The article class, so that it compiles where REVTeX is not installed.
_PREAMBLE = r"""\usepackage{amsthm,graphicx,array}
\setlength{\textwidth}{470pt}\setlength{\oddsidemargin}{-5pt}
\setlength{\textheight}{660pt}\setlength{\topmargin}{-40pt}
\raggedbottom\allowdisplaybreaks\emergencystretch=3em
\renewcommand{\topfraction}{0.95}\renewcommand{\floatpagefraction}{0.8}
\renewcommand{\textfraction}{0.05}\renewcommand{\arraystretch}{1.25}
\renewcommand{\thesection}{\Roman{section}}\renewcommand{\theequation}{S\arabic{equation}}
\renewcommand{\thefigure}{S\arabic{figure}}\renewcommand{\thetable}{S\arabic{table}}
\renewcommand{\figurename}{FIG.}\renewcommand{\tablename}{TABLE}
\makeatletter
\renewcommand{\section}{\@startsection{section}{1}{0pt}{-4ex plus -1ex}{2ex}%
  {\centering\small\bfseries\MakeUppercase}}
\renewcommand{\@seccntformat}[1]{\csname the#1\endcsname.\quad}
\makeatother
\newtheorem{theorem}{Theorem}
\newcommand{\computed}[1]{\textbf{Computed} ({\small #1}).}
"""


def article(title: str, body: str) -> str:
    """The whole document, with a bibliography of what the body cites."""
    author = rf"Computed with \texttt{{railswitch\_exact}} {__version__}"
    head = rf"\title{{\large\bfseries {title}}}\author{{\normalsize {author}}}\date{{}}\maketitle"
    groups = re.findall(r"\\cite\{([\w,]+)\}", body)
    cited = dict.fromkeys(key for group in groups for key in group.split(","))
    items = (rf"\bibitem{{{key}}} {SOURCES[key].text}" for key in cited)
    parts = head, body, r"\begin{thebibliography}{9}", *items, r"\end{thebibliography}"
    return document("\n".join(parts), _PREAMBLE)


def equations(rows: Iterable[Row]) -> str:
    return numbered(rows, WIDTH)


def tabular(header: Sequence[str], rows: Iterable[Sequence[object]], columns: str = "") -> str:
    """With double rules, as in the Physical Review. Each cell is LaTeX."""
    titles, *lines = (" & ".join(map(str, row)) + r" \\" for row in (header, *rows))
    opening = rf"\begin{{tabular}}{{{columns or 'l' * len(header)}}}\hline\hline"
    return "\n".join([opening, titles, r"\hline", *lines, r"\hline\hline\end{tabular}"])


def table(label: str, caption: str, content: str) -> str:
    head = rf"\begin{{table}}[htbp]\centering\caption{{{caption}}}\label{{{label}}}\smallskip"
    return "\n".join([head, content, r"\end{table}"])


def figure(caption: str, *names: str) -> str:
    """The report draws each figure that its text includes. The first name is also the label."""
    pictures = r"\hfill".join(
        rf"\includegraphics[width=0.49\linewidth]{{{name}.pdf}}" for name in names
    )
    foot = rf"\caption{{{caption}}}\label{{{names[0]}}}\end{{figure}}"
    return "\n".join([r"\begin{figure}[htbp]\centering", pictures, foot])


def laws_table(laws: dict[Indices, RidgeLaw]) -> str:
    columns = [[row for row in law._rows() if row.relation == r"\sim"] for law in laws.values()]
    rows = (
        [f"${latex(row[0].left)}$", *(f"${cell.right}$" for cell in row)]
        for row in zip(*columns, strict=True)
    )
    return tabular([r"$\pi$", *(f"${spelt(sequence)}$" for sequence in laws)], rows)
