"""Collected forms, formulas in the quantities, sums over thresholds and stable forms."""

import pickle
from itertools import product

import numpy as np
import pytest
import sympy as sp

import railswitch_exact as rs
from railswitch_exact.algebra.quantities import MAIN
from tests.reference import V, close, number

E1, E2, g, mu = sp.symbols("E_1 E_2 g mu")
MODELS = [
    rs.Realization((2, 3, 1, 4)),
    rs.Realization((4, 2, 5, 3)).in_gaps(),
    rs.Realization((4, 2, 3), gaps=(g, g)),
    rs.Realization((4, 2, 3), gaps=(sp.sqrt(2), sp.exp(-g)), mu=mu),
    rs.Realization((4, 2, 3), mu=mu),
    rs.Realization((2, 3, 4), statistics="fermi", mu=mu),
    rs.Realization(["(1 2 3 4)", "(1 2)(3 4)", "(1 3)"]),
]


def rebuilt(expr):
    return expr.func(*map(rebuilt, expr.args)) if expr.args else expr


def lines(text):
    return text.count("\\\\\n") + 1


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_a_formula_has_the_value_of_its_parts(model):
    values = {symbol: sp.Rational(2 * k + 3, 7) for k, symbol in enumerate(model.symbols.values())}
    point = model.subs(values)
    names = {name: sp.Float(number(v), 40) for name, v in rs.evaluate(point, 40).as_dict().items()}
    names |= {"E_2": point.thresholds[1], "DeltaE_1": point.gaps[1], "K12": point.block(1, 2)[0]}
    for formula in ("x - 1", "D*(l21 - l12)*exp(E_2)/DeltaE_1", "log(y)/sqrt(l22) + K12", "cop*x"):
        found = model.reduced().expanded(formula).xreplace(values).evalf(30)
        assert close(found, sp.sympify(formula, names).evalf(30), 1e-25), formula


@pytest.mark.parametrize("model", MODELS[:5], ids=repr)
def test_the_nodes_are_those_that_sympy_would_build(model):
    for name in ("l12", "D", "x", "y", "x - 1"):
        expr = model.reduced().expanded(name)
        assert rebuilt(expr) == expr, name


def test_short_forms_are_short(overfull):
    model = rs.Realization((2, 3, 1, 4))
    for reduced, most in ((model.reduced(), 260), (model.in_gaps().reduced(), 340)):
        assert sp.count_ops(reduced.expanded("x - 1")) <= most
        text = rs.latex(reduced, "x", expanded=True, mode="equation")
        assert lines(text) <= 35 and "x = 1 +" in text and not overfull(text)
        assert not any(
            all(t.could_extract_minus_sign() for t in part.args)
            for part in reduced.x.atoms(sp.Add) - {e.exp for e in reduced.x.atoms(sp.exp)}
        )
    assert lines(rs.latex(rs.Realization((2, 3, 4)).second_order())) < 60


def test_a_single_product_is_printed_as_one():
    for sequence in ((2, 3, 4), (4, 2, 3)):
        reduced = rs.Realization(sequence).reduced()
        assert reduced.expanded("l21 - l12") == E1 * E2 * (E2 - E1) * sp.exp(-E1 - E2)
        assert str(reduced).startswith("D*(l21 - l12) = E_1*E_2*(E_2 - E_1)*exp(-E_1 - E_2)\n")
    assert "D*(l21" not in str(rs.Realization((2, 3, 1, 4)).reduced())


def test_zeros_in_a_formula():
    idle = rs.Realization((1, 2)).reduced()
    assert idle.expanded("l12 + 1") == 1 and idle.expanded("x + 1") is sp.nan
    assert rs.Realization((4, 6)).reduced().expanded("1/(l21 - l12)") is sp.nan


@pytest.mark.parametrize("sequence", [(4, 2, 3), (6, 5, 2, 1, 3)])
def test_the_sums_over_thresholds(sequence):
    model = rs.Realization(sequence, gaps=[sp.Rational(k, 3) for k in range(1, len(sequence))])
    integrals, point = model.integrals(), rs.evaluate(model, 30)
    names = {name: sp.Float(number(point[name]), 30) for name in MAIN}
    jumps, places = integrals.jumps, sp.Range(len(sequence))

    def added(term, *ranges):  # Far faster than `doit`.
        assert all(limits[1:] == (0, sp.Symbol("n", integer=True)) for limits in ranges)
        indices = [limits[0] for limits in ranges]
        points = (dict(zip(indices, k, strict=True)) for k in product(places, repeat=len(ranges)))
        return sp.Add(*(term.xreplace(point).xreplace(jumps) for point in points))

    for name in ("D", "D*(l21 - l12)", "D*l11", "D*l12", "D*l21", "D*l22"):
        found = integrals.sum(name).replace(sp.Sum, added)
        assert close(found.evalf(30), sp.sympify(name, names), 1e-24)


@pytest.mark.parametrize("sequence", ["2314", "42536425"])
def test_the_display_of_the_integrals_is_the_models_own(sequence, overfull):
    model = rs.Realization(sequence)
    equations = model.integrals().display().equations
    assert dict(equations)[sp.Function("tautilde12")(model.energy)] == sp.piecewise_fold(
        -model.tau(1, 2)
    )
    closed = tuple(pair for pair in equations if not pair[1].has(sp.Integral, sp.Piecewise))
    point = {edge: sp.Float(k, 40) / 2 for k, edge in enumerate(model.thresholds, 1)}
    found = type(model.integrals().display())(closed).expand()["l21"].xreplace(point)
    assert close(found, number(rs.evaluate(model.subs(point), 30).l21), 1e-25)
    for result in (model.integrals(), model.integrals().sums()):
        assert not overfull(rs.latex(result, mode="equation"))


@pytest.mark.parametrize("sequence", [(4, 2, 3), (2, 3, 1, 4), (6, 1), (4, 1, 2, 1, 3, 1)])
def test_stable_forms_keep_their_digits_in_doubles(sequence):
    model = rs.Realization(sequence)
    scattered = 10 ** np.random.default_rng(0).uniform(-12, 1.7, (300, model.switches))
    points = np.vstack([scattered, list(product((1e-12, 3, 50), repeat=model.switches))])
    wanted = rs.evaluate_many(model, points)
    for name in MAIN:
        function = sp.lambdify(model.in_gaps().gaps, model.reduced().stable(name))
        np.testing.assert_allclose(function(*points.T), wanted[name], rtol=1e-12, err_msg=name)


def test_a_stable_form_is_exact_and_survives_the_trip():
    model = rs.Realization((2, 3, 1, 4))
    x, gaps = model.reduced().stable("x"), ("3e-4", "0.017", 20)
    wanted, symbols = rs.evaluate(model, 40, gaps=gaps).x, model.in_gaps().gaps
    assert close(
        x.subs(zip(symbols, map(sp.Rational, gaps), strict=True)).evalf(40), number(wanted), 1e-35
    )
    for copy in (sp.sympify(str(x)), pickle.loads(pickle.dumps(x))):
        assert sp.lambdify(symbols, copy)(*map(float, gaps)) == pytest.approx(wanted, rel=1e-13)
    mixed = rs.Realization((2, 3, 4), gaps=(1, g)).reduced().stable("x - 1")
    exact = rs.evaluate((2, 3, 4), 40, gaps=(1, "1e-12")).x
    assert sp.lambdify(g, mixed)(1e-12) == pytest.approx(float(number(exact) - 1), rel=1e-12, abs=0)


@pytest.mark.parametrize("sequence", [V[0], V[2], (2, 3, 1, 5)])
def test_the_balance_is_x_on_the_ridge(sequence):
    law, d = rs.asymptotics(sequence).ridge, sp.Symbol("d")
    gaps = [each.expression.subs(d, 2000) for each in law.gaps]
    for stretch in (1, 2):  # Beside the ridge too.
        model = rs.Realization(sequence, gaps=[stretch * gaps[0], *gaps[1:]])
        point = dict(zip(model.in_gaps().gaps, model.gaps, strict=True)) | {d: 2000}
        assert close(law.balance.xreplace(point).evalf(), number(rs.evaluate(model).x), 0.01)


def test_the_law_is_printed_as_people_write_it():
    law = rs.asymptotics((4, 2, 1, 3)).ridge
    a, b, d = sp.symbols("DeltaE_0 DeltaE_1 d")
    assert law.balance == d**2 * a * b / (d**2 * a**2 + sp.exp(-d) * b + d * b**3 / 6)
    assert "(3/32)**(1/4)" in repr(law) and "(3/32)^{1/4}" in rs.latex(law)
