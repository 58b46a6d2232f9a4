"""Opens a user's file, whatever its format, and returns observations, or the spec by which it is read."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from typing import Any, Generic, TypeVar

import pandas as pd

from rahmentafel.schemas import InputError
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.settings import Setting

from ..common.observations import complete, constant_text
from .column_layout import column_key
from .formats import OpenedFile, open_pages
from .guessing.heading import UNDERSTOOD
from .guessing.pages import sheet_rank, sheets_to_read
from .guessing.table import as_options, complete_spec, find_grid, stated_spec
from .options import ALL_SHEETS, MAX_XML_BYTES, MeasurementNote, Options
from .questions import NoTableError, OpenQuestionError, require_settled
from .raw_table import Grid
from .sources import Readable, Source, check_bytes, labelled, opened
from .spec import TableSpec
from .thermoml import from_thermoml, is_thermoml
from .to_observations import ReadingLog, from_export, is_export, observations

Made = TypeVar("Made")
_START = 1000
_SECONDARY = (
    *("surface_tension", "isobaric_expansivity", "isothermal_compressibility", "gibbs_energy", "helmholtz_energy"),
    *("kinematic_viscosity", "thermal_diffusivity", "prandtl"),
)
"""Tables often add these without saying all about them. A doubt about them does not keep the rest from being read."""


@dataclass(frozen=True)
class Interpretation(Generic[Made]):
    """A file with its spec. Nothing is made of it if the spec has open questions."""

    spec: TableSpec
    grid: Grid
    made: Made | None

    def result(self) -> Made:
        require_settled(self.spec.questions)
        assert self.made is not None
        return self.made


@dataclass(frozen=True)
class TableReader(Generic[Made]):
    """Guesses the spec of a table as far as it is not stated, and applies it."""

    source: Source
    make: Callable[[Grid, TableSpec, ReadingLog], Made]
    of_states: bool = False

    def _attempt(self, grid: Grid, stated: TableSpec, options: Options) -> Interpretation[Made]:
        log, made = ReadingLog(left_out=list(grid.left_out)), None
        spec = (
            stated
            if stated.questions
            else complete_spec(grid, stated, options, self.source.path, log.notes, self.of_states)
        )
        try:
            require_settled(spec.questions)
            made = self.make(grid, spec, log)
        except OpenQuestionError as error:
            spec = replace(spec, questions=error.questions)
        spec = replace(spec, notes=tuple(log.notes), left_out=tuple(log.left_out), states=dict(+log.states))
        return Interpretation(spec, grid, made)

    def read(self, grid: Grid, stated: TableSpec, options: Options) -> Interpretation[Made]:
        grid = replace(grid, name=self.source.stem)
        first = self._attempt(grid, stated, options)
        columns = zip(grid.columns, first.spec.columns or (), strict=False)
        keys = [column_key(grid, column) for column, spec in columns if spec.quantity in _SECONDARY]
        if not (first.spec.questions and keys) or stated.columns or options.columns.keys() & keys:
            return first
        second = self._attempt(
            grid, stated, replace(options, columns={**options.columns, **dict.fromkeys(keys, "label")})
        )
        note = f"Left out {', '.join(map(repr, keys))}, because of this question: {first.spec.questions[0]}"
        return (
            first
            if second.spec.questions
            else replace(second, spec=replace(second.spec, notes=(*second.spec.notes, note)))
        )


def thermoml_content(source: Source) -> bytes | None:
    """The bytes of a source that can only be ThermoML."""
    content = source.content
    content = content.encode(errors="replace") if isinstance(content, str) else content
    if not (isinstance(content, bytes) and is_thermoml(content[:_START])):
        return None
    check_bytes(len(content), MAX_XML_BYTES)
    return content.lstrip(b" \t\r\n")


def sheet_specs(file: OpenedFile, spec: TableSpec, options: Options, notes: list[str]) -> list[TableSpec]:
    """The spec once for each sheet that is to be read."""
    if spec.sheet != ALL_SHEETS or any(page.sheet in (ALL_SHEETS, None) for page in file.pages):
        return [spec]
    options = as_options(spec, options)
    is_stated = spec.header_rows is not None or options.header_row is not None
    ranks = {page.sheet: sheet_rank(page, options) for page in sheets_to_read(file.pages, options)}
    chosen = [
        name for name, (score, has_numbers) in ranks.items() if has_numbers and (score >= UNDERSTOOD or is_stated)
    ]
    if not chosen:
        raise NoTableError(f"None of its sheets has a header that is understood. Name one with {Setting('sheet')}.")
    if others := [page.sheet for page in file.pages if page.sheet not in chosen]:
        notes.append(f"Skipped the sheets {others}, which are hidden, of other substances or have no table.")
    return [replace(spec, sheet=name) for name in chosen]


def _tables(source: Source, stated: TableSpec, options: Options, notes: list[str]) -> Iterator[pd.DataFrame]:
    file = open_pages(source, as_options(stated, options), notes)
    specs = sheet_specs(file, stated, options, notes)
    for spec in specs:
        with labelled(f"Sheet {spec.sheet!r}: " if len(specs) > 1 else "", notes):
            spec, grid = find_grid(file, spec, options, notes)
            if is_export(grid):
                notes.append("It is a table of observations as rahmentafel exports it, and is read as it stands.")
                yield from_export(grid)
                continue
            found = TableReader(source, observations).read(grid, spec, options)
            notes += [*found.spec.notes, *map(str, found.spec.left_out)]
            frame = found.result()
            yield frame.assign(table=constant_text(grid.sheet or "1", len(frame)))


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
    stated = stated_spec(options)
    with opened(path, name, notes) as source:
        content = thermoml_content(source)
        parts = (
            [from_thermoml(content, as_options(stated, options), notes)]
            if content
            else _tables(source, stated, options, notes)
        )
        frame = pd.concat(parts, ignore_index=True)
        if frame.empty:
            raise InputError(" ".join(["It holds no measurement.", *notes]))
        defaults = {"dataset": source.stem, "source": source.name, "table": "1"}
        defaults["temperature_scale"] = stated.temperature_scale or "ITS-90"
        missing = {key: constant_text(text, len(frame)) for key, text in defaults.items() if key not in frame}
        frame = complete(frame.assign(**missing))
    if frame["fluid"].nunique() > 1 and frame["dataset"].nunique() == 1:
        frame["dataset"] = frame["dataset"] + "-" + frame["fluid"]
    return frame, notes


def options_from_keywords(fluid: str | None, keywords: dict[str, Any]) -> Options:
    for keyword in keywords:
        require_known("option", keyword, [field.name for field in fields(Options)])
    return Options(fluid=fluid, **keywords)


def read_measurements(path: Readable, fluid: str | None = None, **options: Any) -> pd.DataFrame:
    """Read a table of measurements as observations in SI.

    Quantities and units come from the headers, or from a ``spec``. What was assumed or left out is issued as a
    `MeasurementNote` warning, and listed in the frame's ``attrs["notes"]``. `describe` shows how a file is read.

    Args:
        path: A text table, a workbook (xlsx, xls, ods), a file of Parquet, JSON, HTML, LaTeX or ThermoML, an open file
            or a DataFrame.
        fluid: ``water`` or ``co2``, under any usual name, for a file that does not say.
        **options: The fields of `Options`, which settle what the file leaves open.

    Returns:
        One row for each value, with its state, its place in the file, and the user's own columns.

    Raises:
        InputError: If the file cannot be read, or leaves open what a column or a row means. The latter is an
            `OpenQuestionError`, which names the options that settle it.

    Examples:
        >>> table = pd.DataFrame({"t [°C]": [20], "p [bar]": [1], "rho [g/cm3]": ["0.99821(2)"]})
        >>> read_measurements(table, "water")[["quantity", "value", "tolerance"]].round(2).to_numpy().tolist()
        [['density', 998.21, 0.02]]
    """
    frame, notes = read_with_notes(path, options_from_keywords(fluid, options))
    for note in notes:
        warnings.warn(note, MeasurementNote, stacklevel=2)
    frame.attrs["notes"] = notes
    return frame
