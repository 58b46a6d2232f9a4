"""A page of steam tables, with its h-s diagram, for each equation of state."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.schemas import FLUIDS, QUANTITIES, UNIT_SYSTEMS
from rahmentafel.schemas.arrays import Floats
from rahmentafel.validation import sheets
from rahmentafel.validation.charts.diagrams import diagram
from rahmentafel.validation.charts.style import formulation_label
from rahmentafel.validation.charts.window import HEIGHT, WIDTH

from . import charts
from .markup import Html, Page, bullets, heading, json_block, note, paragraph, select, tag, when, with_id
from .run import Run, slug

_GRID_QUANTITIES = ("specific_volume", "enthalpy", "entropy", "cp")
_ISOBARS = (0.1, 0.5, 1, 2, 5, 10, 20, 40, 60, 80, 100, 150, 200, 250, 300, 400, 500, 750, 1000)
_INDUSTRIAL_STANDARDS = {"water": ("iapws-if97",)}
_SYSTEMS = sorted(UNIT_SYSTEMS, key=lambda name: name != "engineering")


def equations_of_state(run: Run) -> list[props.Formulation]:
    """The built-in formulations of a run that have a page of tables."""
    ids = {candidate.id for candidate in run.candidates}
    return [f for f in props.FORMULATIONS if f.id in ids and {"enthalpy", "entropy"} <= set(f.quantities)]


def _laid_out(table: pd.DataFrame) -> Iterator[dict[str, Any]]:
    for title, whole in sheets.printed_pages(table, isobars_on_a_page=None):
        caption = title.partition(": ")[2]
        yield {"caption": caption[0].upper() + caption[1:], "head": list(whole), "rows": whole.to_numpy().tolist()}


def _isobars(formulation: props.Formulation, units: str) -> Floats:
    """In Pa: round numbers in the units, by the power of ten of the unit that is nearest to a bar."""
    size = sheets.unit_system(units).factor("pressure")
    pressures: Floats = np.array(_ISOBARS) * size * 10 ** np.round(np.log10(1e5 / size))
    return pressures[formulation.range.holds_pressure(pressures)]


def _tables(formulation: props.Formulation, units: str, minus: str | None) -> dict[str, dict[str, Any]]:
    """Each table under the name that it has in the page's URL. The standard is converted to the formulation's scale."""
    options: dict[str, Any] = {"units": units, "minus": minus, "temperature_scale": formulation.temperature_scale}
    tables = {}
    for by in ("temperature", "pressure") if formulation.model.has_liquid else ():
        (tables[f"saturation-by-{by}"],) = _laid_out(sheets.saturation_table(formulation, by=by, **options))
    grid = sheets.grid_table(formulation, pressure=_isobars(formulation, units), quantities=_GRID_QUANTITIES, **options)
    return tables | dict(zip(_GRID_QUANTITIES, _laid_out(grid), strict=True))


def _standards(formulation: props.Formulation) -> list[str]:
    """Today's standards that can be subtracted from it."""
    ids = (FLUIDS[formulation.fluid].standard, *_INDUSTRIAL_STANDARDS.get(formulation.fluid, ()))
    return [id for id in ids if id != formulation.id]


def _browser(formulation: props.Formulation) -> Html:
    subtracted = {"": "Nothing: show the values"} | {id: formulation_label(id) for id in _standards(formulation)}
    content = {id: {units: _tables(formulation, units, id or None) for units in _SYSTEMS} for id in subtracted}
    names = {
        name: f"{QUANTITIES[name].label} by pressure and temperature"
        if name in QUANTITIES
        else name.replace("-", " ").capitalize()
        for name in content[""][_SYSTEMS[0]]
    }
    controls = [
        select("Table", "table", names),
        select("Units", "units", {name: sheets.unit_system(name).title for name in _SYSTEMS}),
        select("Subtract", "minus", subtracted),
    ]
    shown = tag("div", tag("table", class_="data printed steam"), class_="scroll tall", tabindex=0)
    parts = (tag("form", *controls, class_="controls"), note(tag("output")), shown, json_block(content))
    return tag("div", *parts, class_="steam-tables")


def _page(run: Run, formulation: props.Formulation) -> Page:
    id = formulation.id
    chart = charts.specification(diagram(formulation), HEIGHT) | {"width": WIDTH}
    drawing = tag("div", tag("div", class_="chart", style=f"min-height:{HEIGHT}px"), class_="scroll", tabindex=0)
    scale = f"Temperatures are on {formulation.temperature_scale}, and enthalpy and entropy on its own reference state."
    difference = when(_standards(formulation), " A standard that is subtracted is converted to both.")
    blocks = [
        paragraph(
            "Computed with ",
            run.formulation_link(id, with_its_id=False),
            ", not copied from a printed table. ",
            scale,
            difference,
        ),
        _browser(formulation),
        heading("h-s diagram"),
        tag("figure", drawing, json_block(chart), tag("figcaption", "Enthalpy against entropy.")),
        paragraph(
            "For other rows and units, see ",
            tag("a", "sheets and tables", href="../sheets-and-tables.html"),
            "; for other diagrams, with your own states on them, see ",
            tag("a", "plots", href="../plots.html"),
            ".",
        ),
    ]
    label, fluid = formulation_label(id), FLUIDS[formulation.fluid].label
    return Page(f"steam-tables/{slug(id)}.md", label, blocks, f"{fluid}: tables by {label}", group=(fluid,), id=id)


def pages(run: Run) -> Iterator[Page]:
    formulations = equations_of_state(run)
    blocks = [
        paragraph("Saturation and single-phase tables in your units, and the h-s diagram, by each equation of state.")
    ]
    for name, fluid in FLUIDS.items():
        own = [f.id for f in formulations if f.fluid == name]
        links = (tag("a", with_id(formulation_label(id), id), href=f"{slug(id)}.html") for id in own)
        blocks += [heading(fluid.label), bullets(links)] if own else []
    yield Page("steam-tables/index.md", "Steam tables", blocks)
    yield from (_page(run, formulation) for formulation in formulations)
