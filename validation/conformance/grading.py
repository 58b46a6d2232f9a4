"""The one grader: it compares answers with what is expected of them, point by point.

What is expected may come from a formulation (see `expectations`) or from stored answers.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats, Indices, Mask

DEFAULT_TOLERANCE = 1e-8


class Grade(IntEnum):
    """From best to worst."""

    EXACT = 0
    PERMITTED = 1
    BOUNDARY = 2
    """The value of the other side of a boundary, at a state within the boundary band."""
    NOT_GIVEN = 3
    """No answer, where none is demanded. Such a state is not tested."""
    KNOWN = 4
    """Wrong or missing, as the user's file of known deviations records."""
    NO_ANSWER = 5
    FAULT = 6

    @property
    def label(self) -> str:
        """As reports give it."""
        return self.name.lower().replace("_", " ")


class Band(NamedTuple):
    """Values that earn a grade at each state, give or take the slack. The ends are NaN where there are none."""

    grade: Grade
    lowest: Floats
    highest: Floats


@dataclass(frozen=True, eq=False)
class Expectation:
    """What the answers should be. Arrays have an entry for each state."""

    values: Floats
    """Where this is NaN, nothing is expected."""
    size: Floats
    """What a deviation is relative to."""
    slack: Floats
    """How far from its value an exact answer may lie."""
    bands: tuple[Band, ...] = ()
    optional: Mask | bool = False
    """Where a program may decline, by giving no answer or a mark."""
    meaningful: tuple[float, float] = (np.finfo(float).tiny, np.inf)
    """A mark, such as -1, lies outside these limits."""

    @staticmethod
    def of_stored(values: Floats, size: Floats, tolerance: float) -> "Expectation":
        """Earlier answers, which are to be met within a relative tolerance."""
        return Expectation(values, size, tolerance * size)


@dataclass(frozen=True, eq=False)
class Graded:
    """The outcome at each state."""

    grades: Indices
    deviation: Floats
    """Answer minus expected value, over the size. It is NaN without an answer."""
    excess: Floats
    """How far an answer lies beyond everything that is accepted, in its own unit. It is NaN without an answer."""

    @property
    def failing(self) -> Mask:
        """The answers that are wrong or missing."""
        return self.grades >= Grade.NO_ANSWER


def _is_mark(answers: Floats, meaningful: tuple[float, float]) -> Mask:
    """A mark means nothing as a value, and is a whole number or stands at several states."""
    _, which, counts = np.unique(answers, return_inverse=True, return_counts=True)
    lowest, highest = meaningful
    is_meaningless = (answers < lowest) | (answers > highest)
    return np.asarray(is_meaningless & ((answers == np.round(answers)) | (counts[which] > 1)))


def grade(expectation: Expectation, answers: Floats) -> Graded:
    """Give each answer the best grade of any band that holds it. An answer that is not finite is missing."""
    answers = np.where(np.isfinite(answers), answers, np.nan)
    grades = np.where(np.isnan(answers), Grade.NO_ANSWER, Grade.FAULT)
    excess = np.full(answers.size, np.nan)
    exact = Band(Grade.EXACT, expectation.values, expectation.values)
    for band in (exact, *expectation.bands):
        beyond = np.maximum(band.lowest - answers, answers - band.highest) - expectation.slack
        grades = np.where(beyond <= 0, np.minimum(grades, band.grade), grades)
        excess = np.fmin(excess, np.maximum(beyond, 0))

    is_marked = (grades == Grade.FAULT) & _is_mark(answers, expectation.meaningful)
    declined = expectation.optional & (np.isnan(answers) | is_marked)
    untested = declined | np.isnan(expectation.values)
    grades[untested] = Grade.NOT_GIVEN
    with np.errstate(all="ignore"):
        deviation = (answers - expectation.values) / expectation.size
    return Graded(grades, np.where(untested, np.nan, deviation), np.where(untested, np.nan, excess))


def require_tolerance(tolerance: float) -> None:
    """Refuse one that would pass anything, or nothing."""
    if not 1e-12 <= tolerance <= 0.05:
        raise InputError(f"The tolerance is relative, and must be between 1e-12 and 0.05, not {tolerance:g}.")


def function_name(quantity: str, inputs: tuple[str, ...]) -> str:
    """A quantity with its inputs, such as ``temperature(pressure, enthalpy)``."""
    return f"{quantity}({', '.join(inputs)})"
