"""How results reach their reader: notebook rendering, safe text and progress reports."""

import unicodedata
from collections.abc import Callable

from .errors import InputError

Progress = Callable[[int, int], None]
"""Called with the amount of work done and the total."""


def silent(done: int, total: int) -> None:
    """The default progress report: none."""


def printable(text: str) -> str:
    """`text` with control characters spelt out, so that it cannot steer a terminal."""
    return "".join(
        ascii(char)[1:-1] if unicodedata.category(char)[0] == "C" and char != "\n" else char
        for char in text
    )


class Rendered:
    """A result that a notebook shows as the text of `railswitch_exact.latex`."""

    def _repr_latex_(self) -> str | None:
        from .typeset import latex

        try:
            return f"$\\displaystyle {latex(self)}$"
        except InputError:  # Too large to typeset: the notebook falls back on the repr.
            return None
