"""What a user can say about a file, and the limits on files."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field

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
    """The zero of enthalpy and entropy, a key of `ZEROS`."""
    decimal: str | None = None
    """The decimal mark, where the file leaves it open."""
    encoding: str | None = None
    sheet: str | None = None
    skip_bad_cells: bool = False
    """Report cells that cannot be read and go on, where the default is to stop."""
    ambient: str | None = None
    """The pressure to add to gauge pressures, with its unit, such as ``1.013 bar``."""
    spec: str | os.PathLike[str] | None = None
    """A `TableSpec`, or the path of one. The other options override it."""
    separator: str | None = None
    """What stands between the cells of a text file: one character, ``tab`` or ``space``."""
    header_row: int | None = None
    """The row of the file that holds the names of the columns, from 1. With 0, the file has no header."""
    temperature: str | None = None
    """A temperature with its unit that holds for all rows, such as ``20 °C``."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "columns", {str(key): meaning for key, meaning in self.columns.items()})
        if self.fluid is not None:
            object.__setattr__(self, "fluid", find_fluid(self.fluid))
        if self.phase is not None:
            object.__setattr__(self, "phase", _PHASES.get(self.phase.lower(), self.phase))
        if self.ambient is not None and parse_value(self.ambient, "pressure") <= 0:
            raise InputError(f"The ambient pressure must be above zero, not {self.ambient!r}.")
        for name, value, choices in (
            ("phase", self.phase, ("liquid", "vapour")),
            ("temperature scale", self.temperature_scale, SCALES),
            ("zero", self.zero, ZEROS),
            ("decimal mark", self.decimal, (".", ",")),
        ):
            if value is not None:
                require_known(name, value, choices)
