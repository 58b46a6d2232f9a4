"""A dataset as its three data files describe it: cells, with errata applied, arranged in rows of named columns.

The format of the files is described in ``docs/contributing.md``.
"""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from dataclasses import field as dataclass_field
from pathlib import Path
from typing import Any

from rahmentafel.schemas import CheckError
from rahmentafel.schemas.vocabulary import STATUSES, USABLE_STATUSES

from .numbers import Number, find_numbers
from .transcription import inclusive, read_transcription

Spec = dict[str, Any]
Place = tuple[int, int, int]
"""Line, field and part: the n-th number of the field."""


@dataclass(eq=False)
class Cell:
    """One number of a table."""

    dataset: str
    place: Place
    printed: str
    """The whole field."""
    original: Number
    reading: Number
    status: str = "ok"
    reason: str | None = None
    role: str = "label"
    """The column it fills; a number that fills none is part of a heading or label."""
    exact: bool = False
    unit: str | None = None

    @property
    def value(self) -> float:
        return float("nan") if self.status == "lost" else self.reading.value

    @property
    def usable(self) -> bool:
        return self.status in USABLE_STATUSES

    def __str__(self) -> str:
        return f"{self.role} = {self.reading.text} ({self.dataset}, line {self.place[0]}, field {self.place[1]})"


@dataclass(eq=False)
class Row:
    """Cells and plain values by column name. The anchor is the line and field that locate the row."""

    dataset: Dataset
    entries: dict[str, Any]
    anchor: tuple[int, int]
    joined: dict[str, Row | None] = dataclass_field(default_factory=dict, repr=False)
    """The rows that its joins have led to."""

    def value(self, name: str) -> Any:
        entry = self.entries.get(name)
        return entry.value if isinstance(entry, Cell) else entry


def worst_status(cells: list[Cell]) -> tuple[str, str | None]:
    """The worst status among cells, with the reasons for it."""
    status = max((cell.status for cell in cells), key=STATUSES.index, default="ok")
    reasons = dict.fromkeys(cell.reason for cell in cells if cell.status == status and cell.reason)
    return status, " ".join(reasons) or None


def read_toml(path: Path) -> Spec:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8"))
    except tomllib.TOMLDecodeError as error:
        raise CheckError(f"{path.name} is not valid TOML: {error}") from error


def spec_paths(folder: Path) -> dict[str, Path]:
    """The description of each dataset, by id."""
    paths = sorted(path for path in folder.glob("*/*.toml") if not path.name.endswith(".errata.toml"))
    return {f"{path.parent.name}-{path.stem}": path for path in paths}


class Dataset:
    """Reads ``<source>/<name>.toml``, ``.tsv`` and ``.errata.toml``."""

    def __init__(self, path: Path, sources: Spec) -> None:
        self.spec = read_toml(path)
        self.source_id = path.parent.name
        self.source: Spec = sources[self.source_id]
        self.id = f"{self.source_id}-{path.stem}"
        self.table: str = self.spec["table"]
        self.fields = read_transcription(path.with_suffix(".tsv"))
        self.cells = {
            (line, field, part): Cell(self.id, (line, field, part), text, number, number)
            for (line, field), text in self.fields.items()
            for part, number in enumerate(find_numbers(text), 1)
        }
        self.errata: list[Spec] = []
        errata_path = path.with_suffix(".errata.toml")
        errata = read_toml(errata_path) if errata_path.exists() else {}
        for entry in errata.get("cell", []):
            self._apply(entry)
        for entry in errata.get("equation", []):
            self._record((entry["line"], 1, 0), entry["old"], entry | {"status": "corrected"}, "equation")
        self.rows = [row for block in self.spec["block"] for row in self._rows(block)]

    def part_id(self, observed: Spec) -> str:
        """The id of the dataset that an ``[[observe]]`` entry fills."""
        part = "computed" if observed.get("apart") else observed.get("part")
        return f"{self.id}-{part}" if part else self.id

    def names(self, id: str) -> Spec:
        """The title and the label of this dataset, or of one of its parts."""
        title, label = self.spec["title"], self.spec.get("label", self.spec["title"])
        parts = {f"{self.id}-{part}": names for part, names in self.spec.get("parts", {}).items()}
        computed = {"title": f"{title}, as the article's equation gives it", "label": f"{label}, computed"}
        names = ({self.id: {"title": title, "label": label}, f"{self.id}-computed": computed} | parts)[id]
        return {"title": names["title"], "label": f"{names['label']}, {self.source['year']}"}

    def _record(self, place: Place, printed: str, entry: Spec, kind: str) -> None:
        self.errata.append(
            dict(zip(("line", "field", "part"), place, strict=True))
            | {"dataset": self.id, "source": self.source_id, "table": entry.get("equation", self.table)}
            | {"kind": kind, "printed": printed, "labelled_by": "model"}
            | {name: entry.get(name) for name in ("status", "old", "new", "evidence")}
        )

    def _apply(self, entry: Spec) -> None:
        """Apply an erratum to one cell, or a status to a rectangle of them."""
        status = "corrected" if "new" in entry else entry["status"]
        if "at" in entry:
            cells = [self.cell_at(entry["at"])]
            if cells[0].original.text != entry["old"]:
                raise CheckError(f"An erratum expects {entry['old']!r}, but the transcription has {cells[0]}.")
        else:
            lines, fields = inclusive(entry["lines"]), inclusive(entry["fields"])
            cells = [cell for (line, field, _), cell in self.cells.items() if line in lines and field in fields]
        for cell in cells:
            if cell.status != "ok":
                raise CheckError(f"Two errata name the cell {cell}.")
            cell.status, cell.reason = status, entry["evidence"]
            if "new" in entry:
                (cell.reading,) = find_numbers(entry["new"])
            self._record(cell.place, cell.printed, entry | {"status": status, "old": cell.original.text}, "cell")

    def cell_at(self, address: str) -> Cell:
        """The cell at ``line:field`` or ``line:field:part``."""
        line, field, part = [*map(int, address.split(":")), 1][:3]
        if (line, field, part) not in self.cells:
            raise CheckError(f"{self.id} has no number at {address}.")
        return self.cells[line, field, part]

    def _rows(self, block: Spec) -> Iterator[Row]:
        shared = block.get("set", {})
        for symbol, (address, unit) in block.get("named", {}).items():
            cell = self._claim(self.cell_at(address), "value")
            cell.unit = unit
            yield Row(self, shared | {"symbol": symbol, "value": cell, "unit": unit}, cell.place[:2])
        if "named" in block:
            return
        columns = self.spec.get("columns", {}) | block.get("columns", {})
        labelled = self.spec.get("spans", {}).items()
        spans = {line: int(label) for label, ranges in labelled for span in ranges for line in inclusive(span)}
        for step, index in enumerate(inclusive(block.get("lines") or block["fields"])):
            entries = {"step": step} | shared
            own: dict[str, tuple[int, int]] = {}
            for name, reference in columns.items():
                if isinstance(reference, str):
                    address = f"{spans[index]}:{reference[1:]}" if reference.startswith("^") else reference
                    entries[name] = self._claim(self.cell_at(address), name)
                    continue
                selector = reference if isinstance(reference, dict) else {"at": reference}
                place = (index, selector["at"]) if "lines" in block else (selector["at"], index)
                if (entry := self._select(place, selector, name)) is not None:
                    entries[name] = entry
                    own[name] = place
            if own:
                yield Row(self, entries, self._anchor(own, runs_across="fields" in block))

    def _anchor(self, places: dict[str, tuple[int, int]], *, runs_across: bool) -> tuple[int, int]:
        """A row's first field. In a block that runs across the page, its first value, and not the heading above it."""
        values = [place for name, place in places.items() if name not in self.spec.get("exact", [])]
        return min(values if runs_across and values else places.values())

    def _select(self, place: tuple[int, int], selector: Spec, name: str) -> Any:
        """A field's first number, or the number, text or flag that a pattern picks from it."""
        text = self.fields.get(place)
        if text is None:
            return None
        if "flag" in selector:
            return bool(re.search(selector["flag"], text))
        found = re.search(selector.get("text") or selector.get("number") or "(.*)", text)
        if found is None or "text" in selector:
            return found and found[1].strip()
        for part in range(1, len(text) + 1):
            cell = self.cells.get((*place, part))
            if cell is None or found.start(1) <= cell.original.start < found.end(1):
                return cell and self._claim(cell, name)
        return None

    def _claim(self, cell: Cell, role: str) -> Cell:
        cell.role, cell.exact = role, role in self.spec.get("exact", [])
        cell.unit = self.spec.get("units", {}).get(role, {}).get("unit")
        return cell


def read_datasets(folder: Path) -> dict[str, Dataset]:
    """All datasets under a data folder, in the order of their sources and lines."""
    sources = read_toml(folder / "sources.toml")
    datasets = []
    for path in spec_paths(folder).values():
        try:
            datasets.append(Dataset(path, sources))
        except KeyError as error:
            raise CheckError(f"{path.parent.name}/{path.name} or its errata lack the entry {error}.") from error
    datasets.sort(key=lambda dataset: (list(sources).index(dataset.source_id), dataset.table, min(dataset.fields)))
    return {dataset.id: dataset for dataset in datasets}
