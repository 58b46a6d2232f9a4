import gc
import os
import sys
from typing import NamedTuple

import pytest
from hypothesis import settings

from rahmentafel import validation
from rahmentafel.cli import main

gc.set_threshold(50_000)
os.environ["RAHMENTAFEL_OFFLINE"] = "1"  # no test may download from the real addresses
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command line in a scratch folder. An exception other than an exit fails the test."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as exit:
            main([str(argument) for argument in arguments])
        return Outcome(exit.value.code or 0, *capsys.readouterr())

    yield run
    # Another test may write a module of the same name.
    for name, module in list(sys.modules.items()):
        if str(vars(module).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


@pytest.fixture(scope="session")
def result():
    return validation.run()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The tests of the site go to one worker, so that it is built once."""
    for item in items:
        if "site" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("site"))


def pytest_collection_finish():
    """Keeps the garbage collector from searching all modules and tests again and again."""
    gc.freeze()


def pytest_ignore_collect(collection_path, config):
    """`make quick` does not even import the slow files, which would take a quarter of its time."""
    if config.getoption("markexpr") == "not slow" and collection_path.match("test_*.py"):
        return "\npytestmark = pytest.mark.slow\n" in collection_path.read_text(encoding="utf-8") or None
    return None
