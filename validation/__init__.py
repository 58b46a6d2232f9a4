"""Scores formulations and users' models against the archive and against users' measurements."""

from . import methods
from .baseline import read_scores, regressions
from .claims import reproductions
from .comparison import compare, comparison_summary
from .criteria import criteria
from .measurements import MeasurementNote, read_measurements
from .physics import physical_checks
from .reports import write_reports
from .scoring import Result, run, score
from .screening import screen
from .testing import assert_scores
from .user_models import as_candidate

__all__ = [
    "MeasurementNote",
    "Result",
    "as_candidate",
    "assert_scores",
    "compare",
    "comparison_summary",
    "criteria",
    "methods",
    "physical_checks",
    "read_measurements",
    "read_scores",
    "regressions",
    "reproductions",
    "run",
    "score",
    "screen",
    "write_reports",
]
