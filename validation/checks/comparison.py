"""Compares two formulations on a grid of states."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rahmentafel.props import Formulation, State
from rahmentafel.schemas import QUANTITIES, InputError, from_si
from rahmentafel.schemas.arrays import Floats, as_floats
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.vocabulary import OF_TEMPERATURE_ALONE

from ..common.conventions import OWN, Conventions, find_scale
from ..common.difference import VERDICT_COUNTS, VERDICT_HEADINGS, UncertaintyVerdict, difference, stating_uncertainty
from ..common.observations import column, complete
from ..models.base import Candidate, Prediction
from ..models.formulation import FormulationCandidate
from ..models.loading import as_candidate
from ..scoring.conversions import Conversion, ConversionKind
from ..scoring.prediction import predict_with_conversions
from ..scoring.statistics import COUNTS, IN_TOLERANCE, STATISTICS, leading_kind, readable, summarise
from ..statespace.mesh import clear_of_saturation, default_grid, default_states
from ..statespace.regions import regions

__all__ = ["compare", "comparison_summary", "default_grid", "place_text", "readable_comparison"]

_PLACE = ("max_temperature", "max_pressure")
_AGAINST_UNCERTAINTY = (*VERDICT_COUNTS.values(), "within_uncertainty")


def _own_states(fluid: str, quantity: str, temperature: ArrayLike | None, pressure: ArrayLike | None) -> pd.DataFrame:
    """Every pair of the given axes, all of one weight."""
    T, p = (
        default if given is None else as_floats(given, "An axis of the grid").ravel()
        for default, given in zip(default_grid(fluid), (temperature, pressure), strict=True)
    )
    if quantity in OF_TEMPERATURE_ALONE:
        p = np.array([np.nan])
    states = pd.DataFrame({"temperature": np.repeat(T, p.size), "pressure": np.tile(p, T.size), "weight": 1.0})
    return clear_of_saturation(fluid, states).reset_index(drop=True)


def _as_observations(fluid: str, quantity: str, states: pd.DataFrame) -> pd.DataFrame:
    return complete(states[["temperature", "pressure"]].assign(fluid=fluid, quantity=quantity, value=1.0))


def _predict(
    candidate: Candidate, quantity: str, points: pd.DataFrame, scale: str
) -> tuple[Prediction, list[Conversion]]:
    scale = candidate.temperature_scale if scale == OWN else scale
    return predict_with_conversions(candidate, quantity, points.assign(temperature_scale=scale))


@lru_cache(maxsize=128)
def _on_default_grid(formulation: Formulation, quantity: str, scale: str) -> tuple[Prediction, list[Conversion]]:
    """The result is cached, as every formulation is compared with the same few standards."""
    states = default_states(formulation.fluid, quantity in OF_TEMPERATURE_ALONE)
    points = _as_observations(formulation.fluid, quantity, states)
    return _predict(FormulationCandidate(formulation), quantity, points, scale)


def _solved(formulation: Formulation, states: pd.DataFrame, by_temperature: bool, scale: str) -> State:
    second = {"quality": 0.0} if by_temperature else {"pressure": states["pressure"].to_numpy()}
    return Conventions(scale).state(formulation, {"temperature": states["temperature"].to_numpy(), **second})


@lru_cache(maxsize=16)
def _solved_on_default_grid(formulation: Formulation, by_temperature: bool, scale: str) -> State:
    return _solved(formulation, default_states(formulation.fluid, by_temperature), by_temperature, scale)


def _stated_uncertainty(source: Formulation, quantity: str, own_states: pd.DataFrame | None, scale: str) -> Floats:
    """At the user's own states, or else on the default grid."""
    by_temperature = quantity in OF_TEMPERATURE_ALONE
    if own_states is None:
        return np.asarray(_solved_on_default_grid(source, by_temperature, scale).uncertainty(quantity))
    return np.asarray(_solved(source, own_states, by_temperature, scale).uncertainty(quantity))


def _require_quantity(quantity: str) -> None:
    require_known("quantity", quantity, [name for name in QUANTITIES if name not in ("temperature", "pressure")])


def _require_comparable(first: Candidate, second: Candidate, quantity: str) -> None:
    _require_quantity(quantity)
    if first.fluid != second.fluid:
        raise InputError(f"{first.id} describes {first.fluid}, but {second.id} describes {second.fluid}.")
    for candidate in (first, second):
        if not candidate.gives(quantity):
            raise InputError(f"{candidate.id} does not give {quantity}. It gives: {', '.join(candidate.quantities)}.")


class Comparison(NamedTuple):
    """What `compare` returns, and the conversions behind it, each with the id of the model that needed it."""

    grid: pd.DataFrame
    conversions: list[tuple[str, Conversion]]


def compare_candidates(
    first: Candidate, second: Candidate, quantity: str, scale: str, own_states: pd.DataFrame | None = None
) -> Comparison:
    """`compare` with ``uncertainty=True``, for models that are loaded already."""
    _require_comparable(first, second, quantity)
    states = default_states(first.fluid, quantity in OF_TEMPERATURE_ALONE) if own_states is None else own_states
    points = _as_observations(first.fluid, quantity, states)
    built_in = [one.formulation if type(one) is FormulationCandidate else None for one in (first, second)]

    predictions, conversions = [], []
    for candidate, formulation in zip((first, second), built_in, strict=True):
        if formulation is not None and own_states is None:
            prediction, applied = _on_default_grid(formulation, quantity, scale)
        else:
            prediction, applied = _predict(candidate, quantity, points, scale)
        predictions.append(prediction)
        conversions += [
            (candidate.id, one) for one in applied if one.kind is not ConversionKind.ASSUMED_REFERENCE_STATE
        ]
    ours, theirs = predictions

    source = stating_uncertainty(quantity, *built_in)
    stated = _stated_uncertainty(source, quantity, own_states, scale) if source else np.full(len(states), np.nan)
    deviation = difference(quantity, ours.values, theirs.values, stated)
    missing = np.where(ours.out_of_range | theirs.out_of_range, "out_of_range", "failed")
    grid = points[["quantity", "temperature", "pressure"]].assign(
        formulation=first.id,
        reference=second.id,
        region=regions(points),
        computed=ours.values.copy(),
        value=theirs.values.copy(),
        deviation=deviation.absolute,
        deviation_percent=deviation.percent,
        outcome=np.where(np.isfinite(deviation.absolute), "scored", missing),
        failure=ours.explained().fillna(theirs.explained()).fillna(""),
        applied="; ".join(f"{id}: {conversion}" for id, conversion in conversions),
    )
    grid = grid.join(states.drop(columns=["temperature", "pressure"])).assign(
        uncertainty_verdict=deviation.verdicts(missing=""),
        uncertainty_of=source.id if source else "",
        stated_uncertainty=stated,
    )
    return Comparison(grid, conversions)


def compare(
    formulation: Any,
    reference: Any,
    quantity: str = "density",
    *,
    temperature: ArrayLike | None = None,
    pressure: ArrayLike | None = None,
    temperature_scale: str = "ITS-90",
    fluid: str | None = None,
    uncertainty: bool = False,
) -> pd.DataFrame:
    """Evaluate two formulations on a grid, and subtract the reference from the first. Reference states are aligned.

    The default grid is densest near the critical point, so take means with ``weight``, as `comparison_summary` does.

    Args:
        formulation: An id, a formulation, or anything else that `as_candidate` accepts.
        reference: What it is compared with.
        quantity: A name of the vocabulary.
        temperature: An axis of your own, in K.
        pressure: An axis of your own, in Pa.
        temperature_scale: The scale of the grid's temperatures, from which they are converted for each. With ``own``
            nothing is converted: both get the same number.
        fluid: The fluid of models that do not say theirs.
        uncertainty: Add the column ``stated_uncertainty``, in SI. It is NaN where the release gives no figure.

    Returns:
        One row a state, in SI: ``computed`` by the first, ``value`` by the reference, their ``deviation`` and
        ``deviation_percent``, the ``region`` and the ``weight``. ``outcome`` is ``scored`` where both have a value,
        ``failure`` says why one has none (else it is empty), and ``applied`` names the conversions.
        ``uncertainty_verdict`` is ``within``, ``outside`` or ``no_figure``, by the uncertainty that the formulation
        ``uncertainty_of`` states. That is the reference, or else the first.

    Raises:
        InputError: If they describe different fluids, or one does not give the quantity.

    Examples:
        >>> grid = compare("ifc-1967", "haar-1984", "enthalpy", temperature=[800], pressure=[25e6])
        >>> grid[["region", "outcome"]].to_numpy().tolist()
        [['supercritical', 'scored']]
    """
    _require_quantity(quantity)
    second = as_candidate(reference, fluid=fluid, default_quantity=quantity)
    first = as_candidate(formulation, fluid=second.fluid, default_quantity=quantity)
    is_default = temperature is None and pressure is None
    own_states = None if is_default else _own_states(first.fluid, quantity, temperature, pressure)
    grid = compare_candidates(first, second, quantity, find_scale(temperature_scale), own_states).grid
    return grid if uncertainty else grid.drop(columns="stated_uncertainty")


def _against_uncertainty(states: pd.DataFrame, weights: Floats | None) -> dict[str, float]:
    """How many states have each verdict, and the weighted share of those with a figure that lie within it."""
    verdicts = states.get("uncertainty_verdict")
    if verdicts is None:  # a comparison that an earlier release wrote
        verdicts = pd.Series(np.where(states["outcome"] == "scored", UncertaintyVerdict.NO_FIGURE.value, ""))
    having = {verdict: (verdicts == verdict.value).to_numpy() for verdict in UncertaintyVerdict}
    within = having[UncertaintyVerdict.WITHIN]
    judged = within | having[UncertaintyVerdict.OUTSIDE]
    if weights is None or not weights[judged].any():
        weights = np.ones(len(states))
    share = weights[within].sum() / weights[judged].sum() if judged.any() else np.nan
    counts = {VERDICT_COUNTS[verdict]: int(where.sum()) for verdict, where in having.items()}
    return {**counts, "within_uncertainty": share}


def _place_of_largest(states: pd.DataFrame) -> dict[str, float]:
    kind = leading_kind(states["quantity"].iloc[0])
    sizes = np.abs(column(states, "deviation" if kind == "absolute" else "deviation_percent"))
    if not np.isfinite(sizes).any():
        return dict.fromkeys(_PLACE, np.nan)
    worst = states.iloc[np.nanargmax(sizes)]
    return dict(zip(_PLACE, (worst["temperature"], worst["pressure"]), strict=True))


def comparison_summary(comparison: pd.DataFrame, by: Sequence[str] = ("region",)) -> pd.DataFrame:
    """The statistics of a comparison, with weighted means and the place of the largest deviation found.

    Args:
        comparison: What `compare` returned, or several such tables joined.
        by: The columns to break it down by, beside the quantity. Pass ``()`` for the whole grid.

    Returns:
        The counts and statistics of a score. ``max_temperature`` (K) and ``max_pressure`` (Pa) are the state of
        ``max_absolute`` for quantities that lead with absolute deviations, and else of ``max_percent``.
        ``n_within_uncertainty``, ``n_outside_uncertainty`` and ``n_without_uncertainty`` add up to ``n``.
        ``within_uncertainty`` is the weighted share of the states that have a figure, and NaN if none has.

    Examples:
        >>> grid = compare("ifc-1967", "haar-1984", temperature=[400, 660], pressure=[25e6])
        >>> comparison_summary(grid, by=())[["n", "max_temperature"]].to_numpy().tolist()
        [[2.0, 660.0]]
    """
    keys = ["formulation", "reference", "quantity", *([by] if isinstance(by, str) else by)]
    rows = []
    for key, states in comparison.assign(tolerance=np.nan).groupby(keys, sort=False):
        weights = column(states, "weight") if "weight" in states else None
        figures = summarise(states, weights) | _place_of_largest(states) | _against_uncertainty(states, weights)
        rows.append(dict(zip(keys, key, strict=True)) | figures)
    return pd.DataFrame(rows, columns=[*keys, *COUNTS, *STATISTICS, *_PLACE, *_AGAINST_UNCERTAINTY])


def place_text(temperature: float, pressure: float) -> str:
    """A state in K and Pa, as degrees Celsius and bar.

    Examples:
        >>> place_text(648.15, 22.25e6)
        '375 °C, 222.5 bar'
    """
    if np.isnan(temperature):
        return "–"
    celsius = f"{float(from_si(temperature, '°C', 'temperature')):.5g} °C"
    return celsius if np.isnan(pressure) else f"{celsius}, {float(from_si(pressure, 'bar', 'pressure')):.4g} bar"


def readable_comparison(summary: pd.DataFrame, keys: Sequence[str] = ("quantity", "region")) -> pd.DataFrame:
    """A `comparison_summary` as text, for a terminal or a page."""
    table = readable(summary, keys).drop(columns=IN_TOLERANCE).rename(columns={"Max": "Largest found"})
    table["At"] = [place_text(T, p) for T, p in summary[list(_PLACE)].to_numpy()]
    if "within_uncertainty" in summary and summary["within_uncertainty"].notna().any():
        for name, heading in VERDICT_HEADINGS.items():
            table[heading] = [str(count) for count in summary[name]]
    return table
