"""Run notebooks, and compare their outputs with the stored ones, or store them.

python -m tests.notebooks [--store] FILE...
"""

import base64
import copy
import io
import os
import re
import sys
from pathlib import Path

import nbformat
import numpy as np
from nbclient import NotebookClient
from PIL import Image

DRAWS = re.compile(r"rs\.figures\.|\bplt\.")
RICH = {"image/png", "text/latex", "text/markdown", "text/html"}


def executed(notebook, folder="."):
    """A copy, run in a fresh kernel with its own backend, as a user has it."""
    environment = {key: value for key, value in os.environ.items() if key != "MPLBACKEND"}
    client = NotebookClient(
        copy.deepcopy(notebook), timeout=120, kernel_name="python3", record_timing=False
    )
    fresh = client.execute(env=environment, cwd=str(folder))
    fresh.metadata = notebook.metadata
    return fresh


def pictures(cell):
    return sum("image/png" in output.get("data", {}) for output in cell.outputs)


def _shades(png):
    """A coarse grid of greys, which another release of Matplotlib should leave alone."""
    picture = Image.open(io.BytesIO(base64.b64decode(png))).convert("L")
    return np.asarray(picture.resize((48, 36), Image.Resampling.BOX)) / 255


def _is_same(stored, fresh):
    old, new = stored.get("data", {}), fresh.get("data", {})
    if "image/png" in old and "image/png" in new:
        return abs(_shades(old["image/png"]) - _shades(new["image/png"])).max() < 0.1
    return bool(new) and old == new


def faults(stored, fresh):
    for number, (old, new) in enumerate(zip(stored.cells, fresh.cells, strict=True), 1):
        if new.cell_type != "code":
            continue
        if DRAWS.search(new.source) and not pictures(new):
            yield f"cell {number} draws, but shows no picture"
        if not all(RICH & output.get("data", {}).keys() for output in new.outputs):
            yield f"cell {number} shows raw text"
        elif len(old.outputs) != len(new.outputs) or not all(
            map(_is_same, old.outputs, new.outputs)
        ):
            yield f"cell {number} is stale; make store-notebooks renews it"


def main(words):
    found = []
    for path in (Path(word) for word in words if word != "--store"):
        stored = nbformat.read(path, 4)
        fresh = executed(stored, path.parent)
        if "--store" in words:
            nbformat.write(stored := fresh, path)
        found += [f"{path.name}: {fault}" for fault in faults(stored, fresh)]
        print(f"{path.name} ran")
    return "\n".join(found) or 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
