"""LaTeX for every result, in the paper's notation and within a column."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ..checking.verdicts import PaperVerdict, Verdict, Verdicts
from ..errors import InputError, quoted, unknown
from ..forms.closed import Reduced
from .breaking import Breaker
from .printer import Printer
from .rows import rows
from .text import escape, notation

MODES = ("fragment", "equation", "document")
COLUMN = 222.0  # A column of REVTeX is 246 points wide; the rest is for the equation's number.
_LINES_IN_A_BLOCK = 24
_ROWS_IN_A_TABLE = 4


def latex(
    result: Any,
    *quantities: str,
    expanded: bool = False,
    mode: str | None = None,
    label: str | None = None,
    symbols: Mapping[Any, str] | None = None,
    width: float = COLUMN,
) -> str:
    r"""LaTeX for a result or a SymPy expression. It needs only amsmath.

    For `model.reduced()`, name the `quantities` wanted; they are compact unless `expanded`. The
    `mode` is "fragment" (for math mode), "equation" (numbered, the default with a `label`) or
    "document". `symbols` maps names such as "E_1" or "x" to your own LaTeX. Lines break at `width`
    points.

    >>> from railswitch_exact import Realization
    >>> print(latex(Realization((1, 6)).reduced(), "y", expanded=True, symbols={"y": "ZT"}))
    ZT = \left(E_{1} + 1\right)^{2}
    """
    mode = mode or ("fragment" if label is None else "equation")
    if mode not in MODES:
        raise unknown("mode", mode, MODES)
    if label is not None and (
        mode == "fragment" or not re.fullmatch(r"[A-Za-z0-9:._+/ -]+", label)
    ):
        raise InputError(
            f"the label {quoted(label)} needs an equation, "
            "and may hold only letters, digits and : . _ + / -"
        )
    if not width >= 120:
        raise InputError("the width must be at least 120 points")
    if isinstance(result, Reduced):
        result = result.listing(*quantities) if expanded else result.compact(*quantities)
    elif quantities or expanded:
        raise InputError("quantities and expanded are for the result of reduced()")
    if isinstance(result, Verdict | Verdicts):
        body = table([result] if isinstance(result, Verdict) else result)
    else:
        printer = Printer({str(name): text for name, text in (symbols or {}).items()})
        lines = [line for row in rows(result) for line in Breaker(printer, width).lines(row)]
        if unused := sorted(printer.names.keys() - printer.seen):
            raise unknown("symbol", unused[0], sorted(printer.seen))
        body = _aligned(lines) if mode == "fragment" else _equation(lines, label)
    return document(body) if mode == "document" else body


def _aligned(lines: Sequence[str]) -> str:
    if len(lines) == 1:
        return lines[0]
    return "\\begin{aligned}\n" + " \\\\\n".join(f"&{line}" for line in lines) + "\n\\end{aligned}"


def _equation(lines: Sequence[str], label: str | None) -> str:
    tag = f"\\label{{{label}}}\n" if label else ""
    if len(lines) <= _LINES_IN_A_BLOCK:
        return f"\\begin{{equation}}\n{tag}{_aligned(lines)}\n\\end{{equation}}"
    # An aligned block cannot break across columns or pages, but align can.
    body = " \\notag \\\\\n".join(f"&{line}" for line in lines)
    align = f"\\begin{{align}}\n{body}\n{tag}\\end{{align}}"
    return f"\\begingroup\\allowdisplaybreaks\n{align}\n\\endgroup"


def table(verdicts: Sequence[Verdict]) -> str:
    """The verdicts, as short tables one above the other, so that a page can break between them."""
    cells = [[rf"\textbf{{{title}}}" for title in ("claim", "statement", "computed", "verdict")]]
    for v in verdicts:
        typed = notation if isinstance(v, PaperVerdict) else escape
        cells.append([typed(text) for text in (v.id, v.statement, v.computed, v.verdict)])
    shares = (0.21, 0.29, 0.27, 0.17)
    lines = [
        " & ".join(
            rf"\parbox[t]{{{share}\linewidth}}{{\raggedright\rule{{0pt}}{{1.1em}}{cell}\strut}}"
            for share, cell in zip(shares, row, strict=True)
        )
        + r" \\ \hline"
        for row in cells
    ]
    columns = "@{}" + r"@{\hspace{0.019\linewidth}}".join("llll") + "@{}"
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


def document(body: str, preamble: str = "") -> str:
    head = f"\\documentclass{{article}}\n\\usepackage{{amsmath}}\n{preamble}"
    return f"{head}\\begin{{document}}\n{body}\n\\end{{document}}\n"
