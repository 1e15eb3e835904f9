"""Currents, power, efficiency and entropy production at finite bias, with certain digits."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Unpack

import sympy as sp
from flint import arb

from .. import limits
from ..balls import bits_for, certified, from_mpf, precision, rising, to_ball
from ..display import Progress, silent
from ..errors import ComputationError, InputError
from ..kinds import Number, Numbers, Options
from ..model import describing
from ..model.queries import ModelLike, as_model, require_numbers, solved_probes
from ..model.realization import Realization
from ..reading.values import listed, read_beta, real
from ..typeset.breaking import Row
from ..typeset.notation import Name
from ..typeset.rendering import Rendered, decimal_pieces
from . import probes as solver
from .evaluation import Value, allowed_digits
from .probes import Bath
from .windowed import precision_budget

Baths = Numbers | Sequence[Number | None]
_KINDS = ("particle", "energy", "heat")
_TOTALS = ("power", "efficiency", "carnot", "efficiency_over_carnot", "entropy_production")


class Probe(NamedTuple):
    """Where a probe settles. One that no bath reaches has no state: None."""

    terminal: int
    beta: Value
    mu: Value


@dataclass(frozen=True, repr=False)
class Currents(Rendered):
    """The steady state. `particle`, `energy` and `heat` flow out of each terminal in turn.

    `efficiency` is the power over the heat taken in, and is None unless power is produced.
    """

    model: Realization
    baths: dict[int, Bath]
    digits: int
    probes: tuple[Probe, ...]
    particle: tuple[Value, ...]
    energy: tuple[Value, ...]
    heat: tuple[Value, ...]
    power: Value
    efficiency: Value
    carnot: Value
    efficiency_over_carnot: Value
    entropy_production: Value
    notes: tuple[str, ...]
    _floating: tuple[tuple[int, sp.Expr], ...] = field(default=(), kw_only=True)

    def totals(self) -> dict[str, Value]:
        return {name: getattr(self, name) for name in _TOTALS}

    def rectification(self, current: str = "heat") -> Value:
        """The size of the current out of the source, over that with the two baths exchanged."""
        if current not in _KINDS:
            raise InputError(f"the current is one of {', '.join(_KINDS)}")
        source, reference = self.model.source, self.model.reference
        if source not in self.baths:
            raise InputError("rectification needs a source whose μ is held")
        baths: dict[int, Baths] = {k: (beta, None) for k, beta in self._floating}
        baths |= self.baths | {source: self.baths[reference], reference: self.baths[source]}
        backward = getattr(currents(self.model, baths=baths, digits=self.digits), current)
        there, back = getattr(self, current)[source - 1], backward[reference - 1]
        if there is None or not back:
            return None
        with precision(bits_for(self.digits)):
            return certified(abs(from_mpf(there) / from_mpf(back)), self.digits)

    def _rows(self) -> list[Row]:
        found = []
        for probe in self.probes:
            found += [
                Row(rf"\beta_{{{probe.terminal}}}", decimal_pieces(probe.beta)),
                Row(rf"\mu_{{{probe.terminal}}}", decimal_pieces(probe.mu)),
            ]
        for terminal in sorted({*self.baths, *dict(self._floating)}):
            found.append(
                Row(rf"j_{{\rho,{terminal}}}", decimal_pieces(self.particle[terminal - 1]))
            )
            found.append(Row(rf"j_{{q,{terminal}}}", decimal_pieces(self.heat[terminal - 1])))
        return found + [
            Row(Name(name), decimal_pieces(value)) for name, value in self.totals().items()
        ]

    def __repr__(self) -> str:
        rows = [f"probe {p.terminal}: beta = {p.beta}, mu = {p.mu}" for p in self.probes]
        rows += [f"{kind} = {', '.join(map(str, getattr(self, kind)))}" for kind in _KINDS]
        rows += [f"{name} = {value}" for name, value in self.totals().items()]
        return "\n".join([*rows, *self.notes]).replace("None", "undefined")


def currents(
    model: ModelLike,
    beta1: Number = 1,
    mu1: Number | None = None,
    *,
    baths: Mapping[int, Baths] | None = None,
    digits: int = 15,
    progress: Progress = silent,
    **options: Unpack[Options],
) -> Currents:
    """The steady state with the source at (beta1, mu1), and the reference at β = 1 and `model.mu`.

    `baths` maps any terminal to its own (β, μ) instead. A probe that is given one is not solved
    for. With μ = None it floats, so that the terminal draws heat but no particles.
    Raises `ComputationError` if no state of the probes is found.

    >>> state = currents((2, 3, 4), 0.8, -0.3, thresholds=(1, 2), digits=6)
    >>> print(state.probes[0].beta, state.power)
    0.991768 0.0200729
    """
    model = as_model(model, **options)
    digits = allowed_digits(model, digits)
    require_numbers(model, "solving for the currents")
    source: dict[int, Baths] = {model.source: (beta1, model.mu if mu1 is None else mu1)}
    given, betas = _read_baths(model, source | dict(baths or {}))
    floating = {label - 1: beta for label, beta in betas.items()}
    held = {label - 1: bath for label, bath in given.items()}
    known, unknown = _settled(model, held, floating)
    with precision(64):
        colder = max(1.0, *(float(to_ball(beta)) for beta, _ in held.values()))
        reach = max(float(abs(to_ball(beta * mu))) for beta, mu in held.values())
    most = precision_budget(model) * (1 if model.statistics == "boltzmann" else min(colder, 100))
    most = min(int(most + 4 * reach), 2**17)
    z, bits = solver.follow(model, known, unknown, most, progress) if unknown else (None, 128)
    target, balls = bits_for(digits), None
    for bits in rising(2 * (target + bits), 2 * (target + most + bits)):  # noqa: B020
        with precision(bits):
            junction = solver.Junction(model)
            states = {terminal: solver.state(bath) for terminal, bath in known.items()}
            if unknown:
                if (box := solver.enclose(junction, known, unknown, z)) is None:
                    continue
                z = box.mid()
                states |= {p: (box[2 * k, 0], box[2 * k + 1, 0]) for k, p in enumerate(unknown)}
            balls = _balls(model, junction, held, floating, known, states)
        if all(ball is None or ball.rel_accuracy_bits() >= target for ball in balls.values()):
            break
    if balls is None:
        raise ComputationError("a state of the probes was found, but could not be certified")
    return _result(model, given, betas, digits, balls)


def _read_baths(
    model: Realization, baths: Mapping[int, Baths]
) -> tuple[dict[int, Bath], dict[int, sp.Expr]]:
    """The baths that are held, and the β of each terminal whose μ floats."""
    read, floating = {}, {}
    for terminal, bath in baths.items():
        if len(pair := listed("a bath", bath)) != 2:
            raise InputError("a bath is a pair (beta, mu)")
        floats = pair[1] is None or (isinstance(pair[1], str) and pair[1].lower() == "float")
        beta, mu = read_beta(pair[0]), sp.S.Zero if floats else real("mu", pair[1])
        if beta.free_symbols or mu.free_symbols:
            raise InputError("a bath needs numbers here; Realization.currents takes symbols")
        if not sp.Rational(1, limits.BETA) <= beta <= limits.BETA:
            raise InputError(f"beta must be from 1/{limits.BETA:,} to {limits.BETA:,}")
        label = model.terminal_index(terminal) + 1
        if floats and label == model.reference:
            raise InputError("the reference's μ cannot float")
        if model.probe_kind == "dephasing" and label in model.probes:
            raise InputError(f"terminal {label} is a dephasing probe, which has no bath")
        if floats:
            floating[label] = beta
        else:
            read[label] = beta, mu
    reference = read.get(model.reference, (sp.S.One, model.mu))
    if model.probe_kind == "voltage":
        floating = {k: reference[0] for k in model.probes if k not in read} | floating
    idle = set(range(1, model.terminals + 1)) - {*model.probes, *floating}
    return dict.fromkeys(sorted(idle), reference) | read, floating


def _settled(
    model: Realization, held: dict[int, Bath], floating: dict[int, sp.Expr]
) -> tuple[dict[int, Bath], dict[int, sp.Expr | None]]:
    """The terminals whose state is known exactly, and those that are left to solve for.

    A probe that is fed by one bath alone takes that bath's state, if it is free to.
    """
    pairs = solver.links(model)
    known, unknown = dict(held), {}
    for probe in sorted(set(range(model.terminals)) - held.keys()):
        feeding, size = {probe}, 0
        while len(feeding) > size:
            size = len(feeding)
            feeding |= {j for i, j in pairs if i in feeding and i not in held}
        found = {held[terminal] for terminal in feeding if terminal in held}
        betas = {beta for beta, _ in found} | {floating[k] for k in feeding if k in floating}
        if len(found) == len(betas) == 1:
            known[probe] = found.pop()
        elif found:
            unknown[probe] = floating.get(probe)
    return known, unknown


def _balls(
    model: Realization,
    junction: solver.Junction,
    held: dict[int, Bath],
    floating: dict[int, sp.Expr],
    known: dict[int, Bath],
    states: dict[int, solver.State],
) -> dict[tuple[str, int], arb | None]:
    injections = {terminal: junction.injection(state) for terminal, state in states.items()}
    particle, energy = ([arb(0)] * model.terminals for _ in range(2))
    for i, j in junction.links:
        if (i in held or i in floating) and i in states and known.get(j, j) != known.get(i):
            out, back = (junction.through((i, j), injections[origin]) for origin in (i, j))
            particle[i] += (out[0] - back[0]) * (i in held)
            energy[i] += out[1] - back[1]
    heat = list(energy)
    for i, (_, mu) in held.items():
        heat[i] -= to_ball(mu) * particle[i]
    balls: dict[tuple[str, int], arb | None] = {
        (kind, i): value
        for kind, values in zip(_KINDS, (particle, energy, heat), strict=True)
        for i, value in enumerate(values)
    }
    for probe in sorted({*(k - 1 for k in solved_probes(model)), *floating} - held.keys()):
        beta, alpha = states.get(probe, (None, None))
        balls["beta", probe], balls["mu", probe] = beta, None if beta is None else alpha / beta
    # Measured from the reference, a vanishing bias gives an exact zero.
    base_mu = held[model.reference - 1][1]
    power = sum(to_ball(base_mu - mu) * particle[i] for i, (_, mu) in held.items())
    betas = {i: beta for i, (beta, _) in held.items()} | floating
    carnot = to_ball(1 - min(betas.values()) / max(betas.values()))
    efficiency = None
    if power > 0:
        efficiency = power / sum((value + abs(value)) / 2 for value in heat)
    entropy = -sum(to_ball(beta) * heat[i] for i, beta in betas.items())
    totals = (
        power,
        efficiency,
        carnot,
        None if efficiency is None else efficiency / carnot,
        entropy,
    )
    return balls | {(name, 0): value for name, value in zip(_TOTALS, totals, strict=True)}


def _result(
    model: Realization,
    baths: dict[int, Bath],
    floating: dict[int, sp.Expr],
    digits: int,
    balls: dict[tuple[str, int], arb | None],
) -> Currents:
    notes, values = [], {}
    for (name, terminal), ball in balls.items():
        if ball is not None and ball.rel_accuracy_bits() < bits_for(digits):
            where = "" if name in _TOTALS else f" at terminal {terminal + 1}"
            bound = (2 * ball.abs_upper()).str(1, radius=False)
            notes.append(f"The {name}{where} is below {bound} in size, and may be exactly zero.")
            ball = None
        values[name, terminal] = None if ball is None else certified(ball, digits)
    solved = [k for name, k in values if name == "beta"]
    notes += [f"Probe {k + 1} is uncoupled." for k in solved if balls["beta", k] is None]
    if balls["efficiency", 0] is None:
        notes.append("No power is produced, so there is no efficiency.")
    particle, energy, heat = (
        tuple(values[kind, i] for i in range(model.terminals)) for kind in _KINDS
    )
    return Currents(
        model,
        baths,
        digits,
        tuple(Probe(k + 1, values["beta", k], values["mu", k]) for k in solved),
        particle,
        energy,
        heat,
        notes=(*notes, *describing.notes(model)),
        _floating=tuple(floating.items()),
        **{name: values[name, 0] for name in _TOTALS},
    )
