"""Reading a claims file or a manuscript. Every mistake is found before any claim is checked."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError, located, quoted
from ...kinds import PathLike
from ...model.realization import Realization
from ...reading.decoding import check_format, check_keys, parse_toml, read_toml
from ...reading.latex.tags import Tagged, tagged_formulas
from ...reading.latex.translation import from_text, is_latex, translated
from .points import Subject
from .resolving import check_constants
from .statements import Statement, read_statement
from .subjects import KEYS, read_subjects

Source = PathLike | Mapping[str, object] | Sequence[Mapping[str, object]]
FORMAT = 1


@dataclass(frozen=True)
class Claim:
    id: str
    statement: str
    note: str
    subjects: list[Subject]
    conditions: Statement
    is_latex: bool = False
    tagged: Tagged | None = None


def read_claims(source: Source) -> list[Claim]:
    if isinstance(source, Mapping):
        source = [source]
    if isinstance(source, list | tuple):
        return _claims(source, Path())
    assert not isinstance(source, Sequence) or isinstance(source, str)
    if Path(source).suffix.lower() in (".tex", ".ltx", ".latex"):
        return _manuscript(Path(source))
    with located(source):
        table = read_toml(source)
        check_format(table, FORMAT)
        check_keys(table, ("claim", "format"))
        return _claims(table.get("claim"), Path(source).parent)


def _claims(tables: object, folder: Path) -> list[Claim]:
    if (
        not tables
        or not isinstance(tables, list | tuple)
        or not all(isinstance(t, Mapping) for t in tables)
    ):
        raise InputError("there are no claims; begin each with a line [[claim]]")
    found: dict[str, Claim] = {}
    for number, table in enumerate(tables, 1):
        name = table.get("id", f"claim-{number}")
        with located(f"claim {quoted(name) if 'id' in table else number}"):
            name = _fresh(name, found)
            if "statement" not in table:
                check_keys(table, KEYS)
                raise InputError("the key 'statement' is missing")
            subjects, text = read_subjects(table, folder), str(table["statement"])
            statement, is_read = _statement(text, subjects[0].model)
            check_constants(statement, subjects[0])
            found[name] = Claim(
                name, text, str(table.get("note", "")), subjects, statement, is_read
            )
    return list(found.values())


def _manuscript(path: Path) -> list[Claim]:
    found: dict[str, Claim] = {}
    for tagged in tagged_formulas(path):
        tag, start, keys = tagged.tag, tagged.start, tagged.keys.strip()
        with located(f"{tag.file}:{tag.line}"):
            table = parse_toml(f"tag = {keys}" if keys[:1] == "{" else f"tag = {{{keys}}}")["tag"]
            assert isinstance(table, dict)
            if "statement" in table:
                raise InputError("a tag has no statement; that is the formula after it")
            place = f"{Path(start.file).name}:{start.line}"
            name = _fresh(table.get("id", tagged.label or place), found)
            subjects = read_subjects(
                table, path.parent, any(t.text == r"\lim" for t in tagged.formula)
            )
        model = subjects[0].model
        text = translated(tagged.formula, start, model.symbols)
        with located(f"{start.file}:{start.line}: read as {quoted(text, 200)}"):
            statement = read_statement(text, model)
            check_constants(statement, subjects[0])
        found[name] = Claim(name, text, table.get("note", ""), subjects, statement, True, tagged)
    return list(found.values())


def _fresh(name: object, taken: Container[str]) -> str:
    if isinstance(name, bool) or not isinstance(name, str | int):
        raise InputError("the id must be text")
    if str(name) in taken:
        raise InputError("this id is used twice")
    return str(name)


def _statement(text: str, model: Realization) -> tuple[Statement, bool]:
    """It is LaTeX if it looks so, or if it can be read only so. The second says which."""
    if is_latex(text):
        plain = from_text(text, model.symbols)
        with located(f"read as {quoted(plain, 200)}"):
            return read_statement(plain, model), True
    try:
        return read_statement(text, model), False
    except InputError:
        with suppress(InputError):
            return read_statement(from_text(text, model.symbols), model), True
        raise
