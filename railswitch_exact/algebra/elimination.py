"""From the moments of each window to L_red, over any ring: polynomials, balls or arrays.

Probes are eliminated as in the star-mesh transformation, on the blocks G_ij = −L_ij for i ≠ j.
The diagonal blocks come from the sum rule, so a weak link between source and reference is never
the small difference of two large blocks. Every division is exact, as in Bareiss's method.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Generic, NamedTuple

import sympy as sp

from .rings import Element
from .windows import Window

Block = tuple[Element, Element, Element, Element]
"""A 2×2 matrix by rows, with vectors ordered (heat, particle)."""
Links = dict[tuple[int, int], Block[Element]]


@dataclass(frozen=True)
class Network:
    """Which terminals exchange particles, in which windows. Terminals count from 0."""

    source: int
    reference: int
    probes: tuple[int, ...]
    uncoupled: tuple[int, ...]  # Probes that reach neither the source nor the reference.
    with_source: frozenset[int]  # The terminals that the source reaches.
    links: dict[tuple[int, int], list[tuple[int, sp.Expr]]]
    voltage: bool = False  # The probes stay at the reference's temperature.

    @property
    def conducts(self) -> bool:
        return self.reference in self.with_source


@lru_cache(maxsize=64)
def network_of(
    windows: tuple[Window | None, ...],
    source: int,
    reference: int,
    labels: tuple[int, ...],
    voltage: bool = False,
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
        voltage,
    )


def conductances(
    net: Network, moments: Sequence[Sequence[Element]], convert: Callable[[sp.Expr], Element]
) -> Links[Element]:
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


def add(x: Block[Element], y: Block[Element]) -> Block[Element]:
    return x[0] + y[0], x[1] + y[1], x[2] + y[2], x[3] + y[3]


def multiply(x: Block[Element], y: Block[Element]) -> Block[Element]:
    (a, b, c, d), (e, f, g, h) = x, y
    return a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h


def scale(x: Block[Element], factor: Element) -> Block[Element]:
    return x[0] * factor, x[1] * factor, x[2] * factor, x[3] * factor


def adjugate(x: Block[Element]) -> Block[Element]:
    return x[3], -x[1], -x[2], x[0]


def determinant(x: Block[Element]) -> Element:
    return x[0] * x[3] - x[1] * x[2]


def _diagonal(links: Links[Element], terminal: int) -> Block[Element]:
    first, *rest = (block for (i, _), block in links.items() if i == terminal)
    for block in rest:
        first = add(first, block)
    return first


def inverted(
    diagonal: Block[Element], voltage: bool, one: Element
) -> tuple[Block[Element], Element]:
    """A numerator and a denominator. A voltage probe answers to the particle current alone."""
    if voltage:
        return (one - one, one - one, one - one, one), diagonal[3]
    return adjugate(diagonal), determinant(diagonal)


def eliminate(
    net: Network, links: Links[Element], probes: Sequence[int], one: Element
) -> tuple[Links[Element], Element]:
    """The links left without `probes`, times the determinant of the probes' block; and that."""
    pivot = one

    def lowest(block: Block[Element]) -> Block[Element]:
        a, b, c, d = block
        return block if pivot is one else (a / pivot, b / pivot, c / pivot, d / pivot)

    for probe in probes:
        diagonal = _diagonal(links, probe)
        inverse, det = inverted(diagonal, net.voltage, one)
        onward = {j: multiply(inverse, b) for (i, j), b in links.items() if i == probe}
        if net.voltage:  # The heat that it takes in is lost, as if to the reference.
            zero = inverse[0]
            leak = det, zero, -diagonal[2], zero
            onward[net.reference] = add(onward.get(net.reference, (zero,) * 4), leak)
        elif pivot is not one:
            # Each 2×2 minor holds the last pivot as a factor. Taking it out keeps products small.
            det, onward = det / pivot, {j: lowest(block) for j, block in onward.items()}
        kept = {link: scale(block, det) for link, block in links.items() if probe not in link}
        for (i, via), block in links.items():
            for j, rest in onward.items() if via == probe else ():
                if i != j:
                    path = multiply(block, rest)
                    kept[i, j] = add(kept[i, j], path) if (i, j) in kept else path
        links, pivot = {link: lowest(block) for link, block in kept.items()}, det
    return links, pivot


class Reduction(NamedTuple, Generic[Element]):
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


def reduce(net: Network, links: Links[Element], one: Element) -> Reduction[Element]:
    """L_red = L_11 − L_1P L_PP⁻¹ L_P1, with P the coupled probes."""
    links, pivot = eliminate(net, links, net.probes, one)
    block = links.get((net.source, net.reference), (one - one,) * 4)
    if not net.conducts:  # Heat may still leak to a voltage probe.
        block = block[0], one - one, one - one, one - one
    return Reduction(*block, pivot, one - one if net.uncoupled else pivot)


def probe_response(
    net: Network, links: Links[Element], probe: int, one: Element
) -> tuple[Block[Element], Element]:
    """R, with X_probe = R X_source, as a numerator and a denominator."""
    links, _ = eliminate(net, links, [other for other in net.probes if other != probe], one)
    inverse, det = inverted(_diagonal(links, probe), net.voltage, one)
    inflow = links.get((probe, net.source), (one - one,) * 4)
    return multiply(inverse, inflow), det
