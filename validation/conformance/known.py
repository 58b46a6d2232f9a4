"""Known deviations: the wrong and missing answers that a maintainer has accepted, and what the code lacks.

An entry excuses only the states and the sizes that it recorded. `known_file` reads and writes the entries.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, Context
from typing import NamedTuple

import numpy as np

from rahmentafel.schemas.arrays import Floats, Indices, Mask

from ..models.base import Signature
from .grading import Expectation, Grade, Graded, function_name

NOISE = 0.1
"""Another compiler may move a value by this share of the tolerance: at the default, in its tenth digit."""
_RELATIVE_NOISE = 1e-3
"""A value that is far too large has that noise in its own digits, and a failed iteration has more."""
_THREE_DIGITS = Context(prec=3, rounding=ROUND_CEILING)
REFUSED, CRASHED = 0.0, np.inf
"""The sizes of a missing answer. To crash or hang is worse than to refuse."""


class Numbering(NamedTuple):
    """What gives the numbers of the states their meaning."""

    formulation: str
    states: int
    seed: int
    states_version: int


@dataclass(frozen=True)
class KnownDeviation:
    """The accepted answers of one function in one region.

    Attributes:
        signature: The quantity and the inputs of the function.
        region: Such as ``region 3``.
        kind: ``Grade.FAULT`` or ``Grade.NO_ANSWER``.
        sizes: The largest relative deviation that is excused, by the number of the state.
        reason: The maintainer's words.
        summary: What was found, for people. It excuses nothing.
    """

    signature: Signature
    region: str
    kind: Grade
    sizes: Mapping[int, float]
    reason: str = ""
    summary: str = ""

    @property
    def function(self) -> str:
        """Such as ``temperature(pressure, enthalpy)``."""
        return function_name(*self.signature)

    @property
    def name(self) -> str:
        """It is unique within a file."""
        return f"{self.function}, {self.region}, {self.kind.label}"


class FunctionPattern(NamedTuple):
    """Functions by their quantity, their inputs, or both. None stands for any."""

    quantity: str | None
    inputs: tuple[str, ...] | None

    def matches(self, quantity: str | None, inputs: tuple[str, ...]) -> bool:
        """Without a quantity, whether it holds every function of these inputs."""
        return self.quantity in (None, quantity) and self.inputs in (None, inputs)


@dataclass(frozen=True)
class Lack:
    """A part that the maintainer declares the code not to have. It holds the states that meet all of its conditions."""

    functions: tuple[FunctionPattern, ...] = ()
    regions: tuple[str, ...] = ()
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """The lowest and highest pressure or temperature, in SI. Both ends belong to it."""
    reason: str = ""

    def concerns(self, quantity: str | None, inputs: tuple[str, ...]) -> bool:
        """Whether it speaks of this function."""
        return not self.functions or any(pattern.matches(quantity, inputs) for pattern in self.functions)

    @property
    def name(self) -> str:
        """Its conditions, for people."""
        parts = [
            (quantity or "functions of ") + ("" if inputs is None else function_name("", inputs))
            for quantity, inputs in self.functions
        ]
        parts += [f"region {name}" if name.isdigit() else name for name in self.regions]
        units = {"pressure": "Pa", "temperature": "K"}
        parts += [f"{low:.9g} to {high:.9g} {units[name]}" for name, (low, high) in self.ranges.items()]
        return ", ".join(parts)


@dataclass(frozen=True)
class KnownDeviations:
    """The content of one file. ``functions`` are those that the code had when it was written."""

    numbering: Numbering | None = None
    functions: tuple[Signature, ...] = ()
    deviations: tuple[KnownDeviation, ...] = ()
    lacks: tuple[Lack, ...] = ()
    answered: Mapping[Signature, frozenset[int]] = field(default_factory=dict)
    """The states at which a function gave a value, though none is demanded there. It must go on giving one."""

    @property
    def names_states(self) -> bool:
        """Whether it holds numbers of states, which mean other states in another `Numbering`."""
        return bool(self.deviations) or any(self.answered.values())

    def of(self, signature: Signature) -> list[KnownDeviation]:
        """The entries of one function."""
        return [entry for entry in self.deviations if entry.signature == signature]


def _missing_sizes(crashed: Mask) -> Floats:
    return np.where(crashed, CRASHED, REFUSED)


def rounded_up(size: float) -> float:
    """A deviation as it is recorded: with room for noise, and raised to three digits."""
    return float(_THREE_DIGITS.create_decimal_from_float(size * (1 + _RELATIVE_NOISE)))


def record(
    signature: Signature, numbers: Indices, regions: Iterable[str], graded: Graded, crashed: Mask
) -> list[KnownDeviation]:
    """Entries for the failures of one function. The arrays, and ``regions``, have an item for each state."""
    missing = _missing_sizes(crashed)
    sizes: dict[tuple[str, Grade], dict[int, float]] = {}
    for index, region in enumerate(regions):
        kind = Grade(graded.grades[index])
        if kind >= Grade.NO_ANSWER:
            size = rounded_up(abs(float(graded.deviation[index]))) if kind == Grade.FAULT else float(missing[index])
            sizes.setdefault((str(region), kind), {})[int(numbers[index])] = size
    return [KnownDeviation(signature, region, kind, by_state) for (region, kind), by_state in sizes.items()]


def _recorded(entries: list[KnownDeviation], kind: Grade, numbers: Indices) -> Floats:
    """The size that is excused at each state; NaN where none is."""
    sizes = {number: size for entry in entries if entry.kind == kind for number, size in entry.sizes.items()}
    return np.array([sizes.get(number, np.nan) for number in numbers.tolist()])


def excuse(
    entries: list[KnownDeviation], numbers: Indices, expectation: Expectation, graded: Graded, crashed: Mask
) -> Graded:
    """Regrade as known the failures of one function that its entries record, and that have not grown."""
    noise = NOISE * expectation.slack
    has_not_grown = np.abs(graded.deviation) <= _recorded(entries, Grade.FAULT, numbers) + noise / expectation.size
    # A function with faults has values at the very edge of the tolerance too, and noise can push these over it.
    is_at_the_edge = (graded.excess <= noise) & any(entry.kind == Grade.FAULT for entry in entries)
    wrong = (graded.grades == Grade.FAULT) & (has_not_grown | is_at_the_edge)
    was_missing = _missing_sizes(crashed) <= _recorded(entries, Grade.NO_ANSWER, numbers)
    missing = (graded.grades == Grade.NO_ANSWER) & was_missing
    return replace(graded, grades=np.where(wrong | missing, Grade.KNOWN, graded.grades))


class Recurrence(NamedTuple):
    """How many of an entry's states were tested in a run, and at how many it still occurs, whatever its size."""

    entry: KnownDeviation
    n_tested: int
    n_occurring: int


def recurrence(entry: KnownDeviation, numbers: Indices, graded: Graded) -> Recurrence:
    """Compare an entry with the grades of its function."""
    recorded = np.isin(numbers, list(entry.sizes))
    is_of_its_kind = np.isnan(graded.deviation) == (entry.kind == Grade.NO_ANSWER)
    occurring = recorded & (graded.grades >= Grade.KNOWN) & is_of_its_kind
    return Recurrence(entry, int(recorded.sum()), int(occurring.sum()))
