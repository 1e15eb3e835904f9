"""What a new user would try first."""

import inspect
import json
import math
import re
from pathlib import Path

import jedi
import numpy as np
import pytest
import sympy as sp

import railswitch_exact as rs
from railswitch_exact.algebra.quantities import QUANTITIES
from tests import typed

ROOT = Path(__file__).parents[1]
MODEL = rs.Realization((2, 3, 4))
POINT = rs.evaluate((2, 3, 4), gaps=(1, 1))


def test_the_typed_script_runs():
    typed.right()


def test_an_editor_completes_a_result():
    code = "import railswitch_exact as rs\nrs.evaluate((2, 3, 4), gaps=(1, 1))."
    script = jedi.Script(
        code, project=jedi.Project(ROOT), environment=jedi.InterpreterEnvironment()
    )
    assert {*QUANTITIES, "L_red", "notes"} <= {option.name for option in script.complete()}


def test_no_public_parameter_is_any():
    public = [getattr(rs, name) for name in rs.__all__] + list(vars(rs.figures).values())
    public += [method for kind in (MODEL, MODEL.reduced()) for method in vars(type(kind)).values()]
    assert not [f for f in public if inspect.isfunction(f) and "Any" in str(inspect.signature(f))]


def test_no_two_files_share_a_name():
    names = [p.name for p in (ROOT / "railswitch_exact").rglob("[a-z]*.py")]
    assert len(names) == len(set(names))


def test_every_way_to_give_a_point(tmp_path):
    rs.save_model((2, 3, 4), path := tmp_path / "model.toml")
    for model in (MODEL, MODEL.reduced(), "2,3,4", path, str(path)):
        assert rs.evaluate(model, thresholds=(1, 2)).x == POINT.x
    assert rs.currents(MODEL, 0.8, gaps=(1, 1)).model == POINT.model
    assert rs.evaluate_many((1, 6), [1, 2, 3]).y == pytest.approx([4, 9, 16])
    assert rs.check({"model": POINT.model, "statement": "x ~= 1.2177"}).ok


@pytest.mark.parametrize(
    "options", [{}, {"statistics": "fermi", "mu": 2}, {"source": 2, "reference": 1}]
)
@pytest.mark.parametrize("sequence", [(2, 3, 4), (1, 4, 6), (1, 2, 1)])
def test_each_quantity_has_one_name(sequence, options):
    rows = [(1, 2), (1e-9, 60), (900, 901)]
    sweep = rs.evaluate_many(sequence, thresholds=rows, **options)
    for place, row in enumerate(rows):
        point = rs.evaluate(sequence, thresholds=row, **options)
        for name, value in point.as_dict().items():
            wanted = np.nan if value is None else float(value)
            np.testing.assert_allclose(sweep[name][place], wanted, rtol=1e-11)
        np.testing.assert_allclose(sweep.L_red[place], np.array(point.L_red.tolist(), float))


def test_other_results_have_the_quantities_too():
    assert MODEL.reduced().L_red[0, 1] == MODEL.reduced()["l12"]
    for found in (rs.optimize(sequence=(4, 2, 3), objective="x"), rs.ridge("2314", 20)[0]):
        assert float(found.thermopower / found.peltier) == pytest.approx(float(found.x))
        assert found.L_red[1, 0] == pytest.approx(found.l21)


def test_numbers_work_with_numpy_and_show_no_false_digits():
    assert np.log(POINT.x) == pytest.approx(math.log(POINT.x))
    assert np.log2([POINT.x - 1, 2 / POINT.y])[0] == pytest.approx(math.log2(POINT.x - 1))
    assert f"{POINT.x:.3f} {POINT.x:.30f}" == f"1.218 {POINT.x}"


@pytest.mark.parametrize(
    ("guess", "hint"),
    [
        (lambda: MODEL.x, "model.reduced().x"),
        (lambda: POINT.ZT, "called 'y'"),
        (lambda: MODEL.reduced().expanded("seebeck"), "called 'thermopower'"),
        (lambda: MODEL.reduced().expanded("nothing"), "l12"),
        (lambda: rs.evaluate(MODEL, (1, 1)), "gaps="),
        (lambda: rs.evaluate(MODEL, gap=(1, 1)), "did you mean 'gaps'"),
        (lambda: rs.evaluate(MODEL, E_1=1), "subs"),
        (lambda: rs.evaluate(MODEL, gaps=np.ones((5, 2))), "evaluate_many"),
        (lambda: rs.claims("one-switch")["one_switch"], "did you mean 'one-switch'"),
    ],
)
def test_a_wrong_guess_points_to_the_right_one(guess, hint):
    with pytest.raises((rs.InputError, AttributeError, TypeError), match=re.escape(hint)):
        guess()


def test_no_result_shows_its_fields_raw():
    found, verdict = rs.asymptotics((2, 3, 1, 5)), rs.claims("one-switch")[0]
    sweep = rs.evaluate_many(MODEL, np.ones((9999, 2)))
    for result in (sweep, found.above, found.below, found.above.certificate, verdict):
        assert not re.match(r"\w+\(", repr(result)) and len(repr(result)) < 1000
    assert r"\inf x = 0" in found.below._repr_latex_() and "<table>" in verdict._repr_html_()
    assert sp.latex(POINT) == rs.latex(POINT) != rs.latex(POINT, ["x", "y"])


def test_the_command_line(railswitch, monkeypatch):
    assert "Usage" in railswitch("-h")[1] and "--gaps" in railswitch("eval 2,3,4 -h")[1]
    assert railswitch("eval 2,3,4 --gaps 1 1 -q x")[1] == f"x = {POINT.x}\n"
    keys = json.loads(railswitch("eval 2,3,4 --gaps 1,1 -q L_red --json")[1])
    assert list(keys) == ["l11", "l12", "l21", "l22", "notes"]
    assert "needs a model" in railswitch("report --gaps 1,1")[2]
    monkeypatch.setenv("_RAILSWITCH_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", "railswitch eval 1,6 -q the")
    monkeypatch.setenv("COMP_CWORD", "4")
    assert railswitch("")[1].split() == ["thermopower"]


def test_the_latex_of_the_readme_compiles_as_pasted(railswitch, overfull):
    line = re.search(r"railswitch (derive .*?) *# LaTeX", (ROOT / "README.md").read_text("utf-8"))
    assert not overfull(railswitch(line[1])[1])
