"""Records of the conversions of temperature scale and reference state that lie behind a score."""

from dataclasses import dataclass
from enum import StrEnum, auto
from typing import NamedTuple

from rahmentafel.schemas import QUANTITIES
from rahmentafel.schemas.vocabulary import FREE_ENERGIES

from ..models.reasons import Reason

BY_DOUGLAS = "IPTS-48 above 630 °C by the equation of Douglas"


class ReferenceShift(NamedTuple):
    """What is added to the energies, in J/kg, and to the entropy, in J/(kg K), to reach another reference state."""

    energy: float = 0.0
    entropy: float = 0.0


class ConversionKind(StrEnum):
    SCALE = auto()
    DOUGLAS = auto()
    """Hot states on IPTS-48 were converted, which release 0.1 did in another way."""
    ASSUMED_REFERENCE_STATE = auto()
    """The data states no reference state."""
    REFERENCE_STATE = auto()
    DETOUR = auto()
    """A model could not be called at a state directly."""


@dataclass(frozen=True)
class Conversion:
    """One step between a model's own values and those that were scored. ``str()`` gives it in words.

    Examples:
        >>> str(Conversion(ConversionKind.SCALE, source="IPTS-68", target="ITS-90"))
        'temperatures converted from IPTS-68 to ITS-90'
    """

    kind: ConversionKind
    source: str = ""
    """The temperature scale of the data."""
    target: str = ""
    """That of the model."""
    quantity: str = ""
    shift: ReferenceShift | None = None
    reason: Reason | None = None

    def __str__(self) -> str:
        match self.kind:
            case ConversionKind.SCALE:
                return f"temperatures converted from {self.source} to {self.target}"
            case ConversionKind.DOUGLAS:
                return BY_DOUGLAS
            case ConversionKind.ASSUMED_REFERENCE_STATE:
                return "the data is taken to have the reference state of today's standard"
            case ConversionKind.REFERENCE_STATE:
                return f"{self._amount()} added to align the reference states"
            case ConversionKind.DETOUR:
                return str(self.reason)

    def _amount(self) -> str:
        energy, entropy = self.shift or ReferenceShift()
        if self.quantity in FREE_ENERGIES:
            return f"{energy:+.6g} J/kg {-entropy:+.6g} J/(kg K) times T"
        return f"{entropy if self.quantity == 'entropy' else energy:+.6g} {QUANTITIES[self.quantity].unit}"
