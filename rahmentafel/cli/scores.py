"""The command score."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rahmentafel.schemas import UNIT_SYSTEMS, InputError
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.files import check_target

from .checks import check
from .claims import reproduce
from .inputs import (
    Ambient,
    Columns,
    Decimal,
    Encoding,
    Fluid,
    Formulations,
    HeaderRow,
    Models,
    Scale,
    Separator,
    Sheet,
    Spec,
    assignments,
    read_files,
)
from .output import Format, format_or_csv, print_data, progress
from .publish import site
from .results import Breakdown, By, choose_candidates, print_result, print_text, require_scores
from .validate import validate

if TYPE_CHECKING:
    import pandas as pd

    from rahmentafel.validation.models.base import Candidate

__all__ = ["Breakdown", "check", "reproduce", "score", "site", "validate"]  # released under this path

app = typer.Typer()


def _plot_limits(text: str | None) -> Any:
    if text is None:
        return None
    try:
        ends = tuple(float(word) for word in text.replace("−", "-").split())
    except ValueError as error:
        raise InputError(f"--plot-range takes one number or two, such as 0.05 or '-0.1 0.2', not {text!r}.") from error
    return ends[0] if len(ends) == 1 else ends


def _plot_labels(texts: list[str] | None) -> str | dict[str, str] | None:
    if texts and len(texts) == 1 and "=" not in texts[0]:
        return texts[0]
    return assignments("--plot-label", texts) or None


def _check_plot(plot: Path | None, units: str, choices: dict[str, Any], file: Path) -> None:
    """Refuse, before any work, a plot that cannot be made, and choices for a plot that is not asked for."""
    from rahmentafel.validation.charts import check_plot_path
    from rahmentafel.validation.charts.plot_options import PlotOptions

    if plot is not None:
        check_plot_path(plot, inputs=[file])
        require_known("unit system", units, UNIT_SYSTEMS)
    if PlotOptions(**choices) != PlotOptions() and plot is None:
        raise InputError("The options of the plot need a file to draw to. Add --plot deviations.pdf, for example.")


def _identify(observations: pd.DataFrame, candidates: list[Candidate], format: Format) -> None:
    from rahmentafel.validation.scoring.table_origin import identify_observations

    with progress("Trying") as report:
        found = identify_observations(observations, candidates, report)
    if format is Format.table:
        print_text(found)
    else:
        print_data(found.trials, format)


@app.command()
def score(
    file: Annotated[Path, typer.Argument(help="A text table, a workbook, Parquet, ThermoML or a collection.")],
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
    temperature_scale: Scale = None,
    zero: Annotated[
        str, typer.Option(help="The reference state of h and s: triple-point, ice-point, iir, crystal.")
    ] = "unknown",
    decimal: Decimal = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    skip_bad_cells: Annotated[bool, typer.Option("--skip-bad-cells", help="Report bad cells and go on.")] = False,
    ambient: Ambient = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the deviations: .png, .svg, .pdf or .html.")] = None,
    plot_units: Annotated[str, typer.Option(help="si, engineering, technical or us.")] = "engineering",
    plot_series: Annotated[
        str | None, typer.Option(help="The series of the plot: isotherms, isobars, or a column such as origin.")
    ] = None,
    plot_against: Annotated[str | None, typer.Option(help="Draw one panel only: temperature or pressure.")] = None,
    plot_sign: Annotated[str, typer.Option(help="equation-data or data-equation.")] = "equation-data",
    plot_range: Annotated[
        str | None, typer.Option(help="The range of the deviations, in the unit of their axis: 0.05 or '-0.1 0.2'.")
    ] = None,
    plot_title: Annotated[str | None, typer.Option(help="Your own title. An empty text gives no title.")] = None,
    plot_label: Annotated[
        list[str] | None,
        typer.Option(metavar="[SERIES=]TEXT", help="The name of your data in the legend. May be repeated."),
    ] = None,
    plot_band: Annotated[bool, typer.Option(help="Draw the uncertainty that a single formulation states.")] = True,
    extrapolate: Annotated[
        bool, typer.Option("--extrapolate", help="Also score the points outside a formulation's range, and mark them.")
    ] = False,
    identify: Annotated[
        bool, typer.Option("--identify", help="Do not score, but say which formulation this table was made with.")
    ] = False,
    temperature: Annotated[str | None, typer.Option(help="A temperature for all rows, such as '20 °C'.")] = None,
    spec: Spec = None,
    separator: Separator = None,
    header_row: HeaderRow = None,
) -> None:
    """Compare the formulations with a file of your measurements, or find the one that a table was made with."""
    import pandas as pd

    from rahmentafel.schemas.tables import write_table
    from rahmentafel.validation import charts
    from rahmentafel.validation.scoring.scores import distinct, score_all

    if identify and (by or residuals or plot):
        raise InputError(
            "--identify gives only its verdict. Run the command without it for --by, --residuals or --plot."
        )
    file_format = None if residuals is None else format_or_csv(residuals, [file])
    plot_choices: dict[str, Any] = {
        "series": plot_series,
        "against": plot_against,
        "sign": plot_sign,
        "limits": _plot_limits(plot_range),
        "title": plot_title,
        "labels": _plot_labels(plot_label),
        "band": plot_band,
    }
    _check_plot(plot, plot_units, plot_choices, file)
    candidates = choose_candidates(formulation, model, fluid)

    state = {"fluid": fluid, "pressure": pressure, "temperature": temperature, "phase": phase, "saturated": saturated}
    conventions = {"temperature_scale": temperature_scale, "zero": zero, "ambient": ambient}
    layout = {"spec": spec, "separator": separator, "header_row": header_row, "sheet": sheet}
    cells = {"decimal": decimal, "encoding": encoding, "skip_bad_cells": skip_bad_cells}
    frames = read_files([file], column, **state, **conventions, **layout, **cells)
    for target in filter(None, (residuals, plot)):
        check_target(target)  # all inputs are known only now
    observations = pd.concat(distinct(frames), ignore_index=True)
    if identify:
        _identify(observations, candidates, format)
        return

    with progress("Scoring") as report:
        result = score_all(candidates, observations, report, extrapolate=extrapolate)
    require_scores(result, extrapolated=extrapolate)
    has_points = result.scores["n"].any()
    chart = result.plot(plot_units, **plot_choices) if plot and has_points else None
    if residuals is not None:
        write_table(result.residuals, residuals, format=file_format)
    if plot is not None and chart is not None:
        charts.save_plot(chart, plot)
    print_result(result, candidates, by, format, can_extrapolate=not extrapolate)
