"""The command drop."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rahmentafel.schemas import FLUIDS, InputError, find_fluid, parse_value

from .inputs import Ambient, Fluid
from .output import Format, OutFile, ScaleChoice, Units, ZeroChoice, check_output, deliver, print_data, print_table, say
from .series import parse_fraction, parse_series

if TYPE_CHECKING:
    import pandas as pd

    from rahmentafel.props import Formulation
    from rahmentafel.validation.sheets import UnitSystem

app = typer.Typer()
AtStart = Annotated[str | None, typer.Option(help="At the start, in place of the temperature.")]
AtEnd = Annotated[str | None, typer.Option(help="At the end, to find the efficiency.")]

_DZUNG_HEADINGS = {
    "dy": "δy by Dzung\neq. (18)",
    "dy_volume": "of it\nfrom δv",
    "dy_approximate": "δy by Dzung\neq. (19)",
    "tolerance_sum": "δh₁ + δh",
}
_WORK_HEADINGS = {"isentropic_work": "Ideal work", "work": "Work", "work_uncertainty": "±"}
_END_HEADINGS = {
    "end_temperature": "End T",
    "end_enthalpy": "End h",
    "end_entropy": "End s",
    "end_specific_volume": "End v",
    "end_quality": "End x",
}
_ENERGIES = ("y", "uncertainty", *_DZUNG_HEADINGS, *_WORK_HEADINGS)
_NOT_PROPERTIES = ("efficiency", "flow", "power")


def _quantity_of(column: str) -> str:
    return "enthalpy" if column in _ENERGIES else column.removeprefix("end_")


@dataclass(frozen=True)
class _Output:
    """Where the result goes, and in which units."""

    system: UnitSystem
    out: Path | None
    format: Format

    def for_programs(self, frame: pd.DataFrame, notes: list[str]) -> bool:
        """Write the file in the chosen units, or print in SI. Return False if the user wants neither."""
        if self.out is not None:
            deliver(self._converted(frame), self.out, self.format, notes)
        elif self.format is not Format.table:
            print_data(frame, self.format)
        return self.out is not None or self.format is not Format.table

    def _converted(self, frame: pd.DataFrame) -> pd.DataFrame:
        from rahmentafel.validation.common.units import tidy
        from rahmentafel.validation.sheets.process import power_unit

        properties = [name for name in frame.select_dtypes("float").columns if name not in _NOT_PROPERTIES]
        converted = self.system.convert(frame, {name: _quantity_of(name) for name in properties})
        if "power" not in frame:
            return converted
        unit, size = power_unit(self.system)
        headings = {"flow": "flow [kg/s]", "power": f"power [{unit}]"}
        return converted.assign(power=tidy(frame["power"].to_numpy() / size)).rename(columns=headings)

    def cells(self, frame: pd.DataFrame, column: str) -> list[str]:
        from rahmentafel.validation.sheets.digits import spell

        digits = 3 if column in ("uncertainty", "work_uncertainty") else 6
        return spell(self.system.from_si(frame[column], _quantity_of(column)), aligned=True, digits=digits)

    def pressure(self, value: Any) -> str:
        return f"{self.system.from_si(value, 'pressure'):g} {self.system.unit('pressure')}"

    def print_drop(self, result: pd.DataFrame, id: str, standard: str) -> None:
        import pandas as pd

        system = self.system
        table = pd.DataFrame({f"End\n{system.unit('pressure')}": system.from_si(result["end_pressure"], "pressure")})
        table[f"End\n{system.unit('temperature')}"] = self.cells(result, "end_temperature")
        table["Drop y"] = system.from_si(result["y"], "enthalpy").round(3)
        if result["uncertainty"].notna().any():
            table[f"Uncertainty\nof {standard}"] = self.cells(result, "uncertainty")
        if result["uncertainty_reservations"].any():
            table["Reservation"] = result["uncertainty_reservations"]
        if result["dy"].notna().any():
            for column, heading in _DZUNG_HEADINGS.items():
                table[heading] = system.from_si(result[column], "enthalpy").round(3)
        print_table(table, f"Isentropic drop by {id}, in {system.unit('enthalpy')}")

    def print_spread(self, spread: pd.DataFrame) -> None:
        import pandas as pd

        ids = spread["formulation"].unique()
        table = pd.DataFrame({"formulation": [*ids, "spread"]})
        for end, rows in spread.drop_duplicates(["formulation", "end_pressure"]).groupby("end_pressure", sort=False):
            y = pd.Series(self.system.from_si(rows["y"], "enthalpy"))
            table[f"to {self.pressure(end)}"] = pd.Series([*y, y.max() - y.min()]).round(3)
            if rows["uncertainty"].notna().any():
                table[f"±\nto {self.pressure(end)}"] = [*self.cells(rows, "uncertainty"), ""]
        unit = self.system.unit("enthalpy")
        print_table(table, f"Drop by each formulation, in {unit}; blank where out of range")

    def print_change(self, change: pd.DataFrame, *, finds_efficiency: bool) -> None:
        from rahmentafel.validation.sheets.digits import readable_power_unit, spell

        for end, rows in change.groupby("end_pressure", sort=False):
            table = rows[["formulation"]].copy()
            if finds_efficiency:
                table["Efficiency\n%"] = spell(100 * rows["efficiency"].to_numpy(), aligned=True, digits=4)
            if "power" in rows:
                unit, size = readable_power_unit(rows["power"].to_numpy())
                table[f"Power\n{unit}"] = spell(rows["power"].to_numpy() / size, aligned=True, digits=5)
            for column, heading in (_WORK_HEADINGS | _END_HEADINGS).items():
                if rows[column].notna().any():
                    table[f"{heading}\n{self.system.unit(_quantity_of(column))}"] = self.cells(rows, column)
            table["End phase"] = rows["end_phase"].where(rows["failed_at"].isna(), "no result")
            if rows["uncertainty_reservations"].any():
                table["Reservation"] = rows["uncertainty_reservations"]
            case = rows.iloc[0]
            title = f"{case['process'].capitalize()} from {self.pressure(case['pressure'])} to {self.pressure(end)}"
            title += "" if finds_efficiency else f", isentropic efficiency {case['efficiency']:g}"
            print_table(table, title, wide=True)


def _doubts(change: pd.DataFrame) -> list[str]:
    """What speaks against a given end state."""
    from rahmentafel.validation.sheets.status import INCONSISTENT, NEAR_SATURATION

    doubts = []
    if (change["status"] == NEAR_SATURATION).any():
        doubts.append(
            "The end temperature is within 1 K of boiling, so it does not tell how wet the steam is. Give "
            "--end-quality or --end-enthalpy in its place."
        )
    for row in change[change["status"] == INCONSISTENT].head(1).to_dict("records"):
        doubts.append(
            f"No adiabatic {row['process']} reaches this end state: by {row['formulation']}, its isentropic efficiency "
            f"would be {100 * row['efficiency']:.4g} %. Check the two states."
        )
    return doubts


def _real_change(output: _Output, formulation: str | None, **case: Any) -> None:
    """The work and the end state from an efficiency, or the efficiency from an end state."""
    from rahmentafel.validation.methods.adiabatic import adiabatic_change
    from rahmentafel.validation.sheets.process import is_possible

    change = adiabatic_change(formulation, **case)
    failures = change.dropna(subset="failed_at").drop_duplicates(["formulation", "failed_at"]).to_dict("records")
    listed = "; ".join(f"{row['formulation']}: {row['status']} at the {row['failed_at']}" for row in failures)
    if change["failed_at"].notna().all():
        raise InputError(f"No formulation has a result ({listed}). 'rahmentafel show ID' gives a range.")
    doubts = _doubts(change)
    if not is_possible(change["efficiency"].to_numpy()).any():
        raise InputError(" ".join(doubts))
    notes = [*change.attrs["notes"], *([f"No result by {listed}."] if failures else []), *doubts]
    if not output.for_programs(change, notes):
        finds_efficiency = any(name in case for name in ("end_temperature", "end_enthalpy", "end_quality"))
        output.print_change(change, finds_efficiency=finds_efficiency)
    for note in notes:
        say(note)


def _isentropic(
    output: _Output, named: Formulation | None, fluid: str, scale: str | None, tolerances: Any, **case: Any
) -> None:
    """The drop with its uncertainties, unless ``tolerances`` is None, and then the drop by each formulation."""
    from rahmentafel import props
    from rahmentafel.validation.common.conventions import Conventions, find_scale, scale_sentence
    from rahmentafel.validation.common.observations import fast_formulation
    from rahmentafel.validation.methods.adiabatic import equations_of_state
    from rahmentafel.validation.methods.expansion import drop_spread, isentropic_drop
    from rahmentafel.validation.sheets.process import work_uncertainty_statement

    equation, standard = named or fast_formulation(fluid), props.get(FLUIDS[fluid].standard)
    conventions = Conventions(find_scale(scale or equation.temperature_scale))
    spread = drop_spread(**case, fluid=fluid, temperature_scale=conventions.temperature_scale)
    if named is None and spread.loc[spread["formulation"] == equation.id, "y"].isna().any():
        _isentropic(output, standard, fluid, scale, tolerances, **case)
        say(f"The expansion leaves the range of {equation.id}, so {standard.id} was used.")
        return
    start = {"pressure": case["pressure"], "temperature": case["temperature"]}
    conventions.state(equation, start)  # names the range if the start is outside it
    notes = [scale_sentence(equations_of_state(fluid), conventions.temperature_scale), *spread.attrs["notes"]]

    result = spread
    if tolerances is not None:
        has_own = any(value is not None for value in tolerances.values())
        scale = conventions.scale_of(equation)
        result = isentropic_drop(equation, **case, **tolerances, temperature_scale=scale, strict=has_own)
        standard = equation if work_uncertainty_statement(equation) else standard
        stated = spread.loc[spread["formulation"] == standard.id, ["uncertainty", "uncertainty_reservations"]]
        result = result.join(stated.reset_index(drop=True))
        if None in tolerances.values() and result["dy"].notna().any():
            notes.append("For Dzung's estimate, tolerances that were not given are those of Table 3 of reimann-1968.")
        if result["dy"].isna().any():
            notes.append(
                "Dzung's estimate needs a single phase, and --dv and --dh except on the isentropes of reimann-1968."
            )
    if not output.for_programs(result, notes):
        if tolerances is not None:
            output.print_drop(result, equation.id, standard.id)
        output.print_spread(spread)
    for note in notes:
        say(note)


def _parse_case(typed: dict[str, str | None], fluid: str, ambient: str | None) -> dict[str, Any]:
    """The options that were given, in SI."""
    from rahmentafel.validation.common.flows import parse_flow

    case: dict[str, Any] = {}
    for name, text in typed.items():
        if text is None:
            continue
        quantity = name.removeprefix("end_")
        if name == "end_pressure":
            case[name] = parse_series(text, "pressure", ambient)
        elif name == "flow":
            case[name] = parse_flow(text)
        elif quantity in ("quality", "efficiency"):
            case[name] = parse_fraction(text, quantity)
        else:
            case[name] = parse_value(text, quantity, fluid, ambient=ambient)
    if not case.get("end_pressure"):
        raise InputError("Give --end-pressure with a number and a unit, such as '35 bar'.")
    return case


@app.command()
def drop(
    pressure: Annotated[str, typer.Option(help="At the start, such as '250 bar'.")],
    temperature: Annotated[str | None, typer.Option(help="At the start, such as '550 °C'.")] = None,
    end_pressure: Annotated[str | None, typer.Option(help="One or several, such as '100 50 35 bar'. Required.")] = None,
    formulation: Annotated[
        str | None, typer.Option(help="One id, or several joined by commas. By default all, led by ifc-1967.")
    ] = None,
    dv: Annotated[str | None, typer.Option(help="For Dzung: the tolerance of volume, such as '0.05 cm3/g'.")] = None,
    dh: Annotated[str | None, typer.Option(help="For Dzung: the tolerance of enthalpy, such as '4 kJ/kg'.")] = None,
    spread_only: Annotated[bool, typer.Option("--spread-only", help="Only the drop by each formulation.")] = False,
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
    end_temperature: AtEnd = None,
    end_enthalpy: AtEnd = None,
    end_quality: AtEnd = None,
    flow: Annotated[str | None, typer.Option(help="The mass flow, such as '950 t/h', to find the power.")] = None,
) -> None:
    """Calculate an expansion or a compression by every formulation.

    With the start and --end-pressure alone: the isentropic enthalpy drop and its uncertainty. With --efficiency: the
    work and the end state of a turbine, a pump or a compressor. With --end-temperature, --end-enthalpy or
    --end-quality: the work and the efficiency. --flow adds the power. The steam may be wet or dry.
    """
    from rahmentafel.validation.common.conventions import find_formulations
    from rahmentafel.validation.common.units import unit_system
    from rahmentafel.validation.methods.expansion import end_pressures

    check_output(out, format, [formulation])
    named = find_formulations(formulation) if formulation else []
    substance = named[0].fluid if named else find_fluid(fluid or "water")
    if fluid is not None and find_fluid(fluid) != substance:
        raise InputError(f"{named[0].id} describes {substance}, not {fluid}.")
    output = _Output(unit_system(units, substance), out, format)
    start = {"temperature": temperature, "enthalpy": enthalpy, "entropy": entropy, "quality": quality}
    end = {
        "efficiency": efficiency,
        "end_temperature": end_temperature,
        "end_enthalpy": end_enthalpy,
        "end_quality": end_quality,
    }
    typed = {"pressure": pressure, "end_pressure": end_pressure, "flow": flow, **start, **end}
    case = _parse_case(typed, substance, ambient)
    if case["pressure"] in case["end_pressure"] and case.keys() & (end.keys() - {"efficiency"}):
        raise InputError("The end pressure equals the starting pressure, so there is no isentropic efficiency.")
    if not case.keys() & end:
        end_pressures(case["pressure"], case["end_pressure"])  # a higher one is more likely a slip than an ideal pump

    if set(case) == {"pressure", "temperature", "end_pressure"} and len(named) <= 1:
        tolerances = {
            name: None if text is None else parse_value(text, quantity, substance, difference=True)
            for name, text, quantity in (("dv", dv, "specific_volume"), ("dh", dh, "enthalpy"))
        }
        equation = named[0] if named else None
        _isentropic(output, equation, substance, temperature_scale, None if spread_only else tolerances, **case)
    elif dv or dh or spread_only:
        raise InputError(
            "--dv, --dh and --spread-only are for the isentropic drop from a pressure and a temperature, by one "
            "formulation and without --flow. Leave them out."
        )
    else:
        _real_change(output, formulation, fluid=substance, temperature_scale=temperature_scale, zero=zero, **case)
