"""The jobs of users who bring their own junctions."""

import subprocess
import tempfile
from functools import partial

import numpy as np

import railswitch_exact as rs

from . import baselines
from .timing import agree, process, race

RELEASE = "8d654ae"
SAVE_AND_LOAD = """
import sys, timeit, numpy as np
sys.path.insert(0, {package!r})
import railswitch_exact as rs
e, hopping = np.linspace(0, 20, 10**4), np.roll(np.eye(3), 1, axis=1) * np.exp(1j / 3)
h = np.diag([2, 3, 4]) + hopping + hopping.conj().T
s = np.eye(3) - 1j * np.linalg.inv((e[:, None, None] + 0.5j) * np.eye(3) - h)
model = rs.Realization.from_samples(e, s, statistics="fermi", mu=1)
file = {file!r}
for job in (lambda: rs.save_model(model, file, overwrite=True), lambda: rs.load_model(file)):
    print(min(timeit.repeat(job, "gc.enable()", number=1, repeat=3, globals={{"gc": timeit.gc}})))
assert rs.load_model(file) == model
"""


def sweeps() -> None:
    gaps = np.exp(np.random.default_rng(0).uniform(np.log(0.01), np.log(10), (10**5, 3)))
    models = {
        "Fermi": rs.Realization((2, 3, 1, 4), statistics="fermi", mu=1),
        "four terminals": rs.Realization(["(1 2 3 4)", "(1 2)(3 4)", "(1 3)", "(1 4 2)"]),
    }
    for name, model in models.items():
        (fast, sweep), (slow, wanted) = race(
            partial(rs.evaluate_many, model, gaps),
            lambda model=model: [rs.evaluate(model, gaps=g.tolist()).y for g in gaps[:1000]],
            repeats=3,
        )
        agree(np.abs(sweep.y[:1000] / np.array(wanted, float) - 1).max() < 1e-12, name)
        print(
            f"10⁵ points, {name}: {100 * slow / fast:.0f}× faster than a loop "
            f"({10 * fast:.1f} against {1e3 * slow:.0f} µs a point); {sweep.fallbacks} fallbacks"
        )


def junction() -> None:
    energies, mus = np.linspace(-2, 2, 10**4), np.linspace(-0.9, 0.9, 10**3)
    values = 1 / (1 + ((energies - 0.1) / 0.05) ** 2)
    (fast, found), (slow, wanted) = race(
        lambda: rs.Junction(energies, values).response(300, mus).seebeck,
        partial(baselines.trapezoid_seebeck, energies, values, mus),
        repeats=9,
    )
    agree(np.abs(found - wanted).max() < 1e-12, "junction")
    print(f"10⁴ samples at 10³ μ: {fast / slow:.2f}× the time of the trapezoid rule ({fast:.3f} s)")


def files() -> None:
    with tempfile.TemporaryDirectory() as folder:
        old = subprocess.check_output(["git", "archive", RELEASE, "railswitch_exact"])
        subprocess.run(["tar", "-xC", folder], input=old, check=True)
        scripts = (SAVE_AND_LOAD.format(package=p, file=f"{folder}/m.toml") for p in (folder, "."))
        before, now = (map(float, process("-c", script)[2].split()) for script in scripts)
        for job, slow, fast in zip(("save", "load"), before, now, strict=True):
            print(f"{job} 10⁴ samples: {slow / fast:.1f}× faster than {RELEASE} ({fast:.2f} s)")
