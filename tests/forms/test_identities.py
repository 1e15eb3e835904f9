import pytest
import sympy as sp

from railswitch_exact.forms.identities import is_identically_zero

a, b = sp.symbols("a b")


@pytest.mark.parametrize(
    "zero",
    [
        sp.exp(a + b) / (sp.exp(a) + 1) - sp.exp(b) / (1 + sp.exp(-a)),
        (sp.sqrt(1 + a) - 1) / (sp.sqrt(1 + a) + 1) - a / (1 + sp.sqrt(1 + a)) ** 2,
        (sp.E + 1) * (sp.E - 1) - sp.exp(2) + 1,
    ],
)
def test_zero_is_told_from_nearly_zero(zero):
    assert is_identically_zero(zero) and not is_identically_zero(zero + sp.exp(-200))


def test_a_root_is_not_taken_for_either_sign():
    assert not is_identically_zero(sp.sqrt(a**2 + 2 * a + 1) - a - 1)
    assert not is_identically_zero(sp.sqrt(a) * sp.sqrt(b) - sp.sqrt(a * b))
