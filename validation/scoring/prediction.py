"""Evaluates a candidate at the states of observations, on their temperature scale and their zero."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.schemas import FLUIDS, QUANTITIES, convert_temperature
from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.vocabulary import OF_TEMPERATURE_ALONE, WITH_ARBITRARY_ZERO

from ..common.observations import column, fast_formulation
from ..common.reference_state import convention_offset
from ..models.base import Candidate, Prediction
from ..models.formulation import FormulationCandidate
from ..models.reference_state import candidate_offset

_OF_WET_STATES = (*WITH_ARBITRARY_ZERO, "density", "specific_volume", "compressibility_factor", "pressure")
_NOT_OF_WET_STATES = "a wet state has no such property"


@dataclass(frozen=True)
class ObservedStates:
    """The states of observations as arrays in SI, with temperatures on a candidate's scale."""

    temperature: Floats
    pressure: Floats
    density: Floats
    quality: Floats
    """0 or 1 for a saturated phase, between them for a wet state, and else NaN."""
    liquid: Mask
    vapour: Mask
    solid: Mask
    by_pressure: Mask
    """Saturated and wet states that their pressure fixes."""

    @staticmethod
    def of(observations: pd.DataFrame, scale: str) -> "ObservedStates":
        """Read complete observations."""

        def having(name: str, *values: str) -> Mask:
            if name not in observations or observations[name].isna().all():
                return np.zeros(len(observations), bool)
            return observations[name].isin(values).to_numpy()

        liquid, vapour = having("phase", "liquid"), having("phase", "vapour")
        one_phase = having("boundary", "saturation") & (liquid | vapour)
        return ObservedStates(
            temperature=temperatures_on(scale, observations),
            pressure=column(observations, "pressure"),
            density=column(observations, "density"),
            quality=np.where(one_phase, vapour, column(observations, "quality")),
            liquid=liquid,
            vapour=vapour,
            solid=having("boundary", "sublimation", "melting"),
            by_pressure=having("fixed_by", "pressure"),
        )

    def take(self, at: Indices | slice) -> "ObservedStates":
        """Some of the states."""
        return ObservedStates(**{name: values[at] for name, values in vars(self).items()})

    def scaled(self, name: str, factor: float) -> "ObservedStates":
        """The states with one coordinate multiplied."""
        changes: dict[str, Any] = {name: getattr(self, name) * factor}
        return replace(self, **changes)


def temperatures_on(scale: str, observations: pd.DataFrame) -> Floats:
    """The observations' temperatures in K, converted to one scale."""
    temperature = column(observations, "temperature").copy()
    for given in observations["temperature_scale"].unique():
        if given != scale:
            at = (observations["temperature_scale"] == given).to_numpy()
            temperature[at] = convert_temperature(temperature[at], given, scale)
    return temperature


def _boiling_point(candidate: Candidate, pressure: Floats, temperature: Floats) -> Floats:
    """Move nearby temperatures to the candidate's own boiling point, or else to that of today's standard."""
    if not candidate.gives("vapour_pressure"):
        standard = FormulationCandidate(props.get(FLUIDS[candidate.fluid].standard))
        boiling = standard.evaluate("temperature", pressure=pressure).values
        converted = convert_temperature(boiling, standard.temperature_scale, candidate.temperature_scale)
        return np.where(np.isnan(boiling), temperature, converted)
    rough = fast_formulation(candidate.fluid).model
    clear = np.clip(temperature, rough.lowest_saturation + 0.01, rough.critical.temperature)
    slope = np.log(rough.vapour_pressure(clear) / rough.vapour_pressure(clear - 0.01)) / 0.01
    for _ in range(3):
        miss = np.log(candidate.evaluate("vapour_pressure", temperature=temperature).values / pressure)
        temperature = temperature - np.nan_to_num(miss / slope)
    return temperature


def at_states(candidate: Candidate, quantity: str, states: ObservedStates) -> Prediction:
    """The values on the candidate's own zero. Each point is evaluated by the first rule that fits it."""
    T, p, rho, x = states.temperature, states.pressure, states.density, states.quality
    if (on_line := states.by_pressure).any():
        T = T.copy()
        T[on_line] = _boiling_point(candidate, p[on_line], T[on_line])
    result, pending = Prediction.blank(T.size), np.ones(T.size, bool)

    def fill(where: Mask, evaluate: Callable[[Indices], Prediction]) -> None:
        at = np.flatnonzero(where & pending)
        if at.size:
            result.put(at, evaluate(at))
            pending[at] = False

    fill(states.solid, lambda at: Prediction.outside(at.size))
    if quantity in OF_TEMPERATURE_ALONE:
        fill(pending, lambda at: candidate.evaluate(quantity, temperature=T[at]))
    fill(x == 0, lambda at: candidate.evaluate(quantity, "liquid", temperature=T[at]))
    fill(x == 1, lambda at: candidate.evaluate(quantity, "vapour", temperature=T[at]))
    if quantity not in _OF_WET_STATES:
        fill(np.isfinite(x), lambda at: Prediction.outside(at.size).explain(slice(None), _NOT_OF_WET_STATES))
    fill(np.isfinite(x), lambda at: candidate.evaluate(quantity, temperature=T[at], quality=x[at]))
    by_pressure = np.isfinite(p) & (quantity != "pressure")
    fill(
        by_pressure & states.liquid,
        lambda at: candidate.evaluate(quantity, "liquid", pressure=p[at], temperature=T[at]),
    )
    fill(
        by_pressure & states.vapour,
        lambda at: candidate.evaluate(quantity, "vapour", pressure=p[at], temperature=T[at]),
    )
    fill(by_pressure, lambda at: candidate.evaluate(quantity, pressure=p[at], temperature=T[at]))
    by_density = np.isfinite(rho) & (quantity not in ("density", "specific_volume"))
    fill(by_density, lambda at: candidate.evaluate(quantity, temperature=T[at], density=rho[at]))
    return result.explain(pending, "the row does not fix a state") if pending.any() else result


def zero_shifts(candidate: Candidate, quantity: str, observations: pd.DataFrame) -> dict[str, float]:
    """For each zero that the observations have, what is added to the candidate's values."""
    if quantity not in WITH_ARBITRARY_ZERO:
        return {}
    own = candidate_offset(candidate, quantity)
    zeros = observations["zero"].fillna("unknown").unique()
    return {zero: convention_offset(candidate.fluid, zero, quantity) - own for zero in zeros}


def align_zeros(values: Floats, shifts: dict[str, float], observations: pd.DataFrame) -> None:
    """Add the `zero_shifts` to a candidate's values, in place."""
    for zero, shift in shifts.items():
        if shift:
            values[(observations["zero"].fillna("unknown") == zero).to_numpy()] += shift


def conversions(candidate: Candidate, quantity: str, scales: Iterable[str], shifts: dict[str, float]) -> list[str]:
    """A note of each conversion that data on these scales and zeros needs."""
    own = candidate.temperature_scale
    notes = [f"temperatures converted from {scale} to {own}" for scale in scales if scale != own]
    for zero, shift in shifts.items():
        if zero == "unknown":
            notes.append("the data is taken to have the zero of today's standard")
        if shift:
            notes.append(f"{shift:+.6g} {QUANTITIES[quantity].unit} added to align the zeros")
    return notes


def predict(candidate: Candidate, quantity: str, observations: pd.DataFrame) -> tuple[Prediction, list[str]]:
    """Values for complete observations of one quantity, and a note of each conversion that was applied."""
    result = at_states(candidate, quantity, ObservedStates.of(observations, candidate.temperature_scale))
    shifts = zero_shifts(candidate, quantity, observations)
    align_zeros(result.values, shifts, observations)
    return result, conversions(candidate, quantity, observations["temperature_scale"].unique(), shifts)
