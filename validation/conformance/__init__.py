"""Does a program conform to a standard? Check values and seeded states, with no data and no baseline."""

from .identification import Identification, identify
from .report import write_conformance
from .result import Conformance, Finding
from .run import conform
from .state_files import write_driver, write_states
from .survey import library_survey

__all__ = [
    "Conformance",
    "Finding",
    "Identification",
    "conform",
    "identify",
    "library_survey",
    "write_conformance",
    "write_driver",
    "write_states",
]
