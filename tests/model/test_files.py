import pytest
import sympy as sp
from scipy.stats import unitary_group

import railswitch_exact as rs

t, gap = sp.Symbol("t"), sp.Symbol("Δ", positive=True)
MODELS = [
    rs.Realization((2, 3, 1, 4)),
    rs.Realization((6,)),
    rs.Realization((2, 3, 1, 4)).in_gaps(),
    rs.Realization((2, 3, 4, 5, 6), gaps=("1e-1000", "1/3", "exp(-200)", "e + pi")),
    rs.Realization((2, 3, 4), gaps=(gap, 2 * gap), statistics="fermi", mu=sp.Symbol("mu")),
    rs.Realization(["(1 2)", "()"], [1], terminals=5, source=2, reference=1, probes=[4]),
    rs.Realization(["(1 2)"], terminals=2),
    rs.Realization([[[1 - t, t], [t, 1 - t]], [[sp.cos(t), sp.sin(t)], [-sp.sin(t), sp.cos(t)]]]),
    rs.Realization([unitary_group.rvs(3, random_state=1), 4], [0.1], mu=-2.5),
]


@pytest.mark.parametrize("model", MODELS, ids=range(len(MODELS)))
def test_a_saved_model_reads_back_equal(tmp_path, model):
    rs.save_model(model, tmp_path / "model.toml")
    assert rs.load_model(tmp_path / "model.toml") == model
    with pytest.raises(rs.InputError, match="exists"):
        rs.save_model(model, tmp_path / "model.toml")


@pytest.mark.parametrize(
    ("key", "rows", "more"),
    [
        ("windows", "0.25 0.75 0; 0.5 0.125 0.375; 0.25 0.125 0.625", ""),
        ("windows", "0 0 1; 1. 0 0; 0 1.000 0", ""),
        ("windows", "0.333333 0.666667; 0.666666 0.333333", ""),
        ("windows", "0.5 0.25; 0.25 0.5", ""),
        ("windows", "0.5 0.5; 0.25 0.75", ""),
        ("windows", "0 1; 1 0", "channels = [1, 1]"),
        ("windows", "0.5 0.5; 0.5 0.5", "channels = [1, 1]"),
        ("windows", "1", ""),
        ("transmissions", "7 2.5 0; 1 0 1.5; 1.5 0 0.1", ""),
        ("transmissions", "0 2.5; 2.4 0", ""),
    ],
)
def test_decimals_in_a_matrix_mean_what_fractions_do(tmp_path, key, rows, more):
    def outcome(spell):
        matrix = [[str(spell(entry)) for entry in row.split()] for row in rows.split(";")]
        (tmp_path / "m").write_text(f"format = 2\n{key} = [{matrix}]\n{more}")
        try:
            model = rs.load_model(tmp_path / "m")
        except rs.InputError as error:
            return str(error)
        return model, model.sequence, model.windows[0].counts

    assert outcome(str) == outcome(lambda text: f"({sp.Rational(text)})")


def test_a_model_that_would_change_is_not_saved(tmp_path):
    with pytest.raises(rs.InputError, match="cannot save"):
        rs.save_model(rs.Realization((1, 6), [sp.Symbol("pi")]), tmp_path / "model.toml")
    assert not list(tmp_path.iterdir())


def test_decimals_in_a_file_keep_every_digit(tmp_path):
    (tmp_path / "m").write_text("windows = [1, 6]\ngaps = [0.100000000000000000000001]")
    assert rs.load_model(tmp_path / "m").gaps == (sp.Rational(10**23 + 1, 10**24),)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("window = [1]", "did you mean 'windows'"),
        ("terminals = 3", "'windows' is missing"),
        ("format = 3\nwindows = [1]", "newer"),
        ("windows = [1, 6]\ngaps = [nan]", "gaps: .*finite"),
        ("windows = [1, 6]\ngaps = [true]", "not a number"),
        ("windows = [1, 6]\ngaps = 2012-11-01", "not a number"),
        ("windows = [[[1, 0], [1, 0]]]", "window 1: column 1"),
        ("windows = [[1, 0]]", "square"),
        ("windows = {a = 1}", "list"),
        ("windows = [1]\nterminals = 2.5", "whole number"),
        ("windows = [1]\nprobes = 7", "a probe"),
        ("windows = [1]\nmu = [1]", "not a number"),
        ('windows = [1]\nsymbols = {a = ["positive", "negative"]}', "contradict"),
    ],
)
def test_mistakes_name_the_file_and_the_cause(tmp_path, text, cause):
    (tmp_path / "model.toml").write_text(text)
    with pytest.raises(rs.InputError, match=f"model.toml: .*{cause}"):
        rs.load_model(tmp_path / "model.toml")
