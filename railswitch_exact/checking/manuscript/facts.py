"""What is known exactly of a model: by the theorems, and by its closed forms.

A claim over symbols applies where every gap and every symbolic transmission is positive. The
hypotheses of each theorem are those of its file in theory/.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property, lru_cache

import sympy as sp

from ... import limits
from ...algebra import kernel
from ...algebra.quantities import QUANTITIES, quantity, ratio_of
from ...forms import closed, compact
from ...forms.names import with_energies
from ...forms.positivity import signs_of
from ...forms.signs import ANY, Calculus, Signs
from ...model.queries import block_weights, has_paper_wiring, network, widths
from ...model.realization import Realization
from ...reading.values import sign
from ...typeset.notation import Name
from .evaluating import aliases, energy
from .statements import Condition, results_in

Values = tuple[tuple[sp.Symbol, sp.Expr], ...]
_a, _b, _c, _r = (sp.Dummy(name, positive=True) for name in "abcr")
# (l12, l21) by the sign of l21 − l12. They cover the plane, and the first of each is positive.
_RISING = (
    (_a, _a + _b),
    (0, _a),
    (-_a, _a + _b),
    (-_a, _a),
    (-_a - _b, _a),
    (-_a, 0),
    (-_a - _b, -_a),
)
_PAIRS = {0: ((_a, _a), (0, 0), (-_a, -_a)), 1: _RISING, -1: tuple(pair[::-1] for pair in _RISING)}


def settles(found: Signs, condition: Condition) -> bool:
    return len(found) == 1 or found <= condition.allowed


def is_in_own_gaps(model: Realization) -> bool:
    """Whether its symbols are its thresholds or its gaps, one for each, and stand nowhere else."""
    if model.lowest.is_infinite or model._layers.shapes:
        return False
    given = model.gaps if "gaps" in model.options() else model.thresholds
    is_free = all(
        s.is_Symbol
        and sp.Symbol(s.name, positive=True).assumptions0.items() >= s.assumptions0.items()
        for s in given
    )
    return (
        is_free
        and len(set(given)) == len(given)
        and not model.replace(gaps=[1] * len(given)).symbols
    )


class Facts:
    def __init__(self, model: Realization, ceilings: Mapping[int, sp.Expr] | None = None) -> None:
        """`ceilings` has what x stays below under the key 1, and what 1/x does under −1."""
        self.model, self.net, self.ceilings = model, network(model), ceilings or {}
        self._closed = Calculus(self._in_closed_form)

    def by_theorems(self, condition: Condition) -> Signs:
        """The signs over every L_red that the theorems allow."""
        if self.model._layers.shapes:  # That a shape is nowhere negative was checked, not proved.
            return ANY
        names = condition.expr.atoms(Name)
        others = [(name, value) for name in names if (value := self._other(name)) is not None]
        others.sort(key=str)
        found: Signs = frozenset()
        in_matrix = any(name.name in QUANTITIES and name.name != "D" for name in names)
        for matrix in self._matrices if in_matrix else [()]:
            if (found := found | _in_case(condition.expr, (*matrix, *others))) == ANY:
                break
        return found or ANY

    def by_algebra(self, condition: Condition) -> Signs:
        """The signs from the theorems and, where they leave a doubt, from the closed forms."""
        found = self.by_theorems(condition)
        return (
            found
            if settles(found, condition)
            else found & self._closed.signs(condition.expr) or ANY
        )

    def _in_closed_form(self, expr: sp.Expr) -> Signs:
        if len(found := self.by_theorems(Condition(expr, ANY))) == 1:
            return found
        if self.model.switches > limits.COMPACT_SWITCHES:
            return found
        model = self._in_gaps
        values = {Name(name): closed.if_small(model, name) for name in results_in(expr)}
        if any(value is None or value is sp.nan for value in values.values()):
            return found
        energies = {name: name.name for name in expr.atoms(Name) - values.keys()}
        energies |= aliases(self.model) if model is not self.model else {}
        values |= {symbol: with_energies(Name(name), model) for symbol, name in energies.items()}
        found &= signs_of(expr, values)
        if len(found) > 1 and expr.has(sp.exp) and self._nonzero:
            found &= signs_of(expr, values, self._nonzero)
        return found

    @cached_property
    def _nonzero(self) -> list[sp.Expr]:
        """The closed forms that the theorems keep from zero, for a formula that spells them out."""
        if not is_in_own_gaps(self.model):
            return []
        names = ("D", "l11", "l12", "l21", "l22", "heat_conductance")
        signs = {name: self.by_theorems(Condition(Name(name), ANY)) for name in names}
        forms = (closed.if_small(self._in_gaps, name) for name in names if 0 not in signs[name])
        return [form for form in forms if form is not None and form is not sp.nan]

    @cached_property
    def _in_gaps(self) -> Realization:
        if not self.model.symbols or not is_in_own_gaps(self.model):
            return self.model
        return self.model.replace(gaps=self._gaps)

    @cached_property
    def _gaps(self) -> list[sp.Expr]:
        gaps = enumerate(self.model.gaps)
        return [gap if gap.is_number else Name(f"gap{k}", positive=True) for k, gap in gaps]

    def _other(self, name: sp.Symbol) -> sp.Expr | None:
        """What is known of a name that is not a function of L_red."""
        size = Name(f"size_{name}", positive=True)
        if name.name == "D":
            return sp.S.Zero if self.net.uncoupled else size
        if not (parts := compact.indexed(name.name)):
            return (
                energy(name.name, self._gaps, self.model.lowest)
                if self.model.lowest.is_finite
                else None
            )
        letter, i, j = parts
        weights = zip(block_weights(self.model, i, j), widths(self.model), strict=True)
        if all(weight == 0 or gap == 0 for weight, gap in weights):
            return sp.S.Zero
        return (size if i == j else -size) if letter != "Q" or self._is_above_mu else None

    @property
    def _is_above_mu(self) -> bool:
        return not self.model.lowest.is_infinite and sign(self.model.mu - self.model.lowest) in (
            0,
            -1,
        )

    @cached_property
    def _matrices(self) -> list[Values]:
        if not self.net.conducts and self.net.voltage:  # Heat may leak, so l11 is not known.
            return [()]
        if not self.net.conducts:
            return [
                tuple((Name(n), sp.S.Zero) for n in ("l11", "l12", "l21", "l22", "conductance"))
            ]
        wired = has_paper_wiring(self.model)
        # positivity: with every energy above μ, or a probe that plays no part, so is each l_ij.
        positive = self._is_above_mu and (wired or not self.net.probes)
        # bound_on_y: det L_red > 0 and 4cos²(π/N)·det L_red ≥ (l21 − l12)². bound_is_strict: >.
        share = sp.floor(1200 / (4 * sp.cos(sp.pi / max(self.model.terminals, 3)) ** 2)) / 1200
        return [
            _matrix(sp.S(l12), sp.S(l21), share * (l21 - l12) ** 2 + spare)
            for skew in self._skews()
            for l12, l21 in self._pairs(skew)[: 1 if positive else None]
            for spare in ((_r,) if wired or skew == 0 else (_r, 0))
        ]

    def _pairs(self, skew: int) -> tuple[tuple[sp.Expr, ...], ...]:
        if skew not in self.ceilings:
            return _PAIRS[skew]
        return ((_a + _b, _a + self.ceilings[skew] * _b)[::skew],)

    def _skews(self) -> Iterator[int]:
        """The signs that l21 − l12 can have."""
        windows = [
            w for w, gap in zip(self.model.windows, (*self.model.gaps, 1), strict=True) if gap != 0
        ]
        ways = {-1, 1}
        if not self.net.probes or all(w == w.transposed() for w in set(windows)):  # symmetries
            ways = set()
        elif has_paper_wiring(self.model):  # symmetric_count: ±tu(t + u) for each triple.
            ways = {
                kernel.weights(t)[1] - kernel.weights(t)[2]
                for t in _triples([w.index or 0 for w in windows])
            } - {0}
        yield from ways
        if len(ways) != 1:
            yield 0


def _triples(sequence: list[int]) -> set[kernel.Triple]:
    """The triples that occur in order. Only the first and last place of an index matter."""
    first = {index: sequence.index(index) for index in set(sequence)}
    last = {index: place for place, index in enumerate(sequence)}
    return {
        (p, q, r)
        for place, q in enumerate(sequence)
        for p in first
        if first[p] < place
        for r in last
        if last[r] > place
    }


@lru_cache(maxsize=256)
def _matrix(l12: sp.Expr, l21: sp.Expr, det: sp.Expr) -> Values:
    """Each quantity, for the L_red with these entries off the diagonal and this determinant."""
    factors = {"n11": sp.expand(l12 * l21 + det) / _c, "n12": l12, "n21": l21, "n22": _c}
    factors |= {"pivot": sp.S.One, "full_det": det}

    def ratio(name: str) -> sp.Expr:
        return ratio_of(name, factors.__getitem__)

    root = sp.Pow(1 + ratio("y"), sp.S.Half, evaluate=l12 * l21 == 0)
    names = (name for name in QUANTITIES if name != "D" and (name, l12) != ("x", 0))
    return tuple((Name(name), quantity(name, ratio, lambda: root)) for name in names)


@lru_cache(maxsize=4096)
def _in_case(expr: sp.Expr, values: Values) -> Signs:
    return Calculus(lambda part: signs_of(part, dict(values))).signs(expr)
