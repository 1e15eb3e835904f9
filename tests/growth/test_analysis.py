from dataclasses import replace
from fractions import Fraction

import pytest
import sympy as sp

import railswitch_exact as rs
from railswitch_exact.growth.analysis import upper_side
from railswitch_exact.growth.boundedness import decide
from railswitch_exact.growth.certificates import Ceiling, Certificate, Mean
from railswitch_exact.growth.laws import ridge_law
from tests import reference
from tests.reference import mp, number


@pytest.mark.parametrize("sequence", reference.V)
def test_the_numerical_ridge_converges_to_the_law_like_one_over_d(sequence):
    law = ridge_law(sequence, 2)
    near, far = rs.ridge(sequence, (1000, 2000), digits=8, extrapolate=False)

    def errors(point):
        d = number(point.at)
        pairs = zip((point.x, point.y, *point.gaps[:2]), (law.x, law.y, *law.gaps), strict=False)
        return [
            number(value) / (number(c.evalf(20)) * d ** float(p) * mp.exp(d * r.p / r.q)) - 1
            for value, (c, p, r) in pairs
        ]

    for a, b in zip(errors(near), errors(far), strict=True):
        assert abs(a) < 0.02 and abs(b) < 0.51 * abs(a)


@pytest.mark.parametrize("sequence", reference.V)
def test_no_gaps_outgrow_the_law_and_nothing_lower_is_a_ceiling(sequence):
    _, power, rate = ridge_law(sequence, 2).x
    ceiling = Ceiling(2, Fraction(str(power)), Fraction(str(rate)))
    certificate = decide(sequence, ceiling)
    assert certificate.verify() and not replace(certificate, ceiling=None).verify()
    less = Fraction(1, 100)
    for lower in ({"power": ceiling.power - less}, {"rate": ceiling.rate - less}):
        assert not replace(certificate, ceiling=ceiling._replace(**lower)).verify()
        assert isinstance(decide(sequence, ceiling._replace(**lower)), str)


def test_exact_rates_and_the_law_of_minima():
    law, reverse = (rs.asymptotics(s).ridge for s in ((2, 3, 1, 4), (2, 3, 1, 5)))
    assert [g.rate for g in (*law.gaps, law.x)] == sp.S("[-1/2, -1/3, 0, 1/6]")
    assert law.x.coefficient.is_algebraic and not law.x.coefficient.has(sp.Float)
    assert reverse.minimize and sp.expand(reverse.x.expression * law.x.expression) == 1


def test_a_bounded_sequence_has_a_certificate_and_a_largest_value():
    result = rs.asymptotics((4, 2, 3))
    assert result.bounded and result.bounded_away_from_zero and result.above.certificate.verify()
    assert reference.close(result.above.extreme.x, "1.7719883270783339")
    assert "numerical" in repr(result)


@pytest.mark.parametrize("sequence", [(2, 1, 3, 4), (4, 1, 2, 5), (4, 1, 2, 3)])
def test_the_hard_cases_are_certified(sequence):
    assert upper_side(sequence).certificate.verify()


def test_a_tampered_certificate_fails():
    certificate = decide((2, 1, 3, 4))
    place, (large, term, mean) = next(
        (k, step) for k, step in enumerate(certificate.steps) if isinstance(step[2], Mean)
    )
    rest = certificate.steps[:place] + certificate.steps[place + 1 :]
    wrong = [
        replace(mean, weights=tuple((other, weight / 2) for other, weight in mean.weights)),
        replace(mean, weights=((term, Fraction(1)),)),
        replace(mean, weights=tuple((other, float(weight)) for other, weight in mean.weights)),
        replace(mean, multipliers=(Fraction(-1),) * len(mean.multipliers)),
    ]
    assert not replace(certificate, steps=rest).verify()
    assert not any(replace(certificate, steps=(*rest, (large, term, m))).verify() for m in wrong)
    assert not any(Certificate(s, certificate.steps).verify() for s in reference.V)


@pytest.mark.parametrize(
    ("sequence", "ends"), [((2, 1, 3, 1, 4), (100, 110)), ((2, 3, 1, 4, 1), (10**6, 10**7))]
)
def test_x_diverges_on_its_curve_by_the_definitions(sequence, ends):
    curve, values = upper_side(sequence).curve, []
    for t in ends:
        with mp.workdps(3000):
            gaps = [gap.evalf(50) for gap in curve.at(t).gaps]
            values.append(reference.paper_point(sequence, gaps)["x"])
    assert values[1] > 1.5 * values[0] > 10


def test_symmetric_degenerate_and_other_models():
    assert rs.asymptotics((2, 3, 6, 1)).bounded is True
    result = rs.asymptotics((1, 2))
    assert result.bounded is None and "undefined" in result.above.reason
    with pytest.raises(rs.InputError, match="only for the paper's model"):
        rs.asymptotics(["(1 2 3 4)"])
