"""The linear response of a junction in SI units, with its errors."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields
from decimal import ROUND_CEILING, Decimal

import numpy as np

from ..algebra import elimination
from ..arrays.tape import Array
from ..errors import InputError
from ..typeset.breaking import Row
from ..typeset.printer import decimal
from ..typeset.rendering import Rendered

CHARGE, PLANCK, BOLTZMANN = 1.602176634e-19, 6.62607015e-34, 1.380649e-23  # Exact in the SI.
# Each quantity's unit, and its symbol and unit in LaTeX.
UNITS = {
    "conductance": ("S", "G", r"\mathrm{S}"),
    "seebeck": ("V/K", "S", r"\mathrm{V/K}"),
    "heat_conductance": ("W/K", r"\kappa", r"\mathrm{W/K}"),
    "ZT": ("", "ZT", ""),
    "x": ("", "x", ""),
    "peltier": ("V", r"\Pi", r"\mathrm{V}"),
    "power_factor": ("W/K^2", "GS^2", r"\mathrm{W/K^2}"),
    "lorenz": ("V^2/K^2", "L", r"\mathrm{V^2/K^2}"),
}
_SHOWN = 8


@dataclass(frozen=True, eq=False)
class Coefficients:
    """Numbers, or arrays with the shape of the points. What is undefined is NaN."""

    conductance: Array
    seebeck: Array
    heat_conductance: Array
    ZT: Array
    x: Array
    peltier: Array
    power_factor: Array
    lorenz: Array


@dataclass(frozen=True, eq=False, repr=False)
class Response(Coefficients, Rendered):
    """`seebeck` has the sign for electrons. `heat_conductance` is theirs; `ZT` adds the lattice's.

    `error` has an estimate of the absolute error of each.
    """

    temperature: Array
    mu: Array
    spin: int
    error: Coefficients
    _warnings: dict[str, np.ndarray] = field(repr=False)

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(
            f"{note} ({mask.sum()} of {mask.size} points)" if mask.size > 1 else note
            for note, mask in self._warnings.items()
        )

    def as_dict(self) -> dict[str, Array]:
        """Flat columns, as `pandas.DataFrame` takes them."""
        columns = {name: getattr(self, name) for name in ("temperature", "mu", *UNITS)}
        columns |= {f"{name}_error": getattr(self.error, name) for name in UNITS}
        return {name: np.ravel(column) for name, column in columns.items()}

    def _texts(self, place: int) -> dict[str, tuple[str | None, str | None]]:
        """Each value at one point, with no more digits than its error supports; and that error."""
        parts = (self, self.error)
        return {n: rounded(*(float(np.ravel(getattr(p, n))[place]) for p in parts)) for n in UNITS}

    def _rows(self) -> list[Row]:
        if self.notes or np.size(self.mu) != 1:
            raise InputError("only one point with no warning has a LaTeX form; use as_dict")
        rows = [Row(r"\text{spin degeneracy}", str(self.spin))]
        for name, (value, error) in self._texts(0).items():
            _, symbol, unit = UNITS[name]
            pieces = (
                [f"({decimal(value)}", rf"\pm {decimal(error)})\,{unit}"] if value and error else []
            )
            rows.append(Row(symbol, pieces or r"\text{undefined}"))
        return rows

    def __repr__(self) -> str:
        count, lines = np.size(self.mu), []
        for place in range(min(count, _SHOWN)):
            kelvin, mu = (np.ravel(column)[place] for column in (self.temperature, self.mu))
            texts = [
                (name, f"{value} ± {error} {UNITS[name][0]}".strip() if value else "undefined")
                for name, (value, error) in self._texts(place).items()
            ]
            head = f"T = {kelvin:g} K, mu = {mu:g} eV"
            if count == 1:
                lines += [head, *(f"{name:16} = {text}" for name, text in texts)]
            else:
                lines.append(f"{head}: " + ", ".join(f"{name} {text}" for name, text in texts[:4]))
        lines += [f"… {count} points in all"] * (count > _SHOWN)
        return "\n".join([*lines, f"spin degeneracy {self.spin}", *self.notes])


def rounded(value: float, error: float) -> tuple[str | None, str | None]:
    """The error with two digits, rounded up, and the value to the same place.

    >>> rounded(-1.62537e-4, 4.23e-6)
    ('-1.625e-4', '4.3e-6')
    """
    if not math.isfinite(value + error):
        return None, None
    if error == 0:
        return f"{value:.12g}", "0"
    doubt = Decimal(f"{max(error, 1e-13 * abs(value)):.3e}")
    place = Decimal(1).scaleb(doubt.adjusted() - 1)
    numbers = Decimal(value).quantize(place), doubt.quantize(place, ROUND_CEILING)
    first, second = (
        "0" if not n else format(n, "f" if -3 <= n.adjusted() < 6 and place <= 1 else "e")
        for n in numbers
    )
    return first.replace("e+", "e"), second.replace("e+", "e")


def coefficients(
    net: elimination.Network, moments: Array, temperature: Array, lattice: Array, spin: int
) -> Array:
    """A row for each of UNITS, from the moments of each link: an array of shape (3, ..., links)."""
    scale = np.maximum(moments[0].max(axis=-1, initial=0), 1e-300)
    rows = np.moveaxis(moments / scale[..., None], -1, 0)
    links = elimination.conductances(net, [list(row) for row in rows], lambda _: scale)
    found = elimination.reduce(net, links, np.ones_like(scale))
    l11, l12, l21, l22 = (entry / found.pivot for entry in found[:4])
    quantum, unit = spin * CHARGE**2 / PLANCK * scale, BOLTZMANN / CHARGE
    conductance, seebeck, peltier = (
        quantum * l22,
        -unit * l21 / l22,
        -unit * temperature * l12 / l22,
    )
    heat = quantum * unit**2 * temperature * np.where(l22 == 0, l11, l11 - l12 * l21 / l22)
    merit = conductance * seebeck * peltier / (heat + lattice)
    x = l21 / l12 if net.probes else l22 / l22
    lorenz = heat / (conductance * temperature)
    return np.array(
        [conductance, seebeck, heat, merit, x, peltier, conductance * seebeck**2, lorenz]
    )


def errors(
    net: elimination.Network, moments: Array, doubts: Array, setting: tuple[Array, Array, int]
) -> Array:
    """How far the coefficients move if each link's doubt is added, half each side of its mean."""
    values = coefficients(net, moments, *setting)
    total = np.zeros_like(values)
    mass = np.maximum(doubts[0], 0)
    mean = np.nan_to_num(doubts[1] / mass)
    spread = np.sqrt(np.maximum(np.nan_to_num(doubts[2] / mass) - mean**2, 0))
    for link in range(moments.shape[-1]):
        for way in (1, -1):
            u = (mean + way * spread)[..., link]
            # A small step, scaled back up, so that a large doubt is not hidden by saturation.
            step = np.minimum(
                np.nan_to_num(
                    1e-3 * moments[0].max(axis=-1) / (mass[..., link] * (1 + u * u)), nan=1
                ),
                1,
            )
            step = np.where(step > 0, step, 1)
            moved = moments.copy()
            moved[..., link] += step * mass[..., link] / 2 * np.array([u**0, u, u * u])
            total = total + 1.5 * np.abs(coefficients(net, moved, *setting) - values) / step
    # Rounding: the heat conductance is a difference of terms that are ZT times as large.
    thermal = np.array([0, BOLTZMANN / CHARGE, 0, 0, 0, 0, 0, 0]).reshape(
        -1, *[1] * (values.ndim - 1)
    )
    loss = 1 + np.nan_to_num(np.abs(values[1] ** 2 / values[7]))
    return np.asarray(total + 1e-13 * (np.abs(values) * loss + thermal))


def named(rows: Array) -> dict[str, Array]:
    return {each.name: row[()] for each, row in zip(fields(Coefficients), rows, strict=True)}
