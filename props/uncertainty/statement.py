"""What a stated uncertainty means, and where it is printed."""

from dataclasses import dataclass
from enum import StrEnum


class UncertaintyMeaning(StrEnum):
    """How the source defines its figures.

    Attributes:
        TOLERANCE: The range of possible values as the authors judge it. It has no statistical meaning.
        EXPANDED: An expanded uncertainty with a stated coverage factor.
        UNSPECIFIED: An estimate for which the source states no level of confidence.
    """

    TOLERANCE = "tolerance"
    EXPANDED = "expanded"
    UNSPECIFIED = "unspecified"


@dataclass(frozen=True)
class UncertaintyStatement:
    """The meaning and the source of a formulation's uncertainty in one quantity. ``str()`` gives it in words.

    Attributes:
        quantity: The name of the quantity.
        equation: The short name of the equation, such as "IAPWS conductivity, 2011".
        meaning: How the source defines its figures.
        coverage_factor: The k of an expanded uncertainty, and otherwise None.
        source: The document.
        figure: The place in it, such as "Fig. 1".
        note: What else a user must know, or an empty text.
    """

    quantity: str
    equation: str
    meaning: UncertaintyMeaning
    coverage_factor: float | None
    source: str
    figure: str
    note: str = ""

    @property
    def kind(self) -> str:
        """The meaning in a few words, for a legend."""
        if self.meaning is UncertaintyMeaning.EXPANDED:
            return f"expanded uncertainty, k = {self.coverage_factor:g}"
        if self.meaning is UncertaintyMeaning.TOLERANCE:
            return "tolerance, with no statistical meaning"
        return "estimate, with no stated level of confidence"

    def __str__(self) -> str:
        article = "a" if self.meaning is UncertaintyMeaning.TOLERANCE else "an"
        subject = f"The uncertainty of {self.equation} in {self.quantity.replace('_', ' ')}"
        return f"{subject} is {article} {self.kind}. Source: {self.source}, {self.figure}. {self.note}".rstrip()
