"""What the figures share: their size, their look, and how they are saved."""

from __future__ import annotations

import io
import logging
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.text import Text

from ..errors import InputError
from ..kinds import PathLike

SIZE = (3.4, 2.6)  # Inches: one column.
# These differ in lightness as well as in hue, and always come with their own line or marker.
DARK, MIDDLE, LIGHT = "#173f6b", "#c4511b", "#8fbf9a"
FORMATS = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}, ".png": {}}

_STYLE = {
    "font.size": 9,
    "font.family": ["cmr10", "DejaVu Serif"],  # Computer Modern, as in a paper's text.
    "mathtext.fontset": "cm",
    "axes.formatter.use_mathtext": True,  # That font has no minus sign outside mathematics.
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
}
Function = TypeVar("Function", bound=Callable[..., object])


@contextmanager
def _settings(changes: Mapping[str, object]) -> Iterator[None]:
    """Only these are put back. `rc_context` would also undo the start of a notebook's backend."""
    saved = {key: value for key, value in dict.items(mpl.rcParams) if key in changes}
    mpl.rcParams.update(changes)  # type: ignore[arg-type, unused-ignore]
    try:
        yield
    finally:
        mpl.rcParams.update(saved)


def styled(function: Function) -> Function:
    """Draw in the package's style, and leave the caller's settings as they were."""
    return _settings(_STYLE)(function)


def axes(ax: Axes | None) -> Axes:
    """The caller's axes, or new ones a column wide."""
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.figure(figsize=SIZE, layout="constrained", dpi=150).add_subplot()
        ax.tick_params(which="both", labelsize=_STYLE["font.size"])
        ax.get_xticklabels(), ax.get_yticklabels()  # Later ticks copy the font of the first.
    return ax


def verbatim(label: Text, text: str) -> None:
    """Set a user's own label. Computer Modern has other glyphs in place of _, < and so on."""
    label.set(text=text, parse_math=False)
    if not re.fullmatch(r"[A-Za-z0-9 ()/,.+-]*", text):
        label.set_fontfamily("DejaVu Serif")


def format_of(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in FORMATS:
        raise InputError(f"{path}: a figure is saved as {', '.join(FORMATS)}")
    return suffix


def column_axes() -> Axes:
    """Axes that pyplot does not know of, for a figure that goes straight to a file."""
    from matplotlib.figure import Figure

    return Figure(figsize=SIZE, layout="constrained").add_subplot()


def rendered(ax: Axes, suffix: str) -> bytes:
    """The figure as a file. It holds no date, so the same figure gives the same bytes."""
    buffer, figure = io.BytesIO(), ax.figure.figure
    # fontTools finds the dates inside Computer Modern too early, and would say so.
    logging.getLogger("fontTools.ttLib.tables._h_e_a_d").setLevel(logging.ERROR)
    with _settings({"svg.hashsalt": "railswitch", "pdf.fonttype": 42}):
        figure.savefig(buffer, format=suffix[1:], dpi=250, metadata=FORMATS[suffix])
    return buffer.getvalue()
