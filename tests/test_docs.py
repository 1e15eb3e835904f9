import base64
import copy
import doctest
import json
import re
import shlex
import shutil
from pathlib import Path

import nbformat
import pytest
from typer.main import get_command

import railswitch_exact as rs
from railswitch_exact.cli import app
from tests import notebooks

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_examples(page, railswitch, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    session = ""
    for kind, block in re.findall(r"^```(\S*)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M):
        if kind == "pycon":
            session += block + "\n"
        elif kind == "console":
            line, _, wanted = block.removeprefix("$ railswitch").partition("\n")
            status, out, err = railswitch(line)
            assert status == 0 and doctest.OutputChecker().check_output(wanted, out, FLAGS), (
                out + err
            )
        elif kind == "toml":
            Path("file").write_text(block, "utf-8")
            assert rs.check("file").ok if "[[claim]]" in block else rs.load_model("file").windows
        elif kind == "latex":
            Path("paper.tex").write_text(block, "utf-8")
            rs.assert_claims("paper.tex")
        elif kind != "{eval-rst}":
            assert kind == "sh"
            for line in block.splitlines():
                parse_command(*shlex.split(line, comments=True))
    report = []
    test = doctest.DocTestParser().get_doctest(session, {}, page.name, None, 0)
    failed = doctest.DocTestRunner(optionflags=FLAGS).run(test, out=report.append).failed
    assert not failed, "".join(report)


def parse_command(program, name, *words):
    if program == "make":
        assert f"\n{name}:" in (ROOT / "Makefile").read_text()
    elif program == "railswitch" and name != "--help":
        get_command(app).commands[name].make_context(name, list(words))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    for path, anchor in re.findall(
        r'(?:[\w`$]\]\(|src=")(?!http)([\w./-]*)#?([\w-]*)', page.read_text("utf-8")
    ):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in target.read_text("utf-8").lower()


def test_notebooks_store_their_output_and_use_only_the_public_interface():
    cells = [c for p in ROOT.glob("notebooks/*.ipynb") for c in json.loads(p.read_bytes())["cells"]]
    code = "".join(line for cell in cells if cell["cell_type"] == "code" for line in cell["source"])
    assert all(cell["execution_count"] for cell in cells if cell["cell_type"] == "code")
    assert "rs.Realization" in code and set(re.findall(r"\brs\.(\w+)", code)) <= set(rs.__all__)
    assert not re.search(r"railswitch_exact\.|from railswitch_exact|\._[a-z]", code)


def test_a_stale_or_raw_output_of_a_notebook_is_found():
    stored = nbformat.read(ROOT / "notebooks/3-the-ridge.ipynb", 4)
    assert not list(notebooks.faults(stored, stored))

    def fault_after(kind, change):
        fresh = copy.deepcopy(stored)
        outputs = (output for cell in fresh.cells for output in cell.get("outputs", []))
        change(next(output.data for output in outputs if kind in output.data))
        return " ".join(notebooks.faults(stored, fresh))

    other = base64.b64encode((ROOT / "docs/scatter.png").read_bytes())
    assert "stale" in fault_after("text/latex", lambda data: data.update({"text/latex": "$1$"}))
    assert "stale" in fault_after("image/png", lambda data: data.update({"image/png": other}))
    assert "raw text" in fault_after("text/latex", lambda data: data.pop("text/latex"))
    assert "no picture" in fault_after("image/png", lambda data: data.pop("image/png"))
