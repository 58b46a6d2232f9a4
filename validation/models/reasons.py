"""Why a point has no value, or by which detour its value was found."""

from dataclasses import dataclass
from enum import StrEnum, auto


class Why(StrEnum):
    """The kinds of reason. A table of residuals has them in the column ``failure_kind``."""

    RAISED = auto()
    CRASHED = auto()
    HUNG = auto()
    NOT_CALLED = auto()
    """The state was not tested, because of hangs or crashes at other states."""
    NAN = auto()
    NONE = auto()
    NOT_A_NUMBER = auto()
    NOT_POSITIVE = auto()
    HUGE = auto()
    NO_VALUE = auto()
    EMPTY_CELL = auto()
    MISSING_ROW = auto()
    OUT_OF_RANGE = auto()
    INVALID = auto()
    AMBIGUOUS = auto()
    NOT_CONVERGED = auto()
    NO_DENSITY = auto()
    NO_PRESSURE = auto()
    TWO_PHASE = auto()
    EXTRAPOLATED = auto()
    BY_QUALITY = auto()
    OTHER = auto()

    @property
    def words(self) -> str:
        """What happened, without the details of one point."""
        return _WORDS[self]


_WORDS = {
    Why.RAISED: "raised an exception",
    Why.CRASHED: "ended its process",
    Why.HUNG: "did not return",
    Why.NOT_CALLED: "not called, as an earlier call did not return",
    Why.NAN: "returned NaN",
    Why.NONE: "returned None",
    Why.NOT_A_NUMBER: "returned something other than a number",
    Why.NOT_POSITIVE: "returned a value that is not positive",
    Why.HUGE: "returned an infinite or huge value",
    Why.NO_VALUE: "it gave no value",
    Why.EMPTY_CELL: "the cell is empty",
    Why.MISSING_ROW: "its row is missing",
    Why.OUT_OF_RANGE: "it takes the state to be out of range",
    Why.INVALID: "it is not a physical state",
    Why.AMBIGUOUS: "the inputs fit two states",
    Why.NOT_CONVERGED: "no state was found",
    Why.NO_DENSITY: "today's standard gives no density to pass to it",
    Why.NO_PRESSURE: "our search found no pressure at which it has this density",
    Why.TWO_PHASE: "this density lies inside its two-phase region",
    Why.EXTRAPOLATED: "extrapolated to the saturation line, beside which it gives no value",
    Why.BY_QUALITY: "saturated states taken from its function of quality",
    Why.OTHER: "it gave no value",
}
_WITH_DETAIL = {
    Why.RAISED: "raised {}",
    Why.CRASHED: "ended its process ({})",
    Why.NOT_CALLED: "not called, as {}",
    Why.NOT_A_NUMBER: "returned {}",
}


@dataclass(frozen=True)
class Reason:
    """The reason at one point. ``detail`` is what only this point has, such as the message of an exception.

    Examples:
        >>> str(Reason(Why.RAISED, "ValueError: too hot")), str(Reason(Why.NAN))
        ('raised ValueError: too hot', 'returned NaN')
    """

    kind: Why
    detail: str = ""

    def __str__(self) -> str:
        text = _WITH_DETAIL.get(self.kind, "{}").format(self.detail) if self.detail else self.kind.words
        return text.encode(errors="replace").decode()
