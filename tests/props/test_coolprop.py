"""What CoolProp does not do for us: keep a zero, reach 0 °C, refuse what cannot work."""

import subprocess
import sys

import numpy as np
import pytest
from CoolProp import CoolProp

from rahmentafel import props
from rahmentafel.props.formulations.standards import SPAN_WAGNER_AS_PRINTED

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("id", "fluid"), [("iapws-1995", "Water"), ("span-wagner-1996", "CO2")])
def test_a_standard_keeps_its_zero_when_the_reference_state_moves(id, fluid):
    f, names = props.get(id), ["enthalpy", "entropy", "internal_energy"]
    inputs = {"pressure": [1e6, 10e6], "temperature": [500, 290]}
    before, coolprops = f.state(**inputs).to_frame(names)[names], CoolProp.PropsSI("H", "P", 1e6, "T", 500, fluid)
    CoolProp.set_reference_state(fluid, 300.0, 10.0, 1234.0, 5.0)
    try:
        assert f.state(**inputs).to_frame(names)[names].to_numpy() == pytest.approx(before.to_numpy(), rel=1e-11)
        assert f.state(pressure=1e6, enthalpy=before["enthalpy"][0]).temperature == pytest.approx(500)
        assert abs(CoolProp.PropsSI("H", "P", 1e6, "T", 500, fluid) - coolprops) > 1e4  # the user's choice stands
    finally:
        CoolProp.set_reference_state(fluid, "DEF" if fluid == "Water" else "IIR")


def test_a_standard_keeps_its_zero_when_the_reference_state_moved_before_its_first_use():
    program = (
        "from CoolProp import CoolProp; CoolProp.set_reference_state('Water', 'NBP'); from rahmentafel import props;"
        "liquid = props.get('iapws-1995').saturation(temperature=450).liquid; "
        "line = props.get('iapws-1995').saturation(temperature=[450]);"
        "print(liquid.enthalpy, liquid.entropy, *line.liquid.enthalpy, *line.liquid.entropy)"
    )
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert np.array(printed.split(), float) == pytest.approx(2 * [749161.585, 2108.65845], rel=1e-8)  # Table 8


@pytest.mark.parametrize("temperature", [273.15, np.nextafter(273.15, 0), 273.150005, 273.15001, 273.16])
def test_if97_is_saturated_from_0_celsius(temperature):
    from chemicals.iapws import Psat_IAPWS, iapws97_region1_rho, iapws97_region2_rho

    f, p = props.get("iapws-if97"), Psat_IAPWS(temperature)
    line = f.saturation(temperature=temperature)
    assert line.liquid.density == pytest.approx(iapws97_region1_rho(temperature, p), rel=1e-11)
    assert line.vapour.density == pytest.approx(iapws97_region2_rho(temperature, p), rel=1e-11)
    assert line.latent_heat == pytest.approx(2500.9e3, abs=50)
    assert f.state(pressure=p, enthalpy=1e6).temperature == pytest.approx(temperature, abs=1e-8)


def test_region_3_of_if97_follows_the_basic_equation():
    state = props.get("iapws-if97").state(temperature=[650, 650, 750], density=[500, 200, 500])
    assert state.pressure == pytest.approx(
        [25.5837018e6, 22.2930643e6, 78.3095639e6], rel=3e-9
    )  # the release, Table 33


@pytest.mark.parametrize("backend", ["BICUBIC&HEOS", "ttse&HEOS", "SVDSBTL&HEOS"])
def test_a_table_back_end_is_refused_before_any_table_is_built(backend, monkeypatch):
    monkeypatch.delattr(CoolProp, "AbstractState")
    with pytest.raises(ValueError, match=r"table back ends.*Use HEOS"):
        props.from_coolprop(backend, "water")


@pytest.mark.parametrize(("name", "fluid"), [("R744", "co2"), ("CO2", "co2"), ("R718", "water"), ("Water", "water")])
def test_a_fluid_goes_by_its_common_names(name, fluid):
    assert props.from_coolprop("HEOS", name).fluid == fluid


def test_span_wagner_with_the_printed_constants_is_the_same_reduced_equation():
    printed, molar = SPAN_WAGNER_AS_PRINTED, props.get("span-wagner-1996")
    T, delta = np.array([250.0, 250, 310, 900]), np.array([0.05, 2.3, 1.0, 0.4])
    state, R = printed.state(temperature=T, density=467.6 * delta), 188.9241
    keys = ["Z", "Cvmolar"]
    z, cv = CoolProp.PropsSI(keys, "T", T, "Dmolar", 10624.9063 * delta, "CO2").T
    assert state.pressure == pytest.approx(state.density * R * T * z, rel=1e-11)
    assert state.cv == pytest.approx(R * cv / 8.31451, rel=1e-12)
    assert state.enthalpy - state.internal_energy == pytest.approx(state.pressure / state.density, rel=1e-10)
    assert state.cp - state.cv == pytest.approx(
        T * state.isobaric_expansivity**2 / state.density / state.isothermal_compressibility, rel=1e-11
    )
    assert state.speed_of_sound**2 * state.density == pytest.approx(
        state.isentropic_exponent * state.pressure, rel=1e-11
    )
    assert state.joule_thomson * state.cp == pytest.approx(-state.isothermal_throttling, rel=1e-11)
    assert printed.state(pressure=state.pressure, enthalpy=state.enthalpy).density == pytest.approx(
        state.density, rel=1e-9
    )
    ice_point = [f.saturation(temperature=273.15).liquid.enthalpy for f in (printed, molar)]
    assert ice_point == pytest.approx([200e3, 200e3], abs=1e-5)


def test_a_cubic_back_end_takes_every_pair_in_a_single_call():
    f = props.from_coolprop("PR", "CO2")
    for start in (
        f.state(pressure=1e6, temperature=350),
        f.state(pressure=1e7, temperature=260),
        f.state(temperature=260, quality=0.4),
    ):
        for pair in (("temperature", "density"), ("enthalpy", "entropy"), ("density", "internal_energy")):
            back = f.state(**{name: getattr(start, name) for name in pair})
            assert (back.pressure, back.temperature) == pytest.approx((start.pressure, start.temperature), rel=1e-6)
