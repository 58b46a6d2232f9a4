"""The command table."""

from functools import partial
from typing import Annotated

import typer

from rahmentafel.schemas import InputError

from .inputs import Ambient
from .output import (
    Extrapolate,
    Format,
    OutFile,
    Quantities,
    ScaleChoice,
    Units,
    ZeroChoice,
    check_output,
    deliver,
    print_table,
    say,
)
from .series import parse_series

app = typer.Typer()
Uncertainty = Annotated[
    bool, typer.Option("--uncertainty", help="Add the uncertainty that today's standards state for themselves.")
]


@app.command()
def table(
    formulation: Annotated[str, typer.Argument(help="An id, or a fitted .json.")],
    temperatures: Annotated[
        str | None,
        typer.Option(
            "--temperatures", "--temperature", help="Such as '20 50 100 °C', or '0:370:10 °C' in steps of 10."
        ),
    ] = None,
    pressures: Annotated[
        str | None, typer.Option("--pressures", "--pressure", help="Such as '1 5 10:100:10 bar'.")
    ] = None,
    by: Annotated[str | None, typer.Option(help="temperature or pressure, for saturation at round numbers.")] = None,
    grid: Annotated[
        bool, typer.Option("--grid", help="A grid, at round numbers on an axis that is not given.")
    ] = False,
    minus: Annotated[str | None, typer.Option(help="Subtract this formulation from the first one.")] = None,
    quantity: Quantities = None,
    units: Units = "engineering",
    temperature_scale: ScaleChoice = None,
    zero: ZeroChoice = None,
    extrapolate: Extrapolate = False,
    ambient: Ambient = None,
    out: OutFile = None,
    format: Annotated[
        Format, typer.Option(help="csv and json are in --units, which their headings name.")
    ] = Format.table,
    uncertainty: Uncertainty = False,
) -> None:
    """Print a steam table, or the difference of two.

    Temperatures or pressures alone give the saturated liquid and vapour. Both together give a grid. 'rahmentafel score'
    reads back what --out writes.
    """
    from rahmentafel.validation import sheets

    check_output(out, format, [formulation, minus])
    T = None if temperatures is None else parse_series(temperatures, "temperature")
    p = None if pressures is None else parse_series(pressures, "pressure", ambient)
    is_grid = grid or (T is not None and p is not None)
    if is_grid and by is not None:
        raise InputError(
            "--by is for a saturation table, which takes temperatures or pressures, but not a grid of both."
        )
    make = sheets.grid_table if is_grid else partial(sheets.saturation_table, by=by)
    result = make(
        formulation,
        temperature=T,
        pressure=p,
        minus=minus,
        units=units,
        quantities=quantity,
        temperature_scale=temperature_scale,
        zero=zero,
        extrapolate=extrapolate,
        uncertainty=uncertainty,
    )
    if not deliver(result, out, format, result.attrs["notes"]):
        for title, page in sheets.printed_pages(result):
            print_table(page, title, wide=True)
    for note in result.attrs["notes"]:
        say(note)
