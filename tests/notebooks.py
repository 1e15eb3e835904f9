"""Run notebooks, and count their pictures: python -m tests.notebooks FILE..."""

import os
import re
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

DRAWS = re.compile(r"rs\.figures\.|\bplt\.")


def executed(notebook):
    """In a fresh kernel with its own backend, as a user has it."""
    environment = {key: value for key, value in os.environ.items() if key != "MPLBACKEND"}
    return NotebookClient(notebook, timeout=120, kernel_name="python3").execute(env=environment)


def pictures(cell):
    return sum("image/png" in output.get("data", {}) for output in cell.outputs)


def main(paths):
    missing = 0
    for path in map(Path, paths):
        cells = [c for c in executed(nbformat.read(path, 4)).cells if c.cell_type == "code"]
        drawing = [cell for cell in cells if DRAWS.search(cell.source)]
        missing += sum(not pictures(cell) for cell in drawing)
        print(f"{path.name}: {sum(map(pictures, cells))} pictures, {len(drawing)} cells that draw")
    return f"{missing} cells draw but show no picture" if missing else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
