"""Commands that need no data: compare and check."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rahmentafel.schemas import UNIT_SYSTEMS, CheckError, InputError
from rahmentafel.schemas.errors import require_known

from .inputs import Fluid
from .output import Format, print_data, print_table, progress, say
from .results import TIME_LIMIT, TimeLimit, load_model, require_answers

if TYPE_CHECKING:
    import pandas as pd

    from rahmentafel.validation.checks.comparison import Comparison
    from rahmentafel.validation.checks.limits import Limit
    from rahmentafel.validation.models.base import Candidate

app = typer.Typer()

Model = Annotated[str, typer.Argument(help="An id, or a model as for --model.")]
_MAIN_QUANTITIES = (
    *("density", "enthalpy", "entropy", "cp", "speed_of_sound"),
    *("vapour_pressure", "viscosity", "thermal_conductivity"),
)


def _shared_quantities(first: Candidate, second: Candidate) -> list[str]:
    shared = [name for name in first.quantities if second.gives(name) and name != "pressure"]
    if not shared:
        raise InputError(f"{first.id} and {second.id} have no quantity in common.")
    return [name for name in _MAIN_QUANTITIES if name in shared] or shared


def _conventions(pair: Sequence[Candidate], scale: str, parts: Sequence[Comparison]) -> list[str]:
    """What was converted, and what was assumed."""
    from rahmentafel.validation.common.conventions import OWN, scale_sentence
    from rahmentafel.validation.models.loading import UserModel
    from rahmentafel.validation.scoring.conversions import ConversionKind

    notes = [scale_sentence(pair, scale)]
    if scale != OWN and len({candidate.temperature_scale for candidate in pair}) > 1:
        silent = [c.id for c in pair if isinstance(c, UserModel) and not hasattr(c.source, "temperature_scale")]
        notes += [f"{id} has no attribute temperature_scale, so it is taken to be on ITS-90." for id in silent]
    for part in parts:
        notes += [f"{id}: {one}." for id, one in part.conversions if one.kind is ConversionKind.REFERENCE_STATE]
    return list(dict.fromkeys(notes))


def _uncertainty_sentences(grid: pd.DataFrame) -> list[str]:
    """For each quantity with a stated uncertainty, how many states lie within it."""
    from rahmentafel.validation.common.difference import UncertaintyVerdict, verdict_sentence

    sentences = []
    for (quantity, source), states in grid[grid["uncertainty_of"] != ""].groupby(
        ["quantity", "uncertainty_of"], sort=False
    ):
        counts = {
            verdict: int((states["uncertainty_verdict"] == verdict.value).sum()) for verdict in UncertaintyVerdict
        }
        sentences.append(verdict_sentence(str(quantity), counts, str(source)))
    return sentences


def _check_limits(grid: pd.DataFrame, limits: Mapping[str, Limit]) -> None:
    from rahmentafel.validation.checks.limits import breaches

    faults, unlimited, states = [], [], 0
    for name, part in grid.groupby("quantity", sort=False):
        if limit := limits.get(str(name), limits.get("")):
            faults += breaches(part, limit)
            states += int((part["outcome"] == "scored").sum())
        else:
            unlimited.append(str(name))
    if faults:
        raise CheckError("\n  ".join(["The limits are missed.", *faults]))
    untested = f" No limit was set for {', '.join(unlimited)}." if unlimited else ""
    say(f"All {states} values that both give are within the limits.{untested}")


@app.command()
def compare(
    formulation: Model,
    reference: Annotated[str, typer.Argument(help="What it is compared with.")],
    quantity: Annotated[list[str] | None, typer.Option(help="By default the main ones that both give.")] = None,
    format: Annotated[Format, typer.Option(help="csv and json give every state of the grid, in SI.")] = Format.table,
    temperature_scale: Annotated[
        str, typer.Option(help="The grid's scale, converted for each. With 'own' both get the same number.")
    ] = "ITS-90",
    limit: Annotated[
        list[str] | None, typer.Option(help="Exit with 1 beyond this: '0.05 %', or 'enthalpy=0.2 kJ/kg'. Repeatable.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the deviations: .png, .svg, .pdf or .html.")] = None,
    units: Annotated[str, typer.Option(help="Of the plot: si, engineering, technical or us.")] = "engineering",
    fluid: Fluid = None,
    time_limit: TimeLimit = TIME_LIMIT,
) -> None:
    """Compare two formulations on a grid of states: the first minus the reference."""
    import pandas as pd

    from rahmentafel import validation
    from rahmentafel.validation.charts import check_plot_path
    from rahmentafel.validation.checks.comparison import compare_candidates, readable_comparison
    from rahmentafel.validation.checks.limits import parse_limits
    from rahmentafel.validation.common.conventions import find_scale

    scale, limits = find_scale(temperature_scale), parse_limits(limit or ())
    units = require_known("system of units", units.lower(), UNIT_SYSTEMS)
    if plot is not None:
        check_plot_path(plot)
    second = load_model(reference, fluid, time_limit, quantity)
    first = load_model(formulation, second.fluid, time_limit, quantity)
    names = list(dict.fromkeys([*(quantity or _shared_quantities(first, second)), *filter(None, limits)]))
    parts = []
    with progress("Comparing") as report:
        for done, name in enumerate(names):
            report(name, done / len(names))
            parts.append(compare_candidates(first, second, name, scale))
    grid = pd.concat([part.grid for part in parts], ignore_index=True)
    for candidate, column in ((first, "computed"), (second, "value")):
        require_answers(candidate, grid.assign(outcome=grid["outcome"].mask(grid[column].notna(), "scored")))

    notes = _conventions((first, second), scale, parts) + _uncertainty_sentences(grid)
    if format is Format.table:
        print_table(readable_comparison(validation.comparison_summary(grid)), f"{first.id} minus {second.id}")
        print(
            "\n".join(
                [*notes, "The grid is densest at the critical point. Means are weighted by area; counts are not."]
            )
        )
    else:
        print_data(grid, format)
        say("\n".join(notes))
    if plot is not None:
        validation.save_plot(validation.plot_deviations(grid, units), plot)
    if limits:
        _check_limits(grid, limits)


def _check_sentence(checks: pd.DataFrame) -> str:
    groups = checks.groupby("verdict", sort=False)["check"].agg(", ".join)
    return " ".join(f"{str(verdict).capitalize()}: {names}." for verdict, names in groups.items())


@app.command()
def check(
    model: Model,
    fluid: Fluid = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 if a limit is not met, or none applies.")
    ] = False,
    time_limit: TimeLimit = TIME_LIMIT,
) -> None:
    """Run the physical checks and the articles' criteria."""
    from rahmentafel import validation
    from rahmentafel.validation.checks.criteria import evidence_rows, readable_evidence
    from rahmentafel.validation.regression.verdict import judge

    candidate = load_model(model, fluid, time_limit)
    checks, result = validation.physical_checks(candidate), validation.run(formulations=[candidate])
    is_untested = not checks["verdict"].isin(["met", "not met"]).any()
    if candidate.hang or is_untested:
        for error in judge(result, [candidate]).having("error"):
            raise CheckError(f"{error}.")
    print_table(checks.drop(columns="formulation"), f"Physical checks of {candidate.id}")
    for source, rows in evidence_rows(candidate, result.residuals, checks).groupby("source", sort=False):
        print_table(readable_evidence(rows), f"The criteria of {source}")
    print(f"† Needs human judgement.\n{_check_sentence(checks)}")
    missed = checks.loc[checks["verdict"] == "not met", "check"]
    if strict and is_untested:
        raise CheckError(f"No check with a limit applies to {candidate.id}, so nothing was tested.")
    if strict and len(missed):
        raise CheckError(f"{candidate.id} does not meet the limit of: {', '.join(missed)}.")
