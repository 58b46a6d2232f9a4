"""The surface tension of water against its own vapour.

IAPWS, Revised Release on Surface Tension of Ordinary Water Substance, 2014.
"""

import numpy as np

from rahmentafel.schemas import FLUIDS
from rahmentafel.schemas.arrays import Floats

B, b, MU = 235.8e-3, -0.625, 1.256


def water_surface_tension(temperature: Floats) -> Floats:
    """σ = B·τ^μ·(1 + b·τ) in N/m, for temperatures on ITS-90 up to the critical one."""
    tau = np.maximum(1 - temperature / FLUIDS["water"].critical_temperature, 0)
    return np.asarray(B * tau**MU * (1 + b * tau))
