from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

import railswitch_exact as rs

a, b, mu, E = sp.symbols("a b mu E")
WHOLE = {"statistics": "fermi", "lowest": "-inf"}
FOUR = ["(1 2 3 4)", "(1 2)(3 4)", "(1 3)"]
T = rs.Realization.from_transmissions
MIXING = [[sp.cos(b), sp.I * sp.sin(b), 0], [sp.I * sp.sin(b), sp.cos(b), 0], [0, 0, 1]]
MODELS = [
    rs.Realization((2, 3, 1, 4), gaps=(a, b, a * b), statistics="fermi", mu=mu),
    rs.Realization((1, 6, 1), gaps=(a, b), statistics="fermi", mu=mu),
    rs.Realization((4, 2, 3), (a, a + b), mu=mu, **WHOLE),
    rs.Realization(FOUR, gaps=(a, b), mu=mu),
    rs.Realization(FOUR, gaps=(a, b), mu=mu, probe_kind="voltage", lowest=-1),
    rs.Realization(FOUR, gaps=(a, b), mu=mu, probe_kind="dephasing", statistics="fermi"),
    rs.Realization([MIXING, 4, 2], gaps=(a, 1), mu=mu),
    rs.Realization((1, 2, 1), gaps=(a, b), mu=mu),
    rs.Realization((3, 1), gaps=[a + b], mu=mu, probe_kind="voltage"),
    T([a, b * E**2, 2], (0, 2), mu=mu, **WHOLE),
    T([0, a / ((E - 2) ** 2 + sp.S(1) / 100) + 0 * b], [-1], mu=mu, **WHOLE),
    T([b * sp.sqrt(E), a], [100], mu=mu),
]


@pytest.mark.parametrize("model", MODELS, ids=range(len(MODELS)))
def test_any_model_to_twelve_digits(model):
    chance, count = (
        np.random.default_rng(0),
        4 if model.windows[-2].varies or model.windows[-1].varies else 40,
    )
    values = {name: 10 ** chance.uniform(-4, 1.3, count) for name in "ab"}
    values = {name: v for name, v in values.items() if name in model.symbols}
    values["mu"] = chance.uniform(-8, 8, count)
    found = rs.evaluate_many(model, **values)
    assert found.fallbacks <= count // 4
    for place in range(count):
        point = rs.evaluate(
            model.subs({name: Fraction(v[place]) for name, v in values.items()}), 17
        )
        for name, value in point.as_dict().items():
            wanted = np.nan if value is None else float(value)
            np.testing.assert_allclose(found[name][place], wanted, rtol=1e-12, err_msg=name)


def test_where_the_bound_fails_evaluate_takes_over():
    found = rs.evaluate_many(T([1, 2], [0], **WHOLE), mu=[0, 60])
    assert found.fallbacks == 0 and found.thermopower[1] == pytest.approx(
        61 * np.exp(-60) / 2, abs=0
    )
    found = rs.evaluate_many(T([0, 1, 0], (-1, 1), **WHOLE), mu=[0, 1e-13, 1])
    assert found.fallbacks == 2 and found.l12[0] == 0 and np.isnan(found.x[0])


def test_names_broadcast_and_feed_a_table():
    found = rs.evaluate_many((2, 3, 4), DeltaE_0=np.array([[1], [2]]), DeltaE_1=[1, 2, 3])
    assert found.x.shape == (2, 3) and found.x[0, 0] == rs.evaluate_many((2, 3, 4), [1, 1]).x
    assert {column.shape for column in found.as_dict().values()} == {(6,)}
    assert found.as_dict()["DeltaE_1"].tolist() == [1, 2, 3] * 2
    assert "lowest" in rs.evaluate_many((4, 2), [1], statistics="fermi", mu=[0, 1]).notes[0]


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"a": 1}, "needs values for b"),
        ({"a": 1, "b": 1, "c": 1}, "unknown symbol 'c'"),
        ({"a": [1, -1], "b": 0.5}, "at a = -1, b = 0.5: .*negative"),
        ({"a": 1, "b": [0.5, 2]}, "b = 2: .*more than 1"),
        ({"a": [1, 2], "b": [1, 1, 1]}, "do not broadcast"),
        ({"a": np.nan, "b": 1}, "not finite"),
    ],
)
def test_bad_points(values, cause):
    with pytest.raises(rs.InputError, match=cause):
        rs.evaluate_many(rs.Realization([[[1 - b, b], [b, 1 - b]], "()"], gaps=[a]), **values)
