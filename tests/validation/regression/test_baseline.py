"""A baseline of a maintainer's model: what must fail, and what must not."""

import json
import pickle
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from chemicals.iapws import iapws97_identify_region_TP
from CoolProp.CoolProp import PropsSI
from hypothesis import given, settings
from hypothesis import strategies as st

from rahmentafel import props, validation
from rahmentafel.schemas import InputError
from rahmentafel.validation.common.reference_state import convention_offset
from rahmentafel.validation.regression.baseline import read_baseline
from rahmentafel.validation.regression.findings import ChangeKind, Movement
from rahmentafel.validation.regression.verdict import judge

pytestmark = pytest.mark.slow


def if97(key):
    return lambda p, T: PropsSI(key, "P", p, "T", T, "IF97::Water")


def scaled(function, factor, where=lambda p, T: True):
    return lambda p, T: function(p, T) * np.where(where(p, T), factor, 1)


def liquid(p, T):
    return (p > 1e6) & (T < 450)


@pytest.fixture
def compared(tmp_path):
    """Accepts one set of functions as the baseline, and judges another."""

    def run(before, after, data=((), ()), **options):
        first, second = (SimpleNamespace(id="mine", **functions) for functions in (before, after))
        validation.write_reports(validation.validate(first, data[0], formulations=[]), tmp_path)
        return validation.validate(second, data[1], formulations=[], baseline=tmp_path / "scores.json", **options)

    return run


def worse(verdict):
    return {(finding.dataset, finding.quantity) for finding in verdict.having("worse")}


@pytest.mark.parametrize(
    ("quantity", "key", "factor", "where", "region"),
    [
        ("density", "D", 2, liquid, "liquid"),
        ("speed_of_sound", "A", 1 + 1e-6, liquid, "liquid"),
        ("cv", "O", 1 - 1e-6, lambda p, T: T > 1500, "above 800 °C"),
        ("viscosity", "V", np.nan, liquid, "liquid"),
        ("internal_energy", "U", 1.5, liquid, "liquid"),
    ],
)
def test_a_fault_where_the_archive_has_no_data_fails(compared, quantity, key, factor, where, region):
    verdict = compared({quantity: if97(key)}, {quantity: scaled(if97(key), factor, where)})
    assert not verdict and worse(verdict) == {(f"grid: {region}", quantity)}
    change = verdict.having("worse")[0].changes[0]
    assert where(change.state["pressure"], change.state["temperature"])
    assert change.after == pytest.approx(factor * change.before, nan_ok=True)


def test_a_new_fault_fails_although_a_larger_one_is_fixed(compared):
    before = scaled(if97("A"), 1.02, lambda p, T: (T > 500) & (T < 1000) & (p < 10e6))
    after = scaled(if97("A"), 1.015, lambda p, T: (T > 300) & (T < 500) & (p < 10e3))
    verdict = compared({"speed_of_sound": before}, {"speed_of_sound": after})
    (vapour,) = [finding for finding in verdict.having("worse") if finding.region == "vapour"]
    assert vapour.kinds == {Movement.NO_LONGER_MEETS, Movement.NOW_MEETS}


def test_an_old_fault_that_grows_fails_although_a_larger_one_shrinks(compared):
    def model(cold, hot):
        return {"cv": lambda p, T: if97("O")(p, T) * np.where(T < 500, cold, hot)}

    assert ("grid: vapour", "cv") in worse(compared(model(1.001, 1.2), model(1.015, 1.01)))
    assert compared(model(1.015, 1.2), model(1.01, 1.05)).passed


@pytest.mark.parametrize("width", [1e-2, 1e-4])
def test_vapour_just_above_the_vapour_pressure_fails(compared, width):
    def late_to_condense(p, T):
        boiling = PropsSI("P", "T", np.minimum(T, 600), "Q", 0, "IF97::Water")
        return if97("O")(np.where((T < 600) & (p > boiling) & (p < boiling * (1 + width)), 0.9999 * boiling, p), T)

    assert worse(compared({"cv": if97("O")}, {"cv": late_to_condense})) == {("grid: liquid", "cv")}


def test_fixing_a_backward_equation_passes_although_it_stays_approximate(compared):
    """CoolProp's IF97 has the backward equations, which are up to 25 mK off."""

    def temperature(error):
        return lambda p, h: PropsSI("T", "P", p, "H", h, "IF97::Water") + error

    wrong, right = ({"temperature": temperature(x), "pressure_range": (1e3, 1e7)} for x in (0.01, 0))
    cold = {"temperature_range": (280, 600)}
    verdict = compared(wrong | cold, right | cold)
    liquid = next(finding for finding in verdict.findings if finding.region == "liquid")
    counts = {change.kind: change.n for change in liquid.changes}
    assert Movement.FURTHER not in counts and counts[Movement.STILL_MEETS] > 50


def test_a_quality_on_the_wrong_side_fails_and_another_mark_does_not(compared):
    def quality(mark):
        return lambda p, h: np.nan_to_num(props.get("iapws-if97").state(pressure=p, enthalpy=h).quality, nan=mark)

    assert compared({"quality": quality(-1)}, {"quality": quality(np.nan)}).passed
    for before in (-1, np.nan):
        verdict = compared({"quality": quality(before)}, {"quality": quality(0)})
        assert ("grid: vapour", "quality(pressure, enthalpy)") in worse(verdict)
        assert ("grid: liquid", "quality(pressure, enthalpy)") not in worse(verdict)


def test_a_wrong_region_number_fails(compared):
    def region(limit):
        return lambda p, T: iapws97_identify_region_TP(T, p) if limit > T else 2

    assert worse(compared({"region": region(3000)}, {"region": region(1000)})) == {("grid: above 800 °C", "region")}


def test_a_gibbs_energy_is_judged_with_the_models_reference_state(compared):
    dh, ds = (convention_offset("water", "iir", name) for name in ("enthalpy", "entropy"))

    def model(factor):
        def gibbs_energy(p, T):
            return factor * (if97("H")(p, T) - T * if97("S")(p, T)) + dh - ds * T

        shifted = {"enthalpy": lambda p, T: if97("H")(p, T) + dh, "entropy": lambda p, T: if97("S")(p, T) + ds}
        return {"gibbs_energy": gibbs_energy, "zero": "iir", **shifted}

    assert compared(model(1.1), model(1)).passed and not compared(model(1), model(1.1)).passed


def test_every_form_of_function_is_recorded(compared):
    model = {
        "latent_heat": lambda p: 2.5e6 - 0.1 * p,
        "surface_tension": lambda T: 0.2 * (1 - T / 648),
        "second_virial": lambda T: -1 / T,
        "pressure": lambda rho, u: rho * u / 3,
        "enthalpy_px": lambda p, x: 1e6 + 1e6 * x,
        "prandtl": lambda cp, mu, k: cp * mu / k,
    }
    verdict = compared(model, model)
    assert {finding.status for finding in verdict.findings} == {"same"}
    assert {finding.quantity for finding in verdict.findings if finding.on_grid and finding.n} == {
        *("latent_heat(pressure)", "surface_tension", "second_virial"),
        *("pressure(density, internal_energy)", "enthalpy(pressure, quality)"),
    }


def test_a_backward_function_is_guarded(compared):
    def temperature(error):
        return lambda p, h: props.get("iapws-if97").state(pressure=p, enthalpy=h).temperature + error

    verdict = compared({"temperature": temperature(0)}, {"temperature": temperature(0.01)})
    assert ("grid: liquid", "temperature(pressure, enthalpy)") in worse(verdict)


def test_a_function_that_is_gone_or_has_left_its_reference_state_fails(compared):
    before = {"enthalpy": if97("H"), "viscosity": if97("V")}
    verdict = compared(before, {"enthalpy": lambda p, T: if97("H")(p, T) + 5e4})
    assert {("grid: all", "viscosity"), ("grid: vapour", "enthalpy")} <= worse(verdict)


@pytest.mark.parametrize("noise", [lambda x: 5e-9, lambda x: 5e-9 * np.sin(1e9 * x)], ids=["bias", "scatter"])
def test_rounding_noise_passes_unnoticed(compared, noise):
    def noisy(function):
        return lambda p, T: function(p, T) * (1 + noise(p * T))

    before = {"density": if97("D"), "enthalpy": if97("H"), "thermal_conductivity": if97("L")}
    verdict = compared(before, {name: noisy(function) for name, function in before.items()})
    assert {finding.status for finding in verdict.findings} == {"same"}


def test_the_tolerance_can_be_set(compared):
    models = {"cp": if97("C")}, {"cp": scaled(if97("C"), 1 + 1e-5)}
    assert compared(*models, tolerance=2e-5).passed and not compared(*models).passed
    with pytest.raises(InputError, match="share"):
        validation.validate(tolerance=-1)


@pytest.mark.parametrize("typo", [1 + 2e-6, 1 - 2e-6, 1.003])
def test_fixing_a_typo_is_a_change_and_no_failure(compared, typo):
    right = {"density": if97("D"), "enthalpy": if97("H")}
    verdict = compared({name: scaled(function, typo) for name, function in right.items()}, right)
    assert verdict.passed and "new baseline" in str(verdict)
    assert {ChangeKind.STATISTIC_ROSE, ChangeKind.NEARER_ON_DATA} in [finding.kinds for finding in verdict.findings]


def test_going_over_from_if97_to_iapws_95_is_no_failure_and_breaking_that_is_one(compared):
    def scientific(p, T):
        return PropsSI("D", "P", p, "T", T, "HEOS::Water")

    assert compared({"density": if97("D")}, {"density": scientific}).passed
    for factor in (1 + 2e-6, 1 - 2e-6):
        verdict = compared({"density": scientific}, {"density": scaled(scientific, factor, lambda p, T: T > 1500)})
        assert worse(verdict) == {("grid: above 800 °C", "density")}


def test_a_fix_may_have_a_slight_side_effect_where_the_model_is_approximate(compared):
    rough = {"cv": scaled(if97("O"), 1.01)}
    slightly, clearly = ({"cv": scaled(if97("O"), factor), "cp": if97("C")} for factor in (1.01001, 1.02))
    before = rough | {"cp": scaled(if97("C"), 1.001)}
    assert compared(before, slightly).passed and not compared(before, clearly).passed
    assert not compared(rough | {"cp": if97("C")}, slightly).passed


def test_fixing_a_historic_formulation_passes_but_falling_back_on_one_fails(compared):
    def ifc(p, T):
        return props.get("ifc-1967").state(pressure=p, temperature=T).cp

    assert compared({"cp": scaled(ifc, 1.0001)}, {"cp": ifc}).passed
    assert not compared({"cp": ifc}, {"cp": scaled(ifc, 1.0001)}).passed
    assert not compared({"cp": if97("C")}, {"cp": ifc}).passed


def test_other_data_is_not_compared_but_missing_data_fails(compared):
    model = {"cv": if97("O")}
    data = pd.DataFrame({"fluid": "water", "quantity": "cv", "temperature": [300, 310], "pressure": 1e5, "value": 4100})
    verdict = compared(model, model, ([data], [data.assign(value=4000)]))
    assert verdict.passed and [finding.dataset for finding in verdict.having("not comparable")] == ["observations"]
    assert not compared(model, model, ([data], [data[::-1]])).having("not comparable", "changed")
    assert worse(compared(model, model, ([data], []))) == {("observations", "cv")}


def test_declaring_another_scale_is_the_models_own_change(compared):
    assert not compared({"cp": if97("C")}, {"cp": scaled(if97("C"), 1.02), "temperature_scale": "IPTS-48"}).passed


def test_a_wrong_unit_is_warned_of_where_there_is_no_data_too():
    verdict = validation.validate(SimpleNamespace(viscosity=scaled(if97("V"), 1e6)), formulations=[])
    (warning,) = pickle.loads(pickle.dumps(verdict)).result.warnings
    assert "viscosity: its values are typically 1e+06 times" in warning and "Pa s" in warning


@pytest.mark.parametrize("name", ["density", "viscosity", "mystery"])
def test_a_model_that_computes_nothing_is_an_error(cli, name):
    Path("mine.py").write_text(f"def {name}(p, T):\n    raise KeyError('no table <loaded>')\n")
    status, _, err = cli("validate", "--model", f"mine.py:{name}", "--only-models", "--out", "report")
    assert status == 1 and "KeyError: 'no table <loaded>'" in err
    suite = ElementTree.parse("report/junit.xml").find("testsuite")
    assert suite.get("errors") == "1" and "no table <loaded>" in suite.find("testcase/error").text


def test_a_hanging_model_fails_with_its_state(cli):
    Path("mine.py").write_text("def cv(p, T):\n    while T > 2000:\n        pass\n    return 2e3\n")
    status, _, err = cli("validate", "--model", "mine.py:cv", "--only-models", "--time-limit", "1")
    assert status == 1 and "mine.py:cv: it did not return in 1 s at pressure = " in err


def test_one_model_gets_one_table_and_all_get_one_matrix(cli):
    Path("mine.py").write_text("def density(p, T):\n    return p / (461.5 * T)\n")
    out = cli("validate", "--model", "mine.py:density", "--only-models").out
    assert out.count("AAD  Standard") == 1 and "grid: liquid" in out and "nothing was judged" in out
    two = ("validate", "--formulation", "ifc-1967", "--formulation", "haar-1984")
    assert len(cli(*two).out.splitlines()) < 15 < len(cli(*two, "--details").out.splitlines())


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    validation.write_reports(validation.validate(SimpleNamespace(cp=if97("C")), formulations=[]), folder)
    return folder / "scores.json"


@pytest.mark.parametrize("text", ['{"format_version": 2, "scores": []}', '{"format_version": 3}'])
def test_a_baseline_without_scores_is_refused(cli, text):
    Path("empty.json").write_text(text)
    status, _, err = cli("validate", "--baseline", "empty.json")
    assert status == 2 and "has no scores" in err


def test_the_states_of_another_release_are_used_as_they_are_stored(stored):
    document = json.loads(stored.read_text(encoding="utf-8"))
    document["states"][0] |= {
        "regions": [["vapour", 2]],
        "inputs": {"pressure": [3500, 3500], "temperature": [300, 700]},
    }
    document["grid"][0]["values"] = [1913.00162, 2081.41274]  # Table 15 of IF97
    other = stored.with_name("other.json")
    other.write_text(json.dumps(document), encoding="utf-8")
    for factor, status in ((1, "same"), (1.001, "worse")):
        model = SimpleNamespace(cp=scaled(if97("C"), factor))
        verdict = validation.validate(model, formulations=[], baseline=other)
        assert [(finding.status, finding.n) for finding in verdict.findings if finding.on_grid] == [(status, 2)]
        assert verdict.has_older_grid and verdict.readings[0].values.size > 4000


def test_the_grid_stays_out_of_the_scores(stored):
    assert not validation.read_scores(stored)["dataset"].str.contains("grid").any()
    assert len(read_baseline(stored).readings) == 1


@pytest.fixture(scope="module")
def wrong_run():
    model = validation.as_candidate(SimpleNamespace(cp=scaled(if97("C"), 1.1)))
    return validation.score(model, "kazavchinskii-1958-heat-capacity"), [model]


@settings(max_examples=15)
@given(data=st.data(), junk=st.sampled_from([None, "x", 3, [], [[1]], {"a": "b"}]))
def test_a_damaged_grid_is_refused_or_harmless(stored, wrong_run, data, junk):
    document = json.loads(stored.read_text(encoding="utf-8"))
    row = document[data.draw(st.sampled_from(["grid", "standards", "states"]))][0]
    row[data.draw(st.sampled_from(sorted(row)))] = junk
    damaged = stored.with_name("damaged.json")
    damaged.write_text(json.dumps(document), encoding="utf-8")
    try:
        verdict = judge(*wrong_run, read_baseline(damaged))
    except InputError as error:
        assert "damaged" in str(error)
    else:
        assert not verdict.passed
