"""The warning of a wrong unit in a user's model, in words."""

from rahmentafel.schemas.arrays import Floats

from .diagnosis import model_unit_warning


def unit_warning(label: str, quantity: str, computed: Floats, expected: Floats, fluid: str = "water") -> list[str]:
    """One warning if a model's values are nowhere near those expected, else none."""
    warning = model_unit_warning("", quantity, computed, expected, fluid)
    return [label + str(warning).partition(":")[2]] if warning else []
