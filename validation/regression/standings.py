"""Grades the values of one function, in the baseline and now, with the grader of the conformance test."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from rahmentafel import props
from rahmentafel.schemas.arrays import Floats, Indices, Mask

from ..conformance.expectations import expect
from ..conformance.grading import DEFAULT_TOLERANCE, Expectation, Grade, grade
from ..statespace.baseline_states import FORWARD, STANDARDS
from ..statespace.formulation_regions import IF97
from ..statespace.saturation import share_from_saturation
from ..statespace.state_set import REGION, below_triple_point
from .grid import standard_reference
from .movements import Agreement, Standing
from .snapshot import Snapshot

_NEARLY_AS_CLOSE = 2
"""A function that is less than twice as far from one standard as from the other may be meant for either."""
_REFUSED_BAND = 1e-6
"""CoolProp's IAPWS-95 takes no pressure within this share of the vapour pressure."""
_SAMPLE = 25
"""So many states are enough to see whether a historic formulation is worth computing at all of them."""


def _distance(snapshot: Snapshot, expected: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.asarray(np.abs(snapshot.values - expected) / snapshot.size(expected))


def _median(distances: Floats) -> float:
    known = distances[np.isfinite(distances)]
    return float(np.median(known)) if known.size else np.inf


def _meets(snapshot: Snapshot, expected: Floats, tolerance: float) -> Mask:
    graded = grade(Expectation.of_stored(expected, snapshot.size(expected), tolerance), snapshot.values)
    return np.asarray(graded.grades == Grade.EXACT)


def _scientific_as_programmed(snapshot: Snapshot) -> Floats:
    """Where only IF97 is valid, a program of the scientific standard extrapolates that."""
    extrapolated = snapshot.expected(STANDARDS[snapshot.fluid][0], extrapolate=True)
    return np.where(np.isfinite(snapshot.scientific + extrapolated), extrapolated, snapshot.scientific)


def _references(snapshot: Snapshot) -> dict[str, Floats]:
    """The values of each of today's standards at all states."""
    scientific, *others = STANDARDS[snapshot.fluid]
    return {scientific: _scientific_as_programmed(snapshot)} | {id: snapshot.standard(id) for id in others}


def _nearest(distances: dict[str, float]) -> str:
    return min(distances, key=distances.__getitem__)


def _only_if97_demands(snapshot: Snapshot) -> Mask:
    """IAPWS-95 starts at the triple point. And a few states beside IF97's saturation line lie on its own."""
    pressure, temperature = (snapshot.states[name].to_numpy() for name in FORWARD)
    model = props.get(STANDARDS[snapshot.fluid][0]).model
    is_on_its_line = share_from_saturation(model, pressure, temperature) < _REFUSED_BAND
    return np.asarray(below_triple_point(pressure, temperature) | is_on_its_line)


def _with_one_reference_state(old: Snapshot, new: Snapshot) -> tuple[Snapshot, Snapshot]:
    """If a model states no reference state, and leaves the standard's or comes to it, the standard's applies."""
    was_standard, is_standard = (not any(snapshot.offsets.values()) for snapshot in (old, new))
    if old.zero == new.zero == "unknown" and was_standard != is_standard:
        return replace(old, offsets={}), replace(new, offsets={})
    return old, new


class FunctionHistory:
    """One function of a model at the same states, in the baseline and now.

    Attributes:
        moved: Where it has a value both times, and the two differ by more than the tolerance.
        step: That difference, relative.
    """

    def __init__(self, old: Snapshot, new: Snapshot, tolerance: float) -> None:
        self.old, self.new = _with_one_reference_state(replace(old, states=new.states), new)
        self.tolerance = tolerance
        self.step = _distance(new, old.values)
        self.moved: Mask = np.isfinite(self.step) & ~_meets(new, old.values, tolerance)

    @property
    def is_same(self) -> bool:
        """Whether no value has moved, come or gone. Then no standard needs to be computed."""
        return not self.moved.any() and np.array_equal(np.isnan(self.old.values), np.isnan(self.new.values))

    @cached_property
    def _references(self) -> dict[Snapshot, dict[str, Floats]]:
        return {snapshot: _references(snapshot) for snapshot in (self.old, self.new)}

    def _typical_distances(self, snapshot: Snapshot) -> dict[str, float]:
        return {id: _median(_distance(snapshot, values)) for id, values in self._references[snapshot].items()}

    @cached_property
    def _followed(self) -> list[str]:
        """The standard that the function follows most closely, then or now, and any that is nearly as close."""
        before, after = self._typical_distances(self.old), self._typical_distances(self.new)
        closest = {id: min(before[id], after[id]) for id in before}
        ranked = sorted(closest, key=closest.__getitem__)
        return [id for id in ranked if closest[id] <= _NEARLY_AS_CLOSE * closest[ranked[0]]]

    @property
    def is_in_range(self) -> Mask:
        """Where a standard has a value, unless the function has just gone over to one that need not have it."""
        in_range = np.isfinite(self.new.scientific)
        before, after = (_nearest(self._typical_distances(snapshot)) for snapshot in (self.old, self.new))
        if self.new.inputs == FORWARD and before == IF97 != after:
            in_range &= ~_only_if97_demands(self.new)
        return np.asarray(in_range)

    def _conforms(self, snapshot: Snapshot, id: str) -> Mask:
        """Where `conform` accepts the values, of those states that it tests for this standard."""
        states, accepted = snapshot.states, np.zeros(snapshot.values.size, bool)
        if snapshot.quantity == REGION and id != IF97:
            return accepted
        has_shifted_inputs = any(snapshot.offsets.get(name) for name in snapshot.inputs)
        if (
            "number" not in states
            or has_shifted_inputs
            or snapshot.temperature_scale != props.get(id).temperature_scale
        ):
            return accepted
        reference, at = standard_reference(id), np.flatnonzero(states["standard"] == id)
        at = at[reference.questions(snapshot.quantity, snapshot.inputs)[states["number"].to_numpy()[at]]]
        if at.size:
            numbers = states["number"].to_numpy()[at]
            tolerance = max(self.tolerance, DEFAULT_TOLERANCE)
            expectation = expect(reference, snapshot.quantity, snapshot.inputs, numbers, tolerance)
            values = snapshot.values[at] - snapshot.shift(reference.states.temperature[numbers])
            accepted[at] = ~grade(expectation, values).failing
        return accepted

    def standing(self, snapshot: Snapshot) -> Standing:
        """How the ``old`` or the ``new`` values agree with the standards."""
        references = self._references[snapshot]
        is_exact = np.any([_meets(snapshot, values, self.tolerance) for values in references.values()], axis=0)
        is_permitted = np.zeros(is_exact.size, bool)
        for id, values in references.items():
            # Where no number is right, as for the region or a quality outside the dome, either standard can judge.
            is_permitted |= self._conforms(snapshot, id) & ((id in self._followed) | np.isnan(values))
        agreement = np.select([is_exact, is_permitted], [Agreement.EXACT, Agreement.PERMITTED], Agreement.OFF)
        distances = np.array([_distance(snapshot, references[id]) for id in self._followed])
        return Standing(snapshot.values, agreement, distances)

    def historic_match(self, at: Indices) -> tuple[str, Indices]:
        """The historic formulation that the function was nearest to at these states, and where it now meets it."""
        sample = at[:: max(1, at.size // _SAMPLE)]
        old, new = self.old.take(sample), self.new.take(sample)
        from_standard = min(_median(_distance(old, values[sample])) for values in self._references[self.old].values())
        for formulation in props.FORMULATIONS:
            if formulation.fluid != new.fluid or formulation.id in STANDARDS[new.fluid]:
                continue
            expected = _on_own_terms(new, formulation)
            was_nearest = _median(_distance(old, expected)) <= from_standard
            if was_nearest and _median(_distance(new, expected)) <= self.tolerance:
                whole = self.new.take(at)
                return formulation.id, at[_meets(whole, _on_own_terms(whole, formulation), self.tolerance)]
        return "", at[:0]


def _on_own_terms(snapshot: Snapshot, formulation: props.Formulation) -> Floats:
    """A formulation's values as a program of it gives them: with its own temperature scale and reference state."""
    return replace(snapshot, temperature_scale=formulation.temperature_scale, offsets={}).expected(formulation.id)
