"""Model files: a realization as TOML."""

from __future__ import annotations

import re
from itertools import product
from math import gcd
from typing import cast

import sympy as sp

from .. import limits, storage
from ..algebra.windows import Window
from ..errors import InputError, located, quoted
from ..kinds import Options, PathLike
from ..reading.decoding import check_format, check_keys, read_toml
from ..reading.formulas import bit_size
from ..reading.values import is_bottomless, listed, model_formula
from ..typeset.printer import number_text
from .realization import Realization
from .sequences import Windows
from .transmissions import Transmissions

FORMAT = 2
_PLAIN = ("terminals", "source", "reference", "probes", "statistics", "probe_kind", "channels")
_SINGLE = ("mu", "lowest")
_KEYS = ("format", "windows", "transmissions", "thresholds", "gaps", "symbols", *_SINGLE, *_PLAIN)
_SINCE_FORMAT_2 = {"transmissions", "lowest", "probe_kind"}
_DECIMAL = re.compile(r"[0-9](?:\.[0-9]{0,200})?")
_ASSUMPTIONS = ("positive", "negative", "nonnegative", "nonpositive", "integer", "real")


def load_model(path: PathLike) -> Realization:
    """Read a model file."""
    with located(path):
        return _from_table(read_toml(path))


def save_model(model: Realization | Windows, path: PathLike, *, overwrite: bool = False) -> None:
    """Write a model file that `load_model` reads back as an equal realization."""
    import tomli_w

    model = model if isinstance(model, Realization) else Realization(model)
    table: dict[str, object] = {"format": 1, "terminals": model.terminals}
    if any(window.counts for window in model.windows):
        table["transmissions"] = [_texts(window.transmission) for window in model.windows]
    else:
        table["windows"] = [w.index or w.cycles or _texts(w.rows) for w in model.windows]
    for key, value in model.options().items():
        table[key] = value if key in _PLAIN else _texts(value)
    if table.keys() & _SINCE_FORMAT_2 or any(window.varies for window in model.windows):
        table["format"] = 2  # Otherwise it stays a file that an older release reads.
    assumed = {name: _assumptions(symbol) for name, symbol in model.symbols.items()}
    if any(assumed.values()):
        table["symbols"] = {name: facts for name, facts in assumed.items() if facts}
    with located(f"cannot save {path}"):
        # Plain numbers always read back, and for a long model the trial would cost most.
        if not _is_plain(model) and _from_table(table) != model:
            raise InputError("the name or assumptions of a symbol would not survive in a file")
    storage.write(path, tomli_w.dumps(table), overwrite=overwrite)


def _is_plain(model: Realization) -> bool:
    entries = (value for window in model.windows for _, _, value in window.flows)
    return all(
        value.is_Rational and bit_size(value) < 3000
        for value in (
            *entries,
            *model._given[1],
            model.mu,
            *[model.lowest] * (not is_bottomless(model.lowest)),
        )
    )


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
    if len(kinds := table.keys() & {"windows", "transmissions"}) != 1:
        raise InputError(
            "the key 'windows' is missing"
            if not kinds
            else "give windows or transmissions, not both"
        )
    symbols = _declared(table.get("symbols", {}))

    def value(item: object, depth: int = 0) -> object:
        if isinstance(item, list) and depth < 2:
            return [value(part, depth + 1) for part in item]
        return model_formula(item, symbols) if isinstance(item, str) else item

    options = {key: table[key] for key in _PLAIN if key in table}
    for key in ("thresholds", "gaps", *_SINGLE):
        if key in table:
            with located(key):
                given = table[key] if key in _SINGLE else listed(key, table[key])
                options[key] = given if key == "lowest" and is_bottomless(given) else value(given)
    items = table[kind := kinds.pop()]
    if kind == "transmissions" and not isinstance(items, list):
        items = [items]
    if isinstance(items, list):
        items = list(items)
        for place, item in enumerate(items):
            if isinstance(item, list) or kind == "transmissions":
                with located(f"window {place + 1}"):
                    exact = "channels" not in table and _exact_window(item, kind != "windows")
                    items[place] = exact or value(item)
    if kind == "windows":
        return Realization(cast(Windows, items), **cast(Options, options))
    return Realization.from_transmissions(cast(Transmissions, items), **cast(Options, options))


def _exact_window(item: object, counts: bool) -> Window | None:
    """The window of a matrix of decimals whose sum rules hold exactly, as in a file that we wrote.

    This is checked in integers, which spares a long model most of its cost.
    """
    if not isinstance(item, list) or not 2 <= (size := len(item)) <= limits.TERMINALS:
        return None
    if not all(isinstance(row, list) and len(row) == size for row in item):
        return None
    texts = [text for row in item for text in row]
    if not all(isinstance(text, str) and _DECIMAL.fullmatch(text) for text in texts):
        return None
    places = max(map(len, texts))
    one, whole = 10**places, [int(text[0] + text[2:].ljust(places, "0")) for text in texts]
    for k in range(size):
        total = sum(whole[k::size])
        if sum(whole[k * size : (k + 1) * size]) != total or (total != one and not counts):
            return None
    flows = []
    for (i, j), entry in zip(product(range(size), repeat=2), whole, strict=True):
        if i != j and entry:
            common = gcd(entry, one)
            flows.append((i, j, sp.Rational.from_coprime_ints(entry // common, one // common)))
    return Window(size, tuple(flows), counts)


def _texts(value: object) -> object:
    return (
        [_texts(part) for part in value] if isinstance(value, list | tuple) else number_text(value)
    )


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
