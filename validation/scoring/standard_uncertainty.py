"""The uncertainty that a standard states for itself, at the states of observations."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.props import Formulation
from rahmentafel.schemas import FLUIDS
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.errors import require_known

from ..common.observations import column
from ..models.base import Prediction
from ..models.formulation import FormulationCandidate
from .prediction import ObservedStates, by_first_rule, on_own_line
from .provenance import is_built_in
from .statistics import breakdown, group_positions

_OF_THE_LINE = ("vapour_pressure", "latent_heat", "surface_tension")
_COLUMNS = ["n", "n_with_standard_uncertainty", "within_standard_uncertainty", "within_both_uncertainties"]


def states_uncertainty(id: str, quantity: str) -> bool:
    """Whether the model with this id is a built-in formulation that states an uncertainty of this quantity."""
    if not is_built_in(id) or not FormulationCandidate(props.get(id)).gives(quantity):
        return False
    return props.get(id).uncertainty_statement(quantity) is not None


def _stated(formulation: Formulation, quantity: str, phase: str | None = None, **inputs: Floats) -> Prediction:
    """Takes the place of `Candidate.evaluate`, and gives the uncertainty instead of the value."""
    temperature = inputs["temperature"]
    if quantity in _OF_THE_LINE:
        values = formulation.saturation(temperature=temperature).uncertainty(quantity)
    elif len(inputs) == 1:
        quality = np.full(temperature.size, float(phase == "vapour"))
        values = formulation.state(temperature=temperature, quality=quality).uncertainty(quantity)
    else:
        arguments: dict[str, Any] = {**inputs, "phase": phase}
        values = formulation.state(**arguments).uncertainty(quantity)
    return Prediction(np.asarray(values), np.zeros(temperature.size, bool))


def standard_uncertainty(points: pd.DataFrame, formulation: str | None = None) -> Floats:
    """The uncertainty that a standard states at each point.

    Args:
        points: Complete observations, or the residuals of a result.
        formulation: The id of the standard. By default it is today's scientific standard of each fluid.

    Returns:
        Absolute uncertainties in SI. They are NaN where the formulation states none, or is out of range.
    """
    stated = np.full(len(points), np.nan)
    for (fluid, quantity), at in group_positions(points, ["fluid", "quantity"]).items():
        id = formulation or FLUIDS[fluid].standard
        if states_uncertainty(id, quantity) and (standard := props.get(id)).fluid == fluid:
            states = ObservedStates.of(points.iloc[at], standard.temperature_scale)
            states = on_own_line(FormulationCandidate(standard), states)
            stated[at] = by_first_rule(partial(_stated, standard), quantity, states).values
    return stated


def within_standard_uncertainty(residuals: pd.DataFrame, by: Sequence[str] = ("dataset", "quantity")) -> pd.DataFrame:
    """See `Result.within_standard_uncertainty`."""
    keys = list(dict.fromkeys(["formulation", *(require_known("column", key, residuals.columns) for key in by)]))
    tables = []
    for id, points in residuals[residuals["outcome"] == "scored"].groupby("formulation", sort=False):
        if not any(states_uncertainty(str(id), quantity) for quantity in points["quantity"].unique()):
            continue
        stated = standard_uncertainty(points, str(id))
        both = np.hypot(stated, np.nan_to_num(column(points, "uncertainty")))
        alone, together = (breakdown(points.assign(tolerance=limits), keys) for limits in (stated, both))
        figures = [alone["n"], alone["n_with_tolerance"], alone["within_tolerance"], together["within_tolerance"]]
        tables.append(alone[keys].assign(**dict(zip(_COLUMNS, figures, strict=True))))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=[*keys, *_COLUMNS])
