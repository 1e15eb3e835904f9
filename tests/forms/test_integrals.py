import numpy as np
import pytest
import sympy as sp
from hypothesis import given

import railswitch_exact as rs
from railswitch_exact.forms.identities import is_identically_zero
from tests import reference


@given(reference.sequences().filter(lambda sequence: not set(sequence) <= {1, 6}))
def test_the_integrals_equal_the_schur_complement(sequence):
    model = rs.Realization(sequence)
    for name in ("D", *reference.ENTRIES):
        difference = model.integrals().closed_form(name) - getattr(model.reduced(), name)
        assert is_identically_zero(difference)


def by_quadrature(integral):
    """Gauss's rule on (0, 1) and (1, 2), and Laguerre's beyond, in each variable."""
    (x, w), (t, v) = np.polynomial.legendre.leggauss(10), np.polynomial.laguerre.laggauss(6)
    nodes = np.concatenate([(x + 1) / 2, (x + 3) / 2, t + 2])
    weights = np.concatenate([w / 2, w / 2, v * np.exp(t)])
    values = sp.lambdify(integral.variables, integral.function)(
        *np.meshgrid(*[nodes] * len(integral.variables))
    )
    for _ in integral.variables:
        values = values @ weights
    return sp.Float(values)


@pytest.mark.parametrize("name", reference.ENTRIES)
def test_the_unevaluated_integrals_have_the_right_value(name):
    expr = rs.Realization((2, 3, 4), (1, 2)).integrals().integral(name)
    value = expr.xreplace({part: by_quadrature(part) for part in expr.atoms(sp.Integral)})
    assert reference.close(value, reference.paper_point((2, 3, 4), (1, 1))[name], 1e-11)


def test_the_parts_of_f():
    integrals = rs.Realization((2, 3, 4)).integrals()
    a, b, _ = integrals.variables
    exchanged = integrals.f.xreplace({a: b, b: a})
    assert sp.expand(integrals.f_mean + integrals.f_delta - integrals.f) == 0
    assert sp.expand(integrals.f_mean - integrals.f_delta - exchanged) == 0


def test_other_models_are_refused():
    with pytest.raises(rs.InputError, match="only for the paper's setting"):
        rs.Realization((2, 3, 4), statistics="fermi").integrals()
