"""The junction whose y approaches cos²(π/N)·h(x). theory/any_terminals.md has the proof.

Two narrow windows pin each probe: one to the source, and one to the reference. A far narrower one
holds the cycle of all N terminals, at the energy where their affinities form a regular polygon.
"""

from __future__ import annotations

import sympy as sp

from .. import limits
from ..algebra.windows import Window
from ..balls import estimate, log2
from ..errors import InputError, quoted
from ..kinds import Number
from ..reading.values import real, sign


def near_bound(x: Number, terminals: int, width: Number) -> tuple[list[Window], list[sp.Expr]]:
    """The windows and the gaps."""
    size = limits.whole("the number of terminals", terminals, 3, limits.TERMINALS)
    asymmetry, delta = real("x", x), real("the width", width)
    if asymmetry.free_symbols or sign(asymmetry) != 1 or not (way := sign(asymmetry - 1)):
        raise InputError(f"x must be a positive number other than 1, not {quoted(x)}")
    if not delta.free_symbols and not (sign(delta) == 1 and -4900 < log2(estimate(delta)) <= 0):
        raise InputError(f"the width must lie between 1e-1400 and 1, not {quoted(width)}")
    slant = sp.tan(sp.pi / size) * way * (asymmetry - 1) / (asymmetry + 1)
    energies = [1 / (1 + slant * sp.cot(k * sp.pi / size)) for k in range(1, size)]
    # x and y keep no scale of energy. At this one, no window is lost under the Boltzmann factor.
    energies = [energy / energies[-1] for energy in energies]
    if not delta.free_symbols:  # Rounding moves each by far less than the width.
        digits = 20 + sum(abs(log2(estimate(v))) // 3 for v in (delta, asymmetry, asymmetry - 1))
        energies = [e if e.is_Rational else sp.Rational(str(e.evalf(digits))) for e in energies]

    def exchange(a: int, b: int) -> Window:
        return Window.sending([{a: b, b: a}.get(k, k) for k in range(size)])

    cycle, identity = Window.sending([(k + way) % size for k in range(size)]), exchange(0, 0)
    windows, gaps, reached = [cycle], [delta**2], delta**2
    for k, energy in enumerate(energies):
        pins = [exchange(k, size - 1)] * (k > 0) + [exchange(0, k + 1)] * (k < size - 2)
        if sign(energy - reached) == -1:
            raise InputError(
                f"at the width {quoted(width)} the windows overlap; give a smaller one"
            )
        windows += [identity, *pins]
        gaps += [energy - reached, *[delta] * len(pins)]
        reached = energy + len(pins) * delta
    return [*windows, identity], gaps
