"""Opens a user's file, whatever its format, and returns observations."""

import warnings
from dataclasses import fields, replace
from typing import Any

import pandas as pd

from rahmentafel.schemas import InputError
from rahmentafel.schemas.errors import require_known

from ..common.observations import complete, constant_text
from ..common.synonyms import LABELS
from . import grids
from . import to_observations as tables
from .labels import fluid_mentioned
from .options import MAX_XML_BYTES, MeasurementNote, Options
from .raw_table import Grid
from .sources import Readable, Source, check_bytes, opened
from .thermoml import from_thermoml, is_thermoml

_START = 400


def _with_fluid(source: Source, grid: Grid, options: Options, notes: list[str]) -> Options:
    """Without an option or a column for it, the fluid is the one that the file's name, folder or title mentions."""
    is_labelled = any(column.header.lower() in LABELS["fluid"] for column in grid.columns)
    if options.fluid or is_labelled or "fluid" in options.columns.values():
        return options
    for where, texts in (("path", [source.path.stem, source.path.parent.name]), ("title", grid.titles[:5])):
        if fluid := fluid_mentioned(texts):
            notes.append(f"Its {where} names the fluid {fluid}; --fluid overrides that.")
            return replace(options, fluid=fluid)
    return options


def thermoml_content(source: Source) -> bytes | None:
    """The bytes of a source that can only be ThermoML."""
    content = source.content
    if isinstance(content, pd.DataFrame):
        return None
    content = content.encode(errors="replace") if isinstance(content, str) else content
    if not is_thermoml(content[:_START]):
        return None
    check_bytes(len(content), MAX_XML_BYTES)
    return content.lstrip(b" \t\r\n")


def _read(source: Source, options: Options, notes: list[str]) -> pd.DataFrame:
    if content := thermoml_content(source):
        return from_thermoml(content, options, notes)
    grid = replace(grids.from_source(source, options, notes), name=source.stem)
    if tables.is_export(grid):
        notes.append("It is a table of observations as rahmentafel exports it, and is read as it stands.")
        return tables.from_export(grid)
    frame = tables.from_grid(grid, _with_fluid(source, grid, options, notes), notes)
    return frame.assign(table=grid.sheet) if grid.sheet else frame


def read_with_notes(path: Readable, options: Options, name: str | None = None) -> tuple[pd.DataFrame, list[str]]:
    """The observations of a file, and notes on what was assumed or left out.

    Args:
        path: A path, the bytes of a file, an open file or a DataFrame.
        options: What the file leaves open.
        name: The file name that the source goes by, if it has none of its own.

    Raises:
        InputError: As `read_measurements` does.
    """
    notes: list[str] = []
    with opened(path, name, notes) as source:
        frame = _read(source, options, notes)
        if frame.empty:
            raise InputError(" ".join(["It holds no measurement.", *notes]))
        defaults = {"dataset": source.stem, "source": source.name, "table": "1"}
        defaults["temperature_scale"] = options.temperature_scale or "ITS-90"
        frame = complete(
            frame.assign(**{key: constant_text(text, len(frame)) for key, text in defaults.items() if key not in frame})
        )
    if frame["fluid"].nunique() > 1 and frame["dataset"].nunique() == 1:
        frame["dataset"] = frame["dataset"] + "-" + frame["fluid"]
    return frame, notes


def read_measurements(path: Readable, fluid: str | None = None, **options: Any) -> pd.DataFrame:
    """Read a table of measurements as observations in SI.

    Quantities and units come from the headers. What was assumed or left out is issued as a `MeasurementNote` warning,
    and listed in the frame's ``attrs["notes"]``.

    Args:
        path: A text table, a workbook (xlsx, xls, ods), a Parquet or ThermoML file, an open file or a DataFrame.
        fluid: ``water`` or ``co2``, under any usual name, for a file that does not say.
        **options: The fields of `Options`, which settle what the file leaves open.

    Returns:
        One row for each value, with its state, its place in the file, and the user's own columns.

    Raises:
        InputError: If the file cannot be read, or leaves open what a column or a row means. The message names the
            option that settles it.

    Examples:
        >>> table = pd.DataFrame({"t [°C]": [20], "p [bar]": [1], "rho [g/cm3]": ["0.99821(2)"]})
        >>> read_measurements(table, "water")[["quantity", "value", "tolerance"]].round(2).to_numpy().tolist()
        [['density', 998.21, 0.02]]
    """
    for keyword in options:
        require_known("option", keyword, [field.name for field in fields(Options)])
    frame, notes = read_with_notes(path, Options(fluid=fluid, **options))
    for note in notes:
        warnings.warn(note, MeasurementNote, stacklevel=2)
    frame.attrs["notes"] = notes
    return frame
