"""compare and check, as a CI job would call them."""

from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from rahmentafel import validation

pytestmark = pytest.mark.slow

IFC = """
from rahmentafel import props
def enthalpy(p, T):
    return props.get("ifc-1967").state(pressure=p, temperature=T).enthalpy
"""


def test_an_exact_ifc_67_is_exact_once_the_scales_are_left_alone(cli):
    Path("mine.py").write_text(IFC)
    command = ("compare", "mine.py:enthalpy", "ifc-1967", "--limit", "enthalpy=0.001 kJ/kg")
    status, out, err = cli(*command)
    assert status == 1 and "beyond 0.001 kJ/kg" in err
    assert "converted to IPTS-48 for ifc-1967" in out and "taken to be on ITS-90" in out
    status, out, err = cli(*command, "--temperature-scale", "own")
    assert status == 0 and "not converted" in out and "Largest found" in out and "within the limits" in err


def test_a_failed_state_misses_any_limit(cli):
    Path("mine.py").write_text(IFC.replace("return", "return (T < 1000) *").replace("enthalpy", "cp"))
    status, _, err = cli("compare", "mine.py:cp", "ifc-1967", "--limit", "50 %")
    assert status == 1 and "states failed" in err and "not positive" in err


@pytest.mark.parametrize("limit", ["0.1", "1 kJ/kg", "-1 %", "rho=1 %", "density=1 bar"])
def test_a_limit_is_never_guessed(cli, limit):
    assert cli("compare", "ifc-1967", "haar-1984", "--limit", limit)[:2] == (2, "")


def test_compare_draws_its_deviations(cli):
    pytest.importorskip("vl_convert")
    assert cli("compare", "ifc-1967", "haar-1984", "--quantity", "vapour_pressure", "--plot", "ps.svg").status == 0
    assert "Deviation" in Path("ps.svg").read_text(encoding="utf-8")


def test_check_fails_only_when_asked_to(cli):
    assert cli("check", "iapws-if97", "--strict").status == 0
    assert cli("check", "keenan-1969").status == 0
    status, _, err = cli("check", "keenan-1969", "--strict")
    assert status == 1 and "Maxwell criterion" in err


@pytest.mark.parametrize("command", [("check", "mine.py:density"), ("compare", "mine.py:density", "ifc-1967")])
def test_a_model_that_computes_nothing_fails_every_check(cli, command):
    Path("mine.py").write_text("def density(p, T):\n    raise OSError('no licence')\n")
    status, _, err = cli(*command)
    assert status == 1 and "no licence" in err


def jumps(key, quantity, factor=lambda T: 1):
    def function(p, T):
        return PropsSI(key, "P", p, "T", T, "IF97::Water") * factor(T)

    return (
        validation.physical_checks(validation.as_candidate(function, quantity=quantity)).set_index("check").loc["jumps"]
    )


@pytest.mark.parametrize(
    ("key", "quantity"), [("C", "cp"), ("A", "speed_of_sound"), ("H", "enthalpy"), ("V", "viscosity")]
)
def test_the_jumps_of_if97_are_permitted_in_every_quantity(key, quantity):
    assert jumps(key, quantity)["verdict"] == "met"


@pytest.mark.parametrize(("at", "size"), [(500, 2e-5), (623.15, 1e-3)])
def test_a_jump_that_if97_does_not_permit_is_found_beside_those_that_it_does(at, size):
    found = jumps("D", "density", lambda T: np.where(at < T, 1 + size, 1))
    assert found["verdict"] == "not met" and f"{at:.2f} K" in found["detail"]
