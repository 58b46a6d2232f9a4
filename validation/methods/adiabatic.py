"""An expansion in a turbine, or a compression in a pump or compressor, with an isentropic efficiency."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rahmentafel import props
from rahmentafel.props import Formulation
from rahmentafel.schemas import InputError, find_fluid
from rahmentafel.schemas.arrays import Floats, as_floats
from rahmentafel.schemas.text import with_text

from ..common.conventions import OWN, Conventions, Formulations, find_formulations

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
    efficiency = cases["efficiency"]
    if (wrong := efficiency[(efficiency <= 0) | (efficiency > 1)]).size:
        raise InputError(f"An efficiency is above 0 and at most 1, unlike {wrong[0]:g}. Write 85 % as 0.85.")
    return cases


def _change(
    formulation: Formulation, conventions: Conventions, cases: Mapping[str, Floats], second: str
) -> pd.DataFrame:
    p1, p2, efficiency = cases["pressure"], cases["end_pressure"], cases["efficiency"]
    start = conventions.state(formulation, {"pressure": p1, second: cases[second]})
    h1, s1 = conventions.values(start, "enthalpy"), conventions.values(start, "entropy")
    ideal = conventions.state(formulation, {"pressure": p2, "entropy": s1})
    ideal_rise = conventions.values(ideal, "enthalpy") - h1
    expands = p2 <= p1
    rise = np.where(expands, ideal_rise * efficiency, ideal_rise / efficiency)
    end = conventions.state(formulation, {"pressure": p2, "enthalpy": h1 + rise})

    failed = [~start.ok, ~ideal.ok, ~end.ok]
    return pd.DataFrame(
        {
            "formulation": formulation.id,
            "process": np.where(expands, "expansion", "compression"),
            "pressure": p1,
            **{name: conventions.values(start, name) for name in _STATE},
            "end_pressure": p2,
            "efficiency": efficiency,
            "isentropic_work": np.abs(ideal_rise),
            "work": np.where(end.ok, np.abs(rise), np.nan),
            **{f"end_{name}": conventions.values(end, name) for name in _STATE},
            "end_phase": end.phase,
            "status": np.select(failed[:2], [start.status, ideal.status], end.status),
            "failed_at": np.array(_STAGES, dtype=object)[np.select(failed, [0, 1, 2], 3)],
            "temperature_scale": conventions.scale_of(formulation),
            "zero": conventions.zero_of(formulation),
        }
    )


def adiabatic_change(
    formulations: Formulations | None = None,
    *,
    pressure: ArrayLike,
    end_pressure: ArrayLike,
    efficiency: ArrayLike = 1.0,
    temperature: ArrayLike | None = None,
    enthalpy: ArrayLike | None = None,
    entropy: ArrayLike | None = None,
    quality: ArrayLike | None = None,
    fluid: str | None = None,
    temperature_scale: str | None = None,
    zero: str | None = None,
) -> pd.DataFrame:
    """Expand or compress a fluid to another pressure, wet or dry, by one or by every formulation.

    With h₂ₛ at the end pressure and the starting entropy, an expansion ends at h₁ − η·(h₁ − h₂ₛ) and a compression at
    h₁ + (h₂ₛ − h₁)/η. The numbers broadcast as in numpy, and each case runs from its own start: they are not stages.

    Args:
        formulations: One or several ids or formulations. By default every equation of state of the fluid.
        pressure: At the start, in Pa.
        end_pressure: In Pa. Above ``pressure`` the change is a compression.
        efficiency: The isentropic efficiency η, above 0 and at most 1.
        temperature: At the start, in K. Give this or one of the next three.
        enthalpy: At the start, in J/kg.
        entropy: At the start, in J/(kg K).
        quality: At the start, for a wet or saturated one.
        fluid: By default water, or that of ``formulations``.
        temperature_scale: ``own`` (the default) gives each formulation the same number; a scale converts it.
        zero: The zero of enthalpy and entropy, by default each formulation's own.

    Returns:
        A row for each formulation and case, in SI. ``work`` is what a kilogram gives in an expansion or takes in a
        compression, and ``isentropic_work`` the same at η = 1. The end state is in ``end_temperature``,
        ``end_enthalpy``, ``end_quality`` and so on. A case without a result has a ``status``, and ``failed_at`` names
        the state at fault. ``attrs["notes"]`` states the scale and the zero in words.

    Raises:
        InputError: The start is not given by exactly one quantity beside the pressure, an efficiency is outside its
            bounds, a name is not known, or an enthalpy or entropy is given without ``zero`` to formulations
            whose zeros differ.

    Examples:
        >>> live_steam = {"pressure": 250e5, "temperature": 823.15}
        >>> turbine = adiabatic_change("ifc-1967", **live_steam, end_pressure=35e5, efficiency=0.9)
        >>> (turbine[["isentropic_work", "work"]] / 1e3).round(1).values.tolist()
        [[505.3, 454.8]]
    """
    offered = {"temperature": temperature, "enthalpy": enthalpy, "entropy": entropy, "quality": quality}
    start = {name: values for name, values in offered.items() if values is not None}
    if len(start) != 1:
        raise InputError(f"Give the start by its pressure and exactly one of: {', '.join(offered)}.")
    chosen = equations_of_state(fluid or "water") if formulations is None else find_formulations(formulations)
    for formulation in chosen:
        if fluid is not None and formulation.fluid != find_fluid(fluid):
            raise InputError(f"{formulation.id} describes {formulation.fluid}, not {fluid}.")
    caloric_start = enthalpy is not None or entropy is not None
    conventions = Conventions.choose(chosen, temperature_scale, zero if zero or caloric_start else OWN, start)
    cases = _cases({"pressure": pressure, "end_pressure": end_pressure, "efficiency": efficiency, **start})
    parts = [_change(formulation, conventions, cases, *start) for formulation in chosen]
    result = with_text(pd.concat(parts, ignore_index=True))
    result.attrs["notes"] = conventions.sentences(chosen)
    return result
