"""Whether a deviation matters: the test of the bias, and the standards' own uncertainty."""

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from scipy import special

from rahmentafel import validation
from rahmentafel.validation.common.observations import complete
from rahmentafel.validation.scoring.standard_uncertainty import standard_uncertainty

T = np.linspace(290, 350, 40)
DENSITY = PropsSI("D", "T", T, "P", 5e6, "Water")
SCATTER = 1e-5 * np.sqrt(39) * (-1) ** np.arange(40)
"""Its standard error is 0.001 %."""


def measured(bias, **columns):
    fixed = {"fluid": "water", "quantity": "density", "temperature": T, "pressure": 5e6}
    return pd.DataFrame(fixed | {"value": DENSITY / (1 + bias + SCATTER)} | columns)


@pytest.mark.parametrize(("standard_errors", "significant"), [(5.6, True), (-2.1, True), (1.9, False)])
def test_a_planted_bias_is_found_although_every_point_is_within_its_uncertainty(standard_errors, significant):
    """With 39 degrees of freedom, the 95 % level lies at 2.02 standard errors."""
    result = validation.score("iapws-1995", measured(standard_errors * 1e-5, tolerance=0.075, coverage_factor=1))
    (test,) = result.significance()
    assert (test.bias, test.standard_error) == pytest.approx((standard_errors * 1e-3, 1e-3), rel=1e-4)
    assert test.p_value == pytest.approx(2 * special.stdtr(39, -abs(standard_errors)), rel=0.01)
    assert (test.significant, test.n_within, test.n_without_coverage_factor) == (significant, 40, 0)
    assert (test.data_uncertainty, test.equation_uncertainty) == pytest.approx((0.015, 0.001), rel=0.02)
    assert result.scores["within_tolerance"].item() < 1 == result.scores["within_uncertainty"].item()


def test_the_standard_is_tested_unless_another_is_named():
    data = measured(0, tolerance=0.1)
    result = validation.run(data=data, formulations=["ifc-1967", "iapws-1995"])
    assert result.significance()[-1].formulation == "iapws-1995"
    test = result.significance("ifc-1967")[-1]
    assert test.n_without_coverage_factor == 40 and np.isnan(test.equation_uncertainty)


def test_the_share_within_the_uncertainty_of_the_standard():
    """The release states 0.001 % for this liquid."""
    data = measured(0).head(4).assign(value=DENSITY[:4] * (1 + np.array([0, -9, 12, -30]) * 1e-6), tolerance=0.008)
    result = validation.run(data=data, formulations=["ifc-1967", "iapws-1995"])
    table = result.within_standard_uncertainty().query("dataset == 'observations'")
    assert table.drop(columns=["dataset", "quantity"]).to_numpy().tolist() == [["iapws-1995", 4, 4, 0.5, 0.75]]


def test_the_uncertainty_of_the_standard_follows_the_kind_of_state():
    rows = {
        "quantity": ["enthalpy"] * 3 + ["vapour_pressure", "entropy", "enthalpy"],
        "phase": ["liquid", "vapour", None, None, "liquid", None],
        "quality": [np.nan, np.nan, 0.5, np.nan, np.nan, np.nan],
        "temperature": [400.0] * 5 + [5000],
    }
    points = complete(pd.DataFrame(rows).assign(fluid="water", value=1.0, boundary="saturation"))
    expected = [200, 1000, np.nan, 0.025e-2 * PropsSI("P", "T", 400, "Q", 0, "Water"), np.nan, np.nan]
    assert standard_uncertainty(points) == pytest.approx(expected, rel=0.1, nan_ok=True)
