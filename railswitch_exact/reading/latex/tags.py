"""The formulas of a manuscript that follow a comment `% railswitch: ...`."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ... import limits
from ...errors import InputError, located, quoted
from ..decoding import read_text
from .macros import INPUTS, Stream
from .tokens import PARAGRAPH, Token, tokenised

_TAG = re.compile(r"%+\s*railswitch\s*(?::(?P<keys>.*)|(?=\w+\s*=)|$)", re.IGNORECASE)
_DISPLAYS = {"equation", "align", "eqnarray", "gather", "multline", "flalign", "alignat", "math"}
_DISPLAYS |= {"displaymath", "dmath"}
_CLOSINGS = {r"\[": r"\]", r"\(": r"\)", "$": "$"}


class Tagged(NamedTuple):
    tag: Token
    keys: str
    formula: list[Token]  # With its macros expanded.
    start: Token

    @property
    def label(self) -> str | None:
        stream = Stream(self.formula)
        labels = [stream.word(token) for token in stream if token.text == r"\label"]
        return ", ".join(labels) or None


def tagged_formulas(path: Path) -> list[Tagged]:
    found = list(_Manuscript(path).formulas())
    if not found:
        raise InputError(
            f"{path}: no formula is tagged; put a line such as "
            '% railswitch: sequence = "2,3,4" in front of each that is to be checked'
        )
    return found


class _Manuscript:
    def __init__(self, path: Path) -> None:
        self.path, self.stream = path, Stream()
        self.files = 0
        self.is_body = True  # A file that is missing elsewhere is TeX's own, or unused.
        self.display: Token | None = None  # The start of the environment that is open.
        self.is_row_start = False
        self._read(path)

    def _read(self, path: Path) -> None:
        with located(path):
            text = read_text(path, legacy=True)
            if len(text) > limits.LATEX_TOKENS:
                raise InputError(f"a manuscript may have {limits.LATEX_TOKENS:,} characters")
        self.stream.push(tokenised(text, str(path)))

    def formulas(self) -> Iterator[Tagged]:
        tag, has_text = None, False
        for token in self.stream:
            if match := _TAG.match(token.text):
                if match["keys"] is None:
                    raise token.error("a tag starts with % railswitch: and then has its keys")
                if tag:
                    break
                if self.display and not self.is_row_start:
                    raise token.error("inside a formula, a tag must stand at the start of a row")
                tag, keys, has_text = token, match["keys"], False
                closing = r"\end" if self.display else None
            elif token.text == PARAGRAPH and tag and has_text:
                break
            else:
                closing = self._follow(token, is_wanted=tag is not None)
                has_text |= token.text.isalpha()
            if tag and closing:
                formula = self._formula(token, closing)
                yield Tagged(tag, keys, formula, formula[0] if token is tag and formula else token)
                tag = None
        if tag:
            raise tag.error("no formula follows this tag")

    def _follow(self, token: Token, is_wanted: bool) -> str | None:
        """Keep track of files and environments. If it opens a formula, what will close that."""
        stream, text = self.stream, token.text
        if text == r"\label":
            stream.argument(token)
        elif text in INPUTS:
            self._include(token)
        elif text in (r"\import", r"\subimport"):
            raise token.error(rf"{text} is not followed; use \input")
        elif text == r"\documentclass":
            self.is_body = False
        elif text in (r"\begin", r"\end"):
            name = stream.word(token).rstrip("*")
            self.is_body = text == r"\begin" if name == "document" else self.is_body
            if name in _DISPLAYS:
                self.display, self.is_row_start = token if text == r"\begin" else None, True
                if self.display and name == "alignat":
                    stream.argument(token)
                return r"\end" if self.display else None
            self.is_row_start |= name in ("aligned", "split", "gathered")
        elif not text.startswith("%") and not (is_wanted and stream.expand(token)):
            self.is_row_start = text == "\\\\"
            if is_wanted and text == "$" and stream.skip("$"):
                return "$$"
            return _CLOSINGS.get(text)
        return None

    def _formula(self, opening: Token, closing: str) -> list[Token]:
        stream, found = self.stream, list[Token]()
        for token in stream:
            if _TAG.match(token.text):
                if closing != r"\end":
                    raise token.error("this tag stands inside a formula that has one")
                self.is_row_start = not found or found[-1].text == "\\\\"
                stream.push([token])
                return found
            if token.text == r"\end":
                name = stream.argument(token)
                if "".join(part.text for part in name).rstrip("*") in _DISPLAYS:
                    self.display = None
                    return found
                found += [token, token._replace(text="{"), *name, token._replace(text="}")]
            elif token.text == closing or (
                closing == "$$" and token.text == "$" and stream.skip("$")
            ):
                return found
            elif token.text == PARAGRAPH:
                break
            elif token.text in INPUTS:
                self._include(token)
            elif not token.text.startswith("%") and not stream.expand(token):
                found.append(token)
        raise opening.error("this formula does not end within its paragraph")

    def _include(self, command: Token) -> None:
        stream, is_braced = self.stream, self.stream.peek() == "{"
        parts = stream.argument(command)
        while not is_braced and stream.peek():  # A bare name ends at a space.
            if not parts[-1].touches(more := stream.take(command)) or len(more.text) > 1:
                stream.push([more])
                break
            parts.append(more)
        spaces = (
            " " * (a.line == b.line and a.column + len(a.text) < b.column)
            for a, b in zip(parts[:1] + parts, parts, strict=False)
        )
        name = "".join(space + part.text for space, part in zip(spaces, parts, strict=True)).strip(
            '"'
        )
        folder = self.path.parent
        paths = [folder / f"{name}.tex", folder / name] if "\0" not in name else []
        path = next(filter(os.path.isfile, paths), None)
        if paths and not Path(os.path.realpath(path or paths[0])).is_relative_to(folder.resolve()):
            raise command.error(f"{quoted(name)} is outside the manuscript's folder")
        if path is None and self.is_body:
            raise command.error(f"there is no file {quoted(name)}")
        self.files += 1
        if self.files > limits.LATEX_FILES:
            raise command.error(
                f"more than {limits.LATEX_FILES} files are read; does one input itself?"
            )
        if path:
            self._read(path)
