"""The page on which visitors choose formulations and a quantity, and see them together."""

from collections.abc import Iterator
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from rahmentafel import validation
from rahmentafel.schemas import FLUIDS, QUANTITIES, UNIT_SYSTEMS
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.vocabulary import OF_TEMPERATURE_ALONE
from rahmentafel.validation.charts.style import formulation_label, quantity_name
from rahmentafel.validation.checks.comparison import readable_comparison
from rahmentafel.validation.common.observations import complete
from rahmentafel.validation.common.units import unit_system
from rahmentafel.validation.scoring.prediction import predict
from rahmentafel.validation.scoring.standard_uncertainty import standard_uncertainty
from rahmentafel.validation.scoring.statistics import leading_kind
from rahmentafel.validation.statespace.regions import NEAR_CRITICAL_TEMPERATURE

from . import charts
from .isobars import Path, paths
from .markup import Html, Page, frame_table, heading, json_block, link, note, paragraph, select, table, tag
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
    "surface_tension",
)
_FIRST_PATHS = {"water": "250-bar", "co2": "100-bar"}
_CHOICES = {
    "fluid": "Fluid",
    "quantity": "Quantity",
    "along": "Along",
    "range": "Temperatures",
    "reference": "Reference",
    "units": "Units",
    "scale": "Deviations shown",
}
_CHANGES = (("ifc-1967", "iapws-if97"), ("meyer-pittroff-1973", "span-wagner-1996"))
_DIGITS = 8
"""The page subtracts the values, so they need more digits than a drawing does."""


def _by_path(values: Floats, states: pd.DataFrame, digits: int) -> dict[str, list[float | None]]:
    """The values along each path that has any. A line breaks where its path crosses the dome."""
    curves = pd.Series(values).mask(states["breaks"]).groupby(states["path"], sort=False)
    return {str(name): charts.short_list(curve, digits) for name, curve in curves if np.isfinite(curve).any()}


def _curves(run: Run, fluid: str, quantity: str, along: dict[str, Path]) -> dict[str, dict[str, dict[str, Any]]]:
    """In SI, by path and formulation: the ``curves`` of values, and the ``uncertainties`` that the standards state."""
    states = pd.concat([path.states.assign(path=name) for name, path in along.items()], ignore_index=True)
    if quantity in OF_TEMPERATURE_ALONE:
        states = states[states["boundary"].notna()]
    states = states.reset_index(drop=True)
    observations = complete(states.assign(fluid=fluid, quantity=quantity, value=1.0))
    found: dict[str, dict[str, dict[str, Any]]] = {"curves": {}, "uncertainties": {}}
    for candidate in (one for one in run.candidates if one.fluid == fluid and quantity in one.quantities):
        values = predict(candidate, quantity, observations)[0].values
        for name, curve in _by_path(values, states, _DIGITS).items():
            found["curves"].setdefault(name, {})[candidate.id] = curve
        for name, curve in _by_path(standard_uncertainty(observations, candidate.id), states, 4).items():
            found["uncertainties"].setdefault(name, {})[candidate.id] = curve
    return found


def _path(path: Path, fluid: str) -> dict[str, Any]:
    """Its temperatures in K, and the stretches of it that the visitor can choose."""
    T, critical = path.states["temperature"], FLUIDS[fluid].critical_temperature
    stretches = {
        "whole": ("The whole range", [T.min(), T.max()]),
        "critical": ("Near the critical point", np.multiply(NEAR_CRITICAL_TEMPERATURE, critical)),
    }
    if path.peak:
        reach = 1 + 0.6 * (path.peak - critical)  # the peak widens as it moves away from the critical point
        stretches["peak"] = ("Around the peak of cp", [path.peak - reach, path.peak + reach])
    ranges = {
        name: {"label": label, "limits": charts.short_list(limits, _DIGITS)}
        for name, (label, limits) in stretches.items()
    }
    pressure = path.states["pressure"].iloc[0].item() if "pressure" in path.states else None
    return {"label": path.label, "pressure": pressure, "T": charts.short_list(T, _DIGITS), "ranges": ranges}


def _fluid(run: Run, fluid: str) -> dict[str, Any]:
    along, about = paths(fluid), FLUIDS[fluid]
    quantities = {}
    for name in _QUANTITIES:
        if (found := _curves(run, fluid, name, along))["curves"]:
            quantities[name] = {"label": QUANTITIES[name].label, "percent": leading_kind(name) == "percent", **found}
    return {
        "label": about.label,
        "standard": about.standard,
        "first_path": _FIRST_PATHS[fluid],
        "paths": {name: _path(path, fluid) for name, path in along.items()},
        "quantities": quantities,
    }


def _unit_systems() -> dict[str, dict[str, Any]]:
    """For each system, the unit of each quantity. A number in it is the SI value over the factor, less the offset."""
    systems = {}
    for name in sorted(UNIT_SYSTEMS, key=lambda name: name != charts.SYSTEM.name):
        system = unit_system(name)
        units = {
            quantity: {
                "unit": system.unit(quantity),
                "factor": system.factor(quantity),
                "offset": system.offset(quantity),
            }
            for quantity in ("temperature", "pressure", *_QUANTITIES)
        }
        systems[name] = {"label": system.title, "units": units}
    return systems


def _template() -> dict[str, Any]:
    """Lines over the band of the reference's uncertainty. The script fills in the data and each ``["$name"]``."""
    x = charts.x_axis("t", "").title(["$x"])
    y = charts.y_axis("y", "", domain=["$span"]).title(["$y"])
    gaps: dict[str, Any] = {"invalid": "break-paths-filter-domains", "clip": True}
    band = charts.named("band").mark_area(color=charts.NEUTRAL, opacity=0.28, aria=False, **gaps)
    lines = charts.named("curves").mark_line(strokeWidth=1.8, **gaps)
    lines = lines.encode(
        x=x,
        y=y,
        color=alt.Color("formulation:N", title=None).scale(domain=["$series"], range=["$colours"]),
        tooltip=[alt.Tooltip("formulation:N", title="Formulation")],
    )
    return charts.specification(alt.layer(band.encode(x=x, y=y, y2="y2:Q"), lines), 340)


def _explorer(run: Run) -> Html:
    content = {
        "template": _template(),
        "formulations": [run.series(candidate.id) for candidate in run.candidates],
        "systems": _unit_systems(),
        "fluids": {fluid: drawn for fluid in FLUIDS if (drawn := _fluid(run, fluid))["quantities"]},
    }
    selects = (select(label, name) for name, label in _CHOICES.items())
    controls = tag("form", *selects, charts.formulation_boxes(), class_="controls")
    figures = (charts.blank_figure(text, 340) for text in ("Their deviation from the reference.", "The values."))
    headings = ["Formulation", "States within the reference's uncertainty", "Outside it", "Largest deviation"]
    parts = (controls, charts.side_by_side(*figures), table(headings, [], "verdicts"), json_block(content))
    return tag("div", *parts, class_="explorer")


def _change(old: str, new: str) -> list[Html]:
    """What changes on the whole grid when one formulation replaces another."""
    names = ("density", "enthalpy", "entropy", "cp", "vapour_pressure")
    summary = validation.comparison_summary(pd.concat([validation.compare(old, new, name) for name in names]))
    text = readable_comparison(summary).assign(Quantity=list(map(quantity_name, summary["quantity"])))
    return [
        heading(f"{formulation_label(old)} minus {formulation_label(new)}"),
        paragraph(
            "On the ",
            link("comparison grid", "../scoring.html"),
            f", which is densest at the critical point, with weighted means. The states are counted as within or "
            f"outside the uncertainty of {formulation_label(new)}. The command is ",
            tag("code", f"rahmentafel compare {old} {new}"),
        ),
        frame_table(text, "places"),
    ]


def pages(run: Run) -> Iterator[Page]:
    conventions = note(
        "Temperatures are on ITS-90, and enthalpy and entropy on the reference state of today's standard. A line ends "
        "where its formulation's range does. The grey band is the ",
        link("uncertainty that the reference states", "../uncertainty.html"),
        ". The states lie closer together near the saturation line and the critical point. The address of this page "
        "keeps your choice.",
    )
    blocks = [_explorer(run), conventions, *(block for old, new in _CHANGES for block in _change(old, new))]
    yield Page("compare/index.md", "Compare", blocks, "Compare formulations", wide=True)
