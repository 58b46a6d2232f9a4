"""Which input of a state each parameter of a user's function stands for."""

import inspect
import itertools
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from rahmentafel.schemas import InputError
from rahmentafel.schemas.vocabulary import INPUTS

_SPELLINGS = {
    "pressure": ("pressure", "p", "p_pa", "pressure_pa"),
    "temperature": ("temperature", "t", "t_k", "temp", "temperature_k"),
    "density": ("density", "rho"),
    "enthalpy": ("enthalpy", "h"),
    "entropy": ("entropy", "s"),
    "internal_energy": ("internal_energy", "u"),
    "quality": ("quality", "x", "q"),
    "phase": ("phase",),
}
BACKWARD_INPUTS = ("enthalpy", "entropy", "internal_energy", "quality")
_NO_PAIRS = {
    ("temperature", "enthalpy"),
    ("temperature", "internal_energy"),
    ("enthalpy", "internal_energy"),
    ("density", "quality"),
    ("enthalpy", "quality"),
    ("entropy", "quality"),
    ("internal_energy", "quality"),
}
"""These fit several states, or say almost nothing about the pressure."""


class _Slot(NamedTuple):
    name: str
    is_required: bool
    is_positional_only: bool = False


def _is_required(parameter: inspect.Parameter) -> bool:
    is_catch_all = parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
    return parameter.default is parameter.empty and not is_catch_all


def _slots(parameters: list[inspect.Parameter]) -> dict[str, _Slot]:
    """The parameters that we can fill, by what they stand for."""
    found = {}
    for parameter in parameters:
        slot = _Slot(parameter.name, _is_required(parameter), parameter.kind is parameter.POSITIONAL_ONLY)
        has_default_value = not slot.is_required and parameter.default is not None
        for meaning, spellings in _SPELLINGS.items():
            is_setting = meaning in BACKWARD_INPUTS and has_default_value  # h=1e-6 is a step, not an enthalpy
            if parameter.name.lower() in spellings and not is_setting:
                found[meaning] = slot
    if "pressure" in found and "density" in found:
        optional = [name for name in ("density", "pressure") if not found[name].is_required]
        if optional:
            del found[optional[0]]
    takes_any_keyword = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters)
    if takes_any_keyword and set(found) <= set(BACKWARD_INPUTS):
        return {name: _Slot(name, is_required=True) for name in ("pressure", "temperature")}
    return found


class Binding:
    """The parameters of one function. It holds nothing of the function itself, so it can be sent to a worker.

    Attributes:
        names: All its parameters, as the author spelt them.
        required: The inputs that have no default.
        is_complete: Whether we can fill every parameter that has no default.
    """

    def __init__(self, function: Callable[..., Any], name: str) -> None:
        try:
            parameters = list(inspect.signature(getattr(function, "pyfunc", function)).parameters.values())
        except (TypeError, ValueError) as error:
            raise InputError(f"Cannot see the parameters of {name}. Wrap it in a Python function.") from error
        self._slots = _slots(parameters)
        self.names = [parameter.name for parameter in parameters]
        self.required = {meaning for meaning, slot in self._slots.items() if slot.is_required}
        filled = {slot.name for slot in self._slots.values()}
        self.is_complete = all(parameter.name in filled for parameter in parameters if _is_required(parameter))

    def takes(self, meaning: str) -> bool:
        """Whether the function has a parameter for this input."""
        return meaning in self._slots

    def input_sets(self) -> tuple[tuple[str, ...], ...]:
        """Each choice of inputs that fixes a state and leaves no required parameter empty."""
        names = tuple(name for name in INPUTS if self.takes(name))
        required = self.required - {"phase"}
        if names in (("temperature",), ("pressure",)) or len(required) > 2:
            return (names,) if required <= set(names) else ()
        pairs = itertools.combinations(names, 2)
        return tuple(pair for pair in pairs if required <= set(pair) and pair not in _NO_PAIRS)

    def arguments(self, inputs: Mapping[str, Any]) -> tuple[list[Any], dict[str, Any]]:
        """The positional and the named arguments of a call."""
        positional, named = [], {}
        for meaning, slot in self._slots.items():
            value = inputs.get(meaning)
            if slot.is_positional_only:
                positional.append(value)
            elif value is not None or slot.is_required:
                named[slot.name] = value
        return positional, named
