"""The best sequence: every symmetry class while they are few, and mutation of the best beyond."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise, permutations

import numpy as np

from ..algebra.windows import permutation_windows
from ..jobs import Runner
from ..model.sequences import Indices, all_sequences, is_degenerate, is_symmetric
from .gaps import Candidate, evolved, refine, screen, thorough
from .problem import Problem

ENUMERATED = 20_000  # Sequences: all those with five switches and three terminals.
_DRAWN = 3000
_SCREENED = 1000
_EVOLVED = 500
_REFINED = 120
_PARENTS = 6
_FINALISTS = 12
_MUTANTS = 60
_ROUNDS = 30
_PATIENCE = 6  # Rounds with no gain before a stochastic search stops.


@cache
def _symmetries(terminals: int) -> list[tuple[int, ...]]:
    """How each relabelling that keeps L_red (of the probes, and Ŝ) renumbers the permutations."""
    windows = permutation_windows(terminals)
    number = {window: k for k, window in enumerate(windows, 1)}
    last = terminals - 1
    labels = [(a, *p, last - a) for a in (0, last) for p in permutations(range(1, last))]
    return [(0, *(number[window.relabelled(new)] for window in windows)) for new in labels]


def _leader(problem: Problem, sequence: Sequence[int]) -> Indices:
    return min(tuple(table[k] for k in sequence) for table in _symmetries(problem.terminals))


def is_enumerated(terminals: int, switches: int) -> bool:
    count = math.factorial(terminals)
    return bool(count * (count - 1) ** switches <= ENUMERATED)


def _useful(problem: Problem, sequence: Indices) -> bool:
    if any(a == b for a, b in pairwise(sequence)):
        return False
    if problem.terminals != 3:
        return True
    needs_asymmetry = problem.x not in (None, 1) or (
        problem.objective == "asymmetry" and len(sequence) > 2
    )
    return not (is_symmetric(sequence) if needs_asymmetry else is_degenerate(sequence))


def _first_sequences(problem: Problem, switches: int, rng: np.random.Generator) -> list[Indices]:
    count = math.factorial(problem.terminals)
    pool: Iterable[Sequence[int]] = all_sequences(switches, count)
    if not is_enumerated(problem.terminals, switches):
        # Reflecting windows separate narrow conducting ones, so they are drawn more often.
        shape = 3 * _DRAWN, switches + 1
        drawn = rng.integers(1, count + 1, shape)
        chance = rng.choice([0.1, 0.9], (len(drawn), 1))
        for place in range(1, switches + 1):
            drawn[(drawn[:, place - 1] != 1) & (rng.random(len(drawn)) < chance[:, 0]), place] = 1
        pool = drawn.tolist()
    leaders = dict.fromkeys(_leader(problem, sequence) for sequence in pool)
    useful = [sequence for sequence in leaders if _useful(problem, sequence)]
    return useful if is_enumerated(problem.terminals, switches) else useful[:_DRAWN]


def _mutants(problem: Problem, parent: Candidate, rng: np.random.Generator) -> Iterator[Candidate]:
    """Neighbours that keep most of the parent's gaps: a window rewired, or one moved elsewhere."""
    count = math.factorial(problem.terminals)
    for _ in range(_MUTANTS):
        sequence, logs = list(parent.sequence), [*parent.logs, 0.0]
        fresh = 1 if rng.random() < 0.15 else int(rng.integers(1, count + 1))
        place = int(rng.integers(len(sequence)))
        if rng.random() < 0.5:
            sequence[place] = fresh
        else:
            del sequence[place], logs[place]
            place = int(rng.integers(len(sequence) + 1))
            sequence.insert(place, fresh)
            logs.insert(place, float(rng.uniform(-8, 1)))
        yield Candidate(False, 0.0, _leader(problem, sequence), tuple(logs[:-1]))


def _refine_all(problem: Problem, starts: list[Candidate], iterations: int) -> list[Candidate]:
    return [refine(problem, start.sequence, start.logs, iterations) for start in starts]


def _evolve_all(problem: Problem, starts: list[Candidate], rounds: int) -> list[Candidate]:
    return [evolved(problem, start, rounds) for start in starts]


def _thorough_all(problem: Problem, starts: list[Candidate], effort: int) -> list[Candidate]:
    return [thorough(problem, start, effort) for start in starts]


def best_sequence(problem: Problem, switches: int, runner: Runner) -> Candidate | None:
    """The result depends on the seed alone: each task is seeded, and they are merged in order."""
    rng = np.random.default_rng(problem.seed)

    def run(
        function: Callable[..., list[Candidate]], items: Sequence[object], size: int, effort: int
    ) -> list[Candidate]:
        batches = [items[k : k + size] for k in range(0, len(items), size)]
        # A task is named by its content, so a saved result is never used for another task.
        tasks = {
            hashlib.sha256(repr((function.__name__, batch, effort)).encode()).hexdigest()[:16]: (
                problem,
                batch,
                effort,
            )
            for batch in batches
        }
        found = (row for rows in runner.map(function, tasks) for row in rows)
        return sorted((Candidate(f, m, tuple(s), tuple(v)) for f, m, s, v in found), reverse=True)

    points = 1024 if problem.terminals == 3 else 256
    sequences = _first_sequences(problem, switches, rng)
    if len(sequences) > _SCREENED:  # A glance at a few points is enough to drop most of them.
        sequences = [c.sequence for c in run(screen, sequences, 100, points // 8)[:_SCREENED]]
    screened = run(screen, sequences, 100, points)
    if len(screened) > _REFINED:
        screened = run(_evolve_all, screened[:_EVOLVED], 25, 20)
    ranked = run(_refine_all, screened[:_REFINED], 6, 50)
    if not ranked:
        return None
    tried = {start.sequence for start in ranked}
    idle, patience = 0, 1 if is_enumerated(problem.terminals, switches) else _PATIENCE
    for _ in range(_ROUNDS if len(screened) > _REFINED else 0):
        children = {
            c.sequence: c for parent in ranked[:_PARENTS] for c in _mutants(problem, parent, rng)
        }
        fresh = [c for s, c in children.items() if s not in tried and _useful(problem, s)]
        fresh = [fresh[k] for k in rng.permutation(len(fresh))[:_MUTANTS]]
        tried |= {child.sequence for child in fresh}
        before = ranked[0].merit
        ranked = sorted(ranked + run(_refine_all, fresh, 6, 40), reverse=True)
        idle = idle + 1 if ranked[0].merit < before + 1e-4 else 0
        if idle == patience:
            break
    return run(_thorough_all, ranked[:_FINALISTS], 1, 4)[0]
