"""The models that a claim's keys describe."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import cast

import sympy as sp

from ... import limits
from ...errors import InputError
from ...kinds import Options
from ...model.files import load_model
from ...model.queries import require_numbers
from ...model.realization import Realization
from ...model.sequences import Windows, all_sequences
from ...reading.decoding import check_keys
from ...reading.values import real, with_symbols
from .points import Ranges, Subject

_SUBJECTS = ("sequence", "switches", "model")
_OPTIONS = ("gaps", "thresholds", "statistics", "mu", "lowest", "probe_kind")
KEYS = ("id", "statement", "note", *_SUBJECTS, *_OPTIONS)


def read_subjects(
    table: Mapping[str, object], folder: Path, has_limit: bool = False
) -> list[Subject]:
    check_keys(table, KEYS)
    if isinstance(model := table.get("model", table.get("sequence")), Realization):
        if model.options().keys() - {"terminals", *_OPTIONS}:
            raise InputError("a model with roles of its own must be given as a model file")
        rest = {key: value for key, value in table.items() if value is not model}
        table = {"sequence": model.windows, **model.options(), **rest}
    for key in ("statement", "note", "model"):
        if not isinstance(table.get(key, ""), str):
            raise InputError(f"the {key} must be text, in quotes")
    if sum(key in table for key in _SUBJECTS) != 1:
        raise InputError("give exactly one of 'sequence', 'switches' and 'model'")
    table, ranges = _ranges(table)
    if has_limit or "lim" in str(table.get("statement")):  # Elsewhere a name is more likely a slip.
        table = _with_symbols(table)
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
    model = subjects[0].model
    if ranges:
        subjects = [subject._replace(ranges=ranges) for subject in subjects]
        for end in (1, 2):  # Between them, these corners make each window its narrowest.
            corner = {r[0]: r[1 + (k + end) % 2] for k, r in enumerate(ranges)}
            require_numbers(model.subs(corner), "a range")
    return subjects


def _with_symbols(table: Mapping[str, object]) -> Mapping[str, object]:
    symbols: dict[str, sp.Symbol] = {}

    def read(value: object, is_energy: bool = True) -> object:
        return with_symbols(value, symbols, is_energy) if isinstance(value, str) else value

    changed = {"mu": read(table["mu"], False)} if "mu" in table else {}
    for key in {"gaps", "thresholds"} & table.keys():
        given = table[key]
        changed[key] = (
            sp.flatten(map(read, given)) if isinstance(given, list | tuple) else read(given)
        )
    return {**table, **changed}


def _ranges(table: Mapping[str, object]) -> tuple[Mapping[str, object], Ranges]:
    """The table with a symbol in place of each range of a gap or a threshold, and those ranges."""
    ranges = []
    for key, stem, first in (("gaps", "DeltaE", 0), ("thresholds", "E", 1)):
        if isinstance(given := table.get(key), list | tuple):
            entries = list(given)
            for k, entry in enumerate(given):
                if isinstance(entry, list | tuple):
                    entries[k] = sp.Symbol(f"{stem}_{k + first}", positive=key == "gaps" or None)
                    ends = [real("the end of a range", end) for end in entry]
                    if len(ends) != 2 or not all(e.is_Rational for e in ends) or ends[0] > ends[1]:
                        raise InputError("a range is two decimals or fractions, the lower first")
                    if ends[0] == ends[1]:
                        entries[k] = ends[0]
                    else:
                        ranges.append((entries[k], *ends))
            table = {**table, key: entries}
    return table, tuple(ranges)


def _spelling(model: Realization) -> tuple[str, ...]:
    if model.terminals == 3:
        return (",".join(map(str, model.sequence)),)
    return f"[{','.join(map(str, model.sequence))}]", f"--terminals={model.terminals}"
