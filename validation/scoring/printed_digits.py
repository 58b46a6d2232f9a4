"""The size of the last printed digit of a table's values and temperatures."""

import numpy as np
import pandas as pd

from rahmentafel.schemas import from_si
from rahmentafel.schemas.arrays import Floats, Mask

from ..common.observations import column

_MANTISSA = r"(\d[\d.,'’\s]*)"
_MOST_DECIMALS = 4
_KELVIN_PER_DEGREE = {"°C": 1.0, "K": 1.0, "°F": 5 / 9}


def last_digits(points: pd.DataFrame) -> Floats:
    """In SI, one unit of the last printed digit of each value of one quantity. NaN where no digits are known.

    A value is a whole number of these units, so neither its unit nor its decimal mark is needed.
    """
    digits = points["printed"].str.extract(_MANTISSA, expand=False).str.replace(r"\D", "", regex=True)
    units_in_value = pd.to_numeric(digits.astype(object), errors="coerce").to_numpy(np.float64)
    is_proportional = ~points["printed_unit"].fillna("").str.contains("gauge") & (points["quantity"] != "temperature")
    is_known = is_proportional.to_numpy(bool) & (units_in_value > 0)

    sizes = np.full(len(points), np.nan)
    sizes[is_known] = np.abs(column(points, "value")[is_known]) / units_in_value[is_known]
    if is_known.any():
        sizes[units_in_value == 0] = np.median(sizes[is_known])
    return sizes


def _is_whole(numbers: Floats) -> Mask:
    return np.asarray(np.abs(numbers - np.round(numbers)) < 1e-5)


def temperature_rounding(temperature: Floats) -> Floats:
    """In K, how far each temperature may have been rounded: by half of the last decimal that any of them has.

    Whole degrees are a table's arguments, and exact, unless most of its temperatures have decimals.
    """
    for decimals in range(_MOST_DECIMALS + 1):
        for unit, kelvin in _KELVIN_PER_DEGREE.items():
            printed = from_si(temperature, unit, "temperature")
            if _is_whole(printed * 10**decimals).all():
                is_rounded = ~_is_whole(printed)
                return np.where(is_rounded | (is_rounded.mean() > 0.5), 0.5 * kelvin / 10**decimals, 0.0)
    return np.zeros(temperature.size)
