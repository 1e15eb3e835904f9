import pickle

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import railswitch_exact as rs
from railswitch_exact.algebra.quantities import QUANTITIES
from railswitch_exact.forms.identities import is_identically_zero
from tests import reference
from tests.reference import ENTRIES, P, close, points, sequences


def equal(a, b):
    return is_identically_zero(a - b)


def at(expr, model, thresholds):
    values = (sp.Float(sp.Rational(value), 80) for value in thresholds)
    return expr.xreplace(dict(zip(model.thresholds, values, strict=True))).evalf(60)


def test_blocks_are_the_integrals_of_the_definition():
    sequence, gaps = (4, 2, 5, 3, 6), ("0.1", "0.2", "0.3", "0.4")
    model, moments = rs.Realization(sequence), reference.moments_by_quadrature(gaps)
    onsager = at(model.onsager(), model, ("0.1", "0.3", "0.6", "1"))
    for i in range(3):
        for j in range(3):
            wanted = reference.block([P[k] for k in sequence], moments, i, j)
            found = onsager[2 * i : 2 * i + 2, 2 * j : 2 * j + 2]
            assert all(close(a, b, 1e-20) for a, b in zip(found, wanted, strict=True))


@given(points(5))
def test_closed_forms_give_the_numbers_of_the_definitions(point):
    sequence, gaps = point
    model = rs.Realization(sequence)
    thresholds = model.replace(gaps=gaps).thresholds
    for name, wanted in reference.paper_point(sequence, gaps).items():
        assert close(at(getattr(model.reduced(), name), model, thresholds), wanted, 1e-30)


@given(sequences(4))
def test_time_reversal_and_swap_as_identities(sequence):
    model = rs.Realization(sequence)
    red, reverse, swap = (m.reduced() for m in (model, model.time_reversed(), model.swapped()))
    assert all(map(equal, reverse.matrix, red.matrix.T)) and all(
        map(equal, swap.matrix, red.matrix)
    )
    assert equal(reverse.x, 1 / red.x) and equal(reverse.y, red.y)


@given(sequences())
def test_conservation(sequence):
    onsager, sums = rs.Realization(sequence).onsager(), sp.Matrix([[1, 0] * 3, [0, 1] * 3])
    assert (sums * onsager).expand() == (sums * onsager.T).expand() == sp.zeros(2, 6)


@given(sequences(4), st.data())
def test_splitting_a_window_changes_nothing(sequence, data):
    model, k = rs.Realization(sequence), data.draw(st.integers(0, len(sequence) - 1))
    thresholds = [*model.thresholds[:k], sp.Symbol("cut"), *model.thresholds[k:]]
    split = rs.Realization(sequence[: k + 1] + sequence[k:], thresholds)
    assert all(map(equal, split.reduced().matrix, model.reduced().matrix))


def test_the_probe_draws_no_current():
    model = rs.Realization((4, 2, 3))
    response = model.reduced().probe_response()
    assert all(map(is_identically_zero, model.block(2, 1) + model.block(2, 2) * response))
    source = model.block(1, 1) + model.block(1, 2) * response
    assert all(map(equal, source, model.reduced().matrix))


def test_results_are_ordinary_sympy_objects():
    model = rs.Realization((2, 3, 4))
    e1, e2 = model.thresholds
    for name in QUANTITIES:
        expr = getattr(model.reduced(), name)
        rebuilt = sp.sympify(sp.sstr(expr))
        assert close(expr.subs({e1: 1, e2: 2}).evalf(20), at(rebuilt, model, (1, 2)))
        assert close(at(pickle.loads(pickle.dumps(expr)), model, (1, 2)), at(expr, model, (1, 2)))
    x = model.reduced().x
    assert x == sp.sympify(sp.srepr(x))
    function = sp.lambdify((e1, e2), x)
    slope = (function(1 + 1e-6, 2) - function(1 - 1e-6, 2)) / 2e-6
    assert float(x.diff(e1).subs({e1: 1, e2: 2})) == pytest.approx(slope, rel=1e-5)
    assert rs.Realization((1, 6)).reduced().l12.series(e1, 0, 3).removeO() == 1 - e1**2 / 2


def test_gaps_and_mixed_symbols():
    a = sp.Symbol("a", positive=True)
    wanted = reference.paper_point((2, 3, 4), (1, 1))["x"]
    in_gaps = rs.Realization((2, 3, 4)).in_gaps().reduced().x
    assert close(in_gaps.subs({"DeltaE_0": 1, "DeltaE_1": 1}).evalf(20), wanted)
    for options in ({"gaps": (a, 1)}, {"gaps": (a, a)}, {"thresholds": (1, 2 * a)}):
        assert close(rs.Realization((2, 3, 4), **options).reduced().x.subs(a, 1).evalf(20), wanted)


def test_degenerate_sequences():
    for sequence in ((1, 2), (3, 1, 3), (1,)):
        red = rs.Realization(sequence).reduced()
        assert red.matrix == sp.zeros(2) and red.x is red.y is red.eta_max is sp.nan
    model = rs.Realization((6, 1, 6))
    assert model.reduced().D == 0 and all(map(equal, model.reduced().matrix, model.block(1, 1)))
    assert model.reduced().probe_response().has(sp.nan)


def test_four_terminals_in_closed_form():
    model = rs.Realization(["(1 2 3 4)", "(1 2)(3 4)", "(1 3)"])
    assert close(at(model.reduced().x, model, ("0.5", 2)), "0.6058540749271613")
    assert close(at(model.reduced().y, model, ("0.5", 2)), "0.5913259416224766")


def test_fermi_closed_forms():
    mu = sp.Symbol("mu")
    x = rs.Realization((2, 3, 4), (1, 2), statistics="fermi", mu=mu).reduced().x
    assert x.has(sp.polylog) and close(x.subs(mu, sp.S.Half).evalf(20), "1.158510590965715")
    step = rs.Realization((1, 6), [3], statistics="fermi", mu=3).block(1, 1)
    assert step == sp.Matrix([[sp.pi**2 / 6, sp.log(2)], [sp.log(2), sp.S.Half]])


@pytest.mark.parametrize("mu", [-100, 100, -400])
def test_fermi_closed_forms_survive_evalf_far_from_mu(mu):
    model = rs.Realization((6, 1), [1], statistics="fermi", mu=mu)
    point = rs.evaluate(model, 25)
    for name in ENTRIES:
        assert close(
            getattr(model.reduced(), name).evalf(30, maxn=500), getattr(point, name), 1e-24
        )


@pytest.mark.parametrize(
    "model",
    [
        rs.Realization((2, 3, 1, 4)),
        rs.Realization((6, 1, 6)),
        rs.Realization((6, 2, 1)),
        rs.Realization((5, 3), statistics="fermi", mu=sp.Rational(1, 3)),
        rs.Realization((4, 2), source=2, reference=1, mu=-1),
        rs.Realization(["(1 2 3 4)", "(1 2)(3 4)", "(1 3)"]),
        rs.Realization(["(1 2 5)", "(1 5)(3 4)", "(2 5)"]),
        rs.Realization(["(1 2 3 4 5)", "(1 4)(2 5)"]),
    ],
    ids=repr,
)
def test_compact_definitions_expand_to_the_result(model):
    red, thresholds = model.reduced(), (1, "5/2", 3)[: model.switches]
    for names in (QUANTITIES, ("L_red", "K12", "L21"), ("onsager",)):
        values = red.compact(*names).expand()
        for name in names:
            found, wanted = (sp.Matrix([v]) for v in (values[name], red.expanded(name)))
            for a, b in zip(
                at(found, model, thresholds), at(wanted, model, thresholds), strict=True
            ):
                assert abs(a - b) < 1e-50, name


@pytest.mark.parametrize("sequence", reference.V)
def test_the_compact_x_is_identically_the_expanded_one(sequence):
    red = rs.Realization(sequence).reduced()
    assert equal(red.compact("x").expand()["x"], red.x)


def test_limits_are_refused_with_a_way_out():
    long = rs.Realization([2, 3, 4] * 10).reduced()
    with pytest.raises(rs.InputError, match="use the compact form"):
        _ = long.x
    assert "m(E_29)" in str(long)
    with pytest.raises(rs.InputError, match="did you mean 'eta_max'"):
        long.compact("etamax")


@pytest.mark.parametrize("modules", [None, "mpmath"])
def test_fermi_closed_forms_lambdify_and_differentiate(modules):
    mu = sp.Symbol("mu")
    model = rs.Realization((1, 6), [1], statistics="fermi", mu=mu)
    l11 = model.reduced().l11
    for value in (0.5, 4) if modules else (0.5, 4, -4, -100):
        wanted = rs.evaluate(model.subs(mu=value)).l11
        assert close(sp.lambdify(mu, l11, modules)(value), wanted, 1e-12)
        assert close(l11.subs(mu, value).evalf(), wanted, 1e-12)
    assert close(l11.diff(mu).subs(mu, -100).evalf(), 101**2 * reference.mp.exp(-101))
