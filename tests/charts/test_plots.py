import re
import xml.etree.ElementTree as ET

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st

from rahmentafel import archive, validation
from rahmentafel.schemas import InputError
from rahmentafel.validation import charts
from rahmentafel.validation.charts.deviation_figure import MOST_POINTS
from rahmentafel.validation.charts.deviation_series import line_numbers

pytestmark = pytest.mark.slow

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


def liquid(**columns):
    """Three isotherms, measured at slightly different temperatures, 0.002 % above IAPWS-95."""
    T = np.repeat([298.15, 323.15, 473.15], 3) + np.tile([-0.02, 0, 0.02], 3)
    p = np.tile([5e6, 20e6, 50e6], 3)
    data = {"fluid": "water", "quantity": "density", "temperature": T, "pressure": p, "dataset": "run_7"}
    data["value"] = PropsSI("D", "T", T, "P", p, "Water") / (1 - 2e-5)
    return validation.score("iapws-1995", pd.DataFrame(data | columns))


def table_of(chart, name="points0"):
    return pd.DataFrame(chart.datasets[name])


def legend_of(chart):
    return [entry["text"] for entry in chart.vconcat[0].hconcat[-1].data.values]


def test_a_plot_for_a_journal(tmp_path):
    chart = liquid().plot(series="isotherms", sign="data-equation", title="", labels="This work")
    assert table_of(chart)["series"].tolist() == ["25 °C"] * 3 + ["50 °C"] * 3 + ["200 °C"] * 3
    assert table_of(chart)["deviation"].tolist() == pytest.approx([0.002] * 9, rel=1e-4)
    # The release gives the cold liquid 0.001 % up to 10 MPa and 0.003 % above, and the hot liquid 0.01 %.
    narrowest, widest = (table_of(chart, f"points0_p_{width}") for width in ("narrowest", "widest"))
    assert narrowest["p"].tolist() == [50, 125, 125, 350, 350, 500]
    assert narrowest["high"].tolist() == (-narrowest["low"]).tolist() == [0.001] * 2 + [0.003] * 4
    assert widest["high"].min() > 0.006
    shown = texts(chart, tmp_path)
    assert "This work" in shown and "Temperature, °C" not in shown and not any("minus" in text for text in shown)


def test_the_files_name_is_no_legend_and_the_band_can_be_left_out():
    assert legend_of(liquid().plot(band=False)) == ["Measured values"]
    assert legend_of(liquid().plot(band=False, labels="This work")) == ["This work"]
    assert legend_of(liquid().plot(band=False, series="isobars")) == ["50 bar", "200 bar", "500 bar"]
    by_cell = liquid(cell=[1, 2, 2] * 3).plot(band=False, series="cell", labels={"2": "Large cell"})
    assert legend_of(by_cell) == ["1", "Large cell"]


def test_points_outside_the_chosen_range_are_marked_at_the_edge():
    points = residuals()
    points["deviation"] *= [1, 9, -9]
    table = table_of(validation.plot_deviations(points, limits=(-1, 2)))
    assert table["deviation"].tolist() == [1, 2, -1] and table["off_scale"].tolist() == [False, True, True]


def test_the_title_names_the_equation_of_the_quantity():
    title = validation.score("iapws-1995", "scheffler-1979-skeleton").plot().vconcat[0].title.text
    assert "2011" in title and "IAPWS-95" not in title


@given(st.lists(st.floats(250, 1200), min_size=1, max_size=60))
def test_isotherms_rise_with_temperature_and_are_few(temperatures):
    numbers = line_numbers(np.sort(temperatures), "temperature")
    assert numbers[0] == 0 and set(np.diff(numbers)) <= {0, 1} and numbers[-1] < 12


@pytest.mark.parametrize(
    "choice",
    [
        {"sign": "plus"},
        {"series": "isochores"},
        {"against": "density"},
        *({"limits": x} for x in (0, (2, 1), "a", (1, 2, 3))),
    ],
)
def test_a_choice_that_makes_no_sense_is_refused(choice):
    with pytest.raises(InputError):
        validation.plot_deviations(residuals(), **choice)
