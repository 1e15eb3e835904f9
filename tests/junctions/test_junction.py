import math

import numpy as np
import pytest
from scipy.integrate import quad_vec

import railswitch_exact as rs

KT = 300 * 1.380649e-23 / 1.602176634e-19
QUANTUM, UNIT = 2 * 1.602176634e-19**2 / 6.62607015e-34, 1.380649e-23 / 1.602176634e-19
NAMES = ("conductance", "seebeck", "heat_conductance", "ZT")


def lorentzian(centre, width, height=1):
    return lambda e: height / (1 + ((e - centre) / width) ** 2)


def from_moments(m0, m1, m2):
    heat = m2 - m1 * m1 / m0
    return np.array(
        [QUANTUM * m0, -UNIT * m1 / m0, QUANTUM * UNIT**2 * 300 * heat, m1 * m1 / m0 / heat]
    )


def weights(u):
    return np.array([u**k / (4 * np.cosh(u / 2) ** 2) for k in range(3)])


def exact(function, mu=0, points=()):
    marks = [(p - mu) / KT for p in points if abs(p - mu) < 50 * KT]
    total = quad_vec(
        lambda u: function(mu + KT * u) * weights(u), -60, 60, epsrel=1e-13, points=marks
    )
    return from_moments(*total[0])


def trapezoid(grid, values):
    terms = values * weights(grid / KT)
    return from_moments(*((terms[:, 1:] + terms[:, :-1]) / 2 @ np.diff(grid / KT)))


def four(result):
    return np.array([getattr(result, name) for name in NAMES])


def test_a_lorentzian_in_si_units():
    shape, grid = lorentzian(0.1, 0.05), np.linspace(-1, 1, 801)
    wanted = [2.085821779e-5, -1.035145914e-4, 1.413574467e-10, 0.4743325245]
    for junction in (rs.Junction(shape), rs.Junction(grid, shape(grid))):
        found = junction.response(temperature=300, mu=0)
        np.testing.assert_allclose(four(found), wanted, rtol=1e-9)
        assert (four(found.error) < 1e-8 * np.abs(wanted)).all() and not found.notes
        assert pytest.approx(0.2778055348) == junction.response(300, 0, lattice=1e-10).ZT
    flat = rs.Junction(grid, 0 * grid + 1, spin=1).response([4, 300])
    assert flat.lorenz == pytest.approx(math.pi**2 / 3 * UNIT**2)
    assert flat.conductance == pytest.approx(QUANTUM / 2)


def scenario(seed):
    chance = np.random.default_rng(seed)
    centre, other = chance.uniform(-4, 4, 2) * KT
    width, floor = KT * 10 ** chance.uniform(-2.3, 0.5), chance.choice([0, 0.01, 0.3])
    shapes = [
        lambda e: floor + lorentzian(centre, width)(e),
        lambda e: floor + 1.0 * (e > centre),
        lambda e: floor + 1.0 * (e > centre) + 0.7 * (e < other),
        lambda e: floor + (1 + np.tanh((e - centre) / width)) / 2,
        lambda e: floor + (e - centre + 2 * width) ** 2 / ((e - centre) ** 2 + width**2) / 5,
        lambda e: floor + np.sqrt(np.maximum(e - centre, 0) / KT),
    ]
    reach, step = chance.choice([6, 15, 30, 45]), 10 ** chance.uniform(-1.7, 0.5)
    grid = np.arange(-reach, reach, step) + chance.uniform(0, step)
    if seed % 5 == 0:
        grid += chance.uniform(-0.4, 0.4, len(grid)) * step
    elif seed % 5 == 1:
        grid = reach * np.sinh(2 * grid / reach) / np.sinh(2)
    return shapes[seed % 6], KT * grid, (centre, other)


def outcomes(seeds):
    """For each case: whether the estimate covers the error, and whether there is a warning."""
    for seed in seeds:
        shape, grid, points = scenario(seed)
        found = rs.Junction(grid, shape(grid)).response(300)
        wanted = exact(shape, 0, points)
        yield (
            (np.abs(four(found) - wanted) <= four(found.error) + 1e-12 * np.abs(wanted)).all(),
            bool(found.notes),
        )


def test_the_estimate_covers_the_error_or_there_is_a_warning():
    covered, warned = np.transpose(list(outcomes(range(120))))
    assert (
        (covered | warned).mean() >= 0.97 and covered.mean() > 0.85 and covered[~warned].sum() > 15
    )


@pytest.mark.parametrize("seed", range(12))
def test_no_worse_than_the_simple_rules(seed):
    chance = np.random.default_rng(seed)
    shape = lorentzian(chance.uniform(-3, 3) * KT, chance.uniform(2, 6) * KT)
    wanted = exact(shape)
    fine = np.arange(-40, 40, chance.uniform(0.05, 1))
    fine = (
        KT
        * [fine, 40 * np.sinh(fine / 40) / 1.6, fine + chance.uniform(0, 0.02, len(fine))][seed % 3]
    )
    ours, theirs = four(rs.Junction(fine, shape(fine)).response(300)), trapezoid(fine, shape(fine))
    assert np.abs(ours / wanted - 1).max() <= max(10 * np.abs(theirs / wanted - 1).max(), 1e-10)
    coarse = KT * np.arange(-70, 70, chance.uniform(1.1, 9))
    found = rs.Junction(coarse, shape(coarse)).response(300)
    lines = exact(lambda e: np.interp(e, coarse, shape(coarse)), 0, coarse)
    np.testing.assert_allclose(four(found), lines, rtol=1e-10)
    assert "does not resolve" in found.notes[0]


def test_warnings():
    grid = np.linspace(-30, 30, 601) * KT
    smooth = rs.Junction(grid, lorentzian(0, 0.1)(grid))
    assert "data end" in smooth.response(300, mu=74 * KT).notes[0]
    assert "(1 of 2 points)" in smooth.response(300, mu=[0, 26 * KT]).notes[0]
    missed = rs.Junction(grid, 0.3 + lorentzian(2.05 * KT, 1e-3 * KT)(grid))
    assert "does not resolve" in missed.response(300).notes[0]
    nothing = rs.Junction(grid, 0 * grid).response(300)
    assert nothing.conductance == 0 and np.isnan(nothing.seebeck) and "Nothing" in nothing.notes[0]


def test_no_more_digits_are_printed_than_the_error_supports():
    grid = np.linspace(-1, 1, 400)
    text = repr(rs.Junction(grid, 0.2 + (grid > 0.03)).response(300))
    value, _, error = text.split("ZT")[1].split()[1:4]
    assert len(value) == len(error) <= 6 and "spin degeneracy 2" in text


@pytest.mark.parametrize(
    ("shape", "points"),
    [
        (lorentzian(0.04, 1e-5), [0.04]),
        (lambda e: 1.0 * (e > 0.01) + 1.0 * (e > 0.1), [0.01, 0.1]),
        (lambda e: math.sqrt(max(e - 0.9, 0)), [0.9]),
    ],
)
def test_a_function_is_sampled_once_for_a_sweep(shape, points):
    calls = []
    junction, mus = rs.Junction(lambda e: calls.append(e) or shape(e)), np.linspace(0, 0.2, 500)
    found = junction.response(np.array([[100], [300]]), mus)
    count = len(calls)
    for place in (0, 499):
        ours, wanted = four(found)[:, 1, place], exact(shape, mus[place], points)
        np.testing.assert_allclose(ours, wanted, rtol=1e-7)
    junction.response(300, 0.1)
    assert len(set(calls)) == len(calls) == count < 6000 and not found.notes


def test_a_noisy_function_ends_with_its_error(monkeypatch):
    monkeypatch.setattr("railswitch_exact.limits.FUNCTION_CALLS", 2000)
    chance = np.random.default_rng(0)
    found = rs.Junction(lambda e: 1 + 1e-4 * chance.normal()).response(300)
    assert abs(found.conductance - QUANTUM) < found.error.conductance < 1e-3 * QUANTUM


def ring(energy):
    hopping = 0.02 * np.roll(np.eye(3), 1, axis=1) * np.exp(0.4j)
    hamiltonian = np.diag([0.02, 0.05, 0.08]) + hopping + hopping.conj().T
    return np.eye(3) - 0.03j * np.linalg.inv((energy + 0.015j) * np.eye(3) - hamiltonian)


@pytest.mark.parametrize("kind", ["thermal", "voltage", "dephasing"])
def test_three_terminals_agree_with_their_realization(kind):
    grid = np.linspace(-1.2, 1.2, 2401)
    found = rs.Junction(ring, probe_kind=kind).response(300, 0.01)
    junction = rs.Junction(grid, list(map(ring, grid)), probe_kind=kind)
    assert junction.spin == found.spin == 1
    np.testing.assert_allclose(four(junction.response(300, 0.01)), four(found), rtol=1e-9)
    point = rs.evaluate(junction.at(temperature=300, mu=0.01))
    wanted = [QUANTUM / 2 * point.conductance, -UNIT * point.thermopower, point.y, point.x]
    assert [found.conductance, found.seebeck, found.ZT, found.x] == pytest.approx(wanted, rel=1e-3)


def test_the_realization_gives_the_landauer_current():
    shape = lorentzian(0.1, 0.05)
    state = rs.currents(rs.Junction(shape).at(300), beta1=0.9, mu1=8, digits=6)
    wanted = quad_vec(
        lambda u: shape(KT * u) * (np.tanh(u / 2) - np.tanh(0.45 * (u - 8))) / 2, -60, 70
    )
    assert state.particle[0] == pytest.approx(wanted[0], rel=1e-4)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: rs.Junction([0, 1], [1]), "not as many"),
        (lambda: rs.Junction("file.dat"), "use read"),
        (lambda: rs.Junction([0, 1], [1, -1]), "sample 2: the transmission is negative"),
        (lambda: rs.Junction([0, 1], [1, np.nan]), "sample 2: .* finite"),
        (lambda: rs.Junction([0, 0, 1], [0, 1, 1]), "sample 2 has the energy of sample 1"),
        (lambda: rs.Junction([0, 1], np.ones((2, 2, 2)) * 1j), "not unitary"),
        (lambda: rs.Junction([0, 1], [[[0, 1], [0.5, 0]]] * 2), "as much as it sends"),
        (lambda: rs.Junction(lambda e: None).response(300), "at E = "),
        (lambda: rs.Junction([0, 1], [1, 1]).response(0), "temperature must be"),
        (lambda: rs.Junction([0, 1], [1, 1]).response([1, 2], [1, 2, 3]), "do not broadcast"),
    ],
)
def test_bad_input(make, cause):
    with pytest.raises(rs.InputError, match=cause):
        make()
