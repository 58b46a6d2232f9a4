"""Lays steam tables and sheets out as a book would: few digits, short headings, and several narrow pages."""

import itertools
import math

import numpy as np
import pandas as pd

from rahmentafel.schemas import QUANTITIES
from rahmentafel.schemas.arrays import Floats

from ..common.difference import reads_in_percent
from ..common.units import UnitSystem, unit_system
from .columns import PHASES_DIFFER, SOLVED
from .evaluate import Sheet
from .passthrough import labels
from .steam_tables import TableColumn

_PRIMES = {None: "", "liquid": "′", "vapour": "″"}
_MARKS = {"*": "* liquid", "!": "! liquid by one formulation, vapour by the other"}


def _decimals(size: float, digits: int) -> int:
    return min(max(digits - 1 - math.floor(math.log10(size)), 0), 12) if size > 0 else 0


def spell(values: Floats, *, aligned: bool, digits: int = 6) -> list[str]:
    """Numbers to so many significant digits: each its own, or if ``aligned`` those of the largest. NaN is empty."""
    sizes = np.where(np.isfinite(values), np.abs(values), 0)
    if aligned:
        sizes = np.full(sizes.size, sizes.max(initial=0))
    pairs = zip(values.tolist(), sizes.tolist(), strict=True)
    return [f"{value:z.{_decimals(size, digits)}f}" if math.isfinite(value) else "" for value, size in pairs]


def _axis(table: pd.DataFrame, position: int) -> list[str]:
    return [f"{value:.10g}" for value in table.iloc[:, position]]


def _cells(table: pd.DataFrame, position: int, column: TableColumn, system: UnitSystem) -> tuple[list[str], str]:
    """A column of results as text, and its unit."""
    values, in_percent = table.iloc[:, position].to_numpy(), reads_in_percent(column.quantity)
    if "difference" not in table.columns[position]:
        return spell(values, aligned=not in_percent), system.unit(column.quantity)
    unit = "%" if in_percent else system.difference_unit(column.quantity)
    return spell(values, aligned=True, digits=4), unit


def _saturation_page(table: pd.DataFrame, columns: list[TableColumn], system: UnitSystem) -> tuple[str, pd.DataFrame]:
    by = columns[0].quantity
    page = pd.DataFrame({f"{QUANTITIES[by].symbol}\n{system.unit(by)}": _axis(table, 0)})
    for position, column in enumerate(columns[1:], 1):
        cells, unit = _cells(table, position, column, system)
        delta = "Δ" if "difference" in table.columns[position] else ""
        page[f"{delta}{QUANTITIES[column.quantity].symbol}{_PRIMES[column.phase]}\n{unit}"] = cells
    if not table["status"].isin(SOLVED).all():
        page["status"] = table["status"].to_numpy()
    return f"{table['formulation'].iloc[0]}: saturated liquid (′) and vapour (″), by {by}", page


def _grid_title(table: pd.DataFrame, position: int, quantity: str, unit: str, legend: list[str]) -> str:
    title = f"{table['formulation'].iloc[0]}: {QUANTITIES[quantity].label}"
    title += " difference" if "difference" in table.columns[position] else ""
    title += f" in {unit}" if unit else ""
    return f"{title} ({'; '.join(legend)})" if legend else title


def _grid_pages(
    table: pd.DataFrame, columns: list[TableColumn], system: UnitSystem, width: int | None
) -> list[tuple[str, pd.DataFrame]]:
    at_isobar, pressures = pd.factorize(np.array(_axis(table, 0)))
    at_isotherm, temperatures = pd.factorize(np.array(_axis(table, 1)))
    corner = f"T\n{system.unit('temperature')}"
    isobars = [f"{pressure}\n{system.unit('pressure')}" for pressure in pressures]
    width = width or len(isobars)
    marks = np.select([table["status"] == PHASES_DIFFER, table["phase"] == "liquid"], list("!*"), " ").tolist()
    pages = []
    for position, column in enumerate(columns[2:], 2):
        cells, unit = _cells(table, position, column, system)
        grid = np.full((len(temperatures), len(isobars)), "", dtype=object)
        grid[at_isotherm, at_isobar] = [cell and cell + mark for cell, mark in zip(cells, marks, strict=True)]
        legend = [text for mark, text in _MARKS.items() if mark in marks]
        legend += ["empty: no result"] if "" in cells else []
        title = _grid_title(table, position, column.quantity, unit, legend)
        for start in range(0, len(isobars), width):
            page = np.column_stack([temperatures, grid[:, start : start + width]])
            pages.append((title, pd.DataFrame(page, columns=[corner, *isobars[start : start + width]], dtype=object)))
    return pages


def printed_pages(table: pd.DataFrame, isobars_on_a_page: int | None = 8) -> list[tuple[str, pd.DataFrame]]:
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


def printed_sheet(sheet: Sheet) -> list[tuple[str, pd.DataFrame]]:
    """Lay out an evaluated sheet for reading.

    Args:
        sheet: As `evaluate_sheet` returns it.

    Returns:
        A title and a table of text for each formulation, for each difference, and for the rows that are marked.

    Examples:
        >>> from rahmentafel.validation.sheets import evaluate_sheet
        >>> sheet = evaluate_sheet(pd.DataFrame({"p [bar]": [1, 2], "x": [0.5, None]}), "ifc-1967")
        >>> [title for title, page in printed_sheet(sheet)]
        ['ifc-1967', 'Marked rows']
    """
    solution, system = sheet.solution, sheet.system
    names = pd.DataFrame({"row": solution.file.lines.astype(str), "label": labels(solution.file)})
    names = names[["row"]] if (names["row"] == names["label"]).all() else names
    pages = []
    for formulation, result in zip(solution.formulations, solution.results, strict=True):
        page = names.copy()
        for name in sheet.quantities:
            if name in result and result[name].notna().any():
                values = system.from_si(result[name], name)
                page[f"{_symbol(name)}\n{system.unit(name)}"] = spell(values, aligned=not reads_in_percent(name))
        pages.append((formulation.id, page.assign(phase=result["phase"].fillna(result["status"]))))
    for title, differences in itertools.groupby(sheet.differences, key=lambda difference: difference.between):
        page = names.copy()
        for difference in differences:
            if difference.counted.size:
                heading = f"Δ{_symbol(difference.quantity)}\n{difference.unit}"
                page[heading] = spell(difference.values, aligned=True, digits=4)
        pages.append((title, page))
    marked = names.assign(status=solution.status, reason=solution.reason).dropna(subset="reason")
    return [*pages, ("Marked rows", marked)] if len(marked) else pages
