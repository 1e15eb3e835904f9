"""What is executed of a proof: its computed steps, and negative controls."""

from __future__ import annotations

from collections.abc import Callable

Computation = Callable[..., bool]


class Proof:
    def __init__(self) -> None:
        self.steps: dict[str, Computation] = {}
        self.controls: dict[str, Computation] = {}
        self.long: set[str] = set()

    def computed(self, step: Computation) -> Computation:
        """A finite calculation. The text of the proof calls it by its name."""
        self.steps[step.__name__] = step
        return step

    def lengthy(self, step: Computation) -> Computation:
        """A computed step that takes minutes, and runs only when asked for."""
        self.long.add(step.__name__)
        return self.computed(step)

    def control(self, text: str, step: Computation, **changed: object) -> None:
        """A computed step with one of its inputs made wrong. It holds if the step then fails."""
        self.controls[text] = lambda: not step(**changed)
