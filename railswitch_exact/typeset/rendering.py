"""From the rows that a result lists to its LaTeX, for a paper or for a notebook."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

import sympy as sp
from sympy import flatten

from ..balls import Certified
from ..errors import InputError, quoted, unknown
from .breaking import Breaker, Row, listed
from .notation import Name
from .printer import Printer, decimal
from .tables import Tabled, table

MODES = ("fragment", "equation", "document")
COLUMN = 222.0  # A column of REVTeX is 246 points wide; the rest is for the equation's number.
_LINES_IN_A_BLOCK = 24


class Rendered:
    """A result that `latex` can set, and that a notebook shows so.

    One with quantities to choose from has `_chosen` instead of `_rows`, to say what stands for it.
    """

    def _rows(self) -> list[Row]:
        raise NotImplementedError

    def _latex(self, _: object) -> str:  # For `sympy.latex`.
        return latex(self)

    def _repr_latex_(self) -> str | None:
        return displayed(self)


def displayed(result: object, width: float = COLUMN) -> str | None:
    try:
        return f"$\\displaystyle {latex(result, width=width)}$"
    except InputError:  # Too large to typeset: the notebook falls back on the repr.
        return None


def latex(
    result: object,
    *quantities: str | Sequence[str],
    expanded: bool = False,
    mode: str | None = None,
    label: str | None = None,
    symbols: Mapping[str | sp.Symbol, str] | None = None,
    width: float = COLUMN,
) -> str:
    r"""LaTeX for a result or a SymPy expression. It needs only amsmath.

    Name the `quantities` wanted, if not all; closed forms are compact unless `expanded`. The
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
    if hasattr(result, "_chosen"):
        result = result._chosen(flatten(quantities), expanded)
    elif quantities or expanded:
        raise InputError("quantities and expanded are for the result of reduced()")
    if isinstance(result, Tabled):
        body = table(result)
    else:
        printer = Printer({str(name): text for name, text in (symbols or {}).items()})
        lines = [line for row in _rows(result) for line in Breaker(printer, width).lines(row)]
        if unused := sorted(printer.names.keys() - printer.seen):
            raise unknown("symbol", unused[0], sorted(printer.seen))
        body = _aligned(lines) if mode == "fragment" else _equation(lines, label)
    return document(body) if mode == "document" else body


def _rows(result: object) -> list[Row]:
    if isinstance(result, Certified):
        return [Row("", decimal_pieces(result))]
    if isinstance(result, sp.Basic | sp.MatrixBase | int):
        return [Row("", sp.sympify(result, strict=True))]
    if not hasattr(result, "_rows"):  # A named tuple has the method without the base class.
        raise InputError(f"there is no LaTeX form for a {type(result).__name__}")
    return list(result._rows())


def decimal_pieces(value: Certified | float | None) -> list[str]:
    """A decimal in pieces, so that a long one can be broken."""
    if value is None:
        return [r"\text{undefined}"]
    text = value.text() if isinstance(value, Certified) else f"{value:.10g}"
    digits, times, power = decimal(text).partition(r" \times")
    size = 20 if len(digits) > 30 and "^" not in digits else len(digits)
    return [digits[k : k + size] for k in range(0, len(digits), size)] + [times + power] * bool(
        times
    )


def sequence_row(windows: Sequence[object]) -> Row:
    cycles = r"\,"
    return Row(r"\pi", listed([[str(window).replace(" ", cycles)] for window in windows]))


def gap_rows(gaps: Iterable[sp.Expr | list[str]]) -> list[Row]:
    return [Row(Name(f"DeltaE_{k}"), gap) for k, gap in enumerate(gaps)]


def _aligned(lines: Sequence[str]) -> str:
    if len(lines) == 1:
        return lines[0]
    return "\\begin{aligned}\n" + " \\\\\n".join(f"&{line}" for line in lines) + "\n\\end{aligned}"


def _equation(lines: Sequence[str], label: str | None) -> str:
    tag = f"\\label{{{label}}}\n" if label else ""
    if sum(1 + line.count("\n") for line in lines) <= _LINES_IN_A_BLOCK:
        return f"\\begin{{equation}}\n{tag}{_aligned(lines)}\n\\end{{equation}}"
    # An aligned block cannot break across columns or pages, but align can.
    body = " \\notag \\\\\n".join(f"&{line}" for line in lines)
    align = f"\\begin{{align}}\n{body}\n{tag}\\end{{align}}"
    return f"\\begingroup\\allowdisplaybreaks\n{align}\n\\endgroup"


def numbered(rows: Iterable[Row], width: float) -> str:
    """A display in which each row has a number of its own."""
    breaker = Breaker(Printer({}), width)
    parts = (" \\notag \\\\\n".join(f"&{line}" for line in breaker.lines(row)) for row in rows)
    return "\\begin{align}\n" + " \\\\\n".join(parts) + "\n\\end{align}"


def document(body: str, preamble: str = "") -> str:
    head = f"\\documentclass{{article}}\n\\usepackage{{amsmath}}\n{preamble}"
    return f"{head}\\begin{{document}}\n{body}\n\\end{{document}}\n"
