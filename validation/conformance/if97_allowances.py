"""The departures that a standard permits, as an interval around each exact value."""

from functools import cache, cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np

from rahmentafel.props import State
from rahmentafel.schemas.arrays import Floats, Mask
from rahmentafel.schemas.vocabulary import WITH_ARBITRARY_ZERO

from ..statespace.formulation_regions import IF97
from .backward_volume import backward_volume
from .check_values import read_rows
from .reference import Yardstick
from .state_set import DIRECT

BACKWARD_VOLUMES = "IF97's backward equations for the volume in region 3"
BACKWARD_EQUATIONS = "the inconsistency that IF97 permits its backward equations"
PLAIN_VISCOSITY = "the viscosity of 2008 without its critical enhancement, as permitted for industrial use"

BACKWARD_PAIRS = (("pressure", "enthalpy"), ("pressure", "entropy"), ("enthalpy", "entropy"))
_SUBREGION_2C = 5860.0
"""Subregion 2c lies below about 5.85 kJ/(kg K); for T(p, h) the line is a quadratic close to that."""


class Permit(NamedTuple):
    """A value may differ from the exact one by anything from ``lowest`` to ``highest``."""

    name: str
    lowest: Floats
    highest: Floats


def viscosity_without_enhancement(temperature: Floats, density: Floats) -> Floats:
    """μ0·μ1 of the release of 2008, in Pa s."""
    Tb, rb = temperature / 647.096, density / 322.0
    dilute, dense = np.zeros(Tb.size), np.zeros(Tb.size)
    for row in read_rows("viscosity_2008"):
        i, H = int(row["i"]), float(row["H"])
        if row["j"]:
            dense += H * (1 / Tb - 1) ** i * (rb - 1) ** int(row["j"])
        else:
            dilute += H / Tb**i
    return np.asarray(1e-4 * np.sqrt(Tb) / dilute * np.exp(rb * dense))


class Shortcuts:
    """What the formulation of a yardstick permits."""

    def __init__(self, yardstick: Yardstick) -> None:
        self.yardstick, self.branch = yardstick, yardstick.branch
        self._at_backward_volume = cache(self._compute_at_backward_volume)

    def permit(self, quantity: str, inputs: tuple[str, ...]) -> Permit | None:
        """For one of a model's functions; None if it must be exact."""
        yardstick = self.yardstick
        if yardstick.formulation.id == "iapws-1995" and quantity == "viscosity":
            plain = viscosity_without_enhancement(yardstick.states.temperature, yardstick.value("density"))
            return _spanning(PLAIN_VISCOSITY, [plain - yardstick.value(quantity)])
        if yardstick.states.layout.equation_of_state != IF97:
            return None
        if quantity in ("pressure", "vapour_pressure") and inputs[0] == "temperature" and "density" not in inputs:
            # A program may take the vapour pressure from region 3's equation, at either backward volume.
            # Near the critical point, the first-order estimate of that pressure can be three times too small.
            return _spanning(BACKWARD_VOLUMES, list(yardstick.ends(3 * self._pressure_shift * self.branch.pressure)))
        if inputs[:2] in DIRECT or quantity == "latent_heat":
            return _spanning(BACKWARD_VOLUMES, self._volume_shifts(quantity))
        if inputs in BACKWARD_PAIRS or inputs == ("pressure", "density"):
            band = self.inconsistency(quantity, inputs) + self._volume_band(quantity, inputs)
            return _spanning(BACKWARD_EQUATIONS, [band, -band])
        return None

    @cached_property
    def _density_shift(self) -> Floats:
        """Backward density over exact density, less 1, in each row of the branch."""
        branch, shift = self.branch, np.zeros(self.branch.pressure.size)
        at = branch.region == "region 3"
        volume = backward_volume(branch.pressure[at], branch.temperature[at], branch.liquid[at])
        shift[at] = branch.value("specific_volume")[at] / volume - 1
        return shift

    @cached_property
    def _pressure_shift(self) -> Floats:
        """The relative change of pressure that would bring the density there, to first order."""
        slope = self.branch.slopes("density")[1] / self.branch.value("density")
        return np.asarray(np.divide(self._density_shift, slope, out=np.zeros(slope.size), where=slope > 0))

    @cached_property
    def _far(self) -> tuple[Mask, State]:
        """The states at the backward density, where that is too far off for a first-order estimate."""
        at = np.abs(self._density_shift) > 2e-5
        density = self.branch.value("density")[at] * (1 + self._density_shift[at])
        return at, self.yardstick.formulation.state(temperature=self.branch.temperature[at], density=density)

    def _compute_at_backward_volume(self, quantity: str, stretch: float) -> Floats:
        """A quantity at the backward density. ``stretch``, ±1, gives the two ends of what an estimate leaves open."""
        value, shift = self.branch.value(quantity), np.abs(self._density_shift)
        if quantity in ("pressure", "temperature"):
            return value
        if quantity == "specific_volume":
            return value / (1 + self._density_shift)
        change = self.branch.slopes(quantity)[1] * self._pressure_shift
        curved = (shift > 2e-5) & (quantity not in WITH_ARBITRARY_ZERO)  # h, s and u are nearly linear in the density
        doubt = (0.02 + 100 * shift) * np.abs(change) + np.where(curved, 1e3, 10) * shift**2 * np.abs(value)
        estimate = value + change + stretch * doubt
        at, state = self._far
        solved = (state.status == "ok") & np.isnan(state.quality)  # a metastable state cannot be had
        solved_value = getattr(state, quantity)
        estimate[at] = np.where(solved, solved_value + stretch * 0.02 * np.abs(solved_value - value[at]), estimate[at])
        return np.asarray(estimate)

    def _volume_shifts(self, quantity: str) -> list[Floats]:
        """How far the backward volume moves a quantity, in each of the ways that a program may go on from it."""
        yardstick = self.yardstick
        exact = yardstick.mixed(quantity, self.branch.value)
        shifts = [
            yardstick.mixed(quantity, partial(self._at_backward_volume, stretch=end)) - exact for end in (-1.0, 1.0)
        ]
        # The equation's own pressure at that volume is not the one given. These formulas may use either.
        excess = 1.05 * self._pressure_shift
        work = excess * self.branch.pressure * self.branch.value("specific_volume")
        by_given_pressure = {
            "internal_energy": lambda _: work,
            "enthalpy": lambda _: -work,
            "compressibility_factor": lambda name: excess * self.branch.value(name),
            "isentropic_exponent": lambda name: -excess * self.branch.value(name),
        }
        if quantity in by_given_pressure:
            other = yardstick.mixed(quantity, by_given_pressure[quantity])
            shifts += [shift + other for shift in shifts]
            if quantity not in ("internal_energy", "enthalpy"):
                shifts += [shift - other for shift in shifts[:2]]
        return shifts

    def _volume_band(self, quantity: str, inputs: tuple[str, ...]) -> Floats:
        """What a search may be off by if it runs on forward functions that use the backward volume."""

        def largest(name: str) -> Floats:
            return np.asarray(np.abs(np.nan_to_num(self._volume_shifts(name))).max(axis=0))

        partials = np.abs(self.yardstick.partials(quantity, inputs))
        return np.asarray(largest(quantity) + (partials * [largest(name) for name in inputs]).sum(axis=0))

    def inconsistency(self, quantity: str, inputs: tuple[str, ...]) -> Floats:
        """How far a quantity may move when IF97's backward equations find the state."""
        yardstick, states = self.yardstick, self.yardstick.states
        if inputs not in BACKWARD_PAIRS:
            return np.zeros(states.pressure.size)
        single, region, pressure = np.isnan(states.quality), states.sides[0], states.pressure
        in_2ab = (region == "region 2") & (yardstick.value("entropy") > _SUBREGION_2C)
        kelvin = np.select([~single | (region == "region 5"), in_2ab], [0.0, 0.010], 0.025)

        _, by_temperature = np.abs(yardstick.partials(quantity, ("pressure", "temperature")))
        at_density, by_density = np.abs(yardstick.partials(quantity, ("temperature", "density")))
        through_density = at_density * kelvin + by_density * 1e-4 * yardstick.value("density")
        band = np.maximum(by_temperature * kelvin, np.where(single & (region == "region 3"), through_density, 0))
        if inputs != ("enthalpy", "entropy"):
            return np.asarray(band)

        by_region = {
            "region 1": np.where(pressure > 2.5e6, 15e3, 6e-3 * pressure),
            "region 2": np.where(in_2ab, 3.5e-5, 8.8e-5) * pressure,
            "region 3": 1e-4 * pressure,
        }
        pascal = np.select([region == name for name in by_region], list(by_region.values()), 0.0)
        # In wet steam it is the saturation temperature that a backward equation gives.
        pascal = np.where(single, pascal, 0.0044 * np.abs(yardstick.partials("pressure", ("temperature",))[0]))
        return np.asarray(band + pascal * np.abs(yardstick.partials(quantity, ("pressure", "enthalpy"))[0]))


def _spanning(name: str, shifts: list[Floats]) -> Permit:
    """From the exact value to the farthest shift on either side: a step of iteration from a shortcut lands between."""
    ends = np.nan_to_num([*shifts, np.zeros(shifts[0].size)])
    return Permit(name, ends.min(axis=0), ends.max(axis=0))


@lru_cache(maxsize=4)
def shortcuts_of(yardstick: Yardstick) -> Shortcuts:
    """Kept with its yardstick."""
    return Shortcuts(yardstick)
