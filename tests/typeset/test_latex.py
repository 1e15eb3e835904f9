import re
import subprocess
import sys

import numpy as np
import pytest
import sympy as sp

import railswitch_exact as rs
from railswitch_exact.algebra.quantities import QUANTITIES
from railswitch_exact.reading.formulas import parse
from tests import reference

LONGEST = (4, 2, 5, 3, 6, 4, 2)
NASTY = r"a_b $x$ & 50% #1 {\input{nothing}} ~^ <i> [red]é λ 漢" + "\x1b[2J" + "abc" * 30


def display(result, *names, **options):
    return rs.latex(result, *names, mode="equation", **options)


@pytest.mark.parametrize("sequence", reference.V)
def test_x_is_short(sequence):
    assert len(rs.latex(rs.Realization(sequence).reduced(), "x")) <= 1200


def test_compact_forms_fit_a_column(overfull):
    rng = np.random.default_rng(0)
    sequences = [
        *reference.V,
        LONGEST,
        (1, 2),
        *(rng.integers(1, 7, n) for n in [*range(1, 8)] * 2),
    ]
    models = [rs.Realization(sequence) for sequence in sequences]
    models += [rs.Realization(LONGEST, **o) for o in ({"statistics": "fermi"}, {"mu": "1/3"})]
    models += [rs.Realization(LONGEST, statistics="fermi", mu=sp.Symbol("mu")).in_gaps()]
    models += [rs.Realization(["(1 2 3 4 5)", "(1 2)(3 4)", "(1 3)", "(2 5)"])]
    groups = [(), QUANTITIES, ("L_red", "X2", "K12", "tau13"), ("onsager",)]
    assert not overfull("\n\n".join(display(m.reduced(), *g) for m in models for g in groups))


def test_expanded_forms_fit_a_column(overfull):
    models = [rs.Realization(s) for s in ((1, 6), (2, 3), (2, 3, 4), (2, 3, 1, 4), (4, 2, 5, 3))]
    models += [rs.Realization((4, 2, 1, 3)).in_gaps(), rs.Realization((4, 2), statistics="fermi")]
    groups = [("l12", "D", "x", "y"), ("X2", "L12", "tau12", "psi")]
    parts = [display(m.reduced(), *g, expanded=True) for m in models for g in groups]
    parts.append(display(models[2].reduced(), *QUANTITIES, "onsager", expanded=True))
    assert not overfull("\n\n".join(parts))


def test_every_kind_of_result_compiles_and_renders(overfull):
    model, t = rs.Realization((2, 3, 4), gaps=("1e-3", "1/3")), sp.Symbol("t")
    analysis = rs.asymptotics((2, 3, 1, 4))
    results = [
        model,
        model.windows[2],
        model.reduced(),
        model.integrals(),
        rs.Realization((4, 2)).second_order(),
        rs.Realization(
            [[[1 - t, t], [t, 1 - t]], "(1 2)"], statistics="fermi", source=2, reference=1
        ),
        rs.evaluate(model, 100),
        rs.evaluate(rs.Realization((1, 2), [1])),
        rs.currents(model, 0.8, -0.1),
        rs.ridge((2, 3, 1, 4), 20, extrapolate=False),
        analysis,
        analysis.ridge,
        analysis.above.curve,
        rs.asymptotics((1, 2)),
        rs.census(2, bounds=True),
        rs.optimize(1, "power"),
    ]
    for result in results:
        assert result._repr_latex_() == f"$\\displaystyle {rs.latex(result)}$"
    symbolic = rs.Realization((2, 3, 1, 4))
    results += [symbolic.tau(1, 2), symbolic.block(2, 2), symbolic.integrals().integral("l12")]
    results += [analysis.ridge.x, rs.evaluate(model).x, symbolic.reduced().x]
    table = rs.latex(rs.claims(["sum-rules", "probe-reduction", "symmetric-count", "positivity"]))
    assert not overfull("\n\n".join([*map(display, results), table]))


def _read_back(text):
    """The value of printed LaTeX, by rules of reading that share nothing with the printer."""
    text = re.sub(
        r"\\(left|right|[bB]igg?[lr]?|quad|times)|\\(begin|end)\{aligned\}|\\\\|\\,|&|\{\}",
        " ",
        text,
    )
    text = re.sub(r"([A-Za-z])_\{(\d+)\}", r" \1_\2 ", text).replace("e^{", " exp{")
    text = text.replace(r"\frac", " ").replace("}{", "}/{").translate(str.maketrans("{}[]", "()()"))
    return parse(re.sub(r"(?<=[\w)])\s+(?=[\w(])", "*", text), sp.Symbol)


@pytest.mark.parametrize("name", ["D", "l12", "x", "y"])
def test_the_broken_lines_spell_the_result(name):
    red, at = rs.Realization((2, 3, 4)).reduced(), {"E_1": 1, "E_2": 2}
    printed = _read_back(rs.latex(red, name, expanded=True).partition("=")[2])
    assert reference.close(printed.subs(at).evalf(30), getattr(red, name).subs(at).evalf(30), 1e-25)


def test_modes_labels_and_names(overfull):
    red = rs.Realization((2, 3, 4)).reduced()
    assert r"\begin{cases}" in rs.latex(red, "tau12") and "equation" not in rs.latex(red)
    text = rs.latex(red, "x", label="eq:x", symbols={"E_1": r"\varepsilon", "x": "A"})
    assert r"\label{eq:x}" in text and "A =" in text and "E_{1}" not in text
    assert not overfull(rs.latex(red, mode="document"))
    for options, cause in (({"label": "a}b"}, "label"), ({"symbols": {"E_9": "a"}}, "unknown")):
        with pytest.raises(rs.InputError, match=cause):
            rs.latex(red, **options)


def test_users_text_stays_text(overfull):
    verdicts = rs.check([{"id": NASTY, "note": NASTY, "sequence": "1,6", "statement": "y^2 > 0"}])
    assert not overfull(rs.latex(verdicts, mode="document"))
    assert not overfull(display(rs.Realization("16", [sp.Symbol(NASTY[:30])])))
    assert "<i>" not in verdicts._repr_html_() and "\x1b" not in f"{verdicts!r}{verdicts[0]}"


def test_names_stay_as_they_are_spelt(overfull):
    words = ["Elocal", "Emag", "varkappa", "Enorm", "beth", "digamma", "Eabs", "term", "Ebold"]
    wanted = {word: word for word in words} | {"E_local": "E_{local}", "Ehat": r"\hat{E}"}
    wanted |= {"hbar": r"\hbar", "varphi2": r"\varphi_{2}", "muprime_alpha": r"{\mu}'_{\alpha}"}
    assert {name: rs.latex(sp.Symbol(name)) for name in wanted} == wanted
    assert not overfull("\n\n".join(f"${text}$" for text in wanted.values()))


@pytest.mark.parametrize("digits", [6, 15, 70])
def test_a_ridge_is_a_table_that_fits(digits, overfull):
    found = rs.ridge((2, 3, 1, 4), range(10, 40, 3), digits=digits, extrapolate=False)
    text = rs.latex(found, mode="equation")
    assert r"\begin{array}" in text and found[3].x.text()[:20] in text and not overfull(text)


def test_brackets_fit_what_they_hold():
    a = sp.symbols("a:30")
    assert r"\biggl(" in rs.latex(a[0] * sum(1 / (1 + v) for v in a))
    assert r"\bigl(" in rs.latex(a[0] * sum(sp.exp(v / 2) for v in a))


def test_a_notebook_breaks_our_long_formulas_and_leaves_others_alone():
    script = r"""
from IPython.core.interactiveshell import InteractiveShell
import railswitch_exact as rs
formatter = InteractiveShell.instance().display_formatter
shown = lambda value: formatter.format(value)[0]["text/latex"]
red = rs.Realization((2, 3, 1, 4)).reduced()
for value in (red.x, red.L_red, red.expanded("x - 1"), red.stable("x")):
    assert type(value).__module__.startswith("sympy") and shown(value).count(r"\\") > 5
assert shown(2 * red.x) == (2 * red.x)._repr_latex_()
step = rs.Realization((1, 6)).reduced()
kept = [step.expanded(f"l22 + {k}") for k in range(300)]
assert len(formatter.formatters["text/latex"].singleton_printers) < 300
"""
    subprocess.run([sys.executable, "-c", script], check=True)
