"""The uncertainty of a deviation: that of the value, and those of its state carried through the formulation."""

import numpy as np
import pandas as pd

from rahmentafel.schemas.arrays import Floats

from ..common.observations import expanded_uncertainty
from ..models.base import Candidate
from .prediction import ObservedStates, at_states

_STEP = 1e-5
_STEEPEST = 25.0
"""A steeper slope of ln value against ln T or ln p may be a step: at the saturation line, or between two regions."""


def slope(candidate: Candidate, quantity: str, states: ObservedStates, values: Floats, name: str) -> Floats:
    """The change of the value with the logarithm of one coordinate, on the side of the state that has no jump."""
    forward = (at_states(candidate, quantity, states.scaled(name, 1 + _STEP)).values - values) / _STEP
    at = np.flatnonzero(~(np.abs(forward) <= _STEEPEST * np.abs(values)))
    if at.size:
        behind = at_states(candidate, quantity, states.take(at).scaled(name, 1 - _STEP)).values
        forward[at] = np.fmin(np.abs(forward[at]), np.abs(values[at] - behind) / _STEP)
    return forward


def combined_uncertainty(
    candidate: Candidate, quantity: str, points: pd.DataFrame, states: ObservedStates, values: Floats
) -> Floats:
    """Add in quadrature the points' ``tolerance``, and u(T), u(p) and u(ρ) times the candidate's slopes.

    Each is first brought to the coverage factor k = 2. One that states no factor is taken as it stands.

    Args:
        candidate: Whose slopes are taken.
        quantity: What was observed.
        points: Complete observations.
        states: Their states, on the candidate's scale.
        values: The candidate's values at these states, on its own reference state.

    Returns:
        The uncertainties in the quantity's SI unit; NaN where the points state none.
    """
    combined = expanded_uncertainty(points, "tolerance")
    for name in ("temperature", "pressure", "density"):
        if f"{name}_uncertainty" not in points or name == quantity:
            continue
        relative = expanded_uncertainty(points, f"{name}_uncertainty") / getattr(states, name)
        at = np.flatnonzero((relative > 0) & np.isfinite(values))
        if at.size:
            carried = relative[at] * slope(candidate, quantity, states.take(at), values[at], name)
            combined[at] = np.hypot(np.nan_to_num(combined[at]), carried)
    return combined
