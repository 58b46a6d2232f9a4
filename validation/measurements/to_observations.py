"""Applies a spec to a table, and returns observations. Nothing is guessed here."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.schemas import FLUIDS
from rahmentafel.schemas.arrays import Floats, Mask
from rahmentafel.schemas.settings import Setting
from rahmentafel.schemas.vocabulary import (
    OBSERVATION_COLUMNS,
    OF_TEMPERATURE_ALONE,
    OPTIONAL_COLUMNS,
    WITH_REFERENCE_STATE,
)

from ..common.observations import COVERAGE_COLUMNS, constant_text
from .cells import parse_cells
from .column_layout import ColumnLayout, Measure, bind, column_notes
from .conversion import Converter, Reading
from .labels import phase_names, stated_zero
from .near_the_line import phase_question
from .omissions import LeftOutRows, Omission, left_out, rows_listed
from .passthrough import distinct_names, own_table
from .placing import Placement, Placer
from .plan import Plan, plan_from
from .pressures import as_vapour_pressure, mentions
from .questions import OpenQuestion, require_settled
from .raw_table import Grid
from .row_selection import rows_left_out
from .row_states import Rows
from .spec import TableSpec

_BOILING_MARKS = ("Sat.", "Sat", "sat.", "sat", "SAT")
FLUID_NAMES = {"water": "water", "h2o": "water", "steam": "water", "co2": "co2", "carbon dioxide": "co2"}
"""Released under this path; `rahmentafel.schemas.fluid_named` knows more names."""
_VOCABULARY = OBSERVATION_COLUMNS | OPTIONAL_COLUMNS


@dataclass
class ReadingLog:
    """What the reading of one table has to tell, beside its result."""

    notes: list[str] = field(default_factory=list)
    left_out: list[LeftOutRows] = field(default_factory=list)
    states: Counter[str] = field(default_factory=Counter)
    """The number of values that each rule of the decision table has placed."""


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
    parts = [exponent and f"10^{exponent}", header.unit, header.gauge and "gauge"]
    return " ".join(map(str, filter(None, parts))) or "1"


def _boiling_points(rows: Rows, wanted: Mask) -> Floats:
    """The temperatures, with the standard's boiling point where the pressure alone is given."""
    T = np.array(rows.temperature.values)
    if (by_pressure := wanted & np.isnan(T)).any():
        standard = props.get(FLUIDS[rows.fluid].standard)
        T[by_pressure] = standard.saturation(pressure=rows.pressure.values[by_pressure]).temperature
        rows.faults.add(rows.pressure.column, by_pressure & np.isnan(T), "is beyond the ends of the saturation line")
    return T


def _part(grid: Grid, measure: Measure, reading: Reading, place: Placement, rows: Rows) -> pd.DataFrame:
    """The observations of one column, indexed by their rows."""
    by_pressure, size = rows.temperature.empty, grid.lines.size
    T = _boiling_points(rows, place.usable)
    is_coordinate = ~place.saturated | by_pressure
    has_phase = measure.quantity not in OF_TEMPERATURE_ALONE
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
            "field": measure.column.fields if isinstance(measure.column.fields, np.ndarray) else measure.field,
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
    readings = (reading, rows.temperature, rows.pressure, rows.density)
    for (name, of_factor), stated in zip(COVERAGE_COLUMNS.items(), readings, strict=True):
        is_stated = np.isfinite(optional.get(name, stated.uncertainty))
        optional[of_factor] = np.where(is_stated, stated.coverage_factor or np.nan, np.nan)
    part = part.assign(**{name: values for name, values in optional.items() if np.isfinite(values).any()})
    part["temperature_scale"] = constant_text(rows.scale or "ITS-90", size)
    if (by_pressure & place.usable).any():
        part["fixed_by"] = pd.Series("pressure", index=part.index).where(by_pressure)
        part["temperature_scale"] = part["temperature_scale"].mask(by_pressure, "ITS-90")
    return part[place.usable & np.isfinite(T)]


def _shared_columns(grid: Grid, layout: ColumnLayout, mark: str) -> pd.DataFrame:
    """What all the values of a row have in common: its labels and the user's own columns."""
    labels = {name: layout.labels[name] for name in ("origin", "evidence") if name in layout.labels}
    origins = [column for name, column in labels.items() if name == "origin" and column.header not in _VOCABULARY]
    shared = own_table(grid, [*origins, *layout.others], mark, taken=_VOCABULARY)
    for name, column in labels.items():
        shared[name] = (column.text.str.lower() if name == "evidence" else column.text).mask(~column.filled)
    return shared


def _joined(parts: list[pd.DataFrame], shared: pd.DataFrame, fluid: str, zero: str | None) -> pd.DataFrame:
    """The observations of all columns, each with what its row shares."""
    frame = pd.concat(parts)
    beside = shared.take(frame.index.to_numpy()).reset_index(drop=True)
    frame = frame.reset_index(drop=True).assign(fluid=constant_text(fluid, len(frame)))
    if (has_zero := frame["quantity"].isin(WITH_REFERENCE_STATE)).any():
        frame["zero"] = pd.Series(constant_text(zero or "unknown", len(frame))).where(has_zero)
    return pd.concat([frame, beside], axis=1)


def _without_boiling_marks(plan: Plan, size: int) -> tuple[dict[str, Measure], Mask]:
    """The coordinates without the cells that have "Sat." for a temperature, and the rows of those."""
    temperature = plan.coordinates.get("temperature")
    marked = np.zeros(size, bool) if temperature is None else temperature.column.text.isin(_BOILING_MARKS).to_numpy()
    if temperature is None or not marked.any():
        return plan.coordinates, marked
    column = replace(temperature.column, text=temperature.column.text.mask(marked, ""), parsed={})
    return plan.coordinates | {"temperature": replace(temperature, column=column)}, marked


def _settle_doubts(grid: Grid, placer: Placer, skip: bool, notes: list[str]) -> None:
    """Ask about the cells and rows that cannot be used, or with ``skip`` only note them."""
    near, faults = placer.near, placer.rows.faults
    doubts: list[OpenQuestion] = []
    if faults.found:
        doubts.append(faults.question())
    if near.in_doubt.any():
        doubts.append(phase_question(placer.rows.line, near, grid.lines))
    require_settled([] if skip else doubts)
    notes += (f"Skipped: {doubt.text}" for doubt in doubts)
    if near.end_of_isobar.any():
        notes.append(f"The boiling point, {rows_listed(grid.lines[near.end_of_isobar])}, has the phase of its isobar.")
    notes += (
        f"Left out {measure.column.header!r}: its rows are not saturated, and it does not say whether it holds at "
        "their temperature or at their pressure."
        for measure in placer.beside
    )


def _count_left_out(grid: Grid, reasons: dict[Omission, Mask], used: Mask, log: ReadingLog) -> None:
    """Record each row with a cell that gave no observation, under the first reason that applies to it."""
    unexplained = np.any([column.filled for column in grid.columns if column.fields is not None], axis=0) & ~used
    unexplained[unexplained] = ~np.isin(grid.lines[unexplained], [line for line, _ in grid.between])
    for reason, rows in reasons.items():
        log.left_out += left_out([(reason, grid.lines[unexplained & rows])])
        unexplained &= ~rows


def observations(grid: Grid, spec: TableSpec, log: ReadingLog) -> pd.DataFrame:
    """One observation for each filled cell of a column of values."""
    grid.require_fitting_rows()
    layout = bind(grid, spec)
    plan = plan_from(grid, layout, spec)
    log.notes += column_notes(grid, layout)
    if layout.others:
        log.notes.append(f"Unused columns: {', '.join(map(repr, distinct_names(grid, layout.others)))}.")
    if density := plan.coordinates.get("density"):
        log.notes.append(
            f"It has no pressure, so {density.column.header!r} fixes the states and is not scored. If the rows are at "
            f"one pressure, pass {Setting('pressure', 'NUMBER UNIT')}."
        )

    reasons = rows_left_out(grid, layout, spec, summaries=True)
    chosen = ~np.any(list(reasons.values()), axis=0)
    converter = Converter(grid, spec)
    readings = {measure: converter.read(measure, chosen) for measure in plan.values}
    empty = [one.empty for one in readings.values()] or [
        parse_cells(plan.coordinates["pressure"].column, converter.mark).empty
    ]
    filled = chosen & ~np.all(empty, axis=0)
    coordinates, boiling = _without_boiling_marks(plan, grid.lines.size)
    rows = Rows(layout, coordinates, converter, filled)
    reasons |= {
        Omission.NO_VALUE: ~filled,
        Omission.NO_PHASE: rows.place_boiling(boiling & filled),
        Omission.UNUSABLE: filled,
    }

    placer = Placer(grid, plan, rows, readings)
    places = {measure: placer.place(measure) for measure in plan.values}
    require_settled(placer.questions)
    pressures = as_vapour_pressure(grid, layout, plan, rows, places, log.notes)
    log.states += placer.counts + Counter(temperature_alone=sum(int(one.usable.sum()) for one in pressures.values()))
    parts = [_part(grid, m, readings.get(m, rows.pressure), place, rows) for m, place in (pressures | places).items()]
    _settle_doubts(grid, placer, spec.skip_bad_cells, log.notes)

    used = np.zeros(grid.lines.size, bool)
    used[np.concatenate([part.index.to_numpy() for part in parts])] = True
    _count_left_out(grid, reasons, used, log)
    return _joined(parts, _shared_columns(grid, layout, converter.mark), rows.fluid, stated_zero(layout, spec))
