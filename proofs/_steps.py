"""How a proof is written down: steps in prose, steps that are executed, and negative controls."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

Computation = Callable[..., bool]


class Step(NamedTuple):
    """`holds` is None for a step that is prose alone."""

    kind: str
    text: str
    holds: Callable[[], bool] | None


class Proof:
    def __init__(self, statement: str | None) -> None:
        self.statement = inspect.cleandoc(statement or "")
        self.steps: list[Step] = []
        self.controls: list[Step] = []

    def prose(self, text: str) -> None:
        """A step that the reader has to check."""
        self.steps.append(Step("prose alone", inspect.cleandoc(text), None))

    def computed(self, step: Computation) -> Computation:
        """A step in exact arithmetic. Its docstring says what it establishes."""
        self.steps.append(Step("computed", inspect.getdoc(step) or "", step))
        return step

    def control(self, text: str, step: Computation, **changed: Any) -> None:
        """A computed step with one of its inputs made wrong. It holds if the step then fails."""
        self.controls.append(Step("negative control", text, lambda: not step(**changed)))

    def __iter__(self) -> Iterator[Step]:
        return iter((*self.steps, *self.controls))
