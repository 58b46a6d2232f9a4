"""The command drop."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rahmentafel.schemas import InputError, find_fluid, parse_value

from .inputs import Ambient, Fluid
from .output import Format, OutFile, ScaleChoice, Units, ZeroChoice, check_output, deliver, print_data, print_table, say
from .series import parse_fraction, parse_series

if TYPE_CHECKING:
    import pandas as pd

    from rahmentafel.props import Formulation
    from rahmentafel.validation.sheets import UnitSystem

app = typer.Typer()
AtStart = Annotated[str | None, typer.Option(help="At the start, in place of the temperature.")]

_DZUNG_HEADINGS = {
    "y": "y",
    "dy": "δy, eq. (18)",
    "dy_volume": "of it from δv",
    "dy_approximate": "δy, eq. (19)",
    "tolerance_sum": "δh₁ + δh",
}
_CHANGE_HEADINGS = {
    "isentropic_work": "Ideal work",
    "work": "Work",
    "end_temperature": "End T",
    "end_enthalpy": "End h",
    "end_entropy": "End s",
    "end_specific_volume": "End v",
    "end_quality": "End x",
}


def _quantity_of(column: str) -> str:
    return "enthalpy" if column in (*_DZUNG_HEADINGS, "isentropic_work", "work") else column.removeprefix("end_")


@dataclass(frozen=True)
class _Output:
    """Where the result goes, and in which units."""

    system: UnitSystem
    out: Path | None
    format: Format

    def for_programs(self, frame: pd.DataFrame, notes: list[str]) -> bool:
        """Write the file in the chosen units, or print in SI. Return False if neither was asked for."""
        if self.out is not None:
            numbers = frame.select_dtypes("float").columns
            quantities = {name: _quantity_of(name) for name in numbers if name != "efficiency"}
            deliver(self.system.convert(frame, quantities), self.out, self.format, notes)
        elif self.format is not Format.table:
            print_data(frame, self.format)
        return self.out is not None or self.format is not Format.table

    def cells(self, frame: pd.DataFrame, column: str) -> list[str]:
        from rahmentafel.validation.sheets.printing import spell

        return spell(self.system.from_si(frame[column], _quantity_of(column)), aligned=True)

    def pressure(self, value: Any) -> str:
        return f"{self.system.from_si(value, 'pressure'):g} {self.system.unit('pressure')}"

    def print_uncertainty(self, result: pd.DataFrame, id: str) -> None:
        import pandas as pd

        system = self.system
        table = pd.DataFrame({f"End, {system.unit('pressure')}": system.from_si(result["end_pressure"], "pressure")})
        table[f"End, {system.unit('temperature')}"] = self.cells(result, "end_temperature")
        for column, heading in _DZUNG_HEADINGS.items():
            table[heading] = system.from_si(result[column], "enthalpy").round(3)
        print_table(table, f"Drop by {id}, in {system.unit('enthalpy')}")

    def print_spread(self, spread: pd.DataFrame) -> None:
        converted = spread.assign(y=self.system.from_si(spread["y"], "enthalpy"))
        y = converted.pivot_table(index="formulation", columns="end_pressure", values="y", sort=False, dropna=False)
        y.loc["spread"] = y.max() - y.min()
        y = y.round(3).rename(columns=lambda end: f"to {self.pressure(end)}")
        unit = self.system.unit("enthalpy")
        print_table(y.reset_index(), f"Drop by each formulation, in {unit}; blank where out of range")

    def print_change(self, change: pd.DataFrame) -> None:
        for end, rows in change.groupby("end_pressure", sort=False):
            table = rows[["formulation"]].copy()
            for column, heading in _CHANGE_HEADINGS.items():
                if rows[column].notna().any():
                    table[f"{heading}\n{self.system.unit(_quantity_of(column))}"] = self.cells(rows, column)
            table["End phase"] = rows["end_phase"].where(rows["failed_at"].isna(), "no result")
            case = rows.iloc[0]
            way = f"from {self.pressure(case['pressure'])} to {self.pressure(end)}"
            title = f"{case['process'].capitalize()} {way}, isentropic efficiency {case['efficiency']:g}"
            print_table(table, title, wide=True)


def _with_efficiency(output: _Output, formulation: str | None, **case: Any) -> None:
    from rahmentafel.validation.methods import adiabatic_change

    change = adiabatic_change(formulation, **case)
    failures = change.dropna(subset="failed_at").drop_duplicates(["formulation", "failed_at"]).to_dict("records")
    listed = "; ".join(f"{row['formulation']}: {row['status']} at the {row['failed_at']}" for row in failures)
    if change["failed_at"].notna().all():
        raise InputError(f"No formulation has a result ({listed}). 'rahmentafel show ID' gives a range.")
    if not output.for_programs(change, change.attrs["notes"]):
        output.print_change(change)
    if failures:
        say(f"No result by {listed}.")
    for note in change.attrs["notes"]:
        say(note)


def _isentropic(
    output: _Output, equation: Formulation, scale: str, tolerances: dict[str, Any] | None, **case: Any
) -> None:
    """The drop's uncertainty, unless ``tolerances`` is None, and then its spread."""
    from rahmentafel.validation.common.conventions import Conventions, scale_sentence
    from rahmentafel.validation.methods import drop_spread, isentropic_drop
    from rahmentafel.validation.methods.adiabatic import equations_of_state

    start = {"pressure": case["pressure"], "temperature": case["temperature"]}
    conventions = Conventions(scale)
    conventions.state(equation, start)  # names the range if the start is outside it
    notes = [scale_sentence(equations_of_state(equation.fluid), scale)]
    if tolerances is not None:
        result = isentropic_drop(equation, **case, **tolerances, temperature_scale=conventions.scale_of(equation))
        if None in tolerances.values():
            notes.append("Tolerances that were not given are those of Table 3 of reimann-1968.")
    else:
        result = drop_spread(**case, fluid=equation.fluid, temperature_scale=scale)
    if not output.for_programs(result, notes):
        if tolerances is not None:
            output.print_uncertainty(result, equation.id)
        output.print_spread(drop_spread(**case, fluid=equation.fluid, temperature_scale=scale))
    for note in notes:
        say(note)


@app.command()
def drop(
    pressure: Annotated[str, typer.Option(help="At the start, such as '250 bar'.")],
    temperature: Annotated[str | None, typer.Option(help="At the start, such as '550 °C'.")] = None,
    end_pressure: Annotated[str | None, typer.Option(help="One or several, such as '100 50 35 bar'. Required.")] = None,
    formulation: Annotated[
        str | None, typer.Option(help="By default ifc-1967; with --efficiency all, or ids joined by commas.")
    ] = None,
    dv: Annotated[str | None, typer.Option(help="The tolerance of volume, such as '0.05 cm3/g'.")] = None,
    dh: Annotated[str | None, typer.Option(help="The tolerance of enthalpy, such as '4 kJ/kg'.")] = None,
    spread_only: Annotated[bool, typer.Option("--spread-only", help="No uncertainty; the end may be wet.")] = False,
    format: Annotated[Format, typer.Option(help="csv and json give the first table, in SI.")] = Format.table,
    efficiency: Annotated[str | None, typer.Option(help="The isentropic efficiency, such as 0.85 or '85 %'.")] = None,
    enthalpy: AtStart = None,
    entropy: AtStart = None,
    quality: AtStart = None,
    fluid: Fluid = None,
    units: Units = "engineering",
    temperature_scale: ScaleChoice = None,
    zero: ZeroChoice = None,
    out: OutFile = None,
    ambient: Ambient = None,
) -> None:
    """Work out an expansion or a compression by every formulation.

    With --efficiency: the work and the end state of a turbine, a pump or a compressor, wet or dry. Without it: the
    isentropic enthalpy drop, its uncertainty after Dzung, and its spread across the formulations.
    """
    from rahmentafel.validation.common.conventions import find_formulations, find_scale
    from rahmentafel.validation.sheets import unit_system

    check_output(out, format, [formulation])
    named = None if fluid is None else find_fluid(fluid)
    equations = find_formulations(formulation or ("meyer-pittroff-1973" if named == "co2" else "ifc-1967"))
    equation = equations[0]
    if named not in (None, equation.fluid):
        raise InputError(f"{equation.id} describes {equation.fluid}, not {fluid}.")
    if end_pressure is None:
        raise InputError("Give --end-pressure, such as '35 bar'.")
    output = _Output(unit_system(units, equation.fluid), out, format)
    typed = {"pressure": pressure, "temperature": temperature, "enthalpy": enthalpy, "entropy": entropy}
    case: dict[str, Any] = {
        name: parse_value(text, name, equation.fluid, ambient=ambient) for name, text in typed.items() if text
    }
    if quality is not None:
        case["quality"] = parse_fraction(quality, "quality")
    case["end_pressure"] = parse_series(end_pressure, "pressure", ambient)
    if not case["end_pressure"] or "pressure" not in case:
        raise InputError("--pressure and --end-pressure each need a number and a unit, such as '35 bar'.")

    if efficiency is not None:
        if dv or dh or spread_only:
            raise InputError(
                "--dv, --dh and --spread-only are for the isentropic drop. Leave them or --efficiency out."
            )
        options = {"fluid": equation.fluid, "temperature_scale": temperature_scale, "zero": zero}
        return _with_efficiency(
            output, formulation, efficiency=parse_fraction(efficiency, "efficiency"), **case, **options
        )
    if set(case) != {"pressure", "temperature", "end_pressure"} or len(equations) > 1:
        raise InputError(
            "The uncertainty and the spread take --temperature and one --formulation. For any other start, or for "
            "several formulations, add --efficiency; 1 is isentropic."
        )
    tolerances = {
        name: None if text is None else parse_value(text, quantity, equation.fluid, difference=True)
        for name, text, quantity in (("dv", dv, "specific_volume"), ("dh", dh, "enthalpy"))
    }
    scale = find_scale(temperature_scale or equation.temperature_scale)
    return _isentropic(output, equation, scale, None if spread_only else tolerances, **case)
