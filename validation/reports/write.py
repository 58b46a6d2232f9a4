"""Writes a result for people and for CI."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from rahmentafel.schemas.files import check_folder, write_text
from rahmentafel.schemas.parquet import write_parquet

from ..output.junit import Case, Mark, junit_xml
from ..output.text import markdown_list, markdown_table, markdown_text
from ..regression.baseline import Regression, scores_json
from ..regression.failures import failed_points, failure_texts, failure_warnings
from ..regression.findings import DEFAULT_TOLERANCE, BaselineFinding, BaselineStatus, ChangeKind, ScoreChange
from ..regression.reference_scores import standards_beside
from ..regression.verdict import Verdict
from ..scoring.result import Result, tally
from ..scoring.statistics import readable
from .data_origins import DataOrigin, DataOrigins
from .summary_tables import MATRIX_NOTE, finding_lines, matrices, model_tables

__all__ = ["failure_warnings", "tally", "write_reports"]


FILES = ("scores.parquet", "residuals.parquet", "scores.json", "junit.xml", "summary.md")
_MOST_LINES = 1000
"""Of a list in summary.md. GitHub shows no summary of more than 1 MiB."""
_MARKS = {
    BaselineStatus.worse: Mark.FAILURE,
    BaselineStatus.error: Mark.ERROR,
    BaselineStatus.not_comparable: Mark.SKIPPED,
}


def _case(finding: BaselineFinding, details: str = "") -> Case:
    name = f"{finding.dataset} {finding.quantity}".strip() or "answers"
    text = "; ".join(filter(None, (finding.change or finding.status.value, details)))
    return Case(finding.formulation, name, _MARKS.get(finding.status, Mark.PASSED), [text])


def _pair_cases(verdict: Verdict) -> Iterator[Case]:
    findings = {finding[:3]: finding for finding in verdict.findings if not finding.on_grid}
    failed = failed_points(verdict.result.residuals, verdict.result.scores)
    reasons: Any = {
        pair: failure_texts(points) for pair, points in failed.groupby(["formulation", "dataset", "quantity"])
    }
    published = DataOrigins(verdict.result).groups
    for row in verdict.result.scores.to_dict("records"):
        pair = (row["formulation"], row["dataset"], row["quantity"])
        figures = " ".join(
            f"{x}={row[x]:.6g}" for x in ("n", "n_out_of_range", "n_failed", "aad_percent", "aad_absolute")
        )
        details = "; ".join([figures if row["n"] else row["outcome"], *reasons.get(pair, ())])
        if pair in findings:
            yield _case(findings.pop(pair), details)
        elif row["n"] or row["n_failed"] or row["dataset"] not in published:  # the rest would be tens of thousands
            yield Case(pair[0], f"{pair[1]} {pair[2]}", Mark.PASSED if row["n"] else Mark.SKIPPED, [details])
    yield from map(_case, findings.values())


def _junit(verdict: Verdict) -> str:
    suites = {"rahmentafel": list(_pair_cases(verdict))}
    on_grid = [finding for finding in verdict.findings if finding.on_grid and (finding.n or finding.changes)]
    if on_grid:
        suites["rahmentafel grid"] = [_case(finding) for finding in on_grid]
    return junit_xml(suites)


def _listed(lines: Sequence[str]) -> str:
    rest = [f"{len(lines) - _MOST_LINES} more are left out here."] if len(lines) > _MOST_LINES else []
    return markdown_list([*lines[:_MOST_LINES], *rest])


def _section(title: str, table: pd.DataFrame) -> list[str]:
    return [f"## {markdown_text(title)}", markdown_table(table).rstrip()]


def _dataset_sections(result: Result) -> Iterator[str]:
    """A table for each dataset and quantity. Published data, with its thousands of datasets, has only its matrices."""
    origins = DataOrigins(result)
    scores = origins.own_data_first().scores
    was_tried = (scores["n"] > 0) | (scores["n_failed"] > 0)
    shown = scores[was_tried & (origins.of(scores) != DataOrigin.PUBLISHED)]
    for (dataset, quantity), group in shown.groupby(["dataset", "quantity"], sort=False):
        table = readable(group, ["formulation"]).assign(Fitted=["yes" if star else "" for star in group["fitted"]])
        yield from _section(f"{dataset}: {quantity}", table)
    if origins.groups:
        yield "The score of each published dataset is in scores.parquet."


def _summary(verdict: Verdict, sentences: Sequence[str]) -> str:
    result = verdict.result
    parts = ["# rahmentafel scores", *map(markdown_text, sentences), tally(result.scores)]
    for title, lines in (
        ("Against the baseline" if verdict.tolerance is not None else "Errors", finding_lines(verdict)[::-1]),
        ("Warnings", [*result.warnings, *failure_warnings(result).values()]),
    ):
        parts += [f"## {title}", _listed(lines)] if lines else []
    for id in verdict.models:
        tables, note = model_tables(verdict, id)
        parts += [part for title, table in tables.items() for part in _section(title, table)]
        parts += [note] if tables else []
    if result.scores["formulation"].nunique() > len(verdict.models):
        for title, table in matrices(result).items():
            parts += [*_section(title, table), markdown_text(MATRIX_NOTE)]
        parts += _dataset_sections(result)
    return "\n\n".join(parts) + "\n"


def _as_finding(regression: Regression) -> BaselineFinding:
    change = ScoreChange(ChangeKind.STATED, subject=regression.change)
    return BaselineFinding(*regression[:3], BaselineStatus.worse, (change,))


def write_reports(
    result: Result | Verdict, folder: str | os.PathLike[str], worse: Sequence[Regression] | None = None
) -> None:
    """Write ``scores.parquet``, ``scores.json``, ``residuals.parquet``, ``junit.xml`` and ``summary.md``.

    Args:
        result: What `run`, `score` or `validate` returned. Only a verdict has the grid that guards a model.
        folder: It is made if need be.
        worse: With a result, its `regressions`; they are the failures of ``junit.xml``.

    Raises:
        InputError: If a file cannot be written.

    Examples:
        >>> from rahmentafel import validation
        >>> write_reports(validation.score("span-wagner-1996", "duschek-1990-saturation"), "report")
        >>> Path("report/junit.xml").exists()
        True
    """
    if isinstance(result, Verdict):
        verdict, sentences = result, result.sentences()
    else:
        findings = tuple(map(_as_finding, worse or ()))
        tolerance = None if worse is None else DEFAULT_TOLERANCE
        verdict = Verdict(result, findings, (), standards_beside(result.residuals, ()), (), tolerance)
        sentences = [] if worse is None or worse else ["No score and no coverage that could be compared got worse."]
    out, scores = Path(folder), verdict.result.scores
    check_folder(out, FILES)
    write_parquet(scores, out / "scores.parquet")
    write_parquet(verdict.result.residuals, out / "residuals.parquet")
    write_text(out / "scores.json", scores_json(scores, verdict.standards, verdict.readings))
    write_text(out / "junit.xml", _junit(verdict))
    write_text(out / "summary.md", _summary(verdict, sentences))
