"""The second stage of reading: what each column means. All that is in doubt is asked in one error."""

import re
from collections import defaultdict

import numpy as np

from rahmentafel.schemas import FLUIDS, SCALES, ZEROS, InputError, find_unit, fluid_named
from rahmentafel.schemas.vocabulary import EVIDENCE, OF_TEMPERATURE_ALONE

from ...common.synonyms import LABELS, phase_named, words_of
from ..column_layout import ColumnLayout, Measure, columns_of
from ..headers import COORDINATES, PRESSURES, parse_header, unit_at_end
from ..layouts.grid import VALUES
from ..options import Options
from ..raw_table import Column, Grid
from ..substances import is_composition, substances_in
from . import disambiguation as evidence
from .overrides import advice, overridden, overrides_by_column
from .uncertainties import attach_uncertainties

_LABEL_VALUES = {"evidence": EVIDENCE, "temperature_scale": SCALES, "zero": tuple(ZEROS)}
_WORDS_OF_COORDINATES = {"temperature": {"t", "temp", "temperature"}, "pressure": {"p", "press", "pressure", "druck"}}
_SAYS_GAUGE = re.compile(r"(?i)\bgau?ge pressure|(?:\bare |\bis |\bas |\()gau?ge\b|\b(?:bar|psi)g\b|überdruck")


def resembles(column: Column, quantity: str) -> bool:
    """Whether a column that is not understood may yet be the temperature or the pressure."""
    is_named = _WORDS_OF_COORDINATES[quantity].intersection(words_of(column.header))
    return bool(is_named or unit_at_end(column.header, quantity)) and column.is_numeric


def _holds_labels(column: Column, label: str) -> bool:
    """Whether a column under a vague header, such as "state" or "kind", holds such labels."""
    if label in _LABEL_VALUES:
        return bool(column.text.str.lower().isin(["", *map(str.lower, _LABEL_VALUES[label])]).all())
    if label == "phase" and words_of(column.header) != ["phase"]:
        cells = column.text[column.text != ""].iloc[:200]
        return 2 * sum(phase_named(cell) is not None for cell in cells) > len(cells)
    return True


def _names_substances(column: Column) -> bool:
    """Whether a column, under whatever header, tells substances apart or names one that we do not have."""
    if column.is_numeric:
        return False
    cells = [cell for cell in column.text.unique()[:50] if cell]
    named = [found for cell in cells if len(cell.split()) < 4 and (found := substances_in(cell))]
    distinct = {name for found in named for name in found}
    is_telling = len(distinct) > 1 or bool(distinct - set(FLUIDS))
    return is_telling and (2 * len(named) > len(cells) or any(map(fluid_named, cells)))


def _names_both_phases(column: Column) -> bool:
    """Whether a column, under whatever header, holds nothing but phases in full words, and more than one."""
    if column.is_numeric:
        return False
    cells = [cell for cell in column.text.unique()[:50] if cell]
    named = [phase_named(cell) if len(cell) > 2 and not fluid_named(cell) else None for cell in cells]
    return all(named) and len({found[0] for found in named if found}) > 1


def _labels(grid: Grid, overrides: dict[Column, str], options: Options, notes: list[str]) -> dict[str, Column]:
    labels = {}
    for label, spellings in LABELS.items():
        chosen = [column for column, meaning in overrides.items() if meaning == label]
        named = [c for c in grid.columns if "".join(words_of(c.header)) in spellings and c not in overrides]
        if label == "fluid" and not named:
            named = [column for column in grid.columns if column not in overrides and _names_substances(column)]
        if label == "phase" and not named and not options.phase:
            named = [column for column in grid.columns if column not in overrides and _names_both_phases(column)]
        if found := chosen or [column for column in named if _holds_labels(column, label)]:
            labels[label] = found[0]
            notes.append(f"The column {found[0].header!r} gives each row's {label.replace('_', ' ')}.")
    return labels


def _units_column(grid: Grid, column: Column) -> Column | None:
    """``p_unit`` anywhere, or just ``unit`` to the right of the column."""
    own, position = words_of(column.header), grid.columns.index(column)
    for at, other in enumerate(grid.columns):
        *name, last = words_of(other.header) or [""]
        if last in ("unit", "units") and (name == own or (not name and at == position + 1)):
            return other
    return None


def _recognise(grid: Grid, overrides: dict[Column, str], labels: dict[str, Column]) -> list[Measure]:
    measures = []
    for column in grid.columns:
        override = overrides.get(column)
        if override == "ignore" or override in LABELS or column in labels.values():
            continue
        header = parse_header(column.header) if override is None else overridden(column.header, override)
        if header is None or (header.quantity == "quality" and not column.is_numeric):
            continue
        units = None if header.unit or header.is_uncertainty else _units_column(grid, column)
        measures.append(Measure(column, grid.field_of(column), header, units))
    for column in (column for column in grid.columns if overrides.get(column) is None):
        if header := evidence.as_latent_heat(column, measures) or evidence.as_internal_energy(column, measures):
            measures = [measure for measure in measures if measure.column is not column]
            measures.append(Measure(column, grid.field_of(column), header))
    return sorted(measures, key=lambda measure: grid.columns.index(measure.column))


class _Resolver:
    """Narrows the recognised columns down to those that can be trusted, and gathers the questions."""

    def __init__(self, grid: Grid, options: Options, notes: list[str]) -> None:
        self.grid, self.options, self.notes = grid, options, notes
        self.overrides = overrides_by_column(grid, options.columns)
        self.labels = _labels(grid, self.overrides, options, notes)
        known = _recognise(grid, self.overrides, self.labels)
        self.measures = [measure for measure in known if not measure.header.is_uncertainty]
        self.uncertainties = [measure for measure in known if measure.header.is_uncertainty]
        self.doubts: list[str] = []
        self.asked: list[Column] = []

    def ask(self, column: Column, problem: str, *meanings: str, hint: str = "") -> None:
        remedies = " or ".join(advice(self.grid, column, meaning) for meaning in (*meanings, "ignore"))
        self.doubts.append(f"The column {column.header!r} {problem} Pass {remedies}.{hint}")
        self.asked.append(column)

    def leave_out(self, measure: Measure, reason: str) -> None:
        self.measures.remove(measure)
        self.notes.append(f"Left out {measure.column.header!r}: {reason}")

    def require_units(self) -> None:
        """A name without a unit is a question. With the unit of something else, it is another property."""
        unsound = [measure for measure in self.measures if not (measure.units or measure.header.has_unit)]
        self.measures = [measure for measure in self.measures if measure not in unsound]
        given = {(measure.quantity, measure.header.phase) for measure in self.measures}
        for measure in unsound:
            column, quantity = measure.column, measure.quantity
            is_namesake = (quantity, measure.header.phase) in given
            if is_namesake or quantity == "quality" or not (column.is_numeric or quantity == "temperature"):
                continue
            if not measure.header.unit:
                self.ask(column, f"looks like {quantity}, but it has no unit.", "UNIT")
            elif not unit_at_end(column.header, quantity):
                try:
                    find_unit(measure.header.unit, quantity)
                except InputError as error:
                    if quantity in COORDINATES:
                        self.ask(column, f"looks like {quantity}, but {error}", "QUANTITY [UNIT]")
                    else:
                        self.notes.append(f"Left out {column.header!r}: {error}")

    def drop_inlets(self) -> None:
        """Beside p_out, p_in is not simply the pressure."""
        headers = [words_of(column.header) for column in self.grid.columns]
        for measure in list(self.measures):
            words = words_of(measure.column.header)
            twin = ["out" if word == "in" else word for word in words]
            if twin != words and twin in headers and measure.column not in self.overrides:
                self.measures.remove(measure)

    def drop_other_fluids(self) -> None:
        for measure in list(self.measures) if self.options.fluid else ():
            substance = measure.header.substance
            if substance and (substance == "co2") != (self.options.fluid == "co2"):
                self.leave_out(measure, f"it is not of {self.options.fluid}.")

    def refuse_mixtures(self) -> None:
        for column in self.grid.columns:
            if is_composition(column.header) and column not in self.overrides and column.is_numeric:
                shares = set(column.sample[np.isfinite(column.sample)])
                if shares not in ({0}, {1}, {100}):
                    self.doubts.append(
                        f"The column {column.header!r} gives a composition, but only pure fluids are scored. Remove "
                        f"the rows of mixtures. If there are none, pass {advice(self.grid, column, 'ignore')}."
                    )

    def settle_ambiguities(self) -> None:
        enthalpy = next((measure for measure in self.measures if measure.quantity == "enthalpy"), None)
        has_phases = any(m.quantity == "enthalpy" and m.header.phase == "liquid" for m in self.measures)
        has_phases |= any(measure.quantity == "latent_heat" for measure in self.measures)
        for measure in self.measures:
            column, words = measure.column, words_of(measure.column.header)
            if measure.header.either_way and not evidence.settle_power(measure):
                unit = measure.header.unit
                self.ask(column, "does not show whether its power of ten multiplies or divides.", f"10^POWER {unit}")
            named = parse_header(self.overrides.get(column, ""))
            if named and (named.has_unit or not named.unit):
                continue
            is_bare_u = measure.quantity == "internal_energy" and words[:1] == ["u"] and not measure.header.phase
            if is_bare_u and enthalpy and not evidence.is_too_large_for_uncertainty(measure, enthalpy):
                hint = " QUANTITY is internal_energy or u(h)."
                self.ask(column, "may be the internal energy or an uncertainty.", "QUANTITY", hint=hint)
            if measure.quantity == "enthalpy" and {"vap", "hvap", "hv"}.intersection(words) and not has_phases:
                hint = " QUANTITY is 'enthalpy vapour' or latent_heat."
                self.ask(column, "may be the enthalpy of the vapour or of vaporisation.", "QUANTITY", hint=hint)

    def choose_among_temperatures(self) -> None:
        """The boiling point beside a temperature is no coordinate, nor is an old scale beside ITS-90."""
        temperatures = [measure for measure in self.measures if measure.quantity == "temperature"]
        if any(not measure.header.saturated for measure in temperatures):
            for measure in (measure for measure in temperatures if measure.header.saturated):
                self.leave_out(measure, "the rows have a temperature of their own.")
        if any(measure.header.scale == "ITS-90" for measure in temperatures):
            for measure in (m for m in temperatures if m.header.scale not in (None, "ITS-90") and m in self.measures):
                self.leave_out(measure, "the temperature is given on ITS-90 too.")

    def _table_beside(self, first: Measure, second: Measure) -> str | None:
        """Where a coordinate comes again with values of its own, to ignore it alone would misplace those values."""
        values = [measure.field for measure in self.measures if measure.quantity not in COORDINATES]
        left = [field for field in values if first.field < field < second.field]
        if not left or max(values) < second.field:
            return None
        right = [measure.field for measure in (*self.measures, *self.uncertainties) if measure.field > max(left)]
        ignoring = " ".join(f"--column '{field}=ignore'" for field in sorted(right))
        return f"It has tables side by side. Give each a file of its own, or read the first alone with {ignoring}."

    def refuse_namesakes(self) -> None:
        """Two columns of one quantity and phase are never pooled."""
        alike = defaultdict(list)
        for measure in self.measures:
            has_phase = measure.quantity not in (*COORDINATES, *OF_TEMPERATURE_ALONE, "quality")
            alike[measure.quantity, (measure.header.phase or self.options.phase) if has_phase else None].append(measure)
        for (quantity, _), (first, *others) in alike.items():
            for other in others:
                in_other_unit = other.header.unit != first.header.unit
                if in_other_unit and evidence.agree(evidence.rough_values(first), evidence.rough_values(other), 1e-4):
                    self.leave_out(other, f"it repeats {first.column.header!r}.")
                    continue
                if quantity in COORDINATES and (beside := self._table_beside(first, other)):
                    self.doubts.append(beside)
                    continue
                phases = f", or give each its phase: --column '{other.field}={quantity} PHASE'"
                self.doubts.append(
                    f"The columns {first.field} ({first.column.header!r}) and {other.field} ({other.column.header!r}) "
                    f"both give {quantity}. Leave one out with --column 'NUMBER=ignore'"
                    f"{'' if quantity in (*COORDINATES, *OF_TEMPERATURE_ALONE, 'quality') else phases}."
                )

    def check_gauges(self) -> None:
        pressures = [measure for measure in self.measures if measure.quantity in PRESSURES]
        unsaid = [m for m in pressures if m.header.gauge is None and m.quantity == "pressure"]
        if not self.options.ambient and any(map(_SAYS_GAUGE.search, self.grid.titles)):
            for measure in unsaid:
                hint = " A gauge pressure also needs --ambient 'NUMBER UNIT'."
                problem = "may be a gauge pressure, as a title speaks of one."
                self.ask(measure.column, problem, "gauge pressure", "absolute pressure", hint=hint)
        absolute = [measure.quantity for measure in pressures if not measure.header.gauge]
        for measure in (measure for measure in pressures if measure.header.gauge):
            if measure.quantity in absolute:
                self.leave_out(measure, "the absolute pressure is given too.")
            elif self.options.ambient is None:
                self.doubts.append(
                    f"The column {measure.column.header!r} is a gauge pressure. Pass the ambient pressure that is to "
                    "be added: --ambient 'NUMBER UNIT'."
                )
        if self.options.ambient and not any(measure.header.gauge for measure in pressures):
            for measure in unsaid:
                self.doubts.append(
                    f"The column {measure.column.header!r} does not say that it is a gauge pressure. If it is, pass "
                    f"{advice(self.grid, measure.column, 'gauge pressure')}; if not, leave out --ambient."
                )

    def ask_for_coordinates(self) -> None:
        """Where a coordinate is missing, a column that is not understood may be it."""
        given = {measure.quantity for measure in self.measures}
        needs_state = any(
            not (measure.quantity in (*COORDINATES, *OF_TEMPERATURE_ALONE) or measure.header.saturated)
            for measure in self.measures
        )
        needed = {
            "temperature": not self.options.temperature,
            "pressure": not (self.options.pressure or self.options.saturated) and (needs_state or len(given) < 2),
        }
        used = [*columns_of([*self.measures, *self.uncertainties]), *self.labels.values(), *self.overrides]
        for column in (column for column in self.grid.columns if column not in used and column not in self.asked):
            missing = [q for q in COORDINATES if q not in given and needed[q] and resembles(column, q)]
            if missing:
                problem = f"is not understood, and the table has no other {missing[0]}."
                hint = f" QUANTITY is {missing[0]} if it is that of the rows."
                gauge = " If it counts from the ambient pressure, QUANTITY is 'gauge pressure'."
                self.ask(column, problem, "QUANTITY", hint=hint + gauge * (missing[0] == "pressure"))
            elif column.header == VALUES and column.fields is not None and column.is_numeric:
                self.ask(column, "holds the cells of the grid, and no title says what they are.", "QUANTITY [UNIT]")


def resolve_columns(grid: Grid, options: Options, notes: list[str]) -> ColumnLayout:
    """The second stage of reading: each column's quantity, phase, scale factor and unit.

    Args:
        grid: From `find_table`.
        options: Of these, the fluid, the meanings of columns and what is said of the pressure matter here.
        notes: A list that is told what was assumed or left out.

    Returns:
        The columns that are understood, each with its uncertainty, the labels, and the rest.

    Raises:
        InputError: With a line for each doubtful column, and the option that settles it.
    """
    resolver = _Resolver(grid, options, notes)
    resolver.drop_inlets()
    resolver.require_units()
    resolver.drop_other_fluids()
    resolver.refuse_mixtures()
    evidence.phases_from_water_and_steam(resolver.measures)
    resolver.settle_ambiguities()
    resolver.choose_among_temperatures()
    resolver.check_gauges()
    resolver.refuse_namesakes()
    resolver.ask_for_coordinates()
    measures = resolver.measures
    evidence.use_webbook_calories(measures, notes)
    if doubts := resolver.doubts + attach_uncertainties(resolver.uncertainties, measures, grid, notes):
        raise InputError("\n".join(dict.fromkeys(doubts)))
    used = [*columns_of(measures), *resolver.labels.values()]
    others = [column for column in grid.columns if column not in used and (column.header or any(column.text != ""))]
    return ColumnLayout(measures, resolver.labels, others)
