"""How near to the saturation line a pressure and temperature lie, as far as their printed digits tell."""

from functools import cached_property

import numpy as np

from rahmentafel import props
from rahmentafel.schemas import FLUIDS, convert_temperature
from rahmentafel.schemas.arrays import Floats, Mask

from ..common.observations import fast_formulation
from ..statespace.saturation import MARGINS, quality_of, saturation_offset
from .conversion import Reading

_LAST_DIGIT_OF_SET_POINT = (2e-3, 0.2)
"""Relative in p, and in K. Coarser numbers, such as 1 bar and 100 °C, are mostly exact set points."""
_LONG_TABLE = 100_000
"""From this many rows on, the line is that of the fast formulation, as the standard takes seconds to load."""
_ADDITIVE = ("density", "specific_volume", "enthalpy", "entropy", "internal_energy")
_DRY_ENOUGH = 0.03
"""How far from 0 or 1 the quality that a value implies may be, through the errors of a single phase."""


def fits_other_phase(formulation: props.Formulation, quantity: str, T: Floats, values: Floats, liquid: Mask) -> Mask:
    """Which values are far nearer to the saturated state of the phase that they are not taken to be."""
    if quantity not in formulation.quantities:
        return np.zeros(T.size, bool)
    distinct, back = np.unique(T, return_inverse=True)
    line = formulation.saturation(temperature=distinct)
    from_liquid, from_vapour = (np.abs(values - getattr(side, quantity)[back]) for side in (line.liquid, line.vapour))
    own, other = np.where(liquid, from_liquid, from_vapour), np.where(liquid, from_vapour, from_liquid)
    return np.asarray(other < 0.5 * own)


def looks_wet(formulation: props.Formulation, quantity: str, T: Floats, values: Floats) -> Mask:
    """Which values are those of a mixture of the phases. Near the critical point, that cannot be told."""
    if quantity not in _ADDITIVE:
        return np.zeros(T.size, bool)
    line = formulation.saturation(temperature=T)
    quality = quality_of(quantity, getattr(line.liquid, quantity), getattr(line.vapour, quantity), values)
    is_subcritical = 0.95 * FLUIDS[formulation.fluid].critical_temperature > T
    return np.asarray(is_subcritical & (quality > _DRY_ENOUGH) & (quality < 1 - _DRY_ENOUGH))


class Line:
    """Compares rows with the saturation line. A row that lacks its pressure or temperature is near nothing."""

    def __init__(self, fluid: str, temperature: Reading, pressure: Reading, scale: str) -> None:
        self.fluid, self.printed = fluid, (temperature, pressure)
        self.model = fast_formulation(fluid).model
        self.T, self.p = convert_temperature(temperature.values, scale, "ITS-90"), pressure.values
        self.below_critical = FLUIDS[fluid].critical_temperature + MARGINS.critical_kelvin > self.T
        self.frozen = self.model.lowest_saturation - MARGINS.critical_kelvin > self.T
        self.offset = np.full(self.T.size, np.nan)
        """ln(p / ps): above zero on the side of the liquid."""
        at = self.below_critical & np.isfinite(self.p)
        self.offset[at] = saturation_offset(self.model, self.p[at], self.T[at])

    @cached_property
    def _rounding(self) -> tuple[Floats, Floats]:
        """How far rounding can have moved each offset: by all the printed digits, and with set points exact."""
        loose, strict = np.zeros(self.T.size), np.zeros(self.T.size)
        at = np.flatnonzero((np.abs(self.offset) < MARGINS.rounding) & ~self.frozen)
        if not at.size:
            return loose, strict
        T = np.minimum(self.T[at], self.model.critical.temperature - 1)
        slope = np.log(self.model.boiling_pressure(T + 1) / self.model.boiling_pressure(T))
        in_T, in_p = self.printed[0].last_digit(at), self.printed[1].last_digit(at) / self.p[at]
        loose[at] = slope * in_T / 2 - np.log1p(-np.minimum(in_p, 1) / 2)
        most_in_p, most_in_T = _LAST_DIGIT_OF_SET_POINT
        strict[at] = (slope * in_T * (in_T < most_in_T) + in_p * (in_p < most_in_p)) / 2
        return loose, strict

    def _within(self, allowance: Floats) -> Mask:
        return np.asarray((np.abs(self.offset) <= allowance) & ~self.frozen)

    @cached_property
    def near(self) -> Mask:
        """The pressure can be a vapour pressure, or below the triple point that over the solid or the cold liquid."""
        return self._within(np.maximum(MARGINS.plausible, self._rounding[0])) | (
            self.frozen & (self.offset < MARGINS.plausible)
        )

    @cached_property
    def close(self) -> Mask:
        """The pressure is the vapour pressure by some formulation."""
        return self._within(MARGINS.same_line + self._rounding[1])

    @cached_property
    def within_digits(self) -> Mask:
        """Rounding may have carried the row across the line, if even its round numbers are rounded."""
        return self._within(MARGINS.same_line + self._rounding[0])

    def formulation(self, quantity: str = "density") -> props.Formulation:
        fast = fast_formulation(self.fluid)
        is_enough = self.T.size >= _LONG_TABLE and quantity in fast.quantities
        return fast if is_enough else props.get(FLUIDS[self.fluid].standard)

    def exactly(self, rows: Mask) -> tuple[Floats, Mask]:
        """The offsets with today's standard for these rows, and which of them only rounding sets off the line."""
        offset, close = self.offset.copy(), rows & self.close
        if close.any():
            offset[close] = saturation_offset(self.formulation().model, self.p[close], self.T[close])
        return offset, close & (np.abs(offset) <= self._rounding[1] + 1e-9)
