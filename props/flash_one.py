"""The flashes for one state, in floats: twins of those in `flash`, on the same equations.

They answer only where a state is clearly in range and clearly on one side of every limit. For all else they return
None, and the arrays decide.
"""

import math
from bisect import bisect_left

import numpy as np

from .along_isobar import TOLERANCE
from .anomaly_one import may_share_its_density, may_share_its_entropy
from .flash import METASTABLE_KELVIN
from .guess import temperature_guess_one
from .model import SLACK, Model, Point
from .newton_one import newton_one
from .one import One, in_range, mix_one, saturated_sides, stable_point
from .roots import solve_one
from .solution import ON_SATURATION, OWN_LOOP
from .tie_lines_one import TieLines

__all__ = ["One", "flash_one"]

_CLEAR = 10 * ON_SATURATION
_STEEP_ISOBARS = 0.01
"""This close to the critical pressure, relatively, a search in the temperature alone needs too many steps."""


def flash_one(model: Model, pair: tuple[str, ...], first: float, second: float, phase: str | None) -> One | None:
    """Solve for a pair of inputs, named in the order of ``INPUT_PAIRS``. The volume may stand for the density."""
    if not math.isfinite(first + second) or not (first > 0 or pair[0] == "enthalpy"):
        return None
    try:
        match pair:
            case ("pressure", "temperature"):
                return _from_pressure_temperature(model, first, second, phase)
            case ("pressure", "enthalpy" | "entropy" as name):
                return _from_pressure_caloric(model, name, first, second)
            case ("pressure", "quality"):
                return _saturated(model, first, model.saturation_temperature_one(first), second)
            case ("temperature", "quality") if model.lowest_saturation <= first < model.critical.temperature:
                return _saturated(model, model.vapour_pressure_one(first), first, second)
            case ("temperature", "density") if second > 0:
                return _from_temperature_density(model, first, second)
            case ("pressure", "density") if second > 0:
                return _from_pressure_density(model, first, second)
            case ("temperature", "entropy"):
                return _from_temperature_entropy(model, first, second)
            case ("enthalpy", "entropy"):
                lines = TieLines(model, "entropy", second, "enthalpy", first)
                return _wet_or_single(lines, {"enthalpy": first, "entropy": second})
            case ("density", "internal_energy"):
                lines = TieLines(model, "specific_volume", 1 / first, "internal_energy", second)
                return _wet_or_single(lines, {"density": first, "internal_energy": second})
            case ("specific_volume", other):
                return flash_one(model, ("density", other), 1 / first, second, phase)
            case (other, "specific_volume"):
                return flash_one(model, (other, "density"), first, 1 / second, phase)
    except (ArithmeticError, ValueError):  # where numpy would give NaN or inf
        pass
    return None


def _is_liquid(model: Model, pressure: float, temperature: float) -> bool | None:
    """None on the saturation line. Its table decides, unless the pressure lies between two of its nodes."""
    if temperature >= model.critical.temperature:
        return False
    log_pressures, temperatures, _ = model.saturation_nodes
    node = bisect_left(temperatures, temperature)
    log_pressure = math.log(pressure)
    if log_pressure > log_pressures[node] + _CLEAR:
        return True
    if log_pressure < log_pressures[max(node - 1, 0)] - _CLEAR:
        return False
    excess = pressure / model.vapour_pressure_one(max(temperature, model.lowest_saturation)) - 1
    return excess > 0 if abs(excess) > _CLEAR else None


def _from_pressure_temperature(model: Model, pressure: float, temperature: float, phase: str | None) -> One | None:
    liquid = _is_liquid(model, pressure, temperature)
    if phase is not None and temperature < model.critical.temperature and liquid != (phase == "liquid"):
        return _on_branch(model, pressure, temperature, phase == "liquid")
    if liquid is None:
        return None
    point = stable_point(model, pressure, temperature, liquid)
    return One(point) if in_range(model, point, liquid) else None


def _on_branch(model: Model, pressure: float, temperature: float, liquid: bool) -> One | None:
    """A state on the saturation line, or a metastable one not too far beyond it."""
    limit = temperature + (-METASTABLE_KELVIN if liquid else METASTABLE_KELVIN)
    furthest = model.vapour_pressure_one(min(limit, model.critical.temperature))
    if not (pressure > furthest if liquid else pressure < furthest):
        return None
    point = model.at_pressure_one(pressure, temperature, liquid)
    return One(point) if in_range(model, point, liquid) else None


def _saturated(model: Model, pressure: float, temperature: float, quality: float) -> One | None:
    if not temperature < model.critical.temperature:
        return None
    if quality in (0, 1):
        point = stable_point(model, pressure, temperature, quality == 0)
        return One(point, quality) if in_range(model, point, quality == 0) else None
    return mix_one(model, *saturated_sides(model, pressure, temperature), quality)


def _from_pressure_caloric(model: Model, name: str, pressure: float, target: float) -> One | None:
    is_steep = abs(pressure / model.critical.pressure - 1) < _STEEP_ISOBARS
    if is_steep and (one := _single_phase(model, {"pressure": pressure, name: target})):
        return one
    valid = model.range
    lower = valid.min_temperature
    upper = float(valid.hottest(np.array(pressure))) if valid.ceilings else valid.max_temperature
    if pressure >= model.critical.pressure:
        return _search_isobar(model, name, pressure, target, True, lower, upper)
    boiling = model.saturation_temperature_one(pressure)
    if boiling < lower or math.log(pressure) < model.saturation_nodes[0][0]:  # the isobar is vapour throughout
        return _search_isobar(model, name, pressure, target, False, lower, upper)
    if math.isnan(boiling):
        return None
    vapour = stable_point(model, pressure, boiling, False)
    (dry,) = model.properties_one((name,), vapour)
    if target > dry:
        return _search_isobar(model, name, pressure, target, False, boiling, upper)
    if not model.has_liquid:
        return None
    liquid = stable_point(model, pressure, boiling, boiling < model.critical.temperature)
    (bubble,) = model.properties_one((name,), liquid)
    if target < bubble:
        return _search_isobar(model, name, pressure, target, True, lower, boiling)
    return mix_one(model, liquid, vapour, (target - bubble) / (dry - bubble))


def _search_isobar(
    model: Model, name: str, pressure: float, target: float, condensable: bool, lower: float, upper: float
) -> One | None:
    names, critical = (name, "cp"), model.critical.temperature
    trial: Point

    def residual(temperature: float) -> tuple[float, float]:
        nonlocal trial
        trial = stable_point(model, pressure, temperature, condensable and temperature < critical)
        value, cp = model.properties_one(names, trial)
        return value - target, cp if name == "enthalpy" else cp / temperature

    start = temperature_guess_one(model, name, pressure, target)
    temperature = solve_one(residual, start, lower, upper, 0.0, TOLERANCE[name])
    if math.isnan(temperature) or not in_range(model, trial, condensable and temperature < critical):
        return None
    return One(trial)


def _lever(model: Model, liquid: Point, vapour: Point, density: float) -> One | None:
    """The wet state of this mean density."""
    return mix_one(model, liquid, vapour, (1 / density - 1 / liquid[2]) / (1 / vapour[2] - 1 / liquid[2]))


def _from_temperature_density(model: Model, temperature: float, density: float, guess: float = math.nan) -> One | None:
    """``guess`` is the pressure, if it is nearly known."""
    if not model.range.min_temperature <= temperature <= model.range.max_temperature:
        return None
    liquid = False
    if temperature < model.critical.temperature:
        liquid = density > model.critical.density
        boiling = max(temperature, model.lowest_saturation)
        saturation = model.vapour_pressure_one(boiling)
        edge = stable_point(model, saturation, boiling, liquid)
        if not (density >= edge[2] * (1 - SLACK) if liquid else density <= edge[2] * (1 + SLACK)):
            if temperature < boiling:
                return None
            other = stable_point(model, saturation, boiling, not liquid)
            return _lever(model, edge, other, density) if liquid else _lever(model, other, edge, density)
    point = model.at_density_one(temperature, density, liquid, guess)
    return One(point) if point[2] == density and in_range(model, point, liquid) else None


def _single_phase(model: Model, given: dict[str, float]) -> One | None:
    """The result of Newton's method, if it is a stable state in range."""
    point = newton_one(model, given)
    if point is None:
        return None
    temperature, pressure, density, region = point
    one = _from_temperature_density(model, temperature, density, pressure)
    # In the overlap of two equations, this temperature and density can also belong to the other one.
    if one is None or not math.isnan(one.quality) or one.point[3] != region:
        return None
    (stiffness,) = model.properties_one(("dp_drho",), one.point)
    if not stiffness > 0 or abs(one.point[1] - pressure) > _CLEAR * (pressure + stiffness * density):
        return None
    # An equation for the vapour alone can keep a loop above the critical temperature, where three states share p and T.
    if not model.has_liquid and temperature < model.critical.temperature * (1 + OWN_LOOP):
        on_stable_branch = stable_point(model, one.point[1], temperature, False)[2]
        if not math.isclose(on_stable_branch, density, rel_tol=1e-6):
            return None
    point = temperature, given.get("pressure", one.point[1]), density, region
    return One(point) if "pressure" not in given or in_range(model, point, False) else None


def _wet_or_single(lines: TieLines, given: dict[str, float]) -> One | None:
    bracket = lines.bracket()
    if bracket is None:
        return _single_phase(lines.model, given)
    if bracket.certain:
        return lines.solve(bracket) or _single_phase(lines.model, given)
    return _single_phase(lines.model, given) or lines.solve(bracket)


def _from_pressure_density(model: Model, pressure: float, density: float) -> One | None:
    one = None
    boiling = model.saturation_temperature_one(pressure)
    if model.has_liquid and boiling < model.critical.temperature:
        liquid, vapour = saturated_sides(model, pressure, boiling)
        if vapour[2] <= density <= liquid[2] and vapour[2] < liquid[2]:
            one = _lever(model, liquid, vapour, density)
    one = one or _single_phase(model, {"pressure": pressure, "density": density})
    if one is None or may_share_its_density(model, one.point):
        return None
    return one._replace(point=(one.point[0], pressure, density, one.point[3]))


def _from_temperature_entropy(model: Model, temperature: float, entropy: float) -> One | None:
    if not model.range.min_temperature <= temperature <= model.range.max_temperature:
        return None
    one = None
    if model.has_liquid and model.lowest_saturation <= temperature < model.critical.temperature:
        sides = saturated_sides(model, model.vapour_pressure_one(temperature), temperature)
        bubble, dry = (model.properties_one(("entropy",), side)[0] for side in sides)
        if bubble < dry:
            one = mix_one(model, *sides, (entropy - bubble) / (dry - bubble))
    one = one or _single_phase(model, {"temperature": temperature, "entropy": entropy})
    return None if one is None or may_share_its_entropy(model, one, entropy) else one
