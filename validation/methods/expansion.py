"""The isentropic enthalpy drop and its uncertainty, after Dzung, as reimann-1968 applies it."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rahmentafel import archive, props
from rahmentafel.props import Formulation, State
from rahmentafel.schemas import InputError, to_si
from rahmentafel.schemas.arrays import Floats, as_floats
from rahmentafel.schemas.settings import Setting

from .adiabatic import adiabatic_change

Tolerance = float | Callable[[Floats, Floats], ArrayLike]
"""A number in SI, or a function of arrays of pressure and temperature."""

_STEPS = 400
_SAME_ISENTROPE = 5.0
"""In J/(kg K): about 2 K in the starting temperature."""
_TABLE_3_START = 823.15
"""The temperature at which each isentrope of Table 3 starts."""


_DZUNG_COLUMNS = ("dy", "dy_volume", "dy_approximate", "tolerance_sum")


class NoDzungEstimateError(InputError):
    """The expansion has a drop, but Dzung's method does not give its uncertainty."""


def end_pressures(pressure: float, end_pressure: ArrayLike) -> Floats:
    """The end pressures of an expansion as a flat array. One above the starting pressure is refused."""
    ends = as_floats(end_pressure, "end_pressure").ravel()
    if not ends.size or not (ends > 0).all():
        raise InputError("Give at least one end pressure, and each above zero.")
    if (ends > pressure).any():
        raise InputError(
            f"The end pressure {ends.max():g} Pa is above the starting pressure {pressure:g} Pa. For a pump or a "
            f"compressor, give its {Setting('efficiency')} (in Python, to adiabatic_change)."
        )
    return ends


def _interpolated(nodes: Floats, dv: Floats, dh: Floats) -> tuple[Tolerance, Tolerance]:
    """δv and δh between rising pressures: ln δv and δh are taken as linear in ln p."""

    def volume(pressure: Floats, temperature: Floats) -> Floats:
        return np.exp(np.interp(np.log(pressure), np.log(nodes), np.log(dv)))

    def enthalpy(pressure: Floats, temperature: Floats) -> Floats:
        return np.interp(np.log(pressure), np.log(nodes), dh)

    return volume, enthalpy


def _archived_tolerances(fluid: str, pressure: float, temperature: float, end: float) -> tuple[Tolerance, Tolerance]:
    """δv and δh of Table 3, interpolated along the one of its isentropes on which the expansion lies."""
    ifc = props.get("ifc-1967")
    entropy = ifc.state(pressure=[pressure], temperature=temperature).entropy[0] if fluid == "water" else np.nan
    for _, printed in archive.records("reimann-1968-uncertainty-inputs").groupby("isentrope"):
        rows = printed.iloc[::-1]
        nodes = to_si(rows["p"], "bar", "pressure")
        its_entropy = ifc.state(pressure=nodes[-1], temperature=_TABLE_3_START).entropy
        within_its_pressures = nodes[0] * (1 - 1e-9) <= end and pressure <= nodes[-1] * (1 + 1e-9)
        if abs(its_entropy - entropy) < _SAME_ISENTROPE and within_its_pressures:
            dv = to_si(rows["dv"], "cm³/g", "specific_volume")
            dh = to_si(rows["dh"], "kJ/kg", "enthalpy")
            return _interpolated(nodes, dv, dh)
    raise NoDzungEstimateError(
        "The archived tolerances hold only on the steam isentropes from 550 °C and 250 to 35 bar, 80 to 25 bar, or 25 "
        f"to 1 bar. For this expansion, give both tolerances: {Setting('dv')} and {Setting('dh')}."
    )


def _along(tolerance: Tolerance, name: str, path: State) -> Floats:
    pressure, temperature = path.pressure, path.temperature
    values = as_floats(tolerance(pressure, temperature) if callable(tolerance) else tolerance, name)
    if values.shape not in ((), pressure.shape) or not ((values >= 0) & np.isfinite(values)).all():
        raise InputError(f"The tolerance {name} must be finite and not negative, all along the expansion.")
    return np.broadcast_to(values, pressure.shape)


def _require_dry(formulation: Formulation, path: State) -> None:
    """Eq. (18) needs cp and α, which wet steam does not have."""
    solved, pressure = path.ok.ravel(), path.pressure.ravel()
    troubled = np.flatnonzero(~solved | (path.phase == "two-phase").ravel())
    if not troubled.size:
        return
    first = troubled[np.argmax(pressure[troubled])]
    where = f"{pressure[first] / 1e5:.4g} bar"
    if solved[first]:
        raise NoDzungEstimateError(
            f"The expansion becomes wet at about {where}, and Dzung's estimate holds for one phase only. End it "
            "above that pressure, or give no tolerances. (In Python, drop_spread gives the drop of wet steam.)"
        )
    raise InputError(f"The expansion leaves the range of {formulation.id} at about {where}: {formulation.range}.")


def _dzung(start: State, ends: Floats, dv: Tolerance | None, dh: Tolerance | None) -> pd.DataFrame:
    """The drop to each end pressure, with the article's estimates of its uncertainty."""
    from scipy.integrate import trapezoid

    equation = start.formulation
    if dv is None or dh is None:
        archived_dv, archived_dh = _archived_tolerances(equation.fluid, start.pressure, start.temperature, ends.min())
        dv = archived_dv if dv is None else dv
        dh = archived_dh if dh is None else dh
    pressures = np.geomspace(start.pressure, ends, _STEPS + 1)  # a column for each end pressure
    path = equation.state(pressure=pressures, entropy=start.entropy, temperature_scale=start.temperature_scale)
    _require_dry(equation, path)

    h, T = path.enthalpy, path.temperature
    y = h[0] - h
    delta_h = _along(dh, "dh", path)
    e = np.hypot(delta_h[0] / h[0], delta_h / h)  # (16)
    volume_term = _along(dv, "dv", path) * path.density
    caloric_term = (T * path.isobaric_expansivity) ** 2 * e / (path.cp * T)
    return pd.DataFrame(
        {
            "end_pressure": ends,
            "end_temperature": T[-1],
            "y": y[-1],
            "dy": trapezoid(volume_term + caloric_term * y, y, axis=0),  # (18)
            "dy_volume": trapezoid(volume_term, y, axis=0),
            "dy_approximate": y[-1] * (volume_term[-1] + caloric_term[-1] * y[-1] / 2),  # (19)
            "tolerance_sum": delta_h[0] + delta_h[-1],
        }
    )


def isentropic_drop(
    formulation: Formulation | str = "ifc-1967",
    *,
    pressure: float,
    temperature: float,
    end_pressure: ArrayLike,
    dv: Tolerance | None = None,
    dh: Tolerance | None = None,
    temperature_scale: str | None = None,
    strict: bool = True,
) -> pd.DataFrame:
    """Compute the drop y = h₁ − h to each end pressure, and three estimates of its uncertainty.

    A tolerance that is left out is taken from Table 3 of the article, if the expansion lies on one of its isentropes.

    Args:
        formulation: An id or a formulation.
        pressure: At the start, in Pa.
        temperature: At the start, in K.
        end_pressure: One or several, in Pa.
        dv: The tolerance of volume in m³/kg: a number, or a function of arrays of pressure and temperature.
        dh: The tolerance of enthalpy in J/kg, likewise.
        temperature_scale: Of the temperatures given and returned, by default the formulation's own.
        strict: With False, the uncertainties are NaN for an end pressure to which the method does not apply.

    Returns:
        A row for each ``end_pressure``, with ``end_temperature`` and, in J/kg: ``y``; ``dy``, which is eq. (18), and
        its first term ``dy_volume``; ``dy_approximate``, which is eq. (19); and ``tolerance_sum``, δh₁ + δh.

    Raises:
        InputError: The expansion leaves the range. If ``strict``, also if it becomes wet or no tolerance is known.

    Examples:
        >>> drop = isentropic_drop("ifc-1967", pressure=250e5, temperature=823.15, end_pressure=35e5)
        >>> (drop[["y", "dy"]] / 1e3).round(2).values.tolist()
        [[505.31, 1.62]]
    """
    equation = props.get(formulation) if isinstance(formulation, str) else formulation
    start = equation.state(
        pressure=float(pressure), temperature=float(temperature), temperature_scale=temperature_scale
    )
    ends = end_pressures(pressure, end_pressure)
    if strict:
        return _dzung(start, ends, dv, dh)
    rows = []
    for end in ends:
        try:
            rows.append(_dzung(start, np.array([end]), dv, dh))
        except NoDzungEstimateError:
            last = equation.state(pressure=end, entropy=start.entropy, temperature_scale=temperature_scale)
            drop = {"end_pressure": end, "end_temperature": last.temperature, "y": start.enthalpy - last.enthalpy}
            rows.append(pd.DataFrame([drop | dict.fromkeys(_DZUNG_COLUMNS, np.nan)]))
    return pd.concat(rows, ignore_index=True)


def drop_spread(
    *,
    pressure: float,
    temperature: float,
    end_pressure: ArrayLike,
    fluid: str = "water",
    temperature_scale: str = "ITS-90",
) -> pd.DataFrame:
    """Compute the isentropic drop by every equation of state of the fluid, wet or dry.

    Args:
        pressure: At the start, in Pa.
        temperature: At the start, in K.
        end_pressure: One or several, in Pa.
        fluid: Water or CO₂.
        temperature_scale: The scale of ``temperature``. ``own`` gives each formulation the same number.

    Returns:
        A row for each ``formulation`` and ``end_pressure``, with ``y`` in J/kg, the end's ``quality``, and ``status``.
        IAPWS-95 and IF97 have the ``uncertainty`` of ``y`` by Advisory Note 1, with ``uncertainty_reservations`` as in
        `adiabatic_change`. ``attrs["notes"]`` explains these.

    Raises:
        InputError: An end pressure is above the start's, or a name is not known.

    Examples:
        >>> spread = drop_spread(pressure=250e5, temperature=823.15, end_pressure=35e5, temperature_scale="IPTS-48")
        >>> round(float(spread.set_index("formulation").loc["ifc-1967", "y"]) / 1e3, 2)
        505.31
    """
    ends = end_pressures(pressure, end_pressure)
    change = adiabatic_change(
        pressure=pressure, temperature=temperature, end_pressure=ends, fluid=fluid, temperature_scale=temperature_scale
    )
    names = {"isentropic_work": "y", "end_quality": "quality", "work_uncertainty": "uncertainty"}
    columns = ["formulation", "end_pressure", "y", "quality", "status", "uncertainty", "uncertainty_reservations"]
    spread = change.drop(columns="quality").rename(columns=names)[columns]
    spread.attrs = {"notes": change.attrs["uncertainty_notes"]}
    return spread
