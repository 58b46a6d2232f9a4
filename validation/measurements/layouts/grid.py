"""Turns a grid of temperature by pressure, either way round, into a table with one state a row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Mask
from rahmentafel.schemas.compounds import plain_spelling
from rahmentafel.schemas.text import TEXT

from ...common.synonyms import DIFFERENCES, words_of
from ..conditions import Condition, bare_condition
from ..headers import COORDINATES, Header, parse_header
from ..multirow_header import tags_of
from ..options import Options
from ..raw_table import Column, Grid, check_size
from .sections import Section, condition_columns, has_column

VALUES = "values"
"""The header of the cells of a grid that does not say what they are."""
_MOST_PROPERTIES = 20
_CLAUSE = re.compile(r"[,;:]|\. | - | (?:as an?|from|by|according|versus|vs|for|at|on) ")


def _readings(titles: Sequence[str]) -> Iterator[str]:
    """The titles, nearest first, whole and then without their last or first clauses."""
    for title in (*reversed(titles[-5:]), " ".join(titles[-2:])):
        text = re.sub(r"(?i)^[#\s]*(?:tab(?:le|elle|\.) ?[\w.-]*\d[\w.]*[.:]?)?", "", title[:200]).strip(" -.")
        clauses = list(_CLAUSE.finditer(text))
        yield text
        yield from (text[: clause.start()] for clause in reversed(clauses))
        yield from (text[clause.end() :] for clause in clauses if clause[0] == ":")


def _header_in_titles(grid: Grid) -> str:
    titles = [*filter(None, [grid.sheet]), *grid.titles]
    if DIFFERENCES.intersection(words_of(" ".join(titles[-5:]))):
        return VALUES
    for text in _readings(titles):
        header = parse_header(text)
        if (
            header
            and header.has_unit
            and header.quantity not in (*COORDINATES, "quality")
            and not header.is_uncertainty
        ):
            return text
    return VALUES


def is_another_title(text: str, titles: Sequence[str]) -> bool:
    """Whether a line under a grid announces another property or unit than its titles do."""

    def announced(lines: Sequence[str]) -> Header | None:
        headers = filter(None, map(parse_header, _readings(lines)))
        named = [h for h in headers if h.quantity not in (*COORDINATES, "quality", None)]
        return max(named, key=lambda header: header.has_unit, default=None)

    first, later = announced(titles), announced([text])
    if first is None or later is None:
        return later is not None
    if later.has_unit:
        return replace(later, unit=plain_spelling(later.unit)) != replace(first, unit=plain_spelling(first.unit))
    return later.quantity != first.quantity


def _is_property(column: Column) -> bool:
    header = parse_header(column.header)
    return header is not None and header.quantity not in COORDINATES


def _gathered(header: str, parts: Sequence[Column | None], size: int) -> Column:
    """Columns one under the other, with empty cells for those that are missing."""
    present = next(part for part in parts if part)
    blank = Column(header, pd.Series([""] * size, dtype=TEXT), np.full(size, np.nan), present.fields)
    filled = [part or blank for part in parts]
    stored = np.concatenate([np.full(size, np.nan) if part.stored is None else part.stored for part in filled])
    fields = None if present.fields is None else np.concatenate([np.full(size, part.fields) for part in filled])
    return Column(header, pd.concat([part.text for part in filled], ignore_index=True), stored, fields)


def _meaning(name: str) -> Header | str:
    """What is the same for two spellings of one header."""
    header = parse_header(name)
    return replace(header, unit=plain_spelling(header.unit).replace("/", "")) if header and header.has_unit else name


def _groups(grid: Grid, conditions: Sequence[Condition | None]) -> dict[Condition | None, dict[str, Column]]:
    """The columns under each condition, by their headers. Properties under none are a group too."""
    groups: dict[Condition | None, dict[str, Column]] = {}
    title = _header_in_titles(grid)
    spellings: dict[Header | str, str] = {}
    for column, condition in zip(grid.columns, conditions, strict=False):
        if condition or _is_property(column):
            name = column.header or title
            name = spellings.setdefault(_meaning(name), name)
            if name in groups.setdefault(condition, {}):
                first = groups[condition][name].fields
                raise InputError(f"The columns {first} and {column.fields} both give {name!r} at the same states.")
            groups[condition][name] = column
    return groups


def _with_neighbours(grid: Grid, conditions: Sequence[Condition | None]) -> list[Condition | None]:
    """The conditions, once a bare ``±`` has that on its left, and a bare ``sat. liquid`` the title's property."""
    completed, title = list(conditions), _header_in_titles(grid)
    for at, column in enumerate(grid.columns[: len(completed)]):
        header = parse_header(column.header)
        if at and completed[at] is None and header and header.is_uncertainty and header.quantity is None:
            completed[at] = conditions[at - 1]
        elif completed[at] is None and title != VALUES and tags_of(column.header) & {"liquid", "vapour"}:
            column.header = f"{column.header} {title}" if "saturated" in tags_of(column.header) else column.header
    return completed


def split_by_property(grid: Grid, cells: Column) -> Grid:
    """Where a column says which property each row holds, a column for each of them in place of ``cells``."""
    units = next((column for column in grid.columns if column.header.lower() in ("unit", "units")), None)
    others = [column for column in grid.columns if column not in (cells, units)]
    for labels in (column for column in others if not column.is_numeric):
        names = [name for name in labels.text.unique()[:_MOST_PROPERTIES] if name]
        if len(names) < 2 or not all(parse_header(name) for name in names):
            continue
        headers = labels.text if units is None else labels.text + " [" + units.text + "]"
        split = []
        for name in headers[cells.text != ""].unique():
            own = (headers == name).to_numpy()
            stored = None if cells.stored is None else np.where(own, cells.stored, np.nan)
            split.append(Column(name, cells.text.where(own, ""), stored, cells.fields))
            check_size(own.size, len(split))
        return replace(grid, columns=[*(column for column in others if column is not labels), *split])
    return grid


def _later_conditions(
    group: Sequence[Column], quantity: str, sections: Sequence[Section]
) -> dict[int, Condition | None]:
    """What the sections further down state over a group of columns."""
    later = {}
    for row, cells in sections:
        stated = [found if found and found.quantity == quantity else None for found in map(bare_condition, cells)]
        if row >= 0 and any(stated):
            own = (stated[int(np.min(column.fields or 1)) - 1] for column in group)
            later[row] = next(filter(None, own), None)
    return later


def unfold(
    grid: Grid,
    conditions: Sequence[Condition | None],
    sections: Sequence[Section],
    kept: Mask,
    options: Options,
    notes: list[str],
) -> Grid:
    """The ``kept`` rows, once for each pressure or temperature along the top."""
    is_named_by_title = not any(c.header for c, top in zip(grid.columns, conditions, strict=False) if top)
    conditions = _with_neighbours(grid, conditions)
    quantity, *others = {condition.quantity for condition in conditions if condition}
    stated = {at: condition for at, condition in enumerate(conditions) if condition}
    shared = replace(grid, columns=[column for at, column in enumerate(grid.columns) if at not in stated])
    if others or has_column(shared, quantity, options):  # then they are no axis, and nothing may be taken for theirs
        for at, condition in stated.items():
            grid.columns[at].header = f"{grid.columns[at].header} at {condition.header} = {condition.number}".strip()
        return grid.take(kept)
    groups, size = _groups(grid, conditions), grid.lines.size
    names = dict.fromkeys(name for group in groups.values() for name in group)
    check_size(size * len(groups), len(names) + len(shared.columns) + 1)
    entries: dict[int, Condition | None] = {}
    for count, (first, group) in enumerate(groups.items()):
        later = _later_conditions(list(group.values()), quantity, sections) if first else {}
        entries |= {count * size + row: entry for row, entry in ({0: first} | later).items()}
    columns = [_gathered(c.header, [c] * len(groups), size) for c in shared.columns if not _is_property(c)]
    columns += condition_columns(entries, size * len(groups))
    values = [_gathered(name, [group.get(name) for group in groups.values()], size) for name in names]
    lines = np.tile(grid.lines, len(groups))
    filled = np.flatnonzero(np.tile(kept, len(groups)) & np.any([column.text != "" for column in values], axis=0))
    unfolded = replace(grid, columns=[*columns, *values], lines=lines)
    unfolded = unfolded.take(filled[np.argsort(lines[filled], kind="stable")])
    if is_named_by_title and len(values) == 1:
        unfolded = split_by_property(unfolded, unfolded.columns[-1])
    held = [column.header for column in unfolded.columns if column.header in names or _is_property(column)]
    notes.append(f"It is a grid with the {quantity} along the top, of {', '.join(map(repr, held))}.")
    return unfolded
