"""The page on which visitors choose formulations and a quantity, and see them together."""

from collections.abc import Iterator
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from rahmentafel import validation
from rahmentafel.schemas import FLUIDS, QUANTITIES
from rahmentafel.validation.charts.deviations import deviation_unit
from rahmentafel.validation.charts.style import formulation_label
from rahmentafel.validation.checks.comparison import readable_comparison
from rahmentafel.validation.common.observations import complete
from rahmentafel.validation.scoring.prediction import predict
from rahmentafel.validation.statespace.regions import NEAR_CRITICAL_TEMPERATURE

from . import charts
from .isobars import Path, paths
from .markup import Html, Page, frame_table, heading, json_block, paragraph, select, tag
from .run import Run

_QUANTITIES = (
    "density",
    "enthalpy",
    "entropy",
    "cp",
    "cv",
    "speed_of_sound",
    "vapour_pressure",
    "viscosity",
    "thermal_conductivity",
)
_FIRST_PATHS = {"water": "250-bar", "co2": "100-bar"}
_CHOICES = {
    "fluid": "Fluid",
    "quantity": "Quantity",
    "along": "Along",
    "range": "Temperatures",
    "reference": "Reference",
}
_CHANGES = (("ifc-1967", "iapws-if97"), ("meyer-pittroff-1973", "span-wagner-1996"))
_DIGITS = 8
"""The page subtracts the values, so they need more digits than a drawing does."""


def _curves(run: Run, fluid: str, quantity: str, along: dict[str, Path]) -> dict[str, dict[str, Any]]:
    """The values by path and formulation. One that has none on a path is left out there."""
    states = pd.concat([path.states.assign(path=name) for name, path in along.items()], ignore_index=True)
    if quantity == "vapour_pressure":
        states = states[states["boundary"].notna()]
    states = states.reset_index(drop=True)
    observations = complete(states.assign(fluid=fluid, quantity=quantity, value=1.0))
    curves: dict[str, dict[str, Any]] = {}
    for candidate in (c for c in run.candidates if c.fluid == fluid and quantity in c.quantities):
        values = pd.Series(charts.shown(predict(candidate, quantity, observations)[0].values, quantity))
        for name, curve in values.mask(states["breaks"]).groupby(states["path"], sort=False):
            if np.isfinite(curve).any():
                curves.setdefault(str(name), {})[candidate.id] = charts.short_list(curve, _DIGITS)
    return curves


def _celsius(temperatures: Any) -> list[float | None]:
    return charts.short_list(charts.shown(temperatures, "temperature"))


def _path(path: Path, fluid: str) -> dict[str, Any]:
    """Its temperatures, and the stretches of it that the visitor can choose."""
    T, critical = path.states["temperature"], FLUIDS[fluid].critical_temperature
    stretches = {
        "whole": ("The whole range", [T.min(), T.max()]),
        "critical": ("Near the critical point", np.multiply(NEAR_CRITICAL_TEMPERATURE, critical)),
    }
    if path.peak:
        reach = 1 + 0.6 * (path.peak - critical)  # the peak widens as it moves away from the critical point
        stretches["peak"] = ("Around the peak of cp", [path.peak - reach, path.peak + reach])
    ranges = {name: {"label": label, "limits": _celsius(limits)} for name, (label, limits) in stretches.items()}
    return {"label": path.label, "t": _celsius(T), "ranges": ranges}


def _fluid(run: Run, fluid: str) -> dict[str, Any]:
    along, about = paths(fluid), FLUIDS[fluid]
    quantities = {
        name: {
            "label": QUANTITIES[name].label,
            "title": charts.axis_title(name),
            "unit": deviation_unit(name, charts.SYSTEM),
            "curves": curves,
        }
        for name in _QUANTITIES
        if (curves := _curves(run, fluid, name, along))
    }
    return {
        "label": about.label,
        "standard": about.standard,
        "first_path": _FIRST_PATHS[fluid],
        "paths": {name: _path(path, fluid) for name, path in along.items()},
        "quantities": quantities,
    }


def _explorer(run: Run) -> Html:
    lines = charts.named("curves").mark_line(strokeWidth=1.8, invalid="break-paths-filter-domains")
    lines = lines.encode(
        x=charts.x_axis("t", charts.T_TITLE),
        y=charts.y_axis("y", ""),
        color=alt.Color("formulation:N", title=None).scale(domain=["$series"], range=["$colours"]),
        tooltip=[alt.Tooltip("formulation:N", title="Formulation")],
    )
    content = {
        "template": charts.specification(lines, 340),
        "formulations": [run.series(candidate.id) for candidate in run.candidates],
        "fluids": {fluid: drawn for fluid in FLUIDS if (drawn := _fluid(run, fluid))["quantities"]},
    }
    selects = (select(label, name) for name, label in _CHOICES.items())
    controls = tag("form", *selects, charts.formulation_boxes(), class_="controls")
    figures = (charts.blank_figure(text, 340) for text in ("The values.", "Their deviation from the reference."))
    return tag("div", controls, charts.side_by_side(*figures), json_block(content), id="explorer")


def pages(run: Run) -> Iterator[Page]:
    blocks = [
        paragraph(
            "Temperatures are on ITS-90, and enthalpy and entropy on the zero of today's standard. A line ends where "
            "its formulation's range does. The address of this page keeps your choice."
        ),
        _explorer(run),
    ]
    for old, new in _CHANGES:
        names = ("density", "enthalpy", "entropy", "cp", "vapour_pressure")
        summary = validation.comparison_summary(pd.concat([validation.compare(old, new, name) for name in names]))
        blocks += [
            heading(f"{formulation_label(old)} minus {formulation_label(new)}"),
            paragraph(
                "On the ",
                tag("a", "comparison grid", href="../scoring.html"),
                ", which is densest at the critical point, with weighted means: ",
                tag("code", f"rahmentafel compare {old} {new}"),
            ),
            frame_table(readable_comparison(summary)),
        ]
    yield Page("compare/index.md", "Compare", blocks, "Compare formulations", wide=True)
