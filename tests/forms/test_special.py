"""Fermi formulas keep their digits, however they are given their numbers."""

import mpmath
import pytest
import sympy as sp

import railswitch_exact as rs
from railswitch_exact.forms import closed
from railswitch_exact.numeric import evaluation
from tests.checking.oracle import quantities
from tests.reference import close, mp

mu = sp.Symbol("mu")


def fermi(sequence, **options):
    return rs.Realization(sequence, statistics="fermi", **options)


@pytest.mark.parametrize(
    ("sequence", "name", "edges", "potential"),
    [
        ((1, 6), "y", [40.0], 0),
        ((1, 6), "y", [100.0], 0),
        ((1, 6), "y", [1.0], 300),
        ((6, 1), "l11", [1e-9], 2.5),
        ((4, 2, 3), "x", [60.0, 61.5], -3),
        ((4, 2, 3), "l22", [0.5, 2.0], 90),
    ],
)
def test_floats_and_lambdify(sequence, name, edges, potential):
    model = fermi(sequence, mu=mu)
    formula, point = model.reduced().expanded(name), dict(zip(model.thresholds, edges, strict=True))
    point[mu] = potential
    gaps = [b - a for a, b in zip([0, *edges], edges, strict=False)]
    with mp.workdps(900):
        wanted = quantities(sequence, tuple(map(str, gaps)), "fermi", potential)[name]
    for found in (
        formula.subs(point).evalf(),
        formula.evalf(subs=point),
        formula.subs({symbol: sp.Rational(str(value)) for symbol, value in point.items()}).evalf(),
        sp.lambdify(list(point), formula, "mpmath")(*map(mpmath.mpf, point.values())),
    ):
        assert close(found, wanted, 1e-12)


@pytest.mark.parametrize("potential", [400, 5000, -5000])
def test_precision_comes_before_algebra(monkeypatch, potential):
    monkeypatch.setattr(evaluation, "_vanishes", lambda *_: pytest.fail("algebra was tried"))
    assert rs.evaluate(fermi((2, 3, 1, 4), gaps=(1, 2, 3), mu=potential)).x is not None


def test_a_large_mu_has_the_right_digits():
    with mp.workdps(900):
        wanted = quantities((2, 3, 1, 4), ("1", "2", "3"), "fermi", 400)
    found = rs.evaluate(fermi((2, 3, 1, 4), gaps=(1, 2, 3), mu=400))
    assert all(close(getattr(found, name), wanted[name]) for name in ("l12", "l21", "x", "y"))


def test_an_expansion_too_large_is_refused_before_it_starts():
    model = fermi((4, 5, 4, 1, 4, 6, 4, 5, 3, 5, 3, 6, 2))
    with pytest.raises(rs.InputError, match="GB"):
        model.reduced().expanded("y")
    assert closed.if_small(model, "y") is None


def test_a_zero_that_algebra_cannot_see_is_an_interval():
    step = rs.Realization((5, 3), statistics="fermi", mu="1/2")  # At E_1 = 1, l12 = 0 by symmetry.
    eta = step.reduced().compact("eta_max").expand()["eta_max"]
    value = eta.xreplace({step.thresholds[0]: 1.0}).evalf()
    assert value is sp.nan or 0 in value  # x is 0/0 there.
