"""What ThermoML's names of properties, phases and methods mean in our vocabulary."""

import re
from dataclasses import dataclass
from functools import lru_cache

from rahmentafel.schemas import InputError, find_unit

from .tree import Node, below, text

NORMAL_BOILING = "Normal boiling temperature"
AIR = "Air at 1 atmosphere"

_STATE = {
    "Temperature": "temperature",
    "Pressure": "pressure",
    "Mass density": "density",
    "Amount density": "density",
    "Specific volume": "specific_volume",
    "Molar volume": "specific_volume",
}
_PROPERTIES = {name: quantity for name, quantity in _STATE.items() if name != "Temperature"} | {
    "Compressibility factor": "compressibility_factor",
    "2nd virial coefficient": "second_virial",
    "Vapor or sublimation pressure": "vapour_pressure",
    "Boiling temperature at pressure P": "temperature",
    NORMAL_BOILING: "temperature",
    "Molar enthalpy of vaporization or sublimation": "latent_heat",
    "Viscosity": "viscosity",
    "Thermal conductivity": "thermal_conductivity",
    "Speed of sound": "speed_of_sound",
    "Molar heat capacity at constant pressure": "cp",
    "Specific heat capacity at constant pressure": "cp",
    "Molar heat capacity at constant volume": "cv",
    "Specific heat capacity at constant volume": "cv",
    "Joule-Thomson coefficient": "joule_thomson",
    "Surface tension liquid-gas": "surface_tension",
    "Isobaric coefficient of expansion": "isobaric_expansivity",
    "Isothermal compressibility": "isothermal_compressibility",
    "Kinematic viscosity": "kinematic_viscosity",
    "Thermal diffusivity": "thermal_diffusivity",
}
_OF_THE_LINE = ("vapour_pressure", "temperature", "latent_heat")
_PHASES = {
    "Liquid": "liquid",
    "Metastable liquid": "liquid",
    "Gas": "vapour",
    "Fluid (supercritical or subcritical phases)": "fluid",
    "Crystal": "solid",
    "Crystal 1": "solid",
    AIR: "air",
}
_COMPUTING = re.compile(r"predict|simulat|molecular dynamics|monte carlo|ab initio", re.IGNORECASE)


class SkippedError(Exception):
    """Why a property is not read, in words that follow a count of blocks."""


@dataclass(frozen=True)
class ThermoMLProperty:
    """A quantity of ours, and the unit in which a file gives it."""

    name: str
    quantity: str
    unit: str

    def scale(self, fluid: str) -> float:
        """The unit's size in SI. ThermoML has no unit with an offset."""
        return _scale(self.unit, self.quantity, fluid)


@lru_cache(maxsize=256)
def _scale(unit: str, quantity: str, fluid: str) -> float:
    try:
        found = find_unit(unit, quantity)
    except InputError:
        found = None
    if found is None or found.offset:
        raise SkippedError(f"with {quantity} in {unit[:40]!r}")
    return found.scale(fluid)


def _measure(label: str, known: dict[str, str]) -> ThermoMLProperty:
    name, _, unit = label.partition(", ")
    if name not in known:
        raise SkippedError(f"with {label[:80] or 'an unnamed quantity'!r}")
    return ThermoMLProperty(name, known[name], unit or "1")


def coordinate(label: str) -> ThermoMLProperty:
    """The meaning of a variable or a constraint, such as ``Pressure, kPa``."""
    return _measure(label, _STATE)


def property_group(described: Node) -> Node:
    """The element that holds a property's name and method."""
    groups = below(described, "Property-MethodID", "PropertyGroup", "*") or list(described)
    return next((group for group in groups if text(group, "ePropName")), described)


def measured(described: Node) -> ThermoMLProperty:
    """The meaning of a property, such as ``Mass density, kg/m3``."""
    measure = _measure(text(property_group(described), "ePropName"), _PROPERTIES)
    presentation = text(described, "ePresentation")
    if presentation and not presentation.startswith("Direct value"):
        raise SkippedError("given as a difference or ratio")
    return measure


def evidence(described: Node) -> str:
    """Whether a property was measured, evaluated or computed."""
    group = property_group(described)
    if group.findall("Prediction") or _COMPUTING.search(text(group, "sMethodName")):
        return "computed"
    return "evaluated" if group.findall("CriticalEvaluation") else "measured"


@dataclass(frozen=True)
class StatedCondition:
    """Where the values of a property lie, as far as the phases of its block tell."""

    phase: str | None
    boundary: str | None
    deciding_phase: str
    """ThermoML's name of the phase that must be pure. Over a brine the vapour is pure water, and the liquid is not."""
    under_air: bool = False


def setting(quantity: str, own_phase: str, block_phases: list[str]) -> StatedCondition:
    """Place a property by its own phase and those that are present, or raise `SkippedError`."""
    names = [name for name in (own_phase, *block_phases) if name]
    for name in names:
        if name not in _PHASES:
            raise SkippedError(f"in the phase {name[:60].lower()!r}")
    present = {_PHASES[name] for name in names}
    if quantity == "surface_tension":  # it is mostly measured against air
        return _on_the_line(quantity, names, present - {"air"} | {"liquid"})
    if quantity in _OF_THE_LINE:
        return _on_the_line(quantity, names, present)
    if "solid" in present:
        raise SkippedError("of the solid, or beside it")
    if not own_phase and len(present - {"air"}) > 1:
        raise SkippedError("that do not say which phase was measured")
    own_phase = own_phase or next((name for name in names if name != AIR), "")
    phase = _PHASES.get(own_phase)
    if "air" in present and (phase != "liquid" or present != {"liquid", "air"}):
        raise SkippedError("of a gas in air")
    if "fluid" in present and len(present) > 1:
        raise SkippedError("of a fluid beside another phase")
    boundary = "saturation" if present == {"liquid", "vapour"} else None
    return StatedCondition(None if phase == "fluid" else phase, boundary, own_phase, under_air="air" in present)


def _on_the_line(quantity: str, names: list[str], present: set[str]) -> StatedCondition:
    condensed = next((name for name in names if _PHASES[name] in ("liquid", "solid")), "Liquid")
    if present <= {"liquid", "vapour"}:
        return StatedCondition(None, "saturation", condensed)
    if present <= {"solid", "vapour"} and quantity != "latent_heat":
        return StatedCondition(None, "sublimation", condensed)
    if "solid" in present:
        raise SkippedError("of the solid, or beside it")
    raise SkippedError("whose phases are not liquid and vapour alone")
