"""The reference, the states and the allowances, compared with the releases and with independent libraries."""

import numpy as np
import pytest
from chemicals import iapws as chemicals_iapws
from chemicals import mu_IAPWS
from hypothesis import given, settings
from hypothesis import strategies as st
from iapws import IAPWS95, IAPWS97, _iapws, iapws97
from pyXSteam.XSteam import XSteam

from rahmentafel import props
from rahmentafel.validation.conformance import equations
from rahmentafel.validation.conformance.allowances import allowances_of
from rahmentafel.validation.conformance.equations import backward_volume, viscosity_without_enhancement
from rahmentafel.validation.conformance.expectations import expect
from rahmentafel.validation.conformance.grading import Grade, grade
from rahmentafel.validation.conformance.reference import reference_of
from rahmentafel.validation.statespace import if97_subregions as subregions
from rahmentafel.validation.statespace.check_values import IF97_OF_1997, check_states
from rahmentafel.validation.statespace.state_set import states_of

pytestmark = pytest.mark.slow

IF97 = props.get("iapws-if97")
IN_IAPWS = {
    "pressure": ("P", 1e6), "vapour_pressure": ("P", 1e6), "temperature": ("T", 1), "density": ("rho", 1),
    "specific_volume": ("v", 1), "enthalpy": ("h", 1e3), "entropy": ("s", 1e3), "internal_energy": ("u", 1e3),
    "cp": ("cp", 1e3), "cv": ("cv", 1e3), "speed_of_sound": ("w", 1), "viscosity": ("mu", 1),
    "thermal_conductivity": ("k", 1), "quality": ("x", 1), "helmholtz_energy": ("a", 1e3),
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


def by_backward_equation(given, quantity):
    symbol, factor = IN_IAPWS[quantity]
    if "T" in given:
        return iapws97._Backward3_v_PT(given["P"], given["T"])
    letters = "hs" if "P" not in given else "Ph" if "h" in given else "Ps"
    region = iapws97._Bound_hs(given["h"], given["s"]) if letters == "hs" else 3
    return factor * getattr(iapws97, f"_Backward{region}_{symbol}_{letters}")(*(given[letter] for letter in letters))


class TestCheckValues:
    def test_those_of_if97_are_what_iapws_computes(self):
        printed = [(c.given, name, x.value) for c in check_states("iapws-if97", 1) for name, x in c.printed.items()]
        assert len(printed) >= 120
        for inputs, quantity, value in printed:
            digits = 4e-8 if quantity == "viscosity" else 6e-9
            assert by_iapws_if97(inputs, quantity) == pytest.approx(value, rel=digits), (inputs, quantity)

    def test_those_of_iapws_95_are_what_iapws_computes(self):
        checks = [check for check in check_states("iapws-1995") if "surface_tension" not in check.printed]
        assert sum(len(check.printed) for check in checks) >= 100
        for check in checks:
            state = IAPWS95(**keywords(check.given))
            for quantity, printed in check.printed.items():
                allowed = printed.tolerance + 1e-12 * printed.value
                assert read(state, quantity) == pytest.approx(printed.value, abs=allowed, rel=0), check.given

    def test_those_of_the_supplements_are_what_the_backward_equations_of_iapws_give(self):
        new = [
            check
            for check in check_states("iapws-if97")
            if any("supplement" in x.table for x in check.printed.values())
        ]
        assert len(new) == 12 + 12 + 9 + 52
        for check in new:
            for quantity in check.printed.keys() - {"density"}:
                theirs = by_backward_equation(keywords(check.given), quantity)
                assert theirs == pytest.approx(check.printed[quantity].value, rel=1e-9), check.given

    def test_the_surface_tensions_are_what_iapws_computes(self):
        checks = [check for check in check_states("iapws-1995") if "surface_tension" in check.printed]
        assert len(checks) == 75
        for check in checks:
            theirs = _iapws._Tension(check.given["temperature"])
            assert theirs == pytest.approx(check.printed["surface_tension"].value, abs=5e-6)

    @pytest.mark.parametrize("id", ["iapws-if97", "iapws-1995"])
    def test_the_reference_meets_or_is_permitted_to_miss_each_one(self, id):
        reference = reference_of(states_of(props.get(id), 100))
        checks = reference.states.checks
        assert sum("supplement" in x.table for check in checks for x in check.printed.values()) in (0, 161)
        for quantity, inputs in {(name, tuple(check.given)) for check in checks for name in check.printed}:
            numbers = np.flatnonzero(reference.questions(quantity, inputs)[: len(checks)])
            expectation = expect(reference, quantity, inputs, numbers)
            assert (grade(expectation, reference.value(quantity)[numbers]).grades == Grade.EXACT).all(), quantity
            permitted = expectation.bands[0]
            assert (expectation.values >= permitted.lowest - expectation.slack).all(), (quantity, inputs)
            assert (expectation.values <= permitted.highest + expectation.slack).all(), (quantity, inputs)

    def test_the_lines_meet_their_printed_points(self):
        """IF97, sections 4 and 6.3.1; Tables 3 and 11 of the supplement for v(p,T)."""
        layout = states_of(IF97, 100).layout
        assert layout.dense_boundary(np.array([623.15])) == pytest.approx(16.5291643e6, rel=3e-9)
        assert subregions.pressure_2bc(np.array([3516.004323e3])) == pytest.approx(100e6, rel=1e-9)
        printed = {
            "ab": (40, 693.0341408), "cd": (25, 649.3659208), "ef": (40, 713.9593992), "gh": (23, 649.8873759),
            "ij": (23, 651.5778091), "jk": (23, 655.8338344), "mn": (22.8, 649.6054133), "op": (22.8, 650.0106943),
            "qu": (22, 645.6355027), "rx": (22, 648.2622754), "uv": (22.3, 647.7996121), "wx": (22.3, 648.2049480),
        }  # fmt: skip
        assert printed.keys() == subregions.line_spans().keys()
        for name, (megapascal, kelvin) in printed.items():
            assert subregions.line_temperature(name, np.array([float(megapascal)])) == pytest.approx(kelvin, abs=1e-7)

    def test_region_5_of_1997_is_what_pyxsteam_computes(self):
        (check,), tables = check_states(IF97_OF_1997), XSteam(XSteam.UNIT_SYSTEM_BARE)
        functions = {"specific_volume": "v", "enthalpy": "h", "internal_energy": "u", "entropy": "s", "cp": "Cp"}
        for quantity, prefix in (functions | {"speed_of_sound": "w"}).items():
            value = getattr(tables, f"{prefix}_pt")(0.5, 1500) * IN_IAPWS[quantity][1]
            assert value == pytest.approx(check.printed[quantity].value, rel=5e-9)


@pytest.fixture(scope="module")
def reference():
    return reference_of(states_of(IF97, 1000))


def test_the_yardstick_meets_iapws_to_1e_9_also_near_the_critical_point(reference):
    states = reference.states
    numbers = np.flatnonzero(np.isnan(states.quality) & (states.region != "check values"))
    chosen = np.union1d(numbers[::8], np.flatnonzero(states.region == "critical region"))
    theirs = [IAPWS97(P=states.pressure[n] / 1e6, T=states.temperature[n]) for n in chosen]
    for quantity in ("density", "enthalpy", "entropy", "cv", "speed_of_sound", "viscosity", "cp"):
        error = np.array([read(state, quantity) for state in theirs]) - reference.value(quantity)[chosen]
        assert np.nanmax(np.abs(error) / reference.size(quantity)[chosen]) < (2e-8 if quantity == "cp" else 1e-9)


def test_regions_are_those_of_iapws(reference):
    states = reference.states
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


@given(temperature=st.floats(274, 1173), density=st.floats(0.01, 1000))
def test_the_plain_conductivity_is_that_of_iapws(temperature, density):
    ours = equations.conductivity_without_enhancement(np.array([temperature]), np.array([density]))
    assert ours[0] == pytest.approx(_iapws._ThCond(density, temperature), rel=1e-10)


@given(temperature=st.floats(273.16, 647))
def test_the_saturation_line_of_1992_is_that_of_chemicals(temperature):
    functions = (chemicals_iapws.iapws92_Psat, chemicals_iapws.iapws92_rhol_sat, chemicals_iapws.iapws92_rhog_sat)
    ours = np.ravel(equations.saturation_of_1992(np.array([temperature])))
    assert ours == pytest.approx([function(temperature) for function in functions], rel=1e-10)


@pytest.mark.parametrize("region", ["region 1", "region 2", "region 3", "region 5"])
def test_the_basic_equations_meet_the_reference_in_their_regions(reference, region):
    states = reference.states
    at = (
        states.single
        & (states.sides[0] == region)
        & ~states.layout.is_near_critical(states.pressure, states.temperature)
    )
    second = reference.value("density" if region == "region 3" else "pressure")[at]
    for quantity in equations.IF97_QUANTITIES:
        error = (
            equations.if97_property(region, quantity, states.temperature[at], second) - reference.value(quantity)[at]
        )
        assert np.quantile(np.abs(error) / reference.size(quantity)[at], 0.99) < 1e-8, quantity


@pytest.mark.parametrize("seed", range(6))
def test_every_seed_has_states_around_each_junction_and_along_each_line(seed):
    reference = reference_of(states_of(IF97, 100, seed))
    states = reference.states
    p, T, seeded = states.pressure, states.temperature, states.region != "check values"
    for side in (-1, 1):
        assert ((states.quality == 1) & (side * (T - 623.15) > 0) & (np.abs(T - 623.15) < 0.007)).any()
    for pressure, temperature, regions in (
        (16.5291643e6, 623.15, "123"), (100e6, 623.15, "13"), (100e6, 863.15, "23"), (50e6, 1073.15, "25"),
    ):  # fmt: skip
        around = states.single & seeded & (np.abs(p / pressure - 1) < 0.031) & (np.abs(T / temperature - 1) < 0.016)
        assert {name[-1] for name in states.sides[0][around]} == set(regions)
    called = reference.questions("temperature", ("pressure", "enthalpy")) & seeded & states.single
    entropy = reference.value("entropy")
    for line in (subregions.ENTROPY_2BC, subregions.ENTROPY_3AB):
        for side in (-1, 1):
            assert (
                called & states.at_junction & (side * (entropy / line - 1) > 0) & (np.abs(entropy / line - 1) < 0.061)
            ).any()
    in_3 = states.single & seeded & (states.sides[0] == "region 3")
    for name, (lowest, highest) in subregions.line_spans().items():
        at = in_3 & (p > 1e6 * lowest) & (p < 1e6 * highest)
        offsets = T[at] / subregions.line_temperature(name, p[at] / 1e6) - 1
        assert set(np.sign(offsets[np.abs(offsets) < 2.1e-4])) == {-1, 1}, name


@pytest.mark.parametrize("seed", [0, 3, 4])
def test_every_seed_finds_a_misplaced_line_between_2b_and_2c(seed):
    reference = reference_of(states_of(IF97, seed=seed))
    inputs = ("pressure", "enthalpy")
    in_2bc = (reference.states.sides[0] == "region 2") & reference.states.single & (reference.states.pressure > 6.6e6)
    numbers = np.flatnonzero(reference.questions("temperature", inputs) & in_2bc)
    pairs = list(zip(*(reference.value(name)[numbers] for name in inputs), strict=True))

    def failures(moved):
        equation = {True: iapws97._Backward2b_T_Ph, False: iapws97._Backward2c_T_Ph}
        answers = [equation[bool(h / 1e3 >= iapws97._hbc_P(p / 1e6) + moved / 1e3)](p / 1e6, h / 1e3) for p, h in pairs]
        return grade(expect(reference, "temperature", inputs, numbers), np.array(answers)).failing.sum()

    assert failures(0) == 0 and failures(-60e3) >= 5 and failures(60e3) >= 5


PH, PS, HS = ("pressure", "enthalpy"), ("pressure", "entropy"), ("enthalpy", "entropy")
LARGEST_OVER_PERMITTED = {
    "_Backward1_T_Ph": ("temperature", PH, 23.6 / 25),
    "_Backward1_T_Ps": ("temperature", PS, 21.8 / 25),
    "_Backward1_P_hs": ("pressure", HS, 14 / 15),
    "_Backward2_T_Ph": ("temperature", PH, 9.6 / 10),
    "_Backward2_T_Ps": ("temperature", PS, 8.8 / 10),
    "_Backward2_P_hs": ("pressure", HS, 0.0034 / 0.0035),
    "_Backward3_T_Ph": ("temperature", PH, 23.6 / 25),
    "_Backward3_T_Ps": ("temperature", PS, 24.8 / 25),
    "_Backward3_v_Ph": ("specific_volume", PH, 0.0095 / 0.01),
    "_Backward3_v_Ps": ("specific_volume", PS, 0.0096 / 0.01),
    "_Backward3_P_hs": ("pressure", HS, 0.0084 / 0.01),
    "_Backward4_T_hs": ("temperature", HS, 0.67 / 10),
}
"""From the tables that data/allowances.csv cites, and Table 30 of the supplement for p(h,s) in region 3."""


@pytest.mark.parametrize("function", LARGEST_OVER_PERMITTED)
def test_the_backward_equations_use_as_much_of_their_limit_as_the_releases_say(function):
    """The releases took 100 million states. Ours must come within a third of their maximum, and not pass its digits."""
    (quantity, inputs, printed), region = LARGEST_OVER_PERMITTED[function], function[9]
    reference = reference_of(states_of(IF97))
    states = reference.states
    inside = states.single & (states.sides[0] == f"region {region}")
    if region == "4":
        inside = states.wet & (reference.value("entropy") > subregions.LOWEST_WET_ENTROPY)
    at = inside & states.suited_to(quantity, inputs) & (states.region != "check values")
    arguments = zip(*(reference.value(name)[at] / IN_IAPWS[name][1] for name in inputs), strict=True)
    theirs = np.array([getattr(iapws97, function)(*x) for x in arguments]) * IN_IAPWS[quantity][1]
    used = np.abs(theirs - reference.value(quantity)[at]) / allowances_of(reference).inconsistency(quantity, inputs)[at]
    assert 2 / 3 * printed < used.max() <= min(1.04 * printed, 1)
