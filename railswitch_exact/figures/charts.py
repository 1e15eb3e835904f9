"""Charts of computed results."""

from __future__ import annotations

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.ticker import LogLocator, MaxNLocator

from .. import limits
from ..algebra.efficiency import carnot_boundary, efficiency_bound
from ..arrays.sweep import evaluate_many
from ..arrays.tape import Array
from ..checking import theorems
from ..checking.paper.evidence import formula, printed
from ..errors import InputError, NoRidgeError
from ..growth.census import census
from ..growth.laws import RidgeLaw, ridge_law
from ..growth.ridge import Ridge, ridge
from ..kinds import Numbers
from ..model.queries import ModelLike, paper_sequence
from ..model.realization import Realization
from ..model.sequences import Indices, spelt, swapped, time_reversed
from ..numeric.evaluation import evaluate
from ..typeset.printer import decimal
from .style import DARK, LIGHT, MIDDLE, axes, styled


@styled
def symmetric_count(ax: Axes | None = None) -> Axes:
    """S_n against n, with the exact formula and the paper's fit."""
    ax, n = axes(ax), theorems.n
    counted, dense = range(1, 7), np.linspace(1, 6, 60)
    exact = theorems.symmetric_count(theorems.asymmetric_triples() or {})
    curves: list[tuple[sp.Expr, str, str, str]] = [
        (formula(printed()["sequence-count"]["all"]), "all sequences, $N_n$", ":", "0.4"),
        (formula(printed()["symmetric-count"]["fit"]), "fit of the paper", "--", MIDDLE),
        (exact, "exact $S_n$", "-", DARK),
    ]
    for expr, label, line, colour in curves:
        ax.plot(dense, [float(expr.subs(n, k)) for k in dense], line, color=colour, label=label)
    ax.plot(counted, [census(k).symmetric for k in counted], "o", color="black", label="counted")
    ax.set(yscale="log", xlabel="switches $n$", ylabel="sequences with $x = 1$")
    ax.legend()
    return ax


@styled
def scatter(
    model: ModelLike | None = None, ax: Axes | None = None, *, seed: int = 0, points: int = 2500
) -> Axes:
    """x against y at random gaps, with h(x) and the true bound, by default for the paper's pair."""
    given = (
        [(2, 3, 1, 4), (5, 2, 1, 3)] if model is None else [paper_sequence(model, "this figure")]
    )
    rng = np.random.default_rng(limits.whole("the seed", seed, 0, 2**63))
    ax = axes(ax)
    for sequence, colour, marker in zip(given, (MIDDLE, LIGHT), "o^", strict=False):
        shape = 40 * points, len(sequence) - 1
        sweep = evaluate_many(sequence, 10 ** rng.uniform(-7, 1.4, shape))
        # Most random gaps give x near 1, so those are thinned to let the rest be seen.
        weight = np.abs(np.log(np.nan_to_num(sweep.x, nan=1))).clip(0, 1) + 0.01
        kept = rng.choice(len(weight), points, replace=False, p=weight / weight.sum())
        options = {"color": colour, "marker": marker, "linewidths": 0, "rasterized": True}
        ax.scatter(sweep.x[kept], sweep.y[kept], 3, label=spelt(sequence), **options)  # type: ignore[arg-type]
    x = np.geomspace(1e-3, 1e3, 2000)
    ax.plot(x, carnot_boundary(x), "--", color="black", label="$h(x)$")
    ax.plot(x, carnot_boundary(x) / 4, color=DARK, label="$h(x)/4$")
    ax.set(xscale="log", yscale="log", xlim=(1e-3, 1e3), ylim=(1e-7, 1e3))
    ax.set(xlabel="asymmetry $x$", ylabel="figure of merit $y$")
    ax.legend(loc="upper right", markerscale=2.5, handlelength=1.6)
    return ax


@styled
def best_efficiency(ax: Axes | None = None) -> Axes:
    """The bound on the efficiency against x for several N, and `near_bound` junctions on it."""
    ax, dense = axes(ax), np.geomspace(1, 1000, 200)
    for size in (3, 4, 5, 8, 16):
        curve = [efficiency_bound(x, np.cos(np.pi / size) ** 2) for x in dense]
        ax.plot(dense, curve, color=DARK, label="bound" if size == 3 else None)
        ax.annotate(f"$N = {size}$", (dense[-1], curve[-1]), (3, -2), textcoords="offset points")
        points = [evaluate(Realization.near_bound(x, size, 1e-9), 6) for x in (2, 10, 50, 300)]
        x, eta = np.array([(point.x, point.eta_max) for point in points], float).T
        ax.plot(x, eta, "o", color=MIDDLE, label="narrow windows" if size == 3 else None)
    ax.set(xscale="log", xlim=(1, 1000), ylim=(0, 1.02), xlabel="asymmetry $x$")
    ax.set(ylabel=r"best $\eta_{\max}/\eta_{\mathrm{C}}$")
    ax.legend(loc="lower left", ncols=2)
    return ax


def _ridge_of(sequence: Indices, at: Numbers, gap: int) -> Ridge:
    """The ridge of maxima or, failing that, of minima."""
    try:
        return ridge(sequence, at, gap=gap, digits=6, extrapolate=False)
    except NoRidgeError as error:
        try:
            return ridge(sequence, at, gap=gap, digits=6, extrapolate=False, minimize=True)
        except NoRidgeError:
            raise error from None


def _label_place(line: Array) -> tuple[float, float]:
    """A point of a contour's upper branch, well away from its tip."""
    left, right = line[:, 0].min(), line[:, 0].max()
    nearest = np.argsort(np.abs(line[:, 0] - left - 0.6 * (right - left)))[:6]
    first, second = max(line[nearest], key=lambda point: point[1])
    return first, second


@styled
def ridge_map(model: ModelLike = (2, 3, 1, 4), ax: Axes | None = None) -> Axes:
    """x over ΔE₀ and the last gap, with the ridge along that gap.

    Any gaps between them take their values on the ridge.
    """
    sequence = paper_sequence(model, "this figure")
    last = max(len(sequence) - 2, 0)
    held = np.linspace(2, 40 if last > 1 else 8, 20)
    found = _ridge_of(sequence, held, last)
    path = np.log([[float(gap) for gap in point.gaps] for point in found])
    d = np.linspace(held[0], held[-1], 160)
    first = np.geomspace(np.exp(path[:, 0].min() - 5), np.exp(path[:, 0].max() + 2), 160)
    gaps = np.tile(np.exp([np.interp(d, held, column) for column in path.T]).T, (len(first), 1, 1))
    gaps[..., 0], gaps[..., -1] = first[:, None], d
    x = evaluate_many(sequence, gaps).x
    ax = axes(ax)
    norm = LogNorm() if x.max() > 20 * x.min() else Normalize()
    mesh = ax.pcolormesh(
        d, first, x, norm=norm, cmap="cividis" + "_r" * found.minimize, rasterized=True
    )
    away = np.ma.masked_inside(x, 0.999, 1.001)  # A contour at x = 1 would trace rounding errors.
    low, high = float(x.min()), float(x.max())
    ticks = LogLocator(subs=(1, 3) if high < 2000 * low else (1,), numticks=9)
    values = (ticks if isinstance(norm, LogNorm) else MaxNLocator(5)).tick_values(low, high)
    levels = [v for v in values if 0.08 < norm(v) < 0.92]
    shades = mesh.to_rgba(np.array(levels))[:, :3].mean(axis=1)
    inks = ["white" if shade < 0.5 else "black" for shade in shades]
    ax.set(yscale="log", xlabel=rf"$\Delta E_{last}$", ylabel=r"$\Delta E_0$")
    contours = ax.contour(d, first, away, levels, colors=inks, linewidths=0.4)
    lines = (np.array(path.vertices) for path in contours.get_paths() if len(path) > 20)
    texts = {v: f"${decimal(f'{v:g}' if 0.01 <= v < 1000 else f'{v:.0e}')}$" for v in levels}
    ax.clabel(contours, manual=[*map(_label_place, lines)], fmt=texts, fontsize=7, inline_spacing=2)
    ax.plot(
        held,
        np.exp(path[:, 0]),
        "o-",
        color="black",
        markerfacecolor="white",
        markevery=2,
        label="ridge",
    )
    ax.figure.colorbar(mesh, ax=ax, label=f"$x$ for {spelt(sequence)}")
    ax.legend(loc="lower left", frameon=True)
    return ax


@styled
def slopes(model: ModelLike = (4, 2, 1, 3), ax: Axes | None = None) -> Axes:
    """The local slopes on the ridge along ΔE₂, their exact limits, and the printed exponents."""
    sequence = paper_sequence(model, "this figure")
    if len(sequence) != 4:
        raise InputError("the slopes α and β are those of a sequence with three switches")
    d = np.geomspace(6, 1000, 30).round(2)
    found = _ridge_of(sequence, d, 2)
    rising = time_reversed(sequence) if found.minimize else sequence
    law = ridge_law(rising, 2)
    rows = printed()["scaling-exponents"]["rows"]
    row = next((r for r in rows if tuple(r["sequence"]) in (rising, swapped(rising))), None)
    ax = axes(ax)
    for k, (name, colour, marker) in enumerate((("alpha", DARK, "o"), ("beta", MIDDLE, "s"))):
        local = [-float(point.gap_slopes[k]) for point in found]
        ax.plot(d, local, marker=marker, markersize=2.5, color=colour, label=rf"local $\{name}$")
        marks = [(-law.gaps[k].rate, "exact", "-")] if isinstance(law, RidgeLaw) else []
        marks += [(row[name], "printed", "--")] if row else []
        for value, kind, line in marks:
            ax.axhline(float(value), color="0.35", linestyle=line, linewidth=0.6, zorder=0)
            side = "bottom" if float(value) == max(float(mark[0]) for mark in marks) else "top"
            text = rf"{kind} $\{name}$ = {value}"
            ax.annotate(
                text,
                (d[-1], float(value)),
                (0, 1.5 if side == "bottom" else -3),
                textcoords="offset points",
                ha="right",
                va=side,
                size=7,
            )
    ax.set(
        xscale="log",
        xlabel=r"$\Delta E_2$",
        ylabel=rf"$-\mathrm{{d}}\ln\Delta E_k/\mathrm{{d}}\Delta E_2$ for {spelt(sequence)}",
    )
    ax.margins(y=0.12)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, borderaxespad=0)
    return ax
