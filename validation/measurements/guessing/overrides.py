"""The meaning that a user gives a column. It changes only the parts that it states."""

import re
from collections.abc import Mapping
from dataclasses import replace

from rahmentafel.schemas import InputError
from rahmentafel.schemas.errors import unknown
from rahmentafel.schemas.settings import Setting
from rahmentafel.schemas.units import absolute_unit

from ...common.synonyms import ENTHALPY_DIFFERENCES, QUALIFIERS, RELATIVE, words_of
from ..header_cleanup import as_millikelvin, plain, take_power, take_scale
from ..headers import PRESSURES, WITHOUT_PHASE, Header, nameless_header, parse_header, unit_at_end
from ..options import ACROSS, TITLE
from ..raw_table import Column, Grid
from ..spec import ColumnSpec, Role
from .draft import as_label, with_meaning

_PLACEHOLDER = re.compile(r"QUANTITY|UNIT|PHASE|POWER")
_ROLES_BY_NAME = set(Role) - {Role.COORDINATE, Role.VALUE, Role.UNCERTAINTY, Role.UNITS}


def _as_key(header: str) -> str:
    return " ".join(header.lstrip("#").split())


def overrides_by_column(grid: Grid, given: Mapping[str, str]) -> dict[Column, str]:
    """Find the columns that the user names, by header or by number."""
    found: dict[Column, str] = {}
    for key, meaning in given.items():
        if left := _PLACEHOLDER.findall(meaning):
            raise InputError(f"Replace {' and '.join(left)} in {Setting('columns', {key: meaning})}.")
        named = [column for column in grid.columns if _as_key(column.header) == _as_key(key)]
        numbered = [column for column in grid.columns if str(grid.field_of(column)) == key]
        named = named or [column for column in numbered if column.fields is not None] or numbered
        if len(named) > 1 and meaning != "ignore":
            numbers = " and ".join(str(grid.field_of(column)) for column in named)
            raise InputError(f"The columns {numbers} are all headed {key!r}. Name one by its number.")
        if not named and key not in (ACROSS, TITLE):
            raise unknown("column", key, [column.header or str(grid.field_of(column)) for column in grid.columns])
        found |= dict.fromkeys(named, meaning)
    return found


def _with_new_unit(own: Header, override: str) -> Header | None:
    """The header with another unit, if the override is a unit and nothing more."""
    if own.is_uncertainty and (relative := RELATIVE.get(override.strip("[] "))):
        return replace(own, unit="", relative=relative)
    text, power = take_power(as_millikelvin(plain(f"x [{override}]")) if override == "mK" else plain(f"x [{override}]"))
    unit = text.removeprefix("x").strip(" []")
    reading = parse_header(f"{own.quantity} [{unit}]") if own.quantity else nameless_header(unit)
    fits = reading and reading.unit and (reading.has_unit or not own.quantity)
    if not (reading and fits and (words_of(unit) == words_of(reading.unit) or absolute_unit(unit))):
        return None
    new = replace(own, unit=reading.unit, gauge=own.gauge or reading.gauge, relative=None)
    return new if power.factor == 1 else replace(new, factor=power.factor, either_way=False)


def _said_by_header(text: str, quantity: str) -> Header:
    """What a header says of its column if that holds this quantity, whether or not its name is understood."""
    old, scale = take_scale(plain(text))
    old, power = take_power(old)
    tags = {QUALIFIERS.get(word) for word in words_of(old)}
    unit = unit_at_end(text, quantity) or ""
    phases = tags & {"liquid", "vapour"}
    return Header(
        quantity,
        absolute_unit(unit) or unit,
        phase=phases.pop() if len(phases) == 1 else None,
        saturated="saturated" in tags,
        factor=power.factor,
        either_way=power.either_way,
        scale=scale,
        gauge="gauge" in tags or bool(absolute_unit(unit)) or None,
    )


def _completed(new: Header, old: Header) -> Header:
    """A new meaning with the unit, power of ten, gauge, phase and scale of the old one, where it states none."""
    quantity = str(new.quantity)
    keeps_unit = not new.unit and new.relative is None
    keeps_power = new.factor == 1 and (keeps_unit or words_of(new.unit) == words_of(old.unit))
    keeps_phase = new.phase is None and quantity not in WITHOUT_PHASE
    kept = {
        "unit": keeps_unit,
        "factor": keeps_power,
        "either_way": keeps_power,
        "gauge": quantity in PRESSURES and new.gauge is None,
        "phase": keeps_phase,
        "subscripted": keeps_phase,
        "saturated": keeps_phase and not new.saturated,
        "scale": quantity == "temperature" and not new.scale,
        "coverage_factor": new.is_uncertainty and not new.coverage_factor,
    }
    return replace(new, **{name: getattr(old, name) for name, is_kept in kept.items() if is_kept})


def overridden(text: str, override: str, own: Header | None = None) -> Header:
    """The meaning of the column headed ``text``, given a better header or a unit alone. ``own`` is what it had."""
    is_enthalpy_difference = "".join(words_of(plain(text))) in ENTHALPY_DIFFERENCES
    own = own or parse_header(text) or (Header("latent_heat", "") if is_enthalpy_difference else None)
    completed = parse_header(f"{text} [{override}]")
    if own and own.quantity is None and completed and completed.quantity == "internal_energy":
        return completed
    with_new_unit = own and _with_new_unit(own, override)
    new = with_new_unit or parse_header(override)
    is_other_unit = not with_new_unit and override.startswith("°")  # °C is no speed of sound
    if new is None or is_other_unit or (new.unit and new.quantity and not new.has_unit):
        raise InputError(
            f"Cannot understand {override!r} for the column {text!r}. Write a quantity and its unit, as in a header."
        )
    old = _said_by_header(text, str(new.quantity))
    if own and own.quantity in (new.quantity, None):  # then the header is understood, and says more
        stated = {name: getattr(own, name) for name in ("phase", "subscripted", "gauge", "coverage_factor", "scale")}
        stated |= {name: getattr(own, name) for name in ("unit", "factor") if own.has_unit}
        old = replace(old, **{name: value for name, value in stated.items() if value})
    return _completed(new, old)


def with_override(spec: ColumnSpec, override: str) -> ColumnSpec:
    """A column as the user says that it is: a role such as ``ignore`` or ``fluid``, or a meaning."""
    if override in _ROLES_BY_NAME:
        return as_label(spec, role=Role(override))
    own = spec if spec.quantity or spec.is_uncertainty else None
    if override == Role.COORDINATE:
        return replace(with_meaning(spec, overridden(spec.header, "density", own)), role=Role.COORDINATE)
    return replace(with_meaning(spec, overridden(spec.header, override, own)), of=None)
