"""The states at which a test of conformance fails, in the plane of pressure and temperature."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from rahmentafel.schemas.text import plain

from ..conformance.result import Conformance

if TYPE_CHECKING:
    import altair as alt

_KINDS = {"fault": "circle", "no answer": "cross", "known": "diamond"}
"""From worst to best, with their shapes."""
_SIZES = {
    "no answer": "#333333", "over 10 %": "#a50f15", "0.1 to 10 %": "#e6550d", "1e-5 to 0.1 %": "#d9a400",
    "below 1e-5": "#3b82d6",
}  # fmt: skip
_SIZE_LIMITS = (0.1, 1e-3, 1e-5)


def worst_at_each_state(points: pd.DataFrame) -> pd.DataFrame:
    """A row for each state: its worst failure, in MPa and K, with the class of its size."""
    ranked = points.assign(
        rank=points["kind"].map(list(_KINDS).index), magnitude=points["deviation"].astype(float).abs()
    )
    worst = ranked.sort_values(["rank", "magnitude"], ascending=[True, False]).drop_duplicates("state")
    magnitude = worst["magnitude"].to_numpy()
    conditions = [np.isnan(magnitude), *(magnitude > limit for limit in _SIZE_LIMITS)]
    *larger, smallest = _SIZES
    worst = worst.assign(size=np.select(conditions, larger, smallest), pressure=worst["pressure"] / 1e6)
    # The worst are drawn last, and so on top.
    return worst[["function", "region", "pressure", "temperature", "kind", "deviation", "size"]].iloc[::-1]


def failure_map(result: Conformance, points: pd.DataFrame | None = None) -> alt.LayerChart:
    """Draw the failing states of a test of conformance, with the boundaries between the regions.

    Args:
        result: From `conform`.
        points: Some rows of ``result.points``, such as those of one function. By default all.

    Returns:
        An Altair chart, for a notebook or for `save_plot`. A state shows the worst of its failures.

    Raises:
        InputError: The packages that draw are not installed.

    Examples:
        >>> from rahmentafel.validation import conform
        >>> def density(pressure, temperature):
        ...     return pressure / (461.5 * temperature)
        >>> result = conform(density, "ifc-1967", states=100)
        >>> len(failure_map(result).layer)
        2
    """
    from . import require_extra

    require_extra()
    import altair as alt

    from . import style

    failures = worst_at_each_state(result.points if points is None else points)
    lines = result.boundaries.assign(pressure=result.boundaries["pressure"] / 1e6)
    axes = (style.x_axis("temperature", "Temperature, K"), style.y_axis("pressure", "Pressure, MPa", log=True))
    boundaries = (
        style.named("boundaries").mark_line(color=style.NEUTRAL, strokeWidth=1).encode(*axes, detail="boundary:N")
    )
    kinds = {kind: shape for kind, shape in _KINDS.items() if kind in set(failures["kind"])}
    sizes = {size: colour for size, colour in _SIZES.items() if size in set(failures["size"])}
    marks = style.named("failures").mark_point(filled=True, size=26, opacity=0.8)
    marks = marks.encode(
        *axes,
        color=alt.Color("size:N", title="Deviation", scale=alt.Scale(domain=list(sizes), range=list(sizes.values()))),
        shape=alt.Shape("kind:N", title="Kind", scale=alt.Scale(domain=list(kinds), range=list(kinds.values()))),
        tooltip=["function:N", "region:N", "pressure:Q", "temperature:Q", "deviation:Q"],
    )
    subtitle = f"{len(failures):,} of {result.n_states:,} states fail or are known to. Grey lines are the boundaries."
    title = alt.Title(plain(f"{result.model} compared with {result.formulation}"), subtitle=subtitle)
    datasets = {"boundaries": style.rows(lines), "failures": style.rows(failures)}
    chart = alt.LayerChart(layer=[boundaries, marks], title=title, datasets=datasets, width=640, height=420)
    return style.for_paper(chart)
