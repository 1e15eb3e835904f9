"""Exact computation with the railway switch transport model.

>>> import railswitch_exact as rs
>>> print(rs.evaluate(rs.Realization((2, 3, 4), gaps=(1, 1)), digits=5).x)
1.2177
"""

from importlib import import_module
from typing import TYPE_CHECKING

from . import moved
from .errors import ComputationError, InputError, NoRidgeError

if TYPE_CHECKING:
    from . import figures
    from .arrays.sweep import evaluate_many
    from .checking.manuscript import assert_claims, check
    from .checking.paper import claims
    from .growth.analysis import asymptotics
    from .growth.census import census
    from .growth.ridge import ridge
    from .junctions.junction import Junction
    from .model.files import load_model, save_model
    from .model.realization import Realization
    from .numeric.currents import currents
    from .numeric.evaluation import evaluate
    from .search.optimize import optimize
    from .supplement import report
    from .typeset.rendering import latex

moved.install()
__version__ = "0.1.0"
__all__ = [
    "ComputationError",
    "InputError",
    "Junction",
    "NoRidgeError",
    "Realization",
    "assert_claims",
    "asymptotics",
    "census",
    "check",
    "claims",
    "currents",
    "evaluate",
    "evaluate_many",
    "figures",
    "latex",
    "load_model",
    "optimize",
    "report",
    "ridge",
    "save_model",
]

# Each name is imported on first use, so that `railswitch --help` does not wait for SymPy.
_HOMES = {
    "Junction": "junctions.junction",
    "Realization": "model.realization",
    "assert_claims": "checking.manuscript",
    "asymptotics": "growth.analysis",
    "census": "growth.census",
    "check": "checking.manuscript",
    "claims": "checking.paper",
    "currents": "numeric.currents",
    "evaluate": "numeric.evaluation",
    "evaluate_many": "arrays.sweep",
    "latex": "typeset.rendering",
    "load_model": "model.files",
    "optimize": "search.optimize",
    "report": "supplement",
    "ridge": "growth.ridge",
    "save_model": "model.files",
}


def _load(name: str) -> object:
    if name == "figures":
        return import_module(".figures", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
    return globals()[name]


if not TYPE_CHECKING:  # A type checker would take any misspelt name for one of these.
    __getattr__ = _load


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
