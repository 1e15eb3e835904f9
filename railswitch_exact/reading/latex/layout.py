"""From a formula as it is laid out to the equations that a reader sees in it.

Spacing, sizes, fonts and labels go. So do braces that hold no argument, since they do not print.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from ... import limits
from ...errors import InputError
from .tokens import Token

RELATIONS = {"=": "=", "<": "<", ">": ">", r"\lt": "<", r"\gt": ">", r"\equiv": "=", r"\in": "in"}
RELATIONS |= {
    rf"\{a}{b}": sign for a, sign in (("le", "<="), ("ge", ">=")) for b in ("", "q", "qslant")
}
RELATIONS |= dict.fromkeys((r"\approx", r"\simeq", r"\doteq"), "~=")
TIMES = ("*", r"\cdot", r"\times")
BRACKETS = {"(": ")", "[": "]", r"\{": r"\}", r"\lvert": r"\rvert"}
WORDS = ("exp", "ln", "log", "Li", "lim", "max", "min", "sup", "inf", "det")
THIN = r"\,"

_BREAKS = ("\\\\", "&", r"\quad", r"\qquad", r"\cr")
_SPACES = {*(f"\\{char}" for char in ",;:!> \n"), "~", r"\thinspace", r"\enspace", r"\xspace"}
_SILENT = r"""\displaystyle \textstyle \nonumber \notag \limits \nolimits \allowbreak \middle \relax
\begingroup \endgroup \allowdisplaybreaks \protect""".split()  # noqa: SIM905
_DROPPED = {r"\label", r"\tag", r"\hspace", r"\phantom", r"\hphantom", r"\vphantom"}
_FONTS = {r"\mathrm", r"\text", r"\textrm", r"\mathit", r"\operatorname", r"\mbox", r"\textup"}
_WRAPPERS = {r"\ensuremath", r"\boxed", r"\lefteqn", r"\mathop"}
_SIZES = {
    rf"\{size}{side}": side
    for size in ("big", "Big", "bigg", "Bigg")
    for side in ("", "l", "r", "m")
}
_SIZES |= {r"\left": "l", r"\right": "r"}
_SAME = {r"\dfrac": r"\frac", r"\tfrac": r"\frac", r"\cfrac": r"\frac", r"\vert": "|", r"\ell": "l"}
_SAME |= {r"\lbrace": r"\{", r"\rbrace": r"\}", r"\lbrack": "[", r"\rbrack": "]", r"\ast": "*"}
_SAME |= {r"\rightarrow": r"\to", r"\varepsilon": r"\epsilon"}
_INNER = {
    "aligned",
    "split",
    "gathered",
    "multlined",
    "equation",
    "align",
    "eqnarray",
    "gather",
    "multline",
}
_ARGUMENTS = {"^": 1, "_": 1, r"\sqrt": 1, r"\frac": 2}
_OPERATORS = {"+", "-", "/", *TIMES, *RELATIONS}


class Group(NamedTuple):
    """The argument of a command, or braces that are still to be looked at."""

    opening: Token
    items: list[Item]
    text: str = "{"

    def error(self, cause: str) -> InputError:
        return self.opening.error(cause)


Item = Token | Group


def nested(tokens: Iterable[Token]) -> list[Item]:
    stack = [Group(Token(""), [])]
    for token in tokens:
        if token.text == "{":
            stack.append(Group(token, []))
            if len(stack) > limits.FORMULA_DEPTH:
                raise token.error(f"it is nested more than {limits.FORMULA_DEPTH} deep")
        elif token.text == "}" and len(stack) == 1:
            raise token.error("this } closes nothing")
        else:
            item = stack.pop() if token.text == "}" else token
            stack[-1].items.append(item)
    if len(stack) > 1:
        raise stack[-1].error("this { is never closed")
    return stack[0].items


def spelling(items: Iterable[Item]) -> str:
    """What a subscript says, such as max or 2,1."""
    parts = (spelling(i.items) if isinstance(i, Group) else i.text for i in items if i.text != THIN)
    return "".join(part[1:] if part[1:] in WORDS else part.strip('"') for part in parts)


def cleaned(items: list[Item]) -> list[Item]:
    """Each group that is left is an argument. A word in upright letters is one token."""
    found, rest = list[Item](), items[::-1]

    def argument(command: Token) -> Group:
        if not rest:
            raise command.error(f"{command.text} lacks an argument")
        item = rest.pop()
        if isinstance(item, Token) and item.text in _FONTS:
            return Group(item, [item, argument(item)])
        return item if isinstance(item, Group) else Group(item, [item])

    def skip(text: str) -> bool:
        return bool(rest) and rest[-1].text == text and bool(rest.pop())

    while rest:
        item = rest.pop()
        if isinstance(item, Group):
            inner = cleaned(item.items)
            is_call = bool(found and found[-1].text[1:] in WORDS and inner and inner[0].text == "(")
            found += [item._replace(items=inner)] if is_call else inner
        elif (text := _SAME.get(item.text, item.text)) in _ARGUMENTS:
            found.append(item._replace(text=text))
            if text == r"\sqrt" and skip("["):
                index = [*iter(lambda: rest.pop() if rest and rest[-1].text != "]" else None, None)]
                found[-1:] = item._replace(text=r"\root"), Group(item, cleaned(index))
                skip("]")
            groups = [argument(item) for _ in range(_ARGUMENTS[text])]
            found += [group._replace(items=cleaned(group.items)) for group in groups]
        elif text == r"\over":
            below = Group(item, _denominator(item, rest[::-1]))
            return [item._replace(text=r"\frac"), Group(item, found), below]
        elif text in (r"\rm", r"\it"):
            letters = [
                *iter(lambda: rest.pop() if rest and rest[-1].text.isalpha() else None, None)
            ]
            found += _upright(item, letters)
        elif text in _FONTS:
            found += _upright(item, cleaned(argument(item).items))
        elif text in _WRAPPERS:
            rest.append(argument(item))
        elif text in _DROPPED:
            skip("*")
            argument(item)
        elif text in (r"\begin", r"\end"):
            if (name := spelling(argument(item).items)).rstrip("*") not in _INNER:
                raise item.error(f"the environment {name} cannot be read")
        elif text in _SIZES:
            if (
                rest
                and _SAME.get(rest[-1].text, rest[-1].text) == "|"
                and _SIZES[text] in ("l", "r")
            ):
                rest[-1] = item._replace(text=rf"\{_SIZES[text]}vert")
            skip(".")
        elif text in _SPACES:  # Between digits it may group them.
            found += [item._replace(text=THIN)] * bool(
                found and rest and (found[-1].text + rest[-1].text).isdigit()
            )
        elif text not in _SILENT:
            found.append(item._replace(text=text))
            if text == "\\\\":
                skip("*")
                _drop_length(item, rest)
    return found


def _denominator(over: Token, items: list[Item]) -> list[Item]:
    if any(item.text == over.text for item in items):
        raise over.error(r"two \over in one group are ambiguous")
    return cleaned(items)


def _drop_length(row_end: Token, rest: list[Item]) -> None:
    """The [2pt] after the end of a row."""
    if rest and isinstance(rest[-1], Token) and rest[-1].text == "[" and row_end.touches(rest[-1]):
        while rest and rest.pop().text != "]":
            pass


def _upright(command: Token, items: list[Item]) -> list[Item]:
    word = "".join(item.text for item in items)
    if len(items) < 2 or not word.isalpha():
        return items
    return [command._replace(text=f"\\{word}" if word in WORDS else f'"{word}"')]


def equations(items: list[Item]) -> Iterator[list[Item]]:
    """Each comparison or chain. A break ends one, unless an operator carries it on."""
    current: list[Item] = []
    for before, segment in _segments(items):
        is_ended = any(mark.text not in _BREAKS for mark in before)
        relations = [item for item in segment if item.text in RELATIONS]
        first, has_relation = segment[0], any(item.text in RELATIONS for item in current)
        if (
            not current
            or segment[0].text in _OPERATORS - {"+", "-"}
            or current[-1].text in _OPERATORS
        ):
            is_new = False
        elif first.text not in ("+", "-"):
            is_new = is_ended or (has_relation and bool(relations))
            if not is_new and not (first.text.isdigit() and _ends_in_long_number(current)):
                raise first.error(
                    r"it is not clear whether this goes on; put \times or a comma before it"
                )
        elif not (is_new := is_ended) and has_relation and relations:
            is_new = relations[0] in _aligned(items)
            if not is_new and [mark.text for mark in before[:2]] != ["\\\\", "&"]:
                raise first.error("it is not clear whether this sign starts a new equation")
        if is_new:
            yield current
        current = segment if is_new else current + segment
    if current:
        yield current


def _ends_in_long_number(items: list[Item]) -> bool:
    return all(item.text.isdigit() or item.text == THIN for item in items[-15:])


def _aligned(items: list[Item]) -> list[Item]:
    return [item for before, item in pairwise(items) if before.text == "&"]


def _segments(items: list[Item]) -> Iterator[tuple[list[Item], list[Item]]]:
    """The runs between breaks and punctuation outside brackets, each with those before it."""
    before, run, depth = list[Item](), list[Item](), 0
    texts = [item.text for item in items] + [""]
    for k, item in enumerate(items):
        text = item.text
        depth += (text in BRACKETS) - (text in BRACKETS.values())
        if text == "," and (texts[k - 1] + texts[k + 1]).isdigit() and not depth and texts[k + 1]:
            raise item.error("a comma between digits is ambiguous; write decimals with a point")
        is_mark = text in (",", ";", '"and"') or (text == "." and not texts[k + 1].isdigit())
        if text in _BREAKS and (depth or texts[k + 1] in RELATIONS or texts[k - 1] in RELATIONS):
            continue
        if text in _BREAKS or (is_mark and not depth):
            if run:
                yield before, run
                before, run = [], []
            before.append(item)
        else:
            run.append(item)
    if run:
        yield before, run
