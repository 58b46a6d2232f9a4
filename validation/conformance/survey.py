"""Holds every installed library against the formulation that it sets out to implement."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..common.progress import Progress
from ..models.libraries import LIBRARIES, Library, find_library
from .identification import identify
from .result import Finding, grouped, share_text
from .run import conform

_STATES = 1000
_FEWER_STATES = {"iapws": 700, "iapws-95": 100}
"""For the libraries that are slow."""
_COLUMNS = (
    "library", "version", "model", "formulation", "implements", "conforms", "n", "verdict", "departures", "largest",
    "command",
)  # fmt: skip


def _departure(group: list[Finding]) -> str:
    """One matter in a sentence or two, without blame."""
    worst = group[0]
    quantities, regions = (", ".join(dict.fromkeys(getattr(x, name) for x in group)) for name in ("quantity", "region"))
    if worst.kind == "fault":
        what = f"differs by up to {share_text(worst.deviation)} ({worst.function} at {worst.place})"
    else:
        what = f"gives no value at some states, such as {worst.place} ({worst.detail})"
    return f"{quantities} ({regions}): {what}." + (f" {worst.cause}" if worst.cause else "")


def _departures(findings: tuple[Finding, ...]) -> list[str]:
    """Many matters without a known cause are told as one."""
    groups = grouped(findings)
    unexplained = [group for group in groups if group[0].kind == "fault" and group[0].cause is None]
    if len(unexplained) > 3:
        groups = [group for group in groups if group not in unexplained]
        groups.append([finding for group in unexplained for finding in group])
    return [_departure(group) for group in groups]


def _implements(library: Library) -> str:
    table = identify(f"library:{library.name}").table
    by_formulation = table.groupby(table["follows"].fillna("none of ours"), sort=False)["quantity"]
    return f"{library.part}: " + "; ".join(f"{name} for {', '.join(rows)}" for name, rows in by_formulation) + "."


def _row(library: Library) -> tuple[object, ...]:
    model, states = f"library:{library.name}", _FEWER_STATES.get(library.name, _STATES)
    result = conform(model, library.formulation, states=states)
    faults = [abs(finding.deviation) for finding in result.findings if finding.kind == "fault"]
    return (
        library.distribution,
        library.version,
        model,
        library.formulation,
        _implements(library),
        result.passed,
        int(result.checks["n"].sum()),
        result.verdict,
        _departures(result.findings),
        max(faults, default=np.nan),
        f"rahmentafel conform {model} --to {library.formulation} --states {states}",
    )


def library_survey(progress: Progress | None = None, names: Sequence[str] | None = None) -> pd.DataFrame:
    """Test the steam libraries that are installed, at fewer states than `conform` asks by default.

    Args:
        progress: Called with the library that is being tested, and the share that is done.
        names: Only these, such as ``pyxsteam``.

    Returns:
        A row for each library and formulation: ``library``, ``version``, ``model``, ``formulation``, ``implements``,
        ``conforms``, ``n`` (values compared), ``verdict``, ``departures`` (a list of sentences), ``largest`` (relative
        departure; NaN if there is none) and the ``command`` that shows them.

    Examples:
        >>> library_survey(names=["pytough"])[["library", "formulation", "conforms"]].values.tolist()
        [['PyTOUGH', 'ifc-1967', True]]
    """
    chosen = LIBRARIES if names is None else [find_library(name) for name in names]
    installed, rows = [library for library in chosen if library.installed], []
    for done, library in enumerate(installed):
        if progress:
            progress(library.distribution, done / len(installed))
        rows.append(_row(library))
    return pd.DataFrame(rows, columns=list(_COLUMNS))
