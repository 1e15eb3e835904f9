"""The exact value of a formula, and what it needs in order to have one.

SymPy simplifies as it builds: √(a)² is a, and a/a is 1. So what each division, root and logarithm
asks of its argument is noted on the way, before that can happen.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from flint import fmpq

from .. import limits
from ..balls import estimate, log2, to_rational
from ..errors import InputError, quoted, unknown
from . import syntax
from .syntax import Node

Lookup = Callable[[str], sp.Expr]
Functions = Mapping[str, Callable[[sp.Expr], sp.Expr]]
FUNCTIONS: Functions = {"exp": sp.exp, "log": sp.log, "ln": sp.log, "sqrt": sp.sqrt}

# Sizes estimate the bits that a formula would take if multiplied out. A name counts as this many,
# which caps the degree.
_NAME_SIZE = 100
_LARGEST_LOG2 = 10**8


class Role(Enum):
    """A place in a formula that not every real number can take."""

    DIVISOR = "is divided by"
    RADICAND = "is under a root"
    LOGARITHM = "is in a logarithm"
    DILOGARITHM = "is 1 less the argument of a dilogarithm"
    BASE = "is raised to a varying power"


class Formula(NamedTuple):
    """`demands` lists the inner ones first. `last_place` is None unless it is a printed number."""

    value: sp.Expr
    demands: tuple[tuple[sp.Expr, Role], ...]
    last_place: int | None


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
    return to_rational(fmpq(int(whole + fraction) * 10 ** max(shift, 0), 10 ** max(-shift, 0)))


def read(
    text: str, lookup: Lookup, functions: Functions = FUNCTIONS, opaque: Container[str] = ()
) -> Formula:
    """What `text` spells; `lookup` gives the meaning of each name, and of each `opaque` call.

    >>> read("sqrt(a)^2", sp.Symbol)
    Formula(value=a, demands=((a, <Role.RADICAND: 'is under a root'>),), last_place=None)
    """
    tree, reader = syntax.tree(text, opaque), _Reader(text.strip(), lookup, functions)
    return Formula(reader.node(tree)[0], tuple(reader.demands), syntax.last_place(tree))


def parse(text: str, lookup: Lookup, functions: Functions = FUNCTIONS) -> sp.Expr:
    """The value alone.

    >>> parse("2^−3 + 0.1*a", sp.Symbol)
    a/10 + 1/8
    """
    return read(text, lookup, functions).value


def _too_large(text: str) -> InputError:
    return InputError(
        f"{quoted(text)} is too large or too small to work with; an exact number may have "
        "about 4,200 digits, and a formula about degree 140"
    )


class _Reader:
    def __init__(self, text: str, lookup: Lookup, functions: Functions) -> None:
        self.text, self.lookup, self.functions = text, lookup, functions
        self.demands: dict[tuple[sp.Expr, Role], None] = {}

    def error(self, cause: str) -> InputError:
        return syntax.unreadable(self.text, cause)

    def demand(self, value: sp.Expr, role: Role) -> None:
        if not (value.is_Rational and value > 0):
            self.demands[value, role] = None

    def node(self, node: Node) -> tuple[sp.Expr, float]:
        """The value of a node and its size."""
        match node:
            case syntax.Numeral(text):
                return self.checked(decimal(text), 0)
            case syntax.Word(name):
                return self.lookup(name), _NAME_SIZE
            case syntax.Negative(operand):
                value, size = self.node(operand)
                return -value, size
            case syntax.Power(base, exponent):
                return self.power(*self.node(base), self.node(exponent)[0])
            case syntax.Call(name, argument):
                return self.call(name, *self.node(argument))
            case syntax.Sum(parts):
                terms = self.operands(parts)
                total = sp.Add(*(-term if sign == "-" else term for sign, term, _ in terms))
                return self.checked(total, max(size for _, _, size in terms))
            case syntax.Product(parts):
                factors = self.operands(parts)
                size = self.bounded(sum(size for _, _, size in factors))
                for divisor in (factor for sign, factor, _ in factors if sign == "/"):
                    if divisor == 0:
                        raise self.error("it divides by zero")
                    self.demand(divisor, Role.DIVISOR)
                product = sp.Mul(*(1 / f if sign == "/" else f for sign, f, _ in factors))
                return self.checked(product, size)

    def operands(self, parts: tuple[tuple[str, Node], ...]) -> list[tuple[str, sp.Expr, float]]:
        operands = [(sign, *self.node(part)) for sign, part in parts]
        denominators = {value.as_coeff_Mul()[0].q for _, value, _ in operands}
        self.bounded(sum(q.bit_length() for q in denominators) / 20)
        return operands

    def power(self, base: sp.Expr, size: float, exponent: sp.Expr) -> tuple[sp.Expr, float]:
        if base is sp.E:
            return self.call("exp", exponent, size)
        grown = self.bounded(size * self.scale(exponent))
        if not exponent.is_Integer:
            self.demand(base, Role.RADICAND if exponent.is_Rational else Role.BASE)
        if exponent.is_Rational and exponent < 0:
            self.demand(base, Role.DIVISOR)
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
        if name in ("log", "ln"):
            self.demand(argument, Role.LOGARITHM)
        elif name == "Li2":
            self.demand(1 - argument, Role.DILOGARITHM)
        elif argument.is_number and abs(estimate(argument)) > _LARGEST_LOG2:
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
