"""The computed steps of railswitch_exact/theory/any_terminals.md."""

import sympy as sp

from railswitch_exact.checking import theorems

from ._steps import Proof

proof = Proof()


@proof.computed
def polygon(lag: int = 1) -> bool:
    return theorems.pins_form_a_polygon(lag)


@proof.computed
def matrix(way: int = 1, share: sp.Expr = sp.S.One) -> bool:
    return theorems.polygon_is_on_the_bound(way, share)


@proof.computed
def small_cases(sizes: tuple[int, ...] = (3, 4, 6), excess: int = 0) -> bool:
    return all(
        theorems.polygon_limit(2, size) == (2, 8 * sp.cos(sp.pi / (size + excess)) ** 2)
        for size in sizes
    )


proof.control("Each probe is pinned to the source one energy too low.", polygon, lag=2)
proof.control("The cycle runs the other way.", matrix, way=-1)
proof.control("Half the bound is claimed.", matrix, share=sp.S.Half)
proof.control("Three terminals are held to the bound for four.", small_cases, sizes=(3,), excess=1)
