"""The command eval."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rahmentafel.schemas import QUANTITIES, InputError, find_fluid, parse_value

from .checks import compare
from .inputs import Ambient, Columns, Decimal, Encoding, Fluid, Sheet, assignments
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
    print_data,
    print_table,
    say,
    too_long,
)

if TYPE_CHECKING:
    import pandas as pd

    from rahmentafel.props import Formulation
    from rahmentafel.validation.common.conventions import Conventions
    from rahmentafel.validation.sheets import UnitSystem

__all__ = ["compare", "evaluate"]  # compare was released under this path

app = typer.Typer()
Typed = Annotated[str | None, typer.Option(help="A number with its unit.")]
FormatOption = Annotated[Format, typer.Option(help="csv and json are in SI; with --states they are in --units.")]

_WORDS = ("phase", "status", "temperature_scale", "zero")


def _solve_one(
    chosen: list[Formulation], conventions: Conventions, typed: dict[str, str], ambient: str | None, **options: Any
) -> pd.DataFrame:
    """A row for each formulation, in SI. One without a result is named on standard error."""
    import pandas as pd

    rows, errors = [], []
    for formulation in chosen:
        row: dict[str, Any] = {"formulation": formulation.id}
        try:
            inputs = {name: parse_value(text, name, formulation.fluid, ambient=ambient) for name, text in typed.items()}
            state = conventions.state(formulation, inputs, **options)
        except InputError as error:
            errors.append(str(error))
            row["status"] = "no result"
        else:
            for name, values in state.to_frame().items():
                row[str(name)] = values[0] if name in _WORDS else values[0] + conventions.shift(formulation, str(name))
        rows.append(row)
    if len(errors) == len(chosen):
        raise InputError("\n".join(dict.fromkeys(errors)))
    for message in errors:
        say(message)
    frame = pd.DataFrame(rows)
    scales, zeros = list(map(conventions.scale_of, chosen)), list(map(conventions.zero_of, chosen))
    return frame.assign(temperature_scale=scales, zero=zeros)


def _print_side_by_side(frame: pd.DataFrame, system: UnitSystem) -> None:
    import numpy as np
    import pandas as pd

    rows = []
    for name in (*QUANTITIES, "quality", *_WORDS):
        if name not in frame or frame[name].isna().all():
            continue
        if name in _WORDS:
            rows.append([name, "", *frame[name]])
        else:
            values = system.from_si(frame[name], name)
            rows.append([name, system.unit(name), *("" if np.isnan(x) else f"{x:.7g}" for x in values)])
    print_table(pd.DataFrame(rows, columns=["Quantity", "Unit", *frame["formulation"]]))


def _evaluate_sheet(
    states: Path, formulations: list[Formulation], out: Path | None, format: Format, **options: Any
) -> None:
    from rahmentafel.schemas.tables import table_format
    from rahmentafel.validation.sheets import evaluate_sheet, printed_sheet

    sheet = evaluate_sheet(states, formulations, **options)
    table = sheet.table_for(table_format(out) if out else "json" if format is Format.json else "csv")
    if not deliver(table, out, format, sheet.notes):
        for title, page in printed_sheet(sheet):
            print_table(page, title, wide=True)
    if len(sheet.summary) and format is Format.table and (out is not None or not too_long(table)):
        for difference, rows in sheet.summary.groupby("difference", sort=False):
            print_table(
                rows.drop(columns="difference"), f"{difference}, over the n rows that are ok and do not give it"
            )
    for note in sheet.notes:
        say(note)
    if all(result["phase"].isna().all() for result in sheet.solution.results):
        raise InputError(f"No row has a result. Row {sheet.solution.file.lines[0]}: {sheet.solution.reason[0]}")


@app.command("eval")
def evaluate(
    formulations: Annotated[list[str], typer.Argument(help="One or more ids; several are set side by side.")],
    pressure: Annotated[str | None, typer.Option(help="Such as '250 bar', '100 at' or '3000 psia'.")] = None,
    temperature: Annotated[str | None, typer.Option(help="Such as '550 °C', '823.15 K' or '1000 F'.")] = None,
    density: Typed = None,
    enthalpy: Typed = None,
    entropy: Typed = None,
    quality: Annotated[float | None, typer.Option(help="The vapour mass fraction, from 0 to 1.")] = None,
    phase: Annotated[str | None, typer.Option(help="liquid or vapour, to pick the branch.")] = None,
    temperature_scale: ScaleChoice = None,
    extrapolate: Extrapolate = False,
    units: Units = "si",
    format: FormatOption = Format.table,
    specific_volume: Typed = None,
    internal_energy: Typed = None,
    zero: ZeroChoice = None,
    quantity: Quantities = None,
    out: OutFile = None,
    states: Annotated[
        Path | None, typer.Option(help="A file with a state in each row, in any form that score reads.")
    ] = None,
    ambient: Ambient = None,
    column: Columns = None,
    saturated: Annotated[bool, typer.Option("--saturated", help="The rows are saturated states of --phase.")] = False,
    decimal: Decimal = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    fluid: Fluid = None,
) -> None:
    """Print the state that two inputs fix, or solve a sheet of states.

    The pairs are pressure with temperature, enthalpy, entropy, quality or density; temperature with density, entropy or
    quality; enthalpy with entropy; and density with internal energy. The specific volume may stand for the density.

    With --states, each row is solved by the pair that it gives. The result keeps your columns, and adds a status, the
    properties by each formulation, and each later formulation minus the first.
    """
    from rahmentafel.validation.common.conventions import OWN, Conventions, find_formulations
    from rahmentafel.validation.sheets import unit_system
    from rahmentafel.validation.sheets.columns import choose_quantities

    check_output(out, format, [states, *formulations])
    offered = {
        "pressure": pressure,
        "temperature": temperature,
        "density": density,
        "specific_volume": specific_volume,
        "enthalpy": enthalpy,
        "entropy": entropy,
        "internal_energy": internal_energy,
    }
    typed = {name: text for name, text in offered.items() if text is not None}
    chosen = [formulation for ids in formulations for id in ids.split(",") for formulation in find_formulations(id)]
    for formulation in chosen:
        if fluid is not None and find_fluid(fluid) != formulation.fluid:
            raise InputError(f"{formulation.id} describes {formulation.fluid}, not {fluid}.")
    reading = {"saturated": saturated, "decimal": decimal, "encoding": encoding, "sheet": sheet}
    if states is not None:
        if set(typed) - {"pressure"} or quality is not None:
            raise InputError("With --states, the inputs come from the file. Only --pressure and --phase can be added.")
        for_all_rows = {"pressure": pressure, "phase": phase, "ambient": ambient}
        conventions = {"temperature_scale": temperature_scale, "zero": zero, "extrapolate": extrapolate}
        options = {"units": units, "quantities": quantity, "columns": assignments("--column", column)}
        return _evaluate_sheet(states, chosen, out, format, **options, **conventions, **for_all_rows, **reading)
    if column or any(reading.values()):
        raise InputError("--column, --saturated, --decimal, --encoding and --sheet describe a file. Add --states FILE.")

    fluids = dict.fromkeys(formulation.fluid for formulation in chosen)
    system = unit_system(units, chosen[0].fluid if len(fluids) == 1 else None)
    basis = Conventions.choose(chosen, temperature_scale, zero or OWN)
    frame = _solve_one(chosen, basis, typed, ambient, quality=quality, phase=phase, extrapolate=extrapolate)
    if quantity:
        kept = ["temperature", "pressure", *choose_quantities(chosen, quantity, ())]
        frame = frame.drop(columns=[name for name in QUANTITIES if name not in kept], errors="ignore")
    notes = [note for fluid in fluids for note in basis.sentences([f for f in chosen if f.fluid == fluid])]
    if out is not None:
        deliver(system.convert(frame, {name: name for name in QUANTITIES if name in frame}), out, format, notes)
    elif format is not Format.table:
        print_data(frame, format)
        notes += ["csv and json are in SI. --out FILE writes in --units."] if system.name != "si" else []
    else:
        _print_side_by_side(frame, system)
    for note in notes:
        say(note)
    return None
