"""A pressure or temperature that holds for a whole column or section, as in ``10 bar`` or ``T = 300 K``."""

import re
from functools import lru_cache
from typing import NamedTuple

from rahmentafel.schemas.units import absolute_unit

from .cells import is_number
from .headers import COORDINATES, is_unit_of, parse_header

_NUMBER = r"[-−]?[0-9]+(?:[.,][0-9]+)*"
_BOILING_POINT = rf"\s*\((?:\s*T\w*\s*=)?\s*{_NUMBER}\s*°?[CFK]?\s*\)"
_IN_ANOTHER_UNIT = rf" ?= ?{_NUMBER} ?(?:[kM]Pa|bar|psia?|atm)\b"
_NAME = r"(?:pressure|druck|temperature?|isobare?|isotherme?)(?: [pt](?= ?=))?"
_VALUE = re.compile(
    rf"(?:(?<![^\W_])(?:at|bei|for)[ _]|@ ?)?(?P<name>(?<![^\W_])(?:[ptθϑ] ?[=:]|{_NAME} ?[=:]?) ?)?"
    rf"(?<![^\W_])(?<![.,^/])(?P<number>{_NUMBER})[ _]?"
    r"(?P<unit>(?:°|deg) ?[CFKR]|℃|[a-zü]+(?:/[a-z]+[2²])?(?: ?\(g\))?)"
    rf"(?![^\W_])(?:{_IN_ANOTHER_UNIT})?(?:{_BOILING_POINT})?",
    re.IGNORECASE,
)


class Condition(NamedTuple):
    quantity: str
    header: str
    """What a column of such values would be headed."""
    number: str


def coordinate_in(text: str) -> str | None:
    """``temperature`` or ``pressure``, if a header is one of them with its unit."""
    header = parse_header(text)
    is_coordinate = header and header.quantity in COORDINATES and header.has_unit and not header.is_uncertainty
    return header.quantity if header and is_coordinate else None


@lru_cache(maxsize=4096)
def take_condition(cell: str) -> tuple[Condition | None, str]:
    """The condition that a cell states, and the rest of the cell."""
    text = " ".join(cell.lstrip("#").split())
    if len(text) > 120 or not any(map(str.isdigit, text)):
        return None, cell
    name, _, number = (part.strip() for part in text.replace(":", "=").rpartition("="))
    if is_number(number) and (quantity := coordinate_in(name)):
        return Condition(quantity, name, number), ""
    if (header := parse_header(text)) and header.has_unit:
        return None, cell
    for found in _VALUE.finditer(text):
        unit = found["unit"]
        quantity = "pressure" if absolute_unit(unit) else next((q for q in COORDINATES if is_unit_of(unit, q)), None)
        rest = f"{text[: found.start()]} {text[found.end() :]}"
        rest = re.sub(r"\(\s*\)|\[\s*\]", "", rest).strip(" _,;:")
        if quantity and not ((other := parse_header(rest)) and other.quantity in (*COORDINATES, "vapour_pressure")):
            return Condition(quantity, f"{quantity} [{unit}]", found["number"]), " ".join(rest.split())
    return None, cell


def bare_condition(cell: str) -> Condition | None:
    """The condition of a cell that holds nothing else."""
    condition, rest = take_condition(cell)
    return None if rest else condition
