"""Transmissions that vary with E, channels, the lowest energy, and the kinds of probe."""

import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp

import railswitch_exact as rs

E, a = sp.symbols("E a")
T = rs.Realization.from_transmissions
WHOLE = {"statistics": "fermi", "lowest": -sp.oo}
MIXED = ["(1 2)", [["1/3"] * 3] * 3]


def two_modes(*transmissions):
    t, r = np.diag(np.sqrt(transmissions)), np.diag(np.sqrt(1 - np.array(transmissions)))
    return np.block([[r, 1j * t], [1j * t, r]])


# G, S and ZT, from quadrature.
KNOWN = [
    (T([0.2, 0.9], [-1], **WHOLE), (0.711741005041, 0.572598983809, 0.143464646686)),
    (T([0, 1, 2], (-1, 2), **WHOLE), (0.850261500652, 1.11440652464, 0.553511167546)),
    (
        rs.Realization([two_modes(0.36, 0.1), two_modes(1, 0.64)], [1], channels=(2, 2), **WHOLE),
        (0.777350877217, 0.883770364997, 0.219818822886),
    ),
    (T(["1/((E - 2)^2 + 1)"], **WHOLE), (0.307553923156, 1.1435128857, 0.86147207809)),
    (
        T(sp.Piecewise((0, E < 0), (E / 2, E < 2), (1, True)), **WHOLE),
        (0.283109584758, 1.99402128384, 2.80266221254),
    ),
    (T(E / (E + 1)), (0.403652637677, 1.47737759316, 1.6857873281)),
    (rs.Realization(MIXED, [1], **WHOLE), (0.153784534563, 2.1118058439, 3.36423657838)),
    (
        rs.Realization(MIXED, [1], probe_kind="voltage", **WHOLE),
        (0.170466264713, 0.914233724324, 0.0579739356956),
    ),
    (
        rs.Realization(MIXED, [1], probe_kind="dephasing", **WHOLE),
        (0.134470710685, 2.16479524025, 4.03428004477),
    ),
]


@pytest.mark.parametrize(("model", "wanted"), KNOWN, ids=range(len(KNOWN)))
def test_known_values_by_every_route(model, wanted, tmp_path):
    names = ("conductance", "thermopower", "y")
    for result in (rs.evaluate(model), rs.evaluate_many(model)):
        assert [float(result[name]) for name in names] == pytest.approx(wanted, rel=1e-10)
    for formula in (model.reduced().l22, model.reduced().compact("l22", "L11").expand()["l22"]):
        assert float(formula.evalf(11)) == pytest.approx(wanted[0], rel=1e-9)
    rs.save_model(model, tmp_path / "model.toml")
    assert rs.load_model(tmp_path / "model.toml") == model == pickle.loads(pickle.dumps(model))
    assert rs.latex(model) and rs.figures.as_file("realization", ".svg", model)


@pytest.mark.parametrize(
    "shape",
    [
        "(1 + tanh(E - 1))/2",
        "(E + 2)^2/(E^2 + 1)",
        "exp(-(E - 9)^2)",
        "1/cosh(E - 1)^2",
        "abs(E - 1)",
        "E^4 + E + 1",
    ],
)
def test_shapes_against_quadrature(shape):
    model = T([shape], mu=0.5, **WHOLE)
    function, found = sp.lambdify(E, model.tau(1, 2), "mpmath"), rs.evaluate(model, 25)
    with mpmath.workdps(30):
        for power, name in enumerate(("l22", "l12", "l11")):

            def integrand(u, power=power):
                return function(u + 0.5) * u**power / (2 * mpmath.cosh(u / 2)) ** 2

            wanted = mpmath.quad(integrand, [-150, -30, -8, 0.5, 4, 8, 12, 30, 150])
            assert abs(found[name] / wanted - 1) < 1e-22


@pytest.mark.parametrize("options", [{"mu": 0.5, "lowest": -1}, WHOLE | {"mu": 1}])
def test_a_polynomial_has_a_closed_form(options):
    model = T([a * E**2, E / 2 + 1], [2], **options)
    y, point = model.reduced().y, model.subs(a=3)
    assert not y.has(sp.Integral) and float(y.subs(a, 3).evalf()) == pytest.approx(
        rs.evaluate(point).y
    )
    closed, state = (
        point.currents([0.8, 1], [0.3, point.mu]),
        rs.currents(point, 0.8, 0.3, digits=8),
    )
    assert [float(v.evalf()) for v in closed[0, :2]] == pytest.approx(
        [state.heat[0], state.particle[0]]
    )


def test_the_lowest_energy_only_shifts_mu():
    shifted, plain = (
        rs.evaluate((2, 3, 4), thresholds=(-1, 2), lowest=-3),
        rs.evaluate((2, 3, 4), thresholds=(2, 5), mu=3),
    )
    assert shifted.as_dict() == plain.as_dict()
    step = T([0.2, 0.9], **WHOLE).reduced()
    assert step.limit("l12", "E_1", 0) == 7 * sp.log(2) / 10


def test_notes():
    assert "lowest=-inf" in rs.evaluate(T([0.2, 0.9], [1], statistics="fermi")).notes[0]
    assert not rs.evaluate(T([0, 0.9], [1], statistics="fermi")).notes
    assert "fermi" in rs.evaluate([4], mu=60).notes[0]
    for matrix, moved in (([[0.333333] * 3] * 3, "1e-06"), (np.full((3, 3), 1 / 3, "f4"), "3e-08")):
        assert moved in rs.evaluate([matrix]).notes[0]
    even = rs.evaluate(T(["1/(E^2 + 1)"], **WHOLE))
    assert even.thermopower == 0 and even.onsager[0, 1] == 0


def test_leads_may_close():
    wire = np.array([[0, 1], [1, 0]])
    model = rs.Realization(
        [np.zeros((0, 0)), [[1]], wire], (0, 1), channels=[(0, 0), (1, 0), (1, 1)], **WHOLE
    )
    assert model == T([0, 0, 1], (0, 1), **WHOLE)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: T(["1/(E - 1)^2"]), "pole at E = 1"),
        (lambda: T(["1/(exp(E) - 2)^2"]), "pole.* at E = 0.693"),
        (lambda: T(["(E - 50)^2 - 1e-12"]), "negative at E = 50"),
        (lambda: T(["sqrt(E)"], **WHOLE), "not real"),
        (lambda: rs.Realization([[[1 - E, E], [E, 1 - E]]]), r"τ\(1←1\).* negative"),
        (lambda: T([a * E], [], **WHOLE).subs(a=1), "negative"),
        (lambda: rs.evaluate(T(["exp(2*E)"])), "grow too fast"),
        (lambda: rs.Realization([[[-1, 2], [2, -1]]]), "several channels"),
        (lambda: T([[[0, 1], [0.5, 0]]]), "terminal 1 sends 0.5 .* receives 1"),
        (lambda: T([0.2, 0.9], [-1]), r"lowest \(--lowest\)"),
        (lambda: T([1], lowest="-inf"), "fermi"),
        (lambda: rs.Realization((1, 6), gaps=[1], **WHOLE), "give thresholds"),
        (lambda: rs.Realization([np.eye(4)], channels=(2, 1)), "channels sum to 3"),
        (lambda: rs.asymptotics(rs.Realization((2, 3, 4), probe_kind="voltage")), "thermal probe"),
        (lambda: T([E], [], mu=E), "E is the energy"),
    ],
)
def test_messages_name_the_cause(make, cause):
    with pytest.raises(rs.InputError, match=cause):
        make()


@pytest.mark.parametrize("kind", ["thermal", "voltage", "dephasing"])
def test_each_probe_at_small_bias_is_its_linear_response(kind):
    model = rs.Realization(["(1 2 3 4)", "(1 2)(3 4)", "(1 3)"], (-1, 1), probe_kind=kind, **WHOLE)
    point, step = rs.evaluate(model, 30), sp.Rational(1, 10**9)
    state, second = rs.currents(model, 1 + step, 2 * step, digits=30), model.second_order()
    assert float(state.heat[0] / -1e-9) == pytest.approx(float(point.l11 - 2 * point.l12), rel=1e-7)
    series = second.particle.xreplace({second.delta_beta: step, second.delta_mu: 2 * step})
    assert abs(series.evalf(30) / sp.Float(state.particle[0], 30) - 1) < 1e-16
    closed = model.reduced().compact("y", "L_red").expand()["y"]
    assert float(closed.evalf()) == pytest.approx(point.y)


def test_a_terminal_with_a_temperature_and_a_floating_mu(railswitch):
    model = rs.Realization((2, 3, 4), (1, 2))
    state = rs.currents(model, 0.8, 0.5, baths={2: (0.5, None)}, digits=25)
    held = rs.currents(model, 0.8, 0.5, baths={2: (0.5, state.probes[0].mu)})
    assert state.particle[1] == 0 and abs(held.particle[1]) < 1e-24
    assert state.heat[1] == pytest.approx(held.heat[1]) and state.entropy_production > 0
    assert "beta = 0.5000" in railswitch("currents 2,3,4 --gaps 1,1 --bath 2=0.5,float")[1]


def test_the_full_onsager_matrix():
    model = rs.Realization((4, 2, 3), (1, 2), statistics="fermi", mu=1)
    assert mpmath.norm(rs.evaluate(model).onsager - mpmath.matrix(model.onsager().evalf())) < 1e-13
    long = rs.evaluate([4, 5] * 300, gaps=[0.01] * 599).onsager
    assert long[0, 0] == pytest.approx(2) and abs(sum(long[1, 1::2])) < 1e-14


def test_check_keeps_to_the_hypotheses(tmp_path):
    def verdict(statement, **subject):
        return rs.check({"statement": statement, "sequence": "2,3,4"} | subject)[0].verdict

    assert verdict("l12 > 0", lowest=-1) == verdict("E_1 > 0", lowest=-1) == "refuted"
    assert verdict("l12 > 0", statistics="fermi", lowest="-inf") == "undecided"
    assert verdict("eta_max < 1", probe_kind="voltage") == "proved"
    assert verdict("l11 == 0", sequence="3,1", probe_kind="voltage") == "refuted"
    rs.save_model(KNOWN[3][0], tmp_path / "peak.toml")
    assert verdict("0.86147 < y < 0.86148", sequence=str(tmp_path / "peak.toml")) == "proved"
