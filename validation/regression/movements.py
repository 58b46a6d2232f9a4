"""The rules by which each value of the grid is judged against the baseline. They see nothing but arrays."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rahmentafel.schemas.arrays import Floats, Indices, Mask

from .findings import Movement

Movements = NDArray[np.object_]
"""For each state its `Movement`, or None if the value is as it was."""
_SLIGHT = 0.1
"""A fix may move an approximate value by up to this share of its deviation: the first digit of that stays."""


class Agreement(IntEnum):
    """How well a value agrees with today's standards, from best to worst."""

    EXACT = 0
    PERMITTED = 1
    OFF = 2


class Standing(NamedTuple):
    """The values of one function, each with its `Agreement` and its relative distances from the standards.

    ``distances`` has a row for each standard that the function may be meant for, the closest first. A distance is
    NaN where the model or the standard has no value.
    """

    values: Floats
    agreement: Indices
    distances: Floats


def classify(before: Standing, after: Standing, moved: Mask, is_in_range: Mask) -> Movements:
    """What has happened at each state. The first rule that applies decides."""
    had, has = np.isfinite(before.values), np.isfinite(after.values)
    agrees_less = after.agreement > before.agreement
    has_distance = np.isfinite(before.distances[0])
    is_nearer = np.asarray((after.distances < before.distances).any(axis=0))
    rules: list[tuple[Mask, Movement | None]] = [
        (had & ~has & (is_in_range | (agrees_less & ~has_distance)), Movement.LOST),
        (had & ~has, Movement.LOST_OUTSIDE),
        (has & ~had & agrees_less, Movement.NO_LONGER_MEETS),  # a mark was right, and this number is not
        (has & ~had, Movement.GAINED),
        (~moved, None),
        (agrees_less, Movement.NO_LONGER_MEETS),
        (after.agreement < before.agreement, Movement.NOW_MEETS),
        (after.agreement < Agreement.OFF, Movement.STILL_MEETS),
        (~has_distance, Movement.NO_STANDARD),
        (is_nearer, Movement.NEARER),
    ]
    movements = np.full(moved.size, Movement.FURTHER, dtype=object)
    for applies, movement in reversed(rules):
        movements[applies] = movement
    return movements


def is_a_fix(functions: list[Movements]) -> bool:
    """Whether some values of a model have come to meet the standard, and none has ceased to."""
    kinds = {movement for movements in functions for movement in movements}
    return Movement.NOW_MEETS in kinds and Movement.NO_LONGER_MEETS not in kinds


def with_side_effects(movements: Movements, before: Standing, after: Standing) -> Movements:
    """After a fix, approximate values that depend on the fixed ones move slightly, and in either direction.

    A deviation passes through zero in places, so it counts as no smaller than its median.
    """
    further = movements == Movement.FURTHER
    if not further.any():
        return movements
    was, now = before.distances[0], after.distances[0]
    is_slight = now - was < _SLIGHT * np.maximum(was, np.median(was[further]))
    return np.where(further & is_slight, np.array(Movement.SIDE_EFFECT), movements)
