"""An expansion in a turbine, or a compression in a pump or compressor, with an isentropic efficiency."""

import itertools
from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rahmentafel import props
from rahmentafel.props import Formulation
from rahmentafel.schemas import InputError, find_fluid
from rahmentafel.schemas.arrays import Floats, as_floats
from rahmentafel.schemas.settings import Setting
from rahmentafel.schemas.text import with_text

from ..common.conventions import OWN, Conventions, Formulations, find_formulations
from ..sheets.process import WorkUncertainty, is_possible, isentropic_change, work_uncertainties, work_uncertainty_notes
from ..sheets.status import INCONSISTENT, NEAR_SATURATION
from ..statespace.saturation import near_boiling

_KNOWN_ENDS = ("temperature", "enthalpy", "quality")
_STAGES = ("start", "isentropic end", "end", None)
_STATE = ("temperature", "enthalpy", "entropy", "specific_volume", "quality")


def equations_of_state(fluid: str) -> list[Formulation]:
    """The built-in formulations of a fluid that give entropy, oldest first."""
    return [f for f in props.FORMULATIONS if f.fluid == find_fluid(fluid) and "entropy" in f.quantities]


def _cases(given: Mapping[str, ArrayLike]) -> dict[str, Floats]:
    """The inputs as flat arrays of one length."""
    arrays = {name: as_floats(values, name) for name, values in given.items()}
    try:
        cases = dict(zip(arrays, map(np.ravel, np.broadcast_arrays(*arrays.values())), strict=True))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"The shapes of {shapes} do not broadcast.") from None
    if "flow" in cases and (cases["flow"] < 0).any():
        raise InputError(f"A flow cannot be negative, as {cases['flow'].min():g} kg/s is.")
    efficiency = cases.get("efficiency", np.ones(1))
    if (wrong := efficiency[(efficiency <= 0) | (efficiency > 1)]).size:
        raise InputError(f"An efficiency is above 0 and at most 1, unlike {wrong[0]:g}. Write 85 % as 0.85.")
    return cases


def _change(
    formulation: Formulation, conventions: Conventions, cases: Mapping[str, Floats], second: str
) -> tuple[pd.DataFrame, list[WorkUncertainty]]:
    """The rows of one formulation. ``second`` names what fixes the start, beside the pressure."""
    p1, p2 = cases["pressure"], cases["end_pressure"]
    start = conventions.state(formulation, {"pressure": p1, second: cases[second]})
    h1 = conventions.values(start, "enthalpy")
    ideal = isentropic_change(start, p2, conventions)
    if "efficiency" in cases:
        efficiency = cases["efficiency"]
        rise = ideal.real_rise(efficiency)
        end = conventions.state(formulation, {"pressure": p2, "enthalpy": h1 + rise})
    else:
        known = {name: cases[f"end_{name}"] for name in _KNOWN_ENDS if f"end_{name}" in cases}
        end = conventions.state(formulation, {"pressure": p2, **known})
        rise = conventions.values(end, "enthalpy") - h1
        efficiency = ideal.efficiency(rise)

    failed = [~start.ok, ~ideal.end.ok, ~end.ok]
    status = np.select(failed[:2], [start.status, ideal.end.status], end.status)
    solved = ~np.any(failed, axis=0)
    if "efficiency" not in cases:
        status[solved & ~is_possible(efficiency)] = INCONSISTENT
    if "end_temperature" in cases and formulation.model.has_liquid:
        status[solved & near_boiling(formulation.model, p2, cases["end_temperature"])] = NEAR_SATURATION

    work = np.where(end.ok, np.where(ideal.expands, -rise, rise) + 0.0, np.nan)
    uncertainties = work_uncertainties(start, end)
    columns = {
        "formulation": formulation.id,
        "process": np.where(p2 <= p1, "expansion", "compression"),
        "pressure": p1,
        **{name: conventions.values(start, name) for name in _STATE},
        "end_pressure": p2,
        "efficiency": efficiency,
        "isentropic_work": np.abs(ideal.rise),
        "work": work,
        **{f"end_{name}": conventions.values(end, name) for name in _STATE},
        "end_phase": end.phase,
        "status": status,
        "failed_at": np.array(_STAGES, dtype=object)[np.select(failed, [0, 1, 2], 3)],
        "temperature_scale": conventions.scale_of(formulation),
        "zero": conventions.zero_of(formulation),
        "work_uncertainty": [one.absolute for one in uncertainties],
        "uncertainty_reservations": [one.reservation_text for one in uncertainties],
    }
    if "flow" in cases:
        columns |= {"flow": cases["flow"], "power": cases["flow"] * work}
    return pd.DataFrame(columns), uncertainties


def _given(offered: Mapping[str, ArrayLike | None]) -> dict[str, ArrayLike]:
    return {name: values for name, values in offered.items() if values is not None}


def adiabatic_change(
    formulations: Formulations | None = None,
    *,
    pressure: ArrayLike,
    end_pressure: ArrayLike,
    efficiency: ArrayLike | None = None,
    temperature: ArrayLike | None = None,
    enthalpy: ArrayLike | None = None,
    entropy: ArrayLike | None = None,
    quality: ArrayLike | None = None,
    fluid: str | None = None,
    temperature_scale: str | None = None,
    zero: str | None = None,
    end_temperature: ArrayLike | None = None,
    end_enthalpy: ArrayLike | None = None,
    end_quality: ArrayLike | None = None,
    flow: ArrayLike | None = None,
) -> pd.DataFrame:
    """Expand or compress a fluid to another pressure, wet or dry, by one or by every formulation.

    With h₂ₛ at the end pressure and the starting entropy, an expansion ends at h₁ − η·(h₁ − h₂ₛ) and a compression at
    h₁ + (h₂ₛ − h₁)/η. Give η to find the end state, or the end state to find η. The numbers broadcast as in numpy, and
    each case runs from its own start: they are not stages.

    Args:
        formulations: One or several ids or formulations. By default every equation of state of the fluid.
        pressure: At the start, in Pa.
        end_pressure: In Pa. Above ``pressure`` the change is a compression.
        efficiency: The isentropic efficiency η, above 0 and at most 1. Without it or an end state, it is 1.
        temperature: At the start, in K. Give this or one of the next three.
        enthalpy: At the start, in J/kg.
        entropy: At the start, in J/(kg K).
        quality: At the start, for a wet or saturated one.
        fluid: By default water, or that of ``formulations``.
        temperature_scale: ``own`` (the default) gives each formulation the same number; a scale converts it.
        zero: The reference state of enthalpy and entropy, by default each formulation's own.
        end_temperature: In K. Give this or one of the next two in place of ``efficiency``.
        end_enthalpy: In J/kg.
        end_quality: For a wet or saturated end.
        flow: The mass flow in kg/s. It adds the columns ``flow`` and ``power``, in W.

    Returns:
        A row for each formulation and case, in SI. ``work`` is what a kilogram gives in an expansion or takes in a
        compression, and ``isentropic_work`` the same at η = 1. The end state is in ``end_temperature``,
        ``end_enthalpy``, ``end_quality`` and so on. A case without a result has a ``status``, and ``failed_at`` names
        the state at fault. A given end that implies no possible η is ``inconsistent``, and an end temperature within
        1 K of boiling is ``near_saturation``; both keep their numbers. IAPWS-95 and IF97 have a ``work_uncertainty`` by
        Advisory Note 1, and ``uncertainty_reservations`` names where the case goes beyond that note.
        ``attrs["notes"]`` states the scale, the reference state and the reservations in words.

    Raises:
        InputError: The start is not given by exactly one quantity beside the pressure, the end is given in two ways,
            an efficiency is outside its bounds, a name is not known, or an enthalpy or entropy is given without
            ``zero`` to formulations whose reference states differ.

    Examples:
        >>> live_steam = {"pressure": 250e5, "temperature": 823.15}
        >>> turbine = adiabatic_change("ifc-1967", **live_steam, end_pressure=35e5, efficiency=0.9)
        >>> (turbine[["isentropic_work", "work"]] / 1e3).round(1).values.tolist()
        [[505.3, 454.8]]
    """
    offered = {"temperature": temperature, "enthalpy": enthalpy, "entropy": entropy, "quality": quality}
    start = _given(offered)
    if len(start) != 1:
        raise InputError(f"Give the start by its pressure and exactly one of: {', '.join(offered)}.")
    known_ends = {"end_temperature": end_temperature, "end_enthalpy": end_enthalpy, "end_quality": end_quality}
    end = _given({"efficiency": efficiency, **known_ends}) or {"efficiency": 1.0}
    if len(end) > 1:
        raise InputError(f"Each of {' and '.join(str(Setting(name)) for name in end)} fixes the end. Give only one.")
    chosen = equations_of_state(fluid or "water") if formulations is None else find_formulations(formulations)
    for formulation in chosen:
        if fluid is not None and formulation.fluid != find_fluid(fluid):
            raise InputError(f"{formulation.id} describes {formulation.fluid}, not {fluid}.")
    caloric = list(_given({"enthalpy": end_enthalpy if enthalpy is None else enthalpy, "entropy": entropy}))
    conventions = Conventions.choose(chosen, temperature_scale, zero if zero or caloric else OWN, caloric)
    cases = _cases({"pressure": pressure, "end_pressure": end_pressure, **end, **start, **_given({"flow": flow})})
    frames, uncertainties = zip(*(_change(one, conventions, cases, *start) for one in chosen), strict=True)
    result = with_text(pd.concat(frames, ignore_index=True))
    result.attrs["uncertainty_notes"] = work_uncertainty_notes(chosen, itertools.chain(*uncertainties))
    result.attrs["notes"] = conventions.sentences(chosen) + result.attrs["uncertainty_notes"]
    return result
