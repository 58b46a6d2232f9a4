"""The melting and sublimation lines, which say where the solid is the stable phase. Temperatures are on ITS-90.

Water: the IAPWS release of 2011 on the pressure along the melting and sublimation curves.
CO2: Span and Wagner (1996), with the constants that public programs quote from it.
"""

import numpy as np

from rahmentafel.schemas import FLUIDS
from rahmentafel.schemas.arrays import Floats, Mask

CO2_TRIPLE_PRESSURE = 517950.0
_WATER_TRIPLE_PRESSURE = 611.657
_CO2_TRIPLE, _WATER_TRIPLE = FLUIDS["co2"].triple_temperature, FLUIDS["water"].triple_temperature
_COLDEST_WATER = 251.165
"""The triple point of the liquid with ice Ih and ice III."""


def co2_melting_pressure(temperature: Floats, triple_temperature: float = _CO2_TRIPLE) -> Floats:
    """The melting equation of Span and Wagner (1996), with the constants that CoolProp lists for it."""
    x = temperature / triple_temperature - 1
    return CO2_TRIPLE_PRESSURE * (1 + 1955.539 * x + 2055.4593 * x**2)


def co2_sublimation_pressure(temperature: Floats) -> Floats:
    """Eq. (3.12), up to the triple point."""
    t = np.maximum(1 - temperature / _CO2_TRIPLE, 0)
    series = -14.740846 * t + 2.4327015 * t**1.9 - 5.3061778 * t**2.9
    return np.asarray(CO2_TRIPLE_PRESSURE * np.exp(series / (1 - t)))


def ice_sublimation_pressure(temperature: Floats) -> Floats:
    """Eq. (6)."""
    theta = temperature / _WATER_TRIPLE
    series = -21.2144006 * theta**0.00333333333 + 27.3203819 * theta**1.20666667 - 6.10598130 * theta**1.70333333
    return np.asarray(_WATER_TRIPLE_PRESSURE * np.exp(series / theta))


def ice_melting_pressure(temperature: Floats) -> Floats:
    """Eq. (1): ordinary ice melts above this pressure."""
    theta = temperature / _WATER_TRIPLE
    series = 1195393.37 * (1 - theta**3) + 80818.3159 * (1 - theta**25.75) + 3338.26860 * (1 - theta**103.75)
    return np.asarray(_WATER_TRIPLE_PRESSURE * (1 + series))


def dense_ice_pressure(T: Floats) -> Floats:
    """Eqs. (2) to (5): above this pressure water freezes to ice III, V, VI or VII. It is infinite beyond 715 K."""
    ice_3 = 208.566e6 * (1 - 0.299948 * (1 - (T / _COLDEST_WATER) ** 60))
    ice_5 = 350.1e6 * (1 - 1.18721 * (1 - (T / 256.164) ** 8))
    ice_6 = 632.4e6 * (1 - 1.07476 * (1 - (T / 273.31) ** 4.6))
    theta = np.minimum(T, 715) / 355
    ice_7 = 2216e6 * np.exp(1.73683 * (1 - 1 / theta) - 0.0544606 * (1 - theta**5) + 0.806106e-7 * (1 - theta**22))
    return np.select([T <= 256.164, T <= 273.31, T <= 355, T <= 715], [ice_3, ice_5, ice_6, ice_7], np.inf)


@np.errstate(all="ignore")
def solid_is_stable(fluid: str, pressure: Floats, temperature: Floats) -> Mask:
    """Which states lie in the region of the solid. For an unknown fluid, none do."""
    if fluid == "co2":
        below = temperature < _CO2_TRIPLE
        return pressure > np.where(below, co2_sublimation_pressure(temperature), co2_melting_pressure(temperature))
    if fluid != "water":
        return np.zeros(pressure.shape, bool)
    melted = (temperature >= _COLDEST_WATER) & (pressure >= ice_melting_pressure(temperature))
    ordinary_ice = (temperature < _WATER_TRIPLE) & (pressure > ice_sublimation_pressure(temperature)) & ~melted
    return ordinary_ice | ((temperature >= _COLDEST_WATER) & (pressure > dense_ice_pressure(temperature)))
