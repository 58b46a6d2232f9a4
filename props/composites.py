"""Quantities that are made of other quantities of the same state.

They are computed last, from the values that the state itself gives. So they hold for any pairing of a transport
equation with an equation of state, and have a value only where all their parts have one.
"""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple


class Composite(NamedTuple):
    """The names of the parts, and a formula that takes them in this order, as numbers or as arrays."""

    parts: tuple[str, ...]
    formula: Callable[..., Any]


COMPOSITES = {
    "gibbs_energy": Composite(("enthalpy", "temperature", "entropy"), lambda h, T, s: h - T * s),
    "helmholtz_energy": Composite(("internal_energy", "temperature", "entropy"), lambda u, T, s: u - T * s),
    "kinematic_viscosity": Composite(("viscosity", "density"), lambda eta, rho: eta / rho),
    "thermal_diffusivity": Composite(("thermal_conductivity", "density", "cp"), lambda k, rho, cp: k / (rho * cp)),
    "prandtl": Composite(("viscosity", "cp", "thermal_conductivity"), lambda eta, cp, k: eta * cp / k),
}


def parts_of(quantity: str) -> tuple[str, ...]:
    """The parts of a composite quantity. Any other quantity is its own only part."""
    return COMPOSITES[quantity].parts if quantity in COMPOSITES else (quantity,)


def composites_of(quantities: Collection[str]) -> tuple[str, ...]:
    """The composite quantities that can be made of these and the temperature."""
    given = {"temperature", *quantities}
    return tuple(name for name, composite in COMPOSITES.items() if given.issuperset(composite.parts))
