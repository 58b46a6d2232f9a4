"""What scores of format version 1 were made on and how, which their files do not say."""

from typing import Any

import numpy as np
import pandas as pd

from ..models.reasons import Why
from ..scoring.conversions import BY_DOUGLAS
from ..scoring.provenance import is_built_in

METHOD, _NEXT_METHOD = "revision 1", "revision 2"
_DATA_DIGESTS = {
    ("kazavchinskii-1958-sigma-supercritical", "pressure"): "7794a533d0fceff9",
    ("kazavchinskii-1958-sigma-supercritical-computed", "pressure"): "0be07984cecf9ab4",
    ("kazavchinskii-1958-sigma-subcritical", "density"): "f71598a50d566fc6",
    ("kazavchinskii-1958-sigma-subcritical-computed", "density"): "bd345876026cc6ba",
    ("kazavchinskii-1958-sigma-saturation", "compressibility_factor"): "39a07a5e1c06e7a5",
    ("kazavchinskii-1958-sigma-saturation-computed", "compressibility_factor"): "ce70382a9ada5fd5",
    ("kazavchinskii-1958-enthalpy", "enthalpy"): "ed8307960d6673d5",
    ("kazavchinskii-1958-enthalpy-computed", "enthalpy"): "276c8b6d09b236fa",
    ("kazavchinskii-1958-heat-capacity", "cp"): "be2d37018884f001",
    ("kazavchinskii-1958-heat-capacity-computed", "cp"): "77951cd2f0540394",
    ("kazavchinskii-1958-enthalpy-measurements", "enthalpy"): "80d85437a405da97",
    ("reimann-1968-isentropes", "enthalpy"): "b15d2b269d960b91",
    ("reimann-1968-isentropes", "entropy"): "f39ba265318fb0c9",
    ("reimann-1968-uncertainty-inputs", "cp"): "96b25af24644b81f",
    ("scheffler-1979-skeleton", "thermal_conductivity"): "2c5e1ff9dc172035",
    ("scheffler-1979-saturation", "vapour_pressure"): "c3670d140dbe5684",
    ("scheffler-1979-saturation", "thermal_conductivity"): "92316a0d46da9671",
    ("faraday-1845-vapour-pressure", "vapour_pressure"): "c7c3965c944389a7",
    ("duschek-1990-saturation", "vapour_pressure"): "0dfc716e5b19d82e",
    ("duschek-1990-saturation", "density"): "cdf3a9491c23a93a",
    ("michels-1942-melting", "pressure"): "d3a9c8f93f7910ce",
}
"""The `pairs.row_digests` of the archive of release 0.1, summed by dataset and quantity."""
_SINCE = {
    BY_DOUGLAS: "the conversion of IPTS-48 above 630 °C was corrected",
    Why.EXTRAPOLATED.words: "saturated states are found in another way",
    Why.BY_QUALITY.words: "saturated states are found in another way",
}


def upgraded(scores: pd.DataFrame) -> pd.DataFrame:
    """Scores with the columns of today. Of a user's own data no digest is known."""
    if "method" in scores:
        return scores
    digests = [_DATA_DIGESTS.get(pair) for pair in zip(scores["dataset"], scores["quantity"], strict=True)]
    return scores.assign(
        n_with_uncertainty=0,
        rms_over_uncertainty=np.nan,
        archived=[digest is not None for digest in digests],
        data_digest=np.array(digests, dtype=object),
        largest_value=np.nan,
        method=METHOD,
    )


def is_followed_by(old_method: str, new_method: str) -> bool:
    """Whether a pair went from revision 1 to revision 2, whose differences `method_change` knows."""
    return old_method == METHOD and new_method.partition(";")[0] == _NEXT_METHOD


def method_change(old: Any, new: Any) -> str | None:
    """What has changed since revision 1 in the way that this pair is scored, if anything."""
    id, quantity = old["formulation"], old["quantity"]
    for note, change in _SINCE.items():
        if note in str(new.get("applied", "")):
            return change
    if id == "keenan-1969":
        return f"the temperature scale of {id} was corrected"
    is_ours = is_built_in(id) or id.startswith("coolprop-")
    is_transport = quantity in ("viscosity", "thermal_conductivity")
    if is_ours and is_transport and new["n_out_of_range"] > old["n_out_of_range"]:
        return f"the {quantity} of {id} was given its own range"
    if quantity == "compressibility_factor" and not is_ours and new["method"] != _NEXT_METHOD:
        return "a compressibility factor that we derive now has the standard's gas constant"
    return None
