"""Which states a user leaves out: by choosing regions, by a model's attributes, or by declaring what it lacks."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rahmentafel.schemas import convert_temperature
from rahmentafel.schemas.arrays import Mask

from ..statespace.state_set import CLEARANCE, StateSet
from .known import Lack
from .remarks import Remark, Topic, counted


@dataclass
class Scope:
    """The part of a set of states that is tested. It counts the values that it leaves out.

    ``stated`` gives an attribute of the model, or None.
    """

    states: StateSet
    stated: Callable[[str], Any]
    regions: tuple[str, ...] = ()
    lacks: tuple[Lack, ...] = ()
    _left_out: dict[Topic | int, dict[Any, int]] = field(default_factory=dict)
    """The values left out of each function: by a topic, or by the place of a lack in the list."""

    def __post_init__(self) -> None:
        for names in (self.regions, *(lack.regions for lack in self.lacks)):
            self.states.in_regions(names)  # it refuses an unknown name, also where no function would look it up

    def _stated_regions(self) -> tuple[str, ...]:
        """A model's attribute ``regions``, which means something only where a formulation has numbered ones."""
        stated = self.stated("regions")
        is_numbered = self.states.layout.dense_boundary is not None
        stated = (stated,) if isinstance(stated, int | str) else stated
        return tuple(map(str, stated)) if is_numbered and isinstance(stated, tuple | list | set | range) else ()

    def _outside_regions(self, inputs: tuple[str, ...]) -> Mask:
        # A model that states its regions may well have the whole saturation line, as a function of one input.
        regions = self.regions or (self._stated_regions() if len(inputs) > 1 else ())
        return ~self.states.in_regions(regions) & bool(regions)

    def _outside_range(self, inputs: tuple[str, ...]) -> Mask:
        states = self.states
        own_scale = states.layout.formulation.temperature_scale
        temperature = convert_temperature(states.temperature, own_scale, self.stated("temperature_scale") or own_scale)
        # A search can end a hair beyond a limit.
        margin = CLEARANCE if "temperature" not in inputs and len(inputs) > 1 else 0.0
        outside = np.zeros(states.pressure.size, bool)
        for name, values in (("pressure", states.pressure), ("temperature", temperature)):
            lowest, highest = map(float, self.stated(f"{name}_range") or (0, np.inf))
            outside |= (values < lowest * (1 + margin)) | (values > highest * (1 - margin))
        return outside

    def _lacking(self, lack: Lack, quantity: str | None, inputs: tuple[str, ...]) -> Mask:
        states = self.states
        lacking = np.full(states.pressure.size, lack.concerns(quantity, inputs))
        if lack.regions and len(inputs) == 1 and not lack.functions:
            # The saturation line has an equation of its own, so a code without region 3 has all of it.
            lacking &= states.names_the_line(lack.regions)
        elif lack.regions:
            lacking &= states.in_regions(lack.regions, touching=True)
        for name, (lowest, highest) in lack.ranges.items():
            lacking &= (getattr(states, name) >= lowest) & (getattr(states, name) <= highest)
        return lacking

    def keep(self, questions: Mask, quantity: str | None, inputs: tuple[str, ...]) -> Mask:
        """Those of a function's questions that are tested. Without a quantity, for any function of these inputs."""
        exclusions: dict[Topic | int, Mask] = {
            Topic.OUTSIDE_REGIONS: self._outside_regions(inputs),
            Topic.OUTSIDE_RANGE: self._outside_range(inputs),
        }
        exclusions |= {place: self._lacking(lack, quantity, inputs) for place, lack in enumerate(self.lacks)}
        kept = questions.copy()
        for key, excluded in exclusions.items():
            if quantity is not None:
                # Two lacks may overlap, and each is in use.
                among = kept if isinstance(key, Topic) else questions
                self._left_out.setdefault(key, {})[quantity, inputs] = int((among & excluded).sum())
            kept &= ~excluded
        return kept

    def _count(self, key: Topic | int) -> int:
        return int(sum(self._left_out.get(key, {}).values()))

    def remarks(self) -> Iterator[Remark]:
        """What was left out of the functions seen so far."""
        places = {
            Topic.OUTSIDE_REGIONS: f"outside the regions chosen ({', '.join(self.regions or self._stated_regions())})",
            Topic.OUTSIDE_RANGE: "outside the range that the model states",
        }
        for topic, place in places.items():
            if n := self._count(topic):
                yield Remark(topic, f"{counted(n, 'value')} at states {place}.", n)
        for number, lack in enumerate(self.lacks):
            if n := self._count(number):
                text = f"{counted(n, 'value')} that the code is declared to lack: {lack.name}. {lack.reason}"
                yield Remark(Topic.LACKING, text.strip(), n)
            else:
                yield Remark(Topic.UNUSED_LACK, f"This declared lack holds no state of this run: {lack.name}.")
