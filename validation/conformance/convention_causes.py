"""Finds what is wrong with most answers of a function: a unit, a reference state, a scale, another formulation."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from rahmentafel.schemas import QUANTITIES, from_si
from rahmentafel.schemas.arrays import Floats, Indices
from rahmentafel.schemas.settings import Setting

from ..common.wrong_unit import unit_of
from ..statespace.formulation_regions import CHECK_VALUES, CRITICAL
from ..statespace.state_set import NEAR, REGION
from .causes import Cause, CauseKind
from .matching import FOLLOWS, Match, Matchers, thinned
from .runner import GradedFunction, Runner
from .subjects import Subject

_INPUT_UNITS = {
    "pressure": ("Pa", "MPa", "bar", "kPa", "psia"),
    "temperature": ("K", "°C", "°F"),
    "enthalpy": ("J/kg", "kJ/kg"),
    "entropy": ("J/(kg K)", "kJ/(kg K)"),
}
_RECIPROCALS = {"density": "specific volume", "specific_volume": "density"}
_MOST = 0.6
"""The share of the ordinary states that a wrong convention must make fail, and that must agree once it is undone."""
_AGREES = 0.003
"""Any two formulations for one fluid agree this well at most ordinary states."""


def _share_agreeing(values: Floats, expected: Floats) -> float:
    return float(np.mean(np.abs(values - expected) < _AGREES * np.abs(expected)))


def other_input_units(subject: Subject, quantity: str, inputs: dict[str, Floats], expected: Floats) -> Cause | None:
    """Call again at a few states, as if the model took other units. If it then agrees, say which."""
    is_its_own = (quantity, tuple(inputs)) in subject.signatures
    if not (subject.can_be_called_again and is_its_own and quantity in QUANTITIES):
        return None
    few, expected = {name: values[::4] for name, values in inputs.items()}, expected[::4]
    names, fluid = [name for name in inputs if name in _INPUT_UNITS], subject.fluid
    for choice in list(product(*(_INPUT_UNITS[name] for name in names)))[1:]:
        units = dict(zip(names, choice, strict=True))
        converted = {name: from_si(few[name], unit, name) for name, unit in units.items()}
        values = subject.ask(quantity, np.zeros(0, np.intp), few | converted).values
        unit = unit_of(quantity, values, expected, fluid)
        if _share_agreeing(values, from_si(expected, unit, quantity, fluid) if unit else expected) > _MOST:
            taken = " and ".join(f"{name} in {unit}" for name, unit in units.items())
            return Cause(CauseKind.INPUT_UNITS, f"{taken}, and answers in {unit}" if unit else taken)
    return None


class ConventionCauses:
    """Looks at a few dozen ordinary states of each function."""

    def __init__(self, runner: Runner) -> None:
        self.runner, self.formulation = runner, runner.reference.formulation
        self._matchers = Matchers(self.formulation.fluid)

    def _sample(self, function: GradedFunction) -> Indices:
        """Some ordinary states; none unless most of them fail."""
        states, at = self.runner.reference.states, function.numbers
        easy = (states.distance[at] > NEAR) & ~states.on_limit[at]
        ordinary = np.flatnonzero(easy & ~np.isin(states.region[at], (CHECK_VALUES, CRITICAL)))
        if function.quantity in ("quality", REGION) or function.graded.failing[ordinary].sum() <= _MOST * ordinary.size:
            return ordinary[:0]
        return ordinary[thinned(ordinary.size)]

    def of_inputs(self, function: GradedFunction) -> Cause | None:
        """Other units of the inputs. They explain every failure of the function."""
        sample = self._sample(function)
        values, expected = function.answers.values[sample], function.expectation.values[sample]
        if sample.size == 0 or _share_agreeing(values, expected) > 1 - _MOST or function.crashed.any():
            return None
        if unit_of(function.quantity, values, expected, self.formulation.fluid):
            return None
        inputs = {name: given[sample] for name, given in function.inputs.items()}
        return other_input_units(self.runner.subject, function.quantity, inputs, expected)

    def of_values(self, function: GradedFunction) -> Iterator[tuple[Cause, Floats]]:
        """Each convention that the sample suggests, with the answers that it would give at all states."""
        sample = self._sample(function)
        if sample.size == 0:
            return
        quantity, expected, fluid = function.quantity, function.expectation.values, self.formulation.fluid
        values = function.answers.values[sample]
        if unit := unit_of(quantity, values, expected[sample], fluid):
            yield Cause(CauseKind.UNIT, unit), from_si(expected, unit, quantity, fluid)
        if quantity in _RECIPROCALS and _share_agreeing(values, 1 / expected[sample]) > _MOST:
            yield Cause(CauseKind.RECIPROCAL, _RECIPROCALS[quantity]), 1 / expected
        if {"enthalpy", "entropy", "internal_energy"} & set(function.inputs):
            return
        inputs = {name: given[sample] for name, given in function.inputs.items()}
        match = self._matchers.at(inputs).nearest(quantity, values)
        if match is not None and match.typical <= FOLLOWS and (cause := self._cause_of(match, quantity)):
            everywhere = self._matchers.at(function.inputs).values(match.formulation, match.scale, quantity)
            yield cause, everywhere + match.offset

    def _cause_of(self, match: Match, quantity: str) -> Cause | None:
        found = match.formulation
        is_other_scale = match.scale != found.temperature_scale
        offset = f"{match.offset:+.6g} {QUANTITIES[quantity].unit}"
        if found.id != self.formulation.id:
            details = [f" with temperatures on {match.scale}" * is_other_scale, f", plus {offset}" * bool(match.offset)]
            return Cause(CauseKind.FORMULATION, "".join([found.id, *details]))
        if is_other_scale:
            return Cause(CauseKind.TEMPERATURE_SCALE, match.scale)
        if match.offset:
            return Cause(CauseKind.REFERENCE_STATE, f"{offset}. If that is meant, use {Setting('free_zero', True)}")
        return None
