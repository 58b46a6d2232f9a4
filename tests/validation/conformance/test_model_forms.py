"""Forms that a maintainer's code takes, and ways in which it ends."""

import shlex
import time
from types import SimpleNamespace

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from iapws import iapws97

from rahmentafel import validation
from rahmentafel.schemas import InputError

pytestmark = pytest.mark.slow


def if97(key, p, T):
    return PropsSI(key, "P", p, "T", T, "IF97::Water")


def enthalpy(p, T):
    return if97("H", p, T)


def conform(time_limit=None, **members):
    return validation.conform(SimpleNamespace(**members), "iapws-if97", states=400, time_limit=time_limit)


def test_state_is_tested_beside_named_functions():
    result = conform(enthalpy=enthalpy, state=lambda p, T: {"cp": 1.01 * if97("C", p, T), "enthalpy": 0.0})
    assert {finding.quantity for finding in result.findings} == {"cp"}
    assert result.findings[0].reproduce.startswith("model.state(p=")
    assert any(gap.startswith("the entry 'enthalpy':") for gap in result.not_tested)


def test_the_gate_guards_state_beside_named_functions(tmp_path):
    def model(factor):
        return SimpleNamespace(id="mine", enthalpy=enthalpy, state=lambda p, T: {"cp": factor * if97("C", p, T)})

    validation.write_reports(validation.validate([model(1)], formulations=[]), tmp_path)
    assert not validation.validate([model(1.01)], formulations=[], baseline=tmp_path / "scores.json").passed


def test_what_is_not_understood_is_named():
    unread = conform(state=lambda p, T: {"enthalpy": enthalpy(p, T), "pressure": p, "rho": np.nan})
    assert unread.passed and any(gap.startswith("the entry 'rho':") for gap in unread.not_tested)
    uncalled = conform(enthalpy=enthalpy, state=lambda a, b: {})
    assert any(gap.startswith("state: not recognised") for gap in uncalled.not_tested)


def test_a_hang_is_the_only_finding_and_the_states_after_it_are_not_tested():
    def hanging(p, T):
        time.sleep(60 if T > 2000 else 0)
        return enthalpy(p, T)

    result = conform(time_limit=0.5, enthalpy=hanging, entropy=lambda p, T: if97("S", p, T))
    (finding,) = result.findings
    assert (finding.detail, finding.cause) == ("did not return", None) and finding.temperature > 2000
    assert sum("an earlier call did not return" in gap for gap in result.not_tested) == 2


def test_a_vectorised_function_is_also_called_with_single_numbers():
    def two_paths(p, T):
        return enthalpy(p, T) * (1.001 if np.isscalar(T) and T > 1073.15 else 1)

    result = conform(enthalpy=two_paths)
    assert {finding.region for finding in result.findings} - {"check values"} == {"region 5"}
    assert "right in an array, but not for single numbers" in result.notes[0]
    assert conform(enthalpy=lambda p, T: enthalpy(p.ravel(), T.ravel())).passed  # it takes nothing but arrays


@pytest.mark.parametrize("regions", [5, "5", range(5, 6)])
def test_a_single_region_may_be_stated_bare(regions):
    result = conform(enthalpy=enthalpy, regions=regions)
    assert set(result.checks["region"]) == {"check values", "region 5"}


def saturated_by_backward_volumes(factor):
    def state(T, x):
        p = iapws97._PSat_T(T)
        ends = [iapws97._Region3(1 / iapws97._Backward3_sat_v_P(p, T, end), T) for end in (0, 1)]
        h, s = (1e3 * ((1 - x) * ends[0][key] + x * ends[1][key]) for key in "hs")
        return {"enthalpy": h * (factor if T > 647 else 1), "entropy": s}

    return {
        "enthalpy_tx": lambda T, x: state(T, x)["enthalpy"],
        "entropy_tx": lambda T, x: state(T, x)["entropy"],
        "temperature_range": (623.2, 700),
    }


@pytest.mark.parametrize(("factor", "passes"), [(1, True), (1.03, False)])
def test_the_backward_volumes_excuse_no_large_fault_beside_the_critical_point(factor, passes):
    model = SimpleNamespace(**saturated_by_backward_volumes(factor))
    assert validation.conform(model, "iapws-if97").passed == passes


def test_the_line_reproduces_a_function_that_takes_nothing_but_arrays(tmp_path, capsys):
    (tmp_path / "arrays.py").write_text("def density(p, T):\n    return p.ravel() / (461.5 * T.ravel())\n")
    finding = validation.conform(tmp_path / "arrays.py", "iapws-if97", states=200).findings[0]
    exec(shlex.split(finding.reproduce)[2], {})
    assert float(capsys.readouterr().out.strip("[]\n")) == pytest.approx(finding.actual, rel=1e-6)


def test_a_package_named_without_its_colon_gets_the_remedy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "steam_package").mkdir()
    (tmp_path / "steam_package" / "__init__.py").write_text("def density(p, T):\n    return p / (461.5 * T)\n")
    with pytest.raises(InputError, match="write steam_package: with the colon"):
        validation.load_model("steam_package/")
    assert "density" in validation.as_candidate("steam_package:").quantities
