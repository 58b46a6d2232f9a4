"""Recognises the usual causes of a departure. Each is a suggestion: the finding stands without it."""

from functools import cache

import numpy as np

from rahmentafel.schemas.arrays import Mask

from ..models.calling import HUNG
from ..statespace.formulation_regions import CHECK_VALUES, CRITICAL, IF97, SATURATED, WET
from .check_values import IF97_OF_1997, check_states
from .convention_causes import ConventionCauses
from .grading import Grade, Graded
from .if97_allowances import shortcuts_of
from .runner import Examination
from .state_set import NEAR

Part = tuple[Mask, str | None]
"""Failures that belong together, and their likely cause."""


def _has_no_trend(graded: Graded, at: Mask) -> bool:
    """Rounding and backward equations wave about zero, where a wrong coefficient mostly keeps its sign."""
    return bool(0.25 < np.mean(graded.deviation[at] > 0) < 0.75)


class Causes:
    """Explains the findings of one run."""

    def __init__(self, examination: Examination, graded: list[Graded]) -> None:
        self.yardstick, self.states, self.graded = examination.yardstick, examination.yardstick.states, graded
        self.is_if97 = self.yardstick.formulation.id == IF97
        self.is_file = not examination.respondent.can_be_asked_again
        self._general = cache(ConventionCauses(examination, graded).of)

    def parts(self, graded: Graded, region: Mask, kind: Grade) -> list[Part]:
        """The failures of one kind that a function has in one region. Those along a boundary are told apart."""
        failing = region & (graded.grades == kind)
        if graded.answers.lacking_for(HUNG)[failing].any():
            return [(failing, None)]
        if self.states.region[graded.numbers[region][0]] == CHECK_VALUES:
            return [(failing, self._as_in_its_region(graded, failing, kind))]
        if kind == Grade.NO_ANSWER:
            return self._missing(graded, region, failing)
        general = self._general(graded)
        if general and general.startswith("It "):  # another formulation or scale has its boundaries elsewhere too
            return [(failing, general)]
        astray = self._on_the_wrong_side(graded, region, failing)
        rest = failing & ~astray
        parts = [(rest, self._of_faults(graded, rest))] if rest.any() else []
        return parts + ([(astray, self._moved(graded, astray, "stand out"))] if astray.any() else [])

    def _as_in_its_region(self, graded: Graded, failing: Mask, kind: Grade) -> str | None:
        """The worst check value shares the cause of the seeded states around it."""
        worst = graded.numbers[failing][np.nan_to_num(np.abs(graded.deviation[failing])).argmax()]
        around = self.states.region[graded.numbers] == self.states.sides[0][worst]
        if not (graded.grades[around] == kind).any():
            return self._general(graded) if kind == Grade.FAULT else None
        return self.parts(graded, around, kind)[0][1]

    def _missing(self, graded: Graded, region: Mask, failing: Mask) -> list[Part]:
        states, at = self.states, graded.numbers
        if self.is_file and (graded.grades == Grade.NO_ANSWER).all():
            return [(failing, "The column holds no number. If the program does not give it, leave the column empty.")]
        on_limit = failing & states.on_limit[at]
        by_boundary = failing & ~on_limit & (states.distance[at] < NEAR)
        if (failing & ~on_limit & ~by_boundary).any() or np.mean(failing[region]) > 0.7:
            general = self._general(graded)
            # Other units of the inputs, or the range of another edition, explain a missing answer. A zero does not.
            explains = general is not None and general.startswith(("It takes", "It follows"))
            return [(failing, general if explains else self._old_region_5(graded, failing))]
        parts: list[Part] = [(on_limit, "It refuses states at the very ends of the range.")] if on_limit.any() else []
        return parts + ([(by_boundary, self._moved(graded, by_boundary, "are refused"))] if by_boundary.any() else [])

    def _on_the_wrong_side(self, graded: Graded, region: Mask, failing: Mask) -> Mask:
        """The faults close to a boundary that dwarf the deviations farther from it."""
        distance, size = self.states.distance[graded.numbers], np.nan_to_num(np.abs(graded.deviation))
        farther = region & (distance >= NEAR)
        if not farther.any() or self.states.region[graded.numbers[region][0]] in (CRITICAL, SATURATED, WET):
            return np.zeros(failing.size, bool)
        usual = size[farther & failing].max(initial=0)
        astray = failing & (distance < NEAR) & (size > 100 * usual)
        # A moved line makes a jump. A deviation that merely grows towards a boundary barely passes the tolerance.
        return astray if size[astray].max(initial=0) > 1e-6 else np.zeros(failing.size, bool)

    def _moved(self, graded: Graded, failing: Mask, how: str) -> str:
        at = graded.numbers[failing]
        width, names = self.states.distance[at].max(), " and ".join(sorted(set(self.states.boundary[at].tolist())))
        return f"States within {width:.0e} (relative) of {names} {how}: it may draw the line elsewhere."

    def _of_faults(self, graded: Graded, failing: Mask) -> str | None:
        specific = (self._mixed_densities, self._old_region_5, self._weak_enhancement, self._inverted_backward)
        rules = (*specific, self._imprecise, self._one_region)
        causes = (rule(graded, failing) for rule in rules)
        return self._general(graded) or next(filter(None, causes), None)

    def _mixed_densities(self, graded: Graded, failing: Mask) -> str | None:
        at = graded.numbers[failing]
        if graded.quantity != "density" or self.states.region[at[0]] != WET:
            return None
        liquid, vapour = self.yardstick.ends(self.yardstick.branch.value("density"))
        mixed = (liquid + self.states.quality * (vapour - liquid))[at]
        if np.mean(np.abs(graded.answers.values[failing] / mixed - 1) < 1e-4) > 0.5:
            return "It mixes the densities of liquid and vapour by the quality. The volumes must be mixed."
        return None

    def _old_region_5(self, graded: Graded, failing: Mask) -> str | None:
        if not self.is_if97 or (self.states.sides[0][graded.numbers[failing]] != "region 5").any():
            return None
        (old,) = check_states(IF97_OF_1997)
        number = [check.given for check in self.states.checks].index(old.given)
        for other in self.graded:
            if printed := old.printed.get(other.quantity):
                values = other.answers.values[other.numbers == number]
                if (np.abs(values - printed.value) <= 2 * printed.tolerance).any():
                    return "It has region 5 in the superseded edition of 1997, which was valid up to 10 MPa only."
        return None

    def _weak_enhancement(self, graded: Graded, failing: Mask) -> str | None:
        faults = graded.grades == Grade.FAULT
        if graded.quantity != "thermal_conductivity" or np.mean(graded.deviation[faults] < 0) < 0.95:
            return None
        worst = graded.numbers[faults][[graded.deviation[faults].argmin()]]
        near = self.states.layout.is_near_critical(self.states.pressure[worst], self.states.temperature[worst])
        if near[0] and graded.deviation[faults].min() < -0.05:
            return "It is too low, most of all near the critical point: the critical enhancement seems to be left out."
        return None

    def _inverted_backward(self, graded: Graded, failing: Mask) -> str | None:
        if not self.is_if97 or (self.states.sides[0][graded.numbers[failing]] != "region 3").any():
            return None
        telling = [f"{name}(pressure, temperature)" for name in ("density", "specific_volume", "enthalpy")]
        for other in [function for function in self.graded if function.function in telling][:1]:
            inside = self.states.region[other.numbers] == "region 3"
            band = shortcuts_of(self.yardstick).inconsistency(other.quantity, ("pressure", "enthalpy"))
            share = np.abs(other.answers.values - other.expected)[inside] / band[other.numbers[inside]]
            if (
                share.size
                and np.mean(share < 1.5) > 0.9
                and np.mean(share > 0.05) > 0.5
                and _has_no_trend(other, inside)
            ):
                return "It seems to find region 3 through the backward equations for (p, h), not by the basic equation."
        return None

    def _regions(self, graded: Graded, at: Mask) -> set[str]:
        """The regions of the single-phase states among these, away from the boundaries."""
        numbers = graded.numbers[at]
        inner = np.isnan(self.states.quality[numbers]) & (self.states.distance[numbers] > NEAR)
        return set(self.states.sides[0][numbers[inner]].tolist())

    def _imprecise(self, graded: Graded, failing: Mask) -> str | None:
        faults = graded.grades == Grade.FAULT
        widespread = len(self._regions(graded, faults)) > 1 or np.mean(faults) > 0.5
        if not widespread or np.median(graded.needed[faults]) > 1e-3 or not _has_no_trend(graded, faults):
            return None
        values = graded.answers.values[faults]
        if np.array_equal(values, values.astype(np.float32)):
            cause = "The values are in single precision."
        else:
            cause = "It scatters, as from rounding, a table or a loose search."
        needed = 10 ** np.ceil(np.log10(graded.needed[failing].max()))
        return f"{cause} These would pass with --tolerance {needed:.0e}." if needed < 0.05 else cause

    def _one_region(self, graded: Graded, failing: Mask) -> str | None:
        faults = graded.grades == Grade.FAULT
        regions = self._regions(graded, faults)
        if (
            self.states.layout.dense_boundary is None
            or len(regions) != 1
            or not self._regions(graded, ~faults) - regions
        ):
            return None
        (region,) = regions
        inside = self.states.sides[0][graded.numbers] == region
        if np.mean(faults[inside]) < 0.1 or not inside[failing].all():
            return None
        return f"Only {region} departs. Compare the formula and the coefficients of that region with the release."
