"""Evaluates one candidate at all points, and makes the tables of residuals and scores."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rahmentafel.schemas import QUANTITIES
from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.text import with_text
from rahmentafel.schemas.vocabulary import OBSERVATION_COLUMNS

from ..common.observations import column
from ..models.base import Candidate, Prediction, text_column
from .conversions import Conversion, ReferenceShift
from .pairs import LATEST_RESIDUAL_COLUMNS, RESIDUAL_COLUMNS, Pairs, as_slice
from .prediction import ObservedStates, at_states, reference_shifts, without_range
from .provenance import BASIS, conversions_by_group, method_of
from .statistics import COUNTS, FURTHER, LATEST, STATISTICS, bias_p_value, deviation_percent, summarise_groups
from .uncertainty import combined_uncertainty

_LABELS = ("formulation", "dataset", "quantity", "fluid", "outcome")
SCORE_COLUMNS = (*_LABELS, *COUNTS, *STATISTICS, "unit", "fitted", "applied", *FURTHER, *BASIS, *LATEST, "bias_p_value")
_CHUNK = 200_000
_NO_RESIDUALS = pd.DataFrame(columns=["deviation", "deviation_percent", "tolerance", "outcome"])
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


class CandidateTables(NamedTuple):
    """What one candidate adds to a result."""

    columns: dict[str, Any]
    """Those of its scores that are no statistics."""
    residuals: pd.DataFrame | None
    codes: Indices
    """The group of each residual."""
    conversions: dict[tuple[str, str, str], tuple[Conversion, ...]]


class CandidateScoring:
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

    def residuals(self, fitted: Mask) -> pd.DataFrame:
        """A row for each point that was evaluated. ``fitted`` says for each group whether it was fitted to it."""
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

    def tables(self) -> CandidateTables:
        """The candidate's part of the result."""
        candidate, labels = self.candidate, self.pairs.labels
        names = list(zip(labels["dataset"].tolist(), labels["quantity"].tolist(), strict=True))
        fitted = np.array([candidate.is_fitted_to(dataset, quantity) for dataset, quantity in names])
        applied = conversions_by_group(candidate, self.pairs, self.shifts, self.prediction)
        methods = {quantity: method_of(candidate, quantity) for quantity in labels["quantity"].unique()}
        columns = {
            "formulation": [candidate.id] * len(names),
            "is_own_fluid": (labels["fluid"] == candidate.fluid).to_numpy(),
            "is_given": [quantity in self.shifts for _, quantity in names],
            "fitted": fitted,
            "applied": ["; ".join(map(str, applied.get(group, ()))) for group in range(len(names))],
            "method": [methods[quantity] for _, quantity in names],
        }
        residuals = self.residuals(fitted) if self.evaluated.any() else None
        conversions = {(candidate.id, *names[group]): found for group, found in applied.items()}
        return CandidateTables(columns, residuals, self.pairs.codes[self.evaluated], conversions)


def _outcomes(scores: pd.DataFrame) -> NDArray[np.object_]:
    first_that_holds = {
        "another fluid": ~scores["is_own_fluid"],
        "quantity not given": ~scores["is_given"],
        "scored": scores["n"] > 0,
        "needs the solid phase": scores["solid"],
        "no point could be computed": scores["n_failed"] > 0,
    }
    conditions, outcomes = list(first_that_holds.values()), list(first_that_holds)
    return np.select(conditions, outcomes, "all points out of range").astype(object)


def score_table(parts: Sequence[CandidateTables], pairs: Pairs) -> pd.DataFrame:
    """A row for each candidate and group."""
    size, labels = len(pairs.labels), pairs.labels
    unscored = summarise_groups(_NO_RESIDUALS, np.zeros(0, np.intp), size)
    summaries = [
        unscored if part.residuals is None else summarise_groups(part.residuals, part.codes, size) for part in parts
    ]
    own = {name: list(itertools.chain.from_iterable(part.columns[name] for part in parts)) for name in parts[0].columns}
    repeated = labels.iloc[np.tile(np.arange(size), len(parts))].reset_index(drop=True)
    scores = pd.concat([repeated, pd.DataFrame(own), pd.concat(summaries, ignore_index=True)], axis=1)
    units = {name: QUANTITIES[name].unit for name in labels["quantity"].unique()}
    scores = scores.assign(
        outcome=_outcomes(scores), unit=scores["quantity"].map(units), bias_p_value=_p_values(scores)
    )
    return with_text(scores[list(SCORE_COLUMNS)])
