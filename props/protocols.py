"""A formulation as the modules below it see it, so that they need not import it."""

from typing import Protocol

from rahmentafel.schemas import InputError

from .model import Model


class Solvable(Protocol):
    """What solving and reading a state need."""

    @property
    def id(self) -> str: ...
    @property
    def temperature_scale(self) -> str: ...
    @property
    def attributes(self) -> tuple[str, ...]: ...
    @property
    def quantities(self) -> tuple[str, ...]: ...
    @property
    def model(self) -> Model: ...
    @property
    def equation_of_state(self) -> "Solvable | None": ...


class UnavailableQuantityError(InputError, AttributeError):
    """The formulation does not give this quantity."""


def require_given(formulation: Solvable, name: str) -> None:
    """Raise unless the formulation's states have this quantity."""
    if name not in formulation.attributes:
        given = ", ".join(formulation.attributes)
        raise UnavailableQuantityError(f"{formulation.id} does not give {name}. It gives: {given}.")
