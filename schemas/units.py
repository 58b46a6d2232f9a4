"""Units as the articles and people write them, and their factors to SI.

Old units keep their old meaning: the International Table kilocalorie (4186.8 J) and the technical atmosphere
(98066.5 Pa). The US units follow from the defined pound, inch and International Table Btu.
"""

import math
import re
from functools import lru_cache

from numpy.typing import ArrayLike

from .arrays import Floats, as_floats
from .compounds import (
    GRAVITY,
    KILOCALORIE,
    STANDARD_ATMOSPHERE,
    TECHNICAL_ATMOSPHERE,
    plain_spelling,
    sizes,
)
from .errors import InputError, require_known
from .named_units import CELSIUS_ZERO, NAMED_UNITS, Unit
from .settings import Setting
from .vocabulary import QUANTITIES

__all__ = [
    "CELSIUS_ZERO",
    "KILOCALORIE",
    "STANDARD_ATMOSPHERE",
    "TECHNICAL_ATMOSPHERE",
    "UNIT_SYSTEMS",
    "Unit",
    "absolute_unit",
    "find_unit",
    "from_si",
    "lookup_unit",
    "parse_value",
    "to_si",
]

_SYSTEMS = {
    "si": (),
    "engineering": ("°C", "bar", "kJ/kg", "kJ/(kg K)", "K/bar", "µPa s", "mW/(m K)", "mN/m", "1/bar", "mm²/s"),
    "technical": ("°C", "at", "kcal/kg", "kcal/(kg K)", "K/at", "µP", "kcal/(m h K)", "dyn/cm", "1/at", "m²/h"),
    "us": (
        *("°F", "psia", "lb/ft³", "ft³/lb", "Btu/lb", "Btu/(lb °R)", "ft/s", "°F/psi", "lb/(ft h)", "Btu/(h ft °F)"),
        *("lbf/ft", "1/°F", "1/psi", "ft²/h"),
    ),
}
UNIT_SYSTEMS: dict[str, dict[str, str]] = {
    system: {
        name: next((unit.name for unit in NAMED_UNITS[quantity.unit] if unit.name in chosen), quantity.unit)
        for name, quantity in QUANTITIES.items()
    }
    for system, chosen in _SYSTEMS.items()
}
"""For each system, the unit of each quantity."""
UNIT_SYSTEMS["engineering"]["second_virial"] = "cm³/g"
UNIT_SYSTEMS["technical"]["kinematic_viscosity"] = "cSt"

_DIMENSIONS = {
    "Pa": (1, -1, -2, 0),
    "kg/m³": (1, -3, 0, 0),
    "m³/kg": (-1, 3, 0, 0),
    "J/kg": (0, 2, -2, 0),
    "J/(kg K)": (0, 2, -2, -1),
    "m/s": (0, 1, -1, 0),
    "K/Pa": (-1, 1, 2, 1),
    "Pa s": (1, -1, -1, 0),
    "W/(m K)": (1, 1, -3, -1),
    "N/m": (1, 0, -2, 0),
    "1/K": (0, 0, 0, -1),
    "1/Pa": (-1, 1, 2, 0),
    "m²/s": (0, 2, -1, 0),
}
"""The exponents of mass, length, time and temperature."""
_MOLAR = {"kg/m³": 1, "m³/kg": -1, "J/kg": -1, "J/(kg K)": -1}
"""The power of the kilogram that the mole may replace."""
_WRONG_PREFIXES = {"Pa s": "MPa MJ", "N/m": "MPa MJ MN"}
"""Viscosity and surface tension come with milli, and all else with mega. The reverse is a typing error."""
_WEIGHT_PER_AREA = (1, -2, 0, 0, 0)
_GAUGE = re.compile(r"(.+?)[\s_(\[]*(?:g|ü|gauge|gage)[)\]]?", re.IGNORECASE)
_TYPED_VALUE = re.compile(r"\s*([-+]?(?:\d[\d.,]*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)


def _compound(text: str, si_unit: str) -> Unit | None:
    """The unit that a compound of symbols makes, if it has the right dimension in just one way."""
    found = sizes(text, without=_WRONG_PREFIXES.get(si_unit, "mPa mJ"))
    mass, *others = _DIMENSIONS[si_unit]
    readings = set()
    for molar in {0, _MOLAR.get(si_unit, 0)}:
        readings |= {(size, molar) for size in found.get((mass - molar, *others, molar), ())}
    if si_unit == "Pa" and not readings:  # kg/cm² and lb/in² mean the weight of that mass
        readings = {(size * GRAVITY, 0) for size in found.get(_WEIGHT_PER_AREA, ())}
    if len(readings) != 1:
        return None
    ((size, molar),) = readings
    equal = [
        unit for unit in NAMED_UNITS[si_unit] if unit.molar == molar and math.isclose(unit.factor, size, rel_tol=1e-12)
    ]
    initial = plain_spelling(text)[0].lower()
    alike = [unit for unit in equal if unit.name[0].lower() == initial]
    return next(iter(alike or equal), Unit(text.strip(), size, molar=molar))


@lru_cache(maxsize=4096)
def lookup_unit(text: str, quantity: str) -> Unit | None:
    """Like `find_unit`, but None for what is no unit of the quantity."""
    si_unit = QUANTITIES[require_known("quantity", quantity, QUANTITIES)].unit
    key = plain_spelling(text).lower()
    if si_unit == "1" and not key:
        return NAMED_UNITS["1"][0]
    for unit in NAMED_UNITS[si_unit]:
        names = [unit.name] if si_unit not in _DIMENSIONS else []
        if key in (plain_spelling(name).lower() for name in (*names, *unit.spellings.split())):
            return unit
    return _compound(text, si_unit) if si_unit in _DIMENSIONS else None


def absolute_unit(text: str) -> str | None:
    """The unit of pressure within a gauge unit, or None if ``text`` is none.

    Examples:
        >>> absolute_unit("psig"), absolute_unit("bar (g)"), absolute_unit("mmHg")
        ('psi', 'bar', None)
    """
    gauge = _GAUGE.fullmatch(text.strip()[:40])
    return gauge[1] if gauge and lookup_unit(gauge[1], "pressure") else None


def find_unit(text: str, quantity: str) -> Unit:
    """Look up a unit of a quantity.

    Args:
        text: The unit in any punctuation, such as ``kJ/(kg K)``, ``kJ_kgK`` or ``kJ·kg⁻¹·K⁻¹``. Exponents count. Case
            counts where it tells milli from mega, unless all letters are in one case.
        quantity: A key of `QUANTITIES`.

    Returns:
        The unit, with its factor to SI.

    Raises:
        InputError: If it is no unit of that quantity, or is that of a gauge pressure.

    Examples:
        >>> find_unit("g cm-3", "density").factor
        1000.0
    """
    if unit := lookup_unit(text, quantity):
        return unit
    if QUANTITIES[quantity].unit == "Pa" and absolute_unit(text):
        ambient = Setting("ambient")
        raise InputError(f"{text!r} is a gauge pressure. Give an absolute one, or the ambient pressure ({ambient}).")
    names = ", ".join(unit.name for unit in NAMED_UNITS[QUANTITIES[quantity].unit])
    raise InputError(f"{text!r} is not a unit of {quantity}. Use one of: {names}.")


def to_si(values: ArrayLike, unit: str, quantity: str, fluid: str | None = None) -> Floats:
    """Convert values to SI, per kilogram.

    Args:
        values: Numbers in ``unit``.
        unit: As `find_unit` takes it.
        quantity: A key of `QUANTITIES`.
        fluid: Needed for a molar unit.

    Returns:
        An array of the same shape.

    Raises:
        InputError: If the unit does not fit the quantity, or is molar and there is no fluid.

    Examples:
        >>> float(to_si(1, "ata", "pressure"))
        98066.5
    """
    found = find_unit(unit, quantity)
    return (as_floats(values, quantity) + found.offset) * found.scale(fluid)


def from_si(values: ArrayLike, unit: str, quantity: str, fluid: str | None = None) -> Floats:
    """Convert SI values to another unit.

    Args:
        values: Numbers in SI, per kilogram.
        unit: As `find_unit` takes it.
        quantity: A key of `QUANTITIES`.
        fluid: Needed for a molar unit.

    Returns:
        An array of the same shape.

    Raises:
        InputError: If the unit does not fit the quantity, or is molar and there is no fluid.

    Examples:
        >>> float(from_si(2.5e6, "bar", "pressure"))
        25.0
    """
    found = find_unit(unit, quantity)
    return as_floats(values, quantity) / found.scale(fluid) - found.offset


def parse_value(
    text: str, quantity: str, fluid: str | None = None, *, difference: bool = False, ambient: str | None = None
) -> float:
    """Read a number with its unit, as people type it.

    Args:
        text: Such as ``"250 bar"`` or ``"2,5MPa"``.
        quantity: A key of `QUANTITIES`.
        fluid: Needed for a molar unit.
        difference: Whether it is a difference, so that 5 °C is 5 K.
        ambient: The pressure, with its unit, that is added to a gauge pressure such as ``"5 barg"``.

    Returns:
        The value in SI.

    Raises:
        InputError: If the unit is missing or wrong, or a comma may mark decimals as well as thousands.

    Examples:
        >>> parse_value("250 bar", "pressure")
        25000000.0
    """
    typed = _TYPED_VALUE.fullmatch(text.replace("−", "-"))
    example = f"'10 {UNIT_SYSTEMS['engineering'][require_known('quantity', quantity, QUANTITIES)]}'"
    if typed is None:
        raise InputError(f"Cannot read {text!r} as {quantity}. Write a number and a unit, such as {example}.")
    digits, unit = typed.groups()
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", digits):
        raise InputError(f"The comma in {text!r} may mark decimals or thousands. Use a decimal point, or no mark.")
    if not unit and QUANTITIES[quantity].unit != "1":
        raise InputError(f"The {quantity} {text!r} has no unit. Write it with one, such as {example}.")
    try:
        number = float(digits.replace(",", "."))
    except ValueError:
        raise InputError(f"Cannot read the number in {text!r}. Write it without thousands separators.") from None
    if difference:
        return number * find_unit(unit, quantity).scale(fluid)
    if ambient is not None and QUANTITIES[quantity].unit == "Pa" and (absolute := absolute_unit(unit)):
        return float(to_si(number, absolute, quantity)) + parse_value(ambient, "pressure")
    return float(to_si(number, unit, quantity, fluid))
