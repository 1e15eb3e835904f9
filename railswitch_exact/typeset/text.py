"""Plain text as LaTeX that pdfLaTeX reads with no packages, whatever the text holds."""

from __future__ import annotations

import re
import unicodedata

from ..display import printable

_SPECIAL = {char: f"\\{char}" for char in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"$\sim$",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
    "[": "{[}",
    "]": "{]}",
    "-": "{-}",
    "*": "{*}",
    "…": r"\dots{}",
    "–": "--",
    "—": "---",
    "’": "'",
    "‘": "`",
    "“": "``",
    "”": "''",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "ł": r"\l{}",
    "\n": " ",
}
_MATH = {
    "−": "-",
    "·": r"\cdot",
    "×": r"\times",
    "±": r"\pm",
    "≤": r"\le",
    "≥": r"\ge",
    "≠": r"\ne",
    "≈": r"\approx",
    "≍": r"\asymp",
    "≫": r"\gg",
    "→": r"\to",
    "←": r"\gets",
    "∞": r"\infty",
    "√": r"\surd",
    "∂": r"\partial",
    "ε": r"\varepsilon",
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0307\u0308\u030c\u0327", "`'^~=.\"vc", strict=True)
)
_LOWER = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma
tau upsilon phi chi psi omega"""
_UPPER = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
GREEK = {
    unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}"): name
    for case, names in (("SMALL", _LOWER), ("CAPITAL", _UPPER))
    for name in names.split()
}
_LONGEST_WORD = 11


def _math(char: str) -> str | None:
    if char in _MATH or char in GREEK:
        return _MATH.get(char) or f"\\{GREEK[char]}"
    kind, _, code = unicodedata.decomposition(char).partition(" ")
    if kind in ("<sub>", "<super>") and " " not in code:
        base = chr(int(code, 16))
        if inner := (base if base.isascii() and base.isalnum() else _MATH.get(base)):
            return f"{{}}{'_' if kind == '<sub>' else '^'}{{{inner}}}"
    return None


def escape(text: str, breakable: bool = True) -> str:
    """`text` as text. Long words may break, and a character with no LaTeX form shows its code.

    >>> print(escape("50% of x_1 ≤ α", breakable=False))
    50\\% of x\\_1 $\\le$ $\\alpha$
    """
    pieces: list[str] = []
    run = 0
    for whole in printable(text):
        for char in whole if _math(whole) else unicodedata.normalize("NFD", whole):
            if char in _ACCENTS and pieces and pieces[-1].isalpha():
                pieces[-1] = f"\\{_ACCENTS[char]}{{{pieces[-1]}}}"
                continue
            if breakable and run > _LONGEST_WORD:
                pieces.append(r"\allowbreak{}")
                run = 0
            math = _math(char)
            plain = char if char.isascii() else " " if char.isspace() else f"U+{ord(char):04X}"
            pieces.append(_SPECIAL.get(char) or (f"${math}$" if math else plain))
            run = 0 if char.isspace() else run + max(len(plain) * (plain != char and not math), 1)
            if breakable and char in "-,/*+=_" and run > 3:
                pieces.append(r"\allowbreak{}")
                run = 0
    return "".join(pieces)


def notation(text: str) -> str:
    """The package's own prose, with subscripts such as those of L_red, l12 and P4 set as such."""
    parts = re.split(r"_([A-Za-z0-9]+)|(?<=\b[lP])([0-9]+)\b", text.replace("**", "^"))
    scripts = (a or b for a, b in zip(parts[1::3], parts[2::3], strict=True))
    marks = [rf"${{}}_{{\mathrm{{{script}}}}}$" for script in scripts]
    return "".join(escape(part) + mark for part, mark in zip(parts[::3], [*marks, ""], strict=True))
