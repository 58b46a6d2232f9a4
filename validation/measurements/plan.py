"""Which columns are coordinates, and which are values to be scored."""

from dataclasses import dataclass, field, replace

from rahmentafel.schemas import InputError

from ..common.synonyms import DIFFERENCES, words_of
from .column_layout import ColumnLayout, Measure, column_key, column_remedies, resembles
from .headers import COORDINATES, OF_THE_STATE, ends_in_property_unit
from .options import Options
from .questions import Doubt, OpenQuestion, asking, remedy
from .raw_table import Column, Grid
from .spec import Role, TableSpec

_MOST_ADVISED = 20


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


def unknown_properties(grid: Grid, columns: list[Column], problem: OpenQuestion) -> InputError:
    """A problem, with a question about each column that may be what was to be scored."""
    questions = (
        OpenQuestion(
            Doubt.MEANING,
            f"The column {column.header!r} has no known quantity.",
            column_remedies(grid, column, "QUANTITY" if ends_in_property_unit(column.header) else "QUANTITY [UNIT]"),
        )
        for column in columns[:_MOST_ADVISED]
    )
    return asking(problem, *questions)


def _require_values(grid: Grid, layout: ColumnLayout, has_pressure: bool) -> None:
    """Without a property, the pressure is scored as the vapour pressure, unless a property seems to be there."""
    numeric = [column for column in layout.others if column.is_numeric]
    problem = OpenQuestion(Doubt.NO_VALUES, "It has no column of a known property, such as rho_kg_m3.")
    if not has_pressure:
        raise unknown_properties(grid, numeric, problem)
    unexplained = [column for column in numeric if layout.specs[column].role is not Role.IGNORE]
    if likely := [c for c in unexplained if ends_in_property_unit(c.header) or DIFFERENCES & set(words_of(c.header))]:
        ignoring = remedy(columns={column_key(grid, column): "ignore" for column in likely[:_MOST_ADVISED]})
        problem = replace(problem, remedies=(ignoring,), hint="Its pressures are then scored as vapour pressures.")
        raise unknown_properties(grid, likely, problem)


def plan_from(grid: Grid, layout: ColumnLayout, options: Options | TableSpec) -> Plan:
    """Sort the columns of numbers into coordinates and values."""
    coordinates = {name: found for name in OF_THE_STATE if (found := layout.single(name))}
    values = [measure for measure in layout.measures if measure not in coordinates.values()]
    temperature, line = coordinates.get("temperature"), layout.single("vapour_pressure")
    saturated = options.saturated or bool(temperature and temperature.header.saturated)
    if line and not coordinates.keys() & COORDINATES and not options.temperature:  # a saturation table by pressure
        values.remove(line)
        coordinates["pressure"] = replace(line, header=replace(line.header, quantity="pressure"))
        saturated = True
    has_pressure = "pressure" in coordinates or bool(options.pressure)
    if not (temperature or options.temperature or (has_pressure and values)):
        remedies = (remedy(columns={"HEADER": "temperature [UNIT]"}),)
        raise asking(OpenQuestion(Doubt.STATE, "It has no temperature column.", remedies, "Or name one as in T_K."))
    if not values:
        _require_values(grid, layout, "pressure" in coordinates)
    is_fixed = has_pressure or saturated
    densities = [m for m in values if m.quantity == "density" and layout.specs[m.column].role is Role.COORDINATE]
    if densities and not is_fixed and len(values) > 1:
        coordinates["density"] = densities[0]
    may_have_pressure = is_fixed or any(resembles(column, "pressure") for column in layout.others)
    lists_saturation = bool(line or layout.single("latent_heat")) and not may_have_pressure
    values = [measure for measure in values if measure not in coordinates.values()]
    return Plan(coordinates, values, saturated, layout.labels, lists_saturation)
