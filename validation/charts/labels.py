"""Finds a free place for the label of each line of a diagram. Positions are in pixels, with y upwards."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from rahmentafel.schemas.arrays import Floats

_LETTER_WIDTH, _LINE_HEIGHT = 6.0, 12.0
_SPACING = 4.0
"""Between the places that are tried along a line."""


class LabelPlace(NamedTuple):
    centre: Floats
    angle: float
    """In degrees, clockwise, and never upside down."""


def _evenly_along(line: Floats) -> tuple[Floats, Floats]:
    """Points at equal steps along a line, and its direction at each. None falls in a break, which is a row of NaN."""
    moves = np.diff(line, axis=0)
    whole = np.hypot(*moves.T) > 0
    starts, moves = line[:-1][whole], moves[whole]
    lengths = np.hypot(*moves.T)
    ends = np.cumsum(lengths)
    wanted = np.arange(0, lengths.sum(), _SPACING)
    segment = np.searchsorted(ends, wanted, side="right").clip(max=len(ends) - 1)
    directions = moves[segment] / lengths[segment, None]
    travelled = wanted - (ends - lengths)[segment]
    return starts[segment] + travelled[:, None] * directions, directions


def _letters(centres: Floats, directions: Floats, text: str) -> Floats:
    """Where each letter stands, for each of several places of a text."""
    offsets = _LETTER_WIDTH * (np.arange(len(text)) - (len(text) - 1) / 2)
    return centres[:, None, :] + offsets[None, :, None] * directions[:, None, :]


class Labels:
    """The letters placed so far on a drawing of this size."""

    def __init__(self, width: float, height: float) -> None:
        self._size = np.array([width, height])
        self._taken = np.empty((0, 2))

    def reserve(self, start: Floats, text: str) -> None:
        """Keep clear a point, and a level text above and to the right of it."""
        centre = start + np.array([7 + _LETTER_WIDTH * len(text) / 2, 7])
        self._taken = np.vstack([self._taken, start, *_letters(centre[None], np.array([[1.0, 0.0]]), text)])

    def place(self, line: Floats, text: str, preferred: float) -> LabelPlace | None:
        """The free place nearest to the ``preferred`` share of the line's visible length; None if there is none."""
        centres, directions = _evenly_along(line)
        letters = _letters(centres, directions, text)
        margin = _LINE_HEIGHT / 2
        visible = np.flatnonzero(((letters > margin) & (letters < self._size - margin)).all(axis=(1, 2)))
        for at in visible[np.argsort(np.abs(np.linspace(0, 1, visible.size) - preferred))]:
            if cdist(letters[at], self._taken).min(initial=np.inf) > _LINE_HEIGHT:
                self._taken = np.vstack([self._taken, letters[at]])
                rise = np.degrees(np.arctan2(directions[at, 1], directions[at, 0]))
                return LabelPlace(centres[at], float(-((rise + 80) % 180 - 80)))
        return None
