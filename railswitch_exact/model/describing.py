"""How a realization is shown, and what a user should be told about it."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

import sympy as sp

from .. import limits
from ..errors import InputError
from ..kinds import Options
from ..reading.values import sign
from ..typeset.breaking import Row
from ..typeset.rendering import sequence_row
from .energies import threshold_symbols
from .roles import read_roles

if TYPE_CHECKING:
    from .realization import Realization

_DEGENERATE = 3  # With μ this far above the lowest energy, an occupation would be e³.


def options(model: Realization) -> Options:
    defaults = read_roles(model.terminals, model.source, model.reference, None)
    defaults |= {"source": 1, "reference": model.terminals, "statistics": "boltzmann", "mu": 0}
    defaults |= {"lowest": 0, "probe_kind": "thermal"}
    found: dict[str, object] = {} if model.terminals == 3 else {"terminals": model.terminals}
    kind, energies = model._given
    if energies != threshold_symbols(model.switches):
        found[kind] = energies
    found |= {k: getattr(model, k) for k, v in defaults.items() if getattr(model, k) != v}
    return cast(Options, found)


def text(model: Realization) -> str:
    if model.switches > limits.COMPACT_SWITCHES:
        return f"<Realization with {model.terminals} terminals and {model.switches} switches>"
    keywords = "".join(f", {name}={value!r}" for name, value in model.options().items())
    if any(window.counts for window in model.windows):
        given = [window.transmission for window in model.windows]
        return f"Realization.from_transmissions({given!r}{keywords})"
    return f"Realization({model.sequence!r}{keywords})"


def rows(model: Realization) -> list[Row]:
    if model.switches > limits.COMPACT_SWITCHES:
        raise InputError(
            f"a realization with over {limits.COMPACT_SWITCHES} switches is too long to typeset"
        )
    labels = [w.index or w.cycles or rf"\tau_{{{k}}}" for k, w in enumerate(model.windows)]
    found = [sequence_row(labels), Row(r"\epsilon", sp.Tuple(*model.thresholds))]
    for label, window in zip(labels, model.windows, strict=True):
        if not window.cycles:
            given = window.transmission if window.counts else window.matrix
            found.append(
                Row(str(label), sp.ImmutableMatrix(given) if isinstance(given, list) else given)
            )
    chosen = model.options()
    if "terminals" in chosen:
        found.append(Row("N", str(model.terminals)))
    if chosen.keys() & {"source", "reference", "probes", "probe_kind"}:
        kind = f"{model.probe_kind} " * ("probe_kind" in chosen)
        found += [
            Row(rf"\text{{{role}}}", str(getattr(model, role))) for role in ("source", "reference")
        ]
        found.append(Row(rf"\text{{{kind}probes}}", sp.Tuple(*model.probes)))
    if chosen.keys() & {"statistics", "mu"}:
        found.append(Row(rf"\text{{{model.statistics.title()} statistics, }} \mu", model.mu))
    return found + [Row("E_{0}", model.lowest)] * ("lowest" in chosen)


def notes(model: Realization) -> list[str]:
    found = []
    if (moved := max(window.moved for window in model.windows)) > 1e-12:
        found.append(f"The matrices were moved by up to {moved:.0e} to make their sum rules exact.")
    is_moved = model.mu is not sp.S.Zero or model.lowest is not sp.S.Zero
    if (
        is_moved
        and model.statistics == "boltzmann"
        and sign(model.mu - model.lowest - _DEGENERATE) == 1
    ):
        found.append(
            "μ is far above the lowest energy, where Boltzmann's occupation is far above 1. "
            'For electrons, give statistics="fermi" (--statistics fermi).'
        )
    return found
