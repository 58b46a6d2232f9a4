"""Decides what each column of a grid is for."""

from dataclasses import dataclass, field, replace

from rahmentafel.schemas import QUANTITIES, InputError, find_unit
from rahmentafel.schemas.errors import unknown
from rahmentafel.schemas.vocabulary import EVIDENCE

from .grids import Column, Grid
from .headers import Header, ends_in_property_unit, is_unit_of, parse_header
from .options import Options

_LABELS = {
    "origin": ("origin", "reference", "ref", "source", "doi", "observer", "author", "series"),
    "phase": ("phase",),
    "fluid": ("fluid", "substance"),
    "evidence": ("evidence", "kind"),
}


@dataclass(eq=False)
class Measure:
    """A column of numbers with a known meaning."""

    column: Column
    field: int
    header: Header
    units: Column | None = None
    """A column that gives the unit row by row."""
    uncertainty: "Measure | None" = None

    @property
    def quantity(self) -> str:
        return str(self.header.quantity)


@dataclass(eq=False)
class Plan:
    """The coordinates, the values to be scored, and the columns that label rows."""

    coordinates: dict[str, Measure]
    values: list[Measure]
    saturated: bool
    labels: dict[str, Column] = field(default_factory=dict)

    @property
    def measures(self) -> list[Measure]:
        return [*self.coordinates.values(), *self.values, *(v.uncertainty for v in self.values if v.uncertainty)]


def _remedy(column: Column, example: str) -> str:
    return f"Rename it, or pass --column '{column.header}={example}' or --column '{column.header}=ignore'."


def _meaning(column: Column, options: Options) -> Header | None:
    own, override = parse_header(column.header), options.columns.get(column.header)
    if override is None or override in ("ignore", *_LABELS):
        return own if override is None else None
    if own and override.strip() and is_unit_of(override, own.quantity or "compressibility_factor"):
        return replace(own, unit=override)
    if (meaning := parse_header(override)) is None:
        raise InputError(f"Cannot understand {override!r} for the column {column.header!r}. Write 'density [g/cm3]'.")
    if not meaning.unit and own and own.unit and not meaning.relative:
        return replace(meaning, unit=own.unit)
    return meaning


def _with_units(measures: list[Measure], grid: Grid) -> list[Measure]:
    """Drop namesakes such as t_s beside T_K. Any other column with a missing or unknown unit is an error."""
    by_header = {column.header.lower(): column for column in grid.columns}
    sound: list[Measure] = []
    unsound: list[Measure] = []
    for measure in measures:
        if not measure.header.unit:
            measure.units = next(
                filter(None, (by_header.get(f"{measure.column.header.lower()}{end}") for end in ("_unit", " unit"))),
                None,
            )
        (sound if measure.units or is_unit_of(measure.header.unit, measure.quantity) else unsound).append(measure)
    for measure in unsound:
        namesake = any(other.quantity == measure.quantity for other in sound)
        if not namesake and (measure.quantity == "temperature" or measure.column.text.str.contains("[0-9]").any()):
            example = f"{measure.quantity} [{QUANTITIES[measure.quantity].unit}]"
            problem = "it has no unit."
            if measure.header.unit:
                try:
                    find_unit(measure.header.unit, measure.quantity)
                except InputError as error:
                    problem = str(error)
            raise InputError(
                f"The column {measure.column.header!r} looks like {measure.quantity}, but {problem} "
                + _remedy(measure.column, example)
            )
    return sound


def _single(measures: list[Measure], quantity: str) -> Measure | None:
    found = [measure for measure in measures if measure.quantity == quantity]
    if len(found) > 1:
        names = " and ".join(repr(measure.column.header) for measure in found)
        raise InputError(f"The columns {names} both give {quantity}. Pass --column '{found[1].column.header}=ignore'.")
    return found[0] if found else None


def _attach(uncertainty: Measure, values: list[Measure], notes: list[str]) -> None:
    header, name = uncertainty.header, uncertainty.column.header
    named = {header.quantity} | ({"vapour_pressure"} if header.quantity == "pressure" else set())
    fitting = [
        value
        for value in values
        if (value.quantity in named if header.quantity else not header.unit or is_unit_of(header.unit, value.quantity))
        and header.phase in (None, value.header.phase)
    ]
    if not fitting:
        return
    if len(fitting) > 1 or fitting[0].uncertainty or header.relative != header.relative:  # the last tests for NaN
        example = f"u({fitting[0].quantity}) [%]"
        raise InputError(
            f"The column {name!r} is an uncertainty, but of which column or in which unit is not clear. "
            + _remedy(uncertainty.column, example)
        )
    (value,) = fitting
    uncertainty.header = replace(header, quantity=value.quantity, unit=header.unit or value.header.unit)
    uncertainty.units = None if header.unit else value.units
    value.uncertainty = uncertainty
    unit = "" if header.unit or header.relative else ", in the same unit"
    notes.append(f"The column {name!r} is the tolerance of {value.column.header!r}{unit}.")


def _refuse_doubtful_u(measures: list[Measure], options: Options) -> None:
    """Beside an enthalpy, u in kJ/kg may be its uncertainty as well as the internal energy."""
    for measure in measures if any(other.quantity == "enthalpy" for other in measures) else []:
        name = measure.column.header
        bare_u = measure.quantity == "internal_energy" and name.lower().startswith("u") and not measure.header.phase
        if bare_u and name not in options.columns:
            problem = f"The column {name!r} may be the internal energy or an uncertainty."
            raise InputError(f"{problem} {_remedy(measure.column, 'internal_energy')}")


def _arrange(measures: list[Measure], others: list[Column], options: Options, notes: list[str]) -> Plan:
    temperature, pressure = _single(measures, "temperature"), _single(measures, "pressure")
    if temperature is None:
        raise InputError("It has no temperature column. Name one as in T_K, or pass --column 'HEADER=temperature [K]'.")
    values = [measure for measure in measures if measure not in (temperature, pressure)]
    plan = Plan({"temperature": temperature}, values, options.saturated)
    needing = [value for value in values if value.quantity not in ("vapour_pressure", "second_virial")]
    phases = {value.header.phase for value in needing}
    has_line = any(value.header.saturated or value.quantity == "vapour_pressure" for value in values)
    plan.saturated |= bool(needing) and not options.pressure and (
        {"liquid", "vapour"} <= phases or (pressure is None and has_line) or any(v.header.saturated for v in needing)
    )  # fmt: skip
    if pressure and options.pressure:
        raise InputError(f"It has the pressure column {pressure.column.header!r}, so --pressure does not apply.")
    if pressure and (plan.saturated or not values):
        for column in others if not values else []:
            if column.header not in options.columns and ends_in_property_unit(column.header):
                problem = f"The column {column.header!r} has a unit but no known quantity."
                raise InputError(f"{problem} {_remedy(column, 'density [kg/m3]')}")
        what = "The rows are saturated states" if values else "It has temperature and pressure alone"
        notes.append(f"{what}, so {pressure.column.header!r} is read as the vapour pressure.")
        pressure.header = replace(pressure.header, quantity="vapour_pressure")
        values.insert(0, pressure)
    elif pressure:
        plan.coordinates["pressure"] = pressure
    elif needing and not plan.saturated and not options.pressure:
        density = _single(values, "density")
        if density is None or len(needing) == 1:
            raise InputError(
                f"The column {needing[0].column.header!r} needs a pressure. Add a pressure column, pass "
                "--pressure '1 atm', or pass --saturated with --phase."
            )
        plan.coordinates["density"] = density
        values.remove(density)
    if not values:
        raise InputError("It has no column of a known property. Name one as in rho_kg_m3, or use --column.")
    return plan


def make_plan(grid: Grid, options: Options, notes: list[str]) -> Plan:
    """Read the headers. What is assumed or left unused goes into the notes."""
    headers = [column.header for column in grid.columns]
    for name in options.columns:
        if name not in headers:
            raise unknown("column", name, headers)
    meanings = [(number, column, _meaning(column, options)) for number, column in enumerate(grid.columns, 1)]
    known = [Measure(column, number, meaning) for number, column, meaning in meanings if meaning]
    measures = _with_units([measure for measure in known if not measure.header.is_uncertainty], grid)
    _refuse_doubtful_u(measures, options)
    plan = _arrange(measures, [column for _, column, meaning in meanings if meaning is None], options, notes)
    for uncertainty in (measure for measure in known if measure.header.is_uncertainty):
        _attach(uncertainty, plan.values, notes)
    for label, spellings in _LABELS.items():
        chosen = [column for column in grid.columns if options.columns.get(column.header) == label]
        named = [c for c in grid.columns if c.header.lower() in spellings and c.header not in options.columns]
        if label == "evidence":
            named = [column for column in named if column.text.str.lower().isin([*EVIDENCE, ""]).all()]
        for column in (chosen or named)[:1]:
            plan.labels[label] = column
            notes.append(f"The column {column.header!r} gives each row's {label}.")
    used = [*plan.labels.values(), *(column for m in plan.measures for column in (m.column, m.units))]
    unused = [c for c in grid.columns if not any(c is other for other in used) and (c.header or any(c.text != ""))]
    if unused:
        notes.append(f"Unused columns: {', '.join(repr(column.header) for column in unused)}.")
    return plan
