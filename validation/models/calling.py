"""Calls a user's function safely: by the names of its parameters, on arrays if it can, else point by point."""

import inspect
import itertools
import reprlib
import sys
import warnings
from collections.abc import Callable, Mapping
from contextlib import redirect_stdout
from typing import Any

import numpy as np

from rahmentafel.schemas import QUANTITIES, InputError
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.vocabulary import INPUTS

from .base import Prediction
from .timeout import Caller, Overdue, Watch

_PARAMETERS = {
    "pressure": ("pressure", "p", "p_pa", "pressure_pa"),
    "temperature": ("temperature", "t", "t_k", "temp", "temperature_k"),
    "density": ("density", "rho"),
    "enthalpy": ("enthalpy", "h"),
    "entropy": ("entropy", "s"),
    "quality": ("quality", "x", "q"),
    "phase": ("phase",),
}
BACKWARD_INPUTS = ("enthalpy", "entropy", "quality")
_NO_PAIRS = {("temperature", "enthalpy"), ("density", "quality"), ("enthalpy", "quality"), ("entropy", "quality")}
_LARGEST = 1e100
"""Beyond this a value is nonsense, and its square would overflow."""
HUNG = "did not return"
NOT_ASKED = "not asked, as an earlier call did not return"

Attempt = tuple[Any, str | None]
"""What a function returned, or None and why."""


def _is_required(parameter: inspect.Parameter) -> bool:
    is_catch_all = parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
    return parameter.default is parameter.empty and not is_catch_all


def _meanings(parameters: list[inspect.Parameter]) -> dict[str, inspect.Parameter]:
    """The parameters that we can fill, by what they stand for."""
    found = {}
    for parameter in parameters:
        for meaning, spellings in _PARAMETERS.items():
            is_setting = meaning in BACKWARD_INPUTS and not _is_required(parameter) and parameter.default is not None
            if parameter.name.lower() in spellings and not is_setting:  # h=1e-6 is a step, not an enthalpy
                found[meaning] = parameter
    if "pressure" in found and "density" in found:
        optional = [name for name in ("density", "pressure") if not _is_required(found[name])]
        if optional:
            del found[optional[0]]
    if set(found) <= set(BACKWARD_INPUTS) and any(p.kind is p.VAR_KEYWORD for p in parameters):
        return {name: inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY) for name in ("pressure", "temperature")}
    return found


def _input_sets(parameters: Mapping[str, inspect.Parameter]) -> tuple[tuple[str, ...], ...]:
    """Each choice of inputs that fixes a state and leaves no required parameter empty."""
    names = tuple(name for name in INPUTS if name in parameters)
    required = {name for name in names if _is_required(parameters[name])}
    if names in (("temperature",), ("pressure",)) or len(required) > 2:
        return (names,)
    pairs = itertools.combinations(names, 2)
    return tuple(pair for pair in pairs if required <= set(pair) and pair not in _NO_PAIRS)


class UserFunction:
    """A function of a state that returns a number, or a record of numbers.

    ``inputs`` are the choices of inputs that it takes. It is ``forward`` if temperature, with pressure or density,
    is enough for it. ``shared`` are the quantities of its record that are worth keeping from one call, and
    ``entries`` all the names in that record.
    """

    def __init__(self, function: Callable[..., Any], name: str, watch: Watch | None = None) -> None:
        self._function = function
        self.short_name = name.rpartition(":")[2].rpartition(".")[2]
        self._watch = watch or Watch(name)
        self.shared: tuple[str, ...] = ()
        self.entries: tuple[str, ...] = ()
        self._kept_at: object = None
        self._kept: dict[str, Prediction] = {}
        self.last_error: str | None = None
        self.took_arrays = self.needs_arrays = False
        try:
            parameters = list(inspect.signature(getattr(function, "pyfunc", function)).parameters.values())
        except (TypeError, ValueError) as error:
            raise InputError(f"Cannot see the parameters of {name}. Wrap it in a Python function.") from error
        self._parameters = _meanings(parameters)
        self.inputs = _input_sets(self._parameters)
        required = {meaning for meaning, parameter in self._parameters.items() if _is_required(parameter)}
        self.forward = self.takes("temperature") and required.isdisjoint(BACKWARD_INPUTS)
        self._described = f"{name}({', '.join(parameter.name for parameter in parameters)})"
        strangers = [p for p in parameters if _is_required(p) and p not in self._parameters.values()]
        if strangers or not (self.forward or self.inputs):
            raise self.not_understood()

    def not_understood(self) -> InputError:
        """The error for parameters that fix no state."""
        return InputError(
            f"Cannot tell what to pass to {self._described}. Name its parameters temperature and pressure or density "
            "(T, p and rho will do), and give any others a default. Values are in K, Pa and kg/m³."
        )

    def takes(self, name: str) -> bool:
        """Whether it has a parameter for this input."""
        return name in self._parameters

    def _arguments(self, inputs: Mapping[str, Any]) -> tuple[list[Any], dict[str, Any]]:
        positional, named = [], {}
        for name, parameter in self._parameters.items():
            value = inputs.get(name)
            if parameter.kind is parameter.POSITIONAL_ONLY:
                positional.append(value)
            elif value is not None or _is_required(parameter):
                named[parameter.name] = value
        return positional, named

    def call_text(self, inputs: Mapping[str, float]) -> str:
        """The call at one state as its author would write it, such as ``density(p=100000.0, T=300.0)``."""
        form = "numpy.array([{!r}])" if self.needs_arrays else "{!r}"
        positional, named = self._arguments({name: form.format(float(value)) for name, value in inputs.items()})
        arguments = [*map(str, positional), *(f"{name}={value}" for name, value in named.items())]
        return f"{self.short_name}({', '.join(arguments)})"

    def _attempt(self, inputs: Mapping[str, Any], caller: Caller) -> Attempt:
        positional, named = self._arguments(inputs)
        try:
            return caller(lambda: self._function(*positional, **named), inputs), None
        except Overdue:
            return None, HUNG
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # sys.exit, or the panic of a Rust library
            text = f"{type(error).__name__}: {error}"
            # An error on arrays may only mean that the function is not vectorised.
            if not any(isinstance(value, np.ndarray) for value in inputs.values()):
                self.last_error = text
            return None, f"raised {text}"

    def raw(self, inputs: Mapping[str, Any]) -> Any:
        """What the function returns, or None if it raises."""
        if self._watch.hang:
            return None
        with self._watch.calls() as caller:
            return self._attempt(inputs, caller)[0]

    def __call__(self, quantity: str, phase: str | None = None, **arrays: Floats) -> Floats:
        """The quantity at each point; NaN where the function raises or returns nonsense."""
        return self.answer(quantity, phase, **arrays).values

    def answer(self, quantity: str, phase: str | None = None, **arrays: Floats) -> Prediction:
        """The quantity at each point, with a reason wherever there is none. A point with a NaN input is not asked."""
        askable = np.all([np.isfinite(x) for name, x in arrays.items() if self.takes(name)], axis=0)
        result = Prediction.blank(askable.size)
        if askable.any():
            given = {name: x[askable] for name, x in arrays.items()}
            with redirect_stdout(sys.stderr), warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                result.put(askable, _sensible(self._ask(quantity, phase, given), quantity))
        return result

    def _ask(self, quantity: str, phase: str | None, arrays: dict[str, Floats]) -> Prediction:
        """Of a record, the other quantities are kept until they are asked for at the same states, once each."""
        if len(self.shared) < 2:
            return self._ask_for([quantity], phase, arrays)[quantity]
        states = phase, [(name, values.tobytes()) for name, values in arrays.items()]
        if states != self._kept_at or quantity not in self._kept:
            self._kept_at, self._kept = states, self._ask_for([quantity, *self.shared], phase, arrays)
        return self._kept.pop(quantity)

    def _ask_for(self, quantities: list[str], phase: str | None, arrays: dict[str, Floats]) -> dict[str, Prediction]:
        size = next(iter(arrays.values())).size
        results = {quantity: Prediction.blank(size) for quantity in quantities}
        if size > 1 and not self._watch.hang:
            with self._watch.calls(size) as caller:
                copies = {name: values.copy() for name, values in arrays.items()}
                returned, _ = self._attempt(copies | {"phase": phase}, caller)
            found = {quantity: _numbers(returned, quantity, (size,)) for quantity in results}
            if found[quantities[0]] is not None:
                self.took_arrays = True
                return {name: Prediction(x, np.zeros(size, bool)) for name, x in found.items() if x is not None}
        with self._watch.calls() as caller:
            for index, point in enumerate(zip(*(x.tolist() for x in arrays.values()), strict=True)):
                inputs: dict[str, Any] = dict(zip(arrays, point, strict=True), phase=phase)
                returned, error = self._one(inputs, quantities[0], caller)
                for quantity, result in results.items():
                    value = _numbers(returned, quantity, (), (1,))
                    if value is None:
                        result.explain(index, error or f"returned {reprlib.repr(returned)}")
                    else:
                        result.values[index] = value.item()
        return results

    def _one(self, inputs: dict[str, Any], quantity: str, caller: Caller) -> Attempt:
        if self._watch.hang:
            return None, NOT_ASKED
        returned, error = self._attempt(inputs, caller)
        if not self._watch.hang and (error or returned is None):  # some functions take nothing but arrays
            arrays = {name: x if name == "phase" else np.array([x]) for name, x in inputs.items()}
            again, _ = self._attempt(arrays, caller)
            if _numbers(again, quantity, (1,)) is not None:
                self.needs_arrays = True
                return again, None
        return returned, error


def _sensible(prediction: Prediction, quantity: str) -> Prediction:
    """The prediction without the numbers that no state could have."""
    values = prediction.values
    unexplained = np.ones(values.size, bool) if prediction.reasons is None else ~prediction.reasons.astype(bool)
    must_be_positive = quantity in QUANTITIES and QUANTITIES[quantity].positive
    faults = {
        "returned NaN": np.isnan(values) & unexplained,
        "returned a value that is not positive": (values <= 0) & must_be_positive,
        "returned an infinite or huge value": np.abs(values) >= _LARGEST,
    }
    for reason, at in faults.items():
        if at.any():
            values[at] = np.nan
            prediction.explain(at, reason)
    return prediction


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
