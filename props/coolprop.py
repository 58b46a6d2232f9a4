"""Any of CoolProp's back ends as a formulation."""

from typing import Any

import numpy as np

from rahmentafel.schemas import FLUIDS, InputError, find_fluid

from .composites import parts_of
from .coolprop_model import EVERYTHING, FLUID_NAMES, KEYS, CoolPropModel, library
from .formulation import Formulation
from .formulations.standards import IAPWS_IF97
from .if97 import If97Model
from .model import CriticalPoint, Model, Range

__all__ = ["EVERYTHING", "CoolPropModel", "If97Model", "from_coolprop", "library"]

_TABLES = ("BICUBIC", "TTSE", "SVDSBTL")
"""Back ends that interpolate. They take no imposed phase, which our flashes need, and are slow to build."""


def from_coolprop(backend: str, fluid: str) -> Formulation:
    """One of CoolProp's back ends as a formulation, in the range that it declares.

    Args:
        backend: ``HEOS``, ``IF97``, ``PR``, ``SRK``, ``REFPROP`` ...
        fluid: Any common name of water or carbon dioxide, such as ``R718`` or ``CO2``.

    Returns:
        A formulation with CoolProp's current reference state.

    Raises:
        InputError: CoolProp cannot make the back end, or it is one of those that interpolate in tables.

    Examples:
        >>> from_coolprop("PR", "R744").id
        'coolprop-pr-co2'
    """
    fluid, backend = find_fluid(fluid), backend.strip().upper()
    if backend.startswith(_TABLES):
        underlying = backend.partition("&")[2] or "HEOS"
        raise InputError(
            f"{backend} is one of CoolProp's table back ends, which cannot be used as a formulation. Use {underlying}, "
            "or wrap the tables in a function of your own and pass that as the model."
        )
    try:
        model = _model(backend, fluid)
    except (ValueError, RuntimeError) as error:
        raise InputError(f"CoolProp cannot make the back end {backend!r} for {fluid}: {error}") from error
    with np.errstate(all="ignore"):
        gas = model.at_pressure(np.array([1e5]), np.array([500.0]), np.array([False]))
        lacking = [name for name in EVERYTHING if name in KEYS and np.isnan(model.properties([name], gas)[0][0])]
        if np.isnan(model.surface_tension(np.array([0.9 * model.critical.temperature]))[0]):
            lacking.append("surface_tension")
    if np.isnan(gas.density[0]):
        raise InputError(f"CoolProp's back end {backend!r} gives no density for {fluid} at 500 K and 1 bar.")
    return Formulation(
        id=f"coolprop-{backend.lower()}-{fluid}",
        name=f"CoolProp's {backend} back end",
        fluid=fluid,
        year=None,
        citation=f"CoolProp {library().get_global_param_string('version')}, back end {backend}.",
        model=model,
        quantities=tuple(name for name in EVERYTHING if set(lacking).isdisjoint(parts_of(name))),
        temperature_scale="ITS-90",
        zero="unknown",
        zero_basis="inferred",
    )


def _model(backend: str, fluid: str) -> Model:
    state = library().AbstractState(backend, FLUID_NAMES[fluid])
    if backend == "IF97":
        if fluid != "water":
            raise ValueError("IF97 describes water only")
        return IAPWS_IF97.model
    lowest = FLUIDS[fluid].triple_temperature
    valid = Range(lowest, _declared(state.Tmax, 2000.0), _declared(state.pmax, 1e9))
    critical = CriticalPoint(state.T_critical(), state.p_critical(), state.rhomass_critical())
    return CoolPropModel(backend, fluid, valid, critical, state.gas_constant() / state.molar_mass(), lowest)


def _declared(limit: Any, default: float) -> float:
    """A limit that the back end states, or the default if it states none."""
    try:
        value = float(limit())
    except ValueError:
        return default
    return value if 0 < value < np.inf else default
