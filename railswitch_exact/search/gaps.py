"""The best gaps for one sequence: seeded sampling, then SciPy's SLSQP from the best samples."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays.tape import Array
from ..model.sequences import Indices
from .problem import FAILED, Problem, merit

_STEP = 1e-5
_FEASIBLE = 1e-8
_POPULATION = 64


class Candidate(NamedTuple):
    """Candidates sort from worst to best, and any feasible one beats any that is not."""

    feasible: bool
    merit: float
    sequence: Indices
    logs: tuple[float, ...]


def _candidate(sequence: Indices, logs: tuple[float, ...], terms: Array) -> Candidate:
    value, miss, spare = terms[:, 0]
    feasible = value > FAILED and abs(miss) < _FEASIBLE and spare > -_FEASIBLE
    return Candidate(bool(feasible), float(merit(terms)[0]), sequence, logs)


def _draw(problem: Problem, sequence: Indices, size: int, rng: np.random.Generator) -> Array:
    low, high = problem.box
    top = max(min(high, 3.5), min(low + 3, high))
    shape = size, len(sequence) - 1
    # Each point has its own depth, so that both moderate and extreme gaps are common.
    depth = np.minimum(top - low, np.exp(rng.uniform(1.3, 3.6, (size, 1))))
    # A reflecting window only keeps others apart, so it is of no use unless it is wide.
    wide = rng.random(shape) < np.where(np.array(sequence[:-1]) == 1, 0.9, 0.3)
    logs = top - np.where(wide, np.minimum(depth, 4), depth) * rng.random(shape)
    # A window weighs ΔE·e^{−E}. At half the points, narrow ones make up for lying lower.
    above = np.where(wide, np.exp(logs), 0)[:, ::-1].cumsum(axis=1)[:, ::-1]
    levelled = ~wide & (rng.random((size, 1)) < 0.5)
    lift = rng.uniform(0, 8, (size, 1))
    return np.asarray(np.clip(np.where(levelled, logs + lift - above, logs), low, high))


def sample(problem: Problem, sequence: Indices, size: int, salt: int) -> tuple[Array, Array]:
    """Random gaps and their merits, best first. They depend on the seed and the sequence alone."""
    logs = _draw(problem, sequence, size, np.random.default_rng([problem.seed, salt, *sequence]))
    merits = merit(problem.terms(sequence, logs, rough=True))
    order = np.argsort(-merits, kind="stable")
    return logs[order], merits[order]


def screen(problem: Problem, sequences: Sequence[Indices], size: int) -> list[Candidate]:
    found = [(sequence, *sample(problem, sequence, size, 0)) for sequence in sequences]
    return [Candidate(False, float(m[0]), s, tuple(logs[0].tolist())) for s, logs, m in found]


def evolved(problem: Problem, start: Candidate, rounds: int) -> Candidate:
    """The best of a population under differential evolution.

    Good gaps lie along thin valleys, in which narrow windows keep their weights while wide ones
    grow. One sample seldom hits such a valley, but differences of good points run along it.
    """
    sequence, (low, high) = start.sequence, problem.box
    rng = np.random.default_rng([problem.seed, 2, *sequence])
    logs = np.vstack([start.logs, sample(problem, sequence, 4 * _POPULATION, 2)[0]])[:_POPULATION]
    merits = merit(problem.terms(sequence, logs, rough=True))
    for _ in range(rounds):
        first, second = rng.integers(_POPULATION, size=(2, _POPULATION))
        leaders = np.argsort(-merits)[rng.integers(_POPULATION // 8, size=_POPULATION)]
        weights = _as_weights(sequence, logs)
        moved = weights[leaders] + rng.uniform(0.1, 1, (_POPULATION, 1)) * (
            weights[first] - weights[second]
        )
        trial = _from_weights(sequence, moved, low, high)
        gained = merit(problem.terms(sequence, trial, rough=True))
        is_better = gained > merits
        logs[is_better], merits[is_better] = trial[is_better], gained[is_better]
    return Candidate(False, float(merits.max()), sequence, tuple(logs[merits.argmax()].tolist()))


def _span_above(sequence: Indices, logs: Array) -> Array:
    """For each conducting window, the total width of the reflecting ones above it."""
    reflects = np.array(sequence[:-1]) == 1
    return np.asarray(~reflects * (reflects * np.exp(logs))[:, ::-1].cumsum(axis=1)[:, ::-1])


def _as_weights(sequence: Indices, logs: Array) -> Array:
    return logs + _span_above(sequence, logs)


def _from_weights(sequence: Indices, weights: Array, low: float, high: float) -> Array:
    return np.clip(weights - _span_above(sequence, np.clip(weights, low, high)), low, high)


def refine(
    problem: Problem,
    sequence: Indices,
    start: Sequence[float],
    iterations: int,
    box: Sequence[tuple[float, float]] | None = None,
) -> Candidate:
    """The best point that a local search from `start` visits."""
    from scipy.optimize import minimize

    n = len(start)
    low, high = np.array(box or [problem.box] * n).reshape(n, 2).T
    first = np.clip(start, low, high)
    best = _candidate(sequence, tuple(first.tolist()), problem.terms(sequence, first[None, :]))
    if n == 0 or best.merit <= FAILED:
        return best
    stencil = _STEP * np.vstack([np.zeros(n), np.eye(n), -np.eye(n)])

    @lru_cache(maxsize=1)
    def at(point: tuple[float, ...]) -> tuple[Array, Array]:
        nonlocal best
        terms = problem.terms(sequence, np.array(point) + stencil)
        if terms[0].min() <= FAILED:
            return np.array([best.merit - 10, 0, 0]), np.zeros((3, n))
        best = max(best, _candidate(sequence, point, terms))
        return terms[:, 0], (terms[:, 1 : n + 1] - terms[:, n + 1 :]) / (2 * _STEP)

    def row(place: int, sign: int = 1) -> dict[str, object]:
        return {
            "fun": lambda v: sign * at(tuple(np.clip(v, low, high).tolist()))[0][place],
            "jac": lambda v: sign * at(tuple(np.clip(v, low, high).tolist()))[1][place],
        }

    constraints = [row(1) | {"type": "eq"}] if problem.x is not None else []
    constraints += [row(2) | {"type": "ineq"}] if problem.min_power is not None else []
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        minimize(
            x0=first,
            method="SLSQP",
            bounds=list(zip(low, high, strict=True)),
            constraints=constraints,
            options={"maxiter": iterations, "ftol": 1e-16 if iterations > 100 else 1e-8},
            **row(0, -1),
        )
    return best


def thorough(problem: Problem, start: Candidate, starts: int) -> Candidate:
    """Several local searches, and then the best of them taken to convergence."""
    logs, _ = sample(problem, start.sequence, 4096, 1)
    points = [start.logs, *logs[: 4 * starts : 4]]
    best = max(start, *(refine(problem, start.sequence, point, 60) for point in points))
    return max(best, refine(problem, best.sequence, best.logs, 300))


def open_directions(problem: Problem, best: Candidate) -> list[tuple[int, int]]:
    """Pairs (gap, ±1) for which that gap can go to its limit, or towards it, at no cost."""
    low, high = problem.box
    found = []
    for gap, log in enumerate(best.logs):
        for direction, moved in (
            (-1, (low, max(low, log - 1.5))),
            (1, (min(high, log + 0.4), high)),
        ):
            box = [moved if k == gap else (low, high) for k in range(len(best.logs))]
            other = refine(problem, best.sequence, best.logs, 40, box)
            if other.feasible and other.merit > best.merit - 1e-6:
                found.append((gap, direction))
    return found
