"""A formulation of ``props`` as a candidate."""

from typing import Any

import numpy as np

from rahmentafel.props import Formulation, State
from rahmentafel.props.formulation import INPUT_PAIRS
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.vocabulary import INPUTS, OF_TEMPERATURE_ALONE

from .base import Candidate, Prediction
from .reasons import Why

_STATUS_REASONS = {"invalid": Why.INVALID, "ambiguous": Why.AMBIGUOUS, "not_converged": Why.NOT_CONVERGED}


def _read(state: State, quantity: str) -> Prediction:
    values = np.where(state.ok, getattr(state, quantity), np.nan)
    prediction = Prediction(values, np.zeros(values.shape, bool))
    if (gaps := np.isnan(values)).any():
        status = state.status_of(quantity)[gaps]
        prediction.out_of_range[gaps] = (status == "out_of_range") | (status == "undefined")
        for name in _STATUS_REASONS.keys() & set(status):
            prediction.explain(np.flatnonzero(gaps)[status == name], _STATUS_REASONS[name])
    return prediction


class FormulationCandidate(Candidate):
    """A formulation of ``props``. With ``extrapolate`` it also answers outside its range."""

    def __init__(self, formulation: Formulation, extrapolate: bool = False) -> None:
        self.formulation, self.extrapolate = formulation, extrapolate
        self.id, self.fluid, self.quantities = formulation.id, formulation.fluid, formulation.quantities
        self.temperature_scale, self.zero = formulation.temperature_scale, formulation.zero
        self.fitted_to = formulation.fitted_to
        of_state = [
            name for name in dict.fromkeys(("temperature", *self.quantities)) if name not in OF_TEMPERATURE_ALONE
        ]
        pairs = [tuple(name for name in INPUTS if name in pair) for pair in INPUT_PAIRS if set(pair) <= set(INPUTS)]
        of_line = [name for name in OF_TEMPERATURE_ALONE if name in self.quantities]
        self.signatures = (
            *((name, pair) for pair in pairs for name in of_state if name not in pair),
            *((name, ("temperature",)) for name in of_line),
        )
        self._by_pressure_alone = ("temperature", "latent_heat") if self.gives("latent_heat") else ()

    def _state(self, quantity: str, phase: str | None = None, **inputs: Floats) -> Prediction:
        given: dict[str, Any] = {**inputs, "phase": phase, "extrapolate": self.extrapolate}
        return _read(self.formulation.state(**given), quantity)

    def at_pressure(self, quantity: str, pressure: Floats, temperature: Floats, phase: str | None = None) -> Prediction:
        return self._state(quantity, phase, pressure=pressure, temperature=temperature)

    def at_density(self, quantity: str, temperature: Floats, density: Floats) -> Prediction:
        return self._state(quantity, temperature=temperature, density=density)

    def at_saturation(self, quantity: str, temperature: Floats, phase: str) -> Prediction:
        quality = np.full(np.shape(temperature), float(phase == "vapour"))
        return self._state(quantity, temperature=temperature, quality=quality)

    def of_temperature(self, quantity: str, temperature: Floats) -> Prediction:
        if quantity == "second_virial":
            values = self.formulation.second_virial(temperature, extrapolate=self.extrapolate)
            return Prediction(values, np.isnan(values))
        return self._saturated(quantity, temperature=temperature)

    def _saturated(self, quantity: str, **coordinate: Floats) -> Prediction:
        """A quantity of the saturation line, at its temperature or its pressure."""
        (values,) = coordinate.values()
        if quantity == "latent_heat":
            liquid, vapour = (
                self._state("enthalpy", None, **coordinate, quality=np.full(values.shape, x)) for x in (0.0, 1.0)
            )
            return liquid.with_values(vapour.values - liquid.values, vapour)
        name = "pressure" if quantity == "vapour_pressure" else quantity
        return self._state(name, None, **coordinate, quality=np.ones(values.shape))

    def own_function(self, quantity: str, phase: str | None, inputs: dict[str, Floats]) -> Prediction:
        if list(inputs) == ["temperature"]:
            return self.of_temperature(quantity, inputs["temperature"])
        return self._state(quantity, phase, **inputs)

    def evaluate(self, quantity: str, phase: str | None = None, **inputs: Floats) -> Prediction:
        """It answers more than its `signatures`: whatever a state of two inputs has, and the line by pressure."""
        if list(inputs) == ["pressure"] and quantity in self._by_pressure_alone:
            return self._saturated(quantity, **inputs)
        if len(inputs) == 2 and quantity in (*self.formulation.attributes, "quality"):
            return self._state(quantity, phase, **inputs)
        return super().evaluate(quantity, phase, **inputs)

    def gives(self, quantity: str) -> bool:
        return super().gives(quantity) and (quantity != "latent_heat" or self.formulation.model.has_liquid)
