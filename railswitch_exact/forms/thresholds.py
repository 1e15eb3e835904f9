"""D and D·l_ij for any number of switches, as sums over the thresholds.

With s_ij(a) the jump of τ̃_ij at E_a, a block is Σ_a s_ij(a) times the moments above E_a. So each of
the paper's integrals becomes a sum, in which every power of an energy is replaced by its moment.
The proof is in theory/threshold_sums.md.
"""

from __future__ import annotations

from functools import cache

import sympy as sp
from flint import fmpq_mpoly

from ..algebra.integrands import DIRECT_POWER, integrand, integrate
from ..algebra.moments import tails
from .polynomials import Ring

n, a, b, c = sp.symbols("n a b c", integer=True)
E = sp.IndexedBase("E")
SKEW = "D*(l21 - l12)"
Labels = tuple[str, str, str, str]
"""The pairs of terminals that play the parts of 11, 12, 21 and 22."""


def jump(label: str) -> sp.FunctionClass:
    return sp.Function(f"s{label}")


def determinant(labels: Labels) -> sp.Expr:
    """J(a, b, c), whose rows are the jumps s₂₁, s₁₂ and s₂₂."""
    return sp.Matrix([[jump(labels[row])(k) for k in (a, b, c)] for row in (2, 1, 3)]).det()


@cache
def sums(labels: Labels) -> dict[str, sp.Expr]:
    s11, s12, s21, s22 = map(jump, labels)
    energies = sp.symbols("E_a E_b E_c")
    ring = Ring(energies, energies)
    e = ring.context.gens()
    moments = [tails(energy, ring.one, ring.one, ring.one) for energy in e]

    def summand(polynomial: fmpq_mpoly, *indices: sp.Symbol) -> sp.Expr:
        value = ring.expression(integrate(polynomial, moments))
        value = value.xreplace(dict(zip(energies, (E[a], E[b], E[c]), strict=True)))
        return value * sp.exp(-sum(E[index] for index in indices))

    def everywhere(term: sp.Expr, *indices: sp.Symbol) -> sp.Expr:
        return sp.Sum(term, *((index, 0, n) for index in indices))

    det = everywhere(s22(a) * s22(b) * summand((e[0] - e[1]) ** 2 / 2, a, b), a, b)
    skew = determinant(labels) * summand(integrand("l12", *e) - integrand("l21", *e), a, b, c)
    # The summand is symmetric. `doit` would stall on a < b < c, so each triple counts six times.
    found = {"D": det, SKEW: everywhere(skew, a, b, c) / 6}
    for name, power in DIRECT_POWER.items():
        direct = everywhere(s11(a) * summand(e[0] ** power, a), a)
        through = s21(a) * s12(b) * s22(c) * summand(integrand(name, *e), a, b, c)
        found[f"D*{name}"] = det * direct - everywhere(through, a, b, c)
    return found
