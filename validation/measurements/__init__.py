"""Reads users' tables. `describe` guesses a file's `TableSpec`, and reading applies a spec and guesses nothing.

``formats`` turns a file into pages of cells, ``tabulating`` and ``layouts`` make a table with one state a row,
``column_layout`` applies the spec's columns, and ``state_rules`` fixes each state. All guesses are in ``guessing``,
apart from each layout's ``detect``.
"""

from .description import describe
from .grids import find_table, resolve_columns
from .options import MeasurementNote, Options
from .plain_table import PlainTable, read_columns
from .questions import Doubt, NoTableError, OpenQuestion, OpenQuestionError
from .reader import read_measurements, read_with_notes
from .spec import ColumnSpec, Role, TableSpec
from .spec_file import read_spec, write_spec
from .states import StateSheet, read_states

__all__ = [
    "ColumnSpec",
    "Doubt",
    "MeasurementNote",
    "NoTableError",
    "OpenQuestion",
    "OpenQuestionError",
    "Options",
    "PlainTable",
    "Role",
    "StateSheet",
    "TableSpec",
    "describe",
    "find_table",
    "read_columns",
    "read_measurements",
    "read_spec",
    "read_states",
    "read_with_notes",
    "resolve_columns",
    "write_spec",
]
