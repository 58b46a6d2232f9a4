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
from .questions import Doubt, OpenQuestion, remedy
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

    def _whole_column(self, measure: Measure) -> dict[str, OpenQuestion]:
        """The questions for what the whole table lacks, and not just a row."""
        grid, column, given = self.grid, measure.column, self.plan.coordinates.keys()
        own_phase = column_remedies(grid, column, f"{measure.quantity} PHASE")
        densities = [m.column for m in self.plan.values if m.quantity == "density" and len(self.plan.values) > 1]
        by_density = [advice for one in densities for advice in column_remedies(grid, one, "coordinate")]
        about_pressure = f"The second is for saturated states; {_ABOUT_PHASE}"
        about_pressure += " The third fixes the states by their densities." * len(by_density[:1])
        questions = {
            "temperature": OpenQuestion(
                Doubt.STATE,
                "It has no temperature column.",
                (remedy(columns={"HEADER": "temperature [UNIT]"}), _SATURATED),
                f"The second is for saturated states; {_ABOUT_PHASE}",
            ),
            "pressure": OpenQuestion(
                Doubt.STATE,
                f"The column {next(iter(densities), column).header!r} needs a pressure.",
                (remedy(pressure="NUMBER UNIT"), _SATURATED, *by_density[:1]),
                about_pressure,
            ),
            "phase": OpenQuestion(
                Doubt.PHASE,
                f"The saturated column {column.header!r} needs its phase.",
                (remedy(phase="PHASE"), *own_phase),
                _ABOUT_PHASE,
            ),
        }
        lacks = {
            "temperature": self.rows.temperature.empty.all()
            and not (self.filled[measure] & self.saturated[measure]).any(),
            "pressure": not given & {"pressure", "density", "quality"},
            "phase": self.plan.saturated or measure.header.saturated,
        }
        return {name: question for name, question in questions.items() if lacks[name]}

    def _refuse(self, measure: Measure, where: Mask, refusal: Refusal) -> None:
        rows = self.rows
        if question := self._whole_column(measure).get(refusal.about):
            self.questions.append(question)
            return
        second = (self.plan.coordinates.get("density") or rows.pressure).column
        column = {"temperature": rows.temperature.column, "pressure": second}.get(refusal.about, measure.column)
        hint = "Check the fluid and the units of temperature and pressure." * (refusal.about == "value")
        rows.faults.add(column, where, refusal.problem, hint)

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
