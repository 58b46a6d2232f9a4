"""Why a model has no value at some points."""

from collections.abc import Sequence

import pandas as pd

from ..models.base import Candidate
from ..models.calling import NOT_ASKED
from ..models.timeout import state_text

_COORDINATES = ("pressure", "temperature", "density")


def failure_texts(failed: pd.DataFrame, most: int = 3) -> list[str]:
    """The commonest reasons among failed points, each with its count and its first state."""
    kinds = failed["failure"].str.replace(r"[-+]?\d[\d.e+-]*", "#", regex=True)
    texts = []
    for kind, count in kinds.value_counts().head(most).items():
        first = failed[kinds == kind].iloc[0]
        state = {name: float(first[name]) for name in _COORDINATES if pd.notna(first.get(name))}
        texts.append(f"{count} × {first['failure']}" + (f" (first at {state_text(state)})" if state else ""))
    return texts


def failed_points(residuals: pd.DataFrame, scores: pd.DataFrame) -> pd.DataFrame:
    """The residuals whose outcome is ``failed``."""
    return residuals[residuals["outcome"] == "failed"] if scores["n_failed"].any() else residuals.iloc[:0]


def fatal_error(candidate: Candidate, values: int, failed: Sequence[pd.DataFrame]) -> str | None:
    """A sentence if a model hung, or failed wherever it was asked. ``values`` is how many it gave."""
    if candidate.hang:
        return f"it {candidate.hang.removeprefix(candidate.id).strip()}, and was not asked again"
    if values or not any(map(len, failed)):
        return None
    asked = pd.concat([frame for frame in failed if len(frame)], ignore_index=True)
    return f"it computed nothing: {'; '.join(failure_texts(asked[asked['failure'] != NOT_ASKED]))}"
