"""Tables of text, for LaTeX and for a notebook."""

from __future__ import annotations

from collections.abc import Callable
from html import escape as html
from typing import ClassVar

from ..display import printable

_ROWS_IN_A_TABLE = 4
Cells = tuple[tuple[str, ...], Callable[[str], str]]
"""The texts of a row, and the function that makes LaTeX of each."""


class Tabled:
    """A result that is shown as a table. `_columns` gives each title its share of the width."""

    _columns: ClassVar[dict[str, float]]

    def _cells(self) -> list[Cells]:
        raise NotImplementedError

    def _repr_html_(self) -> str:  # Notebooks typeset formulas, but not LaTeX's tables.
        rows = [tuple(self._columns), *(texts for texts, _ in self._cells())]
        cell = (
            '<td style="text-align:left"><span class="tex2jax_ignore mathjax_ignore">{}</span></td>'
        )
        cells = ("".join(cell.format(html(printable(text))) for text in row) for row in rows)
        return "<table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table>"


def table(result: Tabled) -> str:
    """Short tables one above the other, so that a page can break between them."""
    cells = [[rf"\textbf{{{title}}}" for title in result._columns]]
    cells += [list(map(typed, texts)) for texts, typed in result._cells()]
    shares = result._columns.values()
    lines = [
        " & ".join(
            rf"\parbox[t]{{{share}\linewidth}}{{\raggedright\rule{{0pt}}{{1.1em}}{cell}\strut}}"
            for share, cell in zip(shares, row, strict=True)
        )
        + r" \\ \hline"
        for row in cells
    ]
    columns = "@{}" + r"@{\hspace{0.019\linewidth}}".join("l" * len(shares)) + "@{}"
    parts = [
        "\n".join(
            [
                rf"\noindent\begin{{tabular}}[t]{{{columns}}}",
                *lines[k : k + _ROWS_IN_A_TABLE],
                r"\end{tabular}\par",
            ]
        )
        for k in range(0, len(lines), _ROWS_IN_A_TABLE)
    ]
    return "\\par\\begingroup\\footnotesize\n" + "\n".join(parts) + "\n\\endgroup"
