"""What a formulation expects of one function: its values, the slack, what is permitted, and what may be left out."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rahmentafel.schemas import QUANTITIES
from rahmentafel.schemas.arrays import Floats, Indices, Mask

from ..statespace.formulation_regions import IF97
from ..statespace.if97_subregions import LOWEST_WET_ENTROPY
from ..statespace.state_set import BACKWARD_PAIRS, DIRECT, REGION, below_triple_point
from .allowances import allowances_of
from .boundaries import DEFAULT_BOUNDARY_BAND, other_sides
from .grading import DEFAULT_TOLERANCE, Band, Expectation, Grade
from .reference import Reference

SEARCH_TOLERANCE = 1e-6
"""The finest tolerance for a result of iteration. It is a tenth of the finest limit that IF97's supplements set."""
INPUT_SHARE = 0.01
"""The inputs may be off by this share of the tolerance: by their tenth digit, at the default tolerance."""
LARGEST_INPUT_ERROR = 2.0**-23
"""But by no more than the last bit of single precision, so that a wide tolerance hides nothing on steep slopes."""
_ZERO_CROSSING = 1e-3
"""A quantity that passes through zero counts as no smaller than its change over this share of the inputs."""
_FROM_TRIPLE_POINT = (
    "viscosity", "thermal_conductivity", "kinematic_viscosity", "thermal_diffusivity", "prandtl", "surface_tension",
)  # fmt: skip
"""Their releases start at the melting line or the triple point, where the equations of state start at 0 °C."""


def is_searched(reference: Reference, inputs: tuple[str, ...]) -> bool:
    """Whether a program must iterate to find the state. IF97 alone has an equation for the boiling point."""
    if inputs in (("pressure",), ("pressure", "quality")):
        return reference.states.layout.equation_of_state != IF97
    return "temperature" not in inputs or "entropy" in inputs


def applied_tolerance(reference: Reference, inputs: tuple[str, ...], tolerance: float) -> float:
    """The tolerance for the functions of these inputs."""
    return max(tolerance, SEARCH_TOLERANCE) if is_searched(reference, inputs) else tolerance


def _size_and_slack(
    reference: Reference, quantity: str, inputs: tuple[str, ...], tolerance: float
) -> tuple[Floats, Floats]:
    size, sensitivity = reference.size(quantity), reference.sensitivity(quantity, inputs)
    if quantity in QUANTITIES and not QUANTITIES[quantity].positive:
        size = np.maximum(size, _ZERO_CROSSING * sensitivity)
    tolerance = applied_tolerance(reference, inputs, tolerance)
    input_error = min(INPUT_SHARE * tolerance, LARGEST_INPUT_ERROR)
    slack = tolerance * size + input_error * sensitivity + reference.rounding(quantity)
    if is_searched(reference, inputs):
        # The search may leave a residual in the temperature, which counts near the critical point.
        slack += DEFAULT_TOLERANCE * np.abs(reference.slopes(quantity)[0])
    return size, slack


def _values(reference: Reference, quantity: str) -> Floats:
    """Outside the dome, the quality is taken as 0 on the liquid's side and 1 on the other."""
    states, values = reference.states, reference.value(quantity)
    if quantity != "quality":
        return values
    return np.where(states.single, ~states.layout.is_liquid(states.pressure, states.temperature), values)


def _beyond_the_dome(reference: Reference) -> list[Band]:
    """The lever rule, continued, gives the liquid a quality below 0 and the vapour one above 1.

    From the critical pressure up there are no sides, and only a mixture is wrong.
    """
    states, side = reference.states, _values(reference, "quality")
    has_no_side = states.pressure >= states.layout.critical.pressure
    may_be_liquid, may_be_vapour = (states.single & (has_no_side | (side == end)) for end in (0, 1))
    return [
        Band(Grade.EXACT, np.where(may_be_liquid, -np.inf, np.nan), np.zeros(side.size)),
        Band(Grade.EXACT, np.ones(side.size), np.where(may_be_vapour, np.inf, np.nan)),
    ]


def _permitted(reference: Reference, quantity: str, inputs: tuple[str, ...]) -> Band:
    values = _values(reference, quantity)
    permit = allowances_of(reference).permit(quantity, inputs)
    lowest, highest = (0.0, 0.0) if permit is None else (permit.lowest, permit.highest)
    return Band(Grade.PERMITTED, values + lowest, values + highest)


def _across_boundaries(reference: Reference, quantity: str, inputs: tuple[str, ...], width: float) -> Iterator[Band]:
    """The values of the other side. Its equation is curved, so it may change by up to twice its first-order term."""
    for side in other_sides(reference, width):
        _, low, high = _permitted(side.neighbours, quantity, inputs)
        reach = 2 * side.continuation(quantity)
        lowest, highest = np.full((2, reference.states.pressure.size), np.nan)
        lowest[side.numbers] = low + np.minimum(reach, 0)
        highest[side.numbers] = high + np.maximum(reach, 0)
        yield Band(Grade.BOUNDARY, lowest, highest)


def _optional(reference: Reference, quantity: str, inputs: tuple[str, ...]) -> Mask:
    """The states at which the releases define no such function."""
    states = reference.states
    optional = states.single & (quantity == "quality")
    if quantity in _FROM_TRIPLE_POINT and reference.formulation.fluid == "water":
        optional |= below_triple_point(states.pressure, states.temperature)
    if states.layout.equation_of_state == IF97 and inputs in BACKWARD_PAIRS:
        optional |= states.sides[0] == "region 5"
        if inputs == ("enthalpy", "entropy"):
            optional |= states.wet & (reference.value("entropy") < LOWEST_WET_ENTROPY)
    return optional


def _with_printed_values(expectation: Expectation, reference: Reference, quantity: str) -> Expectation:
    """At a check state the printed value is expected, to its last digit.

    Where a backward equation gave that value, the formulation's own is exact too.
    """
    values, slack = expectation.values.copy(), expectation.slack.copy()
    own = np.full(values.size, np.nan)
    for number, check in enumerate(reference.states.checks):
        if printed := check.printed.get(quantity):
            own[number] = values[number] if printed.backward else np.nan
            values[number] = printed.value
            slack[number] += printed.tolerance
    return replace(expectation, values=values, slack=slack, bands=(*expectation.bands, Band(Grade.EXACT, own, own)))


def shift_to(other: Reference, reference: Reference, quantity: str, inputs: tuple[str, ...]) -> Floats:
    """How far a quantity moves, at the same inputs, with the slightly different constants of ``other``."""

    def change(name: str) -> Floats:
        return np.nan_to_num(other.value(name) - reference.value(name))

    by_inputs = reference.partials(quantity, inputs) * [change(name) for name in inputs[:2]]
    return np.asarray(change(quantity) - by_inputs.sum(axis=0))


def expect(
    reference: Reference,
    quantity: str,
    inputs: tuple[str, ...],
    numbers: Indices,
    tolerance: float = DEFAULT_TOLERANCE,
    boundary_band: float = DEFAULT_BOUNDARY_BAND,
) -> Expectation:
    """What a function should give at the states of these numbers."""
    values = _values(reference, quantity)
    size, slack = _size_and_slack(reference, quantity, inputs, tolerance)
    bands = [_permitted(reference, quantity, inputs)]
    if quantity == "quality":
        bands += _beyond_the_dome(reference)
    if inputs[:2] in DIRECT or quantity == "latent_heat":
        bands += _across_boundaries(reference, quantity, inputs, boundary_band)
    if quantity == REGION:
        slack = np.zeros(values.size)
    whole = _with_printed_values(Expectation(values, size, slack, tuple(bands)), reference, quantity)
    return Expectation(
        whole.values[numbers],
        whole.size[numbers],
        whole.slack[numbers],
        tuple(Band(band.grade, band.lowest[numbers], band.highest[numbers]) for band in whole.bands),
        optional=_optional(reference, quantity, inputs)[numbers],
        meaningful=(0.0, 1.0) if quantity == "quality" else whole.meaningful,
    )
