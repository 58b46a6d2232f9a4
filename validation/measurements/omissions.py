"""Rows with numbers that are left out, as records. No such row is left out without one."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

import numpy as np
from numpy.typing import ArrayLike

MOST_LISTED = 10


class Omission(Enum):
    """Why a row is left out. The values follow the word "rows" in a note."""

    ABOVE_HEADER = "of numbers above the header"
    HIDDEN = "hidden in the workbook"
    COMMENT = "of numbers marked as a comment"
    SUMMARY = "of totals or means"
    OTHER_SUBSTANCE = "of other substances"
    NO_VALUE = "without a value"
    NO_PHASE = "with 'Sat.' but no phase"
    UNUSABLE = "in which no value can be used"


@dataclass(frozen=True)
class LeftOutRows:
    """The rows that are left out for one reason, by the file's own row numbers."""

    reason: Omission
    lines: tuple[int, ...]

    def __str__(self) -> str:
        count = len(self.lines)
        return f"Skipped {count} row{'s' * (count > 1)} {self.reason.value}: {rows_listed(self.lines)}."


def rows_listed(lines: ArrayLike) -> str:
    """Row numbers in words, such as ``rows 4, 7``."""
    distinct = np.unique(lines)
    more = f" and {distinct.size - MOST_LISTED} more" if distinct.size > MOST_LISTED else ""
    return f"row{'s' * (distinct.size > 1)} {', '.join(map(str, distinct[:MOST_LISTED]))}{more}"


def left_out(reasons: Iterable[tuple[Omission, ArrayLike]]) -> list[LeftOutRows]:
    """A record for each of these reasons that has any rows."""
    return [LeftOutRows(reason, tuple(np.unique(lines).tolist())) for reason, lines in reasons if np.size(lines)]
