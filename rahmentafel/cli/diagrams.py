"""The command diagram."""

from pathlib import Path
from typing import Annotated, Any

import typer

from .inputs import Ambient, Columns, Decimal, Encoding, HeaderRow, Separator, Sheet, Spec, assignments
from .output import Units, say

app = typer.Typer()
_MOST_NAMED_ROWS = 10


@app.command()
def diagram(
    formulation: Annotated[str, typer.Argument(help="The id of an equation of state, or a fitted .json.")],
    out: Annotated[Path, typer.Option(help="The file to write: .png, .svg, .pdf or .html.")],
    kind: Annotated[str, typer.Option(help="h-s, T-s or p-h.")] = "h-s",
    states: Annotated[Path | None, typer.Option(help="A file of states to draw, as for 'rahmentafel eval'.")] = None,
    connect: Annotated[bool, typer.Option("--connect", help="Join the states in their order.")] = False,
    whole: Annotated[bool, typer.Option("--whole", help="Include the liquid in the h-s diagram of water.")] = False,
    units: Units = "engineering",
    temperature_scale: Annotated[str | None, typer.Option(help="Of the states. By default the formulation's.")] = None,
    ambient: Ambient = None,
    column: Columns = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    spec: Spec = None,
    separator: Separator = None,
    header_row: HeaderRow = None,
) -> None:
    """Draw an h-s, T-s or log p-h diagram, with your states on it."""
    from rahmentafel import validation
    from rahmentafel.validation.charts import check_plot_path
    from rahmentafel.validation.common.conventions import find_formulations

    check_plot_path(out, [path for path in (states, spec) if path])
    equation = find_formulations(formulation)[0]
    solved = None
    if states is not None:
        spelling: dict[str, Any] = {
            "decimal": decimal,
            "encoding": encoding,
            "sheet": sheet,
            "spec": spec,
            "separator": separator,
            "header_row": header_row,
            "columns": assignments("--column", column),
        }
        solved = validation.sheets.solve_states(
            states, equation, temperature_scale=temperature_scale, ambient=ambient, **spelling
        )
        for note in solved.attrs["notes"]:
            say(note)
        for row in solved[solved["enthalpy"].isna()].head(_MOST_NAMED_ROWS).to_dict("records"):
            say(f"Row {row['line']} is not drawn: {row['reason'] or row['status']}")
    validation.save_plot(
        validation.plot_diagram(equation, kind, solved, units=units, connect=connect, whole=whole), out
    )
    print(out)
