"""Keeps the module paths of earlier releases importable. ``moved.toml`` says where each of their names is now.

An old path holds the names that it had and no others, and imports the new place of a name only when that is used.
"""

import sys
import tomllib
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from ._checkout import part_spec

_ROOT = "rahmentafel."


@cache
def moved_names() -> dict[str, dict[str, tuple[str, str]]]:
    """For each old module, and each name that has left it: the module and the name that it has now."""
    table = tomllib.loads(Path(__file__).with_name("moved.toml").read_text(encoding="utf-8"))
    moved: dict[str, dict[str, tuple[str, str]]] = {}
    for old_module, places in table.items():
        names = moved[_ROOT + old_module] = {}
        for new_module, entries in places.items():
            for entry in entries.split():
                old_name, _, new_name = entry.partition("=")
                names[old_name] = (_ROOT + new_module, new_name or old_name)
    return moved


def old_attribute(module: str, name: str) -> Any:
    """What an earlier release had under this name in a module: something that has moved, or an old submodule."""
    if place := moved_names().get(module, {}).get(name):
        return getattr(import_module(place[0]), place[1])
    if f"{module}.{name}" in moved_names():
        return import_module(f"{module}.{name}")
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def _add_old_names(module: ModuleType) -> None:
    vars(module).setdefault("__getattr__", lambda name: old_attribute(module.__name__, name))


class _RemovedModuleLoader(Loader):
    """Makes a module that has no file any more."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__all__"] = list(moved_names()[module.__name__])
        _add_old_names(module)


class _ChangedModuleLoader(SourceFileLoader):
    """Loads a module that still has its file, but has lost names."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _add_old_names(module)


class PathsFinder(MetaPathFinder):
    """Finds the parts of a checkout and the modules that ``moved.toml`` lists, and leaves all others to Python."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if not name.startswith(_ROOT):
            return None
        if name not in moved_names():
            return part_spec(name)
        spec = part_spec(name) or PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:
            return ModuleSpec(name, _RemovedModuleLoader(), is_package=True)
        spec.loader = _ChangedModuleLoader(name, spec.origin)
        return spec


def install() -> None:
    """Let the old paths be imported."""
    sys.meta_path.insert(0, PathsFinder())
