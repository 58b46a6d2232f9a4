"""Checks and completes a table of observations, whoever made it."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from rahmentafel import props
from rahmentafel.schemas import FLUIDS, QUANTITIES, SCALES, ZEROS, InputError, find_fluid
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.text import TEXT
from rahmentafel.schemas.vocabulary import (
    BOUNDARIES,
    EVIDENCE,
    OBSERVATION_COLUMNS,
    OPTIONAL_COLUMNS,
    PHASES,
    STATUSES,
    USABLE_STATUSES,
)

_REQUIRED = ("fluid", "quantity", "value", "temperature")
_DEFAULTS: dict[str, Any] = {
    "dataset": "observations",
    "temperature_scale": "ITS-90",
    "evidence": "measured",
    "status": "ok",
}
_CHOICES: dict[str, Iterable[str]] = {
    "fluid": FLUIDS,
    "quantity": QUANTITIES,
    "temperature_scale": SCALES,
    "evidence": EVIDENCE,
    "status": STATUSES,
    "phase": PHASES,
    "boundary": BOUNDARIES,
    "zero": ZEROS,
}
COVERAGE_COLUMNS = {
    "tolerance": "coverage_factor",
    "temperature_uncertainty": "temperature_coverage_factor",
    "pressure_uncertainty": "pressure_coverage_factor",
    "density_uncertainty": "density_coverage_factor",
}
"""For each column of uncertainties, the column of their coverage factors k. A k that is not stated is NaN."""
EXPANDED = 2.0
"""The coverage factor to which uncertainties are brought. It covers about 95 % of a normal distribution."""
_FAST_FORMULATIONS = {"water": "ifc-1967", "co2": "meyer-pittroff-1973"}


def fast_formulation(fluid: str) -> props.Formulation:
    """A formulation that is quick to load, for jobs that need only a rough saturation line or one fixed state."""
    return props.get(_FAST_FORMULATIONS[fluid])


def column(frame: pd.DataFrame, name: str) -> Floats:
    """A numeric column as an array. An optional column that the frame lacks is all NaN."""
    if (name in OPTIONAL_COLUMNS or name in COVERAGE_COLUMNS.values()) and name not in frame:
        return np.full(len(frame), np.nan)
    return frame[name].to_numpy(dtype=np.float64)


def expanded_uncertainty(frame: pd.DataFrame, name: str) -> Floats:
    """A column of uncertainties at k = 2. One whose coverage factor is not stated is taken as it stands."""
    stated = column(frame, COVERAGE_COLUMNS[name])
    return np.asarray(column(frame, name) * np.where(np.isnan(stated), 1.0, EXPANDED / stated))


def constant_text(text: str | None, size: int) -> Any:
    """A column of one text, made ten times as fast as pandas would."""
    return pd.array(pa.repeat(pa.scalar(text, pa.large_string()), size), dtype=TEXT)


def own_columns(frame: pd.DataFrame) -> list[str]:
    """The columns of observations that are the user's own, and no part of the vocabulary."""
    return [name for name in frame.columns if name not in OBSERVATION_COLUMNS and name not in OPTIONAL_COLUMNS]


def _completed_column(given: pd.DataFrame, name: str, kind: str, default: Any) -> Any:
    """A column of the vocabulary in its own type, with the default where it is missing or empty."""
    dtype: Any = TEXT if kind == "str" else kind
    if name not in given:
        return constant_text(default, len(given)) if kind == "str" else pd.Series(default, given.index, dtype)
    values = given[name]
    if values.dtype == dtype and (default is None or not values.hasnans):
        return values
    try:
        values = values.astype("float64" if kind == "int64" else dtype)
        return (values.fillna(default) if default is not None and values.hasnans else values).astype(dtype)
    except (TypeError, ValueError) as error:
        raise InputError(f"The column {name} of the observations must hold numbers: {error}") from error


def complete(observations: pd.DataFrame) -> pd.DataFrame:
    """Give observations every column of the vocabulary. Optional columns and the user's own are kept.

    Raises:
        InputError: If a required column is missing, or a column holds what it may not.
    """
    if not isinstance(observations, pd.DataFrame):
        raise InputError("Observations must be a DataFrame, as from archive.observations() or read_measurements().")
    if missing := [name for name in _REQUIRED if name not in observations]:
        raise InputError(f"The observations lack the columns {', '.join(missing)}.")
    given = observations.reset_index(drop=True)
    defaults: dict[str, Any] = _DEFAULTS | {"line": pd.Series(given.index + 1), "field": 1}
    optional = {name: spelling for name, spelling in OPTIONAL_COLUMNS.items() if name in given}
    kinds = OBSERVATION_COLUMNS | optional
    columns = {name: _completed_column(given, name, kind, defaults.get(name)) for name, kind in kinds.items()}
    frame = pd.DataFrame(columns, index=given.index)
    if not FLUIDS.keys() >= set(frame["fluid"].unique().tolist()):
        frame["fluid"] = frame["fluid"].map({name: find_fluid(name) for name in frame["fluid"].unique()}).astype(TEXT)
    if frame["origin"].hasnans:
        frame["origin"] = frame["origin"].fillna(frame["dataset"])
    for name, choices in ((name, choices) for name, choices in _CHOICES.items() if name in given):
        for value in frame[name].unique().tolist():
            if name in _REQUIRED or isinstance(value, str):
                require_known(name, value, choices)
    usable = frame["status"].isin(USABLE_STATUSES).to_numpy()
    for name in ("value", "temperature"):
        if (bad := usable & ~np.isfinite(column(frame, name))).any():
            raise InputError(f"Row {bad.argmax()} of the observations has no finite {name}.")
    quality = column(frame, "quality")
    if (outside := (quality < 0) | (quality > 1)).any():
        raise InputError(f"Row {outside.argmax()} of the observations has a quality outside 0 to 1.")
    own = own_columns(given)
    return pd.concat([frame, given[own]], axis=1) if own else frame
