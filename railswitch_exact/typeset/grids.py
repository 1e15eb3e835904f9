"""Tables of formulas. They are arrays, so they can stand wherever a formula can."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from .widths import width

_PADDING = 10.0
_MOST_LINES = 24  # A page cannot break within an array.


class Grid(NamedTuple):
    """A cell is LaTeX, or a list of pieces that are set one under the other."""

    header: Sequence[str]
    rows: Sequence[Sequence[str | list[str]]]

    def arrays(self, room: float) -> Iterator[str]:
        """As many as it takes to fit the room. Each repeats the header and the first column."""
        cells = [[[c] if isinstance(c, str) else c for c in row] for row in self.rows]
        sizes = [
            _PADDING + max(map(width, [title, *(piece for row in cells for piece in row[k])]))
            for k, title in enumerate(self.header)
        ]
        groups = [[0]]
        for k in range(1, len(sizes)):
            if len(groups[-1]) > 1 and sum(sizes[j] for j in (*groups[-1], k)) > room:
                groups.append([0])
            groups[-1].append(k)
        for group in groups:
            lines = [
                " & ".join(line)
                for row in cells
                for line in zip_longest(*(row[k] for k in group), fillvalue="")
            ]
            for start in range(0, len(lines), _MOST_LINES):
                yield _array([self.header[k] for k in group], lines[start : start + _MOST_LINES])


def _array(header: Sequence[str], lines: Sequence[str]) -> str:
    titles, *rows = (rf"\vphantom{{\big|^1}} {line} \\" for line in (" & ".join(header), *lines))
    opening = rf"\begin{{array}}{{{'l' * len(header)}}}"
    return "\n".join([opening, r"\hline", titles, r"\hline", *rows, r"\hline", r"\end{array}"])
