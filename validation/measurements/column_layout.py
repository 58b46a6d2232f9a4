"""Applies the columns of a spec to a table, and says what keeps them from being read."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from rahmentafel.schemas.settings import Setting

from ..common.synonyms import words_of
from .conditions import take_condition
from .headers import COORDINATES, PRESSURES, WITHOUT_PHASE, Header, is_unit_of, unit_at_end
from .questions import Doubt, OpenQuestion, Remedy, asking, remedy, require_settled
from .raw_table import Column, Grid, Origin
from .row_kinds import above_the_last_numbers, unclear_section
from .spec import MEASURED, OWN, ColumnSpec, Role, TableSpec

_WORDS_OF_COORDINATES = {"temperature": {"t", "temp", "temperature"}, "pressure": {"p", "press", "pressure", "druck"}}
_LABELLING = (Role.FLUID, Role.PHASE, Role.ORIGIN, Role.EVIDENCE, Role.TEMPERATURE_SCALE, Role.ZERO)
_MOST_ADVISED = 6
AMBIENT = remedy(ambient="NUMBER UNIT")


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
    specs: dict[Column, ColumnSpec] = field(default_factory=dict)

    def single(self, quantity: str) -> Measure | None:
        """The first column of a quantity."""
        return next((measure for measure in self.measures if measure.quantity == quantity), None)


def columns_of(measures: list[Measure]) -> list[Column]:
    """All the columns that these measures draw on."""
    with_uncertainties = [*measures, *(measure.uncertainty for measure in measures if measure.uncertainty)]
    return [column for measure in with_uncertainties for column in (measure.column, measure.units) if column]


def column_key(grid: Grid, column: Column) -> str:
    """How an option names a column: by its header, or by its number where that is unclear."""
    is_unique = sum(other.header == column.header for other in grid.columns) == 1
    return column.header if is_unique and column.header.isprintable() and column.header else str(grid.field_of(column))


def column_remedies(grid: Grid, column: Column, *meanings: str) -> tuple[Remedy, ...]:
    """For each meaning, the option that gives it to a column."""
    return tuple(remedy(columns={column_key(grid, column): meaning}) for meaning in meanings)


def resembles(column: Column, quantity: str) -> bool:
    """Whether a column that is not understood may yet be the temperature or the pressure."""
    is_named = _WORDS_OF_COORDINATES[quantity].intersection(words_of(column.header))
    return bool(is_named or unit_at_end(column.header, quantity)) and column.is_numeric


def unstated(column: Column, number: int) -> ColumnSpec:
    """The spec of a column of which nothing is said."""
    role = Role.PHASE if column.origin is Origin.PHASES else Role.LABEL
    return ColumnSpec(header=column.header, number=number, role=role)


def matched(grid: Grid, given: Sequence[ColumnSpec]) -> list[ColumnSpec]:
    """The spec of each column of a table, found by its header. Columns of one header are taken in their order."""
    waiting = defaultdict(list)
    for spec in reversed(given):
        waiting[spec.header].append(spec)
    found = {n: waiting[column.header].pop() for n, column in enumerate(grid.columns, 1) if waiting[column.header]}
    if missing := [spec.header for specs in waiting.values() for spec in specs if spec.role not in (*OWN, Role.PHASE)]:
        text = f"The spec has the columns {missing}, but its headers are {[c.header for c in grid.columns[:20]]}."
        raise asking(OpenQuestion(Doubt.SPEC, text, hint="It needs a spec of its own."))
    numbers: dict[int | None, int] = {spec.number: number for number, spec in found.items()}
    moved = {number: replace(spec, number=number, of=numbers.get(spec.of)) for number, spec in found.items()}
    return [moved.get(number) or unstated(column, number) for number, column in enumerate(grid.columns, 1)]


def _uncertainty_of(owner: Measure, column: Column, spec: ColumnSpec, field: int) -> Measure:
    """An uncertainty that states no unit has that of its value, with the power of ten."""
    header = replace(spec, quantity=owner.quantity)
    if spec.unit or spec.relative:
        return Measure(column, field, header)
    factor = owner.header.factor if spec.factor == 1 else spec.factor
    return Measure(column, field, replace(header, unit=owner.header.unit, factor=factor), owner.units)


def sorted_columns(grid: Grid, columns: Sequence[ColumnSpec]) -> ColumnLayout:
    """The columns of a table, sorted by their roles. Nothing is checked."""
    specs = dict(zip(grid.columns, columns, strict=True))
    units = {spec.of: column for column, spec in specs.items() if spec.role is Role.UNITS}
    measures: dict[int | None, Measure] = {
        spec.number: Measure(column, grid.field_of(column), spec, units.get(spec.number, column.units))
        for column, spec in specs.items()
        if spec.role in MEASURED and spec.quantity
    }
    for column, spec in (
        (c, spec) for c, spec in specs.items() if spec.role is Role.UNCERTAINTY and spec.of in measures
    ):
        measures[spec.of].uncertainty = _uncertainty_of(measures[spec.of], column, spec, grid.field_of(column))
    labels = {str(spec.role): column for column, spec in reversed(specs.items()) if spec.role in _LABELLING}
    used = {*columns_of(list(measures.values())), *labels.values()}
    own = (column for column in grid.columns if column not in used and column.origin is not Origin.HEADINGS)
    return ColumnLayout(list(measures.values()), labels, [c for c in own if c.header or c.filled.any()], specs)


def _no_header(grid: Grid, layout: ColumnLayout, spec: TableSpec) -> Iterator[OpenQuestion]:
    if not layout.measures and not any(column.question for column in layout.specs.values()):
        first = [column.header[:40] for column in grid.columns[:12]] if spec.header_rows else grid.titles[:1]
        numbers = (str(grid.field_of(column)) for column in grid.columns[:_MOST_ADVISED])
        shown = f"; it starts with {first}" if first else ""
        yield OpenQuestion(
            Doubt.HEADER,
            f"No header with a known quantity was found{shown}.",
            (remedy(columns=dict.fromkeys(numbers, "QUANTITY [UNIT]")),),
            f"Or name the columns in the file, as in T_K or 'p (bar)'. {Setting('header_row')} says where they are.",
        )


def _unfit_units(grid: Grid, layout: ColumnLayout, spec: TableSpec) -> Iterator[OpenQuestion]:
    for measure in (measure for measure in layout.measures if not layout.specs[measure.column].question):
        for one in filter(None, (measure, measure.uncertainty)):
            if not (one.units or one.header.relative or is_unit_of(one.header.unit, one.quantity)):
                text = f"The column {one.column.header!r} has no unit of {one.quantity}."
                yield OpenQuestion(Doubt.UNIT, text, column_remedies(grid, one.column, "UNIT", "ignore"))


def _repeated_quantities(grid: Grid, layout: ColumnLayout, spec: TableSpec) -> Iterator[OpenQuestion]:
    """Two columns of one quantity and phase are never pooled."""
    alike = defaultdict(list)
    for measure in (measure for measure in layout.measures if not layout.specs[measure.column].question):
        has_phase = measure.quantity not in WITHOUT_PHASE
        alike[measure.quantity, has_phase, has_phase and (measure.header.phase or spec.phase)].append(measure)
    for (quantity, has_phase, _), (first, *others) in alike.items():
        for other in others:
            names = " and ".join(f"{one.field} ({one.column.header!r})" for one in (first, other))
            stands_apart = [m for m in layout.measures if first.field < m.field < other.field]
            is_beside = quantity in COORDINATES and any(m.quantity not in COORDINATES for m in stands_apart)
            # To leave out only the temperature of a second table would misplace its values.
            second = [m for m in layout.measures if m is other or (is_beside and m.field > other.field)]
            remedies = [remedy(columns={str(m.field): "ignore" for m in second})]
            if not is_beside:
                remedies.append(remedy(columns={str(first.field): "ignore"}))
            if has_phase:
                remedies.append(remedy(columns={str(other.field): f"{quantity} PHASE"}))
            yield OpenQuestion(Doubt.REPEATED_QUANTITY, f"The columns {names} both give {quantity}.", tuple(remedies))


def _gauges(grid: Grid, layout: ColumnLayout, spec: TableSpec) -> Iterator[OpenQuestion]:
    pressures = [measure for measure in layout.measures if measure.quantity in PRESSURES]
    gauges = [measure.column for measure in pressures if measure.header.gauge]
    unsaid = [m.column for m in pressures if m.header.gauge is None and m.quantity == "pressure" and not gauges]
    for column in unsaid if spec.ambient else ():
        text = f"The column {column.header!r} does not say that it is a gauge pressure, but an ambient one is given."
        yield OpenQuestion(Doubt.GAUGE, text, column_remedies(grid, column, "gauge pressure", "absolute pressure"))
    for column in () if spec.ambient else gauges:
        text = f"The column {column.header!r} is a gauge pressure, so the ambient pressure must be added."
        yield OpenQuestion(Doubt.GAUGE, text, (AMBIENT,))


def _given_twice(grid: Grid, layout: ColumnLayout, spec: TableSpec) -> Iterator[OpenQuestion]:
    for measure in (m for m in layout.measures if m.quantity in COORDINATES and getattr(spec, m.quantity)):
        option = Setting(measure.quantity)
        text = f"It has the {measure.quantity} column {measure.column.header!r}, so {option} does not apply."
        yield OpenQuestion(Doubt.STATE, text, hint="Leave that option out.")


def column_questions(grid: Grid, layout: ColumnLayout, spec: TableSpec) -> list[OpenQuestion]:
    """All that is open about the columns, so that one run reports it."""
    checks = (_no_header, _unfit_units, _repeated_quantities, _gauges, _given_twice)
    own = [column.question for column in layout.specs.values() if column.question]
    return [*own, *(question for check in checks for question in check(grid, layout, spec))]


def bind(grid: Grid, spec: TableSpec) -> ColumnLayout:
    """The columns of a table as a spec describes them.

    Raises:
        InputError: With a line for each open question.
    """
    layout = sorted_columns(grid, spec.columns or ())
    require_settled(column_questions(grid, layout, spec))
    given = {measure.quantity for measure in layout.measures}
    for line, cells in above_the_last_numbers(grid):
        stated = (take_condition(cell)[0] for cell in cells)
        if line and any(condition and condition.quantity not in given for condition in stated):
            raise unclear_section(line)
    return layout


def column_notes(grid: Grid, layout: ColumnLayout) -> list[str]:
    """What a reader would not expect of the columns, in words."""
    notes = [f"The column {c.header!r} gives each row's {role.replace('_', ' ')}." for role, c in layout.labels.items()]
    notes += dict.fromkeys(spec.reason for spec in layout.specs.values() if spec.reason)
    for measure, stated in ((m, m.uncertainty) for m in layout.measures if m.uncertainty):
        k = stated.header.coverage_factor
        level = f"with k = {k:g}" if k else "and states no coverage factor"
        notes.append(f"The column {stated.column.header!r} is the uncertainty of {measure.column.header!r}, {level}.")
    return notes
