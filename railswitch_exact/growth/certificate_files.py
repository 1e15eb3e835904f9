"""Certificate files, format 1: the whole evidence on the range of x, for a verifier elsewhere."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ..kinds import Json
from ..model.sequences import Indices
from .boundedness import largest
from .certificates import Certificate, K, Mean, Step, bounded_by, lowered, plain
from .curves import Curve
from .terms import Regime, regimes, vectors

FORMAT = 1
Argument = Certificate | Curve | None
"""None stands for a symmetric sequence, which needs no more."""


def document(sequence: Indices, arguments: list[tuple[str, Argument]]) -> dict[str, Json]:
    """Each argument comes with what it is about: "x" or "1/x"."""
    claims: list[Json] = [{"of": of} | _claim(argument) for of, argument in arguments]
    return {"format": FORMAT, "sequence": list(sequence), "claims": claims}


def text(content: dict[str, Json]) -> str:
    """JSON with each vector on one line."""
    spread = json.dumps(content, indent=1)
    return re.sub(r"\[[^\[\]{}]*\]", lambda row: json.dumps(json.loads(row[0])), spread) + "\n"


def _claim(argument: Argument) -> dict[str, Json]:
    if argument is None:
        return {"is": "symmetric"}
    if isinstance(argument, Curve):
        rows = {"rates": argument.rates, "powers": argument.powers, "growth": argument.order()}
        texts: dict[str, Json] = {name: [str(value) for value in row] for name, row in rows.items()}
        return {"is": "unbounded", "large": list(argument.large), **texts}
    ceiling = argument.ceiling
    return {
        "is": "bounded",
        "K": K,
        "ceiling": ceiling
        and {"gap": ceiling.gap, "power": str(ceiling.power), "rate": str(ceiling.rate)},
        "regimes": [
            {
                "large": list(large),
                "steps": [
                    {"term": list(term), **plain(a)} for _, term, a in _steps(argument, large)
                ],
            }
            for large in regimes(len(argument.sequence) - 1)
        ],
    }


def _steps(certificate: Certificate, large: Regime) -> Iterator[Step]:
    """Its own steps, and one for each of the largest terms that a single term bounds."""
    yield from (step for step in certificate.steps if step[0] == large)
    above, below = (vectors(name, certificate.sequence, large) for name in ("l21", "l12"))
    above, below, n = largest(above), largest(below), len(certificate.sequence) - 1
    for term, bounds in zip(map(tuple, above.tolist()), bounded_by(above, below), strict=True):
        if bounds.any():
            other = tuple(below[np.argmax(bounds)].tolist())
            own = lowered(term, large, certificate.ceiling)
            multipliers = (max(Fraction(0), Fraction(own[n + w] - other[n + w], K)) for w in large)
            yield large, term, Mean(((other, Fraction(1)),), tuple(multipliers))
