"""Why a model has no value at some points, and when that fails a run."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import pandas as pd

from ..models.base import Candidate
from ..models.reasons import Why
from ..models.timeout import Incident, state_text
from ..scoring.result import Result

_COORDINATES = ("pressure", "temperature", "density")
_MOST_KINDS = 3


class FailureGroup(NamedTuple):
    """The failed points of one kind. ``example`` is the reason at the first, whose inputs are ``state``."""

    kind: Why
    n: int
    example: str
    state: dict[str, float]
    is_uniform: bool

    def __str__(self) -> str:
        place = f"first at {state_text(self.state)}" if self.state else "first"
        if not self.is_uniform:
            return f"{self.n} × {self.kind.words} ({place}: {self.example})"
        return f"{self.n} × {self.example}" + (f" ({place})" if self.state else "")


def failure_groups(failed: pd.DataFrame) -> list[FailureGroup]:
    """Failed points by the column ``failure_kind``, the commonest kind first."""
    kinds = failed["failure_kind"] if "failure_kind" in failed else pd.Series(Why.OTHER.value, failed.index)
    groups = []
    for kind, points in failed.groupby(kinds.to_numpy(), sort=False):
        first = points.iloc[0]
        state = {name: float(first[name]) for name in _COORDINATES if pd.notna(first.get(name))}
        is_uniform = points["failure"].nunique() == 1
        groups.append(FailureGroup(Why(str(kind)), len(points), first["failure"], state, is_uniform))
    return sorted(groups, key=lambda group: -group.n)


def failure_texts(failed: pd.DataFrame, most: int = _MOST_KINDS) -> list[str]:
    """The commonest reasons among failed points, each with its count and its first state."""
    return [str(group) for group in failure_groups(failed)[:most]]


def failed_points(residuals: pd.DataFrame, scores: pd.DataFrame) -> pd.DataFrame:
    """The residuals whose outcome is ``failed``."""
    return residuals[residuals["outcome"] == "failed"] if scores["n_failed"].any() else residuals.iloc[:0]


class Breakage(Enum):
    """How a model can fail a run without any baseline."""

    HUNG = auto()
    CRASHED = auto()
    NO_VALUES = auto()
    ALL_OUT_OF_RANGE = auto()


@dataclass(frozen=True)
class ModelError:
    """A model hung, ended its process, or computed nothing."""

    kind: Breakage
    incident: Incident | None = None
    failures: tuple[FailureGroup, ...] = ()

    def __str__(self) -> str:
        match self.kind:
            case Breakage.HUNG:
                return f"it {self.incident}, and was not called again"
            case Breakage.CRASHED:
                return f"it {self.incident}"
            case Breakage.NO_VALUES:
                return f"it computed nothing: {'; '.join(map(str, self.failures[:_MOST_KINDS]))}"
            case Breakage.ALL_OUT_OF_RANGE:
                return "it computed nothing: every state is outside the range that it declares"


def fatal_error(candidate: Candidate, values: int, failed: Sequence[pd.DataFrame]) -> ModelError | None:
    """Whether a model hung, crashed, or failed wherever it was called. ``values`` is how many it gave."""
    if Why.HUNG in candidate.incidents:
        return ModelError(Breakage.HUNG, candidate.incidents[Why.HUNG])
    if not values and any(map(len, failed)):
        points = pd.concat([frame for frame in failed if len(frame)], ignore_index=True)
        return ModelError(Breakage.NO_VALUES, failures=tuple(failure_groups(points)))
    if Why.CRASHED in candidate.incidents:
        return ModelError(Breakage.CRASHED, candidate.incidents[Why.CRASHED])
    return None


def failure_warnings(result: Result) -> dict[str, str]:
    """For each formulation with failed points, their number and the commonest reasons."""
    failed = failed_points(result.residuals, result.scores).groupby("formulation", sort=False)
    return {
        str(id): f"{id} failed on {len(points)} points: {'; '.join(failure_texts(points))}" for id, points in failed
    }
