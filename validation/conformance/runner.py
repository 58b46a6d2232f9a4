"""Puts the questions to a model, in its own conventions, and grades what comes back."""

from dataclasses import dataclass, field

import numpy as np

from rahmentafel.props import Formulation
from rahmentafel.schemas import QUANTITIES, convert_temperature
from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.vocabulary import WITH_ARBITRARY_ZERO

from ..common.reference_state import estimate_offset
from ..models.base import Prediction, Signature
from ..models.calling import HUNG, NOT_ASKED
from .grading import Grade, Graded, function_name, grade
from .if97_allowances import BACKWARD_PAIRS
from .reference import Yardstick
from .state_set import CLEARANCE, NEAR
from .subjects import Respondent

_BACKWARD_EVERY = 3
"""Backward functions are slow, and away from the boundaries are asked at every third single-phase state."""
_ASKED_SINGLY = 60
"""About how many states a vectorised function is asked again, one by one."""


def comparable(formulation: Formulation) -> tuple[str, ...]:
    """The quantities in which a model can be held against a formulation."""
    if formulation.equation_of_state:
        return formulation.quantities
    two_phase = ("quality", "latent_heat") if formulation.model.has_liquid else ()
    return tuple(dict.fromkeys((*formulation.quantities, "temperature", "pressure", *two_phase)))


def questions(yardstick: Yardstick, quantity: str, inputs: tuple[str, ...]) -> Mask:
    """The states at which a function is asked: those that suit it, and where the formulation has a value."""
    states = yardstick.states
    if not set(inputs) <= {*yardstick.formulation.attributes, "quality"}:
        return np.zeros(states.pressure.size, bool)
    asked = states.suited_to(quantity, inputs)
    if inputs in BACKWARD_PAIRS:
        number = np.arange(asked.size)
        asked &= (
            (number < len(states.checks))
            | ~np.isnan(states.quality)
            | (number % _BACKWARD_EVERY == 0)
            | (states.distance < NEAR)
        )
    if asked.any():
        asked &= np.all([np.isfinite(yardstick.value(name)) for name in (quantity, *inputs)], axis=0)
    return asked


@dataclass
class Examination:
    """One model against one formulation. ``notes`` and ``not_tested`` fill as it goes."""

    yardstick: Yardstick
    respondent: Respondent
    tolerance: float
    regions: tuple[str, ...] = ()
    free_zero: bool = False
    notes: list[str] = field(default_factory=list)
    not_tested: list[str] = field(default_factory=list)
    _offsets: dict[str, float] = field(default_factory=dict)
    _has_hung: bool = False

    def __post_init__(self) -> None:
        formulation, stated = self.yardstick.formulation, self.respondent.stated
        self._scales = (formulation.temperature_scale, stated("temperature_scale") or formulation.temperature_scale)
        if self._scales[0] != self._scales[1]:
            self.notes.append(f"Temperatures were converted from {self._scales[0]} to the model's {self._scales[1]}.")
        another_zero = stated("zero") not in (None, formulation.zero) and not isinstance(
            self.respondent.source, Formulation
        )
        self.free_zero |= another_zero or formulation.zero_basis != "printed"
        self._allowed = self._restrict()

    def _restrict(self) -> Mask:
        """The states left by the choice of regions, the model's stated range, and a tolerance wider than an offset."""
        states = self.yardstick.states
        regions = self.regions or self._stated_regions()
        # A model that states its regions may well have the whole saturation line, as a function of one input.
        has_line = not self.regions and any(len(inputs) == 1 for _, inputs in self.respondent.signatures)
        self._line_only = ~states.in_regions(regions) & (states.quality == 0) & has_line if regions else np.False_
        reasons = {
            f"outside the regions chosen ({', '.join(regions)})": regions
            and ~states.in_regions(regions) & ~self._line_only,
            "outside the range that the model states": ~self._in_stated_range(0.0),
            "closer to a boundary than three times the tolerance": states.distance < 3 * self.tolerance,
        }
        self.restricted = any(np.any(left_out) for left_out in list(reasons.values())[:2])
        allowed = np.ones(states.pressure.size, bool)
        for reason, left_out in reasons.items():
            if np.any(left_out) and (count := np.count_nonzero(allowed & left_out)):
                self.not_tested.append(f"{count:,} of the {allowed.size:,} states, which are {reason}.")
                allowed &= ~np.asarray(left_out)
        return allowed

    def _stated_regions(self) -> tuple[str, ...]:
        """A model's attribute ``regions``, which means something only where a formulation has numbered ones."""
        stated = self.respondent.stated("regions")
        numbered = self.yardstick.states.layout.dense_boundary is not None
        stated = (stated,) if isinstance(stated, int | str) else stated
        return tuple(map(str, stated)) if numbered and isinstance(stated, tuple | list | set | range) else ()

    def _in_stated_range(self, margin: float) -> Mask:
        states = self.yardstick.states
        coordinates = {
            "pressure": states.pressure,
            "temperature": convert_temperature(states.temperature, *self._scales),
        }
        inside = np.ones(states.pressure.size, bool)
        for name, values in coordinates.items():
            lowest, highest = map(float, self.respondent.stated(f"{name}_range") or (0, np.inf))
            inside &= (values >= lowest * (1 + margin)) & (values <= highest * (1 - margin))
        return inside

    def examine(self, signature: Signature) -> Graded | None:
        """Ask and grade one function. Give it those of pressure and temperature first, as they show the zero."""
        quantity, names = signature
        asked = questions(self.yardstick, quantity, names) & self._allowed
        if len(names) > 1:
            asked &= ~self._line_only
        if "temperature" not in names and len(names) > 1:
            asked &= self._in_stated_range(CLEARANCE)
        if not asked.any():
            self.not_tested.append(f"{function_name(*signature)}: no state is left at which it can be asked.")
            return None
        if not self.respondent.can_be_asked_again and any(self._offsets.get(name) for name in names):
            self.not_tested.append(f"{function_name(*signature)}: its questions were written on the standard's zero.")
            return None
        numbers = np.flatnonzero(asked)
        inputs = {name: self.yardstick.value(name)[numbers] for name in names}
        answers = self._ask(quantity, numbers, inputs)
        if self.respondent.took_arrays(signature):
            self._ask_some_singly(grade(self.yardstick, quantity, numbers, inputs, answers, self.tolerance))
        reached = self._reached(signature, answers)
        if reached.size == 0:
            return None
        inputs = {name: values[reached] for name, values in inputs.items()}
        return grade(self.yardstick, quantity, numbers[reached], inputs, answers.take(reached), self.tolerance)

    def _ask_some_singly(self, graded: Graded) -> None:
        """Vectorised code often has another path for single numbers. Its failures replace the array's answers."""
        passing = np.flatnonzero(graded.grades <= Grade.PERMITTED)
        sample = passing[:: max(1, passing.size // _ASKED_SINGLY)]
        if sample.size == 0:
            return
        answers = Prediction.blank(sample.size)
        for place, index in enumerate(sample):
            answers.put(np.array([place]), self._ask_one(graded, index))
        inputs = {name: values[sample] for name, values in graded.inputs.items()}
        singly = grade(self.yardstick, graded.quantity, graded.numbers[sample], inputs, answers, self.tolerance)
        failing = np.flatnonzero(singly.grades > Grade.PERMITTED)
        if failing.size:
            graded.answers.put(sample[failing], answers.take(failing))
            self.notes.append(
                f"{graded.function} is right in an array, but not for single numbers, at {failing.size} of the "
                f"{sample.size} states at which both were tried."
            )

    def _ask_one(self, graded: Graded, index: int) -> Prediction:
        inputs = {name: values[[index]] for name, values in graded.inputs.items()}
        return self._ask(graded.quantity, graded.numbers[[index]], inputs)

    def _reached(self, signature: Signature, answers: Prediction) -> Indices:
        """The answers to be graded. Once a call that hangs is a finding, the states after it are merely not tested."""
        self._has_hung |= bool(answers.lacking_for(HUNG).any())
        skipped = answers.lacking_for(NOT_ASKED) & self._has_hung
        if skipped.any():
            count = f"{np.count_nonzero(skipped):,} of its {skipped.size:,} states"
            self.not_tested.append(f"{function_name(*signature)} at {count}: {NOT_ASKED}.")
        return np.flatnonzero(~skipped)

    def _ask(self, quantity: str, numbers: Indices, inputs: dict[str, Floats]) -> Prediction:
        """Both the inputs and the answers are on the formulation's scale and zero."""
        answers = self.respondent.ask(quantity, numbers, self.in_its_terms(inputs))
        if quantity == "temperature":
            answers.values[:] = convert_temperature(answers.values, *reversed(self._scales))
        if quantity in WITH_ARBITRARY_ZERO and self.free_zero:
            answers.values[:] -= self._offset(quantity, numbers, answers)
        return answers

    def ask_alone(self, graded: Graded, index: int) -> float | None:
        """The answer to a single call, if that is not what the model gave within an array or after other calls."""
        alone, before = self._ask_one(graded, index).values[0], graded.answers.values[index]
        return float(alone) if abs(alone - before) > 0.01 * abs(before - graded.expected[index]) else None

    def in_its_terms(self, inputs: dict[str, Floats]) -> dict[str, Floats]:
        """Inputs on the model's scale and zero."""
        converted = {name: values + self._offsets.get(name, 0.0) for name, values in inputs.items()}
        if "temperature" in inputs:
            converted["temperature"] = convert_temperature(inputs["temperature"], *self._scales)
        return converted

    def _offset(self, quantity: str, numbers: Indices, answers: Prediction) -> float:
        """The model's zero, from its first answers. Enthalpy and internal energy must share theirs."""
        if quantity not in self._offsets and not np.isnan(answers.values).all():
            negligible = self.tolerance * np.min(self.yardstick.size(quantity)[numbers]) / 10
            offset = estimate_offset(answers.values, self.yardstick.value(quantity)[numbers], negligible=negligible)
            for name in ("entropy",) if quantity == "entropy" else ("enthalpy", "internal_energy"):
                self._offsets[name] = offset
            if offset:
                self.notes.append(
                    f"The model's zero of {quantity} was taken off: {offset:+.9g} {QUANTITIES[quantity].unit}."
                )
        return self._offsets.get(quantity, 0.0)
