"""The docstrings, from which the API reference is made."""

import doctest
import importlib
import inspect
import pkgutil
from pathlib import Path

import pytest

from rahmentafel import archive, props, schemas, validation

pytestmark = pytest.mark.slow


def submodules(package):
    yield package.__name__
    for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
        yield from submodules(importlib.import_module(module.name)) if module.ispkg else [module.name]


def has_examples(name):
    return ">>> " in Path(importlib.util.find_spec(name).origin).read_text(encoding="utf-8")


WITH_EXAMPLES = [
    name for part in (schemas, archive, props, validation) for name in submodules(part) if has_examples(name)
]
PUBLIC = {
    f"{module.__name__}.{name}": function
    for module in (schemas, archive, props, validation, validation.sheets, validation.methods)
    for name in module.__all__
    if inspect.isfunction(function := inspect.unwrap(getattr(module, name)))
}


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testmod(importlib.import_module(name))
    assert attempted and not failed


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_function_explains_its_arguments_and_has_an_example(name):
    text = inspect.getdoc(PUBLIC[name])
    arguments = text.partition("Args:")[2]
    unexplained = [
        argument for argument in inspect.signature(PUBLIC[name]).parameters if f"{argument}:" not in arguments
    ]
    assert ">>> " in text and unexplained == []
