"""How results reach their reader: safe text and progress reports."""

import unicodedata
from collections.abc import Callable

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
