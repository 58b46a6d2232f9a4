"""One state, held in floats. It makes arrays only for what it cannot answer without them."""

from functools import cached_property
from typing import Any

import numpy as np

from rahmentafel.schemas import convert_temperature
from rahmentafel.schemas.arrays import Codes, Floats
from rahmentafel.schemas.vocabulary import OF_TEMPERATURE_ALONE, WITH_ARBITRARY_ZERO

from .composites import COMPOSITES
from .flash_one import One
from .model import Points, as_points
from .protocols import Solvable
from .state import State

_LEFT_TO_ARRAYS = frozenset({*OF_TEMPERATURE_ALONE, "compressibility_factor"})


class OneState(State[float]):
    """A `State` with a result and the shape ()."""

    shape = ()
    _one: One

    def __init__(self, formulation: Solvable, one: One, scale: str, strict: bool) -> None:
        temperature, pressure, density, _ = one.point
        if scale != formulation.temperature_scale:
            temperature = float(convert_temperature(temperature, formulation.temperature_scale, scale))
        self.__dict__.update(
            formulation=formulation,
            temperature_scale=scale,
            _strict=strict,
            _one=one,
            temperature=temperature,
            pressure=pressure,
            density=density,
        )

    @cached_property
    def _points(self) -> Points:
        return as_points(self._one.point)

    @cached_property
    def _quality(self) -> Floats:
        return np.array([self._one.quality])

    @cached_property
    def _status(self) -> Codes:
        return np.zeros(1, np.uint8)

    @property
    def status(self) -> str:
        return "ok"

    @property
    def ok(self) -> bool:
        return True

    @property
    def quality(self) -> float:
        return self._one.quality

    def _read(self, name: str) -> Any:
        model = self.formulation.model
        point, quality, sides = self._one
        if name in _LEFT_TO_ARRAYS or name not in self.formulation.attributes:
            return super()._read(name)
        temperature, pressure, _, _ = point
        if name in model.quantity_ranges and not model.quantity_ranges[name].in_box_one(pressure, temperature):
            return super()._read(name)
        if name == "specific_volume":
            return 1 / self.density
        try:
            if name in COMPOSITES:
                parts, formula = COMPOSITES[name]
                return formula(*(temperature if part == "temperature" else getattr(self, part) for part in parts))
            if sides is None:
                return model.properties_one((name,), point)[0]
            if name in WITH_ARBITRARY_ZERO:
                liquid, vapour = (model.properties_one((name,), side)[0] for side in sides)
                return liquid + quality * (vapour - liquid)
        except (ArithmeticError, ValueError):  # where numpy gives NaN or inf
            pass
        return super()._read(name)
