"""The difference of two sets of values."""

import numpy as np

from rahmentafel.schemas.arrays import Floats


def percent_of(difference: Floats, reference: Floats) -> Floats:
    """A difference in per cent of its reference; NaN where that is zero."""
    return np.asarray(100 * difference / np.where(reference == 0, np.nan, reference))
