"""The differences on a sheet, between its formulations and from the sheet's own values, row by row and in summary."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from rahmentafel.schemas.arrays import Floats, Indices

from ..common.difference import VERDICT_COUNTS, difference
from ..common.units import UnitSystem
from .properties import subtract
from .solve import SolvedSheet
from .status import COMPARABLE, NEAR_SATURATION

if TYPE_CHECKING:  # at run time, this name is the old one of SheetDifference
    from ..common.difference import Difference

GIVEN = "given"
"""Stands for the sheet's own values where otherwise the id of a formulation stands."""
_SUMMARY = (
    *("difference", "quantity", "unit", "n", "mean", "largest", "row"),
    *("mean_size", "lowest", "highest", "n_near_saturation", *VERDICT_COUNTS.values()),
)


@dataclass(frozen=True, eq=False)
class SheetDifference:
    """One quantity in each row of a sheet, by one source minus the same by another."""

    between: str
    """Which is subtracted from which, such as ``iapws-if97 minus ifc-1967``."""
    quantity: str
    values: Floats
    unit: str
    """Per cent, but for a quantity that depends on the reference state or can change its sign."""
    counted: Indices
    """The rows that enter the summary."""
    in_si: "Difference" = field(repr=False)

    @property
    def name(self) -> str:
        """The heading of its column, without the unit."""
        return f"{self.quantity} difference {self.between}"


def differences(solution: SolvedSheet, quantities: Sequence[str], system: UnitSystem) -> Iterator[SheetDifference]:
    """Each later formulation minus the first, for each quantity that both give."""
    rows = solution.rows
    (first, reference), *later = zip(solution.formulations, solution.results, strict=True)
    comparable = solution.status.isin(COMPARABLE).to_numpy()
    # The releases state their uncertainties at a given pressure and temperature, or on the saturation line.
    has_stated_inputs = rows.by_pressure_and_temperature | rows.solved_by("quality")
    for formulation, result in later:
        for name in quantities:
            if name not in reference or name not in result:
                continue
            found = subtract(name, (formulation, first), (result, reference))
            if found.uncertainty is not None:
                found = found._replace(uncertainty=np.where(comparable & has_stated_inputs, found.uncertainty, np.nan))
            values, unit = found.shown(system)
            counted = np.flatnonzero(comparable & ~rows.solved_by(name) & np.isfinite(values))
            yield SheetDifference(f"{formulation.id} minus {first.id}", name, values, unit, counted, found)


def given_differences(solution: SolvedSheet, system: UnitSystem) -> Iterator[SheetDifference]:
    """The sheet's own values minus those of each formulation, in the rows in which they did not fix the state."""
    for formulation, result in zip(solution.formulations, solution.results, strict=True):
        for name, given in solution.given.items():
            if name not in result:
                continue
            spare = np.where(solution.rows.solved_by(name), np.nan, given)
            found = difference(name, spare, result[name].to_numpy())
            values, unit = found.shown(system)
            counted = np.flatnonzero(np.isfinite(values))
            yield SheetDifference(f"{GIVEN} minus {formulation.id}", name, values, unit, counted, found)


def summarise(found: Sequence[SheetDifference], solution: SolvedSheet) -> pd.DataFrame:
    """A row for each difference. It has the mean size and both extremes, as signs cancel in the plain mean."""
    near_saturation = (solution.status == NEAR_SATURATION).to_numpy()
    rows = []
    for one in found:
        values = one.values[one.counted]
        if not values.size:
            continue
        largest = np.argmax(np.abs(values))
        rows.append(
            {
                "difference": one.between,
                "quantity": one.quantity,
                "unit": one.unit,
                "n": values.size,
                "mean": values.mean(),
                "largest": values[largest],
                "row": solution.file.lines[one.counted[largest]],
                "mean_size": np.abs(values).mean(),
                "lowest": values.min(),
                "highest": values.max(),
                "n_near_saturation": int(near_saturation[one.counted].sum()),
                **one.in_si.counts(one.counted),
            }
        )
    return pd.DataFrame(rows, columns=list(_SUMMARY))
