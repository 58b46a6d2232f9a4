"""Free energies, transport ratios and the surface tension."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from rahmentafel import props
from rahmentafel.validation.common.reference_state import convention_shift

KEYS = {
    "gibbs_energy": "Gmass",
    "helmholtz_energy": "Helmholtzmass",
    "prandtl": "Prandtl",
    "isobaric_expansivity": "isobaric_expansion_coefficient",
    "isothermal_compressibility": "isothermal_compressibility",
}


@pytest.mark.parametrize(("id", "fluid"), [("iapws-1995", "Water"), ("span-wagner-1996", "CO2")])
def test_against_coolprops_own_outputs(id, fluid):
    p, T = np.array([1e5, 1e7, 3e7]), np.array([500.0, 290, 700])
    state = props.get(id).state(pressure=p, temperature=T)
    for name, key in KEYS.items():
        assert getattr(state, name) == pytest.approx(PropsSI(key, "P", p, "T", T, fluid), rel=1e-6), name
    eta, k, rho, cp = PropsSI(["V", "L", "D", "C"], "P", p, "T", T, fluid).T
    assert state.kinematic_viscosity == pytest.approx(eta / rho, rel=1e-8)
    assert state.thermal_diffusivity == pytest.approx(k / rho / cp, rel=1e-8)


@pytest.mark.parametrize("scale", [None, "ITS-90"])
def test_the_helmholtz_energy_is_the_potential_on_any_scale(scale):
    f = props.get("keenan-1969")
    state = f.state(pressure=[1e7], temperature=[800], temperature_scale=scale)
    own = f.state(pressure=1e7, enthalpy=state.enthalpy)
    assert state.helmholtz_energy == pytest.approx(f.model.potential.function(own.temperature, own.density), rel=1e-9)
    alone = f.state(pressure=1e7, temperature=800, temperature_scale=scale)
    assert alone.helmholtz_energy == pytest.approx(state.helmholtz_energy[0], rel=1e-12)


def test_a_wet_state_has_free_energies_but_no_transport_ratios():
    wet = props.get("iapws-1995").state(temperature=450, quality=[0, 0.3, 1])
    assert wet.gibbs_energy == pytest.approx(749161.585 - 450 * 2108.65845, rel=1e-7)  # IAPWS-95, Table 8
    assert wet.helmholtz_energy == pytest.approx(wet.gibbs_energy - wet.pressure / wet.density, rel=1e-10)
    for name in ("kinematic_viscosity", "thermal_diffusivity", "prandtl"):
        assert wet.status_of(name).tolist() == ["ok", "undefined", "ok"]


def test_a_pairing_makes_its_ratios_of_its_own_transport_equation():
    inputs = {"pressure": [1e6], "temperature": [500]}
    old, new = (props.get(id).state(**inputs) for id in ("iaps-1975-viscosity+iapws-if97", "iapws-if97"))
    assert old.viscosity != pytest.approx(new.viscosity, rel=1e-3)
    assert old.prandtl / new.prandtl == pytest.approx(old.viscosity / new.viscosity)
    assert old.kinematic_viscosity == pytest.approx(old.viscosity / new.density)
    assert "prandtl" not in props.get("iaps-1975-viscosity").attributes


@pytest.mark.parametrize("id", ["iapws-1995", "iapws-if97", "iapws-1998-industrial"])
def test_the_surface_tension_of_water_against_table_1_of_its_release(id):
    printed = {0.01: 75.65, 25: 71.97, 100: 58.91, 200: 37.67, 300: 14.36}
    f = props.get(id)
    line = f.saturation(temperature=273.15 + np.array(list(printed)))
    assert 1e3 * line.surface_tension == pytest.approx(list(printed.values()), abs=0.005)
    assert f.state(pressure=1e6, temperature=[300, 700]).status_of("surface_tension").tolist() == ["ok", "out_of_range"]


@pytest.mark.parametrize("id", ["iapws-1995", "span-wagner-1996"])
def test_the_surface_tension_vanishes_at_the_critical_point(id):
    f = props.get(id)
    tension = f.saturation(temperature=f.critical_point.temperature - np.array([10, 1e-4, 0])).surface_tension
    assert tension[0] > 1e-4 > tension[1] >= tension[2] == 0


def test_new_columns_follow_the_status():
    f = props.get("iapws-if97")
    columns = list(f.state(pressure=1e5, temperature=300).to_frame())
    assert columns.index("status") == 20 and columns[-1] == "prandtl"
    line = list(f.saturation(temperature=300).to_frame())
    assert line.index("status") == 30 and line[-1] == "surface_tension"


def test_another_reference_state_shifts_the_gibbs_energy_along_a_line():
    line = props.get("span-wagner-1996").saturation(temperature=273.15).liquid
    shift = convention_shift("co2", "ice-point", "gibbs_energy", np.array([273.15, 300]))
    assert line.gibbs_energy + shift[0] == pytest.approx(0, abs=0.1)  # h = 0 and s = 0 there
    assert shift[1] == pytest.approx(-200e3 + 300 * 1e3, abs=0.1)
