"""Statements in LaTeX, and tagged manuscripts."""

import json
import random
from pathlib import Path

import pytest

import railswitch_exact as rs
from railswitch_exact.algebra.quantities import QUANTITIES
from railswitch_exact.reading.latex.translation import from_text

TAG = '% railswitch: sequence = "4,2,3"\n'


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        (r"E_2 (E_2 - E_1) \Delta E_0 \geq 0", "E_2*(E_2 - E_1)*DeltaE_0 >= 0"),
        (r"\eta_{\rm max} \le \frac12 \sqrt{y} \,.", "eta_max <= 1/2*sqrt(y)"),
        (r"\left|x - 1\right| < 3 \times 10^{-4}", "abs(x - 1) < 3*10^(-4)"),
        (r"x \approx 1.771\,988\,3", "x ~= 1.7719883"),
        (r"x &= 1 \\ &+ y \label{a}", "x = 1 + y"),
        (r"x \in (1, 2]", "1 < x <= 2"),
        (r"\lim_{\Delta E_0 \to 0^+} x = 1", "limit(x, DeltaE_0, 0) = 1"),
        (r"(\alpha, \beta) = (1, 2)", "alpha = 1 and beta = 2"),
    ],
)
def test_how_it_is_read(typed, plain):
    assert from_text(typed) == plain


@pytest.mark.parametrize(
    "typed",
    [
        *("x^23 > 1", "E_12 > 0", "1/2x < 1", r"\ln x y > 0", r"2\frac12 > x", "z = 1", "x > 1)"),
        *("(x > 1", r"x \sim 1", r"x \pm 1 > 0", r"x > 1 \text{ for all } E_1", r"\frac{x}", "x >"),
    ],
)
def test_nothing_is_guessed(typed):
    with pytest.raises(rs.InputError, match=r"column \d"):
        from_text(typed)


def test_a_lost_backslash_is_named():
    with pytest.raises(rs.InputError, match="control character"):
        rs.check([{"sequence": "1,6", "statement": "\frac{1}{2} < x"}])


@pytest.mark.parametrize("seed", range(24))
def test_what_we_print_reads_back(seed):
    rng = random.Random(seed)
    is_fermi = seed % 6 == 0
    sequence = [4, *rng.choices(range(1, 7), k=1 if is_fermi else rng.choice([1, 2, 2, 3]))]
    rng.shuffle(sequence)
    options = {"statistics": "fermi", "mu": -1} if is_fermi else {}
    model = rs.Realization(sequence, **options)
    model = rng.choice([model, model.in_gaps()])
    text = rs.latex(model.reduced(), rng.choice(QUANTITIES), expanded=seed % 3 > 0 or seed == 6)
    claim = {"sequence": sequence, **options}
    assert rs.check([claim | {"statement": text}])[0].verdict == "proved", text
    wrong = text.replace(" = ", " = 1 + ", 1)
    assert rs.check([claim | {"statement": wrong}])[0].verdict == "refuted", wrong


def test_the_example(railswitch):
    path = Path(__file__).parents[2] / "examples" / "manuscript.tex"
    status, out, _ = railswitch(f"check {path} --json")
    first, *_ = found = json.loads(out)
    assert status == 0 and len(found) == path.read_text().count("\n% railswitch:")
    assert (first["file"], first["line"], first["label"]) == (str(path), 16, "eq:skew")
    assert first["evidence"].startswith("read as: l21 - l12 = E_1*E_2*(E_2 - E_1)*exp(")


def test_macros_and_inputs_are_followed(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "names.tex").write_text(r"\newcommand{\off}[2]{l_{#1#2}} \def\half{\frac12}")
    (tmp_path / "parts" / "one.tex").write_text(
        f"Text.\n{TAG}\\[ \\off12 < \\half \\off{{2}}{{1}} \\label{{eq:a}} \\]\n"
    )
    (tmp_path / "main.tex").write_text("\\input{names}\n% \\input{gone}\n\\input{parts/one}\n")
    (found,) = rs.check(tmp_path / "main.tex")
    assert (Path(found.file).name, found.line, found.label) == ("one.tex", 3, "eq:a")
    with pytest.raises(AssertionError, match=r"one\.tex:3\]: refuted"):
        rs.assert_claims(tmp_path / "main.tex")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("$x > 1$", "no formula is tagged"),
        (TAG + "Words.\n\n$x > 1$", "paper.tex:1.*no formula follows"),
        (TAG + "$x > \\zeta$", r"paper.tex:2.*zeta"),
        (TAG + "$x > 1\n\nwords", "does not end"),
        ("% railswitch: sequence = \n$x > 1$", "paper.tex:1"),
        ("\\input{../outside}", "outside the manuscript's folder"),
        ("\\input{paper}", "input itself"),
        ("\\def\\a{\\a\\a}\n" + TAG + "$\\a > 1$", "without end"),
    ],
)
def test_a_faulty_manuscript(tmp_path, text, cause):
    (tmp_path / "paper.tex").write_text(text)
    with pytest.raises(rs.InputError, match=cause):
        rs.check(tmp_path / "paper.tex")
