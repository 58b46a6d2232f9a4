"""The values of a user's model on the grid, and what today's standards give there."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.props.formulation import INPUT_PAIRS
from rahmentafel.schemas import QUANTITIES, convert_temperature
from rahmentafel.schemas.arrays import Floats, Indices
from rahmentafel.schemas.vocabulary import FREE_ENERGIES, OF_TEMPERATURE_ALONE, WITH_ARBITRARY_ZERO

from ..common.reference_state import reference_shift
from ..models.base import Candidate, Prediction, Signature
from ..models.formulation import FormulationCandidate
from ..models.reference_state import candidate_offset
from ..scoring.diagnosis import own_quantities
from ..statespace.baseline_states import FORWARD, STANDARDS
from ..statespace.samples import rounded
from .grid import STORED_DIGITS, are_same_states, grid_states


@lru_cache(maxsize=32)
def _solved(id: str, given: tuple[tuple[str, bytes], ...], scale: str, extrapolate: bool) -> Any:
    """The states of a formulation, kept for the next quantity. None if it cannot take these inputs."""
    inputs: dict[str, Any] = {name: np.frombuffer(values) for name, values in given}
    if len(inputs) == 1:
        inputs["quality"] = 1.0
    if set(inputs) not in map(set, INPUT_PAIRS):
        return None
    return props.get(id).state(**inputs, temperature_scale=scale, extrapolate=extrapolate)


@dataclass(frozen=True, eq=False)
class Snapshot:
    """What one function of a model gave on the grid.

    Attributes:
        offsets: By how much its enthalpy and entropy exceed the standard's through their reference state.
        states: The inputs and the ``region`` of each state. It is empty if an old baseline's are no longer known.
    """

    formulation: str
    fluid: str
    quantity: str
    inputs: tuple[str, ...]
    temperature_scale: str
    zero: str
    offsets: Mapping[str, float]
    states: pd.DataFrame
    prediction: Prediction

    @property
    def values(self) -> Floats:
        """In SI, with the model's own reference state."""
        return self.prediction.values

    @property
    def name(self) -> str:
        """The quantity, and its inputs unless they are the usual ones."""
        is_usual = self.inputs in (FORWARD, ("temperature",))
        return self.quantity if is_usual else f"{self.quantity}({', '.join(self.inputs)})"

    def take(self, at: Indices) -> "Snapshot":
        """Some of the states."""
        return replace(self, states=self.states.iloc[at], prediction=self.prediction.take(at))

    def shift(self, temperature: Floats) -> Floats:
        """What the model's reference state adds to its values."""
        energy = self.offsets.get(self.quantity, self.offsets.get("enthalpy", 0.0))
        return reference_shift(self.quantity, temperature, energy=energy, entropy=self.offsets.get("entropy", 0.0))

    def expected(self, id: str, extrapolate: bool = False) -> Floats:
        """What a formulation gives at the same states, on the model's temperature scale and reference state."""
        formulation, scale = props.get(id), self.temperature_scale
        given = {name: self.states[name].to_numpy(float) - self.offsets.get(name, 0.0) for name in self.inputs[:2]}
        nothing = np.full(self.values.size, np.nan)
        if self.quantity in OF_TEMPERATURE_ALONE and len(given) == 1:
            if "temperature" in given:
                given["temperature"] = convert_temperature(given["temperature"], scale, formulation.temperature_scale)
            candidate = FormulationCandidate(formulation)
            return (
                candidate.evaluate(self.quantity, None, **given).values if candidate.gives(self.quantity) else nothing
            )
        if self.quantity not in (*formulation.attributes, "quality"):
            return nothing
        state = _solved(id, tuple((name, values.tobytes()) for name, values in given.items()), scale, extrapolate)
        if state is None:
            return nothing
        return np.where(state.ok, getattr(state, self.quantity), np.nan) + self.shift(state.temperature)

    def standard(self, id: str) -> Floats:
        """What one of today's standards gives. Where it has no value, the other's."""
        values = self.expected(id).copy()
        for other in STANDARDS[self.fluid]:
            if other != id and (gaps := np.flatnonzero(np.isnan(values))).size:
                values[gaps] = self.take(gaps).expected(other)
        return values

    @cached_property
    def scientific(self) -> Floats:
        """The `standard` for scientific use: IAPWS-95, or that of Span and Wagner."""
        return self.standard(STANDARDS[self.fluid][0])

    def size(self, values: Floats) -> Floats:
        """What a deviation from these values is relative to. One that can pass through zero has a floor."""
        sizes = np.abs(values)
        if self.quantity in QUANTITIES and QUANTITIES[self.quantity].positive:
            return np.maximum(sizes, np.finfo(float).tiny)
        return np.maximum(sizes, np.median(sizes[sizes > 0]) if (sizes > 0).any() else 1.0)


def _recorded_signatures(candidate: Candidate) -> Iterator[Signature]:
    """Each quantity as it is scored, and then the model's other functions."""
    for quantity in own_quantities(candidate):
        if quantity in OF_TEMPERATURE_ALONE:
            yield quantity, ("temperature",)
        else:
            yield quantity, ("temperature", "density") if quantity == "pressure" else FORWARD
    if not isinstance(candidate, FormulationCandidate):  # the flashes of a formulation are ours
        for quantity, inputs in candidate.signatures:
            is_scored = quantity in candidate.quantities and set(inputs) <= {*FORWARD, "density"}
            if not is_scored or inputs == ("temperature", "density"):
                yield quantity, inputs


def _offsets(candidate: Candidate) -> dict[str, float]:
    is_stated = candidate.zero != "unknown"
    return {
        name: candidate_offset(candidate, name) for name in WITH_ARBITRARY_ZERO if is_stated or candidate.gives(name)
    }


def _snapshot(candidate: Candidate, signature: Signature, states: pd.DataFrame, offsets: dict[str, float]) -> Snapshot:
    quantity, inputs = signature
    prediction = candidate.evaluate(quantity, None, **{name: states[name].to_numpy(copy=True) for name in inputs})
    prediction.values[:] = rounded(prediction.values, STORED_DIGITS)
    concerned = (quantity, *inputs, *(("enthalpy", "entropy") if quantity in FREE_ENERGIES else ()))
    own_offsets = {name: offset for name, offset in offsets.items() if name in concerned}
    conventions = (candidate.temperature_scale, candidate.zero, own_offsets)
    return Snapshot(candidate.id, candidate.fluid, quantity, inputs, *conventions, states, prediction)


def take_readings(candidate: Candidate, baseline: Iterable[Snapshot] = ()) -> Iterator[tuple[Snapshot, Snapshot]]:
    """Call each of a model's own functions on the grid, and at the states that the baseline has for it.

    The two snapshots are one and the same, unless the baseline has the states of another release.
    """
    offsets = _offsets(candidate)
    stored = {
        (old.quantity, old.inputs): old.states
        for old in baseline
        if (old.formulation, old.fluid) == (candidate.id, candidate.fluid) and len(old.states)
    }
    for signature in sorted(dict.fromkeys(_recorded_signatures(candidate)), key=lambda signature: signature[1]):
        inputs = signature[1]
        states = grid_states(candidate.fluid, inputs)
        earlier = stored.get(signature, states)
        if are_same_states(earlier, states, inputs):
            states = states.assign(**{name: earlier[name] for name in inputs})
            yield (_snapshot(candidate, signature, states, offsets),) * 2
        else:
            yield _snapshot(candidate, signature, states, offsets), _snapshot(candidate, signature, earlier, offsets)
