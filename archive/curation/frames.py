"""The published tables of one dataset: observations, records, cells and the printed layout."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from rahmentafel.schemas import QUANTITIES, to_si
from rahmentafel.schemas.text import TEXT
from rahmentafel.schemas.vocabulary import OBSERVATION_COLUMNS, WITH_ARBITRARY_ZERO

from .dataset import Cell, Dataset, Row, Spec, worst_status
from .formulas import bind, cells_of, formula, holds
from .transcription import inclusive

_ATTRIBUTES = ("value", "tolerance", "temperature", "pressure", "density", "phase", "boundary", "origin", "evidence")


def _provenance(dataset: Dataset, line: int, field: int) -> Spec:
    where = {"source": dataset.source_id, "table": dataset.table, "line": line, "field": field}
    return {"dataset": dataset.id, "printed": dataset.fields[line, field], **where}


def _in_si(dataset: Dataset, column: str, value: Any) -> Any:
    """Convert a column's value, if the dataset gives the column a unit and a quantity or a factor."""
    unit = dataset.spec.get("units", {}).get(column)
    if unit is None or value is None:
        return value
    return value * unit["factor"] if "factor" in unit else float(to_si(value, unit["unit"], unit["quantity"]))


def _attribute(text: str, row: Row, datasets: Mapping[str, Dataset]) -> tuple[Any, list[Cell]]:
    """An attribute of an observation: ``$column`` converted to SI, ``=formula`` in SI, or else the text itself."""
    if not text.startswith(("$", "=")):
        return text, []
    expression = formula(text[1:])
    bindings = bind(expression.names, row, [row], datasets)
    if bindings is None:
        return None, []
    cells, value = cells_of(bindings), expression(bindings)
    if text.startswith("$") and cells:
        value = _in_si(datasets[cells[0].dataset], cells[0].role, value)
    return value, cells


def _observation(entry: Spec, row: Row, datasets: Mapping[str, Dataset]) -> tuple[Spec, dict[str, list[Cell]]]:
    """One observation, and for each of its attributes the cells that it was made from."""
    dataset, cell = row.dataset, row.entries[entry["cell"]]
    starred = entry["stars"][cell.reading.stars] if "stars" in entry else {}
    wanted = {"value": f"${entry['cell']}"} | dataset.spec.get("state", {}) | entry | starred
    record: Spec = {}
    made_from, decisive = {"printed": [cell]}, [cell]
    for name in filter(wanted.__contains__, _ATTRIBUTES):
        value, cells = _attribute(wanted[name], row, datasets)
        # A damaged tolerance, or a pressure that the saturation line implies anyway, is left out alone.
        if name == "tolerance" or (name == "pressure" and "boundary" in wanted):
            record[name] = value if all(other.usable for other in cells) else None
            made_from[name] = [other for other in cells if other.usable]
            continue
        record[name] = None if any(other.status == "lost" for other in cells) else value
        if name != "phase":
            made_from[name] = cells
            decisive += cells
    status, reason = worst_status(decisive)
    record |= _provenance(dataset, *cell.place[:2]) | {
        "dataset": dataset.part_id(entry),
        "fluid": dataset.spec["fluid"],
        "quantity": entry["quantity"],
        "value": None if status == "lost" else record["value"],
        "status": status,
        "reason": reason,
        "printed_unit": cell.unit,
        "temperature_scale": wanted.get("temperature_scale", dataset.source["temperature_scale"]),
        "zero": dataset.source["zero"] if entry["quantity"] in WITH_ARBITRARY_ZERO else None,
        "unit": QUANTITIES[entry["quantity"]].unit,
    }
    return record, made_from


def _observations(dataset: Dataset, datasets: Mapping[str, Dataset]) -> Iterator[tuple[Spec, dict[str, list[Cell]]]]:
    for entry in dataset.spec["observe"]:
        for row in dataset.rows:
            if entry["cell"] in row.entries and holds(entry.get("where", "True"), row, datasets):
                yield _observation(entry, row, datasets)


def observations(dataset: Dataset, datasets: Mapping[str, Dataset]) -> pd.DataFrame:
    """The property values in SI."""
    columns = OBSERVATION_COLUMNS | {"unit": "str"}
    frame = pd.DataFrame((record for record, _ in _observations(dataset, datasets)), columns=list(columns))
    dtypes = {name: TEXT if dtype == "str" else dtype for name, dtype in columns.items()}
    return frame.astype(dtypes).sort_values(["line", "field"], ignore_index=True)


def lineage(dataset: Dataset, datasets: Mapping[str, Dataset]) -> pd.DataFrame:
    """One row for each cell that an attribute of an observation was made from."""
    return pd.DataFrame(
        {name: record[name] for name in ("source", "line", "field", "quantity")}
        | {"attribute": attribute, "from_source": datasets[cell.dataset].source_id}
        | dict(zip(("from_line", "from_field", "from_part"), cell.place, strict=True))
        for record, made_from in _observations(dataset, datasets)
        for attribute, cells in made_from.items()
        for cell in cells
    )


def mark_repeats(frame: pd.DataFrame) -> pd.DataFrame:
    """Point each value that an earlier cell gives too, at the same state and from the same origin, to that cell."""
    keys = ["fluid", "quantity", "value", "temperature", "pressure", "density", "phase", "origin"]
    address = frame["source"] + ":" + frame["line"].astype(str) + ":" + frame["field"].astype(str)
    first = address.groupby([frame[key] for key in keys], dropna=False).transform("first")
    return frame.assign(repeats=first.where((first != address) & frame["value"].notna()).astype(TEXT))


def records(dataset: Dataset, datasets: Mapping[str, Dataset], *, si: bool) -> pd.DataFrame:
    """One row of named columns for each row of the table. ``damaged`` lists its suspect and lost columns."""
    rows = []
    for row in dataset.rows:
        cells = {name: entry for name, entry in row.entries.items() if isinstance(entry, Cell)}
        values = {name: row.value(name) for name in row.entries if name != "step"}
        values |= {f"{name}_stars": cell.reading.stars for name, cell in cells.items() if cell.reading.stars}
        values |= {name: _attribute(text, row, datasets)[0] for name, text in dataset.spec.get("derive", {}).items()}
        if "symbol" in values:
            values["as_printed"] = cells["value"].original.value
        if si:
            values = {name: _in_si(dataset, name, value) for name, value in values.items()}
        status, reason = worst_status(list(cells.values()))
        damaged = " ".join(name for name, cell in cells.items() if not cell.usable) or None
        rows.append(
            values | {"status": status, "reason": reason, "damaged": damaged} | _provenance(dataset, *row.anchor)
        )
    frame: pd.DataFrame = pd.DataFrame(rows).drop(columns=dataset.spec.get("omit", []))
    last = ["status", "reason", "damaged", "dataset", "source", "table", "line", "field", "printed"]
    whole = dict.fromkeys(dataset.spec.get("whole", []), "Int64")
    return frame[[*frame.columns.drop(last), *last]].astype({"reason": TEXT, "damaged": TEXT} | whole)


def cells(dataset: Dataset) -> pd.DataFrame:
    """Every number, in its printed unit."""
    frame = pd.DataFrame(
        _provenance(dataset, *place[:2])
        | {"part": place[2], "role": cell.role, "reading": None if cell.status == "lost" else cell.reading.text}
        | {"value": cell.value, "unit": cell.unit, "status": cell.status}
        | {"reason": cell.reason}
        for place, cell in dataset.cells.items()
    )
    order = ["dataset", "source", "table", "line", "field", "part", "printed", "reading", "value", "unit", "role"]
    return frame[[*order, "status", "reason"]].astype(dict.fromkeys(("reading", "unit", "reason"), TEXT))


def layout(dataset: Dataset) -> pd.DataFrame:
    """The printed shape: a grid of fields, with the halves of a split table side by side."""
    rows, offset = [], 0
    numbers: dict[tuple[int, int], list[Cell]] = {}
    for place, cell in dataset.cells.items():
        numbers.setdefault(place[:2], []).append(cell)
    row_labels: dict[int, str] = {}
    for panel in dataset.spec["panel"]:
        lines = [line for span in panel["lines"] for line in inclusive(span)]
        row_labels |= {lines.index(int(line)): label for line, label in panel.get("row_labels", {}).items()}
        for number, line in enumerate(lines):
            moved = {field: column for column, field in panel.get("moved", {}).get(str(line), [])}
            fields = panel.get("fields") or range(1, len(panel["headings"]) + 1)
            placed = moved or {field: column for column, field in enumerate(fields, 1)}
            for field, column in placed.items():
                if (line, field) in dataset.fields:
                    position = {"row": number, "column": offset + column - 1, "heading": panel["headings"][column - 1]}
                    shown = _shown(dataset.fields[line, field], numbers.get((line, field), []))
                    rows.append(
                        _provenance(dataset, line, field) | position | shown | {"row_label": row_labels.get(number)}
                    )
        offset += len(panel["headings"])
    return pd.DataFrame(rows).astype({"reason": TEXT, "value": "float64", "unit": TEXT, "row_label": TEXT})


def _shown(printed: str, numbers: list[Cell]) -> Spec:
    """A field with its errata applied, the units of its numbers, and its value if it is nothing but one number."""
    text = printed
    for cell in reversed(numbers):
        start = cell.original.start
        text = text[:start] + cell.reading.text + text[start + len(cell.original.text) :]
    status, reason = worst_status(numbers)
    alone = len(numbers) == 1 and numbers[0].original.text == printed.strip()
    value = numbers[0].value if alone else None
    units = ", ".join(dict.fromkeys(cell.unit for cell in numbers if cell.unit)) or None
    return {"text": text, "value": value, "status": status, "reason": reason, "unit": units}
