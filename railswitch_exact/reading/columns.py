"""A table of T(E), as transport codes and spreadsheets write it."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from .. import limits
from ..errors import InputError, quoted, unknown
from ..kinds import PathLike
from .decoding import read_text

UNITS = {"eV": 1.0, "meV": 1e-3, "Ry": 13.605693122990, "Ha": 27.211386245981}
"""In eV, from CODATA 2022."""
_UNIT_NAMES = {name.lower(): name for name in UNITS} | {"rydberg": "Ry", "hartree": "Ha"}
_UNIT = re.compile(rf"(?<![a-z])({'|'.join(_UNIT_NAMES)})s?(?![a-z])", re.I)
_BRACKETED = re.compile(r"[\[(]\s*+([^\])]{0,80}?)\s*+[\])]")
_NUMBER = re.compile(r"([-+]?(?:\d+(?:\.\d*)?|\.\d+))(?:[eEdDqQ]([-+]?\d+)|([-+]\d{3}))?", re.A)
_ENERGY = re.compile(r"(e|en|energy|energies|ε|e-e_?f(ermi)?|e-mu|e-μ)", re.I)
_TRANSMISSION = re.compile(r"(t|tau|τ|trans|transmission|transmittance)", re.I)
_COMMENT = re.compile(r"\s*(#|!|%|//|@|```)+")


class Row(NamedTuple):
    line: int
    cells: list[str]


def read_columns(
    path: PathLike, column: int | str | None, unit: str | None
) -> tuple[list[float], list[float], list[int]]:
    """The energies in eV, the transmissions, and the line of each."""
    lines = (
        unicodedata.normalize("NFKC", read_text(path, legacy=True)).replace("−", "-").split("\n")
    )
    separator = _separator(lines)
    rows, header = _rows(lines, separator)
    if not rows:
        raise InputError("no rows of numbers were found; a row has an energy and a transmission")
    width = len(rows[0].cells)
    names = _names(header, separator, width)
    energy = next((k for k, name in enumerate(names) if _ENERGY.fullmatch(_bare(name))), 0)
    chosen = _chosen(column, names, energy, rows[0])
    scale = UNITS[_unit(unit, names[energy] if names else "", header)]
    for line, cells in rows:
        if len(cells) != width:
            raise InputError(
                f"line {line} has {len(cells)} columns, but line {rows[0].line} has {width}"
            )
    energies, values = ([_value(cells[k], line) for line, cells in rows] for k in (energy, chosen))
    return [scale * e for e in energies], values, [row.line for row in rows]


def _cells(line: str, separator: str | None) -> list[str]:
    if separator is None:
        return line.replace('"', " ").split()
    parts = line.split(separator)
    if '"' in line:
        with suppress(csv.Error):  # Such a line holds no numbers, however it is split.
            parts = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    cells = [cell.strip() for cell in parts]
    while cells and not cells[-1]:
        cells.pop()
    return cells[next((k for k, cell in enumerate(cells) if cell), 0) :]


def _number(cell: str) -> float | None:
    if not (match := _NUMBER.fullmatch(re.sub(r",(?=\d)", ".", cell) if "," in cell else cell)):
        return None
    return float(f"{match[1]}e{match[2] or match[3] or 0}")


def _value(cell: str, line: int) -> float:
    if not cell:
        raise InputError(f"line {line} has an empty cell")
    if (value := _number(cell)) is None or abs(value) > 1e100:
        raise InputError(f"line {line}: {quoted(cell)} is not a finite number")
    return value


def _data(lines: list[str]) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(lines, 1):
        if line.strip(' \t,;"') and not _COMMENT.match(line.lstrip('"')):
            yield number, re.split(r"\s[#!]", line)[0]


def _separator(lines: list[str]) -> str | None:
    """The one that gives the most rows of numbers. Commas lose a tie, for they may be decimal."""
    sample = [line for _, line in _data(lines[:200] + lines[200:][-200:])]

    def score(separator: str | None) -> tuple[int, int]:
        rows = [[_number(c) is not None for c in _cells(line, separator)] for line in sample]
        widths = Counter(len(row) for row in rows if len(row) > 1 and all(row))
        return max(widths.values(), default=0), sum(len(row) > 1 and any(row) for row in rows)

    return max(("\t", None, ";", ",", "|"), key=score)


def _rows(lines: list[str], separator: str | None) -> tuple[list[Row], list[str]]:
    """The rows of numbers, and the lines above them."""
    rows: list[Row] = []
    for number, line in _data(lines):
        cells = _cells(line, separator)
        # A row with "(0.8)" or "0.8-" is a faulty row, and must not pass for a header.
        numbers = [] if rows else [_number(c.strip("()[]-'%$€ ")) is not None for c in cells]
        if rows or (
            len(cells) > 1 and (numbers[0] or sum(numbers) > 1) and 2 * sum(numbers) >= len(cells)
        ):
            rows.append(Row(number, cells))
            if len(rows) > limits.TABLE_ROWS:
                raise InputError(f"a table may have {limits.TABLE_ROWS:,} rows")
    return rows, lines[: rows[0].line - 1] if rows else []


def _names(header: list[str], separator: str | None, width: int) -> list[str]:
    """The last line above the numbers that has a title for each column."""
    for line in reversed(header):
        text = _COMMENT.sub("", line, 1) if _COMMENT.match(line) else line
        joined = re.sub(r"\s+(?=[\[(/-])|(?<=[-/])\s+", "", text)  # "E - Ef (eV)" is one title.
        for names in (
            _cells(text, separator or ","),
            _cells(text, ","),
            re.split(r"\s{2,}|\t", text.strip()),
            joined.split(),
        ):
            if len(names) == width:
                return [name.strip("\"' ") for name in names]
    return []


def _bare(name: str) -> str:
    """A title without its unit."""
    return _UNIT.sub("", _BRACKETED.sub("", name)).replace(" ", "").strip("_/,:")


def _chosen(column: int | str | None, names: list[str], energy: int, first: Row) -> int:
    others = [k for k, cell in enumerate(first.cells) if k != energy and cell]
    if column is None:
        titled = [k for k in others if names and _TRANSMISSION.fullmatch(_bare(names[k]))]
        if len(found := others if len(others) == 1 else titled) == 1:
            return found[0]
        listed = ", ".join(
            f"{k + 1} {quoted(names[k], 20) if names else ''}".strip() for k in others[:12]
        )
        raise InputError(
            f"line {first.line} has {len(first.cells)} columns; say which is the transmission with "
            f"column (--column): {listed}"
        )
    if isinstance(column, str) and not (column.isascii() and column.isdigit() and len(column) < 9):
        if (
            len(found := [k for k in others if names and column in (names[k], _bare(names[k]))])
            != 1
        ):
            raise unknown("column", column, [names[k] for k in others if names])
        return found[0]
    place = (
        limits.whole(
            "the column", int(column) if isinstance(column, str) else column, 1, len(first.cells)
        )
        - 1
    )
    if place == energy:
        raise InputError(f"column {place + 1} holds the energies")
    return place


def _unit(given: str | None, title: str, header: list[str]) -> str:
    if given is not None:
        if (name := _UNIT_NAMES.get(str(given).lower())) is None:
            raise unknown("unit", given, UNITS)
        return name
    if match := _UNIT.search(title):
        return _UNIT_NAMES[match[1].lower()]
    advice = "give the unit of the energies with unit (--unit)"
    if (match := _BRACKETED.search(title)) and match[1] not in ("", "E"):
        raise InputError(
            f"the header has the unit {quoted(match[1])}, which is not known; {advice}"
        )
    # Elsewhere in a header, a unit may be that of anything. It counts where it says "energy".
    found = {
        (
            _UNIT_NAMES[match[1].lower()],
            number,
            bool(re.search(r"energ|units?\b", line, re.I) and not re.search(r"\d", line)),
        )
        for number, line in enumerate(header, 1)
        for match in _UNIT.finditer(line)
    }
    if len(stated := {name for name, _, is_stated in found if is_stated}) == 1:
        return stated.pop()
    if other := min(((number, name) for name, number, _ in found if name != "eV"), default=None):
        raise InputError(f"line {other[0]} mentions {other[1]}; {advice}")
    return "eV"
