"""The report: a LaTeX supplement in which every formula, number and figure comes from this run."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Unpack

from .. import figures, storage
from ..display import Progress, silent
from ..errors import ComputationError, InputError
from ..kinds import Options, PathLike
from ..model.queries import ModelLike, as_model
from . import on_model, on_paper


def report(
    model: ModelLike | None = None,
    output: PathLike = "railswitch-report",
    *,
    overwrite: bool = False,
    pdf: bool = True,
    progress: Progress = silent,
    **options: Unpack[Options],
) -> list[Path]:
    """Write a supplement on the paper, or on one model, to the folder `output`; return its files.

    It is compiled if `pdf` is set and pdflatex is installed. Nothing is written until all is ready.
    """
    folder = Path(output)
    if os.path.exists(folder) and not folder.is_dir():
        raise InputError(f"{folder} is a file, and the report needs a folder")
    storage.check_free(folder / "supplement.tex", overwrite)
    chosen = None if model is None else as_model(model, **options)
    text = on_paper.text(progress) if chosen is None else on_model.text(chosen, progress)
    files = {"supplement.tex": text.encode()}
    for name in re.findall(r"\]\{([\w-]+)\.pdf\}", text):
        files[f"{name}.pdf"] = figures.as_file(name, ".pdf", chosen)
    if pdf and shutil.which("pdflatex"):
        files["supplement.pdf"] = _compiled(files)
    storage.write_all({folder / name: data for name, data in files.items()}, overwrite=overwrite)
    return [folder / name for name in files]


def _compiled(files: dict[str, bytes]) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        for name, content in files.items():
            Path(scratch, name).write_bytes(content)
        options = ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
        for _ in range(2):  # The second run fills in the references.
            run = subprocess.run(
                ["pdflatex", *options, "supplement.tex"],
                cwd=scratch,
                capture_output=True,
                stdin=subprocess.DEVNULL,
                check=False,
            )
            if run.returncode:
                lines = run.stdout.decode(errors="replace").splitlines()
                cause = next((s for s in lines if s[:1] == "!"), f"exit status {run.returncode}")
                raise ComputationError(
                    f"pdflatex failed ({cause}); with --no-pdf the source alone is written"
                )
        return Path(scratch, "supplement.pdf").read_bytes()
