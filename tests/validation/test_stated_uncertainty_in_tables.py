"""The standards' stated uncertainty in eval, sheets, steam tables and comparisons.

The expected figures are those of Advisory Note 1, Fig. 5: IF97's enthalpy is uncertain by 0.15 kJ/kg in cold water and
by 2 kJ/kg in steam at 25 MPa.
"""

import io
import json

import numpy as np
import pandas as pd
import pytest

from rahmentafel import validation
from rahmentafel.validation.checks.comparison import readable_comparison
from rahmentafel.validation.common.difference import difference
from rahmentafel.validation.sheets import evaluate_sheet, grid_table, printed_pages, saturation_table

pytestmark = pytest.mark.slow

OLD, NEW = "ifc-1967", "iapws-if97"
AXES = {"pressure": [25e6], "temperature": [300, 823.15, 1200]}
"""IFC-67 lies 0.05 and 2.25 kJ/kg from IF97 at the first two, and ends before the third."""


def test_a_difference_of_either_sign_is_within_up_to_the_uncertainty_itself():
    values, uncertainty = np.array([-2, -1, 1, 2, 1, np.nan]), np.array([1, 1, 1, 1, np.nan, 1])
    found = difference("enthalpy", values, np.zeros(6), uncertainty)
    assert found.verdicts().tolist() == ["outside", "within", "within", "outside", "no_figure", None]
    assert list(found.counts(np.arange(1, 6)).values()) == [2, 1, 1]


@pytest.mark.parametrize("scale", ["own", "ITS-90"])
@pytest.mark.parametrize("quantity", ["enthalpy", "density", "gibbs_energy"])
def test_compare_table_and_sheet_agree_once_scale_and_order_are_the_same(scale, quantity):
    options = {"temperature_scale": scale, "uncertainty": True}
    states = pd.DataFrame({"p [Pa]": 25e6, "T [K]": [300, 657.15, 823.15]})
    axes = {"pressure": [25e6], "temperature": states["T [K]"]}
    compared = validation.compare(OLD, NEW, quantity, **axes, **options)
    table = grid_table(OLD, minus=NEW, quantities=quantity, **axes, **options)
    sheet = evaluate_sheet(states, [NEW, OLD], quantities=quantity, **options).table
    expected = compared["deviation_percent" if quantity == "density" else "deviation"]
    for frame in (table, sheet):
        np.testing.assert_allclose(frame.filter(regex=rf"^{quantity} difference.*\[").squeeze(), expected, rtol=1e-7)
        verdicts = frame.filter(regex=f"^{quantity} .*uncertainty_verdict")
        if quantity != "gibbs_energy":
            assert verdicts.squeeze().tolist() == compared["uncertainty_verdict"].tolist()
        else:
            assert verdicts.empty and set(compared["uncertainty_verdict"]) == {"no_figure"}


@pytest.mark.parametrize("pair", [(OLD, NEW), (NEW, OLD)])
def test_a_comparison_counts_the_states_within_and_outside(pair):
    grid = validation.compare(*pair, "enthalpy", **AXES, temperature_scale="own", uncertainty=True)
    assert grid["uncertainty_verdict"].tolist() == ["within", "outside", ""] and set(grid["uncertainty_of"]) == {NEW}
    assert grid["stated_uncertainty"][:2].tolist() == [150, 2000]
    summary = validation.comparison_summary(grid.assign(weight=[3.0, 1.0, 9.0]), by=())
    assert summary.iloc[0, -4:].tolist() == [1, 1, 0, 0.75]
    assert readable_comparison(summary, ["quantity"]).iloc[0, -3:].tolist() == ["1", "1", "0"]


def test_without_a_standard_no_state_has_a_figure():
    grid = validation.compare(OLD, "haar-1984", "enthalpy", **AXES)
    for table in (grid, grid.drop(columns="uncertainty_verdict")):
        row = validation.comparison_summary(table, by=()).iloc[0]
        assert (row["n_without_uncertainty"], row["n_within_uncertainty"]) == (2, 0)
        assert np.isnan(row["within_uncertainty"])


def test_the_default_grid_has_the_uncertainties_of_its_states():
    grid = validation.compare(OLD, NEW, "enthalpy", uncertainty=True)
    cold = grid.query("temperature < 370 and 2e5 < pressure < 4e7")
    assert len(cold) > 50 and set(cold["stated_uncertainty"]) == {150} and len(grid.dropna()) > 9000


def test_a_sheet_gives_no_verdict_where_pressure_and_temperature_did_not_fix_the_state():
    states = b"p [MPa],T [K],s [kJ/kgK]\n25,300,\n25,823.15,\n25,,6.2\n25,1200,\n"
    sheet = evaluate_sheet(states, [OLD, NEW], uncertainty=True)
    verdicts = sheet.table[f"enthalpy difference {NEW} minus {OLD} uncertainty_verdict"]
    assert verdicts.fillna("").tolist() == ["within", "outside", "no_figure", ""]
    assert sheet.summary.set_index("quantity").loc["enthalpy"].iloc[-3:].tolist() == [1, 1, 1]
    assert sheet.table[f"{NEW} enthalpy uncertainty [J/kg]"][:2].tolist() == [150, 2000]


def test_a_printed_table_marks_what_lies_outside():
    ((_, page),) = printed_pages(grid_table(OLD, minus=NEW, quantities="enthalpy", **AXES))
    assert [cell[-2:] for cell in page.iloc[:, 1]] == ["* ", " ^", ""]


def test_a_saturation_table_has_the_uncertainty_of_the_line():
    table = saturation_table(NEW, temperature=[300], quantities="enthalpy,surface_tension", uncertainty=True).iloc[0]
    assert table["enthalpy liquid uncertainty [J/kg]"] == 150 and table["latent_heat uncertainty [J/kg]"] == 500
    assert table["surface_tension [N/m]"] == pytest.approx(0.07169, abs=1e-5)  # the release's equation at 300 K
    assert 1e-4 < table["pressure uncertainty [Pa]"] / table["pressure [Pa]"] < 5e-4  # IF97, Fig. 6


def test_score_reads_a_table_with_uncertainties_back(cli):
    assert cli("table", NEW, "--temperatures", "20 100 °C", "--uncertainty", "--out", "t.csv").status == 0
    status, out, err = cli("score", "t.csv", "--formulation", NEW, "--format", "csv")
    assert status == 0, err
    assert pd.read_csv(io.StringIO(out))["max_percent"].max() < 1e-6


def test_eval_prints_the_uncertainty_of_one_state(cli):
    state = ("eval", OLD, NEW, "--pressure", "250 bar", "--temperature", "550 °C", "--uncertainty")
    assert "3339.284 ± 2" in cli(*state, "--units", "engineering").out
    assert [row["enthalpy uncertainty"] for row in json.loads(cli(*state, "--format", "json").out)] == [None, 2000]
    assert cli(*state, "--units", "engineering", "--out", "state.csv").status == 0
    assert pd.read_csv("state.csv")["enthalpy uncertainty [kJ/kg]"][1] == 2
