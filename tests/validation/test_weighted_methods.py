"""Skeleton tables and fits that use stated uncertainties, their advice, and the check of a fit."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rahmentafel import props
from rahmentafel.schemas import InputError
from rahmentafel.validation import methods
from rahmentafel.validation.common.observations import complete
from rahmentafel.validation.methods.fit_uncertainty import with_uncertainties

pytestmark = pytest.mark.slow

CO2 = props.get("meyer-pittroff-1973")
FEW_TERMS = {"density_terms": 6, "temperature_terms": 4}


def skeleton(**columns):
    """All points lie on the one grid point."""
    fixed = {"fluid": "water", "quantity": "thermal_conductivity", "temperature": 320.0, "pressure": 1e5}
    grid = {"temperatures": [320], "pressures": [1e5]}
    return methods.build_skeleton(pd.DataFrame(fixed | columns), "iaps-1977-industrial", **grid, use_uncertainties=True)


def test_a_skeleton_weights_by_uncertainties_at_one_level():
    built = skeleton(value=[0.64, 0.69], tolerance=[0.01, 0.01], coverage_factor=[2, 1], origin=["a", "b"])
    assert built.contributions["weight"].tolist() == pytest.approx([0.8, 0.2])
    assert built.table[["value", "uncertainty"]].iloc[0].tolist() == pytest.approx([0.65, 0.01 * 0.8**0.5])


def test_repeating_a_point_in_one_series_does_not_make_the_mean_more_certain():
    assert skeleton(value=[0.64] * 4, tolerance=0.01).table["uncertainty"].item() == pytest.approx(0.01)


def test_a_rejected_series_stays_rejected_and_a_point_needs_its_uncertainty():
    assert skeleton(value=[0.64, 0.9], tolerance=0.01, origin=["a", "1160"]).table["value"].item() == pytest.approx(
        0.64
    )
    with pytest.raises(InputError, match="rows 2"):
        skeleton(value=[0.64, 0.65], tolerance=[0.01, np.nan])


def advised(outcome):
    """The options in an error message."""
    return shlex.split(" ".join(re.findall(r'--[a-z-]+ (?:"[^"]*"|\d+)', outcome.err.partition("Error:")[2])))


def test_the_advice_on_ratings_can_be_followed(cli):
    Path("run.csv").write_text("series,t_C,p_bar,lambda_mW_m_K,u_lambda_mW_m_K\nmy cell,46,1,637,3\nb,55,1,646.5,6\n")
    command = [
        "skeleton",
        "run.csv",
        "--auxiliary",
        "iaps-1977-industrial",
        "--temperatures",
        "50 °C",
        "--pressures",
        "1 bar",
    ]
    refused = cli(*command)
    assert refused.status == 2 and cli(*command, *advised(refused)).status == 0
    weighted = cli(*command, "--use-uncertainties")
    assert weighted.status == 0 and "uncertainty" in weighted.out


def gas(size=12, coldest=305, densest=750):
    states = CO2.state(temperature=np.linspace(coldest, 400, size)[:, None], density=np.linspace(10, densest, size))
    values = states.to_frame(["density"])[["temperature", "density", "pressure"]]
    return values.rename(columns={"pressure": "value"}).assign(fluid="co2", quantity="pressure")


def test_a_fit_follows_the_points_that_are_certain():
    good = gas()
    data = pd.concat([good.assign(tolerance=1e3), good.assign(value=1.04 * good["value"], tolerance=1e6)])

    def miss(**options):
        fitted = methods.fit_canonical(data, **FEW_TERMS, **options).formulation()
        return (
            fitted.state(temperature=360, density=200).pressure / CO2.state(temperature=360, density=200).pressure - 1
        )

    assert abs(miss(use_uncertainties=True)) < 1e-3 and miss() == pytest.approx(0.02, abs=0.005)


def test_the_uncertainty_of_a_density_becomes_that_of_a_pressure():
    """In a dilute gas, one per cent of the density or of the volume is one per cent of the pressure."""
    rho = 1e4 / (188.92 * 400)
    state = {"fluid": "co2", "temperature": 400.0, "pressure": 1e4}
    data = pd.DataFrame(state | {"quantity": ["density", "specific_volume"], "value": [rho, 1 / rho]})
    points, _ = with_uncertainties(complete(data.assign(tolerance=0.01 * data["value"])))
    assert points["uncertainty"].tolist() == pytest.approx([100, 100], rel=1e-3)


def test_saturated_states_take_the_uncertainties_of_their_own_phase():
    line = props.get("span-wagner-1996").saturation(temperature=260)
    values = {"value": [line.pressure, line.vapour.density, line.liquid.density], "tolerance": [500, 0.01, 0.1]}
    kinds = {"quantity": ["vapour_pressure", "density", "density"], "phase": [None, "vapour", "liquid"]}
    data = complete(pd.DataFrame(values | kinds).assign(fluid="co2", temperature=260.0, boundary="saturation"))
    points, of_vapour_pressure = with_uncertainties(data)
    carried = [
        u / (side.density * side.isothermal_compressibility) for u, side in ((0.1, line.liquid), (0.01, line.vapour))
    ]
    assert points["uncertainty"].tolist() == pytest.approx(np.hypot(500, carried)) and of_vapour_pressure == [500]


def test_the_check_of_a_fit():
    data = gas()
    equation = methods.fit_canonical(data, **FEW_TERMS)

    def found(observations):
        return [(warning.kind, warning.count) for warning in methods.check_fit(equation, observations)]

    assert found(data) == found(data.assign(tolerance=1e5)) == []
    assert found(data.assign(value=data["value"] * 1.02)) == [("large_deviation", 144)]
    assert found(data.assign(value=data["value"] * 1.005, tolerance=10)) == [("beyond_uncertainty", 144)]
    alone = {"quantity": "vapour_pressure", "boundary": "saturation", "temperature": [250, 260], "value": 2e6}
    assert found(pd.concat([data, pd.DataFrame(alone).assign(fluid="co2")])) == [("not_used", 2), ("no_value", 2)]


@pytest.mark.parametrize("size", [4, 7])
def test_the_advice_of_a_fit_can_be_followed_and_a_poor_fit_is_warned_of(cli, size):
    columns = {"temperature": "T_K", "density": "rho_kg_m3", "value": "p_Pa"}
    gas(size)[list(columns)].rename(columns=columns).assign(u_p_Pa=0.001).round(3).to_csv("co2.csv", index=False)
    command = ["fit", "co2.csv", "--out", "mine.json", "--use-uncertainties"]
    refused = cli(*command)
    followed = cli(*command, *advised(refused))
    assert (refused.status, followed.status) == (2, 0) and "Warning" in followed.err


def test_a_surface_on_which_no_state_can_be_computed_is_refused():
    """This data ends at the critical density, and leaves the surface unstable beyond it."""
    with pytest.raises(InputError, match="no critical point"):
        methods.fit_canonical(gas(coldest=310, densest=500), **FEW_TERMS)
