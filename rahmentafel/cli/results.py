"""What the commands that score share: the choice of formulations, and the printing of a result."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from rahmentafel.schemas import CheckError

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


def load_model(
    reference: str, fluid: str | None, time_limit: float = TIME_LIMIT, quantities: Sequence[str] | None = None
) -> Candidate:
    """A model as typed. One that never answers is no bad input, but a failed check: its reasons are to be reported."""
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


def print_scores(result: Result, by: Breakdown | None) -> None:
    """A table for each dataset and quantity, or the ranking."""
    from rahmentafel.validation.scoring.result import tally
    from rahmentafel.validation.scoring.statistics import readable

    frame = _view(result, by)
    if by is Breakdown.rank:
        print_table(frame, "Mean absolute deviation on common points, with its 95 % interval")
        return
    tried = frame[frame["n"] + frame["n_failed"] + frame["n_out_of_range"] > 0]
    footnote = ""
    if "fitted" in tried and tried["fitted"].any():
        tried = tried.assign(formulation=tried["formulation"].mask(tried["fitted"], tried["formulation"] + " *"))
        footnote = " * Fitted to this data, or computed it."
    for (dataset, quantity), rows in tried.groupby(["dataset", "quantity"], sort=False):
        print_table(readable(rows, ["formulation", *([by.value] if by else [])]), f"{dataset}: {quantity}")
    print(f"{tally(result.scores)}\nDeviations are formulation minus data.{footnote}")


def print_warnings(result: Result, but: Collection[str] = ()) -> None:
    """The result's warnings, and the reasons for failed points, ``but`` for the models named."""
    from rahmentafel.validation.reports.write import failure_warnings

    failures = [text for id, text in failure_warnings(result).items() if id not in but]
    for warning in (*result.warnings, *failures):
        say(f"Warning: {warning}")


def require_answers(candidate: Candidate, points: pd.DataFrame) -> None:
    """Raise a `CheckError` if a model hung, or failed at all of these points that are in its range."""
    from rahmentafel.validation.regression.failures import fatal_error

    values = int((points["outcome"] == "scored").sum())
    if error := fatal_error(candidate, values, [points[points["outcome"] == "failed"]]):
        raise CheckError(f"{candidate.id}: {error}.")


def print_result(result: Result, candidates: Sequence[Candidate], by: Breakdown | None, format: Format) -> None:
    """Print the scores and the warnings. A user's model that hung or computed nothing is a failed check."""
    from rahmentafel.validation.scoring.provenance import is_built_in

    if format is Format.table:
        print_scores(result, by)
    else:
        print_data(_view(result, by), format)
    print_warnings(result)
    for model in (candidate for candidate in candidates if not is_built_in(candidate.id)):
        require_answers(model, result.residuals[result.residuals["formulation"] == model.id])
