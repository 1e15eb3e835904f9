import mpmath
import pytest

import railswitch_exact as rs
from tests import reference
from tests.reference import close, number


@pytest.mark.parametrize(
    ("sequence", "wanted", "exponents"),
    [
        ((2, 3, 1, 4), ("21.01336750912407334873", "15997666.63693333573709"), (1 / 2, 1 / 3)),
        ((4, 2, 1, 3), ("807.0372368541922814499", "1269454626859.137636034"), (3 / 4, 1 / 2)),
    ],
)
def test_reference_values_and_exponents(sequence, wanted, exponents):
    with mpmath.workdps(5):
        found = rs.ridge(sequence, (20, 100), digits=25)
        assert mpmath.mp.dps == 5
    assert all(close(point.x, x, 1e-21) for point, x in zip(found, wanted, strict=True))
    alpha, beta = exponents
    for estimate, rate in ((found.alpha, alpha), (found.beta, beta), (found.growth, alpha - beta)):
        assert abs(estimate.value - rate) <= estimate.error < 1e-6


def test_a_point_is_a_maximum_with_the_right_slopes():
    sequence = (4, 2, 1, 5)
    before, point, after = rs.ridge(sequence, (19.999, 20, 20.001), extrapolate=False)
    assert close(point.x, "20.6856124113", 1e-11)
    a, b, d = map(number, point.gaps)
    top = reference.paper_point(sequence, (a, b, d))
    assert close(point.x, top["x"]) and close(point.y, top["y"])
    for u, v in ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1)):
        moved = a * (1 + u * 1e-12), b * (1 + v * 1e-12), d
        assert reference.paper_point(sequence, moved)["x"] < top["x"]
    assert close(point.x_slope, mpmath.log(after.x / before.x) / 0.002, 1e-7)
    assert close(point.gap_slopes[0], mpmath.log(after.gaps[0] / before.gaps[0]) / 0.002, 1e-7)


def test_the_time_reversed_sequence_has_a_ridge_of_minima():
    point = rs.ridge((2, 3, 1, 5), 20, minimize=True, extrapolate=False)[0]
    assert close(1 / point.x, "21.01336750912407")


@pytest.mark.parametrize(
    ("sequence", "cause"),
    [
        ((2, 3, 1, 5), "minimise it instead"),
        ((2, 3, 1, 6), "does not depend"),
        ((1, 2, 1, 2), "does not depend"),
        ((4, 2, 3), "its gaps are"),
        ((1, 4, 2, 3), "no ridge"),
    ],
)
def test_no_ridge(sequence, cause):
    with pytest.raises(rs.NoRidgeError, match=cause):
        rs.ridge(sequence, 20)


def test_bad_requests():
    with pytest.raises(rs.InputError, match="only for the paper's model"):
        rs.ridge(rs.Realization((2, 3, 1, 4), statistics="fermi"), 20)
    with pytest.raises(rs.InputError, match="d must be"):
        rs.ridge((2, 3, 1, 4), -1)
