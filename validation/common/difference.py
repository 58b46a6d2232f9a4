"""The difference of two formulations, and whether it lies within the uncertainty that one of them states.

A difference is always the first minus the reference, and in per cent of the reference. Commands differ in which
formulation is the reference, and in the conventions on which they evaluate the two. They pass both as arguments.
"""

from __future__ import annotations

from collections.abc import Mapping
from enum import StrEnum
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rahmentafel.schemas import QUANTITIES
from rahmentafel.schemas.arrays import Floats, Indices, Mask

from .units import UnitSystem, tidy

if TYPE_CHECKING:
    from rahmentafel.props import Formulation

_IN_UNITS_IN_TABLES = ("temperature", "quality", "latent_heat")
"""In a table these stand beside temperatures and enthalpies, and are read as those are."""


class UncertaintyVerdict(StrEnum):
    """How a difference stands to the stated uncertainty."""

    WITHIN = "within"
    OUTSIDE = "outside"
    NO_FIGURE = "no_figure"


VERDICT_COUNTS = {
    UncertaintyVerdict.WITHIN: "n_within_uncertainty",
    UncertaintyVerdict.OUTSIDE: "n_outside_uncertainty",
    UncertaintyVerdict.NO_FIGURE: "n_without_uncertainty",
}
"""The column of a summary that counts each verdict."""
VERDICT_HEADINGS = dict(zip(VERDICT_COUNTS.values(), ("Within", "Outside", "No figure"), strict=True))
"""The printed heading of each of those columns."""


def percent_of(difference: Floats, reference: Floats) -> Floats:
    """A difference in per cent of its reference; NaN where that is zero."""
    return np.asarray(100 * difference / np.where(reference == 0, np.nan, reference))


def reads_in_percent(quantity: str, *, in_table: bool = True) -> bool:
    """Whether a difference is better read in per cent than in the quantity's unit: in a table, or else in a score."""
    if in_table and quantity in _IN_UNITS_IN_TABLES:
        return False
    return not QUANTITIES[quantity].leads_absolute


def stating_uncertainty(quantity: str, first: Formulation | None, reference: Formulation | None) -> Formulation | None:
    """The formulation by whose uncertainty a difference is judged: the reference, or else the first, or neither."""
    return next((one for one in (reference, first) if one and one.uncertainty_statement(quantity)), None)


def verdict_sentence(subject: str, counts: Mapping[UncertaintyVerdict, int], source: str) -> str:
    """Say how many differences have each verdict, by the uncertainty of the formulation with the id ``source``."""
    within, outside, no_figure = (counts[verdict] for verdict in UncertaintyVerdict)
    return (
        f"{subject}: of {within + outside + no_figure:,} differences, {within:,} lie within the uncertainty of "
        f"{source} and {outside:,} outside it; {no_figure:,} have no figure."
    )


class Difference(NamedTuple):
    """Values minus their reference."""

    quantity: str
    absolute: Floats
    """In SI."""
    percent: Floats
    uncertainty: Floats | None = None
    """In SI, and NaN where the release gives no figure. None if neither formulation states one."""

    def shown(self, system: UnitSystem) -> tuple[Floats, str]:
        """The values as a table gives them, and their unit."""
        if reads_in_percent(self.quantity):
            return tidy(self.percent), "%"
        return system.from_si(self.absolute, self.quantity, difference=True), system.difference_unit(self.quantity)

    def heading(self, name: str, system: UnitSystem) -> str:
        """The heading of a column that holds what `shown` gives."""
        if reads_in_percent(self.quantity):
            return f"{name} [%]"
        return system.heading(self.quantity, name, difference=True)

    def by_verdict(self) -> dict[UncertaintyVerdict, Mask]:
        """The states that have each verdict. One without a difference has none."""
        size = np.abs(self.absolute)
        limit = np.nan if self.uncertainty is None else self.uncertainty
        return {
            UncertaintyVerdict.WITHIN: size <= limit,
            UncertaintyVerdict.OUTSIDE: size > limit,
            UncertaintyVerdict.NO_FIGURE: np.isfinite(size) & np.isnan(limit),
        }

    def verdicts(self, missing: str | None = None) -> Any:
        """The verdict of each state as text, and ``missing`` for one without a difference."""
        words = np.full(self.absolute.shape, missing, dtype=object)
        for verdict, where in self.by_verdict().items():
            words[where] = verdict.value
        return words

    def counts(self, among: Indices) -> dict[str, int]:
        """How many of some states have each verdict, under the names of `VERDICT_COUNTS`."""
        return {VERDICT_COUNTS[verdict]: int(where[among].sum()) for verdict, where in self.by_verdict().items()}


def difference(quantity: str, values: Floats, reference: Floats, uncertainty: Floats | None = None) -> Difference:
    """Subtract the reference from values that are in SI and on the same conventions."""
    absolute = values - reference
    return Difference(quantity, absolute, percent_of(absolute, reference), uncertainty)
