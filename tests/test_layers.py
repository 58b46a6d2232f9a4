"""The order of the folders, and names that are used once."""

import ast
import re
from collections import Counter
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = (
    *("common", "output", "statespace", "models", "measurements", "collections", "published", "scoring"),
    *("conformance", "checks", "sheets", "methods", "regression", "claims", "charts", "reports", "testing"),
)
"""The folders of validation/. Each may import only from those before it."""
RESULT_PLOT = ("rahmentafel.validation.scoring.result", "rahmentafel.validation.charts")
"""The one exception: ``Result.plot`` imports the charts when it is called."""


def module_name(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(parts if parts[0] == "rahmentafel" else ("rahmentafel", *parts)).removesuffix(".__init__")


FOLDERS = [ROOT / name for name in ("schemas", "archive", "props", "validation")]
FOLDERS += [ROOT / "rahmentafel" / name for name in ("cli", "site")]
FILES = {module_name(path): path for folder in FOLDERS for path in folder.rglob("*.py")}


@cache
def trees():
    return {name: ast.parse(path.read_text(encoding="utf-8")) for name, path in FILES.items()}


def imports_of(name):
    """Every module of ours that a module imports, also inside functions and for type checking."""
    package = (name if FILES[name].name == "__init__.py" else name.rpartition(".")[0]).split(".")
    for node in ast.walk(trees()[name]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            source = ".".join([*base, *filter(None, [node.module])])
            yield from (f"{source}.{x.name}" if f"{source}.{x.name}" in FILES else source for x in node.names)


@cache
def imports():
    return {
        name: {other for other in imports_of(name) if other.startswith("rahmentafel.") and (name, other) != RESULT_PLOT}
        for name in FILES
    }


def layer_of(module):
    """The front of the package counts as the last layer."""
    folder = module.removeprefix("rahmentafel.validation").split(".")[1:2]
    return LAYERS.index(folder[0]) if folder else len(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_folder_of_validation_imports_only_from_those_before_it(layer):
    inside = {name for name in FILES if name.startswith("rahmentafel.validation")}
    upward = [
        (name, other)
        for name in inside
        for other in imports()[name] & inside
        if layer_of(name) == LAYERS.index(layer) < layer_of(other)
    ]
    assert upward == []


def test_no_modules_import_each_other_in_a_circle():
    order = list(TopologicalSorter(imports()).static_order())  # raises an error that names the circle
    assert set(FILES) <= set(order)


def test_our_own_code_imports_no_old_path():
    imported = set().union(*imports().values())
    assert imported - set(FILES) <= {"rahmentafel._moved", "rahmentafel.manual"}


def test_no_two_classes_share_a_name():
    names = Counter(node.name for tree in trees().values() for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_library_code_names_no_flag():
    """It names a ``Setting``, which the command line spells as a flag.

    The site quotes whole commands, and so does the released column ``command`` of the survey of libraries.
    """
    flag = re.compile(r"(?<![\w-])--[a-z]{2}")
    named = [
        (name, node.lineno)
        for name, tree in trees().items()
        if not name.startswith(("rahmentafel.cli", "rahmentafel.site", "rahmentafel.validation.conformance.survey"))
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and flag.search(node.value)
    ]
    assert named == []
