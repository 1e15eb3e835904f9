import doctest
import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from typer.main import get_command

import railswitch_exact as rs
from railswitch_exact.cli import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_examples(page, railswitch, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    session = ""
    for kind, block in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M):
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
        else:
            assert kind == "sh"
            for line in block.splitlines():
                parse_command(*shlex.split(line, comments=True))
    report = []
    test = doctest.DocTestParser().get_doctest(session, {}, page.name, None, 0)
    assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, out=report.append).failed, report


def parse_command(program, name, *words):
    if program == "make":
        assert f"\n{name}:" in (ROOT / "Makefile").read_text()
    elif program == "railswitch" and name != "--help":
        get_command(app).commands[name].make_context(name, list(words))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    for path, anchor in re.findall(
        r'(?:\w\]\(|src=")([\w./-]+)#?([\w-]*)', page.read_text("utf-8")
    ):
        assert (page.parent / path).exists(), path
        if anchor:
            assert (
                f"# {anchor.replace('-', ' ')}\n" in (page.parent / path).read_text("utf-8").lower()
            )


def test_notebooks_store_no_output_and_use_only_the_public_interface():
    cells = [c for p in ROOT.glob("notebooks/*.ipynb") for c in json.loads(p.read_bytes())["cells"]]
    code = "".join(line for cell in cells if cell["cell_type"] == "code" for line in cell["source"])
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)
    assert "rs.Realization" in code and set(re.findall(r"\brs\.(\w+)", code)) <= set(rs.__all__)
    assert not re.search(r"railswitch_exact\.|from railswitch_exact|\._[a-z]", code)
