"""Condenses rated measurements onto a grid, as scheffler-1979 describes for its skeleton table.

The article does not say how a factor becomes a weight, how wide the neighbourhood of a grid point is, or where the
critical region ends. Those three choices are ours.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rahmentafel import archive, props
from rahmentafel.props import Formulation
from rahmentafel.schemas import QUANTITIES, InputError
from rahmentafel.schemas.arrays import Floats, Mask, as_floats
from rahmentafel.schemas.settings import Setting
from rahmentafel.schemas.vocabulary import OF_TEMPERATURE_ALONE, USABLE_STATUSES

from ..common.observations import column, complete
from ..models.formulation import FormulationCandidate
from ..scoring.prediction import predict
from ..statespace.regions import regions
from .stated_uncertainty import combined_uncertainties, require_uncertainties

_MOST_NAMED = 20
REJECTED = 100
UNRATED_FACTOR = 2
"""Stands in for the factor 0 of series that came after the rating: the class of most recent work in the table."""


@dataclass(frozen=True)
class Rating:
    """A series' tolerance band, in any unit common to all series, and the bands that replace it in places.

    Attributes:
        factor: From 0 to 100. A series rated 100 is rejected, and 0 counts as 2.
        critical_factor: Replaces it in the near-critical region.
        saturation_factor: Replaces it on the saturation line.
    """

    factor: float
    critical_factor: float | None = None
    saturation_factor: float | None = None

    def __post_init__(self) -> None:
        for factor in (self.factor, self.critical_factor, self.saturation_factor):
            if factor is not None and not 0 <= factor <= REJECTED:
                raise InputError(f"A rating's factor must lie between 0 and {REJECTED}, not at {factor}.")


@dataclass(frozen=True)
class SkeletonTable:
    """``table`` has a row for each grid point; ``contributions`` says which measurements went into each."""

    table: pd.DataFrame
    contributions: pd.DataFrame
    unused: pd.DataFrame
    """The measurements that went into no grid point."""


def archived_ratings() -> dict[str, Rating]:
    """Load the rating scheme (Wertungsschema) of scheffler-1979.

    Returns:
        The rating of each series, by its reference number.

    Examples:
        >>> archived_ratings()["1160"].factor == REJECTED
        True
    """
    ratings = {}
    for row in archive.load("scheffler-1979-weighting").to_dict("records"):
        special = {name: row[name] for name in ("critical_factor", "saturation_factor") if pd.notna(row[name])}
        ratings[str(row["reference"])] = Rating(row["factor"], **special)
    return ratings


def _factors(data: pd.DataFrame, ratings: Mapping[Any, Rating | float] | None, *, required: bool) -> Floats:
    """The factor of each measurement. Unless ratings are ``required``, a series without one has NaN."""
    own = {str(key): x if isinstance(x, Rating) else Rating(x) for key, x in (ratings or {}).items()}
    known = archived_ratings() | own
    unrated = sorted(set(data["origin"]) - set(known))
    if unrated and required:
        by_uncertainty = f" Or pass {Setting('use_uncertainties', True)}." if data["tolerance"].notna().all() else ""
        raise InputError(
            f"These series have no rating: {', '.join(map(repr, unrated[:_MOST_NAMED]))}. Give each a factor, as in "
            f"{Setting('ratings', dict.fromkeys(unrated[:_MOST_NAMED], 1))}; its weight is 1/factor². A series that "
            f"is named by its number in the rating scheme of 1979 (Wertungsschema) needs none.{by_uncertainty}"
        )
    factors = data["origin"].map({key: x.factor for key, x in known.items()})
    places = {
        "critical_factor": regions(data) == "near-critical",
        "saturation_factor": data["boundary"] == "saturation",
    }
    for name, where in places.items():
        special = data["origin"].map({key: getattr(x, name) for key, x in known.items()}).astype("float64")
        factors = factors.astype("float64").mask(where & special.notna(), special)
    return np.asarray(factors.replace(0, UNRATED_FACTOR), dtype=np.float64)


def _place(auxiliary: Formulation, frame: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """Add each state's pressure, its side of the saturation line, and the auxiliary value there."""
    model, T = auxiliary.model, column(frame, "temperature")
    boiling = model.boiling_pressure(T)
    pressure = np.where(frame["boundary"] == "saturation", boiling, column(frame, "pressure"))
    phase_is_stated = frame["phase"].isin(["liquid", "vapour"])
    liquid = np.where(phase_is_stated, frame["phase"] == "liquid", pressure > boiling)
    values = predict(FormulationCandidate(auxiliary), quantity, frame)[0].values
    return frame.assign(pressure=pressure, liquid=liquid, auxiliary=values)


def _same_side(auxiliary: Formulation, point: Mapping[Any, Any], data: pd.DataFrame) -> Mask:
    """Whether the straight way from each measurement to the grid point stays clear of the saturation line."""
    Tc, pc, _ = auxiliary.critical_point
    T, p = column(data, "temperature"), column(data, "pressure")
    liquid = data["liquid"].to_numpy(dtype=bool)
    cold = Tc > T
    with np.errstate(all="ignore"):
        slope = (point["pressure"] - p) / (point["temperature"] - T)
        passes_above = p + slope * (Tc - T) > pc  # where the way crosses the critical isotherm
    if point["temperature"] < Tc:
        return np.asarray(np.where(cold, liquid, passes_above) == point["liquid"])
    return np.asarray(~cold | (liquid == passes_above))


def _grid(data: pd.DataFrame, temperatures: ArrayLike, pressures: ArrayLike, saturation: ArrayLike) -> pd.DataFrame:
    T, p, boiling = (as_floats(x, "The grid").ravel() for x in (temperatures, pressures, saturation))
    points = T.size * p.size + boiling.size
    if not points or not (np.concatenate([T, p, boiling]) > 0).all():
        raise InputError("The grid needs temperatures and pressures, or saturation temperatures, all above zero.")
    single = pd.DataFrame({"temperature": np.tile(T, p.size), "pressure": np.repeat(p, T.size)})
    sides = pd.DataFrame({"temperature": np.repeat(boiling, 2), "phase": ["liquid", "vapour"] * boiling.size})
    shared = {name: data[name].iloc[0] for name in ("fluid", "quantity", "temperature_scale", "zero")}
    return complete(pd.concat([single, sides.assign(boundary="saturation")]).assign(value=1.0, **shared))


def _weighted(values: Floats, weights: Floats) -> dict[str, float]:
    """The weighted mean, and the weighted standard deviation without bias. One point has no deviation."""
    if not values.size:
        return {"value": np.nan, "tolerance": np.nan}
    mean = float(values @ weights)
    freedom = 1 - float(weights @ weights)
    spread = np.sqrt(weights @ (values - mean) ** 2 / freedom) if values.size > 1 else np.nan
    return {"value": mean, "tolerance": float(spread)}


def _carried(near: pd.DataFrame, point: Mapping[Any, Any]) -> tuple[Floats, Floats]:
    """The measurements as they would read at the grid point, and their uncertainties there."""
    value, auxiliary, uncertainty = (column(near, name) for name in ("value", "auxiliary", "uncertainty"))
    if QUANTITIES[point["quantity"]].positive:
        ratio = point["auxiliary"] / auxiliary
        return value * ratio, uncertainty * ratio
    return value + point["auxiliary"] - auxiliary, uncertainty


def _uncertainty_of_mean(shares: Floats, series: "pd.Series[str]") -> float:
    """From weight times uncertainty of each point. The points of a series share their errors, and so add directly."""
    by_series = np.bincount(pd.factorize(series)[0], shares)
    return float(np.sqrt(by_series @ by_series)) if shares.size else np.nan


def _neighbours(
    auxiliary: Formulation, point: Mapping[Any, Any], data: pd.DataFrame, windows: tuple[float, float]
) -> pd.DataFrame:
    """The measurements that count at a grid point. Rejected series count only where there is nothing else."""
    near: pd.DataFrame = data[
        (np.abs(data["temperature"] - point["temperature"]) <= windows[0])
        & (np.abs(data["pressure"] - point["pressure"]) <= windows[1])
        & np.isfinite(data["auxiliary"] + point["auxiliary"])
    ]
    near = near[_same_side(auxiliary, point, near)]
    accepted: pd.DataFrame = near[near["factor"] != REJECTED]
    return accepted if len(accepted) else near


def _usable(observations: pd.DataFrame, auxiliary: Formulation) -> pd.DataFrame:
    """The sound measurements, which must be of one kind that the auxiliary formulation gives."""
    data = complete(observations)
    data = data[data["status"].isin(USABLE_STATUSES)]
    for name in ("fluid", "quantity", "temperature_scale"):
        if data[name].nunique() != 1:
            raise InputError(f"A skeleton table needs measurements of one {name}, not of {list(data[name].unique())}.")
    quantity, fluid = data["quantity"].iloc[0], data["fluid"].iloc[0]
    if fluid != auxiliary.fluid or quantity not in auxiliary.quantities:
        raise InputError(f"The auxiliary formulation {auxiliary.id} does not give the {quantity} of {fluid}.")
    if data["zero"].nunique() > 1:
        raise InputError(f"A skeleton table needs values on one reference state, not on {list(data['zero'].unique())}.")
    if quantity in ("pressure", *OF_TEMPERATURE_ALONE):
        raise InputError(f"A grid of pressure and temperature cannot hold the quantity {quantity}.")
    return data


def build_skeleton(
    observations: pd.DataFrame,
    auxiliary: Formulation | str,
    *,
    temperatures: ArrayLike = (),
    pressures: ArrayLike = (),
    saturation_temperatures: ArrayLike = (),
    ratings: Mapping[Any, Rating | float] | None = None,
    temperature_window: float = 12.5,
    pressure_window: float = 2.5e6,
    use_uncertainties: bool = False,
) -> SkeletonTable:
    """Carry measurements of one quantity to the grid points within the windows, and average them there.

    A value is carried in the ratio of the auxiliary formulation's values, or by their difference for enthalpy and its
    like, and never across the saturation line. Its weight is 1/factor², the factor being that of its ``origin`` in
    ``ratings`` or in the Wertungsschema. Series rated 100 count only where there is nothing else. The tolerance is
    the weighted standard deviation. A grid point with no data stays empty.

    Args:
        observations: Of one fluid, quantity and temperature scale. Each ``origin`` is a series.
        auxiliary: The formulation, or its id, that carries a measurement to the grid point.
        temperatures: Of the grid, in K.
        pressures: Of the grid, in Pa.
        saturation_temperatures: In K, for points of the saturated liquid and vapour.
        ratings: A `Rating` or a factor for each series that is not in the Wertungsschema.
        temperature_window: How far from a grid point a measurement may lie, in K.
        pressure_window: Likewise, in Pa.
        use_uncertainties: Weight each point by 1/u², where u is its combined uncertainty. No rating is needed then.
            The table gains the column ``uncertainty``: that of the mean, at k = 2.

    Returns:
        The table in SI, the measurements behind each value, and those that went into none.

    Raises:
        InputError: The measurements are of several kinds, a series has no rating, a point has no uncertainty
            though they are to be used, or the grid is empty.

    Examples:
        >>> measured = pd.DataFrame({"temperature": [319.15, 328.15], "value": [0.637, 0.6465], "pressure": 1e5})
        >>> measured = measured.assign(fluid="water", quantity="thermal_conductivity", origin="mine")
        >>> grid = {"temperatures": [323.15], "pressures": [1e5]}
        >>> built = build_skeleton(measured, "iaps-1977-industrial", **grid, ratings={"mine": 1})
        >>> built.table["value"].round(3).tolist()
        [0.641]
    """
    equation = props.get(auxiliary) if isinstance(auxiliary, str) else auxiliary
    data = _usable(observations, equation)
    quantity = data["quantity"].iloc[0]
    if not (temperature_window > 0 and pressure_window > 0):
        raise InputError("The windows of temperature and pressure must be above zero.")
    data = data.assign(uncertainty=combined_uncertainties(equation, data) if use_uncertainties else np.nan)
    if use_uncertainties:
        require_uncertainties(data)
    data = _place(equation, data, quantity).assign(factor=_factors(data, ratings, required=not use_uncertainties))
    grid = _place(equation, _grid(data, temperatures, pressures, saturation_temperatures), quantity)

    rows, parts = [], []
    for number, point in enumerate(grid.to_dict("records")):
        near = _neighbours(equation, point, data, (temperature_window, pressure_window))
        carried, uncertainty = _carried(near, point)
        weights = (uncertainty if use_uncertainties else column(near, "factor")) ** -2.0
        weights /= weights.sum()
        row = {name: point[name] for name in ("temperature", "pressure", "phase", "boundary", "quantity")}
        row |= {"n": len(near), "series": near["origin"].nunique(), "only_rejected": (near["factor"] == REJECTED).any()}
        row |= _weighted(carried, weights)
        part = near[["origin", "source", "line", "temperature", "pressure", "value", "factor"]]
        part = part.assign(grid_point=number, carried=carried, weight=weights)
        if use_uncertainties:
            row["uncertainty"] = _uncertainty_of_mean(weights * uncertainty, near["origin"])
            part["uncertainty"] = uncertainty
        rows.append(row)
        parts.append(part)
    contributions = pd.concat(parts).rename_axis("observation")
    unused = data.drop(index=contributions.index, columns=["liquid", "auxiliary", "uncertainty"])
    return SkeletonTable(pd.DataFrame(rows).rename_axis("grid_point"), contributions.reset_index(), unused)
