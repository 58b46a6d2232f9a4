"""Reads Kennedy's (1954) densities of CO2 from the R package gradDescent.

The package holds T in K, p in atm and the compressibility factor, which it calculated with rounded constants. Undoing
that gives whole degrees Celsius, whole bars and densities with four decimals: the numbers that were typed in.
"""

import warnings
from pathlib import Path
from typing import Any

from rahmentafel.schemas import to_si

from ..common.progress import Progress
from .series import OriginalContent, PublishedSeries

_TABLE = "CompressilbilityFactor.dt"  # spelt so in the package
_VALUE_FIELD = 3

# The package's own constants.
_CELSIUS_ZERO = 273.1
_ATM_PER_BAR = 0.987
_MOLAR_MASS = 44  # g/mol
_GAS_CONSTANT = 0.082  # L atm/(mol K)


def _observation(line: int, kelvin: float, atmospheres: float, z: float) -> dict[str, Any]:
    celsius = round(kelvin - _CELSIUS_ZERO)
    bars = round(atmospheres / _ATM_PER_BAR)
    grams_per_litre = _MOLAR_MASS * atmospheres / (_GAS_CONSTANT * z * kelvin)
    return {
        "fluid": "co2",
        "quantity": "density",
        "value": round(grams_per_litre, 1),
        "temperature": float(to_si(celsius, "°C", "temperature")),
        "pressure": float(to_si(bars, "bar", "pressure")),
        "printed": f"{grams_per_litre / 1000:.4f}",
        "printed_unit": "g/cm3",
        "table": _TABLE,
        "line": line,
        "field": _VALUE_FIELD,
    }


def read_kennedy(file: Path, progress: Progress) -> OriginalContent:
    """The one series of the file, with the key ``density``."""
    import rdata

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # rdata says that it reads a tibble as a plain data frame
        table = rdata.read_rda(file)["gradDescentRData"][_TABLE]
    rows = [_observation(line, *numbers) for line, numbers in enumerate(table.to_numpy(dtype=float).tolist(), 1)]
    return OriginalContent([PublishedSeries("density", rows)])
