"""Text and TOML as people save them."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Mapping

import tomli  # The standard tomllib, compiled: three times as fast on a long model.

from .. import limits
from ..errors import InputError, unknown
from ..kinds import PathLike

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Literal(str):
    """A TOML float as it was typed, so that none of its digits is lost."""


def read_text(path: PathLike, legacy: bool = False) -> str:
    """The text of a file in UTF-8, UTF-16 or UTF-32, with any line endings.

    Where only its ASCII matters, `legacy` lets any old code page through.
    """
    try:
        with open(path, "rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}") from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"the file is larger than {limits.FILE_BYTES // 10**6} MB")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding, "replace" if legacy and encoding == "utf-8" else "strict")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not valid {encoding}; save the file as UTF-8") from None
    return re.sub(r"\r+\n?", "\n", text.replace("\ufeff", "")).rstrip("\x1a")


def read_toml(path: PathLike) -> dict[str, object]:
    return parse_toml(read_text(path))


def parse_toml(text: str) -> dict[str, object]:
    try:
        return tomli.loads(text, parse_float=lambda typed: Literal(typed.replace("_", "")))
    except tomli.TOMLDecodeError as error:
        raise InputError(f"not valid TOML: {error}{_hint(text, str(error))}") from None
    except (RecursionError, ValueError):
        raise InputError("a value is too long or too deeply nested") from None


def _hint(text: str, message: str) -> str:
    place = re.search(r"line (\d+)", message)
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    if re.search("[“”‘’]", line):
        return '; use straight quotes (")'
    if re.search(r'"[^"]*\\[A-Za-z,;]', line):
        return "; put LaTeX in single quotes, which keep a backslash as it is"
    if "\xa0" in line:
        return "; the line holds a no-break space"
    if re.search(r"=[^\"']*([/^−]|\bexp\b|[^\d]\.\d)", line):
        return '; put numbers such as 1/3 or .5 in quotes, as "1/3"'
    return ""


def check_keys(table: Mapping[str, object], known: Iterable[str]) -> None:
    names = list(known)
    for key in table:
        if key not in names:
            raise unknown("key", key, names)


def check_format(table: Mapping[str, object], version: int) -> None:
    """Refuse a file of a later format. One that states none has the first."""
    if limits.whole("the format", table.get("format", 1), 1, 999) > version:
        raise InputError(f"this release reads format {version}; the file needs a newer one")
