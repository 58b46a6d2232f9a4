"""Compares every installed library with the formulation that it implements, by kinds of function."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd

from rahmentafel.schemas.vocabulary import OF_TEMPERATURE_ALONE, WITH_REFERENCE_STATE

from ..common.progress import Progress
from ..models.libraries import LIBRARIES, Library, find_library
from ..models.reasons import Why
from ..statespace.state_set import REGION
from .identification import identify
from .result import Conformance, Finding, grouped
from .run import conform

STATES = 1000
"""A quarter of the default, as the slowest library takes 8 ms for a state."""
_COLUMNS = (
    "library", "version", "model", "formulation", "implements", "conforms", "n", "verdict", "departures", "largest",
    "command", "left_out",
)  # fmt: skip


class FunctionKind(StrEnum):
    """The columns of the survey."""

    STATE = "State"
    DERIVATIVES = "Derivatives"
    TRANSPORT = "Transport"
    SATURATION = "Saturation"
    PH = "From p and h"
    PS = "From p and s"
    HS = "From h and s"
    REGION = "Region"


_BY_INPUTS = {
    ("pressure", "enthalpy"): FunctionKind.PH,
    ("pressure", "entropy"): FunctionKind.PS,
    ("enthalpy", "entropy"): FunctionKind.HS,
}
_OF_STATE = ("pressure", "temperature", "density", "specific_volume", "compressibility_factor", *WITH_REFERENCE_STATE)
_TRANSPORT = ("viscosity", "thermal_conductivity", "kinematic_viscosity", "thermal_diffusivity", "prandtl")


def function_kind(quantity: str, inputs: Sequence[str]) -> FunctionKind:
    """The column in which a function stands.

    Examples:
        >>> function_kind("cp", ("pressure", "temperature")).value
        'Derivatives'
    """
    if tuple(inputs) in _BY_INPUTS:
        return _BY_INPUTS[inputs[0], inputs[1]]
    if "quality" in inputs or len(inputs) == 1 or quantity in OF_TEMPERATURE_ALONE:
        return FunctionKind.SATURATION
    if quantity == REGION:
        return FunctionKind.REGION
    if quantity in _TRANSPORT:
        return FunctionKind.TRANSPORT
    return FunctionKind.STATE if quantity in _OF_STATE else FunctionKind.DERIVATIVES


@dataclass(frozen=True, eq=False)
class SurveyCell:
    """One kind of function of one library.

    Attributes:
        checks: Its rows of ``Conformance.checks``.
        findings: Its findings, the largest fault first.
        points: Its rows of ``Conformance.points``.
    """

    kind: FunctionKind
    checks: pd.DataFrame
    findings: tuple[Finding, ...]
    points: pd.DataFrame

    def count(self, column: str) -> int:
        """The sum of a column of the checks, such as ``n`` or ``n_fault``."""
        return int(self.checks[column].sum())

    @property
    def largest(self) -> float:
        """The largest relative deviation of a wrong value; NaN if none is wrong."""
        return _largest(self.findings)

    @property
    def n_crashes(self) -> int:
        """The calls that ended the library's process."""
        return sum(finding.n for finding in self.findings if finding.why is Why.CRASHED)


def _largest(findings: Sequence[Finding]) -> float:
    return max((abs(finding.deviation) for finding in findings if finding.is_fault), default=np.nan)


@dataclass(frozen=True, eq=False)
class SurveyRow:
    """One library's test of conformance, at about so many ``states``."""

    library: Library
    states: int
    result: Conformance

    @property
    def command(self) -> str:
        """The command line that repeats it."""
        return f"rahmentafel conform {self.result.model} --to {self.library.formulation} --states {self.states}"

    def cells(self) -> dict[FunctionKind, SurveyCell]:
        """The kinds of function that the adapter has."""
        checks, points = self.result.checks, self.result.points
        kinds = np.array(list(map(function_kind, checks["quantity"], checks["inputs"])))
        cells = {}
        for kind in FunctionKind:
            own = checks[kinds == kind]
            functions = set(own["function"])
            findings = tuple(finding for finding in self.result.findings if finding.function in functions)
            if functions:
                cells[kind] = SurveyCell(kind, own, findings, points[points["function"].isin(functions)])
        return cells


def survey_rows(progress: Progress | None = None, names: Sequence[str] | None = None) -> Iterator[SurveyRow]:
    """Test each library that is installed. The arguments are those of `library_survey`."""
    chosen = LIBRARIES if names is None else [find_library(name) for name in names]
    installed = [library for library in chosen if library.installed]
    for done, library in enumerate(installed):
        if progress:
            progress(library.distribution, done / len(installed))
        result = conform(f"library:{library.name}", library.formulation, states=STATES, single_calls=False)
        yield SurveyRow(library, STATES, result)


def _departure(group: list[Finding]) -> str:
    """The worst of the findings that have one cause."""
    worst = group[0]
    return " ".join(filter(None, (*worst.lines()[:2], worst.cause)))


def _implements(library: Library) -> str:
    table = identify(f"library:{library.name}").table
    by_formulation = table.groupby(table["follows"].fillna("none of ours"), sort=False)["quantity"]
    return f"{library.part}: " + "; ".join(f"{name} for {', '.join(rows)}" for name, rows in by_formulation) + "."


def _table_row(row: SurveyRow) -> tuple[object, ...]:
    library, result = row.library, row.result
    return (
        library.distribution,
        library.version,
        result.model,
        library.formulation,
        _implements(library),
        result.passed,
        int(result.checks["n"].sum()),
        result.verdict,
        [_departure(group) for group in grouped(result.findings)],
        _largest(result.findings),
        row.command,
        list(library.left_out),
    )


def library_survey(progress: Progress | None = None, names: Sequence[str] | None = None) -> pd.DataFrame:
    """Test the steam libraries that are installed, at fewer states than `conform` uses by default.

    Args:
        progress: Called with the library that is being tested, and the share that is done.
        names: Only these, such as ``pyxsteam``.

    Returns:
        A row for each library and formulation: ``library``, ``version``, ``model``, ``formulation``, ``implements``,
        ``conforms``, ``n`` (values compared), ``verdict``, ``departures`` (a list of sentences), ``largest`` (relative
        departure; NaN if there is none), the ``command`` that shows them, and what our adapter has ``left_out``.

    Examples:
        >>> library_survey(names=["pytough"])[["library", "formulation"]].values.tolist()
        [['PyTOUGH', 'ifc-1967']]
    """
    return pd.DataFrame([_table_row(row) for row in survey_rows(progress, names)], columns=list(_COLUMNS))
