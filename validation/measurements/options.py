"""What a user can say about a file, and the limits on files."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from rahmentafel.schemas import FLUIDS, SCALES, ZEROS
from rahmentafel.schemas.errors import require_known

MAX_FILE_BYTES = 250_000_000
MAX_XML_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 500_000_000
"""Of a workbook or a Parquet file. A million rows take 30 MB as CSV, and 150 MB in a workbook."""
MAX_ROWS = 10_000_000
MAX_CELLS = 50_000_000


class MeasurementNote(UserWarning):
    """Says how a file was read: what was assumed, and what was left out."""


@dataclass(frozen=True)
class Options:
    """Overrides for what a file says or leaves unsaid."""

    fluid: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    """The meaning of a column by its header: a better header such as ``density [g/cm3]``, a unit, or ``ignore``."""
    pressure: str | None = None
    """A pressure with its unit that holds for all rows, such as ``1 atm``."""
    phase: str | None = None
    """``liquid`` or ``vapour``, for all rows."""
    saturated: bool = False
    """The rows are saturated states of that phase."""
    temperature_scale: str = "ITS-90"
    zero: str = "unknown"
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    skip_bad_cells: bool = False
    """Report cells that cannot be read and go on, where the default is to stop."""

    def __post_init__(self) -> None:
        for name, value, choices in (
            ("fluid", self.fluid, FLUIDS),
            ("phase", self.phase, ("liquid", "vapour")),
            ("temperature scale", self.temperature_scale, SCALES),
            ("zero", self.zero, ZEROS),
            ("decimal mark", self.decimal, (".", ",")),
        ):
            if value is not None:
                require_known(name, value, choices)
