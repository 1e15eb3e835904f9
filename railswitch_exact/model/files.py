"""Model files: a realization as TOML."""

from __future__ import annotations

from typing import cast

import sympy as sp

from .. import storage
from ..errors import InputError, located, quoted
from ..kinds import Options, PathLike
from ..reading import formulas
from ..reading.decoding import check_format, check_keys, read_toml
from ..reading.values import NOT_FINITE, listed
from ..typeset.printer import number_text
from .realization import Realization
from .sequences import Windows

FORMAT = 1
_PLAIN = ("terminals", "source", "reference", "probes", "statistics")
_KEYS = ("format", "windows", "thresholds", "gaps", "mu", "symbols", *_PLAIN)
_CONSTANTS = {"pi": sp.pi, "I": sp.I}
_FUNCTIONS = {**formulas.FUNCTIONS, "sin": sp.sin, "cos": sp.cos, "tan": sp.tan}
_ASSUMPTIONS = ("positive", "negative", "nonnegative", "nonpositive", "integer", "real")


def load_model(path: PathLike) -> Realization:
    """Read a model file."""
    with located(path):
        return _from_table(read_toml(path))


def save_model(model: Realization | Windows, path: PathLike, *, overwrite: bool = False) -> None:
    """Write a model file that `load_model` reads back as an equal realization."""
    import tomli_w

    model = model if isinstance(model, Realization) else Realization(model)
    table: dict[str, object] = {"format": FORMAT, "terminals": model.terminals}
    table["windows"] = [
        w.index or w.cycles or [list(map(number_text, row)) for row in w.matrix.tolist()]
        for w in model.windows
    ]
    for key, value in model.options().items():
        if key in _PLAIN:
            table[key] = value
        else:
            table[key] = (
                number_text(value) if key == "mu" else list(map(number_text, listed(key, value)))
            )
    assumed = {name: _assumptions(symbol) for name, symbol in model.symbols.items()}
    if any(assumed.values()):
        table["symbols"] = {name: facts for name, facts in assumed.items() if facts}
    with located(f"cannot save {path}"):
        if _from_table(table) != model:
            raise InputError("the name or assumptions of a symbol would not survive in a file")
    storage.write(path, tomli_w.dumps(table), overwrite=overwrite)


def _assumptions(symbol: sp.Symbol) -> list[str]:
    """The fewest facts that give the symbol its assumptions."""
    facts = [fact for fact in _ASSUMPTIONS if symbol.assumptions0.get(fact)]
    for fact in reversed(_ASSUMPTIONS):
        fewer = [other for other in facts if other != fact]
        if sp.Symbol(symbol.name, **dict.fromkeys(fewer, True)) == symbol:
            facts = fewer
    return facts


def _from_table(table: dict[str, object]) -> Realization:
    check_format(table, FORMAT)
    check_keys(table, _KEYS)
    if "windows" not in table:
        raise InputError("the key 'windows' is missing")
    names = _CONSTANTS | _declared(table.get("symbols", {}))

    def lookup(name: str) -> sp.Expr:
        if name.lower() in NOT_FINITE:
            raise InputError(f"{quoted(name)} is not a finite number")
        return names[name] if name in names else sp.Symbol(name)

    def value(item: object, depth: int = 0) -> object:
        if isinstance(item, list) and depth < 2:
            return [value(part, depth + 1) for part in item]
        return formulas.parse(item, lookup, _FUNCTIONS) if isinstance(item, str) else item

    options = {key: table[key] for key in _PLAIN if key in table}
    for key in ("thresholds", "gaps", "mu"):
        if key in table:
            with located(key):
                options[key] = value(table[key] if key == "mu" else listed(key, table[key]))
    windows = table["windows"]
    if isinstance(windows, list):
        windows = list(windows)
        for place, window in enumerate(windows):
            if isinstance(window, list):
                with located(f"window {place + 1}"):
                    windows[place] = value(window)
    return Realization(cast(Windows, windows), **cast(Options, options))


def _declared(symbols: object) -> dict[str, sp.Symbol]:
    if not isinstance(symbols, dict):
        raise InputError('symbols must be a table, with lines such as T = ["positive"]')
    declared = {}
    for name, typed in symbols.items():
        facts = dict.fromkeys(map(str, listed("assumptions", typed)), True)
        with located(f"symbol {quoted(name)}"):
            check_keys(facts, _ASSUMPTIONS)
            try:
                declared[name] = sp.Symbol(name, **facts)
            except ValueError:
                raise InputError("its assumptions contradict each other") from None
    return declared
