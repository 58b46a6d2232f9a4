"""The tables' own redundancies as checks."""

import ast
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rahmentafel.schemas import CheckError

from .copies import pairs_that_must_differ
from .dataset import Cell, Dataset, Row, Spec
from .formulas import Bindings, Formula, bind, cells_of, formula, holds

_RELATIONS = {ast.Eq: "==", ast.LtE: "<=", ast.Lt: "<"}
_NO_COPY = {"name": "No cell is a copy of the one above it", "holds": "value != above"}


@dataclass(frozen=True, eq=False)
class Instance:
    """One check at one row. An equation holds if rounding of the printed digits, plus its slack, explains the miss."""

    name: str
    relation: str
    difference: Formula
    slack: Formula
    bindings: Bindings

    @cached_property
    def cells(self) -> list[Cell]:
        return cells_of(self.bindings)

    @cached_property
    def allowance(self) -> float:
        allowed = abs(self.slack(self.bindings)) + 1e-12
        if self.relation == "==":
            rounded = [cell for cell in self.cells if not cell.exact]
            one_at_a_time = np.eye(len(rounded))
            nudged = {cell: cell.value + cell.reading.rounding * one_at_a_time[i] for i, cell in enumerate(rounded)}
            allowed += np.sum(abs(self.difference(self.bindings, nudged) - self.difference(self.bindings)))
        return float(allowed)

    def passes(self, changed: Mapping[Cell, Any] | None = None) -> Any:
        miss = self.difference(self.bindings, changed)
        if self.relation == "<":
            return miss < 0
        if self.relation == "!=":
            return miss != 0
        return (abs(miss) if self.relation == "==" else miss) <= self.allowance

    @property
    def is_explained(self) -> bool:
        """Whether it reads a cell that is marked suspect or lost already."""
        return not all(cell.usable for cell in self.cells)

    def __str__(self) -> str:
        miss = f"misses by {self.difference(self.bindings):.4g} (allowed {self.allowance:.3g})"
        return f"{self.name}: {miss}: {'; '.join(map(str, self.cells[:8]))}"


def _sides(check: Spec, dataset: Dataset) -> tuple[str, str, str]:
    """The left side of a check, its relation and its right side."""
    tree = ast.parse(f"({check['holds']})", mode="eval").body
    if not isinstance(tree, ast.Compare) or len(tree.ops) > 1 or type(tree.ops[0]) not in _RELATIONS:
        raise CheckError(f"The check {check['name']!r} of {dataset.id} needs one of ==, <= or <.")
    return ast.unparse(tree.left), _RELATIONS[type(tree.ops[0])], ast.unparse(tree.comparators[0])


def _instances(check: Spec, dataset: Dataset, datasets: Mapping[str, Dataset]) -> Iterator[Instance]:
    left, relation, right = _sides(check, dataset)
    difference, slack = formula(f"({left}) - ({right})"), formula(str(check.get("slack", 0)))
    names = [*difference.names, *slack.names]
    neighbours = [name.split("__")[1] for name in names if re.fullmatch(r"(previous|next|first)__\w+?", name)]
    needed = [name.removesuffix("_stars") for name in neighbours if name not in dataset.spec.get("join", {})]
    groups: dict[tuple[Any, ...], list[Row]] = defaultdict(list)
    for row in dataset.rows:
        if all(name in row.entries for name in needed) and holds(check.get("where", "True"), row, datasets):
            groups[tuple(row.value(key) for key in check.get("group", []))].append(row)
    for group in groups.values():
        for row in group:
            if (bindings := bind(names, row, group, datasets, check.get("window"))) is not None:
                yield Instance(check["name"], relation, difference, slack, bindings)


def _no_copy(dataset: Dataset) -> list[Instance]:
    difference, slack = formula("value - above"), formula("0")
    pairs = pairs_that_must_differ(dataset)
    return [
        Instance(_NO_COPY["name"], "!=", difference, slack, {"value": cell, "above": above}) for cell, above in pairs
    ]


def described(dataset: Dataset) -> list[Spec]:
    """A dataset's checks by their number: its own, then the one that every table has."""
    excepted = [
        f"Except {', '.join([*entry.get('columns', []), *entry.get('at', [])])}: {entry['why']}"
        for entry in dataset.spec.get("repeat", [])
    ]
    return [*dataset.spec.get("check", []), _NO_COPY | {"why": " ".join(excepted) or None}]


def all_instances(datasets: Mapping[str, Dataset]) -> dict[tuple[str, int], list[Instance]]:
    """The instances of every check, by dataset and number of the check."""
    found = {}
    for dataset in datasets.values():
        for number, check in enumerate(dataset.spec.get("check", [])):
            found[dataset.id, number] = list(_instances(check, dataset, datasets))
            if not found[dataset.id, number]:
                raise CheckError(f"The check {check['name']!r} of {dataset.id} applies to no row.")
        if copies := _no_copy(dataset):
            found[dataset.id, len(dataset.spec.get("check", []))] = copies
    return found


def unexplained(instances: list[Instance]) -> list[Instance]:
    """The failures that no erratum accounts for."""
    return [instance for instance in instances if not instance.is_explained and not instance.passes()]
