import sys

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

from rahmentafel import archive, validation
from rahmentafel.schemas import InputError

pytestmark = pytest.mark.slow

DENSITIES = archive.load("kazavchinskii-1958-sigma-subcritical")


def density(pressure, temperature):
    return PropsSI("D", "P", pressure, "T", temperature, "Water")


def scalar_only(T, p):
    return density(float(p), float(T))


def arrays_only(p, T, /):
    return density(p.astype(float), T.astype(float))


def record(*, pressure, temperature, unused=None):
    return {"specific_volume": 1 / density(pressure, temperature)}


def vandal(pressure, temperature):
    result = density(pressure, temperature)
    temperature *= 0
    return result


class Model:
    fluid = "water"

    def density(self, temperature, pressure):
        return density(pressure, temperature)


@pytest.mark.parametrize(
    "model", [density, scalar_only, arrays_only, record, vandal, Model(), "coolprop:HEOS", "HEOS::Water"]
)
def test_every_form_of_one_model_gets_the_same_score(model):
    expected = validation.score("iapws-1995", DENSITIES).residuals["computed"]
    assert validation.score(model, DENSITIES).residuals["computed"].to_numpy() == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("id", ["kazavchinskii-1958-sigma-supercritical", "kazavchinskii-1958-sigma-saturation"])
def test_a_density_function_is_scored_on_pressures_and_on_each_saturated_branch(id):
    data = archive.load(id).query("abs(temperature - 647.3) > 1")
    mine, standard = (validation.score(model, data).residuals["computed"] for model in (density, "iapws-1995"))
    assert mine.to_numpy() == pytest.approx(standard, rel=1e-3)


def test_a_transport_equation_in_density_gets_the_standards():
    def conductivity(T, rho):
        return PropsSI("L", "T", T, "D", rho, "Water")

    data = archive.load("scheffler-1979-saturation").query("280 < temperature < 640 and quantity != 'vapour_pressure'")
    mine, standard = (validation.score(model, data).residuals["computed"] for model in (conductivity, "iapws-1995"))
    assert mine.to_numpy() == pytest.approx(standard, rel=1e-5)


@pytest.mark.parametrize(
    "nonsense",
    [lambda: 1 / 0, sys.exit, *(lambda x=x: x for x in (None, "7", np.nan, np.inf, -1, 1j, [1, 2], 1e300, True))],
)
def test_nonsense_on_some_points_is_counted_as_failed(nonsense):
    row = validation.score(lambda p, T: nonsense() if p > 1e6 else density(p, T), DENSITIES).scores.iloc[0]
    assert (row["n"], row["n_failed"]) == (12, 10) and row["max_percent"] < 0.2


def test_a_declared_range_is_not_a_failure():
    model = Model()
    model.pressure_range = (0, 1e6)
    assert validation.score(model, DENSITIES).scores[["n", "n_out_of_range", "n_failed"]].to_numpy().tolist() == [
        [12, 10, 0]
    ]


def test_a_cubic_back_end():
    data = pd.DataFrame(
        {"fluid": "co2", "quantity": "density", "value": 1.0, "temperature": [250.0, 400], "pressure": 5e6}
    )
    expected = PropsSI("D", "T", data["temperature"].to_numpy(), "P", 5e6, "PR::CO2")
    assert validation.score("coolprop:PR", data).residuals["computed"].to_numpy() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("model", "cause"),
    [(lambda a, b: 1, "Name its parameters"), (lambda p, T: 1, "which quantity"), (3, "not a model")],
)
def test_what_cannot_be_known_is_not_guessed(model, cause):
    with pytest.raises(InputError, match=cause):
        validation.run([model])


def test_the_pytest_helper():
    validation.assert_scores(density, DENSITIES, max_percent=0.2)
    for model, limits, cause in (
        (density, {"aad_percent": 0.001}, "sigma-subcritical .density.: aad_percent"),
        (density, {"within_tolerance": 0.5}, "no scored point has a tolerance"),
        (lambda p, T: None, {}, "no point was scored"),
    ):
        with pytest.raises(AssertionError, match=cause):
            validation.assert_scores(model, DENSITIES, **limits)
