"""The columns of a spec while they are being guessed."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from ..column_layout import Measure, column_remedies, sorted_columns
from ..headers import OF_THE_STATE, Header
from ..options import Options
from ..questions import Doubt, OpenQuestion
from ..raw_table import Column, Grid
from ..spec import ColumnSpec, Role


def with_meaning(spec: ColumnSpec, meaning: Header) -> ColumnSpec:
    """A column with this meaning, and with the role that follows from it."""
    own = {name: getattr(meaning, name) for name in Header.__dataclass_fields__}
    role = Role.COORDINATE if meaning.quantity in OF_THE_STATE else Role.VALUE
    return replace(spec, **own, role=Role.UNCERTAINTY if meaning.is_uncertainty else role, question=None)


def as_label(spec: ColumnSpec, reason: str = "", role: Role = Role.LABEL) -> ColumnSpec:
    """A column whose numbers are not read. With a reason, a note says so."""
    reason = reason and f"Left out {spec.header!r}: {reason}"
    return ColumnSpec(header=spec.header, number=spec.number, role=role, reason=reason)


@dataclass(frozen=True)
class Draft:
    """A rule looks at a draft and returns the columns that it would change. It changes nothing itself."""

    grid: Grid
    options: Options
    specs: dict[Column, ColumnSpec]
    overrides: dict[Column, str]
    """What the user has said of columns."""

    def with_changes(self, changes: Iterable[ColumnSpec]) -> "Draft":
        return replace(self, specs=self.specs | {self.grid.columns[spec.number - 1]: spec for spec in changes})

    @cached_property
    def named(self) -> list[Measure]:
        """The coordinates and values."""
        return sorted_columns(self.grid, list(self.specs.values())).measures

    @cached_property
    def measures(self) -> list[Measure]:
        """Those of them whose unit is known."""
        return [measure for measure in self.named if measure.units or measure.header.has_unit]

    def of(self, quantity: str) -> list[Measure]:
        return [measure for measure in self.measures if measure.quantity == quantity]

    def having(self, role: Role) -> list[Column]:
        return [column for column, spec in self.specs.items() if spec.role is role]

    @property
    def unexplained(self) -> list[Column]:
        """The columns that neither their header nor the user explains."""
        return [column for column in self.having(Role.LABEL) if column not in self.overrides]

    def asked(self, column: Column, kind: Doubt, problem: str, *meanings: str, hint: str = "") -> ColumnSpec:
        """A column with a question, which any of these meanings answers."""
        spec, remedies = self.specs[column], column_remedies(self.grid, column, *meanings, "ignore")
        question = OpenQuestion(kind, f"The column {column.header!r} {problem}", remedies, hint)
        return replace(spec, role=Role.VALUE if spec.role is Role.LABEL else spec.role, question=question)
