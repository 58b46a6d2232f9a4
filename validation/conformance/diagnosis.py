"""Names the cause of a fault, where a test confirms it.

Each hypothesis predicts the answers that a program with this cause would give. It is named only for the states at
which the program gives just those. A finding without a cause is better than one with a wrong cause.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rahmentafel.schemas import QUANTITIES
from rahmentafel.schemas.arrays import Floats, Mask

from ..statespace.check_values import IF97_OF_1997, check_states
from ..statespace.formulation_regions import IF97, LIQUID_LIMIT
from ..statespace.saturation import mix
from ..statespace.state_set import DIRECT, REGION
from . import equations
from .boundaries import WIDEST_BOUNDARY_BAND, other_sides
from .causes import Cause, CauseKind
from .convention_causes import ConventionCauses
from .grading import Grade
from .runner import GradedFunction, Runner

_EXACTLY, _TO_FIRST_ORDER, _BROADLY = 1e-4, 1e-3, 0.03
"""The share of an error that a hypothesis may leave unexplained. The last is for one that other states confirm."""
_FEWEST_STATES, _SMALLEST_SHARE = 3, 0.02
"""A hypothesis that explains fewer of a function's faults, but not all of them, may have met these by chance."""
_MANY, _MOST = 0.25, 0.5
"""The shares that a looser or a less specific hypothesis must explain."""
_SINGLE_PRECISION_ERROR = 1e-5
"""About a hundred roundings of single precision."""
_FORWARD = ("pressure", "temperature")
_OLD_REGION_5_PRESSURE = 10e6


class Hypothesis(NamedTuple):
    """The answers that a cause would give at the states of a function; NaN where it does not apply."""

    cause: Cause
    predicted: Floats
    closeness: float = _EXACTLY
    smallest_share: float = _SMALLEST_SHARE


def explained(hypothesis: Hypothesis, answers: Floats, expected: Floats, faults: Mask) -> Mask:
    """Which of the faults a hypothesis explains."""
    residual = np.abs(answers - hypothesis.predicted)
    # An answer of zero is far nearer to the vapour's density than to the liquid's, and yet is neither.
    scale = np.minimum(np.abs(answers - expected), np.abs(hypothesis.predicted))
    met = faults & np.isfinite(residual) & (residual <= hypothesis.closeness * scale)
    needed = max(min(_FEWEST_STATES, faults.sum()), hypothesis.smallest_share * faults.sum())
    return np.asarray(met & (met.sum() >= needed))


class Diagnosis:
    """Explains the failures of one run."""

    def __init__(self, runner: Runner, functions: list[GradedFunction]) -> None:
        self.reference, self.states = runner.reference, runner.reference.states
        self.functions = {function.signature: function for function in functions}
        self._conventions = ConventionCauses(runner)
        self._is_if97 = self.reference.formulation.id == IF97

    def causes(self, function: GradedFunction) -> list[Cause | None]:
        """The cause at each state of a function."""
        causes = np.full(function.numbers.size, None, dtype=object)
        if cause := self._conventions.of_inputs(function):
            return [cause] * causes.size
        grades, answers = function.graded.grades, function.answers.values
        left = grades == Grade.FAULT
        with np.errstate(all="ignore"):
            for hypothesis in self._hypotheses(function, left) if left.any() else ():
                met = explained(hypothesis, answers, function.expectation.values, left)
                causes[met] = hypothesis.cause
                left &= ~met
                if not left.any():
                    break
        missing = (grades == Grade.NO_ANSWER) & ~function.crashed
        causes[self._only_at_limits(function, missing)] = Cause(CauseKind.RANGE_LIMIT)
        causes[self._in_old_region_5(function, left, missing)] = Cause(CauseKind.OLD_REGION_5)
        return list(causes)

    def _hypotheses(self, function: GradedFunction, left: Mask) -> Iterator[Hypothesis]:
        """The most specific first. ``left`` are the faults that none has explained so far."""
        if function.quantity in ("quality", REGION):  # a wrong side or a wrong number speaks for itself
            return
        for cause, predicted in self._conventions.of_values(function):
            yield Hypothesis(cause, predicted, _BROADLY, _MANY)
        yield from self._other_equations(function)
        yield from self._other_phase(function)
        yield from self._other_if97_regions(function)
        yield from self._across_boundaries(function)
        yield from self._through_temperature(function)
        yield from _rounding(function)
        yield from _patterns(function, left)

    def _other_equations(self, function: GradedFunction) -> Iterator[Hypothesis]:
        reference, states, at = self.reference, self.states, function.numbers
        quantity, names = function.signature
        if quantity == "density" and "quality" in names:
            liquid, vapour = reference.ends(reference.branch.value("density"))
            as_if_additive = mix("specific_volume", liquid, vapour, states.quality)
            yield Hypothesis(Cause(CauseKind.MIXED_DENSITIES), as_if_additive[at], _BROADLY, _MANY)
        if "quality" in names and quantity in reference.formulation.attributes:
            liquid, vapour = reference.ends(reference.branch.value(quantity))
            yield Hypothesis(Cause(CauseKind.OTHER_PHASE, "vapour"), np.where(states.quality == 0, vapour, np.nan)[at])
            yield Hypothesis(Cause(CauseKind.OTHER_PHASE, "liquid"), np.where(states.quality == 1, liquid, np.nan)[at])
        if reference.formulation.id not in (IF97, "iapws-1995"):
            return
        plain = {
            "viscosity": equations.viscosity_without_enhancement,
            "thermal_conductivity": equations.conductivity_without_enhancement,
        }
        if quantity in plain:
            cause = Cause(CauseKind.NO_ENHANCEMENT, QUANTITIES[quantity].label.lower())
            predicted = plain[quantity](states.temperature, reference.value("density"))
            yield Hypothesis(cause, predicted[at], _BROADLY, _MANY)
        if "quality" in names or len(names) == 1:
            yield Hypothesis(Cause(CauseKind.SATURATION_OF_1992), self._by_1992(function)[at], _TO_FIRST_ORDER, _MANY)

    def _by_1992(self, function: GradedFunction) -> Floats:
        states, quantity = self.states, function.quantity
        slope = self.reference.partials("pressure", ("temperature",))[0]
        temperature = states.temperature
        if "pressure" in function.inputs:  # one step of Newton's method finds its boiling point
            temperature = temperature + (states.pressure - equations.saturation_of_1992(temperature)[0]) / slope
        pressure, liquid, vapour = equations.saturation_of_1992(temperature)
        density = mix("density", liquid, vapour, states.quality)
        values = {"temperature": temperature, "pressure": pressure, "vapour_pressure": pressure, "density": density}
        return (values | {"specific_volume": 1 / density}).get(quantity, np.full(density.size, np.nan))

    def _other_phase(self, function: GradedFunction) -> Iterator[Hypothesis]:
        """The metastable phase at the same pressure and temperature."""
        quantity, names = function.signature
        formulation, layout, at = self.reference.formulation, self.states.layout, function.numbers
        if names != _FORWARD or not formulation.model.has_liquid:
            return
        pressure, temperature = self.states.pressure[at], self.states.temperature[at]
        is_candidate = function.graded.failing & (temperature < layout.critical.temperature)
        for phase in ("liquid", "vapour"):
            other = is_candidate & (layout.is_liquid(pressure, temperature) != (phase == "liquid"))
            for values in self._metastable(quantity, phase, pressure[other], temperature[other]) if other.any() else ():
                predicted = np.full(at.size, np.nan)
                predicted[other] = values
                yield Hypothesis(Cause(CauseKind.OTHER_PHASE, phase), predicted, smallest_share=0.0)

    def _metastable(self, quantity: str, phase: str, pressure: Floats, temperature: Floats) -> Iterator[Floats]:
        """A phase beyond the saturation line, in each way in which a program may compute it."""
        formulation = self.reference.formulation
        if not self._is_if97:
            yield getattr(formulation.state(pressure=pressure, temperature=temperature, phase=phase), quantity)
        elif quantity in equations.IF97_QUANTITIES:
            is_cold, region = temperature <= LIQUID_LIMIT, "region 1" if phase == "liquid" else "region 2"
            yield np.where(is_cold, equations.if97_property(region, quantity, temperature, pressure), np.nan)
            saturated = getattr(formulation.saturation(temperature=temperature), phase).density
            backward = 1 / equations.backward_volume(pressure, temperature, np.full(pressure.size, phase == "liquid"))
            for density in (equations.region_3_density(pressure, temperature, saturated), backward):
                is_same_side = (density > self.states.layout.critical.density) == (phase == "liquid")
                values = equations.if97_property("region 3", quantity, temperature, density)
                yield np.where(~is_cold & is_same_side, values, np.nan)

    def _other_if97_regions(self, function: GradedFunction) -> Iterator[Hypothesis]:
        """The basic equation of each other region, evaluated at the failing states."""
        if not self._is_if97:
            return
        states, at = self.states, function.numbers
        quantity, names = function.signature
        pressure, temperature, own = states.pressure[at], states.temperature[at], states.sides[0][at]
        is_basic = quantity in equations.IF97_QUANTITIES

        def by(region: str, name: str = quantity, temperature: Floats = temperature) -> Floats:
            return equations.if97_property(region, name, temperature, pressure)

        for region in ("region 1", "region 2", "region 5"):
            elsewhere = np.where((own != region) & states.single[at], 1.0, np.nan)
            if is_basic and names == _FORWARD:
                yield Hypothesis(Cause(CauseKind.OTHER_REGION, region), elsewhere * by(region))
            elif quantity == "temperature" and names in (("pressure", "enthalpy"), ("pressure", "entropy")):
                # One step of Newton's method, from the program's answer, hardly moves if it solved that equation.
                found = function.answers.values
                slope = by(region, "cp", found) / (found if "entropy" in names else 1)
                solved = found - (by(region, names[1], found) - function.inputs[names[1]]) / slope
                solved[(own == region) & states.single[at]] = np.nan
                yield Hypothesis(Cause(CauseKind.OTHER_REGION, region), solved, _EXACTLY)
        if is_basic and "quality" in names:
            liquid, vapour, quality = by("region 1"), by("region 2"), states.quality[at]
            mixed = np.select([quality == 0, quality == 1], [liquid, vapour], mix(quantity, liquid, vapour, quality))
            yield Hypothesis(Cause(CauseKind.OTHER_REGION, "region 1 or 2"), np.where(own == "region 3", mixed, np.nan))

    def _across_boundaries(self, function: GradedFunction) -> Iterator[Hypothesis]:
        """For any formulation: the values just across a boundary, continued to the failing states."""
        quantity, names = function.signature
        if names[:2] not in DIRECT:
            return
        for side in other_sides(self.reference, WIDEST_BOUNDARY_BAND):
            across = side.neighbours.states
            values = side.neighbours.value(quantity) + side.continuation(quantity)
            is_liquid = across.layout.is_liquid(across.pressure, across.temperature)
            places = np.where(is_liquid, "liquid", "vapour") if side.is_saturation_line else across.sides[0]
            kind = CauseKind.OTHER_PHASE if side.is_saturation_line else CauseKind.OTHER_REGION
            is_other = across.sides[0] != self.states.sides[0][side.numbers]
            if side.is_saturation_line:
                is_other = across.temperature < across.layout.critical.temperature
            for place in np.unique(places):
                predicted = np.full(self.states.pressure.size, np.nan)
                predicted[side.numbers] = np.where((places == place) & is_other, values, np.nan)
                yield Hypothesis(Cause(kind, str(place)), predicted[function.numbers], _TO_FIRST_ORDER)

    def _through_temperature(self, function: GradedFunction) -> Iterator[Hypothesis]:
        """The exact value at the given pressure, and at the temperature that the program itself finds."""
        quantity, names = function.signature
        sibling = self.functions.get(("temperature", names))
        if sibling is None or sibling is function or names[0] != "pressure" or "quality" in names or len(names) < 2:
            return
        temperature = np.full(self.states.pressure.size, np.nan)
        is_permitted = sibling.graded.grades == Grade.PERMITTED
        temperature[sibling.numbers[is_permitted]] = sibling.answers.values[is_permitted]
        at = function.numbers
        state = self.reference.formulation.state(pressure=self.states.pressure[at], temperature=temperature[at])
        predicted = np.where(self.states.single[at], getattr(state, quantity), np.nan)
        yield Hypothesis(Cause(CauseKind.THROUGH_TEMPERATURE), predicted, _BROADLY, _MANY)

    def _only_at_limits(self, function: GradedFunction, missing: Mask) -> Mask:
        """The missing answers of those regions in which all lie at the ends of the range, and others are given."""
        on_limit, regions = self.states.on_limit[function.numbers], self.states.sides[0][function.numbers]
        answered_inside = regions[~on_limit & ~np.isnan(function.answers.values)]
        missing_inside = regions[~on_limit & missing]
        return missing & np.isin(regions, answered_inside) & ~np.isin(regions, missing_inside)

    def _in_old_region_5(self, function: GradedFunction, faults: Mask, missing: Mask) -> Mask:
        """The failures in region 5 of a function that meets the check value of that region's first edition."""
        (old,), at = check_states(IF97_OF_1997), function.numbers
        printed = old.printed.get(function.quantity)
        if not self._is_if97 or printed is None or tuple(function.inputs) != _FORWARD:
            return np.zeros(at.size, bool)
        number = [check.given for check in self.states.checks].index(old.given)
        meets_it = (np.abs(function.answers.values[at == number] - printed.value) <= printed.tolerance).any()
        beyond_it = missing & (self.states.pressure[at] > _OLD_REGION_5_PRESSURE)
        return np.asarray(meets_it & (self.states.sides[0][at] == "region 5") & (faults | beyond_it))


def _rounding(function: GradedFunction) -> Iterator[Hypothesis]:
    answers, expected = function.answers.values, function.expectation.values
    decade = 10 ** np.floor(np.log10(np.abs(expected)))
    for digits in range(3, 9):
        rounded = np.round(expected / decade, digits - 1) * decade
        yield Hypothesis(Cause(CauseKind.ROUNDED, f"{digits} digits"), rounded, smallest_share=_MOST)
    for decimals in range(-3, 13):
        step = f"steps of {10.0**-decimals:g} {QUANTITIES[function.quantity].unit}".removesuffix(" 1")
        yield Hypothesis(Cause(CauseKind.ROUNDED, step), np.round(expected, decimals), smallest_share=_MOST)
    is_close = np.abs(function.graded.deviation) < _SINGLE_PRECISION_ERROR
    single = np.where(is_close, answers.astype(np.float32), np.nan)
    yield Hypothesis(Cause(CauseKind.SINGLE_PRECISION), single, closeness=0.0, smallest_share=_MOST)


def _patterns(function: GradedFunction, left: Mask) -> Iterator[Hypothesis]:
    """One number, or one factor, at many states. Any single state would fit these, so they need several."""
    answers, expected = function.answers.values, function.expectation.values
    numbers, counts = np.unique(answers[left], return_counts=True)
    commonest = numbers[counts.argmax()]
    # One state can be called twice, as a check value and as a seeded one.
    if np.unique(expected[left & (answers == commonest)]).size >= _FEWEST_STATES:
        yield Hypothesis(Cause(CauseKind.CONSTANT, f"{commonest:.9g}"), np.full(answers.size, commonest), closeness=0.0)
    if left.sum() >= _FEWEST_STATES**2:
        factor = np.median((answers / expected)[left])
        text = f"{factor:.7g}" if abs(factor - 1) > 1e-3 else f"(1 {'+-'[int(factor < 1)]} {abs(factor - 1):.3g})"
        yield Hypothesis(Cause(CauseKind.FACTOR, text), factor * expected, _TO_FIRST_ORDER, smallest_share=_MOST)
