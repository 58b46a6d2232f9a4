"""Turns the stated uncertainties of measurements into those of the equations of a fit."""

import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.schemas import FLUIDS
from rahmentafel.schemas.arrays import Floats

from ..common.observations import column
from .isochores import coexisting_states, enters_fit, fit_points
from .stated_uncertainty import combined_uncertainties, require_uncertainties


def with_uncertainties(data: pd.DataFrame) -> tuple[pd.DataFrame, Floats]:
    """The `fit_points` with their ``uncertainty``, and the uncertainties of the vapour pressures that are used.

    The fit takes a measured density as a pressure at that density, so its uncertainty is multiplied by ∂p/∂ρ. All
    slopes are those of today's standard.
    """
    standard = props.get(FLUIDS[data["fluid"].iloc[0]].standard)
    data = data[enters_fit(data)]
    data = data.assign(uncertainty=combined_uncertainties(standard, data))
    require_uncertainties(data)

    stated, value = column(data, "uncertainty"), column(data, "value")
    is_density, is_volume = (data["quantity"] == name for name in ("density", "specific_volume"))
    split = data.assign(
        of_value=np.where(is_density | is_volume, 0.0, stated),
        of_density=np.select([is_density, is_volume], [stated, stated / value**2], 0.0),
    )
    points = fit_points(split, coexisting_states(data))
    of_value, of_density = column(points, "of_value").copy(), column(points, "of_density").copy()

    of_line = coexisting_states(data.assign(value=stated))
    is_saturated = np.isnan(of_value)  # these rows come last: first the liquids, then the vapours
    of_value[is_saturated] = np.tile(of_line["vapour_pressure"], 2)
    of_density[is_saturated] = np.concatenate([of_line["liquid"], of_line["vapour"]])

    T, rho = column(points, "temperature"), column(points, "density")
    states, _ = standard.model.at_density(T, rho, rho > standard.critical_point.density)
    (dp_drho,) = standard.model.properties(["dp_drho"], states)
    combined = np.hypot(of_value, np.where(of_density > 0, dp_drho * of_density, 0.0))
    return points.assign(uncertainty=combined), column(of_line, "vapour_pressure")
