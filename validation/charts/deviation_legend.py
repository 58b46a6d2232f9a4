"""The legend of a deviation plot. Vega-Lite's own cannot show fills, bars or a band."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import altair as alt

from .deviation_series import PlotSeries
from .deviations import FILLS, POINT_SIZE

INK, BAND = "#333", "#6b7a8f"
BAND_OPACITY = 0.16
_ROW_HEIGHT = 17
_BAR = "M0,-1.6V1.6"
_PATCH = "M-1.8,-1.4H1.8V1.4H-1.8Z"


class LegendEntry(NamedTuple):
    """A symbol and its text. ``shape`` is a name that Vega knows, or a path."""

    text: str
    shape: str = "circle"
    colour: str = INK
    filling: float = 0.0
    outline: float = 1.0
    size: float = POINT_SIZE


EXTRAPOLATED = LegendEntry("Equation extrapolated", "M-1,-1L1,1M-1,1L1,-1", size=130)
OFF_SCALE = LegendEntry("Off the scale, drawn at the edge", "square", size=150)


def caption(text: str) -> LegendEntry:
    """A line without a symbol."""
    return LegendEntry(text, outline=0.0)


def series_entries(series: PlotSeries, phases: Collection[str]) -> list[LegendEntry]:
    """An entry for each series, and one for each phase if their symbols differ."""
    fills = {phase: filling for phase, (_, filling) in FILLS.items() if phase in phases}
    filling = max(fills.values())
    entries = [LegendEntry(name, series.shapes[name], colour, filling) for name, colour in series.colours.items()]
    if len(set(fills.values())) > 1:
        entries += [LegendEntry(phase.capitalize(), filling=filling) for phase, filling in fills.items()]
    return entries


def bar_entry(text: str) -> LegendEntry:
    return LegendEntry(text, _BAR, outline=0.7)


def band_entry(text: str, layers: int) -> LegendEntry:
    """The shade of so many bands that lie on each other."""
    return LegendEntry(text, _PATCH, BAND, filling=1 - (1 - BAND_OPACITY) ** layers, outline=0.0)


def legend(entries: Sequence[LegendEntry]) -> alt.LayerChart:
    """The entries, one below the other."""
    values = [entry._asdict() | {"y": (row + 0.5) * _ROW_HEIGHT} for row, entry in enumerate(entries)]
    base = alt.Chart(alt.InlineData(values=values)).encode(y=alt.Y("y:Q", scale=None, axis=None))
    symbols = base.mark_point(x=6, strokeWidth=1.1, opacity=1, aria=False).encode(
        shape=alt.Shape("shape:N", scale=None),
        stroke=alt.Stroke("colour:N", scale=None),
        fill=alt.Fill("colour:N", scale=None),
        fillOpacity=alt.FillOpacity("filling:Q", scale=None),
        strokeOpacity=alt.StrokeOpacity("outline:Q", scale=None),
        size=alt.Size("size:Q", scale=None),
    )
    texts = base.mark_text(x=18, align="left", fontSize=12, limit=380).encode(text="text:N")
    chart: alt.LayerChart = alt.LayerChart(
        layer=[symbols, texts], width=20, height=len(entries) * _ROW_HEIGHT, view={"stroke": "transparent"}
    )
    return chart
