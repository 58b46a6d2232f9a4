"""Loads the archive's tables. Needs no network, and neither pandera nor CoolProp."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from rahmentafel.schemas import FLUIDS, QUANTITIES, InputError
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.vocabulary import USABLE_STATUSES

from .store import PARQUET, shipped


def catalog() -> pd.DataFrame:
    """One row a dataset: id, title, fluid, source, table, kind, rows, counts by status, and a note.

    The values that an article computed with its own equation are a dataset apart, ``printed_with`` the others.
    """
    return shipped("catalog").drop(columns="units")


def describe(id: str) -> dict[str, Any]:
    """A dataset's row of the catalogue, with the ``units`` of its printed columns."""
    datasets = shipped("catalog").set_index("id", drop=False)
    row = {str(key): value for key, value in datasets.loc[require_known("dataset", id, datasets.index)].items()}
    return row | {"units": json.loads(str(row["units"]))}


def path(id: str) -> Path:
    """The dataset's Parquet file, for DuckDB, Polars or R. It holds all rows, so filter on ``status``."""
    return PARQUET / f"{describe(id)['id']}.parquet"


def _usable(frame: pd.DataFrame, all_rows: bool) -> pd.DataFrame:
    return frame if all_rows else frame[frame["status"].isin(USABLE_STATUSES)].reset_index(drop=True)


def load(id: str, all_rows: bool = False) -> pd.DataFrame:
    """A dataset in SI. ``all_rows=True`` adds the suspect and lost rows."""
    return _usable(shipped(describe(id)["id"]), all_rows)


def observations(fluid: str | None = None, quantity: str | None = None, all_rows: bool = False) -> pd.DataFrame:
    """Every scorable value in one long table, in SI, with its provenance."""
    datasets = catalog()
    frame = pd.concat(map(shipped, datasets.loc[datasets["kind"] == "observations", "id"]), ignore_index=True)
    if fluid is not None:
        frame = frame[frame["fluid"] == require_known("fluid", fluid, FLUIDS)]
    if quantity is not None:
        frame = frame[frame["quantity"] == require_known("quantity", quantity, QUANTITIES)]
    return _usable(frame.reset_index(drop=True), all_rows)


def records(id: str, all_rows: bool = False) -> pd.DataFrame:
    """The table as rows of named columns in its printed units, corrected. Suspect cells are NaN unless ``all_rows``."""
    frame = shipped(f"{describe(id)['printed_with']}.printed")
    if not all_rows:
        damaged = frame["damaged"].dropna().str.split().explode()
        for column, rows in damaged.groupby(damaged).groups.items():
            frame[column] = frame[column].mask(frame.index.isin(rows))
    return frame


def layout(id: str) -> pd.DataFrame:
    """Each field of the printed table with its row, column, heading, corrected text, status and reason."""
    frame = shipped("layout")
    return frame[frame["dataset"] == str(describe(id)["printed_with"])].reset_index(drop=True)


def table(id: str, all_rows: bool = False) -> pd.DataFrame:
    """The table in its printed shape and units, corrected, indexed by transcript line.

    Lost cells are NaN, and so are suspect ones unless ``all_rows``. The stars that name an origin are in `records`.
    """
    fields = layout(id)
    hidden = fields["status"].isin(["lost"] if all_rows else ["lost", "suspect"])
    blank = fields["text"].str.fullmatch(r"[-—\s]*")
    content = fields["value"].astype(object).where(fields["value"].notna(), fields["text"]).mask(hidden | blank)
    grid = fields.assign(content=content).pivot(index="row", columns="column", values="content")
    grid.columns = pd.Index(fields.groupby("column")["heading"].first().tolist())
    grid.index = pd.Index(fields.groupby("row")["line"].min().tolist(), name="line")
    return grid.infer_objects()


def cells() -> pd.DataFrame:
    """Every transcribed number. ``printed`` is the transcript's field; ``part`` counts the numbers within it."""
    return shipped("cells")


def errata() -> pd.DataFrame:
    """One row for each cell that is corrected, suspect or lost, and for each correction to an equation."""
    return shipped("errata")


def checks() -> pd.DataFrame:
    """The redundancies that the build checks, with their slack and the number of places where each applies."""
    return shipped("checks")


def history(id: str, line: int, field: int) -> dict[str, pd.DataFrame]:
    """All that is known of one field: its ``cells``, the rows ``served`` from it, and the ``errata`` behind both."""
    printed_with = describe(id)["printed_with"]
    parts = catalog().query("printed_with == @printed_with")["id"]
    numbers, changes = (frame[frame["dataset"] == printed_with] for frame in (cells(), errata()))
    here = numbers[(numbers["line"] == line) & (numbers["field"] == field)]
    if here.empty:
        lines = f"{numbers['line'].min()} to {numbers['line'].max()}"
        raise InputError(f"{id} has no number at line {line}, field {field}. Its lines are {lines}.")
    served = pd.concat(map(shipped, parts))
    served = served[(served["line"] == line) & (served["field"] == field)]
    own = (changes["line"] == line) & (changes["field"] == field)
    # An erratum to a coordinate, such as the row's pressure, shows in the reason of the served value.
    reasons = " ".join(served["reason"].dropna())
    inherited = (changes["line"] == line) & changes["evidence"].map(lambda evidence: evidence in reasons)
    return {"cells": here, "served": served, "errata": changes[own if own.any() else inherited]}
