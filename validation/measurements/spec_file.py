"""A `TableSpec` as a TOML file, with comments that say what to edit."""

import os
import re
import textwrap
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

from rahmentafel.schemas import QUANTITIES, SCALES, InputError, find_unit
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.files import write_text

from ..common.synonyms import RELATIVE
from .headers import OF_THE_STATE, Header, with_unit
from .layouts import LAYOUTS
from .layouts.base import TableLayout
from .options import Options
from .questions import Doubt, OpenQuestion, remedy
from .spec import MEASURED, ColumnSpec, Role, TableSpec, shared_fields
from .state_rules import RULES

FORMAT_VERSION = 1
OPEN = "?"
"""Stands for what is still to be filled in."""
_KEYS: dict[str, tuple[Any, str]] = {
    "format": ("text", "For information. The content of a file decides its format."),
    "encoding": ("utf-8", ""),
    "separator": (";", 'One character, "tab" or "space".'),
    "sheet": ("Sheet1", 'A name, or "all".'),
    "decimal": (",", "The decimal mark."),
    "header_rows": ((1,), "Their numbers in the file; [] if it has no header."),
    "first_row": (2, "Where the rows of the table begin."),
    "across": ("p [bar]", "What the bare numbers along the top of a grid are."),
    "fluid": ("water", "water or co2."),
    "ignore_title": (True, "The title and the file's name do not say what the substance is."),
    "temperature": ("20 °C", "For all rows."),
    "pressure": ("1 atm", "For all rows."),
    "ambient": ("1.013 bar", "What is added to gauge pressures."),
    "phase": ("liquid", "liquid or vapour, for all rows."),
    "saturated": (True, "All rows are saturated states."),
    "temperature_scale": ("IPTS-68", "The default is ITS-90."),
    "zero": ("ice-point", "The reference state of enthalpy and entropy."),
    "skip_bad_cells": (True, "Report the cells that cannot be used, and go on."),
}
"""Each key with an example, which also gives its type, and its comment."""
_COLUMN_KEYS: dict[str, Any] = {
    **{"number": 1, "header": "", "role": "", "quantity": "", "unit": "", "factor": 1.0, "phase": ""},
    **{"saturated": True, "subscripted": True, "gauge": True, "scale": "", "of": 1, "coverage_factor": 1.0},
    "leave_out": ("",),
}
_KINDS = {str: "text in quotes", bool: "true or false", int: "a whole number", float: "a number above zero"}
_CHOICES = {"role": tuple(Role), "quantity": (*QUANTITIES, "quality"), "phase": ("liquid", "vapour"), "scale": SCALES}
_RELATIVE_UNITS = {size: word for word, size in reversed(RELATIVE.items())}
_BLANK = ColumnSpec(header="", number=0)
_ABOUT_COLUMNS = (
    f"A column is found by its header. Its role is one of: {', '.join(Role)}. A coordinate or value has a quantity "
    'and a unit, and may have phase = "liquid" or "vapour", saturated = true, gauge = true, and a factor that brings '
    'its numbers to the unit. An uncertainty has the number of the column that it is "of", and may have a unit, such '
    'as "%", and a coverage_factor.'
)


def _comments(*paragraphs: object) -> Iterator[str]:
    for paragraph in filter(None, paragraphs):
        harmless = re.sub(r"[\x00-\x1f\x7f]", " ", str(paragraph))
        yield from (f"# {line}" for line in textwrap.wrap(harmless, 116))


def _assignment(key: str, value: object) -> str:
    import tomlkit

    return tomlkit.dumps({key: value}).strip()


def _settings(spec: TableSpec) -> Iterator[str]:
    """A line for each key. One that is not stated is a comment with an example."""
    for key, (example, comment) in _KEYS.items():
        value = getattr(spec, key)
        is_stated = value != getattr(TableSpec(), key)
        line = _assignment(key, value) if is_stated else f"# {_assignment(key, example)}"
        yield f"{line:<36}  # {comment}".removesuffix("# ").rstrip()


def _column_table(column: ColumnSpec) -> dict[str, Any]:
    table = {key: getattr(column, key) for key in _COLUMN_KEYS if getattr(column, key) != getattr(_BLANK, key)}
    table = {"number": column.number, "header": column.header} | table | {"role": str(column.role)}
    if column.relative in _RELATIVE_UNITS:
        table["unit"] = _RELATIVE_UNITS[column.relative]
    if column.question:
        key = {Doubt.UNIT: "unit", Doubt.UNCERTAINTY: "of"}.get(column.question.kind, "quantity")
        table |= {"unit": table.get("unit", OPEN) if column.has_unit or key == "of" else OPEN, key: OPEN}
    return {key: table[key] for key in _COLUMN_KEYS if key in table}


def spec_text(spec: TableSpec) -> str:
    """A spec as TOML. What is open is marked, and what came of it for one file is in comments."""
    columns = spec.columns or ()
    if any(question.kind is Doubt.HEADER for question in spec.questions):  # then each column is to be filled in
        open_column = OpenQuestion(Doubt.MEANING, 'Give its quantity and unit, or role = "label".')
        columns = tuple(replace(column, role=Role.VALUE, question=open_column) for column in columns)
    of_columns = [column.question for column in columns]
    general = (f"OPEN: {question}" for question in spec.questions if question not in of_columns)
    states = (f"{RULES[name].outcome}: {count} values." for name, count in spec.states.items())
    lines = [
        *_comments(f'How rahmentafel reads a table. Edit it freely, and replace each "{OPEN}".', *general),
        *_comments(*states, *spec.left_out),
        "",
        _assignment("format_version", FORMAT_VERSION),
        "",
        *_settings(spec),
    ]
    if spec.layouts == ():
        lines.append("layout = []")
    for layout in spec.layouts or ():
        lines += ["", "[[layout]]", *(_assignment(*pair) for pair in ({"name": layout.name} | asdict(layout)).items())]
    lines += ["", *_comments(_ABOUT_COLUMNS)]
    for column in columns:
        remarks = _comments(column.reason, column.question and f"OPEN: {column.question.text}")
        lines += ["", "[[column]]", *remarks, *(_assignment(*pair) for pair in _column_table(column).items())]
    return "\n".join([*lines, ""])


def write_spec(spec: TableSpec, path: str | os.PathLike[str]) -> None:
    """Write a spec as a TOML file with comments."""
    write_text(path, spec_text(spec))


def _checked(key: str, value: Any, example: Any) -> Any:
    """A value of the example's type."""
    if isinstance(example, tuple) and isinstance(value, list):
        return tuple(_checked(f"Each entry of {key}", entry, example[0]) for entry in value)
    is_size = type(example) is float and type(value) in (int, float) and 1e-30 < value < 1e30
    if not is_size and (type(value) is not type(example) or type(example) is float):
        raise InputError(f"{key} must be {_KINDS.get(type(example), 'a list')}, not {value!r}.")
    return type(example)(value)


def _stated(table: Any, examples: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of a table that are filled in, with their names and types checked."""
    filled = {require_known("key", key, examples): value for key, value in table.items()}
    return {
        key: _checked(key, value, examples[key]) for key, value in filled.items() if value != OPEN or key == "header"
    }


def _tables(document: dict[str, Any], key: str) -> list[dict[str, Any]] | None:
    tables = document.pop(key, None)
    if tables is not None and not (isinstance(tables, list) and all(isinstance(table, dict) for table in tables)):
        raise InputError(f"Write each {key} as a table that starts with [[{key}]].")
    return tables


def _layout(table: dict[str, Any]) -> TableLayout:
    kinds = {kind.name: kind for kind in LAYOUTS}
    kind = kinds[require_known("layout", str(table.pop("name", "")), kinds)]
    return kind(**_stated(table, {each.name: each.metadata.get("example", each.default) for each in fields(kind)}))


def _with_meaning(column: ColumnSpec, is_open: bool) -> ColumnSpec:
    """A coordinate or value with its unit checked. One that is not filled in gets its question."""
    role = Role.COORDINATE if column.quantity in OF_THE_STATE else column.role
    if column.quantity and not is_open:
        meaning = with_unit(Header(column.quantity, "", gauge=column.gauge), column.unit)
        if meaning is None and column.unit:
            find_unit(column.unit, column.quantity)  # which names the units that would do
        meaning = meaning or column
        return replace(column, role=role, unit=meaning.unit, gauge=meaning.gauge)
    kind, placeholder = (Doubt.UNIT, "UNIT") if column.quantity else (Doubt.MEANING, "QUANTITY [UNIT]")
    text = f"The spec leaves the {kind} of the column {column.header!r} open."
    remedies = (remedy(columns={column.header: placeholder}),)
    return replace(column, role=role, question=OpenQuestion(kind, text, remedies, "Or fill it in there."))


def _column(table: dict[str, Any], position: int) -> ColumnSpec:
    stated: dict[str, Any] = {"number": position, "header": str(position)} | _stated(table, _COLUMN_KEYS)
    for key in stated.keys() & _CHOICES:
        require_known(key, stated[key], _CHOICES[key])
    stated["role"] = Role(stated.get("role", Role.VALUE if "quantity" in table else Role.LABEL))
    column = ColumnSpec(**stated)
    if column.role is Role.LABEL and column.quantity:
        raise InputError('A label has no quantity. To read its numbers, write role = "value".')
    if column.role is Role.UNCERTAINTY:
        relative = RELATIVE.get(column.unit)
        return replace(column, is_uncertainty=True, relative=relative, unit="" if relative else column.unit)
    return _with_meaning(column, table.get("unit") == OPEN) if column.role in MEASURED else column


def _columns(tables: Iterable[dict[str, Any]]) -> tuple[ColumnSpec, ...]:
    columns = []
    for position, table in enumerate(tables, 1):
        try:
            columns.append(_column(table, position))
        except InputError as error:
            raise InputError(f"Column {table.get('header', position)!r}: {error}") from error
    if len({column.number for column in columns}) < len(columns):
        raise InputError("Two of its columns have the same number.")
    return tuple(columns)


def parse_spec(text: str) -> TableSpec:
    """The spec in a TOML text.

    Raises:
        InputError: If it is not TOML, has another format version, or holds a key or a value that is not allowed.
    """
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"It is not valid TOML ({error}).") from error
    if (version := document.pop("format_version", None)) != FORMAT_VERSION:
        raise InputError(f"Its format_version is {version}, and this release reads specs of version {FORMAT_VERSION}.")
    layouts, columns = _tables(document, "layout"), _tables(document, "column")
    spec = TableSpec(
        **_stated(document, {key: example for key, (example, _) in _KEYS.items()}),
        layouts=None if layouts is None else tuple(map(_layout, layouts)),
        columns=None if columns is None else _columns(columns),
    )
    return replace(spec, **shared_fields(Options(**shared_fields(spec))))


def read_spec(path: str | os.PathLike[str]) -> TableSpec:
    """The spec in a TOML file.

    Raises:
        InputError: If the file cannot be read, or is no spec.
    """
    try:
        return parse_spec(Path(path).read_text(encoding="utf-8-sig"))
    except (OSError, UnicodeError, InputError) as error:
        raise InputError(f"The spec {path}: {getattr(error, 'strerror', None) or error}") from error
