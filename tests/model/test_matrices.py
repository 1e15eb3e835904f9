import numpy as np
import pytest
import sympy as sp
from scipy.stats import unitary_group

import railswitch_exact as rs
from tests import reference


def test_a_unitary_matrix_gives_its_squared_moduli_with_exact_sums():
    s = unitary_group.rvs(5, random_state=0)
    tau = rs.Realization([s]).windows[0].matrix
    assert np.allclose(np.array(tau, float), abs(s) ** 2, rtol=0, atol=1e-14)
    assert tau * sp.ones(5, 1) == tau.T * sp.ones(5, 1) == sp.ones(5, 1)


@pytest.mark.parametrize("size", [2, 3, 4])
def test_doubles_mean_the_decimals_that_they_print_as(size):
    s = unitary_group.rvs(size, random_state=size)
    for matrix in (s, abs(s) ** 2, np.linalg.qr(s.real)[0], np.eye(size) - 1e-17 + 0j):
        typed = [
            [sp.Rational(str(z.real)) + sp.I * sp.Rational(str(z.imag)) for z in r] for r in matrix
        ]
        assert rs.Realization([matrix]) == rs.Realization([typed])


def test_symbolic_matrices():
    t, angle, phase = sp.symbols("t theta phi", real=True)
    assert rs.Realization([[[1 - t, t], [t, 1 - t]]]).reduced().l22 == t
    c, s, z = sp.cos(angle), sp.sin(angle), sp.exp(sp.I * phase)
    for matrix in ([[c, s * z], [-s / z, c]], [[c, s], [-s, c]], [[c, sp.I * s], [sp.I * s, c]]):
        assert rs.Realization([matrix]).tau(1, 2) == s**2


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([[0.5, 0.5], [0.5, 0.6]], "row 2 of τ sums to 1.1"),
        ([[0.4, 0.6], [0.5, 0.5]], "column 1 of τ sums to 0.9"),
        ([[0.5, 0.5], [0.5, 0.50001]], "row 2"),
        ([[1 - sp.Symbol("t"), sp.Symbol("t")], [0, 1]], "column 1"),
        ([[0.6, 0.8j], [0.8j, -0.6]], "rows 1 and 2 are not orthogonal"),
        ([[1.5, -0.5], [-0.5, 1.5]], "unitary"),
        ([[1, 0], [0]], "square"),
        (np.full((2, 2), np.nan), "finite"),
    ],
    ids=range(8),
)
def test_broken_sum_rules_are_named(matrix, cause):
    with pytest.raises(rs.InputError, match=f"window 1: .*{cause}"):
        rs.Realization([matrix])


def test_rounding_errors_do_not_swamp_a_weak_link():
    weak, third = 1e-40, 1 / 3
    matrix = [[1 - third, third + 1e-16, weak], [third, 1 - third, 0], [weak, 0, 1]]
    assert reference.close(rs.evaluate(rs.Realization([matrix])).l22, weak)


def ring(energies, flux):
    """Three dots in a ring, each with a lead: S = 1 − iΓG."""
    hop = np.roll(np.eye(3), 1, axis=1) * np.exp(1j * flux / 3)
    hamiltonian = np.diag([2.0, 3, 4]) + hop + hop.conj().T
    return np.eye(3) - 1j * np.linalg.inv(
        (energies[:, None, None] + 0.5j) * np.eye(3) - hamiltonian
    )


def test_reversing_the_flux_through_a_ring_inverts_x():
    grid = np.linspace(0, 20, 400)
    forward, backward, none = (
        rs.evaluate(rs.Realization.from_samples(grid, ring(grid, flux), statistics="fermi", mu=1))
        for flux in (1, -1, 0)
    )
    assert abs(forward.x - 1) > 0.01
    assert reference.close(forward.x * backward.x, 1, 1e-12)
    assert reference.close(forward.y, backward.y, 1e-12) and reference.close(none.x, 1, 1e-12)
    fine = np.linspace(0, 40, 40_001)
    weight = 1 / (2 * np.cosh((fine - 1) / 2)) ** 2
    powers = np.array([[(fine - 1) ** 2, fine - 1], [fine - 1, fine**0]]) * weight
    tilde = np.eye(3) - abs(ring(fine, 1)) ** 2
    blocks = np.trapezoid(np.einsum("eij,abe->ijabe", tilde, powers), fine)
    red = blocks[0, 0] - blocks[0, 1] @ np.linalg.solve(blocks[1, 1], blocks[1, 0])
    assert float(forward.x) == pytest.approx(red[1, 0] / red[0, 1], rel=1e-3)


def test_samples_must_match_their_grid():
    with pytest.raises(rs.InputError, match="2 energies but 1 matrices"):
        rs.Realization.from_samples([0, 1], [np.eye(2)])
    with pytest.raises(rs.InputError, match="energy 2 is below"):
        rs.Realization.from_samples([1, 0], [np.eye(2)] * 2)
