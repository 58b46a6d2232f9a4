"""What columns of words say of the rows: their fluid, phase and temperature scale, and which rows are data at all."""

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from rahmentafel.schemas import FLUIDS, InputError, fluid_named
from rahmentafel.schemas.arrays import Mask
from rahmentafel.schemas.text import TEXT

from ..common.synonyms import phase_named
from .column_layout import ColumnLayout
from .conversion import MOST_LISTED, Faults
from .guessing.overrides import TITLE
from .options import Options
from .raw_table import Column, Grid
from .substances import names_other_substance, subject_of

_SUMMARY_ROWS = ("total", "sum", "summe", "mean", "average", "mittelwert", "median", "min", "max", "std", "stdev")
_OTHER_SUBSTANCES = {"heavy", "sea", "salt", "d2o"}


class Phases(NamedTuple):
    """What each row is said to be."""

    liquid: Mask
    vapour: Mask
    supercritical: Mask
    wet: Mask
    saturated: Mask
    unreadable: Mask


def label(layout: ColumnLayout, name: str) -> "pd.Series[str] | None":
    """A column of labels, null where it is empty."""
    column = layout.labels.get(name)
    return None if column is None else column.text.mask(column.text == "")


def fluid_mentioned(texts: Iterable[str]) -> str | None:
    """The fluid of the first text that mentions any, if it mentions only that one."""
    for text in texts:
        words = re.split(r"[\W_]+", text[:300].lower())
        pairs = map("".join, pairwise(words))
        if found := {fluid_named(word) for word in (*words, *pairs)} - {None}:
            return found.pop() if len(found) == 1 and not _OTHER_SUBSTANCES.intersection(words) else None
    return None


def _require_subject(grid: Grid, options: Options) -> None:
    """Stop if the table is said to be of another substance. Its titles count first, then its sheet, then its file."""
    if options.columns.get(TITLE) == "ignore":
        return
    file_name = grid.name.lower() if names_other_substance(grid.name.lower()) else ""
    for where, text in (("title", " ; ".join(grid.titles[-5:])), ("sheet", grid.sheet or ""), ("name", file_name)):
        subject = subject_of(text, options.fluid)
        if subject is None:
            continue
        if subject == options.fluid or (options.fluid is None and subject in FLUIDS):
            return
        raise InputError(
            f"Its {where} names {subject}, not {options.fluid or ' or '.join(FLUIDS)}. If that is not the substance "
            f"of its rows, pass --column '{TITLE}=ignore'."
        )


def fluid_rows(grid: Grid, layout: ColumnLayout, options: Options, notes: list[str]) -> tuple[str, Mask]:
    """The fluid, and the rows that hold it. A name holds for the empty cells under it."""
    named, fluid = label(layout, "fluid"), options.fluid
    choices = " or ".join(FLUIDS)
    if named is None or named.isna().all():
        _require_subject(grid, options)
        if fluid is None:
            raise InputError(f"It does not say its fluid. Pass --fluid FLUID, with {choices} for FLUID.")
        return fluid, np.ones(grid.lines.size, bool)
    named = named.ffill()
    fluids = named.map({name: fluid_named(name) for name in named.dropna().unique()})
    if fluid is None and fluids.nunique() != 1:
        raise InputError(f"Its fluids are {list(named.dropna().unique()[:5])}. Choose {choices} with --fluid.")
    fluid = fluid or str(fluids.dropna().iloc[0])
    rows = ((fluids == fluid) | named.isna()).to_numpy()
    if not rows.all():
        notes.append(f"Skipped {(~rows).sum()} rows of other fluids than {fluid}.")
    return fluid, rows


def summary_rows(grid: Grid, notes: list[str]) -> Mask:
    """Rows of totals and means."""
    first = next((column for column in grid.columns if column.header or (column.text != "").any()), grid.columns[0])
    summary = first.text.str.lower().str.rstrip(":.").isin(_SUMMARY_ROWS).to_numpy()
    if summary.any():
        notes.append(f"Skipped the summary rows {', '.join(map(str, grid.lines[summary][:MOST_LISTED]))}.")
    return summary


def take_boiling_marks(layout: ColumnLayout, size: int) -> Mask:
    """Empty the cells that have "Sat." for a temperature, and return their rows."""
    temperature = layout.single("temperature")
    if temperature is None:
        return np.zeros(size, bool)
    column = temperature.column
    marked = column.text.isin(["Sat.", "Sat", "sat.", "sat", "SAT"]).to_numpy()
    if marked.any():
        column.text = column.text.mask(marked, "")
        column.parsed.clear()
    return marked


def stated_scale(layout: ColumnLayout, options: Options) -> str | None:
    """The scale that the file or the user names."""
    temperature, cells = layout.single("temperature"), label(layout, "temperature_scale")
    stated = set() if cells is None else set(cells.dropna().str.upper().unique())
    if temperature and temperature.header.scale:
        stated.add(temperature.header.scale)
    if options.temperature_scale:
        stated.add(options.temperature_scale)
    if len(stated) > 1:
        raise InputError(f"Its temperatures are said to be on {' and on '.join(sorted(stated))}. They need one scale.")
    return stated.pop() if stated else None


def stated_zero(layout: ColumnLayout, options: Options) -> str | None:
    """The zero of enthalpy and entropy that the file or the user names."""
    cells = label(layout, "zero")
    stated = {options.zero, *([] if cells is None else cells.dropna().str.lower().unique())} - {"unknown"}
    if len(stated) > 1:
        raise InputError(f"Its zero is said to be {' and '.join(sorted(stated))}. It needs one zero.")
    return stated.pop() if stated else None


def read_phases(layout: ColumnLayout, options: Options, rows: Mask, faults: Faults) -> Phases:
    """The labels of the phase column. `Options.phase` holds for the rows that name none."""
    column = layout.labels.get("phase") or Column("", pd.Series([""], dtype=TEXT))
    codes, spellings = pd.factorize(column.text) if "phase" in layout.labels else (np.zeros(rows.size, int), [""])
    meanings = [(None, False) if text in ("", "-", "undefined") else phase_named(text) for text in spellings]
    unreadable = np.array([meaning is None for meaning in meanings], bool)[codes]
    faults.add(column, rows & unreadable, "is not liquid, vapour or supercritical")
    names = np.array([(meaning and meaning[0]) or options.phase or "" for meaning in meanings], str)
    saturated = np.array([bool(meaning and meaning[1]) for meaning in meanings], bool)[codes]
    liquid, vapour, supercritical, wet = (
        (names == name)[codes] for name in ("liquid", "vapour", "supercritical", "wet")
    )
    return Phases(liquid, vapour, supercritical, wet, saturated, unreadable)


def phase_names(liquid: Mask, vapour: Mask, supercritical: Mask) -> "pd.Series[str]":
    codes = np.select([liquid, vapour, supercritical], [1, 2, 3], 0)
    return pd.Series([None, "liquid", "vapour", "supercritical"], dtype=TEXT).take(codes).reset_index(drop=True)
