from itertools import pairwise, product

import pytest

import railswitch_exact as rs
from tests import reference


def test_counts():
    found = [rs.census(n) for n in range(6)]
    assert [c.sequences for c in found] == [6 * 5**n for n in range(6)]
    assert [c.symmetric for c in found] == [6, 30, 126, 462, 1566, 5070]


def test_counts_against_the_definitions():
    listed = [s for s in product(range(1, 7), repeat=3) if all(a != b for a, b in pairwise(s))]
    xs = [reference.paper_point(s, (1, 2))["x"] for s in listed if reference.conducts(s)]
    found = rs.census(2)
    assert found.degenerate == len(listed) - len(xs)
    assert found.asymmetric == sum(abs(x - 1) > 1e-50 for x in xs)
    maps = ["123456", "123546", "132546", "132456"]
    classes = {min("".join(m[k - 1] for k in s) for m in maps) for s in listed}
    assert found.classes["sequences"] == len(classes)


def test_up_to_three_switches_only_v_is_unbounded():
    two, three = (rs.census(n, bounds=True) for n in (2, 3))
    assert two.unbounded == two.undecided == three.undecided == ()
    assert list(three.unbounded) == reference.V and (2, 3, 1, 5) in three.vanishing


def test_four_switches_are_all_decided():
    found = rs.census(4, bounds=True)
    assert len(found.unbounded) == 130 and found.undecided == ()
    # An extra window of no width changes nothing, so these have to be among them.
    padded = {(*s[:k], p, *s[k:]) for s in reference.V for k in range(4) for p in range(1, 7)}
    assert {s for s in padded if all(a != b for a, b in pairwise(s))} <= set(found.unbounded)


def test_limits():
    with pytest.raises(rs.InputError, match="from 0 to 7"):
        rs.census(50)
