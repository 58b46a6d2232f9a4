"""The second virial coefficient of any model, as the limit of d(pv)/dp at zero pressure."""

import numpy as np

from rahmentafel.schemas.arrays import Floats

from .model import Model


def second_virial(model: Model, temperature: Floats) -> Floats:
    """B in m³/kg, from a parabola through pv at three low pressures; NaN if the model does not go low enough."""
    saturation = model.boiling_pressure(temperature)
    step = np.maximum(np.minimum(1e-3 * saturation, 1e3), model.range.min_pressure)
    vapour = np.zeros(temperature.size, bool)
    first, second, third = (n * step / model.at_pressure(n * step, temperature, vapour).density for n in (1, 2, 3))
    return np.where(step < 0.05 * saturation, (-2.5 * first + 4 * second - 1.5 * third) / step, np.nan)
