"""Numbers as text, with as many digits as a printed table needs."""

import math

import numpy as np

from rahmentafel.schemas.arrays import Floats

_MOST_DECIMALS = 12
_POWER_UNITS = (("MW", 1e6), ("kW", 1e3))


def _decimals(size: float, digits: int) -> int:
    return min(max(digits - 1 - math.floor(math.log10(size)), 0), _MOST_DECIMALS) if size > 0 else 0


def spell(values: Floats, *, aligned: bool, digits: int = 6) -> list[str]:
    """Numbers to so many significant digits: each its own, or if ``aligned`` those of the largest. NaN is empty."""
    sizes = np.where(np.isfinite(values), np.abs(values), 0)
    if aligned:
        sizes = np.full(sizes.size, sizes.max(initial=0))
    pairs = zip(values.tolist(), sizes.tolist(), strict=True)
    return [f"{value:z.{_decimals(size, digits)}f}" if math.isfinite(value) else "" for value, size in pairs]


def readable_power_unit(watts: Floats) -> tuple[str, float]:
    """The unit in which some powers are easiest to read, and its size in W."""
    largest = np.nan_to_num(np.abs(watts)).max(initial=0)
    return next(((unit, size) for unit, size in _POWER_UNITS if largest >= size), ("W", 1.0))
