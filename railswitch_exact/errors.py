"""The exceptions that the package raises on purpose."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """The input is malformed, beyond a limit, or asks for something that does not exist."""


class NoRidgeError(InputError):
    """The asymmetry has no interior extremum over the free gaps."""


class ComputationError(RuntimeError):
    """The input is valid, but the computation could not be completed."""


def quoted(value: object, limit: int = 60) -> str:
    """A user's value for a message: short, and with control characters escaped."""
    try:
        text = str(value)
    except ValueError:  # Python refuses to print an integer of many thousand digits.
        return "a huge number"
    return repr(text if len(text) <= limit else text[: limit - 1] + "…")


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest right one."""
    names = list(known)
    if close := get_close_matches(str(name).lower()[:80], map(str.lower, names), n=1):
        hint = f"did you mean {' or '.join(repr(n) for n in names if n.lower() == close[0])}?"
    else:
        hint = "choose from " + ", ".join(names) if names else "none is defined here"
    return InputError(f"unknown {kind} {quoted(name)}; {hint}")


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of the message of any input error."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None
