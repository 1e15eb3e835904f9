"""A junction given as data: a table, arrays, or a function of the energy."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Unpack

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from .. import limits
from ..algebra.elimination import Network, network_of
from ..algebra.windows import Window
from ..arrays import fermi
from ..arrays.inputs import broadcast, read_array
from ..arrays.tape import Array
from ..errors import InputError, located, quoted
from ..kinds import PathLike, Roles
from ..model.queries import solved_probes
from ..model.realization import Realization
from ..model.rounding import balanced, exact_decimal
from ..reading.columns import read_columns
from . import response, samples, thermal
from .adaptive import OFFSET, Sampler
from .response import BOLTZMANN, CHARGE, Coefficients, Response
from .tabulated import Table

_ENDS = "The data end inside the thermal window, so the result rests on what lies beyond them."
_GRID = "The grid does not resolve T(E) near μ; a finer one may change the result."
_BUDGET = "The function was not resolved within its budget of calls; it may be noisy."
_NOTHING = "Nothing is transmitted within reach of μ, so the ratios are undefined."
_WARNED = 1e-2  # The relative error at which the grid is called too coarse.
_CELLS, _FINE = 16, 60  # `at` has this many windows to a kT, within that many kT of μ.


class Junction:
    """T(E), with energies in eV.

    Give energies with transmissions of shape (n,) or (n, N, N), or a function of the energy. A
    complex matrix, a matrix that comes with `channels` and Kwant's `SMatrix` are S-matrices. The
    `spin` degeneracy is 1 for those, and otherwise 2. The `roles` are as for `Realization`.

    >>> lorentzian = Junction(lambda energy: 1 / (1 + (energy - 0.1) ** 2 / 0.05**2))
    >>> print(f"{lorentzian.response(temperature=300, mu=0).ZT:.8f}")
    0.47433252
    """

    def __init__(
        self,
        energies: ArrayLike | Callable[[float], object],
        transmissions: ArrayLike | Sequence[object] | None = None,
        *,
        spin: int | None = None,
        channels: Sequence[int] | None = None,
        **roles: Unpack[Roles],
    ) -> None:
        self._spin = None if spin is None else limits.whole("the spin degeneracy", spin, 1, 100)
        self._channels, self._roles = channels, roles
        self._template: Realization | None = None
        self._source: Table | Sampler
        if callable(energies) != (transmissions is None):
            raise InputError("give energies and transmissions, or a function; for a file, use read")
        if callable(energies):
            self._function, self._source = energies, Sampler(self._sample)
        else:
            self._tabulate(energies, transmissions, lambda k: f"sample {k + 1}")

    @classmethod
    def read(
        cls,
        path: PathLike,
        *,
        column: int | str | None = None,
        unit: str | None = None,
        spin: int = 2,
    ) -> Junction:
        """A table of energies and transmissions. `column` counts from 1, or is a title.

        The energies are in the header's unit, or else in eV, unless `unit` is given.
        """
        junction = cls(float, spin=spin)
        with located(path):
            energies, values, lines = read_columns(path, column, unit)
            junction._tabulate(energies, values, lambda k: f"line {lines[k]}")
        return junction

    @property
    def spin(self) -> int:
        """The degeneracy that results include."""
        if self._spin is None and isinstance(self._source, Sampler):
            self._source.at(OFFSET)
        return self._spin or 2

    def response(
        self, temperature: ArrayLike, mu: ArrayLike = 0, lattice: ArrayLike = 0
    ) -> Response:
        """The linear response, with T in K, μ in eV and `lattice` in W/K. Arrays broadcast."""
        given = {"temperature": temperature, "mu": mu, "lattice": lattice}
        columns, hidden = broadcast(
            {name: read_array(name, value) for name, value in given.items()}
        )
        if hidden is not None and hidden.any():
            raise InputError("a response takes no masked values")
        kelvins, mus, lattices = (column.ravel() for column in columns.values())
        _check(kelvins, mus, lattices)
        kts, shape = kelvins * (BOLTZMANN / CHARGE), columns["mu"].shape
        self._source.prepare(kts, mus)
        inner, held, beyond, is_coarse = self._moments(kts, mus)
        half = held.shape[-1]
        moments = inner[..., :half] + held
        net, used = self._network(moments)
        with np.errstate(all="ignore"):
            setting = kelvins, lattices, self.spin
            values = response.coefficients(net, moments[..., used], *setting)
            grid, ends = (
                response.errors(net, moments[..., used], doubts[..., used], setting)
                for doubts in (inner[..., half:], beyond)
            )
            scales = np.array([values[0], np.abs(values[1]) + BOLTZMANN / CHARGE, values[2]])
            is_rough = (grid[:3] > _WARNED * scales).any(axis=0)
            warnings = {
                _ENDS: (ends[:3] > _WARNED / 10 * scales).any(axis=0),
                _GRID if isinstance(self._source, Table) else _BUDGET: is_rough | is_coarse,
                _NOTHING: values[0] == 0,
            }
        return Response(
            **response.named(values.reshape(-1, *shape)),
            temperature=kelvins.reshape(shape)[()],
            mu=mus.reshape(shape)[()],
            spin=self.spin,
            error=Coefficients(**response.named((grid + ends).reshape(-1, *shape))),
            _warnings={note: mask for note, mask in warnings.items() if mask.any()},
        )

    def at(self, temperature: float, mu: float = 0) -> Realization:
        """A realization in units of kT, with energies measured from μ, for one spin.

        Its windows are thin steps that follow the interpolated T(E). It has Fermi statistics on the
        whole axis, so it serves for `currents` at a bias of up to about 50 kT.
        """
        point = [
            read_array(name, v)[0].ravel() for name, v in (("temperature", temperature), ("mu", mu))
        ]
        if point[0].size != 1 or point[1].size != 1:
            raise InputError("a realization is for one temperature and one μ")
        _check(point[0], point[1], np.zeros(1))
        kt, centre = float(point[0][0]) * BOLTZMANN / CHARGE, float(point[1][0])
        reached = centre + kt * np.arange(-_FINE + 12, _FINE - 11, 4.0)
        self._source.prepare(np.full(len(reached), kt), reached)
        knots = np.round((self._source.knots() - centre) / kt, 9)
        knots = knots[np.abs(knots) < thermal.REACH]
        knots = (
            knots[:: len(knots) // (limits.SWITCHES // 4) + 1]
            if len(knots) > limits.SWITCHES // 2
            else knots
        )
        edges = np.union1d(knots, np.arange(-_FINE * _CELLS, _FINE * _CELLS + 1) / _CELLS)
        # Each step is the mean over its window, by Gauss's rule.
        nodes, weights = np.polynomial.legendre.leggauss(4)
        cells = np.concatenate([[edges[0] - 1e-9], edges, [edges[-1] + 1e-9]])
        within = cells[:-1, None] + np.diff(cells)[:, None] * (nodes + 1) / 2
        values = self._source.interpolated(centre + kt * within.ravel(), kt)
        means = np.einsum("ckl,k->cl", values.reshape(*within.shape, -1), weights / 2)
        is_new = (np.abs(np.diff(means, axis=0)) > 1e-13 * np.abs(means[1:])).any(axis=1)
        assert self._template
        size = self._template.terminals
        windows = []
        for row in means[np.append(True, is_new)].tolist():
            flows = {
                link: exact_decimal(value)
                for link, value in zip(_links(size), row, strict=True)
                if value
            }
            flows |= {(1, 0): flows[0, 1]} if size == 2 and flows else {}
            # Interpolation may upset the balance, by less than its own error.
            windows.append(replace(balanced(flows, size, True), moved=0.0))
        return Realization(
            windows, edges[is_new].tolist(), statistics="fermi", lowest=-sp.oo, **self._roles
        )

    def __repr__(self) -> str:
        if isinstance(self._source, Sampler):
            return "<Junction from a function>"
        low, high = self._source.energies[[0, -1]]
        return f"<Junction with {len(self._source.energies)} samples from {low:g} to {high:g} eV>"

    def _columns(self, values: object, first: object, place: Callable[[int], str]) -> Array:
        """The transmission of each link, for each sample."""
        matrices = samples.matrices(values, self._channels, place)  # type: ignore[arg-type]
        size = matrices.shape[1]
        if self._template is None:
            self._template = Realization([Window(size, ())], **self._roles)
            self._spin = self._spin or (1 if samples.is_scattering(first, self._channels) else 2)
        if size != self._template.terminals:
            raise InputError(f"{place(0)}: the number of terminals has changed to {size}")
        if self._template.probe_kind == "dephasing":
            matrices = samples.dephased(matrices, [probe - 1 for probe in self._template.probes])
        return matrices[:, *np.transpose(_links(size))]

    def _sample(self, energy: float) -> Array:
        value = self._function(energy)
        row: Array = self._columns(
            [samples.plain(value)], value, lambda _: f"at E = {energy:.9g} eV"
        )[0]
        return row

    def _tabulate(self, energies: object, values: object, place: Callable[[int], str]) -> None:
        grid, hidden = read_array("energies", energies)  # type: ignore[arg-type]
        items = list(map(samples.plain, values)) if isinstance(values, list | tuple) else values
        if grid.ndim != 1 or not 2 <= len(grid) <= limits.TABLE_ROWS:
            raise InputError(f"give a list of 2 to {limits.TABLE_ROWS:,} energies")
        if hidden is not None or np.ma.is_masked(values):
            raise InputError("leave masked samples out, with compressed()")
        if not hasattr(items, "__len__") or len(items) != len(grid):
            raise InputError(f"there are {len(grid)} energies, but not as many transmissions")
        if not (is_finite := np.isfinite(grid)).all():
            raise InputError(
                f"{place(int(np.argmin(is_finite)))}: the energy is not a finite number"
            )
        columns = self._columns(items, values[0], place)  # type: ignore[index]
        order = np.argsort(grid, kind="stable")
        is_new = np.append(True, np.diff(grid[order]) > 0)
        for k in np.flatnonzero(~is_new):
            if (columns[order[k]] != columns[order[k - 1]]).any():
                raise InputError(
                    f"{place(order[k])} has the energy of {place(order[k - 1])} but another "
                    "transmission; keep one block, such as one spin or one k-point"
                )
        if is_new.sum() < 2:
            raise InputError("give at least two different energies")
        self._source = Table(grid[order][is_new], columns[order][is_new])

    def _moments(self, kts: Array, mus: Array) -> tuple[Array, Array, Array, np.ndarray]:
        """Within the data, with doubts; beyond them; its doubts; and where the grid is coarse."""
        source = self._source
        ends, held, largest = source.ends()
        inner, is_coarse = np.zeros((3, len(mus), 2 * len(largest))), np.full(len(mus), False)
        order = np.lexsort((mus, kts))
        keys = np.column_stack(
            [kts[order], np.floor((mus[order] - mus.min()) / (4000 * kts[order]))]
        )
        for group in np.split(order, np.flatnonzero(np.diff(keys, axis=0).any(axis=1)) + 1):
            kt, own = float(kts[group[0]]), mus[group]
            for measure in source.measures(
                kt, own[0] - thermal.REACH * kt, own[-1] + thermal.REACH * kt
            ):
                inner[:, group] += thermal.moments(thermal.compressed(measure, kt), kt, own)
            spikes = np.searchsorted(source.spikes, own + np.array([[-10], [10]]) * kt)
            is_coarse[group] = source.coarse(kt, own) | (spikes[1] > spikes[0])
        below = fermi.above((mus - ends[0]) / kts) * np.array([[1], [-1], [1]])
        above = fermi.above((ends[1] - mus) / kts)
        outer = below[..., None] * held[0] + above[..., None] * held[1]
        return inner, outer, (below + above)[..., None] * largest, is_coarse

    def _network(self, moments: Array) -> tuple[Network, list[int]]:
        """Each link that transmits is a window of its own, so that it has its own moments."""
        model = self._template
        assert model
        links = _links(model.terminals)
        used = [k for k in range(len(links)) if moments[0, :, k].any()] or [0]
        pairs = [[(0, 1), (1, 0)] if model.terminals == 2 else [links[k]] for k in used]
        windows = tuple(
            Window(model.terminals, tuple((i, j, sp.S.One) for i, j in p)) for p in pairs
        )
        roles = model.source - 1, model.reference - 1, solved_probes(model)
        return network_of(windows, *roles, model.probe_kind == "voltage"), used


def _links(size: int) -> list[tuple[int, int]]:
    """Two terminals have one transmission."""
    return [(0, 1)] if size == 2 else [(i, j) for i in range(size) for j in range(size) if i != j]


def _check(kelvins: Array, mus: Array, lattices: Array) -> None:
    low, high = limits.KELVINS
    if not len(mus):
        raise InputError("give at least one temperature and one μ")
    if len(wrong := kelvins[~((kelvins >= low) & (kelvins <= high))]):
        raise InputError(
            f"a temperature must be from {low:g} to {high:g} K, not {quoted(wrong[0])}"
        )
    if not np.abs(mus).max() <= limits.LARGEST_ENERGY:
        raise InputError(f"μ must be within {limits.LARGEST_ENERGY:,} eV of 0")
    if lattices.min() < 0:
        raise InputError("the lattice's heat conductance cannot be negative")
