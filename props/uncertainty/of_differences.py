"""The uncertainty of an enthalpy difference, by IAPWS Advisory Note No. 1."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats, Mask
from rahmentafel.schemas.errors import require_known

from ..solution import Solution, is_wet
from ..state import State
from .of_states import find_map, look_up

PATHS = {"adiabatic": "entropy", "isobaric": "enthalpy"}
"""For each kind of path, the quantity that is taken to change evenly along it, together with ln p."""
_STEPS = 32
_LIQUID_SIZES, _GAS_SIZES = (1e3, 10e3), (10e3, 1000e3)
"""The differences for which the note made its maps, in J/kg (section 2.2.2)."""
_HOTTEST_LIQUID = 650.0
"""Where the liquid's areas end in these maps, in K."""
_SAME_PRESSURE = 1e-6


@dataclass(frozen=True)
class EnthalpyDifferenceEstimate:
    """The figure of Advisory Note No. 1 for enthalpy differences, and whether the note covers them.

    Each attribute is a single value if both states are single, and otherwise an array.

    Attributes:
        percent: The largest figure along the path. It is NaN if the path leaves the map.
        absolute: That share of the difference, in J/kg.
        lower_bound: Whether the path passes so near the critical point that the note says only "more than".
        wet: Whether a part of the path is wet. The note has no figure there, so that of the saturated vapour is used.
        unusual_size: Whether the difference is outside 10 to 1000 kJ/kg, or 1 to 10 kJ/kg if the path is all liquid.
    """

    percent: Any
    absolute: Any
    lower_bound: Any
    wet: Any
    unusual_size: Any

    @property
    def covered(self) -> Any:
        """Whether the figure is the note's own, without any of the three reservations."""
        covered = np.isfinite(self.percent) & ~np.any([self.lower_bound, self.wet, self.unusual_size], axis=0)
        return covered if covered.shape else bool(covered)


def _along(start: State, end: State, path: str) -> tuple[Solution, Mask]:
    """States along each path, in a flat block, and which of them are wet. Those are replaced by saturated vapour."""
    formulation, name = start.formulation, PATHS[path]
    shape = np.broadcast_shapes(start.shape, end.shape)
    share = np.linspace(0, 1, _STEPS + 1)

    def ends(quantity: str) -> list[Floats]:
        return [np.broadcast_to(getattr(state, quantity), shape).reshape(-1, 1) for state in (start, end)]

    (first_pressure, last_pressure), (first, last) = ends("pressure"), ends(name)
    if path == "isobaric" and (np.abs(last_pressure / first_pressure - 1) > _SAME_PRESSURE).any():
        raise InputError("An isobaric difference needs two states at the same pressure.")
    pressure = (first_pressure ** (1 - share) * last_pressure**share).ravel()
    states = formulation.state(pressure=pressure, **{name: (first + share * (last - first)).ravel()})._solution()
    wet = is_wet(states.quality)
    states.put(wet, formulation.state(pressure=pressure[wet], quality=1.0)._solution())
    return states, wet


def enthalpy_difference_estimate(start: State, end: State, path: str = "adiabatic") -> EnthalpyDifferenceEstimate:
    """The uncertainty of the enthalpy difference of two states, with its reservations.

    The note does not say which state of a path counts. So the largest figure of 33 states along it is taken.

    Args:
        start: One state or many.
        end: States of the same formulation. Their shapes are broadcast.
        path: ``adiabatic`` for a turbine or a pump, reversible or not; ``isobaric`` for heating or cooling.

    Returns:
        The estimate. It is NaN for all formulations but IAPWS-95 and IF97.

    Raises:
        InputError: The states are of different formulations, their shapes do not fit, or an isobaric path has two
            pressures.

    Examples:
        >>> from rahmentafel import props
        >>> water = props.get("iapws-if97")
        >>> inlet = water.state(pressure=4e6, temperature=810)
        >>> estimate = enthalpy_difference_estimate(inlet, water.state(pressure=5e3, entropy=inlet.entropy))
        >>> estimate.percent, estimate.wet, estimate.unusual_size, estimate.covered
        (0.5, True, True, False)
    """
    require_known("path", path, PATHS)
    formulation = start.formulation
    if end.formulation.id != formulation.id:
        raise InputError(f"The states are of {formulation.id} and {end.formulation.id}. Use one formulation for both.")
    try:
        shape = np.broadcast_shapes(start.shape, end.shape)
    except ValueError:
        raise InputError(f"The shapes {start.shape} and {end.shape} of the states do not broadcast.") from None
    size = np.abs(np.broadcast_to(end.enthalpy - start.enthalpy, shape)).ravel()
    percent, (lower_bound, wet, unusual_size) = np.full(size.size, np.nan), np.zeros((3, size.size), bool)

    if chart := find_map(formulation, f"{path}_enthalpy_difference"):
        model, by_path = formulation.model, (size.size, _STEPS + 1)
        with np.errstate(all="ignore"):
            states, wet_states = _along(start, end, path)
            found = look_up(model, chart, states)
        percent = found.value.reshape(by_path).max(axis=1)
        lower_bound, wet = (marks.reshape(by_path).any(axis=1) for marks in (found.lower_bound, wet_states))
        liquid = (states.points.density > model.critical.density) & (states.points.temperature <= _HOTTEST_LIQUID)
        all_liquid = liquid.reshape(by_path).all(axis=1)
        smallest, largest = np.where(all_liquid[:, None], _LIQUID_SIZES, _GAS_SIZES).T
        unusual_size = (size < smallest) | (size > largest)

    fields = (percent, percent / 100 * size, lower_bound, wet, unusual_size)
    return EnthalpyDifferenceEstimate(*(flat.reshape(shape) if shape else flat.item() for flat in fields))


def enthalpy_difference_uncertainty(start: State, end: State, path: str = "adiabatic") -> Any:
    """The uncertainty of the enthalpy difference of two states, where Advisory Note No. 1 covers it fully.

    Args:
        start: One state or many.
        end: States of the same formulation.
        path: ``adiabatic`` or ``isobaric``.

    Returns:
        The uncertainty in J/kg. Where it is NaN, `enthalpy_difference_estimate` tells why.

    Raises:
        InputError: As in `enthalpy_difference_estimate`.

    Examples:
        >>> from rahmentafel import props
        >>> water = props.get("iapws-if97")
        >>> inlet = water.state(pressure=16e6, temperature=810)
        >>> round(enthalpy_difference_uncertainty(inlet, water.state(pressure=4e6, entropy=inlet.entropy)), -2)
        4000.0
    """
    estimate = enthalpy_difference_estimate(start, end, path)
    values = np.where(estimate.covered, estimate.absolute, np.nan)
    return values if values.shape else values.item()
