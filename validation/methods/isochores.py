"""Puts observations on isochores, as the fit of meyer-pittroff-1973 needs them, and smooths them there."""

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Mask, as_floats
from rahmentafel.schemas.vocabulary import USABLE_STATUSES

from ..common.observations import column, complete

_FITTED = ("pressure", "enthalpy", "cv")


def coexisting_states(data: pd.DataFrame) -> pd.DataFrame:
    """Temperatures at which the vapour pressure and both saturated densities are given."""
    saturated = data[data["boundary"] == "saturation"]
    role = saturated["phase"].where(saturated["quantity"] == "density", saturated["quantity"])
    table = saturated["value"].groupby([saturated["temperature"], role]).mean().unstack()
    return table.reindex(columns=["vapour_pressure", "liquid", "vapour"]).dropna().reset_index()


def by_density(data: pd.DataFrame) -> pd.DataFrame:
    """Turn values at a pressure into values at a density, wherever a density is given for the same state.

    A density at a pressure becomes that pressure at the density. Saturated densities are left as they are.
    """
    rho = data["value"].where(data["quantity"] == "density", 1 / data["value"])
    volumetric = data["quantity"].isin(["density", "specific_volume"])
    state = [data[key] for key in ("dataset", "line", "temperature", "pressure", "phase")]
    density_of_state = rho.where(volumetric).groupby(state, dropna=False).transform("first")
    turn = volumetric & data["pressure"].notna() & data["boundary"].isna()
    return data.assign(
        density=data["density"].fillna(density_of_state.mask(volumetric & ~turn)),
        quantity=data["quantity"].mask(turn, "pressure"),
        value=data["value"].mask(turn, data["pressure"]),
    )


def enters_fit(data: pd.DataFrame) -> Mask:
    """The rows that a fit uses. A vapour pressure and the saturated densities count only together."""
    is_saturated = data["boundary"] == "saturation"
    is_of_line = is_saturated & data["quantity"].isin(["vapour_pressure", "density"])
    is_complete = data["temperature"].isin(coexisting_states(data)["temperature"])
    return np.asarray(by_density(data)["quantity"].isin(_FITTED) | (is_of_line & is_complete))


def fit_points(data: pd.DataFrame, coexistence: pd.DataFrame) -> pd.DataFrame:
    """The pressures, enthalpies and heat capacities, each at its density, with the saturated states among them."""
    points = by_density(data)
    points = points[points["quantity"].isin(_FITTED)]
    if len(lacking := points[points["density"].isna()]):
        what = f"{lacking['quantity'].iloc[0]} in row {lacking['line'].iloc[0]}"
        raise InputError(f"The fit needs the density of each state, but the {what} has none.")
    saturated = coexistence.melt(["temperature", "vapour_pressure"], var_name="phase", value_name="density")
    saturated = saturated.rename(columns={"vapour_pressure": "value"}).assign(quantity="pressure")
    return pd.concat([points, saturated], ignore_index=True) if len(saturated) else points.reset_index(drop=True)


def smooth_isochores(
    observations: pd.DataFrame, degree: int = 4, temperatures: ArrayLike | None = None
) -> pd.DataFrame:
    """Replace the values of each quantity on each isochore by a least-squares polynomial in temperature (section 4.2).

    Args:
        observations: Rows without a density are kept as they are.
        degree: Of the polynomial.
        temperatures: In K. The polynomial is read at those within the isochore's data; by default at the data's own.

    Returns:
        Observations, in which the smoothed ones are ``evaluated``.

    Raises:
        InputError: No row has a density, or an isochore has too few temperatures for the degree.

    Examples:
        >>> isochore = pd.DataFrame({"temperature": [310, 320, 330], "value": [5.0e6, 5.4e6, 5.5e6], "density": 100})
        >>> smoothed = smooth_isochores(isochore.assign(fluid="co2", quantity="pressure"), degree=1)
        >>> (smoothed["value"] / 1e6).round(2).tolist()
        [5.05, 5.3, 5.55]
    """
    if degree < 1:
        raise InputError(f"The degree of the smoothing polynomial must be at least 1, not {degree}.")
    data = by_density(complete(observations))
    on_isochore = data["density"].notna() & data["status"].isin(USABLE_STATUSES)
    if not on_isochore.any():
        raise InputError("Smoothing needs values at given temperatures and densities, and there are none.")
    parts = [data[~on_isochore]]
    for (_, quantity, density), rows in data[on_isochore].groupby(["fluid", "quantity", "density"]):
        T = column(rows, "temperature")
        if (count := np.unique(T).size) <= degree:
            raise InputError(
                f"The {quantity} at {density:g} kg/m³ has {count} temperatures: too few for degree {degree}. "
                "An isochore needs more temperatures than the degree."
            )
        wanted = np.unique(T if temperatures is None else as_floats(temperatures, "temperatures"))
        wanted = wanted[(wanted >= T.min()) & (wanted <= T.max())]
        polynomial = Polynomial.fit(T, column(rows, "value"), degree)
        smoothed = {"temperature": wanted, "density": rows["density"].iloc[0], "value": polynomial(wanted)}
        kept = {name: rows[name].iloc[0] for name in ("dataset", "fluid", "quantity", "temperature_scale", "zero")}
        parts.append(complete(pd.DataFrame(smoothed | kept).assign(evidence="evaluated")))
    return pd.concat(parts, ignore_index=True)
