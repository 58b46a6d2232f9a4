"""Scores at the edges: out of range, near zero, across reference states, and of very many datasets."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

from rahmentafel import validation
from rahmentafel.cli.results import print_scores
from rahmentafel.validation.scoring.result import could_extrapolate, pooled

pytestmark = pytest.mark.slow

T = np.array([260.0, 350, 500, 600])


def observed(**columns):
    return pd.DataFrame({"fluid": "water", "quantity": "density", "temperature": 300.0, "pressure": 1e5} | columns)


def kinds(result):
    return [(warning.kind, warning.count) for warning in result.diagnoses]


def test_points_out_of_range_are_called_that_and_can_be_extrapolated():
    hot = np.array([1000.0, 1200, 1500])
    data = observed(
        fluid="co2", temperature=hot, value=PropsSI("D", "T", hot, "P", 1e5, "CO2"), temperature_uncertainty=1
    )
    limited, lifted = (validation.score("span-wagner-1996", data, extrapolate=choice) for choice in (False, True))
    assert kinds(limited) == [("out_of_range", 2)] and limited.diagnoses[0].temperatures == (1200, 1500)
    assert could_extrapolate(limited) and not could_extrapolate(lifted) and kinds(lifted) == []
    assert lifted.residuals["extrapolated"].tolist() == [False, True, True]
    assert lifted.residuals["uncertainty"].tolist() == pytest.approx((data["value"] / hot).tolist(), rel=0.01)
    row = lifted.scores.iloc[0]
    assert (row["n"], row["n_extrapolated"], row["n_out_of_range"]) == (3, 2, 0) and row["max_percent"] < 1e-6


def test_extrapolation_is_not_advised_where_it_cannot_help():
    solid = observed(quantity="vapour_pressure", temperature=250.0, value=[76.0], boundary="sublimation")
    wet = observed(quantity="cp", value=[4e3], quality=0.5, boundary="saturation")
    for data in (solid, wet):
        result = validation.score("ifc-1967", data, extrapolate=True)
        assert result.scores["n"].item() == 0 and not could_extrapolate(result)


def test_a_run_that_scores_nothing_exits_with_2_and_writes_nothing(cli):
    Path("cold.csv").write_text("T [K],p [MPa],rho [kg/m3]\n255,0.1,994.7\n260,0.1,997.0\n")
    command = [
        "score",
        "cold.csv",
        "--fluid",
        "water",
        "--format",
        "json",
        "--residuals",
        "points.csv",
        "--formulation",
    ]
    refused = cli(*command, "iapws-1995")
    assert (
        (refused.status, refused.out) == (2, "") and "--extrapolate" in refused.err and not Path("points.csv").exists()
    )
    for other in ("iaps-1975-viscosity", "meyer-pittroff-1973"):
        unfit = cli(*command, other)
        assert unfit.status == 2 and "--extrapolate" not in unfit.err
    (row,) = json.loads(cli(*command, "iapws-1995", "--extrapolate").out)
    assert row["n_extrapolated"] == 2 and row["max_percent"] < 0.02


def test_an_energy_near_zero_has_no_deviation_in_per_cent_and_draws_no_warning():
    kelvin = np.array([273.16, 300, 400])
    values = np.r_[1e-9, PropsSI("U", "T", kelvin[1:], "Q", 0, "Water")]
    data = observed(quantity="internal_energy", temperature=kelvin, value=values, phase="liquid", boundary="saturation")
    result = validation.score("ifc-1967", data)
    assert result.residuals["deviation_percent"].isna().tolist() == [True, False, False]
    assert result.scores["n"].item() == 3 and result.scores["max_percent"].item() < 0.1
    assert kinds(validation.score("ifc-1967", data.head(1))) == []


@pytest.mark.parametrize(("quantity", "key"), [("gibbs_energy", "G"), ("helmholtz_energy", "HELMHOLTZMASS")])
def test_free_energies_are_aligned_across_reference_states(quantity, key):
    values = PropsSI(key, "T", T, "P", 5e6, "CO2")
    data = observed(
        fluid="co2", quantity=quantity, temperature=T, pressure=5e6, value=values, temperature_uncertainty=1
    )
    old, standard = (validation.score(id, data) for id in ("meyer-pittroff-1973", "span-wagner-1996"))
    assert old.scores["max_absolute"].item() < 2e3
    assert old.residuals["uncertainty"].tolist() == pytest.approx(standard.residuals["uncertainty"].tolist(), rel=0.01)
    (conversions,) = old.conversions.values()
    assert [step.kind for step in conversions] == ["scale", "assumed_reference_state", "reference_state"]

    on_ice_point = data.assign(value=values - 200e3 + T * 1e3)
    assert (
        validation.score("span-wagner-1996", on_ice_point.assign(zero="ice-point")).scores["max_absolute"].item() < 0.1
    )
    assert kinds(validation.score("span-wagner-1996", on_ice_point)) == [("reference_state", 4)]
    shifted_model = validation.score(lambda p, T: PropsSI(key, "T", T, "P", p, "CO2") + 3e5 - 2e3 * T, data)
    assert shifted_model.scores["max_absolute"].item() < 0.1


def test_a_wet_state_has_free_energies_but_no_expansivity():
    quantities, expected = (
        ["gibbs_energy", "helmholtz_energy", "isobaric_expansivity", "prandtl"],
        ("G", "HELMHOLTZMASS"),
    )
    data = observed(
        quantity=quantities, value=1.0, temperature=450.0, pressure=np.nan, quality=0.3, boundary="saturation"
    )
    residuals = validation.score("iapws-1995", data).residuals
    assert residuals["computed"].tolist()[:2] == pytest.approx(
        [PropsSI(key, "T", 450, "Q", 0.3, "Water") for key in expected]
    )
    assert residuals["outcome"].tolist()[2:] == ["out_of_range"] * 2


def test_surface_tension_needs_only_the_temperature():
    """The values are those of Table 1 of the release of 2014, at 25 and 100 °C."""
    data = observed(
        quantity="surface_tension", temperature=[298.15, 373.15], value=[71.97e-3, 58.91e-3], pressure=[np.nan, 1e3]
    )
    residuals = validation.score("iapws-1995", data).residuals
    assert residuals["deviation"].abs().max() < 0.005e-3 and set(residuals["region"]) == {"saturation"}


def test_a_wrong_unit_is_named():
    (warning,) = validation.score("ifc-1967", observed(temperature=[300, 320], value=[0.9965, 0.9894])).diagnoses
    assert (warning.kind, warning.dataset, warning.unit) == ("wrong_unit", "observations", "g/cm³")


def test_many_datasets_are_shown_in_groups_and_published_ones_draw_no_warning(capsys):
    names = [f"article {number}" for number in range(70)]
    marks = {"published_source": ["thermoml-2020"] * 68 + [None] * 2, "published_group": ["ThermoML"] * 68 + [None] * 2}
    result = validation.score("ifc-1967", observed(dataset=names, value=[9965.0] + [996.5] * 69, **marks))
    assert pooled(result).scores["n"].tolist() == [68, 2] and kinds(result) == []
    print_scores(result, None, significance=True)
    assert capsys.readouterr().out.count("ifc-1967") == 2


def test_new_columns_stand_last():
    result = validation.score("ifc-1967", observed(value=[996.5], run="a"))
    assert list(result.residuals)[-3:] == ["run", "extrapolated", "failure_kind"]
    columns = list(result.by_origin())
    assert columns.index("fitted") == columns.index("rms_over_uncertainty") + 1
