"""What commands print: results on standard output, and the rest on standard error."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import cast

from ..display import Progress, printable, silent
from ..errors import InputError
from ..kinds import Json


def warn(*notes: str) -> None:
    for note in notes:
        print(printable(note), file=sys.stderr)


@contextmanager
def progress(title: str) -> Iterator[Progress]:
    """A progress bar on a terminal, which is gone when the work is."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.SpinnerColumn(),
        title,
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
    )
    with bars.Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task(title, total=None)
        # Completion would stop the clock, and a search has several stages.
        yield lambda done, total: bar.update(task, completed=min(done, total - 0.01), total=total)


def table(
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    whole: Sequence[int] = (),
    ruled: bool = False,
) -> None:
    """A table that fits the terminal. Cells are plain text; columns in `whole` do not wrap."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    console = Console(highlight=False)
    lines = box.HORIZONTALS if ruled else box.SIMPLE_HEAD
    grid = Table(
        box=lines, show_lines=ruled, show_edge=False, pad_edge=False, collapse_padding=True
    )
    cells = [
        [printable("undefined" if cell is None else str(cell)) for cell in row] for row in rows
    ]
    for place, title in enumerate(header):
        longest = max((len(line) for row in cells for line in row[place].split("\n")), default=0)
        grid.add_column(
            title, overflow="fold", no_wrap=place in whole and longest <= console.width // 3
        )
    for row in cells:
        grid.add_row(*map(Text, row))
    console.print(grid)


def _plain(value: object) -> Json:
    """JSON's own types, with each real number and formula as a string."""
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "free_symbols"):
        import sympy as sp

        return None if cast(sp.Basic, value).has(sp.nan) else sp.sstr(value, order="none")
    return str(value)


def show(
    result: object,
    as_json: bool,
    as_latex: bool,
    data: Callable[[], object],
    text: Callable[[], object] | None = None,
) -> None:
    """Print a result in the form asked for. The plain form is what `text` prints, or the repr."""
    if as_json and as_latex:
        raise InputError("give --json or --latex, not both")
    if as_json:
        print(json.dumps(_plain(data()), indent=2))
    elif as_latex:
        from ..typeset.rendering import latex

        print(latex(result))
    elif text:
        text()
    else:
        print(printable(repr(result)))
