"""Guesses that need the numbers in SI: whether x is a quality, whether densities fix the states, other substances."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.schemas import FLUIDS, InputError
from rahmentafel.schemas.arrays import Floats, Mask
from rahmentafel.schemas.vocabulary import OF_TEMPERATURE_ALONE, WITH_REFERENCE_STATE

from ...common.observations import fast_formulation
from ...common.synonyms import words_of
from ..cells import holds_words
from ..column_layout import ColumnLayout, column_remedies, sorted_columns
from ..conversion import Converter
from ..headers import OF_THE_STATE
from ..questions import Doubt, OpenQuestion, asking
from ..raw_table import Column, Grid, Origin
from ..row_selection import carried_down, of_other_substances, rows_left_out
from ..row_states import Rows
from ..spec import ColumnSpec, Role, TableSpec
from ..substances import fluid_identified, substance_named
from .draft import as_label

_FITS = 0.03
"""A median deviation within which values are of the fluid. Good data and the classic formulations lie within it."""
_FAR_OFF = 0.1
"""Beyond this, values are of something else. The densities of common solvents differ from water's by 12 % or more."""
_DIFFERS = 0.005
"""Enough for a label that is the name of another substance. Sea water is 2.5 % denser than water."""
_LIKE_ANOTHER = 0.01
"""Enough for a question if another label of the column is the fluid's name. Aniline is 2 % denser than water."""
_TIMES_THE_BEST = 5
"""A label must also be this many times further off than the best one, so that poor data raise no question."""
_LIKE_SATURATED = 0.01
"""Liquid up to about 20 MPa, and old tables of the saturated liquid, have its density to within this."""
_SIZES = {"entropy": 1e3} | dict.fromkeys(set(WITH_REFERENCE_STATE) - {"entropy"}, 5e5)
"""In SI. Values with a reference state pass through zero, so their deviations are shares of at least this."""
_MOST_TELLING = ("density", "specific_volume", "speed_of_sound", "vapour_pressure", "viscosity", "cp")
_ROWS_A_LABEL = 9
_MOST_ROWS = 5_000


def _rows(grid: Grid, layout: ColumnLayout, spec: TableSpec, *coordinates: str) -> tuple[Converter, Rows]:
    converter = Converter(grid, spec)
    given = {name: found for name in coordinates if (found := layout.single(name))}
    return converter, Rows(layout, given, converter, np.ones(grid.lines.size, bool))


def stray_qualities(grid: Grid, layout: ColumnLayout, spec: TableSpec) -> Iterator[ColumnSpec]:
    """A bare x or q is something else, such as a position, unless some row's state bears it out."""
    quality = layout.single("quality")
    if quality and words_of(quality.column.header)[:1] in (["x"], ["q"]):
        converter, rows = _rows(grid, layout, spec, "temperature", "pressure")
        if not rows.bears_out(converter.read_quality(quality, rows.rows)):
            yield as_label(layout.specs[quality.column], "no row bears out that it is a quality.")


def densities_as_coordinates(grid: Grid, layout: ColumnLayout, spec: TableSpec) -> Iterator[ColumnSpec]:
    """Without a pressure the density fixes the states, unless it is that of a liquid, whose state it fixes badly."""
    density, given = layout.single("density"), {measure.quantity for measure in layout.measures}
    needing = [m for m in layout.measures if m.quantity not in (*OF_THE_STATE, *OF_TEMPERATURE_ALONE)]
    is_fixed = spec.pressure or spec.saturated or given & {"pressure", "quality", "vapour_pressure", "latent_heat"}
    is_labelled = any(measure.header.phase or measure.header.saturated for measure in layout.measures)
    if density is None or len(needing) < 2 or is_fixed or is_labelled:
        return
    converter, rows = _rows(grid, layout, spec, "temperature")
    some = slice(None, None, grid.lines.size // _MOST_ROWS + 1)
    line = fast_formulation(rows.fluid).saturation(temperature=rows.temperature.values[some])
    values = converter.read(density, rows.rows).values[some]
    is_near = np.fmin(*(np.abs(values / side.density - 1) for side in (line.liquid, line.vapour))) < _LIKE_SATURATED
    if is_near.sum() < 0.8 * np.isfinite(values).sum():
        yield replace(layout.specs[density.column], role=Role.COORDINATE)


def _expected(formulation: props.Formulation, quantity: str, rows: Rows) -> Iterator[Floats]:
    """The values that the fluid has at the rows' states, in any phase."""
    T, p = rows.temperature.values, rows.pressure.values
    line = formulation.saturation(pressure=p) if np.isnan(T).all() else formulation.saturation(temperature=T)
    if quantity in OF_TEMPERATURE_ALONE:
        yield getattr(line, quantity.removeprefix("vapour_"), T * np.nan)
        return
    density = rows.density.values
    second: dict[str, Any] = {"pressure": p} if np.isnan(density).all() else {"density": density}
    for state in (line.liquid, line.vapour, formulation.state(temperature=T, **second)):
        yield getattr(state, quantity)


def _deviations(formulation: props.Formulation, grid: Grid, spec: TableSpec) -> Floats:
    """How far each row's most telling value is from the fluid's, as a share. NaN if that cannot be said."""
    layout = sorted_columns(grid, spec.columns or ())
    fixing = [m for m in layout.measures if layout.specs[m.column].role is Role.COORDINATE]
    converter, rows = _rows(grid, layout, spec, *(measure.quantity for measure in fixing))
    columns = [(m.quantity, converter.read(m, rows.rows).values) for m in layout.measures if m not in fixing]
    columns = columns or [("vapour_pressure", rows.pressure.values)]
    found = np.full(grid.lines.size, np.nan)
    for quantity, values in sorted(columns, key=lambda pair: (*_MOST_TELLING, pair[0]).index(pair[0])):
        with suppress(InputError, AttributeError), np.errstate(all="ignore"):  # the formulation lacks the quantity
            sizes = (
                (expected, np.maximum(np.abs(expected), _SIZES.get(quantity, 0)))
                for expected in _expected(formulation, quantity, rows)
            )
            nearest = np.fmin.reduce([np.abs(values - expected) / size for expected, size in sizes])
            found = np.where(np.isnan(found) & ~rows.wet, nearest, found)
    return found


def _by_label(formulation: props.Formulation, grid: Grid, spec: TableSpec, labels: "pd.Series[str]") -> pd.DataFrame:
    """The median deviation under each label, and the number of its rows that were compared."""
    deviations = pd.Series(_deviations(formulation, grid.take(labels.index.to_numpy()), spec))
    return deviations.groupby(labels.to_numpy()).agg(["median", "count"])


def _sampled_labels(column: Column, kept: Mask) -> "pd.Series[str]":
    """Some rows from all over each label, by their positions."""
    codes, names = carried_down(column)
    rows = pd.Series(codes)[kept]
    groups = rows.groupby(rows)
    rows = rows[groups.cumcount() % (groups.transform("size") // _ROWS_A_LABEL + 1) == 0].iloc[:_MOST_ROWS]
    return pd.Series(np.array(names, object)[rows.to_numpy()], rows.index)


def _names_the_fluid(labels: Iterable[str], fluid: str) -> bool:
    return fluid in map(fluid_identified, labels)


def _substance_question(grid: Grid, column: Column, fluid: str, labels: list[str]) -> OpenQuestion:
    text = f"The values do not fit {fluid} where the column {column.header!r} has {labels[:5]}."
    if _names_the_fluid(column.text.unique(), fluid):
        hint = "The first keeps only the rows that name the fluid there, and the second keeps all."
        return OpenQuestion(Doubt.SUBSTANCE, text, column_remedies(grid, column, "fluid", "ignore"), hint)
    hint = "That scores all rows. If some are of another substance, remove them, or list their labels in a spec."
    return OpenQuestion(Doubt.SUBSTANCE, text, column_remedies(grid, column, "ignore"), hint)


def _judged(table: pd.DataFrame, fluid: str, is_origin: bool) -> tuple[list[str], list[str]]:
    """The labels whose rows are of the substance that they name, and those that are far off for no stated reason."""
    named = pd.Series([substance_named(label) for label in table.index], table.index, dtype=object)
    is_other = named.notna() & (named != fluid)
    off, best = table["median"], table["median"].min()
    if not best < _FITS:
        return [], list(table.index[is_other & ~(off < _FAR_OFF)])
    names_the_fluid = _names_the_fluid(table.index, fluid)
    limit = _LIKE_ANOTHER if names_the_fluid else _FAR_OFF
    is_far = ~is_other & (off > max(limit, _TIMES_THE_BEST * best)) & (not is_origin) & (named != fluid)
    is_telling = (table["count"] > 1) | names_the_fluid  # one row with a remark of its own is an outlier
    differs = is_other & ~(off <= max(_DIFFERS, _TIMES_THE_BEST * best))
    return list(table.index[differs]), list(table.index[is_far & is_telling])


def other_substances(grid: Grid, layout: ColumnLayout, spec: TableSpec, may_leave_out: bool) -> Iterator[ColumnSpec]:
    """Labels under which the values do not fit the fluid. They are left out only if they name another substance.

    Raises:
        InputError: If the values fit under some labels of a column, and are far off under others.
    """
    fluid = str(spec.fluid)
    of_words = [c for c, one in layout.specs.items() if one.role in (Role.LABEL, Role.ORIGIN) and holds_words(c)]
    if not of_words:
        return
    kept = ~np.any(list(rows_left_out(grid, layout, spec, summaries=True).values()), axis=0)
    for column in sorted(of_words, key=lambda column: not any(map(substance_named, column.text.unique()[:50]))):
        labels, own = _sampled_labels(column, kept), layout.specs[column]
        if labels.nunique() < 2 and not any(substance_named(label) not in (None, fluid) for label in labels[:1]):
            continue
        table = _by_label(fast_formulation(fluid), grid, spec, labels)
        if not (table["median"] < _DIFFERS).all():  # the standard takes seconds to load
            table = _by_label(props.get(FLUIDS[fluid].standard), grid, spec, labels)
        others, far = _judged(table, fluid, own.role is Role.ORIGIN)
        if doubtful := far if may_leave_out else far + others:
            raise asking(_substance_question(grid, column, fluid, doubtful))
        kept = kept & ~of_other_substances({column: replace(own, leave_out=tuple(others))}, fluid, kept.size)
        yield replace(own, leave_out=(*own.leave_out, *others))


def headings_of_other_substances(layout: ColumnLayout, spec: TableSpec) -> Iterator[ColumnSpec]:
    """A sheet of states has no values to compare. There, a row with only a substance's name is a title."""
    for column in (c for c, one in layout.specs.items() if c.origin is Origin.HEADINGS and one.role is Role.LABEL):
        others = (label for label in column.text.unique() if substance_named(label) not in (None, spec.fluid))
        yield replace(layout.specs[column], leave_out=tuple(others))
