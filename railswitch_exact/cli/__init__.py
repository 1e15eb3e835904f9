"""The `railswitch` command."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated, NoReturn

import typer

from .. import __version__
from ..errors import ComputationError, InputError, quoted
from . import analyses, models, publishing, sweeping
from .output import warn

_LISTS = ("--gaps", "--thresholds", "--at")

app = typer.Typer(
    context_settings={"help_option_names": ["-h", "--help"]},
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(models.derive)
app.command("eval")(models.evaluate)
app.command()(models.currents)
app.command()(sweeping.sweep)
app.command()(sweeping.transport)
for command in (analyses.ridge, analyses.asymptotics, analyses.census, analyses.optimize):
    app.command()(command)
for writer in (publishing.claims, publishing.check, publishing.plot, publishing.report):
    app.command()(writer)


def _version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, help="Show the version.")
    ] = False,
) -> None:
    """Exact computation with the railway switch transport model.

    Exit status: 0 done, 1 a claim failed or no answer was found, 2 bad input or a refusal
    by the operating system.
    """


def _joined(words: Sequence[str]) -> list[str]:
    """After MODEL, let a list follow its option without quotes, as in `--gaps 1 2`."""
    if len(words) < 2 or words[1].startswith("-"):
        return list(words)
    found: list[str] = []
    for word in words:
        is_option = word.startswith("--") or word in ("-o", "-q", "-h")
        if len(found) > 1 and found[-2] in _LISTS and not is_option:
            found[-1] += f" {word}"
        else:
            found.append(word)
    return found


def main(arguments: Sequence[str] | None = None) -> None:
    # The matrices here are tiny, so BLAS threads would only spin. And most of a short command's
    # time goes on importing SymPy, during which there is no garbage to collect.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A terminal without Greek still gets its answer.
            stream.reconfigure(errors="backslashreplace")
    try:
        _run(_joined(sys.argv[1:] if arguments is None else arguments))
    except (InputError, ComputationError) as error:
        _fail(str(error), 2 if isinstance(error, InputError) else 1)
    except MemoryError:
        _fail("there is not enough memory", 2)
    except BrokenPipeError:
        _fail(None, 141)  # As a shell reports a program whose reader has gone.
    except OSError as error:
        place = f"{quoted(error.filename, 200)}: " if error.filename else ""
        _fail(f"{place}{error.strerror or error}", 2)


def _run(words: list[str]) -> None:
    try:
        app(words, prog_name="railswitch")
    except SystemExit as stop:
        # Typer and Rich give a closed pipe the status of a failed claim.
        if isinstance(stop.__context__, BrokenPipeError):
            raise stop.__context__ from None
        if sys.stdout:
            sys.stdout.flush()
        raise


def _fail(message: str | None, status: int) -> NoReturn:
    with suppress(OSError):
        warn(*[f"error: {message}"] * bool(message))
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:  # Python would try again on its way out, and change the status.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(status)
