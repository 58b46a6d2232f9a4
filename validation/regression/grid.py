"""The grid: the states at which a baseline records a model. They are those of the conformance test."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.schemas.arrays import Floats, Mask

from ..conformance.reference import Reference, reference_of
from ..statespace.baseline_states import STANDARDS, grid_regions
from ..statespace.samples import rounded
from ..statespace.state_set import states_of

STORED_DIGITS = 12
_SAME_STATE = 1e-8
"""Other machines find the same states to 1e-10, which is how closely CoolProp solves for a density."""


@cache
def standard_reference(id: str) -> Reference:
    """A standard's values at the default states of `conform`."""
    return reference_of(states_of(props.get(id)))


def _own_states(fluid: str) -> Iterator[tuple[str, Mask]]:
    """Each standard, and those of its states that we use. For water IAPWS-95 adds only what lies outside IF97."""
    earlier: list[props.Formulation] = []
    for id in reversed(STANDARDS[fluid]):
        states = standard_reference(id).states
        chosen = np.arange(states.pressure.size) >= len(states.checks)
        for formulation in earlier:
            chosen &= ~formulation.range.in_box(states.pressure, states.temperature)
        earlier.append(props.get(id))
        yield id, chosen


def _typical_quantity(inputs: tuple[str, ...]) -> str:
    """A quantity that the standards give at every state that suits these inputs."""
    if inputs == ("temperature",):
        return "vapour_pressure"
    return next(name for name in ("temperature", "density", "pressure", "enthalpy") if name not in inputs)


def _part(fluid: str, id: str, chosen: Mask, inputs: tuple[str, ...]) -> pd.DataFrame:
    reference = standard_reference(id)
    numbers = np.flatnonzero(chosen & reference.questions(_typical_quantity(inputs), inputs))
    place = {name: getattr(reference.states, name)[numbers] for name in ("pressure", "temperature", "quality")}
    is_liquid = reference.states.layout.is_liquid(place["pressure"], place["temperature"])
    region = grid_regions(fluid, pd.DataFrame(place).assign(phase=np.where(is_liquid, "liquid", "vapour")))
    given: dict[str, Floats] = {name: rounded(reference.value(name)[numbers], STORED_DIGITS) for name in inputs}
    return pd.DataFrame(given).assign(region=region.to_numpy(), standard=id, number=numbers)


@cache
def grid_states(fluid: str, inputs: tuple[str, ...]) -> pd.DataFrame:
    """The states for a function of these inputs, region by region.

    It has a column for each input in SI, the ``region``, and the ``standard`` and ``number`` by which `conform` knows
    the state.
    """
    parts = [_part(fluid, id, chosen, inputs) for id, chosen in _own_states(fluid)]
    states = pd.concat([part for part in parts if len(part)] or parts[:1])
    return states.sort_values("region", kind="stable", ignore_index=True)


def are_same_states(first: pd.DataFrame, second: pd.DataFrame, inputs: tuple[str, ...]) -> bool:
    """Whether two tables have the same states in the same order, but for rounding."""
    one, other = (states[list(inputs)].to_numpy() for states in (first, second))
    if one.shape != other.shape:
        return False
    size = np.maximum(np.abs(one), np.median(np.abs(one), axis=0))  # an enthalpy passes through zero
    return bool((np.abs(one - other) <= _SAME_STATE * size).all())
