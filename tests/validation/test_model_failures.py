"""Whose fault a missing value is, and why it is missing."""

import platform
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

from rahmentafel import archive, validation
from rahmentafel.validation.models.reasons import Why

pytestmark = pytest.mark.slow

PRESSURES = archive.load("kazavchinskii-1958-sigma-supercritical").query("temperature > 670 and value < 9e7")


def if97(key, p, T):
    return PropsSI(key, "P", float(p), "T", float(T), "IF97::Water")


def states(**columns):
    return pd.DataFrame({"fluid": "water", "quantity": "density", "value": 1.0} | columns)


def test_each_failed_point_has_its_reason():
    answers = {300: lambda: 1 / 0, 310: lambda: None, 320: lambda: -1.0, 330: lambda: np.nan, 340: lambda: 1.0}
    result = validation.score(lambda p, T: answers[float(T)](), states(temperature=list(answers), pressure=1e5))
    assert result.residuals["failure"].fillna("").tolist() == [
        "raised ZeroDivisionError: division by zero",
        "returned None",
        "returned a value that is not positive",
        "returned NaN",
        "",
    ]


@pytest.mark.parametrize(
    "spoil", [lambda x: float(np.float32(x)), lambda x: round(x, 3), lambda x: x * (1 + 5e-9 * np.sin(1e9 * x))]
)
def test_the_pressure_of_a_rough_density_is_found(spoil):
    data = PRESSURES.iloc[::8].assign(temperature_scale="ITS-90")
    found = validation.score(lambda p, T: {"density": spoil(if97("D", p, T))}, data).residuals
    assert (found["outcome"] == "scored").all()
    densities = [if97("D", p, T) for p, T in zip(found["computed"], found["temperature"], strict=True)]
    assert densities == pytest.approx(found["density"].tolist(), rel=2e-4)


def test_a_density_that_our_search_cannot_reach_is_not_the_models_failure():
    found = validation.score(lambda p, T: {"density": 1000.0}, PRESSURES.head(3)).residuals
    assert (found["outcome"] == "out_of_range").all() and set(found["failure"]) == {Why.NO_PRESSURE.words}
    refused = validation.score(lambda p, T: {"density": 1.0 if p < 2e5 else None}, PRESSURES.head(3)).residuals
    assert (refused["outcome"] == "failed").all()


@pytest.mark.parametrize(("phase", "quality"), [("liquid", 0), ("vapour", 1)])
def test_a_model_that_refuses_a_band_around_its_saturation_line_is_scored_on_the_line(phase, quality):
    def density(p, T):
        return if97("D", p, T) if abs(p - PropsSI("P", "T", float(T), "Q", 0, "IF97::Water")) > 10 else np.nan

    T = np.array([280.0, 300, 400, 600])
    found = validation.score(density, states(temperature=T, boundary="saturation", phase=phase)).residuals
    assert found["computed"].to_numpy() == pytest.approx(PropsSI("D", "T", T, "Q", quality, "IF97::Water"), rel=5e-5)


def test_a_panic_is_a_failed_point_but_an_interrupt_ends_the_run():
    def raising(error):
        def density(p, T):
            raise error

        return density

    data, panic = states(temperature=[300], pressure=1e5), type("Panic", (BaseException,), {})
    assert validation.score(raising(panic("at lib.rs")), data).residuals["failure"].item() == "raised Panic: at lib.rs"
    with pytest.raises(KeyboardInterrupt):
        validation.score(raising(KeyboardInterrupt), data)


def test_backward_functions_are_found_by_their_parameters():
    class Model:
        def enthalpy(self, p, T, h=1e-6):
            return 2e3 * T + h

        def temperature(self, p, h=None, s=None):
            return h / 2e3 if s is None else s / 10

        def density_Tx(self, T, x):
            return 1000 - 999 * x

        def enthalpy_residual(self, T, rho):
            return 0.0

    model = validation.as_candidate(Model())
    assert set(model.signatures) == {
        ("enthalpy", ("pressure", "temperature")),
        ("temperature", ("pressure", "enthalpy")),
        ("temperature", ("pressure", "entropy")),
        ("density", ("temperature", "quality")),
    }
    assert model.evaluate("temperature", enthalpy=np.array([1e6]), pressure=np.array([1e5])).values == [500]
    assert model.ignored == ["enthalpy_residual"]


def test_a_record_is_asked_for_once_a_state():
    calls = []

    def state(p, T):
        calls.append(float(T))
        return {"density": T, "enthalpy": 2 * T}

    model, inputs = validation.as_candidate(state), {"pressure": np.ones(3), "temperature": np.array([1.0, 2, 3])}
    calls.clear()
    assert [model.evaluate(name, **inputs).values.sum() for name in ("density", "enthalpy")] == [6, 12]
    assert calls == [1, 2, 3]


def test_a_library_is_a_model():
    pytest.importorskip("pyXSteam")
    result = validation.score("library:pyXSteam", archive.load("kazavchinskii-1958-sigma-subcritical"))
    assert result.scores["n"].item() > 15 and result.scores["aad_percent"].item() < 0.2


@pytest.mark.parametrize("hang", [lambda: time.sleep(60), lambda: any(False for _ in iter(int, 1))])
def test_a_hanging_model_is_named_with_its_state(hang, capsys):
    def density(pressure, temperature):
        return hang() if np.any(temperature == 400) else 1.0

    model = validation.as_candidate(density, time_limit=0.6)
    found = validation.score(model, states(temperature=[300, 400, 500], pressure=1e5)).residuals
    assert model.incidents[Why.HUNG].inputs["temperature"] == 400 and "in 0.6 s at pressure = 100000 Pa" in model.hang
    assert found["outcome"].tolist() == ["scored", "failed", "failed"]
    assert "density has not returned" in capsys.readouterr().err


def test_compiled_code_that_hangs_is_named_too():
    script = """
import itertools
from rahmentafel.validation.models import timeout as watch
watch._GRACE = 0.1
with watch.Watch("mine", 0.2).calls() as call:
    call(lambda: sum(itertools.repeat(0)), {"temperature": 400.0})
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert ended.returncode == 1 and "mine, which does not return at temperature = 400 K" in ended.stderr


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="needs glibc")
@pytest.mark.parametrize(("call", "status"), [("ctypes.CDLL(None).exit(0)", 1), ("None", 0)])
def test_compiled_code_that_stops_the_process_fails_the_run(call, status):
    script = f"""
import ctypes
from rahmentafel.validation.models import timeout as watch
with watch.Watch("mine").calls() as call:
    call(lambda: {call}, dict(temperature=400.0))
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert ended.returncode == status
    assert ("mine ended the process at temperature = 400 K" in ended.stderr) == bool(status)
