"""How a pair was scored, so that a change of ours is never taken for a change of a user's model."""

import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.schemas.vocabulary import WITH_ARBITRARY_ZERO

from ..common.observations import column
from ..models.base import Candidate, Prediction
from ..models.formulation import FormulationCandidate
from .pairs import Pairs
from .prediction import conversions

BASIS = ("archived", "data_digest", "largest_value", "method")
"""The columns of a score that say what it was made on, and how."""
REVISION = 2
"""Raise it with any change to scales, zeros, searches or statistics that moves the score of an unchanged model."""
BY_DOUGLAS = "IPTS-48 above 630 °C by the equation of Douglas"
_DOUGLAS_RANGE = (902.5, 1344.0)


def is_built_in(id: str) -> bool:
    """Whether an id is that of one of our formulations, or of two of them paired."""
    return set(id.split("+")) <= {formulation.id for formulation in props.FORMULATIONS}


def method_of(candidate: Candidate, quantity: str) -> str:
    """All that we have decided for a pair. What a user's model declares is the user's, and is no part of it."""
    method = f"revision {REVISION}"
    if isinstance(candidate, FormulationCandidate) and is_built_in(candidate.id) and quantity in candidate.quantities:
        valid = candidate.formulation.range_of(quantity)
        limits = f"{valid.min_temperature:g} to {valid.max_temperature:g} K, up to {valid.max_pressure / 1e6:g} MPa"
        method += f"; {candidate.temperature_scale}; {limits}"
        method += f"; {candidate.zero}" if quantity in WITH_ARBITRARY_ZERO else ""
    if quantity == "compressibility_factor" and not any(name == quantity for name, _ in candidate.signatures):
        method += "; the standard's gas constant"
    return method


def applied_notes(
    candidate: Candidate, pairs: Pairs, shifts: dict[str, dict[str, float]], prediction: Prediction
) -> list[str]:
    """For each group, the conversions and detours behind its values. ``shifts`` has the quantities that were asked."""
    if not shifts:
        return [""] * len(pairs.labels)
    temperature = column(pairs.points, "temperature")
    is_hot = pairs.any_of((temperature > _DOUGLAS_RANGE[0]) & (temperature < _DOUGLAS_RANGE[1]))
    detours: list[list[str]] = [[]] * len(pairs.labels)
    if prediction.reasons is not None:
        detours = pairs.present(pd.Series(prediction.reasons).mask(np.isnan(prediction.values)))

    applied = []
    for group, (quantity, fluid) in enumerate(zip(pairs.labels["quantity"], pairs.labels["fluid"], strict=True)):
        notes = []
        if fluid == candidate.fluid and quantity in shifts:
            own_shifts = {zero: shift for zero, shift in shifts[quantity].items() if zero in pairs.zeros[group]}
            notes = conversions(candidate, quantity, pairs.scales[group], own_shifts)
            scales = {candidate.temperature_scale, *pairs.scales[group]}
            if is_hot[group] and "IPTS-48" in scales and len(scales) > 1:
                notes.append(BY_DOUGLAS)
        applied.append("; ".join(notes + detours[group]))
    return applied
