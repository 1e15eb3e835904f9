"""Time each job beside its baseline, check that the answers agree, and print the ratios.

Usage: python -m benchmarks.run [JOB ...], with the jobs that the last lines list.
"""

import json
import multiprocessing
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.cache import clear_cache

import railswitch_exact as rs
from railswitch_exact.algebra import elimination
from railswitch_exact.forms import blocks, expansion
from railswitch_exact.forms.series import scales

from . import baselines
from .junctions import junction, sweeps
from .release import release
from .timing import agree, command, process, race

SEQUENCE = (2, 3, 1, 4)
SYMBOLIC = [(2, 3, 4), SEQUENCE, (4, 2, 5, 3, 6), (4, 1, 2, 1, 3, 1), (4, 2, 5, 3, 6, 4, 2)]
EPSILON, A, B = sp.symbols("epsilon a b", positive=True)
CURVES = {
    (4, 2, 3): (EPSILON, A),
    SEQUENCE: (EPSILON**2, EPSILON, A),
    (4, 2, 5, 3, 6): (EPSILON, A, EPSILON, B),
    (4, 1, 2, 1, 3, 1): (EPSILON**2, A, EPSILON, B, EPSILON),
}
STOP = 30  # Seconds. SymPy's time counts as this if it takes longer.


def cold() -> None:
    clear_cache()
    caches = (elimination.network_of, blocks.moments, expansion._formula)
    for cached in (*caches, scales.leading, scales.large_terms):
        cached.cache_clear()


def symbolic() -> None:
    ratios = []
    for sequence in SYMBOLIC:
        *others, (fast, found) = race(
            partial(baselines.sympy_x, sequence),
            partial(baselines.symengine_x, sequence),
            lambda s=sequence: rs.Realization(s).reduced().x,
            repeats=3,
            before=cold,
        )
        point = {sp.Symbol(f"E_{k}"): sp.Float(k, 60) / 3 for k in range(1, len(sequence))}
        for _, wanted in others:
            agree(abs(found.xreplace(point) / wanted.xreplace(point) - 1) < 1e-40, "x")
        ratios.append([slow / fast for slow, _ in others])
        times = " and ".join(f"{1e3 * slow:.0f}" for slow, _ in others)
        print(f"  n = {len(sequence) - 1}: {1e3 * fast:.1f} ms against {times} ms")
    by_sympy, by_symengine = map(statistics.geometric_mean, zip(*ratios, strict=True))
    print(f"the collected x: {by_sympy:.0f}× faster than SymPy, {by_symengine:.1f}× than SymEngine")


def by_sympy(job: str, x: sp.Expr) -> tuple[float, sp.Expr]:
    cold()
    start = time.perf_counter()
    answer = sp.limit(x, EPSILON, 0) if job == "limit" else sp.series(x, EPSILON, 0, 3)
    return time.perf_counter() - start, answer


def series() -> None:
    ratios, longest = [], 0.0
    for (sequence, gaps), job in product(CURVES.items(), ("limit", "series")):
        reduced = rs.Realization(sequence, gaps=gaps).reduced()
        ours = partial(getattr(reduced, job), "x", EPSILON, 0)
        ((fast, found),) = race(ours, repeats=3, before=cold)
        with multiprocessing.Pool(1) as pool:
            try:
                slow, wanted = pool.apply_async(by_sympy, (job, reduced.x)).get(STOP)
                difference = found.removeO() - wanted.removeO()
                agree(abs(difference.subs({EPSILON: 0.3, A: 0.7, B: 1.9})) < 1e-9, job)
            except multiprocessing.TimeoutError:
                slow = STOP
        ratios.append(slow / fast)
        longest = max(longest, fast)
        print(f"  n = {len(gaps)}, {job}: {1e3 * fast:.1f} ms against {slow:.2f} s")
    mean = statistics.geometric_mean(ratios)
    print(f"limits and series: at least {mean:.0f}× faster; the longest takes {longest:.3f} s")


def point() -> None:
    gaps, count = ("0.5", "1", "2"), 300
    model = rs.Realization(SEQUENCE, gaps=gaps)

    def run(build: Callable[[], Any]) -> list[tuple[Any, ...]]:
        return [(p.x, p.y, p.eta_max) for p in (rs.evaluate(build(), 50) for _ in range(count))]

    (slow, wanted), *ours = race(
        lambda: [baselines.mpmath_point(SEQUENCE, gaps) for _ in range(count)],
        partial(run, lambda: model),
        partial(run, lambda: rs.Realization(SEQUENCE, gaps=gaps)),
        repeats=15,
    )
    for name, (fast, found) in zip(("a given", "a new"), ours, strict=True):
        agree(all(abs(a - b) < 1e-46 for a, b in zip(found[0], wanted[0], strict=True)), "point")
        each = 1e6 * fast / count
        print(
            f"one certified point of {name} realization: {slow / fast:.1f}× faster ({each:.0f} µs)"
        )


def arrays() -> None:
    rng = np.random.default_rng(0)
    for low, high in ((1e-2, 10), (1e-12, 200)):
        gaps = np.exp(rng.uniform(np.log(low), np.log(high), (10**6, 3)))
        (fast, sweep), (direct, naive), (compiled, same), (loop, _) = race(
            partial(rs.evaluate_many, SEQUENCE, gaps),
            partial(baselines.numpy_direct, SEQUENCE, gaps),
            partial(baselines.numba_direct(SEQUENCE), gaps),
            lambda gaps=gaps: [mpmath_or_none(g, 50) for g in gaps[:1000]],  # A sample, scaled up.
            repeats=9,
        )
        # At 50 digits mpmath can fail where gaps are tiny, so the answers are compared at 400.
        exact = np.array([baselines.mpmath_point(SEQUENCE, g, 400)[:2] for g in gaps[:500]], float)
        agree(np.abs(np.column_stack([sweep.x, sweep.y])[:500] / exact - 1).max() < 1e-12, "arrays")
        agree(np.nanmedian(np.abs(same[0] / sweep.x - 1)) < 1e-12, "Numba")
        error = np.maximum(np.abs(naive[0] / sweep.x - 1), np.abs(naive[1] / sweep.y - 1))
        print(
            f"10⁶ points, gaps {low:g} to {high:g}: {fast:.2f} s, {1000 * loop / fast:.0f}× faster "
            f"than mpmath, {fast / direct:.2f}× the time of direct NumPy, which misses 1e-12 at "
            f"{np.mean(~(error < 1e-12)):.1%} of them and 1% at {np.mean(~(error < 1e-2)):.1%}; "
            f"{fast / compiled:.2f}× the time of Numba; {sweep.fallbacks} fallbacks"
        )


def mpmath_or_none(gaps: Any, digits: int) -> Any:
    try:
        return baselines.mpmath_point(SEQUENCE, gaps, digits)
    except (ZeroDivisionError, TypeError):
        return None


def census() -> None:
    (one, _, first), (two, _, second) = (
        command(f"census 4 --bounds --json --jobs {k}") for k in (1, 2)
    )
    agree(json.loads(first) == json.loads(second), "census")
    print(f"census 4 --bounds: {one:.1f} s with 1 job, {two:.1f} s with 2: {one / two:.2f}× faster")


def growth() -> None:
    """Each job at its usual size and at ten times that, in a process of its own."""
    sequence = "[2, 3, 1, 4, 5] * ({} // 5) + [6]"
    jobs = {
        "points": (10**6, "g = np.full(({}, 3), 0.7)", "rs.evaluate_many('2314', g)"),
        "switches, 10⁴ points": (
            20,
            f"s = {sequence}; g = np.full((10**4, len(s) - 1), 0.7)",
            "rs.evaluate_many(s, g)",
        ),
        "switches, one point": (
            1000,
            f"s = {sequence}",
            "rs.evaluate(rs.Realization(s, gaps=[0.01] * (len(s) - 1)), 50)",
        ),
        "rows of a table, read and swept over 10³ μ": (
            10**4,
            "import tempfile; f = tempfile.NamedTemporaryFile(); e = np.linspace(-2, 2, {}); "
            "np.savetxt(f.name, np.column_stack([e, 1 / (1 + e * e)]))",
            "rs.Junction.read(f.name).response(300, np.linspace(-1, 1, 1000))",
        ),
        "points, Fermi": (
            10**5,
            "g = np.full(({}, 3), 0.7)",
            "rs.evaluate_many('2314', g, statistics='fermi')",
        ),
        "digits": (1000, "k = {}", "rs.evaluate(rs.Realization('2314', gaps=(0.5, 1, 2)), k)"),
    }
    for name, (size, setup, job) in jobs.items():
        runs = []
        for scale in (size, 10 * size):
            script = (
                f"import timeit, numpy as np, railswitch_exact as rs; {setup.format(scale)}\n"
                f"print(min(timeit.repeat(lambda: ({job}) and None, number=1, repeat=4)))"
            )
            _, memory, output = process("-c", script)
            runs.append((float(output), memory))
        (a, small), (b, large) = runs
        print(
            f"{size:,} → {10 * size:,} {name}: time ×{b / a:.1f} ({b:.3f} s), "
            f"peak {small:.0f} → {large:.0f} MB"
        )


def commands() -> None:
    for line in (
        "--help",
        "eval 4,2,5,3,6 --gaps 0.1,0.2,0.3,0.4",
        "derive 4,2,5,3,6 --json",
        "ridge 4,2,1,3 --at 1600",
        "asymptotics 4,1,2,5,3",
        "claims",
        "optimize --switches 5 --x 10",
    ):
        seconds, memory, _ = command(line)
        print(f"railswitch {line}: {seconds:.2f} s, {memory:.0f} MB")


if __name__ == "__main__":
    # A child's peak memory counts its parent's at the fork, so those jobs come first.
    jobs = (commands, growth, release, census, symbolic, series, point, arrays, sweeps, junction)
    everything = {job.__name__: job for job in jobs}
    for chosen in sys.argv[1:] or everything:
        everything[chosen]()
