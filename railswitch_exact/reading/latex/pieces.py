"""Formulas in the package's plain syntax, put together with no more brackets than they need."""

from __future__ import annotations

from typing import NamedTuple

from ... import limits
from .layout import Item

SUM, PRODUCT, POWER, ATOM = range(4)


class Piece(NamedTuple):
    text: str
    level: int = ATOM

    def within(self, level: int) -> str:
        return self.text if self.level >= level else f"({self.text})"


Value = tuple[Piece, ...]
"""One formula, or a tuple of several."""
# For each operator: how it is set, its own level, and those that its operands must have.
_OPERATORS = {
    "+": (" + ", SUM, SUM, PRODUCT),
    "-": (" - ", SUM, SUM, PRODUCT),
    "*": ("*", PRODUCT, PRODUCT, PRODUCT),
    "/": ("/", PRODUCT, PRODUCT, POWER),
    "^": ("^", POWER, ATOM, ATOM),
}


def single(value: Value, where: Item) -> Piece:
    if len(value) != 1:
        raise where.error("a tuple cannot stand here")
    return value[0]


def negated(value: Value) -> Value:
    return tuple(Piece(f"-{piece.within(PRODUCT)}", SUM) for piece in value)


def called(name: str, *arguments: Piece) -> Value:
    return (Piece(f"{name}({', '.join(argument.text for argument in arguments)})"),)


def combined(left: Value, operator: str, right: Value, where: Item) -> Value:
    """Tuples add term by term, and take a factor as a whole."""
    sign, level, first, second = _OPERATORS[operator]
    if operator in "*/" and len(right) == 1:
        right *= len(left)
    elif operator == "*" and len(left) == 1:
        left *= len(right)
    elif len(left) != len(right) or (len(left) > 1 and level != SUM):
        raise where.error("these tuples do not fit together")
    found = tuple(
        Piece(a.within(first) + sign + b.within(second), level)
        for a, b in zip(left, right, strict=True)
    )
    if sum(len(piece.text) for piece in found) > limits.FORMULA_LENGTH:
        raise where.error(f"a formula may have at most {limits.FORMULA_LENGTH:,} characters")
    return found
