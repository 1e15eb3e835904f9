import re

import pytest

import railswitch_exact as rs
from railswitch_exact import theory


def test_the_report_on_the_paper(tmp_path, overfull):
    written = {path.name for path in rs.report(output=tmp_path)}
    text = (tmp_path / "supplement.tex").read_text()
    assert {"supplement.pdf", "scatter.pdf", "slopes.pdf"} <= written
    assert text.count(r"\begin{theorem}") == text.count(r"\begin{proof}") == len(theory.NAMES)
    assert "21 proved and 3 corrected" in text and "Eqs.~(25),~(26)" in text
    assert "checked:" not in text and "exp(" not in text and text.count(r"\bibitem") == 4
    labels = re.findall(r"\\label\{(.*?)\}", text)
    assert len(set(labels)) == len(labels) and {*re.findall(r"\\ref\{(.*?)\}", text)} <= {*labels}
    assert not overfull(text)


@pytest.mark.parametrize(
    ("model", "said"),
    [
        (rs.Realization((4, 2, 3), gaps=(1, 1)), r"$1.77198832 \le \sup x"),
        (rs.Realization((5, 2, 1, 3)), "$x < 1$. Over all positive gaps, $1/x$ is unbounded"),
        (rs.Realization((2, 3, 4, 5)), "takes both signs"),
        (rs.Realization((2, 3, 4), mu=2), "$l_{21} > l_{12}$"),
        (rs.Realization((1, 2)), "undefined"),
        (rs.Realization(["(1 2 3 4)", "(1 3)"], [1], statistics="fermi"), "$N = 4$"),
        (rs.Realization.from_transmissions("1/(E^2 + 1)", statistics="fermi"), "$N = 2$"),
        (rs.Realization([4, 2, 3] * 70, range(1, 210)), "too long"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_the_report_on_a_model(tmp_path, overfull, model, said):
    rs.report(model, tmp_path, pdf=False)
    text = (tmp_path / "supplement.tex").read_text()
    assert said in text.replace("\n", " ")
    assert ("certified" in text) == (not model.symbols) and not overfull(text)


def test_nothing_is_overwritten_unasked(tmp_path):
    (tmp_path / "realization.pdf").write_text("mine")
    with pytest.raises(rs.InputError, match="exists"):
        rs.report((1, 6), tmp_path, pdf=False)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert len(rs.report((1, 6), tmp_path, pdf=False, overwrite=True)) == 2
