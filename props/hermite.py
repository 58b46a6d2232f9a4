"""A curve through given values with given slopes."""

from bisect import bisect_right

import numpy as np

from rahmentafel.schemas.arrays import Floats


class HermiteCurve:
    """One cubic between each two nodes. The first and the last cubic continue beyond the ends.

    It stands in for scipy's class of the same kind, whose import takes longer than all the rest of a first call.
    """

    def __init__(self, nodes: Floats, values: Floats, slopes: Floats) -> None:
        width = np.diff(nodes)
        chord = np.diff(values) / width
        square = (3 * chord - 2 * slopes[:-1] - slopes[1:]) / width
        cube = (slopes[:-1] + slopes[1:] - 2 * chord) / width**2
        self._pieces = np.array([nodes[:-1], values[:-1], slopes[:-1], square, cube])
        self._joints = nodes[1:-1]
        self._as_lists: tuple[list[float], list[list[float]]] = self._joints.tolist(), self._pieces.T.tolist()

    def at(self, x: Floats) -> Floats:
        start, value, slope, square, cube = self._pieces[:, np.searchsorted(self._joints, x, side="right")]
        step = x - start
        return np.asarray(value + step * (slope + step * (square + step * cube)))

    def at_one(self, x: float) -> float:
        joints, pieces = self._as_lists
        start, value, slope, square, cube = pieces[bisect_right(joints, x)]
        step = x - start
        return value + step * (slope + step * (square + step * cube))
