"""Modules that a release had under another name. Pickles and programs still name them so."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_HOMES = {
    "model.windows": "algebra.windows",
    "numeric.arrays": "arrays.sweep",
    "numeric.ridge": "growth.ridge",
}


class _Finder:
    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, old = name.partition(".")
        is_ours = package == __package__ and old in _HOMES
        return ModuleSpec(name, self, origin=_HOMES[old]) if is_ours else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's own empty module will do, since it is replaced at once."""

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        sys.modules[module.__name__] = import_module(f".{module.__spec__.origin}", __package__)


def install() -> None:
    sys.meta_path.append(_Finder())
