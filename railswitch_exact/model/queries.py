"""What the analyses ask of a model."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from typing import Unpack

import sympy as sp

from ..algebra.elimination import Network, network_of
from ..algebra.rings import Element
from ..errors import InputError, unknown
from ..kinds import Options, PathLike
from .files import load_model
from .realization import Realization
from .sequences import Indices, Windows

ModelLike = Realization | Windows | PathLike
"""A realization, a sequence such as (2, 3, 1, 4) or "2,3,1,4", or a model file."""


def as_model(model: ModelLike, **options: Unpack[Options]) -> Realization:
    """The realization, with these keywords of its constructor. A result stands for its model."""
    if isinstance(model, Realization) and not options:
        return model
    if wrong := options.keys() - Options.__annotations__.keys():
        cause = unknown("keyword", min(wrong), Options.__annotations__)
        raise TypeError(f"{cause}; symbols take their values from subs")
    model = getattr(model, "model", model)
    if isinstance(model, os.PathLike) or (isinstance(model, str) and model.endswith(".toml")):
        model = load_model(model)
    if not isinstance(model, Realization):
        return Realization(model, **options)
    return model.replace(**options) if options else model


def has_paper_wiring(model: Realization) -> bool:
    """Permutations of three terminals in the paper's roles, with any statistics."""
    roles = model.source, model.probes, model.reference, model.probe_kind
    return roles == (1, (2,), 3, "thermal") and all(window.index for window in model.windows)


def is_paper_model(model: Realization) -> bool:
    return has_paper_wiring(model) and (model.statistics, model.mu, model.lowest) == (
        "boltzmann",
        0,
        0,
    )


def paper_sequence(model: ModelLike, analysis: str) -> Indices:
    """The indices of a model for an analysis that needs the paper's own setting."""
    model = as_model(model)
    if not is_paper_model(model):
        raise InputError(
            f"{analysis} exists only for the paper's model: permutations of three terminals, "
            "terminal 2 as a thermal probe, and Boltzmann statistics at μ = 0 from E = 0"
        )
    return tuple(window.index or 0 for window in model.windows)


def require_numbers(model: Realization, action: str) -> None:
    if model.symbols:
        names = list(model.symbols)
        shown = ", ".join(names[:6]) + (", …" if len(names) > 6 else "")
        raise InputError(
            f"{action} needs numbers for {shown}; give gaps or thresholds, or use subs"
        )


def widths(model: Realization) -> tuple[sp.Expr, ...]:
    """The width of each layer's window."""
    gaps = (*model.gaps, sp.oo)
    return (*gaps, *(gaps[place] for place, _ in model._layers.shapes))


def network(model: Realization) -> Network:
    """The network of the layers that have any width."""
    pairs, zero = zip(model._layers.matrices, widths(model), strict=True), sp.S.Zero
    windows = tuple(None if width is zero else layer for layer, width in pairs)
    roles = model.source - 1, model.reference - 1, solved_probes(model)
    return network_of(windows, *roles, model.probe_kind == "voltage")


def solved_probes(model: Realization) -> tuple[int, ...]:
    """The probes that have a state. A dephasing one only changes the transmissions."""
    return () if model.probe_kind == "dephasing" else model.probes


def block_weights(model: Realization, i: int, j: int) -> list[sp.Expr]:
    """δ_ij − τ(i←j) in each layer, with terminals counted from 1."""
    row, column = model.terminal_index(i), model.terminal_index(j)
    return [int(row == column) - layer.matrix[row, column] for layer in model._layers.matrices]


def block_entry(
    model: Realization,
    entry: tuple[str, int, int],
    moments: Sequence[Sequence[Element]],
    convert: Callable[[sp.Expr], Element],
) -> Element:
    """An entry of a block, such as ("K", 1, 2), from the moments of each layer."""
    letter, i, j = entry
    pairs = zip(block_weights(model, i, j), moments, strict=True)
    first, *rest = (convert(weight) * row["TQK".index(letter)] for weight, row in pairs)
    return sum(rest, first)


def require_steps(model: Realization, what: str) -> None:
    if model._layers.shapes:
        raise InputError(f"{what} only for transmissions that are constant in each window")


def is_mirrored(model: Realization) -> bool:
    """Whether τ is even about μ on the whole axis. Then every Q vanishes, and so do l12 and l21."""
    if model.lowest is not sp.S.NegativeInfinity:
        return False
    edges, image = model.thresholds, {model.energy: 2 * model.mu - model.energy}
    return all(a + b == 2 * model.mu for a, b in zip(edges, edges[::-1], strict=True)) and all(
        sp.expand(here - there.xreplace(image)) == 0
        for a, b in zip(model.windows, model.windows[::-1], strict=True)
        for here, there in zip(a.matrix, b.matrix, strict=True)
    )
