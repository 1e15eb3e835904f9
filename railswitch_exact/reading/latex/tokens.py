"""LaTeX as tokens that know where they stand."""

from __future__ import annotations

import re
from bisect import bisect
from collections.abc import Iterator
from typing import NamedTuple

from ...display import printable
from ...errors import InputError
from ...typeset.text import GREEK

PARAGRAPH = "\\par"
_VERBATIM = re.compile(
    r"\\verb\*?([^a-zA-Z\s]).*?(?:\1|$)"
    r"|\\begin\s*\{(verbatim\*?|Verbatim|comment|lstlisting|minted)\}(?s:.*?)(?:\\end\s*\{\2\}|\Z)",
    re.MULTILINE,
)
_PASTED = {"−": "-", "×": r"\times", "·": r"\cdot", "≤": r"\le", "≥": r"\ge", "≈": r"\approx"}
_PASTED |= {"∞": r"\infty", "→": r"\to", "\n\n": PARAGRAPH}
_PASTED |= {letter: f"\\{name}" for letter, name in GREEK.items()}


class Token(NamedTuple):
    """A character, a command with its backslash, or a comment with its %."""

    text: str
    file: str = ""
    line: int = 1
    column: int = 1

    def error(self, cause: str) -> InputError:
        line = f"line {self.line}, " * (self.line > 1)
        place = (
            f"{self.file}:{self.line}:{self.column}" if self.file else f"{line}column {self.column}"
        )
        return InputError(printable(f"{place}: {cause}"))

    def touches(self, other: Token) -> bool:
        """Whether the other follows it with no space between."""
        return other[1:] == (self.file, self.line, self.column + len(self.text))


def tokenised(text: str, file: str = "") -> Iterator[Token]:
    """Without spaces, and without verbatim text."""
    from pylatexenc.latexwalker import LatexWalker, LatexWalkerEndOfStream
    from pylatexenc.macrospec import LatexContextDb

    walker, place = LatexWalker(text, latex_context=LatexContextDb()), 0
    state, starts = walker.make_parsing_state(), [0, *(m.end() for m in re.finditer("\n", text))]
    while True:
        try:
            token = walker.get_token(place, environments=False, parsing_state=state)
        except LatexWalkerEndOfStream:
            return
        if token.tok == "macro" and (verbatim := _VERBATIM.match(text, token.pos)):
            place = verbatim.end()
            continue
        # Whether $$ is one sign or two depends on what came before, which is the reader's business.
        spelt = {"macro": "\\", "comment": "%"}.get(token.tok, "") + token.arg
        spelt = "$" if spelt == "$$" else spelt
        place, line = token.pos + (1 if spelt == "$" else token.len), bisect(starts, token.pos)
        yield Token(_PASTED.get(spelt, spelt), file, line, token.pos - starts[line - 1] + 1)
