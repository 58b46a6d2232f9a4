"""The combined uncertainty of a deviation, for models whose slopes are known."""

import numpy as np
import pandas as pd
import pytest

from rahmentafel.validation.common.observations import complete
from rahmentafel.validation.models.base import Prediction
from rahmentafel.validation.scoring.prediction import ObservedStates, at_states
from rahmentafel.validation.scoring.uncertainty import combined_uncertainty


class Model:
    def __init__(self, function):
        self.function = function

    def evaluate(self, quantity, phase=None, **inputs):
        values = np.asarray(self.function(**inputs), float)
        return Prediction(values, np.isnan(values))


def uncertainty(function, quantity="cp", **columns):
    fixed = {"fluid": "water", "quantity": quantity, "value": 1.0, "temperature": [400.0], "pressure": 1e6}
    points, model = complete(pd.DataFrame(fixed | columns)), Model(function)
    states = ObservedStates.of(points, "ITS-90")
    return combined_uncertainty(model, quantity, points, states, at_states(model, quantity, states).values).tolist()


def plane(pressure, temperature):
    return 4000 + 2 * temperature - 1e-3 * pressure


def test_the_parts_add_in_quadrature():
    assert uncertainty(plane, tolerance=12, temperature_uncertainty=1.5, pressure_uncertainty=4e3) == pytest.approx(
        [13]
    )


def test_a_part_that_is_not_stated_counts_as_zero_and_none_as_unknown():
    columns = {"temperature": [400.0] * 4, "tolerance": [3, np.nan, np.nan, np.nan]}
    found = uncertainty(plane, temperature_uncertainty=[np.nan, 2, np.nan, 0], **columns)
    assert found == pytest.approx([3, 4, np.nan, np.nan], nan_ok=True)


def test_each_part_is_brought_to_k_2():
    stated = {"tolerance": 6, "temperature_uncertainty": 2.25, "pressure_uncertainty": 4e3}
    found = uncertainty(plane, coverage_factor=1, temperature_coverage_factor=3, **stated)
    assert found == pytest.approx([13])


def test_a_density_is_carried_too_but_never_the_quantity_itself():
    def gas(temperature, density):
        return 400 * temperature * density

    stated = {"pressure": 8e5, "density": 5.0, "density_uncertainty": 0.01, "pressure_uncertainty": 1e5}
    assert uncertainty(gas, "pressure", **stated) == pytest.approx([1600])


@pytest.mark.parametrize("beyond", [-2000, 1.5, np.nan])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_slope_is_taken_on_the_side_that_has_no_step(beyond, sign):
    """A step of 1.5 is 0.04 % of the value, as between two regions of IF97."""

    def stepped(pressure, temperature):
        return sign * (plane(pressure, temperature) + np.where(temperature > 400, beyond, 0))

    found = uncertainty(stepped, "enthalpy", temperature=[300.0, 400.0], temperature_uncertainty=1)
    assert found == pytest.approx([2, 2])


def test_a_steep_slope_is_kept_where_the_other_side_has_a_step():
    def steep(pressure, temperature):
        return np.where(temperature < 400, 99, 1 - (temperature - 400))

    assert uncertainty(steep, temperature_uncertainty=1) == pytest.approx([1])


def test_a_point_without_a_value_keeps_its_tolerance():
    assert uncertainty(lambda pressure, temperature: temperature * np.nan, tolerance=2, temperature_uncertainty=1) == [
        2
    ]


def test_a_smooth_model_is_called_once_more_for_each_stated_coordinate():
    calls = []

    def negative_plane(pressure, temperature):
        calls.append(temperature)
        return -plane(pressure, temperature)

    uncertainty(negative_plane, "enthalpy", temperature_uncertainty=1)
    assert len(calls) == 2
