"""A printed table as its transcript has it, with the marks of the errata, and the checks that the build runs on it."""

from typing import Any

import pandas as pd

from rahmentafel import archive
from rahmentafel.archive.display import column_units, row_labels

from .markup import Html, folded, joined, model_labelled, paragraph, table, tag, when
from .run import cell_anchor

MARKS = {"corrected": "✎", "suspect": "?", "lost": "✕"}
_LONGEST_NUMBER = 8


def status_badge(status: str) -> Html:
    return tag("span", f"{MARKS.get(status, '')} {status}".strip(), class_=f"key {status}")


def _cell(cell: Any, note: int | None, *, is_stray: bool) -> Html:
    """A field with the mark that leads to its note. A stray one is a row's label that belongs to another row."""
    status = cell["status"]
    content = [tag("del", cell["text"]) if status == "lost" or is_stray else cell["text"]]
    if note:
        content.append(tag("sup", tag("a", f"{MARKS[status]}{note}", href=f"#note-{note}")))
    hint = f"Line {cell['line']}, field {cell['field']}"
    hint += when(status == "corrected", f"; the transcript has {cell['printed']}")
    kind = f"{status} number" if pd.notna(cell["value"]) or len(cell["text"]) < _LONGEST_NUMBER else status
    return tag("td", *content, id=cell_anchor(cell["line"], cell["field"]), class_=kind, title=hint)


def _notes(fields: pd.DataFrame, numbers: dict[tuple[str, str], int]) -> list[Html]:
    notes = []
    for (status, reason), number in numbers.items():
        marked = fields[(fields["status"] == status) & (fields["reason"] == reason)]
        was = when(status == "corrected", f"The transcript has {', '.join(marked['printed'])[:80]}. ")
        notes.append(tag("li", status_badge(status), " ", was, reason, id=f"note-{number}"))
    key = paragraph(
        "Corrected cells show their new reading. Suspect and lost cells show that of the transcript, and are not "
        "included. All these judgements are ",
        model_labelled(),
        ".",
    )
    return [key, tag("ol", *notes, class_="notes")] if notes else []


def transcript(id: str) -> list[Html]:
    """The table with its units, and the notes on its marked cells."""
    fields = archive.layout(id)
    reasons = fields.dropna(subset="reason").drop_duplicates(["reason", "status"])
    note_of = {(row["status"], row["reason"]): number for number, row in enumerate(reasons.to_dict("records"), 1)}
    units, labels = column_units(fields), row_labels(fields)
    names = fields.groupby("column")["heading"].first()
    headings = [joined([name, tag("small", unit) if unit else ""]) for name, unit in zip(names, units, strict=True)]
    rows = []
    for label, (_, row) in zip(labels, fields.groupby("row"), strict=True):
        cells = dict.fromkeys(names.index, tag("td"))
        for cell in row.to_dict("records"):
            is_stray = bool(label) and cell["column"] == 0 and cell["status"] != "ok"
            cells[cell["column"]] = _cell(cell, note_of.get((cell["status"], cell["reason"])), is_stray=is_stray)
        line = tag("th", "/".join(map(str, row["line"].unique())), scope="row")
        rows.append([line, *([tag("td", label, class_=label and "row-label")] if any(labels) else []), *cells.values()])
    first = ["Line", "Row"] if any(labels) else ["Line"]
    return [table([*first, *headings], rows, "printed transcript"), *_notes(fields, note_of)]


def check_summary(about: dict[str, Any]) -> list[Html]:
    """How the table is checked, and how many errors that would catch."""
    checks = archive.checks(about["id"])
    if checks.empty:
        return [paragraph("The table has no redundancy of its own to check it by.")]
    rows = [
        [check["name"], tag("code", check["holds"]), check["slack"], check["why_slack"], check["instances"]]
        for check in checks.fillna({"why_slack": ""}).to_dict("records")
    ]
    listing = table(["Check", "Holds", "Slack beyond rounding", "Why", "Places"], rows)
    caught = about["mutants_caught"] / about["mutants"]
    share = f"They would catch {caught:.0%} of all changes of one digit of an included cell."
    return [paragraph(f"The build runs {len(checks)} checks on this table. {share}"), folded("The checks", listing)]
