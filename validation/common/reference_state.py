"""Reference states of enthalpy and entropy: the offset of a named one, and of one that must be estimated.

All offsets are relative to the reference state of the fluid's modern standard.
"""

from functools import cache

import numpy as np

from rahmentafel import props
from rahmentafel.schemas import FLUIDS, ZEROS, InputError
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.units import CELSIUS_ZERO

from .observations import fast_formulation


@cache
def convention_offset(fluid: str, zero: str, quantity: str) -> float:
    """What must be added to the standard's value to express it on the zero ``zero``."""
    standard = props.get(FLUIDS[fluid].standard)
    if zero in (standard.zero, "unknown"):
        return 0.0
    light = fast_formulation(fluid)
    name = "entropy" if quantity == "entropy" else "enthalpy"
    on_iir = 1e3 if name == "entropy" else 200e3
    at_ice_point = float(getattr(light.saturation(temperature=CELSIUS_ZERO).liquid, name))
    # The value of the saturated liquid at 0 °C under each convention.
    values = {"iir": on_iir, "ice-point": 0.0, light.zero: at_ice_point}
    if zero == "triple-point" and zero not in values:
        triple = light.saturation(temperature=light.model.lowest_saturation).liquid
        values[zero] = at_ice_point - (triple.entropy if name == "entropy" else triple.internal_energy)
    if zero not in values:
        raise InputError(f"The zero {zero!r} ({ZEROS[zero]}) is not known for {fluid}.")
    return values[zero] - values[standard.zero]


def estimate_offset(values: Floats, expected: Floats, *, negligible: float = 0.0, anchored: bool = False) -> float:
    """The constant by which values exceed those expected, through their reference state alone.

    Args:
        values: In SI. Those that are NaN are passed over.
        expected: The same states by a formulation whose reference state is known.
        negligible: An offset up to this size is a difference between equations, and counts as none.
        anchored: Tie the values to the first state, unless any state needs no offset. Otherwise take the median.

    Examples:
        >>> estimate_offset(np.array([11.0, 12.0, 99.0]), np.array([1.0, 2.0, 3.0]))
        10.0
    """
    offsets = (values - expected)[np.isfinite(values - expected)]
    if offsets.size == 0:
        return 0.0
    offset = float(offsets[0] if anchored else np.median(offsets))
    size = np.abs(offsets).min() if anchored else abs(offset)
    return offset if size > negligible else 0.0
