"""Record a computation's sums and products once, then replay those that matter on arrays.

The running sums are written for any sequence, so for a given one many are repeated or never used.
A tape drops those, and reuses a few buffers that stay in the processor's cache.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import cast

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Step = tuple[np.ufunc, int, int]


class _Slot:
    """Stands for an array while a computation is recorded."""

    __slots__ = ("place", "tape")

    def __init__(self, tape: Tape, place: int) -> None:
        self.tape, self.place = tape, place

    def __add__(self, other: _Slot | float) -> _Slot:
        return self if other == 0 else self.tape.record(np.add, self, other)

    def __mul__(self, other: _Slot | float) -> _Slot | float:
        if other == 0:
            return 0.0
        return self if other == 1 else self.tape.record(np.multiply, self, other)

    __radd__, __rmul__ = __add__, __mul__


class Tape:
    """`function` takes a list of `inputs` values, and returns sums and products of them.

    >>> Tape(lambda v: [(v[0] + 2) * v[1]], 2)([np.arange(3.0), np.full(3, 2.0)])
    [array([4., 6., 8.])]
    """

    def __init__(self, function: Callable[[list[Array]], Sequence[Array]], inputs: int) -> None:
        self._inputs = inputs
        self._places: dict[Step | float, int] = {}  # Steps and constants, in order of first use.
        slots = cast(list[Array], [_Slot(self, k) for k in range(inputs)])
        outputs = list(map(self._place, cast(list[_Slot], function(slots))))
        steps = [(step, place) for step, place in self._places.items() if isinstance(step, tuple)]
        constants = {place: c for c, place in self._places.items() if not isinstance(c, tuple)}
        self._constants = [np.array(constant) for constant in constants.values()]
        registers = {place: k for k, place in enumerate([*range(inputs), *constants])}
        self._fixed = self._size = len(registers)
        free: list[int] = []

        def register(place: int) -> int:
            if place not in registers:
                self._size += not free
                registers[place] = free.pop() if free else self._size - 1
            return registers[place]

        # Going backwards, a value takes a buffer at its last use and frees it where it is made.
        self._outputs = list(map(register, outputs))
        self._steps = []
        for (operation, a, b), place in reversed(steps):
            if place in registers:
                free.append(registers[place])
                self._steps.append((operation, register(a), register(b), registers[place]))
        self._steps.reverse()

    def _place(self, value: _Slot | Step | float) -> int:
        if isinstance(value, _Slot):
            return value.place
        key = value if isinstance(value, tuple) else float(value)
        return self._places.setdefault(key, self._inputs + len(self._places))

    def record(self, operation: np.ufunc, a: _Slot, b: _Slot | float) -> _Slot:
        first, second = a.place, self._place(b)
        return _Slot(self, self._place((operation, min(first, second), max(first, second))))

    def __call__(self, inputs: Sequence[Array]) -> list[Array]:
        values = [*inputs, *self._constants, *_buffers(self._size - self._fixed, len(inputs[0]))]
        for operation, a, b, target in self._steps:
            operation(values[a], values[b], values[target])
        return [values[k] for k in self._outputs]


def _buffers(count: int, size: int) -> Array:
    """Rows that each start on a cache line, where vector instructions write fastest."""
    stride = -(-size // 8) * 8 + 8
    block = np.empty(count * stride + 8)
    start = -block.ctypes.data % 64 // 8
    return block[start : start + count * stride].reshape(count, stride)[:, :size]
