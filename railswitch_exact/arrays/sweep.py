"""Many points at once, to a relative error of 1e-12."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import cast

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from ..algebra.integrands import ENTRIES
from ..algebra.quantities import MAIN, QUANTITIES, Quantities, quantity
from ..display import Progress, silent
from ..errors import InputError, located
from ..kinds import Setting
from ..model.queries import ModelLike, as_model, is_paper_model, paper_sequence
from ..model.realization import Realization
from ..numeric.evaluation import evaluate
from .bounded import Bounded, of_formula
from .doubles import Flags, in_doubles
from .general import in_extended
from .inputs import broadcast, check_gaps, read_array, read_energies, with_names
from .tape import Array

_BATCH_VALUES, _GENERAL_POINTS, _GENERAL_VALUES = 2**20, 4096, 2**17


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Quantities[Array, Array]):
    """Arrays with the shape of the points. What is undefined is NaN.

    `fallbacks` counts the points that doubles could not do, and `evaluate` did. `notes` are
    those of the first, the middle and the last point.
    """

    l11: Array = field()
    l12: Array = field()
    l21: Array = field()
    l22: Array = field()
    D: Array = field()
    x: Array = field()
    y: Array = field()
    eta_max: Array = field()
    fallbacks: int
    notes: tuple[str, ...] = ()
    _peltier: Array | None = None  # It survives where l12 and l22 underflow.
    _certified: tuple[Flags, Array] | None = None  # The fallbacks, and QUANTITIES at each.
    _varied: dict[str, Array] | None = None

    def as_dict(self) -> dict[str, Array]:
        """Flat columns of what was varied and of each quantity, for `pandas.DataFrame`."""
        return {k: np.ravel(v) for k, v in ((self._varied or {}) | super().as_dict()).items()}

    def _quantity(self, name: str) -> Array:
        x, y = self.x, self.y
        with np.errstate(all="ignore"):
            peltier = self.l12 / self.l22 if self._peltier is None else self._peltier
            ratios = {"conductance": self.l22, "peltier": peltier, "thermopower": x * peltier}
            ratios |= {"y": y, "xy": x * y, "y_over_x": y / x}
            ratios |= {"power_factor": self.l21 * x * peltier}
            ratios |= {"heat_conductance": self.l11 / (1 + y)}
            value = np.asanyarray(quantity(name, ratios.__getitem__, lambda: np.sqrt(1 + y))).copy()
        if self._certified:
            value[self._certified[0]] = self._certified[1][:, QUANTITIES.index(name)]
        return value

    def _square(self, rows: list[list[Array]]) -> Array:
        stack = np.ma.stack if np.ma.isMaskedArray(self.x) else np.stack
        return np.asanyarray(stack([stack(row, axis=-1) for row in rows], axis=-2))

    def __repr__(self) -> str:
        with np.printoptions(precision=6, threshold=6, linewidth=200):
            rows = [f"{name:7} = {np.ravel(getattr(self, name))}" for name in MAIN]
        return "\n".join([f"A sweep over points of shape {self.x.shape}", *rows, *self.notes])


def evaluate_many(
    model: ModelLike,
    gaps: ArrayLike | None = None,
    *,
    thresholds: ArrayLike | None = None,
    progress: Progress = silent,
    **values: ArrayLike | None,
) -> Sweep:
    """Every quantity at many points, to a relative error of 1e-12.

    `gaps` or `thresholds` have the shape (..., n). Other keywords are those of `Realization`, or
    give values to mu and to the model's symbols by name. All arrays broadcast. A mask is kept.

    >>> evaluate_many((2, 3, 4), [[1, 1], [1e-12, 200]]).x.round(4).tolist()
    [1.2177, 1.0]
    >>> evaluate_many((1, 6), E_1=2, mu=[0, 1]).y.round(9).tolist()
    [9.0, 4.0]
    """
    own = getattr(model, "symbols", ())
    setting = {
        name: values.pop(name)
        for name in Setting.__annotations__.keys() & values.keys() - {*own}
        if name not in ("mu", "lowest") or np.ndim(cast(float, values[name])) == 0
    }
    model = as_model(model, **cast(Setting, setting))
    if gaps is not None and thresholds is not None:
        raise InputError("give gaps or thresholds, not both")
    named = {name: read_array(name, cast(float, value)) for name, value in values.items()}
    if (given := thresholds if gaps is None else gaps) is not None:
        points, hidden = read_energies(
            given, model.switches, "thresholds" if gaps is None else "gaps"
        )
        if gaps is not None and not named and is_paper_model(model):
            return _of_the_paper(model, points, hidden, progress, {})
        model = model.replace(thresholds=None) if gaps is None else model.in_gaps()
        symbols = model.thresholds if gaps is None else model.gaps
        named |= {str(symbol): (points[..., k], hidden) for k, symbol in enumerate(symbols)}
        named |= {} if symbols else {"": (points.sum(axis=-1), hidden)}
    return over_symbols(model, named, progress)


def over_symbols(
    model: Realization, named: Mapping[str, Array | tuple[Array, Flags | None]], progress: Progress
) -> Sweep:
    """A sweep over values, each with its mask if it has one, for the model's symbols."""
    columns, hidden = broadcast(
        {k: v if isinstance(v, tuple) else (v, None) for k, v in named.items()}
    )
    shape = next(iter(columns.values()), np.empty(())).shape
    columns.pop("", None)  # It gave only a shape.
    model = with_names(model, list(columns))
    if missing := [name for name in model.symbols if name not in columns]:
        raise InputError(
            f"a sweep needs values for {', '.join(missing[:6])}; give them by name, or give gaps"
        )
    flat = {model.symbols[name]: c.ravel() for name, c in columns.items() if name in model.symbols}
    if is_paper_model(model) and (points := _gaps(model, flat, math.prod(shape))) is not None:
        return _of_the_paper(
            model, points.reshape(*shape, model.switches), hidden, progress, columns
        )

    def attempt(part: slice, out: Array) -> Flags:
        return in_extended(model, {symbol: column[part] for symbol, column in flat.items()}, out)

    def point(place: int) -> Realization:
        values = {symbol.name: float(column[place]) for symbol, column in flat.items()}
        with located("at " + ", ".join(f"{k} = {v:g}" for k, v in islice(values.items(), 8))):
            return model.subs(**values)

    size = max(16, min(_GENERAL_POINTS, _GENERAL_VALUES // (model.switches + 1)))
    found = _swept(shape, hidden, size, attempt, point, progress, columns)
    shown = np.flatnonzero(np.full(shape, True) if hidden is None else ~hidden)
    ends = (
        evaluate(point(place), 3)
        for place in {*shown[:1], *shown[-1:], *shown[len(shown) // 2 :][:1]}
    )
    # A note on the size of l12 or l21 is about one point, not about the sweep.
    notes = {note: None for end in ends for note in end.notes if not note.startswith(ENTRIES)}
    return replace(found, notes=tuple(notes))


def _gaps(model: Realization, columns: Mapping[sp.Symbol, Array], count: int) -> Array | None:
    """The gaps at each point, if doubles hold them to their last digits."""
    values = {symbol: Bounded(column) for symbol, column in columns.items()}
    with np.errstate(all="ignore"):
        gaps = [of_formula(gap, values) for gap in model.gaps]
    if not all((gap.error <= 1e-16 * gap.size + 1e-290).all() for gap in gaps):
        return None
    points = np.empty((count, model.switches))
    for k, gap in enumerate(gaps):
        points[:, k] = gap.value
    check_gaps(points)
    return points


def _of_the_paper(
    model: Realization,
    points: Array,
    hidden: Flags | None,
    progress: Progress,
    varied: dict[str, Array],
) -> Sweep:
    shape, sequence = points.shape[:-1], paper_sequence(model, "the positive kernel")
    flat = points.reshape(math.prod(shape), model.switches)
    return _swept(
        shape,
        hidden,
        max(16, _BATCH_VALUES // (model.switches + 1)),
        lambda part, out: in_doubles(sequence, flat[part], out),
        lambda place: model.replace(gaps=flat[place].tolist()),
        progress,
        varied or {f"DeltaE_{k}": points[..., k] for k in range(model.switches)},
    )


def _swept(
    shape: tuple[int, ...],
    hidden: Flags | None,
    size: int,
    attempt: Callable[[slice, Array], Flags],
    point: Callable[[int], Realization],
    progress: Progress,
    varied: dict[str, Array],
) -> Sweep:
    """Each batch by `attempt`, and what that leaves in doubt by `evaluate`."""
    count, certified = math.prod(shape), []
    out, doubtful = np.empty((len(MAIN) + 1, count)), np.empty(count, dtype=bool)
    for part in (slice(start, start + size) for start in range(0, count, size)):
        progress(part.start, count)
        doubtful[part] = attempt(part, out[:, part])
        if hidden is not None:
            doubtful[part] &= ~hidden.ravel()[part]
        for place in part.start + np.flatnonzero(doubtful[part]):
            values = evaluate(point(int(place)), 17).as_dict().values()
            certified.append([np.nan if value is None else float(value) for value in values])
    table = np.reshape(certified, (-1, len(QUANTITIES)))
    out[:, doubtful] = table.T[[*range(len(MAIN)), QUANTITIES.index("peltier")]]
    rows = [row.reshape(shape) for row in out]
    if hidden is not None:
        rows = [np.ma.array(np.where(hidden, np.nan, row), mask=hidden.copy()) for row in rows]
    l11, l12, l21, l22, det, x, y, eta, peltier = rows
    fallbacks = doubtful.reshape(shape), table
    return Sweep(l11, l12, l21, l22, det, x, y, eta, len(table), (), peltier, fallbacks, varied)
