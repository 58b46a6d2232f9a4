"""What a file leaves open, as records. Their remedies can be followed by a program, and their words are made last."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum, auto

from rahmentafel.schemas import InputError
from rahmentafel.schemas.settings import Setting

Remedy = tuple[Setting, ...]
"""Options that are to be given together. Words in capitals, such as ``UNIT``, are for the user to fill in."""


class Doubt(StrEnum):
    """The kinds of open question."""

    ENCODING = auto()
    SHEET = auto()
    HEADER = auto()
    AXIS = auto()
    DECIMAL = auto()
    UNIT = auto()
    MEANING = auto()
    POWER_OF_TEN = auto()
    REPEATED_QUANTITY = auto()
    UNCERTAINTY = auto()
    GAUGE = auto()
    COMPOSITION = auto()
    FLUID = auto()
    SUBSTANCE = auto()
    NO_VALUES = auto()
    STATE = auto()
    PHASE = auto()
    BAD_CELLS = auto()
    SPEC = auto()


@dataclass(frozen=True)
class OpenQuestion:
    """One thing that a file leaves open. Any one of the remedies answers it."""

    kind: Doubt
    text: str
    remedies: tuple[Remedy, ...] = ()
    hint: str = ""
    """How to choose among the remedies, or how to fill them in."""

    def __str__(self) -> str:
        choices = " or ".join(" ".join(map(str, settings)) for settings in self.remedies)
        return " ".join(filter(None, [self.text, choices and f"Pass {choices}.", self.hint]))


class OpenQuestionError(InputError):
    """The file leaves something open. ``questions`` holds each `OpenQuestion`."""

    def __init__(self, message: str, questions: Iterable[OpenQuestion] = ()) -> None:
        super().__init__(message)
        self.questions = tuple(questions)


class NoTableError(InputError):
    """The file holds no table at all, as a page of notes or a program's settings do."""


class Hint(str):
    """A note that may explain an error, and so is repeated with it."""


def remedy(**options: object) -> Remedy:
    return tuple(Setting(name, value) for name, value in options.items())


def asking(*questions: OpenQuestion) -> OpenQuestionError:
    """The error that asks these questions, with a line for each."""
    distinct = {str(question): question for question in questions}
    return OpenQuestionError("\n".join(distinct), distinct.values())


def require_settled(questions: Iterable[OpenQuestion]) -> None:
    """Raise the error that asks these questions, if there are any."""
    if found := list(questions):
        raise asking(*found)
