"""A parser for numbers and formulas that never executes its input.

The text is cut into tokens, each number and name is replaced by a placeholder, and Python's `ast`
finds the structure of what is left. Only arithmetic and the functions named by the caller pass.
"""

from __future__ import annotations

import ast
import re
import unicodedata
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import sympy as sp

from . import limits
from .balls import estimate, log2
from .errors import InputError, quoted, unknown

FUNCTIONS = {"exp": sp.exp, "log": sp.log, "ln": sp.log, "sqrt": sp.sqrt}
DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"

_TOKEN = re.compile(rf"\s*(?:(?P<number>{DECIMAL})|(?P<name>[^\W\d]\w*)|(?P<sign>\*\*|[-+*/^()]))")
_PASTED = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣", "-") | dict.fromkeys("×·⋅∗", "*") | dict.fromkeys("\u200b\ufeff", "")
)
_SUPERSCRIPT = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
# Sizes estimate the bits that a formula would take if multiplied out. A name counts as this many,
# which caps the degree.
_NAME_SIZE = 100
_LARGEST_LOG2 = 10**8


def normalised(text: str) -> str:
    """Text pasted from a PDF, with its minus signs, superscripts and odd spaces made plain."""
    text = _SUPERSCRIPT.sub(lambda match: f"^({match[0]})", text)
    return unicodedata.normalize("NFKC", text).translate(_PASTED).strip()


def split_outside_brackets(text: str, separators: str) -> list[str]:
    """Split at the given characters, except where they stand inside brackets."""
    parts, depth, start = [], 0, 0
    for place, char in enumerate(text):
        depth += (char in "([{") - (char in ")]}")
        if depth == 0 and char in separators:
            parts.append(text[start:place].strip())
            start = place + 1
    return [*parts, text[start:].strip()]


@lru_cache(maxsize=256)
def decimal(text: str) -> sp.Rational:
    """The exact value of a decimal literal.

    >>> decimal("0.1"), decimal("-3e-4")
    (1/10, -3/10000)
    """
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    if len(exponent) > 8 or 3.33 * (len(mantissa) + abs(int(exponent or 0))) > limits.NUMBER_BITS:
        raise _too_large(text)
    shift = int(exponent or 0) - len(fraction)
    return sp.Rational(int(whole + fraction) * 10 ** max(shift, 0), 10 ** max(-shift, 0))


def parse(
    text: str,
    lookup: Callable[[str], sp.Expr],
    functions: Mapping[str, Any] = FUNCTIONS,
) -> sp.Expr:
    """The SymPy expression that `text` spells; `lookup` gives the meaning of each name.

    >>> parse("2^−3 + 0.1*a", sp.Symbol)
    a/10 + 1/8
    """
    if len(text) > limits.FORMULA_LENGTH:
        raise InputError(f"a formula may have at most {limits.FORMULA_LENGTH:,} characters")
    return _Reader(normalised(text), lookup, functions).read()


def _too_large(text: str) -> InputError:
    return InputError(
        f"{quoted(text)} is too large or too small to work with; an exact number may have "
        "about 4,200 digits, and a formula about degree 140"
    )


class _Reader:
    def __init__(
        self, text: str, lookup: Callable[[str], sp.Expr], functions: Mapping[str, Any]
    ) -> None:
        self.text, self.lookup, self.functions = text, lookup, functions
        self.words: list[str] = []

    def error(self, cause: str) -> InputError:
        return InputError(f"cannot read {quoted(self.text)}: {cause}")

    def read(self) -> sp.Expr:
        try:
            tree = ast.parse(self.skeleton(), mode="eval")
        except SyntaxError:
            raise self.error("check its brackets and operators; a product needs a *") from None
        except (RecursionError, MemoryError):
            raise self.error("it is too long or too deeply nested") from None
        return self.node(tree.body, 0)[0]

    def skeleton(self) -> str:
        pieces, place, depth = [], 0, 0
        while place < len(self.text):
            token = _TOKEN.match(self.text, place)
            if token is None:
                char = self.text[place:].lstrip()[0]
                hint = "; write decimals with a point" if char == "," else ""
                raise self.error(f"{char!r} is not allowed{hint}")
            place = token.end()
            if sign := token["sign"]:
                pieces.append("**" if sign == "^" else sign)
                depth += (sign == "(") - (sign == ")")
                self.check_depth(depth)
            else:
                pieces.append(f"w{len(self.words)}")
                self.words.append(token["number"] or token["name"])
        if not pieces:
            raise self.error("it is empty")
        return " ".join(pieces)

    def check_depth(self, depth: int) -> None:
        if depth > limits.FORMULA_DEPTH:
            raise self.error(f"it is nested more than {limits.FORMULA_DEPTH} deep")

    def node(self, node: ast.expr, depth: int) -> tuple[sp.Expr, float]:
        """The value of a node and its size."""
        self.check_depth(depth)
        match node:
            case ast.Name():
                word = self.words[int(node.id[1:])]
                if word[0] not in ".0123456789":
                    return self.lookup(word), _NAME_SIZE
                return self.checked(decimal(word), 0)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
                value, size = self.node(node.operand, depth + 1)
                return (-value if isinstance(node.op, ast.USub) else value), size
            case ast.BinOp(op=ast.Pow()):
                base, size = self.node(node.left, depth + 1)
                return self.power(base, size, self.node(node.right, depth + 1)[0])
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                terms = self.chain(node, ast.Add, ast.Sub, depth)
                total = sp.Add(*(-term if inverse else term for term, _, inverse in terms))
                return self.checked(total, max(size for _, size, _ in terms))
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                factors = self.chain(node, ast.Mult, ast.Div, depth)
                size = self.bounded(sum(size for _, size, _ in factors))
                if any(inverse and factor == 0 for factor, _, inverse in factors):
                    raise self.error("it divides by zero")
                product = sp.Mul(*(1 / f if inverse else f for f, _, inverse in factors))
                return self.checked(product, size)
            case ast.Call(func=ast.Name(id=word), args=[argument], keywords=[]):
                return self.call(self.words[int(word[1:])], *self.node(argument, depth + 1))
        raise self.error("only arithmetic and functions of one argument are allowed")

    def chain(
        self, node: ast.expr, plain: type, inverse: type, depth: int
    ) -> list[tuple[sp.Expr, float, bool]]:
        """The operands of a long sum or product, which is not nested however long it is."""
        operands = []
        while isinstance(node, ast.BinOp) and isinstance(node.op, (plain, inverse)):
            operands.append((*self.node(node.right, depth + 1), isinstance(node.op, inverse)))
            node = node.left
        operands.append((*self.node(node, depth + 1), False))
        denominators = {value.as_coeff_Mul()[0].q for value, _, _ in operands}
        self.bounded(sum(q.bit_length() for q in denominators) / 20)
        return operands[::-1]

    def power(self, base: sp.Expr, size: float, exponent: sp.Expr) -> tuple[sp.Expr, float]:
        if base is sp.E:
            return self.call("exp", exponent, size)
        grown = self.bounded(size * self.scale(exponent))
        if exponent.is_Rational and not exponent.is_Integer:
            self.bounded(50 * size * base.has(sp.I))  # A complex root starts by factoring |base|².
            for factor in sp.Mul.make_args(base):
                number, power = factor.as_base_exp()
                self.check_root(number, power * exponent)
        return self.checked(base**exponent, grown)

    def check_root(self, base: sp.Expr, exponent: sp.Expr) -> None:
        """SymPy factors what stands under a root, and multiplies it out to clear a denominator."""
        if base.is_Rational and exponent.is_Rational and not exponent.is_Integer:
            self.bounded(bit_size(base) * max(3 * abs(exponent.p), exponent.q))

    def scale(self, exponent: sp.Expr) -> float:
        """By how much an exponent can multiply a size, once SymPy has regrouped it."""
        numbers = exponent.atoms(sp.Rational)
        if any(abs(n) > limits.NUMBER_BITS or n.q > 10**6 for n in numbers):
            raise _too_large(self.text)
        return max([1.0, *(abs(float(n)) for n in numbers)])

    def call(self, name: str, argument: sp.Expr, size: float) -> tuple[sp.Expr, float]:
        if name not in self.functions:
            if name[0] in ".0123456789":
                raise self.error("a product needs a *")
            raise unknown("function", name, self.functions)
        if name == "sqrt":
            return self.power(argument, size, sp.S.Half)
        if name == "exp" and argument.has(sp.log):  # exp(n log a) becomes a**n.
            size = self.bounded(size * self.scale(argument))
            for term in sp.Add.make_args(argument):
                multiple, rest = term.as_coeff_Mul()
                if isinstance(rest, sp.log):
                    self.check_root(rest.args[0], multiple)
            return self.checked(sp.exp(argument), size)
        if name != "log" and argument.is_number and abs(estimate(argument)) > _LARGEST_LOG2:
            raise _too_large(self.text)
        return self.checked(self.functions[name](argument), _NAME_SIZE)

    def bounded(self, size: float) -> float:
        if size > limits.NUMBER_BITS:
            raise _too_large(self.text)
        return size

    def checked(self, value: sp.Expr, size: float) -> tuple[sp.Expr, float]:
        if value.is_Rational:
            return value, self.bounded(bit_size(value))
        if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
            raise self.error("it is not finite")
        self.bounded(max(map(bit_size, value.atoms(sp.Rational)), default=0))
        for power in value.atoms(sp.Pow):
            self.check_root(*power.args)
        if value.is_number:
            ball = estimate(value)
            if ball.is_finite() and abs(log2(ball)) > _LARGEST_LOG2:
                raise _too_large(self.text)
        return value, size


def bit_size(number: sp.Rational) -> int:
    """The bits in the longer of a fraction's numerator and denominator."""
    return int(max(number.p.bit_length(), number.q.bit_length()))
