import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import sympy as sp

from tests import reference
from tests.reference import close

EXAMPLE = Path(__file__).parents[2] / "examples" / "four-terminals.toml"


@pytest.fixture
def data(railswitch):
    def run(line):
        status, out, err = railswitch(f"{line} --json")
        assert status == 0, err
        return json.loads(out)

    return run


def test_derive(data):
    found = data("derive 2,3,4 --quantity x --quantity eta_max")
    wanted = reference.paper_point((2, 3, 4), (1, 1))
    assert found.keys() == {"x", "eta_max"}
    for name, text in found.items():
        assert close(sp.sympify(text).subs({"E_1": 1, "E_2": 2}).evalf(20), wanted[name])
    assert data("derive 1,2")["x"] is None
    assert "polylog" in data("derive 1,6 --statistics fermi --mu mu")["l11"]
    assert sp.sympify(data("derive 2,3 --integrals")["D"]).has(sp.Integral)
    assert "delta_mu**2" in data("derive 1,6 --second-order")["heat"]


@pytest.mark.parametrize(
    "words", ["2,3,4 --gaps 1,1", "2 3 4 --gaps 1 1", "'(P2, P3, P4)' --thresholds '[1, 2]'"]
)
def test_eval(data, words):
    found = data(f"eval {words} --digits 40")
    for name, value in reference.paper_point((2, 3, 4), (1, 1)).items():
        assert isinstance(found[name], str) and close(found[name], value, 1e-39)


def test_eval_of_files_and_undefined_values(data):
    assert close(data(f"eval {EXAMPLE} --statistics boltzmann --mu 0")["x"], "0.6058540749271613")
    found = data("eval 1,2 --gaps 1")
    assert found["x"] is None and float(found["l11"]) == 0


def test_the_json_of_the_other_commands(data):
    (point,) = data("ridge 2314 --at 20")
    assert close(point["x"], "21.01336750912407") and float(point["gaps"][2]) == float(point["at"])
    law = data("asymptotics 4213")
    assert law["bounded"] is False and law["x"]["rate"] == "1/4" and len(law["gaps"]) == 3
    assert data("asymptotics 423")["bounded"] is True
    count = data("census 2 --bounds --jobs 1")
    assert [count[k] for k in ("sequences", "symmetric", "unbounded")] == [150, 126, []]
    (claim,) = data("claims one-switch")
    assert claim["verdict"] == "proved" and {"id", "statement", "evidence"} <= claim.keys()
    state = data("currents 234 --thresholds 1,2 --beta1 0.8 --mu1 −0.3")
    assert close(state["probes"][0]["beta"], "0.9917675347560883") and len(state["heat"]) == 3
    best = data("optimize --switches 2 --objective asymmetry")
    assert (
        data(f"eval {','.join(map(str, best['sequence']))} --gaps {','.join(best['gaps'])}")["x"]
        == best["x"]
    )


def test_a_failed_claim_exits_with_1_and_its_text_stays_text(railswitch, tmp_path):
    text = '[[claim]]\nid = "[red]\\u001b[2J"\nsequence = 16\nstatement = "y < 2"'
    (tmp_path / "claims.toml").write_text(text)
    status, out, _ = railswitch(f"check {tmp_path}/claims.toml")
    assert status == 1 and "[red]" in out and "\x1b" not in out and "reproduce with" in out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("eval 2,9 --gaps 1", "unknown permutation"),
        ("eval 234", "needs numbers"),
        ("eval 234 --gaps -1,1", "negative"),
        ("eval 234 --gaps 9**9**9,1", "too large"),
        ("eval 234 --gaps 1,1 --digits 100000", "10,000"),
        ("eval 234 --gaps 1,1 --json --latex", "not both"),
        ("eval absent.toml", "cannot read"),
        ("derive 234 -q z", "unknown quantity"),
        ("derive 234 --rename x", "= sign"),
        ("ridge 2316 --at 20", "no ridge"),
        (f"asymptotics {EXAMPLE}", "only for the paper's model"),
        ("census 99", "from 0 to 7"),
        ("census 2 --jobs 0", "jobs"),
        ("claims positivty", "did you mean 'positivity'"),
        ("check .", "cannot read"),
        ("currents 234 --gaps 1,1 --bath a=1,0", "terminal's number"),
        ("plot scater", "did you mean 'scatter'"),
        ("plot junction -o a.gif", ".svg"),
    ],
)
def test_bad_input_is_one_line_and_status_2(railswitch, tmp_path, monkeypatch, line, cause):
    monkeypatch.chdir(tmp_path)
    status, out, err = railswitch(line)
    assert (status, out, err.count("\n")) == (2, "", 1) and cause in err
    assert not list(tmp_path.iterdir())


def test_plot_overwrites_only_when_asked(railswitch, tmp_path):
    line = f"plot realization 2314 -o {tmp_path}/a.png"
    assert [railswitch(words)[0] for words in (line, line, line + " --overwrite")] == [0, 2, 0]
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "absent"),
    [("--help", ["sympy", "numpy"]), ("eval 234 --gaps 1,1", ["scipy", "matplotlib"])],
)
def test_heavy_libraries_load_only_when_used(line, absent):
    command = [sys.executable, "-X", "importtime", "-m", "railswitch_exact", *line.split()]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "typer" in imports and not any(f" {name}\n" in imports for name in absent)


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_progress_goes_to_a_terminal_and_not_into_the_json():
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "railswitch_exact", "census", "1", "--json"]
    environment = os.environ | {"TERM": "xterm"}
    run = subprocess.run(command, stdout=subprocess.PIPE, stderr=theirs, env=environment)
    shown = os.read(ours, 4096)
    os.close(ours), os.close(theirs)
    assert b"classifying" in shown and json.loads(run.stdout)["sequences"] == 30
