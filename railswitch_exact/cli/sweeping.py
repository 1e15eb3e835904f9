"""Commands that write many points: sweep and transport."""

import csv
import io
import math
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from .. import limits, storage
from ..errors import InputError, located, quoted, unknown
from . import options as o
from .output import progress, show, warn

if TYPE_CHECKING:
    from ..arrays.tape import Array
    from ..model.realization import Realization

Output = Annotated[Path | None, Option("--output", "-o", help="A file for the CSV.")]
Plot = Annotated[
    Path | None,
    Option(help="A .pdf, .svg or .png file for a curve or a map of the first quantity."),
]
_RANGE = "a value, a list, START:STOP:COUNT or START:STOP:COUNT:log"


def _values(name: str, text: str) -> "Array":
    import numpy as np

    from ..reading.values import listed, real

    with located(name):
        if ":" not in text:
            if not (items := listed("values", text)):
                raise InputError(f"give {_RANGE}")
            return np.array([float(real("a value", item)) for item in items])
        parts = text.split(":")
        is_log = parts[3:] == ["log"]
        if len(parts) != 3 + is_log or not (parts[2].isascii() and parts[2].strip().isdigit()):
            raise InputError(f"{quoted(text)} is not {_RANGE}")
        start, stop = (float(real("an end", part)) for part in parts[:2])
        count = limits.whole("the count", int(parts[2][:12]), 1, limits.PRINTED_POINTS)
        if is_log and min(start, stop) <= 0:
            raise InputError("a logarithmic range needs positive ends")
    if is_log:
        return np.geomspace(start, stop, count)
    # So that −1:1:21 holds 0.1, and not its neighbour.
    places = 14 - math.floor(math.log10(max(abs(start), abs(stop)) or 1))
    return np.array(
        [round(value, places) + 0 for value in np.linspace(start, stop, count).tolist()]
    )


def _grid(
    axes: dict[str, "Array"], files: Iterable[Path | None], overwrite: bool
) -> dict[str, "Array"]:
    import numpy as np

    if math.prod(map(len, axes.values())) > limits.PRINTED_POINTS:
        raise InputError(
            f"a command prints {limits.PRINTED_POINTS:,} points at most; Python takes more"
        )
    for path in filter(None, files):
        storage.check_free(path, overwrite)
    return dict(
        zip(axes, (g.ravel() for g in np.meshgrid(*axes.values(), indexing="ij")), strict=True)
    )


def _deliver(
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    files: dict[Path, bytes],
    output: Path | None,
    overwrite: bool,
    is_printed: bool,
) -> None:
    text = io.StringIO()
    if output or is_printed:
        csv.writer(text, lineterminator="\n").writerows([header, *rows])
    storage.write_all(
        files | ({output: text.getvalue().encode()} if output else {}), overwrite=overwrite
    )
    if is_printed and not output:
        sys.stdout.write(text.getvalue())


def _drawn(
    path: Path | None,
    axes: dict[str, "Array"],
    label: str,
    values: "Array",
    error: "Array | None" = None,
) -> dict[Path, bytes]:
    if path is None:
        return {}
    from ..figures import style, sweeps

    return {path: sweeps.as_file(axes, label, values, style.format_of(path), error)}


@o.with_model
def sweep(
    chosen: "Realization",
    vary: Annotated[list[str], Option(help=f"NAME=VALUES, which are {_RANGE}. May be repeated.")],
    quantity: Annotated[
        list[str] | None,
        Option("--quantity", "-q", help="Such as x or thermopower. May be repeated."),
    ] = None,
    output: Output = None,
    plot: Plot = None,
    overwrite: o.Overwrite = False,
    json: o.Json = False,
) -> None:
    """Evaluate a model over a grid of its symbols, to 12 digits."""
    from ..algebra.quantities import QUANTITIES, unknown_quantity
    from ..arrays.sweep import over_symbols

    names = o.names(quantity or QUANTITIES)
    for name in set(names) - set(QUANTITIES):
        raise unknown_quantity(name)
    axes = {name: _values(name, text) for name, text in map(o.pair, vary)}
    if len(axes) < len(vary) or axes.keys() & names:
        raise InputError("each column needs a name of its own")
    grid = _grid(axes, (output, plot), overwrite)
    with progress("sweeping") as report:
        found = over_symbols(chosen, grid, report)
    columns = [map(repr, values.tolist()) for values in grid.values()]
    texts = [(f"{v:.12g}" if math.isfinite(v) else None for v in found[n].tolist()) for n in names]
    header, rows = [*grid, *names], list(zip(*columns, *texts, strict=True))
    first = names[0] if quantity else "y"
    _deliver(header, rows, _drawn(plot, axes, first, found[first]), output, overwrite, not json)
    if json:
        show(found, True, False, lambda: [dict(zip(header, row, strict=True)) for row in rows])
    warn(*found.notes)


def transport(
    file: Annotated[Path, Argument(help="A table of energies and transmissions.")],
    temperature: Annotated[str, Option(help=f"In K: {_RANGE}.")],
    mu: Annotated[str, Option(help="In eV, on the table's scale; likewise.")] = "0",
    lattice: Annotated[str, Option(help="The lattice's heat conductance, in W/K.")] = "0",
    column: Annotated[
        str | None, Option(help="The transmission's column: a number or a title.")
    ] = None,
    unit: Annotated[str | None, Option(help="Of the table's energies: eV, meV, Ry or Ha.")] = None,
    spin: Annotated[int, Option(help="The spin degeneracy.")] = 2,
    quantity: Annotated[str, Option("--quantity", "-q", help="The one to plot.")] = "ZT",
    output: Output = None,
    plot: Plot = None,
    overwrite: o.Overwrite = False,
    json: o.Json = False,
) -> None:
    """The thermoelectric response of a table of T(E), in SI units and with errors."""
    from ..junctions.junction import Junction
    from ..junctions.response import UNITS

    if quantity not in UNITS:
        raise unknown("quantity", quantity, UNITS)
    axes = {
        "temperature (K)": _values("--temperature", temperature),
        "mu (eV)": _values("--mu", mu),
    }
    kelvins, mus = _grid(axes, (output, plot), overwrite).values()
    if len(lattices := _values("--lattice", lattice)) > 1:
        raise InputError("--lattice takes one value")
    found = Junction.read(file, column=column, unit=unit, spin=spin).response(
        kelvins, mus, lattices[0]
    )
    titles = {name: f"{name} ({own})" if own else name for name, (own, *_) in UNITS.items()}
    points = [
        (repr(t), repr(m), found._texts(k))
        for k, (t, m) in enumerate(zip(kelvins.tolist(), mus.tolist(), strict=True))
    ]
    notes = [
        [note for note, mask in found._warnings.items() if mask[k]] for k in range(len(points))
    ]
    shown = [name for name in UNITS if name != "x"]
    header = [
        *axes,
        *(titles[name] for name in shown),
        *(f"{name} error" for name in shown),
        "spin",
        "notes",
    ]
    rows = (
        [
            t,
            m,
            *(texts[name][k] for k in range(2) for name in shown),
            spin,
            " ".join(own).replace("μ", "mu"),
        ]
        for (t, m, texts), own in zip(points, notes, strict=True)
    )
    picture = _drawn(
        plot, axes, titles[quantity], getattr(found, quantity), getattr(found.error, quantity)
    )
    _deliver(header, rows, picture, output, overwrite, not json)

    def data() -> list[dict[str, object]]:
        return [
            {"temperature": t, "mu": m, **{name: texts[name][0] for name in shown}}
            | {"error": {name: texts[name][1] for name in shown}, "spin": spin, "notes": own}
            for (t, m, texts), own in zip(points, notes, strict=True)
        ]

    if json:
        show(found, True, False, data)
    warn(*found.notes)
