"""CoolProp's IF97 back end as a model. It takes pressure and temperature only and has no metastable states."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from rahmentafel.schemas.arrays import Floats, Mask

from .coolprop_model import END_OF_THE_LINE, KEYS, CoolPropModel, library, parameter
from .model import SLACK, Model, Point, Points
from .solution import ON_SATURATION

_KEYS = KEYS | {"density": "Dmass"}
_FIRST_ANSWER = (611.213, 273.15002)
"""The lowest pressure that CoolProp takes, and a temperature at which that is safely vapour."""
_REFUSALS = (ValueError, IndexError)
"""The second is what CoolProp raises for a state out of its range."""
_OFF_THE_LINE = 1e-12
_WARMEST_CONTRACTION = 280.0
"""In K. The density maximum lies at 277.1 K or below."""


class If97Model(CoolPropModel):
    """The ``region`` of a point is 1 for the liquid and 0 for all else."""

    at_density = Model.at_density
    _last_saturation: tuple[Floats, Floats] = (np.empty(0), np.empty(0))
    """Temperatures and their vapour pressures. Each property of wet steam asks for the same ones four times."""

    def highest_pressure(self, temperature: Floats) -> Floats:
        ((limit, hottest),) = self.range.ceilings
        return np.where(temperature > hottest, limit, self.range.max_pressure)

    def vapour_pressure(self, temperature: Floats) -> Floats:
        at_the_start = np.abs(temperature / self.lowest_saturation - 1) <= SLACK
        asked = np.where(at_the_start, self.lowest_saturation, temperature)
        last_asked, pressure = self._last_saturation
        if not np.array_equal(asked, last_asked):
            below = asked < self.critical.temperature * (1 - END_OF_THE_LINE)
            on_line = below & (asked >= self.lowest_saturation)
            pressure = np.where(below, np.nan, self.critical.pressure)
            pressure[on_line] = self._on_the_line(asked[on_line].tolist())
            self._last_saturation = asked, pressure
        return pressure.copy()

    def _on_the_line(self, temperatures: list[float]) -> list[float]:
        """Their vapour pressures. This loop is three times as fast as that of `PropsSI`."""
        water, pair = self._water(), library().QT_INPUTS
        update, pressure = water.update, water.p
        return [update(pair, 1.0, temperature) or pressure() for temperature in temperatures]

    def _off_the_line(self, points: Points) -> Floats:
        """Pressures that rounding has left on the saturation line, moved to their own side; NaN if metastable."""
        pressure, temperature = points.pressure.copy(), points.temperature
        log_pressures, temperatures, _ = self._saturation_line
        side = np.where(points.region == 1, 1.0, -1.0)
        roughly = side * (np.log(pressure) - np.interp(temperature, temperatures, log_pressures))
        near = np.flatnonzero((temperature < self.critical.temperature) & (roughly < 1e-3))
        saturation = self.vapour_pressure(temperature[near])
        excess = side[near] * (pressure[near] / saturation - 1)
        moved = saturation * (1 + _OFF_THE_LINE * side[near])
        pressure[near] = np.where(excess > _OFF_THE_LINE, pressure[near], moved)
        pressure[near[excess < -ON_SATURATION]] = np.nan
        return pressure

    def _accepted(self, points: Points) -> tuple[Floats, Floats]:
        """The pressures and temperatures to ask for. Those that rounding has left just beyond a limit are put on it."""
        given = self._off_the_line(points)
        temperature = np.clip(points.temperature, self.range.min_temperature, self.range.hottest(given))
        pressure = np.clip(given, self.range.min_pressure, self.highest_pressure(temperature))
        moved = np.maximum(np.abs(pressure / given - 1), np.abs(temperature / points.temperature - 1))
        return np.where(moved <= ON_SATURATION, pressure, np.nan), temperature

    def _ask(self, names: Sequence[str], pressure: Floats, temperature: Floats) -> Floats:
        """One row a point. With any phase imposed CoolProp answers right up to the line, on the pressure's side."""
        coolprop = library()
        keys = np.array([int(parameter(_KEYS[name])) for name in names], np.int32)
        values, codes = np.empty((pressure.size, keys.size)), np.empty(pressure.size, np.int32)
        if pressure.size:
            water = coolprop.AbstractState("IF97", "Water")
            water.fast_evaluate(coolprop.PT_INPUTS, pressure, temperature, keys, values, codes, coolprop.iphase_gas)
        values[np.isnan(pressure + temperature)] = np.nan
        refused = np.flatnonzero(codes)  # the fast call does not know region 5
        if refused.size:
            slow = self._call([_KEYS[name] for name in names], "P", pressure[refused], "T", temperature[refused])
            values[refused] = np.transpose(slow)
        return values

    def _evaluate(self, names: Sequence[str], points: Points) -> list[Floats]:
        pressure, temperature = self._accepted(points)
        values = self._ask(names, pressure, temperature)
        # The vapour pressure at 0 °C lies 0.3 mPa below what CoolProp takes. A straight line bridges that to 1e-12.
        low = np.flatnonzero(pressure < _FIRST_ANSWER[0])
        if low.size:
            p, T = pressure[low], temperature[low]
            near_p = np.full(low.size, _FIRST_ANSWER[0])
            near_T = np.where(points.region[low] == 1, T, np.maximum(T, _FIRST_ANSWER[1]))
            values[low] = 2 * self._ask(names, near_p, near_T) - self._ask(names, 2 * near_p - p, 2 * near_T - T)
        return list(values.T.copy())

    def at_pressure(self, pressure: Floats, temperature: Floats, liquid: Mask) -> Points:
        points = Points(temperature, pressure, np.empty(pressure.size), liquid.astype(np.uint8))
        (points.density[:],) = self._evaluate(["density"], points)
        return points

    def _native(self, names: Sequence[str], points: Points) -> list[Floats]:
        direct = _direct(names)
        values = dict(zip(direct, self._evaluate(direct, points), strict=True))
        if "dp_drho" in names or "dp_dT" in names:
            cp, cv = values["cp"], values["cv"]
            values["dp_drho"] = values["speed_of_sound"] ** 2 * cv / cp
            size = points.density * np.sqrt(np.maximum(cp - cv, 0) * values["dp_drho"] / points.temperature)
            values["dp_dT"] = np.where(self._contracts(points), -size, size)
        return [values[name] for name in names]

    def _contracts(self, points: Points) -> Mask:
        """Which states grow denser on heating, as cold water does. cp − cv gives only the square of the slope."""
        contracts = np.zeros(points.region.size, bool)
        cold = np.flatnonzero((points.temperature < _WARMEST_CONTRACTION) & (points.region == 1))
        pressure = points.pressure[cold] + 1.0  # clear of the saturation line
        colder = np.maximum(points.temperature[cold] - 1e-5, self.range.min_temperature)
        before, after = (self._ask(["density"], pressure, T)[:, 0] for T in (colder, colder + 2e-5))
        contracts[cold] = after > before
        return contracts

    def _water(self) -> Any:
        """This thread's CoolProp object."""
        local = self._of_thread
        if not hasattr(local, "water"):
            local.water = library().AbstractState("IF97", "Water")
        return local.water

    def vapour_pressure_one(self, temperature: float) -> float:
        if not self.lowest_saturation <= temperature < self.critical.temperature * (1 - END_OF_THE_LINE):
            return super().vapour_pressure_one(temperature)
        return self._on_the_line([temperature])[0]

    def _evaluate_one(self, names: tuple[str, ...], point: Point) -> list[float]:
        """Raises one of the `_REFUSALS` for whatever needs more than a move off the saturation line."""
        temperature, pressure, _, region = point
        if temperature < self.critical.temperature:
            saturation, side = self.vapour_pressure_one(temperature), 1.0 if region == 1 else -1.0
            excess = side * (pressure / saturation - 1)
            if excess <= _OFF_THE_LINE:
                pressure = saturation * (1 + _OFF_THE_LINE * side) if excess >= -ON_SATURATION else math.nan
        if math.isnan(pressure) or not _KEYS.keys() >= set(names):
            raise ValueError(names)
        lowest, warm_enough = _FIRST_ANSWER
        if self.range.min_pressure * (1 - ON_SATURATION) <= pressure < lowest:  # the bridge of `_evaluate`
            near_T = temperature if region == 1 else max(temperature, warm_enough)
            near = self._ask_one(names, lowest, near_T)
            far = self._ask_one(names, 2 * lowest - pressure, 2 * near_T - temperature)
            return [2 * first - second for first, second in zip(near, far, strict=True)]
        return self._ask_one(names, pressure, temperature)

    def _ask_one(self, names: tuple[str, ...], pressure: float, temperature: float) -> list[float]:
        water = self._water()
        water.update(library().PT_INPUTS, pressure, temperature)
        return [water.keyed_output(parameter(_KEYS[name])) for name in names]

    def at_pressure_one(self, pressure: float, temperature: float, liquid: bool) -> Point:
        with suppress(*_REFUSALS):
            (density,) = self._evaluate_one(("density",), (temperature, pressure, math.nan, int(liquid)))
            return temperature, pressure, density, int(liquid)
        return super().at_pressure_one(pressure, temperature, liquid)

    def properties_one(self, names: tuple[str, ...], point: Point) -> Sequence[float]:
        with suppress(*_REFUSALS):
            if "dp_drho" in names or "dp_dT" in names:
                return self._with_slopes_one(names, point)
            return self._evaluate_one(names, point)
        return super().properties_one(names, point)

    def _with_slopes_one(self, names: tuple[str, ...], point: Point) -> list[float]:
        temperature, _, density, _ = point
        direct = _direct(names)
        values = dict(zip(direct, self._evaluate_one(direct, point), strict=True))
        cp, cv = values["cp"], values["cv"]
        values["dp_drho"] = values["speed_of_sound"] ** 2 * cv / cp
        values["dp_dT"] = density * math.sqrt(max(cp - cv, 0) * values["dp_drho"] / temperature)
        if "dp_dT" in names and self._contracts_one(point):
            values["dp_dT"] *= -1
        return [values[name] for name in names]

    def _contracts_one(self, point: Point) -> bool:
        temperature, pressure, _, region = point
        if temperature >= _WARMEST_CONTRACTION or region != 1:
            return False
        colder = max(temperature - 1e-5, self.range.min_temperature)
        pressure = min(pressure + 1.0, self.range.max_pressure)
        before, after = (self.at_pressure_one(pressure, T, True)[2] for T in (colder, colder + 2e-5))
        return after > before


def _direct(names: Sequence[str]) -> tuple[str, ...]:
    """What CoolProp must give for these properties. Its IF97 has no slopes of the pressure."""
    direct = [name for name in names if name not in ("dp_drho", "dp_dT")]
    if len(direct) < len(names):
        direct += ["cp", "cv", "speed_of_sound"]
    return tuple(dict.fromkeys(direct))
