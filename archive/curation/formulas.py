"""The small formulas in the data files, and the cells that each one reads.

A formula is a Python expression over column names. A name may be reached through other rows: ``previous.h``,
``next.h``, ``first.h``, or a join that the dataset declares, as in ``states.h``. ``all.h`` and ``around.h`` are arrays,
over the row's group and over its window. Formulas come from the project's own data files only, never from users.
"""

import ast
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import islice
from typing import Any

import numpy as np

from .dataset import Cell, Dataset, Row, Spec


def _fit(x: Any, y: Any, at: Any, degree: int) -> Any:
    """The least-squares polynomial through the points, at one place. The first axis runs over the points."""
    offsets = x - at
    if offsets.ndim > 1 and (offsets == offsets[:, :1]).all():  # the trials differ in y alone
        offsets = offsets[:, :1]
    offsets = offsets / np.abs(offsets).max(axis=0)
    powers = np.nan_to_num(offsets.T[..., None] ** np.arange(degree + 1))
    weights = np.linalg.pinv(powers)[..., 0, :]
    return np.where(np.isfinite(offsets).all(axis=0), (weights.T * y).sum(axis=0), np.nan)


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "abs": abs,
    "fit": _fit,
    "log": np.log,
    "sqrt": np.sqrt,
    "mean": lambda values: sum(values) / len(values),
    "mean_size": lambda values: sum(map(abs, values)) / len(values),
}

_FEWEST_AROUND = 3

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
        """Evaluate, with other values in place of the ``changed`` cells. Arrays of them give an array of results."""
        changed = changed or {}
        trials = np.shape(next(iter(changed.values()), 0))

        def value(entry: Any) -> Any:
            if isinstance(entry, list):
                values = np.empty((len(entry), *trials))
                for place, item in enumerate(entry):
                    values[place] = value(item)
                return values
            return changed.get(entry, entry.value) if isinstance(entry, Cell) else entry

        return eval(self._code, {"__builtins__": _FUNCTIONS}, {name: value(bindings[name]) for name in self.names})


formula = cache(Formula)


def cells_of(bindings: Bindings) -> list[Cell]:
    """The distinct cells that are bound."""
    entries = [item for entry in bindings.values() for item in (entry if isinstance(entry, list) else [entry])]
    return list(dict.fromkeys(entry for entry in entries if isinstance(entry, Cell)))


def bind(
    names: Sequence[str], row: Row, group: Sequence[Row], datasets: Mapping[str, Dataset], window: int | None = None
) -> Bindings | None:
    """Find what each name means for a row in its group, or None if one of them is absent there."""
    bindings: Bindings = {}
    around = _around(names, row, group, datasets, window)
    if around is None:
        return None
    for name in names:
        scope, _, rest = name.partition("__")
        if scope in ("all", "around"):
            entries = [_reach(rest, member, group, datasets) for member in (group if scope == "all" else around)]
            bindings[name] = [entry for entry in entries if entry is not None]
            continue
        bindings[name] = _reach(name, row, group, datasets)
        if bindings[name] is None:
            return None
        if name.endswith("_stars"):  # so that the cell counts as read
            starred = name.removesuffix("_stars")
            bindings[starred] = _reach(starred, row, group, datasets)
    return bindings


def _around(
    names: Sequence[str], row: Row, group: Sequence[Row], datasets: Mapping[str, Dataset], window: int | None
) -> list[Row] | None:
    """The row and its nearest sound neighbours, ``window`` in all, or None if there are too few."""
    columns = [name.removeprefix("around__") for name in names if name.startswith("around__")]
    if not columns:
        return []

    def is_sound(member: Row) -> bool:
        entries = [_reach(column, member, group, datasets) for column in columns]
        return all(entry.usable if isinstance(entry, Cell) else entry is not None for entry in entries)

    place, wanted = group.index(row), window or len(group)
    before = list(islice(filter(is_sound, reversed(group[:place])), wanted))[::-1]
    members = [*before, row, *islice(filter(is_sound, group[place + 1 :]), wanted)]
    size = window or len(members)
    if len(members) < max(size, _FEWEST_AROUND):
        return None
    start = min(max(len(before) - size // 2, 0), len(members) - size)
    return members[start : start + size]


def _reach(name: str, row: Row, group: Sequence[Row], datasets: Mapping[str, Dataset]) -> Any:
    """What a name such as ``previous__table1__h`` leads to from a row, or None."""
    *steps, column = name.split("__")
    reached: Row | None = row
    for step in steps:
        reached = reached and _follow(step, reached, group, datasets)
    return reached and _entry(reached, column)


def _entry(row: Row, column: str) -> Any:
    name, _, aspect = column.rpartition("_")
    cell = row.entries.get(name)
    if aspect == "stars" and isinstance(cell, Cell):
        return cell.reading.stars
    if aspect == "printed" and isinstance(cell, Cell):
        return cell.original.value
    return row.entries.get(column, row.dataset.spec.get("given", {}).get(column))


def _follow(step: str, row: Row, group: Sequence[Row], datasets: Mapping[str, Dataset]) -> Row | None:
    if step in ("first", "previous", "next"):
        index = 0 if step == "first" else group.index(row) + (1 if step == "next" else -1)
        return group[index] if 0 <= index < len(group) else None
    if step not in row.joined:
        row.joined[step] = _join(row.dataset.spec["join"][step], row, datasets)
    return row.joined[step]


def _join(join: Spec, row: Row, datasets: Mapping[str, Dataset]) -> Row | None:
    """The first row that matches; or with ``before``, the last match that precedes the row."""
    rows = datasets[join.get("dataset", row.dataset.id)].rows
    for other in reversed(rows[: rows.index(row)]) if join.get("before") else rows:
        wanted = all(other.value(column) == row.value(column) for column in join["on"])
        if wanted and holds(join.get("where", "True"), other, datasets):
            return other
    return None


def holds(condition: str, row: Row, datasets: Mapping[str, Dataset]) -> bool:
    """Whether a condition on one row is true; false if the row lacks one of its columns."""
    bindings = bind(formula(condition).names, row, [row], datasets)
    return bindings is not None and bool(formula(condition)(bindings))
