"""The command score."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from rahmentafel.schemas import UNIT_SYSTEMS
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.files import check_target

from .checks import check
from .claims import reproduce
from .inputs import Ambient, Columns, Decimal, Encoding, Fluid, Formulations, Models, Scale, Sheet, read_files
from .output import Format, format_or_csv, progress
from .publish import site
from .results import Breakdown, By, choose_candidates, print_result
from .validate import validate

__all__ = ["Breakdown", "check", "reproduce", "score", "site", "validate"]  # released under this path

app = typer.Typer()


@app.command()
def score(
    file: Annotated[Path, typer.Argument(help="A text table, a workbook, Parquet or ThermoML.")],
    fluid: Fluid = None,
    formulation: Formulations = None,
    model: Models = None,
    format: Annotated[Format, typer.Option(help="csv and json are in SI.")] = Format.table,
    by: By = None,
    residuals: Annotated[
        Path | None, typer.Option(help="Write each point's deviation to this .csv, .xlsx or .parquet.")
    ] = None,
    column: Columns = None,
    pressure: Annotated[str | None, typer.Option(help="A pressure for all rows, such as '1 atm'.")] = None,
    phase: Annotated[str | None, typer.Option(help="liquid or vapour, for all rows.")] = None,
    saturated: Annotated[bool, typer.Option("--saturated", help="The rows are saturated states.")] = False,
    temperature_scale: Scale = "ITS-90",
    zero: Annotated[
        str, typer.Option(help="Of enthalpy and entropy: triple-point, ice-point, iir, crystal.")
    ] = "unknown",
    decimal: Decimal = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    skip_bad_cells: Annotated[bool, typer.Option("--skip-bad-cells", help="Report bad cells and go on.")] = False,
    ambient: Ambient = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the deviations: .png, .svg, .pdf or .html.")] = None,
    plot_units: Annotated[str, typer.Option(help="si, engineering, technical or us.")] = "engineering",
) -> None:
    """Score the formulations on a file of your measurements."""
    import pandas as pd

    from rahmentafel.schemas.tables import write_table
    from rahmentafel.validation.scoring.scores import distinct, score_all

    file_format = None if residuals is None else format_or_csv(residuals, [file])
    if plot is not None:
        from rahmentafel.validation import charts

        charts.check_plot_path(plot, inputs=[file])
        require_known("unit system", plot_units, UNIT_SYSTEMS)
    candidates = choose_candidates(formulation, model, fluid)
    state = {
        "fluid": fluid,
        "pressure": pressure,
        "phase": phase,
        "saturated": saturated,
        "zero": zero,
        "ambient": ambient,
    }
    spelling = {"decimal": decimal, "encoding": encoding, "sheet": sheet, "skip_bad_cells": skip_bad_cells}
    frames = read_files([file], column, temperature_scale=temperature_scale, **state, **spelling)
    for target in filter(None, (residuals, plot)):
        check_target(target)  # all inputs are known only now
    observations = pd.concat(distinct(frames), ignore_index=True)
    with progress("Scoring") as report:
        result = score_all(candidates, observations, report)
    if residuals is not None:
        write_table(result.residuals, residuals, format=file_format)
    if plot is not None:
        charts.save_plot(charts.plot_deviations(result.residuals, plot_units), plot)
    print_result(result, candidates, by, format)
