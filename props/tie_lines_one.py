"""One wet state from two additive properties: enthalpy and entropy, or volume and internal energy."""

import math
from typing import NamedTuple

from .flash_hs_du import WIDEST_FOLD, heating_along_the_line
from .guess import dome
from .model import Model, Point
from .one import One, mix_one, saturated_sides
from .roots import solve_one

_STEP_TOLERANCE, _ENERGY_TOLERANCE = 1e-10, 1e-6
"""In relative temperature, and in J/kg."""
_ON_THE_EDGE = 1e-10
"""A value that misses that of a saturated phase by this much, relatively, is that phase with a rounding error."""


class Bracket(NamedTuple):
    """Two temperatures between which a state must lie if it is wet, and a first guess."""

    colder: float
    hotter: float
    start: float
    certain: bool
    """Whether the tie lines have a root here that is the answer if it is wet. That is open at the top of the dome, and
    beside the liquid, over which the edge of the dome can fold."""


class TieLines:
    """The search along the wet states with one ``value`` of ``held``, on which ``rising`` grows with temperature."""

    def __init__(self, model: Model, held: str, value: float, rising: str, target: float) -> None:
        self.model, self.held, self.value, self.rising, self.target = model, held, value, rising, target
        self._last: tuple[float, float] | None = None
        """The temperature and the residual of the last trial."""

    def bracket(self) -> Bracket | None:
        """The twin of `wet_temperature_guess`. It is None if the state cannot be wet."""
        if not self.model.has_liquid:
            return None
        temperatures, held_liquid, held_vapour = dome(self.model, self.held)
        _, liquid, vapour = dome(self.model, self.rising)

        def on_line(line: int) -> tuple[float, float]:
            """The quality and the miss on one tie line, which is continued beyond the dome."""
            if line == temperatures.size or held_vapour.item(line) == held_liquid.item(line):
                return math.nan, math.nan
            x = (self.value - held_liquid.item(line)) / (held_vapour.item(line) - held_liquid.item(line))
            return x, liquid.item(line) + x * (vapour.item(line) - liquid.item(line)) - self.target

        below, step = 0, temperatures.size // 2
        while step:
            quality, miss = on_line(below + step)
            below += step * (0 <= quality <= 1 and miss < 0)
            step //= 2
        (quality, under), (next_quality, over) = on_line(below), on_line(below + 1)
        if not (0 <= quality <= 1 and under <= 0):
            return None
        colder = temperatures.item(below)
        hotter = temperatures.item(below + 1) if below + 1 < temperatures.size else self.model.critical.temperature
        if math.isnan(over) or (self.held == "entropy" and next_quality < WIDEST_FOLD):
            return Bracket(colder, hotter, colder, certain=False)
        if not over > under or over < 0:
            return None
        return Bracket(colder, hotter, colder + (hotter - colder) * under / (under - over), certain=True)

    def solve(self, bracket: Bracket) -> One | None:
        """Search the tie lines, continued beyond the dome, and keep a result that lies inside it."""
        model = self.model
        hottest = min(bracket.hotter, model.critical.temperature * (1 - 1e-9))
        temperature = solve_one(
            self._residual, bracket.start, bracket.colder, hottest, _STEP_TOLERANCE, _ENERGY_TOLERANCE
        )
        if math.isnan(temperature):
            return None
        sides = saturated_sides(model, model.vapour_pressure_one(temperature), temperature)
        ends = [self._held(side) for side in sides]
        for quality, end in enumerate(ends):
            if math.isclose(self.value, end, rel_tol=_ON_THE_EDGE):
                return mix_one(model, *sides, float(quality))
        return mix_one(model, *sides, (self.value - ends[0]) / (ends[1] - ends[0]))

    def _held(self, side: Point) -> float:
        return 1 / side[2] if self.held == "specific_volume" else self.model.properties_one((self.held,), side)[0]

    def _residual(self, T: float) -> tuple[float, float]:
        """After the first step the slope is the secant's, as a separate vapour-pressure equation spoils Clapeyron's."""
        miss, slope = self._miss(T)
        if math.isfinite(miss):
            if self._last is not None and self._last[0] != T and self._last[1] != miss:
                slope = (miss - self._last[1]) / (T - self._last[0])
            self._last = T, miss
        return miss, slope

    def _miss(self, T: float) -> tuple[float, float]:
        p = self.model.vapour_pressure_one(T)
        sides = saturated_sides(self.model, p, T)
        v1, v2 = (1 / side[2] for side in sides)
        if not v1 < v2:  # the dome has closed
            return math.inf, math.nan
        if self.held == "entropy":
            (h1, s1), (h2, s2) = (self.model.properties_one(("enthalpy", "entropy"), side) for side in sides)
            x = (self.value - s1) / (s2 - s1)
            clapeyron = (s2 - s1) / (v2 - v1)
            return h1 + x * (h2 - h1) - self.target, (v1 + x * (v2 - v1)) * clapeyron  # dh = v dp
        names = ("internal_energy", "cv", "dp_dT", "dp_drho")
        (u1, *of_liquid), (u2, *of_vapour) = (self.model.properties_one(names, side) for side in sides)
        x = (self.value - v1) / (v2 - v1)
        clapeyron = ((u2 - u1) / (v2 - v1) + p) / T
        c1 = heating_along_the_line(T, v1, clapeyron, *of_liquid)
        c2 = heating_along_the_line(T, v2, clapeyron, *of_vapour)
        return u1 + x * (u2 - u1) - self.target, c1 + x * (c2 - c1)
