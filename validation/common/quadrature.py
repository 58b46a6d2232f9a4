"""The change of enthalpy and entropy along an isotherm, from the volume alone, after mayinger-1962."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats, as_floats

Volume = Callable[[Floats, Floats], ArrayLike]
"""v in m³/kg from flat arrays of pressure and temperature."""


class Caloric(NamedTuple):
    """In J/kg and J/(kg K)."""

    enthalpy: Floats
    entropy: Floats


_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_TEMPERATURE_STEP = 2e-4


def integrate(function: Callable[[Floats], Floats], lower: Floats | float, upper: Floats) -> Floats:
    """Gauss-Legendre quadrature for each pair of limits. The function gets one more axis, at the end."""
    start = np.asarray(lower)[..., None]
    half_width = np.asarray((upper - lower) / 2)[..., None]
    values = function(start + half_width * (_NODES + 1))
    return np.asarray((values * half_width) @ _WEIGHTS)


def volume_at(volume: Volume, pressure: Floats, temperature: Floats) -> Floats:
    p, T = np.broadcast_arrays(pressure, temperature)
    values = as_floats(volume(p.flatten(), T.flatten()), "The volume")
    if values.shape != (p.size,):
        raise InputError("The volume function must return one value for each pressure and temperature.")
    return np.asarray(values.reshape(p.shape))


def volume_and_slope(volume: Volume, pressure: Floats, temperature: Floats) -> tuple[Floats, Floats]:
    """v, and (∂v/∂T) at constant p to fourth order."""
    v = {n: volume_at(volume, pressure, temperature * (1 + n * _TEMPERATURE_STEP)) for n in range(-2, 3)}
    slope = (8 * (v[1] - v[-1]) - (v[2] - v[-2])) / (12 * _TEMPERATURE_STEP * temperature)
    return v[0], slope


def positive_arrays(**given: ArrayLike) -> list[Floats]:
    arrays = [as_floats(values, name) for name, values in given.items()]
    if not all(((array > 0) & np.isfinite(array)).all() for array in arrays):
        raise InputError(f"Each of {', '.join(given)} must be finite and above zero.")
    try:
        return list(np.broadcast_arrays(*arrays))
    except ValueError:
        raise InputError(f"The shapes of {', '.join(given)} do not broadcast.") from None


def isothermal_change(volume: Volume, temperature: ArrayLike, start: ArrayLike, end: ArrayLike) -> Caloric:
    """Integrate the change of h and s from one pressure to another, by eqs. (8) and (16).

    Args:
        volume: v in m³/kg, from flat arrays of pressure in Pa and temperature in K.
        temperature: Of the isotherm, in K.
        start: The first pressure, in Pa.
        end: The last pressure, in Pa. The path must stay in one phase.

    Returns:
        The changes in J/kg and J/(kg K), in the shape to which the inputs broadcast.

    Raises:
        InputError: An input is not finite and above zero, or the shapes do not broadcast.

    Examples:
        An ideal gas loses R·ln 2 of entropy when its pressure is doubled.

        >>> change = isothermal_change(lambda p, T: 100 * T / p, 500, 1e5, 2e5)
        >>> round(float(change.entropy), 3)
        -69.315
    """
    T, first, last = positive_arrays(temperature=temperature, start=start, end=end)

    def integrands(log_pressure: Floats) -> Floats:
        p = np.exp(log_pressure)
        v, slope = volume_and_slope(volume, p, T[..., None])
        return np.array([p * (v - T[..., None] * slope), -p * slope])

    return Caloric(*integrate(integrands, np.log(first), np.log(last)))
