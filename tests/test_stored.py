"""Files of each format version, which every later release has to open. Never edit them."""

import shutil
from pathlib import Path

import sympy as sp

import railswitch_exact as rs

STORED = Path(__file__).parent / "stored"


def test_claims_and_models_of_format_1():
    assert [verdict.ok for verdict in rs.check(STORED / "claims-1.toml")] == [True] * 6
    t = sp.Symbol("t", positive=True)
    windows = [[[1 - t, t, 0], [t, 1 - t, 0], [0, 0, 1]], 4, 6]
    assert rs.load_model(STORED / "saved-model-1.toml") == rs.Realization(
        windows, gaps=("1/3", sp.Symbol("g")), source=2, reference=1, probes=[], mu=0.25
    )


def test_a_model_of_format_2():
    t = sp.Symbol("a", positive=True) / (rs.Realization.energy**2 + 1)
    matrices = [[[0, 2, 0], [2, 0, 0.5], [0, 0.5, 0]], [[0, t, 0], [0, 0, t], [t, 0, 0]]]
    assert rs.load_model(STORED / "model-2.toml") == rs.Realization.from_transmissions(
        matrices, [-1], statistics="fermi", lowest=-sp.oo, probe_kind="voltage"
    )


def test_checkpoints_of_format_1_leave_nothing_to_do(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    idle = object()  # Any task submitted to this would fail.
    found = rs.census(2, bounds=True, checkpoint=tmp_path / "census-1.json", executor=idle)
    assert found.unbounded == found.undecided == ()
    assert (
        rs.optimize(0, "power", checkpoint=tmp_path / "search-1.json", executor=idle).value == 0.25
    )


def test_ranges_and_tags():
    assert [verdict.verdict for verdict in rs.check(STORED / "claims-ranges-1.toml")] == [
        "proved"
    ] * 3
    found = rs.check(STORED / "manuscript-1.tex")
    assert [(v.id, v.line, v.verdict) for v in found] == [
        ("eq:one", 6, "proved"),
        ("point", 9, "confirmed"),
    ]
