"""The command describe."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rahmentafel.schemas.files import check_target

from .inputs import Ambient, Columns, Decimal, Encoding, Fluid, HeaderRow, Scale, Separator, Sheet, Spec, assignments
from .output import print_rows, print_table, say

if TYPE_CHECKING:
    from rahmentafel.validation.measurements import ColumnSpec, TableSpec

app = typer.Typer()

_SEPARATORS = {"\t": "tab", " ": "spaces"}


def _about_the_file(spec: TableSpec) -> list[tuple[str, object]]:
    has_header_rows = spec.header_rows is not None and spec.format not in ("frame", "parquet", "json")
    facts = {
        "Format": spec.format,
        "Encoding": spec.encoding,
        "Separator": _SEPARATORS.get(spec.separator or "", spec.separator),
        "Sheet": spec.sheet,
        "Decimal mark": spec.decimal,
        "Header rows": has_header_rows and (", ".join(map(str, spec.header_rows or ())) or "none"),
        "Layout": spec.columns and (", ".join(layout.name for layout in spec.layouts or ()) or "one state a row"),
        "Along the top": spec.across,
        "Fluid": spec.fluid,
        "Temperature": spec.temperature,
        "Pressure": spec.pressure,
        "Ambient pressure": spec.ambient,
        "Phase": spec.phase,
        "Saturated": "all rows" if spec.saturated else None,
        "Temperature scale": spec.temperature_scale,
    }
    return [(name, value) for name, value in facts.items() if value]


def _remarks(column: ColumnSpec) -> str:
    remarks = {
        "open": column.question,
        f"of column {column.of}": column.of,
        f"k = {column.coverage_factor or 0:g}": column.coverage_factor,
        f"relative, in units of {column.relative or 0:g}": column.relative,
        f"times {column.factor:g}": column.factor != 1,
        "saturated": column.saturated,
        "gauge": column.gauge,
        str(column.scale): column.scale,
        f"without {', '.join(column.leave_out)}": column.leave_out,
    }
    return "; ".join(text for text, applies in remarks.items() if applies)


def _print_spec(spec: TableSpec) -> None:
    from rahmentafel.validation.measurements.state_rules import RULES

    print_rows(["File", ""], _about_the_file(spec))
    if spec.columns:
        rows = [[c.number, c.header, c.role, c.quantity, c.unit, c.phase, _remarks(c)] for c in spec.columns]
        print_rows(["Column", "Header", "Role", "Quantity", "Unit", "Phase", "Remarks"], rows)
    if spec.preview is not None:
        print_table(spec.preview, "The first rows in SI")
    if spec.states:
        rows = [[count, RULES[name].row, RULES[name].outcome] for name, count in spec.states.items()]
        print_rows(["Values", "The row has", "The value is"], rows, "What fixes the states")
    lists = {"Rows left out": spec.left_out, "Notes": spec.notes, "Open questions": spec.questions}
    for heading, entries in lists.items():
        if entries:
            print_rows([heading], [[str(entry)] for entry in entries])


@app.command()
def describe(
    file: Annotated[Path, typer.Argument(help="A text table, a workbook, Parquet, JSON, HTML, LaTeX or ThermoML.")],
    out: Annotated[Path | None, typer.Option(help="Write the reading as a spec (.toml), to edit and reuse.")] = None,
    fluid: Fluid = None,
    states: Annotated[bool, typer.Option("--states", help="The rows are states for eval, not measurements.")] = False,
    column: Columns = None,
    pressure: Annotated[str | None, typer.Option(help="A pressure for all rows, such as '1 atm'.")] = None,
    temperature: Annotated[str | None, typer.Option(help="A temperature for all rows, such as '20 °C'.")] = None,
    phase: Annotated[str | None, typer.Option(help="liquid or vapour, for all rows.")] = None,
    saturated: Annotated[bool, typer.Option("--saturated", help="The rows are saturated states.")] = False,
    ambient: Ambient = None,
    temperature_scale: Scale = None,
    zero: Annotated[
        str, typer.Option(help="The reference state of h and s: triple-point, ice-point, iir or crystal.")
    ] = "unknown",
    decimal: Decimal = None,
    encoding: Encoding = None,
    separator: Separator = None,
    header_row: HeaderRow = None,
    sheet: Sheet = None,
    skip_bad_cells: Annotated[bool, typer.Option("--skip-bad-cells", help="Report bad cells and go on.")] = False,
    spec: Spec = None,
) -> None:
    """Show how a file of yours is read, and what it leaves open.

    Open questions are no error here: the exit status is 0, and the spec is written with each of them marked.
    """
    from rahmentafel.validation import measurements

    if out is not None:
        check_target(out, filter(None, [file, spec]))
    found = measurements.describe(
        file,
        fluid,
        states=states,
        columns=assignments("--column", column),
        pressure=pressure,
        temperature=temperature,
        phase=phase,
        saturated=saturated,
        ambient=ambient,
        temperature_scale=temperature_scale,
        zero=zero,
        decimal=decimal,
        encoding=encoding,
        separator=separator,
        header_row=header_row,
        sheet=sheet,
        skip_bad_cells=skip_bad_cells,
        spec=spec,
    )
    _print_spec(found)
    if out is not None:
        measurements.write_spec(found, out)
        say(f"Wrote {out}. {'Answer its open questions, and pass' if found.questions else 'Pass'} it as --spec.")
