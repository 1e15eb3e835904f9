"""Line breaking: an equation is cut into pieces that each fit, which are packed into lines."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy as sp

from .grids import Grid
from .notation import Name, in_order
from .printer import SIGNS, Printer
from .widths import width

_INDENT = 10.0
_MARGIN = 50.0  # Room beside a piece for the indent, its sign and a few brackets.
_MANY_TERMS = 12
_LONG_SLASH = r"\big/\, "
_SIZES = (
    ("Bigg", r"\\(sum|begin|Bigg)"),
    ("bigg", r"\\(frac|int|bigg)"),
    ("Big", r"\\(sqrt|Big)|\\right\)\^[^()]*\\right|\\bigr.\^"),
)
_WIDEST_MATRIX = 10  # amsmath's limit on columns.


class Row(NamedTuple):
    """A line of a display. Each side is a SymPy object, or LaTeX as a string or in pieces.

    A `Grid` stands alone, on the right.
    """

    left: sp.Basic | str
    right: sp.Basic | str | list[str] | Grid
    relation: str = "="


class Breaker:
    def __init__(self, printer: Printer, room: float) -> None:
        self.printer, self.room = printer, room

    def lines(self, row: Row) -> list[str]:
        left = row.left if isinstance(row.left, str) else self.printer.doprint(row.left)
        head = f"{left} {row.relation}".strip() if left else ""
        right = row.right
        if isinstance(right, Grid):
            return list(right.arrays(self.room))
        if isinstance(right, sp.MatrixBase) and not self._fits(right, self.room - width(head)):
            entries = (
                Row(
                    f"[{left}]_{{{i + 1},{j + 1}}}" if left else f"({i + 1},{j + 1}):",
                    right[i, j],
                    row.relation * bool(left),
                )
                for i in range(right.rows)
                for j in range(right.cols)
            )
            return [line for entry in entries for line in self.lines(entry)]
        if isinstance(right, sp.Piecewise) and not self._fits(right, self.room - _INDENT):
            edges = [c.rhs for _, c in right.args if c.is_Relational and c.rhs.args]
            if names := {edge: Name(f"edge{k}") for k, edge in enumerate(edges, 1)}:
                cases = [(v, c.xreplace(names)) for v, c in right.args]
                parts = [row._replace(right=sp.Piecewise(*cases, evaluate=False))]
                parts += [Row(name, edge) for edge, name in names.items()]
                return [line for part in parts for line in self.lines(part)]
        if isinstance(right, str | list):
            pieces = [right] if isinstance(right, str) else right
        else:
            whole = self._fits(right, self.room - width(head))
            pieces = [whole] if whole else self.pieces(right)
        return self._packed([head, *pieces] if head else pieces)

    def _packed(self, pieces: Sequence[str]) -> list[str]:
        lines, used = [pieces[0].lstrip("\0")], width(pieces[0])
        for piece in pieces[1:]:
            product, piece = piece.startswith("\0"), piece.lstrip("\0")
            size = width(piece)
            # A denominator that takes several lines starts on its own.
            if used + size <= self.room and not piece.startswith(_LONG_SLASH):
                lines[-1] += " " + piece
                used += size
            else:
                # The braces make a leading sign a binary one.
                lead = r"\times " if product else "{}" * (piece[0] in "+-")
                lines.append(rf"\quad {lead}{piece}")
                used = _INDENT + width(lead) + size
        return lines

    def _fits(self, expr: sp.Basic, room: float) -> str | None:
        """The formula on one line, if it is narrow enough."""
        if _is_large(expr) or getattr(expr, "cols", 0) > _WIDEST_MATRIX:
            return None
        text = self.printer.doprint(expr)
        return text if width(text) <= room else None

    def pieces(self, expr: sp.Basic) -> list[str]:
        """Pieces that a line break may part. One that continues a product starts with NUL."""
        if whole := self._fits(expr, self.room - _MARGIN):
            return [whole]
        if isinstance(expr, sp.Tuple):
            return _bracketed(listed([self.pieces(item) for item in expr], "", ""))
        if isinstance(expr, SIGNS):
            return [self.printer.measure(expr), *self._factor(expr.function)]
        if expr.is_Add:
            return self._sum(_grouped(expr))
        if expr.is_Mul or (expr.is_Pow and expr.exp.is_negative and expr.is_commutative):
            return self._product(expr)
        if expr.is_Pow:
            power = self.printer.doprint(expr.exp) if not expr.exp.is_Rational else str(expr.exp)
            return _wrapped(_bracketed(self.pieces(expr.base), "[]"), "", f"^{{{power}}}")
        if expr.is_Function and not expr.is_Piecewise:
            head = {
                "exp": r"\exp",
                "log": r"\ln",
                "polylog": rf"\operatorname{{Li}}_{{{expr.args[0]}}}",
            }
            name = expr.func.__name__
            arguments = expr.args[1:] if name == "polylog" else expr.args
            opening = head.get(name) or rf"\operatorname{{{self.printer.name(name, True)}}}"
            inside = listed([self.pieces(a) for a in arguments], "", "")
            return _wrapped(_bracketed(inside), opening, "")
        return [self.printer.doprint(expr)]

    def _sum(self, terms: Sequence[sp.Expr]) -> list[str]:
        found: list[str] = []
        for term in terms:
            negative = term.as_coeff_Mul()[0].is_negative
            first, *rest = self._factor(_negated(term)) if negative else self.pieces(term)
            found += [("- " if negative else "+ " if found else "") + first, *rest]
        return found

    def _factor(self, expr: sp.Expr) -> list[str]:
        pieces = self.pieces(expr)
        if not expr.is_Add:
            return pieces
        return _bracketed(pieces)

    def _product(self, expr: sp.Expr) -> list[str]:
        number, rest = expr.as_coeff_Mul()
        above, below = [], [sp.Integer(number.q)] if number.is_Rational and number.q > 1 else []
        for factor in sp.Mul.make_args(rest):
            if factor.is_Pow and factor.exp.is_negative and factor.is_commutative:
                below.append(
                    factor.base
                    if factor.exp == -1
                    else sp.Pow(factor.base, -factor.exp, evaluate=False)
                )
            else:
                above.append(factor)
        if expr.is_commutative:
            above.sort(key=lambda factor: (isinstance(factor, SIGNS), factor.is_Add))
        top = abs(number.p) if number.is_Rational else abs(number)
        above = [sp.sympify(top)] * (top != 1 or not above) + above
        pieces = self._factors(above)
        if below:
            short = self._fits(sp.Mul(*below, evaluate=False), 60)
            if short:
                pieces[0] = rf"\frac{{1}}{{{short}}} {pieces[0]}"
            else:
                under = self._factors(below)
                if len(below) > 1 or isinstance(below[0], sp.Integral):
                    under = _bracketed(under, "[]")
                pieces += _wrapped(under, _LONG_SLASH if len(under) > 1 else r"\big/ ", "")
        return _wrapped(pieces, "- " * bool(number.is_negative), "")

    def _factors(self, factors: Sequence[sp.Expr]) -> list[str]:
        found: list[str] = []
        for factor in factors:
            first, *rest = self._factor(factor)
            # A short factor stays with what follows it.
            if found and width(found[-1]) < 40 and width(found[-1] + first) < self.room - 30:
                found += [f"{found.pop()} {first}", *rest]
            else:
                found += ["\0" * bool(found) + first, *rest]
        return found


def listed(items: Sequence[list[str]], opening: str = "(", closing: str = ")") -> list[str]:
    """Items in pieces, as one list with commas."""
    pieces = [
        p for k, item in enumerate(items, 1) for p in _wrapped(item, "", "," * (k < len(items)))
    ]
    return _wrapped(pieces or [""], opening, closing)


def _bracketed(pieces: list[str], pair: str = "()") -> list[str]:
    r"""\left and \right cannot span lines, so the size is chosen from what stands between."""
    text = re.sub(r"\^\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}", "^", " ".join(pieces))
    size = next((size for size, tall in _SIZES if re.search(tall, text)), "big")
    return _wrapped(pieces, rf"\{size}l{pair[0]}", rf"\{size}r{pair[1]}")


def _wrapped(pieces: list[str], opening: str, closing: str) -> list[str]:
    pieces = [opening + pieces[0], *pieces[1:]]
    return [*pieces[:-1], pieces[-1] + closing]


def _nodes(expr: sp.Basic) -> Iterator[sp.Basic]:
    yield expr
    for part in expr if isinstance(expr, sp.MatrixBase) else expr.args:
        yield from _nodes(part)


def _is_large(expr: sp.Basic) -> bool:
    """Whether it surely cannot fit, which spares printing it."""
    limit = 4000 if isinstance(expr, sp.MatrixBase) else 150
    return not isinstance(expr, sp.Piecewise) and any(k > limit for k, _ in enumerate(_nodes(expr)))


def _negated(term: sp.Expr) -> sp.Expr:
    number, rest = term.as_coeff_Mul()
    if number == -1:
        return rest
    return -number if rest == 1 else sp.Mul._from_args((-number, *sp.Mul.make_args(rest)))


def _grouped(total: sp.Add) -> list[sp.Expr]:
    """The terms in reading order. A long sum is gathered by exponential, which halves it."""
    if total.has(sp.Order) or (len(total.args) == 2 and total.args[0] == 1):
        return in_order(list(total.args[::-1]))
    if len(total.args) <= _MANY_TERMS and not total.has(sp.exp):
        return in_order(total.as_ordered_terms())
    groups: dict[sp.Expr, list[sp.Expr]] = defaultdict(list)
    for term in total.args:
        factors = sp.Mul.make_args(term)
        exponent = sp.Add(*(f.exp for f in factors if isinstance(f, sp.exp)))
        groups[exponent].append(
            sp.Mul._from_args([f for f in factors if not isinstance(f, sp.exp)])
        )
    found = []
    for exponent in sorted(groups, key=sp.default_sort_key):
        part = sp.Add(*groups[exponent])
        if exponent == 0:
            found += part.args if _is_large(part) and part.is_Add else part.as_ordered_terms()
        else:
            number, rest = part.as_coeff_Mul()
            factors = [number, sp.exp(exponent), *sp.Mul.make_args(rest)]
            found.append(sp.Mul._from_args([factor for factor in factors if factor != 1]))
    return in_order(found)
