"""Compact tables of a run, as text for a terminal or a summary."""

from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from rahmentafel import archive
from rahmentafel.schemas import FLUIDS, QUANTITIES
from rahmentafel.schemas.arrays import Mask

from ..common.difference import percent_of
from ..common.observations import fast_formulation
from ..regression.findings import GRID, BaselineFinding, BaselineStatus, ScoreChange
from ..regression.snapshot import Snapshot
from ..regression.verdict import Verdict
from ..scoring.result import Result
from ..scoring.statistics import (
    IN_TOLERANCE,
    OUT_OF_RANGE,
    breakdown,
    figure_text,
    leading_figure,
    leading_kind,
    leading_unit,
    readable,
)
from ..statespace.baseline_states import FORWARD
from ..statespace.saturation import MARGINS, share_from_saturation
from .data_origins import DataOrigin, DataOrigins

MATRIX_NOTE = (
    "Each cell is the mean absolute deviation, and the number of its points. Formulations cover different points, so "
    "only a ranking can order them. * Fitted to some of these values."
)
MODEL_NOTE = (
    "Rows of data show the model minus the data, and under Standard the AAD of {standard} on the same points. Rows of "
    "the grid show the model minus today's standard; they are comparisons, not data. Their figures leave out pressures "
    "within 1 % of saturation, but a baseline compares those too."
)
_COLUMNS = ["Dataset", "Quantity", "n", OUT_OF_RANGE, "Failed", "AAD", "Standard", "Max", "Unit", IN_TOLERANCE]
_FEW_FUNCTIONS = 3
_FEW_DATASETS = 30
"""The datasets of a larger group of published data are always pooled."""
_MOST_NAMES = 12


def _matrix(residuals: pd.DataFrame) -> pd.DataFrame:
    scored = residuals[residuals["outcome"] == "scored"]
    fitted = scored.groupby(["formulation", "quantity"])["fitted"].any()
    cells: dict[str, dict[str, str]] = {}
    for row in breakdown(scored, ["formulation", "quantity"]).to_dict("records"):
        figure = figure_text(float(f"{leading_figure(row, 'aad'):.2g}"))
        star = "*" if fitted[row["formulation"], row["quantity"]] else ""
        cells.setdefault(row["formulation"], {})[row["quantity"]] = f"{figure}{star}({row['n']})"
    table = pd.DataFrame.from_dict(cells, orient="index").reindex(list(cells))
    headings = {name: f"{about.symbol}, {leading_unit(name)[0]}" for name, about in QUANTITIES.items() if name in table}
    table = table[list(headings)].fillna("").rename(columns=headings)
    return table.rename_axis("Formulation").reset_index()


def matrices(result: Result) -> dict[str, pd.DataFrame]:
    """Formulations by quantities, by title: for the user's data, each group of published data, and the archive."""
    residuals, catalog, origins = result.residuals, archive.catalog(), DataOrigins(result)
    is_independent = residuals["evidence"] != "computed"
    parts = {"Your data": pd.Series(origins.of(residuals) == DataOrigin.OWN, residuals.index)}
    for group in dict.fromkeys(origins.groups.values()):
        parts[f"Published data: {group}"] = (residuals["dataset"].map(origins.groups) == group) & is_independent
    is_ranked = residuals["dataset"].isin(catalog.loc[catalog["ranked"], "id"])
    parts["The archive's measured and evaluated values"] = is_ranked & is_independent

    shown = ["formulation", "quantity", "outcome", "fitted", "deviation", "deviation_percent", "tolerance"]
    tables = {title: _matrix(residuals.loc[chosen, shown]) for title, chosen in parts.items() if chosen.any()}
    return {title: table for title, table in tables.items() if len(table)}


def _worst(findings: Iterable[BaselineFinding]) -> str:
    return max((finding.status for finding in findings), key=lambda status: status.severity, default="")


def _is_clear_of_saturation(reading: Snapshot) -> Mask:
    """Nearer to the line, two formulations may give different phases, which would swamp all other deviations."""
    if reading.inputs != FORWARD:
        return np.ones(reading.values.size, bool)
    model = fast_formulation(reading.fluid).model
    pressure, temperature = (reading.states[name].to_numpy() for name in FORWARD)
    is_supercritical = temperature > model.critical.temperature
    return np.asarray(is_supercritical | (share_from_saturation(model, pressure, temperature) > MARGINS.same_line))


def _grid_rows(reading: Snapshot, findings: list[BaselineFinding], by_region: bool) -> pd.DataFrame:
    """A function against the scientific standard: a row for each region, or one that names the worst."""
    expected = np.where(_is_clear_of_saturation(reading), reading.scientific, np.nan)
    deviation = reading.values - expected
    is_share = reading.quantity not in QUANTITIES  # the quality, whose deviation is a share already
    points = reading.states[["region"]].assign(
        outcome=np.select(
            [np.isfinite(deviation), reading.prediction.out_of_range], ["scored", "out_of_range"], "failed"
        ),
        deviation=deviation,
        deviation_percent=100 * deviation if is_share else percent_of(deviation, expected),
        tolerance=np.nan,
    )
    if not by_region:
        is_absolute = not is_share and leading_kind(reading.quantity) == "absolute"
        sizes = points["deviation" if is_absolute else "deviation_percent"].abs().dropna()
        points["region"] = f"all (Max in {points.at[sizes.idxmax(), 'region']!s})" if len(sizes) else "all"
    rows = breakdown(points[np.isfinite(expected)], ["region"])
    rows["quantity"] = "compressibility_factor" if is_share else reading.quantity
    own = [finding for finding in findings if finding.on_grid and finding.quantity == reading.name]
    statuses = [_worst(x for x in own if x.region == region or not by_region) for region in rows["region"]]
    table = readable(rows.assign(dataset=f"{GRID}: " + rows["region"].astype(str)), ["dataset"])
    return table.assign(Quantity=reading.name, Baseline=statuses)


def _data_rows(
    residuals: pd.DataFrame, standard: pd.DataFrame, findings: list[BaselineFinding], pools: Mapping[str, str]
) -> pd.DataFrame:
    """A row for each dataset and quantity. Datasets that have the same name in ``pools`` share their rows."""

    def pooled(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.assign(dataset=[pools.get(name, name) for name in frame["dataset"]])

    pair = ["dataset", "quantity"]
    rows = breakdown(pooled(residuals) if pools else residuals, pair)
    counted = pooled(breakdown(residuals, pair).merge(standard[[*pair, "aad"]].dropna(), on=pair))
    sums = counted.assign(total=counted["aad"] * counted["n"]).groupby(pair)[["total", "n"]].sum()
    standard_aad = (sums["total"] / sums["n"]).to_dict()
    by_row: dict[tuple[str, str], list[BaselineFinding]] = {}
    for finding in (finding for finding in findings if not finding.on_grid):
        by_row.setdefault((pools.get(finding.dataset, finding.dataset), finding.quantity), []).append(finding)

    keys = list(zip(rows["dataset"], rows["quantity"], strict=True))
    return readable(rows, pair).assign(
        Standard=[figure_text(standard_aad.get(key, np.nan) / leading_unit(key[1])[1]) for key in keys],
        Baseline=[_worst(by_row.get(key, ())) for key in keys],
    )


def _pools(groups: Mapping[str, str], details: bool) -> dict[str, str]:
    sizes = Counter(groups.values())
    most_apart = _FEW_DATASETS if details else 1
    return {
        dataset: f"{group} ({sizes[group]} datasets)" for dataset, group in groups.items() if sizes[group] > most_apart
    }


def model_tables(verdict: Verdict, id: str, details: bool = True) -> tuple[dict[str, pd.DataFrame], str]:
    """One model on all data and on the grid, with today's standard beside it, by title; and a note on how to read them.

    Without ``details``, a group of published datasets gets one row for each quantity, and a model of many functions
    one row of the grid for each.
    """
    residuals = verdict.result.residuals
    residuals = residuals[residuals["formulation"] == id]
    readings = [reading for reading in verdict.readings if reading.formulation == id]
    findings = [finding for finding in verdict.findings if finding.formulation == id]
    fluid = next(iter([*residuals["fluid"].head(1), *(reading.fluid for reading in readings), "water"]))
    standard = FLUIDS[fluid].standard
    beside = verdict.standards[(verdict.standards["formulation"] == id) & (verdict.standards["standard"] == standard)]

    origins = DataOrigins(verdict.result)
    computed = set(residuals.loc[residuals["evidence"] == "computed", "dataset"])  # never pooled with measurements
    groups = {dataset: group for dataset, group in origins.groups.items() if dataset not in computed}
    origin_of_row, pools = origins.of(residuals), _pools(groups, details)
    parts: dict[DataOrigin, list[pd.DataFrame]] = {origin: [] for origin in DataOrigin}
    for origin in DataOrigin:
        if (chosen := origin_of_row == origin).any():
            own_pools = pools if origin is DataOrigin.PUBLISHED else {}
            parts[origin].append(_data_rows(residuals[chosen], beside, findings, own_pools))
    by_region = details or len(readings) <= _FEW_FUNCTIONS
    parts[DataOrigin.ARCHIVE] += [_grid_rows(reading, findings, by_region) for reading in readings]

    has_other_data = parts[DataOrigin.OWN] or parts[DataOrigin.PUBLISHED]
    titles = {
        DataOrigin.OWN: f"{id} on your data",
        DataOrigin.PUBLISHED: f"{id} on published data",
        DataOrigin.ARCHIVE: f"{id} on the archive{' and the grid' if readings else ''}" if has_other_data else id,
    }
    columns = _COLUMNS if verdict.tolerance is None else [*_COLUMNS, "Baseline"]
    tables = {}
    for origin, frames in parts.items():
        if filled := [frame for frame in frames if len(frame)]:
            tables[titles[origin]] = (
                pd.concat(filled, ignore_index=True).astype(object).reindex(columns=columns, fill_value="").fillna("")
            )
    return tables, MODEL_NOTE.format(standard=standard)


def _names(datasets: list[str]) -> str:
    rest = len(datasets) - _MOST_NAMES
    return ", ".join(datasets[:_MOST_NAMES]) + (f" and {rest} more" if rest > 0 else "")


def finding_lines(verdict: Verdict) -> list[str]:
    """A line for each fault and change, worst last. Pairs that are not comparable share a line by their reason."""
    reasons: dict[str, dict[str, None]] = {}
    for finding in verdict.having(BaselineStatus.not_comparable):
        for change in finding.changes:
            if isinstance(change, ScoreChange):
                reasons.setdefault(change.summary, {})[finding.dataset] = None
    lines = [f"Not compared, as {reason}: {_names(list(datasets))}." for reason, datasets in reasons.items()]
    for status in (BaselineStatus.changed, BaselineStatus.worse, BaselineStatus.error):
        lines += [f"{status.capitalize()}: {finding}" for finding in verdict.having(status)]
    return lines
