import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from sympy.combinatorics import Permutation

from railswitch_exact import InputError, Realization
from tests.reference import P


@pytest.mark.parametrize(
    "typed",
    [
        *("2,3,1,4", "(2, 3, 1, 4)", "[2,3,1,4]", "2 3 1 4", "2314", "P2,P3,P1,P4"),
        *("p_2, p_3, p_1, p_4", "$(P_2, P_{3}, P_1, P_4)$", "P₂P₃P₁P₄", " 2,3,1,4,\n"),
        "(2 3), (1 2), (), (1 3 2)",
        np.array([2, 3, 1, 4]),
        [P[2], P[3], P[1], P[4]],
        [Permutation(1, 2), Permutation(0, 1), Permutation(2), Permutation(0, 2, 1)],
    ],
    ids=str,
)
def test_spellings_of_one_sequence(typed):
    assert Realization(typed) == Realization((2, 3, 1, 4))


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("3e-4", sp.Rational(3, 10**4)),
        ("3e−4", sp.Rational(3, 10**4)),
        (".5", sp.S.Half),
        ("1/3", sp.Rational(1, 3)),
        ("exp(−200)", sp.exp(-200)),
        (0.1, sp.Rational(1, 10)),
        (np.float32(0.1), sp.Rational(1, 10)),
        (sp.Float(0.1), sp.Rational(1, 10)),
        (Decimal("0.1"), sp.Rational(1, 10)),
        (Fraction(1, 7), sp.Rational(1, 7)),
        (mpmath.mpf(0.375), sp.Rational(3, 8)),
        (0, 0),
    ],
    ids=str,
)
def test_spellings_of_a_number(typed, value):
    assert Realization((1, 6), gaps=[typed]).gaps == (value,)


@pytest.mark.parametrize(
    ("sequence", "options", "cause"),
    [
        ("2,7", {}, "window 2: unknown permutation '7'"),
        ("2,0", {}, "unknown permutation"),
        ("", {}, "empty"),
        ("2,,3", {}, "empty place"),
        ([2.5], {}, "unknown permutation"),
        ([2, 3] * 10_001, {}, "20,000"),
        ("2,3,4", {"gaps": [1]}, "needs 2 gaps, not 1"),
        ("2,3,4", {"gaps": [1, "−1"]}, "negative"),
        ("2,3,4", {"gaps": [1, "1 - exp(1e-30)"]}, "negative"),
        ("2,3,4", {"thresholds": [2, 1]}, "in order"),
        ("2,3,4,5", {"thresholds": [2, sp.Symbol("a"), 1]}, "in order"),
        ("2,3,4", {"gaps": [1, float("nan")]}, "finite"),
        ("2,3,4", {"gaps": [1, mpmath.inf]}, "finite"),
        ("2,3,4", {"gaps": "1,nan"}, "not a number"),
        ("2,3,4", {"gaps": "0,5 1,5"}, "decimal comma"),
        ("2,3,4", {"gaps": "0,5,1,5"}, "decimal comma"),
        ("2,3,4", {"gaps": ["0,5", 1]}, "point"),
        ("2,3,4", {"gaps": [1, "9**9**9"]}, "too large"),
        ("2,3,4", {"gaps": [1, 1e7]}, "1,000,000"),
        ("2,3,4", {"gaps": [1, "sqrt(-1)"]}, "real"),
        ("2,3,4", {"gaps": [1, 1], "thresholds": [1, 2]}, "not both"),
        ("2,3,4", {"statistics": "fermy"}, "did you mean 'fermi'"),
        ("2,3,4", {"terminals": 4}, "give cycles"),
        ("2,3,4", {"source": 3}, "different terminals"),
        (["(1 2)(2 3)"], {}, "twice"),
        (["(1 31)"], {}, "1 to 30"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_names_its_cause(sequence, options, cause):
    assert issubclass(InputError, ValueError)
    with pytest.raises(InputError, match=cause):
        Realization(sequence, **options)


def test_the_row_of_tau_is_the_destination():
    model = Realization(range(1, 7), thresholds=range(1, 6))
    for k, matrix in P.items():
        at = {model.energy: k - 1}  # A threshold belongs to the window above it.
        assert model.psi().subs(at) == k
        assert [[model.tau(i, j).subs(at) for j in (1, 2, 3)] for i in (1, 2, 3)] == matrix
    assert Realization([4]).tau(3, 1) == 1 and Realization(["(1 2 3 4)"]).tau(2, 1) == 1


def test_piecewise_over_symbols():
    model = Realization((2, 3, 1, 4))
    values = dict(zip(model.thresholds, (1, 2, 3), strict=True))
    assert isinstance(model.tau(1, 2), sp.Piecewise)
    assert [model.psi().subs(values).subs(model.energy, e) for e in range(4)] == [2, 3, 1, 4]


def test_operators():
    model = Realization(range(1, 7))
    assert model.time_reversed().sequence == (1, 2, 3, 5, 4, 6)
    assert model.swapped().sequence == (1, 3, 2, 5, 4, 6)
    assert Realization(["(1 2 3 4)"]).time_reversed().sequence == ("(1 4 3 2)",)
    assert Realization(["(1 2 3 4)"]).relabelled({2: 3, 3: 2}).sequence == ("(1 3 2 4)",)


def test_immutable_hashable_and_picklable():
    model = Realization("2,3,4", gaps=(sp.Symbol("a"), 0.5), statistics="fermi", mu=1)
    same = model.replace(thresholds=model.thresholds)
    assert len({model, same, pickle.loads(pickle.dumps(model)), model.replace(mu=2)}) == 2
    with pytest.raises(AttributeError, match="immutable"):
        model.mu = 0


def test_substitution_is_by_name_whatever_the_assumptions():
    model = Realization("2,3,4", gaps=(sp.Symbol("a", positive=True), 1))
    assert model.subs(a=2) == model.subs({sp.Symbol("a"): 2}) == model.replace(gaps=(2, 1))
    with pytest.raises(InputError, match="unknown symbol"):
        model.subs(b=1)
    assert Realization((1, 6)).reduced().y.subs("E_1", 2) == 9
