"""The arguments that commands share. Nothing here imports SymPy until it is called."""

from __future__ import annotations

import os
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

from typer import Argument, Option

from ..errors import InputError, quoted
from ..kinds import Number, Options

if TYPE_CHECKING:
    from ..model.realization import Realization

_MODEL = "A sequence such as 2,3,1,4, or a model file."
Model = Annotated[list[str], Argument(metavar="MODEL", help=_MODEL)]
OptionalModel = Annotated[list[str] | None, Argument(metavar="[MODEL]", help=_MODEL)]
Gaps = Annotated[str | None, Option(help="The gaps, such as 3e-4,1/3,exp(-200).")]
Thresholds = Annotated[str | None, Option(help="The thresholds, in place of gaps.")]
Statistics = Annotated[str | None, Option(help="boltzmann or fermi.")]
Mu = Annotated[str | None, Option(help="The reference chemical potential.")]
Terminals = Annotated[int | None, Option(help="The number of terminals.")]
Digits = Annotated[int, Option(help="The number of certain digits.")]
Json = Annotated[bool, Option("--json", help="Print JSON alone.")]
Latex = Annotated[bool, Option("--latex", help="Print LaTeX.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace files that exist.")]
Seed = Annotated[int, Option(help="The seed of the random numbers.")]
Jobs = Annotated[int, Option(help="The number of worker processes.")]
Scheduler = Annotated[str | None, Option(help="The address of a Dask scheduler to use instead.")]
Checkpoint = Annotated[
    Path | None, Option(help="A file to save finished work to, and resume from.")
]


def read_model(
    words: list[str],
    gaps: str | None = None,
    thresholds: str | None = None,
    statistics: str | None = None,
    mu: Number | None = None,
    terminals: int | None = None,
) -> Realization:
    """The model that the command line names, with the options that were given."""
    from ..model.files import load_model
    from ..model.realization import Realization

    text = " ".join(words)
    names = ("gaps", "thresholds", "statistics", "mu", "terminals")
    options = zip(names, (gaps, thresholds, statistics, mu, terminals), strict=True)
    given = cast(Options, {name: value for name, value in options if value is not None})
    if text.lower().endswith(".toml") or os.sep in text:
        return load_model(text).replace(**given)
    try:
        return Realization(text, **given)
    except InputError:
        # A sequence wins over a file that happens to have its name.
        if os.path.isfile(text):
            return load_model(text).replace(**given)
        raise


@contextmanager
def workers(jobs: int, address: str | None) -> Iterator[Executor | None]:
    """The executor of the Dask scheduler at `address` or, without one, of `jobs` processes."""
    if address is None:
        from ..jobs import workers as local

        with local(jobs, None, fork=True) as pool:
            yield pool
        return
    if jobs != 1:
        raise InputError("give --jobs or --scheduler, not both")
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask; in a clone, run pip install ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call, unused-ignore]
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {quoted(address)}: {error}") from None
    with client:
        yield client.get_executor()
