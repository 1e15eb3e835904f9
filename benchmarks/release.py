"""The jobs whose baseline is an earlier release of the package, taken from git."""

import subprocess
import tempfile

import numpy as np

from .timing import process

RELEASE = "8d654ae"
START = """
import gc, sys, timeit, numpy as np
sys.path.insert(0, sys.argv[1])
import railswitch_exact as rs
def timed(job, repeat):
    print(min(timeit.repeat(job, gc.enable, number=1, repeat=repeat)))
"""
SAVE_AND_LOAD = """
e, hopping = np.linspace(0, 20, 10**4), np.roll(np.eye(3), 1, axis=1) * np.exp(1j / 3)
h = np.diag([2, 3, 4]) + hopping + hopping.conj().T
s = np.eye(3) - 1j * np.linalg.inv((e[:, None, None] + 0.5j) * np.eye(3) - h)
model = rs.Realization.from_samples(e, s, statistics="fermi", mu=1)
file = sys.argv[2]
timed(lambda: rs.save_model(model, file, overwrite=True), 3)
timed(lambda: rs.load_model(file), 3)
assert rs.load_model(file) == model
"""
POINTS = """
for ends in ((1e-2, 10), (1e-12, 200)):
    gaps = np.exp(np.random.default_rng(0).uniform(*np.log(ends), (10**6, 3)))
    timed(lambda: rs.evaluate_many((2, 3, 1, 4), gaps), 5)
"""
JOBS = (
    (SAVE_AND_LOAD, 1, ("save 10⁴ samples", "load 10⁴ samples")),
    (POINTS, 8, ("10⁶ points, gaps 0.01 to 10", "10⁶ points, gaps 1e-12 to 200")),
)


def release() -> None:
    with tempfile.TemporaryDirectory() as folder:
        old = subprocess.check_output(["git", "archive", RELEASE, "railswitch_exact"])
        subprocess.run(["tar", "-xC", folder], input=old, check=True)

        def times(script: str, package: str) -> list[float]:
            output = process("-c", START + script, package, f"{folder}/model.toml")[2]
            return [float(seconds) for seconds in output.split()]

        for script, turns, names in JOBS:
            runs = [[times(script, package) for package in (folder, ".")] for _ in range(turns)]
            for name, slow, fast in zip(names, *np.min(runs, axis=0), strict=True):
                print(f"{name}: {slow / fast:.2f}× the speed of {RELEASE} ({fast:.2f} s)")
