"""An estimate of how wide a formula is in 10-point Computer Modern, without running TeX."""

from __future__ import annotations

import re
from collections.abc import Iterator

_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\}|\\[a-zA-Z]+|\\.|\S")
_WIDTHS = {
    **dict.fromkeys("0123456789/*abcegkopqrstvz", 5.0),
    **dict.fromkeys("ijl.", 3.3),
    **dict.fromkeys("()[]", 3.9),
    **dict.fromkeys(("m", "w", "M", "W", r"\int", r"\infty", r"\quad"), 10.0),
    **dict.fromkeys((r"\left", r"\right", r"\bigl", r"\bigr", r"\big", r"\,"), 1.7),
    **dict.fromkeys(
        (r"\mathrm", r"\operatorname", r"\tilde", r"\bar", r"\dot", r"\!", r"\mathcal"), 0.0
    ),
    **dict.fromkeys((r"\max", r"\min", r"\det", r"\sin", r"\cos", r"\exp", r"\tan"), 17.0),
    **dict.fromkeys((r"\Bigl", r"\Bigr"), 2.2),
    **dict.fromkeys((r"\biggl", r"\biggr", r"\Biggl", r"\Biggr"), 4.1),
    r"\ln": 10.0,
    r"\sum": 8.0,  # Its limits are counted as if they stood beside it.
    r"\sqrt": 10.0,
    ",": 4.5,
}
_OPERATORS = {
    **dict.fromkeys(("+", "-", r"\times", r"\pm", r"\cdot"), 4.5),
    **dict.fromkeys(("=", "<", ">", r"\le", r"\ge", r"\sim", r"\asymp", r"\gets", r"\to"), 5.6),
}


def width(formula: str) -> float:
    """The width in points, erring on the wide side."""
    return _row(iter(_TOKEN.findall(formula)), 1.0)[0]


def _row(tokens: Iterator[str], scale: float) -> tuple[float, str]:
    """The width up to the end of a group or a cell, and the token that ended it."""
    total = script = 0.0
    for token in tokens:
        if token in ("}", "&", "\\\\") or token.startswith(r"\end"):
            return total + script, token
        if token in "_^":  # A subscript and a superscript share their place.
            script = max(script, _item(next(tokens), tokens, max(0.6, 0.8 * scale)) + 0.5)
        else:
            total, script = total + script + _item(token, tokens, scale), 0.0
    return total + script, ""


def _item(token: str, tokens: Iterator[str], scale: float) -> float:
    if token == "{":
        return _row(tokens, scale)[0]
    if token == r"\frac":
        return 2.4 + max(_item(next(tokens), tokens, scale) for _ in range(2))
    if token == r"\text":
        return 1.1 * _item(next(tokens), tokens, scale)
    if token.startswith(r"\begin"):
        columns: dict[int, float] = {}
        column, end = 0, "&"
        while end in ("&", "\\\\"):
            cell, end = _row(tokens, scale)
            columns[column] = max(columns.get(column, 0), cell)
            column = column + 1 if end == "&" else 0
        return sum(columns.values()) + 10 * len(columns) + 4
    if token in _OPERATORS:
        return 7.8 * scale + _OPERATORS[token] * (scale == 1)
    capital = token.lstrip("\\")[:1].isupper()
    return scale * _WIDTHS.get(token, 7.9 if capital else 5.8)
