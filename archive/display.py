"""The archive's tables as text for people to read, on the site and in a terminal."""

from dataclasses import dataclass
from functools import cache
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel.schemas import QUANTITIES
from rahmentafel.schemas.errors import require_known

from . import loaders
from .curation.numbers import find_numbers
from .exporting import UNITS
from .store import shipped

_COORDINATES = ("temperature", "pressure", "density")
_NOT_SHOWN = ("status", "reason", "damaged", "dataset", "source", "table", "line", "field", "printed")
_OF_A_CONSTANT = {"symbol": "Symbol", "value": "Value", "unit": "Unit"}
_SPARSEST_GRID = 0.25
"""Values are laid out by temperature and pressure if they fill this share of such a grid. Else they are listed."""
_SI_DIGITS = 8
_LEFT_OUT = "–"


@dataclass(frozen=True)
class CleanTable:
    """The included values of a dataset, corrected and without the marks of the transcript.

    Attributes:
        caption: What the numbers are, with their unit if the headings do not give it.
        text: The cells under their headings.
        marks: For each cell, the letter that refers to a note, or an empty text.
        notes: Pairs of a letter or a heading, which may be empty, and what it says.
        states: How many of the first columns give the state.
    """

    caption: str
    text: pd.DataFrame
    marks: pd.DataFrame
    notes: tuple[tuple[str, str], ...]
    states: int


def _with_unit(name: str, unit: object) -> str:
    return name if pd.isna(unit) or unit == "1" else f"{name}, {unit}"


def _si_text(value: float) -> str:
    return np.format_float_positional(value, precision=_SI_DIGITS, fractional=False, trim="-")


def _reading_text(reading: str) -> str:
    """A transcribed number with all its digits, but with a decimal point and without stars."""
    (number,) = find_numbers(reading)
    return f"{number.value:.{max(0, -number.exponent)}f}"


def _si_texts(values: pd.DataFrame) -> pd.DataFrame:
    """For each value: the text of it, its tolerance and its coordinates, and the heading of each."""
    texts = values[["value", "tolerance", *_COORDINATES]].map(_si_text, na_action="ignore")
    for name in _COORDINATES:
        texts[f"{name}_heading"] = _with_unit(QUANTITIES[name].symbol, QUANTITIES[name].unit)
    names = [QUANTITIES[quantity].label for quantity in values["quantity"]]
    return texts.assign(name=names, unit=values["unit"], temperature_unit="K")


def _printed_texts(values: pd.DataFrame) -> pd.DataFrame:
    """As `_si_texts`, from the cells that each value was made from."""
    address = ["source", "line", "field", "quantity"]
    cells = loaders.cells()[["source", "line", "field", "part", "reading", "unit"]].add_prefix("from_")
    inputs = values[address].reset_index().merge(shipped("lineage")).merge(cells)
    texts = pd.DataFrame(index=values.index)
    for attribute in ("printed", "tolerance", *_COORDINATES):
        found = inputs[inputs["attribute"] == attribute].set_index("index")
        texts["value" if attribute == "printed" else attribute] = found["from_reading"].map(_reading_text)
        if attribute in _COORDINATES:
            unit = next(iter(found["from_unit"]), None)
            # The one table that is given by density prints it reduced, as ω.
            symbol = "ω" if unit == "1" else "t" if unit in ("°C", "°F") else QUANTITIES[attribute].symbol
            texts[f"{attribute}_heading"], texts[f"{attribute}_unit"] = _with_unit(symbol, unit), unit
    is_sigma = _prints_another_quantity(values)
    names = values["printed_unit"] if is_sigma else [QUANTITIES[quantity].label for quantity in values["quantity"]]
    return texts.assign(name=names, unit="1" if is_sigma else values["printed_unit"])


def _prints_another_quantity(values: pd.DataFrame) -> bool:
    """Whether the printed numbers are of a quantity of the article's own, from which ours is derived."""
    units = loaders.describe(values["dataset"].iloc[0])["units"].values()
    return all("quantity" not in unit for unit in units if unit["unit"] == values["printed_unit"].iloc[0])


def _credits(values: pd.DataFrame) -> "pd.Series[str]":
    """Whose each value is, and what kind of evidence."""
    line = (", on the " + values["boundary"] + " line").fillna("")
    return values["origin"] + " (" + values["evidence"] + line + ")"


def _grid_axis(values: pd.DataFrame) -> str | None:
    """The second coordinate, if the values stand on a grid of it and temperature."""
    second = "pressure" if values["pressure"].notna().all() else "density"
    if values["quantity"].nunique() > 1 or values["boundary"].notna().any():
        return None
    places = values["temperature"].nunique() * values[second].nunique()
    is_grid = not values.duplicated(["temperature", second]).any() and len(values) >= _SPARSEST_GRID * places
    return second if is_grid else None


def _on_a_grid(values: pd.DataFrame, texts: pd.DataFrame, second: str) -> tuple[pd.DataFrame, list[str]]:
    """The row and column of each value, and the coordinates that head the rows."""
    column = texts.groupby(values["temperature"])["temperature"].transform("first") + " " + texts["temperature_unit"]
    return pd.DataFrame({"row": values[second], "column": column, "order": values["temperature"]}), [second]


def _in_a_list(values: pd.DataFrame, texts: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """As `_on_a_grid`: a row for each state, and a column for each quantity, saturated phase and rival author."""
    on_line = values["boundary"].notna().all()
    states = ["temperature"] if on_line else [name for name in _COORDINATES if values[name].notna().any()]
    column = texts["name"] + (", " + texts["side"]).fillna("")
    column = pd.Series(map(_with_unit, column, texts["unit"]), index=values.index)
    state = values.groupby(states, sort=False, dropna=False).ngroup()
    if values["origin"].groupby([state, column]).nunique().max() > 1:
        column = values["origin"] + (": " + column if column.nunique() > 1 else "")
    repetition = values.groupby([state, column]).cumcount()
    row = state + repetition / len(values)
    order = values["field"].groupby(column).transform("min")
    return pd.DataFrame({"row": row, "column": column, "order": order}), states


def _notes(credits: "pd.Series[str]", series: "pd.Series[str]") -> tuple["pd.Series[str]", list[tuple[str, str]]]:
    """The letter of each value, and the notes. Letters are needed only where one series has several origins."""
    if credits.groupby(series).nunique().max() > 1:
        letters = dict(zip(credits.unique(), ascii_lowercase, strict=False))
        return credits.map(letters), [(letter, credit) for credit, letter in letters.items()]
    unmarked = pd.Series("", index=credits.index)
    if credits.nunique() == 1:
        return unmarked, [("", credits.iloc[0])]
    by_series = credits.groupby(series, sort=False).first().items()
    return unmarked, [("" if credit.startswith(str(name)) else str(name), credit) for name, credit in by_series]


@cache
def value_texts(id: str, units: str) -> pd.DataFrame:
    """For each row of `load`, its value and coordinates as text, in the ``printed`` units or in ``si``.

    Each has a heading. ``credit`` says whose the value is, and ``side`` is the phase of a value ``on_a_line``.
    The table is shared between callers, who must not change it.
    """
    values = loaders.load(id)
    texts = _si_texts(values) if units == "si" else _printed_texts(values)
    on_a_line = values["boundary"].notna()
    headings = list(map(_with_unit, texts["name"], texts["unit"]))
    return texts.assign(
        heading=headings, credit=_credits(values), on_a_line=on_a_line, side=values["phase"].where(on_a_line)
    )


def _property_values(id: str, units: str) -> CleanTable:
    values, texts = loaders.load(id), value_texts(id, units)
    second = _grid_axis(values)
    places, states = _on_a_grid(values, texts, second) if second else _in_a_list(values, texts)
    marks, notes = _notes(texts["credit"], texts["name"] if second else places["column"])
    tolerances = (" ± " + texts["tolerance"].astype("string")).fillna("")
    placed = places.assign(text=texts["value"] + tolerances, mark=marks)
    order = list(placed.sort_values("order", kind="stable")["column"].unique())
    stubs = texts[states].groupby(places["row"]).first()
    stubs.columns = pd.Index([texts[f"{name}_heading"].iloc[0] for name in states])
    text = stubs.join(placed.pivot(index="row", columns="column", values="text")[order])
    letters = placed.pivot(index="row", columns="column", values="mark").reindex(columns=text.columns)
    caption = "; ".join(texts["heading"].unique())
    caption += ". The tolerance follows ±, where the table gives one" if values["tolerance"].notna().any() else ""
    return CleanTable(f"{caption}.", _filled(text), _filled(letters), tuple(notes), len(states))


def _filled(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.astype(object).where(frame.notna(), "").reset_index(drop=True)


def _record_column(column: "pd.Series[Any]") -> list[str]:
    if pd.api.types.infer_dtype(column) == "boolean":
        return ["yes" if value is True else "" for value in column.astype(object)]
    if column.dtype.kind != "f":
        return ["" if pd.isna(value) else str(value) for value in column]
    return ["" if np.isnan(value) else _si_text(value) for value in column]


def _record_heading(name: str, unit: dict[str, str] | None, units: str) -> str:
    label = name.replace("_", " ")
    if unit is None:
        return label
    in_si = unit.get("si") or QUANTITIES[unit["quantity"]].unit
    return _with_unit(unit.get("symbol", label), unit["unit"] if units == "printed" else in_si)


def _records(id: str, units: str) -> CleanTable:
    about = loaders.describe(id)
    rows = loaders.records(id, all_rows=True) if units == "printed" else loaders.load(id, all_rows=True)
    if "symbol" in rows:
        headings = _OF_A_CONSTANT
        text = (
            rows[list(headings)]
            .assign(value=[repr(value).removesuffix(".0") for value in rows["value"].tolist()])
            .astype(object)
        )
    else:
        names = [name for name in rows.columns if name not in _NOT_SHOWN]
        headings = {name: _record_heading(name, about["units"].get(name), units) for name in names}
        text = pd.DataFrame({name: _record_column(rows[name]) for name in names})
    damaged = rows["damaged"].dropna().str.split().explode()
    for row, name in damaged[damaged.isin(list(headings))].items():
        text.loc[row, name] = _LEFT_OUT
    text = text.rename(columns=headings)
    notes = ((_LEFT_OUT, "Suspect or lost in the transcript"),) if len(damaged) else ()
    return CleanTable(f"{about['title']}.", text, text.map(lambda _: ""), notes, 1)


def clean_table(id: str, units: str = "printed") -> CleanTable:
    """Lay out the included values of a dataset, in the ``printed`` units with the printed digits, or in ``si``."""
    require_known("choice of units", units, UNITS)
    return _records(id, units) if loaders.describe(id)["kind"] == "records" else _property_values(id, units)


def column_units(fields: pd.DataFrame) -> "pd.Series[str]":
    """For each column of a `layout`, the unit that its heading lacks. It is empty if the rows differ in their unit."""

    def lacking(column: pd.DataFrame) -> str:
        units = column["unit"].dropna().unique()
        if len(units) != 1:
            return ""
        is_a_factor = units[0] in ("1", "10⁻³")  # a heading such as "10³ e" has it already
        is_in_heading = all(unit in column["heading"].iloc[0] for unit in units[0].split(", "))
        return "" if is_in_heading or is_a_factor else str(units[0])

    return pd.Series({number: lacking(column) for number, column in fields.groupby("column")})


def row_labels(fields: pd.DataFrame) -> "pd.Series[str]":
    """For each row of a `layout`, what it holds and in which unit. It is empty for an ordinary row of values."""

    def label(row: pd.DataFrame) -> str:
        name, units = row["row_label"].iloc[0], row.loc[row["column"] > 0, "unit"].dropna()
        return "" if pd.isna(name) else _with_unit(name, next(iter(units), None))

    return pd.Series({number: label(row) for number, row in fields.groupby("row")})


def printed_as(table: str) -> str:
    """The catalogue's ``table`` in words. It holds the number of a table, or names equations or an extract."""
    return f"table {table}" if table.isdigit() else "an extract" if table == "extract" else table
