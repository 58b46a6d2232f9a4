"""The file ``scores.json``, which serves as a baseline: its writer, and its reader for every format version."""

import itertools
import json
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rahmentafel.schemas import FLUIDS, QUANTITIES, SCALES, InputError
from rahmentafel.schemas.vocabulary import INPUTS

from ..models.base import Prediction
from ..models.reasons import Why
from ..statespace.baseline_states import grid, grid_digest
from . import legacy_v1 as version_1
from . import reference_scores as beside
from .compare_scores import KEYS, judge_pairs
from .findings import DEFAULT_TOLERANCE, BaselineStatus
from .snapshot import Snapshot

FORMAT_VERSION = 3
_DESCRIPTION = ("formulation", "fluid", "quantity", "inputs", "temperature_scale", "zero", "offsets")
_COUNTS = ("n", "n_out_of_range", "n_failed", "n_with_tolerance")
_STATISTICS = (
    *(f"{measure}_{kind}" for kind in ("percent", "absolute") for measure in ("bias", "aad", "rms", "max")),
    "within_tolerance",
)
"""The figures that every format version has. A file may have more."""
_StatesKey = tuple[str, tuple[str, ...]]


class Regression(NamedTuple):
    """A pair that got worse, and how."""

    formulation: str
    dataset: str
    quantity: str
    change: str

    def __str__(self) -> str:
        return f"{self.formulation} on {self.dataset} ({self.quantity}): {self.change}"


class Baseline(NamedTuple):
    """All that a ``scores.json`` holds. A file of format version 1 has scores alone."""

    scores: pd.DataFrame
    standards: pd.DataFrame
    readings: list[Snapshot]
    version: int = FORMAT_VERSION

    def of(self, id: str) -> "Baseline":
        """The part that concerns one model."""
        scores, standards = (frame[frame["formulation"] == id] for frame in (self.scores, self.standards))
        readings = [reading for reading in self.readings if reading.formulation == id]
        return Baseline(scores, standards, readings, self.version)

    def lacks_a_crash_of(self, reading: Snapshot) -> bool:
        """Whether a function ends its process at one of the baseline's states, and did not do so then.

        For a function that the baseline lacks, any crash counts, unless an earlier release may not have called it.
        """
        crashed = reading.prediction.lacking_for(Why.CRASHED)
        for old in self.readings:
            if (old.formulation, old.name, len(old.states)) == (reading.formulation, reading.name, crashed.size):
                return bool((crashed & ~old.prediction.lacking_for(Why.CRASHED)).any())
        return self.version == FORMAT_VERSION and bool(crashed.any())


def score_rows(scores: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows for JSON, with None for NaN."""
    is_number = scores.notna() & ~scores.isin([np.inf, -np.inf])
    rows = scores.astype(object).where(is_number, None).to_dict("records")
    return [{str(key): value for key, value in row.items()} for row in rows]


def _reading_row(reading: Snapshot) -> dict[str, Any]:
    values = [None if np.isnan(value) else value for value in reading.values.tolist()]
    crashed = np.flatnonzero(reading.prediction.lacking_for(Why.CRASHED, Why.NOT_CALLED)).tolist()
    description = {name: getattr(reading, name) for name in _DESCRIPTION}
    return description | ({"crashed": crashed} if crashed else {}) | {"values": values}


def _states_row(reading: Snapshot) -> dict[str, Any]:
    """The states stand region by region, so a count for each region labels them."""
    states = reading.states
    regions = [[name, len(list(run))] for name, run in itertools.groupby(states["region"])]
    inputs = {name: states[name].tolist() for name in reading.inputs}
    return {"fluid": reading.fluid, "regions": regions, "inputs": inputs}


def _lines(rows: Iterable[dict[str, Any]]) -> str:
    return "[\n" + ",\n".join(json.dumps(row, ensure_ascii=False, allow_nan=False) for row in rows) + "\n]"


def scores_json(scores: pd.DataFrame, standards: pd.DataFrame | None = None, readings: Sequence[Snapshot] = ()) -> str:
    """The text of ``scores.json``: one pair or function a line, so that changes read well in version control."""
    parts = [f'"format_version": {FORMAT_VERSION}', f'"scores": {_lines(score_rows(version_1.upgraded(scores)))}']
    if standards is not None and len(standards):
        parts.append(f'"standards": {_lines(score_rows(standards))}')
    if readings:
        with_own_states = {(reading.fluid, reading.inputs): reading for reading in readings}
        parts.append(f'"states": {_lines(map(_states_row, with_own_states.values()))}')
        parts.append(f'"grid": {_lines(map(_reading_row, readings))}')
    return f"{{{', '.join(parts)}}}\n"


def _document(path: str | os.PathLike[str]) -> dict[str, Any]:
    try:
        document = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read the baseline {path}: {error.strerror}.") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"The baseline {path} is not JSON: {error}") from error
    version = document.get("format_version") if isinstance(document, dict) else None
    if not isinstance(version, int):
        raise InputError(f"{path} has no format_version. Use the scores.json that rahmentafel validate writes.")
    if not 1 <= version <= FORMAT_VERSION:
        raise InputError(f"{path} has format version {version}, and this release reads 1 to {FORMAT_VERSION}.")
    return dict(document)


def _scores(rows: Any) -> pd.DataFrame:
    if not all(isinstance(row, dict) for row in rows):
        raise ValueError("its scores are not a list of rows")
    scores = pd.DataFrame(rows)
    if lacking := [name for name in (*KEYS, *_COUNTS, *_STATISTICS) if name not in scores]:
        raise ValueError(f"its scores have no {lacking[0]}")
    scores = scores.astype(dict.fromkeys(_STATISTICS, "float64") | dict.fromkeys(_COUNTS, "int64"))
    has_names = all(isinstance(row[key], str) for row in rows for key in KEYS)
    if not (has_names and set(scores["quantity"]) <= set(QUANTITIES)):
        raise ValueError("a row names no formulation, dataset or known quantity")
    if scores.loc[scores["n"] > 0, ["aad_absolute", "rms_absolute", "max_absolute"]].isna().any(axis=None):
        raise ValueError("a scored pair has no statistics")

    scores = version_1.upgraded(scores)
    all_null = [name for name in scores if name != "data_digest" and scores[name].isna().all()]
    scores = scores.astype(dict.fromkeys((*all_null, "largest_value"), "float64") | {"archived": "bool"})
    digests = scores["data_digest"].map(str, na_action="ignore")
    return scores.assign(method=scores["method"].map(str), data_digest=digests)


def _stored_states(rows: Any) -> dict[_StatesKey, pd.DataFrame]:
    stored: dict[_StatesKey, pd.DataFrame] = {}
    for row in rows:
        states = pd.DataFrame({name: np.array(values, np.float64) for name, values in dict(row["inputs"]).items()})
        names, counts = zip(*row["regions"], strict=True)
        if sum(counts) != len(states) or not np.isfinite(states.to_numpy()).all():
            raise ValueError("its states are incomplete")
        stored[row["fluid"], tuple(states.columns)] = states.assign(
            region=np.repeat([str(name) for name in names], counts)
        )
    return stored


def _states_of(row: Any, stored: dict[_StatesKey, pd.DataFrame]) -> pd.DataFrame:
    """Version 2 has only a checksum of its states. If ours no longer have it, they are unknown."""
    key = row["fluid"], tuple(row["inputs"])
    if "states_digest" in row:
        return grid(*key) if row["states_digest"] == grid_digest(*key) else pd.DataFrame()
    if key not in stored:
        raise ValueError(f"it lacks the states of {row['quantity']}")
    return stored[key]


def _reading(row: Any, stored: dict[_StatesKey, pd.DataFrame]) -> Snapshot:
    fields: dict[str, Any] = {name: row[name] for name in _DESCRIPTION} | {"inputs": tuple(row["inputs"])}
    fields["offsets"] = {str(name): float(offset) for name, offset in dict(row["offsets"]).items()}
    has_names = isinstance(row["formulation"], str) and isinstance(row["quantity"], str)
    has_inputs = fields["inputs"] and set(fields["inputs"]) <= set(INPUTS)
    if not (has_names and has_inputs and row["fluid"] in FLUIDS and row["temperature_scale"] in SCALES):
        raise ValueError("a row of its grid names no known fluid, scale or inputs")
    states, values = _states_of(row, stored), np.array(row["values"], dtype=np.float64).ravel()
    if len(states) not in (0, values.size):
        raise ValueError(f"its grid has the wrong number of values of {row['quantity']}")
    prediction = Prediction(values, np.zeros(values.size, bool))
    prediction.explain(np.array(row.get("crashed", []), np.intp), Why.CRASHED)
    return Snapshot(**fields, states=states, prediction=prediction)


def read_baseline(path: str | os.PathLike[str]) -> Baseline:
    """Read the whole of a ``scores.json`` of this or an earlier release."""
    document = _document(path)
    if not document.get("scores"):
        raise InputError(
            f"The baseline {path} has no scores, so nothing can be compared with it. Use the scores.json that "
            "rahmentafel validate writes."
        )
    try:
        standards = pd.DataFrame(document.get("standards", []), columns=beside.COLUMNS)
        standards = standards.astype({"distance": "float64"})
        standards = standards.assign(**{name: standards[name].map(str) for name in (*KEYS, "standard")})
        stored = _stored_states(document.get("states", []))
        readings = [_reading(row, stored) for row in document.get("grid", [])]
        return Baseline(_scores(document["scores"]), standards, readings, document["format_version"])
    except KeyError as error:
        raise InputError(f"The baseline {path} is damaged: a row has no {error}.") from error
    except (TypeError, ValueError, OverflowError, IndexError) as error:
        raise InputError(f"The baseline {path} is damaged: {error}") from error


def read_scores(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Read the scores of a ``scores.json`` of this or an earlier release.

    Args:
        path: A file that ``rahmentafel validate`` or `write_reports` wrote.

    Returns:
        The table of ``Result.scores``.

    Raises:
        InputError: If the file is missing, damaged, or of a later release.

    Examples:
        >>> from rahmentafel import validation
        >>> validation.write_reports(validation.score("meyer-pittroff-1973", "duschek-1990-saturation"), "accepted")
        >>> read_scores("accepted/scores.json")["n"].tolist()
        [3, 6]
    """
    return read_baseline(path).scores


def regressions(
    scores: pd.DataFrame, baseline: pd.DataFrame | str | os.PathLike[str], tolerance: float = DEFAULT_TOLERANCE
) -> list[Regression]:
    """The pairs of a baseline whose score or coverage got worse, or that are missing.

    It sees scores alone. `validate` also compares a model on a grid, and knows when it has moved towards the standard.

    Args:
        scores: The ``scores`` of a result.
        baseline: Earlier scores, or their file.
        tolerance: The share of a value by which it may move unnoticed.

    Returns:
        One entry a pair. New pairs are no fault, nor are those whose data or method of scoring has changed.

    Examples:
        >>> from rahmentafel import validation
        >>> scores = validation.score("meyer-pittroff-1973", "duschek-1990-saturation").scores
        >>> [regression.change for regression in regressions(scores.assign(n=3), scores)]
        ['coverage fell from 6 to 3 points']
    """
    earlier = baseline if isinstance(baseline, pd.DataFrame) else read_scores(baseline)
    if earlier.empty:
        raise InputError("The baseline has no scores, so nothing can be compared with it.")
    findings = judge_pairs(earlier, scores, tolerance)
    return [Regression(*finding[:3], finding.change) for finding in findings if finding.status is BaselineStatus.worse]
