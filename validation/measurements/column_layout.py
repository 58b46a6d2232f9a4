"""The columns of a table, sorted by what they mean."""

from dataclasses import dataclass, field

from .headers import Header
from .raw_table import Column


@dataclass(eq=False)
class Measure:
    """A column of numbers with a known meaning."""

    column: Column
    field: int
    header: Header
    units: Column | None = None
    """A column that gives the unit row by row."""
    uncertainty: "Measure | None" = None

    @property
    def quantity(self) -> str:
        return str(self.header.quantity)


@dataclass(eq=False)
class ColumnLayout:
    """``labels`` are the columns of words that are understood, by what they give; ``others`` are the user's own."""

    measures: list[Measure]
    labels: dict[str, Column] = field(default_factory=dict)
    others: list[Column] = field(default_factory=list)

    def single(self, quantity: str) -> Measure | None:
        """The first column of a quantity."""
        return next((measure for measure in self.measures if measure.quantity == quantity), None)


def columns_of(measures: list[Measure]) -> list[Column]:
    """All the columns that these measures draw on."""
    with_uncertainties = [*measures, *(measure.uncertainty for measure in measures if measure.uncertainty)]
    return [column for measure in with_uncertainties for column in (measure.column, measure.units) if column]
