"""`Candidate.evaluate`, the one way in which a model is asked."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from iapws import IAPWS95

from rahmentafel import validation
from rahmentafel.schemas import InputError

pytestmark = pytest.mark.slow

AT_400_K = {"temperature": np.array([400.0])}


class Steam:
    fluid = "water"

    def density(self, pressure, temperature):
        return PropsSI("D", "P", pressure, "T", temperature, "Water")

    def enthalpy(self, pressure, temperature):
        return PropsSI("H", "P", pressure, "T", temperature, "Water")


@pytest.fixture(scope="module")
def line():
    return IAPWS95(T=400, x=0.25)


@pytest.mark.parametrize("model", ["iapws-1995", Steam()], ids=["formulation", "functions"])
def test_quantities_of_the_saturation_line_are_derived(model, line):
    evaluate = validation.as_candidate(model).evaluate
    assert evaluate("latent_heat", **AT_400_K).values == pytest.approx(1e3 * (line.Gas.h - line.Liquid.h), rel=1e-4)
    assert evaluate("density", "liquid", **AT_400_K).values == pytest.approx(line.Liquid.rho, rel=1e-6)
    assert evaluate("density", **AT_400_K, quality=np.array([0.25])).values == pytest.approx(line.rho, rel=1e-4)


def test_a_formulation_gives_the_latent_heat_by_pressure(line):
    found = validation.as_candidate("iapws-1995").evaluate("latent_heat", pressure=np.array([1e6 * line.P]))
    assert found.values == pytest.approx(1e3 * (line.Gas.h - line.Liquid.h), rel=1e-6)


@pytest.mark.parametrize("model", ["iapws-1995", Steam()], ids=["formulation", "functions"])
@pytest.mark.parametrize("quantity", ["cp", "density", "no_such_quantity"])
def test_what_does_not_follow_from_the_inputs_is_refused(model, quantity):
    with pytest.raises(InputError):
        validation.as_candidate(model).evaluate(quantity, **AT_400_K)


def test_an_exact_density_gives_the_standards_compressibility_factor():
    state = {"pressure": np.array([1e6]), "temperature": np.array([600.0])}
    found = validation.as_candidate(Steam()).evaluate("compressibility_factor", **state).values
    assert found == pytest.approx(PropsSI("Z", "P", 1e6, "T", 600, "Water"), rel=1e-9)


def test_a_latent_heat_by_pressure_is_recorded_in_a_baseline():
    def latent_heat(pressure):
        return PropsSI("H", "P", pressure, "Q", 1, "Water") - PropsSI("H", "P", pressure, "Q", 0, "Water")

    class Line(Steam):
        pass

    Line.latent_heat = staticmethod(latent_heat)
    assert validation.validate([Line()], formulations=[]).passed
