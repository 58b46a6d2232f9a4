"""The command validate: everything against everything, and against a baseline."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rahmentafel.schemas import CheckError, InputError
from rahmentafel.schemas.files import check_folder
from rahmentafel.schemas.protection import allow_update

from .inputs import Data, Fluid, Formulations, HeaderRow, Models, Separator, Spec, read_files
from .output import print_table, progress, say
from .results import TIME_LIMIT, Breakdown, By, TimeLimit, choose_candidates, print_scores, print_warnings

if TYPE_CHECKING:
    from rahmentafel.validation import Verdict

app = typer.Typer()

_MOST_LINES = 20


def _print_matrices(verdict: Verdict) -> None:
    from rahmentafel.validation.reports.summary_tables import MATRIX_NOTE, matrices

    for title, table in matrices(verdict.result).items():
        print_table(table, title)
    print(f"{MATRIX_NOTE}\n--by rank gives the ranking, and --details a table for each dataset.\n")


def _print_models(verdict: Verdict, details: bool) -> None:
    from rahmentafel.validation.reports.summary_tables import model_tables

    for id in verdict.models:
        if id not in verdict.broken:
            tables, note = model_tables(verdict, id, details)
            for title, table in tables.items():
                print_table(table, title)
            print(f"{note}\n")


def _print_verdict(verdict: Verdict, by: Breakdown | None, details: bool) -> None:
    from rahmentafel.schemas.text import plain
    from rahmentafel.validation.reports.data_origins import DataOrigins
    from rahmentafel.validation.reports.summary_tables import finding_lines

    if by or details:
        print_scores(DataOrigins(verdict.result).own_data_first(), by)
    elif verdict.result.scores["formulation"].nunique() > len(verdict.models):
        _print_matrices(verdict)
    if not by:
        _print_models(verdict, details)
    print_warnings(verdict.result, but=verdict.broken)
    lines = finding_lines(verdict)
    if len(lines) > _MOST_LINES and not details:
        lines = [*lines[-_MOST_LINES:], f"{len(lines) - _MOST_LINES} more are shown by --details."]
    print("\n".join(map(plain, [*lines, *verdict.sentences()])))


@app.command()
def validate(
    out: Annotated[
        Path | None, typer.Option(help="A folder for scores.parquet, scores.json, junit.xml, summary.md.")
    ] = None,
    model: Models = None,
    data: Data = None,
    baseline: Annotated[
        Path | None, typer.Option(help="An earlier scores.json. Exit with 1 if anything got worse.")
    ] = None,
    fluid: Fluid = None,
    formulation: Formulations = None,
    only_models: Annotated[bool, typer.Option("--only-models", help="Leave the built-in formulations out.")] = False,
    by: By = None,
    details: Annotated[bool, typer.Option("--details", help="Every dataset, region and finding.")] = False,
    tolerance: Annotated[
        float | None, typer.Option(help="The share of a value by which it may move unnoticed; by default 1e-7.")
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 also if anything changed, is new, or cannot be compared.")
    ] = False,
    time_limit: TimeLimit = TIME_LIMIT,
    spec: Spec = None,
    separator: Separator = None,
    header_row: HeaderRow = None,
) -> None:
    """Score everything, and compare it with a baseline."""
    from rahmentafel import validation
    from rahmentafel.validation.regression.baseline import read_baseline
    from rahmentafel.validation.regression.findings import DEFAULT_TOLERANCE
    from rahmentafel.validation.regression.verdict import check_tolerance, judge
    from rahmentafel.validation.reports.write import FILES

    if only_models and not model:
        raise InputError("--only-models needs at least one --model.")
    if baseline is None and strict:
        raise InputError("--strict needs a --baseline.")
    if not data and (spec, separator, header_row) != (None, None, None):
        raise InputError("--spec, --separator and --header-row say how to read --data, which is not given.")
    if out is not None and out.suffix.lower() in (".csv", ".xlsx", ".json", ".xml", ".md") and not out.is_dir():
        raise InputError(f"--out takes a folder for several reports, and {out} looks like a file.")
    tolerance = DEFAULT_TOLERANCE if tolerance is None else tolerance
    check_tolerance(tolerance)
    earlier = None if baseline is None else read_baseline(baseline)
    candidates = choose_candidates(formulation, model, fluid, time_limit)[-len(model or ()) if only_models else 0 :]
    frames = read_files(data, fluid=fluid, spec=spec, separator=separator, header_row=header_row)
    if out is not None:
        if baseline is not None and (out / "scores.json").resolve() == baseline.resolve():
            allow_update(baseline)  # this is how a passing run is accepted as the new baseline
        check_folder(out, FILES)
    with progress("Scoring") as report:
        result = validation.run(data=frames, formulations=candidates, progress=report)
        verdict = judge(result, candidates, earlier, tolerance, report)

    faults = verdict.having("error", "worse", *(("changed", "new", "not comparable") if strict else ()))
    if out is not None:
        # A failing run must not replace the baseline that it failed against.
        if faults and baseline is not None and (out / "scores.json").resolve() == baseline.resolve():
            say(f"Nothing is written to {out}, as that would replace the baseline that this run fails.")
        else:
            validation.write_reports(verdict, out)
    _print_verdict(verdict, by, details)
    if faults:
        others = f" That is the first of {len(faults)} findings." if len(faults) > 1 else ""
        raise CheckError(f"{faults[0]}.{others}")
