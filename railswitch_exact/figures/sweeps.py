"""A swept quantity: a curve over one variable, or a map over two."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..arrays.tape import Array
from ..errors import InputError
from .style import DARK, LIGHT, column_axes, rendered, styled, verbatim


@styled
def as_file(
    axes: Mapping[str, Array], label: str, values: Array, suffix: str, error: Array | None = None
) -> bytes:
    """`values` lie on the grid of the `axes`. The labels are plain text."""
    varied = {name: grid for name, grid in axes.items() if len(grid) > 1}
    if len(varied) not in (1, 2):
        raise InputError("a plot needs one or two variables that vary")
    ax, (first, *rest) = column_axes(), varied.values()
    values = values.reshape([len(grid) for grid in varied.values()])
    if rest:
        mesh = ax.pcolormesh(first, rest[0], values.T, shading="nearest", rasterized=True)
        verbatim(ax.figure.colorbar(mesh, ax=ax).ax.yaxis.label, label)
    else:
        if error is not None:
            ax.fill_between(first, values - error.ravel(), values + error.ravel(), color=LIGHT)
        ax.plot(first, values, color=DARK)
    for axis, name in zip((ax.xaxis, ax.yaxis), [*varied, label], strict=False):
        verbatim(axis.label, name)
    for scale, grid in zip((ax.set_xscale, ax.set_yscale), varied.values(), strict=False):
        if len(grid) > 2 and grid.min() > 0 and np.ptp(np.diff(np.log(grid))) < 1e-9:
            scale("log")
    return rendered(ax, suffix)
