"""What meyer-pittroff-1973 says of the shapes in its figures 1 to 4: saddle points, maxima and minima."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rahmentafel import props
from rahmentafel.props.formulations.meyer_pittroff_1973 import MEYER_PITTROFF_1973
from rahmentafel.schemas.arrays import Floats, Mask

from .claim import Claim, at_most, occurs

_RING = ((-1, -1), (-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1))


class _CvSurface(NamedTuple):
    """A formulation on a grid: one row an isobar, one column an isotherm."""

    state: props.State

    @staticmethod
    def of(id: str, highest_pressure: float, coldest: float, hottest: float) -> "_CvSurface":
        pressure = np.linspace(0, highest_pressure, 101)[1:, None]
        return _CvSurface(props.get(id).state(pressure=pressure, temperature=np.linspace(coldest, hottest, 200)))

    def in_liquid(self, name: str) -> Floats:
        return np.where(self._is_liquid(), getattr(self.state, name), np.nan)

    def in_gas(self, name: str) -> Floats:
        return np.where(self._is_liquid(), np.nan, getattr(self.state, name))

    def _is_liquid(self) -> Mask:
        return np.asarray(self.state.phase == "liquid")


def _saddles(values: Floats) -> int:
    """The grid points around which the values rise and fall twice."""
    rows, columns = values.shape
    centre = values[1:-1, 1:-1]
    ring = np.array([values[1 + i : rows - 1 + i, 1 + j : columns - 1 + j] - centre for i, j in _RING])
    changes = np.sum((ring > 0) != np.roll(ring > 0, 1, axis=0), axis=0)
    return int(np.sum((changes >= 4) & np.isfinite(ring).all(axis=0)))


def _peaks(values: Floats) -> Mask:
    """Where the values have a maximum along a row."""
    inner = (values[:, 1:-1] > values[:, :-2]) & (values[:, 1:-1] > values[:, 2:])
    return np.pad(inner, ((0, 0), (1, 1)))


def _hot_saddles_of_cv(plane: _CvSurface) -> int:
    critical = plane.state.formulation.model.critical
    return _saddles(np.where(plane.state.temperature > 1.5 * critical.temperature, plane.state.cv, np.nan))


def claims() -> Iterator[Claim]:
    """Look for each feature on a grid of 100 isobars by 200 isotherms."""
    # As in the figures, CO2 has the same range as water in terms of the critical pressure and temperature.
    co2 = _CvSurface.of(MEYER_PITTROFF_1973.id, 33.4e6, 217, 739)
    water = _CvSurface.of("keenan-1969", 100e6, 274, 1573)
    for name, plane in (("CO₂", co2), ("the MIT equation", water)):
        yield occurs(f"Saddle points of k in the gas, for {name}", 411, _saddles(plane.in_gas("isentropic_exponent")))
        peaks = _peaks(plane.in_liquid("isentropic_exponent")).any(axis=1)
        yield occurs(f"Isobars on which k has a maximum in the liquid, for {name}", 411, int(peaks.sum()))
        troughs = _peaks(-plane.in_liquid("cp")).any(axis=1)
        yield occurs(f"Isobars on which cp has a minimum in the liquid, for {name}", 415, int(troughs.sum()))

    yield occurs("Saddle points of cv above 1.5 Tk, for the MIT equation", 417, _hot_saddles_of_cv(water))
    none = at_most("Saddle points of cv above 1.5 Tk, for CO₂", 417, 0, _hot_saddles_of_cv(co2), ours=True)
    yield none.noting("That of the MIT equation lies at 2.1 Tk. CO₂ has a colder one, at 1.4 Tk and 330 bar.")
    hot = MEYER_PITTROFF_1973.state(pressure=np.linspace(1e5, 60e6, 60), temperature=1273.15).cv
    spread = 100 * np.ptp(hot) / hot[0]
    yield at_most("Spread of the cv of CO₂ over all pressures at 1000 °C", 417, 2, spread, "%", ours=True)
