"""Round numbers between two limits, for the rows of steam tables and the isolines of diagrams."""

import math
from collections.abc import Sequence

import numpy as np

from rahmentafel.schemas.arrays import Floats

_SLACK = 1e-9
"""A limit that was round before a conversion of units still counts as round."""


def steps_near(rough: float) -> Floats:
    """The steps of 1, 2 and 5 times a power of ten that enclose a rough step, in rising order."""
    return np.asarray(10 ** np.floor(np.log10(rough)) * np.array([1, 2, 5, 10]))


def multiples_between(low: float, high: float, step: float) -> Floats:
    """The multiples of a step, for a linear axis."""
    return np.asarray(step * np.arange(np.ceil(low / step), np.floor(high / step) + 1))


def decades_between(low: float, high: float, leading: Sequence[float]) -> Floats:
    """The ``leading`` numbers times each power of ten, for a logarithmic axis.

    Examples:
        >>> decades_between(0.5, 20, (1, 2, 5)).tolist()
        [0.5, 1.0, 2.0, 5.0, 10.0, 20.0]
    """
    exponents = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    powers = [10.0**exponent for exponent in exponents]  # those of numpy can be off in the last bit
    values = np.outer(powers, leading).ravel()
    return np.asarray(values[(values >= low * (1 - _SLACK)) & (values <= high * (1 + _SLACK))])
