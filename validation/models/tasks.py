"""One call of a user's function, and the reading of what it returns. This runs in the process that has the model."""

import reprlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rahmentafel.schemas.arrays import Floats

from .parameters import Binding
from .reasons import Reason, Why

Inputs = Mapping[str, Any]
Function = Callable[..., Any]
Task = Callable[[Function, Inputs], Any]
"""Calls a function at one state, or on arrays of states. It and its result can be pickled."""


class Overdue(BaseException):
    """Ends a call that took too long. It is no `Exception`, so that the model does not catch it."""


class ProcessEnded(BaseException):
    """Takes the place of ``os._exit`` for a model that runs in our own process."""


class PointValues(NamedTuple):
    """For each quantity its value at one state, or why there is none."""

    values: list[float | Reason]
    needs_arrays: bool = False


class RecordContents(NamedTuple):
    """What a function returned: the ``quantities`` that it has, and the names of all its ``entries``."""

    quantities: list[str]
    entries: list[str]
    is_lazy: bool


def pick(result: Any, quantity: str) -> Any:
    """The named entry of a dict, DataFrame or object; None if it has none."""
    try:
        return result[quantity] if hasattr(result, "keys") and quantity in result else getattr(result, quantity, None)
    except Exception:  # a user's lazy attribute may raise anything
        return None


def entry_names(result: Any) -> list[str]:
    """The public names in a dict, a DataFrame, a named tuple or a plain object."""
    names = result.keys() if hasattr(result, "keys") else getattr(result, "_fields", getattr(result, "__dict__", ()))
    return [name for name in names if isinstance(name, str) and not name.startswith("_")]


def _numbers(result: Any, quantity: str, *shapes: tuple[int, ...]) -> Floats | None:
    entry = pick(result, quantity)
    try:
        array = np.asanyarray(result if entry is None else entry)
    except (TypeError, ValueError):
        return None
    if array.shape not in shapes or array.dtype.kind not in "fiu":
        return None
    return np.asarray(np.ma.filled(array.astype(np.float64), np.nan))


def _value(result: Any, quantity: str) -> float | Reason:
    if type(result) is float:
        return result
    if (numbers := _numbers(result, quantity, (), (1,))) is not None:
        return float(numbers.item())
    is_none = result is None or (quantity in entry_names(result) and pick(result, quantity) is None)
    return Reason(Why.NONE) if is_none else Reason(Why.NOT_A_NUMBER, reprlib.repr(result))


@dataclass(frozen=True)
class Request:
    """The quantities that are wanted from a function. Its public methods but `attempt` are tasks."""

    binding: Binding
    quantities: tuple[str, ...] = ()

    def attempt(self, function: Function, inputs: Inputs) -> Any:
        """What the function returns, or a `Reason` if it raises."""
        positional, named = self.binding.arguments(inputs)
        try:
            return function(*positional, **named)
        except (KeyboardInterrupt, Overdue, ProcessEnded):
            raise
        except BaseException as error:  # sys.exit, or the panic of a Rust library
            return Reason(Why.RAISED, f"{type(error).__name__}: {error}")

    def on_arrays(self, function: Function, inputs: Inputs) -> dict[str, Floats]:
        """The quantities that come back as arrays of the right shape."""
        copies = {name: x if name == "phase" else x.copy() for name, x in inputs.items()}
        shape = next(iter(inputs.values())).shape
        returned = self.attempt(function, copies)
        found = {quantity: _numbers(returned, quantity, shape) for quantity in self.quantities}
        return {quantity: values for quantity, values in found.items() if values is not None}

    def at_point(self, function: Function, inputs: Inputs) -> PointValues:
        """The quantities at one state."""
        returned = self.attempt(function, inputs)
        if returned is None or isinstance(returned, Reason):  # some functions take nothing but arrays
            again = self.attempt(
                function, {name: x if name == "phase" else np.array([x]) for name, x in inputs.items()}
            )
            if _numbers(again, self.quantities[0], (1,)) is not None:
                return PointValues([_value(again, quantity) for quantity in self.quantities], needs_arrays=True)
        if isinstance(returned, Reason):
            return PointValues([returned] * len(self.quantities))
        return PointValues([_value(returned, quantity) for quantity in self.quantities])

    def contents(self, function: Function, inputs: Inputs) -> RecordContents | Reason:
        """Which of the quantities the function's record has at one state."""
        from rahmentafel.props import State

        returned = self.attempt(function, inputs)
        if returned is None or isinstance(returned, Reason):
            return returned or Reason(Why.NONE)
        given = [quantity for quantity in self.quantities if pick(returned, quantity) is not None]
        return RecordContents(given, entry_names(returned), is_lazy=isinstance(returned, State))
