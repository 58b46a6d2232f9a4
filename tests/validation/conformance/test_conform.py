"""Verdicts and causes, on IF97 as the package iapws has it, and on that with one thing changed."""

from types import SimpleNamespace

import numpy as np
import pytest
from chemicals import mu_IAPWS
from iapws import iapws97

from rahmentafel import props, validation
from rahmentafel.schemas import InputError, convert_temperature
from rahmentafel.validation import load_model
from rahmentafel.validation.conformance.causes import Cause, CauseKind
from rahmentafel.validation.conformance.remarks import Topic
from rahmentafel.validation.models.reasons import Why

pytestmark = pytest.mark.slow

IF97 = "iapws-if97"
IAPWS, CHEMICALS = load_model("library:iapws"), load_model("library:chemicals-if97")


def conform(model, to=IF97, **options):
    return validation.conform(model, to, **{"states": 400} | options)


def causes(result):
    assert not result.passed
    return {finding.diagnosis for finding in result.findings}


def kinds(result):
    return {cause.kind for cause in causes(result) if cause}


def verdicts(result, quantity):
    rows = result.checks[result.checks["quantity"] == quantity]
    return dict(zip(rows["region"], rows["verdict"], strict=True))


def test_iapws_is_exact_to_1e_9():
    forward = SimpleNamespace(**{x: getattr(IAPWS, x) for x in ("density", "enthalpy", "cp", "thermal_conductivity")})
    result = conform(forward, tolerance=1e-9)
    assert set(result.checks["verdict"]) == {"exact"}
    assert {"check values", "region 1", "region 2", "region 3", "region 5", "critical region"} == {
        *result.checks["region"]
    }
    assert str(result).splitlines()[-1].startswith("- Metastable states")


@pytest.mark.parametrize("formulation", props.FORMULATIONS, ids=lambda f: f.id)
def test_every_formulation_can_be_conformed_to(formulation):
    quantity = formulation.quantities[0]

    def right(pressure, temperature):
        return getattr(formulation.state(pressure=pressure, temperature=temperature), quantity)

    def wrong(pressure, temperature):
        return right(pressure, temperature) * (1 + 1e-6)

    # CoolProp's search in region 3 is good to the default tolerance only. The reference takes its residual out.
    finest = 1e-8 if formulation.id == IF97 else 1e-9
    for function, passes in ((right, True), (wrong, False)):
        model = SimpleNamespace(**{quantity: function})
        assert conform(model, formulation, states=200, tolerance=finest if passes else 1e-8).passed is passes


class TestShortcuts:
    def test_backward_volumes_are_permitted_and_named(self):
        result = conform(CHEMICALS, states=4000)
        assert result.passed
        assert verdicts(result, "density")["region 3"] == "permitted"
        assert result.about(Topic.SHORTCUT)[0].n == result.checks["n_permitted"].sum()

    def test_a_fault_smaller_than_the_shortcut_is_still_one(self):
        def density(pressure, temperature):
            in_region_3 = iapws97._Bound_TP(temperature, pressure / 1e6) == 3
            return CHEMICALS.density(pressure, temperature) * (1 + 5e-7 * in_region_3)

        assert verdicts(conform(density), "density")["region 3"] == "fault"

    def test_the_viscosity_may_lack_its_enhancement_only_outside_eq_13(self):
        result = conform(SimpleNamespace(viscosity=lambda T, rho: mu_IAPWS(T, rho)), "iapws-1995")
        assert causes(result) == {Cause(CauseKind.NO_ENHANCEMENT, "viscosity")}
        assert result.checks["n_permitted"].sum() > 20 and result.points["temperature"].between(645.91, 650.77).all()

    @pytest.mark.parametrize(("kelvin", "verdict"), [(0, "exact"), (0.02, "permitted"), (0.03, "fault")])
    def test_a_backward_function_has_25_mk_in_region_1(self, kelvin, verdict):
        def temperature(pressure, enthalpy):
            return IAPWS.temperature_ph(pressure, enthalpy) + kelvin

        assert verdicts(conform(temperature, regions=1), "temperature")["region 1"] == verdict


class TestCauses:
    def test_kilojoules(self):
        model = SimpleNamespace(enthalpy=lambda p, T: IAPWS.enthalpy(p, T) / 1e3)
        assert causes(conform(model)) == {Cause(CauseKind.UNIT, "kJ/kg")}

    def test_inputs_in_bar_and_celsius(self):
        model = SimpleNamespace(density=lambda p, T: CHEMICALS.density(p * 1e5, T + 273.15))
        assert causes(conform(model)) == {Cause(CauseKind.INPUT_UNITS, "pressure in bar and temperature in °C")}
        assert "pressure in bar and temperature in °C" in str(validation.identify(model))

    def test_another_reference_state_which_can_be_allowed(self):
        model = SimpleNamespace(
            enthalpy=lambda p, T: IAPWS.enthalpy(p, T) + 41.6,
            temperature=lambda p, h: IAPWS.temperature_ph(p, h - 41.6),
        )
        (cause,) = causes(conform(model, quantities="enthalpy"))
        assert cause.kind is CauseKind.REFERENCE_STATE and "+41.6 J/kg" in cause.what
        assert set(conform(model, free_zero=True).checks["verdict"]) == {"exact"}

    def test_another_scale_which_can_be_declared(self):
        tough = load_model("library:pytough")
        model = SimpleNamespace(
            density=lambda p, T: tough.density(p, float(convert_temperature(T, "ITS-90", "IPTS-48"))),
            regions=(1, 2),
            temperature_range=(274, 1070),
        )
        assert Cause(CauseKind.TEMPERATURE_SCALE, "ITS-90") in causes(conform(model, "ifc-1967"))
        assert validation.identify(model).table["temperature_scale"].tolist() == ["ITS-90"]
        model.temperature_scale = "ITS-90"
        assert conform(model, "ifc-1967").passed

    def test_an_older_formulation(self):
        result = conform(load_model("library:pytough"), quantities="density")
        assert Cause(CauseKind.FORMULATION, "ifc-1967") in causes(result)

    def test_single_precision_passes_under_a_wider_tolerance(self):
        def density(pressure, temperature):
            return np.float32(CHEMICALS.density(*np.float32([pressure, temperature]).tolist()))

        model = SimpleNamespace(density=density, temperature_range=(273.16, 2273))
        assert CauseKind.SINGLE_PRECISION in kinds(conform(model))
        assert conform(model, tolerance=1e-5, boundary_band=1e-6).passed

    def test_densities_mixed_like_volumes(self):
        def density(temperature, quality):
            liquid, vapour = (IAPWS.density_tx(temperature, x) for x in (0, 1))
            return liquid + quality * (vapour - liquid)

        assert conform(density).findings[0].diagnosis == Cause(CauseKind.MIXED_DENSITIES)

    def test_a_moved_boundary_which_the_check_values_miss(self):
        def density(pressure, temperature):
            if 1073.15 < temperature < 1073.25:
                return 1 / iapws97._Region2(temperature, pressure / 1e6)["v"]
            return CHEMICALS.density(pressure, temperature)

        (finding,) = conform(density).findings
        assert finding.region == "region 5" and finding.diagnosis == Cause(CauseKind.OTHER_REGION, "region 2")


class TestNoAnswer:
    def test_a_model_that_always_raises(self):
        def density(pressure, temperature):
            raise RuntimeError("no licence")

        result = conform(density)
        assert not result and set(result.checks["verdict"]) == {"no answer"}
        assert "RuntimeError: no licence" in str(result)

    def test_a_model_that_hangs_is_named_with_its_state(self):
        def density(pressure, temperature):
            while temperature > 2000:
                pass
            return CHEMICALS.density(pressure, temperature)

        result = conform(density, time_limit=0.2)
        (hung,) = result.findings
        assert hung.why is Why.HUNG and hung.temperature > 2000 and result.about(Topic.NOT_CALLED)

    def test_a_stated_range_is_no_finding_but_is_reported(self):
        def density(pressure, temperature):
            return CHEMICALS.density(pressure, temperature) if temperature <= 1000 else None

        assert {finding.kind for finding in conform(density).findings} == {"no answer"}
        result = conform(SimpleNamespace(density=density, temperature_range=(0, 1000)))
        assert result.passed and result.restricted and result.about(Topic.OUTSIDE_RANGE)

    def test_nothing_tested_is_never_a_pass(self):
        with pytest.raises(InputError, match="Nothing of"):
            conform(SimpleNamespace(density=CHEMICALS.density, temperature_range=(3000, 4000)))
        with pytest.raises(InputError, match="gives none of these"):
            conform(SimpleNamespace(viscosity=IAPWS.viscosity), "ifc-1967")


def test_a_finding_reproduces():
    model = SimpleNamespace(density=lambda p, T: CHEMICALS.density(p, T) * (2 if T < 400 and p > 1e6 else 1))
    finding = conform(model).findings[0]
    assert (finding.region, finding.deviation) in [(x, pytest.approx(1)) for x in ("region 1", "check values")]
    assert eval(finding.reproduce, {"model": model}) == finding.actual


def test_a_fault_on_arrays_alone_is_said_to_be_one():
    def density(pressure, temperature):
        return np.vectorize(CHEMICALS.density)(pressure, temperature) * (1.01 if np.size(pressure) > 1 else 1)

    assert "called for this state alone, it gives" in str(conform(density).findings[0])


def test_the_pytest_helper_shows_the_report():
    assert validation.assert_conforms(CHEMICALS, IF97, states=400).passed
    with pytest.raises(AssertionError, match=r"(?s)does not conform to iapws-1995.*Reproduce.*Not tested"):
        validation.assert_conforms(CHEMICALS, "iapws-1995", states=200)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tolerance": 5}, "tolerance is relative"),
        ({"tolerance": float("nan")}, "tolerance is relative"),
        ({"regions": 7}, "has no region '7'"),
        ({"quantities": "densty"}, "Did you mean density"),
        ({"states": 0}, "number of states"),
        ({"to": "span-wagner-1996"}, "a model of water"),
        ({"to": None}, "Name the formulation"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        conform(CHEMICALS, **options)


class TestIdentification:
    def test_pyxsteam(self):
        follows = validation.identify("library:pyxsteam").table.set_index("quantity")["follows"]
        assert follows["thermal_conductivity"] == "iapws-1998-industrial"
        assert follows["viscosity"] == "iaps-1985-viscosity-its90"
        assert follows["density"] == IF97

    def test_t2thermo(self):
        table = validation.identify("library:pytough").table
        assert set(zip(table["follows"], table["temperature_scale"], strict=True)) == {("ifc-1967", "IPTS-48")}

    def test_a_unit_and_a_zero_do_not_hide_the_formulation(self):
        model = SimpleNamespace(enthalpy=lambda p, T: IAPWS.enthalpy(p, T) / 1e3 + 2)
        (row,) = validation.identify(model).table.itertuples()
        assert (row.follows, row.remark) == (IF97, "in kJ/kg; another reference state, +2000 J/kg")

    def test_an_ideal_gas_follows_none(self):
        assert not validation.identify(SimpleNamespace(density=lambda p, T: p / (461.5 * T))).passed
