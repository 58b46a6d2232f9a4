"""The melting line of CO2, which bounds two formulations."""

from rahmentafel.schemas import FLUIDS
from rahmentafel.schemas.arrays import Floats

CO2_TRIPLE_PRESSURE = 517950.0


def co2_melting_pressure(temperature: Floats, triple_temperature: float = FLUIDS["co2"].triple_temperature) -> Floats:
    """The melting equation of Span and Wagner (1996), with the constants that CoolProp lists for it."""
    x = temperature / triple_temperature - 1
    return CO2_TRIPLE_PRESSURE * (1 + 1955.539 * x + 2055.4593 * x**2)
