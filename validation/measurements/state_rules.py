"""The decision table: what fixes the state of a value. The first rule that applies counts."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rahmentafel.schemas.arrays import Indices, Mask


class StateFacts(NamedTuple):
    """What each row says of the state of one column's values."""

    temperature: Mask
    pressure: Mask
    density: Mask
    """Those three say which coordinates it has."""
    needs_only_temperature: bool
    saturated: Mask
    """The file or the user says that it is saturated or wet."""
    far_from_line: Mask
    wet_without_quality: Mask
    has_phase: Mask
    """It has a phase or a quality, or its quantity belongs to no one phase."""
    phase_in_doubt: Mask


class Refusal(NamedTuple):
    """Why a value cannot be used."""

    about: str
    """What the row lacks or has wrong: ``temperature``, ``pressure``, ``phase`` or ``value``."""
    problem: str
    """Words that follow the cell."""
    hint: str = ""


class StateRule(NamedTuple):
    row: str
    outcome: str
    applies: Callable[[StateFacts], Mask]
    refusal: Refusal | None = None


RULES = {
    "temperature_alone": StateRule(
        "A temperature, and the value is a vapour pressure, surface tension or second virial coefficient",
        "Scored at the temperature",
        lambda row: row.temperature & row.needs_only_temperature,
    ),
    "no_temperature": StateRule(
        "No temperature, unless it is saturated and has a pressure",
        "Refused, as it needs a temperature",
        lambda row: ~row.temperature & ~(row.saturated & row.pressure),
        Refusal("temperature", "is empty, but the row needs a temperature"),
    ),
    "far_from_line": StateRule(
        "Saturated, but its pressure is far from the vapour pressure",
        "Refused, as it contradicts itself",
        lambda row: row.saturated & row.far_from_line,
        Refusal(
            "value",
            "is of a saturated state, but the row's pressure is far from the vapour pressure",
            "Check the fluid and the units of temperature and pressure.",
        ),
    ),
    "no_quality": StateRule(
        "Wet, but no quality",
        "Refused, as it needs a quality",
        lambda row: row.wet_without_quality & ~row.has_phase,
        Refusal("value", "is of a wet state, but the row gives no quality"),
    ),
    "no_phase": StateRule(
        "Saturated, but neither a phase nor a quality",
        "Refused, as it needs a phase",
        lambda row: row.saturated & ~row.has_phase,
        Refusal("phase", "is of a saturated state, but the row does not say of which phase"),
    ),
    "saturated_by_temperature": StateRule(
        "Saturated or wet, with a temperature",
        "Scored on the saturation line at the temperature",
        lambda row: row.saturated & row.temperature,
    ),
    "saturated_by_pressure": StateRule(
        "Saturated or wet, with a pressure alone",
        "Scored on the saturation line at the pressure",
        lambda row: row.saturated,
    ),
    "by_density": StateRule(
        "A temperature, and a density that is a coordinate",
        "Scored at the temperature and density",
        lambda row: row.density,
    ),
    "no_pressure": StateRule(
        "A temperature alone",
        "Refused, as it needs a pressure",
        lambda row: ~row.pressure,
        Refusal("pressure", "is empty, but the row needs a pressure or density"),
    ),
    "on_the_line": StateRule(
        "A temperature and a pressure on the saturation line within their digits, and no phase",
        "Refused, as rounding would pick its phase",
        lambda row: row.phase_in_doubt,
    ),
    "by_pressure": StateRule(
        "A temperature and a pressure",
        "Scored at the temperature and pressure, in its phase if it names one",
        lambda row: row.pressure,
    ),
}


def decide(facts: StateFacts) -> Indices:
    """For each row, the position of its rule in `RULES`."""
    return np.select([rule.applies(facts) for rule in RULES.values()], list(np.arange(len(RULES), dtype=np.int8)))


def decision_table() -> str:
    """The rules as the manual prints them."""
    rows = (f"| {number} | {rule.row} | {rule.outcome} |" for number, rule in enumerate(RULES.values(), 1))
    return "\n".join(["| Rule | The row has | The value is |", "| --- | --- | --- |", *rows])
