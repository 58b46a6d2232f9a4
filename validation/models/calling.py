"""Calls a user's function safely: on arrays if it can, else point by point."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rahmentafel.schemas import QUANTITIES, InputError
from rahmentafel.schemas.arrays import Floats

from .base import Prediction
from .parameters import BACKWARD_INPUTS, Binding
from .reasons import Reason, Why
from .tasks import Function, Inputs, PointValues, RecordContents, Request, Task
from .timeout import Watch

_LARGEST = 1e100
"""Beyond this a value is nonsense, and its square would overflow."""


class UserFunction:
    """A function of a state that returns a number, or a record of numbers.

    Attributes:
        inputs: The choices of inputs that it takes.
        forward: Whether the temperature, with the pressure or the density, is enough for it.
        shared: The quantities of its record that are worth keeping from one call.
        entries: All the names in that record.
        attribute: The name by which a worker finds it in the model; empty for the model itself.
    """

    def __init__(self, function: Function, name: str, watch: Watch | None = None, attribute: str = "") -> None:
        self._function, self._name, self.attribute = function, name, attribute
        self._watch = watch or Watch(name)
        self._binding = Binding(function, name)
        self.short_name = name.rpartition(":")[2].rpartition(".")[2]
        self.inputs = self._binding.input_sets()
        self.forward = self.takes("temperature") and self._binding.required.isdisjoint(BACKWARD_INPUTS)
        self.shared: tuple[str, ...] = ()
        self.entries: tuple[str, ...] = ()
        self.last_error: str | None = None
        self.took_arrays = self.needs_arrays = self._crashed_on_arrays = False
        self._kept_at: object = None
        self._kept: dict[str, Prediction] = {}
        if not (self._binding.is_complete and (self.forward or self.inputs)):
            raise self.not_understood()

    def not_understood(self) -> InputError:
        """The error for parameters that fix no state."""
        return InputError(
            f"Cannot tell what to pass to {self._name}({', '.join(self._binding.names)}). Name its parameters "
            "temperature and pressure or density (T, p and rho will do), and give any others a default. Values are in "
            "K, Pa and kg/m³."
        )

    def takes(self, name: str) -> bool:
        """Whether it has a parameter for this input."""
        return self._binding.takes(name)

    def call_text(self, inputs: Mapping[str, float]) -> str:
        """The call at one state as its author would write it, such as ``density(p=100000.0, T=300.0)``."""
        form = "numpy.array([{!r}])" if self.needs_arrays else "{!r}"
        positional, named = self._binding.arguments({name: form.format(float(x)) for name, x in inputs.items()})
        arguments = [*map(str, positional), *(f"{name}={value}" for name, value in named.items())]
        return f"{self.short_name}({', '.join(arguments)})"

    def _run(self, task: Task, calls: Sequence[Inputs]) -> list[Any]:
        return self._watch.run(task, self._function, self.attribute, calls)

    def _note(self, outcome: object) -> None:
        if isinstance(outcome, Reason) and outcome.kind is Why.RAISED:
            self.last_error = outcome.detail

    def raw(self, inputs: Mapping[str, Any]) -> Any:
        """What the function returns when it is called in this process, or None if it raises."""
        (returned,) = self._watch.run_here(Request(self._binding).attempt, self._function, [inputs])
        self._note(returned)
        return None if isinstance(returned, Reason) else returned

    def contents(self, quantities: tuple[str, ...], states: Sequence[Inputs]) -> list[RecordContents]:
        """Which of these quantities it returns, at each of the states where it returns anything."""
        outcomes = self._run(Request(self._binding, quantities).contents, states)
        for outcome in outcomes:
            self._note(outcome)
        return [outcome for outcome in outcomes if isinstance(outcome, RecordContents)]

    def __call__(self, quantity: str, phase: str | None = None, **arrays: Floats) -> Floats:
        """The quantity at each point; NaN where the function raises or returns nonsense."""
        return self.answer(quantity, phase, **arrays).values

    def answer(self, quantity: str, phase: str | None = None, **arrays: Floats) -> Prediction:
        """The quantity at each point, with a reason wherever there is none. Points with a NaN input are left out."""
        usable = np.all([np.isfinite(x) for name, x in arrays.items() if self.takes(name)], axis=0)
        result = Prediction.blank(usable.size)
        if usable.any():
            given = {name: x[usable] for name, x in arrays.items()}
            result.put(usable, _sensible(self._quantity(quantity, phase, given), quantity))
        return result

    def _quantity(self, quantity: str, phase: str | None, arrays: dict[str, Floats]) -> Prediction:
        """Of a record, the other quantities are kept until they are wanted at the same states, once each."""
        if len(self.shared) < 2:
            return self._quantities((quantity,), phase, arrays)[quantity]
        states = phase, [(name, values.tobytes()) for name, values in arrays.items()]
        if states != self._kept_at or quantity not in self._kept:
            wanted = tuple(dict.fromkeys((quantity, *self.shared)))
            self._kept_at, self._kept = states, self._quantities(wanted, phase, arrays)
        return self._kept.pop(quantity)

    def _quantities(
        self, quantities: tuple[str, ...], phase: str | None, arrays: dict[str, Floats]
    ) -> dict[str, Prediction]:
        request = Request(self._binding, quantities)
        size = next(iter(arrays.values())).size
        if size > 1 and not self._crashed_on_arrays:
            (found,) = self._run(request.on_arrays, [{**arrays, "phase": phase}])
            if isinstance(found, Reason):
                self._crashed_on_arrays = found.kind is Why.CRASHED
            elif quantities[0] in found:
                self.took_arrays = True
                return {name: Prediction(values, np.zeros(size, bool)) for name, values in found.items()}

        rows = zip(*(values.tolist() for values in arrays.values()), strict=True)
        points = [dict(zip(arrays, row, strict=True), phase=phase) for row in rows]
        results = {quantity: Prediction.blank(size) for quantity in quantities}
        for index, outcome in enumerate(self._run(request.at_point, points)):
            found = PointValues([outcome] * len(quantities)) if isinstance(outcome, Reason) else outcome
            self.needs_arrays |= found.needs_arrays
            for result, value in zip(results.values(), found.values, strict=True):
                if isinstance(value, Reason):
                    result.explain(index, value)
                    self._note(value)
                else:
                    result.values[index] = value
        return results


def _sensible(prediction: Prediction, quantity: str) -> Prediction:
    """The prediction without the numbers that no state could have. A mark such as a quality of -1 stays."""
    values = prediction.values
    unexplained = np.ones(values.size, bool) if prediction.why is None else ~prediction.why.astype(bool)
    must_be_positive = quantity in QUANTITIES and QUANTITIES[quantity].positive
    is_negative = values < 0 if quantity == "surface_tension" else values <= 0  # it is 0 at the critical point
    faults = {
        Why.NAN: np.isnan(values) & unexplained,
        Why.NOT_POSITIVE: is_negative & must_be_positive,
        Why.HUGE: np.abs(values) >= _LARGEST,
    }
    for kind, at in faults.items():
        if at.any():
            values[at] = np.nan
            prediction.explain(at, kind)
    return prediction
