"""Headers that can mean two things, where the numbers or the other columns rule one of them out."""

from dataclasses import replace

import numpy as np

from rahmentafel.schemas import find_unit
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.compounds import KILOCALORIE, THERMOCHEMICAL_KILOCALORIE
from rahmentafel.schemas.vocabulary import OF_TEMPERATURE_ALONE

from ...common.synonyms import ENTHALPY_DIFFERENCES, words_of
from ..column_layout import Measure
from ..header_cleanup import plain
from ..headers import COORDINATES, Header, parse_header, unit_at_end
from ..raw_table import Column

_MOST_UNCERTAIN = 0.25
"""The largest share of an enthalpy that its uncertainty is believed to be."""
_USUAL_SIZES = {
    "temperature": (200, 3e3),
    "pressure": (1e2, 2e9),
    "vapour_pressure": (1e2, 3e7),
    "density": (2e-3, 2e3),
    "specific_volume": (5e-4, 5e2),
    "enthalpy": (1e4, 1e7),
    "internal_energy": (1e4, 1e7),
    "latent_heat": (1e4, 3e6),
    "entropy": (1e2, 2e4),
    "cp": (5e2, 4e4),
    "cv": (5e2, 1e4),
    "speed_of_sound": (1e2, 4e3),
    "joule_thomson": (1e-8, 1e-3),
    "compressibility_factor": (1e-4, 10),
    "second_virial": (1e-5, 1),
    "viscosity": (5e-6, 1e-2),
    "thermal_conductivity": (5e-3, 2),
}
"""In SI. They are wide, and only ever choose between a power of ten and its inverse."""


def rough_values(measure: Measure) -> Floats:
    """The first values in SI, with water's molar mass if one is needed."""
    numbers = measure.column.sample * measure.header.factor
    if not measure.header.has_unit or measure.quantity == "quality":
        return numbers
    unit = find_unit(measure.header.unit, measure.quantity)
    with np.errstate(over="ignore"):
        return (numbers + unit.offset) * unit.scale("water")


def _size(values: Floats) -> float:
    finite = values[np.isfinite(values)]
    return float(np.median(np.abs(finite))) if finite.size else np.nan


def agree(first: Floats, second: Floats, tolerance: float) -> bool:
    """Whether two columns hold the same values, to a relative tolerance."""
    return first.shape == second.shape and first.size > 0 and bool(np.allclose(first, second, tolerance, 0, True))


def settle_power(measure: Measure) -> bool:
    """Decide which way round ``v × 10³`` is meant, if only one way gives values that the fluids can have."""
    low, high = _USUAL_SIZES.get(measure.quantity, (0, 0))
    factors = (measure.header.factor, 1 / measure.header.factor)
    readings = [replace(measure.header, factor=factor, either_way=False) for factor in factors]
    fitting = [header for header in readings if low <= _size(rough_values(replace(measure, header=header))) <= high]
    if len(fitting) == 1:
        measure.header = fitting[0]
    return len(fitting) == 1


def is_too_large_for_uncertainty(u: Measure, enthalpy: Measure) -> bool:
    return _size(rough_values(u)) > _MOST_UNCERTAIN * _size(rough_values(enthalpy))


def as_latent_heat(column: Column, measures: list[Measure]) -> Header | None:
    """The meaning of a column such as ``Δh``, if it is the difference of the enthalpies of the phases."""
    words = words_of(plain(column.header))
    if not any("".join(words[:count]) in ENTHALPY_DIFFERENCES for count in (1, 2)):
        return None
    sides = {measure.header.phase: measure.column.sample for measure in measures if measure.quantity == "enthalpy"}
    if not {"liquid", "vapour"} <= set(sides):
        return None
    count = min(5, column.sample.size, sides["liquid"].size, sides["vapour"].size)
    if not agree(column.sample[:count], sides["vapour"][:count] - sides["liquid"][:count], 0.01):
        return None
    return Header("latent_heat", unit_at_end(column.header, "latent_heat") or "")


def as_internal_energy(column: Column, measures: list[Measure]) -> Header | None:
    """The meaning of a ``u`` without a unit, if its numbers are too near the enthalpy's to be an uncertainty."""
    header = parse_header(column.header)
    if not (header and header.is_uncertainty and header.quantity is None and not header.unit):
        return None
    sizes = [_size(m.column.sample) for m in measures if m.quantity == "enthalpy" and not m.header.is_uncertainty]
    if words_of(column.header)[:1] != ["u"] or not sizes or not _size(column.sample) > _MOST_UNCERTAIN * min(sizes):
        return None
    return Header("internal_energy", "", header.phase, header.saturated, subscripted=header.subscripted)


def phases_from_water_and_steam(measures: list[Measure]) -> None:
    """Where some properties are of "water" and others of "steam", those words name the phases."""
    phases = {"water": "liquid", "steam": "vapour"}
    properties = [m for m in measures if m.quantity not in (*COORDINATES, *OF_TEMPERATURE_ALONE, "quality")]
    named = {measure.header.phase or phases.get(str(measure.header.substance)) for measure in properties}
    for measure in properties if {"liquid", "vapour"} <= named else ():
        if measure.header.phase is None:
            measure.header = replace(measure.header, phase=phases.get(str(measure.header.substance)))


def use_webbook_calories(measures: list[Measure], notes: list[str]) -> None:
    """The NIST WebBook, known by its "Sound Spd.", has the thermochemical Btu and calorie, 0.067 % below ours."""
    is_webbook = any(measure.column.header.startswith("Sound Spd.") for measure in measures)
    affected = [m for m in measures if is_webbook and m.header.unit.lower().startswith(("btu", "cal", "kcal"))]
    for measure in affected:
        factor = measure.header.factor * THERMOCHEMICAL_KILOCALORIE / KILOCALORIE
        measure.header = replace(measure.header, factor=factor)
    if affected:
        notes.append("Its headers are the NIST WebBook's, so Btu and calories are thermochemical (4.184 J a calorie).")
