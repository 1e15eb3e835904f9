"""The grammar of a side of an equation. Whatever could be read in two ways is refused.

sum     = [sign] product { sign product }
product = factor { [times | "/"] factor }
factor  = (numeral | symbol | bracket | fraction | root | function) [ "^" argument ]
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from itertools import takewhile

from ... import limits
from .layout import BRACKETS, RELATIONS, THIN, TIMES, Group, Item, spelling
from .pieces import SUM, Piece, Value, called, combined, negated, single
from .tokens import Token

Meaning = Callable[[str, Item, Callable[[], Value] | None], Value | None]
"""That of a key, at a place. If a bracket follows, the third reads it as a list of arguments."""
_FUNCTIONS = {r"\exp": "exp", r"\ln": "log", r"\log": "log", r"\Li": "Li2", r"\det": "det"}
_EXTREMES = {r"\max": "max", r"\sup": "max", r"\min": "min", r"\inf": "min"}
_ENDS = {"", "+", "-", ",", r"\to", *BRACKETS.values(), *RELATIONS}
_NO_CLAIM = (
    r"\sim",
    r"\asymp",
    r"\propto",
    r"\ll",
    r"\gg",
    r"\ne",
    r"\neq",
    r"\lesssim",
    r"\gtrsim",
)
_DIGITS = set("0123456789")


class Parser:
    def __init__(
        self,
        items: list[Item],
        end: Item,
        meaning: Meaning,
        bound: Mapping[str, Piece],
        depth: int = 0,
    ) -> None:
        """`end` is blamed if the items end too soon. `bound` has a definition's parameters."""
        self.items, self.last = items[::-1], end
        self.meaning, self.bound, self.depth = meaning, bound, depth
        self.in_bars = self.is_after_digit = False

    def peek(self, ahead: int = 0) -> str:
        return self.items[-1 - ahead].text if len(self.items) > ahead else ""

    def take(self) -> Item:
        if not self.items:
            raise self.last.error("the formula ends too soon after this")
        self.last = self.items.pop()
        return self.last

    def skip(self, *texts: str) -> bool:
        return self.peek() in texts and bool(self.take())

    def whole(self) -> Value:
        value = self.sum()
        self.finish()
        return value

    def finish(self) -> None:
        if self.items:
            raise self.items[-1].error(f"{self.peek()} is not expected here")

    def _inside(self, items: list[Item], end: Item) -> Parser:
        return Parser(items, end, self.meaning, self.bound, self.depth)

    def _group(self) -> Group:
        group = self.take()
        assert isinstance(group, Group)
        return group

    def _argument(self) -> Value:
        group = self._group()
        return self._inside(group.items, group).whole()

    def sum(self) -> Value:
        value = self._signed()
        while self.skip("+", "-"):
            sign = self.last
            value = combined(value, sign.text, self._signed(), sign)
        return value

    def _signed(self) -> Value:
        is_negative = self.skip("+", "-") and self.last.text == "-"
        return negated(self._product()) if is_negative else self._product()

    def _goes_on(self) -> bool:
        return self.peek() not in _ENDS and not (self.in_bars and self.peek() == "|")

    def _product(self) -> Value:
        value, is_divided = self._factor(), False
        while self._goes_on():
            where = self.items[-1]
            if self.skip("/", *TIMES):
                is_divided = where.text == "/"
                operand = negated(self._factor()) if self.skip("-") else self._factor()
                value = combined(value, "/" if is_divided else "*", operand, where)
                continue
            if where.text in _DIGITS | {".", THIN} and self.is_after_digit:
                raise where.error(r"this digit is a factor of its own; use braces, or \cdot")
            operand = self._factor()
            if is_divided:
                raise where.error(r"it is not clear whether this is under the slash; use \frac")
            value = combined(value, "*", operand, where)
        return value

    def _factor(self) -> Value:
        self.depth += 1
        item = self.take()
        if self.depth > limits.FORMULA_DEPTH:
            raise item.error(f"it is nested more than {limits.FORMULA_DEPTH} deep")
        value, exponent = self._base(item)
        if exponent is None and self.skip("^"):
            exponent = self._group()
        if exponent is not None:
            power = self._inside(exponent.items, exponent).whole()
            is_e = value == (Piece("e"),)
            value = (
                called("exp", single(power, item)) if is_e else combined(value, "^", power, item)
            )
        if self.peek() in ("^", "_"):
            raise self.take().error("a second script is ambiguous; use brackets")
        # The digit after x^2 or E_1 was very likely meant to be part of the script.
        last = self.last
        self.is_after_digit = (
            last.opening.text != "{"
            if isinstance(last, Group)
            else last.text not in BRACKETS.values()
        )
        self.depth -= 1
        return value

    def _base(self, item: Item) -> tuple[Value, Group | None]:
        """What a power would apply to, and the exponent if that had to be read along with it."""
        text = item.text
        if isinstance(item, Group):
            raise item.error("these braces are not expected here")
        if text in _DIGITS or text == ".":
            return self._numeral(item), None
        if text in BRACKETS or text == "|":
            return self._bracket(item), None
        if text == r"\frac":
            return combined(self._argument(), "/", self._argument(), item), None
        if text == r"\sqrt":
            return called("sqrt", single(self._argument(), item)), None
        if text == r"\root":
            power = combined((Piece("1"),), "/", self._argument(), item)
            return combined(self._argument(), "^", power, item), None
        if text in _FUNCTIONS:
            return self._function(item)
        if text == r"\lim" or text in _EXTREMES:
            return self._operator(item), None
        return self._symbol(item)

    def _numeral(self, first: Token) -> Value:
        text = first.text
        while self.peek() in _DIGITS or self.peek() in (".", THIN):
            text += self.take().text.replace(THIN, " ")
        if not re.fullmatch(r"([0-9]{1,3}( [0-9]{3})+|[0-9]*)(\.([0-9]{3} )*[0-9]+)?", text):
            raise first.error(f"{text} is not clearly one number")
        last, after = self.last, [item for item in self.items[:-4:-1] if isinstance(item, Token)]
        if (
            isinstance(last, Token)
            and after
            and last.touches(after[0])
            and re.match("[eE][-+]?[0-9]", "".join(map(self.peek, range(3))))
            and after[0].touches(after[1])
        ):
            raise first.error(r"e is Euler's number here; write a power of ten as \times 10^{...}")
        if self.peek() == r"\frac" and spelling(self.items[-3:-1]).isdigit():
            raise first.error(r"this may be a mixed number; use + or \cdot")
        return (Piece(text.replace(" ", "")),)

    def _bracket(self, opening: Item) -> Value:
        outer, self.in_bars = self.in_bars, opening.text == "|"
        parts = [self.sum()]
        while self.skip(","):
            parts.append(self.sum())
        if not self.skip(BRACKETS.get(opening.text, "|")):
            raise opening.error(f"this {opening.text} is not closed by its like")
        self.in_bars = outer
        value = parts[0] if len(parts) == 1 else tuple(single(part, opening) for part in parts)
        return called("abs", single(value, opening)) if opening.text in ("|", r"\lvert") else value

    def _scripts(self) -> dict[str, Group]:
        found: dict[str, Group] = {}
        while self.peek() in {"^", "_"} - found.keys():
            kind = self.take().text
            found[kind] = self._group()
        return found

    def _symbol(self, item: Token) -> tuple[Value, Group | None]:
        key = item.text
        if key in _NO_CLAIM:
            raise item.error(rf"{key} cannot be checked; use =, \approx, <, \le, > or \ge")
        if (key, self.peek()) in ((r"\Delta", "E"), (r"\delta", r"\beta")):
            key += self.take().text
        scripts = self._scripts()
        key += f"_{spelling(scripts['_'].items)}" if "_" in scripts else ""
        if "^" in scripts and key.startswith(r"\eta") and spelling(scripts["^"].items) == "r":
            key, scripts = f"{key}^r", {}
        if key == r"\eta" and spelling(self.items[:-6:-1]) == "(P_max)":
            key += spelling([self.take() for _ in range(5)])
        if key in self.bound:
            return (self.bound[key],), scripts.get("^")
        is_call = self.peek() == "(" and "^" not in scripts
        waiting = len(self.items)
        value = self.meaning(key, item, (lambda: self._bracket(self.take())) if is_call else None)
        if value is None:
            is_name = key[0].isalpha() or key[0] in '\\"'
            raise item.error(f"{key} is not {'known' if is_name else 'expected here'}")
        if is_call and len(self.items) == waiting and self._holds_arguments():
            raise item.error(rf"{key}(...) may be a function or a product; use \cdot for a product")
        return value, scripts.get("^")

    def _holds_arguments(self) -> bool:
        """Whether the next bracket has no sum and no fraction in it, as the one in x(E_1)."""
        inside = takewhile(lambda item: item.text != ")", reversed(self.items))
        return not any(item.text in ("+", "-", "/", r"\frac") for item in inside)

    def _function(self, item: Token) -> tuple[Value, Group | None]:
        scripts, name = self._scripts(), _FUNCTIONS[item.text]
        below = spelling(scripts["_"].items) if "_" in scripts else ""
        if not re.fullmatch({r"\Li": "2", r"\log": "[0-9]*"}.get(item.text, ""), below):
            raise item.error(f"{item.text} cannot be read with this subscript")
        if "^" in scripts and not spelling(scripts["^"].items).isdigit():
            raise item.error("this power of a function is ambiguous")
        if self.peek() == "{":  # As SymPy prints it. A power then applies to the function's value.
            argument = self._argument()
        elif self.peek() in BRACKETS:
            argument = self._bracket(self.take())
            if self.peek() == "^" and name != "Li2":
                raise self.take().error("this power may be of the function or of its argument")
        else:
            argument = self._factor()
            if self._goes_on() and self.peek() not in (*_FUNCTIONS, *TIMES[1:2]):
                raise self.take().error(f"put the argument of {item.text} in brackets")
        value = called(name, single(argument, item))
        if name == "det":
            if argument != (Piece("L_red"),):
                raise item.error(r"only \det L_{\rm red} is known")
            value = (Piece("l11*l22 - l12*l21", SUM),)
        elif name == "log" and below:
            value = combined(value, "/", called(name, Piece(below)), item)
        return value, scripts.get("^")

    def _operator(self, item: Token) -> Value:
        """A limit or an extreme, which reaches to the end of its term."""
        below = self._group() if self.skip("_") else Group(item, [])
        if item.text != r"\lim":
            if not re.fullmatch(r"((\\DeltaE|\\epsilon|E)(_[a-z])?(>0)?)?", spelling(below.items)):
                raise below.error(f"{item.text} is always over all gaps; leave out the subscript")
            operand = self._argument() if self.peek() == "{" else self._factor()
            if self._goes_on() and self.last.text not in ("{", *BRACKETS.values()):
                raise self.take().error(f"put what {item.text} applies to in brackets")
            return called(_EXTREMES[item.text], single(operand, item))
        items = below.items
        if [part.text for part in items[-2:]] == ["^", "{"] and spelling(items[-1:]) == "+":
            items = items[:-2]
        inner = self._inside(items, below)
        variable = single(inner.sum(), item)
        if not inner.skip(r"\to"):
            raise below.error(r"a limit is written \lim_{\Delta E_1 \to \infty}")
        point, is_closed = single(inner.whole(), item), self.peek() in BRACKETS
        operand = self._argument() if self.peek() == "{" else self._product()
        if self.peek() in ("+", "-") and not is_closed and self.peek(1) != r"\lim":
            raise self.take().error(r"it is not clear whether \lim reaches past this; use brackets")
        return called("limit", single(operand, item), variable, point)
