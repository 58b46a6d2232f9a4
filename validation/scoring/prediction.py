"""Evaluates a candidate at the states of observations, on their temperature scale and their reference state."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Protocol

import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.schemas import FLUIDS, convert_temperature
from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.vocabulary import FREE_ENERGIES, OF_TEMPERATURE_ALONE, WITH_REFERENCE_STATE

from ..common.observations import column, fast_formulation
from ..common.reference_state import convention_offset, reference_shift
from ..models.base import Candidate, Prediction
from ..models.formulation import FormulationCandidate
from ..models.reasons import Reason, Why
from ..models.reference_state import candidate_offset
from .conversions import Conversion, ConversionKind, ReferenceShift

_OF_WET_STATES = (*WITH_REFERENCE_STATE, "density", "specific_volume", "compressibility_factor", "pressure")
NOT_OF_WET_STATES = Reason(Why.OTHER, "a wet state has no such property")
_NO_STATE = Reason(Why.OTHER, "the row does not fix a state")
_DILUTE_GAS = {"pressure": np.array([1e5, 1e5]), "temperature": np.array([450.0, 650.0])}
"""Two states at which all equations of water and of CO₂ agree closely. They give the reference state of g and f."""
_SAME_REFERENCE_STATE = 2e3
"""In J/kg. A smaller offset at both is a difference between equations, as it is for the enthalpy."""


class Evaluate(Protocol):
    """`Candidate.evaluate`, or anything else that gives values at states."""

    def __call__(self, quantity: str, phase: str | None = None, **inputs: Floats) -> Prediction: ...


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
    shifts: Floats | None = None
    """For each state, the `ReferenceShift` from the candidate to the data."""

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
        return ObservedStates(**{name: values[at] for name, values in vars(self).items() if values is not None})

    def shifted(self, shifts: Mapping[str, ReferenceShift], observations: pd.DataFrame) -> "ObservedStates":
        """The states with the `reference_shifts` that the reference state of each observation needs."""
        if not any(map(any, shifts.values())):
            return self
        codes, names = pd.factorize(reference_states(observations))
        return replace(self, shifts=np.array([shifts[name] for name in names])[codes])

    def scaled(self, name: str, factor: float) -> "ObservedStates":
        """The states with one coordinate multiplied."""
        changes: dict[str, Any] = {name: getattr(self, name) * factor}
        return replace(self, **changes)


def reference_states(observations: pd.DataFrame) -> "pd.Series[str]":
    """The name of each observation's reference state."""
    return observations["zero"].fillna("unknown")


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


def without_range(candidate: Candidate) -> Candidate | None:
    """A formulation with its range lifted. A user's model decides for itself where it answers."""
    if isinstance(candidate, FormulationCandidate):
        return FormulationCandidate(candidate.formulation, extrapolate=True)
    return None


def on_own_line(candidate: Candidate, states: ObservedStates) -> ObservedStates:
    """The states, with the candidate's own boiling point where only the pressure is given."""
    if not (at := states.by_pressure).any():
        return states
    temperature = states.temperature.copy()
    temperature[at] = _boiling_point(candidate, states.pressure[at], temperature[at])
    return replace(states, temperature=temperature)


def by_first_rule(evaluate: Evaluate, quantity: str, states: ObservedStates) -> Prediction:
    """Evaluate each state with the inputs of the first rule that fits it."""
    T, p, rho, x = states.temperature, states.pressure, states.density, states.quality
    result, pending = Prediction.blank(T.size), np.ones(T.size, bool)

    def fill(where: Mask, values_at: Callable[[Indices], Prediction]) -> None:
        at = np.flatnonzero(where & pending)
        if at.size:
            result.put(at, values_at(at))
            pending[at] = False

    fill(states.solid, lambda at: Prediction.outside(at.size))
    if quantity in OF_TEMPERATURE_ALONE:
        fill(pending, lambda at: evaluate(quantity, temperature=T[at]))
    fill(x == 0, lambda at: evaluate(quantity, "liquid", temperature=T[at]))
    fill(x == 1, lambda at: evaluate(quantity, "vapour", temperature=T[at]))
    if quantity not in _OF_WET_STATES:
        fill(np.isfinite(x), lambda at: Prediction.outside(at.size).explain(slice(None), NOT_OF_WET_STATES))
    fill(np.isfinite(x), lambda at: evaluate(quantity, temperature=T[at], quality=x[at]))
    by_pressure = np.isfinite(p) & (quantity != "pressure")
    fill(by_pressure & states.liquid, lambda at: evaluate(quantity, "liquid", pressure=p[at], temperature=T[at]))
    fill(by_pressure & states.vapour, lambda at: evaluate(quantity, "vapour", pressure=p[at], temperature=T[at]))
    fill(by_pressure, lambda at: evaluate(quantity, pressure=p[at], temperature=T[at]))
    by_density = np.isfinite(rho) & (quantity not in ("density", "specific_volume"))
    fill(by_density, lambda at: evaluate(quantity, temperature=T[at], density=rho[at]))
    return result.explain(pending, _NO_STATE) if pending.any() else result


def at_states(candidate: Candidate, quantity: str, states: ObservedStates) -> Prediction:
    """The candidate's values: on its own reference state, unless the states are `shifted`."""
    states = on_own_line(candidate, states)
    result = by_first_rule(candidate.evaluate, quantity, states)
    if states.shifts is not None:
        energy, entropy = states.shifts.T
        result.values[:] += reference_shift(quantity, states.temperature, energy=energy, entropy=entropy)
    return result


def _from_free_energy(candidate: Candidate, quantity: str) -> ReferenceShift:
    """The reference state of a model that has only g or f to show it: their offset is Δh − T·Δs."""
    standard = FormulationCandidate(props.get(FLUIDS[candidate.fluid].standard))
    own, expected = (model.evaluate(quantity, None, **_DILUTE_GAS).values for model in (candidate, standard))
    offsets = own - expected
    if not np.abs(offsets).max() > _SAME_REFERENCE_STATE:
        return ReferenceShift()
    slope, energy = np.polyfit(_DILUTE_GAS["temperature"], offsets, 1)
    return ReferenceShift(float(energy), -float(slope))


def _offsets(quantity: str, offset_of: Callable[[str], float]) -> ReferenceShift:
    """The parts of a reference state that move a quantity."""
    if quantity in FREE_ENERGIES:
        return ReferenceShift(offset_of("enthalpy"), offset_of("entropy"))
    return ReferenceShift(entropy=offset_of(quantity)) if quantity == "entropy" else ReferenceShift(offset_of(quantity))


def reference_shifts(candidate: Candidate, quantity: str, observations: pd.DataFrame) -> dict[str, ReferenceShift]:
    """For each reference state that the observations have, what brings the candidate's values to it."""
    if quantity not in WITH_REFERENCE_STATE:
        return {}
    is_known = candidate.zero != "unknown" or (candidate.gives("enthalpy") and candidate.gives("entropy"))
    if quantity in FREE_ENERGIES and not is_known:
        own = _from_free_energy(candidate, quantity)
    else:
        own = _offsets(quantity, partial(candidate_offset, candidate))
    shifts = {}
    for name in reference_states(observations).unique():
        wanted = _offsets(quantity, partial(convention_offset, candidate.fluid, name))
        shifts[name] = ReferenceShift(wanted.energy - own.energy, wanted.entropy - own.entropy)
    return shifts


def conversions(
    candidate: Candidate, quantity: str, scales: Iterable[str], shifts: Mapping[str, ReferenceShift]
) -> list[Conversion]:
    """The conversions that data on these temperature scales and reference states needs."""
    own = candidate.temperature_scale
    found = [Conversion(ConversionKind.SCALE, source=scale, target=own) for scale in scales if scale != own]
    for name, shift in shifts.items():
        if name == "unknown":
            found.append(Conversion(ConversionKind.ASSUMED_REFERENCE_STATE))
        if any(shift):
            found.append(Conversion(ConversionKind.REFERENCE_STATE, quantity=quantity, shift=shift))
    return found


def predict_with_conversions(
    candidate: Candidate, quantity: str, observations: pd.DataFrame
) -> tuple[Prediction, list[Conversion]]:
    """Values for complete observations of one quantity, and the conversions that were applied."""
    shifts = reference_shifts(candidate, quantity, observations)
    states = ObservedStates.of(observations, candidate.temperature_scale).shifted(shifts, observations)
    scales = observations["temperature_scale"].unique()
    return at_states(candidate, quantity, states), conversions(candidate, quantity, scales, shifts)


def predict(candidate: Candidate, quantity: str, observations: pd.DataFrame) -> tuple[Prediction, list[str]]:
    """`predict_with_conversions`, with the conversions in words."""
    prediction, applied = predict_with_conversions(candidate, quantity, observations)
    return prediction, [str(conversion) for conversion in applied]
