"""The names and calls in a statement that stand for a limit, an extreme or an exponent."""

from __future__ import annotations

from typing import NamedTuple

from ...errors import InputError, quoted, unknown
from ...forms.names import ENERGY, meaning
from ...model.queries import paper_sequence
from ...model.realization import Realization
from ...reading import syntax

CALLS = ("limit", "max", "min")
EXPONENTS = ("alpha", "beta")
INFINITIES = ("oo", "inf")


class Constant(NamedTuple):
    """It does not depend on the gap that a limit is taken in, or else on any gap."""

    kind: str
    arguments: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.kind + f"({', '.join(self.arguments)})" * bool(self.arguments)


def read_constant(word: str, model: Realization) -> Constant | None:
    """The model's own symbols keep their names."""
    kind, bracket, rest = (part.strip() for part in word.partition("("))
    if not bracket and (word in model.symbols or word not in EXPONENTS):
        return None
    arguments = tuple(syntax.split_outside_brackets(rest[:-1], ",")) if bracket else ()
    if kind != "limit":
        if bracket and arguments != ("x",):
            raise InputError(f"{quoted(word)} is not known; only max(x) and min(x) are")
        paper_sequence(model, word)
    elif len(arguments) != 3:
        raise InputError(f"{quoted(word)} needs three parts, as in limit(x, DeltaE_1, oo)")
    elif ENERGY.fullmatch(arguments[1]):
        if (energy := meaning(arguments[1], model)) is None or not energy.is_Symbol:
            raise InputError("the lowest energy is fixed; take the limit in DeltaE_0 or E_1")
        arguments = arguments[0], energy.name, arguments[2]
    elif arguments[1] not in model.symbols:
        raise unknown("symbol for a limit", arguments[1], ("DeltaE_0", "E_1", *model.symbols))
    return Constant(kind, arguments)
