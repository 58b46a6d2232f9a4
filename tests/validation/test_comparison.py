import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from rahmentafel import props, validation
from rahmentafel.validation.statespace.mesh import default_states

pytestmark = pytest.mark.slow


def near_critical(formulation, reference, quantity="density", **options):
    grid = validation.compare(formulation, reference, quantity, **options)
    return validation.comparison_summary(grid).set_index("region").loc["near-critical"]


@pytest.mark.parametrize(
    ("id", "reference", "quantity", "at_least"),
    [
        ("keenan-1969", "iapws-1995", "density", 16.6),
        ("ifc-1967", "iapws-1995", "density", 4.0),
        ("haar-1984", "iapws-1995", "density", 3.0),
        ("iaps-1977-industrial", "iapws-1995", "thermal_conductivity", 25.2),
        ("iaps-1985-viscosity", "iapws-1995", "viscosity", 3.4),
        ("meyer-pittroff-1973", "span-wagner-1996", "density", 5.9),
    ],
)
def test_the_default_grid_finds_the_peak_at_the_critical_point(id, reference, quantity, at_least):
    row = near_critical(id, reference, quantity)
    assert row["max_percent"] >= at_least and row["n"] > 3000


def test_the_largest_deviation_lies_where_the_summary_says():
    row = near_critical("iapws-if97", "iapws-1995")
    state = ("T", row["max_temperature"], "P", row["max_pressure"])
    ratio = PropsSI("D", *state, "IF97::Water") / PropsSI("D", *state, "Water")
    assert 100 * abs(ratio - 1) == pytest.approx(row["max_percent"], rel=1e-6)


def test_weights_make_the_mean_that_of_an_even_grid():
    axes = {"temperature": np.geomspace(278.15, 1073.15, 150), "pressure": np.geomspace(1e4, 1e8, 120)}
    dense, even = (validation.compare("ifc-1967", "haar-1984", **options) for options in ({}, axes))
    mean = validation.comparison_summary(dense, by=())["aad_percent"].item()
    assert mean == pytest.approx(even["deviation_percent"].abs().mean(), rel=0.05)
    assert dense["deviation_percent"].abs().mean() > 3 * mean


@pytest.mark.parametrize("fluid", ["water", "co2"])
def test_no_state_of_the_default_grid_counts_twice(fluid):
    states = default_states(fluid)
    assert not states.duplicated(["temperature", "pressure"]).any()
    assert states["weight"].min() >= 0 and states["weight"].sum() == pytest.approx(1, abs=0.01)


def test_the_conversion_of_scales_is_named_and_can_be_left_out():
    def enthalpy(pressure, temperature):
        return props.get("ifc-1967").state(pressure=pressure, temperature=temperature).enthalpy

    axes = {"temperature": [400, 655], "pressure": [24e6]}
    converted = validation.compare(enthalpy, "ifc-1967", "enthalpy", **axes)
    assert converted["deviation"].abs().max() > 100 and "ITS-90 to IPTS-48" in converted["applied"].iloc[0]
    same = validation.compare(enthalpy, "ifc-1967", "enthalpy", temperature_scale="own", **axes)
    assert same["deviation"].abs().max() < 1e-6 and same["applied"].iloc[0] == ""


def test_each_figure_under_a_criterion_is_a_row(result):
    rows = validation.criteria("iaps-1977-industrial", detailed=True).set_index("number")
    skeleton = result.residuals.query("formulation == 'iaps-1977-industrial' and outcome == 'scored'")
    skeleton = skeleton[skeleton["origin"].str.contains("skeleton table") & (skeleton["evidence"] != "computed")]
    row = rows.loc[["2"]].set_index("subject").loc["thermal_conductivity"]
    assert (row["measure"], row["unit"], row["n"]) == ("AAD", "%", len(skeleton))
    assert row["value"] == pytest.approx(skeleton["deviation_percent"].abs().mean(), rel=0.05)
    assert rows.loc["4"].query("measure == 'largest found'")["note"].str.contains("°C").all()


def test_dropping_missing_values_leaves_the_scored_states():
    grid = validation.compare("mayinger-1962", "ifc-1967")
    assert 0 < len(grid.dropna()) == (grid["outcome"] == "scored").sum() < len(grid)
