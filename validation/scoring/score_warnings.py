"""Records of what looks wrong in a user's data or model, and their words."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum, auto

from rahmentafel.schemas import QUANTITIES
from rahmentafel.schemas.settings import Setting

_MOST_LISTED = 12


class WarningKind(StrEnum):
    OUT_OF_RANGE = auto()
    """Most points lie outside the range of the formulation that covers most. That is no fault of the data."""
    NOT_COMPUTED = auto()
    """Most points are in range, but have no computed value."""
    WRONG_UNIT = auto()
    REFERENCE_STATE = auto()
    OTHER_PHASE = auto()
    WET = auto()
    DECIMAL_POINT = auto()
    LARGE_DEVIATION = auto()
    MODEL_UNIT = auto()
    """A user's model seems to answer in another unit than SI."""


@dataclass(frozen=True)
class ScoreWarning:
    """One warning on a dataset or a model. ``str()`` gives it in words.

    Attributes:
        kind: What was found.
        formulation: The id of the model that the data was compared with, or that the warning is about.
        dataset: None if the warning is about a model.
        quantity: A name of the vocabulary.
        count: The number of values that it concerns.
        total: The number of values that were examined.
        lines: The rows of these values in their file, where only some are concerned.
        size: The typical factor of a wrong unit, or the typical offset of a reference state in SI.
        unit: The unit that would explain that factor.
        may_be_wet: Whether most values lie between those of the two saturated phases.
        temperatures: The lowest and the highest in K, of points that are out of range.
        pressures: Likewise in Pa, if they have any.
    """

    kind: WarningKind
    formulation: str
    dataset: str | None
    quantity: str
    count: int = 0
    total: int = 0
    lines: tuple[int, ...] = ()
    size: float = 0.0
    unit: str | None = None
    may_be_wet: bool = False
    temperatures: tuple[float, float] | None = None
    pressures: tuple[float, float] | None = None

    def __str__(self) -> str:
        wet = " Or the states are wet, and need a quality." if self.may_be_wet else ""
        subject = self.formulation if self.dataset is None else self.dataset
        return f"{subject}, {self.quantity}: {self._finding()}{wet}"

    def _finding(self) -> str:
        si, rows = QUANTITIES[self.quantity].unit, rows_text(self.lines)
        likely_unit = f" The values fit {self.unit}." if self.unit else ""
        match self.kind:
            case WarningKind.OUT_OF_RANGE:
                return (
                    f"{self.count} of {self.total} points are out of range of {self.formulation}, and no other "
                    "formulation of this run covers more. "
                    f"They lie at {states_text(self.temperatures, self.pressures)}."
                )
            case WarningKind.NOT_COMPUTED:
                return (
                    f"{self.formulation} has no value at {self.count} of {self.total} points, and no other formulation "
                    f"of this run covers more: {rows}. The residuals give the reasons, in the column failure."
                )
            case WarningKind.WRONG_UNIT:
                return (
                    f"the values are typically {self.size:.4g} times those computed. That looks like a wrong unit or "
                    f"fluid.{likely_unit}"
                )
            case WarningKind.REFERENCE_STATE:
                return (
                    f"the values are offset by about {self.size:+.4g} {si}. Check their unit, and give their "
                    f"reference state ({Setting('zero')})."
                )
            case WarningKind.OTHER_PHASE:
                return (
                    f"{self.count} values fit the other phase than the one that they were scored in: {rows}. "
                    f"Check their phase ({Setting('phase')}, {Setting('saturated', True)}) and their pressure."
                )
            case WarningKind.WET:
                return f"{self.count} values lie between the two phases, as wet states do: {rows}."
            case WarningKind.DECIMAL_POINT:
                problem = "are off by a power of ten, which looks like a lost decimal point"
                return f"{self.count} values {problem}: {rows}."
            case WarningKind.LARGE_DEVIATION:
                return f"{self.count} values are off by more than a fifth: {rows}."
            case WarningKind.MODEL_UNIT:
                return (
                    f"its values are typically {self.size:.3g} times those expected. That looks like a wrong unit or "
                    f"fluid.{likely_unit} A model takes K and Pa, and returns {si}."
                )


def _span(limits: tuple[float, float] | None, unit_size: float, unit: str) -> str:
    if limits is None:
        return ""
    ends = dict.fromkeys(f"{limit / unit_size:.6g}" for limit in limits)
    return f"{' to '.join(ends)} {unit}"


def rows_text(lines: Sequence[int]) -> str:
    """The first of these row numbers, and how many more there are."""
    unlisted = len(lines) - _MOST_LISTED
    return f"rows {', '.join(map(str, lines[:_MOST_LISTED]))}" + (f" and {unlisted} more" if unlisted > 0 else "")


def states_text(temperatures: tuple[float, float] | None, pressures: tuple[float, float] | None) -> str:
    """The limits of some states, which are given in K and Pa."""
    return " and ".join(filter(None, [_span(temperatures, 1, "K"), _span(pressures, 1e6, "MPa")]))
