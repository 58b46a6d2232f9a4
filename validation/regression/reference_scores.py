"""Scores of the current standards on a model's data points."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel import props

from ..common.observations import column
from ..models.formulation import FormulationCandidate
from ..scoring.prediction import predict
from ..scoring.statistics import leading_kind
from ..statespace.baseline_states import STANDARDS

COLUMNS = ["formulation", "dataset", "quantity", "standard", "aad", "distance", "bound"]
MOST_POINTS = 5000
"""A larger dataset is thinned evenly, as the standards are slow."""


def _rows(points: pd.DataFrame, fluid: str, quantity: str) -> Iterator[pd.DataFrame]:
    value, computed = column(points, "value"), column(points, "computed")
    scale = 1.0 if leading_kind(quantity) == "absolute" else 100 / np.where(value == 0, np.nan, np.abs(value))
    for id in STANDARDS[fluid]:
        expected = predict(FormulationCandidate(props.get(id)), quantity, points)[0].values
        filled = np.where(np.isnan(expected), value, expected)
        sizes: dict[str, Any] = {"aad": expected - value, "distance": computed - filled, "bound": filled - value}
        frame = points[COLUMNS[:3]].assign(standard=id, **{name: np.abs(x) * scale for name, x in sizes.items()})
        yield frame.groupby(COLUMNS[:4], sort=False).mean().reset_index()


def standards_beside(residuals: pd.DataFrame, ids: Sequence[str]) -> pd.DataFrame:
    """A row for each scored pair of these models and each standard, in per cent or SI as the quantity leads.

    ``aad`` is the standard's from the data, and ``distance`` the model's from the standard. Where a standard has no
    value, the data stands in for it in ``distance``, and in ``bound``, which is otherwise ``aad``.
    """
    parts: list[pd.DataFrame] = []
    if ids:
        scored = residuals[residuals["formulation"].isin(ids) & (residuals["outcome"] == "scored")]
        pairs = scored.groupby(COLUMNS[:3], sort=False)
        stride = np.ceil(pairs["value"].transform("size") / MOST_POINTS)
        for (fluid, quantity), points in scored[pairs.cumcount() % stride == 0].groupby(["fluid", "quantity"]):
            parts += _rows(points, str(fluid), str(quantity))
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=COLUMNS)
