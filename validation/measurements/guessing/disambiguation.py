"""Headers that can mean two things, where the numbers or the other columns rule one of them out."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from rahmentafel.schemas import find_unit
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.compounds import KILOCALORIE, THERMOCHEMICAL_KILOCALORIE

from ...common.synonyms import ENTHALPY_DIFFERENCES, words_of
from ..column_layout import Measure
from ..header_cleanup import plain
from ..headers import WITHOUT_PHASE, Header, parse_header, unit_at_end
from ..questions import Doubt
from ..spec import ColumnSpec, Role
from .draft import Draft, as_label, with_meaning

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
    "surface_tension": (1e-3, 0.1),
    "isobaric_expansivity": (2e-5, 0.1),
    "isothermal_compressibility": (1e-10, 1e-3),
    "kinematic_viscosity": (5e-8, 1e-2),
    "thermal_diffusivity": (1e-8, 1e-2),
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


def _is_named_by_user(draft: Draft, measure: Measure) -> bool:
    named = parse_header(draft.overrides.get(measure.column, ""))
    return named is not None and (named.has_unit or not named.unit)


def powers_of_ten(draft: Draft) -> Iterator[ColumnSpec]:
    """``v × 10³`` is meant in the one way that gives values which the fluids can have."""
    for measure in (measure for measure in draft.measures if measure.header.either_way):
        low, high = _USUAL_SIZES.get(measure.quantity, (0, 0))
        spec = draft.specs[measure.column]
        ways = (replace(spec, factor=factor, either_way=False) for factor in (spec.factor, 1 / spec.factor))
        fitting = [way for way in ways if low <= _size(rough_values(replace(measure, header=way))) <= high]
        problem = "does not show whether its power of ten multiplies or divides."
        question = draft.asked(measure.column, Doubt.POWER_OF_TEN, problem, f"10^POWER {spec.unit}")
        yield fitting[0] if len(fitting) == 1 else question


def uncertainty_or_energy(draft: Draft) -> Iterator[ColumnSpec]:
    """A bare ``u`` beside an enthalpy is the internal energy only if it is too large to be an uncertainty."""
    bare = [m for m in draft.of("internal_energy") if words_of(m.column.header)[:1] == ["u"] and not m.header.phase]
    for u, enthalpy in zip(bare, draft.of("enthalpy"), strict=False):
        is_large = _size(rough_values(u)) > _MOST_UNCERTAIN * _size(rough_values(enthalpy))
        if not (is_large or _is_named_by_user(draft, u)):
            problem, hint = "may be the internal energy or an uncertainty.", "QUANTITY is internal_energy or u(h)."
            yield draft.asked(u.column, Doubt.MEANING, problem, "QUANTITY", hint=hint)


def vapour_or_vaporisation(draft: Draft) -> Iterator[ColumnSpec]:
    """``h_vap`` is the vapour's enthalpy only beside the liquid's, or beside the latent heat."""
    is_clear = draft.of("latent_heat") or any(measure.header.phase == "liquid" for measure in draft.of("enthalpy"))
    named = (m for m in draft.of("enthalpy") if {"vap", "hvap", "hv"}.intersection(words_of(m.column.header)))
    for measure in (measure for measure in named if not (is_clear or _is_named_by_user(draft, measure))):
        problem = "may be the enthalpy of the vapour or of vaporisation."
        hint = "QUANTITY is 'enthalpy vapour' or latent_heat."
        yield draft.asked(measure.column, Doubt.MEANING, problem, "QUANTITY", hint=hint)


def latent_heats(draft: Draft) -> Iterator[ColumnSpec]:
    """A column such as ``Δh`` is the latent heat if it is the difference of the enthalpies of the phases."""
    sides = {measure.header.phase: measure.column.sample for measure in draft.named if measure.quantity == "enthalpy"}
    liquid, vapour = (sides.get(phase, np.empty(0)) for phase in ("liquid", "vapour"))
    for column in (column for column in draft.specs if column not in draft.overrides and liquid.size):
        words = words_of(plain(column.header))
        is_difference = any("".join(words[:count]) in ENTHALPY_DIFFERENCES for count in (1, 2))
        count = min(5, column.sample.size, liquid.size, vapour.size)
        if is_difference and agree(column.sample[:count], vapour[:count] - liquid[:count], 0.01):
            unit = unit_at_end(column.header, "latent_heat") or ""
            yield with_meaning(draft.specs[column], Header("latent_heat", unit))


def internal_energies(draft: Draft) -> Iterator[ColumnSpec]:
    """A ``u`` without a unit is the internal energy if its numbers are too near the enthalpy's for an uncertainty."""
    sizes = [_size(measure.column.sample) for measure in draft.named if measure.quantity == "enthalpy"]
    for column in (column for column in draft.having(Role.UNCERTAINTY) if column not in draft.overrides):
        spec = draft.specs[column]
        is_bare = spec.quantity is None and not spec.unit and words_of(column.header)[:1] == ["u"]
        if is_bare and _size(column.sample) > _MOST_UNCERTAIN * min(sizes, default=np.inf):
            meaning = Header("internal_energy", "", spec.phase, spec.saturated, subscripted=spec.subscripted)
            yield with_meaning(spec, meaning)


def reduced_pressures(draft: Draft) -> Iterator[ColumnSpec]:
    """Beside ``Tr``, or in proportion to the pressure, ``Pr`` is no Prandtl number."""
    has_reduced_temperature = any("".join(words_of(column.header)) == "tr" for column in draft.specs)
    for measure in (measure for measure in draft.of("prandtl") if measure.column not in draft.overrides):
        own = measure.column.sample
        pressures = (p.column.sample for p in (*draft.of("pressure"), *draft.of("vapour_pressure")))
        follows = any(np.unique(p).size > 1 and agree(own * p[0], p * own[0], 0.01) for p in pressures if own.size)
        if has_reduced_temperature or follows:
            yield as_label(draft.specs[measure.column])


def water_and_steam(draft: Draft) -> Iterator[ColumnSpec]:
    """Where some properties are of "water" and others of "steam", those words name the phases."""
    phases: dict[str | None, str] = {"water": "liquid", "steam": "vapour"}
    specs = [draft.specs[measure.column] for measure in draft.measures if measure.quantity not in WITHOUT_PHASE]
    named = [replace(spec, phase=spec.phase or phases.get(spec.substance)) for spec in specs]
    if {"liquid", "vapour"} <= {spec.phase for spec in named}:
        yield from named


def repetitions(draft: Draft) -> Iterator[ColumnSpec]:
    """A column that repeats another in a second unit is read once."""
    for first, other in combinations(draft.measures, 2):
        is_alike = (first.quantity, first.header.phase) == (other.quantity, other.header.phase)
        if (
            is_alike
            and first.header.unit != other.header.unit
            and agree(rough_values(first), rough_values(other), 1e-4)
        ):
            yield as_label(draft.specs[other.column], f"it repeats {first.column.header!r}.")


def webbook_calories(draft: Draft) -> Iterator[ColumnSpec]:
    """The NIST WebBook, known by its "Sound Spd.", has the thermochemical Btu and calorie, 0.067 % below ours."""
    specs = [draft.specs[measure.column] for measure in draft.measures]
    is_webbook = any(spec.header.startswith("Sound Spd.") for spec in specs)
    reason = "Its headers are the NIST WebBook's, so Btu and calories are thermochemical (4.184 J a calorie)."
    for spec in (spec for spec in specs if is_webbook and spec.unit.lower().startswith(("btu", "cal", "kcal"))):
        yield replace(spec, factor=spec.factor * THERMOCHEMICAL_KILOCALORIE / KILOCALORIE, reason=reason)
