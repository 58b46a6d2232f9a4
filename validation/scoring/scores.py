"""Scores formulations against observations."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel import archive, props
from rahmentafel.schemas import InputError, fluid_named

from ..collections import is_collection, is_published, load_collection
from ..common.names import first_free_name
from ..common.observations import complete
from ..common.progress import Progress
from ..measurements import read_measurements
from ..models.base import Candidate
from ..models.formulation import FormulationCandidate
from ..models.loading import as_candidate
from .diagnosis import examine_data, examine_models
from .evaluation import SCORE_COLUMNS, CandidateScoring, score_table
from .pairs import Pairs
from .result import Result

__all__ = ["SCORE_COLUMNS", "Progress", "Result", "distinct", "gather", "run", "score", "score_all"]

Data = pd.DataFrame | str | os.PathLike[str]
"""Observations, the id of an archived dataset, a file of measurements, or a collection."""


def score_all(
    candidates: Sequence[Candidate],
    observations: pd.DataFrame,
    progress: Progress | None = None,
    *,
    extrapolate: bool = False,
) -> Result:
    """Score every candidate on every dataset and quantity. Suspect and lost rows are never scored."""
    ids = [candidate.id for candidate in candidates]
    if twice := [id for id in ids if ids.count(id) > 1]:
        raise InputError(f"Two models have the id {twice[0]!r}. Give one of them another id attribute.")
    if not candidates:
        raise InputError("There is nothing to score: no formulation.")
    pairs = Pairs(observations)
    parts, done = [], 0
    for candidate in candidates:

        def tick(points: int, id: str = candidate.id) -> None:
            nonlocal done
            done += points
            if progress:
                progress(id, done / (len(candidates) * len(pairs.points)))

        scoring = CandidateScoring(candidate, pairs, tick, extrapolate)
        parts.append(scoring.tables())
    filled = [part.residuals for part in parts if part.residuals is not None]
    residuals = pd.concat(filled or [scoring.residuals(np.zeros(0, bool))], ignore_index=True)
    conversions = {key: found for part in parts for key, found in part.conversions.items()}
    result = Result(score_table(parts, pairs), residuals, conversions=conversions)
    is_curated = pairs.labels["archived"].to_numpy() | pairs.any_of(is_published(pairs.points))
    of_users_data = result.scores[~np.tile(is_curated, len(candidates))]
    users_models = [candidate for candidate in candidates if not isinstance(candidate, FormulationCandidate)]
    warnings = examine_data(result.residuals, of_users_data) + examine_models(users_models, result.residuals)
    return result.with_diagnoses(warnings)


def _only(observations: pd.DataFrame, name: str) -> str | None:
    values = observations[name].unique() if isinstance(observations, pd.DataFrame) and name in observations else []
    return str(values[0]) if len(values) == 1 else None


def candidate_for(
    model: Any, observations: pd.DataFrame, fluid: str | None = None, isolate: bool | None = None
) -> Candidate:
    """A model as a candidate. What it does not say of its fluid and quantity, the observations may."""
    fluid = fluid or fluid_named(_only(observations, "fluid"))
    return as_candidate(model, fluid=fluid, default_quantity=_only(observations, "quantity"), isolate=isolate)


def _is_archived(data: Data) -> bool:
    """Whether it is a dataset's id. A file of that name comes first."""
    return isinstance(data, str) and not Path(data).exists() and data in set(archive.catalog()["id"])


def as_observations(data: Data, fluid: str | None) -> pd.DataFrame:
    """Complete observations, from any kind of `Data`."""
    if not isinstance(data, str | os.PathLike):
        lacks_fluid = fluid and isinstance(data, pd.DataFrame) and "fluid" not in data
        return complete(data.assign(fluid=fluid) if lacks_fluid else data)
    if _is_archived(data):
        if archive.describe(str(data))["kind"] != "observations":
            raise InputError(f"The dataset {data} holds no property values, so nothing can be scored on it.")
        return archive.load(str(data))
    if isinstance(data, str) and re.fullmatch(r"[a-z-]+-\d{4}[\w-]*", data) and not Path(data).exists():
        return archive.load(data)  # it names the nearest ids
    return load_collection(data) if is_collection(data) else read_measurements(data, fluid)


def score(
    formulation: Any,
    observations: Data,
    progress: Progress | None = None,
    *,
    fluid: str | None = None,
    extrapolate: bool = False,
) -> Result:
    """Score one formulation on any observations.

    Args:
        formulation: An id, a formulation, or anything else that `as_candidate` accepts. A plain function that does not
            say its fluid or quantity gets that of the observations, if they have only one.
        observations: A DataFrame of observations in SI, the id of an archived dataset, or a file of measurements.
        progress: Is told what is being worked on, and the share that is done.
        fluid: For observations and models that do not say theirs.
        extrapolate: Also score the points outside a formulation's range. The residuals mark them as ``extrapolated``.

    Returns:
        A score for each dataset and quantity, and the residual of each point.

    Raises:
        InputError: If the model or the observations cannot be understood, or no row is usable.

    Examples:
        >>> result = score("meyer-pittroff-1973", "duschek-1990-saturation")
        >>> result.scores[["quantity", "n"]].to_numpy().tolist()
        [['vapour_pressure', 3], ['density', 6]]
    """
    if not isinstance(observations, pd.DataFrame) or "fluid" not in observations:
        observations = as_observations(observations, fluid)
    return score_all([candidate_for(formulation, observations, fluid)], observations, progress, extrapolate=extrapolate)


def distinct(frames: Iterable[pd.DataFrame]) -> Iterator[pd.DataFrame]:
    """Number the dataset names that the archive or an earlier frame has already."""
    taken = set(archive.catalog()["id"])
    for frame in frames:
        names = {}
        for name in frame["dataset"].unique():
            names[name] = first_free_name(name, taken, "{name}-{number}")
            taken.add(names[name])
        yield frame.assign(dataset=frame["dataset"].map(names))


def gather(data: Iterable[Data], fluid: str | None = None) -> pd.DataFrame:
    """The archive's observations, and the user's own under dataset names of their own."""
    frames = (as_observations(item, fluid) for item in data if not _is_archived(item))
    archived = archive.observations().drop(columns="unit", errors="ignore")  # a user's file may have its own
    return pd.concat([archived, *distinct(frames)], ignore_index=True)


def run(
    models: Iterable[Any] = (),
    data: Iterable[Data] = (),
    *,
    formulations: Iterable[Any] | None = None,
    fluid: str | None = None,
    progress: Progress | None = None,
    extrapolate: bool = False,
) -> Result:
    """Score every formulation against every dataset.

    Args:
        models: Your own models, in any form that `as_candidate` accepts.
        data: Your own observations, files of measurements or collections. The archive is always scored.
        formulations: A choice of the built-in formulations; by default all.
        fluid: For models and files that do not say theirs.
        progress: Is told what is being worked on, and the share that is done.
        extrapolate: Also score the points outside a formulation's range. The residuals mark them as ``extrapolated``.

    Returns:
        A score for each formulation, dataset and quantity, and the residual of each point.

    Raises:
        InputError: If a model or a file cannot be understood.

    Examples:
        >>> scores = run(formulations=["ifc-1967"]).scores.set_index("dataset")
        >>> scores.loc["faraday-1845-vapour-pressure", "outcome"]
        'another fluid'
    """
    chosen = [*(props.FORMULATIONS if formulations is None else several(formulations)), *several(models)]
    candidates = [as_candidate(model, fluid=fluid) for model in chosen]
    return score_all(candidates, gather(several(data), fluid), progress, extrapolate=extrapolate)


def several(items: Any) -> list[Any]:
    """A list of the items, or of the one item if only one was passed."""
    return list(items) if isinstance(items, Iterable) and not isinstance(items, str | pd.DataFrame) else [items]
