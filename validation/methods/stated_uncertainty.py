"""The uncertainties of measurements, for the methods that weight each point by its own."""

import numpy as np
import pandas as pd

from rahmentafel.props import Formulation
from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.settings import Setting

from ..models.formulation import FormulationCandidate
from ..scoring.prediction import ObservedStates, at_states
from ..scoring.score_warnings import rows_text
from ..scoring.uncertainty import combined_uncertainty


def combined_uncertainties(formulation: Formulation, data: pd.DataFrame) -> Floats:
    """The combined uncertainty of each observation at k = 2, with this formulation's slopes; NaN if it has none."""
    candidate = FormulationCandidate(formulation, extrapolate=True)
    states = ObservedStates.of(data, candidate.temperature_scale)
    combined = np.full(len(data), np.nan)
    for quantity in data["quantity"].unique():
        at = np.flatnonzero(data["quantity"] == quantity)
        values = at_states(candidate, quantity, states.take(at)).values
        combined[at] = combined_uncertainty(candidate, quantity, data.iloc[at], states.take(at), values)
    return combined


def require_uncertainties(data: pd.DataFrame) -> None:
    """Raise an `InputError` unless every row has an ``uncertainty``. A point without one has no weight."""
    lacking = data[~(data["uncertainty"] > 0)]
    if len(lacking):
        dataset, quantity = lacking["dataset"].iloc[0], lacking["quantity"].iloc[0]
        lines = lacking.loc[(lacking["dataset"] == dataset) & (lacking["quantity"] == quantity), "line"].tolist()
        raise InputError(
            f"{len(lacking)} values state no uncertainty, first the {quantity} of {dataset} in {rows_text(lines)}. "
            f"Add a column of uncertainties, or leave out {Setting('use_uncertainties', True)}."
        )
