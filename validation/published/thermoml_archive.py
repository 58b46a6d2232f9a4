"""Reads the articles that have values of pure water or CO2 from NIST's ThermoML archive."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from rahmentafel.schemas import FLUIDS, InputError

from ..collections.archives import Member, members
from ..common.progress import Progress
from ..measurements.options import MAX_XML_BYTES, Options
from ..measurements.thermoml import Report, read_report
from .series import OriginalContent, PublishedSeries


def _report(member: Member) -> Report:
    if member.read is None or member.size > MAX_XML_BYTES:
        raise InputError(f"It is a link, or is larger than {MAX_XML_BYTES / 1e6:.0f} MB.")
    try:
        return read_report(member.read(), Options(skip_bad_cells=True))
    except InputError:
        raise
    except Exception as error:  # one article among thousands must not cost the others
        raise InputError(f"The reader failed on it ({type(error).__name__}: {error}).") from error


def _series(report: Report, name: str, member: str) -> Iterator[PublishedSeries]:
    for fluid in FLUIDS:
        if rows := [row | {"source": member} for row in report.rows if row["fluid"] == fluid]:
            yield PublishedSeries(f"{name}-{fluid}", rows, report.title, report.citation, report.doi, report.notes)


def read_thermoml_archive(file: Path, progress: Progress) -> OriginalContent:
    """A series for each article and fluid, with a key such as ``je300590v-co2``.

    The archive holds each article as XML and as JSON. Only the XML is read.
    """
    content = OriginalContent([])
    seen: Counter[str] = Counter()
    size = file.stat().st_size
    with file.open("rb") as stream:
        for member in members(stream):
            path = PurePosixPath(member.name)
            if path.suffix != ".xml" or path.name.startswith("."):
                continue
            progress(path.name, stream.tell() / size)
            name = path.stem.lower()
            seen[name] += 1
            name += f"-{seen[name]}" if seen[name] > 1 else ""
            try:
                content.series += _series(_report(member), name, str(path))
            except InputError as error:
                content.unread[str(path)] = str(error)
    return content
