"""The controls of the charts and the steam tables, in Chromium."""

import xml.etree.ElementTree as ET

import numpy as np
import pytest
from iapws import IAPWS95, IAPWS97
from playwright.sync_api import expect

from rahmentafel import props

pytestmark = pytest.mark.slow

PAIR = "pairs/iaps-1977-industrial--scheffler-1979-saturation--thermal_conductivity.html"
DATA_OF_MARKS = "marks => marks.flatMap(({ __data__ }) => __data__.mark.items.map(({ datum }) => datum))"
DEVIATIONS, VALUES = 0, 1


def curve(page, label, chart=VALUES):
    """The temperatures and values that a line is drawn through."""
    points = page.locator(".chart").nth(chart).locator(".mark-line path").evaluate_all(DATA_OF_MARKS)
    return np.array([(p["t"], p["y"]) for p in points if p["formulation"] == label and p["y"] is not None]).T


def looks(page, attribute):
    points = page.locator(".chart").first.locator(".role-mark.mark-symbol path")
    return set(points.evaluate_all(f"marks => marks.map(mark => mark.getAttribute('{attribute}'))"))


def test_compare_hides_lines_and_changes_fluid(visit):
    page = visit("compare/index.html")
    lines = page.locator(".chart").first.locator(".mark-line path")
    before = lines.count()
    page.uncheck('input[value="ifc-1967"]')
    expect(lines).to_have_count(before - 1)
    page.select_option('[name="fluid"]', "co2")
    page.select_option('[name="quantity"]', "cp")
    expect(lines).to_have_count(2)
    expect(page.locator(".chart").nth(VALUES)).to_contain_text("Isobaric heat capacity, kJ/(kg K)")


def test_compare_keeps_its_choice_in_the_url(visit, drawn):
    page = visit("compare/index.html?quantity=nonsense")
    choice = {"quantity": "enthalpy", "along": "saturated-vapour", "range": "critical", "reference": "haar-1984"}
    for name, value in choice.items():
        page.select_option(f'[name="{name}"]', value)
    page.uncheck('input[value="keenan-1969"]')
    page.reload()
    assert {name: drawn(page).input_value(f'[name="{name}"]') for name in choice} == choice
    assert not page.is_checked('input[value="keenan-1969"]')
    assert not curve(page, "Haar et al., 1984", chart=DEVIATIONS)[1].any()


def test_compare_follows_the_saturation_line_from_the_chosen_reference(visit):
    page = visit("compare/index.html?along=saturated-liquid&reference=iapws-if97")
    t, deviation = curve(page, "IAPWS-95", chart=DEVIATIONS)[:, 20]
    assert deviation == pytest.approx(
        100 * (IAPWS95(T=t + 273.15, x=0).rho / IAPWS97(T=t + 273.15, x=0).rho - 1), abs=2e-5
    )


def test_compare_resolves_the_critical_peak(visit):
    t, cp = curve(visit("compare/index.html?quantity=cp&along=225-bar&range=peak"), "IAPWS-IF97")
    highest = max(IAPWS97(P=22.5, T=T).cp for T in 273.15 + t[cp.argmax()] + np.linspace(-0.2, 0.2, 41))
    assert cp.max() == pytest.approx(highest, rel=0.02) and (cp > highest / 2).sum() > 8


def test_compare_changes_units(visit):
    t, h = curve(visit("compare/index.html?quantity=enthalpy&along=100-bar&units=us"), "IAPWS-IF97")[:, -5]
    assert h == pytest.approx(IAPWS97(P=10, T=(t + 459.67) / 1.8).h / 2.326, rel=1e-6)


def test_compare_is_not_flattened_by_a_spike_unless_all_is_wanted(visit, drawn):
    def reach(page):
        ticks = page.locator(".chart").first.locator(".role-axis-label").nth(1).locator("text").all_text_contents()
        return max(abs(float(tick.replace("−", "-"))) for tick in ticks)

    page = visit("compare/index.html")
    page.locator("fieldset input").last.uncheck()  # the user's ideal gas, which is far off all along the liquid
    typical = reach(drawn(page))
    page.select_option('[name="scale"]', "all")
    assert reach(drawn(page)) > 3 * typical


def test_compare_counts_the_states_within_the_uncertainty_of_the_reference(visit):
    page = visit("compare/index.html?along=100-bar")
    t, deviation = curve(page, "IFC-67", chart=DEVIATIONS)
    standard = props.get("iapws-1995").state(pressure=100e5, temperature=t + 273.15)
    limit = 100 * standard.uncertainty("density") / standard.density
    within, stated = (np.abs(deviation) <= limit).sum(), np.isfinite(limit).sum()
    assert 0 < within < stated
    expect(page.locator(".verdicts tr", has_text="IFC-67")).to_contain_text(f"{within} of {stated}")


def test_a_dataset_changes_to_si_in_its_table_and_its_plot(visit, drawn):
    page = visit("datasets/scheffler-1979-skeleton.html")
    first = page.locator("table.values:visible tbody td").first
    expect(first).to_have_text("563.0 ± 11.3")
    page.get_by_label("SI", exact=True).check()
    expect(first).to_have_text("0.563 ± 0.0113")
    points = (
        drawn(page).locator(".chart").first.locator(".role-mark.mark-symbol path").first.evaluate_all(DATA_OF_MARKS)
    )
    assert len(points) == 311 and (points[0]["x"], points[0]["y"]) == (273.15, 0.563)


def test_deviations_tell_phases_apart_and_show_other_formulations(visit, drawn):
    page = visit(PAIR)
    assert looks(page, "fill-opacity") >= {"0", "0.95"} and len(looks(page, "stroke")) == 1
    page.check('input[value="iapws-1995"]')
    assert len(looks(drawn(page), "stroke")) == 2
    expect(page.locator(".chart").first).to_contain_text("IAPWS-95")


def test_deviations_tell_origins_apart(visit):
    page = visit("pairs/ifc-1967--kazavchinskii-1958-enthalpy--enthalpy.html")
    assert len(looks(page, "d")) == len(looks(page, "stroke")) == 3


def test_a_chart_is_saved_dark_on_white(visit):
    page, saved = visit(PAIR, scheme="dark"), {}
    for format in ("SVG", "PNG"):
        with page.expect_download() as download:
            page.get_by_role("button", name=f"Save {format}").first.click()
        saved[format] = download.value.path().read_bytes()
        assert download.value.suggested_filename.endswith(f"-1.{format.lower()}")
    svg = ET.fromstring(saved["SVG"])
    assert saved["PNG"].startswith(b"\x89PNG") and svg[0].get("fill") == "#ffffff"
    assert {"Deviation, %", "Temperature, °C"} <= {element.text for element in svg.iter()}


def cell(page, row, column):
    rows = page.locator(".steam tr").evaluate_all("rows => rows.map(row => [...row.cells].map(c => c.textContent))")
    return float(next(cells for cells in rows if cells[0] == row)[rows[0].index(column)].rstrip("*^? "))


def test_steam_tables_change_units_and_switch_to_the_difference(visit):
    page = visit("steam-tables/iapws-if97.html")
    assert cell(page, "100", "h″\nkJ/kg") == pytest.approx(IAPWS97(T=373.15, x=1).h, abs=0.006)
    page.select_option('[name="table"]', "enthalpy")
    page.select_option('[name="units"]', "technical")
    state = {"P": 100 * 0.0980665, "T": 773.15}
    assert cell(page, "500", "100\nat") == pytest.approx(IAPWS97(**state).h / 4.1868, abs=0.006)
    page.select_option('[name="minus"]', "iapws-1995")
    page.reload()
    assert cell(page, "500", "100\nat") == pytest.approx((IAPWS97(**state).h - IAPWS95(**state).h) / 4.1868, abs=6e-4)


def test_steam_tables_subtract_if97(visit):
    page = visit("steam-tables/iapws-1995.html?table=enthalpy&minus=iapws-if97")
    assert cell(page, "500", "100\nbar") == pytest.approx(
        IAPWS95(P=10, T=773.15).h - IAPWS97(P=10, T=773.15).h, abs=2e-3
    )
