"""How far a state lies from the saturation line, the margins by which that is judged, and the lever rule."""

from dataclasses import dataclass

import numpy as np

from rahmentafel.props.model import Model
from rahmentafel.schemas.arrays import Floats, Mask


@dataclass(frozen=True)
class Margins:
    """Every margin about the saturation line. Those without a unit are shares of the vapour pressure."""

    same_line: float = 0.01
    """The lines of all formulations and of good measurements lie within this, so the phase is in doubt there."""
    baseline: float = 0.02
    """The states of a baseline of format version 2 keep this far away. Stored files fix it."""
    wet: float = 0.05
    """A state this near can be wet steam whose pressure or temperature was measured roughly."""
    plausible: float = 0.25
    """Old measurements of the vapour pressure lie within this. A wrong unit or another pressure does not."""
    rounding: float = 0.75
    """No rounding of a printed pressure and temperature moves a state further than this."""
    boiling_kelvin: float = 1.0
    """In K. A plant's pressure and temperature do not tell the phase this near to the boiling point."""
    critical_kelvin: float = 0.5
    """In K. Older tables end at a slightly higher critical temperature, and begin below the triple point."""


MARGINS = Margins()


def saturation_offset(model: Model, pressure: Floats, temperature: Floats) -> Floats:
    """ln(p / ps), which is above zero on the side of the liquid. Beyond the ends of the line, ps is that of the end."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.log(pressure / model.boiling_pressure(temperature)))


def share_from_saturation(model: Model, pressure: Floats, temperature: Floats) -> Floats:
    """The distance from the line as a share of the vapour pressure, without a sign."""
    return np.asarray(np.abs(np.expm1(saturation_offset(model, pressure, temperature))))


def near_boiling(model: Model, pressure: Floats, temperature: Floats) -> Mask:
    """Whether a temperature lies within `Margins.boiling_kelvin` of the boiling point at its pressure."""
    near = np.zeros(pressure.shape, bool)
    known = np.isfinite(pressure) & np.isfinite(temperature)
    p, T, margin = pressure[known], temperature[known], MARGINS.boiling_kelvin
    near[known] = (model.boiling_pressure(T - margin) < p) & (p < model.boiling_pressure(T + margin))
    return near


def along_the_line(coldest: float, hottest: float, remaining: Floats, crowding: float) -> Floats:
    """Temperatures that crowd towards the critical point. ``remaining`` runs from 1 at ``coldest`` to 0."""
    return np.asarray(hottest - (hottest - coldest) * remaining**crowding)


def mix(quantity: str, liquid: Floats, vapour: Floats, quality: Floats | float) -> Floats:
    """The lever rule: the value of a wet state from those of its phases. Densities mix through their volumes."""
    if quantity == "density":
        return 1 / mix("specific_volume", 1 / liquid, 1 / vapour, quality)
    return np.asarray((1 - quality) * liquid + quality * vapour)


def quality_of(quantity: str, liquid: Floats, vapour: Floats, value: Floats) -> Floats:
    """The quality that a value implies; the inverse of `mix`. It lies outside 0 to 1 for a single phase."""
    if quantity == "density":
        return quality_of("specific_volume", 1 / liquid, 1 / vapour, 1 / value)
    return np.asarray((value - liquid) / (vapour - liquid))
