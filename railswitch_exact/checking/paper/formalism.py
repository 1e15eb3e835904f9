"""The paper's formulas: linear response, the probe, the integrals and the symmetries."""

from __future__ import annotations

from collections.abc import Callable
from itertools import permutations, product

import sympy as sp

from ...algebra import kernel
from ...algebra.integrands import ENTRIES
from ...algebra.quantities import QUANTITIES
from ...algebra.windows import PAPER, Window
from ...balls import rational
from ...forms import compact, integrals
from ...forms.identities import is_identically_zero
from ...model.realization import Realization
from ...typeset.notation import Name
from .. import theorems
from ..verdicts import CORRECTED, PROVED
from . import definitions, routes
from .evidence import Evidence, formula

_ANY_SEQUENCE = (
    "Each permutation has its own free moments, which covers every sequence and all thresholds."
)
_L11, _L12, _L21, _L22 = sp.symbols("l11 l12 l21 l22")


def _every_permutation() -> Realization:
    return Realization(range(1, 7))


def _merits(l12: sp.Expr, l21: sp.Expr) -> dict[str, sp.Expr]:
    return {"x": l21 / l12, "y": l12 * l21 / (_L11 * _L22 - l12 * l21)}


def sum_rules(e: Evidence) -> tuple[str, str]:
    matrices = [sp.Matrix(rows) for rows in e.printed["matrices"]]
    ones = sp.ones(3, 1)
    for k, (matrix, window) in enumerate(zip(matrices, PAPER, strict=True), 1):
        holds = matrix == window.matrix and matrix * ones == ones == matrix.T * ones
        e.check(
            holds, f"P{k} = {matrix.tolist()} is the model's, and its rows and columns sum to 1"
        )
    model = _every_permutation()
    betas, mus = sp.symbols("beta_1:4"), sp.symbols("mu_1:4")
    total = (ones.T * model.currents(betas, mus))[1:]
    e.check(all(map(is_identically_zero, total)), "particles and energy are conserved at any bias")
    e.zero(model.currents([betas[0]] * 3, [mus[0]] * 3), "equal baths drive no current")
    e.zero(sp.Matrix([[1, 0] * 3, [0, 1] * 3]) * model.onsager(), "Σ_i L_ij = 0, so Σ_i J_i = 0")
    routes.tie_currents(e)
    e.remark("These are sums over windows, and were checked with a window for each permutation.")
    return PROVED, "exact, window by window"


def _linearised(e: Evidence) -> sp.Matrix:
    """∂(heat, particles)/∂(δβ, −δμ) of what a bath injects at E, from the printed rates."""
    source = e.paper["linear-response"]
    energy, beta, mu = sp.symbols("E beta mu")
    flux = formula(source["rate"]) * formula(source["density"])
    # μ·j is of second order, so to first order the heat current is the energy current.
    jacobian = sp.Matrix([energy * flux, flux]).jacobian([beta, mu]) * sp.diag(1, -1)
    return jacobian.subs({beta: 1, mu: 0})


def linear_response(e: Evidence) -> tuple[str, str]:
    block = sp.Matrix([[formula(text) for text in row] for row in e.printed["block"]])
    derived = _linearised(e)
    sign = 1 if derived == block else -1
    e.zero(
        derived - sign * block,
        f"the injection rates linearise to {sign:+d} × e^(−E) [[E², E], [E, 1]] X",
    )
    model = Realization((1, 6))
    antiderivative = model.block(1, 1).subs(model.thresholds[0], sp.Symbol("E"))
    e.zero(
        sp.expand(antiderivative.diff(sp.Symbol("E")) + block),
        "the closed-form blocks integrate that matrix",
    )
    routes.tie(e, ["onsager"])
    if sign == e.printed["sign"]:
        return PROVED, "the blocks follow from the rates"
    e.remark(
        "The blocks are as printed, but L X is the current into a terminal; the current out of "
        "it is −L X. The sign cancels in x, y and η, so no other result changes."
    )
    return CORRECTED, "the blocks hold; the currents out are −L X"


def block_symmetry(e: Evidence) -> tuple[str, str]:
    (a, b), (c, d) = e.printed["equal"]
    derived = _linearised(e)
    e.zero(
        derived[a - 1, b - 1] - derived[c - 1, d - 1],
        f"entries {a}{b} and {c}{d} of the response agree at each energy",
    )
    e.remark("A block is the integral of that response times the scalar δ_ij − τ(i←j), for any τ.")
    return PROVED, "equal at each energy, for any τ"


def operator_tables(e: Evidence) -> tuple[str, str]:
    matrices = [sp.Matrix(rows) for rows in e.paper["sum-rules"]["matrices"]]
    for key, name in (("time_reversal", "T̂"), ("swap", "Ŝ")):
        for k, image in e.printed[key]:
            matrix, model = matrices[k - 1], Realization([k])
            product = matrix.T if name == "T̂" else matrices[5] * matrix * matrices[5]
            moved = model.time_reversed() if name == "T̂" else model.swapped()
            holds = product == matrices[image - 1] and moved.sequence == (image,)
            e.check(holds, f"{name} P{k} = P{image}")
    return PROVED, "all entries, from the matrices"


def probe_reduction(e: Evidence) -> tuple[str, str]:
    names, values = {}, {}
    for i, j in product(range(2), repeat=2):
        name = names[f"L{i + 1}{j + 1}"] = Name(f"L{i + 1}{j + 1}", commutative=False)
        values[name] = sp.Matrix(2, 2, theorems.as_block(sp.symbols(f"T{i}{j} Q{i}{j} K{i}{j}")))
    l11, l12, l21, l22 = values.values()
    response, reduced = (
        compact.written_out(formula(e.printed[k], names), values) for k in ("response", "reduced")
    )
    e.check(
        all(map(is_identically_zero, l21 + l22 * response)), "this X₂ makes J₂ = 0, for any blocks"
    )
    e.check(all(map(is_identically_zero, l11 + l12 * response - reduced)), "J₁ is then L_red X₁")
    free = theorems.free_moments(len(PAPER))
    blocks = [
        [sum(kernel.tilde(p)[i][j] * m[k] for p, m in enumerate(free, 1)) for k in range(3)]
        for i, j in product(range(2), repeat=2)
    ]
    result, wanted = theorems.reduction(PAPER, free), theorems.schur(*blocks)
    e.check(
        (result.pivot, *result[:4]) == tuple(wanted.values()),
        "the package's elimination gives the same",
    )
    routes.tie(e, [*ENTRIES, "D"])
    routes.tie(e, ["X2"])
    e.remark(
        "L₂₂ must be invertible. Within {P1, P6} it is 0: the probe is uncoupled and L_red = L₁₁."
    )
    return PROVED, "exact, for any blocks with D ≠ 0"


def integral_formulas(e: Evidence) -> tuple[str, str]:
    names = {f"E_{k}": variable for k, variable in enumerate(integrals.VARIABLES, 1)}
    given = {name: formula(text, names) for name, text in e.printed["integrands"].items()}
    for name, residual in theorems.integral_residuals(given).items():
        e.zero(residual, f"the integral for {name} equals its value from the blocks")
    routes.tie_integrals(e, list(given))
    e.remark(
        "Each monomial integrates to a product of moments. They were left free, so τ is arbitrary."
    )
    return PROVED, "polynomial identity, for any τ"


def kernel_parts(e: Evidence) -> tuple[str, str]:
    names = {f"E_{k}": variable for k, variable in enumerate(integrals.VARIABLES, 1)}
    mean = formula(e.printed["twice_mean"], names)
    e.zero(
        sp.expand(2 * integrals.Integrals.f_mean - mean),
        "f(E₁,E₂,E₃) + f(E₂,E₁,E₃) is the printed product",
    )
    total = sum(
        sp.LeviCivita(i, j, k)
        * formula(
            e.printed["twice_difference_term"], {"E_j": names[f"E_{j}"], "E_k": names[f"E_{k}"]}
        )
        for i, j, k in permutations((1, 2, 3))
    )
    e.zero(
        sp.expand(2 * integrals.Integrals.f_delta - total),
        "f(E₁,E₂,E₃) − f(E₂,E₁,E₃) is the Levi-Civita sum",
    )
    return PROVED, "polynomial identities"


def efficiency_formula(e: Evidence) -> tuple[str, str]:
    v, merits = sp.Symbol("v"), _merits(_L12, _L21)
    eta, root = formula(e.printed["eta_max"], merits), sp.sqrt(1 + merits["y"])
    power, heat = v * (_L21 - _L22 * v), _L11 - _L12 * v
    best = _L11 / _L12 * (1 - 1 / root)
    e.remark("With v = δμ/δβ, P/Q = η_C p/q, where p = v(l21 − l22 v) and q = l11 − l12 v.")
    e.check(
        is_identically_zero(eta * heat - power - _L22 * (v - best) ** 2),
        "η_max q − p = l22 (v − v*)², with v* = (l11/l12)(1 − 1/√(1+y))",
    )
    e.check(is_identically_zero(heat.subs(v, best) - _L11 / root), "q = l11/√(1+y) > 0 at v*")
    e.remark("So p/q ≤ η_max wherever heat is taken in (q > 0), with equality at v*.")
    e.remark(
        "This needs l11, l22, det L_red > 0 and l12 ≠ 0. In the paper's model they hold unless "
        "L_red = 0."
    )
    routes.tie(e, [name for name in QUANTITIES if name not in (*ENTRIES, "D")])
    return PROVED, "a completed square, for l11, l22, det L_red > 0 and l12 ≠ 0"


def _symmetry(
    e: Evidence, operator: Callable[[Window], Window], method: Callable[[Realization], Realization]
) -> tuple[str, str]:
    effect = theorems.action(operator)
    e.check(effect, f"the operator {effect or 'neither keeps nor transposes'} L_red")
    before = _merits(_L12, _L21)
    after = _merits(_L21, _L12) if effect == "transposes" else before
    for name in ("x", "y"):
        text = e.printed[name]
        e.check(is_identically_zero(after[name] - formula(text, before)), f"{name} becomes {text}")
    model = routes.sample((2, 3, 1, 4))
    response = definitions.response(model)
    known = {name: sp.Rational(str(response[name])) for name in ("x", "y")}
    moved = {name: formula(e.printed[name], known) for name in known}
    routes.tie(e, list(known), [method(model)], lambda _: moved)
    e.remark(_ANY_SEQUENCE)
    return PROVED, f"it {effect} L_red, for every n"


def time_reversal(e: Evidence) -> tuple[str, str]:
    return _symmetry(e, Window.transposed, Realization.time_reversed)


def terminal_swap(e: Evidence) -> tuple[str, str]:
    return _symmetry(e, lambda window: window.relabelled((2, 1, 0)), Realization.swapped)


def symmetric_realizations(e: Evidence) -> tuple[str, str]:
    fixed = [window for window in PAPER if window.transposed() == window]
    result = theorems.reduction(fixed)
    value = rational(formula(e.printed["x"]))
    e.zero(result.n21 - value * result.n12, f"l21 = {value}·l12 for any sequence of {fixed}")
    routes.tie(e, ["x"], [routes.sample((2, 6, 1, 3))], lambda _: {"x": formula(e.printed["x"])})
    e.remark(_ANY_SEQUENCE)
    e.remark("Within {P1, P2} or {P1, P3} both are 0, and x is undefined.")
    return PROVED, "l12 = l21, for every n"
