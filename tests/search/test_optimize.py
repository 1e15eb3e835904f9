import math

import pytest

import railswitch_exact as rs
from tests import reference


def test_the_largest_asymmetry_of_two_switches():
    best = rs.optimize(2, "asymmetry")
    assert str(best.x) == "1.77198832707833" and best.enumerated and not best.in_limit
    assert best.gaps == pytest.approx((0.28161033, 1.39319036), abs=1e-6)
    assert reference.close(best.x, reference.paper_point(best.sequence, best.gaps)["x"])


def test_five_switches_reach_the_bound():
    best = rs.optimize(5, "efficiency", x=3.7, seed=11)
    wanted = reference.paper_point(best.sequence, best.gaps)
    assert reference.close(wanted["x"], 3.7, 1e-7) and reference.close(best.y, wanted["y"])
    assert 0.999 < best.y / best.y_bound <= 1 and best.y_bound == pytest.approx(3.7 / 2.7**2)
    assert best.in_limit and "limit" in best.notes[0]


def test_the_most_power_is_that_of_a_step_at_kt():
    best = rs.optimize(1, "power")
    assert reference.close(best.value, 1 / math.e, 1e-10) and not best.in_limit


def test_efficiency_at_maximum_power_approaches_four_sevenths():
    best = rs.optimize(objective="efficiency-at-max-power", sequence=(4, 1, 2, 1, 3, 1))
    assert best.bound == pytest.approx(4 / 7) and 0.999 < best.value / best.bound <= 1


def test_constraints_are_met():
    best = rs.optimize(sequence=(1, 6, 1), min_power=0.1)
    assert reference.close(best.evaluation.max_power, 0.1, 1e-7) and best.eta_max < 0.85
    best = rs.optimize(sequence=(2, 3, 1, 4), objective="asymmetry", min_gap=1e-9, max_gap=20)
    assert reference.close(best.x, "21.01336750912407", 1e-9) and "hold back" in best.notes[-1]


def test_four_terminals_beat_the_bound_of_three():
    windows = ["(1 2)(3 4)", "()", "(1 3)(2 4)", "()", "(1 2 4 3)", "()"]
    best = rs.optimize(sequence=windows, x=10)
    assert best.y_bound == pytest.approx(2 * 10 / 81) and 0.99 < best.y / best.y_bound <= 1


def test_the_stochastic_search_depends_on_the_seed_alone(monkeypatch):
    for name, size in (("ENUMERATED", 0), ("_DRAWN", 20), ("_REFINED", 4), ("_MUTANTS", 4)):
        monkeypatch.setattr(f"railswitch_exact.search.evolution.{name}", size)
    one, two = (rs.optimize(2, "asymmetry", terminals=4, seed=5, jobs=jobs) for jobs in (1, 2))
    assert (one.sequence, one.gaps) == (two.sequence, two.gaps)
    assert not one.enumerated and one.x > 1.5


def test_an_impossible_request():
    with pytest.raises(rs.ComputationError, match="nothing"):
        rs.optimize(2, x=2)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "number of switches"),
        ({"switches": 2, "objective": "eficiency"}, "did you mean"),
        ({"switches": 2, "x": -1}, "positive"),
        ({"switches": 2, "objective": "asymmetry", "x": 2}, "both"),
        ({"switches": 2, "min_gap": 2, "max_gap": 1}, "rise"),
        ({"switches": 1, "sequence": "234"}, "has 2 switches"),
        ({"sequence": rs.Realization("234", statistics="fermi")}, "only for permutations"),
    ],
)
def test_bad_requests(options, cause):
    with pytest.raises(rs.InputError, match=cause):
        rs.optimize(**options)


def test_four_switches_come_near_the_bound():
    best = rs.optimize(4, x=30, seed=3)
    assert 0.999 < reference.paper_point(best.sequence, best.gaps)["y"] / (30 / 29**2) < 1
