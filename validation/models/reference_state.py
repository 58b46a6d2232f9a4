"""Finds the reference state of a model that does not state one."""

import numpy as np

from rahmentafel import props
from rahmentafel.schemas import FLUIDS

from ..common.reference_state import convention_offset, estimate_offset
from .base import Candidate

_ANCHORS = {"water": ((1e5, 300.0), (1e3, 500.0), (1e6, 800.0)), "co2": ((1e5, 300.0), (10e6, 273.15))}
"""Pressures and temperatures at which a model with no stated reference state is tied to the standard, best first."""
_SAME_ZERO = {"enthalpy": 2e3, "internal_energy": 2e3, "entropy": 20.0}
"""A smaller offset at the anchor is a difference between equations, not between conventions, and is left in."""


def candidate_offset(candidate: Candidate, quantity: str) -> float:
    """What a candidate's values exceed the standard's by, through its reference state alone."""
    if candidate.zero != "unknown":
        return convention_offset(candidate.fluid, candidate.zero, quantity)
    pressure, temperature = np.array(_ANCHORS[candidate.fluid]).T
    standard = props.get(FLUIDS[candidate.fluid].standard).state(pressure=pressure, temperature=temperature)
    values = candidate.evaluate(quantity, pressure=pressure, temperature=temperature).values
    return estimate_offset(values, getattr(standard, quantity), negligible=_SAME_ZERO[quantity], anchored=True)
