"""Measures the checks: changes each digit of each usable cell to each other digit, and counts what they catch."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rahmentafel.schemas.arrays import Floats, Mask

from .checks import Instance
from .dataset import Cell, Dataset

_OTHER_DIGITS = 9


@dataclass
class Tally:
    """The changes that were tried on a table and those caught: of any digit, and of any but a number's last."""

    mutants: int = 0
    mutants_caught: int = 0
    leading_mutants: int = 0
    leading_mutants_caught: int = 0

    def add(self, caught: Mask) -> None:
        """Count the changes of one cell, which end with those of its last digit."""
        leading = caught[:-_OTHER_DIGITS]
        self.mutants += caught.size
        self.mutants_caught += int(caught.sum())
        self.leading_mutants += leading.size
        self.leading_mutants_caught += int(leading.sum())


def _mutants(cell: Cell) -> Floats:
    """The values that the cell has with one digit changed, from its first digit to its last."""
    digits = cell.reading.digits
    spellings = [
        digits[:i] + new + digits[i + 1 :] for i, old in enumerate(digits) for new in "0123456789" if new != old
    ]
    return np.array([cell.reading.with_digits(spelling) for spelling in spellings])


def _caught(cell: Cell, guards: list[Instance]) -> Mask:
    """Which changes of a cell fail one of the checks that read it."""
    mutants = _mutants(cell)
    survives = np.ones(mutants.size, bool)
    with np.errstate(all="ignore"):
        for instance in guards:
            if survives.any():
                survives[survives] = instance.passes({cell: mutants[survives]})
    return ~survives


def tallies(instances: list[Instance], datasets: Mapping[str, Dataset]) -> dict[str, Tally]:
    """The outcome of the mutation test for each dataset."""
    guards: dict[Cell, list[Instance]] = defaultdict(list)
    for instance in instances:
        if not instance.is_explained:
            for cell in instance.cells:
                guards[cell].append(instance)
    counts = {id: Tally() for id in datasets}
    for id, dataset in datasets.items():
        for cell in dataset.cells.values():
            if cell.usable and cell.role != "label":
                counts[id].add(_caught(cell, guards[cell]))
    return counts


def mutation_counts(instances: list[Instance], datasets: Mapping[str, Dataset]) -> dict[str, tuple[int, int]]:
    """For each dataset: how many changes of one digit of a usable cell there are, and how many would fail the build."""
    return {id: (tally.mutants, tally.mutants_caught) for id, tally in tallies(instances, datasets).items()}
