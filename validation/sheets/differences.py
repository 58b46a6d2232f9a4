"""The differences between the formulations on a sheet, row by row and in sum."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rahmentafel.schemas.arrays import Floats, Indices

from ..common.difference import difference
from ..common.units import UnitSystem
from .columns import SOLVED
from .solve import SolvedSheet


@dataclass(frozen=True, eq=False)
class SheetDifference:
    """One quantity by a later formulation minus the same by the first."""

    between: str
    quantity: str
    values: Floats
    unit: str
    """Per cent, but for a quantity whose zero is arbitrary or is crossed."""
    counted: Indices
    """The rows that are ok, and whose pair of inputs does not hold the quantity."""


def differences(solution: SolvedSheet, quantities: Sequence[str], system: UnitSystem) -> Iterator[SheetDifference]:
    """Each later formulation minus the first, for each quantity that both give."""
    first = solution.results[0]
    sound = solution.status.isin(SOLVED).to_numpy()
    for formulation, result in zip(solution.formulations[1:], solution.results[1:], strict=True):
        between = f"{formulation.id} minus {solution.formulations[0].id}"
        for name in quantities:
            if name not in first or name not in result:
                continue
            reference, values = first[name].to_numpy(), result[name].to_numpy()
            given = solution.rows.solved_by("density" if name == "specific_volume" else name)
            change, unit = difference(name, values, reference).shown(system)
            yield SheetDifference(between, name, change, unit, np.flatnonzero(sound & ~given & np.isfinite(change)))


def summarise(found: Sequence[SheetDifference], lines: Indices) -> pd.DataFrame:
    """The mean and the largest of each difference, with the row of the largest."""
    rows = []
    for one in found:
        values = one.values[one.counted]
        if values.size:
            largest = np.argmax(np.abs(values))
            figures = [values.size, values.mean(), values[largest], lines[one.counted[largest]]]
            rows.append([one.between, one.quantity, one.unit, *figures])
    return pd.DataFrame(rows, columns=["difference", "quantity", "unit", "n", "mean", "largest", "row"])
