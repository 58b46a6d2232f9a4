"""Completes a spec: what the user's options and spec do not state is guessed, step by step."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import PurePath

from rahmentafel.schemas import InputError
from rahmentafel.schemas.settings import Setting

from ..cells import decimal_mark
from ..column_layout import ColumnLayout, column_questions, columns_of, matched, sorted_columns
from ..conditions import coordinate_in
from ..formats import OpenedFile, page_named
from ..formats.page import CellPage
from ..header_rows import HeaderPlace
from ..layouts import LAYOUTS
from ..options import ACROSS, ALL_SHEETS, TITLE, Options
from ..questions import Hint, NoTableError, OpenQuestion, OpenQuestionError, require_settled
from ..raw_rows import ROWS_SEARCHED, Ragged, is_data
from ..raw_table import Grid
from ..spec import ColumnSpec, TableSpec, shared_fields
from ..spec_file import read_spec
from ..tabulating import named_conditions, tabulate
from . import by_values
from .column_roles import first_reading, guess_roles
from .draft import Draft
from .fluid import NO_FLUID, guess_fluid, subject_questions
from .heading import HeaderGuess, guess_header
from .overrides import overrides_by_column, with_override
from .pages import choose_page
from .uncertainties import attach_uncertainties


def stated_spec(options: Options) -> TableSpec:
    """All that the user has stated: the spec, if there is one, with the options laid over it."""
    given = options.spec or TableSpec()
    given = given if isinstance(given, TableSpec) else read_spec(given)
    spec = replace(
        given,
        **shared_fields(options),
        across=options.columns.get(ACROSS, given.across),
        ignore_title=given.ignore_title or options.columns.get(TITLE) == "ignore",
        questions=(),
    )
    if options.header_row is not None:
        spec = replace(spec, header_rows=None, first_row=None)
    if spec.across and not coordinate_in(spec.across):
        raise InputError(f"The top of a grid must be a pressure or temperature with its unit, not {spec.across!r}.")
    return spec


def as_options(spec: TableSpec, options: Options) -> Options:
    """The options with what the spec states too."""
    across = {ACROSS: spec.across} if spec.across else {}
    return replace(options, **shared_fields(spec), columns={**options.columns, **across})


def _require_table(page: CellPage, place: HeaderPlace) -> None:
    """A page without a known header must at least have rows of numbers, all equally long."""
    rows = [cells for line, cells in page.head if line >= place.first_row]
    if not page.head:
        raise NoTableError("It is empty.")
    if 2 * sum(map(is_data, rows)) <= len(rows):
        raise NoTableError(f"No header and no table of numbers were found; it starts with {page.head[0][1][0][:60]!r}.")
    if any(isinstance(cells, Ragged) for cells in rows):
        raise NoTableError("Its rows have unequal numbers of cells, so it is not a table with one row for each state.")


def _header(page: CellPage, spec: TableSpec, options: Options) -> HeaderGuess:
    rows = spec.header_rows if page.header_rows is None else page.header_rows
    if rows is not None:
        return HeaderGuess(
            HeaderPlace(rows, max(spec.first_row or 1, max(rows, default=0) + 1), spec.across or page.axis), 1
        )
    guess = guess_header(page.head, options)
    if not guess.score:
        _require_table(page, guess.place)
    return guess


def find_grid(file: OpenedFile, spec: TableSpec, options: Options, notes: list[str]) -> tuple[TableSpec, Grid]:
    """The table with one state a row, and the spec with its page, its header and its layouts."""
    options, pages = as_options(spec, options), page_named(file.pages, spec.sheet)
    top = min(spec.header_rows or [spec.first_row or options.header_row or 0])
    for page in pages:
        page.start = top if top > ROWS_SEARCHED else 0
    page = pages[0] if len(pages) == 1 and (spec.sheet or spec.separator) else choose_page(pages, options)
    has_sheets = page.sheet and len(file.pages) > 1
    if has_sheets and not spec.sheet:
        listed = ", ".join(repr(one.sheet) if one.is_visible else f"{one.sheet!r} (hidden)" for one in file.pages)
        advice = f"{Setting('sheet')} picks another, and {Setting('sheet', ALL_SHEETS)} reads all"
        notes.append(Hint(f"Read the sheet {page.sheet!r} of [{listed}]; {advice}."))
    place, _, questions = _header(page, spec, options)
    spec = replace(spec, format=file.format, encoding=file.encoding, separator=page.separator, questions=questions)
    spec = replace(spec, sheet=page.sheet if has_sheets else None)
    grid = tabulate(page, place, options.columns)
    if questions:
        return spec, grid
    layouts = []
    # Each layout is detected in the table that those before it have made.
    guessed = (layout for kind in LAYOUTS if (layout := kind.detect(grid, options)))
    for layout in guessed if spec.layouts is None else spec.layouts:
        grid = layout.to_long(grid, notes)
        layouts.append(layout)
    spec = replace(spec, header_rows=place.rows, first_row=place.first_row, across=place.across, layouts=tuple(layouts))
    return spec, named_conditions(grid)


def guess_columns(
    grid: Grid, spec: TableSpec, options: Options, path: PurePath, notes: list[str], of_states: bool = False
) -> TableSpec:
    """The spec with its fluid and its columns. Columns that a spec states are taken as they are."""
    specs = (
        first_reading(grid, of_states, bool(options.columns)) if spec.columns is None else matched(grid, spec.columns)
    )
    overrides = overrides_by_column(grid, options.columns)
    draft = Draft(grid, as_options(spec, options), dict(zip(grid.columns, specs, strict=True)), overrides)
    draft = draft.with_changes(with_override(draft.specs[column], meaning) for column, meaning in overrides.items())
    spec = replace(spec, fluid=spec.fluid or guess_fluid(draft, path, notes))
    draft = replace(draft, options=as_options(spec, options))
    draft = guess_roles(draft) if spec.columns is None else draft
    return replace(spec, columns=tuple(draft.with_changes(attach_uncertainties(draft)).specs.values()))


def _changed(grid: Grid, spec: TableSpec, changes: Iterable[ColumnSpec]) -> tuple[TableSpec, ColumnLayout]:
    by_number = {column.number: column for column in (*(spec.columns or ()), *changes)}
    return replace(spec, columns=tuple(by_number.values())), sorted_columns(grid, list(by_number.values()))


def _with_decimal_mark(grid: Grid, layout: ColumnLayout, spec: TableSpec) -> tuple[TableSpec, list[OpenQuestion]]:
    units = [measure.units for measure in layout.measures]
    numeric = [column for column in columns_of(layout.measures) if column not in units]
    if spec.decimal or not numeric:
        return spec, []
    try:
        return replace(spec, decimal=decimal_mark(numeric, grid.lines)), []
    except OpenQuestionError as error:
        return spec, list(error.questions)


def complete_spec(
    grid: Grid, stated: TableSpec, options: Options, path: PurePath, notes: list[str], of_states: bool = False
) -> TableSpec:
    """The spec of a table with all that reading needs, or else with its open questions."""
    spec = guess_columns(grid, stated, options, path, notes, of_states)
    layout, is_guessed = sorted_columns(grid, spec.columns or ()), stated.columns is None
    spec, questions = _with_decimal_mark(grid, layout, spec)
    try:
        require_settled([*column_questions(grid, layout, spec), *questions, *([] if spec.fluid else [NO_FLUID])])
        if is_guessed:
            spec, layout = _changed(grid, spec, by_values.stray_qualities(grid, layout, spec))
            spec, layout = _changed(grid, spec, by_values.densities_as_coordinates(grid, layout, spec))
        if of_states:
            spec, layout = _changed(grid, spec, by_values.headings_of_other_substances(layout, spec))
        else:
            spec, layout = _changed(grid, spec, by_values.other_substances(grid, layout, spec, is_guessed))
        require_settled(subject_questions(grid, layout, spec, is_users=bool(options.fluid or not stated.fluid)))
    except OpenQuestionError as error:
        return replace(spec, questions=error.questions)
    is_name_overruled = any(subject_questions(grid, layout, spec, is_users=False))
    return replace(spec, ignore_title=spec.ignore_title or is_name_overruled)
