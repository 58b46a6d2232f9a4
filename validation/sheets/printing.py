"""Lays out steam tables, sheets and heat balances as a book would: few digits, short headings, narrow pages."""

import itertools
from collections.abc import Iterator

import numpy as np
import pandas as pd

from rahmentafel.schemas import QUANTITIES
from rahmentafel.schemas.arrays import Floats

from ..common.difference import VERDICT_HEADINGS, UncertaintyVerdict, reads_in_percent
from ..common.units import UnitSystem, unit_system
from .balance import TOTAL, HeatBalance
from .balance_figures import BalanceFigure
from .differences import GIVEN, SheetDifference
from .digits import readable_power_unit, spell
from .evaluate import Sheet
from .passthrough import labels
from .properties import uncertainty_key
from .status import PHASES_DIFFER, SOLVED
from .steam_tables import TableColumn, uncertainty_heading, verdict_heading

Pages = list[tuple[str, pd.DataFrame]]

_PRIMES = {None: "", "liquid": "′", "vapour": "″"}
_PHASE_MARKS = {"*": "* liquid", "!": "! liquid by one formulation, vapour by the other"}
_VERDICT_MARKS = {UncertaintyVerdict.OUTSIDE: "^", UncertaintyVerdict.NO_FIGURE: "?"}
_VERDICT_WORDS = {verdict.value: verdict.value.replace("_", " ") for verdict in UncertaintyVerdict}


def _axis(table: pd.DataFrame, position: int) -> list[str]:
    return [f"{value:.10g}" for value in table.iloc[:, position]]


def _cells(table: pd.DataFrame, position: int, column: TableColumn, system: UnitSystem) -> tuple[list[str], str]:
    """A column of results as text, and its unit."""
    values, in_percent = table.iloc[:, position].to_numpy(), reads_in_percent(column.quantity)
    if not table.attrs.get("is_difference"):
        return spell(values, aligned=not in_percent), system.unit(column.quantity)
    unit = "%" if in_percent else system.difference_unit(column.quantity)
    return spell(values, aligned=True, digits=4), unit


def _marked(cells: list[str], marks: list[str]) -> list[str]:
    return [cell and cell + mark for cell, mark in zip(cells, marks, strict=True)]


def _with_verdicts(cells: list[str], table: pd.DataFrame, column: TableColumn) -> list[str]:
    """Mark the differences that do not lie within the stated uncertainty, if there is one."""
    if verdict_heading(column) not in table:
        return cells
    return _marked(cells, [_VERDICT_MARKS.get(verdict, " ") for verdict in table[verdict_heading(column)]])


def _verdict_legend(table: pd.DataFrame, columns: list[TableColumn]) -> list[str]:
    verdicts = table[[heading for heading in map(verdict_heading, columns) if heading in table]].to_numpy()
    if not verdicts.size:
        return []
    within, outside, no_figure = (np.sum(verdicts == verdict.value) for verdict in UncertaintyVerdict)
    return [f"{within} within the stated uncertainty, {outside} outside it (^), {no_figure} with no figure (?)"]


def _titled(title: str, legend: list[str]) -> str:
    return f"{title} ({'; '.join(legend)})" if legend else title


def _uncertainty_cells(table: pd.DataFrame, column: TableColumn, system: UnitSystem) -> list[str] | None:
    heading = uncertainty_heading(column, system)
    return spell(table[heading].to_numpy(), aligned=False, digits=2) if heading in table else None


def _saturation_page(table: pd.DataFrame, columns: list[TableColumn], system: UnitSystem) -> tuple[str, pd.DataFrame]:
    by = columns[0].quantity
    delta = "Δ" if table.attrs.get("is_difference") else ""
    page = pd.DataFrame({f"{QUANTITIES[by].symbol}\n{system.unit(by)}": _axis(table, 0)})
    for position, column in enumerate(columns[1:], 1):
        cells, unit = _cells(table, position, column, system)
        symbol = QUANTITIES[column.quantity].symbol + _PRIMES[column.phase]
        page[f"{delta}{symbol}\n{unit}"] = _with_verdicts(cells, table, column)
        if uncertainties := _uncertainty_cells(table, column, system):
            page[f"±{symbol}\n{system.difference_unit(column.quantity)}"] = uncertainties
    if not table["status"].isin(SOLVED).all():
        page["status"] = table["status"].to_numpy()
    title = f"{table['formulation'].iloc[0]}: saturated liquid (′) and vapour (″), by {by}"
    return _titled(title, _verdict_legend(table, columns)), page


def _grids(table: pd.DataFrame, columns: list[TableColumn], system: UnitSystem) -> Iterator[tuple[str, list[str]]]:
    """The title and the cells of each quantity, and of its uncertainty."""
    marks = np.select([table["status"] == PHASES_DIFFER, table["phase"] == "liquid"], list("!*"), " ").tolist()
    phase_legend = [text for mark, text in _PHASE_MARKS.items() if mark in marks]
    if extrapolated := table.attrs.get("n_extrapolated"):
        phase_legend.append(f"extrapolated: {extrapolated} of {len(table)}")
    for position, column in enumerate(columns[2:], 2):
        subject = f"{table['formulation'].iloc[0]}: {QUANTITIES[column.quantity].label}"
        cells, unit = _cells(table, position, column, system)
        title = subject + (" difference" if table.attrs.get("is_difference") else "") + (unit and f" in {unit}")
        legend = phase_legend + _verdict_legend(table, [column]) + (["empty: no result"] if "" in cells else [])
        yield _titled(title, legend), _with_verdicts(_marked(cells, marks), table, column)
        if uncertainties := _uncertainty_cells(table, column, system):
            unit = system.difference_unit(column.quantity)
            title = f"{subject}, stated uncertainty" + (unit and f" in {unit}")
            yield _titled(title, ["empty: no figure"] if "" in uncertainties else []), uncertainties


def _grid_pages(table: pd.DataFrame, columns: list[TableColumn], system: UnitSystem, width: int | None) -> Pages:
    at_isobar, pressures = pd.factorize(np.array(_axis(table, 0)))
    at_isotherm, temperatures = pd.factorize(np.array(_axis(table, 1)))
    corner = f"T\n{system.unit('temperature')}"
    isobars = [f"{pressure}\n{system.unit('pressure')}" for pressure in pressures]
    width = width or len(isobars)
    pages = []
    for title, cells in _grids(table, columns, system):
        grid = np.full((len(temperatures), len(isobars)), "", dtype=object)
        grid[at_isotherm, at_isobar] = cells
        for start in range(0, len(isobars), width):
            page = np.column_stack([temperatures, grid[:, start : start + width]])
            pages.append((title, pd.DataFrame(page, columns=[corner, *isobars[start : start + width]], dtype=object)))
    return pages


def printed_pages(table: pd.DataFrame, isobars_on_a_page: int | None = 8) -> Pages:
    """Lay out a steam table for reading.

    Args:
        table: As `saturation_table` or `grid_table` returns it.
        isobars_on_a_page: Where a grid is split into pages. With None it is not.

    Returns:
        A title and a table of text for each page. A heading has the symbol on one line and the unit on the next. A grid
        has a row for each temperature and a column for each pressure.

    Examples:
        >>> from rahmentafel.validation.sheets import grid_table
        >>> table = grid_table("ifc-1967", pressure=250e5, temperature=823.15, units="engineering")
        >>> title, page = printed_pages(table)[1]
        >>> title, page.values.tolist()
        ('ifc-1967: Enthalpy in kJ/kg', [['550', '3337.03 ']])
    """
    columns = [TableColumn(*column) for column in table.attrs["columns"]]
    system = unit_system(table.attrs["units"], table["fluid"].iloc[0])
    if "phase" in table:
        return _grid_pages(table, columns, system, isobars_on_a_page)
    return [_saturation_page(table, columns, system)]


def _symbol(quantity: str) -> str:
    return "x" if quantity == "quality" else QUANTITIES[quantity].symbol


def _row_names(sheet: Sheet) -> pd.DataFrame:
    file = sheet.solution.file
    names = pd.DataFrame({"row": file.lines.astype(str), "label": labels(file)})
    return names[["row"]] if (names["row"] == names["label"]).all() else names


def _value_cells(sheet: Sheet, name: str, values: "Floats | pd.Series[float]") -> list[str]:
    return spell(sheet.system.from_si(values, name), aligned=not reads_in_percent(name))


def _two_lines(between: str) -> str:
    return between.replace(" minus ", "\nminus ")


def _comparison_page(sheet: Sheet, name: str, group: list[SheetDifference]) -> tuple[str, pd.DataFrame]:
    """One quantity as the sheet gives it and by each formulation, in the rows in which it is compared."""
    solution, page = sheet.solution, _row_names(sheet)
    if name in solution.given:
        page[GIVEN] = _value_cells(sheet, name, solution.given[name])
    for formulation, result in zip(solution.formulations, solution.results, strict=True):
        if name in result:
            page[formulation.id] = _value_cells(sheet, name, result[name])
    is_input = solution.rows.solved_by(name)
    for one in group:
        page[_two_lines(one.between)] = spell(np.where(is_input, np.nan, one.values), aligned=True, digits=3)
        if one.in_si.uncertainty is not None:
            verdicts = pd.Series(one.in_si.verdicts()).map(_VERDICT_WORDS).mask(is_input)
            page[f"{_two_lines(one.between)}: uncertainty"] = verdicts
    if not solution.status.isin(SOLVED).all():
        page["status"] = solution.status
    if name not in sheet.leading:
        page = page[solution.rows.is_spare(name, solution.given[name])]
    unit = sheet.system.unit(name)
    title = ("Quality" if name == "quality" else QUANTITIES[name].label) + (unit and f" in {unit}")
    return (title if group[0].unit == unit else f"{title}, differences in {group[0].unit}"), page


def _formulation_page(sheet: Sheet, result: pd.DataFrame) -> pd.DataFrame:
    page, system = _row_names(sheet), sheet.system
    for name in sheet.quantities:
        if name in result and result[name].notna().any():
            page[f"{_symbol(name)}\n{system.unit(name)}"] = _value_cells(sheet, name, result[name])
        if sheet.uncertainty and uncertainty_key(name) in result:
            stated = system.from_si(result[uncertainty_key(name)], name, difference=True)
            page[f"±{_symbol(name)}\n{system.difference_unit(name)}"] = spell(stated, aligned=False, digits=2)
    return page.assign(phase=result["phase"].fillna(result["status"]))


def _opening_pages(sheet: Sheet) -> Pages:
    return [_comparison_page(sheet, name, group) for name, group in sheet.compared.items()]


def _marked_rows(sheet: Sheet) -> Pages:
    solution = sheet.solution
    marked = _row_names(sheet).assign(status=solution.status, reason=solution.reason).dropna(subset="reason")
    return [("Marked rows", marked)] if len(marked) else []


def printed_sheet(sheet: Sheet) -> Pages:
    """Lay out an evaluated sheet for reading.

    Args:
        sheet: As `evaluate_sheet` returns it.

    Returns:
        A title and a table of text for each page. The quantities that are compared come first. Then follow each
        formulation, each difference of two, and the rows that are marked.

    Examples:
        >>> from rahmentafel.validation.sheets import evaluate_sheet
        >>> sheet = evaluate_sheet(pd.DataFrame({"p [bar]": [1, 2], "x": [0.5, None]}), "ifc-1967")
        >>> [title for title, page in printed_sheet(sheet)]
        ['ifc-1967', 'Marked rows']
    """
    solution, pages = sheet.solution, _opening_pages(sheet)
    for formulation, result in zip(solution.formulations, solution.results, strict=True):
        pages.append((formulation.id, _formulation_page(sheet, result)))
    for title, differences in itertools.groupby(sheet.differences, key=lambda one: one.between):
        page = _row_names(sheet)
        for one in differences:
            if one.counted.size:
                page[f"Δ{_symbol(one.quantity)}\n{one.unit}"] = spell(one.values, aligned=True, digits=4)
        pages.append((title, page))
    return pages + _marked_rows(sheet)


def printed_summaries(sheet: Sheet) -> Pages:
    """A page for each difference, of the sheet's own values first, with a row for each quantity."""
    headings = {"lowest": "Lowest", "highest": "Highest", "mean_size": "Mean size", "mean": "Mean"}
    pages = []
    for summary, rows_meant in ((sheet.given_summary, "rows"), (sheet.summary, "valid rows")):
        for between, rows in summary.groupby("difference", sort=False):
            page = pd.DataFrame({"Quantity": rows["quantity"], "Unit": rows["unit"], "n": rows["n"]})
            for name, heading in headings.items():
                page[heading] = spell(rows[name].to_numpy(), aligned=False, digits=3)
            page["Largest in row"] = rows["row"]
            if "n_near_saturation" in rows and rows["n_near_saturation"].any():
                page["Near saturation"] = rows["n_near_saturation"]
            if "n_without_uncertainty" in rows and (rows["n_without_uncertainty"] < rows["n"]).any():
                page = page.join(rows[list(VERDICT_HEADINGS)].rename(columns=VERDICT_HEADINGS))
            pages.append((f"{between}, over the n {rows_meant} in which the quantity was calculated", page))
    return pages


def _balance_page(balance: HeatBalance, rows: pd.DataFrame, naming: dict[str, str]) -> pd.DataFrame:
    """Some rows of a balance as text. ``naming`` are the columns that say what a row is, with their headings."""
    ids = [formulation.id for formulation in balance.states.solution.formulations]
    is_in_watts = (rows["unit"] == "W").to_numpy()
    unit, size = readable_power_unit(rows.loc[is_in_watts, ids].to_numpy())
    sizes = np.where(is_in_watts, size, 1.0)
    page = rows[list(naming)].rename(columns=naming).assign(Unit=rows["unit"].mask(is_in_watts, unit))

    def add(column: str, heading: str, digits: int, sizes: Floats | float = sizes) -> None:
        if column in rows and rows[column].notna().any():
            page[heading] = spell(rows[column].to_numpy() / sizes, aligned=False, digits=digits)

    for source in (GIVEN, *ids):
        add(source, source, 5)
    for between in (f"{id} minus {ids[0]}" for id in ids[1:]):
        add(between, _two_lines(between), 3)
        add(f"{between} [%]", f"{_two_lines(between)}, %", 3, 1.0)
        verdicts = rows.get(f"{between} uncertainty_verdict")
        if verdicts is not None and verdicts.isin([UncertaintyVerdict.WITHIN, UncertaintyVerdict.OUTSIDE]).any():
            page[f"{_two_lines(between)}: uncertainty"] = verdicts.map(_VERDICT_WORDS)
    for id in ids:
        add(uncertainty_key(id), f"{id}\n±", 2)
    if "uncertainty_reservations" in rows and (rows["uncertainty_reservations"] != "").any():
        page["Reservation"] = rows["uncertainty_reservations"]
    return page if rows["status"].isin(SOLVED).all() else page.assign(status=rows["status"])


def printed_balance(balance: HeatBalance, *, with_states: bool = True) -> Pages:
    """Lay out a heat balance for reading.

    Args:
        balance: As `heat_balance` returns it.
        with_states: Add the comparison of the states, and those that are marked.

    Returns:
        A title and a table of text for each page: the totals, the power and heat of the sections, their efficiencies,
        and the states.

    Examples:
        >>> from rahmentafel.validation.sheets import heat_balance
        >>> states = pd.DataFrame({"point": ["inlet", "outlet"], "p [bar]": [160, 40], "t [°C]": [540, 335]})
        >>> sections = pd.DataFrame({"from": ["inlet"], "to": ["outlet"], "flow [kg/s]": [100]})
        >>> [title for title, page in printed_balance(heat_balance(states, "ifc-1967", sections=sections))]
        ['Totals', 'Power and heat of the sections', 'Isentropic efficiency']
    """
    table = balance.table
    is_total, is_efficiency = table["kind"] == TOTAL, table["figure"] == BalanceFigure.ISENTROPIC_EFFICIENCY.value
    table = table.assign(figure=table["figure"].str.replace("_", " ").str.capitalize())
    of_sections = {"section": "Section", "kind": "Kind", balance.flow_heading: f"Flow\n{balance.file.flow_unit}"}
    parts = (
        ("Totals", is_total, {"figure": "Figure"}),
        ("Power and heat of the sections", ~is_total & ~is_efficiency, of_sections),
        ("Isentropic efficiency", is_efficiency, {"section": "Section"}),
    )
    pages = [(title, _balance_page(balance, table[rows], naming)) for title, rows, naming in parts if rows.any()]
    return pages + _opening_pages(balance.states) + _marked_rows(balance.states) if with_states else pages
