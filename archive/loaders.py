"""Loads the archive's tables. Needs no network, and neither pandera nor CoolProp."""

import json
import re
from pathlib import Path
from typing import Any

import pandas as pd

from rahmentafel.schemas import QUANTITIES, InputError, find_fluid
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.vocabulary import USABLE_STATUSES

from .store import PARQUET, shipped

_ID_WITH_A_YEAR = re.compile(r"[a-z-]+-\d{4}")


def _named(id: str | None) -> pd.DataFrame:
    """The catalogue's rows for a dataset or a source, or all of them."""
    datasets = shipped("catalog")
    if id is None:
        return datasets
    require_known("dataset", id, [*datasets["id"], *datasets["source"].unique()])
    return datasets[(datasets["id"] == id) | (datasets["source"] == id)]


def _about_tables(name: str, id: str | None) -> pd.DataFrame:
    """The rows of ``cells``, ``errata`` or ``checks`` that concern the printed tables of a dataset or a source."""
    frame = shipped(name)
    return frame[frame["dataset"].isin(_named(id)["printed_with"])].reset_index(drop=True)


def _usable(frame: pd.DataFrame, all_rows: bool) -> pd.DataFrame:
    kept = frame if all_rows else frame[frame["status"].isin(USABLE_STATUSES)]
    return kept.reset_index(drop=True)


def source_of(id: str) -> str:
    """The id of a dataset's source. A source's own id gives itself."""
    return str(_named(str(id))["source"].iloc[0])


def catalog(id: str | None = None, *, fluid: str | None = None) -> pd.DataFrame:
    """List the datasets.

    A printed table may give several datasets, which are ``printed_with`` each other: what an equation computed is kept
    apart from the other values.

    Args:
        id: Only this dataset, or the datasets of this source.
        fluid: Only those of this fluid, by any of its usual names.

    Returns:
        One row a dataset: ``id``, ``title``, a short ``label``, ``fluid``, ``source``, ``table``, ``rows``, the counts
        by status and of the mutation test, and a ``note``. The ``kind`` is ``observations`` for property values,
        ``records`` for other tables, and ``combined`` for an id that loads several other datasets together.
        ``dataset`` repeats the id, so that ``observations().merge(catalog())`` keeps every value and adds these
        columns, with the ``citation`` and ``source_year`` of the source.

    Raises:
        InputError: If the id or the fluid is not known.

    Examples:
        >>> catalog("duschek-1990", fluid="CO2")["label"].tolist()
        ['CO₂ at saturation, 1990']
    """
    datasets = _named(id).drop(columns="units")
    if fluid is not None:
        datasets = datasets[datasets["fluid"] == find_fluid(fluid)]
    return datasets.reset_index(drop=True)


def describe(id: str) -> dict[str, Any]:
    """Describe one dataset.

    Args:
        id: A dataset id.

    Returns:
        Its row of `catalog`, with the ``units`` of its printed columns.

    Raises:
        InputError: If the id is not known. The message suggests the nearest ones.

    Examples:
        >>> describe("scheffler-1979-skeleton")["units"]["p"]["unit"]
        'bar'
    """
    datasets = shipped("catalog").set_index("id", drop=False)
    row = datasets.loc[require_known("dataset", id, datasets.index)]
    about = {str(key): value for key, value in row.items()}
    return about | {"units": json.loads(str(about["units"]))}


def path(id: str) -> Path:
    """Find a dataset's Parquet file, for DuckDB, Polars or R.

    Args:
        id: A dataset id.

    Returns:
        The file. It holds the suspect and lost rows too, so filter on ``status``.

    Raises:
        InputError: If the id is not known.

    Examples:
        >>> path("scheffler-1979-skeleton").name
        'scheffler-1979-skeleton.parquet'
    """
    return PARQUET / f"{describe(id)['id']}.parquet"


def load(id: str, all_rows: bool = False) -> pd.DataFrame:
    """Load a dataset in SI.

    Args:
        id: A dataset id, as `catalog` lists it.
        all_rows: Whether to add the suspect and lost rows.

    Returns:
        Observations, with temperatures in K on the source's own scale; or for a table without property values, its
        rows. The frame is the caller's own copy.

    Raises:
        InputError: If the id is not known.

    Examples:
        >>> load("scheffler-1979-skeleton").loc[1, ["temperature", "pressure", "value"]].astype(float).tolist()
        [298.15, 100000.0, 0.61]
    """
    return _usable(shipped(describe(id)["id"]), all_rows)


def observations(
    fluid: str | None = None, quantity: str | None = None, all_rows: bool = False, *, dataset: str | None = None
) -> pd.DataFrame:
    """Gather the property values in one long table.

    Args:
        fluid: Only this fluid, by any of its usual names, such as ``"CO2"``. It takes a dataset or source id too.
        quantity: Only this quantity.
        all_rows: Whether to add the suspect and lost rows.
        dataset: Only this dataset, or the datasets of this source.

    Returns:
        One row a value, in SI, with its ``unit``, state and provenance.

    Raises:
        InputError: If a name is not known, or the dataset holds no property values.

    Examples:
        >>> observations("CO2", "density")["dataset"].unique().tolist()
        ['duschek-1990-saturation']
    """
    if dataset is None and _ID_WITH_A_YEAR.match(str(fluid)):
        fluid, dataset = None, fluid
    chosen = _named(dataset)
    # A combined dataset repeats its parts, so it counts only when it is asked for by name.
    asked_for = (chosen["kind"] == "combined") & (chosen["id"] == dataset)
    with_values = chosen[(chosen["kind"] == "observations") | asked_for]
    if with_values.empty:
        raise InputError(f"{dataset} holds no property values. archive.catalog({dataset!r}) lists what load() gives.")
    frame = pd.concat(map(shipped, with_values["id"]), ignore_index=True)
    if fluid is not None:
        frame = frame[frame["fluid"] == find_fluid(fluid)]
    if quantity is not None:
        frame = frame[frame["quantity"] == require_known("quantity", quantity, QUANTITIES)]
    return _usable(frame, all_rows)


def records(id: str, all_rows: bool = False) -> pd.DataFrame:
    """Load a whole printed table as rows of named columns, corrected, in its printed units.

    Args:
        id: The id of any dataset that the table gives.
        all_rows: Whether to keep the readings of suspect cells.

    Returns:
        Every row. Lost cells are NaN, and so are suspect ones unless ``all_rows``; ``damaged`` names them. ``line``
        is that of the row's first value, as in `load`.

    Raises:
        InputError: If the id is not known.

    Examples:
        >>> records("scheffler-1979-saturation").query("t == 100")["p"].item()
        1.013
    """
    frame = shipped(f"{describe(id)['printed_with']}.printed")
    if not all_rows:
        damaged = frame["damaged"].dropna().str.split().explode()
        for column, rows in damaged.groupby(damaged).groups.items():
            frame[column] = frame[column].mask(frame.index.isin(rows))
    return frame


def layout(id: str) -> pd.DataFrame:
    """Place each field of a printed table in its grid.

    Args:
        id: The id of any dataset that the table gives.

    Returns:
        One row a field, with its ``row``, ``column``, ``heading``, corrected ``text``, ``status``, ``reason`` and
        ``unit``. ``row_label`` says what a row holds if the transcript does not, as for a row of tolerances.

    Raises:
        InputError: If the id is not known.

    Examples:
        >>> layout("scheffler-1979-saturation").loc[1, ["heading", "text"]].tolist()
        ['p, bar', '0.006108']
    """
    return _about_tables("layout", describe(id)["id"])


def table(id: str, all_rows: bool = False) -> pd.DataFrame:
    """Load a table in its printed shape and units, corrected.

    Args:
        id: The id of any dataset that the table gives.
        all_rows: Whether to keep the readings of suspect cells.

    Returns:
        The table, indexed by transcript line. Lost cells are NaN, and so are suspect ones unless ``all_rows``. The
        stars that name an origin are in `records`. `layout` has the units, and marks the rows of tolerances.

    Raises:
        InputError: If the id is not known.

    Examples:
        >>> float(table("scheffler-1979-skeleton").loc[174, "250 °C"])
        625.0
    """
    fields = layout(id)
    hidden = fields["status"].isin(["lost"] if all_rows else ["lost", "suspect"])
    blank = fields["text"].str.fullmatch(r"[-—\s]*")
    number_or_text = fields["value"].astype(object).where(fields["value"].notna(), fields["text"])
    shown = fields.assign(content=number_or_text.mask(hidden | blank))
    grid = shown.pivot(index="row", columns="column", values="content")
    grid.columns = pd.Index(fields.groupby("column")["heading"].first().tolist())
    grid.index = pd.Index(fields.groupby("row")["line"].min().tolist(), name="line")
    return grid.infer_objects()


def cells(id: str | None = None) -> pd.DataFrame:
    """List every transcribed number.

    Args:
        id: Only the table of this dataset, or the tables of this source.

    Returns:
        One row a number, with its ``value`` in the printed unit. ``printed`` is the transcript's field, and ``part``
        counts the numbers within it.

    Raises:
        InputError: If the id is not known.

    Examples:
        >>> len(cells("michels-1942-melting"))
        6
    """
    return _about_tables("cells", id)


def errata(id: str | None = None) -> pd.DataFrame:
    """List the changes to the transcripts, and the doubts. All are model-labelled: a language model judged them.

    Args:
        id: Only the table of this dataset, or the tables of this source.

    Returns:
        One row for each cell that is corrected, suspect or lost, and for each correction to an equation.

    Raises:
        InputError: If the id is not known.

    Examples:
        >>> errata("kazavchinskii-1958-sigma-subcritical")[["old", "new"]].to_numpy().tolist()
        [['0,7238', '0,7288']]
    """
    return _about_tables("errata", id)


def checks(id: str | None = None) -> pd.DataFrame:
    """List the redundancies that the build checks.

    Args:
        id: Only the table of this dataset, or the tables of this source.

    Returns:
        One row a check, with its formula, its slack beyond rounding, and the number of places where it applies.

    Raises:
        InputError: If the id is not known.

    Examples:
        >>> checks("michels-1942")["name"].iloc[0]
        'Pressures rise'
    """
    return _about_tables("checks", id)


def history(id: str, line: int, field: int) -> dict[str, pd.DataFrame]:
    """Gather all that is known of one field of a transcript.

    Args:
        id: The id of any dataset that the table gives.
        line: The transcript's line, counted from 1.
        field: The tab field, counted from 1.

    Returns:
        The field's ``cells``; under ``served``, the rows of `load` that come from it; and the ``errata`` of the field,
        then those of its coordinates.

    Raises:
        InputError: If the id is not known, or the table has no number there.

    Examples:
        >>> history("scheffler-1979-skeleton", 174, 9)["errata"]["new"].item()
        '50'
    """

    def here(frame: pd.DataFrame) -> "pd.Series[bool]":
        return (frame["line"] == line) & (frame["field"] == field)

    printed_with = describe(id)["printed_with"]
    numbers = cells(id)
    if not here(numbers).any():
        lines = f"{numbers['line'].min()} to {numbers['line'].max()}"
        raise InputError(f"{id} has no number at line {line}, field {field}. Its lines are {lines}.")
    datasets = catalog()
    parts = datasets[(datasets["printed_with"] == printed_with) & (datasets["kind"] != "combined")]
    included = pd.concat(map(shipped, parts["id"]))
    lineage = shipped("lineage")
    made_from = lineage[here(lineage) & (lineage["source"] == source_of(id))]
    inputs = pd.MultiIndex.from_frame(made_from[["from_source", "from_line", "from_field", "from_part"]])
    changes = errata()
    inherited = pd.MultiIndex.from_frame(changes[["source", "line", "field", "part"]]).isin(inputs)
    own = here(changes) & (changes["dataset"] == printed_with)
    behind = pd.concat([changes[own], changes[inherited & ~own]])
    return {"cells": numbers[here(numbers)], "served": included[here(included)], "errata": behind}
