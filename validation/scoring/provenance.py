"""How a score was made, so that a change of ours is never taken for a change of a user's model."""

import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.schemas.vocabulary import WITH_REFERENCE_STATE

from ..common.observations import column
from ..models.base import Candidate, Prediction
from ..models.formulation import FormulationCandidate
from ..models.reasons import Reason
from .conversions import Conversion, ConversionKind, ReferenceShift
from .pairs import Pairs
from .prediction import conversions

BASIS = ("archived", "data_digest", "largest_value", "method")
"""The columns of a score that say what it was made on, and how."""
REVISION = 2
"""Raise it with any change of conversions, searches or statistics that moves the score of an unchanged model."""
_DOUGLAS_RANGE = (902.5, 1344.0)


def is_built_in(id: str) -> bool:
    """Whether an id is that of one of our formulations, or of two of them paired."""
    return set(id.split("+")) <= {formulation.id for formulation in props.FORMULATIONS}


def equation_label(id: str, quantity: str) -> str:
    """The name that people use for the equation behind a model's quantity. A user's model keeps its id."""
    return props.get(id).equation_label(quantity) if is_built_in(id) else id


def method_of(candidate: Candidate, quantity: str) -> str:
    """All that we have decided for a score. What a user's model declares is the user's, and is no part of it."""
    method = f"revision {REVISION}"
    if isinstance(candidate, FormulationCandidate) and is_built_in(candidate.id) and quantity in candidate.quantities:
        valid = candidate.formulation.range_of(quantity)
        limits = f"{valid.min_temperature:g} to {valid.max_temperature:g} K, up to {valid.max_pressure / 1e6:g} MPa"
        method += f"; {candidate.temperature_scale}; {limits}"
        method += f"; {candidate.zero}" if quantity in WITH_REFERENCE_STATE else ""
    if isinstance(candidate, FormulationCandidate) and quantity in candidate.quantities:
        own_range = candidate.formulation.range_of(quantity)
        method += "; stepped range" if own_range.ceilings and own_range is not candidate.formulation.range else ""
    if quantity == "compressibility_factor" and not any(name == quantity for name, _ in candidate.signatures):
        method += "; the standard's gas constant"
    return method


def _detours(pairs: Pairs, prediction: Prediction) -> list[list[Reason]]:
    """For each group, the detours by which its values were found."""
    if prediction.why is None:
        return [[] for _ in pairs.starts]
    return pairs.present(pd.Series(prediction.why).mask(np.isnan(prediction.values)))


def conversions_by_group(
    candidate: Candidate, pairs: Pairs, shifts: dict[str, dict[str, ReferenceShift]], prediction: Prediction
) -> dict[int, tuple[Conversion, ...]]:
    """The conversions and detours of each group that has any. ``shifts`` has the quantities that were evaluated."""
    labels = pairs.labels
    evaluated = np.flatnonzero((labels["fluid"] == candidate.fluid) & labels["quantity"].isin(list(shifts)))
    if not evaluated.size:
        return {}
    temperature = column(pairs.points, "temperature")
    is_hot = pairs.any_of((temperature > _DOUGLAS_RANGE[0]) & (temperature < _DOUGLAS_RANGE[1]))
    detours, quantities = _detours(pairs, prediction), labels["quantity"].tolist()

    applied = {}
    for group in evaluated.tolist():
        quantity = quantities[group]
        own_shifts = {name: shift for name, shift in shifts[quantity].items() if name in pairs.zeros[group]}
        found = conversions(candidate, quantity, pairs.scales[group], own_shifts)
        scales = {candidate.temperature_scale, *pairs.scales[group]}
        if is_hot[group] and "IPTS-48" in scales and len(scales) > 1:
            found.append(Conversion(ConversionKind.DOUGLAS))
        found += [Conversion(ConversionKind.DETOUR, reason=reason) for reason in detours[group]]
        if found:
            applied[group] = tuple(found)
    return applied
