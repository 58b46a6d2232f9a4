"""``scores.json``, and the comparison of new scores with an earlier one."""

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
from ..scoring.statistics import COUNTS, STATISTICS
from ..statespace.baseline_states import grid, grid_digest
from . import legacy_v1 as version_1
from . import reference_scores as beside
from .compare_scores import KEYS, judge_pairs
from .findings import DEFAULT_TOLERANCE, BaselineStatus
from .snapshot import Snapshot

FORMAT_VERSION = 2
_DESCRIPTION = ("formulation", "fluid", "quantity", "inputs", "temperature_scale", "zero", "offsets", "states_digest")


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

    def of(self, id: str) -> "Baseline":
        """The part that concerns one model."""
        scores, standards = (frame[frame["formulation"] == id] for frame in (self.scores, self.standards))
        return Baseline(scores, standards, [reading for reading in self.readings if reading.formulation == id])


def score_rows(scores: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows for JSON, with None for NaN."""
    rows = scores.astype(object).where(scores.notna(), None).to_dict("records")
    return [{str(key): value for key, value in row.items()} for row in rows]


def _reading_row(reading: Snapshot) -> dict[str, Any]:
    values = [None if np.isnan(value) else value for value in reading.values.tolist()]
    return {name: getattr(reading, name) for name in _DESCRIPTION} | {"values": values}


def _lines(rows: Iterable[dict[str, Any]]) -> str:
    return "[\n" + ",\n".join(json.dumps(row, ensure_ascii=False, allow_nan=False) for row in rows) + "\n]"


def scores_json(scores: pd.DataFrame, standards: pd.DataFrame | None = None, readings: Sequence[Snapshot] = ()) -> str:
    """The text of ``scores.json``: one pair or function a line, so that changes read well in version control."""
    parts = [f'"format_version": {FORMAT_VERSION}', f'"scores": {_lines(score_rows(version_1.upgraded(scores)))}']
    if standards is not None and len(standards):
        parts.append(f'"standards": {_lines(score_rows(standards))}')
    if readings:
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
        raise InputError(f"{path} has no format_version. Use the scores.json of rahmentafel validate --out.")
    if not 1 <= version <= FORMAT_VERSION:
        raise InputError(f"{path} has format version {version}, and this release reads 1 to {FORMAT_VERSION}.")
    return dict(document)


def _scores(rows: Any) -> pd.DataFrame:
    if not all(isinstance(row, dict) for row in rows):
        raise ValueError("its scores are not a list of rows")
    scores = pd.DataFrame(rows).astype(dict.fromkeys(STATISTICS, "float64") | dict.fromkeys(COUNTS, "int64"))
    if not all(isinstance(row[key], str) for row in rows for key in KEYS) or not set(scores["quantity"]) <= {
        *QUANTITIES
    }:
        raise ValueError("a row names no formulation, dataset or known quantity")
    if scores.loc[scores["n"] > 0, ["aad_absolute", "rms_absolute", "max_absolute"]].isna().any(axis=None):
        raise ValueError("a scored pair has no statistics")
    scores = version_1.upgraded(scores)
    scores = scores.astype({"archived": "bool", "largest_value": "float64", "rms_over_uncertainty": "float64"})
    digests = scores["data_digest"].map(str, na_action="ignore")
    return scores.assign(method=scores["method"].map(str), data_digest=digests)


def _reading(row: Any) -> Snapshot:
    fields: dict[str, Any] = {name: row[name] for name in _DESCRIPTION} | {"inputs": tuple(row["inputs"])}
    fields["offsets"] = {str(name): float(offset) for name, offset in dict(row["offsets"]).items()}
    values = np.array(row["values"], dtype=np.float64).ravel()
    reading = Snapshot(**fields, prediction=Prediction(values, np.zeros(values.size, bool)))
    is_known = reading.fluid in FLUIDS and reading.temperature_scale in SCALES and set(reading.inputs) <= set(INPUTS)
    if not (is_known and reading.inputs and isinstance(reading.formulation, str) and isinstance(reading.quantity, str)):
        raise ValueError("a row of its grid names no known fluid, scale or inputs")
    is_current = reading.states_digest == grid_digest(reading.fluid, reading.inputs)
    if is_current and values.size != len(grid(reading.fluid, reading.inputs)):
        raise ValueError(f"its grid has the wrong number of values of {reading.name}")
    return reading


def read_baseline(path: str | os.PathLike[str]) -> Baseline:
    """Read the whole of a ``scores.json`` of this or an earlier release."""
    document = _document(path)
    try:
        standards = pd.DataFrame(document.get("standards", []), columns=beside.COLUMNS)
        standards = standards.astype({"distance": "float64"})
        standards = standards.assign(**{name: standards[name].map(str) for name in (*KEYS, "standard")})
        return Baseline(_scores(document["scores"]), standards, [_reading(row) for row in document.get("grid", [])])
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise InputError(f"The baseline {path} is damaged: {error}") from error


def read_scores(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Read the scores of a ``scores.json`` of this or an earlier release.

    Args:
        path: A file that ``rahmentafel validate --out`` or `write_reports` wrote.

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

    It sees scores alone. `validate` also holds a model on a grid, and knows when it has moved towards the standard.

    Args:
        scores: The ``scores`` of a result.
        baseline: Earlier scores, or their file.
        tolerance: The share of a value by which it may move unremarked.

    Returns:
        One entry a pair. New pairs are no fault, nor are those whose data or method of scoring has changed.

    Examples:
        >>> from rahmentafel import validation
        >>> scores = validation.score("meyer-pittroff-1973", "duschek-1990-saturation").scores
        >>> [regression.change for regression in regressions(scores.assign(n=3), scores)]
        ['coverage fell from 6 to 3 points']
    """
    earlier = baseline if isinstance(baseline, pd.DataFrame) else read_scores(baseline)
    findings = judge_pairs(earlier, scores, tolerance)
    return [Regression(*finding[:3], finding.change) for finding in findings if finding.status is BaselineStatus.worse]
