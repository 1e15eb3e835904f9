"""The computed steps of railswitch_exact/theory/bound_on_y.md."""

import sympy as sp

from railswitch_exact.algebra.windows import Window
from railswitch_exact.checking import theorems

from ._steps import Proof

proof = Proof()


@proof.computed
def eigenvalue(sign: int = 1) -> bool:
    a, b = sp.symbols("a b")
    sin, cos = theorems.sine, theorems.cosine(b)
    own, transposed = 1 - a**2, 1 - a**-2
    value = own + transposed + sp.I * sin(b) / cos * (own - transposed)
    return bool(sp.cancel(value - 4 * sin(a) * sin(a * b**sign) / cos) == 0)


@proof.computed
def small_cases(excess: int = 0) -> bool:
    return all(
        theorems.is_in_sector(Window.sending([*range(1, m), 0]).matrix, sp.tan(sp.pi / size))
        for size in (3, 4, 6)
        for m in range(2, size + excess + 1)
    )


@proof.computed
def determinant(sign: int = 1) -> bool:
    l11, l12, l21, l22, tangent = sp.symbols("l11 l12 l21 l22 tangent")
    matrix = sp.Matrix([[l11, l12], [l21, l22]])
    found = theorems.sector_matrix(sp.eye(2) - matrix, tangent).det()
    wanted = 4 * matrix.det() - (1 + sign * tangent**2) * (l21 - l12) ** 2
    return bool(sp.expand(found - wanted) == 0)


@proof.computed
def efficiencies() -> bool:
    x, c = sp.symbols("x c", positive=True)
    y = c * 4 * x / (x - 1) ** 2
    limit = sp.limit(x * y / (1 + sp.sqrt(1 + y)) ** 2, x, sp.oo)
    square = ((1 - c) * x - 1) ** 2 / ((2 - c) * ((x - 1) ** 2 + 2 * c * x))
    return bool(limit == c and sp.cancel(1 / (2 - c) - x * y / (4 + 2 * y) - square) == 0)


proof.control("The sign of π/N in the eigenvalue is changed.", eigenvalue, sign=-1)
proof.control("A cycle of N + 1 terminals is let in.", small_cases, excess=1)
proof.control("The sign of tan² in the determinant is changed.", determinant, sign=-1)
