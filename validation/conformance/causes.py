"""The causes that a finding can name. Each is named only where a test has confirmed it; see `diagnosis`."""

from dataclasses import dataclass
from enum import StrEnum, auto


class CauseKind(StrEnum):
    """What was confirmed."""

    UNIT = auto()
    INPUT_UNITS = auto()
    RECIPROCAL = auto()
    FORMULATION = auto()
    TEMPERATURE_SCALE = auto()
    REFERENCE_STATE = auto()
    OTHER_PHASE = auto()
    OTHER_REGION = auto()
    MIXED_DENSITIES = auto()
    OLD_REGION_5 = auto()
    NO_ENHANCEMENT = auto()
    SATURATION_OF_1992 = auto()
    THROUGH_TEMPERATURE = auto()
    ROUNDED = auto()
    SINGLE_PRECISION = auto()
    CONSTANT = auto()
    FACTOR = auto()
    RANGE_LIMIT = auto()


_WORDS = {
    CauseKind.UNIT: "The values are in {}, not in SI.",
    CauseKind.INPUT_UNITS: "It takes {}. Wrap it so that it takes and gives SI.",
    CauseKind.RECIPROCAL: "The values are those of the {}.",
    CauseKind.FORMULATION: "It follows {}.",
    CauseKind.TEMPERATURE_SCALE: "It takes temperatures on {0}. If that is meant, give the model the attribute "
    'temperature_scale = "{0}".',
    CauseKind.REFERENCE_STATE: "It has another reference state: the values are off by {}.",
    CauseKind.OTHER_PHASE: "These are the values of the other phase, the {}. Check how it chooses the phase.",
    CauseKind.OTHER_REGION: "These values come from the equation of {}, which does not hold there. Check how it "
    "chooses the region.",
    CauseKind.MIXED_DENSITIES: "It mixes the densities of liquid and vapour by the quality. The volumes must be mixed.",
    CauseKind.OLD_REGION_5: "It has region 5 in the superseded edition of 1997, which was valid up to 10 MPa only.",
    CauseKind.NO_ENHANCEMENT: "These are the values without the critical enhancement of the {}.",
    CauseKind.SATURATION_OF_1992: "These are the values of the auxiliary equations of 1992 for the saturation line.",
    CauseKind.THROUGH_TEMPERATURE: "It finds the temperature first, and then evaluates the state at that temperature "
    "and the pressure. That magnifies the error which the temperature is permitted to have.",
    CauseKind.ROUNDED: "These are the right values, rounded to {}. Print more digits.",
    CauseKind.SINGLE_PRECISION: "The values are in single precision. If that is meant, widen the tolerance.",
    CauseKind.CONSTANT: "It returns the same number, {}, at all these states.",
    CauseKind.FACTOR: "These values are all {} times the standard's.",
    CauseKind.RANGE_LIMIT: "In this region it refuses only states at the very ends of the range.",
}


@dataclass(frozen=True)
class Cause:
    """A confirmed cause. ``what`` names the unit, region, formulation or number, where its kind has one."""

    kind: CauseKind
    what: str = ""

    def __str__(self) -> str:
        return _WORDS[self.kind].format(self.what)
