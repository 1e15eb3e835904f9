"""Counting the sequences with n switches, and classifying each by the range of its x."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import islice

from .. import jobs as parallel
from .. import limits
from ..display import Progress, silent
from ..kinds import PathLike
from ..model.sequences import (
    Indices,
    all_sequences,
    is_degenerate,
    is_symmetric,
    spelt,
    swapped,
    time_reversed,
)
from ..typeset.breaking import Row
from ..typeset.grids import Grid
from ..typeset.rendering import Rendered
from .analysis import upper_side

_BATCH = 4


@dataclass(frozen=True, repr=False)
class Census(Rendered):
    """Counts of sequences. As in the paper, `symmetric` includes the `degenerate` ones.

    `classes` counts each kind up to T̂ and Ŝ. With bounds, `unbounded` lists the sequences whose x
    has no upper bound, `vanishing` those whose x comes arbitrarily near 0, and `curves` gives
    gaps along which each unbounded one diverges. Without, these are None.
    """

    switches: int
    sequences: int
    symmetric: int
    degenerate: int
    asymmetric: int
    classes: dict[str, int]
    unbounded: tuple[Indices, ...] | None = None
    vanishing: tuple[Indices, ...] | None = None
    undecided: tuple[Indices, ...] | None = None
    curves: dict[Indices, str] | None = None

    def counts(self) -> dict[str, tuple[int, int]]:
        """For each kind, the number of sequences and of classes that hold one."""
        found = {kind: (getattr(self, kind), count) for kind, count in self.classes.items()}
        for kind in ("unbounded", "vanishing", "undecided"):
            if (members := getattr(self, kind)) is not None:
                found[kind] = len(members), len({min(orbit(sequence)) for sequence in members})
        return found

    def _rows(self) -> list[Row]:
        header = [f"n = {self.switches}", r"\text{count}", r"\text{classes}"]
        rows = [[rf"\text{{{kind}}}", *map(str, pair)] for kind, pair in self.counts().items()]
        return [Row("", Grid(header, rows))]

    def __repr__(self) -> str:
        rows = [f"{kind}: {a} in {b} classes" for kind, (a, b) in self.counts().items()]
        return "\n".join([f"{self.switches} switches", *rows])


def orbit(sequence: Indices) -> set[Indices]:
    reverse = time_reversed(sequence)
    return {sequence, swapped(sequence), reverse, swapped(reverse)}


def _classify(batch: list[Indices]) -> list[tuple[bool | None, str]]:
    sides = map(upper_side, batch)
    return [(s.bounded, "" if s.bounded else str(s.curve or s.reason)) for s in sides]


def census(
    switches: int,
    *,
    bounds: bool = False,
    jobs: int = 1,
    executor: Executor | None = None,
    checkpoint: PathLike | None = None,
    progress: Progress = silent,
) -> Census:
    """Count the sequences with `switches` switches; with `bounds`, decide the range of each x.

    The work goes to `jobs` processes, or to any `executor`. It is saved to `checkpoint` as it is
    done, and resumes from there.

    >>> census(2).symmetric
    126
    """
    most = limits.CENSUS_BOUNDS_SWITCHES if bounds else limits.CENSUS_SWITCHES
    switches = limits.whole("the number of switches", switches, 0, most)
    kinds = ("sequences", "symmetric", "degenerate", "asymmetric")
    counts, classes = dict.fromkeys(kinds, 0), dict.fromkeys(kinds, 0)
    leaders = []
    for done, sequence in enumerate(all_sequences(switches)):
        if done % 20_000 == 0:
            progress(done, 6 * 5**switches)
        symmetric, first = is_symmetric(sequence), sequence == min(orbit(sequence))
        flags = True, symmetric, is_degenerate(sequence), not symmetric
        for kind, flag in zip(kinds, flags, strict=True):
            counts[kind] += flag
            classes[kind] += flag and first
        # Ŝ keeps x and T̂ inverts it, so a class has two questions: x above, and 1/x above.
        if bounds and not symmetric and sequence <= swapped(sequence):
            leaders.append(sequence)
    totals = switches, counts["sequences"], counts["symmetric"], counts["degenerate"]
    if not bounds:
        return Census(*totals, counts["asymmetric"], classes)
    remaining = iter(leaders)
    batches = list(iter(lambda: list(islice(remaining, _BATCH)), []))
    with parallel.workers(jobs, executor) as pool:
        runner = parallel.Runner({"census": switches}, pool, checkpoint, progress)
        results = runner.map(_classify, {"".join(map(spelt, b)): (b,) for b in batches})
    curves, undecided = dict[Indices, str](), set[Indices]()
    for leader, (bounded, text) in zip(leaders, (r for rs in results for r in rs), strict=True):
        if bounded is None:
            undecided |= orbit(leader)
        elif not bounded:
            curves |= dict.fromkeys((leader, swapped(leader)), text)
    return Census(
        *totals,
        counts["asymmetric"],
        classes,
        tuple(sorted(curves)),
        tuple(sorted(map(time_reversed, curves))),
        tuple(sorted(undecided)),
        dict(sorted(curves.items())),
    )
