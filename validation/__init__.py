"""Scores formulations and users' models against the archive and against users' measurements."""

import sys
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING, Any

from rahmentafel._moved import old_attribute

if TYPE_CHECKING:
    from . import methods, sheets
    from .charts import plot_deviations, plot_diagram, save_plot
    from .charts.failure_map import failure_map
    from .checks.comparison import compare, comparison_summary
    from .checks.criteria import criteria
    from .checks.physics import physical_checks
    from .claims import reproductions
    from .collections import (
        ImportSummary,
        collection_catalog,
        collection_files,
        import_collection,
        is_collection,
        load_collection,
    )
    from .conformance import (
        Conformance,
        Finding,
        Identification,
        conform,
        identify,
        library_survey,
        write_conformance,
        write_driver,
        write_states,
    )
    from .measurements import MeasurementNote, TableSpec, describe, read_measurements
    from .models.loading import as_candidate, load_model
    from .published import DownloadSummary, download, published_catalog
    from .regression.baseline import read_scores, regressions
    from .regression.verdict import Verdict, validate
    from .reports.write import write_reports
    from .scoring.score_warnings import ScoreWarning
    from .scoring.scores import Result, run, score
    from .scoring.screening import screen
    from .scoring.significance import Significance
    from .scoring.table_origin import identify_table
    from .scoring.table_verdict import TableIdentification, TableVerdict
    from .testing import assert_conforms, assert_scores

__all__ = [
    "Conformance",
    "DownloadSummary",
    "Finding",
    "Identification",
    "ImportSummary",
    "MeasurementNote",
    "Result",
    "ScoreWarning",
    "Significance",
    "TableIdentification",
    "TableSpec",
    "TableVerdict",
    "Verdict",
    "as_candidate",
    "assert_conforms",
    "assert_scores",
    "collection_catalog",
    "collection_files",
    "compare",
    "comparison_summary",
    "conform",
    "criteria",
    "describe",
    "download",
    "failure_map",
    "identify",
    "identify_table",
    "import_collection",
    "is_collection",
    "library_survey",
    "load_collection",
    "load_model",
    "methods",
    "physical_checks",
    "plot_deviations",
    "plot_diagram",
    "published_catalog",
    "read_measurements",
    "read_scores",
    "regressions",
    "reproductions",
    "run",
    "save_plot",
    "score",
    "screen",
    "sheets",
    "validate",
    "write_conformance",
    "write_driver",
    "write_reports",
    "write_states",
]

_HOMES = {
    ".charts": ("plot_deviations", "plot_diagram", "save_plot"),
    ".charts.failure_map": ("failure_map",),
    ".checks.comparison": ("compare", "comparison_summary"),
    ".checks.criteria": ("criteria",),
    ".checks.physics": ("physical_checks",),
    ".claims": ("reproductions",),
    ".collections": (
        "ImportSummary",
        "collection_catalog",
        "collection_files",
        "import_collection",
        "is_collection",
        "load_collection",
    ),
    ".conformance": (
        "Conformance",
        "Finding",
        "Identification",
        "conform",
        "identify",
        "library_survey",
        "write_conformance",
        "write_driver",
        "write_states",
    ),
    ".measurements": ("MeasurementNote", "TableSpec", "describe", "read_measurements"),
    ".models.loading": ("as_candidate", "load_model"),
    ".published": ("DownloadSummary", "download", "published_catalog"),
    ".regression.baseline": ("read_scores", "regressions"),
    ".regression.verdict": ("Verdict", "validate"),
    ".reports.write": ("write_reports",),
    ".scoring.score_warnings": ("ScoreWarning",),
    ".scoring.scores": ("Result", "run", "score"),
    ".scoring.screening": ("screen",),
    ".scoring.significance": ("Significance",),
    ".scoring.table_origin": ("identify_table",),
    ".scoring.table_verdict": ("TableIdentification", "TableVerdict"),
    ".testing": ("assert_conforms", "assert_scores"),
}
"""The module of each public name. It is imported when the name is first used, so that commands start quickly."""


class _LazyPackage(ModuleType):
    def __getattr__(self, name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                vars(self)[name] = getattr(import_module(home, __name__), name)
                return vars(self)[name]
        if name.isidentifier() and not name.startswith("_") and find_spec(f"{__name__}.{name}"):
            return import_module(f".{name}", __name__)
        return old_attribute(__name__, name)

    def __setattr__(self, name: str, value: Any) -> None:
        # Importing the old module validation.criteria must not hide the function of that name.
        if not (name == "criteria" and isinstance(value, ModuleType)):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return sorted({*__all__, *super().__dir__()})


sys.modules[__name__].__class__ = _LazyPackage
