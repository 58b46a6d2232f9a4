"""Scores formulations against observations."""

import itertools
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rahmentafel import archive, props
from rahmentafel.schemas import QUANTITIES, InputError, fluid_named
from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.text import with_text
from rahmentafel.schemas.vocabulary import OBSERVATION_COLUMNS

from ..collections import is_collection, is_published, load_collection
from ..common.observations import column, complete
from ..common.progress import Progress
from ..measurements import read_measurements
from ..models.base import Candidate, Prediction, text_column
from ..models.formulation import FormulationCandidate
from ..models.loading import as_candidate
from .conversions import ReferenceShift
from .diagnosis import examine_data, examine_models
from .pairs import LATEST_RESIDUAL_COLUMNS, RESIDUAL_COLUMNS, Pairs, as_slice
from .prediction import ObservedStates, at_states, reference_shifts, without_range
from .provenance import BASIS, conversions_by_group, method_of
from .result import Result
from .statistics import COUNTS, FURTHER, LATEST, STATISTICS, bias_p_value, deviation_percent, summarise_groups
from .uncertainty import combined_uncertainty

__all__ = ["SCORE_COLUMNS", "Progress", "Result", "distinct", "gather", "run", "score", "score_all"]

Data = pd.DataFrame | str | os.PathLike[str]
"""Observations, the id of an archived dataset, a file of measurements, or a collection."""

_LABELS = ("formulation", "dataset", "quantity", "fluid", "outcome")
SCORE_COLUMNS = (*_LABELS, *COUNTS, *STATISTICS, "unit", "fitted", "applied", *FURTHER, *BASIS, *LATEST, "bias_p_value")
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


def _p_values(scores: pd.DataFrame) -> Floats:
    p_values = np.full(len(scores), np.nan)
    has_scatter = (scores["n"] > 1).to_numpy()
    needed = scores.loc[has_scatter, ["quantity", "n", "bias_percent", "bias_absolute", *LATEST]]
    p_values[has_scatter] = [bias_p_value(row) for row in needed.to_dict("records")]
    return p_values


class _Scoring:
    """One candidate's values at all the points whose fluid and quantity it gives, a quantity at a time."""

    def __init__(self, candidate: Candidate, pairs: Pairs, tick: Callable[[int], None], extrapolate: bool) -> None:
        self.candidate, self.pairs = candidate, pairs
        self.beyond_range = without_range(candidate) if extrapolate else None
        size = len(pairs.points)
        self.prediction, self.uncertainty = Prediction.blank(size), np.full(size, np.nan)
        self.evaluated, self.extrapolated = np.zeros(size, bool), np.zeros(size, bool)
        self.shifts: dict[str, dict[str, ReferenceShift]] = {}
        for (fluid, quantity), at in pairs.by_quantity.items():
            if fluid == candidate.fluid and candidate.gives(quantity):
                self._evaluate(quantity, at, tick)
            else:
                tick(at.size)

    def _extrapolate(self, quantity: str, states: ObservedStates, prediction: Prediction) -> Mask:
        """Fill in the points that are out of range, and return those that have a value now."""
        filled = np.zeros(prediction.values.size, bool)
        outside = np.flatnonzero(prediction.out_of_range)
        if self.beyond_range and outside.size:
            beyond = at_states(self.beyond_range, quantity, states.take(outside))
            found = np.flatnonzero(np.isfinite(beyond.values))
            prediction.put(outside[found], beyond.take(found))
            filled[outside[found]] = True
        return filled

    def _evaluate(self, quantity: str, positions: Indices, tick: Callable[[int], None]) -> None:
        candidate, pairs = self.candidate, self.pairs
        self.evaluated[positions] = True
        self.shifts[quantity] = reference_shifts(candidate, quantity, pairs.points.iloc[as_slice(positions)])
        for start in range(0, positions.size, _CHUNK):
            at = as_slice(positions[start : start + _CHUNK])
            points = pairs.points.iloc[at]
            states = pairs.states(candidate.temperature_scale).take(at).shifted(self.shifts[quantity], points)
            prediction = at_states(candidate, quantity, states)
            self.extrapolated[at] = self._extrapolate(quantity, states, prediction)
            with_slopes = self.beyond_range or candidate
            self.uncertainty[at] = combined_uncertainty(with_slopes, quantity, points, states, prediction.values)
            self.prediction.put(at, prediction)
            tick(len(points))

    def _residuals(self, fitted: Mask) -> pd.DataFrame:
        at = as_slice(np.flatnonzero(self.evaluated))
        points, prediction = self.pairs.points.iloc[at], self.prediction.take(at)
        value, uncertainty = column(points, "value"), self.uncertainty[at]
        deviation = prediction.values - value
        codes = np.where(np.isfinite(deviation), 0, np.where(prediction.out_of_range, 1, 2))
        added = {
            "formulation": text_column([self.candidate.id], np.zeros(len(points), np.intp)),
            "computed": prediction.values,
            "deviation": deviation,
            "deviation_percent": deviation_percent(deviation, value, self.pairs.natural_sizes[at]),
            "outcome": text_column(_OUTCOMES, codes),
            "fitted": fitted[self.pairs.codes[at]] | _fitted_origins(self.candidate, points),
            "failure": prediction.explained().array,
            "uncertainty": uncertainty,
            "deviation_over_uncertainty": deviation / np.where(uncertainty > 0, uncertainty, np.nan),
            "extrapolated": self.extrapolated[at],
            "failure_kind": prediction.kinds().array,
        }
        columns = {name: points[name] for name in points} | added
        order = dict.fromkeys((*OBSERVATION_COLUMNS, *RESIDUAL_COLUMNS, *points.columns, *LATEST_RESIDUAL_COLUMNS))
        return pd.DataFrame({name: columns[name] for name in order}, index=points.index, copy=False)

    def _outcomes(self, scores: pd.DataFrame) -> NDArray[np.object_]:
        first_that_holds = {
            "another fluid": scores["fluid"] != self.candidate.fluid,
            "quantity not given": ~scores["quantity"].isin(list(self.shifts)),
            "scored": scores["n"] > 0,
            "needs the solid phase": scores["solid"],
            "no point could be computed": scores["n_failed"] > 0,
        }
        conditions, outcomes = list(first_that_holds.values()), list(first_that_holds)
        return np.select(conditions, outcomes, "all points out of range").astype(object)

    def result(self) -> Result:
        """The scores, the residuals and the conversions, without warnings."""
        candidate, labels = self.candidate, self.pairs.labels
        names = list(zip(labels["dataset"].tolist(), labels["quantity"].tolist(), strict=True))
        fitted = np.array([candidate.is_fitted_to(dataset, quantity) for dataset, quantity in names])
        residuals = self._residuals(fitted)
        applied = conversions_by_group(candidate, self.pairs, self.shifts, self.prediction)
        scores = labels.join(summarise_groups(residuals, self.pairs.codes[self.evaluated], len(labels)))
        quantities = labels["quantity"].unique()
        scores = scores.assign(
            formulation=candidate.id,
            outcome=self._outcomes(scores),
            unit=labels["quantity"].map({name: QUANTITIES[name].unit for name in quantities}),
            fitted=fitted,
            applied=["; ".join(map(str, applied.get(group, ()))) for group in range(len(labels))],
            method=labels["quantity"].map({name: method_of(candidate, name) for name in quantities}),
            bias_p_value=_p_values(scores),
        )
        conversions = {(candidate.id, *names[group]): found for group, found in applied.items()}
        return Result(scores[list(SCORE_COLUMNS)], residuals, conversions=conversions)


def _joined(parts: Sequence[Result]) -> Result:
    scores = with_text(pd.concat([part.scores for part in parts], ignore_index=True))
    filled = [part.residuals for part in parts if len(part.residuals)]
    residuals = pd.concat(filled or [parts[0].residuals], ignore_index=True)
    conversions = {key: found for part in parts for key, found in part.conversions.items()}
    return Result(scores, residuals, conversions=conversions)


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

        parts.append(_Scoring(candidate, pairs, tick, extrapolate).result())
    result = _joined(parts)
    is_curated = pairs.labels["archived"].to_numpy() | pairs.any_of(is_published(pairs.points))
    of_users_data = result.scores[~np.tile(is_curated, len(candidates))]
    users_models = [candidate for candidate in candidates if not isinstance(candidate, FormulationCandidate)]
    warnings = examine_data(result.residuals, of_users_data) + examine_models(users_models, result.residuals)
    return result.with_diagnoses(warnings)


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


def as_observations(data: Data, fluid: str | None) -> pd.DataFrame:
    """Complete observations, from any kind of `Data`."""
    if not isinstance(data, str | os.PathLike):
        lacks_fluid = fluid and isinstance(data, pd.DataFrame) and "fluid" not in data
        return complete(data.assign(fluid=fluid) if lacks_fluid else data)
    if _is_archived(data):
        if archive.describe(str(data))["kind"] == "observations":
            return archive.load(str(data))
        derived = archive.observations().query("dataset == @data")
        if derived.empty:
            raise InputError(f"The dataset {data} holds no property values, so nothing can be scored on it.")
        return derived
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
            spellings = (f"{name}-{number}" if number > 1 else name for number in itertools.count(1))
            names[name] = next(spelling for spelling in spellings if spelling not in taken)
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
