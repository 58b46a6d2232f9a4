"""Turns the content of one file into rows of a collection, and checks many files' rows at a time."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from rahmentafel.schemas import CheckError, InputError
from rahmentafel.schemas.text import TEXT

from ..common.observations import complete
from ..measurements.options import MAX_XML_BYTES, Options
from ..measurements.questions import NoTableError
from ..measurements.reader import read_with_notes
from ..measurements.thermoml import is_thermoml, read_report
from .entry import Entry, options_from
from .store import joined

_START = 1000
"""How many bytes tell whether a file is ThermoML."""
_OFTEN_OTHER_THINGS = (".json", ".xml", ".html", ".htm", ".tex")
"""Folders hold such files for other purposes too, so one without a table is skipped and has not failed."""
_SERIES_START = b"dataset,fluid,quantity,value,"


@dataclass
class FileContent:
    """What one file gave. ThermoML and published series stay records until they are checked, as frames are slow."""

    notes: list[str]
    description: dict[str, str] = field(default_factory=dict)
    """The title, citation and DOI that the file states."""
    records: list[dict[str, Any]] = field(default_factory=list)
    frame: pd.DataFrame | None = None

    def __len__(self) -> int:
        return len(self.records if self.frame is None else self.frame)


def _read_thermoml(content: bytes, name: PurePosixPath, entry: Entry, options: Options) -> FileContent:
    if len(content) > MAX_XML_BYTES:
        raise InputError(f"Its size is {len(content) / 1e6:.0f} MB, and the limit is {MAX_XML_BYTES / 1e6:.0f} MB.")
    report = read_report(content, options)
    has_two_fluids = len({row["fluid"] for row in report.rows}) > 1
    labels = {"source": name.name, "file": entry.path, "temperature_scale": options.temperature_scale or "ITS-90"}
    for row in report.rows:
        row |= labels | {"dataset": f"{entry.dataset}-{row['fluid']}" if has_two_fluids else entry.dataset}
    description = {"title": report.title, "citation": report.citation, "doi": report.doi}
    return FileContent(report.notes, description, records=report.rows)


def _without_name(message: str, name: PurePosixPath) -> str:
    return message.removeprefix(f"{name}: ").removeprefix(f"{name.name}: ")


def _read_table(content: bytes, name: PurePosixPath, entry: Entry, options: Options) -> FileContent:
    try:
        frame, notes = read_with_notes(content, options, name=str(name))
    except InputError as error:
        kind = NoTableError if isinstance(error, NoTableError) else InputError
        raise kind(_without_name(str(error), name)) from error
    parts = list(frame["dataset"].unique())
    names = {part: f"{entry.dataset}-{part.removeprefix(f'{name.stem}-')}" for part in parts}
    dataset = frame["dataset"].map(names if len(parts) > 1 else {parts[0]: entry.dataset}).astype(TEXT)
    # A file that names no origin is its own, and two files may have one name.
    origin = frame["origin"].mask(frame["origin"] == name.stem, entry.dataset)
    frame = frame.rename(columns={"file": "own file"}).assign(dataset=dataset, origin=origin)
    frame["file"] = pd.Series(entry.path, index=frame.index, dtype=TEXT)
    return FileContent([_without_name(note, name) for note in notes], frame=frame)


def _read_series(content: bytes, name: PurePosixPath, entry: Entry, options: Options) -> FileContent:
    """Read observations as `download` wrote them. Of the options, only the temperature scale can apply to them."""
    if unused := sorted(set(entry.options) - {"temperature_scale"}):
        raise InputError(f"A series of published data takes no option but temperature_scale. Remove {unused[0]}.")
    labels = {"dataset": entry.dataset, "file": entry.path}
    if options.temperature_scale:
        labels["temperature_scale"] = options.temperature_scale
    lines = io.StringIO(content.decode(errors="replace"), newline="")
    records = [{name: cell for name, cell in row.items() if cell} | labels for row in csv.DictReader(lines)]
    return FileContent(notes=[], records=records)


def is_same_article(content: bytes, doi: str, title: str) -> bool:
    """Whether a file is ThermoML of the article with this DOI or, if it has none, with this title."""
    if not is_thermoml(content[:_START]) or len(content) > MAX_XML_BYTES:
        return False
    if number := doi.rpartition("/")[2]:
        return number.encode() in content
    try:
        return bool(title) and read_report(content, Options(skip_bad_cells=True)).title == title
    except InputError:
        return False


def _judged(frame: pd.DataFrame, entry: Entry) -> pd.DataFrame:
    """The rows with what the user has said of their evidence and their status."""
    if entry.evidence:
        frame["evidence"] = pd.Series(entry.evidence, index=frame.index, dtype=TEXT)
    for mark in entry.suspect:
        in_field = frame["field"] == mark["field"] if "field" in mark else frame["field"].notna()
        if missing := sorted(set(mark["lines"]) - set(frame.loc[in_field, "line"])):
            raise InputError(f"suspect names the lines {missing}, which hold no value.")
        marked = in_field & frame["line"].isin(mark["lines"]) & (frame["status"] != "lost")
        frame.loc[marked, "status"] = "suspect"
        frame.loc[marked, "reason"] = mark["reason"]
    return frame


def read(content: bytes, name: PurePosixPath, entry: Entry, collection: Path = Path()) -> FileContent:
    """Read a file as its entry says.

    Raises:
        InputError: Whatever goes wrong, so that the other files are still read.
    """
    options = options_from(entry.options, collection)
    is_series = entry.published_source and content.startswith(_SERIES_START)
    read_table = _read_series if is_series else _read_table
    reader = _read_thermoml if is_thermoml(content[:_START]) else read_table
    try:
        reading = reader(content, name, entry, options)
    except NoTableError as error:
        if entry.values or name.suffix.lower() not in _OFTEN_OTHER_THINGS:
            raise
        return FileContent([str(error)])
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"The reader failed on it ({type(error).__name__}: {error}). Please report that.") from error
    if len(reading) and (entry.evidence or entry.suspect):
        frame = complete(pd.DataFrame(reading.records)) if reading.frame is None else reading.frame
        reading.frame, reading.records = _judged(frame, entry), []
    return reading


def checked_rows(readings: Sequence[FileContent]) -> list[pd.DataFrame]:
    """The rows of several files as at most one frame that meets the schema of observations.

    Raises:
        InputError: If any of them does not.
    """
    from rahmentafel.schemas.models import OBSERVATIONS, check

    records = [record for reading in readings for record in reading.records]
    frames = [complete(pd.DataFrame(records))] if records else []
    frames += [reading.frame for reading in readings if reading.frame is not None]
    if not frames:
        return []
    rows = joined(frames)
    rows["file"] = rows.pop("file")
    try:
        # A cell is unique within its file, and two files may have one name.
        check(OBSERVATIONS, rows.assign(source=rows["file"] + "/" + rows["source"]))
    except CheckError as error:
        raise InputError(" ".join(str(error).split())) from error
    return [rows]
