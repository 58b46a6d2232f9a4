"""What the gate finds, and the words for it."""

from enum import StrEnum
from typing import NamedTuple

DEFAULT_TOLERANCE = 1e-7
"""The share of a value by which it may move unremarked: twenty times the rounding noise seen between machines."""
GRID = "grid"
"""Stands in place of a dataset, as in ``grid: liquid``."""
TOWARDS = "towards the standard"
AGREES_WITH = "it has come to agree with"


class BaselineStatus(StrEnum):
    """From best to worst. The last two fail."""

    same = "same"
    new = "new"
    changed = "changed"
    not_comparable = "not comparable"
    worse = "worse"
    error = "error"


class BaselineFinding(NamedTuple):
    """How one pair, or one region of the grid, stands to the baseline. ``n`` is the number of points compared."""

    formulation: str
    dataset: str
    quantity: str
    status: BaselineStatus
    change: str = ""
    n: int = 0

    def __str__(self) -> str:
        where = f" on {self.dataset} ({self.quantity})" if self.dataset else ""
        return f"{self.formulation}{where}: {self.change or self.status}"

    @property
    def on_grid(self) -> bool:
        """Whether it comes from the grid, and not from data."""
        return self.dataset.startswith(f"{GRID}: ")


def from_to(old: float, new: float) -> str:
    """Two numbers, with enough digits to show three of their difference.

    Examples:
        >>> from_to(0.1234567891, 0.1234570)
        'from 0.123456789 to 0.123457'
    """
    digits = next((n for n in range(2, 15) if abs(new - old) >= 10.0 ** (1 - n) * max(abs(old), abs(new))), 15) + 2
    return f"from {old:.{digits}g} to {new:.{digits}g}"
