"""The jobs of users who bring their own junctions."""

from functools import partial

import numpy as np

import railswitch_exact as rs

from . import baselines
from .timing import agree, race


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
