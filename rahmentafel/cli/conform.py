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
        list[str] | None,
        typer.Option(
            help="The inputs of the questions: pt (the default), ph, ps, hs, td, tx, px, ts, pd, dh, ds, du, pu, su, "
            "t or p. With --run it may be repeated, or be all."
        ),
    ] = None,
    tolerance: Annotated[float, typer.Option(help="The relative deviation that counts as exact.")] = 1e-8,
    quantity: Annotated[list[str] | None, typer.Option(help="Only this quantity. May be repeated.")] = None,
    region: Annotated[
        list[str] | None, typer.Option(help="Only this region, such as 2, liquid or two-phase. May be repeated.")
    ] = None,
    free_zero: Annotated[
        bool, typer.Option("--free-zero", help="Allow another reference state of enthalpy and entropy.")
    ] = False,
    states: Annotated[int, typer.Option(help="About how many seeded states.")] = 4000,
    seed: Annotated[int, typer.Option(help="Another number gives other states.")] = 0,
    fluid: Fluid = None,
    time_limit: TimeLimit = TIME_LIMIT,
    format: Annotated[ReportFormat, typer.Option(help="Of standard output.")] = ReportFormat.text,
    named_model: Annotated[str | None, typer.Option("--model", hidden=True)] = None,
    run: Annotated[
        str | None,
        typer.Option(metavar="COMMAND", help="A program that reads the questions and prints the answers."),
    ] = None,
    write_driver: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write such a program as .c, .f90 or .js, and stop.")
    ] = None,
    known: Annotated[Path | None, typer.Option(metavar="FILE", help="Known deviations, which do not fail.")] = None,
    write_known: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Record today's findings as known deviations, in TOML.")
    ] = None,
    boundary_band: Annotated[
        float, typer.Option(help="Within this relative distance of a boundary, accept the other side's value.")
    ] = 1e-8,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the failing states as .png, .svg, .pdf or .html.")
    ] = None,
) -> None:
    """Test whether a program conforms to a standard.

    It is called at the published check values and at seeded states over the whole range. The exit status is 1 if an
    answer is wrong or missing, and is no known deviation.
    """
    from rahmentafel import validation
    from rahmentafel.schemas import find_fluid
    from rahmentafel.validation.conformance import matching, report, state_files, subjects

    models = [*(model or ()), *filter(None, [named_model])]
    formulation = matching.formulation_named(to) if to else None
    if write_driver is not None:
        state_files.write_driver(write_driver)
        return say(f"Wrote {write_driver}. Put your functions into it, and give it to conform with --run.")
    if write_states is not None:
        if given and len(given) > 1:
            raise InputError("A file of questions has one choice of inputs. Write a file for each --given.")
        table = validation.write_states(
            write_states, formulation, given=(given or ["pt"])[0], fluid=fluid or "water", states=states, seed=seed
        )
        return say(
            f"Wrote {len(table):,} questions in SI. Fill in the columns that you can, and give the file to conform."
        )
    _require_one_subject(models, run, given, to)
    _check_outputs(out, plot, [*models, *filter(None, [known, write_known])], write_known)

    subject = None
    if run is None:
        subject = subjects.as_subject(models, formulation, fluid and find_fluid(fluid), time_limit)
        formulation = formulation or state_files.written_for(subject, states, seed)
    result: validation.Conformance | validation.Identification
    with progress("Testing") as report_progress:
        if formulation is not None:
            result = validation.conform(
                subject,
                formulation,
                tolerance=tolerance,
                quantities=quantity,
                regions=region,
                free_zero=free_zero,
                states=states,
                seed=seed,
                time_limit=time_limit,
                progress=report_progress,
                known=known,
                write_known=write_known,
                boundary_band=boundary_band,
                run=run,
                given=given,
            )
        elif quantity or region or known or write_known or plot:
            raise InputError("--quantity, --region, --known, --write-known and --plot go with --to.")
        else:
            result = validation.identify(subject, tolerance=tolerance, progress=report_progress)
    print(report.json_report(result).rstrip() if format is ReportFormat.json else result)
    if out is not None:
        validation.write_conformance(result, out)
    if plot is not None and isinstance(result, validation.Conformance):
        from rahmentafel.validation.charts.failure_map import failure_map

        validation.save_plot(failure_map(result), plot)
    if write_known is not None:
        say(f"Wrote {write_known}. Fill in the reasons, commit it, and give it to conform with --known.")
    if not result.passed:
        raise typer.Exit(1)
    return None


def _require_one_subject(models: list[str], run: str | None, given: list[str] | None, to: str | None) -> None:
    if run is not None and models:
        raise InputError("Give either a model or --run, not both. Put a command of several words in quotes.")
    if run is not None and not to:
        raise InputError("--run goes with --to, as in --to iapws-if97.")
    if run is None and given:
        raise InputError("--given goes with --write-states or --run.")
    if run is None and not models:
        raise InputError("Give a model, a file of answers, --run COMMAND, or --write-states FILE.")


def _check_outputs(out: Path | None, plot: Path | None, inputs: list[str | Path], write_known: Path | None) -> None:
    """Refuse, before the work, what could not be written or would replace an input."""
    from rahmentafel.schemas.files import check_folder
    from rahmentafel.validation.conformance.report import FILES

    if out is not None:
        if out.suffix.lower() in (".csv", ".json", ".md", ".xlsx", ".xml") and not out.is_dir():
            raise InputError(f"--out takes a folder, not a file such as {out}.")
        check_folder(out, FILES, inputs)
    if plot is not None:
        from rahmentafel.validation.charts import check_plot_path

        check_plot_path(plot, inputs)
    others = [*filter(None, [plot]), *(out / name for name in FILES if out is not None)]
    if write_known is not None and write_known.resolve() in [path.resolve() for path in others]:
        raise InputError(f"Two outputs would be written to {write_known}. Choose another name.")
