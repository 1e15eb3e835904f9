"""The record that a check keeps of its steps."""

from __future__ import annotations

import tomllib
from collections.abc import Callable, Mapping
from importlib.resources import files
from typing import Any

import sympy as sp

from ...reading import formulas
from ..verdicts import REFUTED

Paper = dict[str, dict[str, Any]]  # Each claim has keys of its own, which only its check knows.


def printed() -> Paper:
    """What the paper prints, by claim."""
    return tomllib.loads(files(__package__).joinpath("paper.toml").read_text(encoding="utf-8"))


def formula(text: str, names: Mapping[str, sp.Expr] | None = None) -> sp.Expr:
    return formulas.parse(text, lambda name: (names or {}).get(name, sp.Symbol(name)))


class Evidence:
    """Steps that were checked and remarks on them. A step that fails overrules the verdict."""

    def __init__(self, paper: Paper, claim: str) -> None:
        self.paper, self.printed = paper, paper[claim]
        self.lines: list[str] = []
        self.failures: list[tuple[str, str]] = []

    def check(self, holds: object, step: str, otherwise: str = REFUTED) -> None:
        self.lines.append(f"{'checked' if holds else 'FAILED'}: {step}")
        if not holds:
            self.failures.append((otherwise, f"failed: {step}"))

    def zero(self, residual: sp.Expr | sp.MatrixBase, step: str) -> None:
        """Check that a polynomial or a matrix vanishes, and show what is left if it does not."""
        entries = list(residual) if isinstance(residual, sp.MatrixBase) else [residual]
        left = next((entry for entry in entries if entry != 0), None)
        self.check(left is None, step if left is None else f"{step}; left over: {str(left)[:200]}")

    def remark(self, text: str) -> None:
        self.lines.append(text)


Check = Callable[[Evidence], tuple[str, str]]
"""Returns the verdict, provided that no step fails, and a line on what was computed."""
