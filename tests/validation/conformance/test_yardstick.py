"""What conformance is measured against, held against independent libraries."""

import numpy as np
import pytest
from chemicals import iapws as chemicals_iapws
from chemicals import mu_IAPWS
from hypothesis import given, settings
from hypothesis import strategies as st
from iapws import IAPWS95, IAPWS97, _iapws, iapws97
from pyXSteam.XSteam import XSteam

from rahmentafel import props
from rahmentafel.validation.conformance.backward_volume import backward_volume
from rahmentafel.validation.conformance.check_values import IF97_OF_1997, check_states
from rahmentafel.validation.conformance.if97_allowances import shortcuts_of, viscosity_without_enhancement
from rahmentafel.validation.conformance.reference import yardstick_of
from rahmentafel.validation.conformance.state_set import states_of

IF97 = props.get("iapws-if97")
IN_IAPWS = {
    "pressure": ("P", 1e6), "vapour_pressure": ("P", 1e6), "temperature": ("T", 1), "density": ("rho", 1),
    "specific_volume": ("v", 1), "enthalpy": ("h", 1e3), "entropy": ("s", 1e3), "internal_energy": ("u", 1e3),
    "cp": ("cp", 1e3), "cv": ("cv", 1e3), "speed_of_sound": ("w", 1), "viscosity": ("mu", 1),
    "thermal_conductivity": ("k", 1), "quality": ("x", 1),
}  # fmt: skip


def read(state, quantity):
    name, factor = IN_IAPWS[quantity]
    return getattr(state, name) * factor


def keywords(inputs):
    return {IN_IAPWS[name][0]: value / IN_IAPWS[name][1] for name, value in inputs.items()}


def by_iapws_if97(inputs, quantity):
    given = keywords(inputs)
    if "h" in given or "s" in given:  # the tables are those of the backward equations themselves
        letter = "h" if "h" in given else "s"
        region = IAPWS97(**given).region
        return getattr(iapws97, f"_Backward{region}_T_P{letter}")(given["P"], given[letter])
    if quantity == "viscosity":
        return _iapws._Viscosity(given["rho"], given["T"])
    if "rho" in given and given["T"] < 623.15:
        return _iapws._ThCond(given["rho"], given["T"])
    if "rho" in given:
        given = {"T": given["T"], "P": iapws97._Region3(given["rho"], given["T"])["P"]}
    return read(IAPWS97(**given), quantity)


class TestCheckValues:
    def test_those_of_if97_are_what_iapws_computes(self):
        printed = [(c.given, name, x.value) for c in check_states("iapws-if97") for name, x in c.printed.items()]
        assert len(printed) >= 120
        for inputs, quantity, value in printed:
            digits = 4e-8 if quantity == "viscosity" else 6e-9
            assert by_iapws_if97(inputs, quantity) == pytest.approx(value, rel=digits), (inputs, quantity)

    def test_those_of_iapws_95_are_what_iapws_computes(self):
        checks = check_states("iapws-1995")
        assert sum(len(check.printed) for check in checks) >= 100
        for check in checks:
            state = IAPWS95(**keywords(check.given))
            for quantity, printed in check.printed.items():
                allowed = printed.tolerance + 1e-12 * printed.value
                assert read(state, quantity) == pytest.approx(printed.value, abs=allowed, rel=0), check.given

    def test_region_5_of_1997_is_what_pyxsteam_computes(self):
        (check,), tables = check_states(IF97_OF_1997), XSteam(XSteam.UNIT_SYSTEM_BARE)
        functions = {"specific_volume": "v", "enthalpy": "h", "internal_energy": "u", "entropy": "s", "cp": "Cp"}
        for quantity, prefix in (functions | {"speed_of_sound": "w"}).items():
            value = getattr(tables, f"{prefix}_pt")(0.5, 1500) * IN_IAPWS[quantity][1]
            assert value == pytest.approx(check.printed[quantity].value, rel=5e-9)


@pytest.fixture(scope="module")
def yardstick():
    return yardstick_of(states_of(IF97, 1000))


def test_the_yardstick_meets_iapws_to_1e_9_also_near_the_critical_point(yardstick):
    states = yardstick.states
    numbers = np.flatnonzero(np.isnan(states.quality) & (states.region != "check values"))
    chosen = np.union1d(numbers[::8], np.flatnonzero(states.region == "critical region"))
    theirs = [IAPWS97(P=states.pressure[n] / 1e6, T=states.temperature[n]) for n in chosen]
    for quantity in ("density", "enthalpy", "entropy", "cv", "speed_of_sound", "viscosity", "cp"):
        error = np.array([read(state, quantity) for state in theirs]) - yardstick.value(quantity)[chosen]
        assert np.nanmax(np.abs(error) / yardstick.size(quantity)[chosen]) < (2e-8 if quantity == "cp" else 1e-9)


def test_regions_are_those_of_iapws(yardstick):
    states = yardstick.states
    single = np.flatnonzero(np.isnan(states.quality))
    theirs = [f"region {iapws97._Bound_TP(states.temperature[n], states.pressure[n] / 1e6)}" for n in single]
    assert states.sides[0][single].tolist() == theirs
    assert states.temperature.max() > 2273.1 and states.temperature.min() == 273.15 and states.pressure.max() == 100e6


@settings(max_examples=3)
@given(seed=st.integers(0, 10**6))
def test_fewer_states_are_a_subset(seed):
    few, many = (states_of(props.get("ifc-1967"), count, seed) for count in (100, 400))
    assert set(zip(few.pressure, few.temperature, strict=True)) < set(zip(many.pressure, many.temperature, strict=True))


def test_backward_volumes_are_those_of_chemicals_in_every_subregion():
    random = np.random.default_rng(5)
    temperature = np.concatenate([random.uniform(623.2, 800, 600), random.uniform(640, 656, 3000)])
    pressure = np.concatenate([np.geomspace(16.6e6, 100e6, 600), random.uniform(20.5e6, 24e6, 3000)])
    ridge = np.linspace(646.4, 648, 400)
    temperature = np.concatenate([temperature, ridge])
    pressure = np.concatenate([pressure, 22.064e6 + 0.268e6 * (ridge - 647.096) + random.uniform(-3e4, 3e4, 400)])
    states = [(p, T) for p, T in zip(pressure, temperature, strict=True) if iapws97._Bound_TP(T, p / 1e6) == 3]
    liquid = np.array([T < 647.096 and p > iapws97._PSat_T(T) * 1e6 for p, T in states])
    theirs = [1 / chemicals_iapws.iapws97_region3_rho(T, p) for p, T in states]
    assert len({chemicals_iapws.iapws97_region_3(T, p) for p, T in states}) == 26
    assert backward_volume(*np.array(states).T, liquid) == pytest.approx(theirs, rel=2e-9)


@given(temperature=st.floats(274, 1173), density=st.floats(0.01, 1000))
def test_the_plain_viscosity_is_that_of_chemicals(temperature, density):
    ours = viscosity_without_enhancement(np.array([temperature]), np.array([density]))
    assert ours[0] == pytest.approx(mu_IAPWS(temperature, density), rel=1e-10)


BACKWARD = [
    (region, quantity, inputs, f"_Backward{region}_{symbol}_{letters}")
    for region in (1, 2, 3)
    for quantity, symbol, inputs, letters in (
        ("temperature", "T", ("pressure", "enthalpy"), "Ph"),
        ("temperature", "T", ("pressure", "entropy"), "Ps"),
        ("pressure", "P", ("enthalpy", "entropy"), "hs"),
        ("specific_volume", "v", ("pressure", "enthalpy"), "Ph"),
    )
    if symbol != "v" or region == 3
] + [(4, "temperature", ("enthalpy", "entropy"), "_Backward4_T_hs")]


@pytest.mark.parametrize(("region", "quantity", "inputs", "function"), BACKWARD, ids=[x[3] for x in BACKWARD])
def test_the_releases_own_backward_equations_nearly_fill_what_is_permitted(region, quantity, inputs, function):
    yardstick = yardstick_of(states_of(IF97))
    states = yardstick.states
    inside = np.isnan(states.quality) & (states.sides[0] == f"region {region}")
    if region == 4:
        inside = (states.region == "two-phase") & (yardstick.value("entropy") > 5211)
    at = inside & states.suited_to(quantity, inputs) & (states.region != "check values")
    arguments = zip(*(yardstick.value(name)[at] / IN_IAPWS[name][1] for name in inputs), strict=True)
    theirs = np.array([getattr(iapws97, function)(*x) for x in arguments]) * IN_IAPWS[quantity][1]
    used = np.abs(theirs - yardstick.value(quantity)[at]) / shortcuts_of(yardstick).inconsistency(quantity, inputs)[at]
    assert (0.75 if region < 3 or inputs[0] == "pressure" else 0.1) < used.max() <= 1
