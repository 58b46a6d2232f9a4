"""The meaning that a user gives a column. What that leaves unsaid stays as the header has it."""

import re
import shlex
from collections.abc import Mapping
from dataclasses import replace

from rahmentafel.schemas import InputError
from rahmentafel.schemas.errors import unknown
from rahmentafel.schemas.units import absolute_unit
from rahmentafel.schemas.vocabulary import OF_TEMPERATURE_ALONE

from ...common.synonyms import ENTHALPY_DIFFERENCES, QUALIFIERS, RELATIVE, words_of
from ..header_cleanup import plain, take_power, take_scale
from ..headers import COORDINATES, PRESSURES, Header, nameless_header, parse_header, unit_at_end
from ..raw_table import Column, Grid

ACROSS = "across"
"""The key that names the quantity along the top of a grid."""
TITLE = "title"
"""The key that, with ``ignore``, sets aside what the titles and the name of a file say of its substance."""
_PLACEHOLDER = re.compile(r"QUANTITY|UNIT|PHASE|POWER")


def advice(grid: Grid, column: Column, meaning: str) -> str:
    """The option that gives a column a meaning, quoted for a shell. An unclear header is replaced by its number."""
    is_unique = sum(other.header == column.header for other in grid.columns) == 1
    key = column.header if is_unique and column.header and column.header.isprintable() else grid.field_of(column)
    quoted = shlex.quote(f"{key}={meaning}")
    return f"--column {quoted}" if quoted.startswith("'") else f"--column '{quoted}'"


def overrides_by_column(grid: Grid, given: Mapping[str, str]) -> dict[Column, str]:
    """Find the columns that the user names, by header or by number."""
    found: dict[Column, str] = {}
    for key, meaning in given.items():
        if left := _PLACEHOLDER.findall(meaning) or ["NUMBER"] * (key == "NUMBER" and meaning == "ignore"):
            raise InputError(f"Replace {' and '.join(left)} in --column {shlex.quote(f'{key}={meaning}')}.")
        name = " ".join(key.lstrip("#").split())
        named = [column for column in grid.columns if " ".join(column.header.lstrip("#").split()) == name]
        named = named or [column for column in grid.columns if str(grid.field_of(column)) == key]
        if len(named) > 1 and meaning != "ignore":
            numbers = " and ".join(str(grid.field_of(column)) for column in named)
            raise InputError(f"The columns {numbers} are all headed {key!r}. In --column, name one by its number.")
        if not named and key not in (ACROSS, TITLE):
            raise unknown("column", key, [column.header or str(grid.field_of(column)) for column in grid.columns])
        found |= dict.fromkeys(named, meaning)
    return found


def _with_new_unit(own: Header, override: str) -> Header | None:
    """The header with another unit, if the override is a unit and nothing more."""
    if own.is_uncertainty and (relative := RELATIVE.get(override.strip("[] "))):
        return replace(own, unit="", relative=relative)
    text, power = take_power(plain(f"x [{override}]"))
    unit = text.removeprefix("x").strip(" []")
    reading = parse_header(f"{own.quantity} [{unit}]") if own.quantity else nameless_header(unit)
    if not (reading and reading.unit and (reading.has_unit or not own.quantity)):
        return None
    if words_of(unit) != words_of(reading.unit) and not absolute_unit(unit):
        return None
    new = replace(own, unit=reading.unit, gauge=own.gauge or reading.gauge, relative=None)
    return new if power.factor == 1 else replace(new, factor=power.factor, either_way=False)


def _inherit(text: str, new: Header) -> Header:
    """A new header with the unit, power of ten, gauge, phase and scale of the old text, where it has none."""
    old, scale = take_scale(plain(text))
    old, power = take_power(old)
    own, quantity = parse_header(text), str(new.quantity)
    same = own if own and own.quantity == new.quantity else Header(None, "")
    tags = {QUALIFIERS.get(word) for word in words_of(old)}
    old_unit = (same.unit if same.has_unit else unit_at_end(text, quantity)) or ""
    if not new.unit and new.relative is None:
        new = replace(new, unit=absolute_unit(old_unit) or old_unit)
    if new.factor == 1 and words_of(new.unit) == words_of(old_unit):
        new = replace(new, factor=power.factor, either_way=power.either_way)
    if quantity in PRESSURES and new.gauge is None and (same.gauge or "gauge" in tags or absolute_unit(old_unit)):
        new = replace(new, gauge=True)
    if new.phase is None and quantity not in (*COORDINATES, *OF_TEMPERATURE_ALONE):
        phases = [phase for phase in ("liquid", "vapour") if phase in tags]
        phase = same.phase or (phases[0] if len(phases) == 1 else None)
        new = replace(new, phase=phase, saturated=new.saturated or "saturated" in tags, subscripted=same.subscripted)
    return replace(new, scale=new.scale or scale) if quantity == "temperature" else new


def overridden(text: str, override: str) -> Header:
    """The meaning of the column headed ``text``, given a better header or a unit alone."""
    own, completed = parse_header(text), parse_header(f"{text} [{override}]")
    if own and own.quantity is None and completed and completed.quantity == "internal_energy":
        return completed
    if own is None and "".join(words_of(plain(text))) in ENTHALPY_DIFFERENCES:
        own = Header("latent_heat", "")
    if own and (new := _with_new_unit(own, override)):
        return _inherit(text, new) if new.quantity in PRESSURES else new
    new = parse_header(override)
    if new is None or (new.unit and new.quantity and not new.has_unit):
        raise InputError(
            f"Cannot understand {override!r} for the column {text!r}. Write a quantity and its unit, as in a header."
        )
    return _inherit(text, new)
