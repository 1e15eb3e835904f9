"""Compact forms: a result as a short list of named definitions."""

from __future__ import annotations

import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import sympy as sp
from sympy.core.function import AppliedUndef

from .. import limits
from ..algebra import elimination
from ..algebra.moments import tails
from ..errors import InputError
from ..model.queries import block_weights, network
from ..model.realization import Realization
from ..typeset.breaking import Row
from ..typeset.notation import Name, plain
from ..typeset.rendering import Rendered
from . import occupation, special
from .blocks import WHOLE_AXIS, shaped_moments

Equation = tuple[sp.Basic, sp.Basic]
_INDEXED = re.compile(r"(K|Q|T|L|tau)_?(?:(\d)(\d)|(\d\d?)_(\d\d?))")


def indexed(name: str) -> tuple[str, int, int] | None:
    """The letter and the terminals in a name such as K12, tau21 or L10_3."""
    match = _INDEXED.fullmatch(name)
    return match and (match[1], int(match[2] or match[4]), int(match[3] or match[5]))


def label(letter: str, i: int, j: int) -> str:
    """The standard spelling of such a name."""
    return f"{letter}{i}{'_' * (max(i, j) > 9)}{j}"


det, corner = sp.Function("det"), sp.Function("T")  # The second is a block's entry T.
l11, l12, l21, l22, D, x, y = map(Name, ("l11", "l12", "l21", "l22", "D", "x", "y"))
_ROOT = sp.sqrt(1 + y)
FORMULAS = {
    "x": l21 / l12,
    "y": l12 * l21 / (l11 * l22 - l12 * l21),
    "eta_max": x * (_ROOT - 1) / (_ROOT + 1),
    "eta_max_power": x * y / (4 + 2 * y),
    "max_power": l21**2 / (4 * l22),
    "cop": (_ROOT - 1) / (x * (_ROOT + 1)),
    "conductance": l22,
    "thermopower": l21 / l22,
    "peltier": l12 / l22,
    "heat_conductance": l11 - l12 * l21 / l22,
}


@dataclass(frozen=True, repr=False)
class Compact(Rendered):
    """Equations (left, right), each of which uses only names that are defined further down.

    >>> print(Realization((1, 6)).reduced().compact("thermopower"))
    thermopower = l21/l22
    l21 = Q11
    l22 = T11
    (T11, Q11, K11) = m(E_1)
    m(E) = (exp(-E), (E + 1)*exp(-E), (E**2 + 2*E + 2)*exp(-E))
    """

    equations: tuple[Equation, ...]
    _relation: str = "="  # Or "→", for limits.

    def expand(self) -> dict[str, sp.Expr]:
        """The value of each name, with every definition written out."""
        values: dict[sp.Basic, sp.Basic] = {}
        for left, right in reversed(self.equations):
            value = written_out(right, values)
            if isinstance(left, AppliedUndef):
                values[left.func] = left.args[0], value
            elif isinstance(left, sp.Symbol):
                values[left] = value
            elif not isinstance(left, sp.Tuple | sp.MatrixBase):  # A formula in the quantities.
                values[Name(plain(left))] = value
            else:
                values.update(zip(left, value, strict=True))
        named = {str(name): value for name, value in values.items() if isinstance(name, sp.Symbol)}
        if any(right.has(special.log) for _, right in self.equations):
            return {name: special.careful(value) for name, value in named.items()}
        return named

    def _rows(self) -> list[Row]:
        return [
            Row(left, right, self._relation.replace("→", r"\to")) for left, right in self.equations
        ]

    def __repr__(self) -> str:
        return "\n".join(
            f"{_text(left)} {self._relation} {_text(right)}" for left, right in self.equations
        )


def _text(expr: sp.Basic) -> str:
    if expr is sp.nan:
        return "undefined"
    return plain(expr.tolist() if isinstance(expr, sp.MatrixBase) else expr)


def written_out(expr: sp.Basic, values: dict[sp.Basic, sp.Basic]) -> sp.Basic:
    """`expr` with each name replaced by its value, which may be a matrix or a function."""
    if isinstance(expr, sp.Tuple | sp.MatrixBase):
        entries = [written_out(entry, values) for entry in expr]
        shape = getattr(expr, "shape", (len(entries), 1))
        if any(entry.is_Matrix for entry in entries):
            rows = [entries[k : k + shape[1]] for k in range(0, len(entries), shape[1])]
            return sp.BlockMatrix(rows).as_explicit()
        return sp.ImmutableMatrix(*shape, entries)
    if not expr.args or isinstance(expr, sp.Piecewise) or not expr.has(Name, AppliedUndef):
        return values.get(expr, expr)
    parts = [written_out(part, values) for part in expr.args]
    if expr.func in values:
        variable, body = values[expr.func]
        return body.xreplace({variable: parts[0]})
    if expr.func == det:
        return elimination.determinant(tuple(parts[0]))
    if expr.func == corner:
        return parts[0][1, 1]
    if expr.is_Pow and parts[0].is_Matrix:
        block = tuple(parts[0])
        return sp.ImmutableMatrix(2, 2, elimination.adjugate(block)) / elimination.determinant(
            block
        )
    if expr.is_Add or expr.is_Mul:
        return reduce(operator.add if expr.is_Add else operator.mul, parts)
    return expr.func(*parts)


def compact(model: Realization, names: Sequence[str]) -> Compact:
    """The definitions that the named quantities need, and no others."""
    net = network(model)
    if model.switches > limits.COMPACT_SWITCHES or len(net.probes) > limits.COMPACT_PROBES:
        raise InputError(
            f"compact forms are limited to {limits.COMPACT_SWITCHES} switches and "
            f"{limits.COMPACT_PROBES} coupled probes; use evaluate"
        )
    by_matrices = len(net.probes) > 1 or any(name[0] in "LX" and name != "L_red" for name in names)
    writer = _Writer(model, net, by_matrices or "onsager" in names)
    wanted, kept = set(names), []
    for left, right in writer.equations(names):
        defined = [left.func] if isinstance(left, AppliedUndef) else left.atoms(Name)
        if not wanted.isdisjoint(map(str, defined)):
            kept.append((left, right))
            wanted |= {str(name) for name in right.atoms(Name)}
            wanted |= {str(call.func) for call in right.atoms(AppliedUndef)}
    return Compact(tuple(kept))


class _Writer:
    """All the definitions of a model, from the results down to the moments.

    With one probe the l_ij are written entry by entry. With more, that is no longer short, so the
    probes are eliminated one by one in products of blocks.
    """

    def __init__(self, model: Realization, net: elimination.Network, by_matrices: bool) -> None:
        self.model, self.net, self.by_matrices = model, net, by_matrices
        self.moments = sp.Function("M" if by_matrices else "m")
        self.blocks: dict[tuple[int, int], None] = {}
        self.is_active = net.conducts or (net.voltage and bool(net.with_source & {*net.probes}))

    def equations(self, names: Sequence[str]) -> list[Equation]:
        found = [(Name(n), f if self.net.conducts else self.idle(n)) for n, f in FORMULAS.items()]
        found.sort(key=lambda equation: equation[0] in (x, y))
        found.append((Name("L_red"), sp.ImmutableMatrix([[l11, l12], [l21, l22]])))
        found += self.block_products() if self.by_matrices else self.entry_formulas()
        for name in names:
            if name == "psi":
                found.append((Name(name), self.model.psi()))
            elif name == "onsager":
                size = self.model.terminals
                blocks = [[self.block(i, j) for j in range(size)] for i in range(size)]
                found.append((Name(name), sp.ImmutableMatrix(blocks)))
            elif (parts := indexed(name)) and parts[0] == "tau":
                found.append((Name(name), self.model.tau(*parts[1:])))
            elif parts:
                k, q, _, t = self.entries(parts[1] - 1, parts[2] - 1)
                if self.by_matrices and parts[0] != "L":
                    block = self.block(parts[1] - 1, parts[2] - 1)
                    found.append((sp.ImmutableMatrix([[k, q], [q, t]]), block))
        found += [self.block_definition(i, j) for i, j in sorted(self.blocks)]
        return list(dict.fromkeys(found)) + self.moment_definitions()

    def idle(self, name: str) -> sp.Expr:
        """A result when nothing passes from the source to the reference."""
        return FORMULAS[name] if name == "conductance" else sp.nan

    def label(self, letter: str, i: int, j: int) -> str:
        self.blocks[i, j] = None
        return label(letter, i + 1, j + 1)

    def entries(self, i: int, j: int) -> elimination.Block[sp.Expr]:
        k, q, t = (Name(self.label(letter, i, j)) for letter in "KQT")
        return k, q, q, t

    def block(self, i: int, j: int) -> sp.Symbol:
        return Name(self.label("L", i, j), commutative=False)

    def linked(self, i: int, j: int) -> bool:
        return i == j or (i, j) in self.net.links

    def entry_formulas(self) -> list[Equation]:
        source, probe = self.net.source, next(iter(self.net.probes), None)
        values = self.entries(source, source) if self.is_active else (sp.S.Zero,) * 4
        pivot = sp.Integer(not self.net.uncoupled)
        if probe is not None:
            own = self.entries(probe, probe)
            inverse, pivot = elimination.inverted(own, self.net.voltage, sp.S.One)
            if self.is_active and self.linked(source, probe) and self.linked(probe, source):
                inner = elimination.multiply(inverse, self.entries(probe, source))
                through = elimination.multiply(self.entries(source, probe), inner)
                below = pivot if self.net.uncoupled else D
                values = tuple(a - b / below for a, b in zip(values, through, strict=True))
        pivot = sp.S.Zero if self.net.uncoupled else pivot
        return [*zip((l11, l12, l21, l22), values, strict=True), (D, pivot)]

    def block_products(self) -> list[Equation]:
        source, probes = self.net.source, self.net.probes
        nodes = [source, *probes]
        blocks = {(i, j): self.block(i, j) for i in nodes for j in nodes if self.linked(i, j)}
        steps: list[Equation] = []
        responses: list[Equation] = [(Name(f"X{k + 1}"), sp.nan) for k in self.net.uncoupled]
        bias = Name(f"X{source + 1}", commutative=False)
        pivots = []
        for stage, k in enumerate(probes, 1):
            nodes.remove(k)
            pivots.append((corner if self.net.voltage else det)(blocks[k, k]))
            inverse = blocks[k, k] ** -1
            if self.net.voltage:
                inverse = Name(f"A{k + 1}", commutative=False)
                steps.insert(0, (inverse, sp.ImmutableMatrix([[0, 0], [0, 1 / pivots[-1]]])))
            inflow = sum(
                blocks[k, j] * (1 if j == source else Name(f"R{j + 1}", commutative=False))
                for j in nodes
                if (k, j) in blocks
            )
            response = -inverse * inflow if inflow else sp.ImmutableMatrix.zeros(2)
            own = Name(f"R{k + 1}", commutative=False)
            responses += [(Name(f"X{k + 1}", commutative=False), own * bias), (own, response)]
            for i, j in [(i, j) for i in nodes for j in nodes if {(i, k), (k, j)} <= blocks.keys()]:
                value = blocks.get((i, j), 0) - blocks[i, k] * inverse * blocks[k, j]
                if stage < len(probes):
                    name = Name(f"{self.label('L', i, j)}__{stage}", commutative=False)
                    steps.insert(0, (name, value))
                    value = name
                blocks[i, j] = value
        result = blocks[source, source] if self.is_active else sp.ImmutableMatrix.zeros(2)
        return [
            (sp.ImmutableMatrix([[l11, l12], [l21, l22]]), result),
            (D, sp.S.Zero if self.net.uncoupled else sp.Mul(*pivots)),
            *responses,
            *steps,
        ]

    def block_definition(self, i: int, j: int) -> Equation:
        weights = block_weights(self.model, i + 1, j + 1)
        above = [
            self.extra("all") if e.is_infinite else self.moments(e) for e in self.model._edges[:-1]
        ]
        steps = zip(above, weights, (0, *weights), strict=False)
        value = sp.Add(*((after - before) * tail for tail, after, before in steps))
        value += sp.Add(*(w * self.extra(k) for k, w in enumerate(weights[len(above) :], 1)))
        if self.by_matrices:
            return self.block(i, j), value if value != 0 else sp.ImmutableMatrix.zeros(2)
        k, q, _, t = self.entries(i, j)
        return sp.Tuple(t, q, k), value if value != 0 else sp.Tuple(0, 0, 0)

    def extra(self, suffix: object) -> sp.Symbol:
        """The name of the moments over the whole axis, or of those that include a shape."""
        return Name(f"{self.moments}_{suffix}", commutative=not self.by_matrices)

    def arranged(self, t: sp.Expr, q: sp.Expr, k: sp.Expr) -> sp.Basic:
        return sp.ImmutableMatrix([[k, q], [q, t]]) if self.by_matrices else sp.Tuple(t, q, k)

    def moment_definitions(self) -> list[Equation]:
        energy = Name("E")
        u = energy - self.model.mu
        a0, a1, a2 = occupation.integrals(self.model.statistics, u)
        parts: list[Equation] = []
        if self.model.statistics == "boltzmann":
            values = (a0, (u + 1) * a0, (u**2 + 2 * u + 2) * a0)
        else:
            values = (a0, u * a0 + a1, u**2 * a0 + 2 * (u * a1) + 2 * a2)
        if self.model.statistics != "boltzmann" or self.model.mu != 0:
            parts = [(sp.Function(f"m{k}")(energy), value) for k, value in enumerate(values)]
            values = tuple(left for left, _ in parts)
        extras = {"all": tails(sp.S.Zero, *WHOLE_AXIS)} | {
            str(k): row for k, row in enumerate(shaped_moments(self.model), 1)
        }
        named = [(self.extra(suffix), self.arranged(*row)) for suffix, row in extras.items()]
        return [*named, (self.moments(energy), self.arranged(*values)), *parts]
