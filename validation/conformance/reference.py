"""The formulation's own values at a set of states, with their slopes."""

from collections.abc import Callable
from functools import cache, cached_property, lru_cache

import numpy as np

from rahmentafel.props import Formulation, State
from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.vocabulary import WITH_REFERENCE_STATE

from ..statespace.formulation_regions import IF97, RegionMap
from ..statespace.saturation import mix
from ..statespace.state_set import REGION, StateSet

_STEP = 1e-6
PRESSURE_WEIGHT = 10
"""The pressure counts as this much less certain than other inputs, as a search for the density leaves a residual."""
_ADDITIVE = ("pressure", "temperature", "specific_volume", *WITH_REFERENCE_STATE)
_SMALLEST_CALORIC = 0.1
"""Enthalpy and entropy pass through zero, so they count as no smaller than this share of R·T and of R."""


def comparable(formulation: Formulation) -> tuple[str, ...]:
    """The quantities in which a model can be compared with a formulation."""
    if formulation.equation_of_state:
        return formulation.quantities
    two_phase = ("quality", "latent_heat") if formulation.model.has_liquid else ()
    numbered = (REGION,) if formulation.id == IF97 else ()
    return tuple(dict.fromkeys((*formulation.quantities, "temperature", "pressure", *two_phase, *numbered)))


class Branch:
    """Single-phase states, some of them on the saturation line. Slopes are by ln T and by ln p."""

    def __init__(self, layout: RegionMap, pressure: Floats, temperature: Floats, liquid: Mask, on_line: Mask) -> None:
        self.layout, self.pressure, self.temperature, self.liquid = layout, pressure, temperature, liquid
        self.region = layout.regions(pressure, temperature, liquid)
        self._phases = {None: ~on_line, "liquid": on_line & liquid, "vapour": on_line & ~liquid}
        self._here = self._solve(pressure, temperature, self._phases)
        self.slopes = cache(self._slopes)
        self.value = cache(self._value)

    def _solve(self, pressure: Floats, temperature: Floats, phases: dict[str | None, Mask]) -> list[tuple[Mask, State]]:
        solve = self.layout.formulation.state
        return [
            (at, solve(pressure=pressure[at], temperature=temperature[at], phase=phase))
            for phase, at in phases.items()
            if at.any()
        ]

    def _read(self, parts: list[tuple[Mask, State]], quantity: str) -> Floats:
        values = np.full(self.pressure.size, np.nan)
        for at, state in parts:
            values[at] = np.where(state.ok, getattr(state, quantity), np.nan)
        return values

    @cached_property
    def _neighbours(self) -> list[tuple[Floats, list[tuple[Mask, State]]]]:
        """A step in each coordinate, taken backwards where forwards would leave the region."""
        layout, neighbours = self.layout, []
        for by_temperature, by_pressure in ((1, 0), (0, 1)):
            pressure = self.pressure * (1 + by_pressure * _STEP)
            temperature = self.temperature * (1 + by_temperature * _STEP)
            liquid = layout.is_liquid(pressure, temperature)
            stays = (liquid == self.liquid) & (layout.regions(pressure, temperature, liquid) == self.region)
            step = np.where(stays & layout.formulation.range.in_box(pressure, temperature), _STEP, -_STEP)
            moved = (self.pressure * (1 + by_pressure * step), self.temperature * (1 + by_temperature * step))
            neighbours.append((step, self._solve(*moved, {None: np.ones(step.size, bool)})))
        return neighbours

    def _slopes(self, quantity: str) -> Floats:
        here = self._read(self._here, quantity)
        return np.nan_to_num([(self._read(parts, quantity) - here) / step for step, parts in self._neighbours])

    def _value(self, quantity: str) -> Floats:
        values = self._read(self._here, quantity)
        if quantity in ("pressure", "temperature"):
            return np.asarray(getattr(self, quantity))
        if self.layout.equation_of_state != IF97:
            return values
        return np.asarray(values + self.slopes(quantity)[1] * self._pressure_residual)

    @cached_property
    def _pressure_residual(self) -> Floats:
        """CoolProp solves region 3 to 1e-10 in pressure, which is 2e-6 in cp near the critical point."""
        density, enthalpy, energy = (self._read(self._here, x) for x in ("density", "enthalpy", "internal_energy"))
        return np.where(self.region == "region 3", 1 - density * (enthalpy - energy) / self.pressure, 0.0)


class Reference:
    """Values at all states. The two coordinates are ln T and ln p, or on the saturation line ln T and the quality."""

    def __init__(self, states: StateSet) -> None:
        self.states, self.formulation = states, states.layout.formulation
        self._on_line = ~states.single
        line = np.flatnonzero(self._on_line)
        # A saturated state stands in the branch as its liquid, and once more at the end as its vapour.
        rows = np.concatenate([np.arange(states.pressure.size), line])
        self._vapour: Indices = np.arange(states.pressure.size)
        self._vapour[line] = np.arange(states.pressure.size, rows.size)
        liquid = states.layout.is_liquid(states.pressure, states.temperature) | self._on_line
        liquid = np.concatenate([liquid, np.zeros(line.size, bool)])
        place = (states.pressure[rows], states.temperature[rows])
        self.branch = Branch(states.layout, *place, liquid, self._on_line[rows])

    def ends(self, values: Floats) -> tuple[Floats, Floats]:
        """Values of the branch, for the liquid and the vapour of each state. A single phase has its own twice."""
        return values[: self._vapour.size], values[self._vapour]

    def mixed(self, quantity: str, of_branch: Callable[[str], Floats]) -> Floats:
        """A quantity at each state, from its values in single phases. It is NaN for a mixture that has none."""
        quality = np.nan_to_num(self.states.quality)
        if quantity == "quality":
            return self.states.quality
        if quantity == "vapour_pressure":
            return np.where(self._on_line, self.states.pressure, np.nan)
        if quantity == "density":
            return 1 / self.mixed("specific_volume", of_branch)
        liquid, vapour = self.ends(of_branch("enthalpy" if quantity == "latent_heat" else quantity))
        if quantity == "latent_heat":
            return np.where(self._on_line, vapour - liquid, np.nan)
        if quantity == "surface_tension":
            return np.where(self._on_line, liquid, np.nan)
        mixture = mix(quantity, liquid, vapour, quality) if quantity in _ADDITIVE else np.nan
        return np.select([quality == 0, quality == 1], [liquid, vapour], mixture)

    def value(self, quantity: str) -> Floats:
        """In SI; NaN where the formulation does not give it."""
        states = self.states
        if quantity == REGION:
            numbers = np.char.replace(states.sides[0], "region ", "").astype(float)
            return np.select([states.single, states.wet], [numbers, 4.0], np.nan)
        values = self.mixed(quantity, self.branch.value).copy()
        for number, check in enumerate(states.checks):
            values[number] = check.given.get(quantity, values[number])
        return values

    def questions(self, quantity: str, inputs: tuple[str, ...]) -> Mask:
        """The states at which a function is called: those that suit it, and where the formulation has a value."""
        if not set(inputs) <= {*self.formulation.attributes, "quality"}:
            return np.zeros(self._on_line.size, bool)
        called = self.states.suited_to(quantity, inputs)
        # Outside the dome there is no quality, but an answer can be on the wrong side.
        needed = inputs if quantity == "quality" else (quantity, *inputs)
        if called.any():
            called &= np.all([np.isfinite(self.value(name)) for name in needed], axis=0)
        return called

    @cached_property
    def _line_slope(self) -> Floats:
        """d ln p / d ln T along the saturation line, for each row of the branch."""
        temperature, vapour_pressure = self.branch.temperature, self.states.layout.vapour_pressure
        return np.log(vapour_pressure(temperature * (1 + _STEP)) / vapour_pressure(temperature)) / _STEP

    def slopes(self, quantity: str) -> Floats:
        """Two rows: the derivatives by each coordinate."""
        value, on_line = self.value(quantity), self._on_line
        if quantity == "density":
            return -(value**2) * self.slopes("specific_volume")
        if quantity in ("quality", REGION):
            return np.array([np.zeros(value.size), on_line & (quantity == "quality")])
        name = "pressure" if quantity == "vapour_pressure" else quantity

        def along_line(of: str) -> Floats:
            by_temperature, by_pressure = self.branch.slopes(of)
            return np.asarray(by_temperature + by_pressure * self._line_slope)

        first = np.nan_to_num(self.mixed(name, along_line))
        if name in ("latent_heat", "surface_tension"):
            return np.array([first, np.zeros(value.size)])
        liquid, vapour = self.ends(self.branch.value(name))
        second = vapour - liquid if name in _ADDITIVE else np.zeros(value.size)
        return np.where(on_line, [first, second], self.branch.slopes(name)[:, : value.size])

    def partials(self, quantity: str, inputs: tuple[str, ...]) -> Floats:
        """The derivatives of a quantity by each of a function's inputs, the other held."""
        own = self.slopes(quantity)
        with np.errstate(all="ignore"):
            if len(inputs) == 1:
                partials = own[:1] / self.slopes(inputs[0])[0]
            else:
                a, b = self.slopes(inputs[0]), self.slopes(inputs[1])
                determinant = a[0] * b[1] - a[1] * b[0]
                partials = np.array([own[0] * b[1] - own[1] * b[0], own[1] * a[0] - own[0] * a[1]]) / determinant
        return np.where(np.isfinite(partials), partials, 0.0)

    def size(self, quantity: str) -> Floats:
        """What a deviation is relative to: the value itself, unless that passes through zero."""
        size = np.abs(self.value(quantity))
        if quantity in WITH_REFERENCE_STATE:
            natural = self.formulation.model.gas_constant * (1 if quantity == "entropy" else self.states.temperature)
            return np.maximum(size, _SMALLEST_CALORIC * natural)
        return np.ones(size.size) if quantity in ("quality", REGION) else size

    def sensitivity(self, quantity: str, inputs: tuple[str, ...]) -> Floats:
        """How far a quantity moves for each unit of relative error in the inputs.

        The pressure counts by `PRESSURE_WEIGHT`, and on the saturation line also where it is no input.
        """
        sizes = [self.size(name) * (PRESSURE_WEIGHT if name == "pressure" else 1) for name in inputs[:2]]
        by_inputs = np.nansum(np.abs(self.partials(quantity, inputs) * sizes), axis=0)
        if quantity in ("pressure", "temperature", "vapour_pressure", "quality", REGION):
            return np.asarray(by_inputs)
        value = self.mixed(quantity, self.branch.value)
        moved = self.mixed(quantity, lambda name: self.branch.value(name) + _STEP * self.branch.slopes(name)[1])
        return np.asarray(by_inputs + np.where(self._on_line, PRESSURE_WEIGHT * np.abs(moved - value) / _STEP, 0))

    def rounding(self, quantity: str) -> Floats:
        """What double precision leaves open. In a dilute gas, throttling is a small difference of large volumes."""
        if quantity not in ("joule_thomson", "isothermal_throttling"):
            return np.zeros(self.states.pressure.size)
        return 1e-13 * self.value("specific_volume") / (self.value("cp") if quantity == "joule_thomson" else 1)


@lru_cache(maxsize=8)
def reference_of(states: StateSet) -> Reference:
    """Kept, as a test suite judges many models at the same states."""
    return Reference(states)
