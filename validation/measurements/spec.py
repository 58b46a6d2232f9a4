"""How a file is to be read. `describe` guesses it, a user can edit it, and reading applies it."""

from dataclasses import dataclass, field, fields
from enum import StrEnum, auto
from typing import Any

import pandas as pd

from .headers import Header
from .layouts.base import TableLayout
from .omissions import LeftOutRows
from .options import Options
from .questions import OpenQuestion


class Role(StrEnum):
    """What a column is for."""

    COORDINATE = auto()
    """It fixes the state: a temperature, pressure or quality, or a density where there is no pressure."""
    VALUE = auto()
    UNCERTAINTY = auto()
    UNITS = auto()
    FLUID = auto()
    PHASE = auto()
    ORIGIN = auto()
    EVIDENCE = auto()
    TEMPERATURE_SCALE = auto()
    ZERO = auto()
    LABEL = auto()
    """The user's own. It is kept beside the results."""
    IGNORE = auto()
    """The same, and no question is ever asked about it."""


MEASURED = (Role.COORDINATE, Role.VALUE)
OWN = (Role.LABEL, Role.IGNORE)


@dataclass(frozen=True, kw_only=True)
class ColumnSpec(Header):
    """How one column is read. The fields of `Header` give the meaning of its numbers."""

    header: str
    number: int
    """Its place in the table with one state a row, from 1."""
    role: Role = Role.LABEL
    quantity: str | None = None
    unit: str = ""
    of: int | None = None
    """For uncertainties and units, the number of the column that they belong to."""
    leave_out: tuple[str, ...] = ()
    """The labels that name other substances. Their rows are left out."""
    reason: str = field(default="", compare=False)
    """Why it is not read as its header suggests."""
    question: OpenQuestion | None = field(default=None, compare=False)


@dataclass(frozen=True, kw_only=True)
class TableSpec:
    """How a file is read. What is None is not stated, and is guessed if it is needed.

    The fields from ``encoding`` to ``skip_bad_cells`` are those of `Options`. The last five say what came of
    applying the spec to one file, and do not count when two specs are compared.
    """

    format: str | None = None
    """The content of a file decides its format, so this is only for information."""
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    fluid: str | None = None
    temperature: str | None = None
    pressure: str | None = None
    ambient: str | None = None
    phase: str | None = None
    saturated: bool = False
    temperature_scale: str | None = None
    zero: str = "unknown"
    skip_bad_cells: bool = False
    header_rows: tuple[int, ...] | None = None
    first_row: int | None = None
    across: str | None = None
    """What the bare numbers along the top of a grid are, such as ``p [bar]``."""
    ignore_title: bool = False
    """The titles and the name of the file do not say what the substance is."""
    layouts: tuple[TableLayout, ...] | None = None
    columns: tuple[ColumnSpec, ...] | None = None

    questions: tuple[OpenQuestion, ...] = field(default=(), compare=False)
    left_out: tuple[LeftOutRows, ...] = field(default=(), compare=False)
    states: dict[str, int] = field(default_factory=dict, compare=False)
    """The number of values that each rule of the decision table has placed."""
    notes: tuple[str, ...] = field(default=(), compare=False)
    preview: pd.DataFrame | None = field(default=None, compare=False, repr=False)
    """The first rows in SI."""


def shared_fields(source: Options | TableSpec) -> dict[str, Any]:
    """What options or a spec state of the fields that both have."""
    defaults = Options()
    names = {each.name for each in fields(Options)} & {each.name for each in fields(TableSpec)} - {"columns"}
    return {name: getattr(source, name) for name in sorted(names) if getattr(source, name) != getattr(defaults, name)}
