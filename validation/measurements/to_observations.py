"""From a grid to observations."""

import math

import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.schemas import FLUIDS
from rahmentafel.schemas.arrays import Floats, Mask
from rahmentafel.schemas.vocabulary import OBSERVATION_COLUMNS, OPTIONAL_COLUMNS, WITH_ARBITRARY_ZERO

from ..common.observations import constant_text
from .cells import parse_cells
from .column_layout import ColumnLayout, Measure
from .conversion import Converter, Reading
from .guessing.column_roles import resolve_columns
from .labels import fluid_rows, label, phase_names, stated_zero, summary_rows, take_boiling_marks
from .options import Options
from .passthrough import own_table
from .plan import plan_from
from .pressures import as_vapour_pressure, mentions
from .raw_table import Grid
from .row_states import Rows
from .state_rules import Locator, Place

FLUID_NAMES = {"water": "water", "h2o": "water", "steam": "water", "co2": "co2", "carbon dioxide": "co2"}
"""Released under this path; `rahmentafel.schemas.fluid_named` knows more names."""
_VOCABULARY = OBSERVATION_COLUMNS | OPTIONAL_COLUMNS


def is_export(grid: Grid) -> bool:
    """Whether the grid is a table of observations as this package exports it, and so in SI."""
    return {"dataset", "fluid", "quantity", "value", "temperature", "status"} <= {c.header for c in grid.columns}


def from_export(grid: Grid) -> pd.DataFrame:
    """The columns of the vocabulary, still as text."""
    grid.require_fitting_rows()
    return pd.DataFrame({c.header: c.text.mask(c.text == "") for c in grid.columns if c.header in _VOCABULARY})


def printed_unit(measure: Measure) -> str:
    """The unit that the printed numbers are in, with its power of ten."""
    header = measure.header
    exponent = round(math.log10(header.factor))
    parts = [f"10^{exponent}" if exponent else "", header.unit, "gauge" if header.gauge else ""]
    return " ".join(filter(None, parts)) or "1"


def _boiling_points(rows: Rows, wanted: Mask) -> Floats:
    """The temperatures, with the standard's boiling point where the pressure alone is given."""
    T = np.array(rows.temperature.values)
    if (by_pressure := wanted & np.isnan(T)).any():
        standard = props.get(FLUIDS[rows.fluid].standard)
        T[by_pressure] = standard.saturation(pressure=rows.pressure.values[by_pressure]).temperature
        rows.faults.add(rows.pressure.column, by_pressure & np.isnan(T), "is beyond the ends of the saturation line")
    return T


def _part(grid: Grid, measure: Measure, reading: Reading, place: Place, rows: Rows) -> pd.DataFrame:
    """The observations of one column, indexed by their rows."""
    by_pressure, size = rows.temperature.empty, grid.lines.size
    T = _boiling_points(rows, place.usable)
    is_coordinate = ~place.saturated | by_pressure
    has_phase = measure.quantity not in ("vapour_pressure", "latent_heat")
    sided = place.liquid | place.vapour
    part = pd.DataFrame(
        {
            "value": reading.values,
            "tolerance": reading.uncertainty,
            "temperature": T,
            "pressure": np.where(is_coordinate, rows.pressure.values, np.nan),
            "density": rows.density.values,
            "phase": phase_names(place.liquid, place.vapour, rows.supercritical & ~place.saturated),
            "printed": measure.column.text,
            "printed_unit": measure.units.text if measure.units else constant_text(printed_unit(measure), size),
            "line": grid.lines,
            "field": measure.field if measure.column.fields is None else measure.column.fields,
            "quantity": constant_text(measure.quantity, size),
        }
    )
    if place.saturated.any():
        part["boundary"] = pd.Series("saturation", index=part.index).where(place.saturated)
    if measure.quantity == "vapour_pressure" and mentions(grid, "sublimation", "ice", "solid"):
        part.loc[FLUIDS[rows.fluid].triple_temperature > T, "boundary"] = "sublimation"
    optional = {
        "quality": np.where(has_phase & place.saturated & ~sided, rows.quality, np.nan),
        "temperature_uncertainty": rows.temperature.uncertainty,
        "pressure_uncertainty": np.where(is_coordinate, rows.pressure.uncertainty, np.nan),
        "density_uncertainty": rows.density.uncertainty,
    }
    part = part.assign(**{name: values for name, values in optional.items() if np.isfinite(values).any()})
    part["temperature_scale"] = constant_text(rows.scale or "ITS-90", size)
    if (by_pressure & place.usable).any():
        part["fixed_by"] = pd.Series("pressure", index=part.index).where(by_pressure)
        part["temperature_scale"] = part["temperature_scale"].mask(by_pressure, "ITS-90")
    usable = place.usable & np.isfinite(T)
    return part if usable.all() else part[usable]


def _shared_columns(grid: Grid, layout: ColumnLayout, mark: str) -> pd.DataFrame:
    """What all the values of a row have in common: its labels and the user's own columns."""
    origin = layout.labels.get("origin")
    kept = [*([origin] if origin and origin.header not in _VOCABULARY else []), *layout.others]
    shared = own_table(grid, kept, mark, taken=_VOCABULARY)
    if origin:
        shared["origin"] = label(layout, "origin")
    if (evidence := label(layout, "evidence")) is not None:
        shared["evidence"] = evidence.str.lower()
    return shared


def _joined(parts: list[pd.DataFrame], shared: pd.DataFrame, fluid: str, zero: str | None) -> pd.DataFrame:
    """The observations of all columns, each with what its row shares."""
    frame = pd.concat(parts)
    beside = shared.take(frame.index.to_numpy()).reset_index(drop=True)
    frame = frame.reset_index(drop=True).assign(fluid=constant_text(fluid, len(frame)))
    if (has_zero := frame["quantity"].isin(WITH_ARBITRARY_ZERO)).any():
        frame["zero"] = pd.Series(constant_text(zero or "unknown", len(frame))).where(has_zero)
    return pd.concat([frame, beside], axis=1)


def from_grid(grid: Grid, options: Options, notes: list[str]) -> pd.DataFrame:
    """One observation for each filled cell of a property column."""
    grid.require_fitting_rows()
    layout = resolve_columns(grid, options, notes)
    plan = plan_from(grid, layout, options)
    if density := plan.coordinates.get("density"):
        notes.append(
            f"It has no pressure, so {density.column.header!r} fixes the states and is not scored. If the rows are at "
            "one pressure, pass --pressure 'NUMBER UNIT'; if they are saturated, --saturated --phase PHASE."
        )
    fluid, of_fluid = fluid_rows(grid, layout, options, notes)
    chosen = of_fluid & ~summary_rows(grid, notes)
    boiling = take_boiling_marks(layout, grid.lines.size)

    converter = Converter(grid, layout.measures, fluid, options)
    readings = {measure: converter.read(measure, chosen) for measure in plan.values}
    scorable = plan.values or [plan.coordinates["pressure"]]
    empty = [readings[m].empty if readings else parse_cells(m.column, converter.mark).empty for m in scorable]
    filled = chosen & ~np.all(empty, axis=0)
    rows = Rows(layout, plan.coordinates, converter, filled)
    if boiling.any() and (unsided := rows.place_boiling(boiling & filled)).any():
        notes.append(f"Skipped the rows with 'Sat.' but no phase, from row {grid.lines[unsided][0]} on.")
    if "quality" in plan.coordinates and not rows.quality_is_used:
        layout.others.append(plan.coordinates.pop("quality").column)

    locator = Locator(grid, plan, rows, readings)
    places = {measure: locator.place(measure) for measure in plan.values}
    notes += locator.left_out
    places = as_vapour_pressure(grid, layout, plan, rows, places, notes) | places
    if not converter.faults.found or options.skip_bad_cells:
        locator.settle_phases(places, options.skip_bad_cells, notes)
    parts = [_part(grid, m, readings.get(m, rows.pressure), place, rows) for m, place in places.items()]

    converter.faults.report(options.skip_bad_cells, notes)
    _note_unused(grid, layout, chosen & ~filled, notes)
    return _joined(parts, _shared_columns(grid, layout, converter.mark), fluid, stated_zero(layout, options))


def _note_unused(grid: Grid, layout: ColumnLayout, without_value: Mask, notes: list[str]) -> None:
    if layout.others:
        names = (repr(column.header or f"column {grid.field_of(column)}") for column in layout.others)
        notes.append(f"Unused columns: {', '.join(names)}.")
    if without_value.any():
        idle = np.flatnonzero(without_value & np.any([column.text != "" for column in grid.columns], axis=0))
        if idle.size:
            notes.append(f"Skipped {idle.size} rows that have no value, the first of them row {grid.lines[idle[0]]}.")
