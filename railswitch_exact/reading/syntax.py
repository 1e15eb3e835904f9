"""The grammar of formulas: from text to a tree that keeps what was typed.

    sum     = product { ("+" | "-") product }
    product = factor { ("*" | "/") factor }
    factor  = ("+" | "-") factor | atom [ "^" factor ]
    atom    = numeral | name | name "(" sum ")" | "(" sum ")"

Python's own parser nests a long sum as deep as it is long, and gives up at 3,000 terms.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Container, Iterator
from dataclasses import dataclass

from .. import limits
from ..errors import InputError, quoted

DECIMAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"

_TOKEN = re.compile(rf"\s*({DECIMAL}|[^\W\d]\w*|\*\*|[-+*/^()])")
_PASTED = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣", "-") | dict.fromkeys("×·⋅∗", "*") | dict.fromkeys("\u200b\ufeff", "")
)
_SUPERSCRIPT = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_MALFORMED = "check its brackets and operators; a product needs a *"


@dataclass(frozen=True)
class Numeral:
    text: str


@dataclass(frozen=True)
class Word:
    name: str


@dataclass(frozen=True)
class Call:
    name: str
    argument: Node


@dataclass(frozen=True)
class Negative:
    operand: Node


@dataclass(frozen=True)
class Power:
    base: Node
    exponent: Node


@dataclass(frozen=True)
class Sum:
    terms: tuple[tuple[str, Node], ...]  # Each with the "+" or "-" in front of it.


@dataclass(frozen=True)
class Product:
    factors: tuple[tuple[str, Node], ...]  # Each with the "*" or "/" in front of it.


Node = Numeral | Word | Call | Negative | Power | Sum | Product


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


def unreadable(text: str, cause: str) -> InputError:
    return InputError(f"cannot read {quoted(text)}: {cause}")


def tree(text: str, opaque: Container[str] = ()) -> Node:
    """The structure of a formula. A call of an `opaque` name is kept whole, as one word.

    >>> tree("−a^2")
    Negative(operand=Power(base=Word(name='a'), exponent=Numeral(text='2')))
    """
    if len(text) > limits.FORMULA_LENGTH:
        raise InputError(f"a formula may have at most {limits.FORMULA_LENGTH:,} characters")
    parser = _Parser(normalised(text), opaque)
    found = parser.sum(0)
    parser.expect("")
    return found


def last_place(node: Node) -> int | None:
    """The power of ten of the last digit, if the tree is a printed number such as −3.2*10^−5.

    >>> last_place(tree("1.220")), last_place(tree("-3.2×10⁻⁵")), last_place(tree("E1"))
    (-3, -6, None)
    """
    match node:
        case Negative(operand):
            return last_place(operand)
        case Numeral(text):
            mantissa, _, exponent = text.lower().partition("e")
            return int(exponent or 0) - len(mantissa.partition(".")[2])
        case Product(((_, mantissa), ("*", Power(Numeral("10"), exponent)))):
            sign, power = (
                (-1, exponent.operand) if isinstance(exponent, Negative) else (1, exponent)
            )
            place = last_place(mantissa)
            if place is not None and isinstance(power, Numeral) and power.text.isdigit():
                return place + sign * int(power.text)
    return None


class _Parser:
    def __init__(self, text: str, opaque: Container[str]) -> None:
        self.text, self.opaque = text, opaque
        self.tokens = ["", *reversed(list(self._tokens()))]  # The next is last; "" is the end.
        if not text:
            raise unreadable(text, "it is empty")

    def _tokens(self) -> Iterator[str]:
        place = depth = 0
        while place < len(self.text):
            token = _TOKEN.match(self.text, place)
            if token is None:
                char = self.text[place:].lstrip()[0]
                hint = "; write decimals with a point" if char == "," else ""
                raise unreadable(self.text, f"{char!r} is not allowed{hint}")
            place = token.end()
            if token[1] in self.opaque and self.text[place:].lstrip()[:1] == "(":
                place = self._closing(place)
                yield self.text[token.start(1) : place]
                continue
            depth += (token[1] == "(") - (token[1] == ")")
            self._check_depth(depth)
            yield token[1].replace("**", "^")

    def _closing(self, start: int) -> int:
        """The end of the bracket that opens next."""
        depth = 0
        for place, char in enumerate(self.text[start:], start + 1):
            depth += (char == "(") - (char == ")")
            self._check_depth(depth)
            if char == ")" and not depth:
                return place
        raise unreadable(self.text, _MALFORMED)

    def _check_depth(self, depth: int) -> None:
        if depth > limits.FORMULA_DEPTH:
            raise unreadable(self.text, f"it is nested more than {limits.FORMULA_DEPTH} deep")

    def _take(self, *wanted: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in wanted else None

    def expect(self, token: str) -> None:
        if self._take(token) is None:
            raise unreadable(self.text, _MALFORMED)

    def sum(self, depth: int) -> Node:
        terms = [("+", self._product(depth))]
        while sign := self._take("+", "-"):
            terms.append((sign, self._product(depth)))
        return Sum(tuple(terms)) if len(terms) > 1 else terms[0][1]

    def _product(self, depth: int) -> Node:
        factors = [("*", self._factor(depth))]
        while sign := self._take("*", "/"):
            factors.append((sign, self._factor(depth)))
        return Product(tuple(factors)) if len(factors) > 1 else factors[0][1]

    def _factor(self, depth: int) -> Node:
        """`depth` counts signs and powers. Brackets were counted with the tokens."""
        self._check_depth(depth)
        if sign := self._take("+", "-"):
            operand = self._factor(depth + 1)
            return Negative(operand) if sign == "-" else operand
        base = self._atom(depth)
        return Power(base, self._factor(depth + 1)) if self._take("^") else base

    def _atom(self, depth: int) -> Node:
        token = self.tokens.pop()
        if token in ("", "*", "/", "^", ")"):
            raise unreadable(self.text, _MALFORMED)
        if token[0] in ".0123456789":
            return Numeral(token)
        if token != "(" and not self._take("("):
            return Word(token)
        inner = self.sum(depth)
        self.expect(")")
        return inner if token == "(" else Call(token, inner)
