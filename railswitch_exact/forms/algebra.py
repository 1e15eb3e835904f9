"""From the moments of each window to L_red, over any ring: polynomials, balls or arrays.

Probes are eliminated as in the star-mesh transformation, on the blocks G_ij = −L_ij for i ≠ j.
The diagonal blocks come from the sum rule, so a weak link between source and reference is never
the small difference of two large blocks. Every division is exact, as in Bareiss's method.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import sympy as sp

from ..model.realization import Realization
from ..model.windows import Window

Element = Any
Block = tuple[Element, Element, Element, Element]
"""A 2×2 matrix by rows, with vectors ordered (heat, particle)."""
Links = dict[tuple[int, int], Block]

# Each rational result, as the factors of its numerator and of its denominator.
RATIOS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "l11": (("n11",), ("pivot",)),
    "l12": (("n12",), ("pivot",)),
    "l21": (("n21",), ("pivot",)),
    "l22": (("n22",), ("pivot",)),
    "D": (("probe_det",), ()),
    "x": (("n21",), ("n12",)),
    "y": (("n12", "n21"), ("pivot", "full_det")),
    "conductance": (("n22",), ("pivot",)),
    "thermopower": (("n21",), ("n22",)),
    "peltier": (("n12",), ("n22",)),
    "heat_conductance": (("full_det",), ("n22",)),
    "one_plus_y": (("n11", "n22"), ("pivot", "full_det")),  # Accurate even when y is near −1.
    "xy": (("n21", "n21"), ("pivot", "full_det")),
    "y_over_x": (("n12", "n12"), ("pivot", "full_det")),
    "power_factor": (("n21", "n21"), ("pivot", "n22")),
}
MAIN = ("l11", "l12", "l21", "l22", "D", "x", "y", "eta_max")
QUANTITIES = (
    *MAIN,
    *("eta_max_power", "max_power", "cop"),
    *("conductance", "thermopower", "peltier", "heat_conductance"),
)


def quantity(name: str, ratio: Callable[[str], Element], root: Callable[[], Element]) -> Element:
    """One of QUANTITIES, given the RATIOS and √(1 + y).

    (√(1+y) − 1)/(√(1+y) + 1) is written y/(1 + √(1+y))², which does not cancel at small y and
    leaves the efficiency defined where x is not.
    """
    match name:
        case "eta_max":
            return ratio("xy") / (1 + root()) ** 2
        case "cop":
            return ratio("y_over_x") / (1 + root()) ** 2
        case "eta_max_power":
            return ratio("xy") / (4 + 2 * ratio("y"))
        case "max_power":
            return ratio("power_factor") / 4
    return ratio(name)


@dataclass(frozen=True)
class Network:
    """Which terminals exchange particles, in which windows. Terminals count from 0."""

    source: int
    reference: int
    probes: tuple[int, ...]
    uncoupled: tuple[int, ...]  # Probes that reach neither the source nor the reference.
    with_source: frozenset[int]  # The terminals that the source reaches.
    links: dict[tuple[int, int], list[tuple[int, sp.Expr]]]

    @property
    def conducts(self) -> bool:
        return self.reference in self.with_source


def network(model: Realization) -> Network:
    """The network of the windows that have any width."""
    zero = sp.S.Zero
    windows = tuple(
        None if gap is zero else window
        for window, gap in zip(model.windows, (*model.gaps, None), strict=True)
    )
    return network_of(windows, model.source - 1, model.reference - 1, model.probes)


@lru_cache(maxsize=64)
def network_of(
    windows: tuple[Window | None, ...], source: int, reference: int, labels: tuple[int, ...]
) -> Network:
    """The network of some windows. `labels` are the probes, counted from 1."""
    probes = [label - 1 for label in labels]
    free = {source, *probes}
    links: dict[tuple[int, int], list[tuple[int, sp.Expr]]] = {}
    for place, window in enumerate(windows):
        for i, j, value in window.flows if window else ():
            if i in free:
                links.setdefault((i, j if j in free else reference), []).append((place, value))

    def reach(start: int) -> set[int]:
        found, size = {start}, 0
        while len(found) > size:
            size = len(found)
            found |= {end for link in links if not found.isdisjoint(link) for end in link}
        return found

    with_source = reach(source)
    coupled = with_source | reach(reference)
    return Network(
        source,
        reference,
        tuple(k for k in probes if k in coupled),
        tuple(k for k in probes if k not in coupled),
        frozenset(with_source),
        {link: terms for link, terms in links.items() if link[0] in coupled},
    )


def block_weights(model: Realization, i: int, j: int) -> list[sp.Expr]:
    """δ_ij − τ(i←j) in each window, with terminals counted from 1."""
    row, column = model.terminal_index(i), model.terminal_index(j)
    return [int(row == column) - window.matrix[row, column] for window in model.windows]


def window_integrals(tails: Sequence[Sequence[Element]]) -> list[Sequence[Element]]:
    """Integrals over each window, from the integrals between its lower edge and infinity."""
    return [*(tuple(map(operator.sub, a, b)) for a, b in pairwise(tails)), tails[-1]]


def conductances(
    net: Network, moments: Sequence[Sequence[Element]], convert: Callable[[sp.Expr], Element]
) -> Links:
    """G_ij = Σ τ(i←j) [[m₂, m₁], [m₁, m₀]], summed over the windows' moments (m₀, m₁, m₂)."""
    links, one = {}, sp.S.One
    for link, terms in net.links.items():
        total = None
        for place, value in terms:
            t, q, k = moments[place]
            if value is not one:
                weight = convert(value)
                t, q, k = weight * t, weight * q, weight * k
            total = (t, q, k) if total is None else (total[0] + t, total[1] + q, total[2] + k)
        assert total is not None
        links[link] = (total[2], total[1], total[1], total[0])
    return links


def add(x: Block, y: Block) -> Block:
    return x[0] + y[0], x[1] + y[1], x[2] + y[2], x[3] + y[3]


def multiply(x: Block, y: Block) -> Block:
    (a, b, c, d), (e, f, g, h) = x, y
    return a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h


def scale(x: Block, factor: Element) -> Block:
    return x[0] * factor, x[1] * factor, x[2] * factor, x[3] * factor


def adjugate(x: Block) -> Block:
    return x[3], -x[1], -x[2], x[0]


def determinant(x: Block) -> Element:
    return x[0] * x[3] - x[1] * x[2]


def _diagonal(links: Links, terminal: int) -> Block:
    first, *rest = (block for (i, _), block in links.items() if i == terminal)
    for block in rest:
        first = add(first, block)
    return first


def eliminate(links: Links, probes: Sequence[int]) -> tuple[Links, Element | None]:
    """The links left without `probes`, times the determinant of the probes' block; and that."""
    pivot: Element | None = None

    def lowest(block: Block) -> Block:
        a, b, c, d = block
        return block if pivot is None else (a / pivot, b / pivot, c / pivot, d / pivot)

    for probe in probes:
        diagonal = _diagonal(links, probe)
        inverse = adjugate(diagonal)
        # Each 2×2 minor holds the last pivot as a factor. Taking it out first keeps products small.
        det = determinant(diagonal) if pivot is None else determinant(diagonal) / pivot
        onward = {j: lowest(multiply(inverse, b)) for (i, j), b in links.items() if i == probe}
        kept = {link: scale(block, det) for link, block in links.items() if probe not in link}
        for (i, via), block in links.items():
            for j, rest in onward.items() if via == probe else ():
                if i != j:
                    path = multiply(block, rest)
                    kept[i, j] = add(kept[i, j], path) if (i, j) in kept else path
        links, pivot = {link: lowest(block) for link, block in kept.items()}, det
    return links, pivot


class Reduction(NamedTuple):
    """L_red = [[n11, n12], [n21, n22]] / pivot, and D = probe_det."""

    n11: Element
    n12: Element
    n21: Element
    n22: Element
    pivot: Element
    probe_det: Element

    @property
    def full_det(self) -> Element:
        """pivot · det L_red: the determinant of the Onsager matrix without the reference."""
        return determinant(self[:4]) / self.pivot


def reduce(net: Network, links: Links, one: Element) -> Reduction:
    """L_red = L_11 − L_1P L_PP⁻¹ L_P1, with P the coupled probes."""
    links, pivot = eliminate(links, net.probes)
    pivot = one if pivot is None else pivot
    block = links[net.source, net.reference] if net.conducts else (one - one,) * 4
    return Reduction(*block, pivot, one - one if net.uncoupled else pivot)


def probe_response(net: Network, links: Links, probe: int, one: Element) -> tuple[Block, Element]:
    """R, with X_probe = R X_source, as a numerator and a denominator."""
    links, _ = eliminate(links, [other for other in net.probes if other != probe])
    diagonal = _diagonal(links, probe)
    inflow = links.get((probe, net.source), (one - one,) * 4)
    return multiply(adjugate(diagonal), inflow), determinant(diagonal)
