"""What the commands that score share: the choice of formulations, and the printing of a result."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from rahmentafel.schemas import CheckError, InputError

from .output import Format, print_data, print_table, say

if TYPE_CHECKING:
    import pandas as pd

    from rahmentafel.validation import Result
    from rahmentafel.validation.models.base import Candidate


class Breakdown(StrEnum):
    origin = "origin"
    region = "region"
    rank = "rank"


By = Annotated[Breakdown | None, typer.Option(help="Break the scores down by origin or region, or rank them.")]
TimeLimit = Annotated[float, typer.Option(help="The seconds that one call of your model may take.")]
TIME_LIMIT = 30.0
_MOST_TABLES = 60
"""With more datasets and quantities than this, those outside the archive are pooled."""
_EXTRAPOLATE = "--extrapolate scores the points that are out of range, and marks them."


def load_model(
    reference: str, fluid: str | None, time_limit: float = TIME_LIMIT, quantities: Sequence[str] | None = None
) -> Candidate:
    """A model as typed. One that never answers is a failed check and not bad input, so it is loaded for its reasons."""
    from rahmentafel.validation.models.loading import SilentModelError, as_candidate

    asked = quantities[0] if quantities and len(quantities) == 1 else None
    try:
        return as_candidate(reference, fluid=fluid, time_limit=time_limit, default_quantity=asked)
    except SilentModelError:
        return as_candidate(reference, fluid=fluid, time_limit=time_limit, quantity="density")


def choose_candidates(
    formulations: Sequence[str] | None, models: Sequence[str] | None, fluid: str | None, time_limit: float = TIME_LIMIT
) -> list[Candidate]:
    """The chosen formulations, or all, and then the user's models."""
    from rahmentafel import props, validation

    built_in = [props.get(id) for id in dict.fromkeys(formulations)] if formulations else props.FORMULATIONS
    return [*map(validation.as_candidate, built_in), *(load_model(model, fluid, time_limit) for model in models or ())]


def _view(result: Result, by: Breakdown | None) -> pd.DataFrame:
    views = {Breakdown.origin: result.by_origin, Breakdown.region: result.by_region, Breakdown.rank: result.ranking}
    return views[by]() if by else result.scores


def print_text(text: object) -> None:
    """Print lines that may hold a user's names, without their control characters."""
    from rahmentafel.schemas.text import plain

    print(*map(plain, str(text).split("\n")), sep="\n")


def _pooled(result: Result) -> Result:
    """The result with many datasets joined: those of one published source, and those of the user."""
    from rahmentafel.validation.scoring.result import pooled

    outside_archive = result.scores[~result.scores["archived"]]
    if len(outside_archive[["dataset", "quantity"]].drop_duplicates()) <= _MOST_TABLES:
        return result
    say(f"{outside_archive['dataset'].nunique()} datasets are shown in groups. --format csv lists each of them.")
    return pooled(result)


def score_table(rows: pd.DataFrame, keys: list[str], *, with_test: bool = True) -> pd.DataFrame:
    """The scores as text, with the test of each bias, and without the columns that say nothing."""
    from rahmentafel.validation.scoring import statistics
    from rahmentafel.validation.scoring.significance import LEVEL

    table = statistics.readable(rows, keys)
    if with_test:
        records = rows.to_dict("records")
        errors = [statistics.figure_text(statistics.leading_figure(row, "bias_se")) for row in records]
        table["Bias"] += ["!" if statistics.bias_p_value(row) < LEVEL else " " for row in records]
        table.insert(list(table).index("Bias") + 1, "±", errors)
    table.insert(list(table).index("Failed"), "Extrapolated", rows["n_extrapolated"].astype(str).to_numpy())
    optional = [statistics.OUT_OF_RANGE, "Extrapolated", "Failed", statistics.IN_TOLERANCE, statistics.IN_UNCERTAINTY]
    empty = [name for name in (*optional, "RMS/u") if name in table and table[name].isin(["0", "–"]).all()]
    if statistics.IN_UNCERTAINTY in table and statistics.IN_UNCERTAINTY not in empty:
        empty.append(statistics.IN_TOLERANCE)  # the combined uncertainty includes it
    return table.drop(columns=list(set(empty)))


def print_scores(result: Result, by: Breakdown | None, *, significance: bool = False) -> None:
    """A table for each dataset and quantity, or the ranking. With ``significance``, its test follows each table."""
    from rahmentafel.validation.scoring.result import tally

    if by is Breakdown.rank:
        print_table(result.ranking(), "Mean absolute deviation on common points, with its 95 % interval")
        return
    shown = _pooled(result)
    tests = {(test.dataset, test.quantity): test for test in shown.significance()} if significance and not by else {}
    frame = _view(shown, by)
    tried = frame[frame["n"] + frame["n_failed"] + frame["n_out_of_range"] > 0]
    footnotes = ["± is the standard error of the bias, and ! marks a bias that is significant at the 95 % level."]
    if "fitted" in tried and tried["fitted"].any():
        tried = tried.assign(formulation=tried["formulation"].mask(tried["fitted"], tried["formulation"] + " *"))
        footnotes.append("* The formulation was fitted to this data, or computed it.")
    if tried["n_extrapolated"].any():
        footnotes.append("Extrapolated points lie outside the formulation's range. They are included in n.")
    for (dataset, quantity), rows in tried.groupby(["dataset", "quantity"], sort=False):
        print_table(score_table(rows, ["formulation", *([by.value] if by else [])]), f"{dataset}: {quantity}")
        if test := tests.get((str(dataset), str(quantity))):
            print_text(f"{test}\n")
    print(tally(result.scores), "Deviations are formulation minus data.", *footnotes, sep="\n")


def print_warnings(result: Result, but: Collection[str] = ()) -> None:
    """The result's warnings, and the reasons for failed points, ``but`` for the models named."""
    from rahmentafel.validation.regression.failures import failure_warnings

    failures = [text for id, text in failure_warnings(result).items() if id not in but]
    for warning in (*result.warnings, *failures):
        say(f"Warning: {warning}")


def require_answers(candidate: Candidate, points: pd.DataFrame) -> None:
    """Raise a `CheckError` if a model hung, or failed at all of these points that are in its range."""
    from rahmentafel.validation.regression.failures import fatal_error

    values = int((points["outcome"] == "scored").sum())
    if error := fatal_error(candidate, values, [points[points["outcome"] == "failed"]]):
        raise CheckError(f"{candidate.id}: {error}.")


def require_scores(result: Result, *, extrapolated: bool) -> None:
    """Raise an `InputError` that says why, if nothing was scored. A user's model that failed is reported later."""
    from rahmentafel.validation.scoring.provenance import is_built_in
    from rahmentafel.validation.scoring.result import could_extrapolate, why_unscored

    scores = result.scores
    if scores["n"].any() or not all(map(is_built_in, scores.loc[scores["n_failed"] > 0, "formulation"])):
        return
    advice = [_EXTRAPOLATE] if could_extrapolate(result) and not extrapolated else []
    raise InputError("\n".join(["Nothing was scored.", *why_unscored(result), *advice]))


def print_result(
    result: Result,
    candidates: Sequence[Candidate],
    by: Breakdown | None,
    format: Format,
    *,
    can_extrapolate: bool = False,
) -> None:
    """Print the scores and the warnings. A user's model that hung or computed nothing is a failed check."""
    from rahmentafel.validation.scoring.provenance import is_built_in
    from rahmentafel.validation.scoring.result import could_extrapolate

    if format is Format.table:
        print_scores(result, by, significance=True)
    else:
        print_data(_view(result, by), format)
    print_warnings(result)
    if can_extrapolate and could_extrapolate(result):
        say(f"Some points are out of range of every formulation of this run. {_EXTRAPOLATE}")
    for model in (candidate for candidate in candidates if not is_built_in(candidate.id)):
        require_answers(model, result.residuals[result.residuals["formulation"] == model.id])
