"""Statements with bounds in numbers, ranges of gaps, limits, extremes and exponents."""

import re

import pytest

import railswitch_exact as rs
from tests.checking.test_soundness import verdict_on
from tests.reference import paper_point

RANGES = {"sequence": "4,2,3", "gaps": [[0.1, 2], [1, 5]]}
NARROW = {"sequence": "4,1,2,1,3,1", "gaps": ["eps^2", "a", "eps", "b", "eps"]}


@pytest.mark.parametrize(
    ("subject", "statement", "verdict"),
    [
        ("4,2,3", "x < 1e30", "proved"),
        ("4,2,3", "log(x) < 0.6 and abs(x - 1) < 0.8", "proved"),
        ("4,2,3", "x < 1.7719883", "refuted"),
        ("5,2,3", "abs(x - 1) < 0.3", "refuted"),
        ({"switches": 2}, "1/1.772 < x < 1.772", "proved"),
        ({"sequence": "4,2,3", "mu": 1}, "x < 1.772", "refuted"),
        ("4,2,3", "l21 - l12 = E_1*E_2*(E_2 - E_1)*exp(-E_1 - E_2)", "proved"),
        ("4,2,3", "max(x) ~= 1.771988", "confirmed"),
        ("4,2,3", "max(x) ~= 1.771987", "refuted"),
        ("4,2,3", "max(x) < 1.771988328", "undecided"),
        ("2,3,1,4", "max(x) = oo", "proved"),
        ("5,2,1,3", "min(x) = 0", "proved"),
        ("2,3,1,4", "alpha = 1/2 and beta = 1/3", "proved"),
        ("2,3,1,4", "alpha ~= 0.488", "refuted"),
        ("4,2,3", "alpha = 1", "undecided"),
        ("4,2,3", "limit(x, DeltaE_1, oo) = 1", "proved"),
        ("4,2,3", "limit(x, DeltaE_1, oo) = 2", "refuted"),
        ("1,6", "limit(y, E_1, oo) = oo", "proved"),
        # It is 1 except at ΔE_0 = 1, where it is 1/2.
        ("4,2,3", "limit((E_2 - 1)/(E_2 - 1 + DeltaE_1), DeltaE_1, 0) = 1", "undecided"),
        (NARROW, "limit(x, eps, 0) = 1 + b/a", "proved"),
        (NARROW, "limit(x, eps, 0) = 1 + a/b", "refuted"),
        (RANGES, "x > 1.01", "proved"),
        (RANGES, "x < 1.7719", "refuted"),
        (RANGES, "sqrt(x - 1.3) >= 0", "refuted"),
        (RANGES | {"statistics": "fermi"}, "x < 3", "proved"),
    ],
    ids=str,
)
def test_verdicts(subject, statement, verdict):
    assert verdict_on(subject, statement).verdict == verdict


def test_a_counterexample_lies_in_the_ranges():
    evidence = verdict_on(RANGES, "x < 1.77").evidence
    first, second = re.search(r"--gaps (\S+)", evidence)[1].split(",")
    assert 0.1 <= float(first) <= 2 and 1 <= float(second) <= 5
    assert paper_point((4, 2, 3), (first, second))["x"] >= 1.77


@pytest.mark.parametrize(
    ("subject", "statement", "cause"),
    [
        (RANGES | {"gaps": [[2, 1], 1]}, "y < 5", "the lower first"),
        (RANGES | {"gaps": [[-1, 1], 1]}, "y < 5", "negative"),
        (RANGES, "max(x) < 2", "about all gaps"),
        ("2,3,4", "x <= max(x)", "only with numbers"),
        ("2,3,4", "x < oo", "infinity"),
        ("2,3,4", "eta_max < eta_C^2", "only a unit"),
    ],
    ids=str,
)
def test_what_makes_no_sense_is_refused(subject, statement, cause):
    with pytest.raises(rs.InputError, match=cause):
        verdict_on(subject, statement)
