"""Reads a sheet of states: rows that are to be solved, where `read_measurements` reads values that are to be scored."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rahmentafel.schemas import QUANTITIES, InputError
from rahmentafel.schemas.arrays import Indices, Mask
from rahmentafel.schemas.vocabulary import USABLE_STATUSES

from ..common.observations import column, complete
from .column_layout import ColumnLayout, Measure, columns_of
from .conversion import Converter
from .formats.frame import from_frame
from .grids import from_source
from .guessing.column_roles import resolve_columns
from .headers import COORDINATES
from .labels import fluid_rows, phase_names, stated_zero, summary_rows
from .options import Options
from .passthrough import own_table
from .raw_table import Grid
from .reader import thermoml_content
from .row_states import Rows
from .sources import Readable, opened
from .thermoml import from_thermoml
from .to_observations import from_export, is_export, printed_unit


@dataclass(frozen=True)
class StateSheet:
    """The rows of a sheet, as the user wrote them and in SI."""

    table: pd.DataFrame
    """The user's columns under their own headers."""
    values: pd.DataFrame
    """A column in SI for each quantity that is given, with ``quality`` and ``phase``. Pressures are absolute."""
    faults: "pd.Series[str]"
    """What is wrong with each row; null for a good one."""
    on_line: Mask
    """The pressure and temperature lie on the saturation line, and the row says neither its phase nor its quality."""
    lines: Indices
    """The file's own row numbers."""
    units: dict[str, str]
    fluid: str | None
    temperature_scale: str | None
    """None unless the file or the options name one."""
    zero: str | None
    """None unless the file or the options name one."""
    notes: list[str]
    text: pd.DataFrame
    """``table`` with every cell as it is written."""
    headers: dict[str, str]
    """For each quantity of ``values``, the column of ``table`` that gives it."""
    decimal: str
    """The file's decimal mark."""


def _state_columns(layout: ColumnLayout) -> dict[str, Measure]:
    """One column for each quantity. Where there are several, those of a phase are not of the row's own state."""
    chosen = {}
    for quantity in dict.fromkeys(measure.quantity for measure in layout.measures):
        alike = [measure for measure in layout.measures if measure.quantity == quantity]
        unsided = [measure for measure in alike if not (measure.header.phase or measure.header.saturated)]
        if unsided or quantity in (*COORDINATES, "vapour_pressure"):
            chosen[quantity] = (unsided or alike)[0]
    return chosen


def _sheet(grid: Grid, options: Options, notes: list[str]) -> StateSheet:
    layout = resolve_columns(grid, options, notes)
    measures = _state_columns(layout)
    if not measures:
        raise InputError("It has no column of a known quantity. Name the columns with their units, as in 'p [bar]'.")
    if "pressure" in measures and options.pressure:
        raise InputError(
            f"It has the pressure column {measures['pressure'].column.header!r}, so --pressure does not apply."
        )
    fluid, of_fluid = fluid_rows(grid, layout, options, [])
    is_summary, is_overfull = summary_rows(grid, []), np.isin(grid.lines, list(grid.overfull))
    kept = np.any([cells.text != "" for cells in grid.columns], axis=0)
    chosen = kept & of_fluid & ~is_summary & ~is_overfull
    converter = Converter(grid, layout.measures, fluid, options)
    rows = Rows(layout, measures, converter, chosen)
    coordinates = {"temperature": rows.temperature, "pressure": rows.pressure, "density": rows.density}
    values = pd.DataFrame(index=range(chosen.size))
    for name, measure in measures.items():
        if name != "quality":
            values[name] = (coordinates.get(name) or converter.read(measure, chosen)).values
    if options.pressure:
        values["pressure"] = rows.pressure.values
    if options.temperature:
        values["temperature"] = rows.temperature.values
    saturated = rows.saturated | options.saturated
    pure = saturated & (rows.liquid | rows.vapour)
    if pure.any():
        far = pure & rows.has_both & ~rows.line.near
        rows.refuse(rows.pressure.column, far, "is far from the vapour pressure, but the row is said to be saturated")
    if rows.quality_is_used or pure.any():
        values["quality"] = np.where(pure, rows.vapour, rows.quality)
    if "quality" in measures and not rows.quality_is_used:
        notes.append(f"No row bears out that {measures['quality'].column.header!r} is a quality, so it is not used.")
    values["phase"] = phase_names(rows.liquid, rows.vapour, rows.supercritical)
    undecided = chosen & rows.has_both & ~(rows.liquid | rows.vapour | rows.supercritical | rows.wet)
    on_line = rows.line.on_line(undecided) | (undecided & saturated) if undecided.any() else undecided
    table = own_table(grid, grid.columns, converter.mark, measures=columns_of(layout.measures))
    text = pd.DataFrame(
        {name: cells.text.mask(cells.text == "") for name, cells in zip(table, grid.columns, strict=True)}
    )
    faults = converter.faults.by_row()
    faults[~of_fluid] = f"it is not {fluid}"
    faults[is_summary] = "it is a summary row"
    if is_overfull.any():
        faults[is_overfull] = np.array([f"it {grid.overfull[line]}" for line in grid.lines[is_overfull]], object)
    values[~chosen] = np.nan
    return StateSheet(
        table=table[kept].reset_index(drop=True),
        text=text[kept].reset_index(drop=True),
        values=values[kept].reset_index(drop=True),
        faults=faults.take(np.flatnonzero(kept)).reset_index(drop=True),
        on_line=on_line[kept],
        lines=grid.lines[kept],
        headers={name: table.columns[grid.columns.index(m.column)] for name, m in measures.items() if name in values},
        decimal=converter.mark,
        units={name: printed_unit(measure) for name, measure in measures.items()},
        fluid=fluid,
        temperature_scale=rows.scale,
        zero=stated_zero(layout, options),
        notes=notes,
    )


def _states_of(observations: pd.DataFrame, options: Options, notes: list[str]) -> Grid:
    """Observations as a table of their states, with what was observed beside them."""
    frame = complete(observations)
    frame = frame[frame["status"].isin(USABLE_STATUSES)]
    table = frame[["dataset", "origin", "fluid", "quantity", "value", "temperature_scale"]].copy()
    for name in ("temperature", "pressure", "density", "quality"):
        if name in frame and frame[name].notna().any():
            table[f"{name} [{QUANTITIES[name].unit}]" if name in QUANTITIES else name] = frame[name]
    # A vapour pressure or a latent heat is of no one phase, and the liquid stands for its state.
    side = frame["phase"].fillna("liquid").mask(np.isfinite(column(frame, "quality")), "mixture")
    table["phase"] = frame["phase"].mask(frame["boundary"] == "saturation", "saturated " + side)
    return from_frame(table, options, notes)


def read_states(source: Readable, options: Options, name: str | None = None) -> StateSheet:
    """Read a table whose rows are states, in any form that `read_measurements` reads.

    Args:
        source: A path, the bytes of a file, an open file or a DataFrame.
        options: What the file leaves open. The fluid is needed unless a column gives it.
        name: What to call the source in messages.

    Returns:
        The rows. A bad cell spoils only its own row, and is named in ``faults``.

    Raises:
        InputError: If the table is not found, or a header is in doubt.

    Examples:
        >>> sheet = read_states(b"p [bar],x\\n10,0.9\\n", Options(fluid="water"))
        >>> sheet.values[["pressure", "quality"]].to_numpy().tolist()
        [[1000000.0, 0.9]]
    """
    notes: list[str] = []
    with opened(source, name, notes) as loaded:
        if content := thermoml_content(loaded):
            grid = _states_of(from_thermoml(content, options, notes), options, notes)
        elif is_export(grid := from_source(loaded, options, notes)):
            grid = _states_of(from_export(grid), options, notes)
        return _sheet(grid, options, notes)
