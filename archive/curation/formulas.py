"""The small formulas in the data files, and the cells that each one reads.

A formula is a Python expression over column names. A name may be reached through other rows: ``previous.h``,
``next.h``, ``first.h``, ``all.h``, or a join that the dataset declares, as in ``states.h``. Formulas come from the
project's own data files only, never from users.
"""

import ast
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from .dataset import Cell, Dataset, Row

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "abs": abs,
    "log": np.log,
    "sqrt": np.sqrt,
    "mean": lambda values: sum(values) / len(values),
    "mean_size": lambda values: sum(map(abs, values)) / len(values),
}

Bindings = dict[str, Any]
"""Each name of a formula with its cell, list of cells or plain value."""


class _Flatten(ast.NodeTransformer):
    def visit_Attribute(self, node: ast.Attribute) -> ast.Name:
        return ast.Name(ast.unparse(node).replace(".", "__"), ast.Load())


class Formula:
    """A parsed formula."""

    def __init__(self, text: str) -> None:
        tree = ast.fix_missing_locations(_Flatten().visit(ast.parse(f"({text})", mode="eval")))
        self.names = sorted({node.id for node in ast.walk(tree) if isinstance(node, ast.Name)} - set(_FUNCTIONS))
        self._code = compile(tree, "<formula>", "eval")

    def __call__(self, bindings: Bindings, changed: Mapping[Cell, Any] | None = None) -> Any:
        """Evaluate, with other values in place of the ``changed`` cells."""

        def value(entry: Any) -> Any:
            if isinstance(entry, list):
                return [value(item) for item in entry]
            return (changed or {}).get(entry, entry.value) if isinstance(entry, Cell) else entry

        return eval(self._code, {"__builtins__": _FUNCTIONS}, {name: value(bindings[name]) for name in self.names})


formula = cache(Formula)


def cells_of(bindings: Bindings) -> list[Cell]:
    """The distinct cells that are bound."""
    entries = [item for entry in bindings.values() for item in (entry if isinstance(entry, list) else [entry])]
    return list(dict.fromkeys(entry for entry in entries if isinstance(entry, Cell)))


def bind(names: Sequence[str], row: Row, group: Sequence[Row], datasets: Mapping[str, Dataset]) -> Bindings | None:
    """Find what each name means for a row in its group, or None if one of them is absent there."""
    bindings: Bindings = {}
    for name in names:
        *steps, column = name.split("__")
        if steps == ["all"]:
            bindings[name] = [member.entries[column] for member in group if column in member.entries]
            continue
        reached: Row | None = row
        for step in steps:
            reached = reached and _follow(step, reached, group, datasets)
        entry = reached and _entry(reached, column)
        if entry is None:
            return None
        bindings[name] = entry
        if reached and column.endswith("_stars"):  # so that the cell counts as read
            bindings[name.removesuffix("_stars")] = reached.entries[column.removesuffix("_stars")]
    return bindings


def _entry(row: Row, column: str) -> Any:
    cell = row.entries.get(column.removesuffix("_stars"))
    if column.endswith("_stars") and isinstance(cell, Cell):
        return cell.reading.stars
    return row.entries.get(column, row.dataset.spec.get("given", {}).get(column))


def _follow(step: str, row: Row, group: Sequence[Row], datasets: Mapping[str, Dataset]) -> Row | None:
    if step in ("first", "previous", "next"):
        index = 0 if step == "first" else group.index(row) + (1 if step == "next" else -1)
        return group[index] if 0 <= index < len(group) else None
    join = row.dataset.spec["join"][step]
    for other in datasets[join.get("dataset", row.dataset.id)].rows:
        wanted = all(other.value(column) == row.value(column) for column in join["on"])
        if wanted and holds(join.get("where", "True"), other, datasets):
            return other
    return None


def holds(condition: str, row: Row, datasets: Mapping[str, Dataset]) -> bool:
    """Whether a condition on one row is true; false if the row lacks one of its columns."""
    bindings = bind(formula(condition).names, row, [row], datasets)
    return bindings is not None and bool(formula(condition)(bindings))
