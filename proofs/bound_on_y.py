"""Theorem (the bound on y).

For three terminals this is due to Brandner, Saito and Seifert (Phys. Rev. Lett. 110, 070603), and
for N to Brandner and Seifert (arXiv:1308.2179).

Hypotheses. There are N ≥ 3 terminals, τ(E) is doubly stochastic at each energy, and the blocks
integrate δ_ij − τ(i←j) against any positive weight, Boltzmann's or Fermi's. Put c = cos²(π/N).

Statement. If anything passes between the source and the reference, l11, l22 and det L_red are
positive. Always, 4c·det L_red ≥ (l21 − l12)². So for x > 0, y ≤ c·h(x) with h(x) = 4x/(x − 1)².
With three terminals that is a quarter of the paper's h(x). As x → ∞, the efficiency η_max/η_C that
this allows tends to c. The efficiency at maximum power never exceeds η_C/(2 − c), which is 4η_C/7
for three terminals.
"""

import sympy as sp

from railswitch_exact.algebra.windows import Window
from railswitch_exact.checking import theorems

from ._steps import Proof

proof = Proof(__doc__)

proof.prose(
    """Say that a real matrix A is in the sector if A + Aᵀ + i·tan(π/N)(A − Aᵀ) is positive
    semidefinite. The same thing is Re z ≥ tan(π/N)·Im z, with z = v†Av, for every complex v.

    Let A = 1 − P for a permutation P. It is unitary, so P and Pᵀ are diagonal together. Its
    eigenvalues are e^{iθ} with θ = 2πk/m, where 0 ≤ k < m and m ≤ N is the length of a cycle."""
)


@proof.computed
def eigenvalue(sign: int = 1) -> bool:
    """The matrix of the definition then has the eigenvalue 4 sin(θ/2) sin(θ/2 + π/N)/cos(π/N).
    This is an identity in a = e^{iθ/2} and b = e^{iπ/N}."""
    a, b = sp.symbols("a b")

    def sin(phase: sp.Expr) -> sp.Expr:
        return (phase - 1 / phase) / (2 * sp.I)

    cos = (b + 1 / b) / 2
    own, transposed = 1 - a**2, 1 - a**-2
    value = own + transposed + sp.I * sin(b) / cos * (own - transposed)
    return bool(sp.cancel(value - 4 * sin(a) * sin(a * b**sign) / cos) == 0)


proof.prose("Since 0 ≤ θ/2 ≤ π − π/N, both sines are at least 0. So 1 − P is in the sector.")


@proof.computed
def small_cases(excess: int = 0) -> bool:
    """As a check, the characteristic polynomial shows the same directly, for N = 3, 4 and 6 and a
    cycle of each length up to N."""
    return all(
        theorems.is_in_sector(Window.sending([*range(1, m), 0]).matrix, sp.tan(sp.pi / size))
        for size in (3, 4, 6)
        for m in range(2, size + excess + 1)
    )


proof.prose(
    """The condition is linear in A, so it holds for 1 − τ(E), a mixture of permutations (Birkhoff).
    Give the terminals any complex affinities X_j, and put v_j(E) = (E − μ, 1)·X_j. Then X†LX is
    the integral of v†(1 − τ)v against the weight, so the Onsager matrix is in the sector too.

    Now choose any complex X₁ at the source, 0 at the reference, and at the probes the values that
    make their currents vanish. Only the source contributes to X†LX, which equals X₁†L_red X₁.
    So L_red is in the sector."""
)
proof.prose(
    """A voltage probe changes nothing here. Its δβ is 0 and its particle current vanishes, so it
    too adds nothing to X†LX. With several channels, the diagonal less T(i←j) is a positive sum of
    1 − P over cycles, because each terminal sends what it receives. A dephasing probe turns one
    such matrix into another."""
)
proof.prose(
    """For real v, the sum rules make vᵀ(1 − τ)v equal to ½ Σ τ(i←j)(v_i − v_j)². If its integral is
    zero, v_i − v_j vanishes on a window wherever i and j exchange particles, and so X_i = X_j.
    Along a chain of such pairs to the reference, X₁ = 0. So L_red + L_redᵀ is positive definite,
    and l11, l22 and det L_red are positive."""
)


@proof.computed
def determinant(sign: int = 1) -> bool:
    """For a 2×2 matrix, the determinant of the matrix of the definition is
    4 det L_red − (1 + tan²(π/N))(l21 − l12)². It is not negative, and 1 + tan² = 1/c."""
    l11, l12, l21, l22, tangent = sp.symbols("l11 l12 l21 l22 tangent")
    matrix = sp.Matrix([[l11, l12], [l21, l22]])
    found = theorems.sector_matrix(sp.eye(2) - matrix, tangent).det()
    wanted = 4 * matrix.det() - (1 + sign * tangent**2) * (l21 - l12) ** 2
    return bool(sp.expand(found - wanted) == 0)


@proof.computed
def efficiencies() -> bool:
    """Both efficiencies rise with y. On y = c·h(x), η_max/η_C = xy/(1 + √(1+y))² tends to c, since
    xy → 4c and y → 0. And 1/(2 − c) − xy/(4 + 2y) is a square over a positive number."""
    x, c = sp.symbols("x c", positive=True)
    y = c * 4 * x / (x - 1) ** 2
    limit = sp.limit(x * y / (1 + sp.sqrt(1 + y)) ** 2, x, sp.oo)
    square = ((1 - c) * x - 1) ** 2 / ((2 - c) * ((x - 1) ** 2 + 2 * c * x))
    return bool(limit == c and sp.cancel(1 / (2 - c) - x * y / (4 + 2 * y) - square) == 0)


proof.control("The sign of π/N in the eigenvalue is changed.", eigenvalue, sign=-1)
proof.control("A cycle of N + 1 terminals is let in.", small_cases, excess=1)
proof.control("The sign of tan² in the determinant is changed.", determinant, sign=-1)
