"""A pressure or temperature that holds for a whole column or section, as in ``10 bar`` or ``T = 300 K``."""

import re
from functools import lru_cache

from .cells import is_number
from .headers import COORDINATES, Header, parse_header, with_unit
from .raw_table import Condition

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


def coordinate_in(text: str) -> str | None:
    """``temperature`` or ``pressure``, if a header is one of them with its unit."""
    header = parse_header(text)
    is_coordinate = header and header.quantity in COORDINATES and header.has_unit and not header.is_uncertainty
    return header.quantity if header and is_coordinate else None


def axis_condition(across: str | None, cell: str) -> Condition | None:
    """The condition of a bare number, given the header that names such numbers."""
    meaning = parse_header(across or "")
    return (
        Condition(meaning, across, cell) if across and meaning and coordinate_in(across) and is_number(cell) else None
    )


@lru_cache(maxsize=4096)
def take_condition(cell: str) -> tuple[Condition | None, str]:
    """The condition that a cell states, and the rest of the cell."""
    text = " ".join(cell.lstrip("#").split())
    if len(text) > 120 or not any(map(str.isdigit, text)):
        return None, cell
    name, _, number = (part.strip() for part in text.replace(":", "=").rpartition("="))
    if condition := is_number(number) and axis_condition(name, number):
        return condition, ""
    if (header := parse_header(text)) and header.has_unit:
        return None, cell
    for found in _VALUE.finditer(text):
        unit = found["unit"]
        meaning = next(filter(None, (with_unit(Header(quantity, ""), unit) for quantity in COORDINATES)), None)
        rest = f"{text[: found.start()]} {text[found.end() :]}"
        rest = re.sub(r"\(\s*\)|\[\s*\]", "", rest).strip(" _,;:")
        if meaning and not ((other := parse_header(rest)) and other.quantity in (*COORDINATES, "vapour_pressure")):
            return Condition(meaning, f"{meaning.quantity} [{unit}]", found["number"]), " ".join(rest.split())
    return None, cell


def bare_condition(cell: str) -> Condition | None:
    """The condition of a cell that holds nothing else."""
    condition, rest = take_condition(cell)
    return None if rest else condition
