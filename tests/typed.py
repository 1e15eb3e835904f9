"""A user's script, for mypy. Strict mode fails if a line that is marked wrong passes."""

from fractions import Fraction
from typing import assert_type

import numpy as np
from numpy.typing import NDArray

import railswitch_exact as rs
from railswitch_exact.balls import Certified


def right() -> None:
    model = rs.Realization((2, "(1 2)", np.eye(3)), gaps=(Fraction(1, 3), "1e-9"), mu=0.5)
    assert_type(rs.evaluate(model, statistics="fermi").x, Certified | None)
    assert_type(rs.evaluate_many("2,3,4", np.ones((5, 2))).thermopower, NDArray[np.float64])
    assert_type(rs.asymptotics((4, 2, 1, 3)).above.bounded, bool | None)
    assert_type(rs.claims()["positivity"].verdict, str)


def wrong() -> None:
    rs.evaluate((2, 3, 4), digits="30")  # type: ignore[arg-type]
    rs.evaluate((2, 3, 4), gap=(1, 1))  # type: ignore[call-arg]
    rs.evaluate((2, 3, 4), gaps=[(1, 1)])  # type: ignore[list-item]
    rs.evaluate(2.5)  # type: ignore[arg-type]
    rs.Realization((2, 3, 4), mu=[1])  # type: ignore[arg-type]
    print(rs.evaluate((1, 6), gaps=1).ZT)  # type: ignore[attr-defined]
    print(rs.Realization((1, 6)).x)  # type: ignore[attr-defined]
    print(rs.evalute)  # type: ignore[attr-defined]
