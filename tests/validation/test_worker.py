"""Models that end their process or hang in compiled code. ``spawn`` is how every platform but Linux starts a worker."""

import contextlib
import ctypes
import importlib
import os
import pickle
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from rahmentafel import validation
from rahmentafel.schemas import InputError
from rahmentafel.validation.models import processes, worker
from rahmentafel.validation.models.reasons import Why

pytestmark = pytest.mark.slow

MODEL = """
import ctypes, itertools, os, pathlib, sys

factor = 1.0
ENDS = {
    301: lambda: os._exit(0),
    302: os.abort,
    303: lambda: ctypes.string_at(1),
    304: lambda: (ctypes.cdll.msvcrt if os.name == "nt" else ctypes.CDLL(None)).exit(0),  # as Fortran's STOP
    305: lambda: sys.exit(0),
    306: lambda: (os.write(2, b"table not found"), os._exit(3)),
    307: lambda: (pathlib.Path("pid").write_text(str(os.getpid())), sum(itertools.repeat(0))),  # holds the GIL
    308: lambda: os.write(1, b"chatter"),
}

def density(p, T):
    ENDS.get(float(T), int)()
    return factor * T

def cp(p, T):
    return os._exit(0) if T > 800 else T

def cv(p, T):
    return os.getpid() + 0 * T
"""
forking = pytest.mark.skipif(not processes.can_fork(), reason="this platform does not fork")
METHODS = [pytest.param("fork", marks=forking), "spawn"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    Path("fragile.py").write_text(MODEL)
    yield
    sys.modules.pop("fragile", None)


def at(model, *temperatures, quantity="density"):
    temperature = np.array(temperatures, float)
    return model.evaluate(quantity, pressure=np.full(temperature.size, 1e5), temperature=temperature)


def runs_here(model):
    return at(model, 300, quantity="cv").values[0] == os.getpid()


@pytest.mark.parametrize("method", METHODS)
def test_every_way_to_end_costs_one_state(method, monkeypatch, capfd):
    monkeypatch.setenv(worker.SETTING, method)
    model = validation.as_candidate("fragile.py")
    found = at(model, 300, 301, 302, 303, 304, 305, 306, 308, 400)
    assert found.kinds().fillna("").tolist() == ["", *["crashed"] * 4, "raised", "crashed", "", ""]
    assert found.values[[0, -2, -1]].tolist() == [300, 308, 400]
    assert "exit status 3" in found.why[6].detail and found.why[6].detail.endswith("table not found")
    assert model.incidents[Why.CRASHED].inputs["temperature"] == 301
    assert "chatter" not in capfd.readouterr().out


@forking
def test_after_too_many_crashes_few_good_states_are_left_untested(monkeypatch):
    monkeypatch.setitem(worker.MOST_CRASHES, "fork", 20)
    model, temperature = validation.as_candidate("fragile.py"), np.linspace(1200, 400, 2000)
    found = at(model, *temperature, quantity="cp")
    assert found.lacking_for(Why.CRASHED).sum() == 10
    assert found.lacking_for(Why.CRASHED, Why.NOT_CALLED)[temperature > 800].all()
    assert np.isfinite(found.values[temperature < 750]).all()
    assert at(model, 300, 301).kinds().fillna("").tolist() == ["", "crashed"]  # its other functions are still called


@pytest.mark.parametrize("method", METHODS)
def test_compiled_code_that_hangs_is_ended(method, monkeypatch):
    monkeypatch.setenv(worker.SETTING, method)
    model = validation.as_candidate("fragile.py", time_limit=1.5)
    assert at(model, 300, 307, 400).kinds().fillna("").tolist() == ["", "hung", "not_called"]
    assert model.incidents[Why.HUNG].inputs["temperature"] == 307


def is_running(pid):
    """A killed process stays listed until something collects its status."""
    listed = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout
    return listed.strip()[:1] not in ("", "Z")


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


@pytest.mark.skipif(os.name == "nt", reason="needs ps")
@pytest.mark.parametrize("method", METHODS)
def test_no_worker_outlives_a_killed_parent(method):
    script = """
import numpy as np
from rahmentafel.validation import as_candidate
as_candidate("fragile.py").evaluate("density", pressure=np.ones(1), temperature=np.array([307.0]))
"""
    with subprocess.Popen([sys.executable, "-c", script], env=os.environ | {worker.SETTING: method}) as parent:
        has_started = wait_until(lambda: Path("pid").exists() and Path("pid").read_text())
        parent.kill()
    assert has_started
    pid = int(Path("pid").read_text())
    try:
        assert wait_until(lambda: not is_running(pid))
    finally:
        if is_running(pid):
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)


@forking
def test_a_worker_ends_with_its_model():
    model = validation.as_candidate("fragile.py")
    pid = int(at(model, 300, quantity="cv").values[0])
    assert is_running(pid)
    del model
    assert not is_running(pid)


@pytest.mark.parametrize("method", METHODS)
def test_a_model_that_ends_as_it_is_loaded_is_bad_input(method, monkeypatch):
    monkeypatch.setenv(worker.SETTING, method)
    Path("early.py").write_text("import os\nos._exit(0)\n")
    with pytest.raises(InputError, match="exit status 0"):
        validation.as_candidate("early.py")


@pytest.mark.parametrize("method", METHODS)
def test_a_module_is_sent_on_request(method, monkeypatch):
    monkeypatch.setenv(worker.SETTING, method)
    module = importlib.import_module("fragile")
    assert runs_here(validation.as_candidate(module))
    assert not runs_here(validation.as_candidate(module, isolate=True))


@forking
def test_a_fork_sees_what_was_changed_in_memory():
    module = importlib.import_module("fragile")
    module.factor = 2.0
    assert at(validation.as_candidate(module, isolate=True), 300).values == [600]


def test_a_model_can_be_kept_in_this_process(monkeypatch):
    assert runs_here(validation.as_candidate("fragile.py", isolate=False))
    monkeypatch.setenv(worker.SETTING, "none")
    assert runs_here(validation.as_candidate("fragile.py"))


def test_an_object_that_cannot_be_sent_runs_here_and_cannot_exit_silently():
    calls, handle = [], ctypes.pointer(ctypes.c_int())

    def density(p, T):
        calls.append((float(T), handle))
        return os._exit(0) if T == 301 else T

    found = at(validation.as_candidate(density, quantity="density", isolate=True), 300, 301, 302)
    assert found.kinds().fillna("").tolist() == ["", "crashed", ""] and len(calls) == 3


def test_an_object_that_a_new_python_cannot_load_runs_here(monkeypatch):
    monkeypatch.setenv(worker.SETTING, "spawn")
    module = importlib.import_module("fragile")
    Path("fragile.py").write_text("raise ImportError")
    assert runs_here(validation.as_candidate(module, isolate=True))


@forking
def test_a_candidate_can_be_pickled_while_its_worker_runs():
    model = validation.as_candidate("fragile:density")
    assert at(model, 300).values == at(pickle.loads(pickle.dumps(model)), 300).values == [300]


def write_crashing(limit, name="cv"):
    Path(f"above_{limit}.py").write_text(
        f"import os\nid = 'mine'\ndef cp(p, T):\n    return 2e3\n"
        f"def {name}(p, T):\n    return os._exit(0) if {limit} < T < 2200 else None if T > 2000 else 2e3\n"
    )
    return ("validate", "--model", f"above_{limit}.py", "--only-models")


@forking
def test_a_crash_fails_validate_until_a_baseline_accepts_it(cli):
    status, _, err = cli(*write_crashing(2180), "--out", "accepted")
    assert status == 1 and "exit status 0" in err
    assert validation.read_scores("accepted/scores.json")["n"].sum() > 10
    baseline = ("--baseline", "accepted/scores.json")
    status, _, err = cli(*write_crashing(2180), *baseline)
    assert status == 0 and "exit status 0" in err
    assert cli(*write_crashing(2160), *baseline).status == 1  # where it gave None before


@forking
@pytest.mark.parametrize(("version", "status"), [(1, 0), (3, 1)])
def test_a_crash_of_a_function_that_the_baseline_lacks(cli, version, status):
    Path("before.py").write_text("id = 'mine'\ndef cp(p, T):\n    return 2e3\n")
    validation.write_reports(validation.score("before.py", "kazavchinskii-1958-heat-capacity"), "accepted")
    stored = Path("accepted/scores.json")
    stored.write_text(stored.read_text().replace('"format_version": 3', f'"format_version": {version}'))
    assert cli(*write_crashing(2180), "--baseline", stored).status == status


@forking
def test_a_crash_is_a_finding_of_conform_and_the_other_states_are_graded():
    Path("mine.py").write_text("import os\ndef cp(p, T):\n    return os.abort() if T > 1000 else 2e3\n")
    result = validation.conform("mine.py", "ifc-1967", states=100)
    assert {finding.why for finding in result.findings} == {Why.CRASHED, None}
    assert (result.points.query("kind == 'no answer'")["temperature"] > 1000).all()


@forking
def test_an_idle_fork_does_not_keep_our_pipes_open(monkeypatch):
    monkeypatch.setenv(worker.SETTING, "fork")
    monkeypatch.setattr(worker, "IDLE_SECONDS", 0.1)
    with subprocess.Popen([sys.executable, "-c", "import sys; sys.stdin.read()"], stdin=subprocess.PIPE) as reader:
        try:
            model = validation.as_candidate("fragile.py", fluid="water")
            assert at(model, 300).values == [300]
            reader.stdin.close()
            assert reader.wait(timeout=60) == 0
        finally:
            reader.kill()
    assert at(model, 400).values == [400]
