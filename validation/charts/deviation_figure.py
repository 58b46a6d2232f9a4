"""Lays out the panels of a result or a comparison as one figure."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.schemas import FLUIDS, QUANTITIES, InputError
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.settings import Setting
from rahmentafel.schemas.text import plain

from ..common.observations import column
from ..common.units import UnitSystem, unit_system
from ..scoring.provenance import equation_label
from ..scoring.significance import without_coverage_factor
from ..scoring.standard_uncertainty import standard_uncertainty, states_uncertainty
from ..statespace.regions import phases
from . import deviation_legend as key
from . import deviations
from .deviation_series import ISOLINES, relabelled, sort_into_series
from .plot_options import SIGNS, PlotOptions
from .style import axis_title, fluid_name, for_paper, named, quantity_name, rows, y_axis

MOST_POINTS = 3000
"""In one panel. More would hide one another, and make the file slow."""
_ALWAYS_SHOWN = 100
_NEEDED = ("formulation", "quantity", "temperature", "pressure", "value", "deviation", "outcome", "region")
_MOST_STEPS = 24
"""Of the band along one axis."""
_WIDEST_BAND = 3.0
"""Times the largest deviation. The axis grows to show the band, but not so far that the points become a line."""
_MARGIN = 0.06


def _thinned(points: pd.DataFrame, units: UnitSystem) -> pd.DataFrame:
    """The largest deviations and a seeded sample of the rest, so that the extremes are never left out."""
    if len(points) <= MOST_POINTS:
        return points
    by_size = np.argsort(-np.abs(deviations.in_deviation_unit(points, "deviation", units)))
    sample = np.random.default_rng(0).choice(by_size[_ALWAYS_SHOWN:], MOST_POINTS - _ALWAYS_SHOWN, replace=False)
    return points.iloc[np.sort(np.concatenate([by_size[:_ALWAYS_SHOWN], sample]))]


def _of_one_formulation(points: pd.DataFrame) -> pd.DataFrame:
    """Series that are not the formulations need a single one. Among several, that is today's standard."""
    if points["formulation"].nunique() == 1:
        return points
    is_standard = points["formulation"].isin([fluid.standard for fluid in FLUIDS.values()])
    if not is_standard.any():
        raise InputError(f"These series need a single formulation. Choose one with {Setting('formulation')}.")
    return points[is_standard]


def band_steps(x: Floats, widths: Floats, log: bool) -> pd.DataFrame:
    """The band along an axis: for each stretch of it, the narrowest and the widest uncertainty of the points there.

    It has two rows for each stretch, at its ends. A stretch whose points have no uncertainty is a gap.
    """
    on_axis = np.isfinite(x)
    position = np.log(x[on_axis]) if log else x[on_axis]
    stretch = position
    if np.unique(position).size > _MOST_STEPS:
        stretch = np.minimum((position - position.min()) / np.ptp(position) * _MOST_STEPS, _MOST_STEPS - 1) // 1
    stretches = pd.DataFrame({"position": position, "width": widths[on_axis]}).groupby(stretch)
    first, last = stretches["position"].min().to_numpy(), stretches["position"].max().to_numpy()
    edges = np.concatenate([first[:1], (last[:-1] + first[1:]) / 2, last[-1:]])
    ends = np.repeat(edges, 2)[1:-1]
    narrowest, widest = (np.repeat(stretches["width"].agg(name).to_numpy(), 2) for name in ("min", "max"))
    return pd.DataFrame({"x": np.exp(ends) if log else ends, "narrowest": narrowest, "widest": widest})


class _Row:
    """The panels and the legend of one quantity. ``tables`` has the data behind them, by name."""

    def __init__(self, points: pd.DataFrame, name: str, units: UnitSystem, options: PlotOptions) -> None:
        if options.series not in (None, "formulation"):
            points = _of_one_formulation(points)
        self.name, self.units, self.options, self.count = name, units, options, len(points)
        self.points = _thinned(points, units)
        self.first = self.points.iloc[0]
        self.quantity, self.is_data = str(self.first["quantity"]), "reference" not in points
        self.is_single = points["formulation"].nunique() == 1
        self.series = relabelled(sort_into_series(self.points, options.series, units), options.labels)
        self.band_of, self.band = self._band()
        self.table = self._table()
        self.domain = options.domain or self._automatic_domain()
        self.table["off_scale"] = ~self.table["deviation"].between(*self.domain)
        drawn = self.table.assign(
            deviation=self.table["deviation"].clip(*self.domain), bar=self.table["bar"].mask(self.table["off_scale"])
        )
        self.tables = {name: rows(drawn)}
        self.band_has_two_widths = False

    def _band(self) -> tuple[str, Floats]:
        """Whose uncertainty the band shows, and its half width at each point; NaN where there is none."""
        id, stated = str(self.first["formulation"]), np.full(len(self.points), np.nan)
        own_values = self.points["value"]
        if self.options.band and self.is_single:
            if self.is_data:
                stated, own_values = standard_uncertainty(self.points, id), self.points["computed"]
            elif "stated_uncertainty" in self.points:
                id, stated = str(self.first["uncertainty_of"]), column(self.points, "stated_uncertainty")
        of_equation = self.points.assign(stated=stated, value=own_values)
        return id, np.abs(deviations.in_deviation_unit(of_equation, "stated", self.units))

    def _table(self) -> pd.DataFrame:
        points, units = self.points, self.units
        return deviations.coordinates(points, units).assign(
            deviation=SIGNS[self.options.sign] * deviations.in_deviation_unit(points, "deviation", units),
            series=self.series.names,
            bar=deviations.error_bars(points, units) if self.is_data else np.nan,
            phase=phases(points).to_numpy() if self.is_data else "vapour",  # open symbols hide least
            extrapolated=points["extrapolated"].to_numpy() if "extrapolated" in points else False,
        )

    def _automatic_domain(self) -> tuple[float, float]:
        """It holds the zero line, the points with their bars, and as much of the band as leaves them readable."""
        deviation, bar = self.table["deviation"], self.table["bar"].fillna(0)
        low, high = min(0.0, (deviation - bar).min()), max(0.0, (deviation + bar).max())
        band = min(np.nan_to_num(self.band).max(), _WIDEST_BAND * max(-low, high))
        low, high = min(low, -band), max(high, band)
        margin = _MARGIN * (high - low) or 1.0
        return float(low - margin), float(high + margin)

    def _axes(self) -> list[tuple[str, bool]]:
        """The axes along which the points spread. Isotherms are drawn against pressure, and isobars the other way."""
        spread = deviations.axes_of(self.table)
        if self.options.against is None:
            fixed = ISOLINES.get(self.options.series or "")
            return [(axis, log) for axis, log in spread if deviations.AXES[axis] != fixed] or spread
        (axis,) = (axis for axis, name in deviations.AXES.items() if name == self.options.against)
        if self.table[axis].isna().all():
            raise InputError(f"The {self.quantity} cannot be drawn against pressure, as its points have none.")
        return [(axis, dict(spread).get(axis, False))]

    def _sides(self, equation: str, data: str) -> tuple[str, str]:
        """The two sides of the subtraction, in the order of the chosen sign."""
        return (equation, data) if SIGNS[self.options.sign] > 0 else (data, equation)

    def _axis_title(self) -> list[str]:
        unit = deviations.deviation_unit(self.quantity, self.units)
        base = "data" if self.is_data else "reference"
        difference = " − ".join(self._sides("equation", base))
        formula = f"({difference}) / {base}" if unit == "%" else difference
        return [f"Deviation in {quantity_name(self.quantity)}, {unit}", formula]

    def _band_layers(self, axis: str, log: bool, x: alt.X) -> list[alt.Chart]:
        if not np.isfinite(self.band + self.table[axis]).any():
            return []
        steps = band_steps(self.table[axis].to_numpy(), self.band, log).rename(columns={"x": axis})
        self.band_has_two_widths |= bool((steps["widest"] > 1.05 * steps["narrowest"]).any())
        layers = []
        for width in ("widest", "narrowest"):
            name = f"{self.name}_{axis}_{width}"
            edges = {"low": (-steps[width]).clip(*self.domain), "high": steps[width].clip(*self.domain)}
            self.tables[name] = rows(steps[[axis]].assign(step=np.arange(len(steps)), **edges))
            area = named(name).mark_area(color=key.BAND, opacity=key.BAND_OPACITY, order=False, aria=False)
            layers.append(area.encode(x=x, y="low:Q", y2="high:Q"))
        return layers

    def _marks(self) -> dict[str, key.LegendEntry]:
        """The signs that are laid over some points, by the column that says which."""
        marks = {"extrapolated": key.EXTRAPOLATED, "off_scale": key.OFF_SCALE}
        return {name: entry for name, entry in marks.items() if self.table[name].any()}

    def _panel(self, axis: str, log: bool, width: int) -> alt.LayerChart:
        x = deviations.panel_axis(axis, log, self.units)
        y = y_axis("deviation", self._axis_title(), domain=list(self.domain))
        names = list(self.series.colours)
        colours = deviations.legend_scale(names, list(self.series.colours.values()))
        shape = alt.Shape(
            "series:N", legend=None, scale=deviations.legend_scale(names, list(self.series.shapes.values()))
        )
        tooltip = [
            alt.Tooltip("series:N", title="Series"),
            *(alt.Tooltip(f"{name}:Q", title=axis_title(of, self.units)) for name, of in deviations.AXES.items()),
            alt.Tooltip("deviation:Q", title=self._axis_title()[0]),
        ]
        points = deviations.deviation_panel(self.name, x, y, colours, shape, legend=False, tooltip=tooltip)
        marks = [
            named(self.name)
            .mark_point(shape=mark.shape, size=mark.size, color=key.INK, strokeWidth=0.8, aria=False)
            .transform_filter(f"datum.{name}")
            .encode(x=x, y=y)
            for name, mark in self._marks().items()
        ]
        layers: list[Any] = [*self._band_layers(axis, log, x), *points.layer, *marks]
        return alt.LayerChart(layer=layers, width=width, height=260)

    def _uncertainty_entries(self) -> list[key.LegendEntry]:
        entries = []
        if self.table["bar"].notna().any():
            level = "as stated" if without_coverage_factor(self.points).any() else "k = 2"
            entries.append(key.bar_entry(f"Uncertainty of the data ({level})"))
        if len(self.tables) > 1 and states_uncertainty(self.band_of, self.quantity):
            statement = props.get(self.band_of).uncertainty_statement(self.quantity)
            level = f" (k = {statement.coverage_factor:g})" if statement and statement.coverage_factor else ""
            text = f"Uncertainty of {equation_label(self.band_of, self.quantity)}{level}"
            if self.band_has_two_widths:
                entries += [key.band_entry(f"{text}: smallest", 2), key.band_entry(f"{text}: largest", 1)]
            else:
                entries.append(key.band_entry(text, 2))
        return entries

    def _legend(self) -> alt.LayerChart:
        heading = self.options.labels
        entries = [key.caption(plain(heading))] if isinstance(heading, str) and len(self.series.colours) > 1 else []
        entries += key.series_entries(self.series, set(self.table["phase"]))
        entries += self._uncertainty_entries()
        entries += [
            mark._replace(text=f"{mark.text} ({self.table[name].sum()})") for name, mark in self._marks().items()
        ]
        if len(self.points) < self.count:
            entries.append(key.caption(f"The {_ALWAYS_SHOWN} largest and a sample of {self.count} deviations"))
        return key.legend(entries)

    def _title(self) -> alt.TitleParams:
        first = self.first
        equation = equation_label(first["formulation"], self.quantity) if self.is_single else "formulations"
        other = "data" if self.is_data else equation_label(first["reference"], self.quantity)
        of_fluid = f" of {fluid_name(first['fluid'])}" if "fluid" in first else ""
        text = f"{QUANTITIES[self.quantity].label}{of_fluid}: {' minus '.join(self._sides(equation, other))}"
        return alt.TitleParams(plain(text), subtitle=f"{self.count} deviations")

    def chart(self) -> alt.HConcatChart:
        axes = self._axes()
        panels = [self._panel(axis, log, 360 if len(axes) > 1 else 480) for axis, log in axes]
        title: Any = self._title() if self.options.title is None else alt.Undefined
        return alt.HConcatChart(hconcat=[*panels, self._legend()], title=title)


def deviation_sheet(points: pd.DataFrame, system: str, options: PlotOptions | None = None) -> alt.VConcatChart:
    """A row of panels for each fluid and quantity."""
    units, options = unit_system(system), options or PlotOptions()
    if not isinstance(points, pd.DataFrame) or not set(_NEEDED) <= set(points):
        raise InputError(
            f"Plot the residuals of a result, or a comparison. They have the columns {', '.join(_NEEDED)}."
        )
    scored = points[points["outcome"] == "scored"]
    if scored.empty:
        raise InputError("There is nothing to plot: no point was scored.")
    keys = [name for name in ("fluid", "reference", "quantity") if name in scored]
    groups = [group for _, group in scored.groupby(keys, sort=False)]
    figures = [_Row(group, f"points{number}", units, options) for number, group in enumerate(groups)]
    own_scales = dict.fromkeys(("stroke", "fill", "shape", "fillOpacity"), "independent")
    title: Any = plain(options.title) if options.title else alt.Undefined
    charts = [figure.chart() for figure in figures]
    sheet = alt.VConcatChart(vconcat=charts, spacing=30, resolve={"scale": own_scales}, title=title)
    sheet.datasets = {name: table for figure in figures for name, table in figure.tables.items()}
    return for_paper(sheet)
