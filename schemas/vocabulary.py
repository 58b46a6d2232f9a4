"""The names that are used as keyword arguments, state attributes and column values."""

import re
import unicodedata
from dataclasses import dataclass

from .errors import unknown


@dataclass(frozen=True)
class Quantity:
    """A physical quantity, always held in SI and per kilogram."""

    label: str
    symbol: str
    unit: str
    positive: bool = True
    """Whether a physical value is always above zero."""
    leads_absolute: bool = False
    """Whether deviations are better read in units than in per cent, as values may be zero or change sign."""


QUANTITIES: dict[str, Quantity] = {
    "temperature": Quantity("Temperature", "T", "K"),
    "pressure": Quantity("Pressure", "p", "Pa"),
    "density": Quantity("Density", "ρ", "kg/m³"),
    "specific_volume": Quantity("Specific volume", "v", "m³/kg"),
    "enthalpy": Quantity("Enthalpy", "h", "J/kg", positive=False, leads_absolute=True),
    "entropy": Quantity("Entropy", "s", "J/(kg K)", positive=False, leads_absolute=True),
    "internal_energy": Quantity("Internal energy", "u", "J/kg", positive=False, leads_absolute=True),
    "cp": Quantity("Isobaric heat capacity", "cp", "J/(kg K)"),
    "cv": Quantity("Isochoric heat capacity", "cv", "J/(kg K)"),
    "speed_of_sound": Quantity("Speed of sound", "w", "m/s"),
    "isentropic_exponent": Quantity("Isentropic exponent", "k", "1"),
    "joule_thomson": Quantity("Joule-Thomson coefficient", "δh", "K/Pa", positive=False, leads_absolute=True),
    "isothermal_throttling": Quantity(
        "Isothermal throttling coefficient", "δT", "m³/kg", positive=False, leads_absolute=True
    ),
    "compressibility_factor": Quantity("Compressibility factor", "z", "1"),
    "second_virial": Quantity("Second virial coefficient", "B", "m³/kg", positive=False, leads_absolute=True),
    "viscosity": Quantity("Viscosity", "η", "Pa s"),
    "thermal_conductivity": Quantity("Thermal conductivity", "λ", "W/(m K)"),
    "vapour_pressure": Quantity("Vapour pressure", "ps", "Pa"),
    "latent_heat": Quantity("Latent heat", "r", "J/kg"),
    "surface_tension": Quantity("Surface tension", "σ", "N/m"),
    "isobaric_expansivity": Quantity("Isobaric expansivity", "αv", "1/K", positive=False, leads_absolute=True),
    "isothermal_compressibility": Quantity("Isothermal compressibility", "κT", "1/Pa"),
    "gibbs_energy": Quantity("Gibbs energy", "g", "J/kg", positive=False, leads_absolute=True),
    "helmholtz_energy": Quantity("Helmholtz energy", "f", "J/kg", positive=False, leads_absolute=True),
    "kinematic_viscosity": Quantity("Kinematic viscosity", "ν", "m²/s"),
    "thermal_diffusivity": Quantity("Thermal diffusivity", "a", "m²/s"),
    "prandtl": Quantity("Prandtl number", "Pr", "1"),
}
WITH_ARBITRARY_ZERO = ("enthalpy", "entropy", "internal_energy")
"""The quantities that another reference state shifts by a constant."""
FREE_ENERGIES = ("gibbs_energy", "helmholtz_energy")
"""The quantities that another reference state shifts by Δh − T·Δs, which is no constant."""
WITH_REFERENCE_STATE = (*WITH_ARBITRARY_ZERO, *FREE_ENERGIES)
"""All that depend on the reference state. In a wet state they follow the lever rule."""
OF_TEMPERATURE_ALONE = ("vapour_pressure", "latent_heat", "second_virial", "surface_tension")
"""The quantities that need no second coordinate and belong to no one phase."""


@dataclass(frozen=True)
class Fluid:
    """A pure fluid, with the constants of its modern standard (IAPWS-95; Span and Wagner 1996)."""

    label: str
    molar_mass: float
    triple_temperature: float
    critical_temperature: float
    critical_pressure: float
    standard: str
    """The id of the formulation that is today's standard."""


FLUIDS: dict[str, Fluid] = {
    "water": Fluid("Water", 0.018015268, 273.16, 647.096, 22.064e6, "iapws-1995"),
    "co2": Fluid("CO₂", 0.0440098, 216.592, 304.1282, 7.3773e6, "span-wagner-1996"),
}
_FLUID_SPELLINGS = {
    "water": "water h2o steam r718 7732185 wasser wasserdampf eau agua ordinarywater lightwater purewater watervapour "
    "watervapor liquidwater distilledwater deionisedwater deionizedwater",
    "co2": "co2 carbondioxide r744 124389 kohlendioxid kohlenstoffdioxid dioxydedecarbone",
}
_FLUID_BY_SPELLING = {word: fluid for fluid, words in _FLUID_SPELLINGS.items() for word in words.split()}


def fluid_named(name: object) -> str | None:
    """The id of the fluid that a name, formula, refrigerant number or CAS number stands for.

    Args:
        name: Such as ``"CO₂"``, ``"R-744"``, ``"Steam"`` or ``"7732-18-5"``. Case, spaces and hyphens are ignored.

    Returns:
        ``"water"`` or ``"co2"``, or None for anything else.

    Examples:
        >>> fluid_named("R744"), fluid_named("H₂O"), fluid_named("heavy water")
        ('co2', 'water', None)
    """
    letters = re.sub(r"[-\s_]", "", unicodedata.normalize("NFKC", str(name)).lower())
    return _FLUID_BY_SPELLING.get(letters)


def find_fluid(name: str) -> str:
    """The id of a fluid, from any name that `fluid_named` knows.

    Args:
        name: A name, formula, refrigerant number or CAS number.

    Returns:
        ``"water"`` or ``"co2"``.

    Raises:
        InputError: If it names neither water nor carbon dioxide.

    Examples:
        >>> find_fluid("Carbon dioxide")
        'co2'
    """
    fluid = fluid_named(name)
    if fluid is None:
        raise unknown("fluid", name, FLUIDS)
    return fluid


ZEROS: dict[str, str] = {
    "triple-point": "u = 0 and s = 0 for the liquid at the triple point",
    "ice-point": "h = 0 and s = 0 for the saturated liquid at 0 °C",
    "iir": "h = 200 kJ/kg and s = 1 kJ/(kg K) for the saturated liquid at 0 °C",
    "crystal": "h = 0 and s = 0 for the solid at 0 K",
    "unknown": "not stated",
}
"""The reference states of enthalpy and entropy."""

STATUSES = ("ok", "corrected", "suspect", "lost")
"""From best to worst."""
USABLE_STATUSES = ("ok", "corrected")
EVIDENCE = ("measured", "evaluated", "computed")
PHASES = ("liquid", "vapour", "supercritical")
BOUNDARIES = ("saturation", "sublimation", "melting")

OBSERVATION_COLUMNS: dict[str, str] = {
    "dataset": "str",
    "fluid": "str",
    "quantity": "str",
    "value": "float64",
    "tolerance": "float64",
    "temperature": "float64",
    "pressure": "float64",
    "density": "float64",
    "phase": "str",
    "boundary": "str",
    "temperature_scale": "str",
    "zero": "str",
    "evidence": "str",
    "origin": "str",
    "status": "str",
    "reason": "str",
    "repeats": "str",
    "printed": "str",
    "printed_unit": "str",
    "source": "str",
    "table": "str",
    "line": "int64",
    "field": "int64",
}
"""Column names and dtypes of a table of observations, in order."""
OPTIONAL_COLUMNS: dict[str, str] = {
    "quality": "float64",
    "temperature_uncertainty": "float64",
    "pressure_uncertainty": "float64",
    "density_uncertainty": "float64",
    "fixed_by": "str",
    "coverage_factor": "float64",
    "temperature_coverage_factor": "float64",
    "pressure_coverage_factor": "float64",
    "density_coverage_factor": "float64",
}
"""Columns that observations have only where their source gives them.

``quality`` is the vapour's share of the mass of a wet state. The uncertainties are in SI. ``fixed_by`` is
``pressure`` for a saturated or wet state that its source gives by pressure alone; its temperature is then only the
standard's boiling point. A coverage factor is the k of ``tolerance`` or of the named uncertainty; NaN if not stated.
"""


INPUTS = ("pressure", "temperature", "density", "enthalpy", "entropy", "internal_energy", "quality")
"""What a model's function may take, in the order in which signatures list them."""
