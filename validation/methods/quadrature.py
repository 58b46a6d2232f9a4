"""Enthalpy and entropy from v(p, T) and the ideal-gas cp, by eqs. (15) and (17) of mayinger-1962."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rahmentafel.props.formulations import mayinger_1962
from rahmentafel.schemas.arrays import Floats, as_floats
from rahmentafel.schemas.units import KILOCALORIE

from ..common.quadrature import Caloric, Volume, integrate, positive_arrays, volume_and_slope, volume_at


class Anchor(NamedTuple):
    """A state of the ideal gas at which enthalpy and entropy are known, in SI."""

    temperature: float
    pressure: float
    enthalpy: float
    entropy: float


TRIPLE_POINT_VAPOUR = Anchor(273.16, mayinger_1962.pt, 597.3 * KILOCALORIE, 597.3 * KILOCALORIE / 273.16)
"""Eq. (11): the heat of vaporisation of water at its triple point."""


def caloric_from_volume(
    volume: Volume,
    ideal_cp: Callable[[Floats], ArrayLike],
    pressure: ArrayLike,
    temperature: ArrayLike,
    anchor: Anchor = TRIPLE_POINT_VAPOUR,
) -> Caloric:
    """Integrate h and s of a gas: along the ideal gas from the anchor, and then up the isotherm.

    As in the article's closed forms, the departure from the ideal gas is integrated from zero pressure. The isotherm
    must not cross the saturation line.

    Args:
        volume: v in m³/kg, from flat arrays of pressure in Pa and temperature in K.
        ideal_cp: cp of the ideal gas in J/(kg K), from a flat array of temperature.
        pressure: In Pa.
        temperature: In K.
        anchor: The state from which h and s are counted, by default water vapour at the triple point.

    Returns:
        h in J/kg and s in J/(kg K); NaN where ``volume`` gives NaN on the way.

    Raises:
        InputError: An input is not finite and above zero, or the shapes do not broadcast.

    Examples:
        >>> gas = caloric_from_volume(lambda p, T: 100 * T / p, lambda T: 1e3, 1e5, 400, Anchor(300, 1e5, 0, 0))
        >>> round(float(gas.enthalpy)), round(float(gas.entropy), 2)
        (100000, 287.68)
    """
    p, T = positive_arrays(pressure=pressure, temperature=temperature)
    pv_at_1, pv_at_2 = (low * volume_at(volume, np.array(low), T) for low in (1.0, 2.0))
    R = (2 * pv_at_1 - pv_at_2) / T  # extrapolated to p = 0

    def heating(t: Floats) -> Floats:
        flat = as_floats(ideal_cp(t.flatten()), "The ideal-gas cp")
        cp = np.broadcast_to(flat, t.size).reshape(t.shape)
        return np.array([cp, cp / t])

    def compression(at: Floats) -> Floats:
        v, slope = volume_and_slope(volume, at, T[..., None])
        return np.array([v - T[..., None] * slope, R[..., None] / at - slope])

    enthalpy, entropy = integrate(heating, anchor.temperature, T) + integrate(compression, 0.0, p)
    return Caloric(anchor.enthalpy + enthalpy, anchor.entropy + entropy - R * np.log(p / anchor.pressure))
