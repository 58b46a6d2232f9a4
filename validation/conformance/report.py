"""A result of conformance for people and for CI: text, Markdown, JSON and JUnit."""

import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from rahmentafel import __version__
from rahmentafel.schemas.files import check_folder, write_text
from rahmentafel.schemas.tables import json_text
from rahmentafel.schemas.text import plain

from ..output.junit import Case, Mark, junit_xml
from ..output.text import markdown_table, markdown_text
from .identification import Identification, identity_advice, identity_sentences
from .result import Conformance, grouped, overview

FILES = ("conformance.json", "junit.xml", "summary.md")
FORMAT_VERSION = 1


def _bullets(lines: Sequence[str]) -> str:
    return "\n".join(f"- {markdown_text(line)}" for line in lines)


def _markdown(result: Conformance) -> str:
    parts = ["# Conformance", markdown_text(result.verdict), _bullets(result.notes)]
    parts += [markdown_table(overview(result)).rstrip()]
    for group in grouped(result.findings):
        title, *lines = group[0].lines()
        others = [f"Also {x.lines()[0]}" for x in group[1:]]
        parts += [f"## {markdown_text(title)}", _bullets([*lines[:-1], *others])]
        parts += ["Reproduce:", f"    {plain(group[0].reproduce)}"]
    return "\n\n".join(filter(None, [*parts, "## Not tested", _bullets(result.not_tested)])) + "\n"


def _records(table: pd.DataFrame) -> Any:
    return json.loads(json_text(table))


def json_report(result: Conformance | Identification) -> str:
    """Everything in a result, in SI. What is missing is null."""
    report: dict[str, Any] = {"format_version": FORMAT_VERSION, "rahmentafel": __version__, "model": result.model}
    if isinstance(result, Identification):
        report |= {"passed": result.passed, "formulation": result.formulation, "quantities": _records(result.table)}
    else:
        names = ("formulation", "passed", "restricted", "verdict", "tolerance", "n_states", "notes")
        report |= {name: getattr(result, name) for name in names}
        findings = [{key: None if x != x else x for key, x in asdict(finding).items()} for finding in result.findings]
        report |= {"findings": findings, "checks": _records(result.checks), "not_tested": result.not_tested}
    return json.dumps(report, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def _conformance_cases(result: Conformance) -> Iterator[Case]:
    """A function that answers nowhere in a region is an error; any other finding is a failure."""
    group = f"{result.model} to {result.formulation}"
    for row in result.checks.to_dict("records"):
        found = [x for x in result.findings if (x.function, x.region) == (row["function"], row["region"])]
        lines = [line for finding in found for line in finding.lines()]
        mark = Mark.ERROR if row["n_no_answer"] == row["n"] else Mark.FAILURE if found else Mark.PASSED
        passed = [f"{row['verdict']}: n={row['n']} largest={row['largest']:.3g}"]
        yield Case(group, f"{row['function']}, {row['region']}", mark, lines or passed)
    for gap in result.not_tested:
        yield Case(group, f"not tested: {gap}", Mark.SKIPPED, [gap])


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
            f"{_bullets(identity_sentences(result))}\n\n{identity_advice(result)}\n"
        )
    check_folder(folder, FILES)
    for name, content in zip(FILES, (json_report(result), _junit(result), summary), strict=True):
        write_text(Path(folder) / name, content)
