"""Reading a claims file. Every mistake in it is found before any claim is checked."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import cast

from ... import limits
from ...errors import InputError, located, quoted
from ...kinds import Options, PathLike
from ...model.files import load_model
from ...model.realization import Realization
from ...model.sequences import Windows, all_sequences
from ...reading.decoding import check_format, check_keys, read_toml
from .points import Subject
from .statements import Statement, read_statement

Source = PathLike | Mapping[str, object] | Sequence[Mapping[str, object]]
FORMAT = 1
_SUBJECTS = ("sequence", "switches", "model")
_OPTIONS = ("gaps", "thresholds", "statistics", "mu", "lowest", "probe_kind")
_KEYS = ("id", "statement", "note", *_SUBJECTS, *_OPTIONS)


@dataclass(frozen=True)
class Claim:
    id: str
    statement: str
    note: str
    subjects: list[Subject]
    conditions: Statement


def read_claims(source: Source) -> list[Claim]:
    if isinstance(source, Mapping):
        source = [source]
    if isinstance(source, list | tuple):
        return _claims(source, Path())
    assert not isinstance(source, Sequence) or isinstance(source, str)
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
            if isinstance(name, bool) or not isinstance(name, str | int):
                raise InputError("the id must be text")
            if str(name) in found:
                raise InputError("this id is used twice")
            found[str(name)] = _claim(str(name), table, folder)
    return list(found.values())


def _claim(name: str, table: Mapping[str, object], folder: Path) -> Claim:
    check_keys(table, _KEYS)
    if isinstance(model := table.get("model", table.get("sequence")), Realization):
        if model.options().keys() - {"terminals", *_OPTIONS}:
            raise InputError("a model with roles of its own must be given as a model file")
        rest = {key: value for key, value in table.items() if value is not model}
        table = {"sequence": model.windows, **model.options(), **rest}
    if "statement" not in table:
        raise InputError("the key 'statement' is missing")
    for key in ("statement", "note", "model"):
        if not isinstance(table.get(key, ""), str):
            raise InputError(f"the {key} must be text, in quotes")
    if sum(key in table for key in _SUBJECTS) != 1:
        raise InputError("give exactly one of 'sequence', 'switches' and 'model'")
    options = cast(Options, {key: table[key] for key in _OPTIONS if key in table})
    flags = tuple(f"--{key.replace('_', '-')}={table[key]}" for key in _OPTIONS[2:] if key in table)
    given = table.get("model", table.get("sequence"))
    if "model" in table or (isinstance(given, str) and given.lower().endswith(".toml")):
        path = folder / str(given)
        subjects = [Subject(load_model(path).replace(**options), (str(path), *flags))]
    else:
        if given is None:
            count = limits.whole("switches", table["switches"], 0, limits.CLAIM_SWITCHES)
        if isinstance(given, int) and not isinstance(given, bool):
            given = str(given)
        sequences = all_sequences(count) if given is None else [cast(Windows, given)]
        models = [Realization(sequence, **options) for sequence in sequences]
        if not all(window.destinations for window in models[0].windows):
            raise InputError("a sequence here holds permutations; put matrices in a model file")
        subjects = [Subject(m, (*_spelling(m), *flags)) for m in models]
    text, note = str(table["statement"]), str(table.get("note", ""))
    return Claim(name, text, note, subjects, read_statement(text, subjects[0].model))


def _spelling(model: Realization) -> tuple[str, ...]:
    if model.terminals == 3:
        return (",".join(map(str, model.sequence)),)
    return f"[{','.join(map(str, model.sequence))}]", f"--terminals={model.terminals}"
