"""Decides whether a table's pressures are vapour pressures, and so values to be scored."""

from dataclasses import replace

import numpy as np

from rahmentafel.schemas.arrays import Mask

from ..common.synonyms import words_of
from .column_layout import ColumnLayout, Measure
from .placing import Placement
from .plan import Plan, unknown_properties
from .questions import Doubt, OpenQuestion
from .raw_table import Grid
from .row_states import Rows


def mentions(grid: Grid, *words: str) -> bool:
    """Whether the name of the file or sheet, or a title, has one of the words."""
    return bool(set(words).intersection(words_of(" ".join([grid.name, grid.sheet or "", *grid.titles[:5]]))))


def _require_vapour_pressures(grid: Grid, layout: ColumnLayout, rows: Rows, given: Mask, is_said: bool) -> None:
    """Pressures that are all off by one factor are scored, and warned of. Others are no vapour pressures at all."""
    if is_said or 2 * (given & rows.line.near).sum() >= given.sum():
        return
    unknown = [column for column in layout.others if column.is_numeric]
    offsets = np.nan_to_num(rows.line.offset[given], nan=np.inf)
    follows_line = offsets.size == 1 or (np.isfinite(offsets).all() and np.ptp(offsets) < 1)
    if unknown or not follows_line or mentions(grid, "melting", "fusion", "freezing"):
        problem = "It has no column of a known property, and its pressures are far from vapour pressures."
        hint = "Check the fluid, and the units of temperature and pressure."
        raise unknown_properties(grid, unknown, OpenQuestion(Doubt.NO_VALUES, problem, hint=hint))


def _vapour_pressure_rows(layout: ColumnLayout, plan: Plan, rows: Rows, places: dict[Measure, Placement]) -> Mask:
    """The rows whose pressure is a value to be scored: all or none."""
    pressure = plan.coordinates.get("pressure")
    given = rows.rows & rows.has_both & ~rows.broken
    if pressure is None or layout.single("vapour_pressure"):
        return np.zeros_like(given)
    if not plan.values:
        return given
    places = {measure: place for measure, place in places.items() if measure.quantity != "second_virial"}
    by_labels = rows.saturated | rows.wet
    is_table = all((place.saturated | ~place.usable).all() for place in places.values())
    is_by_columns = any((place.usable & ~by_labels).any() for place in places.values())
    return given & rows.line.near & (is_table and (is_by_columns or plan.saturated))


def as_vapour_pressure(
    grid: Grid, layout: ColumnLayout, plan: Plan, rows: Rows, places: dict[Measure, Placement], notes: list[str]
) -> dict[Measure, Placement]:
    """The pressure column as one of values, with its place; or nothing, if it is only a coordinate."""
    if not plan.values:
        rows.refuse(rows.temperature.column, rows.temperature.empty, "is empty, but the row needs a temperature")
        _require_vapour_pressures(grid, layout, rows, rows.rows & rows.has_both & ~rows.broken, plan.saturated)
    scored = _vapour_pressure_rows(layout, plan, rows, places)
    if plan.values and not scored.any():
        return {}
    pressure = plan.coordinates["pressure"]
    reason = "The rows are saturated states" if plan.values else "It has temperature and pressure alone"
    notes.append(f"{reason}, so {pressure.column.header!r} is read as the vapour pressure.")
    measure = replace(pressure, header=replace(pressure.header, quantity="vapour_pressure"))
    nowhere = np.zeros_like(scored)
    return {measure: Placement(scored, liquid=nowhere, vapour=nowhere, saturated=~nowhere)}
