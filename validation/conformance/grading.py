"""Grades the answers of one of a model's functions, state by state."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from rahmentafel.schemas import QUANTITIES, InputError
from rahmentafel.schemas.arrays import Floats, Indices

from ..models.base import Prediction
from ..statespace.formulation_regions import IF97
from .if97_allowances import shortcuts_of
from .reference import Yardstick

DEFAULT_TOLERANCE = 1e-8
SEARCH_TOLERANCE = 1e-6
"""A backward function is mostly found by iteration, and is held to nothing finer."""
_INPUT_SHARE = 0.01
"""The inputs may be off by this share of the tolerance, which counts where a quantity is steep."""


class Grade(IntEnum):
    """From best to worst."""

    EXACT = 0
    PERMITTED = 1
    NO_ANSWER = 2
    FAULT = 3

    @property
    def label(self) -> str:
        """As reports give it."""
        return self.name.lower().replace("_", " ")


@dataclass(frozen=True, eq=False)
class Graded:
    """Arrays have an entry for each state asked."""

    quantity: str
    numbers: Indices
    inputs: dict[str, Floats]
    expected: Floats
    answers: Prediction
    deviation: Floats
    """Relative, model minus standard."""
    needed: Floats
    """The smallest tolerance under which the answer would be exact."""
    grades: Indices
    shortcut: str | None

    @property
    def function(self) -> str:
        """Such as ``temperature(pressure, enthalpy)``."""
        return function_name(self.quantity, tuple(self.inputs))


def require_tolerance(tolerance: float) -> None:
    """Refuse one that would pass anything, or nothing."""
    if not 1e-12 <= tolerance <= 0.05:
        raise InputError(f"The tolerance is relative, and must be between 1e-12 and 0.05, not {tolerance:g}.")


def function_name(quantity: str, inputs: tuple[str, ...]) -> str:
    """A quantity with its inputs."""
    return f"{quantity}({', '.join(inputs)})"


def _is_searched(yardstick: Yardstick, inputs: tuple[str, ...]) -> bool:
    """Whether a program must iterate to find the temperature. IF97 alone has an equation for the boiling point."""
    if inputs in (("pressure",), ("pressure", "quality")):
        return yardstick.states.layout.equation_of_state != IF97
    return "temperature" not in inputs


def grade(
    yardstick: Yardstick,
    quantity: str,
    numbers: Indices,
    inputs: dict[str, Floats],
    answers: Prediction,
    tolerance: float,
) -> Graded:
    """Hold answers against the formulation or, at a check state, against the printed value."""
    names, checks = tuple(inputs), yardstick.states.checks
    expected, last_digit = yardstick.value(quantity)[numbers], yardstick.rounding(quantity)[numbers]
    for index in np.flatnonzero(numbers < len(checks)):
        expected[index], last_digit[index], _ = checks[numbers[index]].printed[quantity]

    steepness = _INPUT_SHARE * yardstick.sensitivity(quantity, names)[numbers]
    size = yardstick.size(quantity)[numbers]
    if quantity in QUANTITIES and not QUANTITIES[quantity].positive:
        size = np.maximum(size, steepness / 10)  # where it passes through zero
    allowed = tolerance * (size + steepness) + last_digit
    if _is_searched(yardstick, names):
        # The search may leave a residual in the temperature, which counts near the critical point.
        by_temperature = np.abs(yardstick.slopes(quantity)[0, numbers])
        allowed = np.maximum(
            allowed, SEARCH_TOLERANCE * (size + steepness) + DEFAULT_TOLERANCE * by_temperature + last_digit
        )

    error = answers.values - expected
    grades = np.where(np.abs(error) <= allowed, Grade.EXACT, Grade.FAULT)
    departs = np.abs(error) > allowed
    permit = shortcuts_of(yardstick).permit(quantity, names) if departs.any() else None
    if permit is not None:
        within = (error >= permit.lowest[numbers] - allowed) & (error <= permit.highest[numbers] + allowed)
        grades[departs & within] = Grade.PERMITTED
    grades[np.isnan(error)] = Grade.NO_ANSWER
    needed = (np.abs(error) - last_digit) / (size + steepness)
    return Graded(quantity, numbers, inputs, expected, answers, error / size, needed, grades, permit and permit.name)
