"""The third stage of reading: what fixes the state of each value."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Indices, Mask
from rahmentafel.schemas.vocabulary import OF_TEMPERATURE_ALONE, WITH_ARBITRARY_ZERO

from .column_layout import Measure
from .conversion import MEND, MOST_LISTED, Reading
from .guessing.overrides import advice
from .plan import Plan
from .raw_table import Grid
from .row_states import Rows
from .saturation import fits_other_phase, looks_wet

_PHASE = "with liquid or vapour for PHASE"


class Place(NamedTuple):
    """Where the values of one column lie, row by row."""

    usable: Mask
    liquid: Mask
    vapour: Mask
    saturated: Mask
    """On the saturation line or under it."""


def _listed(lines: Indices) -> str:
    distinct = np.unique(lines)
    more = f" and {distinct.size - MOST_LISTED} more" if distinct.size > MOST_LISTED else ""
    return ", ".join(map(str, distinct[:MOST_LISTED])) + more


class Locator:
    """A row is saturated because of its state, never because some other column of the table is."""

    def __init__(self, grid: Grid, plan: Plan, rows: Rows, readings: dict[Measure, Reading]) -> None:
        self.grid, self.plan, self.rows, self.readings = grid, plan, rows, readings
        self.filled = {measure: np.isfinite(reading.values) & rows.rows for measure, reading in readings.items()}
        self.nowhere: Mask = np.zeros(grid.lines.size, bool)
        self.has_p = np.isfinite(rows.pressure.values)
        self.left_out: list[str] = []
        """Notes on columns."""
        self.repeated = self._drop_repeats()
        self.coexisting = self._any_filled("liquid") & self._any_filled("vapour")

    def _drop_repeats(self) -> Mask:
        """The rows off the line that write their one phase under the headers of several. It is read once."""
        repeated = self.nowhere.copy()
        for first, second in combinations(self.filled, 2):
            same = self.filled[first] & self.filled[second] & self.rows.has_both & (first.quantity == second.quantity)
            same &= self.readings[first].values == self.readings[second].values
            if same.any():
                same &= ~self.rows.line.close
                self.filled[second] &= ~same
                repeated |= same
        return repeated

    def _any_filled(self, phase: str | None, quantity: str | None = None) -> Mask:
        chosen = [m for m in self.filled if m.header.phase == phase and quantity in (None, m.quantity)]
        return np.asarray(np.any([self.nowhere, *(self.filled[measure] for measure in chosen)], axis=0))

    def _said_saturated(self, measure: Measure) -> Mask:
        header, rows = measure.header, self.rows
        if self.plan.saturated or header.saturated or measure.quantity == "latent_heat":
            return ~self.nowhere
        said: Mask = rows.saturated | rows.wet
        if header.phase is None:
            return said
        # Both phases at once can only be saturated, and so can a phase beside a state of the row's own.
        said = said | self.coexisting | self._any_filled(None, measure.quantity)
        if header.subscripted:
            said |= ~self.has_p | rows.line.close
        if rows.pressure.empty.all() and (self.plan.lists_saturation or self.coexisting.any()):
            return ~self.nowhere
        return said

    def _is_beside_own_state(self, measure: Measure, far: Mask) -> bool:
        """Whether a saturated column only accompanies rows that have values of their own, off the line."""
        own = [
            filled & ~self._said_saturated(other)
            for other, filled in self.filled.items()
            if other is not measure and other.header.phase is None and other.quantity not in OF_TEMPERATURE_ALONE
        ]
        return bool(np.any([self.nowhere, *own], axis=0)[far].all())

    def _require_coordinates(self, measure: Measure, filled: Mask, saturated: Mask) -> Mask:
        """Which rows have the coordinates that they need."""
        rows, name = self.rows, measure.column.header
        lacks_T = filled & rows.temperature.empty & ~(saturated & self.has_p)
        if lacks_T.any() and "temperature" not in self.plan.coordinates and not (filled & saturated).any():
            raise InputError(
                "It has no temperature column. Name one as in T_K, or pass --column 'HEADER=temperature [UNIT]'. "
                f"If the rows are saturated states, pass --saturated --phase PHASE, {_PHASE}."
            )
        second = rows.density if "density" in self.plan.coordinates else rows.pressure
        lacks_second = filled & second.empty & ~saturated & (measure.quantity not in OF_TEMPERATURE_ALONE)
        if lacks_second.any() and not self.plan.coordinates.keys() & {"pressure", "density", "quality"}:
            raise InputError(
                f"The column {name!r} needs a pressure. Add a pressure column, or pass --pressure 'NUMBER UNIT'. "
                f"If the rows are saturated states, pass --saturated --phase PHASE, {_PHASE}."
            )
        rows.refuse(rows.temperature.column, lacks_T & ~rows.broken, "is empty, but the row needs a temperature")
        needed = "density" if second is rows.density else "pressure"
        rows.refuse(second.column, lacks_second & ~rows.broken, f"is empty, but the row needs a {needed}")
        return ~(lacks_T | lacks_second)

    def place(self, measure: Measure) -> Place:
        rows, header, column = self.rows, measure.header, measure.column
        filled = self.filled[measure] & ~rows.broken
        if measure.quantity in ("vapour_pressure", "second_virial", "surface_tension"):
            usable = filled & self._require_coordinates(measure, filled, self.nowhere)
            return Place(usable, self.nowhere, self.nowhere, self.nowhere | (measure.quantity != "second_virial"))
        saturated = self._said_saturated(measure)
        usable = filled & self._require_coordinates(measure, filled, saturated)
        if (usable & saturated & rows.has_both).any():
            far = usable & saturated & rows.has_both & ~rows.line.near
            if far.any() and self._is_beside_own_state(measure, far):
                self.left_out.append(
                    f"Left out {column.header!r}: its rows are not saturated, and it does not say whether it holds at "
                    "their temperature or at their pressure."
                )
                return Place(*(self.nowhere.copy() for _ in Place._fields))
            problem = "is of a saturated state, but the row's pressure is far from the vapour pressure"
            remedy = f"Check the fluid and the units of temperature and pressure. {MEND}"
            rows.faults.add(column, far, problem, remedy)
            usable &= ~far
        if measure.quantity == "latent_heat":
            return Place(usable, self.nowhere, self.nowhere, saturated)
        if header.phase:
            sided = ~self.repeated
            return Place(usable, sided & (header.phase == "liquid"), sided & (header.phase == "vapour"), saturated)
        rows.faults.add(column, usable & rows.unmixed, "is of a wet state, but the row gives no quality")
        usable &= ~rows.unmixed
        unsided = usable & saturated & ~(rows.liquid | rows.vapour | rows.wet)
        if unsided.any() and (self.plan.saturated or header.saturated):
            own = advice(self.grid, column, f"{measure.quantity} PHASE")
            raise InputError(
                f"The saturated column {column.header!r} needs its phase. Pass --phase PHASE for all such columns, "
                f"or {own}, {_PHASE}."
            )
        rows.faults.add(column, unsided, "is of a saturated state, but the row does not say of which phase")
        return Place(usable & ~unsided, rows.liquid.copy(), rows.vapour.copy(), saturated)

    def _contradicted(self, undecided: dict[Measure, Mask], doubtful: Mask) -> Mask:
        """The rows whose values are those of the phase on the other side of the line, or of a mixture."""
        line, found, unheard = self.rows.line, self.nowhere.copy(), doubtful.copy()

        def weight(measure: Measure) -> tuple[bool, bool]:
            return measure.quantity in WITH_ARBITRARY_ZERO, measure.quantity not in ("density", "specific_volume")

        for measure in sorted(undecided, key=weight):
            at = np.flatnonzero(unheard & undecided[measure])
            if at.size:
                formulation, values = line.formulation(measure.quantity), self.readings[measure].values[at]
                found[at] = fits_other_phase(formulation, measure.quantity, line.T[at], values, line.offset[at] > 0)
                found[at] |= line.close[at] & looks_wet(formulation, measure.quantity, line.T[at], values)
                unheard[at] = False
        return found

    def _question(self, stuck: Mask, unlabelled: Mask) -> str:
        line = self.rows.line
        lines = np.unique(self.grid.lines[stuck])
        subject = f"rows {_listed(lines)} lie" if lines.size > 1 else f"row {lines[0]} lies"
        problem = f"{subject} on the saturation line within the printed digits, with no phase given"
        if line.within_digits[unlabelled].all():
            remedy = f"If all are saturated states of one phase, pass --saturated --phase PHASE, {_PHASE}."
            return f"{problem}. {remedy} If not, add a column of phases or qualities."
        others = unlabelled & ~stuck
        sides = np.unique(line.offset[others] > 0)
        remedy = "Add a column of phases or qualities, or leave these rows out with --skip-bad-cells."
        if sides.size == 1 and line.below_critical[others].all():
            side = "liquid" if sides[0] else "vapour"
            return (
                f"{problem}. {remedy} The others are {side}: if these are too, say so with --phase (not --saturated)."
            )
        return f"{problem}. {remedy} (--saturated and --phase hold for all rows, so they do not suit.)"

    def settle_phases(self, places: dict[Measure, Place], skip: bool, notes: list[str]) -> None:
        """Stop where only rounding would pick a row's phase. A value can raise that question, but never answers it."""
        rows = self.rows
        undecided = {
            measure: place.usable
            & rows.has_both
            & ~(place.saturated | place.liquid | place.vapour | rows.supercritical)
            for measure, place in places.items()
            if measure.quantity not in OF_TEMPERATURE_ALONE
        }
        unlabelled = np.any([self.nowhere, *undecided.values()], axis=0)
        if not unlabelled.any() or not (doubtful := unlabelled & rows.line.within_digits).any():
            return
        stuck = rows.line.on_line(doubtful)
        follows_line = (doubtful == unlabelled).all() and np.unique(rows.pressure.values[doubtful]).size > 3
        stuck |= doubtful if follows_line else self._contradicted(undecided, doubtful & ~stuck)
        if stuck.any():
            question = self._question(stuck, unlabelled)
            if not skip:
                raise InputError(question[0].upper() + question[1:])
            notes.append(f"Skipped, as {question.partition('. ')[0]}.")
        # So near the line, another formulation's own vapour pressure must not pick the other phase.
        sided = doubtful & rows.line.close & (rows.line.model.critical.temperature - 1 > rows.line.T)
        for measure, open_rows in undecided.items():
            place = places[measure]
            place.usable[open_rows & stuck] = False
            place.liquid[open_rows & sided & (rows.line.offset > 0)] = True
            place.vapour[open_rows & sided & (rows.line.offset < 0)] = True
