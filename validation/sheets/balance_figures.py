"""The thermodynamics of a heat balance: what each section does, its power or heat, and the totals. All is in SI."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from rahmentafel.props import Formulation
from rahmentafel.schemas.arrays import Floats, Mask

from .process import WorkUncertainty, is_possible, isentropic_change, work_uncertainties
from .properties import Evaluator
from .sections import Section, SectionKind

MACHINES = (SectionKind.TURBINE, SectionKind.PUMP, SectionKind.COMPRESSOR)
_PAIR = ("pressure", "enthalpy")
"""It fixes every state, wet or dry."""
_LOWEST_EFFICIENCY = 0.3
"""Our choice. Below it a section may be a pipe, a valve or a pump with a heater as well as a machine."""
_LEAST_HEAT = 2.0
"""Our choice. A heat exchanger changes the enthalpy by over this multiple of what its loss of pressure could."""


class BalanceFigure(StrEnum):
    """What a row of a heat balance gives: the first four for a section, the others in total."""

    POWER = "power"
    HEAT = "heat"
    ENTHALPY_RISE = "enthalpy_rise"
    """Flow times h₂ − h₁, with its sign, for a section that enters no total."""
    ISENTROPIC_EFFICIENCY = "isentropic_efficiency"
    TURBINE_POWER = "turbine_power"
    PUMP_POWER = "pump_power"
    """That of pumps and compressors."""
    NET_POWER = "net_power"
    HEAT_INPUT = "heat_input"
    HEAT_REJECTION = "heat_rejection"
    HEAT_RATE = "heat_rate"
    THERMAL_EFFICIENCY = "thermal_efficiency"


class _Account(NamedTuple):
    figure: BalanceFigure
    sign: int
    """That of h₂ − h₁ in a section of this kind."""
    total: BalanceFigure | None


ACCOUNTS = {
    SectionKind.TURBINE: _Account(BalanceFigure.POWER, -1, BalanceFigure.TURBINE_POWER),
    SectionKind.PUMP: _Account(BalanceFigure.POWER, 1, BalanceFigure.PUMP_POWER),
    SectionKind.COMPRESSOR: _Account(BalanceFigure.POWER, 1, BalanceFigure.PUMP_POWER),
    SectionKind.HEAT_INPUT: _Account(BalanceFigure.HEAT, 1, BalanceFigure.HEAT_INPUT),
    SectionKind.HEAT_REJECTION: _Account(BalanceFigure.HEAT, -1, BalanceFigure.HEAT_REJECTION),
    SectionKind.INTERNAL: _Account(BalanceFigure.ENTHALPY_RISE, 1, None),
    SectionKind.UNCLEAR: _Account(BalanceFigure.ENTHALPY_RISE, 1, None),
}


class SectionChange(NamedTuple):
    """What one formulation finds between the two states of a section. NaN where it has no result."""

    rise: float
    """h₂ − h₁."""
    isentropic_rise: float
    efficiency: float
    expands: bool
    """The pressure does not rise."""
    starts_liquid: bool
    ends_liquid: bool
    uncertainty: WorkUncertainty
    """That of h₂ − h₁, if the section is adiabatic."""

    def kind(self) -> SectionKind:
        """The kind that the two states imply beyond reasonable doubt."""
        if self.efficiency >= _LOWEST_EFFICIENCY and is_possible(np.array(self.efficiency)):
            if self.expands:
                return SectionKind.TURBINE
            return SectionKind.PUMP if self.starts_liquid else SectionKind.COMPRESSOR
        if not (self.expands and abs(self.rise) > _LEAST_HEAT * abs(self.isentropic_rise)):
            return SectionKind.UNCLEAR
        if self.rise < 0:
            return SectionKind.HEAT_REJECTION
        # Water that stays liquid is heated by an economiser or by a feedwater heater, and only the first is heat input.
        return SectionKind.UNCLEAR if self.ends_liquid else SectionKind.HEAT_INPUT

    def contradicts(self, kind: SectionKind) -> bool:
        """Whether no section of this kind can lead from the one state to the other."""
        if np.isnan(self.rise) or ACCOUNTS[kind].total is None:
            return False
        if ACCOUNTS[kind].sign * self.rise < 0:
            return True
        is_beyond_ideal = np.isfinite(self.isentropic_rise) and not is_possible(np.array(self.efficiency))
        return bool(kind in MACHINES and is_beyond_ideal)


def section_changes(
    sections: Sequence[Section], formulation: Formulation, result: pd.DataFrame, evaluate: Evaluator
) -> list[SectionChange]:
    """The changes of state, from a formulation's results for the rows of the sheet."""
    conventions, extrapolate = evaluate.conventions, evaluate.extrapolate
    first = result.iloc[[section.start for section in sections]]
    last = result.iloc[[section.end for section in sections]]
    start, end = (
        conventions.state(formulation, {name: rows[name].to_numpy() for name in _PAIR}, extrapolate=extrapolate)
        for rows in (first, last)
    )
    rise = last["enthalpy"].to_numpy() - first["enthalpy"].to_numpy()
    ideal = isentropic_change(start, last["pressure"].to_numpy(), conventions, extrapolate=extrapolate)
    liquid = [(rows["phase"] == "liquid").to_numpy() for rows in (first, last)]
    fields = (rise, ideal.rise, ideal.efficiency(rise), ideal.expands, *liquid, work_uncertainties(start, end))
    return [SectionChange(*values) for values in zip(*fields, strict=True)]


def in_total(figure: BalanceFigure, kinds: Sequence[SectionKind]) -> Mask:
    """The sections that enter a total."""
    machines = (BalanceFigure.TURBINE_POWER, BalanceFigure.PUMP_POWER)
    parts = {
        BalanceFigure.NET_POWER: machines,
        BalanceFigure.HEAT_RATE: (*machines, BalanceFigure.HEAT_INPUT),
        BalanceFigure.THERMAL_EFFICIENCY: (*machines, BalanceFigure.HEAT_INPUT),
    }.get(figure, (figure,))
    return np.array([ACCOUNTS[kind].total in parts for kind in kinds])


def totals(kinds: Sequence[SectionKind], energy_flows: Floats) -> dict[BalanceFigure, Floats]:
    """The totals that these sections have. One that lacks a section's value is NaN.

    Args:
        kinds: Of each section.
        energy_flows: The power or heat of the sections in W: a row for each, and a column for each source of values.
    """

    def total(figure: BalanceFigure) -> Floats:
        return np.asarray(energy_flows[in_total(figure, kinds)].sum(axis=0))

    net_power = total(BalanceFigure.TURBINE_POWER) - total(BalanceFigure.PUMP_POWER)
    heat_input = total(BalanceFigure.HEAT_INPUT)
    found = {
        BalanceFigure.TURBINE_POWER: total(BalanceFigure.TURBINE_POWER),
        BalanceFigure.PUMP_POWER: total(BalanceFigure.PUMP_POWER),
        BalanceFigure.NET_POWER: net_power,
        BalanceFigure.HEAT_INPUT: heat_input,
        BalanceFigure.HEAT_REJECTION: total(BalanceFigure.HEAT_REJECTION),
    }
    found = {figure: values for figure, values in found.items() if in_total(figure, kinds).any()}
    makes_power = (net_power > 0) & (heat_input > 0)
    if makes_power.any():
        found[BalanceFigure.HEAT_RATE] = heat_input / np.where(makes_power, net_power, np.nan)
        found[BalanceFigure.THERMAL_EFFICIENCY] = 1 / found[BalanceFigure.HEAT_RATE]
    return found
