"""Figures. Each function draws on the Matplotlib axes given, or on new ones, and returns them."""

from __future__ import annotations

from collections.abc import Callable

from matplotlib.axes import Axes

from ..errors import InputError, unknown
from ..model.queries import ModelLike
from .charts import best_efficiency, ridge_map, scatter, slopes, symmetric_count
from .diagrams import junction, realization, rewirings
from .style import SIZE, column_axes, rendered, styled

__all__ = [
    "best_efficiency",
    "junction",
    "realization",
    "rewirings",
    "ridge_map",
    "scatter",
    "slopes",
    "symmetric_count",
]

_FIXED: dict[str, Callable[..., Axes]] = {
    "junction": junction,
    "rewirings": rewirings,
    "symmetric-count": symmetric_count,
    "best-efficiency": best_efficiency,
}
_OF_A_MODEL: dict[str, Callable[..., Axes]] = {
    "scatter": scatter,
    "realization": realization,
    "ridge-map": ridge_map,
    "slopes": slopes,
}
NAMES = (*_FIXED, *_OF_A_MODEL)


@styled
def as_file(name: str, suffix: str, model: ModelLike | None = None, seed: int = 0) -> bytes:
    """The content of a file that holds the named figure."""
    if name not in NAMES:
        raise unknown("figure", name, NAMES)
    if name in _FIXED and model is not None:
        raise InputError(f"the figure {name} takes no model")
    if name == "realization" and model is None:
        raise InputError("the figure realization needs a model, such as 2,3,1,4")
    options = ({} if model is None else {"model": model}) | (
        {"seed": seed} if name == "scatter" else {}
    )
    ax = (_FIXED | _OF_A_MODEL)[name](ax=column_axes(), **options)
    if name == "realization" and not ax.axison:  # A single row of windows needs little height.
        ax.figure.figure.set_figheight(min(SIZE[1], SIZE[0] * ax.get_data_ratio() + 0.1))
    return rendered(ax, suffix)
