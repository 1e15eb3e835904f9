"""From a formula in LaTeX to a statement in the package's plain syntax."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ... import limits
from ...errors import InputError
from .layout import RELATIONS, Item, cleaned, equations, nested, spelling
from .parser import Parser
from .pieces import Piece, Value, combined, single
from .spellings import Spellings
from .tokens import Token, tokenised

_DELIMITERS = ("$", r"\[", r"\]", r"\(", r"\)", r"\par")
_DEFINED = re.compile(r"((?:\\[A-Za-z]+|[A-Za-z])(?:_[A-Za-z0-9]+)?)(?:\(([A-Za-z])\))?")
_ROUNDED = re.compile(r"-?[0.]*[1-9](\.?[0-9]){9,}(\*10\^\(?-?[0-9]+\)?)?")
# What is left of a command once a string's escapes have taken its backslash and first letter.
_ESCAPED = re.compile(
    r"[\a\b\f\v\x1b]|\t(?=imes|ext|frac|o\b|ag)|\r(?=ight|m\b|vert)|\n(?=onumber|otag|eq?\b)"
)


class _Definition(NamedTuple):
    where: Item
    parameter: str | None
    body: list[Item]


def is_latex(text: str) -> bool:
    return bool(re.search(r"[\\{}$|]", text) or _ESCAPED.search(text))


def from_text(text: str, symbols: Iterable[str] = ()) -> str:
    r"""A statement that was typed on its own.

    >>> from_text(r"l_{21} - l_{12} \le \frac{2 E_1^2}{1 + e^{-\Delta E_1}} \,.")
    'l21 - l12 <= 2*E_1^2/(1 + exp(-DeltaE_1))'
    """
    if _ESCAPED.search(text):
        raise InputError(
            r"a backslash, as in \frac or \times, has become a control character; "
            "use single quotes in TOML, and a raw string in Python"
        )
    tokens = tokenised(re.sub("~=(?!~)", "≈ ", text))
    kept = (token for token in tokens if token.text not in _DELIMITERS)
    return translated(list(kept), Token(""), symbols)


def translated(tokens: list[Token], start: Token, symbols: Iterable[str] = ()) -> str:
    """`symbols` are those of the model. A formula may define letters of its own, and use them."""
    if len(tokens) > limits.STATEMENT_LENGTH:
        raise start.error(f"a statement may have at most {limits.STATEMENT_LENGTH:,} characters")
    if comment := next((token for token in tokens if token.text[0] == "%"), None):
        raise comment.error("% would hide the rest of the line")
    translator = _Translator(Spellings(symbols))
    claims = [e for e in equations(cleaned(nested(tokens))) if not translator.defines(e)]
    statement = " and ".join(chain for claim in claims for chain in translator.chains(claim))
    for key in translator.definitions.keys() - translator.used:
        raise translator.definitions[key].where.error(f"{key} is not known")
    if not statement:
        raise start.error("this formula is empty")
    return statement


class _Translator:
    def __init__(self, spellings: Spellings) -> None:
        self.spellings = spellings
        self.definitions: dict[str, _Definition] = {}
        self.used: set[str] = set()
        self._open: list[str] = []
        self._calls = 0

    def defines(self, equation: list[Item]) -> bool:
        """Whether it gives a meaning to a letter that had none, as in m(E) = e^{-E}."""
        texts = [item.text for item in equation]
        if sum(text in RELATIONS for text in texts) != 1 or not {"=", r"\equiv"} & set(texts):
            return False
        k = next(k for k, text in enumerate(texts) if text in RELATIONS)
        match = _DEFINED.fullmatch(spelling(equation[:k]).removesuffix(":"))
        if not match or self.spellings.get(match[1]) or match[1] in self.definitions:
            return False
        if k > 1 and texts[1] not in ("_", "(", ":"):
            return False
        self.definitions[match[1]] = _Definition(equation[0], match[2], equation[k + 1 :])
        return True

    def meaning(self, key: str, where: Item, call: Callable[[], Value] | None) -> Value | None:
        if key in self.definitions:
            return self._applied(key, where, call)
        if (name := self.spellings.get(key)) is None and key == "h" and call:
            x = call()
            square = combined(combined(x, "-", (Piece("1"),), where), "^", (Piece("2"),), where)
            return combined(combined((Piece("4"),), "*", x, where), "/", square, where)
        return None if name is None else (Piece(name),)

    def _applied(self, key: str, where: Item, call: Callable[[], Value] | None) -> Value:
        definition, bound = self.definitions[key], {}
        if definition.parameter:
            if call is None:
                raise where.error(f"{key} lacks its argument")
            bound[definition.parameter] = single(call(), where)
        self._calls += len(definition.body)
        if key in self._open or len(self._open) > 4 or self._calls > 10 * limits.STATEMENT_LENGTH:
            raise where.error(f"the definition of {key} refers to itself, or is nested too deep")
        self.used.add(key)
        self._open.append(key)
        value = Parser(definition.body, definition.where, self.meaning, bound).whole()
        self._open.pop()
        return value

    def chains(self, equation: list[Item]) -> Iterator[str]:
        """One for each place, if the sides are tuples."""
        parser = Parser(equation, equation[0], self.meaning, {})
        sides, signs = [parser.sum()], list[str]()
        while parser.skip(*RELATIONS):
            sign = RELATIONS[parser.last.text]
            if sign == "in" and not signs:
                yield _interval(parser, single(sides[0], parser.last))
                return
            if sign == "in":
                raise parser.last.error(r"\in cannot be part of a chain")
            if sign in ("<", ">", "=") and parser.skip("="):
                sign += "="
            signs.append(sign)
            sides.append(parser.sum())
        parser.finish()
        if not signs:
            raise equation[0].error("this formula compares nothing")
        if len(set(map(len, sides))) > 1:
            raise equation[0].error("the sides are tuples of different lengths")
        for first, *others in zip(*sides, strict=True):
            words = [first.text]
            for sign, other in zip(signs, others, strict=True):
                # Nobody means a decimal of ten digits or more to be exact.
                is_rounded = sign == "=" and "." in other.text and _ROUNDED.fullmatch(other.text)
                words += ["~=" if is_rounded else sign, other.text]
            yield " ".join(words)


def _interval(parser: Parser, member: Piece) -> str:
    where, texts = parser.last, []
    for marks in (("(", "["), (",",), (")", "]")):
        if not parser.skip(*marks):
            raise where.error(r"\in needs an interval such as [1, 2)")
        texts.append("<=" if parser.last.text in "[]" else "<")
        texts.append(single(parser.sum(), where).text if len(texts) < 4 else "")
    parser.finish()
    return f"{texts[1]} {texts[0]} {member.text} {texts[4]} {texts[3]}"
