"""Reads a sheet of states: rows that are to be solved, where `read_measurements` reads values that are to be scored."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rahmentafel.schemas import QUANTITIES, InputError
from rahmentafel.schemas.arrays import Indices, Mask
from rahmentafel.schemas.vocabulary import USABLE_STATUSES

from ..common.observations import column, complete
from .column_layout import ColumnLayout, Measure, bind, column_notes, columns_of
from .conversion import Converter
from .formats import open_pages
from .guessing.table import as_options, find_grid, stated_spec
from .headers import COORDINATES
from .labels import phase_names, stated_zero
from .omissions import Omission, left_out
from .options import Options
from .passthrough import own_table
from .raw_table import Grid, Origin
from .reader import TableReader, thermoml_content
from .row_selection import rows_left_out
from .row_states import Rows
from .sources import Readable, Source, opened
from .spec import TableSpec
from .thermoml import from_thermoml
from .to_observations import ReadingLog, from_export, is_export, printed_unit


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


def _values(measures: dict[str, Measure], rows: Rows, converter: Converter) -> pd.DataFrame:
    """The quantities that the rows give in SI, with their quality and phase."""
    spec = converter.spec
    coordinates = {"temperature": rows.temperature, "pressure": rows.pressure, "density": rows.density}
    names = [*measures, *(name for name in COORDINATES if getattr(spec, name))]
    readings = {n: coordinates.get(n) or converter.read(measures[n], rows.rows) for n in names if n != "quality"}
    values = pd.DataFrame({name: reading.values for name, reading in readings.items()}, index=range(rows.rows.size))
    pure = (rows.saturated | spec.saturated) & (rows.liquid | rows.vapour)
    far = pure & rows.has_both & ~rows.line.near
    rows.refuse(rows.pressure.column, far, "is far from the vapour pressure, but the row is said to be saturated")
    if "quality" in measures or pure.any():
        values["quality"] = np.where(pure, rows.vapour, rows.quality)
    values["phase"] = phase_names(rows.liquid, rows.vapour, rows.supercritical)
    values[~rows.rows] = np.nan
    return values


def state_sheet(grid: Grid, spec: TableSpec, log: ReadingLog) -> StateSheet:
    """Apply a spec to a table of states. Only comments and empty rows go; any other row keeps its place."""
    layout = bind(grid, spec)
    measures = _state_columns(layout)
    if not measures:
        raise InputError("It has no column of a known quantity. Name the columns with their units, as in 'p [bar]'.")
    reasons = rows_left_out(grid, layout, spec, summaries=False)
    log.notes += column_notes(grid, layout)
    log.left_out += left_out([(Omission.COMMENT, grid.lines[reasons[Omission.COMMENT]])])
    shown = [cells for cells in grid.columns if cells.origin is not Origin.HEADINGS]
    kept = np.any([cells.filled for cells in shown if cells.fields is not None], axis=0) & ~reasons[Omission.COMMENT]
    is_other, is_overfull = reasons[Omission.OTHER_SUBSTANCE], np.isin(grid.lines, list(grid.overfull))
    converter = Converter(grid, spec)
    rows = Rows(layout, measures, converter, kept & ~is_other & ~is_overfull)
    values = _values(measures, rows, converter)
    undecided = rows.rows & rows.has_both & ~(rows.liquid | rows.vapour | rows.supercritical | rows.wet)
    on_line = rows.line.exactly(undecided)[1] | (undecided & (rows.saturated | spec.saturated))
    table = own_table(grid, shown, converter.mark, measures=columns_of(layout.measures))
    text = pd.DataFrame({name: cells.text.mask(~cells.filled) for name, cells in zip(table, shown, strict=True)})
    faults = converter.faults.by_row()
    faults[is_other] = f"it is not {spec.fluid}"
    for row in np.flatnonzero(is_overfull).tolist():
        faults[row] = f"it {grid.overfull[grid.lines[row]]}"
    return StateSheet(
        table=table[kept].reset_index(drop=True),
        text=text[kept].reset_index(drop=True),
        values=values[kept].reset_index(drop=True),
        faults=faults.take(np.flatnonzero(kept)).reset_index(drop=True),
        on_line=on_line[kept],
        lines=grid.lines[kept],
        headers={name: table.columns[shown.index(measure.column)] for name, measure in measures.items()},
        decimal=converter.mark,
        units={name: printed_unit(measure) for name, measure in measures.items()},
        fluid=spec.fluid,
        temperature_scale=rows.scale,
        zero=stated_zero(layout, spec),
        notes=log.notes,
    )


def _states_of(observations: pd.DataFrame) -> pd.DataFrame:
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
    return table


def _table_of(source: Source, stated: TableSpec, options: Options, notes: list[str]) -> tuple[TableSpec, Grid]:
    """The table of a file, or for a file of observations that of their states."""
    if content := thermoml_content(source):
        observations = from_thermoml(content, as_options(stated, options), notes)
    else:
        spec, grid = find_grid(open_pages(source, as_options(stated, options), notes), stated, options, notes)
        if not is_export(grid):
            return spec, grid
        observations = from_export(grid)
    file = open_pages(replace(source, content=_states_of(observations)), options, notes)
    return find_grid(file, replace(stated, layouts=(), columns=None), options, notes)


def read_states(source: Readable, options: Options, name: str | None = None) -> StateSheet:
    """Read a table whose rows are states, in any form that `read_measurements` reads.

    Args:
        source: A path, the bytes of a file, an open file or a DataFrame.
        options: What the file leaves open. The fluid is needed unless the file gives it.
        name: What to call the source in messages.

    Returns:
        The rows. A bad cell affects only its own row, and is named in ``faults``.

    Raises:
        InputError: If the table is not found, or a header is in doubt.

    Examples:
        >>> sheet = read_states(b"p [bar],x\\n10,0.9\\n", Options(fluid="water"))
        >>> sheet.values[["pressure", "quality"]].to_numpy().tolist()
        [[1000000.0, 0.9]]
    """
    notes: list[str] = []
    stated = stated_spec(options)
    with opened(source, name, notes) as loaded:
        spec, grid = _table_of(loaded, stated, options, notes)
        found = TableReader(loaded, state_sheet, of_states=True).read(grid, spec, options)
        notes += [*found.spec.notes, *map(str, found.spec.left_out)]
        sheet = found.result()
    return replace(sheet, notes=notes)
