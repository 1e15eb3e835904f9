"""The suprema of x, and the junctions that approach the bound on y."""

import json
import math
from decimal import Decimal

import pytest

import railswitch_exact as rs
from tests import reference


@pytest.mark.parametrize("sequence", [(4, 2, 3), (2, 4, 5), (3, 5, 2), (2, 1, 3, 4)], ids=str)
def test_an_enclosure_holds_the_largest_x(sequence):
    result = rs.asymptotics(sequence)
    width = Decimal("1e-6" if len(sequence) == 3 else "1e-3")
    for side, power in ((result.above, 1), (result.below, -1)):
        enclosed = side.supremum
        assert 0 <= enclosed.upper - enclosed.lower < width
        x = reference.paper_point(sequence, side.extreme.gaps)["x"] ** power
        assert float(enclosed.lower) - 1e-6 < x <= float(enclosed.upper)


def test_suprema_as_json(railswitch):
    found = json.loads(railswitch("asymptotics 4,2,3 --json")[1])
    lower, upper = (float(found["above"]["supremum"][end]) for end in ("lower", "upper"))
    assert lower <= 1.77198832707833 <= upper
    assert json.loads(railswitch("asymptotics 2,3,1,4 --json")[1])["above"]["supremum"] is None


@pytest.mark.parametrize(
    ("x", "terminals"), [(10, 3), (1.01, 4), (10, 5), (0.25, 5), (1e4, 7), (3, 12)]
)
def test_near_bound(x, terminals):
    model = rs.Realization.near_bound(x, terminals)
    found = rs.evaluate(model)
    assert (model.terminals, model.switches) == (terminals, 3 * terminals - 4)
    assert float(found.x) == pytest.approx(x, rel=1e-7)
    bound = math.cos(math.pi / terminals) ** 2 * 4 * x / (x - 1) ** 2
    assert float(found.y) == pytest.approx(bound, rel=1e-7)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [((1,), "other than 1"), ((2, 2), "terminals"), ((2, 3, 0), "width"), ((2, 9, 0.4), "overlap")],
)
def test_near_bound_refuses(arguments, cause):
    with pytest.raises(rs.InputError, match=cause):
        rs.Realization.near_bound(*arguments)
