"""Compact tables of a run, as text for a terminal or a summary."""

import numpy as np
import pandas as pd

from rahmentafel import archive
from rahmentafel.schemas import FLUIDS, QUANTITIES

from ..common.difference import percent_of
from ..regression.findings import GRID, BaselineStatus
from ..regression.snapshot import Snapshot
from ..regression.verdict import Verdict
from ..scoring.result import Result
from ..scoring.statistics import breakdown, figure_text, leading_figure, leading_kind, leading_unit, readable

MATRIX_NOTE = (
    "Each cell is the mean absolute deviation, and the points behind it. Formulations cover different points, so use "
    "--by rank to order them. * Fitted to some of these values."
)
MODEL_NOTE = (
    "Rows of data show the model minus the data, and under Standard the AAD of {standard} on the same points. Rows of "
    "the grid show the model minus today's standard; they are comparisons, not data."
)
_FEW_FUNCTIONS = 3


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
    """Formulations by quantities, by title: for the archive's independent values, and for the user's data."""
    residuals, catalog = result.residuals, archive.catalog()
    is_record = residuals["dataset"].isin(catalog.loc[catalog["ranked"], "id"]) & (residuals["evidence"] != "computed")
    parts = {
        "The archive's measured and evaluated values": is_record,
        "Your data": ~residuals["dataset"].isin(catalog["id"]),
    }
    shown = ["formulation", "quantity", "outcome", "fitted", "deviation", "deviation_percent", "tolerance"]
    tables = {title: _matrix(residuals.loc[chosen, shown]) for title, chosen in parts.items() if chosen.any()}
    return {title: table for title, table in tables.items() if len(table)}


def _grid_rows(reading: Snapshot, by_region: bool) -> pd.DataFrame:
    """A reading against the scientific standard: a row for each region, or one that names the worst."""
    expected = reading.standards[0]
    has_standard = np.isfinite(expected)
    deviation = reading.values - expected
    outcome = np.select([np.isfinite(deviation), reading.prediction.out_of_range], ["scored", "out_of_range"], "failed")
    points = reading.states[["region"]].assign(
        outcome=outcome,
        deviation=deviation,
        deviation_percent=percent_of(deviation, expected),
        tolerance=np.nan,
    )
    if not by_region:
        is_absolute = reading.quantity not in QUANTITIES or leading_kind(reading.quantity) == "absolute"
        sizes = points["deviation" if is_absolute else "deviation_percent"].abs().dropna()
        points["region"] = f"all (Max in {points.at[sizes.idxmax(), 'region']!s})" if len(sizes) else "all"
    rows = breakdown(points[has_standard], ["region"])
    if reading.quantity not in QUANTITIES:  # the quality is a share itself
        rows = rows.assign(aad_percent=100 * rows["aad_absolute"], max_percent=100 * rows["max_absolute"])
    rows["quantity"] = reading.quantity if reading.quantity in QUANTITIES else "compressibility_factor"
    return readable(rows.assign(dataset=f"{GRID}: " + rows["region"].astype(str)), ["dataset"]).assign(
        Quantity=reading.name
    )


def _statuses(verdict: Verdict, id: str, table: pd.DataFrame) -> list[str]:
    """How each row stands to the baseline. A row for the whole grid has the status of its worst region."""
    statuses = {}
    for finding in sorted(verdict.findings, key=lambda finding: list(BaselineStatus).index(finding.status)):
        if finding.formulation == id:
            statuses[finding.dataset, finding.quantity] = finding.status.value
            if finding.on_grid:
                statuses[f"{GRID}: all", finding.quantity] = finding.status.value
    places = table["Dataset"].str.replace(rf"^({GRID}: all) \(Max .*", r"\1", regex=True)
    return [statuses.get(pair, "") for pair in zip(places, table["Quantity"], strict=True)]


def model_table(verdict: Verdict, id: str, details: bool = True) -> tuple[pd.DataFrame, str]:
    """One model on every dataset and on the grid, with today's standard beside it; and a note on how to read it.

    Without ``details``, a model of many functions gets one row of the grid for each, and not one for each region.
    """
    scores = verdict.result.scores.query("formulation == @id and n + n_failed + n_out_of_range > 0")
    readings = [reading for reading in verdict.readings if reading.formulation == id]
    fluids = [*scores["fluid"], *(reading.fluid for reading in readings), "water"]
    standard = FLUIDS[fluids[0]].standard
    beside = verdict.standards.query("formulation == @id and standard == @standard").set_index(["dataset", "quantity"])

    by_region = details or len(readings) <= _FEW_FUNCTIONS
    parts = [table for table in (_grid_rows(reading, by_region) for reading in readings) if len(table)]
    if len(scores):
        pairs = zip(scores["dataset"], scores["quantity"], strict=True)
        figures = [figure_text(beside["aad"].get(pair, np.nan) / leading_unit(pair[1])[1]) for pair in pairs]
        parts.insert(0, readable(scores, ["dataset", "quantity"]).assign(Standard=figures))
    columns = ["Dataset", "Quantity", "n", "Out", "Failed", "AAD", "Standard", "Max", "Unit", "In tol."]
    table = pd.concat([pd.DataFrame(columns=columns), *parts], ignore_index=True)[columns].fillna("")
    if verdict.tolerance is not None:
        table["Baseline"] = _statuses(verdict, id, table)
    return table, MODEL_NOTE.format(standard=standard)


def finding_lines(verdict: Verdict) -> list[str]:
    """A line for each fault and change, worst last. Pairs that are not comparable share a line by their reason."""
    reasons: dict[str, dict[str, None]] = {}
    for finding in verdict.having("not comparable"):
        reasons.setdefault(finding.change.partition(" (")[0], {})[finding.dataset] = None
    lines = [f"Not compared, as {reason}: {', '.join(datasets)}." for reason, datasets in reasons.items()]
    for status in ("changed", "worse", "error"):
        lines += [f"{status.capitalize()}: {finding}" for finding in verdict.having(status)]
    return lines
