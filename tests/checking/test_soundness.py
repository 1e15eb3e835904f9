import random
import re
from collections import Counter

import pytest

import railswitch_exact as rs
from railswitch_exact.checking.manuscript import facts
from railswitch_exact.forms import signs
from tests.checking import oracle
from tests.reference import paper_point

POINT = {"sequence": "2,3,4", "gaps": [1, 1]}
FERMI = {"statistics": "fermi"}


def verdict_on(subject, statement, **options):
    subject = {"sequence": subject} if isinstance(subject, str) else subject
    return rs.check([subject | {"statement": statement}], **options)[0]


@pytest.mark.parametrize(
    ("subject", "statement", "verdict"),
    [
        # A sequence is left out of a whole chain.
        ("2,3", "0 < y < -1/(x-1)^2", "undecided"),
        ("1,2", "0 <= l12 < x < -5", "undecided"),
        ("2,3", "1/(x-1) == 1/(x-1)", "undecided"),
        ("2,3", "0*log(x-1) == 0", "undecided"),
        ({"switches": 1}, "0 < l12 <= x*l12", "proved"),
        # A ball that touches 0 is not an undefined value.
        ({"switches": 2, "gaps": [1, 1]}, "sqrt((x-1)^2) > 0.01", "refuted"),
        ({"sequence": "2,3", "gaps": [1]}, "sqrt(x-1) == 0", "proved"),
        (POINT, "x < 1/log(1+1e-20)", "proved"),
        (POINT, "x < 1/log(1+1e-400)", "proved"),
        # Both sides must be real.
        ("4,2,3", "log(1-x)^2 >= 0", "undecided"),
        ("4,2,3", "sqrt(1-x)^2 == 1 - x", "undecided"),
        ("2,3,4,5", "sqrt(x-1) >= 0", "refuted"),
        # The tolerance is a numeral's.
        (POINT, "3.000 ~= E1", "refuted"),
        (POINT, "40.00 ~= E2", "refuted"),
        (POINT, "2.000 ~= E2", "confirmed"),
        # The hunt goes far, and follows zeros and poles.
        ("1,6", "y < 1e12", "refuted"),
        ("1,6", "E_1 < 500000", "refuted"),
        ("1,6", "(E_1-1)^2 > 0", "refuted"),
        ("1,6", "(E_1^2-2)^2 > 0", "refuted"),
        ("1,6", "log(log(E_1+3)) < 100", "undecided"),
        ("2,3,4,5", "(x-1)^2 > 0", "refuted"),
        ({"sequence": "2,3,4", "mu": 1}, "x < 1e20", "refuted"),
        ({"sequence": "2,3,4", "mu": 1}, "x^2 > 0", "refuted"),
        ({"sequence": "2,3,1,4"} | FERMI, "x < 1e6", "refuted"),
        # The theorems.
        ("2,3,4", "log(x) > 0", "proved"),
        ("2,3,4", "eta_max_power < 4/7", "proved"),
        ({"sequence": "2,3,4"} | FERMI, "eta_max < 1", "proved"),
        ({"sequence": "2,3,4", "mu": 3} | FERMI, "eta_max_power < 4/7", "proved"),
        ({"sequence": "6,1", "mu": 3} | FERMI, "l12 > 0", "refuted"),
    ],
    ids=str,
)
def test_verdicts(subject, statement, verdict):
    assert verdict_on(subject, statement).verdict == verdict


@pytest.mark.parametrize("statement", ["x ~= e + 1", "x ~= E1", "x ~= 2*0.6"])
def test_only_a_numeral_gives_a_tolerance(statement):
    with pytest.raises(rs.InputError, match="printed decimal"):
        verdict_on(POINT, statement)


def test_a_change_of_sign_is_shown_by_its_pair():
    evidence = verdict_on("2,3,4,5", "(x-1)^2 > 0").evidence
    pair = [gaps.split(", ") for gaps in re.findall(r"\(([\d., e+-]+)\)", evidence)[-2:]]
    first, second = (paper_point((2, 3, 4, 5), gaps)["x"] - 1 for gaps in pair)
    assert first * second < 0


def test_work_beyond_the_budget_is_undecided():
    found = verdict_on({"switches": 2}, "x < 1.772", seconds=1e-6)
    assert found.verdict == "undecided" and "budget" in found.computed
    with pytest.raises(rs.InputError, match="positive"):
        verdict_on(POINT, "x > 1", seconds=0)


def test_random_statements_against_an_independent_evaluator():
    endings = Counter(oracle.compare(random.Random(seed)) for seed in range(80))
    assert min(endings["proved"], endings["refuted"], endings["undecided, without"]) >= 10


def test_the_evaluator_catches_an_unsound_checker(monkeypatch):
    monkeypatch.setattr(signs, "_of_power", lambda base, exponent: signs.POSITIVE)
    monkeypatch.setattr(facts, "_in_case", facts._in_case.__wrapped__)
    with pytest.raises(AssertionError):
        [oracle.compare(random.Random(seed)) for seed in range(80)]


def test_random_limits_and_extremes_against_the_evaluator():
    endings = Counter(oracle.compare_constant(random.Random(seed)) for seed in range(40))
    assert min(endings["constant proved"], endings["constant refuted"]) >= 5
