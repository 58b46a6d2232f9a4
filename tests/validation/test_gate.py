"""The gate on a maintainer's model: what must fail, and what must not."""

import json
import pickle
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given, settings
from hypothesis import strategies as st

from rahmentafel import props, validation
from rahmentafel.schemas import InputError
from rahmentafel.validation.regression.baseline import read_baseline
from rahmentafel.validation.regression.verdict import judge


def if97(key):
    return lambda p, T: PropsSI(key, "P", p, "T", T, "IF97::Water")


def spoilt(function, factor, where=lambda p, T: True):
    return lambda p, T: function(p, T) * np.where(where(p, T), factor, 1)


def liquid(p, T):
    return (p > 1e6) & (T < 450)


@pytest.fixture
def gate(tmp_path):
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
def test_a_fault_where_the_archive_has_no_data_fails(gate, quantity, key, factor, where, region):
    verdict = gate({quantity: if97(key)}, {quantity: spoilt(if97(key), factor, where)})
    assert not verdict and worse(verdict) == {(f"grid: {region}", quantity)}
    assert "pressure = " in str(verdict) and "temperature = " in str(verdict)


def test_a_backward_function_is_guarded(gate):
    def temperature(error):
        return lambda p, h: props.get("iapws-if97").state(pressure=p, enthalpy=h).temperature + error

    verdict = gate({"temperature": temperature(0)}, {"temperature": temperature(0.01)})
    assert ("grid: liquid", "temperature(pressure, enthalpy)") in worse(verdict)


def test_a_function_that_is_gone_or_has_left_its_zero_fails(gate):
    before = {"enthalpy": if97("H"), "viscosity": if97("V")}
    verdict = gate(before, {"enthalpy": lambda p, T: if97("H")(p, T) + 5e4})
    assert {("grid: all", "viscosity"), ("grid: vapour", "enthalpy")} <= worse(verdict)


@pytest.mark.parametrize("noise", [lambda x: 5e-9, lambda x: 5e-9 * np.sin(1e9 * x)])
def test_rounding_noise_passes_unremarked(gate, noise):
    def noisy(function):
        return lambda p, T: function(p, T) * (1 + noise(p * T))

    before = {"density": if97("D"), "enthalpy": if97("H"), "thermal_conductivity": if97("L")}
    verdict = gate(before, {name: noisy(function) for name, function in before.items()})
    assert {finding.status for finding in verdict.findings} == {"same"}


def test_the_tolerance_can_be_set(gate):
    models = {"cp": if97("C")}, {"cp": spoilt(if97("C"), 1 + 1e-5)}
    assert gate(*models, tolerance=2e-5).passed and not gate(*models).passed
    with pytest.raises(InputError, match="share"):
        validation.validate(tolerance=-1)


@pytest.mark.parametrize("typo", [1 + 2e-6, 1 - 2e-6, 1.003])
def test_mending_a_typo_is_a_change_and_no_failure(gate, typo):
    right = {"density": if97("D"), "enthalpy": if97("H")}
    verdict = gate({name: spoilt(function, typo) for name, function in right.items()}, right)
    assert verdict.passed and "new baseline" in str(verdict)
    assert any("rose" in finding.change and "moved towards" in finding.change for finding in verdict.having("changed"))


def test_going_over_from_if97_to_iapws_95_is_no_failure_and_spoiling_that_is_one(gate):
    def scientific(p, T):
        return PropsSI("D", "P", p, "T", T, "HEOS::Water")

    assert gate({"density": if97("D")}, {"density": scientific}).passed
    for factor in (1 + 2e-6, 1 - 2e-6):
        verdict = gate({"density": scientific}, {"density": spoilt(scientific, factor, lambda p, T: T > 1500)})
        assert worse(verdict) == {("grid: above 800 °C", "density")}


def test_a_mend_may_have_a_slight_side_effect_where_the_model_is_approximate(gate):
    rough = {"cv": spoilt(if97("O"), 1.01)}
    slightly, clearly = ({"cv": spoilt(if97("O"), factor), "cp": if97("C")} for factor in (1.01001, 1.02))
    before = rough | {"cp": spoilt(if97("C"), 1.001)}
    assert gate(before, slightly).passed and not gate(before, clearly).passed
    assert not gate(rough | {"cp": if97("C")}, slightly).passed


def test_mending_a_historic_formulation_passes_but_falling_back_on_one_fails(gate):
    def ifc(p, T):
        return props.get("ifc-1967").state(pressure=p, temperature=T).cp

    assert gate({"cp": spoilt(ifc, 1.0001)}, {"cp": ifc}).passed
    assert not gate({"cp": ifc}, {"cp": spoilt(ifc, 1.0001)}).passed
    assert not gate({"cp": if97("C")}, {"cp": ifc}).passed


def test_other_data_is_not_compared_but_missing_data_fails(gate):
    model = {"cv": if97("O")}
    data = pd.DataFrame({"fluid": "water", "quantity": "cv", "temperature": [300, 310], "pressure": 1e5, "value": 4100})
    verdict = gate(model, model, ([data], [data.assign(value=4000)]))
    assert verdict.passed and [finding.dataset for finding in verdict.having("not comparable")] == ["observations"]
    assert not gate(model, model, ([data], [data[::-1]])).having("not comparable", "changed")
    assert worse(gate(model, model, ([data], []))) == {("observations", "cv")}


def test_declaring_another_scale_is_the_models_own_change(gate):
    assert not gate({"cp": if97("C")}, {"cp": spoilt(if97("C"), 1.02), "temperature_scale": "IPTS-48"}).passed


def test_a_wrong_unit_is_warned_of_where_there_is_no_data_too():
    verdict = validation.validate(SimpleNamespace(viscosity=spoilt(if97("V"), 1e6)), formulations=[])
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


def test_the_grid_stays_out_of_the_scores(stored):
    assert not validation.read_scores(stored)["dataset"].str.contains("grid").any()
    assert len(read_baseline(stored).readings) == 1


@pytest.fixture(scope="module")
def spoilt_run():
    model = validation.as_candidate(SimpleNamespace(cp=spoilt(if97("C"), 1.1)))
    return validation.score(model, "kazavchinskii-1958-heat-capacity"), [model]


@settings(max_examples=15)
@given(data=st.data(), junk=st.sampled_from([None, "x", 3, [], [[1]], {"a": "b"}]))
def test_a_damaged_grid_is_refused_or_harmless(stored, spoilt_run, data, junk):
    document = json.loads(stored.read_text(encoding="utf-8"))
    row = document[data.draw(st.sampled_from(["grid", "standards"]))][0]
    row[data.draw(st.sampled_from(sorted(row)))] = junk
    damaged = stored.with_name("damaged.json")
    damaged.write_text(json.dumps(document), encoding="utf-8")
    try:
        verdict = judge(*spoilt_run, read_baseline(damaged))
    except InputError as error:
        assert "damaged" in str(error)
    else:
        assert not verdict.passed
