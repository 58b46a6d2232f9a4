"""Aligns the zeros of enthalpy and entropy. All offsets are relative to the zero of the fluid's modern standard."""

from functools import cache

from rahmentafel import props
from rahmentafel.schemas import FLUIDS, ZEROS, InputError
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
