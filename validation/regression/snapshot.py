"""A user's model on the fixed grid: its values, and how far they lie from today's standards."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.props.formulation import INPUT_PAIRS
from rahmentafel.schemas import QUANTITIES, convert_temperature
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.vocabulary import OF_TEMPERATURE_ALONE, WITH_ARBITRARY_ZERO

from ..models.base import Candidate, Prediction, Signature
from ..models.formulation import FormulationCandidate
from ..models.reference_state import candidate_offset
from ..scoring.diagnosis import own_quantities
from ..statespace.baseline_states import FORWARD, STANDARDS, grid, grid_digest, rounded

STORED_DIGITS = 12


@lru_cache(maxsize=32)
def _solved(
    id: str, inputs: tuple[str, ...], scale: str, offsets: tuple[tuple[str, float], ...], extrapolate: bool
) -> Any:
    formulation = props.get(id)
    states = grid(formulation.fluid, inputs)
    given = {name: states[name].to_numpy() - dict(offsets).get(name, 0.0) for name in inputs[:2]}
    if len(given) == 1:
        given["quality"] = np.ones(len(states))
    if set(given) not in map(set, INPUT_PAIRS):
        return None
    return formulation.state(**given, temperature_scale=scale, extrapolate=extrapolate)  # type: ignore[call-overload]


@dataclass(frozen=True, eq=False)
class Snapshot:
    """What one function of a model gave on the grid. ``offsets`` are those of its zeros from the standard's."""

    formulation: str
    fluid: str
    quantity: str
    inputs: tuple[str, ...]
    temperature_scale: str
    zero: str
    offsets: Mapping[str, float]
    states_digest: str
    prediction: Prediction

    @property
    def values(self) -> Floats:
        """In SI, on the model's own zero."""
        return self.prediction.values

    @property
    def name(self) -> str:
        """The quantity, and its inputs unless they are the usual ones."""
        is_usual = self.inputs in (FORWARD, ("temperature",))
        return self.quantity if is_usual else f"{self.quantity}({', '.join(self.inputs)})"

    @property
    def states(self) -> pd.DataFrame:
        """The inputs, and the region of each state."""
        return grid(self.fluid, self.inputs)

    def expected(self, id: str, extrapolate: bool = False) -> Floats:
        """What a formulation gives at the same states, on the model's scale, and shifted by the model's offset."""
        formulation, scale = props.get(id), self.temperature_scale
        if self.quantity in OF_TEMPERATURE_ALONE:
            (name,) = self.inputs
            given = self.states[name].to_numpy()
            given = convert_temperature(given, scale, formulation.temperature_scale) if name == "temperature" else given
            return FormulationCandidate(formulation).evaluate(self.quantity, None, **{name: given}).values
        shifted = tuple((name, self.offsets[name]) for name in self.inputs if name in self.offsets)
        state = _solved(id, self.inputs, scale, shifted, extrapolate)
        if state is None:
            return np.full(self.values.size, np.nan)
        return np.where(state.ok, getattr(state, self.quantity), np.nan) + self.offsets.get(self.quantity, 0.0)

    @cached_property
    def standards(self) -> list[Floats]:
        """What each of today's standards gives; where one has no value, that of the other."""
        expected = [self.expected(id) for id in STANDARDS[self.fluid]]
        either = np.fmax.reduce(expected)
        return [np.where(np.isnan(values), either, values) for values in expected]

    @cached_property
    def yardsticks(self) -> list[Floats]:
        """The `standards`, and the scientific one as its programs give it: extrapolated where only IF97 is valid."""
        scientific = self.standards[0]
        extrapolated = self.expected(STANDARDS[self.fluid][0], extrapolate=True)
        return [*self.standards, np.where(np.isfinite(scientific + extrapolated), extrapolated, scientific)]

    def distance(self, values: Floats, other: Floats) -> Floats:
        """How far apart two sets of this quantity lie, as a share of their size."""
        with np.errstate(all="ignore"):
            if self.quantity in QUANTITIES and QUANTITIES[self.quantity].positive:
                return np.abs(np.log(values / other))
            sizes = np.abs(other)
            typical = np.median(sizes[sizes > 0]) if (sizes > 0).any() else 1.0
            return np.asarray(np.abs(values - other) / np.fmax(sizes, typical))


def _guarded(candidate: Candidate) -> Iterator[Signature]:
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


def _ask(candidate: Candidate, quantity: str, inputs: tuple[str, ...]) -> Prediction:
    given = {name: grid(candidate.fluid, inputs)[name].to_numpy(copy=True) for name in inputs}
    return candidate.evaluate(quantity, None, **given)


def take_readings(candidate: Candidate) -> Iterator[Snapshot]:
    """Ask each of a model's own functions at its states."""
    offsets = {name: candidate_offset(candidate, name) for name in WITH_ARBITRARY_ZERO if candidate.gives(name)}
    if candidate.zero != "unknown":
        offsets = {name: candidate_offset(candidate, name) for name in WITH_ARBITRARY_ZERO}
    for quantity, inputs in sorted(dict.fromkeys(_guarded(candidate)), key=lambda signature: signature[1]):
        prediction = _ask(candidate, quantity, inputs)
        prediction.values[:] = rounded(prediction.values, STORED_DIGITS)
        yield Snapshot(
            candidate.id,
            candidate.fluid,
            quantity,
            inputs,
            candidate.temperature_scale,
            candidate.zero,
            {name: offset for name, offset in offsets.items() if name in (quantity, *inputs)},
            grid_digest(candidate.fluid, inputs),
            prediction,
        )
