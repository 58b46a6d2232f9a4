"""Faults that once passed, and right code that once failed.

The files of answers/ are parts of our own runs of public libraries, on the questions of release 0.2: AMO-Tools-Suite
at 15208321, CoolProp/IF97 at 0be7b51 and around 2634c53, iapws around f8045d8, rusteam at 2b1f74d and PFLOTRAN at
cb6571610. As most of their rows are left out, these tests look at the wrong answers only.
"""

from itertools import combinations
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from chemicals import iapws as chemicals_iapws
from iapws import _iapws, iapws97

from rahmentafel import props, validation
from rahmentafel.props.formulations.standards import SPAN_WAGNER_AS_PRINTED
from rahmentafel.schemas.vocabulary import INPUTS
from rahmentafel.validation.charts.failure_map import failure_map
from rahmentafel.validation.conformance.causes import Cause, CauseKind
from rahmentafel.validation.conformance.remarks import Topic
from rahmentafel.validation.conformance.result import grouped, overview
from rahmentafel.validation.conformance.state_files import GIVEN
from rahmentafel.validation.models.parameters import _NO_PAIRS

pytestmark = pytest.mark.slow

ANSWERS = Path(__file__).parent / "answers"
IF97, IAPWS_95 = props.get("iapws-if97"), props.get("iapws-1995")


def faults(name, to=IF97, **options):
    return [
        finding for finding in validation.conform(ANSWERS / f"{name}.csv", to, **options).findings if finding.is_fault
    ]


def conform(to=IF97, states=100, options=None, **functions):
    return validation.conform(SimpleNamespace(**functions), to, states=states, single_calls=False, **options or {})


class TestPublicLibraries:
    def test_a_wide_tolerance_drops_no_state_and_the_other_phase_is_confirmed(self):
        (found,) = faults("amo_pt", regions=[1, 2, 3], tolerance=5e-3)
        assert found.deviation > 3 and found.diagnosis == Cause(CauseKind.OTHER_PHASE, "liquid")

    def test_the_boundary_band_is_counted(self):
        result = validation.conform(ANSWERS / "amo_pt.csv", IF97, regions=3, tolerance=5e-3, boundary_band=0.04)
        assert (
            result.checks["n_fault"].sum() == 0
            and f"{result.checks['n_boundary'].sum()} from the other side" in result.verdict
        )

    @pytest.mark.parametrize(("bug", "regions"), [("quality", {"region 3", "critical region"}), ("cv", {"region 1"})])
    def test_a_bug_fails_and_its_fix_does_not(self, bug, regions):
        found = faults(f"{bug}-before-fix")
        assert found and {finding.region for finding in found} <= regions and not faults(f"{bug}-after-fix")
        assert not any(finding.cause for finding in found)

    def test_backward_volumes_and_equations_pass(self):
        assert not faults("cpif97_pt") and not faults("cpif97_hs")

    def test_a_wrong_cp_is_not_blamed_on_the_gas_constant(self):
        result = validation.conform(ANSWERS / "pflotran_pt.csv", "span-wagner-1996")
        assert result.about(Topic.EQUATION) and result.checks.query("quantity == 'density'")["n_exact"].sum() > 50
        wrong_cp = [finding for finding in result.findings if finding.quantity == "cp" and finding.is_fault]
        assert wrong_cp and not any(finding.cause for finding in wrong_cp)

    def test_refusals_at_the_highest_pressure_can_be_declared_alone(self, tmp_path):
        (tmp_path / "known.toml").write_text("[[lacks]]\npressure = [100e6, 100e6]\n")
        for known, is_there in ((None, True), (tmp_path / "known.toml", False)):
            result = validation.conform(ANSWERS / "rusteam_pt.csv", IF97, regions=2, known=known)
            assert (result.points["pressure"] == 100e6).any() == is_there and result.checks["n_exact"].sum() > 10


class TestFalsePasses:
    def test_five_kelvin_in_wet_steam_near_the_critical_point(self):
        def temperature(h, s):
            state = IF97.state(enthalpy=h, entropy=s)
            return state.temperature + 5 * ((state.phase == "two-phase") & (state.temperature > 646.5))

        result = conform(temperature=temperature)
        assert not result.passed and result.checks["n_permitted"].sum() == 0

    def test_a_density_that_is_three_thousandths_off_near_the_critical_point(self):
        def density(p, h):
            state = IF97.state(pressure=p, enthalpy=h)
            return state.density * (1 + 3e-3 * (np.abs(state.temperature - 647) < 3))

        assert conform(density=density).checks.set_index("region").loc["critical region", "n_permitted"] == 0

    def test_the_verdict_states_the_tolerance_that_was_applied(self):
        result = conform(
            IAPWS_95, saturation_temperature=lambda p: IAPWS_95.saturation(pressure=p).temperature * (1 + 9e-7)
        )
        assert set(result.checks["tolerance"]) == {1e-6} and "exact to 1e-06" in result.verdict

    def test_a_saturated_vapour_that_is_wrong_only_just_above_623_kelvin(self):
        def density(p, x):
            return IF97.state(pressure=p, quality=x).density * np.where(
                (x == 1) & (p > 16.5292e6) & (p < 16.535e6), 2, 1
            )

        assert not conform(density=density).passed

    def test_a_model_that_ends_its_process(self, tmp_path):
        (tmp_path / "ends.py").write_text(
            "import os\ndef quality(p, h):\n    return os._exit(0) if 5e7 > p > 4.9e7 else -1\n"
        )
        result = validation.conform(tmp_path / "ends.py", IF97, states=100)
        assert result.findings[0].why.value == "crashed" and "two-phase" in set(result.checks["region"])


class TestFalseAlarms:
    @pytest.mark.parametrize("formulation", [props.get("span-wagner-1996"), SPAN_WAGNER_AS_PRINTED])
    def test_either_set_of_span_and_wagners_constants(self, formulation):
        def state(p, T):
            solved = formulation.state(pressure=p, temperature=T)
            return {
                "density": solved.density,
                "enthalpy": solved.enthalpy - 5e5,
                "gibbs_energy": solved.gibbs_energy - 5e5 + 9 * T,
            }

        def pressure(T, rho):
            return formulation.state(temperature=T, density=rho).pressure

        assert conform("span-wagner-1996", fluid="co2", state=state, pressure_td=pressure).passed
        assert not conform(
            "span-wagner-1996", fluid="co2", pressure=lambda T, rho: pressure(T, rho) * (1 + 1e-7)
        ).passed

    def test_a_viscosity_that_keeps_to_the_steps_of_its_range(self):
        def viscosity(p, T):
            hottest = np.select([p <= 300e6, p <= 350e6, p <= 500e6], [1173.15, 873.15, 433.15], 373.15)
            return np.where(hottest >= T, IAPWS_95.state(pressure=p, temperature=T).viscosity, np.nan)

        result = conform(IAPWS_95, viscosity=viscosity)
        assert result.passed and result.about(Topic.EQUATION)[0].names == ("viscosity",)

    def test_backward_functions_that_if97_does_not_define(self):
        def temperature(p, h):
            found = IF97.state(pressure=p, enthalpy=h).temperature
            return np.where(found > 1073.15, -1, found)

        result = conform(temperature=temperature)
        assert result.passed and "region 5" not in set(result.checks["region"]) and result.about(Topic.NOT_GIVEN)


class TestNewQuantities:
    def test_the_region_number(self):
        def region(p, h):
            return iapws97._Bound_Ph(p / 1e6, h / 1e3)

        assert conform(region=lambda p, T: iapws97._Bound_TP(T, p / 1e6), region_ph=region).passed
        assert {x.region for x in conform(region=lambda p, h: min(region(p, h), 3)).findings} == {
            "two-phase",
            "region 5",
        }

    def test_the_surface_tension(self):
        result = conform(surface_tension=lambda T: _iapws._Tension(T))
        assert result.passed and result.checks.set_index("region").loc["check values", "n"] == 75

    def test_questions_take_every_pair_that_a_python_model_can(self):
        assert {pair for pair in combinations(INPUTS, 2) if pair not in _NO_PAIRS} == {
            x for x in GIVEN.values() if len(x) == 2
        }

    @pytest.mark.parametrize("given", ["ts", "pd", "du", "ph"])
    def test_answers_with_other_inputs(self, tmp_path, given):
        table = validation.write_states(tmp_path / "a.csv", IF97, given=given, states=100)
        state = IF97.state(**{name: table[name].to_numpy() for name in GIVEN[given]})
        for factor in (1, 1.01):
            table.assign(prandtl=factor * state.prandtl).to_csv(tmp_path / "a.csv", index=False)
            assert validation.conform(tmp_path / "a.csv", IF97, states=100).passed == (factor == 1)


class TestCauses:
    def kinds(self, result):
        assert not result.passed
        return {finding.diagnosis for finding in result.findings}

    def test_an_equation_beyond_its_region(self):
        def enthalpy(p, T):
            return 1e3 * iapws97._Region2(T, p / 1e6)["h"]

        result = conform(enthalpy=enthalpy, options={"regions": 5})
        assert self.kinds(result) == {Cause(CauseKind.OTHER_REGION, "region 2")}

    def test_regions_1_and_2_on_the_saturation_line_of_region_3(self):
        def enthalpy(T, x):
            return 1e3 * sum(
                share * region(T, iapws97._PSat_T(T))["h"]
                for share, region in ((1 - x, iapws97._Region1), (x, iapws97._Region2))
            )

        result = conform(enthalpy=enthalpy)
        assert self.kinds(result) == {Cause(CauseKind.OTHER_REGION, "region 1 or 2")}
        assert {finding.region for finding in result.findings} == {"saturation line", "two-phase"}

    def test_the_vapour_pressure_of_1992(self):
        result = conform(IAPWS_95, vapour_pressure=lambda T: chemicals_iapws.iapws92_Psat(T))
        assert self.kinds(result) == {Cause(CauseKind.SATURATION_OF_1992)}

    def test_too_few_digits(self):
        result = conform(
            cp=lambda p, T: float(f"{IF97.state(pressure=p, temperature=T).cp:.6g}"), options={"regions": 1}
        )
        assert self.kinds(result) == {Cause(CauseKind.ROUNDED, "6 digits")}

    @pytest.mark.parametrize("size", [1e-7, 1e-5, 1e-3, 1e-1])
    def test_an_error_that_no_test_confirms_has_no_cause(self, size):
        def density(p, T):
            return IF97.state(pressure=p, temperature=T).density * (1 + size * np.sin(p / 3e6 + T / 40))

        assert self.kinds(conform(states=1000, density=density)) == {None}


def test_the_report_orders_by_size_shows_it_and_folds_no_other_fault(tmp_path):
    def state(p, T):
        exact, is_cold = IF97.state(pressure=p, temperature=T), T < 400
        return {"cp": exact.cp * (1 + 5e-7 * is_cold * T / 400), "cv": exact.cv * (1 + 7764 * is_cold * T / 400)}

    result = conform(state=state, options={"regions": 1})
    sizes = [abs(finding.deviation) for finding in result.findings]
    assert sizes == sorted(sizes, reverse=True) and len(grouped(result.findings)) == len(sizes)
    cp, cv = (float(cell.split()[1]) for cell in overview(result)["region 1"])
    assert 4e-7 < cp <= 5e-7 and 6000 < cv < 7800

    chart = failure_map(result).to_dict(validate=False)
    assert len(chart["datasets"]["failures"]) == result.points["state"].nunique()
    assert {row["size"] for row in chart["datasets"]["failures"]} >= {"over 10 %"}
    assert len({row["boundary"] for row in chart["datasets"]["boundaries"]}) == 4
