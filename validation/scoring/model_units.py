"""Warns when a user's model looks as if it answered in another unit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rahmentafel import archive
from rahmentafel.schemas import QUANTITIES
from rahmentafel.schemas.arrays import Floats

from ..common.observations import column
from ..common.wrong_unit import explain_ratio
from ..models.base import Candidate
from ..models.user import UserModel

_FEWEST_VALUES = 3


def unit_warning(label: str, quantity: str, computed: Floats, expected: Floats, fluid: str = "water") -> list[str]:
    """One warning if a model's values are nowhere near those expected, else none."""
    if np.count_nonzero(np.isfinite(computed + expected)) < _FEWEST_VALUES:
        return []
    wrong = explain_ratio(quantity, computed, expected, fluid, crude=True)
    if wrong is None:
        return []
    likely = f" The values fit {wrong.unit}." if wrong.unit else ""
    return [
        f"{label} its values are typically {wrong.factor:.3g} times those expected. That looks like a "
        f"wrong unit or fluid.{likely} A model takes K and Pa, and returns {QUANTITIES[quantity].unit}."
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
                f"{model.id}, {quantity}:", quantity, column(points, "computed"), column(points, "value"), model.fluid
            )
    return warnings
