"""The computed steps of the theorems, in exact arithmetic. The claims and the proofs share them.

A block is linear in the windows' moments, and windows that hold the same permutation add up. So a
polynomial identity in one free triple of moments per permutation holds for every sequence, every
number of switches and all thresholds.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import combinations, product

import sympy as sp
from flint import fmpq_mpoly, fmpq_mpoly_ctx

from ..algebra import elimination, kernel
from ..algebra.integrands import DIRECT_POWER, ENTRIES, Moments, integrate
from ..algebra.moments import tails, window_integrals
from ..algebra.windows import PAPER, Window
from ..balls import rational
from ..forms import integrals
from ..forms.polynomials import Ring
from ..model.realization import Realization
from ..model.sequences import Indices

Kernel = Callable[[str, kernel.Triple], fmpq_mpoly]
n, c = sp.Symbol("n"), sp.Symbol("c", positive=True)


def free_moments(count: int) -> list[tuple[fmpq_mpoly, ...]]:
    """`count` triples of independent variables."""
    variables = fmpq_mpoly_ctx.get(("m", 3 * count), "lex").gens()
    return [variables[3 * k : 3 * k + 3] for k in range(count)]


def reduction(
    windows: Sequence[Window], moments: Sequence[Moments] | None = None
) -> elimination.Reduction[fmpq_mpoly]:
    """The reduction of some windows, by default with free moments."""
    moments = free_moments(len(windows)) if moments is None else moments
    size = windows[0].size
    net = elimination.network_of(tuple(windows), 0, size - 1, tuple(range(2, size)))
    return elimination.reduce(
        net, elimination.conductances(net, moments, rational), moments[0][0] ** 0
    )


def as_block(moments: Moments) -> elimination.Block[fmpq_mpoly]:
    t, q, k = moments
    return k, q, q, t


def schur(b11: Moments, b12: Moments, b21: Moments, b22: Moments) -> dict[str, fmpq_mpoly]:
    """D and D·l_ij from L₁₁ − L₁₂ L₂₂⁻¹ L₂₁, given (T, Q, K) for each block."""
    det = elimination.determinant(as_block(b22))
    inner = elimination.multiply(elimination.adjugate(as_block(b22)), as_block(b21))
    pairs = zip(as_block(b11), elimination.multiply(as_block(b12), inner), strict=True)
    return {"D": det} | dict(zip(ENTRIES, (det * a - b for a, b in pairs), strict=True))


def integral_residuals(integrands: Mapping[str, sp.Expr]) -> dict[str, fmpq_mpoly]:
    """Integral formula less Schur complement, for arbitrary τ: four free triples of moments."""
    b11, b12, b21, b22 = blocks = free_moments(4)
    wanted, ring = schur(*blocks), Ring(integrals.VARIABLES)
    residuals = {}
    for name, integrand in integrands.items():
        polynomial = ring.polynomial(integrand)
        if max(polynomial.degrees()) > 2:  # It needs a moment that no block holds.
            value = 0 * wanted["D"]
        elif name == "D":
            value = integrate(polynomial, (b22, b22))
        else:
            direct = wanted["D"] * b11[DIRECT_POWER[name]]
            value = direct - integrate(polynomial, (b21, b12, b22))
        residuals[name] = value - wanted[name]
    return residuals


def action(operator: Callable[[Window], Window]) -> str | None:
    """What an operator does to L_red, for any moments: "keeps", "transposes" or None."""
    before, after = reduction(PAPER), reduction([operator(window) for window in PAPER])
    a, b, c, d = elimination.scale(before[:4], after.pivot)
    images = {"keeps": (a, b, c, d), "transposes": (a, c, b, d)}
    return next(
        (k for k, v in images.items() if v == elimination.scale(after[:4], before.pivot)), None
    )


def negative_kernels(source: Kernel = kernel.kernel) -> list[tuple[str, kernel.Triple]]:
    """The kernels with a negative coefficient."""
    pairs = product(ENTRIES, kernel.TRIPLES)
    return [pair for pair in pairs if any(c < 0 for c in source(*pair).coeffs())]


def vanishing_pairs(name: str, source: Kernel = kernel.kernel) -> set[tuple[int, int]]:
    """The pairs (p, q), p below q, for which D·l_ij gets nothing from those two windows."""
    return {
        (p, q)
        for p, q in product(range(1, 7), repeat=2)
        if all(
            source(name, triple).is_zero()
            for triple in ((p, p, p), (p, p, q), (p, q, q), (q, q, q))
        )
    }


def null_sets(name: str, source: Kernel = kernel.kernel) -> list[set[int]] | None:
    """The largest sets of permutations on which D·l_ij vanishes.

    Any other sequence has D·l_ij > 0. None if two windows are not enough to show that.
    """
    pairs = vanishing_pairs(name, source)
    sets = [set(c) for size in range(1, 7) for c in combinations(range(1, 7), size)]
    null = [s for s in sets if all(source(name, t).is_zero() for t in product(s, repeat=3))]  # type: ignore[arg-type]
    for others in (s for s in sets if s not in null):
        if not any({(p, q), (q, p)}.isdisjoint(pairs) for p, q in product(others, repeat=2)):
            return None
    return [s for s in null if not any(s < other for other in null)]


def asymmetric_triples(source: Kernel = kernel.kernel) -> dict[kernel.Triple, int] | None:
    """The triples whose kernels of l21 and l12 differ by ±tu(t + u), with that sign.

    None if some triple has any other difference.
    """
    shape = kernel.t * kernel.u * (kernel.t + kernel.u)
    found = {}
    for triple in kernel.TRIPLES:
        difference = source("l21", triple) - source("l12", triple)
        if difference in (shape, -shape):
            found[triple] = 1 if difference == shape else -1
        elif not difference.is_zero():
            return None
    return found


def symmetric_count(asymmetric: Iterable[kernel.Triple]) -> sp.Expr:
    """S_n for n ≥ 1, by inclusion and exclusion: k permutations make k(k − 1)ⁿ sequences."""
    spoilers = [set(triple) for triple in asymmetric]
    total = sp.S.Zero
    for size in range(2, 7):
        for used in combinations(range(1, 7), size):
            if not any(spoiler <= set(used) for spoiler in spoilers):
                for k in range(2, size + 1):
                    total += (-1) ** (size - k) * math.comb(size, k) * k * sp.Integer(k - 1) ** n
    return total


def threshold_moments(switches: int) -> list[Sequence[fmpq_mpoly]]:
    """The Boltzmann moments, with each E_k and each e^{−E_k} as a variable."""
    context = fmpq_mpoly_ctx.get(("v", 2 * switches + 1), "lex")
    variables, one = context.gens(), context.constant(1)
    edges = [(0 * one, one), *zip(variables[:switches], variables[switches:], strict=False)]
    return window_integrals([tails(e, z, z, z) for e, z in edges])


def has_symmetric_matrix(sequence: Indices, moments: Sequence[Moments]) -> bool:
    """Whether l12 = l21, from the Schur complement and with no use of the kernel."""
    result = reduction([PAPER[index - 1] for index in sequence], moments)
    return bool(result.n12 == result.n21)


def sector_matrix(permutation: sp.Matrix, tangent: sp.Expr) -> sp.Matrix:
    a = sp.eye(permutation.rows) - permutation
    return a + a.T + sp.I * tangent * (a - a.T)


def is_in_sector(permutation: sp.Matrix, tangent: sp.Expr) -> bool:
    """Whether A + Aᵀ + i·tangent·(A − Aᵀ), with A = 1 − P, is positive semidefinite.

    It is Hermitian, so this holds just if its characteristic polynomial alternates in sign.
    """
    c = sp.Dummy(real=True)
    coefficients = sector_matrix(permutation, c).charpoly().all_coeffs()
    values = [
        sp.expand((-1) ** k * sp.expand(a).subs(c, tangent)) for k, a in enumerate(coefficients)
    ]
    return all(value == 0 or value.is_positive for value in values)


def y_bound(tangent: sp.Expr) -> sp.Expr:
    """The largest y, as a function of x > 0, of a 2×2 matrix in that sector."""
    x, y = sp.symbols("x y")
    # Rescaling the two currents brings any L_red to this form, with the same x and y.
    matrix = sp.Matrix([[x + x / y, 1], [x, 1]])
    determinant = (matrix + matrix.T + sp.I * tangent * (matrix - matrix.T)).det()
    slope, constant = sp.Poly(sp.cancel(sp.expand(determinant) * y), y).all_coeffs()
    return sp.factor(-constant / slope)


def narrow_limit(sequence: Indices) -> tuple[sp.Expr, sp.Expr]:
    """x and y as ε → 0 for five switches with the gaps (ε², a, ε, b, ε)."""
    a, b, epsilon = sp.symbols("a b epsilon")
    reduced = Realization(sequence, gaps=(epsilon**2, a, epsilon, b, epsilon)).reduced()
    return reduced.limit("x", epsilon), reduced.limit("y", epsilon)


def wide_limit(sequence: Indices, thirds: int = 2) -> tuple[sp.Expr, sp.Expr]:
    """x and y as t → ∞ for four switches, with two wide gaps t and ct."""
    t, rate = sp.Symbol("t", positive=True), sp.Rational(thirds, 3)
    gaps = sp.exp(-rate * (1 + c) * t), t, sp.exp(-rate * c * t), c * t
    reduced = Realization(sequence, gaps=gaps).reduced()
    return reduced.limit("x", t, sp.oo), reduced.limit("y", t, sp.oo)


def polygon_limit(x: int, terminals: int) -> tuple[sp.Expr, sp.Expr]:
    """x and y of `Realization.near_bound`, as the width tends to 0."""
    reduced = Realization.near_bound(x, terminals, sp.Symbol("delta")).reduced()
    return sp.simplify(reduced.limit("x", "delta")), sp.simplify(reduced.limit("y", "delta"))


def sine(phase: sp.Expr) -> sp.Expr:
    """sin α, given e^{iα}. With `cosine`, it makes an identity in angles a rational one."""
    return (phase - 1 / phase) / (2 * sp.I)


def cosine(phase: sp.Expr) -> sp.Expr:
    return (phase + 1 / phase) / 2


def pins_form_a_polygon(lag: int = 1) -> bool:
    """Whether probe j, pinned to the source at T_{j−lag} and to 0 at T_j, lies on the N-gon."""
    theta, phi, own = sp.symbols("theta phi own")  # They stand for e^{iθ}, e^{iφ} and e^{ijθ}.
    low, high = (sine(k) / sine(k * phi) for k in (own / theta**lag, own))
    at_zero = (1 - low / phi) * high / (high - low)
    return bool(sp.cancel(at_zero - (own**2 - 1) / (theta**2 - 1)) == 0)


def polygon_is_on_the_bound(way: int = 1, share: sp.Expr = sp.S.One) -> bool:
    """Whether the cycle on that N-gon gives the x wanted and y = cos²θ·h(x), for every N."""
    theta, phi = sp.symbols("theta phi")
    there, back = (n * (1 - theta ** (2 * k)) / (4 * sine(theta) ** 2) for k in (-way, way))
    basis = sp.Matrix([[-1 / phi, -phi], [1, 1]]).inv()  # Of X₁ and its conjugate.
    found = basis.T * sp.Matrix([[0, back], [there, 0]]) * basis
    stated = sp.Matrix([[sine(theta), sine(theta / phi)], [sine(theta * phi), sine(theta)]])
    x, y = stated[1, 0] / stated[0, 1], stated[0, 1] * stated[1, 0] / stated.det()
    residuals = [
        *(found - n * stated / (4 * sine(phi) ** 2 * sine(theta))),
        sine(phi) / cosine(phi) - (x - 1) / (x + 1) * sine(theta) / cosine(theta),
        y - share * cosine(theta) ** 2 * 4 * x / (x - 1) ** 2,
    ]
    return all(sp.cancel(sp.together(residual)) == 0 for residual in residuals)
