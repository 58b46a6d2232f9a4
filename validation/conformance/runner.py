"""Calls a model's functions in its own conventions, and has their answers graded."""

from dataclasses import dataclass, field, replace

import numpy as np

from rahmentafel.props import Formulation
from rahmentafel.schemas import QUANTITIES, convert_temperature
from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.vocabulary import FREE_ENERGIES, WITH_ARBITRARY_ZERO

from ..common.reference_state import estimate_offset, reference_shift
from ..models.base import Prediction, Signature
from ..models.reasons import Why
from .boundaries import DEFAULT_BOUNDARY_BAND
from .expectations import expect, shift_to
from .grading import DEFAULT_TOLERANCE, Expectation, Grade, Graded, function_name, grade
from .reference import Reference
from .remarks import Remark, Topic, counted
from .scope import Scope
from .subjects import Subject

_CALLED_SINGLY = 60
"""About how many states a vectorised function is called at again, one by one."""


@dataclass(frozen=True, eq=False)
class GradedFunction:
    """The answers of one function. Arrays have an entry for each state at which it was called.

    Inputs and answers are on the temperature scale and the reference state of the formulation.
    """

    quantity: str
    numbers: Indices
    inputs: dict[str, Floats]
    answers: Prediction
    expectation: Expectation
    graded: Graded

    @property
    def signature(self) -> Signature:
        """Its quantity and the names of its inputs."""
        return self.quantity, tuple(self.inputs)

    @property
    def name(self) -> str:
        """Such as ``temperature(pressure, enthalpy)``."""
        return function_name(*self.signature)

    @property
    def crashed(self) -> Mask:
        """The states at which it ended its process, or did not return."""
        return _crashed(self.answers)


def _crashed(answers: Prediction) -> Mask:
    return answers.lacking_for(Why.CRASHED, Why.HUNG)


@dataclass
class Runner:
    """One model against one formulation. ``remarks`` fill as it goes.

    ``other_constants`` is the formulation with slightly different constants, whose values are then expected.
    """

    reference: Reference
    subject: Subject
    scope: Scope
    tolerance: float = DEFAULT_TOLERANCE
    boundary_band: float = DEFAULT_BOUNDARY_BAND
    free_zero: bool = False
    single_calls: bool = True
    other_constants: Reference | None = None
    remarks: list[Remark] = field(default_factory=list, init=False)
    _offsets: dict[str, float] = field(default_factory=dict, init=False)
    """The model's reference state, as the ``energy`` and the ``entropy`` that it adds."""

    def __post_init__(self) -> None:
        formulation, stated = self.reference.formulation, self.subject.stated
        self._scales = (formulation.temperature_scale, stated("temperature_scale") or formulation.temperature_scale)
        if self._scales[0] != self._scales[1]:
            text = "Temperatures were converted from {} to the model's {}.".format(*self._scales)
            self.remarks.append(Remark(Topic.SCALE, text))
        is_formulation = isinstance(self.subject.source, Formulation)
        states_another = stated("zero") not in (None, formulation.zero) and not is_formulation
        self.free_zero |= states_another or formulation.zero_basis != "printed"

    def run(self, signature: Signature) -> GradedFunction | None:
        """Call and grade one function. Those of pressure and temperature come first: they show the reference state."""
        quantity, names = signature
        name = function_name(*signature)
        questions = self.reference.questions(quantity, names)
        numbers = np.flatnonzero(self.scope.keep(questions, quantity, names))
        if numbers.size == 0:
            self.remarks.append(Remark(Topic.NO_STATES, f"{name}: no state is left to call it at.", names=(name,)))
            return None
        if not self.subject.can_be_called_again and any(self._shift(each, numbers).any() for each in names):
            text = f"{name}: its questions were written for the standard's reference state."
            self.remarks.append(Remark(Topic.NO_STATES, text, names=(name,)))
            return None
        answers = self._call(signature, numbers)
        if self.single_calls and self.subject.took_arrays(signature):
            self._call_some_singly(self._graded(signature, numbers, answers))
        skipped = answers.lacking_for(Why.NOT_CALLED)
        if skipped.any():
            n, why = int(skipped.sum()), answers.explained()[skipped].iloc[0]
            self.remarks.append(Remark(Topic.NOT_CALLED, f"{name} at {counted(n, 'state')}: {why}.", n, (name,)))
        reached = np.flatnonzero(~skipped)
        return self._graded(signature, numbers[reached], answers.take(reached)) if reached.size else None

    def _inputs(self, names: tuple[str, ...], numbers: Indices) -> dict[str, Floats]:
        return {name: self.reference.value(name)[numbers] for name in names}

    def _expect(self, signature: Signature, numbers: Indices) -> Expectation:
        expectation = expect(self.reference, *signature, numbers, self.tolerance, self.boundary_band)
        if self.other_constants is None:
            return expectation
        shift = shift_to(self.other_constants, self.reference, *signature)[numbers]
        bands = (band._replace(lowest=band.lowest + shift, highest=band.highest + shift) for band in expectation.bands)
        return replace(expectation, values=expectation.values + shift, bands=tuple(bands))

    def _graded(self, signature: Signature, numbers: Indices, answers: Prediction) -> GradedFunction:
        quantity, names = signature
        expectation = self._expect(signature, numbers)
        # A program may decline an optional state, but not by crashing. Nor is a row that it lost a mark.
        must_answer = _crashed(answers) | (answers.lacking_for(Why.MISSING_ROW) & (quantity == "quality"))
        expectation = replace(expectation, optional=expectation.optional & ~must_answer)
        graded = grade(expectation, answers.values)
        return GradedFunction(quantity, numbers, self._inputs(names, numbers), answers, expectation, graded)

    def _call_some_singly(self, function: GradedFunction) -> None:
        """Vectorised code often has another path for single numbers. Its failures replace the array's answers."""
        passing = np.flatnonzero(function.graded.grades <= Grade.PERMITTED)
        every = max(1, function.numbers.size // _CALLED_SINGLY)
        sample = passing[passing % every == 0]
        if sample.size == 0:
            return
        answers = Prediction.blank(sample.size)
        for place, index in enumerate(sample):
            answers.put(np.array([place]), self._call(function.signature, function.numbers[[index]]))
        singly = self._graded(function.signature, function.numbers[sample], answers)
        failing = np.flatnonzero(singly.graded.failing & ~answers.lacking_for(Why.NOT_CALLED))
        if failing.size:
            function.answers.put(sample[failing], answers.take(failing))
            text = (
                f"{function.name} is right in an array, but not for single numbers, at {failing.size} of the "
                f"{sample.size} states at which both were tried."
            )
            self.remarks.append(Remark(Topic.SINGLE_NUMBERS, text, failing.size, (function.name,)))

    def call_alone(self, function: GradedFunction, index: int) -> float | None:
        """The answer to a single call, if that is not what the model gave within an array or after other calls."""
        alone = self._call(function.signature, function.numbers[[index]]).values[0]
        before, expected = function.answers.values[index], function.expectation.values[index]
        return float(alone) if abs(alone - before) > 0.01 * abs(before - expected) else None

    def in_its_terms(self, names: tuple[str, ...], numbers: Indices) -> dict[str, Floats]:
        """The inputs at some states, on the model's temperature scale and reference state."""
        inputs = {name: values + self._shift(name, numbers) for name, values in self._inputs(names, numbers).items()}
        if "temperature" in inputs:
            inputs["temperature"] = convert_temperature(inputs["temperature"], *self._scales)
        return inputs

    def _call(self, signature: Signature, numbers: Indices) -> Prediction:
        """The answers, converted to the formulation's temperature scale and reference state."""
        quantity, names = signature
        answers = self.subject.ask(quantity, numbers, self.in_its_terms(names, numbers))
        if quantity == "temperature":
            answers.values[:] = convert_temperature(answers.values, *reversed(self._scales))
        if self.free_zero and quantity in (*WITH_ARBITRARY_ZERO, *FREE_ENERGIES):
            self._find_reference_state(signature, numbers, answers.values)
            answers.values[:] -= self._shift(quantity, numbers)
        return answers

    def _shift(self, quantity: str, numbers: Indices) -> Floats:
        energy, entropy = (self._offsets.get(name, 0.0) for name in ("energy", "entropy"))
        return reference_shift(quantity, self.reference.states.temperature[numbers], energy=energy, entropy=entropy)

    def _find_reference_state(self, signature: Signature, numbers: Indices, values: Floats) -> None:
        """From the first answers that show it. All energies must share one constant."""
        quantity = signature[0]
        part = "entropy" if quantity == "entropy" else "energy"
        needs_entropy_too = quantity in FREE_ENERGIES and "entropy" not in self._offsets
        if np.isnan(values).all() or (part in self._offsets and not needs_entropy_too):
            return
        expectation = self._expect(signature, numbers)
        negligible = self.tolerance * np.min(expectation.size) / 10
        if needs_entropy_too:
            temperature = self.reference.states.temperature[numbers]
            slope = _median_slope(temperature, values - expectation.values)
            self._set_offset("entropy", -slope if abs(slope) * temperature.max() > negligible else 0.0)
        if part not in self._offsets:
            expected = expectation.values + self._shift(quantity, numbers)
            self._set_offset(part, estimate_offset(values, expected, negligible=negligible))

    def _set_offset(self, part: str, offset: float) -> None:
        self._offsets[part] = offset
        quantity = "entropy" if part == "entropy" else "enthalpy"
        if offset:
            text = f"The model has another reference state. Its {quantity} was lowered by {offset:+.9g}"
            self.remarks.append(
                Remark(Topic.REFERENCE_STATE, f"{text} {QUANTITIES[quantity].unit}.", names=(quantity,))
            )


def _median_slope(x: Floats, y: Floats) -> float:
    """Between the lower and the upper half of the points, so that a few wrong ones do not move it."""
    order = np.flatnonzero(np.isfinite(y))
    order = order[np.argsort(x[order])]
    low, high = order[: order.size // 2], order[order.size - order.size // 2 :]
    apart = x[high] > x[low]
    return float(np.median((y[high] - y[low])[apart] / (x[high] - x[low])[apart])) if apart.any() else 0.0
