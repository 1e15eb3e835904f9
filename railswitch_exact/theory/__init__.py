"""The theorems and their proofs, as Markdown. The manual, the report and `make proofs` read these.

A file has a title, any remarks, a section "Theorem" and a section "Proof". A paragraph that starts
with `COMPUTED` names a function in the file of the same name in proofs/, which executes that step.
"""

from __future__ import annotations

import re
from importlib.resources import files
from typing import NamedTuple

NAMES = (
    "linear_response",
    "integral_formulas",
    "threshold_sums",
    "symmetries",
    "positivity",
    "symmetric_count",
    "bound_on_y",
    "bound_is_strict",
    "bound_is_sharp",
    "any_terminals",
    "term_estimates",
    "range_of_x",
    "four_switches",
    "enclosures",
    "verdicts",
)
COMPUTED = re.compile(r"\*\*Computed\*\* \(`(\w+)`\)\.\s")


class Theorem(NamedTuple):
    title: str
    remarks: str
    statement: str
    proof: str


def theorem(name: str) -> Theorem:
    text = files(__package__).joinpath(f"{name}.md").read_text(encoding="utf-8")
    title, _, rest = text.removeprefix("# ").partition("\n")
    return Theorem(title, *map(str.strip, re.split(r"^## (?:Theorem|Proof)$", rest, flags=re.M)))
