"""The h-s, T-s and log p-h diagrams."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import altair as alt
import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.schemas import ZEROS, InputError
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.errors import require_known

from ..common.units import UnitSystem, unit_system
from . import isolines
from .labels import LINE_FONT, STATE_FONT, Labels
from .style import axis_title, fluid_name, named, rows, short_list, x_axis, y_axis
from .window import HEIGHT, WIDTH, Window, round_multiples, round_steps

KINDS = {"h-s": ("entropy", "enthalpy"), "T-s": ("entropy", "temperature"), "p-h": ("enthalpy", "pressure")}
"""The quantities on the horizontal and the vertical axis."""
MOST_STATES = 20_000
_MOST_LABELLED_STATES = 40
_LONGEST_LABEL = 32
_DOME = "Saturation"
_SPELLINGS = {"hs": "h-s", "mollier": "h-s", "ts": "T-s", "ph": "p-h", "logph": "p-h"}
_EXTENTS = {"water": (1073.15, 700.0, 100e6), "co2": (500.0, 1e5, 30e6)}
"""The highest temperature, and the lowest and the highest pressure that engineers' diagrams show."""
_STEAM_CORNER = {"entropy": 4000.0, "enthalpy": 1800e3}
"""Where Mollier's diagram of water begins, just short of the critical point."""


class _Line(NamedTuple):
    """An isoline or the dome, with its states in SI."""

    family: str
    label: str
    states: pd.DataFrame


class _Family(NamedTuple):
    """How the isolines of one quantity are drawn."""

    colour: str
    dash: list[int]
    label_at: float
    """The share of a line's length at which its label stands if there is room."""


_FAMILIES = {
    "Pressure": _Family("#3b82d6", [1, 0], 0.95),
    "Temperature": _Family("#dd4b4b", [6, 3], 0.06),
    "Entropy": _Family("#2fa35c", [1, 0], 0.8),
    "Quality": _Family("#868f99", [2, 2], 0.08),
}


def _equation_of_state(formulation: Any) -> props.Formulation:
    chosen = formulation if isinstance(formulation, props.Formulation) else props.get(formulation)
    if not {"enthalpy", "entropy"} <= set(chosen.quantities):
        raise InputError(f"{chosen.id} gives no enthalpy and entropy. Choose an equation of state, such as iapws-if97.")
    return chosen


def _marked(states: Any, formulation: props.Formulation, quantities: tuple[str, str]) -> pd.DataFrame:
    """The user's states, with a ``label``."""
    if states is None:
        return pd.DataFrame(columns=[*quantities, "label"])
    if isinstance(states, props.State):
        own = states.formulation
        if (own.fluid, own.zero) != (formulation.fluid, formulation.zero):
            raise InputError(
                f"The states are from {own.id}, which has another fluid or another reference state than "
                f"{formulation.id}. Calculate them with {formulation.id}."
            )
        states = states.to_frame(quantities)
    if not isinstance(states, pd.DataFrame) or not set(quantities) <= set(states):
        raise InputError(f"Give the states as a State, or as a DataFrame in SI with {' and '.join(quantities)}.")
    if len(states) > MOST_STATES:
        raise InputError(f"{len(states)} states are too many for a diagram. Choose at most {MOST_STATES}.")
    labels = states["label"].astype(object).fillna("") if "label" in states else range(1, len(states) + 1)
    numbers = {name: pd.to_numeric(states[name], errors="coerce").to_numpy(float) for name in quantities}
    marked = pd.DataFrame(numbers).assign(label=[str(label) for label in labels])
    if "pressure" in marked:
        marked["pressure"] = marked["pressure"].where(marked["pressure"] > 0)
    return marked.replace([np.inf, -np.inf], np.nan)


def _lines(formulation: props.Formulation, kind: str, units: UnitSystem, steam_only: bool) -> Iterator[_Line]:
    """The isolines of a kind of diagram, at round values. Those with the least room for a label come first."""
    hottest, lowest, highest = _EXTENTS[formulation.fluid]
    hottest = min(hottest, formulation.range.max_temperature)
    pressures = (max(lowest, formulation.range.min_pressure), min(highest, formulation.range.max_pressure))

    def family(quantity: str, limits: Any, count: int, draw: Any) -> Iterator[_Line]:
        spread = round_multiples if quantity == "pressure" else round_steps
        low, high = units.from_si(limits, quantity)
        levels = spread(low, high, count)
        for level, line in zip(levels, draw(units.to_si(levels, quantity)), strict=True):
            yield _Line(quantity.capitalize(), f"{level + 0:.10g} {units.unit(quantity)}", line)

    if formulation.model.has_liquid:
        qualities = np.arange(65, 100, 5) / 100 if steam_only else np.arange(1, 10) / 10
        for quality, line in zip(qualities, isolines.quality_lines(formulation, qualities), strict=True):
            yield _Line("Quality", f"x = {quality:g}", line)
    if kind != "T-s":
        limits, wet = (formulation.range.min_temperature, hottest), kind == "p-h"
        yield from family("temperature", limits, 14, lambda T: isolines.isotherms(formulation, T, pressures, wet))
    if kind != "p-h":
        yield from family("pressure", pressures, 17, lambda p: isolines.isobars(formulation, p, hottest))
    else:
        s = pd.concat(isolines.isobars(formulation, np.array(pressures), hottest))["entropy"]
        limits = (s.min(), s.max())
        yield from family("entropy", limits, 11, lambda s: isolines.isentropes(formulation, s, pressures, hottest))


def _window(everything: pd.DataFrame, quantities: tuple[str, str], units: UnitSystem, steam_only: bool) -> Window:
    low, high = everything[list(quantities)].min(), everything[list(quantities)].max()
    if steam_only:
        low = low.clip(lower=pd.Series(_STEAM_CORNER))
    corners = [np.array([units.from_si(limit[name], name) for name in quantities]) for limit in (low, high)]
    return Window(quantities, units, *corners)


def _shortened(label: str) -> str:
    text = " ".join(label.split())
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"


def _state_labels(window: Window, labels: Labels, dots: Floats, names: list[str]) -> dict[str, pd.DataFrame]:
    """The labels of the states, and their leader lines. Crowded states choose first."""
    distances = np.linalg.norm(dots[:, None] - dots, axis=2)
    crowding = (1 / (1 + distances)).sum(axis=1)
    texts, leaders = [], []
    for at in np.argsort(-crowding, kind="stable"):
        text = _shortened(names[at])
        place = labels.place_beside(dots[at], text) if text else None
        if place is None:
            continue
        texts.append([*window.point_at(place.centre), text])
        leaders.append([*window.point_at(dots[at]), *window.point_at(place.leader_end)])
    return {
        "state_labels": pd.DataFrame(texts, columns=["x", "y", "label"]),
        "leaders": pd.DataFrame(leaders, columns=["x", "y", "x2", "y2"]),
    }


def _isolines(window: Window, labels: Labels, lines: list[_Line]) -> dict[str, pd.DataFrame]:
    """The lines and their labels. A line with no room for its label is left out, as nobody could tell its value."""
    points, texts = [], []
    for family, text, line in lines:
        shown = window.shown(line)
        if family != _DOME:
            place = labels.place(window.pixels(shown), text, _FAMILIES[family].label_at)
            if place is None:
                continue
            texts.append([*window.point_at(place.centre), place.angle, family, text])
        for number, piece in enumerate(window.pieces(shown)):
            points += [[x, y, family, text, f"{text} {number}", step] for step, (x, y) in enumerate(piece)]
    return {
        "lines": pd.DataFrame(points, columns=["x", "y", "family", "label", "line", "step"]),
        "labels": pd.DataFrame(texts, columns=["x", "y", "angle", "family", "label"]),
    }


def _tables(window: Window, lines: list[_Line], marked: pd.DataFrame, connect: bool) -> dict[str, pd.DataFrame]:
    """What the layers draw: the user's states, the lines, and the labels of both."""
    shown = window.shown(marked)
    states = pd.DataFrame(shown, columns=["x", "y"]).assign(label=marked["label"].tolist(), step=range(len(marked)))
    labelled = len(marked) if len(marked) <= _MOST_LABELLED_STATES else 0
    dots = window.pixels(shown)[:labelled]
    heavy_lines = [window.pixels(window.shown(line.states)) for line in lines if line.family == _DOME]
    labels = Labels(WIDTH, HEIGHT, dots, [*heavy_lines, dots] if connect else heavy_lines)
    beside_states = _state_labels(window, labels, dots, marked["label"].tolist())
    return {"states": states, **beside_states, **_isolines(window, labels, lines)}


def _subtitle(equation: props.Formulation, given: pd.DataFrame, tables: dict[str, pd.DataFrame]) -> list[str]:
    notes = [f"Temperatures on {equation.temperature_scale}. Reference state: {ZEROS[equation.zero]}."]
    if not equation.model.has_liquid:
        notes.append("It describes vapour only, and has no dome.")
    drawn = tables["states"]
    if len(drawn) < len(given):
        notes.append(f"{len(given) - len(drawn)} of {len(given)} states have no result.")
    unplaced = sum(bool(label.strip()) for label in drawn["label"]) - len(tables["state_labels"])
    if unplaced and len(drawn) <= _MOST_LABELLED_STATES:
        notes.append(f"There is no room for the labels of {unplaced} states.")
    return notes


def _layers(window: Window, families: list[str], marked: int, connect: bool) -> list[alt.Chart]:
    titles = [axis_title(name, window.units) for name in window.quantities]
    limits = [short_list(pair) for pair in zip(window.low, window.high, strict=True)]
    axes: dict[str, Any] = {
        "x": x_axis("x", titles[0], domain=limits[0]),
        "y": y_axis("y", titles[1], log=window.logarithmic, domain=limits[1]),
    }
    colours = alt.Scale(domain=families, range=[_FAMILIES[name].colour for name in families])
    dashes = alt.Scale(domain=families, range=[_FAMILIES[name].dash for name in families])
    colour = alt.Color("family:N", title=None, scale=colours, legend=alt.Legend(orient="bottom"))
    paths = named("lines").encode(**axes, detail="line:N", order="step:Q", tooltip="label:N")
    isolines = paths.mark_line(clip=True, strokeWidth=0.9).transform_filter("datum.family != 'Saturation'")
    labels = named("labels").encode(**axes, text="label:N", angle=alt.Angle("angle:Q", scale=None))
    states = named("states").encode(**axes)
    tooltip = [alt.Tooltip("label:N", title="State"), alt.Tooltip("x:Q", title=titles[0])]
    tooltip.append(alt.Tooltip("y:Q", title=titles[1]))
    halo: dict[str, Any] = {"style": "halo", "strokeWidth": 4, "strokeJoin": "round", "aria": False}
    bold: dict[str, Any] = {"fontSize": STATE_FONT, "fontWeight": "bold"}
    layers = [
        isolines.encode(color=colour, strokeDash=alt.StrokeDash("family:N", title=None, scale=dashes)),
        paths.mark_line(clip=True, strokeWidth=2, style="ink").transform_filter("datum.family == 'Saturation'"),
        labels.mark_text(fontSize=LINE_FONT, **halo),
        labels.mark_text(fontSize=LINE_FONT, style="ink"),
    ]
    if not marked:
        return layers
    label_states = marked <= _MOST_LABELLED_STATES
    dots = states.mark_point(filled=True, opacity=1, size=55 if label_states else 15, style="ink")
    layers.append(dots.encode(tooltip=tooltip))
    if connect:
        layers.append(states.mark_line(strokeWidth=1.6, style="ink").encode(order="step:Q"))
    if label_states:
        leaders = named("leaders").encode(**axes, x2="x2:Q", y2="y2:Q")
        layers.append(leaders.mark_rule(strokeWidth=1, style="ink", aria=False))
        names = named("state_labels").encode(**axes, text="label:N")
        layers += [names.mark_text(**bold, **halo), names.mark_text(**bold, style="ink")]
    return layers


def diagram(
    formulation: Any,
    kind: str = "h-s",
    states: Any = None,
    *,
    units: str = "engineering",
    connect: bool = False,
    whole: bool = False,
) -> alt.LayerChart:
    """A property diagram without fonts and background. `plot_diagram` adds those, and explains the arguments."""
    spelling = "".join(letter for letter in str(kind).lower() if letter.isalpha())
    kind = require_known("kind of diagram", _SPELLINGS.get(spelling, kind), KINDS)
    equation, quantities = _equation_of_state(formulation), KINDS[kind]
    system = unit_system(units, equation.fluid)
    given = _marked(states, equation, quantities)
    marked = given.dropna()
    steam_only = kind == "h-s" and equation.fluid == "water" and not whole
    if steam_only:
        steam_only = all((marked[name] >= corner).all() for name, corner in _STEAM_CORNER.items())
    lines = list(_lines(equation, kind, system, steam_only))
    lines += [_Line(_DOME, _DOME, isolines.dome(equation))] if equation.model.has_liquid else []
    window = _window(pd.concat([line.states for line in lines]), quantities, system, steam_only)
    window = window.including(window.shown(marked))
    tables = _tables(window, lines, marked, connect)

    notes = _subtitle(equation, given, tables)
    title = f"{'log ' if window.logarithmic else ''}{kind} diagram of {fluid_name(equation.fluid)} by {equation.label}"
    families = [name for name in _FAMILIES if name in set(tables["labels"]["family"])]
    layers = _layers(window, families, len(marked), connect)
    chart = alt.LayerChart(layer=layers, width=WIDTH, height=HEIGHT, title=alt.TitleParams(title, subtitle=notes))
    chart.datasets = {name: rows(table) for name, table in tables.items()}
    return chart
