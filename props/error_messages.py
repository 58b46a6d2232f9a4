"""Why one state has no result, in words. Each message names the limit that the state passes, and no other."""

from collections.abc import Mapping

import numpy as np

from rahmentafel.schemas import QUANTITIES, convert_temperature

from .dispatch import SolveOptions, is_physical, solve_arrays
from .flash import METASTABLE_KELVIN
from .protocols import Solvable

_SAMPLES = 300


def explain(formulation: Solvable, status: str, given: Mapping[str, float], options: SolveOptions) -> str:
    """The message for inputs that got this status."""
    own = dict(given)
    texts = {name: f"{name} = {value:.13g} {_unit(name)}".rstrip() for name, value in given.items()}
    if "temperature" in given and options.scale != formulation.temperature_scale:
        scale = formulation.temperature_scale
        own["temperature"] = float(convert_temperature(given["temperature"], options.scale, scale))
        texts["temperature"] += f" ({own['temperature']:.10g} K on {scale})"
    values = ", ".join(texts.values())

    if status == "invalid":
        name = next((name for name, value in given.items() if not is_physical(name, np.array(value))), "density")
        return f"{values} is not a physical state: {name} must be {_physical_values(name)}."
    if status == "ambiguous" and given.keys() == {"pressure", "temperature"}:
        return f"{values} is ambiguous, as it lies on the saturation line. Give the phase: liquid or vapour."
    if status == "ambiguous":
        return f"{values} is ambiguous: two states fit, as cold water contracts on heating. Give another pair."
    if status == "not_converged":
        return f"{formulation.id} found no state at {values}{'' if options.strict else ', even by extrapolation'}."
    return f"{values} is out of range. {_limit_passed(formulation, own, options.phase)}"


def _unit(name: str) -> str:
    return "" if name == "quality" else QUANTITIES[name].unit


def _physical_values(name: str) -> str:
    if name == "quality":
        return "from 0 to 1"
    return "finite and above zero" if QUANTITIES[name].positive else "finite"


def _limit_passed(formulation: Solvable, given: dict[str, float], phase: str | None) -> str:
    if "quality" in given:
        return _beyond_saturation(formulation, given)
    if reason := _beyond_box(formulation, given):
        return reason
    if given.keys() == {"pressure", "temperature"}:
        stable = solve_arrays(formulation, given, SolveOptions(None, formulation.temperature_scale, True))
        if phase is not None and stable.ok:
            return (
                f"The stable phase there is {stable.phase}. phase={phase!r} follows its branch at most "
                f"{METASTABLE_KELVIN:g} K beyond the saturation line, and only where {formulation.id} has such states."
            )
        return _left_out(formulation)
    if given.keys().isdisjoint({"pressure", "temperature"}):
        return f"No state of {formulation.id} has these values within {formulation.model.range}."
    return _beyond_line(formulation, given)


def _left_out(formulation: Solvable) -> str:
    return f"The range of {formulation.id} has this further limit: {formulation.model.range.detail}."


def _beyond_saturation(formulation: Solvable, given: dict[str, float]) -> str:
    model = formulation.model
    ends = np.array([model.lowest_saturation, model.critical.temperature])
    pressures = model.vapour_pressure(ends)
    name, (first, last) = ("temperature", ends) if "temperature" in given else ("pressure", pressures)
    if not first <= given[name] <= last:
        return f"Saturation runs from {first:.9g} to {last:.9g} {_unit(name)} in {formulation.id}."
    if not model.has_liquid and given["quality"] < 1:
        return f"{formulation.id} describes vapour only."
    boiling = given[name] if name == "temperature" else model.saturation_temperature(np.array([given[name]]))[0]
    return _beyond_box(formulation, {"temperature": boiling}) or _left_out(formulation)


def _beyond_box(formulation: Solvable, given: Mapping[str, float]) -> str | None:
    valid = formulation.model.range
    pressure, temperature = (np.array(given.get(name, np.nan)) for name in ("pressure", "temperature"))
    if pressure < valid.min_pressure:
        return f"{formulation.id} is given from {valid.min_pressure:.9g} Pa up."
    if pressure > valid.max_pressure:
        return f"The range of {formulation.id} ends at {valid.max_pressure / 1e6:.9g} MPa."
    hottest = float(valid.hottest(pressure))
    if temperature < valid.min_temperature or temperature > hottest:
        where = " at this pressure" if hottest < valid.max_temperature else ""
        return f"The range of {formulation.id}{where} is {valid.min_temperature:.9g} to {hottest:.9g} K."
    return None


def _beyond_line(formulation: Solvable, given: dict[str, float]) -> str:
    """Say what the second input can be on the given isobar or isotherm."""
    valid = formulation.model.range
    (held, level), (name, value) = given.items()
    line = {
        "pressure": np.geomspace(max(valid.min_pressure, 1e-3), valid.max_pressure, _SAMPLES),
        "temperature": np.linspace(valid.min_temperature, float(valid.hottest(np.array(level))), _SAMPLES),
        held: level,
    }
    states = solve_arrays(formulation, line, SolveOptions(None, formulation.temperature_scale, True))
    found = getattr(states, name)[states.ok]
    if not found.size or found.min() <= value <= found.max():
        return _left_out(formulation)
    span = f"{found.min():.6g} to {found.max():.6g} {_unit(name)}"
    return f"At this {held}, the {name} of {formulation.id} runs from about {span}."
