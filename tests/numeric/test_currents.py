import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

import railswitch_exact as rs
from tests import reference
from tests.reference import P, close, mp, number

MODEL = rs.Realization((2, 3, 4), thresholds=(1, 2))


def test_reference_values():
    state = rs.currents(MODEL, 0.8, -0.3)
    assert close(state.probes[0].beta, "0.9917675347560883")
    assert close(state.probes[0].mu, "0.002448634943219881")
    assert close(state.particle[0], "0.06690956609609515")
    assert close(state.heat[0], "0.2612345467912045")
    assert close(state.efficiency, 0.3 * 0.06690956609609515 / 0.2612345467912045)
    assert close(state.carnot, 0.2)


def flows_by_quadrature(model, baths, terminal):
    def occupation(e, beta, mu):
        return 1 / (mp.exp(beta * (e - mu)) + (model.statistics == "fermi"))

    def current(power):
        total = 0
        for index, ends in zip(model.sequence, reference.windows(model.gaps), strict=True):
            origin = P[index][terminal].index(1)
            for way, bath in ((1, baths[terminal]), (-1, baths[origin])):
                total += way * reference.quadrature(
                    lambda e, bath=bath: e**power * occupation(e, *bath), *ends
                )
        return total

    return current(0), current(1)


@pytest.mark.parametrize("statistics", ["boltzmann", "fermi"])
@pytest.mark.parametrize("beta", [0.01, 0.5, 100])
def test_against_quadrature_up_to_a_temperature_ratio_of_100(statistics, beta):
    model = rs.Realization((4, 2, 6), (1, 2), statistics=statistics, mu=0.5)
    state = rs.currents(model, beta, 0.01, digits=20)
    probe = state.probes[0]
    baths = [tuple(map(number, bath)) for bath in ((beta, 0.01), probe[1:], (1, 0.5))]
    particle, energy = flows_by_quadrature(model, baths, 0)
    assert close(state.particle[0], particle, 1e-10) and close(state.energy[0], energy, 1e-10)
    assert max(map(abs, flows_by_quadrature(model, baths, 1))) < 1e-12


@given(
    reference.points(4),
    st.sampled_from(["boltzmann", "fermi"]),
    st.sampled_from([0.3, 0.8, 0.99, 1.5, 4]),
    st.integers(-30, 10).filter(bool),
)
def test_the_laws_of_thermodynamics(point, statistics, beta, tenths):
    model = rs.Realization(point[0], gaps=point[1], statistics=statistics)
    try:
        state = rs.currents(model, beta, tenths / 10)
    except rs.ComputationError:
        reject()
    for flow in (state.particle, state.energy):
        assert close(flow[0], -flow[2]) and flow[1] == 0
    assert state.entropy_production > 0
    assert (state.efficiency is None) == (state.power <= 0)
    assert state.efficiency is None or 0 < state.efficiency <= state.carnot


def test_a_small_bias_gives_the_linear_response():
    model = rs.Realization(["(1 2 3 4)", "(1 2)(3 4)", "(1 3)"], (0.5, 2), statistics="fermi")
    linear, state = rs.evaluate(model), rs.currents(model, "1 - 1e-30")
    assert close(state.heat[0] * 1e30, linear.l11) and close(state.particle[0] * 1e30, linear.l21)


def test_equilibrium_and_an_uncoupled_probe():
    state = rs.currents(MODEL)
    assert set(state.heat) == {0} and state.probes[0][1:] == (1, 0) and state.efficiency is None
    assert rs.currents(rs.Realization((1, 6), [1]), 0.5).probes[0].beta is None


def test_rectification_needs_the_probe():
    assert close(rs.currents(rs.Realization((1, 6), [1]), 0.5).rectification("energy"), 1)
    forward = rs.currents(MODEL, 0.5)
    backward = rs.currents(MODEL, baths={3: (0.5, 0)})
    assert close(forward.rectification(), forward.heat[0] / backward.heat[2])
    assert abs(forward.rectification() - 1) > 1e-4


def test_a_failure_is_reported():
    # The probe is fed from a hot dense bath above, and a cold empty one below, a narrow band.
    model = rs.Realization((1, 2, 3, 1), gaps=(1, 0.1, 0.1))
    with pytest.raises(rs.ComputationError, match="population inversion"):
        rs.currents(model, 1, 5)


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"beta1": 0}, "positive"), ({"beta1": 1e5}, "10,000"), ({"baths": {4: (1, 0)}}, "terminal")],
)
def test_bad_baths(options, cause):
    with pytest.raises(rs.InputError, match=cause):
        rs.currents(MODEL, **options)
