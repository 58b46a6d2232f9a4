"""What a program written against an earlier release may use: modules, functions, flags, dataset ids and columns."""

import importlib
import inspect
import json
import subprocess
import sys
from functools import reduce
from pathlib import Path

import pytest
import typer

from rahmentafel import archive, validation
from rahmentafel._moved import moved_names
from rahmentafel.cli import app

FOLDER = Path(__file__).parent / "released"
RELEASES = {
    version: json.loads((FOLDER / f"interface-{version}.json").read_text(encoding="utf-8"))
    for version in ("0.1", "0.2", "0.3")
}
COMMANDS = typer.main.get_command(app).commands


def each(kind):
    return [(version, name) for version, released in RELEASES.items() for name in released[kind]]


def accepts(function, released):
    """Whether calls with the released parameters, those after ``*`` by keyword only, still bind."""
    parameters = {name: p for name, p in inspect.signature(function).parameters.items() if name not in ("self", "cls")}
    positional = released[: released.index("*")] if "*" in released else released
    added = [p for name, p in parameters.items() if name not in released]
    return (
        list(parameters)[: len(positional)] == positional
        and set(released) - {"*"} <= set(parameters)
        and all(p.default is not p.empty or p.kind in (p.VAR_KEYWORD, p.VAR_POSITIONAL) for p in added)
    )


@pytest.mark.parametrize("version", RELEASES)
def test_each_module_keeps_its_path_and_its_functions(version):
    for path in RELEASES[version]["modules"]:
        module = importlib.import_module(path)
        for name, parameters in RELEASES[version]["modules"][path].items():
            found = reduce(getattr, name.split("."), module)
            assert parameters is None or accepts(found, parameters), f"{path}.{name}"


def test_an_old_module_path_does_not_hide_the_function_of_its_name():
    importlib.import_module("rahmentafel.validation.criteria")
    assert inspect.isfunction(validation.criteria)


@pytest.mark.parametrize("version", RELEASES)
def test_each_command_keeps_its_flags(version):
    for command in RELEASES[version]["commands"]:
        parameters = COMMANDS[command].params
        flags = {flag for parameter in parameters for flag in parameter.opts}
        assert set(RELEASES[version]["commands"][command]) <= flags, command


@pytest.mark.parametrize("version", RELEASES)
def test_each_dataset_keeps_its_id_and_its_columns(version):
    for id in RELEASES[version]["datasets"]:
        released = RELEASES[version]
        columns = released["datasets"][id]
        assert set(released["frames"][columns] if columns == "observations" else columns) <= set(archive.load(id)), id


def test_tables_keep_their_columns():
    result = validation.run(formulations=["ifc-1967"])
    frames = {name: getattr(archive, name)() for name in ("observations", "catalog", "cells", "errata", "sources")}
    frames |= {"scores": result.scores, "residuals": result.residuals, "reproductions": validation.reproductions()}
    for version, name in each("frames"):
        assert set(RELEASES[version]["frames"][name]) <= set(frames[name]), name


def test_scores_and_residuals_keep_the_order_of_their_columns():
    result = validation.run(formulations=["ifc-1967"])
    for name in ("scores", "residuals"):
        released = RELEASES["0.3"]["frames"][name]
        assert list(getattr(result, name))[: len(released)] == released


@pytest.mark.parametrize("version", ["0.1", "0.2"])
def test_scores_and_residuals_keep_the_places_of_their_columns(version):
    """A user's own columns follow those of these releases directly."""
    data = archive.load("kazavchinskii-1958-sigma-subcritical").assign(series="a", temperature_uncertainty=0.01)
    result = validation.score("ifc-1967", data)
    for name in ("scores", "residuals"):
        released = RELEASES[version]["frames"][name]
        assert list(getattr(result, name))[: len(released)] == released
    assert {"series", "temperature_uncertainty"} <= set(result.residuals)


def test_each_old_path_has_its_old_names_and_no_others():
    for path in moved_names():
        module = importlib.import_module(path)
        for name, (new_path, new_name) in moved_names()[path].items():
            assert getattr(module, name) is getattr(importlib.import_module(new_path), new_name), (path, name)
        if module.__spec__.origin is None or path.endswith((".scoring", ".reports")):
            assert not any(hasattr(module, name) for name in ("np", "pd", "ElementTree", "InputError")), path


def test_an_old_path_loads_nothing_until_a_name_is_used():
    script = """
import sys
import rahmentafel.validation.gate.verdict as old
print("pandas" in sys.modules, old.Verdict.__module__)
"""
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert printed.split() == ["False", "rahmentafel.validation.regression.verdict"]


def test_an_old_module_is_an_attribute_of_its_package():
    assert validation.checks.conformance.run.conform is validation.conform
