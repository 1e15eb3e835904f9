"""How jobs are timed and compared."""

import os
import subprocess
import sys
import time
from collections.abc import Callable


def race(
    *functions: Callable[[], object], repeats: int, before: Callable[[], object] = int
) -> list[tuple[float, object]]:
    """The least time and the answer of each function. They take turns, so noise hits all alike."""
    results = [(float("inf"), None)] * len(functions)
    for _ in range(repeats):
        for k, function in enumerate(functions):
            before()
            start = time.perf_counter()
            answer = function()
            results[k] = min(results[k][0], time.perf_counter() - start), answer
    return results


def process(*arguments: str) -> tuple[float, float, str]:
    """The seconds, peak megabytes and output of a whole Python process."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True) as child:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise SystemExit(f"failed: {arguments}")
    return (
        time.perf_counter() - start,
        usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
        output,
    )


def command(line: str) -> tuple[float, float, str]:
    return process("-m", "railswitch_exact", *line.split())


def agree(condition: object, job: str) -> None:
    if not condition:
        raise SystemExit(f"{job}: the package and the baseline disagree")
