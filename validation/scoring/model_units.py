"""Warns when a user's model looks as if it answered in another unit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rahmentafel import archive
from rahmentafel.schemas import QUANTITIES
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.vocabulary import WITH_ARBITRARY_ZERO

from ..common.observations import column
from ..models.base import Candidate
from ..models.user import UserModel

_PLAUSIBLE = (0.8, 1.25)
_FEWEST_PLAUSIBLE = 0.1
"""Even a crude model is about right somewhere. One in a wrong unit is right nowhere."""


def unit_warning(label: str, quantity: str, computed: Floats, expected: Floats) -> list[str]:
    """One warning if the values are nowhere near those expected, else none."""
    both = np.isfinite(computed) & np.isfinite(expected)
    if both.sum() < 3:
        return []
    computed, expected = computed[both], expected[both]
    if quantity in WITH_ARBITRARY_ZERO:  # differences do not depend on the zero
        order = np.argsort(expected)
        half = order.size // 2
        low, high = order[:half], order[-half:]
        computed, expected = computed[high] - computed[low], expected[high] - expected[low]
    ratio = computed[expected != 0] / expected[expected != 0]
    if not ratio.size or np.mean((ratio > _PLAUSIBLE[0]) & (ratio < _PLAUSIBLE[1])) >= _FEWEST_PLAUSIBLE:
        return []
    return [
        f"{label} its values are typically {np.median(ratio):.3g} times those expected. That looks like a "
        f"wrong unit or fluid. A model takes K and Pa, and returns {QUANTITIES[quantity].unit}."
    ]


def own_quantities(candidate: Candidate) -> list[str]:
    """What a candidate is scored on and gives itself, without what we derive from its density."""
    given = {quantity for quantity, _ in candidate.signatures}
    return [quantity for quantity in candidate.quantities if quantity in given or not given]


def unit_warnings(candidates: Sequence[Candidate], residuals: pd.DataFrame) -> list[str]:
    """Hold each user's model against the archive's values, whose units are beyond doubt."""
    warnings = []
    for model in (candidate for candidate in candidates if isinstance(candidate, UserModel)):
        archived = residuals[
            (residuals["formulation"] == model.id) & residuals["dataset"].isin(archive.catalog()["id"])
        ]
        for quantity in own_quantities(model):
            points = archived[archived["quantity"] == quantity]
            warnings += unit_warning(
                f"{model.id}, {quantity}:", quantity, column(points, "computed"), column(points, "value")
            )
    return warnings
