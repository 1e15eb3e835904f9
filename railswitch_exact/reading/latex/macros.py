"""A stream of tokens, with the simple macros that it has defined so far."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ... import limits
from .tokens import Token

_NEW = {r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand"}
_OPERATOR, _PAIR = r"\DeclareMathOperator", r"\DeclarePairedDelimiter"
_OPAQUE = {r"\edef", r"\xdef", r"\NewDocumentCommand", r"\RenewDocumentCommand"}
DEFINITIONS = {*_NEW, _OPERATOR, _PAIR, *_OPAQUE, r"\def", r"\gdef", r"\let"}
INPUTS = {r"\input", r"\include", r"\subfile"}
_STRUCTURE = {*INPUTS, *DEFINITIONS, r"\begin", r"\end", r"\[", r"\]"}


class Macro(NamedTuple):
    """`default` is that of an optional first argument. With no `body`, its meaning is not clear."""

    body: list[Token] | None
    arguments: int = 0
    default: list[Token] | None = None
    is_structure: bool = False  # It may hold a file, a definition or the start of a formula.
    is_starred: bool = False


class Stream:
    def __init__(self, tokens: Iterable[Token] = ()) -> None:
        self.macros: dict[str, Macro] = {}
        self._waiting: list[Token] = []
        self._scopes: list[tuple[str, set[str]]] = []  # What ends each, and what it has defined.
        self._left = limits.LATEX_TOKENS
        self.push(tokens)

    def push(self, tokens: Iterable[Token]) -> None:
        fresh = list(tokens)
        self._left -= len(fresh) + 1
        if self._left < 0 and fresh:
            raise fresh[0].error("the text is too long, or a macro expands without end")
        self._waiting += reversed(fresh)

    def peek(self) -> str:
        return self._waiting[-1].text if self._waiting else ""

    def take(self, after: Token) -> Token:
        """The next token that is not a comment, as it stands."""
        while self.peek().startswith("%"):
            self._waiting.pop()
        if not self._waiting:
            raise after.error(f"the text ends too soon after {after.text}")
        return self._waiting.pop()

    def skip(self, text: str) -> bool:
        return self.peek() == text and bool(self._waiting.pop())

    def argument(self, after: Token) -> list[Token]:
        first = self.take(after)
        return self._until("}", first) if first.text == "{" else [first]

    def word(self, after: Token) -> str:
        return "".join(token.text for token in self.argument(after))

    def optional(self, after: Token) -> list[Token] | None:
        return self._until("]", self.take(after)) if self.peek() == "[" else None

    def _until(self, closing: str, opening: Token) -> list[Token]:
        found, depth = list[Token](), 0
        while self._waiting:
            if (token := self._waiting.pop()).text == closing and not depth:
                return found
            depth += (token.text == "{") - (token.text == "}")
            found.append(token)
        raise opening.error(f"this {opening.text} is never closed")

    def __iter__(self) -> Iterator[Token]:
        """Definitions are taken out, and only macros that may hold structure are expanded."""
        while self._waiting:
            token = self._waiting.pop()
            macro = self.macros.get(token.text)
            if token.text in DEFINITIONS:
                self._define(token)
            elif not (macro and macro.is_structure and self.expand(token)):
                self._follow_scopes(token.text)
                yield token

    def expand(self, token: Token) -> bool:
        """Put a macro's meaning in the stream, at the place of its use. False if it is none."""
        if (macro := self.macros.get(token.text)) is None:
            return False
        if macro.body is None:
            raise token.error(f"the definition of {token.text} is conditional, local or not simple")
        if macro.is_starred:
            self.skip("*")
        given = []
        if macro.default is not None:
            given.append(macro.default if (own := self.optional(token)) is None else own)
        given += [self.argument(token) for _ in range(macro.arguments - len(given))]
        arguments, meaning = dict(zip("123456789", given, strict=False)), list[Token]()
        body = iter(macro.body)
        for part in body:
            part = next(body, part) if (is_parameter := part.text == "#") else part
            own = arguments.get(part.text) if is_parameter else None
            meaning += [token._replace(text=part.text)] if own is None else own
            if len(meaning) > self._left:
                break
        self._left -= 20 * len(meaning) + 20  # So that an endless macro is soon stopped.
        self.push(meaning)
        return True

    def _follow_scopes(self, text: str) -> None:
        """What a group or a branch of a conditional has defined is not trusted after it."""
        if text == "{" or (text.startswith(r"\if") and text not in (r"\iff", r"\ifthenelse")):
            self._scopes.append(("}" if text == "{" else r"\fi", set()))
        elif text in ("}", r"\fi") and self._scopes and self._scopes[-1][0] == text:
            self.macros |= dict.fromkeys(self._scopes.pop()[1], Macro(None))

    def _define(self, command: Token) -> None:
        self.skip("*")
        named = self.argument(command)
        macro = self._meaning(command)
        if len(named) != 1 or not (name := named[0].text).startswith("\\"):
            return
        if command.text == r"\providecommand" and name in self.macros:
            return
        parts = (
            self.macros.get(t.text, Macro([], is_structure=t.text in _STRUCTURE))
            for t in macro.body or ()
            if t.text != name
        )
        self.macros[name] = macro._replace(is_structure=any(part.is_structure for part in parts))
        if self._scopes:
            self._scopes[-1][1].add(name)

    def _meaning(self, command: Token) -> Macro:
        def spelt(*texts: str) -> list[Token]:
            return [command._replace(text=text) for text in texts]

        if command.text in _NEW:
            count = "".join(token.text for token in self.optional(command) or spelt("0"))
            default, body = self.optional(command), self.argument(command)
            return Macro(body, int(count), default) if count in set("0123456789") else Macro(None)
        if command.text == _OPERATOR:
            return Macro([*spelt(r"\operatorname", "{"), *self.argument(command), *spelt("}")])
        if command.text == _PAIR:
            left, right = self.argument(command), self.argument(command)
            return Macro([*left, *spelt("#", "2"), *right], 2, [], is_starred=True)
        if command.text == r"\let":
            self.skip("=")
            other = self.take(command)
            return self.macros.get(other.text, Macro([other]))
        parameters = ""
        while command.text not in _OPAQUE and self.peek() not in ("{", ""):
            parameters += self.take(command).text
        body, size = self.argument(command), len(parameters) // 2
        is_simple = parameters == "#1#2#3#4#5#6#7#8#9"[: 2 * size] and command.text not in _OPAQUE
        return Macro(body, size) if is_simple else Macro(None)
