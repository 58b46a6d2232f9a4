"""What a user can say about a file, and the limits on files."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from rahmentafel.schemas import SCALES, ZEROS, InputError, find_fluid, parse_value
from rahmentafel.schemas.errors import require_known

MAX_FILE_BYTES = 250_000_000
MAX_XML_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 500_000_000
"""Of a workbook or a Parquet file. A million rows take 30 MB as CSV, and 150 MB in a workbook."""
MAX_ROWS = 10_000_000
MAX_CELLS = 50_000_000
MAX_COLUMNS = 1_000
SUFFIXES: tuple[str, ...] = (
    ".csv",
    ".tsv",
    ".txt",
    ".dat",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".ods",
    ".parquet",
    ".xml",
    ".json",
)
SUFFIXES += (".html", ".htm", ".tex")
"""Of the files that are worth trying in a folder. A file's content decides how it is read."""
ACROSS = "across"
"""The key of `Options.columns` that names the numbers along the top of a grid."""
VALUES = "values"
"""The header of the cells of a grid that does not say what they are."""
TITLE = "title"
"""The key that, with ``ignore``, sets aside what the titles and the name of a file say of its substance."""
ALL_SHEETS = "all"
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "spaces": " "}
_PHASES = {"liquid": "liquid", "vapour": "vapour", "vapor": "vapour", "gas": "vapour"}


class MeasurementNote(UserWarning):
    """Says how a file was read: what was assumed, and what was left out."""


@dataclass(frozen=True)
class Options:
    """Overrides for what a file says or leaves unsaid."""

    fluid: str | None = None
    """``water`` or ``co2``, under any usual name."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """The meaning of a column by its header or number: a header such as ``density [g/cm3]``, a unit or ``ignore``."""
    pressure: str | None = None
    """A pressure with its unit that holds for all rows, such as ``1 atm``."""
    phase: str | None = None
    """``liquid`` or ``vapour``, for all rows."""
    saturated: bool = False
    """The rows are saturated states of that phase."""
    temperature_scale: str | None = None
    """The scale of the file's temperatures. Without it, that is the one that the file names, or else ITS-90."""
    zero: str = "unknown"
    """The reference state of enthalpy and entropy, a key of `ZEROS`."""
    decimal: str | None = None
    """The decimal mark, where the file leaves it open."""
    encoding: str | None = None
    sheet: str | None = None
    """The sheet of a workbook or the number of a table in a document; ``all`` reads each that has a table."""
    skip_bad_cells: bool = False
    """Report cells that cannot be read and go on, where the default is to stop."""
    ambient: str | None = None
    """The pressure to add to gauge pressures, with its unit, such as ``1.013 bar``."""
    spec: Any = None
    """A `TableSpec`, or the path of one. The other options override it."""
    separator: str | None = None
    """What stands between the cells of a text file: one character, ``tab`` or ``space``."""
    header_row: int | None = None
    """The row of the file that holds the names of the columns, from 1. With 0, the file has no header."""
    temperature: str | None = None
    """A temperature with its unit that holds for all rows, such as ``20 °C``."""

    def __post_init__(self) -> None:
        usual = {
            "columns": {str(key): meaning for key, meaning in self.columns.items()},
            "fluid": self.fluid and find_fluid(self.fluid),
            "phase": _PHASES.get(str(self.phase).lower(), self.phase),
            "separator": _SEPARATORS.get(str(self.separator).lower(), self.separator),
        }
        for name, spelt in usual.items():
            object.__setattr__(self, name, spelt)
        choices = {"phase": ("liquid", "vapour"), "temperature_scale": SCALES, "zero": ZEROS, "decimal": (".", ",")}
        for name in (name for name in choices if getattr(self, name) is not None):
            require_known(name.replace("_", " ").replace("decimal", "decimal mark"), getattr(self, name), choices[name])
        if self.ambient is not None and parse_value(self.ambient, "pressure") <= 0:
            raise InputError(f"The ambient pressure must be above zero, not {self.ambient!r}.")
        if self.separator is not None and not re.fullmatch(r"[\t -!#-/:-@\[-`{-~]", self.separator):
            raise InputError(f"The separator must be one sign of punctuation, tab or space, not {self.separator!r}.")
        if self.header_row is not None and (type(self.header_row) is not int or self.header_row < 0):
            raise InputError(f"The header row must be a row's number, or 0 for none, not {self.header_row!r}.")
