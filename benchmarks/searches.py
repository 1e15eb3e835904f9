"""The searches behind the tables of docs/search.md.

Usage: python -m benchmarks.searches [efficiency] [seeds] [power] [terminals]
"""

import os
import sys
import time
from typing import Any

import railswitch_exact as rs


def show(title: str, switches: int, **options: Any) -> None:
    start = time.perf_counter()
    try:
        best = rs.optimize(switches, **options)
    except rs.ComputationError:
        print(f"{title}, n = {switches}: nothing found", flush=True)
        return
    share = f"{float(best.y) / best.y_bound:.6f}" if best.y_bound else "-"
    print(
        f"{title}, n = {switches}: {best.objective} {best.value:.6f}, x = {best.x:.6g}, "
        f"y/bound = {share}, {best.sequence}, {time.perf_counter() - start:.0f} s",
        flush=True,
    )


def efficiency() -> None:
    for switches in range(2, 7):
        for x in ("1.2", "4/3", "2", "10", "100"):
            show(f"x = {x}", switches, x=x)


def seeds() -> None:
    for x in ("1.2", "2", "5", "10", "30", "100"):
        for seed in range(5):
            show(f"x = {x}, seed {seed}", 4, x=x, seed=seed)


def power() -> None:
    for switches in (2, 4):
        show("most power", switches, objective="power")
        for least in (0.001, 0.01, 0.1, 0.2, 0.3, 0.36):
            show(f"power ≥ {least}", switches, min_power=least)


def terminals() -> None:
    for size in (4, 5):
        for switches in (3, 5, 7, 11)[: size - 1]:
            for x in (2, 10):
                show(f"N = {size}, x = {x}", switches, x=x, terminals=size)


if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    everything = {study.__name__: study for study in (efficiency, seeds, power, terminals)}
    for chosen in sys.argv[1:] or everything:
        everything[chosen]()
