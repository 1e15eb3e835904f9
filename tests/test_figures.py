import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure
from nbformat.v4 import new_code_cell, new_notebook

import railswitch_exact as rs
from railswitch_exact import figures
from tests import notebooks


@pytest.fixture
def ax():
    return Figure().add_subplot()


def test_the_scatter_lies_under_the_true_bound_and_is_seeded(ax):
    settings = dict(mpl.rcParams)
    assert figures.scatter(ax=ax) is ax and dict(mpl.rcParams) == settings
    x, y = np.vstack([points.get_offsets() for points in ax.collections]).T
    assert (y * (x - 1) ** 2 < x).all() and x.max() > 10 and x.min() < 0.1
    first, again, other = (figures.as_file("scatter", ".png", "234", seed) for seed in (0, 0, 1))
    assert first == again != other


def test_the_counts_lie_on_the_exact_curve(ax):
    *_, exact, counted = figures.symmetric_count(ax).lines
    assert list(counted.get_ydata()) == [30, 126, 462, 1566, 5070, 15966]
    assert exact.get_ydata()[-1] == pytest.approx(15966)


def test_the_ridge_runs_along_the_top_of_the_map(ax):
    mesh = figures.ridge_map(ax=ax).collections[0]
    crest = mesh.get_coordinates()[mesh.get_array()[:, -1].argmax(), -1, 1]
    assert crest == pytest.approx(ax.lines[0].get_ydata()[-1], rel=0.3)


def test_the_slopes_converge_and_the_printed_values_are_marked(ax):
    assert figures.slopes(ax=ax).lines[0].get_ydata()[-1] == pytest.approx(0.75, abs=0.002)
    assert any("printed" in text.get_text() and "0.842" in text.get_text() for text in ax.texts)


def test_diagrams():
    ax = figures.realization((2, 3, 1, 4))
    assert {"$P_2$", "$P_4$", "$E_{3}$"} <= {text.get_text() for text in ax.texts}
    plt.close(ax.figure)
    long = rs.Realization([4, 3] * 10, range(1, 20))
    assert len(figures.realization(long, Figure().add_subplot()).lines) == 2
    assert figures.as_file("junction", ".pdf").startswith(b"%PDF")
    assert b"<svg" in figures.as_file("rewirings", ".svg")


def test_a_figure_leaves_a_notebook_able_to_plot():
    sources = [
        "import railswitch_exact as rs\nrs.figures.junction();",
        "rs.figures.rewirings();",
        "import matplotlib.pyplot as plt\nplt.plot([1, 2]);",
    ]
    notebook = new_notebook(cells=list(map(new_code_cell, sources)))
    assert list(map(notebooks.pictures, notebooks.executed(notebook).cells)) == [1, 1, 1]


def test_close_thresholds_get_different_labels(ax):
    figures.realization((2, 3, 1, 4), ax, gaps=(1, 1e-4, 1e-20))
    assert {"$1$", "$E_{2}$", "$E_{3}$"} <= {text.get_text() for text in ax.texts}
    figures.realization((2, 3, 4), ax, thresholds=(1, 1.0002))
    assert "$1.0002$" in {text.get_text() for text in ax.texts}


def test_contours_are_labelled(ax):
    assert {"$10$", "$100$"} <= {text.get_text() for text in figures.ridge_map(ax=ax).texts}
