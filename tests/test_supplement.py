import pytest

import railswitch_exact as rs


def test_the_report_on_the_paper(tmp_path, overfull):
    written = {path.name for path in rs.report(output=tmp_path)}
    text = (tmp_path / "supplement.tex").read_text()
    assert {"supplement.pdf", "scatter.pdf", "slopes.pdf"} <= written
    assert "Corrections" in text and text.count(r"\subsection*") == 24
    assert not overfull(text)


@pytest.mark.parametrize(
    "model",
    [
        rs.Realization((4, 2, 3), gaps=(1, 1)),
        rs.Realization((1, 2)),
        rs.Realization(["(1 2 3 4)", "(1 3)"], [1], statistics="fermi"),
    ],
    ids=repr,
)
def test_the_report_on_a_model(tmp_path, overfull, model):
    rs.report(model, tmp_path, pdf=False)
    text = (tmp_path / "supplement.tex").read_text()
    assert ("certified" in text) == (not model.symbols) and not overfull(text)


def test_nothing_is_overwritten_unasked(tmp_path):
    (tmp_path / "realization.pdf").write_text("mine")
    with pytest.raises(rs.InputError, match="exists"):
        rs.report((1, 6), tmp_path, pdf=False)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert len(rs.report((1, 6), tmp_path, pdf=False, overwrite=True)) == 2
