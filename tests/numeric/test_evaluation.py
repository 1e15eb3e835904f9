import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import railswitch_exact as rs
from tests import reference
from tests.reference import P, agrees, close, mp, number, permutation_matrix, points

TABLE = """\
2,3,4 1,1 1.424289369713573 0.4573790131027327 0.5569531498384606 0.2465700798018088 \
2.641189687913359 0.3802738161115997
4,2,1,3 0.5,1,2 0.1785608578477698 0.1223737728988617 0.223798181806394 0.422305859586408 \
0.5703222540141113 0.2054555848300692
2,3,1,4 1e-12,1e-8,60 3.259173274598441e-23 1.03409677376818e-24 4.988278449391591e-21 \
9.998992449709228e-13 1.582880688040463e-10 1.908875896284231e-7
4,2,5,3,6 0.1,0.2,0.3,0.4 1.878271904115156 0.8052099474147382 0.8316625543555563 \
0.6280836268413088 1.312938825237795 0.2133996477186427"""


def evaluate(sequence, gaps, digits=15, **options):
    return rs.evaluate(rs.Realization(sequence, gaps=gaps, **options), digits)


@pytest.mark.parametrize("row", TABLE.splitlines(), ids=lambda row: row.split()[0])
def test_reference_values(row):
    sequence, gaps, *values = row.split()
    wanted = dict(zip((*reference.ENTRIES, "y", "eta_max"), values, strict=True))
    assert agrees(evaluate(sequence, gaps, 20), wanted, 1e-15)


@pytest.mark.parametrize(("statistics", "mu"), [("boltzmann", 0), ("boltzmann", 1), ("fermi", 1.5)])
def test_against_quadrature(statistics, mu):
    sequence, gaps = (5, 2, 6, 3), (0.7, 1.1, 0.4)
    moments = reference.moments_by_quadrature(gaps, statistics, mu)
    wanted = reference.reduced([P[k] for k in sequence], moments)
    assert agrees(evaluate(sequence, gaps, 20, statistics=statistics, mu=mu), wanted, 1e-19)


def test_against_particles_sent_through_the_switch():
    sequence, thresholds, count = (4, 2, 3), [0.3, 1.7], 2_000_000
    energies = np.random.default_rng(0).exponential(size=(2, count))
    destinations = np.array([np.argmax(P[k], axis=0) for k in sequence])
    blocks = np.empty((2, 2, 2, 2))
    for j, e in enumerate(energies):
        leaves = destinations[np.searchsorted(thresholds, e), j]
        for i in range(2):
            t, q, k = (np.mean(((i == j) * 1.0 - (leaves == i)) * e**n) for n in range(3))
            blocks[i, j] = [[k, q], [q, t]]
    red = blocks[0, 0] - blocks[0, 1] @ np.linalg.solve(blocks[1, 1], blocks[1, 0])
    point = rs.evaluate(rs.Realization(sequence, thresholds))
    found = [float(getattr(point, name)) for name in reference.ENTRIES]
    assert found == pytest.approx(red.ravel(), rel=0.04)
    assert point.x > 1.7  # So a transposed model would be far outside that tolerance.


@given(points())
def test_symmetries_positivity_and_the_bound(point):
    model = rs.Realization(point[0], gaps=point[1])
    found, reverse, swap = (
        rs.evaluate(m, 30) for m in (model, model.time_reversed(), model.swapped())
    )
    assert agrees(found, reference.paper_point(*point), 1e-30)
    x, y = number(found.x), number(found.y)
    assert agrees(reverse, {"x": 1 / x, "y": y}, 1e-30) and agrees(swap, {"x": x, "y": y}, 1e-30)
    assert min(found.l11, found.l12, found.l21, found.l22) > 0 and y * (x - 1) ** 2 < x


def test_derived_quantities_are_the_optima_of_their_definitions():
    point = evaluate((4, 2, 3), (0.3, 1.4))
    l11, l12, l21, l22 = (float(getattr(point, name)) for name in reference.ENTRIES)
    v = np.linspace(0, 30, 1_000_001)[1:]
    particles, heat = l21 - l22 * v, l11 - l12 * v
    power, peak = v * particles, np.argmax(v * particles)
    wanted = {
        "eta_max": (power / heat)[power > 0].max(),
        "max_power": power[peak],
        "eta_max_power": power[peak] / heat[peak],
        "cop": (heat / power)[heat < 0].max(),
        "thermopower": v[np.argmin(abs(particles))],
        "heat_conductance": heat[np.argmin(abs(particles))],
        "peltier": l12 / l22,
        "conductance": l22,
    }
    assert agrees(point, wanted, 1e-4)


@pytest.mark.parametrize(
    ("sequence", "gaps", "digits", "working"),
    [
        ((2, 3, 1, 4), ("1e-1000", "1e-1000", "1e4"), 30, 30_000),
        ((4, 2, 1, 3), ("1e4", "1e-1000", "1e-1000"), 30, 15_000),
        ((1, 6, 1), ("1e4", "1e-1000"), 30, 4000),
        ((4, 2, 3), ("0.1", "3"), 10_000, 10_050),
        ((2, 3, 4, 1, 5) * 40 + (6,), ("0.01", "1e-30", "2", "0.5") * 50, 50, 300),
    ],
    ids=range(5),
)
def test_extremes(sequence, gaps, digits, working):
    point = evaluate(sequence, gaps, digits)
    with mp.workdps(working):
        wanted = reference.paper_point(sequence, gaps)
        assert agrees(point, wanted, mp.mpf(10) ** -digits)
    assert len(str(point.y).partition("e")[0].replace(".", "").lstrip("0")) == digits


@pytest.mark.parametrize("dps", [3, 200])
def test_the_callers_precision_is_neither_used_nor_changed(dps, monkeypatch):
    monkeypatch.setattr(flint.ctx, "prec", 10)
    with mpmath.workdps(dps):
        x = evaluate((2, 3, 4), (1, 1), 40).x
        text = str(x)
        assert (mpmath.mp.dps, flint.ctx.prec) == (dps, 10)
    assert isinstance(x, mpmath.mpf) and str(pickle.loads(pickle.dumps(x))) == text
    assert text == mp.nstr(reference.paper_point((2, 3, 4), (1, 1))["x"], 40, strip_zeros=False)


def test_threads_do_not_disturb_each_other():
    wanted = reference.paper_point((2, 3, 4), (1, 1))["x"]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda d: evaluate((2, 3, 4), (1, 1), d).x, [3, 100] * 50))
    assert all(close(x, wanted, 1e-100) for x in found[1::2])


def test_zero_gaps_and_repeated_neighbours():
    wanted = reference.paper_point((2, 3, 4), (1, 1))
    assert agrees(evaluate((5, 2, 2, 6, 3, 4), (0, 0.25, 0.75, 0, 1)), wanted)


@pytest.mark.parametrize(("sequence", "gaps"), [((1, 2), [1]), ((3,), []), ((3, 4, 1), [1, 0])])
def test_no_conduction(sequence, gaps):
    point = evaluate(sequence, gaps)
    assert point.l11 == point.l12 == 0 and point.x is point.y is point.eta_max is None
    assert "L_red = 0" in point.notes[-1]


def test_an_exact_zero_ends_the_rise_in_precision():
    point = evaluate((1, 6, 1), (1, 2), statistics="fermi", mu=2)
    assert point.l12 == point.y == point.eta_max == 0 and point.x is None
    assert "exactly zero" in point.notes[-1]


def test_textbook_values():
    assert close(evaluate((1, 6), [2.5]).y, 3.5**2)
    step = evaluate((1, 6), [7], statistics="fermi", mu=7)
    assert agrees(step, {"l22": 0.5, "l12": mp.log(2), "l11": mp.pi**2 / 6})
    metal = evaluate((6,), [], 40, statistics="fermi", mu=300)
    assert close(number(metal.heat_conductance) / number(metal.conductance), mp.pi**2 / 3, 1e-40)
    assert close(metal.l12, 301 * mp.exp(-300), 1e-40)
    fermi, boltzmann = (
        evaluate((4, 2, 3), (1, 1), 40, statistics=name, mu=-300) for name in ("fermi", "boltzmann")
    )
    assert agrees(fermi, boltzmann.as_dict(), 1e-39)


def test_fermi_statistics():
    point = evaluate((2, 3, 4), (1, 1), statistics="fermi", mu=0.5)
    assert agrees(point, {"x": "1.158510590965715", "y": "2.180467024420143"})
    assert evaluate((6, 1), [1], statistics="fermi", mu=2).l12 < 0


@given(
    st.integers(2, 6), st.randoms(use_true_random=False), st.sampled_from(["boltzmann", "fermi"])
)
def test_any_terminals_roles_and_mixtures(size, random, statistics):
    def mixture():
        ring = permutation_matrix(np.roll(range(size), 1))
        other = permutation_matrix(random.sample(range(size), size))
        return (np.array(ring) * Fraction(1, 5) + np.array(other) * Fraction(4, 5)).tolist()

    matrices = [mixture() for _ in range(3)]
    source, sink, *probes = random.sample(range(size), size)
    model = rs.Realization(
        matrices, (1, 2), source=source + 1, reference=sink + 1, statistics=statistics, mu=0.5
    )
    wanted = reference.reduced(matrices, MOMENTS[statistics], source, probes)
    assert agrees(rs.evaluate(model), wanted) and agrees(rs.evaluate(model.swapped()), wanted)
    assert close(rs.evaluate(model.time_reversed()).l12, wanted["l21"])
    l11, l12, l21, l22 = (wanted[name] for name in reference.ENTRIES)
    assert 4 * mp.cos(mp.pi / size) ** 2 * (l11 * l22 - l12 * l21) >= (l21 - l12) ** 2 - 1e-40
    fewer = model.replace(probes=[k + 1 for k in probes[1:]])
    wanted = reference.reduced(matrices, MOMENTS[statistics], source, probes[1:])
    assert agrees(rs.evaluate(fewer), wanted)


MOMENTS = {
    name: reference.moments_by_quadrature((1, 1), name, 0.5) for name in ("boltzmann", "fermi")
}


def test_probes_that_are_uncoupled_or_coupled_only_to_each_other():
    point = evaluate(["(4 6)(2 3)", "(1 4)", "(1 6 4)(2 3)"], (1, 1))
    assert agrees(point, reference.paper_point((2, 3, 4), (1, 1)))
    assert point.D == 0 and "2, 3, 5" in point.notes[0]


def test_thirty_terminals():
    rng = np.random.default_rng(0)
    matrices = [permutation_matrix(rng.permutation(30)) for _ in range(4)]
    wanted = reference.reduced(matrices, reference.boltzmann_moments((1, 1, 1)))
    assert agrees(evaluate(matrices, (1, 1, 1), 30), wanted, 1e-30)


def test_bad_requests():
    with pytest.raises(rs.InputError, match="needs numbers for E_1, E_2"):
        rs.evaluate(rs.Realization((2, 3, 4)))
    for digits in (0, 10_001, 2.5):
        with pytest.raises(rs.InputError, match="digits"):
            evaluate((6,), [], digits)
