"""Recognises what spoils most answers of a function: a unit, a zero, a temperature scale, another edition."""

from itertools import product

import numpy as np

from rahmentafel.props import Formulation
from rahmentafel.schemas import QUANTITIES, from_si
from rahmentafel.schemas.arrays import Floats

from ..common.wrong_unit import unit_of
from ..statespace.formulation_regions import CHECK_VALUES, CRITICAL
from .grading import Grade, Graded
from .matching import FOLLOWS, Match, Matchers, release_of, thinned
from .runner import Examination
from .state_set import NEAR
from .subjects import Respondent

_INPUT_UNITS = {
    "pressure": ("Pa", "MPa", "bar", "kPa", "psia"),
    "temperature": ("K", "°C", "°F"),
    "enthalpy": ("J/kg", "kJ/kg"),
    "entropy": ("J/(kg K)", "kJ/(kg K)"),
}
_RECIPROCALS = {"density": "specific volume", "specific_volume": "density"}
_CALORIC = frozenset(("enthalpy", "entropy"))


def _share_within(values: Floats, expected: Floats | float, limit: float) -> float:
    return float(np.mean(np.abs(values - expected) < limit * np.abs(expected)))


def _kinship(found: Formulation, target: Formulation, quantity: str) -> str:
    if found.id.partition("+")[0] == target.id.partition("+")[0]:
        return "the same equation on other densities"
    is_todays = release_of(target, quantity) is not None and release_of(found, quantity) is None
    if found.id != "iapws-1995" and (is_todays or (found.year or 0) < (target.year or 0)):
        return "a superseded edition" if found.equation_of_state else "an older formulation"
    return "another formulation"


def other_input_units(respondent: Respondent, quantity: str, inputs: dict[str, Floats], expected: Floats) -> str | None:
    """Ask again at a few states, as if the model took other units. If it then agrees, say which."""
    if not respondent.can_be_asked_again:
        return None
    few, expected = {name: values[::4] for name, values in inputs.items()}, expected[::4]
    names, fluid = [name for name in inputs if name in _INPUT_UNITS], respondent.fluid
    for choice in list(product(*(_INPUT_UNITS[name] for name in names)))[1:]:
        units = dict(zip(names, choice, strict=True))
        converted = {name: from_si(few[name], unit, name) for name, unit in units.items()}
        values = respondent.ask(quantity, np.zeros(0, np.intp), few | converted).values
        unit = unit_of(quantity, values, expected, fluid)
        if _share_within(values, from_si(expected, unit, quantity, fluid) if unit else expected, 0.003) > 0.6:
            taken = " and ".join(f"{name} in {unit}" for name, unit in units.items())
            return f"It takes {taken}{f', and answers in {unit}' if unit else ''}. Wrap it so that it speaks SI."
    return None


class ConventionCauses:
    """Looks at a few dozen ordinary states of each function."""

    def __init__(self, examination: Examination, graded: list[Graded]) -> None:
        self.examination, self.graded = examination, graded
        self.formulation = examination.yardstick.formulation
        self._matchers = Matchers(self.formulation.fluid)

    def of(self, graded: Graded) -> str | None:
        """The cause, if most answers fail and it is a known one."""
        states, at = self.examination.yardstick.states, graded.numbers
        easy = (states.distance[at] > NEAR) & ~states.on_limit[at]
        ordinary = np.flatnonzero(easy & ~np.isin(states.region[at], (CHECK_VALUES, CRITICAL)))
        if ordinary.size == 0 or np.mean(graded.grades[ordinary] > Grade.PERMITTED) < 0.6:
            return None
        sample = ordinary[thinned(ordinary.size)]
        inputs = {name: values[sample] for name, values in graded.inputs.items()}
        quantity, values, expected = graded.quantity, graded.answers.values[sample], graded.expected[sample]
        if unit := unit_of(quantity, values, expected, self.formulation.fluid):
            return f"The values are in {unit}, not in {QUANTITIES[quantity].unit}."
        if quantity in _RECIPROCALS and _share_within(values, 1 / expected, 0.01) > 0.5:
            return f"The values are those of the {_RECIPROCALS[quantity]}."
        if _CALORIC & set(inputs):
            cause = self._inherited(inputs)
        else:
            cause = self._another_formulation(self._matchers.at(inputs).nearest(quantity, values), quantity)
        if cause is None and _share_within(values, expected, 0.003) < 0.5:
            cause = other_input_units(self.examination.respondent, quantity, inputs, expected)
        return cause or self._factor(values / expected)

    def _inherited(self, inputs: dict[str, Floats]) -> str | None:
        """A backward function shares what is wrong with the forward one."""
        forward = [x for x in self.graded if x.quantity in _CALORIC & set(inputs) and _CALORIC.isdisjoint(x.inputs)]
        causes = ((function.quantity, self.of(function)) for function in forward)
        return next((f"As for its {name}: {cause}" for name, cause in causes if cause), None)

    def _another_formulation(self, match: Match | None, quantity: str) -> str | None:
        if match is None or match.typical > max(FOLLOWS, self.examination.tolerance):
            return None
        found, causes = match.formulation, []
        if found.id != self.formulation.id:
            causes.append(f"It follows {found.id}, {_kinship(found, self.formulation, quantity)}.")
        if match.scale != found.temperature_scale:
            causes.append(f"It is on another temperature scale: it takes {match.scale}, not {found.temperature_scale}.")
            causes.append(f'If that is meant, give the model temperature_scale = "{match.scale}".')
        if match.offset:
            causes.append(
                f"It has another zero: every value is off by {match.offset:+.6g} {QUANTITIES[quantity].unit}."
            )
            causes.append("If that is meant, use --free-zero.")
        return " ".join(causes) or None

    def _factor(self, ratios: Floats) -> str | None:
        factor = float(np.median(np.nan_to_num(ratios)))
        if not factor or _share_within(ratios, factor, min(1e-3, 0.1 * abs(factor - 1))) < 0.5:
            return None
        suspect = "the gas constant and the molar mass" if abs(factor - 1) < 1e-3 else "the unit"
        return f"Most values are {factor:.7g} times the standard's. Check {suspect}."
