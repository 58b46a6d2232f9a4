"""Reads users' tables in three stages: find the table, resolve its columns, and decide what fixes each row's state."""

from .grids import find_table
from .guessing.column_roles import resolve_columns
from .options import MeasurementNote, Options
from .reader import read_measurements, read_with_notes
from .states import StateSheet, read_states

__all__ = [
    "MeasurementNote",
    "Options",
    "StateSheet",
    "find_table",
    "read_measurements",
    "read_states",
    "read_with_notes",
    "resolve_columns",
]
