"""What the comparison with a baseline finds, as records, and the words for them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from typing import NamedTuple

import numpy as np

from rahmentafel.schemas import QUANTITIES

from ..models.timeout import state_text
from .failures import ModelError

DEFAULT_TOLERANCE = 1e-7
"""The share of a value by which it may move unnoticed: twenty times the rounding noise seen between machines."""
GRID = "grid"
"""Stands in place of a dataset, as in ``grid: liquid``."""
WHOLE_GRID = "all"


class BaselineStatus(StrEnum):
    """From best to worst. The last two fail."""

    same = "same"
    new = "new"
    changed = "changed"
    not_comparable = "not comparable"
    worse = "worse"
    error = "error"

    @property
    def severity(self) -> int:
        """Its place in that order."""
        return list(BaselineStatus).index(self)


class Movement(Enum):
    """What has happened to one value of the grid. The first three are worse."""

    NO_LONGER_MEETS = auto()
    FURTHER = auto()
    LOST = auto()
    NOW_MEETS = auto()
    MEETS_HISTORIC = auto()
    NEARER = auto()
    STILL_MEETS = auto()
    SIDE_EFFECT = auto()
    NO_STANDARD = auto()
    LOST_OUTSIDE = auto()
    GAINED = auto()

    @property
    def is_worse(self) -> bool:
        """Whether it fails a run."""
        return self in (Movement.NO_LONGER_MEETS, Movement.FURTHER, Movement.LOST)


_MOVEMENT_WORDS = {
    Movement.NO_LONGER_MEETS: "met the standard and no longer do",
    Movement.FURTHER: "moved away from the standard",
    Movement.LOST: "are lost",
    Movement.NOW_MEETS: "now meet the standard",
    Movement.MEETS_HISTORIC: "now agree with",
    Movement.NEARER: "moved towards the standard",
    Movement.STILL_MEETS: "moved, and still meet a standard",
    Movement.SIDE_EFFECT: "moved slightly, as a side effect of a fix",
    Movement.NO_STANDARD: "moved where no standard has a value",
    Movement.LOST_OUTSIDE: "are lost where no standard has a value",
    Movement.GAINED: "are new",
}


@dataclass(frozen=True)
class GridChange:
    """``n`` of the ``of`` values of a region moved in one way. The other fields describe the largest step.

    ``remark`` is the historic formulation that the values now agree with, or the reason why they are lost.
    """

    kind: Movement
    n: int
    of: int
    quantity: str = ""
    state: Mapping[str, float] = field(default_factory=dict, hash=False)
    before: float = np.nan
    after: float = np.nan
    remark: str = ""

    def __str__(self) -> str:
        count = f"{self.n} of {self.of} values {_MOVEMENT_WORDS[self.kind]}"
        if self.kind is Movement.GAINED:
            return count
        if np.isnan(self.after):
            return f"{count}, one at {state_text(self.state)}: {self.remark}"
        unit = f" {QUANTITIES[self.quantity].unit}" if self.quantity in QUANTITIES else ""
        step = f"most {from_to(self.before, self.after)}{unit} at {state_text(self.state)}"
        return f"{count} {self.remark}, {step}" if self.remark else f"{count}, {step}"


class ChangeKind(Enum):
    """What has happened to the score of a pair, or to a function as a whole."""

    MISSING = auto()
    COVERAGE_FELL = auto()
    FAILURES_ROSE = auto()
    STATISTIC_ROSE = auto()
    SHARE_FELL = auto()
    STATISTIC_FELL = auto()
    NEARER_ON_DATA = auto()
    NEARER_ON_GRID = auto()
    MEETS_HISTORIC = auto()
    MORE_POINTS = auto()
    DATA_CHANGED = auto()
    ARCHIVE_CORRECTED = auto()
    DATASET_RETIRED = auto()
    METHOD_CHANGED = auto()
    STATES_UNKNOWN = auto()
    STATED = auto()


_CHANGE_WORDS = {
    ChangeKind.MISSING: "it is missing from this run",
    ChangeKind.COVERAGE_FELL: "coverage fell from {before} to {after} points",
    ChangeKind.FAILURES_ROSE: "failed points rose from {before} to {after}",
    ChangeKind.STATISTIC_ROSE: "{subject} rose {step}",
    ChangeKind.SHARE_FELL: "the share in tolerance fell {step} % of {subject} points",
    ChangeKind.STATISTIC_FELL: "{subject} fell {step}",
    ChangeKind.NEARER_ON_DATA: "but the model moved towards {subject} there",
    ChangeKind.NEARER_ON_GRID: "but the model moved towards the standard on the grid",
    ChangeKind.MEETS_HISTORIC: "but the model now agrees with a historic formulation",
    ChangeKind.MORE_POINTS: "it is scored on more points than before",
    ChangeKind.DATA_CHANGED: "the data has changed",
    ChangeKind.ARCHIVE_CORRECTED: "the archive's data has been corrected",
    ChangeKind.DATASET_RETIRED: "the archive no longer scores this dataset under this id",
    ChangeKind.METHOD_CHANGED: "{subject}",
    ChangeKind.STATES_UNKNOWN: "the states of the baseline's grid cannot be found again",
    ChangeKind.STATED: "{subject}",
}
_WITH_SIZES = (ChangeKind.MORE_POINTS, ChangeKind.DATA_CHANGED, ChangeKind.ARCHIVE_CORRECTED)


@dataclass(frozen=True)
class ScoreChange:
    """One change of a pair. ``subject`` names the statistic, the standard or the method that it concerns."""

    kind: ChangeKind
    before: float = 0
    after: float = 0
    subject: str = ""

    @property
    def summary(self) -> str:
        """Its words without the numbers of points, so that pairs can share them."""
        step = from_to(self.before, self.after)
        return _CHANGE_WORDS[self.kind].format(before=self.before, after=self.after, subject=self.subject, step=step)

    def __str__(self) -> str:
        has_other_size = self.kind in _WITH_SIZES and self.before != self.after
        return self.summary + (f" ({self.before} points, now {self.after})" if has_other_size else "")


Change = GridChange | ScoreChange | ModelError


class BaselineFinding(NamedTuple):
    """How one pair, or one function in one ``region`` of the grid, stands to the baseline.

    ``changes`` are the records of what happened, and ``n`` is the number of points that were compared.
    """

    formulation: str
    dataset: str
    quantity: str
    status: BaselineStatus
    changes: tuple[Change, ...] = ()
    n: int = 0
    region: str | None = None

    @property
    def change(self) -> str:
        """The changes in words."""
        return "; ".join(map(str, self.changes))

    @property
    def kinds(self) -> set[Enum]:
        """The kinds of its changes."""
        return {change.kind for change in self.changes}

    @property
    def on_grid(self) -> bool:
        """Whether it comes from the grid, and not from data."""
        return self.region is not None

    def __str__(self) -> str:
        where = f" on {self.dataset} ({self.quantity})" if self.dataset else ""
        return f"{self.formulation}{where}: {self.change or self.status}"


def from_to(old: float, new: float) -> str:
    """Two numbers, with enough digits to show three of their difference.

    Examples:
        >>> from_to(0.1234567891, 0.1234570)
        'from 0.123456789 to 0.123457'
    """
    difference, size = abs(new - old), max(abs(old), abs(new))
    first_that_differs = next((n for n in range(2, 15) if difference >= 10.0 ** (1 - n) * size), 15)
    digits = first_that_differs + 2
    return f"from {old:.{digits}g} to {new:.{digits}g}"
