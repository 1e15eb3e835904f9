"""The arguments that commands share. Nothing here imports SymPy until it is called."""

import inspect
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

from typer import Argument, Option

from ..errors import InputError, quoted
from ..kinds import Options

if TYPE_CHECKING:
    from ..model.realization import Realization

_MODEL = "A sequence such as 2,3,1,4, or a model file."
Model = Annotated[list[str], Argument(metavar="MODEL", help=_MODEL)]
OptionalModel = Annotated[list[str] | None, Argument(metavar="[MODEL]", help=_MODEL)]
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


def with_model(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of `read_model`, in place of its first parameter, the model."""
    first, *own = inspect.signature(command).parameters.values()
    words, *shared = inspect.signature(read_model).parameters.values()
    if first.default is None:
        words = words.replace(annotation=OptionalModel, default=None)

    def run(**given: object) -> None:
        typed = {parameter.name: given.pop(parameter.name) for parameter in (words, *shared)}
        if not typed["words"] and (stray := [name for name, value in typed.items() if value]):
            raise InputError(f"--{stray[0].replace('_', '-')} needs a model, such as 2,3,1,4")
        command(read_model(**typed) if typed["words"] else None, **given)  # type: ignore[arg-type]

    # An argument of the command's own comes before the model.
    order = sorted([words, *shared, *own], key=lambda p: p.default is not p.empty)
    order = [p.replace(kind=p.KEYWORD_ONLY) for p in order]
    run.__dict__["__signature__"] = inspect.Signature(order)
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in order}
    return run


def read_model(
    words: Model,
    gaps: Annotated[
        str | None, Option(help="The gaps, such as 3e-4,1/3,exp(-200) or a,eps^2.")
    ] = None,
    thresholds: Annotated[str | None, Option(help="The thresholds, in place of gaps.")] = None,
    statistics: Annotated[str | None, Option(help="boltzmann or fermi.")] = None,
    mu: Annotated[
        str | None, Option(help="The reference chemical potential: a number or a symbol.")
    ] = None,
    lowest: Annotated[str | None, Option(help="Where energies start: a number or -inf.")] = None,
    probe_kind: Annotated[str | None, Option(help="thermal, voltage or dephasing.")] = None,
    terminals: Terminals = None,
) -> "Realization":
    """The model that the command line names, with the options that were given."""
    from ..model.files import load_model
    from ..model.realization import Realization
    from ..reading.values import with_symbols

    text, stored = " ".join(words), None
    if text.lower().endswith(".toml") or os.sep in text:
        stored = load_model(text)
    elif os.path.isfile(text):
        try:  # A sequence wins over a file that happens to have its name.
            Realization(text, terminals=terminals)
        except InputError:
            stored = load_model(text)
    symbols = dict(stored.symbols) if stored else {}
    options = {
        "gaps": with_symbols(gaps, symbols),
        "thresholds": with_symbols(thresholds, symbols),
        "mu": with_symbols(mu, symbols, is_energy=False),
        "statistics": statistics,
        "lowest": lowest,
        "probe_kind": probe_kind,
        "terminals": terminals,
    }
    given = cast(Options, {name: value for name, value in options.items() if value is not None})
    return stored.replace(**given) if stored else Realization(text, **given)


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


def names(typed: Sequence[str]) -> list[str]:
    return [name.strip() for text in typed for name in text.split(",")]


def pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"{quoted(text)} needs an = sign")
    return name.strip(), value
