import numpy as np
import pytest

import railswitch_exact as rs
from railswitch_exact.algebra.quantities import MAIN
from tests import reference


def assert_certified(model, gaps):
    sweep = rs.evaluate_many(model, gaps)
    model = model if isinstance(model, rs.Realization) else rs.Realization(model)
    for k, row in enumerate(gaps):
        point = rs.evaluate(model.replace(gaps=row), 17)
        for name in MAIN:
            value = getattr(point, name)
            wanted = np.nan if value is None else float(value)
            found = getattr(sweep, name)[k]
            assert found == pytest.approx(wanted, rel=1e-12, abs=1e-307, nan_ok=True), (name, row)
    return sweep


@pytest.mark.parametrize("seed", range(8))
def test_random_sequences_over_the_whole_range_of_gaps(seed):
    rng = np.random.default_rng(seed)
    for switches in range(8):
        gaps = np.exp(rng.uniform(np.log(1e-12), np.log(200), (25, switches)))
        gaps[:8] = rng.choice([1e-12, 0.5, 200], (8, switches))
        gaps[8:11] *= rng.integers(0, 2, (3, switches))
        assert_certified(rng.integers(1, 7, switches + 1), gaps)


@pytest.mark.parametrize("sequence", [(1, 2, 1), (3, 1, 3), (1, 1, 1), (6, 1, 6), (1, 6, 1)])
def test_degenerate_sequences(sequence):
    assert_certified(sequence, np.array([[1, 2], [1e-12, 1e-12], [200, 1e-12], [0, 0]]))


def test_where_the_direct_formula_fails():
    sweep = rs.evaluate_many((2, 3, 1, 4), [1e-12, 1e-8, 60])
    assert reference.close(
        float(sweep.x), reference.paper_point((2, 3, 1, 4), (1e-12, 1e-8, 60))["x"], 1e-12
    )
    assert sweep.fallbacks == 0


def test_x_survives_when_the_entries_underflow():
    sweep = assert_certified((1, 1, 1, 1, 2, 3, 4), np.array([[200, 200, 200, 200, 1, 1.0]]))
    assert sweep.l12 == 0 and sweep.x > 1 and sweep.fallbacks == 0


def test_a_cancelling_determinant_is_caught():
    gaps = np.array([[1e-12, 1, 1e-9, 1e-6, 1e-9], [1e-12, 100, 1e-10, 1e-9, 1e-10]])
    assert assert_certified((4, 1, 2, 1, 3, 1), gaps).y.max() > 100
    assert assert_certified((1, 6, 1), np.array([[200, 1e-12]])).y > 1e29


def test_long_sequences_and_other_models():
    rng = np.random.default_rng(0)
    assert_certified(rng.integers(1, 7, 201), 10 ** rng.uniform(-12, 1, (3, 200)))
    fermi = rs.Realization((2, 3, 4), statistics="fermi", mu=1)
    assert assert_certified(fermi, np.array([[1, 2.0]])).fallbacks == 0


def test_shapes_and_chunks():
    gaps = np.random.default_rng(0).uniform(0.1, 3, (3, 100_000, 3))
    x = rs.evaluate_many("2314", gaps).x
    assert x.shape == (3, 100_000)
    assert x[:, ::9973] == pytest.approx(rs.evaluate_many("2314", gaps[:, ::9973]).x, rel=1e-14)
    assert rs.evaluate_many("2314", np.empty((0, 3))).y.shape == (0,)


@pytest.mark.parametrize(
    ("gaps", "cause"),
    [
        ([1, 2, 3], "shape"),
        ([[1, 2], [3, -1]], r"gaps\[1, 1\] is -1"),
        ([1, np.nan], "nan"),
        ([1, 1j], "real"),
        ([[1, 2], [3]], "rectangular"),
    ],
)
def test_bad_arrays(gaps, cause):
    with pytest.raises(rs.InputError, match=cause):
        rs.evaluate_many((2, 3, 4), gaps)


@pytest.mark.parametrize("indices", [(1, 2, 3, 4, 5, 6), (1, 6), (1, 2), (2, 3), (1, 4)])
def test_long_sequences(indices):
    chance = np.random.default_rng(0)
    sequence = [1, 1, *chance.choice(indices, 700).tolist()]
    gaps = 10 ** chance.uniform([[-12], [-3], [-12], [-1]], [[-9], [-2], [1], [0]], (4, 701))
    gaps[0, 0] = 150
    found = rs.evaluate_many(sequence, gaps)
    assert found.fallbacks == 0
    for place, row in enumerate(gaps):
        for name, value in rs.evaluate(rs.Realization(sequence, gaps=row)).as_dict().items():
            if name in vars(found):
                wanted = np.nan if value is None else float(value)
                np.testing.assert_allclose(getattr(found, name)[place], wanted, rtol=1e-12)


def test_a_mask_is_kept():
    gaps = np.ma.masked_less([[1, 1], [-5, 1], [2, 1]], 0)
    for given in (gaps, list(gaps)):
        found = rs.evaluate_many((2, 3, 4), given)
        assert found.x.mask.tolist() == [False, True, False] and np.isnan(found.y.data[1])
        assert found.x[2] == rs.evaluate_many((2, 3, 4), [2, 1]).x
    assert rs.evaluate_many((2, 3, 4), gaps[1]).x.mask
