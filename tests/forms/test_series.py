import random

import pytest
import sympy as sp

import railswitch_exact as rs
from railswitch_exact.growth.analysis import upper_side
from railswitch_exact.model.sequences import is_degenerate

eps, a, b, t = sp.symbols("epsilon a b t", positive=True)
mu = sp.Symbol("mu")
FIVE = rs.Realization((4, 1, 2, 1, 3, 1), gaps=(eps**2, a, eps, b, eps)).reduced()
GAPS = [eps, 2 * eps, eps**2, sp.sqrt(eps), eps / (1 + eps), sp.S.One, sp.S.Half + eps, 1 / eps]
GAPS += [2 / eps + 1, sp.exp(-1 / eps), eps * sp.exp(-2 / eps), -sp.log(eps)]
WINDOWS = ["(1 2 3 4)", "(1 2)(3 4)", "(1 3)", "(2 4)", "(1 4 2)"]


def random_curve(seed):
    chance = random.Random(seed)
    switches, kind = chance.randint(1, 4), seed % 4
    sequence = [chance.randint(1, 6) for _ in range(switches)] + [chance.choice((4, 5))]
    chance.shuffle(sequence)
    options = {}
    if kind == 1:
        sequence = [WINDOWS[0], *chance.choices(WINDOWS, k=min(switches, 2))]
    elif kind == 2:
        sequence = sequence[:3]
        options = {"statistics": "fermi", "mu": chance.choice([1, sp.S.Half, 1 / eps, -1 / eps])}
    gaps = [chance.choice(GAPS[:4]), *chance.choices(GAPS, k=len(sequence) - 2)]
    chance.shuffle(gaps)
    name = chance.choice(["l11", "l12", "l22", "x", "y", "eta_max", "thermopower"])
    return rs.Realization(sequence, gaps=gaps, **options), name, chance.randint(1, 3)


def remainders(model, name, order):
    """The error of the series over its stated order, at two small values of ε."""
    found = model.reduced().series(name, eps, 0, order)
    for small in (sp.Rational(1, 300), sp.Rational(1, 1200)):
        exact = rs.evaluate(model.subs(epsilon=small), 60)[name]
        if exact is None:
            assert found is sp.nan
            return
        terms, size = (
            part.subs(eps, small).evalf(60) for part in (found.removeO(), found.getO().expr)
        )
        yield abs(sp.Float(exact, 60) - terms) / abs(size)


@pytest.mark.parametrize("seed", range(40))
def test_the_remainder_falls_at_the_stated_order(seed):
    # A missing term would at least double the ratio, with ε a quarter as large.
    if found := list(remainders(*random_curve(seed))):
        assert found[1] <= 1.6 * found[0] + 1e-20


def test_the_remainder_test_sees_a_wrong_order():
    model = rs.Realization((2, 3, 4), gaps=(eps, 1))
    short = model.reduced().series("x", eps, 0, 2).removeO()
    small, smaller = (
        abs(rs.evaluate(model.subs(epsilon=e), 30).x - short.subs(eps, e)) / e**3
        for e in (sp.Rational(1, 300), sp.Rational(1, 1200))
    )
    assert smaller > 3 * small


def test_five_switches_reach_the_bound():
    assert sp.expand(FIVE.limit("x", eps, 0)) == 1 + b / a
    assert FIVE.limit("y*(x - 1)^2/x", "epsilon") == 1


def test_four_switches_reach_it_with_wide_and_narrow_windows():
    gaps = (sp.exp(-2 * (a + b) * t / 3), a * t, sp.exp(-2 * b * t / 3), b * t)
    reduced = rs.Realization((2, 1, 3, 1, 4), gaps=gaps).reduced()
    assert sp.expand(reduced.limit("x", t, sp.oo)) == 1 + b / a
    assert reduced.limit("y*(x - 1)^2/x", t, "inf") == 1
    at_thousand = reduced.subs(a=1, b=1).series("x", t, sp.oo, 3).removeO().subs(t, 1000)
    assert at_thousand == sp.Rational("2.0010005")


@pytest.mark.parametrize(
    "sequence", [*rs.census(3, bounds=True).unbounded, (2, 3, 1, 4, 1), (2, 3, 1, 4, 2)]
)
def test_a_diverging_curve_grows_as_its_terms_say(sequence):
    curve = upper_side(sequence).curve
    reduced = rs.Realization(sequence, gaps=curve.gaps).reduced()
    assert reduced.limit("x", "t", sp.oo) is sp.oo
    assert 0 < reduced.limit(sp.Symbol("x") / curve.growth, "t", sp.oo) < sp.oo


def test_fermi_statistics_have_the_sommerfeld_and_boltzmann_limits():
    wire = rs.Realization([6], statistics="fermi", mu=mu).reduced()
    assert wire.limit("heat_conductance/conductance", mu, sp.oo) == sp.pi**2 / 3
    fermi = rs.Realization((4, 2, 3), statistics="fermi", mu=mu).reduced()
    boltzmann = rs.Realization((4, 2, 3)).reduced()
    for ours, theirs in (("l22*exp(-mu)", "l22"), ("thermopower + mu", "thermopower")):
        assert sp.simplify(fermi.limit(ours, mu, -sp.oo) - boltzmann[theirs]) == 0


def test_a_series_is_an_ordinary_one():
    reduced = rs.Realization((4, 6), gaps=[eps]).reduced()
    step = rs.Realization((1, 6), gaps=[eps]).reduced()
    assert step.series("l12", eps, 0, 4) == sp.series(step.l12, eps, 0, 4)
    assert reduced.series("x - 1", eps, 0, 2) == sp.Order(eps**2)
    angle = [[sp.cos(eps), sp.I * sp.sin(eps)], [sp.I * sp.sin(eps), sp.cos(eps)]]
    assert rs.Realization([angle]).reduced().series("l22", eps, 0, 5) == sp.series(
        sp.sin(eps) ** 2, eps, 0, 5
    )
    closing = rs.Realization((2, 3, 4)).reduced().series("l21 - l12", "E_2", "E_1", 2).removeO()
    e1, e2 = sp.symbols("E_1 E_2")
    assert sp.expand(closing - e1**2 * (e2 - e1) * sp.exp(-2 * e1)) == 0


def test_infinite_and_undefined_limits():
    assert FIVE.limit("-1/l12", eps) is -sp.oo
    assert FIVE.limit("(a - b)/l12", eps) == sp.oo * sp.sign(a - b)
    for sequence, formula in (((1, 2), "x"), ((4, 6), "1/(x - 1)")):
        assert is_degenerate(sequence) == (formula == "x")
        assert rs.Realization(sequence, gaps=[eps]).reduced().limit(formula, eps) is sp.nan


@pytest.mark.parametrize(
    ("options", "point", "cause"),
    [
        ({"gaps": (sp.exp(-a * t), sp.exp(-2 * t), 6 * t)}, sp.oo, "depends on the sign of .*a"),
        ({"gaps": (1, 1, 1), "mu": mu * t, "statistics": "fermi"}, sp.oo, "sign of mu"),
        ({"gaps": (2 + sp.sin(t), 1, 1)}, sp.oo, "out of reach"),
        ({"thresholds": (t, a, b)}, sp.oo, "turns negative"),
        ({"gaps": (a, 1, 1)}, 0, "unknown symbol 't'"),
        ({"gaps": (t, 1, 1)}, t, "cannot tend"),
    ],
)
def test_what_cannot_be_answered_is_refused(options, point, cause):
    with pytest.raises(rs.InputError, match=cause):
        rs.Realization((2, 3, 1, 4), **options).reduced().limit("x", t, point)


def test_the_command_line(railswitch):
    line = "derive 4,1,2,1,3,1 --gaps eps^2,a,eps,b,eps -q x"
    assert railswitch(f"{line} --limit eps=0")[1] == "x → (a + b)/a\n"
    assert railswitch(f"{line} --series eps=0 --order 1")[1] == "x = (a + b)/a + O(eps)\n"
    assert '"x": "(a + b)/a"' in railswitch(f"{line} --limit eps=0 --json")[1]
    for wrong in ("--order 2", "--limit eps", "--limit z=0", "--limit eps=0 --stable"):
        assert railswitch(f"{line} {wrong}")[0] == 2
