import re
import xml.etree.ElementTree as ET

import numpy as np
import pandas as pd
import pytest

from rahmentafel import archive, validation
from rahmentafel.schemas import InputError
from rahmentafel.validation import charts
from rahmentafel.validation.charts.deviation_figure import MOST_POINTS

HOSTILE = "</script><img src=x onerror=alert(1)>"


def ideal_gas(pressure, temperature):
    return pressure / (461.5 * temperature)


def residuals(**columns):
    """The model is 1 % above these data."""
    T = np.asarray(columns.pop("temperature", [500.0, 600.0, 700.0]))
    data = {"fluid": "water", "quantity": "density", "temperature": T, "pressure": 1e5}
    data["value"] = ideal_gas(1e5, T) / 1.01
    return validation.score(ideal_gas, pd.DataFrame(data | columns)).residuals


def texts(chart, tmp_path):
    validation.save_plot(chart, tmp_path / "plot.svg")
    return [text for element in ET.parse(tmp_path / "plot.svg").iter() if (text := element.text)]


def test_points_and_bars_are_in_the_units_of_the_axes(tmp_path):
    points = residuals(tolerance=0.02 * ideal_gas(1e5, np.array([500, 600, 700])) / 1.01)
    chart = validation.plot_deviations(points, units="us")
    table = pd.DataFrame(chart.datasets["points0"])
    assert table["t"].tolist() == pytest.approx([440.33, 620.33, 800.33])
    assert table["deviation"].tolist() == pytest.approx([1, 1, 1]) and table["bar"].tolist() == pytest.approx([2, 2, 2])
    assert {"Temperature, °F", "Deviation in density, %"} <= set(texts(chart, tmp_path))


def test_enthalpy_deviates_in_units():
    result = validation.score("ifc-1967", archive.load("kazavchinskii-1958-enthalpy-measurements"))
    table = pd.DataFrame(validation.plot_deviations(result.residuals, "technical").datasets["points0"])
    assert table["deviation"].tolist() == pytest.approx((result.residuals["deviation"] / 4186.8).tolist(), rel=1e-5)


def test_series_differ_in_shape_and_colour_and_phases_in_fill(tmp_path):
    data = archive.load("scheffler-1979-saturation").query("quantity == 'thermal_conductivity'")
    both = pd.concat(validation.score(id, data).residuals for id in ("iaps-1977-industrial", "iaps-1977-scientific"))
    validation.save_plot(validation.plot_deviations(both), tmp_path / "plot.svg")
    marks = [e.attrib for e in ET.parse(tmp_path / "plot.svg").iter() if e.get("aria-roledescription") == "point"]
    assert len({(mark["d"], mark["stroke"]) for mark in marks}) == len({mark["d"] for mark in marks}) == 2
    assert {mark["fill-opacity"] for mark in marks} >= {"0", "0.95"}


def test_a_large_result_is_thinned_but_keeps_its_worst_point():
    points = residuals(temperature=np.linspace(500, 900, 20_000))
    points.loc[12_345, "deviation"] *= 50
    chart = validation.plot_deviations(points)
    drawn = [row["deviation"] for row in chart.datasets["points0"]]
    assert len(drawn) == MOST_POINTS and max(drawn) == pytest.approx(50)
    assert "20000 deviations" in chart.vconcat[0].title.subtitle


def test_a_comparison_is_drawn_by_region():
    grid = validation.compare("ifc-1967", "haar-1984", temperature=[400, 800], pressure=[1e5, 5e7])
    series = {row["series"] for row in validation.plot_deviations(grid).datasets["points0"]}
    assert series == {"liquid", "vapour", "supercritical"}


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("PDF", b"%PDF"), ("svg", b"<svg"), ("html", b"<!doctype html>")]
)
def test_the_suffix_names_the_format(tmp_path, suffix, start):
    validation.save_plot(validation.plot_deviations(residuals()), tmp_path / f"plot.{suffix}")
    assert [path.read_bytes()[: len(start)] for path in tmp_path.iterdir()] == [start]


def test_users_text_stays_text_and_the_page_needs_no_network(tmp_path):
    chart = validation.plot_deviations(residuals(origin=[HOSTILE, "b", "b"]))
    assert HOSTILE in texts(chart, tmp_path)
    validation.save_plot(chart, tmp_path / "plot.html")
    page = (tmp_path / "plot.html").read_text("utf-8")
    assert "<img src=x" not in page and not re.search(r"<(script|link)[^>]*(src|href)=", page)


def test_what_cannot_be_plotted_is_refused(tmp_path, monkeypatch):
    chart = validation.plot_deviations(residuals())
    with pytest.raises(InputError, match=r"\.png, \.svg, \.pdf, \.html"):
        validation.save_plot(chart, tmp_path / "plot.jpg")
    with pytest.raises(InputError, match="Cannot save a DataFrame"):
        validation.save_plot(residuals(), tmp_path / "plot.png")
    with pytest.raises(InputError, match="no point was scored"):
        validation.plot_deviations(residuals().iloc[:0])
    with pytest.raises(InputError, match="residuals of a result"):
        validation.plot_deviations(archive.catalog())
    monkeypatch.setattr(charts, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"rahmentafel\[plot\]"):
        validation.plot_deviations(residuals())
