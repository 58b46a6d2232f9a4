"""The criteria by which two of the articles judge an equation, each with the evidence that we can measure."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rahmentafel import archive, props

from ..models.base import Candidate
from ..models.formulation import FormulationCandidate
from ..models.loading import as_candidate
from ..scoring.scores import score_all
from ..scoring.statistics import breakdown, figure_text, leading_figure, leading_unit, tolerance_text
from .comparison import compare, comparison_summary, place_text
from .physics import physical_checks

_CRITERION = ["source", "number", "criterion", "needs_judgement"]


class Evidence(NamedTuple):
    """One figure under a criterion, or a ``note`` alone on why there is none."""

    subject: str = ""
    measure: str = ""
    value: float = np.nan
    unit: str = ""
    n: float = np.nan
    within_tolerance: float = np.nan
    n_with_tolerance: float = np.nan
    verdict: str = ""
    note: str = ""


def _agreement(residuals: pd.DataFrame, measure: str = "AAD") -> list[Evidence]:
    found = []
    for row in breakdown(residuals, ["quantity"]).query("n > 0").to_dict("records"):
        value, unit = leading_figure(row, measure.lower()), leading_unit(row["quantity"])[0]
        evidence = Evidence(row["quantity"], measure, value, unit, row["n"])
        if row["n_with_tolerance"] and measure == "AAD":
            evidence = evidence._replace(
                within_tolerance=row["within_tolerance"], n_with_tolerance=row["n_with_tolerance"]
            )
        found.append(evidence)
    return found or [Evidence(note="No archived value applies.")]


def _findings(checks: pd.DataFrame, *names: str) -> list[Evidence]:
    rows = checks[checks["check"].isin(names) & checks["value"].notna()].to_dict("records")
    found = [
        Evidence(row["check"], value=row["value"], unit=row["unit"], verdict=row["verdict"], note=row["detail"])
        for row in rows
    ]
    return found or [Evidence(note="No check applies.")]


def _size(formulation: props.Formulation | None) -> list[Evidence]:
    if formulation is None or not formulation.constants:
        return [Evidence(note="Not known.")]
    return [Evidence("constants", value=len(formulation.constants))]


def _other_densities(formulation: props.Formulation | None) -> list[Evidence]:
    if formulation is None or formulation.equation_of_state is None:
        return [Evidence(note="It applies only to a transport equation.")]
    found = []
    for id in ("ifc-1967", "keenan-1969", "haar-1984"):
        if id != formulation.equation_of_state.id:
            paired = formulation.with_equation_of_state(props.get(id))
            change = comparison_summary(compare(paired, formulation, formulation.quantities[0]), by=()).iloc[0]
            place = f"at {place_text(change['max_temperature'], change['max_pressure'])}"
            largest = Evidence(f"change with {id}", "largest found", change["max_percent"], "%", change["n"])
            found += [largest._replace(measure="AAD", value=change["aad_percent"]), largest._replace(note=place)]
    return found


def evidence_rows(candidate: Candidate, residuals: pd.DataFrame, checks: pd.DataFrame) -> pd.DataFrame:
    """`criteria` with ``detailed=True``, from residuals and physical checks that are at hand already."""
    formulation = candidate.formulation if isinstance(candidate, FormulationCandidate) else None
    data = residuals[(residuals["formulation"] == candidate.id) & (residuals["evidence"] != "computed")]
    data = data[data["dataset"].isin(archive.catalog().query("ranked")["id"])]
    skeleton = data["origin"].str.contains("skeleton table")
    timing = [Evidence(note="Time depends on the machine: see the benchmark.")]
    nine = [
        ("Form of the equation", True, _size(formulation)),
        ("Agreement with the skeleton table", False, _agreement(data[skeleton])),
        ("Agreement with data", False, _agreement(data[~skeleton])),
        ("Compatibility with the equations of state", False, _other_densities(formulation)),
        ("Computing time and programming effort", True, timing),
        ("Behaviour beyond the range", True, _findings(checks, "beyond the range")),
        ("Behaviour of the derivatives", False, _findings(checks, "consistency", "stability", "jumps")),
        ("Use in the critical region", True, _agreement(data[data["region"] == "near-critical"])),
        ("Systematic deviations", True, _agreement(data, "bias")),
    ]
    three = [
        ("Measurements are met within their scatter", True, _agreement(data[data["evidence"] == "measured"])),
        ("Boundary conditions are met", False, _findings(checks, "Maxwell criterion", "critical conditions")),
        ("All properties are smooth", True, _findings(checks, "smoothness", "jumps")),
    ]
    labels = [("scheffler-1979", label) for label in "123456789"] + [("meyer-pittroff-1973", label) for label in "abc"]
    rows = [
        (*label, criterion, needs_judgement, *evidence)
        for label, (criterion, needs_judgement, found) in zip(labels, nine + three, strict=True)
        for evidence in found
    ]
    frame = pd.DataFrame(rows, columns=[*_CRITERION, *Evidence._fields])
    return frame.astype({"value": "float64", "n": "Int64", "n_with_tolerance": "Int64"})


def _phrase(row: Any) -> str:
    if not row["subject"]:
        return str(row["note"])
    words = [f"{row['subject']}:", row["measure"], figure_text(row["value"], signed=row["measure"] == "bias")]
    words.append(row["unit"])
    if pd.notna(row["n"]):
        words.append(f"on {row['n']} points")
    if row["verdict"]:
        words.append(f"({row['verdict']})")
    phrase = " ".join(filter(None, words))
    if pd.notna(row["within_tolerance"]):
        phrase += f", in tolerance: {tolerance_text(row)}"
    return phrase


def readable_evidence(rows: pd.DataFrame) -> pd.DataFrame:
    """`evidence_rows` as text, for a terminal or a page. A criterion is named in the first of its rows only."""
    first = ~rows.duplicated(["source", "number"])
    table = []
    for row, is_first in zip(rows.to_dict("records"), first, strict=True):
        figure = figure_text(row["value"], signed=row["measure"] == "bias")
        judged = pd.notna(row["within_tolerance"])
        share = f"{tolerance_text(row)} in tolerance" if judged else ""
        name = row["criterion"] + (" †" if row["needs_judgement"] else "")
        table.append(
            {
                "No.": row["number"] if is_first else "",
                "Criterion": name if is_first else "",
                "Evidence": ", ".join(filter(None, (row["subject"].replace("_", " "), row["measure"]))) or row["note"],
                "Found": f"{figure} {row['unit']}".strip() if row["subject"] else "",
                "n": str(row["n"]) if pd.notna(row["n"]) else "",
                "Remark": row["verdict"] or share or (row["note"] if row["subject"] else ""),
            }
        )
    return pd.DataFrame(table)


def assess(candidate: Candidate, residuals: pd.DataFrame, checks: pd.DataFrame) -> pd.DataFrame:
    """`criteria`, from residuals and physical checks that are at hand already."""
    rows = evidence_rows(candidate, residuals, checks)
    phrases = rows.assign(evidence=[_phrase(row) for row in rows.to_dict("records")])
    joined = phrases.groupby(_CRITERION, sort=False)["evidence"].agg("; ".join).reset_index()
    return joined[["source", "number", "criterion", "evidence", "needs_judgement"]]


def criteria(model: Any, fluid: str | None = None, *, detailed: bool = False) -> pd.DataFrame:
    """The nine criteria of scheffler-1979 and the three of meyer-pittroff-1973, each with our evidence.

    Args:
        model: An id, a formulation, or anything else that `as_candidate` accepts.
        fluid: The fluid of a model that does not say its own.
        detailed: Give a row for each figure, in place of a row of text for each criterion.

    Returns:
        ``source``, ``number``, ``criterion``, and ``needs_judgement`` for those that the evidence cannot settle without
        a person. Then either the text ``evidence``, or ``subject``, ``measure``, ``value``, ``unit``, ``n``,
        ``within_tolerance``, ``n_with_tolerance``, ``verdict`` and ``note``.

    Examples:
        >>> criteria("mayinger-1962")["source"].value_counts().tolist()
        [9, 3]
    """
    candidate = as_candidate(model, fluid=fluid)
    residuals = score_all([candidate], archive.observations()).residuals
    return (evidence_rows if detailed else assess)(candidate, residuals, physical_checks(candidate))
