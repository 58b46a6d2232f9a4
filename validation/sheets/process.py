"""An adiabatic change of state: its isentropic end, its efficiency, and the uncertainty of its work."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from rahmentafel import props
from rahmentafel.props import Formulation, State, UncertaintyStatement
from rahmentafel.schemas.arrays import Floats, Mask

from ..common.conventions import Conventions
from ..common.units import UnitSystem

_SAME_PRESSURE = 1e-9
_SOLVER_NOISE = 1e-6
"""By how much the efficiency of an isentropic change can seem to exceed 1."""


class IsentropicChange(NamedTuple):
    """The change from a start to an end pressure at constant entropy, by which a real machine is judged."""

    end: State
    rise: Floats
    """h₂ₛ − h₁ in J/kg, which is negative for an expansion."""
    expands: Mask

    def real_rise(self, efficiency: Floats) -> Floats:
        """h₂ − h₁ of a machine with this isentropic efficiency."""
        return np.where(self.expands, self.rise * efficiency, self.rise / efficiency)

    def efficiency(self, real_rise: Floats) -> Floats:
        """The isentropic efficiency of a machine that changes the enthalpy by so much; the inverse of `real_rise`."""
        with np.errstate(divide="ignore", invalid="ignore"):
            efficiency = np.where(self.expands, real_rise / self.rise, self.rise / real_rise)
        return np.where(np.isfinite(efficiency), efficiency, np.nan)


def isentropic_change(
    start: State, end_pressure: Floats, conventions: Conventions, *, extrapolate: bool = False
) -> IsentropicChange:
    """Follow the isentrope from each starting state to its end pressure."""
    inputs = {"pressure": end_pressure, "entropy": conventions.values(start, "entropy")}
    end = conventions.state(start.formulation, inputs, extrapolate=extrapolate)
    rise = conventions.values(end, "enthalpy") - conventions.values(start, "enthalpy")
    compresses = end_pressure > start.pressure * (1 + _SAME_PRESSURE)
    return IsentropicChange(end, rise, ~compresses)


def is_possible(efficiency: Floats) -> Mask:
    """Whether an adiabatic machine can have this isentropic efficiency."""
    return (efficiency > 0) & (efficiency <= 1 + _SOLVER_NOISE)


class Reservation(StrEnum):
    """A way in which an adiabatic change goes beyond what Advisory Note 1 covers."""

    WET = "wet"
    UNUSUAL_SIZE = "unusual_size"
    LOWER_BOUND = "lower_bound"


RESERVATION_WORDS = {
    Reservation.WET: "Advisory Note 1 has no figure for wet steam, so that of the saturated vapour is used",
    Reservation.UNUSUAL_SIZE: "Advisory Note 1 is made for changes of 10 to 1000 kJ/kg in steam and 1 to 10 kJ/kg in "
    "water, and is applied beyond that",
    Reservation.LOWER_BOUND: "Near the critical point, Advisory Note 1 gives only a lower bound of the uncertainty",
}


class WorkUncertainty(NamedTuple):
    """The uncertainty of h₂ − h₁ in one adiabatic change, by Advisory Note 1."""

    absolute: float
    """In J/kg. NaN if the formulation states none, or the path leaves the note's map."""
    reservations: tuple[Reservation, ...]

    @property
    def reservation_text(self) -> str:
        """The reservations as a table lists them."""
        return ", ".join(self.reservations)


def work_uncertainties(start: State, end: State) -> list[WorkUncertainty]:
    """The uncertainty of each change between two flat arrays of states."""
    estimate = props.enthalpy_difference_estimate(start, end, "adiabatic")
    applies = {kind: getattr(estimate, kind.value) & np.isfinite(estimate.absolute) for kind in Reservation}
    return [
        WorkUncertainty(absolute, tuple(kind for kind in Reservation if applies[kind][case]))
        for case, absolute in enumerate(estimate.absolute.tolist())
    ]


def work_uncertainty_notes(formulations: Iterable[Formulation], found: Iterable[WorkUncertainty]) -> list[str]:
    """Say where the uncertainties come from, and explain the reservations that occur."""
    statements = filter(None, map(work_uncertainty_statement, formulations))
    reservations = {kind for one in found for kind in one.reservations}
    explained = [f"{kind}: {words}." for kind, words in RESERVATION_WORDS.items() if kind in reservations]
    return [*map(str, statements), *explained]


def work_uncertainty_statement(formulation: Formulation) -> UncertaintyStatement | None:
    """What a `WorkUncertainty` means for a formulation, and where it comes from."""
    return formulation.uncertainty_statement("adiabatic_enthalpy_difference")


def power_unit(system: UnitSystem) -> tuple[str, float]:
    """The unit of power and of heat flow in tables, and its size in W."""
    return ("W", 1.0) if system.unit("enthalpy") == "J/kg" else ("MW", 1e6)
