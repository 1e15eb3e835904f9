import pytest
import sympy as sp

import railswitch_exact as rs
from tests.reference import close, number


@pytest.mark.parametrize("statistics", ["boltzmann", "fermi"])
def test_the_exact_currents_linearise_to_minus_l(statistics):
    half = sp.S.Half
    model = rs.Realization((4, 2, 3), (1, 2), statistics=statistics, mu=half)
    betas, mus = sp.symbols("b:3"), sp.symbols("m:3")
    currents = sp.Matrix(list(model.currents(betas, mus)[:, :2]))
    jacobian = currents.jacobian([v for pair in zip(betas, mus, strict=True) for v in pair])
    at_rest = jacobian.subs(dict.fromkeys(betas, 1) | dict.fromkeys(mus, half))
    assert (at_rest * sp.diag(1, -1, 1, -1, 1, -1) + model.onsager()).evalf(30).norm() < 1e-25


@pytest.mark.parametrize(
    "model",
    [
        rs.Realization((4, 2, 3), (1, 2)),
        rs.Realization((2, 3, 4), (1, 2), statistics="fermi", mu="3/2"),
        rs.Realization(["(1 2 3 4)", "(1 2)(3 4)", "(1 3)"], (0.5, 2)),
    ],
    ids=repr,
)
def test_the_second_order_is_that_of_the_solved_currents(model):
    response, step = model.second_order(), sp.Rational(1, 10**12)
    for db, dm in ((step, -2 * step), (3 * step, step)):
        there, back = (
            rs.currents(model, 1 + way * db, model.mu + way * dm, digits=45) for way in (1, -1)
        )
        bias = {response.delta_beta: db, response.delta_mu: dm}
        for name in ("heat", "particle"):
            a, b = (number(getattr(state, name)[0]) for state in (there, back))
            assert close(getattr(response, name).xreplace(bias).evalf(40), a, 1e-20)
            ratio = response.rectification(name).xreplace(bias).evalf(30)
            assert close(ratio, (a + b) / (a - b), 1e-18)
