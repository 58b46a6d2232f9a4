"""Whether one state of cold water may share its two inputs with another. Then the arrays must decide."""

import numpy as np

from .anomaly import SECOND_TURN, find_anomaly
from .model import Model, Point, Points
from .one import One
from .solution import ON_SATURATION

_CLEAR = 10 * ON_SATURATION
_NEAR_THE_FIRST_TURN = 0.3 * SECOND_TURN
_ROUNDING = 1e-6
"""In J/(kg K): ten times what the search along an isotherm accepts."""
_BEYOND_THE_SURVEY = 1.2
"""Above the second turn, the pressures that `find_anomaly` surveys lie closer together than this ratio."""
_MARGIN = 1.1
"""On the gain in entropy up to the first turn. The turn is only interpolated, which costs about 1 % of that gain."""


def may_share_its_density(model: Model, point: Point) -> bool:
    """Whether water on the other side of the density maximum may have the same pressure and density."""
    temperature, pressure, density, _ = point
    if density < model.critical.density or temperature > 0.9 * model.critical.temperature:
        return False
    anomaly = find_anomaly(model)
    if anomaly is None or temperature > 2 * anomaly.warmest - anomaly.coldest:
        return False
    # The search for a twin starts at the melting line, or at the last of these temperatures before it.
    colder = np.linspace(anomaly.coldest, anomaly.warmest, 20)
    isobar = Points(colder, np.full(20, pressure), np.full(20, density), np.zeros(20, np.uint8))
    start = float(colder[model.range.cuts(isobar)].max(initial=anomaly.coldest))
    return not model.at_pressure_one(pressure, start, True)[2] > density * (1 + _CLEAR)


def may_share_its_entropy(model: Model, one: One, entropy: float) -> bool:
    """Whether a liquid that contracts on heating may have the same temperature and entropy.

    Compression first raises the entropy of such a liquid and then lowers it. The values that it passes on the way up
    belong to two liquids and to a wet state.
    """
    temperature = one.point[0]
    anomaly = find_anomaly(model) if temperature < 0.9 * model.critical.temperature else None
    if anomaly is None or temperature >= anomaly.warmest:
        return False
    if temperature < model.lowest_saturation:
        return True

    def liquid(pressure: float) -> tuple[float, ...]:
        """Its entropy, and (∂p/∂T) at constant density, which has the sign of the expansivity."""
        return tuple(model.properties_one(("entropy", "dp_dT"), model.at_pressure_one(pressure, temperature, True)))

    # Beyond the second turn the entropy rises again, to the end of the range.
    if (
        anomaly.highest_pressure > SECOND_TURN
        and not entropy > liquid(_BEYOND_THE_SURVEY * anomaly.highest_pressure)[0]
    ):
        return True
    saturation = model.vapour_pressure_one(temperature)
    bubble, first_slope = liquid(saturation)
    if first_slope > 0 or entropy < bubble - _ROUNDING:
        return False
    _, later_slope = liquid(_NEAR_THE_FIRST_TURN)
    if not later_slope > first_slope:
        return True
    highest, _ = liquid(saturation + (_NEAR_THE_FIRST_TURN - saturation) * first_slope / (first_slope - later_slope))
    return not entropy > bubble + _MARGIN * (highest - bubble) + _ROUNDING
