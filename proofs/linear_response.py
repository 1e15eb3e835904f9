"""The computed steps of railswitch_exact/theory/linear_response.md."""

import sympy as sp

from ._steps import Proof

proof = Proof()
energy, beta, mu = sp.symbols("E beta mu")
RATE = sp.exp(beta * mu) / beta


@proof.computed
def first_order(sign: int = -1, rate: sp.Expr = RATE) -> bool:
    flux = rate * beta * sp.exp(-beta * energy)
    slopes = sp.Matrix([flux.diff(beta), -flux.diff(mu)]).subs({beta: 1, mu: 0})
    is_boltzmann = sp.expand(flux - sp.exp(-beta * (energy - mu))) == 0
    return is_boltzmann and slopes == sign * sp.exp(-energy) * sp.Matrix([energy, 1])


proof.control("The sign is the printed one.", first_order, sign=1)
proof.control("The rate lacks its factor 1/β.", first_order, rate=beta * RATE)
