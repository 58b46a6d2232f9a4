"""Guesses the role of each column from its header. Each rule is one function, and `_RULES` gives their order."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import reduce

import numpy as np

from rahmentafel.schemas import SCALES, ZEROS, InputError, find_unit, fluid_named
from rahmentafel.schemas.vocabulary import EVIDENCE, OF_TEMPERATURE_ALONE

from ...common.synonyms import LABELS, PARTS, phase_named, words_of
from ..cells import holds_words
from ..column_layout import AMBIENT, resembles, unstated
from ..headers import COORDINATES, PRESSURES, unit_at_end
from ..options import VALUES
from ..questions import Doubt
from ..raw_table import Column, Grid, Origin
from ..row_selection import of_other_substances
from ..spec import ColumnSpec, Role
from ..substances import fluid_identified, is_composition, substance_named
from . import disambiguation
from .draft import Draft, as_label, with_meaning

_LABEL_VALUES = {"evidence": EVIDENCE, "temperature_scale": SCALES, "zero": tuple(ZEROS)}
_SAYS_GAUGE = re.compile(r"(?i)\bgau?ge pressure|(?:\bare |\bis |\bas |\()gau?ge\b|\b(?:bar|psi)g\b|überdruck")
_LABELS_JUDGED = 200


def _holds_phases(column: Column) -> bool:
    cells = column.text[column.filled].iloc[:_LABELS_JUDGED]
    return words_of(column.header) == ["phase"] or 2 * sum(phase_named(c) is not None for c in cells) > len(cells)


def _names_any_substance(column: Column) -> bool:
    return any(fluid_identified(cell) or substance_named(cell) for cell in column.text.unique()[:_LABELS_JUDGED])


def _heads_substances(column: Column, of_states: bool) -> bool:
    """Whether a header says that its column gives the substance. In a plant, a component is mostly a machine."""
    words = [word for word in words_of(column.header) if not word.isdigit() and word not in ("name", "names", "of")]
    name = "".join(words).rstrip("0123456789")
    is_headed, is_part = (name in names or name.removesuffix("s") in names for names in (LABELS["fluid"], PARTS))
    return is_headed or (is_part and holds_words(column) and (not of_states or _names_any_substance(column)))


def _holds_only(column: Column, labels: Iterable[str]) -> bool:
    return bool(column.text.str.lower().isin(["", *map(str.lower, labels)]).all())


def _labelling_role(column: Column, of_states: bool) -> Role | None:
    """The role that a header names. Under a vague one, such as "state" or "kind", the cells must agree."""
    name = "".join(words_of(column.header))
    fits = {
        "fluid": _heads_substances(column, of_states),
        "origin": name in LABELS["origin"],
        "phase": name in LABELS["phase"] and _holds_phases(column),
        **{role: name in LABELS[role] and _holds_only(column, labels) for role, labels in _LABEL_VALUES.items()},
    }
    return next((Role(role) for role in fits if fits[role]), None)


def first_reading(grid: Grid, of_states: bool, is_described: bool) -> list[ColumnSpec]:
    """What each header says by itself. One letter without a unit, as the only known header, may be anything."""
    known = [meaning for column in grid.columns if (meaning := column.meaning)]
    is_understood = len(known) > 1 or any(meaning.has_unit for meaning in known) or is_described
    specs = []
    for number, column in enumerate(grid.columns, 1):
        spec, meaning = unstated(column, number), column.meaning
        if role := _labelling_role(column, of_states):
            spec = replace(spec, role=role)
        elif (
            meaning and is_understood and not column.condition and (meaning.quantity != "quality" or column.is_numeric)
        ):
            spec = with_meaning(spec, meaning)
        specs.append(spec)
    return specs


def _one_column_a_label(draft: Draft) -> Iterator[ColumnSpec]:
    """The user's choice counts, or else the first."""
    for role in map(Role, LABELS.keys() - {"fluid"}):
        columns = sorted(draft.having(role), key=lambda column: column not in draft.overrides)
        yield from (as_label(draft.specs[column]) for column in columns[1:])
    chosen = [column for column in draft.having(Role.FLUID) if column in draft.overrides]
    yield from (as_label(draft.specs[c]) for c in draft.having(Role.FLUID) if chosen and c not in chosen)


def _phases_by_their_cells(draft: Draft) -> Iterator[ColumnSpec]:
    """A column that holds nothing but phases in full words, and more than one, needs no header that says so."""
    is_needed = not (draft.having(Role.PHASE) or draft.options.phase)
    for column in (column for column in draft.unexplained if is_needed and not column.is_numeric):
        cells = [cell for cell in column.text.unique()[:_LABELS_JUDGED] if cell]
        named = [len(cell) > 2 and not fluid_named(cell) and phase_named(cell) for cell in cells]
        if all(named) and len({found[0] for found in named if found}) > 1:
            yield replace(draft.specs[column], role=Role.PHASE)
            return


def _columns_of_units(draft: Draft) -> Iterator[ColumnSpec]:
    """``p_unit`` anywhere, or just ``unit`` to the right of the column."""
    bare = [draft.specs[measure.column] for measure in draft.named if not measure.header.unit]
    for spec in draft.specs.values():
        *name, last = words_of(spec.header) or [""]
        owners = [one for one in bare if name == words_of(one.header) or (not name and one.number == spec.number - 1)]
        if last in ("unit", "units") and owners:
            yield replace(as_label(spec, role=Role.UNITS), of=owners[0].number)


def _inlets(draft: Draft) -> Iterator[ColumnSpec]:
    """Beside p_out, p_in is not simply the pressure."""
    headers = [words_of(column.header) for column in draft.grid.columns]
    for column in (measure.column for measure in draft.named if measure.column not in draft.overrides):
        words = words_of(column.header)
        twin = [{"in": "out"}.get(word, word) for word in words]
        if twin != words and twin in headers:
            yield as_label(draft.specs[column])


def _unit_problem(unit: str, quantity: str) -> str:
    try:
        find_unit(unit, quantity)
    except InputError as error:
        return str(error)
    return ""


def _missing_units(draft: Draft) -> Iterator[ColumnSpec]:
    """A name without a unit is a question. With the unit of something else, as in W (lb/hr), it is another thing."""
    given = {(measure.quantity, measure.header.phase) for measure in draft.measures}
    for measure in (measure for measure in draft.named if measure not in draft.measures):
        column, quantity, unit = measure.column, measure.quantity, measure.header.unit
        spec = draft.specs[column]
        is_given = (quantity, spec.phase) in given
        is_other = is_given or quantity == "quality" or not (column.is_numeric or quantity == "temperature")
        has_more_words = unit and unit_at_end(column.header, quantity)
        is_a_letter = unit and quantity not in COORDINATES and len(words_of(column.header)[0]) == 1
        if is_other or has_more_words or is_a_letter:
            yield as_label(spec)
        elif unit and quantity not in COORDINATES:
            yield as_label(spec, _unit_problem(unit, quantity))
        elif unit:
            problem = f"looks like {quantity}, but {_unit_problem(unit, quantity)}"
            yield draft.asked(column, Doubt.MEANING, problem, "QUANTITY [UNIT]")
        else:
            yield draft.asked(column, Doubt.UNIT, f"looks like {quantity}, but it has no unit.", "UNIT")


def _other_fluids(draft: Draft) -> Iterator[ColumnSpec]:
    fluid = draft.options.fluid
    named = (measure for measure in draft.measures if fluid and measure.header.substance)
    others = (measure.column for measure in named if (measure.header.substance == "co2") != (fluid == "co2"))
    return (as_label(draft.specs[column], f"it is not of {fluid}.") for column in others)


def _compositions(draft: Draft) -> Iterator[ColumnSpec]:
    for column in (c for c in draft.grid.columns if is_composition(c.header) and c not in draft.overrides):
        shares = column.take(~of_other_substances(draft.specs, draft.options.fluid, draft.grid.lines.size)).sample
        if set(shares[np.isfinite(shares)]) not in (set(), {0}, {1}, {100}):
            problem = "gives a composition, but only pure fluids are scored."
            yield draft.asked(column, Doubt.COMPOSITION, problem, hint="Do that only if no row is of a mixture.")


def _second_temperatures(draft: Draft) -> Iterator[ColumnSpec]:
    """The boiling point beside a temperature is no coordinate, nor is an old scale beside ITS-90."""
    specs = [draft.specs[measure.column] for measure in draft.of("temperature")]
    has_own, has_its_90 = any(not spec.saturated for spec in specs), any(spec.scale == "ITS-90" for spec in specs)
    old = (spec for spec in specs if has_its_90 and spec.scale not in (None, "ITS-90"))
    yield from (as_label(spec, "the temperature is given on ITS-90 too.") for spec in old)
    yield from (as_label(s, "the rows have a temperature of their own.") for s in specs if has_own and s.saturated)


def _gauges(draft: Draft) -> Iterator[ColumnSpec]:
    pressures = [measure for measure in draft.measures if measure.quantity in PRESSURES]
    absolute = {measure.quantity for measure in pressures if not measure.header.gauge}
    doubled = (measure.column for measure in pressures if measure.header.gauge and measure.quantity in absolute)
    yield from (as_label(draft.specs[column], "the absolute pressure is given too.") for column in doubled)
    is_suspect = not draft.options.ambient and any(map(_SAYS_GAUGE.search, draft.grid.titles))
    for measure in (measure for measure in draft.of("pressure") if is_suspect and measure.header.gauge is None):
        problem, hint = (
            "may be a gauge pressure, as a title speaks of one.",
            f"A gauge pressure needs {AMBIENT[0]} too.",
        )
        yield draft.asked(measure.column, Doubt.GAUGE, problem, "gauge pressure", "absolute pressure", hint=hint)


def _missing_coordinates(draft: Draft) -> Iterator[ColumnSpec]:
    """Where a coordinate is missing, a column that is not understood may be it."""
    options, given = draft.options, {measure.quantity for measure in draft.measures}
    unfixed = (m for m in draft.measures if m.quantity not in (*COORDINATES, *OF_TEMPERATURE_ALONE))
    needs_state = any(not measure.header.saturated for measure in unfixed) or len(given) < 2
    needed = {
        "temperature": not options.temperature,
        "pressure": needs_state and not (options.pressure or options.saturated),
    }
    hints = {
        "temperature": "QUANTITY is temperature if it is that of the rows.",
        "pressure": "QUANTITY is pressure if it is that of the rows, or else 'gauge pressure'.",
    }
    for column in (column for column in draft.unexplained if not draft.specs[column].reason):
        if quantity := next((q for q in COORDINATES if q not in given and needed[q] and resembles(column, q)), None):
            problem = f"is not understood, and the table has no other {quantity}."
            yield draft.asked(column, Doubt.MEANING, problem, "QUANTITY", hint=hints[quantity])


def _unnamed_cells(draft: Draft) -> Iterator[ColumnSpec]:
    unnamed = (c for c in draft.unexplained if c.origin is Origin.GRID_CELLS and c.header == VALUES and c.is_numeric)
    problem = "holds the cells of the grid, and no title says what they are."
    return (draft.asked(column, Doubt.MEANING, problem, "QUANTITY [UNIT]") for column in unnamed)


_RULES: tuple[Callable[[Draft], Iterable[ColumnSpec]], ...] = (
    _one_column_a_label,
    _phases_by_their_cells,
    _columns_of_units,
    disambiguation.latent_heats,
    disambiguation.internal_energies,
    disambiguation.reduced_pressures,
    _inlets,
    _missing_units,
    _other_fluids,
    _compositions,
    disambiguation.water_and_steam,
    disambiguation.powers_of_ten,
    disambiguation.uncertainty_or_energy,
    disambiguation.vapour_or_vaporisation,
    _second_temperatures,
    _gauges,
    disambiguation.repetitions,
    _missing_coordinates,
    _unnamed_cells,
    disambiguation.webbook_calories,
)


def guess_roles(draft: Draft) -> Draft:
    """The draft after each rule has had its say."""
    return reduce(lambda so_far, rule: so_far.with_changes(rule(so_far)), _RULES, draft)
