"""The search as users call it: the question, the certified winner, and the bound beside it."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from dataclasses import asdict, dataclass

import mpmath
import numpy as np

from .. import jobs as parallel
from .. import limits
from ..algebra import efficiency
from ..algebra.quantities import Quantities
from ..algebra.windows import Label, permutation_windows
from ..display import Progress, silent
from ..errors import ComputationError, InputError, unknown
from ..kinds import Number, PathLike
from ..model.queries import ModelLike, as_model
from ..model.realization import Realization
from ..model.sequences import Indices, spelt
from ..numeric.evaluation import Evaluation, Value, evaluate
from ..reading.values import real, sign
from ..typeset.breaking import Row
from ..typeset.notation import Name
from ..typeset.rendering import Rendered, decimal_pieces, gap_rows, sequence_row
from .evolution import best_sequence, is_enumerated
from .gaps import Candidate, open_directions, screen, thorough
from .problem import OBJECTIVES, Problem

SMALLEST_GAP = 1e-30
LARGEST_GAP = 200.0


@dataclass(frozen=True, repr=False)
class Optimum(Quantities[Value, mpmath.matrix], Rendered):
    """The best realization found. Its values are certified; that nothing beats it is not.

    `bound` is the theoretical limit on the objective and `y_bound` that on y at the winner's x;
    each is None where there is none. `in_limit` says that the best value is only approached, as
    some gap goes to 0 or to infinity.
    """

    objective: str
    gaps: tuple[float, ...]
    evaluation: Evaluation
    bound: float | None
    y_bound: float | None
    in_limit: bool
    enumerated: bool
    notes: tuple[str, ...]

    @property
    def model(self) -> Realization:
        return self.evaluation.model

    @property
    def sequence(self) -> tuple[Label, ...]:
        return self.model.sequence

    @property
    def value(self) -> Value:
        return self._quantity(OBJECTIVES[self.objective])

    def _quantity(self, name: str) -> Value:
        return self.evaluation._quantity(name)

    def _square(self, rows: list[list[Value]]) -> mpmath.matrix:
        return self.evaluation._square(rows)

    def _rows(self) -> list[Row]:
        values = self.evaluation.as_dict()
        names = ("x", "y", "eta_max", "eta_max_power", "max_power")
        found = [sequence_row(self.sequence), *gap_rows(map(decimal_pieces, self.gaps))]
        return found + [Row(Name(name), decimal_pieces(values[name])) for name in names]

    def __repr__(self) -> str:
        def beside(bound: float | None) -> str:
            return "" if bound is None else f"  (bound {bound:.10g})"

        rows = [
            f"best {self.objective} found (numerical): {self.value}{beside(self.bound)}",
            f"sequence  = {spelt(self.sequence)}",
            f"gaps      = {', '.join(map(repr, self.gaps))}",
            f"x         = {self.x}",
            f"y         = {self.y}{beside(self.y_bound)}",
            f"eta_max   = {self.eta_max}",
            f"max_power = {self.evaluation.max_power}",
        ]
        return "\n".join([*rows, *self.notes])


def optimize(
    switches: int | None = None,
    objective: str = "efficiency",
    *,
    x: Number | None = None,
    min_power: Number | None = None,
    min_gap: Number | None = None,
    max_gap: Number | None = None,
    sequence: ModelLike | None = None,
    terminals: int | None = None,
    seed: int = 0,
    digits: int = 15,
    jobs: int = 1,
    executor: Executor | None = None,
    checkpoint: PathLike | None = None,
    progress: Progress = silent,
) -> Optimum:
    """Search sequences and gaps for the largest value of an objective.

    The objective is "asymmetry", "efficiency", "efficiency-at-max-power" or "power". The search
    may be held to a given `x`, a least maximum power (in units of δβ²), limits on the gaps, or one
    `sequence`. `jobs`, `executor` and `checkpoint` are as for `census`.

    >>> print(optimize(objective="power", sequence=(1, 6), digits=8).value)  # 1/e, at E_1 = 1
    0.36787944
    """
    objective = {v: k for k, v in OBJECTIVES.items()}.get(objective, str(objective)).replace(
        "_", "-"
    )
    if objective not in OBJECTIVES:
        raise unknown("objective", objective, OBJECTIVES)
    digits = limits.whole("digits", digits, 1, limits.DIGITS)
    fixed = None
    if sequence is not None:
        fixed, terminals = _numbered(sequence, terminals)
        if switches not in (None, len(fixed) - 1):
            raise InputError(f"the sequence has {len(fixed) - 1} switches, not {switches}")
        switches = len(fixed) - 1
    elif switches is None:
        raise InputError("give the number of switches, or a sequence")
    switches = limits.whole("the number of switches", switches, 0, limits.SEARCH_SWITCHES)
    problem = Problem(
        objective,
        limits.whole(
            "terminals", 3 if terminals is None else terminals, 2, limits.SEARCH_TERMINALS
        ),
        _positive("x", x),
        _positive("the least power", min_power),
        _positive("the least gap", min_gap) or SMALLEST_GAP,
        _positive("the largest gap", max_gap) or LARGEST_GAP,
        limits.whole("the seed", seed, 0, 2**63),
    )
    if not SMALLEST_GAP <= problem.min_gap < problem.max_gap <= 10 * LARGEST_GAP:
        raise InputError(
            f"the limits on the gaps must rise, from {SMALLEST_GAP} to {10 * LARGEST_GAP:g}"
        )
    if objective == "asymmetry" and x is not None:
        raise InputError("x cannot be both fixed and maximised")
    best: Candidate | None
    if fixed is None:
        with parallel.workers(jobs, executor) as pool:
            job = {"optimize": switches} | asdict(problem)
            best = best_sequence(
                problem, switches, parallel.Runner(job, pool, checkpoint, progress)
            )
    else:
        best = thorough(problem, screen(problem, [fixed], 1024)[0], 6)
    if best is None or not best.feasible:
        raise ComputationError(
            f"nothing with {switches} switch(es) was found that conducts and meets the constraints"
        )
    enumerated = fixed is not None or is_enumerated(problem.terminals, switches)
    return _certified(problem, best, digits, enumerated, {-1: min_gap, 1: max_gap})


def _positive(name: str, value: Number | None) -> float | None:
    if value is None:
        return None
    number = real(name, value)
    if number.free_symbols or sign(number) != 1 or float(number) == 0:
        raise InputError(f"{name} must be a positive number")
    return float(number)


def _numbered(sequence: ModelLike, terminals: int | None) -> tuple[Indices, int]:
    model = as_model(sequence) if terminals is None else as_model(sequence, terminals=terminals)
    size = limits.whole("terminals", model.terminals, 2, limits.SEARCH_TERMINALS)
    plain = model.options().keys() <= {"terminals", "gaps", "thresholds"}
    if not plain or not all(window.destinations for window in model.windows):
        raise InputError(
            "the search exists only for permutations, with Boltzmann statistics at μ = 0 and the "
            "default roles of the terminals"
        )
    return tuple(permutation_windows(size).index(window) + 1 for window in model.windows), size


def _certified(
    problem: Problem,
    best: Candidate,
    digits: int,
    enumerated: bool,
    chosen: dict[int, Number | None],
) -> Optimum:
    gaps = np.clip(np.exp(best.logs), problem.min_gap, problem.max_gap).tolist()
    point = evaluate(problem.model(best.sequence).replace(gaps=gaps), digits)
    assert point.x is not None
    x, share = float(point.x), math.cos(math.pi / problem.terminals) ** 2
    if problem.terminals == 2:
        bound = {"efficiency": 1.0, "efficiency-at-max-power": 0.5}
    elif problem.x is None:
        bound = {"efficiency": 1.0, "efficiency-at-max-power": 1 / (2 - share)}
    else:
        bound = {
            "efficiency": efficiency.efficiency_bound(x, share),
            "efficiency-at-max-power": efficiency.efficiency_at_max_power_bound(x, share),
        }
    y_bound = share * efficiency.carnot_boundary(x) if x != 1 else None
    directions = open_directions(problem, best)
    one_way = [(gap, way) for gap, way in directions if (gap, -way) not in directions]
    either = sorted({gap for gap, way in directions if (gap, way) not in one_way})
    held = [gap for gap, way in one_way if chosen[way] is not None]
    free = [(gap, way) for gap, way in directions if chosen[way] is None]
    going = [f"ΔE_{gap} → 0" for gap, way in free if way < 0 and gaps[gap] < 1e-2]
    # Beside a vanishing gap the objective is nearly flat, so only a gap that has run far counts.
    far = problem.max_gap / 2 if going else 10
    going += [f"ΔE_{gap} → ∞" for gap, way in free if way > 0 and gaps[gap] > far]
    notes = []
    if going:
        notes.append(f"The best value is only approached in a limit: {', '.join(sorted(going))}.")
    elif either:
        notes.append(f"Other values of {_named(either)} do as well.")
    if held:
        notes.append(f"Your limits on the gaps hold back {_named(held)}.")
    if not enumerated:
        notes.append("The sequences were sampled, not enumerated; another seed may do better.")
    return Optimum(
        problem.objective,
        tuple(gaps),
        point,
        bound.get(problem.objective),
        y_bound,
        bool(going),
        enumerated,
        tuple(notes),
    )


def _named(gaps: list[int]) -> str:
    return ", ".join(f"ΔE_{gap}" for gap in gaps)
