"""Shows how a file is read."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel.schemas import QUANTITIES, InputError

from .column_layout import sorted_columns
from .conversion import Converter
from .formats import open_pages
from .guessing.table import as_options, find_grid, stated_spec
from .options import Options
from .raw_table import Grid
from .reader import TableReader, options_from_keywords, sheet_specs, thermoml_content
from .sources import Readable, Source, opened
from .spec import TableSpec
from .states import state_sheet
from .thermoml import from_thermoml
from .to_observations import from_export, is_export, observations

_ROWS_SHOWN = 5
_OF_OBSERVATIONS = ["line", "fluid", "quantity", "value", "temperature", "pressure", "phase"]


def _first_rows(grid: Grid, spec: TableSpec) -> pd.DataFrame:
    """The first rows of the columns that can be converted to SI."""
    left_out = [line for rows in spec.left_out for line in rows.lines]
    head = grid.take(np.flatnonzero(~np.isin(grid.lines, left_out))[:_ROWS_SHOWN])
    layout, converter = sorted_columns(head, spec.columns or ()), Converter(head, spec)
    rows = np.ones(head.lines.size, bool)
    table: dict[str, Any] = {"row": head.lines}
    for measure in (measure for measure in layout.measures if measure.quantity in QUANTITIES):
        header = measure.header
        lacks = layout.specs[measure.column].question or (header.gauge and not spec.ambient)
        name = " ".join(filter(None, [measure.quantity, header.phase, f"[{QUANTITIES[measure.quantity].unit}]"]))
        if not lacks:
            with suppress(InputError):  # a molar unit needs the fluid
                table[name] = converter.read(replace(measure, uncertainty=None), rows).values
    return pd.DataFrame(table)


def _as_it_stands(spec: TableSpec, format: str, frame: pd.DataFrame) -> TableSpec:
    """The spec of a file that says itself what its numbers mean."""
    return replace(spec, format=format, preview=frame.reindex(columns=_OF_OBSERVATIONS).head(_ROWS_SHOWN))


def _described(source: Source, options: Options, states: bool, notes: list[str]) -> TableSpec:
    stated = stated_spec(options)
    if content := thermoml_content(source):
        return _as_it_stands(stated, "thermoml", from_thermoml(content, as_options(stated, options), notes))
    file = open_pages(source, as_options(stated, options), notes)
    spec, grid = find_grid(file, sheet_specs(file, stated, options, notes)[0], options, notes)
    if is_export(grid):
        return _as_it_stands(spec, "observations", from_export(grid))
    spec = TableReader[Any](source, state_sheet if states else observations, states).read(grid, spec, options).spec
    notes += spec.notes
    return replace(
        spec,
        sheet=stated.sheet or spec.sheet,
        preview=_first_rows(grid, spec) if spec.columns and spec.decimal else None,
    )


def describe(file: Readable, fluid: str | None = None, *, states: bool = False, **options: Any) -> TableSpec:
    """Guess how a file is to be read. The result can be edited, stored, and passed as ``spec`` wherever one is read.

    Args:
        file: Anything that `read_measurements` reads.
        fluid: ``water`` or ``co2``, for a file that does not say.
        states: The rows are states that are to be solved, and not measurements that are to be scored.
        **options: The fields of `Options`, which settle what the file leaves open.

    Returns:
        The spec. Its ``questions`` are what the file leaves open, ``left_out`` the rows that are not read, and
        ``preview`` the first rows in SI.

    Raises:
        InputError: If the file cannot be read, or holds no table. An open question is no error.

    Examples:
        >>> spec = describe(b"t [C];p;rho [g/cm3]\\n20;1;0,99821\\n", "water")
        >>> spec.separator, [(column.quantity, column.unit) for column in spec.columns]
        (';', [('temperature', 'C'), ('pressure', ''), ('density', 'g/cm3')])
        >>> [str(question.kind) for question in spec.questions]
        ['unit']
    """
    notes: list[str] = []
    with opened(file, None, []) as source:
        spec = _described(source, options_from_keywords(fluid, options), states, notes)
    return replace(spec, notes=tuple(notes))
