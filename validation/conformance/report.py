"""A result of conformance for people and for CI: text, Markdown, JSON and JUnit."""

import json
import math
import os
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from rahmentafel import __version__
from rahmentafel.schemas.files import check_folder, write_text
from rahmentafel.schemas.tables import json_text
from rahmentafel.schemas.text import plain

from ..output.junit import Case, Mark, junit_xml
from ..output.text import markdown_list, markdown_table, markdown_text
from .identification import Identification, identity_advice, identity_sentences
from .remarks import Topic
from .result import Conformance, Finding, grouped, known_lines, overview

FILES = ("conformance.json", "junit.xml", "summary.md")
FORMAT_VERSION = 1


def _markdown(result: Conformance) -> str:
    parts = ["# Conformance", markdown_text(result.verdict), markdown_list(result.notes)]
    parts += [markdown_table(overview(result)).rstrip()]
    for group in grouped(result.findings):
        title, *lines = group[0].lines()
        others = [f"Same cause in {x.lines()[0]}" for x in group[1:]]
        parts += [f"## {markdown_text(title)}", markdown_list([*lines[:-1], *others])]
        parts += ["Reproduce:", f"    {plain(group[0].reproduce)}"]
    if known := known_lines(result):
        parts += ["## Known deviations", markdown_list(known)]
    return "\n\n".join(filter(None, [*parts, "## Not tested", markdown_list(result.not_tested)])) + "\n"


def _records(table: pd.DataFrame) -> Any:
    return json.loads(json_text(table))


def _finding_record(finding: Finding) -> dict[str, Any]:
    fields = asdict(finding).items()
    return {key: None if isinstance(value, float) and not math.isfinite(value) else value for key, value in fields}


def json_report(result: Conformance | Identification) -> str:
    """Everything in a result, in SI. What is missing is null."""
    report: dict[str, Any] = {"format_version": FORMAT_VERSION, "rahmentafel": __version__, "model": result.model}
    if isinstance(result, Identification):
        report |= {"passed": result.passed, "formulation": result.formulation, "quantities": _records(result.table)}
    else:
        names = ("formulation", "passed", "restricted", "verdict", "tolerance", "n_states", "notes")
        report |= {name: getattr(result, name) for name in names}
        checks = result.checks.assign(inputs=result.checks["inputs"].map(", ".join))
        report |= {"findings": list(map(_finding_record, result.findings)), "checks": _records(checks)}
        report |= {"not_tested": result.not_tested, "boundary_band": result.boundary_band, "n_known": result.n_known}
        report["known"] = [
            {"function": entry.function, "region": entry.region, "kind": entry.kind.label, "reason": entry.reason}
            | {"n_recorded": len(entry.sizes), "n_tested": n_tested, "n_occurring": n_occurring}
            for entry, n_tested, n_occurring in result.known
        ]
    return json.dumps(report, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def _conformance_cases(result: Conformance) -> Iterator[Case]:
    """A function that answers nowhere in a region is an error, and any other finding a failure.

    Known deviations are skipped, as is what was not tested.
    """
    group = f"{result.model} to {result.formulation}"
    for row in result.checks.to_dict("records"):
        place = (row["function"], row["region"])
        found = [finding for finding in result.findings if (finding.function, finding.region) == place]
        lines = [line for finding in found for line in finding.lines()]
        name, summary = (
            f"{row['function']}, {row['region']}",
            f"{row['verdict']}: n={row['n']} largest={row['largest']:.3g}",
        )
        if found:
            yield Case(group, name, Mark.ERROR if row["n_no_answer"] == row["n"] else Mark.FAILURE, lines)
        elif row["n_known"]:
            entries = [entry for entry, _, _ in result.known if (entry.function, entry.region) == place]
            reasons = " ".join(dict.fromkeys(entry.reason for entry in entries))
            yield Case(group, name, Mark.SKIPPED, [f"Known deviation. {reasons}".strip(), summary])
        else:
            yield Case(group, name, Mark.PASSED, [summary])
    for remark in result.remarks:
        if remark.is_gap:
            heading = "known deviation" if remark.topic is Topic.LACKING else "not tested"
            yield Case(group, f"{heading}: {remark.text}", Mark.SKIPPED, [remark.text])


def _identification_cases(result: Identification) -> Iterator[Case]:
    for row, sentence in zip(result.table.to_dict("records"), identity_sentences(result), strict=True):
        mark = Mark.FAILURE if pd.isna(row["follows"]) else Mark.PASSED
        yield Case(f"{result.model} identified", row["function"], mark, [sentence])


def _junit(result: Conformance | Identification) -> str:
    cases = _conformance_cases(result) if isinstance(result, Conformance) else _identification_cases(result)
    return junit_xml({"rahmentafel conform": list(cases)})


def write_conformance(result: Conformance | Identification, folder: str | os.PathLike[str]) -> None:
    """Write ``conformance.json``, ``junit.xml`` and ``summary.md``.

    Args:
        result: From `conform` or `identify`.
        folder: It is made if need be.

    Raises:
        InputError: A file cannot be written.

    Examples:
        >>> import tempfile
        >>> from rahmentafel.validation import conform
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     write_conformance(conform("library:pytough", "ifc-1967", states=100), folder)
        ...     sorted(os.listdir(folder))
        ['conformance.json', 'junit.xml', 'summary.md']
    """
    if isinstance(result, Conformance):
        summary = _markdown(result)
    else:
        summary = (
            f"# What {markdown_text(result.model)} follows\n\n"
            f"{markdown_list(identity_sentences(result))}\n\n{identity_advice(result)}\n"
        )
    check_folder(folder, FILES)
    for name, content in zip(FILES, (json_report(result), _junit(result), summary), strict=True):
        write_text(Path(folder) / name, content)
