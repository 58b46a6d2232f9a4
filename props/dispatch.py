"""From what a user gives to solved blocks: the pair, the shapes, the scale and the points that are not physical."""

import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from rahmentafel.schemas import QUANTITIES, InputError, convert_temperature
from rahmentafel.schemas.arrays import Floats, Mask, as_floats
from rahmentafel.schemas.errors import require_known

from .flash import INPUT_PAIRS, from_pair
from .flash_one import flash_one
from .model import Model, Points
from .protocols import Solvable
from .solution import Solution, Status
from .state import State, blocks
from .state_one import OneState

_PAIRS = frozenset(INPUT_PAIRS) | {
    tuple("specific_volume" if name == "density" else name for name in pair) for pair in INPUT_PAIRS
}
_NUMBERS = (float, int, np.floating, np.integer)


class UnknownKeywordError(InputError, TypeError):
    """A keyword that is no input of a state."""


class SolveOptions(NamedTuple):
    """How a call is to be solved. ``strict`` enforces the range."""

    phase: str | None
    scale: str
    strict: bool


def require_pair(given: Mapping[str, Any], unknown: Mapping[str, Any], phase: str | None) -> None:
    """Raise unless the inputs fix a state."""
    pair = tuple(given)
    if unknown or pair not in _PAIRS:
        pairs = "; ".join(" + ".join(names) for names in INPUT_PAIRS)
        choices = f"Give one of: {pairs}. specific_volume may stand for density."
        if unknown:
            raise UnknownKeywordError(f"Unknown keyword {', '.join(unknown)}. {choices}")
        raise InputError(f"Cannot fix a state from {' + '.join(given) or 'no input'}. {choices}")
    if phase is not None:
        require_known("phase", phase, ("liquid", "vapour"))
        if pair != INPUT_PAIRS[0]:
            raise InputError("phase= applies only to pressure + temperature; the other inputs fix the phase.")


def is_physical(name: str, values: Floats) -> Mask:
    """Which values an input can have at all."""
    if name == "quality":
        return (values >= 0) & (values <= 1)
    return (values > 0) & (values < np.inf) if QUANTITIES[name].positive else np.isfinite(values)


def solve_numbers(
    formulation: Solvable, given: Mapping[str, Any], phase: str | None, scale: str, strict: bool
) -> State | None:
    """Solve one everyday state without arrays; None if the inputs are not plain numbers, or the arrays must decide."""
    first, second = given.values()
    if not isinstance(first, _NUMBERS) or not isinstance(second, _NUMBERS):
        return None
    own_scale = formulation.temperature_scale
    if scale != own_scale:
        first, second = (
            convert_temperature(x, scale, own_scale) if name == "temperature" else x for name, x in given.items()
        )
    one = flash_one(formulation.model, tuple(given), float(first), float(second), phase)
    return None if one is None else OneState(formulation, one, scale, strict)


def solve_arrays(formulation: Solvable, given: Mapping[str, Any], options: SolveOptions) -> State:
    """Solve any number of states, block by block."""
    own_scale = formulation.temperature_scale
    convert_temperature([], options.scale, own_scale)  # refuses an unknown scale even for empty input
    shape, flat = _broadcast({name: as_floats(value, name) for name, value in given.items()})
    size = int(np.prod(shape))
    points = Points(np.empty(size), np.empty(size), np.empty(size), np.empty(size, np.uint8))
    status = np.empty(size, np.uint8)
    quality = None if tuple(given) == INPUT_PAIRS[0] else np.empty(size)
    for block in blocks(size):
        inputs = dict(_as_taken(name, values[block], options.scale, own_scale) for name, values in flat.items())
        solution = _solve_block(formulation.model, inputs, options)
        points.put(block, solution.points)
        status[block] = solution.status
        # A failed point keeps what was given for it, and nothing else.
        failed = np.flatnonzero(~solution.found)
        for name in ("temperature", "pressure", "density"):
            getattr(points, name)[block][failed] = inputs[name][failed] if name in inputs else np.nan
        if quality is not None:
            quality[block] = np.where(solution.found, solution.quality, np.nan)
    return State(formulation, shape, options.scale, points, quality, status, options.strict, _index_of(given, shape))


def _index_of(given: Mapping[str, Any], shape: tuple[int, ...]) -> Any:
    """The index of the first Series that has a label for each point, if there is one."""
    indexes = {name: value.index for name, value in given.items() if hasattr(value, "iloc") and value.ndim == 1}
    fitting = [name for name, index in indexes.items() if index.shape == shape]
    if len(indexes) == 2:
        (first, one), (second, other) = indexes.items()
        if not one.equals(other):
            message = (
                f"The Series for {first} and {second} have different indexes. They are paired by position, not by "
                f"label, and to_frame() takes the index of {fitting[0]}. Align them first, or pass .to_numpy()."
            )
            warnings.warn(message, stacklevel=4)
    return indexes[fitting[0]] if fitting else None


def _broadcast(given: dict[str, Floats]) -> tuple[tuple[int, ...], dict[str, Any]]:
    """The common shape, and each input flat, without a copy."""
    try:
        arrays = np.broadcast_arrays(*given.values())
    except ValueError:
        shapes = " and ".join(f"{name} {value.shape}" for name, value in given.items())
        raise InputError(f"The shapes of {shapes} do not broadcast.") from None
    flat = (array.reshape(-1) if array.flags.c_contiguous else array.flat for array in arrays)
    return arrays[0].shape, dict(zip(given, flat, strict=True))


def _as_taken(name: str, values: Floats, scale: str, own_scale: str) -> tuple[str, Floats]:
    """An input as the flashes take it."""
    if name == "specific_volume":
        return "density", 1 / values
    return name, convert_temperature(values, scale, own_scale) if name == "temperature" else values


def _solve_block(model: Model, inputs: dict[str, Floats], options: SolveOptions) -> Solution:
    first, second = (is_physical(name, values) for name, values in inputs.items())
    valid = first & second
    if valid.all():
        return from_pair(model, inputs, options.phase, options.strict)
    solution = Solution.outside(valid.size)
    solution.status[:] = Status.INVALID
    solution.put(valid, _solve_block(model, {name: values[valid] for name, values in inputs.items()}, options))
    return solution
