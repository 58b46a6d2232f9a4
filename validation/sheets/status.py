"""The statuses that sheets and tables add to those of a single state. Importing it loads no pandas."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

SOLVED = ("ok", "gap")
"""The statuses of a row that needs no attention."""
EXTRAPOLATED = "extrapolated"
SOLID_IS_STABLE = "solid_is_stable"
BEYOND_RANGE = (EXTRAPOLATED, SOLID_IS_STABLE)
NEAR_SATURATION = "near_saturation"
PHASES_DIFFER = "phases_differ"
INCONSISTENT = "inconsistent"
WITH_RESULT = (*SOLVED, *BEYOND_RANGE)
"""The statuses with which one formulation gives numbers."""
COMPARABLE = (*WITH_RESULT, NEAR_SATURATION)
"""The statuses of the rows that enter a summary of differences."""


def joint_status(results: Sequence[pd.DataFrame]) -> pd.Series[str]:
    """One status for each row, from each formulation's ``status`` and ``phase``.

    The first failure counts. Next comes ``phases_differ``: one formulation finds liquid and another vapour, so that
    their difference is mostly the latent heat.
    """
    import pandas as pd

    from rahmentafel.schemas.text import TEXT

    joint = pd.Series("ok", index=results[0].index, dtype=TEXT)
    for status in ("gap", *BEYOND_RANGE):
        for result in results:
            joint = joint.mask(result["status"] == status, status)
    if "phase" in results[0]:
        liquid = np.any([result["phase"] == "liquid" for result in results], axis=0)
        vapour = np.any([result["phase"] == "vapour" for result in results], axis=0)
        joint = joint.mask(liquid & vapour, PHASES_DIFFER)
    for result in reversed(results):
        joint = joint.where(result["status"].isin(WITH_RESULT), result["status"].astype(TEXT))
    return joint


def in_a_result(status: pd.Series[str]) -> pd.Series[str]:
    """The statuses as a table of results has them. There an extrapolated state is ``ok``, as in ``props``.

    Programs select rows by that word, so only the notes and the reason say that a state is extrapolated.
    """
    return status.mask(status == EXTRAPOLATED, "ok")
