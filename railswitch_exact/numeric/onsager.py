"""The full Onsager matrix at a point, with certain digits."""

from __future__ import annotations

from itertools import product

import mpmath
from flint import arb

from .. import limits
from ..balls import bits_for, certified, precision, rising, to_ball
from ..model.queries import is_mirrored, widths
from ..model.realization import Realization
from .windowed import ball_gaps, moments_of, precision_budget


def onsager(model: Realization, digits: int) -> mpmath.matrix:
    """(heat, particle) for each terminal in turn. NaN where an entry cannot be told from zero."""
    target, size, has_no_q = bits_for(digits), 2 * model.terminals, is_mirrored(model)
    for bits in rising(target + 64, 2 * target + precision_budget(model)):
        with precision(bits):
            entries = {pair: arb(0) for pair in product(range(size), repeat=2)}
            rows = zip(
                model._layers.matrices,
                moments_of(model, ball_gaps(model)),
                widths(model),
                strict=True,
            )
            for layer, moments, width in rows:
                for i, j, value in layer.flows if width != 0 else ():
                    for a, b in product(range(2), repeat=2):
                        if a == b or not has_no_q:
                            part = to_ball(value) * moments[2 - a - b]
                            entries[2 * i + a, 2 * j + b] -= part
                            entries[2 * i + a, 2 * i + b] += part
        if all(ball.rel_accuracy_bits() >= target for ball in entries.values()):
            break
    found = mpmath.matrix(size)
    for place, ball in entries.items():
        is_sure = ball.rel_accuracy_bits() >= target
        found[place] = certified(ball, digits) if is_sure else _zero_or_nan(model, *place)
    return found


def _zero_or_nan(model: Realization, row: int, column: int) -> mpmath.mpf:
    from ..forms.identities import is_identically_zero  # Rarely needed, and slow to import.

    if model.switches > limits.COMPACT_SWITCHES:
        return mpmath.nan
    entry = model.block(row // 2 + 1, column // 2 + 1)[row % 2, column % 2]
    return mpmath.mpf(0) if is_identically_zero(entry) else mpmath.nan
