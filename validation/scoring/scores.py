"""Scores formulations against observations."""

import itertools
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel import archive, props
from rahmentafel.schemas import QUANTITIES, InputError, fluid_named
from rahmentafel.schemas.arrays import Indices, Mask
from rahmentafel.schemas.text import with_text
from rahmentafel.schemas.vocabulary import OBSERVATION_COLUMNS

from ..collections import is_collection, load_collection
from ..common.difference import percent_of
from ..common.observations import column, complete
from ..common.progress import Progress
from ..measurements import read_measurements
from ..models.base import Candidate, Prediction, text_column
from ..models.loading import as_candidate
from .diagnosis import diagnose
from .model_units import unit_warnings
from .pairs import RESIDUAL_COLUMNS, Pairs, as_slice
from .prediction import align_zeros, at_states, zero_shifts
from .provenance import BASIS, applied_notes, method_of
from .result import Result
from .statistics import COUNTS, FURTHER, STATISTICS, summarise_groups
from .uncertainty import combined_uncertainty

__all__ = ["SCORE_COLUMNS", "Progress", "Result", "distinct", "gather", "run", "score", "score_all"]

Data = pd.DataFrame | str | os.PathLike[str]
"""Observations, the id of an archived dataset, a file of measurements, or a collection."""

_LABELS = ("formulation", "dataset", "quantity", "fluid", "outcome")
SCORE_COLUMNS = (*_LABELS, *COUNTS, *STATISTICS, "unit", "fitted", "applied", *FURTHER, *BASIS)
_CHUNK = 200_000
_OUTCOMES = ("scored", "out_of_range", "failed")


def _fitted_origins(candidate: Candidate, points: pd.DataFrame) -> Mask:
    """The points that a candidate was fitted to as one author's part of a dataset."""
    fitted = np.zeros(len(points), bool)
    for entry in candidate.fitted_to:
        if entry.count(":") == 2:
            dataset, quantity, origin = entry.split(":")
            in_pair = (points["dataset"] == dataset) & (points["quantity"] == quantity)
            fitted |= (in_pair & (points["origin"] == origin)).to_numpy()
    return fitted


class _Scoring:
    """One candidate's values at all the points that it is asked for, a quantity at a time."""

    def __init__(self, candidate: Candidate, pairs: Pairs, tick: Callable[[int], None]) -> None:
        self.candidate, self.pairs = candidate, pairs
        size = len(pairs.points)
        self.prediction, self.uncertainty = Prediction.blank(size), np.full(size, np.nan)
        self.asked = np.zeros(size, bool)
        self.shifts: dict[str, dict[str, float]] = {}
        for (fluid, quantity), at in pairs.by_quantity.items():
            if fluid == candidate.fluid and candidate.gives(quantity):
                self._ask(quantity, at, tick)
            else:
                tick(at.size)

    def _ask(self, quantity: str, positions: Indices, tick: Callable[[int], None]) -> None:
        self.asked[positions] = True
        self.shifts[quantity] = zero_shifts(self.candidate, quantity, self.pairs.points.iloc[as_slice(positions)])
        for start in range(0, positions.size, _CHUNK):
            at = as_slice(positions[start : start + _CHUNK])
            points, states = self.pairs.points.iloc[at], self.pairs.states(self.candidate.temperature_scale).take(at)
            prediction = at_states(self.candidate, quantity, states)
            self.uncertainty[at] = combined_uncertainty(self.candidate, quantity, points, states, prediction.values)
            align_zeros(prediction.values, self.shifts[quantity], points)
            self.prediction.put(at, prediction)
            tick(len(points))

    def residuals(self, fitted: Mask) -> pd.DataFrame:
        at = as_slice(np.flatnonzero(self.asked))
        points = self.pairs.points.iloc[at]
        value, computed, uncertainty = column(points, "value"), self.prediction.values[at], self.uncertainty[at]
        deviation = computed - value
        codes = np.where(np.isfinite(deviation), 0, np.where(self.prediction.out_of_range[at], 1, 2))
        added = {
            "formulation": text_column([self.candidate.id], np.zeros(len(points), np.intp)),
            "computed": computed,
            "deviation": deviation,
            "deviation_percent": percent_of(deviation, value),
            "outcome": text_column(_OUTCOMES, codes),
            "fitted": fitted[self.pairs.codes[at]] | _fitted_origins(self.candidate, points),
            "failure": self.prediction.take(at).explained().array,
            "uncertainty": uncertainty,
            "deviation_over_uncertainty": deviation / np.where(uncertainty > 0, uncertainty, np.nan),
        }
        columns = {name: points[name] for name in points} | added
        order = dict.fromkeys((*OBSERVATION_COLUMNS, *RESIDUAL_COLUMNS, *columns))  # fixed columns keep their places
        return pd.DataFrame({name: columns[name] for name in order}, index=points.index, copy=False)

    def tables(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The scores and the residuals."""
        candidate, labels = self.candidate, self.pairs.labels
        names = list(zip(labels["dataset"], labels["quantity"], strict=True))
        fitted = np.array([candidate.is_fitted_to(dataset, quantity) for dataset, quantity in names])
        residuals = self.residuals(fitted)
        summary = summarise_groups(residuals, self.pairs.codes[self.asked], len(labels))
        outcomes = {
            "another fluid": labels["fluid"] != candidate.fluid,
            "quantity not given": ~labels["quantity"].isin(list(self.shifts)),
            "scored": summary["n"] > 0,
            "needs the solid phase": labels["solid"],
            "no point could be computed": summary["n_failed"] > 0,
        }
        quantities = labels["quantity"].unique()
        scores = labels.join(summary).assign(
            formulation=candidate.id,
            outcome=np.select(list(outcomes.values()), list(outcomes), "all points out of range").astype(object),
            unit=labels["quantity"].map({name: QUANTITIES[name].unit for name in quantities}),
            fitted=fitted,
            applied=applied_notes(candidate, self.pairs, self.shifts, self.prediction),
            method=labels["quantity"].map({name: method_of(candidate, name) for name in quantities}),
        )
        return scores[list(SCORE_COLUMNS)], residuals


def score_all(candidates: Sequence[Candidate], observations: pd.DataFrame, progress: Progress | None = None) -> Result:
    """Every candidate against every dataset and quantity. Suspect and lost rows are never scored."""
    ids = [candidate.id for candidate in candidates]
    if twice := [id for id in ids if ids.count(id) > 1]:
        raise InputError(f"Two models have the id {twice[0]!r}. Give one of them another id attribute.")
    if not candidates:
        raise InputError("There is nothing to score: no formulation.")
    pairs = Pairs(observations)
    tables, done = [], 0
    for candidate in candidates:

        def tick(points: int, id: str = candidate.id) -> None:
            nonlocal done
            done += points
            if progress:
                progress(id, done / (len(candidates) * len(pairs.points)))

        tables.append(_Scoring(candidate, pairs, tick).tables())
    scores = with_text(pd.concat([scores for scores, _ in tables], ignore_index=True))
    parts = [residuals for _, residuals in tables if len(residuals)]
    residuals = pd.concat(parts or [tables[0][1]], ignore_index=True)
    warnings = diagnose(residuals, scores[~scores["archived"]]) + unit_warnings(candidates, residuals)
    return Result(scores, residuals, tuple(warnings))


def _only(observations: pd.DataFrame, name: str) -> str | None:
    values = observations[name].unique() if isinstance(observations, pd.DataFrame) and name in observations else []
    return str(values[0]) if len(values) == 1 else None


def candidate_for(model: Any, observations: pd.DataFrame, fluid: str | None = None) -> Candidate:
    """A model as a candidate. What it does not say of its fluid and quantity, the observations may."""
    fluid = fluid or fluid_named(_only(observations, "fluid"))
    return as_candidate(model, fluid=fluid, default_quantity=_only(observations, "quantity"))


def _is_archived(data: Data) -> bool:
    """Whether it is a dataset's id. A file of that name comes first."""
    return isinstance(data, str) and not Path(data).exists() and data in set(archive.catalog()["id"])


def _observations(data: Data, fluid: str | None) -> pd.DataFrame:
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
    formulation: Any, observations: Data, progress: Progress | None = None, *, fluid: str | None = None
) -> Result:
    """Score one formulation on any observations.

    Args:
        formulation: An id, a formulation, or anything else that `as_candidate` accepts. A plain function that does not
            say its fluid or quantity gets that of the observations, if they have only one.
        observations: A DataFrame of observations in SI, the id of an archived dataset, or a file of measurements.
        progress: Is told what is being worked on, and the share that is done.
        fluid: For observations and models that do not say theirs.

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
        observations = _observations(observations, fluid)
    return score_all([candidate_for(formulation, observations, fluid)], observations, progress)


def distinct(frames: Iterable[pd.DataFrame]) -> Iterator[pd.DataFrame]:
    """Number the dataset names that the archive or an earlier frame has already."""
    taken = set(archive.catalog()["id"])
    for frame in frames:
        names = {}
        for name in frame["dataset"].unique():
            spellings = (f"{name}-{number}" if number > 1 else name for number in itertools.count(1))
            names[name] = next(spelling for spelling in spellings if spelling not in taken)
            taken.add(names[name])
        yield frame.assign(dataset=frame["dataset"].map(names))


def gather(data: Iterable[Data], fluid: str | None = None) -> pd.DataFrame:
    """The archive's observations, and the user's own under dataset names of their own."""
    frames = (_observations(item, fluid) for item in data if not _is_archived(item))
    return pd.concat([archive.observations(), *distinct(frames)], ignore_index=True)


def run(
    models: Iterable[Any] = (),
    data: Iterable[Data] = (),
    *,
    formulations: Iterable[Any] | None = None,
    fluid: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """Score every formulation against every dataset.

    Args:
        models: Your own models, in any form that `as_candidate` accepts.
        data: Your own observations, files of measurements or collections. The archive is always scored.
        formulations: A choice of the built-in formulations; by default all.
        fluid: For models and files that do not say theirs.
        progress: Is told what is being worked on, and the share that is done.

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
    return score_all([as_candidate(model, fluid=fluid) for model in chosen], gather(several(data), fluid), progress)


def several(items: Any) -> list[Any]:
    """A list of the items, or of the one item if only one was passed."""
    return list(items) if isinstance(items, Iterable) and not isinstance(items, str | pd.DataFrame) else [items]
