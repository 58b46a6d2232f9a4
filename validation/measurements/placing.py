"""Gathers the facts about each value's state, and places the value by the decision table."""

from collections import Counter
from itertools import combinations
from typing import NamedTuple

import numpy as np

from rahmentafel.schemas.arrays import Floats, Mask
from rahmentafel.schemas.vocabulary import OF_TEMPERATURE_ALONE

from .column_layout import Measure, column_remedies
from .conversion import Reading
from .near_the_line import NearPhases, settle_phases
from .plan import Plan
from .questions import Doubt, OpenQuestion, Remedy, remedy
from .raw_table import Grid
from .row_states import Rows
from .state_rules import RULES, Refusal, StateFacts, decide

_ON_THE_LINE = ("vapour_pressure", "latent_heat", "surface_tension")
_SATURATED = remedy(saturated=True, phase="PHASE")
_ABOUT_PHASE = "PHASE is liquid or vapour."


class Placement(NamedTuple):
    """Where the values of one column lie, row by row."""

    usable: Mask
    liquid: Mask
    vapour: Mask
    saturated: Mask
    """On the saturation line or under it."""


def _no_temperature(grid: Grid, plan: Plan, measure: Measure) -> OpenQuestion:
    remedies = (remedy(columns={"HEADER": "temperature [UNIT]"}), _SATURATED)
    hint = f"The second is for saturated states. {_ABOUT_PHASE}"
    return OpenQuestion(Doubt.STATE, "It has no temperature column.", remedies, hint)


def _no_pressure(grid: Grid, plan: Plan, measure: Measure) -> OpenQuestion:
    remedies: tuple[Remedy, ...] = (remedy(pressure="NUMBER UNIT"), _SATURATED)
    hint = f"The second is for saturated states. {_ABOUT_PHASE}"
    densities = [value for value in plan.values if value.quantity == "density"]
    if len(plan.values) > len(densities) == 1:
        measure = densities[0]
        remedies += column_remedies(grid, measure.column, "coordinate")
        hint += " The third fixes the states by their densities."
    return OpenQuestion(Doubt.STATE, f"The column {measure.column.header!r} needs a pressure.", remedies, hint)


def _no_phase(grid: Grid, plan: Plan, measure: Measure) -> OpenQuestion:
    remedies = (remedy(phase="PHASE"), *column_remedies(grid, measure.column, f"{measure.quantity} PHASE"))
    text = f"The saturated column {measure.column.header!r} needs its phase."
    return OpenQuestion(Doubt.PHASE, text, remedies, _ABOUT_PHASE)


_QUESTIONS = {"temperature": _no_temperature, "pressure": _no_pressure, "phase": _no_phase}


class Placer:
    """Places the values of a table. A value is saturated only if its row, its header or the user says so."""

    def __init__(self, grid: Grid, plan: Plan, rows: Rows, readings: dict[Measure, Reading]) -> None:
        self.grid, self.plan, self.rows, self.readings = grid, plan, rows, readings
        self.nowhere: Mask = np.zeros(grid.lines.size, bool)
        self.filled = {m: np.isfinite(reading.values) & rows.rows & ~rows.broken for m, reading in readings.items()}
        self.repeated = self._drop_repeats()
        self.saturated = {measure: self._said_saturated(measure) for measure in readings}
        self.beside = [measure for measure in readings if self._is_beside_own_states(measure)]
        """Saturated columns that do not say whether they hold at their row's temperature or at its pressure."""
        self.near = self._near_the_line()
        self.questions: list[OpenQuestion] = []
        self.counts: Counter[str] = Counter()

    def _drop_repeats(self) -> Mask:
        """The rows off the line that write their one phase under the headers of several. It is read once."""
        repeated = self.nowhere.copy()
        for first, second in ((a, b) for a, b in combinations(self.filled, 2) if a.quantity == b.quantity):
            same = self.filled[first] & self.filled[second] & self.rows.has_both & ~self.rows.line.close
            same &= self.readings[first].values == self.readings[second].values
            self.filled[second] &= ~same
            repeated |= same
        return repeated

    def _any_filled(self, phase: str | None, quantity: str | None = None) -> Mask:
        chosen = [m for m in self.filled if m.header.phase == phase and quantity in (None, m.quantity)]
        return np.asarray(np.any([self.nowhere, *(self.filled[measure] for measure in chosen)], axis=0))

    def _said_saturated(self, measure: Measure) -> Mask:
        header, rows = measure.header, self.rows
        said: Mask = rows.saturated | rows.wet | self.plan.saturated | header.saturated
        if header.phase is None:
            return (said | (measure.quantity in _ON_THE_LINE)) & (measure.quantity != "second_virial")
        coexisting = self._any_filled("liquid") & self._any_filled("vapour")
        beside_own_state = self._any_filled(None, measure.quantity)
        as_in_textbooks = header.subscripted & (rows.pressure.empty | rows.line.close)
        in_saturation_table = rows.pressure.empty.all() and (self.plan.lists_saturation or coexisting.any())
        return np.asarray(said | coexisting | beside_own_state | as_in_textbooks | in_saturation_table)

    def _far(self, measure: Measure) -> Mask:
        """The saturated values whose row's pressure is no vapour pressure."""
        both = self.filled[measure] & self.saturated[measure] & self.rows.has_both
        return both & ~self.rows.line.near & (measure.quantity not in ("vapour_pressure", "surface_tension"))

    def _is_beside_own_states(self, measure: Measure) -> bool:
        unsided = (m for m in self.filled if m.header.phase is None and m.quantity not in OF_TEMPERATURE_ALONE)
        own = np.any([self.nowhere, *(self.filled[m] & ~self.saturated[m] for m in unsided)], axis=0)
        far = self._far(measure)
        return bool(far.any() and own[far].all())

    def _phases(self, measure: Measure) -> tuple[Mask, Mask]:
        """Which values are said to be of the liquid, and which of the vapour."""
        if measure.quantity in OF_TEMPERATURE_ALONE:
            return self.nowhere, self.nowhere
        if phase := measure.header.phase:
            return ~self.repeated & (phase == "liquid"), ~self.repeated & (phase == "vapour")
        return self.rows.liquid, self.rows.vapour

    def _unlabelled(self, measure: Measure) -> Mask:
        liquid, vapour = self._phases(measure)
        labelled = liquid | vapour | self.saturated[measure] | self.rows.supercritical
        return self.filled[measure] & self.rows.has_both & ~labelled & (measure.quantity not in OF_TEMPERATURE_ALONE)

    def _near_the_line(self) -> NearPhases:
        values: dict[str, Floats] = {}
        for measure, reading in self.readings.items():
            values[measure.quantity] = np.where(
                self._unlabelled(measure), reading.values, values.get(measure.quantity, np.nan)
            )
        return settle_phases(self.rows.line, values)

    def facts(self, measure: Measure) -> StateFacts:
        rows = self.rows
        liquid, vapour = self._phases(measure)
        needs_no_phase = measure.quantity in OF_TEMPERATURE_ALONE or measure.header.phase is not None
        return StateFacts(
            temperature=~rows.temperature.empty,
            pressure=~rows.pressure.empty & (measure.quantity != "vapour_pressure"),
            density=~rows.density.empty,
            needs_only_temperature=measure.quantity in OF_TEMPERATURE_ALONE and measure.quantity != "latent_heat",
            saturated=self.saturated[measure],
            far_from_line=self._far(measure),
            wet_without_quality=rows.unmixed,
            has_phase=liquid | vapour | rows.wet | needs_no_phase,
            phase_in_doubt=self.near.in_doubt & self._unlabelled(measure),
        )

    def _lacks(self, measure: Measure, what: str) -> bool:
        """Whether the whole table lacks this, and not just a row."""
        is_saturated = (self.filled[measure] & self.saturated[measure]).any()
        lacking = {
            "temperature": self.rows.temperature.empty.all() and not is_saturated,
            "pressure": not self.plan.coordinates.keys() & {"pressure", "density", "quality"},
            "phase": self.plan.saturated or measure.header.saturated,
        }
        return bool(lacking.get(what))

    def _refuse(self, measure: Measure, where: Mask, refusal: Refusal) -> None:
        rows = self.rows
        if self._lacks(measure, refusal.about):
            self.questions.append(_QUESTIONS[refusal.about](self.grid, self.plan, measure))
            return
        second = (self.plan.coordinates.get("density") or rows.pressure).column
        column = {"temperature": rows.temperature.column, "pressure": second}.get(refusal.about, measure.column)
        rows.faults.add(column, where, refusal.problem, refusal.hint)

    def place(self, measure: Measure) -> Placement:
        """Place the values of a column. Those that are refused become faults or questions."""
        facts, usable = self.facts(measure), self.filled[measure] & (measure not in self.beside)
        decisions = decide(facts)
        for position, (name, rule) in enumerate(RULES.items()):
            where = usable & (decisions == position)
            self.counts[name] += int(where.sum())
            if rule.refusal and where.any():
                self._refuse(measure, where, rule.refusal)
                usable = usable & ~where
        (liquid, vapour), unlabelled = self._phases(measure), self._unlabelled(measure)
        liquid, vapour = liquid | (unlabelled & self.near.liquid), vapour | (unlabelled & self.near.vapour)
        return Placement(usable & ~facts.phase_in_doubt, liquid, vapour, facts.saturated)
