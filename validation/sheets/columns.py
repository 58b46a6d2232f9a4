"""What sheets and tables share: the choice of quantities, and the differences between two formulations."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rahmentafel.props import Formulation
from rahmentafel.schemas import QUANTITIES, InputError
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.text import TEXT

SOLVED = ("ok", "gap")
"""The statuses that come with numbers."""
PHASES_DIFFER = "phases_differ"


def choose_quantities(
    formulations: Sequence[Formulation], wanted: Sequence[str] | str | None, default: Sequence[str]
) -> list[str]:
    """The quantities that were asked for, or else ``default`` and those of any transport equation.

    Names may be joined by commas, and ``all`` stands for every quantity that one of the formulations gives.
    """
    given = [name for name in QUANTITIES if any(name in formulation.attributes for formulation in formulations)]
    if not wanted:
        transport = [name for f in formulations if f.equation_of_state is not None for name in f.quantities]
        return list(dict.fromkeys(name for name in (*default, *transport) if name in given))
    chosen = []
    for name in (wanted if isinstance(wanted, str) else ",".join(wanted)).split(","):
        quantity = require_known("quantity", name.strip().lower(), ["all", *QUANTITIES])
        if quantity != "all" and quantity not in given:
            ids = " or ".join(formulation.id for formulation in formulations)
            raise InputError(f"{quantity} is not given by {ids}. Choose from: {', '.join(given)}.")
        chosen += given if quantity == "all" else [quantity]
    return list(dict.fromkeys(chosen))


def joint_status(results: Sequence[pd.DataFrame]) -> "pd.Series[str]":
    """One status for each row, from each formulation's ``status`` and ``phase``.

    The first failure counts. Next comes ``phases_differ``: one formulation finds liquid and another vapour, so that
    their difference is mostly the latent heat.
    """
    joint = pd.Series("ok", index=results[0].index, dtype=TEXT)
    for result in results:
        joint = joint.mask(result["status"] == "gap", "gap")
    if "phase" in results[0]:
        liquid = np.any([result["phase"] == "liquid" for result in results], axis=0)
        vapour = np.any([result["phase"] == "vapour" for result in results], axis=0)
        joint = joint.mask(liquid & vapour, PHASES_DIFFER)
    for result in reversed(results):
        joint = joint.where(result["status"].isin(SOLVED), result["status"].astype(TEXT))
    return joint
