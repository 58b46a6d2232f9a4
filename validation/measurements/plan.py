"""Decides which columns are coordinates, and which are values to be scored."""

from dataclasses import dataclass, field, replace

from rahmentafel.schemas import InputError
from rahmentafel.schemas.vocabulary import OF_TEMPERATURE_ALONE

from ..common.synonyms import DIFFERENCES, words_of
from .column_layout import ColumnLayout, Measure
from .guessing.column_roles import resembles, resolve_columns
from .guessing.overrides import advice
from .headers import COORDINATES, ends_in_property_unit
from .options import Options
from .raw_table import Column, Grid

__all__ = ["Measure", "Plan", "make_plan", "plan_from"]


@dataclass(eq=False)
class Plan:
    """The coordinates, the values to be scored, and the columns that label rows."""

    coordinates: dict[str, Measure]
    values: list[Measure]
    saturated: bool
    """The user, or the header of the temperature, says that all rows are saturated states."""
    labels: dict[str, Column] = field(default_factory=dict)
    lists_saturation: bool = False
    """It has a vapour pressure or latent heat, and no other pressure, so a column of one phase is saturated."""

    @property
    def measures(self) -> list[Measure]:
        known = [*self.coordinates.values(), *self.values]
        return [*known, *(measure.uncertainty for measure in known if measure.uncertainty)]


def unknown_properties(grid: Grid, columns: list[Column], problem: str) -> InputError:
    """The question about columns that may be what was to be scored."""
    lines = [
        f"The column {column.header!r} has no known quantity. If it is one of ours, pass "
        f"{advice(grid, column, 'QUANTITY' if ends_in_property_unit(column.header) else 'QUANTITY [UNIT]')}."
        for column in columns[:20]
    ]
    return InputError("\n".join([problem, *lines]))


def _require_values(grid: Grid, layout: ColumnLayout, options: Options, has_pressure: bool) -> None:
    """Without a property, the pressure is scored as the vapour pressure, unless a property seems to be there."""
    numeric = [column for column in layout.others if column.is_numeric]
    if not has_pressure:
        raise unknown_properties(grid, numeric, "It has no column of a known property, such as rho_kg_m3.")
    unexplained = [c for c in numeric if not {c.header, str(grid.field_of(c))} & set(options.columns)]
    likely = [c for c in unexplained if ends_in_property_unit(c.header) or DIFFERENCES & set(words_of(c.header))]
    if likely:
        ignoring = " ".join(advice(grid, column, "ignore") for column in likely[:20])
        problem = f"It has no column of a known property. If its pressures are vapour pressures, pass {ignoring}."
        raise unknown_properties(grid, likely, problem)


def plan_from(grid: Grid, layout: ColumnLayout, options: Options) -> Plan:
    """Give each column that is understood its role."""
    coordinates = {name: found for name in (*COORDINATES, "quality") if (found := layout.single(name))}
    values = [measure for measure in layout.measures if measure not in coordinates.values()]
    temperature, line = coordinates.get("temperature"), layout.single("vapour_pressure")
    plan = Plan(
        coordinates, values, options.saturated or bool(temperature and temperature.header.saturated), layout.labels
    )
    if "pressure" in coordinates and options.pressure:
        header = coordinates["pressure"].column.header
        raise InputError(f"It has the pressure column {header!r}, so --pressure does not apply.")
    if line and not coordinates.keys() & COORDINATES:  # a saturation table by pressure
        values.remove(line)
        coordinates["pressure"] = replace(line, header=replace(line.header, quantity="pressure"))
        plan.saturated = True
    has_pressure = "pressure" in coordinates or bool(options.pressure)
    if temperature is None and not (has_pressure and values):
        raise InputError(
            "It has no temperature column. Name one as in T_K, or pass --column 'HEADER=temperature [UNIT]'."
        )
    if not values:
        _require_values(grid, layout, options, "pressure" in coordinates)
    if has_pressure or plan.saturated:
        return plan
    needing = [value for value in values if value.quantity not in OF_TEMPERATURE_ALONE]
    has_line = bool(line or layout.single("latent_heat"))
    may_have_pressure = any(resembles(column, "pressure") for column in layout.others)
    plan.lists_saturation = has_line and not may_have_pressure
    density = layout.single("density")
    is_labelled = any(value.header.phase or value.header.saturated for value in needing) or "quality" in coordinates
    if density and len(needing) > 1 and not (is_labelled or has_line):
        coordinates["density"] = density
        values.remove(density)
    return plan


def make_plan(grid: Grid, options: Options, notes: list[str]) -> Plan:
    """Read the headers. What is assumed or left out goes into the notes."""
    return plan_from(grid, resolve_columns(grid, options, notes), options)
