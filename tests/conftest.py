import os
import re
import shlex
import shutil
import subprocess

import pytest
from hypothesis import HealthCheck, settings

collect_ignore = ["peers.py"]
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "agg")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=30, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


@pytest.fixture
def railswitch(capsys, monkeypatch):
    """Run a command line in this process. Returns the exit status, stdout and stderr."""
    from railswitch_exact.cli import main

    monkeypatch.setenv("COLUMNS", "100")

    def run(line):
        with pytest.raises(SystemExit) as stop:
            main(shlex.split(line))
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def tex():
    found = shutil.which("pdflatex") and shutil.which("kpsewhich")
    if not found or subprocess.run(["kpsewhich", "revtex4-2.cls"], capture_output=True).returncode:
        stop = pytest.fail if os.environ.get("REQUIRE_TEX") else pytest.skip
        stop("pdflatex with REVTeX is not installed")


@pytest.fixture
def overfull(tex, tmp_path):
    """Compile a document, or a body in two-column REVTeX. Returns its overfull boxes."""

    def run(text):
        if r"\documentclass" not in text:
            head = r"\documentclass[aps,pre,twocolumn]{revtex4-2}\usepackage{amsmath}"
            text = f"{head}\n\\begin{{document}}\n{text}\n\\end{{document}}\n"
        (tmp_path / "paper.tex").write_text(text, encoding="ascii")
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
        log = subprocess.run(
            command, cwd=tmp_path, capture_output=True, text=True, errors="replace"
        )
        assert log.returncode == 0, log.stdout[-1500:]
        return re.findall(r"Overfull .*", log.stdout)

    return run
