"""Units of mass flow, which heat balances have beside the properties of the fluid."""

import re

from rahmentafel.schemas import InputError
from rahmentafel.schemas.compounds import POUND, plain_spelling

_KILOGRAMS = {
    "kg": 1.0,
    "g": 1e-3,
    **dict.fromkeys(("t", "tonne", "tonnes"), 1e3),
    **dict.fromkeys(("lb", "lbm", "lbs"), POUND),
    **dict.fromkeys(("klb", "klbm"), 1e3 * POUND),
}
"""The ton and the Mlb are left out on purpose: each has two meanings."""
_SECONDS = {"s": 1.0, "sec": 1.0, "min": 60.0, "h": 3600.0, "hr": 3600.0, "hour": 3600.0, "d": 86400.0}
_ABBREVIATIONS = {"tph": "t/h", "pph": "lb/h", "kpph": "klb/h"}
_FLOW_UNIT = re.compile(rf"({'|'.join(_KILOGRAMS)})/?({'|'.join(_SECONDS)})(?:\^?-1)?")
_NUMBER_AND_UNIT = re.compile(r"\s*(\d*\.?\d+(?:[eE][-+]?\d+)?)\s*(.*?)\s*")
FLOW_UNITS = "kg/s, kg/h, t/h, lb/s, lb/h or klb/h"
"""The usual ones, for messages."""


def flow_factor(unit: str) -> float | None:
    """The size of a unit of mass flow in kg/s, or None if it is no such unit.

    Examples:
        >>> flow_factor("kg/s"), round(flow_factor("t/h"), 4), flow_factor("m/s")
        (1.0, 0.2778, None)
    """
    spelling = plain_spelling(unit).lower()
    match = _FLOW_UNIT.fullmatch(_ABBREVIATIONS.get(spelling, spelling))
    return _KILOGRAMS[match[1]] / _SECONDS[match[2]] if match else None


def parse_flow(text: str) -> float:
    """Read a mass flow with its unit, and return it in kg/s.

    Examples:
        >>> parse_flow("900 t/h")
        250.0
    """
    typed = _NUMBER_AND_UNIT.fullmatch(text)
    factor = flow_factor(typed[2]) if typed else None
    if typed is None or factor is None:
        raise InputError(
            f"Cannot read {text!r} as a mass flow. Write a number with a decimal point and no sign, and one of the "
            f"units {FLOW_UNITS}."
        )
    return float(typed[1]) * factor
