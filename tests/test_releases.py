"""Programs and pickles of every release keep working. Never edit a record."""

import json
import pickle
import re

import pytest
import sympy as sp

import railswitch_exact as rs
from tests import release

FOLDERS = sorted(release.STORED.glob("release-*"))
PROSE = {"computed", "evidence", "notes", "reason"}


def recorded(name):
    return [
        pytest.param(folder, key, value, id=f"{folder.name}-{key}")
        for folder in FOLDERS
        for key, value in json.loads((folder / f"{name}.json").read_text("utf-8")).items()
    ]


def loaded(folder, name):
    return pickle.loads((folder / "pickles" / f"{name}.pickle").read_bytes())


def assert_kept(old, new, same, where=""):
    """`new` holds all that `old` does. It may have more keys, more notes and more named rows."""
    assert type(new) is type(old), where
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{where}/{key}"
            assert_kept(value, new[key], same, f"{where}/{key}")
    elif isinstance(old, list) and old and isinstance(old[0], dict) and "id" in old[0]:
        assert_kept(*({row["id"]: row for row in rows} for rows in (old, new)), same, where)
    elif isinstance(old, list) and where.endswith("/notes"):
        assert len(old) <= len(new) and all(isinstance(note, str) for note in new), where
    elif isinstance(old, list):
        assert len(old) == len(new), where
        for a, b in zip(old, new, strict=True):
            assert_kept(a, b, same, where)
    else:
        assert old == new or same(old, new, where), where


def same_number(old, new, where):
    return float(new) == pytest.approx(float(old), rel=1e-13, abs=0)


def same_meaning(old, new, where):
    """Prose may be reworded, a search may end a little elsewhere, and a formula be regrouped."""
    key = where.rpartition("/")[2]
    if key in PROSE or (key == "verdict" and (old, new) == ("confirmed", "proved")):
        return True
    if re.fullmatch(r"[-+.\de]+", old):
        searched = "optimize" in where or "largest_found" in where
        return searched and float(new) == pytest.approx(float(old), rel=1e-3)
    a, b = (sp.Matrix([sp.sympify(text, {"E": sp.Symbol("E")})]) for text in (old, new))
    pairs = zip(map(release.value_of, a), map(release.value_of, b), strict=True)
    return all(same_number(u, v, where) for u, v in pairs)


def assert_still_callable(old, new, where):
    """Each old call means what it did: parameters keep their places, and new ones are optional."""
    if old is None:
        return
    positional = [p for p in old if p["kind"].startswith("POSITIONAL")]
    assert [p["name"] for p in new[: len(positional)]] == [p["name"] for p in positional], where
    now = {p["name"]: p for p in new}
    for parameter in old:
        assert parameter.items() <= now.pop(parameter["name"]).items(), where
    assert all("default" in p or p["kind"].startswith("VAR") for p in now.values()), where


def test_there_is_a_record():
    assert FOLDERS


@pytest.mark.parametrize(("folder", "name", "wanted"), recorded("contents"))
def test_a_pickle_opens_whole(folder, name, wanted):
    item = loaded(folder, name)
    for copy in (item, pickle.loads(pickle.dumps(item))):
        assert_kept(wanted, json.loads(json.dumps(release.content(copy))), same_number, name)
    assert repr(item)
    if name not in ("sweep", "probe", "estimate", "side", "certificate", "error"):
        assert rs.latex(item)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_old_objects_are_the_same_as_new_ones(folder):
    assert loaded(folder, "realization") == rs.Realization((2, 3, 4))
    assert loaded(folder, "certificate").verify() and loaded(folder, "curve").diverges()
    assert loaded(folder, "currents").rectification() > 0
    assert type(loaded(folder, "number")) is type(loaded(folder, "evaluation").x)


@pytest.mark.parametrize(("folder", "line", "wanted"), recorded("commands"))
def test_a_command_gives_its_json(folder, line, wanted):
    assert_kept(wanted, release.output(line), same_meaning, line)


@pytest.mark.parametrize(("folder", "kind", "wanted"), recorded("interface"))
def test_names_and_signatures(folder, kind, wanted):
    if kind == "flags":
        assert_kept(wanted, release.flags(), lambda *_: False)
        return
    tables = {"rs": wanted} if kind == "functions" else wanted
    for owner, old in tables.items():
        new = release.functions() if owner == "rs" else release.members(loaded(folder, owner))
        for name, signature in old.items():
            assert name in new, f"{owner}.{name}"
            assert_still_callable(signature, new[name], f"{owner}.{name}")
