"""Reads WaterEOS.mat, the compilation of measurements on liquid water by Bollengier, Brown and Shaw (2019)."""

import math
from pathlib import Path
from typing import Any, NamedTuple

from rahmentafel.schemas import FLUIDS

from ..common.progress import Progress
from .series import OriginalContent, PublishedSeries

_PASCAL_PER_MPA = 1e6
_VALUE_FIELD = 3


class _Matrix(NamedTuple):
    """A table of the file. Its columns are p in MPa, T in K and the value in SI, and the last is the series."""

    name: str
    quantity: str
    unit: str
    has_uncertainty: bool
    """Whether the fourth column is the value's uncertainty."""


_MATRICES = (
    _Matrix("rho", "density", "kg/m3", has_uncertainty=True),
    _Matrix("SS", "speed_of_sound", "m/s", has_uncertainty=False),
    _Matrix("Cp", "cp", "J/(kg K)", has_uncertainty=True),
)


def _observation(matrix: _Matrix, line: int, numbers: list[float]) -> dict[str, Any]:
    pressure, temperature, value, fourth = numbers[:4]
    is_below_critical = temperature < FLUIDS["water"].critical_temperature
    return {
        "fluid": "water",
        "quantity": matrix.quantity,
        "value": value,
        "tolerance": fourth if matrix.has_uncertainty else math.nan,
        "temperature": temperature,
        "pressure": pressure * _PASCAL_PER_MPA if pressure > 0 else math.nan,
        "phase": "liquid" if is_below_critical else "supercritical",
        "printed": repr(value),
        "printed_unit": matrix.unit,
        "table": f"H2O.{matrix.name}.data",
        "line": line,
        "field": _VALUE_FIELD,
    }


def read_bollengier(file: Path, progress: Progress) -> OriginalContent:
    """The series of the file. A key such as ``rho-1`` is a table's name and the number of a series in it."""
    from pymatreader import read_mat

    water = read_mat(str(file), variable_names=["H2O"])["H2O"]
    rows: dict[str, list[dict[str, Any]]] = {}
    for matrix in _MATRICES:
        for line, numbers in enumerate(water[matrix.name]["data"].tolist(), 1):
            rows.setdefault(f"{matrix.name}-{numbers[-1]:.0f}", []).append(_observation(matrix, line, numbers))
    return OriginalContent([PublishedSeries(key, observations) for key, observations in rows.items()])
