"""Against Kwant and ASE. CI builds them beside the lowest versions, and names this file."""

import warnings

import numpy as np
import pytest
from ase.transport.calculators import TransportCalculator
from scipy.integrate import quad_vec

import railswitch_exact as rs

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # Kwant would like MUMPS.
    import kwant

pytestmark = pytest.mark.filterwarnings("ignore:::kwant", "ignore:The ase.transport")
CHARGE, PLANCK, BOLTZMANN = 1.602176634e-19, 6.62607015e-34, 1.380649e-23
NAMES = ("conductance", "seebeck", "heat_conductance", "ZT", "x")


def tee(flux):
    """A square with leads of widths 3, 1 and 2, whose modes open at different energies."""
    square, system = kwant.lattice.square(norbs=1), kwant.Builder()
    system[(square(a, b) for a in range(4) for b in range(3))] = 0.1
    system[square.neighbors()] = lambda a, b: -np.exp(1j * flux * (a.tag[0] - b.tag[0]) * a.tag[1])
    for way, sites in (
        ((-1, 0), [(0, 0), (0, 1), (0, 2)]),
        ((0, 1), [(1, 0)]),
        ((1, 0), [(0, 0), (0, 1)]),
    ):
        lead = kwant.Builder(kwant.TranslationalSymmetry(way))
        lead[(square(*site) for site in sites)] = 0
        lead[square.neighbors()] = -1
        system.attach_lead(lead)
    return system.finalized()


def wire():
    """A chain with spin, and a field that turns along it."""
    chain, system = kwant.lattice.chain(norbs=2), kwant.Builder()
    for k in range(3):
        system[chain(k)] = 0.3 * np.array([[np.cos(k), np.sin(k)], [np.sin(k), -np.cos(k)]])
    system[chain.neighbors()] = -np.eye(2)
    lead = kwant.Builder(kwant.TranslationalSymmetry([-1]))
    lead[chain(0)], lead[chain.neighbors()] = np.zeros((2, 2)), -np.eye(2)
    system.attach_lead(lead)
    system.attach_lead(lead.reversed())
    return system.finalized()


def by_quadrature(system, kelvin, mu, band_edges):
    size, kt, unit = len(system.leads), kelvin * BOLTZMANN / CHARGE, BOLTZMANN / CHARGE

    def integrand(u):
        s = kwant.smatrix(system, mu + kt * u)
        t = np.array([[(i != j) * s.transmission(i, j) for j in range(size)] for i in range(size)])
        return np.kron(np.diag(t.sum(axis=0)) - t, [[u * u, u], [u, 1]]) / (2 * np.cosh(u / 2)) ** 2

    marks = [u for edge in band_edges if abs(u := (edge - mu) / kt) < 40]
    full = quad_vec(integrand, -40, 40, epsrel=1e-8, points=marks)[0]
    red, probes = full[:2, :2], slice(2, 2 * size - 2)
    if size > 2:
        red = red - full[:2, probes] @ np.linalg.solve(full[probes, probes], full[probes, :2])
    (l11, l12), (l21, l22) = red
    det, quantum = l11 * l22 - l12 * l21, CHARGE**2 / PLANCK
    heat = quantum * unit**2 * kelvin * det / l22
    return [quantum * l22, -unit * l21 / l22, heat, l12 * l21 / det, l21 / l12]


@pytest.mark.parametrize(
    ("system", "mu", "band_edges"),
    [(tee(0.7), -1.95, [-3, -2, -1, -2 - 2**0.5, 2**0.5 - 2]), (wire(), -1.9, [-2])],
    ids=["three terminals with flux", "a wire with spin"],
)
def test_kwant(system, mu, band_edges):
    junction = rs.Junction(lambda energy: kwant.smatrix(system, energy))
    found = junction.response(temperature=600, mu=mu)
    assert found.spin == 1 and not found.notes
    for name, wanted in zip(NAMES, by_quadrature(system, 600, mu, band_edges), strict=True):
        value, error = getattr(found, name), getattr(found.error, name)
        assert abs(value - wanted) <= error + 1e-7 * abs(wanted) and error < 1e-4 * abs(wanted)
    assert (abs(found.x - 1) > 1e-3) == (len(system.leads) == 3)


def test_a_current_voltage_curve_against_ase():
    energies, biases, kelvin = np.linspace(-1.5, 1.5, 1501), np.array([0.05, 0.2, 0.6]), 300
    chain = np.array([[0.0, -1], [-1, 0]])
    dot = np.array([[0, -0.3, 0], [-0.3, 0.15, -0.3], [0, -0.3, 0]])
    calculator = TransportCalculator(h=dot, h1=chain, energies=energies, eta=1e-9)
    model = rs.Junction(energies, calculator.get_transmission()).at(temperature=kelvin)
    wanted = calculator.get_current(biases, T=kelvin)  # In 2e/h × eV, for two spins.
    kt = kelvin * BOLTZMANN / CHARGE
    found = [
        kt * float(rs.currents(model, 1, bias / kt / 2, mu=-bias / kt / 2).particle[0])
        for bias in biases
    ]
    np.testing.assert_allclose(found, wanted, rtol=2e-5)
