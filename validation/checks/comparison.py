"""Compares formulation with formulation on a grid."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rahmentafel.props import Formulation
from rahmentafel.schemas import QUANTITIES, InputError, from_si
from rahmentafel.schemas.arrays import as_floats
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.vocabulary import OF_TEMPERATURE_ALONE

from ..common.conventions import OWN, find_scale
from ..common.difference import difference
from ..common.observations import column, complete
from ..models.base import Candidate, Prediction
from ..models.formulation import FormulationCandidate
from ..models.loading import as_candidate
from ..scoring.prediction import predict
from ..scoring.statistics import COUNTS, STATISTICS, leading_kind, readable, summarise
from ..statespace.mesh import clear_of_saturation, default_grid, default_states
from ..statespace.regions import regions

__all__ = ["compare", "comparison_summary", "default_grid", "place_text", "readable_comparison"]

_PLACE = ("max_temperature", "max_pressure")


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


def _predict(candidate: Candidate, quantity: str, points: pd.DataFrame, scale: str) -> tuple[Prediction, list[str]]:
    scale = candidate.temperature_scale if scale == OWN else scale
    return predict(candidate, quantity, points.assign(temperature_scale=scale))


@lru_cache(maxsize=128)
def _on_default_grid(formulation: Formulation, quantity: str, scale: str) -> tuple[Prediction, list[str]]:
    """Remembered, as every formulation is held against the same few standards."""
    states = default_states(formulation.fluid, quantity in OF_TEMPERATURE_ALONE)
    points = _as_observations(formulation.fluid, quantity, states)
    return _predict(FormulationCandidate(formulation), quantity, points, scale)


def _comparable(formulation: Any, reference: Any, quantity: str, fluid: str | None) -> tuple[Candidate, Candidate]:
    require_known("quantity", quantity, [name for name in QUANTITIES if name not in ("temperature", "pressure")])
    second = as_candidate(reference, fluid=fluid, default_quantity=quantity)
    first = as_candidate(formulation, fluid=second.fluid, default_quantity=quantity)
    if first.fluid != second.fluid:
        raise InputError(f"{first.id} describes {first.fluid}, but {second.id} describes {second.fluid}.")
    for candidate in (first, second):
        if not candidate.gives(quantity):
            raise InputError(f"{candidate.id} does not give {quantity}. It gives: {', '.join(candidate.quantities)}.")
    return first, second


def compare(
    formulation: Any,
    reference: Any,
    quantity: str = "density",
    *,
    temperature: ArrayLike | None = None,
    pressure: ArrayLike | None = None,
    temperature_scale: str = "ITS-90",
    fluid: str | None = None,
) -> pd.DataFrame:
    """Evaluate two formulations on a grid, with their zeros aligned.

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

    Returns:
        One row a state, in SI: ``computed`` by the first, ``value`` by the reference, their ``deviation`` and
        ``deviation_percent``, the ``region`` and the ``weight``. ``outcome`` is ``scored`` where both have a value,
        ``failure`` says why one has none (else it is empty), and ``applied`` names the conversions.

    Raises:
        InputError: If they describe different fluids, or one does not give the quantity.

    Examples:
        >>> grid = compare("ifc-1967", "haar-1984", "enthalpy", temperature=[800], pressure=[25e6])
        >>> grid[["region", "outcome"]].to_numpy().tolist()
        [['supercritical', 'scored']]
    """
    first, second = _comparable(formulation, reference, quantity, fluid)
    scale = find_scale(temperature_scale)
    is_default = temperature is None and pressure is None
    if is_default:
        states = default_states(first.fluid, quantity in OF_TEMPERATURE_ALONE)
    else:
        states = _own_states(first.fluid, quantity, temperature, pressure)
    points = _as_observations(first.fluid, quantity, states)

    predictions, applied = [], []
    for candidate in (first, second):
        if is_default and type(candidate) is FormulationCandidate:
            prediction, notes = _on_default_grid(candidate.formulation, quantity, scale)
        else:
            prediction, notes = _predict(candidate, quantity, points, scale)
        predictions.append(prediction)
        applied += [f"{candidate.id}: {note}" for note in notes if not note.startswith("the data")]
    ours, theirs = predictions

    deviation = difference(quantity, ours.values, theirs.values)
    missing = np.where(ours.out_of_range | theirs.out_of_range, "out_of_range", "failed")
    compared = points[["quantity", "temperature", "pressure"]].assign(
        formulation=first.id,
        reference=second.id,
        region=regions(points),
        computed=ours.values.copy(),
        value=theirs.values.copy(),
        deviation=deviation.absolute,
        deviation_percent=deviation.percent,
        outcome=np.where(np.isfinite(deviation.absolute), "scored", missing),
        failure=ours.explained().fillna(theirs.explained()).fillna(""),
        applied="; ".join(applied),
    )
    return compared.join(states.drop(columns=["temperature", "pressure"]))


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

    Examples:
        >>> grid = compare("ifc-1967", "haar-1984", temperature=[400, 660], pressure=[25e6])
        >>> comparison_summary(grid, by=())[["n", "max_temperature"]].to_numpy().tolist()
        [[2.0, 660.0]]
    """
    keys = ["formulation", "reference", "quantity", *([by] if isinstance(by, str) else by)]
    rows = []
    for key, states in comparison.assign(tolerance=np.nan).groupby(keys, sort=False):
        weights = column(states, "weight") if "weight" in states else None
        rows.append(dict(zip(keys, key, strict=True)) | summarise(states, weights) | _place_of_largest(states))
    return pd.DataFrame(rows, columns=[*keys, *COUNTS, *STATISTICS, *_PLACE])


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
    table = readable(summary, keys).drop(columns="In tol.").rename(columns={"Max": "Largest found"})
    return table.assign(At=[place_text(T, p) for T, p in summary[list(_PLACE)].to_numpy()])
