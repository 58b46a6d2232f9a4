"""The answer to "Which formulation was this table made with?", as records and in words."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum, auto

import pandas as pd

from rahmentafel.schemas import QUANTITIES, SCALES

from .conversions import ReferenceShift
from .score_warnings import rows_text


class TableOutcome(StrEnum):
    ONE = auto()
    SEVERAL = auto()
    """More than one formulation agrees, so the table cannot tell."""
    NONE = auto()
    TOO_FEW = auto()
    """There are too few values for an agreement to mean anything."""


def _listed(names: Iterable[str], word: str = "and") -> str:
    *others, last = names
    return f"{', '.join(others)} {word} {last}" if others else last


@dataclass(frozen=True)
class TableMatch:
    """How well one formulation meets a table.

    Attributes:
        formulation: Its id.
        label: The name of its equation for these quantities.
        own_scale: Its temperature scale.
        scales: The scales on which the table's temperatures may be, the best first.
        n_within: The number of values that it meets on the first of them.
        missed_lines: The rows of the others in their file.
        shift: What was added to its energies and entropies, because the table has another reference state.
    """

    formulation: str
    label: str
    own_scale: str
    scales: tuple[str, ...]
    n_within: int
    missed_lines: tuple[int, ...]
    shift: ReferenceShift

    @property
    def name(self) -> str:
        return self.formulation if self.label == self.formulation else f"{self.label} ({self.formulation})"

    def scale_text(self) -> str:
        """The temperature scale, as the end of a sentence."""
        if len(self.scales) == len(SCALES):
            return "on any temperature scale"
        conversion = "its own scale" if self.scales == (self.own_scale,) else f"its own scale is {self.own_scale}"
        return f"with the temperatures on {_listed(self.scales, 'or')} ({conversion})"


@dataclass(frozen=True)
class TableVerdict:
    """The verdict on those quantities of a table that come from one equation. ``str()`` gives it in words.

    Attributes:
        dataset: The table's name.
        quantities: The thermodynamic properties together, or one other property such as the viscosity.
        outcome: ``one``, ``several``, ``none`` or ``too_few``.
        n: The number of values that were compared.
        n_left_out: Values without printed digits, or at states where no formulation gives one.
        matches: The formulations that agree, the best first.
        nearest_other: The best of those that do not agree, if there is one.
        rounded_temperatures: Whether agreement needed an allowance for the rounding of the table's temperatures.
    """

    dataset: str
    quantities: tuple[str, ...]
    outcome: TableOutcome
    n: int
    n_left_out: int
    matches: tuple[TableMatch, ...]
    nearest_other: TableMatch | None
    rounded_temperatures: bool

    def __str__(self) -> str:
        symbols = ", ".join(QUANTITIES[name].symbol for name in self.quantities)
        return "\n  ".join([f"{self.dataset} ({symbols}): {self._answer()}", *self._details()])

    def _answer(self) -> str:
        match self.outcome:
            case TableOutcome.ONE:
                return f"Only {self.matches[0].label} agrees within the printed digits."
            case TableOutcome.SEVERAL:
                return f"The table cannot tell. {len(self.matches)} formulations agree within the printed digits."
            case TableOutcome.NONE:
                return "None of the formulations agrees within the printed digits."
            case TableOutcome.TOO_FEW:
                return f"The table cannot tell. It has only {self.n} values that can be compared."

    def _details(self) -> list[str]:
        lines = [f"{match.name} {self._meets(match)}, {match.scale_text()}." for match in self.matches]
        if nearest := self.nearest_other:
            lines.append(
                f"The {'next best' if self.matches else 'nearest'} is {nearest.name}. It {self._meets(nearest)}."
            )
        if best := (*self.matches, nearest)[0]:
            if best.missed_lines:
                lines.append(f"{best.label} misses values in {rows_text(best.missed_lines)}.")
            if any(best.shift):
                added = f"{best.shift.energy / 1e3:+.6g} kJ/kg and {best.shift.entropy / 1e3:+.6g} kJ/(kg K)"
                lines.append(f"The table has another reference state than {best.label}: {added} were added.")
        if self.rounded_temperatures:
            lines.append("This allows for the rounding of the table's temperatures.")
        if self.n_left_out:
            lines.append(f"{self.n_left_out} more values could not be compared.")
        return lines

    def _meets(self, match: TableMatch) -> str:
        return f"meets {match.n_within} of {self.n} values"


@dataclass(frozen=True, repr=False)
class TableIdentification:
    """What `identify_table` found. ``print()`` gives the verdicts in words.

    Attributes:
        verdicts: One for the thermodynamic properties, and one for each other property of the table.
        trials: A row for each verdict, formulation and temperature scale that was tried. It has ``n`` values,
            ``n_within`` one unit of the last digit, the ``median_digits`` by which they deviate, and whether it
            ``agrees``.
    """

    verdicts: tuple[TableVerdict, ...]
    trials: pd.DataFrame

    def __repr__(self) -> str:
        return "\n".join(map(str, self.verdicts))
