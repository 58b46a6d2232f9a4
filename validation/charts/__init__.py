"""Deviation plots and property diagrams, for notebooks, files and the site. They need the ``plot`` extra.

The functions here import Altair only when they are called.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rahmentafel.schemas import InputError
from rahmentafel.schemas.files import check_target

from .plot_options import PlotOptions

if TYPE_CHECKING:
    import altair as alt
    import pandas as pd

SUFFIXES = (".png", ".svg", ".pdf", ".html")


def require_extra() -> None:
    """Raise an `InputError` unless the packages that draw are installed."""
    if missing := [name for name in ("altair", "vl_convert") if find_spec(name) is None]:
        raise InputError(
            f"Plots need {' and '.join(missing)}. Install the plot extra, rahmentafel[plot]; in a checkout: "
            "pip install '.[plot]'"
        )


def check_plot_path(path: str | os.PathLike[str], inputs: Iterable[str | os.PathLike[str]] = ()) -> None:
    """Refuse a plot that could not be written or would replace one of the ``inputs``, before any work."""
    check_target(path, inputs)
    if Path(path).suffix.lower() not in SUFFIXES:
        raise InputError(f"Cannot tell the format of the plot {path}. End its name in {', '.join(SUFFIXES)}.")
    require_extra()


def plot_deviations(
    points: pd.DataFrame,
    units: str = "engineering",
    *,
    series: str | None = None,
    against: str | None = None,
    sign: str = "equation-data",
    limits: float | tuple[float, float] | None = None,
    title: str | None = None,
    labels: str | Mapping[str, str] | None = None,
    band: bool = True,
) -> alt.VConcatChart:
    """Plot deviations against temperature and pressure, with a row of panels for each quantity.

    Series differ in shape and in colour. Liquid is filled and vapour open. Bars are the data's uncertainty, and the
    grey band is the uncertainty that a single formulation states for itself.

    Args:
        points: The ``residuals`` of a result, or what `compare` returns. Filter the rows to plot a part.
        units: Of the axes: ``si``, ``engineering`` (°C, bar, kJ), ``technical`` (at, kcal) or ``us``.
        series: ``isotherms``, ``isobars``, or a column of the points, such as ``origin`` or one of your own. Among
            several formulations, only today's standard is then drawn. By default the series are the formulations if
            there are several, else the origins of the values, or the regions of a comparison.
        against: ``temperature`` or ``pressure``, for one panel only.
        sign: ``equation-data`` or ``data-equation``. A deviation in per cent is divided by the data in both cases.
        limits: The range of the deviations, in the unit of their axis: its two ends, or one number for both signs.
            Points outside it are marked at the edge.
        title: Takes the place of our titles. An empty text leaves the figure without one.
        labels: New names for series, by their names in the legend. One text names a single series, or heads several.
        band: Whether to draw the formulation's uncertainty.

    Returns:
        An Altair chart, which a notebook shows and `save_plot` writes.

    Raises:
        InputError: If no point was scored, a choice is unknown, or the ``plot`` extra is missing.

    Examples:
        >>> from rahmentafel import archive, validation
        >>> result = validation.score("iaps-1977-industrial", archive.load("scheffler-1979-skeleton"))
        >>> chart = validation.plot_deviations(result.residuals.query("region == 'liquid'"))
        >>> len(chart.vconcat)
        1
    """
    require_extra()
    from .deviation_figure import deviation_sheet

    return deviation_sheet(points, units, PlotOptions(series, against, sign, limits, title, labels, band))


def plot_diagram(
    formulation: Any,
    kind: str = "h-s",
    states: Any = None,
    *,
    units: str = "engineering",
    connect: bool = False,
    whole: bool = False,
) -> alt.LayerChart:
    """Draw a property diagram with its dome and labelled isolines, and your states on it.

    Temperatures are on the formulation's own scale, and enthalpy and entropy on its own reference state.

    Args:
        formulation: An equation of state, or its id.
        kind: ``h-s``, ``T-s`` or ``p-h``, whose pressure axis is logarithmic.
        states: A `State` of this formulation, or a DataFrame in SI with the quantities of both axes, as from
            ``State.to_frame()``. A column ``label`` names the points; else they are numbered from 1.
        units: Of the axes and the isolines: ``si``, ``engineering``, ``technical`` or ``us``.
        connect: Join the states in their order by straight lines.
        whole: Include the liquid in the h-s diagram of water. It is included anyway if a state lies there.

    Returns:
        An Altair chart, which a notebook shows and `save_plot` writes. Its subtitle counts states that have no result.

    Raises:
        InputError: For a transport equation, an unknown kind, states on another reference state, or without the
            ``plot`` extra.

    Examples:
        >>> from rahmentafel import props, validation
        >>> turbine = props.get("ifc-1967").state(pressure=[16e6, 5e3], enthalpy=[3410e3, 2250e3])
        >>> validation.plot_diagram("ifc-1967", "h-s", turbine, connect=True).title.text
        'h-s diagram of water by IFC-67'
    """
    require_extra()
    from .diagrams import diagram
    from .style import for_paper

    return for_paper(diagram(formulation, kind, states, units=units, connect=connect, whole=whole))


def save_plot(chart: Any, path: str | os.PathLike[str]) -> None:
    """Write a chart atomically, in the format that the suffix names.

    Args:
        chart: From ``result.plot()``, `plot_deviations` or `plot_diagram`, or any other Altair chart.
        path: Ends in ``.png`` (300 dots an inch), ``.svg``, ``.pdf`` or ``.html``. The page needs no network.

    Raises:
        InputError: For another suffix, or a place that cannot be written.

    Examples:
        >>> from rahmentafel import validation
        >>> validation.save_plot(validation.plot_diagram("ifc-1967", "T-s"), "diagram.svg")
    """
    check_plot_path(path)
    from .saving import save

    save(chart, Path(path))
