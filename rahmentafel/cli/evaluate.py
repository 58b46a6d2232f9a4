"""The command eval."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rahmentafel.schemas import QUANTITIES, InputError, find_fluid, parse_value
from rahmentafel.schemas.settings import Setting

from .checks import compare
from .inputs import Ambient, Columns, Decimal, Encoding, Fluid, HeaderRow, Separator, Sheet, Spec, assignments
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
    print_rows,
    print_table,
    say,
    too_long,
)
from .tables import Uncertainty

if TYPE_CHECKING:
    from rahmentafel.props import Formulation
    from rahmentafel.validation.common.units import UnitSystem
    from rahmentafel.validation.sheets.properties import Evaluator

__all__ = ["compare", "evaluate"]  # compare was released under this path

app = typer.Typer()
Typed = Annotated[str | None, typer.Option(help="A number with its unit.")]
FormatOption = Annotated[Format, typer.Option(help="csv and json are in SI; with --states they are in --units.")]

_WORDS = ("phase", "status", "temperature_scale", "zero")
_FIRST_COLUMNS = (
    *("temperature", "pressure", "density", "specific_volume", "enthalpy", "entropy", "internal_energy", "cp", "cv"),
    *("speed_of_sound", "isentropic_exponent", "joule_thomson", "isothermal_throttling", "compressibility_factor"),
    *("second_virial", "viscosity", "thermal_conductivity", "vapour_pressure"),
)
"""The quantities that stand before the words in a table for programs. Later additions follow the words."""
_ON_THE_LINE = {"vapour_pressure", "surface_tension"}

_Row = dict[str, Any]


def _state_row(
    formulation: Formulation, evaluate: Evaluator, inputs: dict[str, float], names: Sequence[str], phase: str | None
) -> _Row:
    """The state by one formulation, in SI."""
    given = [name for name in formulation.attributes if name in names]
    found = {name: values.item() for name, values in evaluate(formulation, inputs, [*given, "quality"], phase).items()}
    return {"formulation": formulation.id, **found, **_conventions(formulation, evaluate)}


def _conventions(formulation: Formulation, evaluate: Evaluator) -> _Row:
    conventions = evaluate.conventions
    return {"temperature_scale": conventions.scale_of(formulation), "zero": conventions.zero_of(formulation)}


def _state_rows(
    chosen: list[Formulation],
    evaluate: Evaluator,
    typed: dict[str, str],
    names: Sequence[str],
    quality: float | None,
    phase: str | None,
    ambient: str | None,
) -> list[_Row]:
    """A row for each formulation. One without a result is named on standard error."""
    rows, errors = [], []
    for formulation in chosen:
        try:
            inputs = {name: parse_value(text, name, formulation.fluid, ambient=ambient) for name, text in typed.items()}
            inputs |= {} if quality is None else {"quality": quality}
            rows.append(_state_row(formulation, evaluate, inputs, names, phase))
        except InputError as error:
            errors.append(str(error))
            rows.append({"formulation": formulation.id, "status": "no result", **_conventions(formulation, evaluate)})
    if len(errors) == len(chosen):
        raise InputError("\n".join(dict.fromkeys(errors)))
    for message in errors:
        say(message)
    return rows


def _state_notes(chosen: list[Formulation], evaluate: Evaluator, rows: list[_Row], names: Sequence[str]) -> list[str]:
    from rahmentafel.validation.sheets.properties import extrapolation_warning, uncertainty_notes
    from rahmentafel.validation.sheets.status import BEYOND_RANGE

    notes = []
    for fluid in dict.fromkeys(formulation.fluid for formulation in chosen):
        notes += evaluate.conventions.sentences([formulation for formulation in chosen if formulation.fluid == fluid])
    if evaluate.uncertainty:
        notes += uncertainty_notes(chosen, names)
    for formulation, row in zip(chosen, rows, strict=True):
        if row["status"] in BEYOND_RANGE:
            notes.append(extrapolation_warning(formulation, row["status"]))
    return notes


def _print_side_by_side(rows: list[_Row], system: UnitSystem, asked: Sequence[str]) -> None:
    """A line for each quantity that has a value, or that the user has named."""
    from rahmentafel.validation.sheets.properties import uncertainty_key

    def cell(row: _Row, name: str) -> str:
        value, uncertainty = (row.get(key, math.nan) for key in (name, uncertainty_key(name)))
        text = "" if math.isnan(value) else f"{system.from_si(value, name):.7g}"
        if math.isnan(uncertainty):
            return text
        return f"{text} ± {float(f'{system.from_si(uncertainty, name, difference=True):.2g}'):g}"

    lines: list[list[Any]] = []
    for name in (*QUANTITIES, "quality"):
        cells = [cell(row, name) for row in rows]
        if any(cells) or name in asked:
            lines.append([name, system.unit(name), *cells])
    lines += [[name, "", *(row.get(name) for row in rows)] for name in _WORDS]
    print_rows(["Quantity", "Unit", *(row["formulation"] for row in rows)], lines)


def _deliver_rows(rows: list[_Row], system: UnitSystem, out: Path | None, format: Format, notes: list[str]) -> None:
    import pandas as pd

    from rahmentafel.validation.sheets.properties import uncertainty_key
    from rahmentafel.validation.sheets.status import in_a_result

    frame = pd.DataFrame(rows)
    frame["status"] = in_a_result(frame["status"])
    later = [name for name in frame if name not in ("formulation", *_FIRST_COLUMNS, "quality", *_WORDS)]
    last = ["temperature_scale", "zero", *later]
    frame = frame[[*frame.columns.drop(last), *last]]
    if out is None:
        print_data(frame, format)
        if system.name != "si":
            say("csv and json are in SI. --out FILE writes in --units.")
        return
    frame = system.convert(frame, {name: name for name in QUANTITIES if name in frame})
    for name in QUANTITIES:
        if (key := uncertainty_key(name)) in frame:
            frame[system.heading(name, key, difference=True)] = system.from_si(frame.pop(key), name, difference=True)
    deliver(frame, out, format, notes)


def _evaluate_sheet(
    states: Path, formulations: list[Formulation], out: Path | None, format: Format, **options: Any
) -> None:
    from rahmentafel.schemas.tables import table_format
    from rahmentafel.validation.sheets.evaluate import evaluate_sheet
    from rahmentafel.validation.sheets.printing import printed_sheet, printed_summaries

    sheet = evaluate_sheet(states, formulations, **options)
    table = sheet.table_for(table_format(out) if out else "json" if format is Format.json else "csv")
    pages = [] if deliver(table, out, format, sheet.notes, sheets=sheet.further_sheets) else printed_sheet(sheet)
    if format is Format.table and (out is not None or not too_long(table)):
        pages += printed_summaries(sheet)
    for title, page in pages:
        print_table(page, title, wide=True)
    for note in sheet.notes:
        say(note)
    if all(result["phase"].isna().all() for result in sheet.solution.results):
        raise InputError(f"No row has a result. Row {sheet.solution.file.lines[0]}: {sheet.solution.reason[0]}")


def _evaluate_balance(
    states: Path, formulations: list[Formulation], out: Path | None, format: Format, **options: Any
) -> None:
    from rahmentafel.validation.sheets.balance import heat_balance
    from rahmentafel.validation.sheets.printing import printed_balance

    balance = heat_balance(states, formulations, **options)
    if out is not None or format is not Format.table:
        deliver(balance.table, out, format, balance.notes, sheets=balance.further_sheets if out else None)
    if format is Format.table:
        with_states = out is None and not too_long(balance.states.solution.file.table)
        for title, page in printed_balance(balance, with_states=with_states):
            print_table(page, title, wide=True)
    for note in balance.notes:
        say(note)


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
    sections: Annotated[
        Path | None, typer.Option(help="With --states: a file of from, to and flow, for power and heat rate.")
    ] = None,
    sections_sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook that holds the sections.")] = None,
    uncertainty: Uncertainty = False,
    spec: Spec = None,
    separator: Separator = None,
    header_row: HeaderRow = None,
) -> None:
    """Print the state that two inputs fix, or calculate a sheet of states or a heat balance.

    The pairs are pressure with temperature, enthalpy, entropy, quality or density; temperature with density, entropy or
    quality; enthalpy with entropy; and density with internal energy. The specific volume may stand for the density.
    For --quantity surface_tension or vapour_pressure, the temperature is enough.

    With --states, each row is solved by the pair that it gives. The result keeps your columns, and adds a status, the
    properties by each formulation, and each later formulation minus the first. --pressure or --temperature then applies
    to all rows. With --sections too, it gives each section's power or heat and efficiency, and the heat rate.
    """
    from rahmentafel.validation.common.conventions import OWN, Conventions, find_formulations
    from rahmentafel.validation.common.units import unit_system
    from rahmentafel.validation.sheets.properties import Evaluator, choose_quantities

    check_output(out, format, [states, sections, spec, *formulations])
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
    reading = {
        "columns": assignments("--column", column) or None,
        "saturated": saturated or None,
        "decimal": decimal,
        "encoding": encoding,
        "sheet": sheet,
        "spec": spec,
        "separator": separator,
        "header_row": header_row,
    }
    if sections_sheet is not None and sections is None:
        raise InputError("--sections-sheet names a sheet of a workbook. Add --sections FILE.")

    if states is not None:
        if set(typed) - {"pressure", "temperature"} or quality is not None:
            raise InputError(
                "With --states, the inputs come from the file. Only --pressure, --temperature and --phase can be added."
            )
        options: dict[str, Any] = {"units": units, "quantities": quantity, "uncertainty": uncertainty}
        options |= {"temperature_scale": temperature_scale, "zero": zero, "extrapolate": extrapolate}
        options |= {**typed, "phase": phase, "ambient": ambient, **reading}
        if sections is None:
            _evaluate_sheet(states, chosen, out, format, **options)
        else:
            _evaluate_balance(states, chosen, out, format, sections=sections, sections_sheet=sections_sheet, **options)
        return
    for name, value in (reading | {"sections": sections}).items():
        if value is not None:
            raise InputError(f"{Setting(name)} needs a file of states. Add --states FILE.")

    one_fluid = len({formulation.fluid for formulation in chosen}) == 1
    system = unit_system(units, chosen[0].fluid if one_fluid else None)
    asked = choose_quantities(chosen, quantity, ()) if quantity else []
    names = ["temperature", "pressure", *(asked or choose_quantities(chosen, "all", ()))]
    if list(typed) == ["temperature"] and quality is None and asked and _ON_THE_LINE.issuperset(asked):
        quality = 0.0
    evaluator = Evaluator(Conventions.choose(chosen, temperature_scale, zero or OWN), extrapolate, uncertainty)
    rows = _state_rows(chosen, evaluator, typed, names, quality, phase, ambient)
    notes = _state_notes(chosen, evaluator, rows, names)
    if out is None and format is Format.table:
        _print_side_by_side(rows, system, asked)
    else:
        _deliver_rows(rows, system, out, format, notes)
    for note in notes:
        say(note)
