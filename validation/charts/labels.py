"""Places the labels of a diagram so that none covers another. Positions are in pixels, with y upwards."""

import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from rahmentafel.schemas.arrays import Floats, Mask

LINE_FONT, STATE_FONT = 11, 12
"""The font sizes of the labels of isolines and of states."""
_NARROW, _WIDE = "fijlrtI!'(),-./:;[]| ", "mwMW%&@…"
_MARGIN = 1.5
"""Around each label, for its halo."""
_DOT_RADIUS = 4.5
_SPACING = 4.0
"""Between the places that are tried along a line."""
_GAPS = np.arange(14.0, 200, 10)
"""The distances from a state at which its label is tried. A leader line joins the two."""
_ANGLES = np.radians(np.arange(45, 405, 15))
_CROSSING_COST = 25.0
"""A label moves this much further from its state to keep off a heavy line, another leader or another state."""
_CLEAR_OF_OTHER_STATES = 12.0


class LabelPlace(NamedTuple):
    """Where the label of a line stands."""

    centre: Floats
    angle: float
    """In degrees, clockwise, and never upside down."""


class StateLabelPlace(NamedTuple):
    """Where the label of a state stands."""

    centre: Floats
    leader_end: Floats
    """The point of the label to which a line leads from the state."""


def _letter_width(letter: str) -> float:
    """In units of the font size. It errs on the wide side for the usual sans-serif fonts, also in bold."""
    if letter in _NARROW:
        return 0.4
    if letter.isascii() and letter not in _WIDE:
        return 0.8 if letter.isupper() else 0.62
    return 0.45 if unicodedata.category(letter) in ("No", "Mn") or letter == "°" else 1.05


def _half_size(text: str, font: float) -> Floats:
    width = font * sum(map(_letter_width, text))
    return np.array([width / 2 + _MARGIN, font / 2 + _MARGIN])


class _Boxes(NamedTuple):
    """Rectangles at any angle. Each field has a row of two numbers for each rectangle."""

    centre: Floats
    along: Floats
    """A unit vector in the direction of the length."""
    half: Floats
    """Half the length and half the height."""

    @staticmethod
    def of(centres: Floats, half: Floats, along: Floats | tuple[float, float] = (1.0, 0.0)) -> "_Boxes":
        centres = centres.reshape(-1, 2)
        return _Boxes(centres, np.broadcast_to(along, centres.shape), np.broadcast_to(half, centres.shape))

    @staticmethod
    def of_segments(starts: Floats, ends: Floats) -> "_Boxes":
        moves = (ends - starts).reshape(-1, 2)
        lengths = np.hypot(*moves.T)
        half = np.column_stack([lengths / 2, np.full(lengths.size, 0.5)])
        return _Boxes.of((starts + ends) / 2, half, moves / lengths[:, None])

    def plus(self, others: "_Boxes") -> "_Boxes":
        return _Boxes(*(np.vstack(pair) for pair in zip(self, others, strict=True)))

    def one(self, at: int) -> "_Boxes":
        return _Boxes(*(field[at : at + 1] for field in self))

    def meets(self, others: "_Boxes") -> Mask:
        """Which of these overlap any of the others. Two rectangles are apart if a side of either separates them."""
        ours, theirs = _as_complex(self.along)[:, None], _as_complex(others.along)
        offset = _as_complex(self.centre)[:, None] - _as_complex(others.centre)
        turn = ours / theirs
        cosine, sine = np.abs(turn.real), np.abs(turn.imag)
        halves = self.half.T[:, :, None], others.half.T
        apart = np.zeros(offset.shape, bool)
        for direction, (length, height), (far_length, far_height) in ((ours, *halves), (theirs, *halves[::-1])):
            seen = offset / direction
            apart |= np.abs(seen.real) > length + far_length * cosine + far_height * sine
            apart |= np.abs(seen.imag) > height + far_length * sine + far_height * cosine
        return np.asarray((~apart).any(axis=1))

    def inside(self, size: Floats) -> Mask:
        along = np.abs(self.along)
        reach = along * self.half[:, :1] + along[:, ::-1] * self.half[:, 1:]
        return np.asarray(((self.centre > reach) & (self.centre < size - reach)).all(axis=1))


def _as_complex(points: Floats) -> "np.typing.NDArray[np.complex128]":
    return points[:, 0] + 1j * points[:, 1]


def _segments(line: Floats) -> tuple[Floats, Floats]:
    """The starts and the ends of a line's straight parts. A row of NaN is a break in the line."""
    whole = np.hypot(*np.diff(line, axis=0).T) > 0
    return line[:-1][whole], line[1:][whole]


def _evenly_along(line: Floats) -> tuple[Floats, Floats]:
    """Points at equal steps along a line, and its direction at each."""
    starts, ends = _segments(line)
    moves = ends - starts
    lengths = np.hypot(*moves.T)
    distances = np.cumsum(lengths)
    wanted = np.arange(0, lengths.sum(), _SPACING)
    segment = np.searchsorted(distances, wanted, side="right").clip(max=len(distances) - 1)
    directions = moves[segment] / lengths[segment, None]
    travelled = wanted - (distances - lengths)[segment]
    return starts[segment] + travelled[:, None] * directions, directions


class Labels:
    """The labels placed so far on a drawing of this size.

    Args:
        width: Of the drawing.
        height: Of the drawing.
        dots: The states, which no label may cover.
        heavy_lines: Lines that a label covers only if it has no better place.
    """

    def __init__(
        self, width: float, height: float, dots: Floats | None = None, heavy_lines: Iterable[Floats] = ()
    ) -> None:
        self._size = np.array([width, height])
        nothing = _Boxes.of(np.empty((0, 2)), np.zeros(2))
        self._texts = self._leaders = self._heavy = nothing
        self._dots = nothing if dots is None else _Boxes.of(dots, np.full(2, _DOT_RADIUS))
        for line in heavy_lines:
            self._heavy = self._heavy.plus(_Boxes.of_segments(*_segments(line)))

    def _free(self, boxes: _Boxes) -> Mask:
        return ~boxes.meets(self._texts.plus(self._dots).plus(self._leaders))

    def place_beside(self, state: Floats, text: str) -> StateLabelPlace | None:
        """The nearest free place for a level text beside a state; None if there is none."""
        half = _half_size(text, STATE_FONT)
        gaps = np.repeat(_GAPS, _ANGLES.size)
        directions = np.tile(np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]), (_GAPS.size, 1))
        nearest_points = state + gaps[:, None] * directions
        # The point nearest to the state is a corner of the label, or the middle of a side if it lies straight ahead.
        boxes = _Boxes.of(nearest_points + half * np.sign(directions.round(9)), half)
        leaders = _Boxes.of_segments(state + _DOT_RADIUS * directions, nearest_points)
        possible = boxes.inside(self._size) & self._free(boxes) & ~leaders.meets(self._texts)
        if not possible.any():
            return None
        others = self._dots.centre[np.hypot(*(self._dots.centre - state).T) > _DOT_RADIUS]
        near_another = boxes.meets(_Boxes.of(others, np.full(2, _CLEAR_OF_OTHER_STATES)))
        crossings = np.sum([near_another, boxes.meets(self._heavy), leaders.meets(self._leaders)], axis=0)
        best = int(np.argmin(np.where(possible, gaps + _CROSSING_COST * crossings, np.inf)))
        self._texts = self._texts.plus(boxes.one(best))
        self._leaders = self._leaders.plus(leaders.one(best))
        return StateLabelPlace(boxes.centre[best], nearest_points[best])

    def place(self, line: Floats, text: str, preferred: float) -> LabelPlace | None:
        """The free place nearest to the ``preferred`` share of the line's visible length; None if there is none."""
        centres, directions = _evenly_along(line)
        boxes = _Boxes.of(centres, _half_size(text, LINE_FONT), directions)
        visible = np.flatnonzero(boxes.inside(self._size))
        by_preference = visible[np.argsort(np.abs(np.linspace(0, 1, visible.size) - preferred))]
        free = by_preference[self._free(boxes)[by_preference]]
        if not free.size:
            return None
        best = int(free[np.argmin(boxes.meets(self._heavy)[free])])
        self._texts = self._texts.plus(boxes.one(best))
        rise = np.degrees(np.arctan2(directions[best, 1], directions[best, 0]))
        return LabelPlace(centres[best], float(-((rise + 80) % 180 - 80)))
