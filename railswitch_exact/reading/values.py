"""Numbers as people type them, turned into exact SymPy values."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping, Set
from decimal import Decimal
from numbers import Complex, Rational, Real

import mpmath
import sympy as sp

from .. import limits
from ..balls import estimate, from_mpf, log2
from ..errors import InputError, quoted
from . import formulas, syntax

CONSTANTS = {"pi": sp.pi, "e": sp.E}
_NOT_FINITE = ("nan", "inf", "infinity", "oo")
_SIGNED_DECIMAL = re.compile(f"[-+]?{syntax.DECIMAL}")
_FRACTION = re.compile(r"(-?[0-9]{1,999})/([1-9][0-9]{0,999})")
_MODEL_FUNCTIONS = {**formulas.FUNCTIONS, "abs": sp.Abs, "Abs": sp.Abs} | {
    name: getattr(sp, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "atan")
}
_DECIMAL_COMMA = "has a decimal comma or no clear separator; write 0.5, and separate by commas"


def constant(name: str) -> sp.Expr:
    if name not in CONSTANTS:
        raise InputError(f"{quoted(name)} is not a number")
    return CONSTANTS[name]


def exact(value: object) -> sp.Expr:
    """The exact meaning of a number or SymPy expression. A float is the decimal that it prints as.

    >>> exact(0.1), exact("−1/3"), exact("exp(-200)")
    (1/10, -1/3, exp(-200))
    """
    if isinstance(value, str):
        if _SIGNED_DECIMAL.fullmatch(value):
            return formulas.decimal(value)
        return formulas.parse(value, constant)
    if isinstance(value, sp.Rational):
        return _sized(value)
    if isinstance(value, sp.Expr) and not value.is_Matrix:
        if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
            raise InputError(f"{quoted(value)} is not a finite number")
        floats = value.atoms(sp.Float)
        return _sized(value.xreplace({number: exact(str(number)) for number in floats}))
    if isinstance(value, bool):
        raise InputError(f"{value} is not a number")
    if isinstance(value, Rational):
        return _sized(sp.Rational(int(value.numerator), int(value.denominator)))
    if hasattr(value, "_mpf_") and mpmath.isfinite(value):
        ball = from_mpf(value)
        if abs(log2(ball)) > limits.NUMBER_BITS:
            raise InputError(f"{quoted(value)} is too large or too small to work with")
        mantissa, exponent = ball.man_exp()
        return _sized(int(mantissa) * sp.Integer(2) ** int(exponent))
    if isinstance(value, Real | Decimal):
        if not _SIGNED_DECIMAL.fullmatch(text := str(value)):
            raise InputError(f"{quoted(value)} is not a finite number")
        return formulas.decimal(text)
    if isinstance(value, Complex):
        return exact(value.real) + sp.I * exact(value.imag)
    raise InputError(f"{quoted(value)} is not a number")


def _require_finite(name: str) -> None:
    """Such a word must not become a symbol."""
    if name.lower() in _NOT_FINITE:
        raise InputError(f"{quoted(name)} is not a finite number")


def model_formula(text: str, symbols: Mapping[str, sp.Symbol] | None = None) -> sp.Expr:
    """A formula as in a model file: any name but pi and I is a symbol."""

    def lookup(name: str) -> sp.Expr:
        _require_finite(name)
        return {"pi": sp.pi, "I": sp.I, **(symbols or {})}.get(name, sp.Symbol(name))

    if _SIGNED_DECIMAL.fullmatch(text):
        return formulas.decimal(text)
    if match := _FRACTION.fullmatch(text):
        return sp.Rational(int(match[1]), int(match[2]))
    return formulas.parse(text, lookup, _MODEL_FUNCTIONS)


def lowest_energy(value: object) -> sp.Expr:
    """A real number, or −∞."""
    return sp.S.NegativeInfinity if is_bottomless(value) else real("the lowest energy", value)


def is_bottomless(value: object) -> bool:
    if isinstance(value, str | float):
        return str(value).strip().lower().replace("−", "-") in ("-inf", "-infinity", "-oo", "-∞")
    return bool(value == -math.inf or value is sp.S.NegativeInfinity)


def _sized(value: sp.Expr) -> sp.Expr:
    if value.is_Rational and formulas.bit_size(value) > limits.NUMBER_BITS:
        raise InputError("an exact number may have about 4,200 digits")
    return value


def sign(value: sp.Expr) -> int | None:
    """The sign of a real number, for certain; for symbols, None unless their assumptions tell."""
    if value.is_Rational:
        return int(value.p > 0) - int(value.p < 0)
    if value.free_symbols:
        return 1 if value.is_positive else -1 if value.is_negative else None
    ball = estimate(value)
    if not ball.is_finite():
        raise InputError(f"{quoted(value)} is not a real number")
    if ball > 0 or ball < 0:
        return 1 if ball > 0 else -1
    if sp.expand(value) == 0:
        return 0
    raise InputError(f"cannot tell {quoted(value)} from zero; if it is zero, write 0")


def real(name: str, value: object) -> sp.Expr:
    """An exact real quantity on the scale of an energy, within the limits."""
    number = exact(value)
    if number.is_Rational:
        if number.p == 0:
            return number
        size = math.log10(abs(number.p)) - math.log10(number.q)
    elif number.free_symbols:
        if number.has(sp.I):
            raise InputError(f"{name} must be real, not {quoted(number)}")
        return number
    elif sign(number) == 0:
        return sp.S.Zero
    else:
        size = float(abs(estimate(number)).log()) / math.log(10)
    if not limits.SMALLEST_GAP_EXPONENT - 1e-9 <= size <= math.log10(limits.LARGEST_ENERGY) + 1e-9:
        raise InputError(
            f"{name} is about 1e{round(size)}; unless it is 0, its size must be from "
            f"1e{limits.SMALLEST_GAP_EXPONENT} to {limits.LARGEST_ENERGY:,}"
        )
    return number


def listed(name: str, values: object) -> list[object]:
    """The items of a list, an array, a lone number, or text such as `(0.5, 1/3)` or `1 2`."""
    if isinstance(values, tuple | list) and len(values) <= limits.SWITCHES:
        return list(values)
    if isinstance(values, str):
        return list(_split(values))
    if isinstance(values, Mapping | Set | bytes):
        raise InputError(f"{name} must be a list")
    if not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0:
        return [values]
    items = []
    for item in values:
        items.append(item)
        if len(items) > limits.SWITCHES + 1:
            raise InputError(f"too many {name}: the limit is {limits.SWITCHES:,} switches")
    return items


def with_symbols(
    text: str | None, symbols: dict[str, sp.Symbol], is_energy: bool = True
) -> str | sp.Expr | list[sp.Expr] | None:
    """A list of energies, or else one value, in which a new name is a symbol and joins `symbols`.

    A symbol among energies is positive, unless it is mu. Text with no symbol is left as it is.
    """

    def lookup(name: str) -> sp.Expr:
        _require_finite(name)
        name = "mu" if name == "μ" else name
        facts = {"positive": True} if is_energy and name != "mu" else {}
        return CONSTANTS.get(name) or symbols.setdefault(name, sp.Symbol(name, **facts))

    if text is None:
        return None
    values = [formulas.parse(item, lookup) for item in (_split(text) if is_energy else [text])]
    if not any(value.free_symbols for value in values):
        return text
    return values if is_energy else values[0]


def unbracketed(text: str) -> str:
    """`text` without one pair of brackets around the whole of it."""
    if text[:1] + text[-1:] in ("()", "[]", "{}"):
        inner, depth = text[1:-1], 0
        for char in inner:
            depth += (char in "([{") - (char in ")]}")
            if depth < 0:
                return text
        return inner.strip()
    return text


def _split(typed: str) -> list[str]:
    text = unbracketed(syntax.normalised(typed))
    split: Callable[[str, str], list[str]] = syntax.split_outside_brackets
    if ";" in text:
        items = split(text, ";")
    elif "," in text:
        # "0,5, 1,5" and "0,5 1,5" mix tight commas with another separator.
        if re.search(r"(?<![.\d])\d+,\d+(,\s|\s+\d)|,\s+\d+,\d+(?![.\d])|(?<![.\d]),0\d", text):
            raise InputError(f"{quoted(typed)} {_DECIMAL_COMMA}")
        items = split(text, ",")
    else:
        items = split(re.sub(r"\s*([*/^])\s*|\s*([-+])\s+", r"\1\2", text), " \t\n")
        items = [item for item in items if item]
    return items[:-1] if items and not items[-1] else items


def read_beta(value: object) -> sp.Expr:
    beta = real("beta", value)
    if sign(beta) in (0, -1):
        raise InputError("beta must be positive")
    return beta
