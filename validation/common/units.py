"""Systems of units, with the labels, factors and column headings of each quantity."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from rahmentafel.schemas import QUANTITIES, UNIT_SYSTEMS, InputError, find_unit
from rahmentafel.schemas.arrays import Floats, as_floats
from rahmentafel.schemas.errors import require_known

if TYPE_CHECKING:
    import pandas as pd

SYSTEM_LABELS = {
    "si": "SI (Pa, K, J)",
    "engineering": "Engineering (bar, °C, kJ)",
    "technical": "Technical (at, °C, kcal)",
    "us": "US (psia, °F, Btu)",
}
_ASCII = str.maketrans({"°": "deg", "³": "3", "²": "2", "µ": "u"})
_DIGITS = 12


def tidy(values: Floats) -> Floats:
    """Round to 12 significant digits, so that a round number stays round through a conversion of units."""
    with np.errstate(all="ignore"):
        decimals = _DIGITS - 1 - np.floor(np.log10(np.abs(values)))
        power = 10.0 ** np.clip(decimals, 0, 22)  # higher powers of ten are not exact
        return np.asarray(np.where(decimals <= 22, np.rint(values * power) / power, values) + 0.0)


@dataclass(frozen=True)
class UnitSystem:
    """A unit for each quantity. ``quality`` counts as a quantity without a unit.

    A number in the system is ``si / factor(quantity) - offset(quantity)``.
    """

    name: str
    """What `unit_system` takes to give it."""
    title: str
    units: Mapping[str, str]
    fluid: str | None = None
    """Needed by molar units alone."""

    def unit(self, quantity: str) -> str:
        """The unit as it is printed; empty for a pure number."""
        unit = "1" if quantity == "quality" else self.units[require_known("quantity", quantity, self.units)]
        return "" if unit == "1" else unit

    def difference_unit(self, quantity: str) -> str:
        """The unit of a difference, which is K where that of a value is °C."""
        return "K" if self.unit(quantity) == "°C" else self.unit(quantity)

    def factor(self, quantity: str) -> float:
        """The size of the unit in SI."""
        return find_unit(self.unit(quantity), quantity).scale(self.fluid) if self.unit(quantity) else 1.0

    def offset(self, quantity: str) -> float:
        """How many units the zero of the unit lies above that of SI, as 273.15 for °C."""
        return find_unit(self.unit(quantity), quantity).offset if self.unit(quantity) else 0.0

    def from_si(self, values: ArrayLike, quantity: str, *, difference: bool = False) -> Floats:
        """Convert from SI, to 12 significant digits. A ``difference`` takes no offset."""
        steps = as_floats(values, quantity) / self.factor(quantity)
        if difference or not self.offset(quantity):
            return tidy(steps)
        return tidy(np.round(steps - self.offset(quantity), 10))

    def convert(self, frame: pd.DataFrame, quantities: Mapping[str, str]) -> pd.DataFrame:
        """Convert columns from SI and add the unit to their headings. ``quantities`` says what each column holds."""
        converted = {name: self.from_si(frame[name], quantity) for name, quantity in quantities.items()}
        headings = {name: self.heading(quantity, name) for name, quantity in quantities.items()}
        return frame.assign(**converted).rename(columns=headings)

    def to_si(self, values: ArrayLike, quantity: str) -> Floats:
        """Convert to SI."""
        return (as_floats(values, quantity) + self.offset(quantity)) * self.factor(quantity)

    def label(self, quantity: str) -> str:
        """The title of an axis, such as ``Enthalpy (kJ/kg)``."""
        name = "Quality" if quantity == "quality" else QUANTITIES[quantity].label
        return f"{name} ({self.unit(quantity)})" if self.unit(quantity) else name

    def heading(self, quantity: str, name: str | None = None, *, difference: bool = False) -> str:
        """The heading of a column, such as ``temperature [degC]``. It is ASCII, which Excel reads correctly in CSV."""
        printed = self.difference_unit(quantity) if difference else self.unit(quantity)
        unit = printed.translate(_ASCII).replace(" deg", " ").replace("degF/", "F/")
        return f"{name or quantity} [{unit}]" if unit else name or quantity


def _quantities_in(unit: str) -> dict[str, str]:
    """The quantities that can be given in a unit, each with the unit's usual spelling."""
    found = {}
    for quantity in QUANTITIES:
        try:
            found[quantity] = find_unit(unit, quantity).name
        except InputError:
            continue
    if not found:
        raise InputError(f"{unit!r} is not an absolute unit of any quantity. Write units as in 'engineering,MPa'.")
    return found


def unit_system(units: str | UnitSystem = "si", fluid: str | None = None) -> UnitSystem:
    """Look up a system of units.

    Args:
        units: ``si``, ``engineering``, ``technical`` or ``us``. Units that follow after commas replace the system's.
        fluid: The fluid, if a unit is molar.

    Returns:
        The system.

    Raises:
        InputError: The system or a unit is not known.

    Examples:
        >>> system = unit_system("engineering,MPa")
        >>> system.label("pressure"), float(system.from_si(25e6, "pressure")), system.heading("temperature")
        ('Pressure (MPa)', 25.0, 'temperature [degC]')
    """
    if isinstance(units, UnitSystem):
        return units
    name, *replacements = (word.strip() for word in str(units).split(","))
    name = require_known("system of units", name.lower(), UNIT_SYSTEMS)
    chosen = dict(UNIT_SYSTEMS[name])
    for unit in replacements:
        chosen |= _quantities_in(unit)
    spelling = ",".join([name, *replacements])
    title = f"{SYSTEM_LABELS[name]}, but {', '.join(replacements)}" if replacements else SYSTEM_LABELS[name]
    return UnitSystem(spelling, title, chosen, fluid)


def unit_systems() -> pd.DataFrame:
    """List the units of every system.

    Returns:
        A row for each system and quantity: ``system``, ``title``, ``quantity``, ``unit``, ``label``, ``factor`` and
        ``offset``. A number in the unit is the SI value over ``factor``, less ``offset``.

    Examples:
        >>> unit_systems().query("system == 'technical' and quantity == 'enthalpy'")[["unit", "factor"]].values.tolist()
        [['kcal/kg', 4186.8]]
    """
    import pandas as pd

    return pd.DataFrame(
        {
            "system": system.name,
            "title": system.title,
            "quantity": quantity,
            "unit": system.unit(quantity),
            "label": system.label(quantity),
            "factor": system.factor(quantity),
            "offset": system.offset(quantity),
        }
        for system in map(unit_system, UNIT_SYSTEMS)
        for quantity in QUANTITIES
    )
