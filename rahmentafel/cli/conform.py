"""The command conform: does a program conform to a standard?"""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from rahmentafel.schemas import InputError

from .inputs import Fluid
from .output import progress, say
from .results import TIME_LIMIT, TimeLimit

app = typer.Typer()


class ReportFormat(StrEnum):
    text = "text"
    json = "json"


@app.command()
def conform(
    model: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="MODEL|ANSWERS",
            help="module:object, file.py, library:NAME or coolprop:BACKEND; or filled-in files of questions.",
        ),
    ] = None,
    to: Annotated[
        str | None, typer.Option(metavar="ID", help="The formulation. Without it, say which is followed.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="A folder for conformance.json, junit.xml and summary.md.")] = None,
    write_states: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the questions as .csv, .tsv or .xlsx, and stop.")
    ] = None,
    given: Annotated[
        str | None,
        typer.Option(help="The inputs of those questions: pt (the default), td, ph, ps, hs, tx, px, t or p."),
    ] = None,
    tolerance: Annotated[float, typer.Option(help="The relative deviation that counts as exact.")] = 1e-8,
    quantity: Annotated[list[str] | None, typer.Option(help="Only this quantity. May be repeated.")] = None,
    region: Annotated[
        list[str] | None, typer.Option(help="Only this region, such as 2 or liquid. May be repeated.")
    ] = None,
    free_zero: Annotated[bool, typer.Option("--free-zero", help="Allow another zero of enthalpy and entropy.")] = False,
    states: Annotated[int, typer.Option(help="About how many seeded states.")] = 4000,
    seed: Annotated[int, typer.Option(help="Another number gives other states.")] = 0,
    fluid: Fluid = None,
    time_limit: TimeLimit = TIME_LIMIT,
    format: Annotated[ReportFormat, typer.Option(help="Of standard output.")] = ReportFormat.text,
    named_model: Annotated[str | None, typer.Option("--model", hidden=True)] = None,
) -> None:
    """Test whether a program conforms to a standard.

    It is asked at the published check values and at seeded states over the whole range. The exit status is 1 if an
    answer is wrong or missing.
    """
    from rahmentafel import validation
    from rahmentafel.schemas import find_fluid
    from rahmentafel.schemas.files import check_target
    from rahmentafel.validation.conformance import matching, report
    from rahmentafel.validation.conformance import state_files as question_files
    from rahmentafel.validation.conformance import subjects as respondents

    models = [*(model or ()), *filter(None, [named_model])]
    formulation = matching.formulation_named(to) if to else None
    if write_states is not None:
        table = validation.write_states(
            write_states, formulation, given=given or "pt", fluid=fluid or "water", states=states, seed=seed
        )
        return say(
            f"Wrote {len(table):,} questions in SI. Fill in the columns that you can, and give the file to conform."
        )
    if not models or given:
        raise InputError(
            "--given goes with --write-states." if given else "Give a model, a file of answers, or --write-states FILE."
        )
    if out is not None:
        if out.suffix.lower() in (".csv", ".json", ".md", ".xlsx", ".xml") and not out.is_dir():
            raise InputError(f"--out takes a folder, not a file such as {out}.")
        for name in report.FILES:
            check_target(out / name, models)

    respondent = respondents.as_respondent(models, formulation, fluid and find_fluid(fluid), time_limit)
    formulation = formulation or question_files.written_for(respondent, states, seed)
    result: validation.Conformance | validation.Identification
    with progress("Asking") as report_progress:
        if formulation is not None:
            result = validation.conform(
                respondent,
                formulation,
                tolerance=tolerance,
                quantities=quantity,
                regions=region,
                free_zero=free_zero,
                states=states,
                seed=seed,
                progress=report_progress,
            )
        elif quantity or region:
            raise InputError("--quantity and --region go with --to.")
        else:
            result = validation.identify(respondent, tolerance=tolerance, progress=report_progress)
    if out is not None:
        validation.write_conformance(result, out)
    print(report.json_report(result).rstrip() if format is ReportFormat.json else result)
    if not result.passed:
        raise typer.Exit(1)
    return None
