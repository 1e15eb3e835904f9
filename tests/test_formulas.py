from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from railswitch_exact import InputError
from railswitch_exact.reading.formulas import parse

a = sp.Symbol("a")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1", sp.Rational(1, 10)),
        ("−2^2", -4),
        ("2^3^2", 512),
        ("1 - 2 - 3", -4),
        ("8/4/2", 1),
        ("3×10⁻⁴", sp.Rational(3, 10**4)),
        ("007", 7),
        ("10^-0.316", sp.Integer(10) ** sp.Rational(-79, 250)),
        ("sqrt(a)*exp(-200)", sp.sqrt(a) * sp.exp(-200)),
        ("+".join(["a"] * 10_000), 10_000 * a),
        ("1" + "*1/1" * 4999, 1),
        ("-(" * 29 + "a" + ")" * 29, -a),
    ],
    ids=lambda value: str(value)[:20],
)
def test_values(text, value):
    assert parse(text, sp.Symbol) == value


@pytest.mark.parametrize("name", ["E", "I", "N", "Q", "S", "beta", "gamma", "lambda", "None"])
def test_names_that_sympy_or_python_reserve_are_plain_names(name):
    assert parse(f"2*{name}", sp.Symbol) == 2 * sp.Symbol(name)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("9**9**9", "too large"),
        ("1e99999999", "too large"),
        ("exp(exp(exp(10)))", "too large"),
        ("exp(10^9*log(2))", "too large"),
        ("(a + 1)^100000", "too large"),
        ("sqrt(sqrt(-1) + 1e-4000)", "too large"),
        ("1/9999^(1/99991)", "too large"),
        ("exp(log(1.0001)/99991)", "too large"),
        ("sqrt(99)^(0.5 + 1e-4000)", "too large"),
        ("((a + 1)^100)^100", "too large"),
        ("(" * 500 + "1" + ")" * 500, "nested"),
        ("-" * 5000 + "1", "nested"),
        ("1+" * 20000 + "1", "characters"),
        ("1/0", "zero"),
        ("log(0)", "finite"),
        ("0,5", "point"),
        ("2 a", "product"),
        ("2(a)", "product"),
        ("(a", "brackets"),
        ("a*", "operators"),
        ("exp()", "brackets"),
        ("a.real", "not allowed"),
        ("a[0]", "not allowed"),
        ("epx(1)", "did you mean 'exp'"),
        ("", "empty"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text, sp.Symbol)


def test_nothing_is_executed(tmp_path):
    mark = tmp_path / "mark"
    with pytest.raises(InputError):
        parse(f"__import__('pathlib').Path('{mark}').touch()", sp.Symbol)
    assert not mark.exists()


TOKENS = [*"0129.+-*/^()() ,ae−²", "**", "exp(", "log(", "sqrt(", "1e400", "99999", "\0", "'"]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(TOKENS), max_size=14).map("".join) | st.text(max_size=10))
def test_any_text_gives_a_finite_expression_or_an_input_error(text):
    try:
        value = parse(text, sp.Symbol)
    except InputError:
        return
    assert isinstance(value, sp.Expr) and not value.has(sp.nan, sp.zoo, sp.Float)


def _combined(left, sign, right):
    (u, p), (v, q) = left, right
    return f"({u}){sign}({v})", {"+": p + q, "-": p - q, "*": p * q, "/": p / (q or 1)}[sign]


@given(
    st.recursive(
        st.integers(1, 999).map(lambda k: (f"{k}e-2", Fraction(k, 100))),
        lambda part: st.builds(
            _combined, part, st.sampled_from("+-*/"), part.filter(lambda p: p[1])
        ),
        max_leaves=8,
    )
)
def test_arithmetic_is_that_of_fractions(pair):
    assert parse(pair[0], sp.Symbol) == sp.Rational(pair[1])
