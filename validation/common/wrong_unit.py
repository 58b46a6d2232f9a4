"""Recognises values that are in another unit than they are taken to be."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from rahmentafel.schemas import QUANTITIES, UNIT_SYSTEMS, InputError, find_unit, from_si
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.vocabulary import FREE_ENERGIES, WITH_ARBITRARY_ZERO

_MORE_UNITS = (
    "kPa", "MPa", "atm", "g/cm³", "cm³/g", "mol/m³", "mol/L", "m³/mol", "J/mol", "kJ/mol", "J/(mol K)", "MJ/kg",
    "mPa s", "poise", "K/MPa", "K/kPa", "mN/m", "mm²/s", "1/MPa", "1/GPa",
)  # fmt: skip
LARGEST_PLAUSIBLE_RATIO = 1.25
"""No two equations for one fluid differ by more than this over most of their range."""
_FEWEST_PLAUSIBLE = 0.1
"""Even a crude model is about right somewhere. One in a wrong unit is right nowhere."""
_FITS_A_UNIT, _MISSES_SI = 0.03, 0.3
"""Median relative deviations. Nearer units, such as bar and at, cannot be told from an error of the equation."""


class WrongUnit(NamedTuple):
    """Values that are typically ``factor`` times those expected. ``unit`` is the one that explains them, if any."""

    factor: float
    unit: str | None


def unit_of(quantity: str, values: Floats, expected: Floats, fluid: str) -> str | None:
    """The unit other than SI in which the values come close to the expected ones, if there is one."""
    if quantity not in QUANTITIES:
        return None
    si, misses = QUANTITIES[quantity].unit, {}
    for name in (si, *(system[quantity] for system in UNIT_SYSTEMS.values()), *_MORE_UNITS):
        with suppress(InputError), np.errstate(all="ignore"):  # most are units of another quantity
            ratio = values / from_si(expected, name, quantity, fluid)
            if np.isfinite(ratio).any():
                misses[find_unit(name, quantity).name] = np.median(np.abs(ratio[np.isfinite(ratio)] - 1))
    best = min(misses, key=misses.__getitem__, default=si)
    return best if best != si and misses[best] < _FITS_A_UNIT and misses[si] > _MISSES_SI else None


def _spans(values: Floats, expected: Floats) -> tuple[Floats, Floats]:
    """Differences between the upper and the lower half of the values, which do not depend on the reference state."""
    order = np.argsort(expected)
    half = order.size // 2
    low, high = order[:half], order[order.size - half :]
    return values[high] - values[low], expected[high] - expected[low]


def explain_ratio(
    quantity: str, values: Floats, expected: Floats, fluid: str, *, crude: bool = False
) -> WrongUnit | None:
    """Whether values are too far from those expected to be in their unit.

    Args:
        quantity: A name of the vocabulary.
        values: Taken to be in SI.
        expected: In SI.
        fluid: It is needed for molar units.
        crude: The values come from a model, which may be poor in most places and have any reference state.
    """
    both = np.isfinite(values) & np.isfinite(expected)
    found, wanted = values[both], expected[both]
    if crude and quantity in WITH_ARBITRARY_ZERO:
        found, wanted = _spans(found, wanted)
    ratios = found[wanted != 0] / wanted[wanted != 0]
    if ratios.size == 0:
        return None
    typical = float(np.median(ratios))
    judged = ratios if crude else np.array([typical])
    is_plausible = (judged > 1 / LARGEST_PLAUSIBLE_RATIO) & (judged < LARGEST_PLAUSIBLE_RATIO)
    if is_plausible.mean() >= _FEWEST_PLAUSIBLE:
        return None
    unit = unit_of(quantity, values[both], expected[both], fluid)
    if crude and quantity in FREE_ENERGIES and unit is None:  # another reference state can give them any ratio
        return None
    return WrongUnit(typical, unit)
