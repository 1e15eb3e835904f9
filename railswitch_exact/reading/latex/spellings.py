"""The package's names for the symbols of a formula."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ...typeset.printer import Printer
from .layout import cleaned, nested, spelling
from .tokens import tokenised

# A key is the symbol, its subscript, and any label above it, with no braces and no fonts.
_FIXED = {"x": "x", "y": "y", "D": "D", "e": "e", r"\pi": "pi", r"\mu": "mu", r"\infty": "oo"}
_FIXED |= {"G": "conductance", "S": "thermopower", r"\Pi": "peltier", r"\kappa": "heat_conductance"}
_FIXED |= {r"\alpha": "alpha", r"\beta": "beta", "x_max": "max(x)", "x_min": "min(x)"}
_FIXED |= {r"\eta_max": "eta_max", r"\eta(P_max)": "eta_max_power", "P_max": "max_power"}
_FIXED |= {r"\eta_C": "eta_C", r"\eta_c": "eta_C", r"\delta\beta": "delta_beta"}
_FIXED |= {r"\eta_max^r": "cop", r"\eta_C^r": "cop_C", "L_red": "L_red"}
_PATTERNS = (
    (r"l_([12]),?([12])", r"l\1\2"),
    (r"([KQT])_([0-9]),?([0-9])", r"\1\2\3"),
    (r"([KQT])_([0-9]{1,2}),([0-9]{1,2})", r"\1\2_\3"),
    (r"E_([0-9]{1,5})", r"E_\1"),
    (r"\\DeltaE_([0-9]{1,5})", r"DeltaE_\1"),
)


class Spellings:
    """A model's own symbols are spelt as `latex` prints them, and they come first."""

    def __init__(self, symbols: Iterable[str] = ()) -> None:
        printer = Printer({})
        self.own = {
            spelling(cleaned(nested(tokenised(printer.name(name, False))))): name
            for name in symbols
        }

    def get(self, key: str) -> str | None:
        for pattern, template in _PATTERNS:
            if match := re.fullmatch(pattern, key):
                return match.expand(template)
        return self.own.get(key) or _FIXED.get(key)
