"""The parts that the terminals play."""

from __future__ import annotations

from collections.abc import Sequence

from .. import limits
from ..errors import InputError, unknown
from ..reading.values import listed

PROBE_KINDS = ("thermal", "voltage", "dephasing")


def read_roles(
    size: int, source: int, reference: int | None, probes: Sequence[int] | None
) -> dict[str, object]:
    source = limits.whole("the source", source, 1, size)
    reference = size if reference is None else limits.whole("the reference", reference, 1, size)
    if probes is None:
        chosen = [k for k in range(1, size + 1) if k not in (source, reference)]
    else:
        chosen = sorted(limits.whole("a probe", k, 1, size) for k in listed("probes", probes))
    if len({source, reference, *chosen}) < len(chosen) + 2:
        raise InputError("the source, the reference and the probes must be different terminals")
    return {"source": source, "reference": reference, "probes": tuple(chosen)}


def read_choice(kind: str, typed: str, choices: Sequence[str]) -> str:
    if (name := str(typed).strip().lower()) not in choices:
        raise unknown(kind, typed, choices)
    return name
