"""Lets the package be imported in a checkout, where its parts stand beside this folder and not inside it.

Python started in a checkout finds this folder before any installed copy.
"""

from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path

_PARTS = {name: name for name in ("schemas", "archive", "props", "validation")} | {"manual": "docs"}
"""The folder of each part, as in ``pyproject.toml``."""


def part_spec(name: str) -> ModuleSpec | None:
    """Where a part such as ``rahmentafel.props`` stands in a checkout; None for other names, or once installed."""
    package, _, part = name.partition(".")
    here = Path(__file__).parent
    if package != __package__ or part not in _PARTS or (here / part).exists():
        return None
    source = here.parent / _PARTS[part] / "__init__.py"
    return spec_from_file_location(name, source) if source.exists() else None
