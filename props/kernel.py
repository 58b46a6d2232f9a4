"""Turns expressions into a flat list of numpy calls that reuse a few cache-sized buffers.

For a few states the overhead of numpy is nearly all the cost, so the same steps can also be written as plain Python.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from rahmentafel.schemas.arrays import Floats

from .expression import Expression, horner

TILE = 8192
"""Points evaluated at a time: enough to hide the cost of a call, few enough for the buffers to stay in cache."""

FEW = 12
"""Up to this many points, a loop over them in floats is faster than numpy."""

Step = tuple[np.ufunc, tuple[int, ...]]
"""A ufunc, and the slots of its operands followed by that of its result."""

FloatKernel = Callable[..., tuple[float, ...]]
"""Takes a float for each variable and returns one for each expression."""

_SPELLINGS = {"add": "{} + {}", "subtract": "{} - {}", "multiply": "{} * {}", "divide": "{} / {}"}
_LONGEST_NESTING = 40


class _Program:
    """Lowers a graph to steps that each write a new slot."""

    def __init__(self, inputs: Sequence[Expression]) -> None:
        self.slots: dict[object, int] = {node: slot for slot, node in enumerate(inputs)}
        self.size = len(inputs)
        self.constants: dict[int, float] = {}
        self.steps: list[Step] = []
        self._powers: dict[int, dict[int, int]] = {}

    def lower(self, node: Expression) -> int:
        if node not in self.slots:
            self.slots[node] = self._lower_new(node)
        return self.slots[node]

    def _lower_new(self, node: Expression) -> int:
        if node.operation == "constant":
            return self._constant(node.detail)
        if node.operation == "polynomial":
            x, *coefficients = node.operands
            return self.lower(horner(x, dict(zip(node.detail, coefficients, strict=True))))
        operands = [self.lower(operand) for operand in node.operands]
        if node.operation == "power":
            return self._power(operands[0], node.detail)
        return self._emit(getattr(np, node.operation), *operands)

    def _allocate(self, key: object) -> int:
        self.slots[key] = self.size
        self.size += 1
        return self.size - 1

    def _constant(self, number: float) -> int:
        if number not in self.slots:
            self.constants[self._allocate(number)] = number
        return self.slots[number]

    def _emit(self, function: np.ufunc, *operands: int) -> int:
        key = (function, *(sorted(operands) if function in (np.add, np.multiply) else operands))
        if key not in self.slots:
            self.steps.append((function, (*operands, self._allocate(key))))
        return self.slots[key]

    def _power(self, base: int, exponent: float) -> int:
        if exponent == 0.5:
            return self._emit(np.sqrt, base)
        if not exponent.is_integer():
            logarithm = self._emit(np.log, base)
            return self._emit(np.exp, self._emit(np.multiply, self._constant(exponent), logarithm))
        if exponent < 0:
            base = self._emit(np.divide, self._constant(1.0), base)
        return self._whole_power(base, abs(int(exponent)))

    def _whole_power(self, base: int, n: int) -> int:
        """Build the power from two that exist already, or else from its halves."""
        known = self._powers.setdefault(base, {1: base})
        if n not in known:
            part = next((m for m in known if n - m in known), n // 2)
            known[n] = self._emit(np.multiply, self._whole_power(base, part), self._whole_power(base, n - part))
        return known[n]


class Kernel:
    """Evaluates several expressions of the same variables on one-dimensional arrays."""

    def __init__(self, inputs: Sequence[Expression], outputs: Sequence[Expression]) -> None:
        program = _Program(inputs)
        results = [program.lower(output) for output in outputs]
        last_use = {slot: number for number, (_, slots) in enumerate(program.steps) for slot in slots[:-1]}
        last_use.update(dict.fromkeys(results, len(program.steps)))

        # Operands are numbered: inputs, constants, then buffers. A buffer is free again after its last use.
        place = {slot: number for number, slot in enumerate([*range(len(inputs)), *program.constants])}
        first_buffer = len(place)
        free: list[int] = []
        self._buffers = 0
        self._steps: list[tuple[np.ufunc, int, int | None, int]] = []
        for number, (function, slots) in enumerate(program.steps):
            spent = [place[slot] for slot in dict.fromkeys(slots[:-1]) if last_use[slot] == number]
            free += [operand for operand in spent if operand >= first_buffer]
            if not free:
                free.append(first_buffer + self._buffers)
                self._buffers += 1
            place[slots[-1]] = free.pop()
            second = place[slots[1]] if function.nin == 2 else None
            self._steps.append((function, place[slots[0]], second, place[slots[-1]]))
        self._constants = [np.array(number) for number in program.constants.values()]
        self._results = [place[slot] for slot in results]

    def __call__(self, *inputs: Floats) -> list[Floats]:
        size = inputs[0].size
        outputs = [np.empty(size) for _ in self._results]
        buffers = np.empty((self._buffers, min(size, TILE)))
        for start in range(0, size, TILE):
            tile = slice(start, min(start + TILE, size))
            values = [*(x[tile] for x in inputs), *self._constants, *buffers[:, : tile.stop - start]]
            for function, first, second, result in self._steps:
                if second is None:
                    function(values[first], values[result])
                else:
                    function(values[first], values[second], values[result])
            for output, slot in zip(outputs, self._results, strict=True):
                output[tile] = values[slot]
        return outputs


def float_kernel(inputs: Sequence[Expression], outputs: Sequence[Expression]) -> FloatKernel:
    """The steps of a `Kernel` as a Python function. Where numpy gives NaN or inf, it may raise as `math` does."""
    program = _Program(inputs)
    results = [program.lower(output) for output in outputs]
    uses = Counter([*results, *(slot for _, slots in program.steps for slot in slots[:-1])])
    text = {slot: f"x{slot}" for slot in range(len(inputs))}
    lines = [f"def kernel({', '.join(text.values())}, exp=exp, log=log):"]
    text |= {slot: f"({number!r})" for slot, number in program.constants.items()}
    nesting: Counter[int] = Counter()
    for function, (*operands, slot) in program.steps:
        spelling = _SPELLINGS.get(function.__name__, function.__name__ + "({})")
        step = spelling.format(*(text[operand] for operand in operands))
        depth = 1 + max(nesting[operand] for operand in operands)
        if uses[slot] == 1 and depth < _LONGEST_NESTING:  # a value that is used once needs no name
            text[slot], nesting[slot] = f"({step})", depth
        else:
            text[slot] = f"x{slot}"
            lines.append(f"    x{slot} = {step}")
    lines.append(f"    return ({''.join(text[slot] + ', ' for slot in results)})")
    namespace: dict[str, Any] = {name: getattr(math, name) for name in ("exp", "log", "sqrt", "inf", "nan")}
    exec("\n".join(lines), namespace)  # nothing but our own operators and numbers
    kernel: FloatKernel = namespace["kernel"]
    return kernel


def point_by_point(kernel: FloatKernel, first: Floats, second: Floats) -> list[Floats]:
    """Evaluate short arrays in floats, with numpy's own exp and log, so that every bit is as a `Kernel` gives it."""
    rows = [kernel(x, y, _exp, _log) for x, y in zip(first.tolist(), second.tolist(), strict=True)]
    return [np.array(column) for column in zip(*rows, strict=True)]


def _exp(x: float) -> float:
    return float(np.exp(x))


def _log(x: float) -> float:
    return float(np.log(x))
