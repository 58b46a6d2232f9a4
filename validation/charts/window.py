"""The part of a diagram that is shown, and the round values of its isolines."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rahmentafel.schemas.arrays import Floats

from ..common.round_values import decades_between, multiples_between, steps_near
from ..common.units import UnitSystem

WIDTH, HEIGHT = 720, 560
_HALF_A_PIXEL = 0.5


def round_steps(low: float, high: float, count: int) -> Floats:
    """About ``count`` round values between two limits, at steps of 1, 2 or 5 times a power of ten."""
    rough = (high - low) / count
    steps = steps_near(rough)
    return multiples_between(low, high, steps[np.argmin(np.abs(np.log(steps / rough)))])


def round_multiples(low: float, high: float, count: int) -> Floats:
    """At most about ``count`` round values between two limits, nearly even in the logarithm."""
    for digits in ((1, 2, 5), (1, 3), (1,)):
        values = decades_between(low, high, digits)
        if values.size <= count:
            break
    return values


@dataclass(frozen=True)
class Window:
    """Two quantities, and their limits in the units shown. A pressure axis is logarithmic."""

    quantities: tuple[str, str]
    units: UnitSystem
    low: Floats
    high: Floats

    @property
    def logarithmic(self) -> bool:
        return self.quantities[1] == "pressure"

    def shown(self, states: pd.DataFrame) -> Floats:
        """Rows of x and y in the units shown."""
        return np.column_stack([self.units.from_si(states[name].to_numpy(float), name) for name in self.quantities])

    def _linear(self, points: Floats) -> Floats:
        points = np.array(points, ndmin=2)
        if self.logarithmic:
            points[:, 1] = np.log(points[:, 1])
        return points

    def _curved(self, points: Floats) -> Floats:
        x, y = points.ravel()
        return np.array([x, np.exp(y) if self.logarithmic else y])

    def pixels(self, points: Floats) -> Floats:
        low, high = self._linear(self.low), self._linear(self.high)
        return np.asarray((self._linear(points) - low) / (high - low) * (WIDTH, HEIGHT))

    def point_at(self, pixel: Floats) -> Floats:
        low, high = self._linear(self.low), self._linear(self.high)
        return self._curved(low + pixel / (WIDTH, HEIGHT) * (high - low))

    def including(self, points: Floats) -> "Window":
        """A window in which these points too lie clear of the edge."""
        pixels, margin = self.pixels(points), 25
        low = self.point_at(np.minimum(pixels.min(axis=0, initial=np.inf) - margin, 0))
        high = self.point_at(np.maximum(pixels.max(axis=0, initial=-np.inf) + margin, (WIDTH, HEIGHT)))
        return Window(self.quantities, self.units, low, high)

    def pieces(self, line: Floats) -> list[Floats]:
        """The unbroken parts of a line that reach into the window, without the points that add nothing to see."""
        pixels = self.pixels(line)
        parts = np.split(np.arange(len(line)), np.flatnonzero(np.isnan(pixels).any(axis=1)))
        parts = [part[np.isfinite(pixels[part]).all(axis=1)] for part in parts]
        return [
            line[part][_corners(pixels[part])]
            for part in parts
            if part.size > 1 and (pixels[part].max(axis=0) > 0).all()
        ]


def _corners(pixels: Floats) -> list[int]:
    """The points that keep a line true to half a pixel, by the method of Douglas and Peucker."""
    if len(pixels) < 3:
        return list(range(len(pixels)))
    chord, offsets = pixels[-1] - pixels[0], pixels - pixels[0]
    along = np.clip(offsets @ chord / max(chord @ chord, 1e-12), 0, 1)
    distance = np.hypot(*(offsets - along[:, None] * chord).T)
    worst = int(np.argmax(distance))
    if distance[worst] < _HALF_A_PIXEL:
        return [0, len(pixels) - 1]
    return _corners(pixels[: worst + 1])[:-1] + [worst + index for index in _corners(pixels[worst:])]
