"""The published check values. Each row of ``data/check_values.csv`` names its table, and where that is quoted."""

import csv
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple

from rahmentafel.schemas import find_unit, to_si

DATA = Path(__file__).parent / "data"
IF97_OF_1997 = "iapws-if97 of 1997"
"""The key of the values of region 5 as it was before the revision of 2007."""

_INPUT_COLUMNS = {
    "pressure": ("pressure_MPa", 1e6),
    "temperature": ("temperature_K", 1),
    "density": ("density_kg_m3", 1),
    "enthalpy": ("enthalpy_kJ_kg", 1e3),
    "entropy": ("entropy_kJ_kgK", 1e3),
    "quality": ("quality", 1),
}


class Printed(NamedTuple):
    """A value in SI, what it may be missed by (mostly a unit of its last digit), and its table."""

    value: float
    tolerance: float
    table: str
    backward: bool = False
    """Whether it is the result of a backward equation, which differs a little from the exact value."""

    def reciprocal(self) -> "Printed":
        """The density for a volume, or the reverse."""
        return Printed(1 / self.value, self.tolerance / self.value**2, self.table, self.backward)


@dataclass(frozen=True)
class CheckState:
    """A state of a table of check values: its inputs in SI, and what is printed for it, by quantity."""

    given: dict[str, float]
    printed: dict[str, Printed] = field(default_factory=dict)

    def complete(self) -> None:
        """Add the same facts under their other names, for models that give or take those."""
        printed = self.printed
        if "density" in self.given and "pressure" in printed:
            printed["density"] = Printed(self.given["density"], 0.0, printed["pressure"].table)
        if "quality" in self.given and "pressure" in printed:
            printed["vapour_pressure"] = printed["pressure"]
        for name, other in (("density", "specific_volume"), ("specific_volume", "density")):
            if name in printed and other not in printed:
                printed[other] = printed[name].reciprocal()


def read_rows(name: str, folder: Path = DATA) -> list[dict[str, str]]:
    """The rows of a CSV file of ``data/``."""
    with (folder / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def check_states(formulation: str, version: int | None = None) -> tuple[CheckState, ...]:
    """The states for which values of a formulation are published; none for most ids of the form ``transport+eos``.

    ``version`` leaves out the rows that were added after that version of the set of states.
    """
    states: dict[tuple[tuple[str, float], ...], CheckState] = {}
    for row in read_rows("check_values"):
        is_later = version is not None and int(row["since"]) > version
        if is_later or formulation not in row["formulations"].split(";"):
            continue
        given = {name: float(row[column]) * factor for name, (column, factor) in _INPUT_COLUMNS.items() if row[column]}
        state = states.setdefault(tuple(given.items()), CheckState(given))
        quantity, unit = row["quantity"], row["unit"]
        tolerance = float(row["tolerance"]) * find_unit(unit, quantity).scale()
        value = float(to_si(float(row["value"]), unit, quantity))
        state.printed[quantity] = Printed(value, tolerance, row["table"], bool(row["backward"]))
    for state in states.values():
        state.complete()
    return tuple(states.values())
