"""What a run has to say beside its findings: what it applied, and what it did not test."""

from dataclasses import dataclass
from enum import Enum, auto


class Topic(Enum):
    """The subject of a remark. Those from ``NOT_CHOSEN`` on are things that were not tested."""

    SCALE = auto()
    REFERENCE_STATE = auto()
    EQUATION = auto()
    SINGLE_NUMBERS = auto()
    SHORTCUT = auto()
    OLD_QUESTIONS = auto()
    STRAY_LINES = auto()
    EXIT_STATUS = auto()
    NO_LONGER_OCCURS = auto()
    UNUSED_LACK = auto()

    NOT_CHOSEN = auto()
    OUTSIDE_REGIONS = auto()
    OUTSIDE_RANGE = auto()
    LACKING = auto()
    NOT_CALLED = auto()
    NOT_GIVEN = auto()
    EMPTY = auto()
    NO_STATES = auto()
    NOT_OFFERED = auto()
    NOT_RECOGNISED = auto()
    NEVER_TESTED = auto()


@dataclass(frozen=True)
class Remark:
    """One sentence of a report. ``names`` are the functions or quantities of which it speaks, and ``n`` its count."""

    topic: Topic
    text: str
    n: int = 0
    names: tuple[str, ...] = ()

    @property
    def is_gap(self) -> bool:
        """Whether it names something that was not tested."""
        return self.topic.value >= Topic.NOT_CHOSEN.value

    @property
    def restricts(self) -> bool:
        """Whether it leaves out part of the range of a function that was tested."""
        return self.topic in (Topic.OUTSIDE_REGIONS, Topic.OUTSIDE_RANGE, Topic.LACKING, Topic.NOT_CALLED)


def counted(number: int, noun: str) -> str:
    """Such as ``1 state`` and ``4,000 states``."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def share_text(deviation: float) -> str:
    """A relative deviation: in per cent where it is large, else as a power of ten."""
    if abs(deviation) >= 9:
        return f"a factor of {deviation + 1:,.5g}"
    return f"{100 * deviation:+.3g} %" if abs(deviation) >= 1e-4 else f"{deviation:+.1e}"
