"""The units that have a name of their own. Any other compound of known symbols is worked out."""

from dataclasses import dataclass

from .compounds import (
    BTU,
    FOOT,
    GRAVITY,
    INCH_OF_MERCURY,
    KILOCALORIE,
    POUND,
    PSI,
    STANDARD_ATMOSPHERE,
    TECHNICAL_ATMOSPHERE,
)
from .errors import InputError
from .vocabulary import FLUIDS, find_fluid

CELSIUS_ZERO = 273.15


@dataclass(frozen=True)
class Unit:
    """SI value = (number + offset) · factor · (molar mass) ** molar."""

    name: str
    factor: float
    spellings: str = ""
    offset: float = 0.0
    molar: int = 0

    def scale(self, fluid: str | None = None) -> float:
        """The SI size of one step of this unit, which is what converts a difference or a tolerance."""
        if not self.molar:
            return self.factor
        if fluid is None:
            raise InputError(f"The unit {self.name} is molar, so the fluid must be given.")
        return self.factor * FLUIDS[find_fluid(fluid)].molar_mass ** self.molar


NAMED_UNITS: dict[str, tuple[Unit, ...]] = {
    "K": (
        Unit("K", 1, "kelvin degK"),
        Unit("°C", 1, "degC celsius oC degreesC degreeC degreesCelsius centigrade gradC", offset=CELSIUS_ZERO),
        Unit("°F", 1 / 1.8, "degF fahrenheit oF degreesF degreeF degreesFahrenheit", offset=1.8 * CELSIUS_ZERO - 32),
        Unit("°R", 1 / 1.8, "degR rankine"),
    ),
    "Pa": (
        Unit("Pa", 1),
        Unit("hPa", 1e2),
        Unit("kPa", 1e3),
        Unit("MPa", 1e6),
        Unit("GPa", 1e9),
        Unit("bar", 1e5),
        Unit("kbar", 1e8),
        Unit("atm", STANDARD_ATMOSPHERE),
        Unit("at", TECHNICAL_ATMOSPHERE),
        Unit("kg/cm²", TECHNICAL_ATMOSPHERE),
        Unit("kp/m²", GRAVITY),
        Unit("psia", PSI),
        Unit("Torr", STANDARD_ATMOSPHERE / 760),
        Unit("mmHg", INCH_OF_MERCURY / 25.4),
        Unit("inHg", INCH_OF_MERCURY),
    ),
    "kg/m³": (
        Unit("kg/m³", 1),
        Unit("g/cm³", 1e3, "t/m3"),
        Unit("lb/ft³", POUND / FOOT**3),
        Unit("mol/m³", 1, molar=1),
        Unit("mol/L", 1e3, molar=1),
        Unit("mol/cm³", 1e6, molar=1),
    ),
    "m³/kg": (
        Unit("m³/kg", 1),
        Unit("cm³/g", 1e-3, "m3/t"),
        Unit("ft³/lb", FOOT**3 / POUND),
        Unit("m³/mol", 1, molar=-1),
        Unit("L/mol", 1e-3, molar=-1),
        Unit("cm³/mol", 1e-6, molar=-1),
    ),
    "J/kg": (
        Unit("J/kg", 1),
        Unit("kJ/kg", 1e3),
        Unit("MJ/kg", 1e6),
        Unit("kcal/kg", KILOCALORIE),
        Unit("Btu/lb", KILOCALORIE / 1.8),
        Unit("J/mol", 1, molar=-1),
        Unit("kJ/mol", 1e3, molar=-1),
    ),
    "J/(kg K)": (
        Unit("J/(kg K)", 1),
        Unit("kJ/(kg K)", 1e3),
        Unit("kcal/(kg K)", KILOCALORIE),
        Unit("Btu/(lb °R)", KILOCALORIE),
        Unit("J/(mol K)", 1, molar=-1),
    ),
    "m/s": (Unit("m/s", 1), Unit("km/s", 1e3), Unit("ft/s", FOOT)),
    "K/Pa": (
        Unit("K/Pa", 1),
        Unit("K/kPa", 1e-3),
        Unit("K/bar", 1e-5),
        Unit("K/MPa", 1e-6),
        Unit("K/at", 1 / TECHNICAL_ATMOSPHERE),
        Unit("K/atm", 1 / STANDARD_ATMOSPHERE),
        Unit("°F/psi", 1 / 1.8 / PSI),
    ),
    "Pa s": (
        Unit("Pa s", 1),
        Unit("mPa s", 1e-3),
        Unit("µPa s", 1e-6),
        Unit("poise", 0.1, "P"),
        Unit("µP", 1e-7),
        Unit("lb/(ft h)", POUND / FOOT / 3600),
    ),
    "W/(m K)": (
        Unit("W/(m K)", 1),
        Unit("mW/(m K)", 1e-3),
        Unit("kcal/(m h K)", KILOCALORIE / 3600),
        Unit("Btu/(h ft °F)", BTU * 1.8 / 3600 / FOOT),
    ),
    "N/m": (
        Unit("N/m", 1),
        Unit("mN/m", 1e-3),
        Unit("dyn/cm", 1e-3),
        Unit("lbf/ft", POUND * GRAVITY / FOOT),
    ),
    "1/K": (Unit("1/K", 1), Unit("1/°F", 1.8)),
    "1/Pa": (
        Unit("1/Pa", 1),
        Unit("1/kPa", 1e-3),
        Unit("1/MPa", 1e-6),
        Unit("1/GPa", 1e-9),
        Unit("1/bar", 1e-5),
        Unit("1/atm", 1 / STANDARD_ATMOSPHERE),
        Unit("1/at", 1 / TECHNICAL_ATMOSPHERE),
        Unit("1/psi", 1 / PSI),
    ),
    "m²/s": (
        Unit("m²/s", 1),
        Unit("mm²/s", 1e-6),
        Unit("cSt", 1e-6),
        Unit("St", 1e-4),
        Unit("m²/h", 1 / 3600),
        Unit("ft²/s", FOOT**2),
        Unit("ft²/h", FOOT**2 / 3600),
    ),
    "1": (Unit("1", 1, "dimensionless"),),
}
"""Keyed by the SI unit of a quantity."""
