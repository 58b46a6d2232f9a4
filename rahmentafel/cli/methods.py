"""Commands for the articles' methods: skeleton and fit."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rahmentafel.schemas import InputError, parse_value
from rahmentafel.schemas.files import check_target

from .drop import drop
from .inputs import Columns, Decimal, Fluid, HeaderRow, Scale, Separator, Spec, assignments, read_files
from .output import Format, format_or_csv, print_data, print_table, say
from .results import score_table
from .series import parse_series

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["drop", "fit", "skeleton"]  # drop was released under this path

app = typer.Typer()
Files = Annotated[list[Path], typer.Argument(help="Files of measurements, as for 'rahmentafel score'.")]
UseUncertainties = Annotated[
    bool, typer.Option("--use-uncertainties", help="Weight each point by 1/u², from the uncertainties in the files.")
]


def _files_in(paths: list[Path]) -> list[Path]:
    return [file for path in paths for file in (path.iterdir() if path.is_dir() else [path])]


def _numbers(option: str, pairs: list[str] | None) -> dict[str, list[float]]:
    try:
        return {name: [float(x) for x in text.split("/")] for name, text in assignments(option, pairs).items()}
    except ValueError as error:
        raise InputError(f"{option} takes NAME=NUMBER: {error}") from error


def _mention_uncertainties(observations: "pd.DataFrame", are_used: bool) -> None:
    if not are_used and observations["tolerance"].notna().all():
        say("The stated uncertainties were not used as weights. --use-uncertainties uses them.")


@app.command()
def skeleton(
    files: Files,
    auxiliary: Annotated[str, typer.Option(help="The formulation that carries measurements to the grid.")],
    temperatures: Annotated[str | None, typer.Option(help="Of the grid, such as '25 50 75 °C'.")] = None,
    pressures: Annotated[str | None, typer.Option(help="Of the grid, such as '1 50 100 bar'.")] = None,
    saturation_temperatures: Annotated[str | None, typer.Option(help="For points on the saturation line.")] = None,
    rating: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SERIES=FACTOR[/CRITICAL[/SATURATION]]",
            help="The rating of a series. Its weight is 1/FACTOR². May be repeated.",
        ),
    ] = None,
    temperature_window: Annotated[str, typer.Option(help="How far a point may lie from the grid.")] = "12.5 K",
    pressure_window: Annotated[str, typer.Option(help="Likewise, in pressure.")] = "25 bar",
    contributions: Annotated[Path | None, typer.Option(help="Write the contributing points to this file.")] = None,
    column: Columns = None,
    decimal: Decimal = None,
    temperature_scale: Scale = None,
    format: Annotated[Format, typer.Option(help="csv and json are in SI.")] = Format.table,
    use_uncertainties: UseUncertainties = False,
    spec: Spec = None,
    separator: Separator = None,
    header_row: HeaderRow = None,
) -> None:
    """Condense rated measurements into a skeleton table.

    A series is a value of the origin column, or else a file.
    """
    import pandas as pd

    from rahmentafel import props
    from rahmentafel.schemas.tables import write_table
    from rahmentafel.validation.methods import Rating, build_skeleton
    from rahmentafel.validation.sheets import unit_system

    file_format = None if contributions is None else format_or_csv(contributions, _files_in(files))
    equation = props.get(auxiliary)
    layout = {"spec": spec, "separator": separator, "header_row": header_row, "decimal": decimal}
    observations = pd.concat(
        read_files(files, column, fluid=equation.fluid, temperature_scale=temperature_scale, **layout)
    )
    result = build_skeleton(
        observations,
        equation,
        temperatures=parse_series(temperatures, "temperature"),
        pressures=parse_series(pressures, "pressure"),
        saturation_temperatures=parse_series(saturation_temperatures, "temperature"),
        ratings={name: Rating(*factors[:3]) for name, factors in _numbers("--rating", rating).items()},
        temperature_window=parse_value(temperature_window, "temperature", difference=True),
        pressure_window=parse_value(pressure_window, "pressure", difference=True),
        use_uncertainties=use_uncertainties,
    )
    if contributions is not None:
        write_table(result.contributions, contributions, format=file_format)
    weights = (
        "1/u². The uncertainty is that of the mean, at k = 2" if use_uncertainties else "1/factor², which is our choice"
    )
    say(f"Weights are {weights}. {len(result.unused)} measurements went into no grid point.")
    _mention_uncertainties(observations, use_uncertainties)
    if format is not Format.table:
        return print_data(result.table.reset_index(), format)
    quantity = result.table["quantity"].iloc[0]
    system = unit_system("engineering")
    shown = result.table[["temperature", "pressure", "phase", "value", "tolerance", "n", "series"]]
    shown = shown.assign(
        temperature=system.from_si(shown["temperature"], "temperature"),
        pressure=system.from_si(shown["pressure"], "pressure"),
        value=system.from_si(shown["value"], quantity),
        tolerance=system.from_si(shown["tolerance"], quantity, difference=True),
    )
    if use_uncertainties:
        uncertainty = system.from_si(result.table["uncertainty"], quantity, difference=True)
        shown.insert(list(shown).index("n"), "uncertainty", uncertainty)
    return print_table(shown, f"{system.label(quantity)}, at °C and bar")


@app.command()
def fit(
    files: Files,
    out: Annotated[Path, typer.Option(help="The JSON file for the equation, which --model loads.")],
    fluid: Fluid = None,
    density_terms: Annotated[int, typer.Option(help="The number of powers of the density.")] = 12,
    temperature_terms: Annotated[int, typer.Option(help="The number of powers of the temperature.")] = 7,
    weight: Annotated[
        list[str] | None, typer.Option(metavar="NAME=W", help="pressure, enthalpy, cv or maxwell.")
    ] = None,
    critical_temperature: Annotated[str | None, typer.Option(help="By default that of 1973, or of IFC-67.")] = None,
    critical_pressure: str | None = None,
    critical_density: str | None = None,
    critical_slope: Annotated[float | None, typer.Option(help="(T/p)·dp/dT at the critical point.")] = None,
    smooth: Annotated[int | None, typer.Option(help="First smooth along isochores, with this degree.")] = None,
    zero: Annotated[
        str, typer.Option(help="The reference state of the enthalpies, as for 'rahmentafel score'.")
    ] = "unknown",
    column: Columns = None,
    decimal: Decimal = None,
    temperature_scale: Scale = None,
    use_uncertainties: UseUncertainties = False,
    spec: Spec = None,
    separator: Separator = None,
    header_row: HeaderRow = None,
) -> None:
    """Fit a canonical equation of state to your measurements.

    It takes pressures or densities, enthalpies, cv and saturation states.
    """
    import pandas as pd

    from rahmentafel import validation
    from rahmentafel.validation.methods import fit_canonical, smooth_isochores
    from rahmentafel.validation.methods.fit_check import check_scores
    from rahmentafel.validation.scoring.scores import distinct

    if out.suffix.lower() != ".json":
        raise InputError(f"--out must name a .json file, not {out}.")
    check_target(out, _files_in(files))
    typed = {"temperature": critical_temperature, "pressure": critical_pressure, "density": critical_density}
    critical = [parse_value(text, name, fluid) for name, text in typed.items() if text]
    if len(critical) not in (0, 3):
        raise InputError("Give the critical temperature, pressure and density together, or none of them.")
    if use_uncertainties and smooth is not None:
        raise InputError("Smoothed values have no uncertainties. Give --smooth or --use-uncertainties, but not both.")
    layout = {"spec": spec, "separator": separator, "header_row": header_row, "decimal": decimal}
    frames = read_files(files, column, fluid=fluid, zero=zero, temperature_scale=temperature_scale, **layout)
    observations = pd.concat(distinct(frames), ignore_index=True)
    equation = fit_canonical(
        observations if smooth is None else smooth_isochores(observations, smooth),
        density_terms=density_terms,
        temperature_terms=temperature_terms,
        weights={name: values[0] for name, values in _numbers("--weight", weight).items()},
        critical=(critical[0], critical[1], critical[2]) if critical else None,
        critical_slope=critical_slope,
        id=out.stem,
        use_uncertainties=use_uncertainties,
    )
    scores = validation.score(equation.formulation(), observations).scores
    equation.save(out)
    print_table(score_table(scores, ["dataset", "quantity"], with_test=False), f"{out}, on the data of the fit")
    for warning in check_scores(scores, observations):
        say(f"Warning: {warning}")
    if smooth is None:
        _mention_uncertainties(observations, use_uncertainties)
