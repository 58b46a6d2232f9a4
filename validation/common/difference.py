"""The difference of two formulations: always the first minus the reference, and in per cent of the reference.

Commands differ in the conventions on which they evaluate the two, and pass those to `Conventions`.
"""

from typing import NamedTuple

import numpy as np

from rahmentafel.schemas import QUANTITIES
from rahmentafel.schemas.arrays import Floats

from .units import UnitSystem, tidy

_IN_UNITS_IN_TABLES = ("temperature", "quality", "latent_heat")
"""In a table these stand beside temperatures and enthalpies, and are read as those are."""


def percent_of(difference: Floats, reference: Floats) -> Floats:
    """A difference in per cent of its reference; NaN where that is zero."""
    return np.asarray(100 * difference / np.where(reference == 0, np.nan, reference))


def reads_in_percent(quantity: str, *, in_table: bool = True) -> bool:
    """Whether a difference is better read in per cent than in the quantity's unit: in a table, or else in a score."""
    if in_table and quantity in _IN_UNITS_IN_TABLES:
        return False
    return not QUANTITIES[quantity].leads_absolute


class Difference(NamedTuple):
    """Values minus their reference."""

    quantity: str
    absolute: Floats
    """In SI."""
    percent: Floats

    def shown(self, system: UnitSystem) -> tuple[Floats, str]:
        """The values as a table gives them, and their unit."""
        if reads_in_percent(self.quantity):
            return tidy(self.percent), "%"
        return system.from_si(self.absolute, self.quantity, difference=True), system.difference_unit(self.quantity)


def difference(quantity: str, values: Floats, reference: Floats) -> Difference:
    """Subtract the reference from values that are in SI and on the same conventions."""
    absolute = values - reference
    return Difference(quantity, absolute, percent_of(absolute, reference))
