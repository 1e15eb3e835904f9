"""Drawings of the model: the junction, its rewirings, and a realization along the energy axis."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Unpack

import numpy as np
import sympy as sp
from flint import arb
from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrowPatch, Rectangle
from matplotlib.path import Path

from ..algebra.windows import PAPER, Window
from ..balls import estimate, to_ball
from ..errors import InputError
from ..kinds import Options
from ..model.queries import ModelLike, as_model
from ..model.realization import Realization
from ..typeset.printer import decimal
from .style import DARK, MIDDLE, axes, styled

_DRAWN_WINDOWS = 12


def _direction(terminal: int, size: int) -> complex:
    """Terminal 1 is at the lower left, the last at the lower right, and the probes above."""
    return complex(np.exp(1j * (1.5 * np.pi - 2 * np.pi * (terminal + 0.5) / size)))


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def _arrow(ax: Axes, *points: complex, colour: str = DARK, weight: float | None = None) -> None:
    codes = [
        Path.MOVETO,
        *[{2: Path.LINETO, 3: Path.CURVE3, 4: Path.CURVE4}[len(points)]] * (len(points) - 1),
    ]
    path = Path([_xy(point) for point in points], codes)
    arrow = FancyArrowPatch(path=path, arrowstyle="-|>", mutation_scale=6, color=colour)
    if weight is not None:
        arrow.set(linewidth=0.2 + 0.7 * weight, alpha=0.25 + 0.75 * weight)
    ax.add_patch(arrow)


def _blank(ax: Axes, left: float, right: float, bottom: float, top: float) -> Axes:
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()
    return ax


def _rewiring(ax: Axes, window: Window, centre: complex, radius: float, labels: float) -> None:
    ax.add_patch(Circle(_xy(centre), radius, facecolor="0.95", edgecolor="0.5", linewidth=0.6))
    for j in range(window.size):
        origin = _direction(j, window.size)
        ax.text(
            *_xy(centre + 1.27 * radius * origin), str(j + 1), ha="center", va="center", size=labels
        )
        for i in range(window.size):
            if (value := window.matrix[i, j]) == 0:
                continue
            # Particles keep to one side of a wire on the way in, and to the other on the way out.
            start, end = origin * np.exp(-0.25j), _direction(i, window.size) * np.exp(0.25j)
            bends = (start - 0.75 * origin, end - 0.75 * _direction(i, window.size))
            weight = float(value) if value.is_number else 0.5
            points = (centre + radius * point for point in (start, *bends, end))
            _arrow(ax, *points, weight=weight)


@styled
def junction(ax: Axes | None = None) -> Axes:
    """The three-terminal junction, with the currents from each terminal."""
    ax = axes(ax)
    for terminal in range(3):
        way, k = _direction(terminal, 3), terminal + 1
        ax.plot(*np.transpose([_xy(0.5 * way), _xy(1.9 * way)]), color="0.3", linewidth=3, zorder=0)
        x, y = _xy(2.15 * way)
        ax.add_patch(Rectangle((x - 0.6, y - 0.36), 1.2, 0.72, facecolor="0.9", edgecolor="0.2"))
        role = ("source", "probe", "reference")[terminal]
        ax.text(x, y, f"{role}\n$\\beta_{k},\\ \\mu_{k}$", ha="center", va="center")
        side = -1j if terminal == 0 else 1j if terminal == 2 else -1j
        _arrow(ax, way * (1.45 + 0.2 * side), way * (0.75 + 0.2 * side), colour=MIDDLE)
        label = rf"$j_{{\rho,{k}}},\ j_{{q,{k}}}$"
        ax.text(
            *_xy(way * (1.15 + 0.38 * side)),
            label,
            ha="right" if terminal == 0 else "left",
            va="center",
        )
    ax.add_patch(Circle((0, 0), 0.55, facecolor="white", edgecolor=DARK, linewidth=1.3))
    ax.text(0, 0, r"$P_{\psi(E)}$", ha="center", va="center", size=10)
    return _blank(ax, -2.6, 2.6, -1.55, 2.6)


@styled
def rewirings(ax: Axes | None = None) -> Axes:
    """Where each of the six permutations sends the particles."""
    ax = axes(ax)
    for k, window in enumerate(PAPER):
        centre = complex(3 * (k % 3), -3.3 * (k // 3))
        _rewiring(ax, window, centre, 1, 7)
        ax.text(*_xy(centre - 1.4j), f"$P_{k + 1}$", ha="center", va="center", size=9)
    return _blank(ax, -1.45, 7.45, -5.05, 1.55)


@styled
def realization(model: ModelLike, ax: Axes | None = None, **options: Unpack[Options]) -> Axes:
    """The rewiring in each window, along an energy axis that is not to scale.

    A model with many windows, channels or formulas in E shows τ(E) out of its source instead.
    """
    model, ax = as_model(model, **options), axes(ax)
    count = len(model.windows)
    if count > _DRAWN_WINDOWS or any(w.varies or w.counts for w in model.windows):
        return _transmissions(model, ax)
    per_row = count if count <= 4 else min(4, -(-count // 2))
    size = 7 if model.terminals < 8 else 4
    edges = [f"${sp.latex(model.lowest)}$", *_threshold_labels(model), r"$\infty$"]
    for k, window in enumerate(model.windows):
        corner = complex(3 * (k % per_row), -4.8 * (k // per_row))
        _rewiring(ax, window, corner + 1.5 + 2j, 0.95, size - 1)
        name = f"$P_{window.index}$" if window.index else window.cycles or rf"$\tau_{{{k}}}$"
        ax.text(
            *_xy(corner + 1.5 + 0.4j),
            name if len(name) < 14 else "",
            ha="center",
            va="center",
            size=size,
        )
        ax.plot([corner.real, corner.real + 3], [corner.imag] * 2, color="black")
        for end in range(2):
            x, y = _xy(corner + 3 * end)
            if end == 0 or k % per_row == per_row - 1 or k == count - 1:
                ax.text(x, y - 0.3, edges[k + end], ha="center", va="top", size=7)
                if k + end < count:
                    ax.plot([x, x], [y - 0.15, y + 3.3], color="0.4", linewidth=0.6, linestyle=":")
    bottom = -4.8 * ((count - 1) // per_row) - 1.7
    ax.text(1.5 * per_row, bottom, "energy $E$ (not to scale)", ha="center", va="bottom")
    return _blank(ax, -0.6, 3 * per_row + 0.6, bottom, 3.6)


def _threshold_labels(model: Realization) -> Iterator[str]:
    """Each with the digits that tell it from its neighbours, or else by its name."""
    edges = model._edges

    def text(k: int, digits: int) -> str:
        is_finite = edges[k].is_number and edges[k].is_finite
        return f"{float(estimate(edges[k])):.{digits}g}" if is_finite else f"E_{{{k}}}"

    for k in range(1, len(edges) - 1):
        others = [j for j in (k - 1, k + 1) if edges[j] != edges[k]]
        texts = (text(k, n) for n in range(3, 8) if all(text(j, n) != text(k, n) for j in others))
        yield f"${decimal(next(texts, f'E_{{{k}}}'))}$"


def _transmissions(model: Realization, ax: Axes) -> Axes:
    entries = (value for window in model.windows for _, _, value in window.flows)
    if any(value.free_symbols - {model.energy} for value in entries):
        raise InputError("drawing τ(E) needs numbers in its matrices")
    numeric = all(edge.is_number for edge in model._edges)
    if not numeric and any(window.varies for window in model.windows):
        raise InputError("drawing a τ that varies with E needs numbers for the thresholds")
    edges = [float(edge) for edge in model._edges] if numeric else list(range(model.switches + 2))
    marks = [e for e in edges if np.isfinite(e)] + [float(model.mu) if model.mu.is_number else 0]
    margin = max(0.05 * (max(marks) - min(marks)), 8 if model.windows[-1].varies else 2)
    edges = np.clip(edges, min(marks) - margin, max(marks) + margin).tolist()
    origin = model.source - 1
    flows = [{i: value for i, j, value in w.flows if j == origin} for w in model.windows]
    grids = [
        np.linspace(low, high, 400 if window.varies else 2)
        for window, (low, high) in zip(model.windows, pairwise(edges), strict=True)
    ]
    for k, i in enumerate(sorted({i for row in flows for i in row})):
        heights = [
            float(to_ball(sp.S(row.get(i, 0)), {model.energy: arb(energy)}, real=True))
            for row, grid in zip(flows, grids, strict=True)
            for energy in grid
        ]
        label = rf"$\tau_{{{i + 1}\leftarrow {model.source}}}$"
        ax.plot(np.concatenate(grids), heights, ("-", "--", ":", "-.")[k % 4], label=label)
    ax.set(xlabel="energy $E$" if numeric else "window", ylabel="transmission")
    if any(flows):
        ax.legend()
    return ax
