"""Reference states of enthalpy and entropy: the offset of a named one, and of one that must be estimated.

All offsets are relative to the reference state of the fluid's modern standard.
"""

from functools import cache

import numpy as np

from rahmentafel import props
from rahmentafel.schemas import FLUIDS, ZEROS, InputError
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.units import CELSIUS_ZERO
from rahmentafel.schemas.vocabulary import FREE_ENERGIES, WITH_REFERENCE_STATE


def reference_shift(quantity: str, temperature: Floats, *, energy: Floats | float, entropy: Floats | float) -> Floats:
    """What a change of the reference state adds to any quantity.

    Args:
        quantity: Its name. One that does not depend on the reference state is shifted by 0.
        temperature: That of each state, in K. Only the Gibbs and the Helmholtz energy need it to be finite.
        energy: What the change adds to the enthalpy, and so to the internal energy, in J/kg.
        entropy: What it adds to the entropy, in J/(kg K).

    Examples:
        >>> reference_shift("gibbs_energy", np.array([300.0, 400.0]), energy=200e3, entropy=1e3).tolist()
        [-100000.0, -200000.0]
    """
    if quantity in FREE_ENERGIES:
        return np.asarray(energy - temperature * entropy)
    constants = {"enthalpy": energy, "internal_energy": energy, "entropy": entropy}
    return np.full(np.shape(temperature), constants.get(quantity, 0.0))


def convention_shift(fluid: str, zero: str, quantity: str, temperature: Floats) -> Floats:
    """What must be added to the standard's values of any quantity to give them the reference state ``zero``."""
    if quantity not in WITH_REFERENCE_STATE:
        return np.zeros(np.shape(temperature))
    energy, entropy = (convention_offset(fluid, zero, name) for name in ("enthalpy", "entropy"))
    return reference_shift(quantity, temperature, energy=energy, entropy=entropy)


@cache
def convention_offset(fluid: str, zero: str, quantity: str) -> float:
    """`convention_shift` for the enthalpy, entropy or internal energy, for which it is a constant."""
    if quantity in FREE_ENERGIES:
        raise ValueError(f"The shift of {quantity} depends on the temperature. Call convention_shift.")
    standard = props.get(FLUIDS[fluid].standard)
    if zero in (standard.zero, "unknown"):
        return 0.0
    from .observations import fast_formulation  # which loads pandas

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
        raise InputError(f"The reference state {zero!r} ({ZEROS[zero]}) is not known for {fluid}.")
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
