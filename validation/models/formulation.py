"""A formulation of ``props`` as a candidate."""

from typing import Any

import numpy as np

from rahmentafel.props import Formulation, State
from rahmentafel.props.formulation import INPUT_PAIRS
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.vocabulary import INPUTS, OF_TEMPERATURE_ALONE

from .base import Candidate, Prediction

_STATUS_REASONS = {
    "invalid": "it is not a physical state",
    "ambiguous": "the inputs fit two states",
    "not_converged": "no state was found",
}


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
    """A formulation of ``props``."""

    def __init__(self, formulation: Formulation) -> None:
        self.formulation = formulation
        self.id, self.fluid, self.quantities = formulation.id, formulation.fluid, formulation.quantities
        self.temperature_scale, self.zero = formulation.temperature_scale, formulation.zero
        self.fitted_to = formulation.fitted_to
        of_state = [
            name for name in dict.fromkeys(("temperature", *self.quantities)) if name not in OF_TEMPERATURE_ALONE
        ]
        pairs = [tuple(name for name in INPUTS if name in pair) for pair in INPUT_PAIRS if set(pair) <= set(INPUTS)]
        self.signatures = (
            *((name, pair) for pair in pairs for name in of_state if name not in pair),
            *((name, ("temperature",)) for name in self.quantities if name in OF_TEMPERATURE_ALONE),
        )

    def at_pressure(self, quantity: str, pressure: Floats, temperature: Floats, phase: str | None = None) -> Prediction:
        return self.evaluate(quantity, phase, pressure=pressure, temperature=temperature)

    def at_density(self, quantity: str, temperature: Floats, density: Floats) -> Prediction:
        return self.evaluate(quantity, temperature=temperature, density=density)

    def at_saturation(self, quantity: str, temperature: Floats, phase: str) -> Prediction:
        quality = np.full(np.shape(temperature), float(phase == "vapour"))
        return self.evaluate(quantity, temperature=temperature, quality=quality)

    def of_temperature(self, quantity: str, temperature: Floats) -> Prediction:
        if quantity == "vapour_pressure":
            return self.at_saturation("pressure", temperature, "vapour")
        values = self.formulation.second_virial(temperature)
        return Prediction(values, np.isnan(values))

    def evaluate(self, quantity: str, phase: str | None = None, **inputs: Floats) -> Prediction:
        if list(inputs) == ["temperature"]:
            return self.of_temperature(quantity, inputs["temperature"])
        if list(inputs) == ["pressure"]:
            inputs["quality"] = np.ones(inputs["pressure"].shape)
        given: dict[str, Any] = {**inputs, "phase": phase}
        return _read(self.formulation.state(**given), quantity)

    def gives(self, quantity: str) -> bool:
        return super().gives(quantity) and (quantity != "latent_heat" or self.formulation.model.has_liquid)
