"""A user's functions as a candidate, with what can be derived from them."""

import inspect
from collections.abc import Collection, Mapping

import numpy as np

from rahmentafel import props
from rahmentafel.schemas import FLUIDS, SCALES, ZEROS, InputError
from rahmentafel.schemas.arrays import Floats, Indices
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.vocabulary import INPUTS

from ..common.observations import fast_formulation
from .base import Candidate, Prediction, Signature
from .calling import UserFunction
from .formulation import FormulationCandidate
from .inversion import beside_the_jump, pressure_at
from .reasons import Why
from .timeout import Incident, Watch

FROM_DENSITY = ("density", "specific_volume", "compressibility_factor", "pressure")
"""What a model is scored on if it gives a density or a volume."""


def _limits(source: object, name: str) -> tuple[float, float]:
    try:
        lowest, highest = map(float, getattr(source, name, (-np.inf, np.inf)))
    except (TypeError, ValueError):
        raise InputError(f"The model's {name} must be a pair of numbers, lowest and highest, in SI.") from None
    return lowest, highest


class UserModel(Candidate):
    """What is scored are the ``functions`` of temperature with pressure or density. ``source`` is the user's object."""

    def __init__(
        self,
        id: str,
        fluid: str,
        functions: dict[str, UserFunction],
        source: object,
        by_signature: Mapping[Signature, UserFunction] | None = None,
        watch: Watch | None = None,
    ) -> None:
        self.id, self.fluid, self._functions, self._watch = id, fluid, functions, watch or Watch(id)
        self.temperature_scale = require_known("scale", getattr(source, "temperature_scale", "ITS-90"), SCALES)
        self.zero = require_known("zero", getattr(source, "zero", "unknown"), ZEROS)
        self._limits = {name: _limits(source, f"{name}_range") for name in ("temperature", "pressure")}
        derived = FROM_DENSITY if {"density", "specific_volume"} & set(functions) else ()
        self.quantities = tuple(dict.fromkeys((*functions, *derived)))
        self.source, self._by_signature = source, dict(by_signature or {})
        self.signatures = tuple(self._by_signature)

    @property
    def last_error(self) -> str | None:
        """The most recent exception that one of the user's functions raised."""
        functions = (*self._functions.values(), *self._by_signature.values())
        return next(filter(None, (function.last_error for function in functions)), None)

    @property
    def incidents(self) -> dict[Why, Incident]:
        return {incident.reason.kind: incident for incident in (self._watch.hang, self._watch.crash) if incident}

    @property
    def _standard(self) -> FormulationCandidate:
        return FormulationCandidate(props.get(FLUIDS[self.fluid].standard))

    def _in_range(self, **inputs: Floats) -> tuple[dict[str, Floats], Prediction]:
        """The inputs with NaN beyond the declared range, so that the model is not called there; and those points."""
        outside = np.zeros(next(iter(inputs.values())).size, bool)
        for name in self._limits.keys() & inputs.keys():
            lowest, highest = self._limits[name]
            outside |= (inputs[name] < lowest) | (inputs[name] > highest)
        kept = {name: np.where(outside, np.nan, values) for name, values in inputs.items()}
        return kept, Prediction(np.where(outside, np.nan, 0.0), outside)

    def _answer(self, function: UserFunction, quantity: str, phase: str | None = None, **inputs: Floats) -> Prediction:
        kept, declared = self._in_range(**inputs)
        answer = function.answer(quantity, phase, **kept)
        return declared.with_values(answer.values, answer)

    def _value(self, quantity: str, pressure: Floats, temperature: Floats, phase: str | None = None) -> Prediction:
        if quantity == "pressure":
            return Prediction(pressure.copy(), np.zeros(pressure.size, bool))
        function = self._functions.get(quantity)
        if function and not function.takes("density"):
            return function.answer(quantity, phase, pressure=pressure, temperature=temperature)
        density = self._density(pressure, temperature, phase)
        if function:
            answer = function.answer(
                quantity, phase, pressure=pressure, temperature=temperature, density=density.values
            )
            return density.with_values(answer.values, answer)
        if quantity == "compressibility_factor":
            gas_constant = self._standard.formulation.model.gas_constant
            return density.with_values(pressure / (density.values * gas_constant * temperature))
        return density if quantity == "density" else density.with_values(1 / density.values)

    def _density(self, pressure: Floats, temperature: Floats, phase: str | None) -> Prediction:
        """The model's own density or, for a bare transport equation, that of today's standard."""
        for name, power in (("density", 1), ("specific_volume", -1)):
            function = self._functions.get(name)
            if function and not function.takes("density"):
                answer = function.answer(name, phase, pressure=pressure, temperature=temperature)
                return answer.with_values(answer.values**power)
        density = self._standard.evaluate("density", phase, pressure=pressure, temperature=temperature).values
        lacking = np.isnan(density) & np.isfinite(pressure + temperature)
        return Prediction(density, lacking).explain(lacking, Why.NO_DENSITY)

    def _pressure(self, temperature: Floats, density: Floats) -> Prediction:
        if function := self._functions.get("pressure"):
            return function.answer("pressure", temperature=temperature, density=density)

        def density_at(pressure: Floats, at: Indices, phase: str | None = None) -> Prediction:
            return self._density(pressure, temperature[at], phase)

        rough = fast_formulation(self.fluid).state(temperature=temperature, density=density, extrapolate=True)
        found = pressure_at(density_at, density, rough.pressure)
        _, declared = self._in_range(pressure=np.where(np.isnan(found.values), rough.pressure, found.values))
        return declared.with_values(found.values + declared.values, found)

    def at_pressure(self, quantity: str, pressure: Floats, temperature: Floats, phase: str | None = None) -> Prediction:
        kept, declared = self._in_range(pressure=pressure, temperature=temperature)
        answer = self._value(quantity, kept["pressure"], kept["temperature"], phase)
        return declared.with_values(answer.values, answer)

    def at_density(self, quantity: str, temperature: Floats, density: Floats) -> Prediction:
        function = self._functions.get(quantity)
        if function and function.takes("density") and not function.takes("pressure"):
            return self._answer(function, quantity, temperature=temperature, density=density)
        kept, declared = self._in_range(temperature=temperature, density=density)
        pressure = self._pressure(**kept)
        answer = self.at_pressure(quantity, pressure.values, temperature)
        return declared.with_values(answer.values, pressure, answer)

    def at_saturation(self, quantity: str, temperature: Floats, phase: str) -> Prediction:
        """From a function of quality, or of the phase. Any other has its own line: find its jump, stay on one side."""
        line = self._standard.evaluate("vapour_pressure", temperature=temperature)
        temperature = np.where(line.out_of_range, np.nan, temperature)
        function = self._functions.get(quantity)
        if (quantity, ("temperature", "quality")) in self._by_signature:
            quality = np.full(temperature.size, float(phase == "vapour"))
            answer = self.evaluate(quantity, temperature=temperature, quality=quality)
            answer.explain(np.isfinite(answer.values), Why.BY_QUALITY)
        elif function and (function.takes("phase") or function.takes("density")):
            side = line.values * (1 + (1e-7 if phase == "liquid" else -1e-7))
            answer = self.at_pressure(quantity, side, temperature, phase)
        else:

            def value_at(pressure: Floats, at: Indices, phase: str | None = None) -> Prediction:
                return self.at_pressure(quantity, pressure, temperature[at], phase)

            answer = beside_the_jump(value_at, line.values, phase)
        answer.out_of_range[line.out_of_range] = True
        return answer

    def of_temperature(self, quantity: str, temperature: Floats) -> Prediction:
        kept, declared = self._in_range(temperature=temperature)
        answer = self._functions[quantity].answer(quantity, None, pressure=np.full(temperature.size, 1e3), **kept)
        return declared.with_values(answer.values, answer)

    def own_function(self, quantity: str, phase: str | None, inputs: dict[str, Floats]) -> Prediction:
        return self._answer(self.function(quantity, inputs), quantity, phase, **inputs)

    def function(self, quantity: str, inputs: Collection[str]) -> UserFunction:
        """The function behind one of the `signatures`."""
        try:
            return self._by_signature[quantity, tuple(name for name in INPUTS if name in inputs)]
        except KeyError:
            raise self.lacks(quantity, inputs) from None

    @property
    def ignored(self) -> list[str]:
        """The public functions of the user's object that are never called, and the entries that are never read."""
        read: dict[UserFunction, set[str]] = {function: set() for function in self._functions.values()}
        for (quantity, inputs), function in self._by_signature.items():
            read.setdefault(function, set()).update((quantity, *inputs))
        called = {function.short_name for function in read}
        members = inspect.getmembers_static(self.source, inspect.isroutine)
        functions = [name for name, _ in members if not name.startswith("_") and name not in called]
        entries = [name for function, names in read.items() for name in function.entries if name not in names]
        return [*functions, *(f"the entry {name!r}" for name in entries)]
