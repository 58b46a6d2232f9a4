"""Steam tables of one formulation, or of the difference of two."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rahmentafel.props import Formulation
from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.text import with_text

from ..common.conventions import Conventions, find_formulations
from ..common.difference import difference
from ..common.units import UnitSystem, unit_system
from .axes import MAX_STATES, given_axis, grid_axis, saturation_axis
from .columns import PHASES_DIFFER, SOLVED, choose_quantities, joint_status

_DEFAULT_QUANTITIES = ("specific_volume", "enthalpy", "entropy")
_OF_TEMPERATURE_ALONE = ("vapour_pressure", "second_virial")


class TableColumn(NamedTuple):
    """A column of numbers in a table; ``attrs["columns"]`` lists them in order."""

    quantity: str
    phase: str | None = None

    @property
    def name(self) -> str:
        return f"{self.quantity} {self.phase}" if self.phase else self.quantity


@dataclass(frozen=True)
class _Request:
    """One formulation, or two of which the second is subtracted, and how their values are to be given."""

    formulations: list[Formulation]
    system: UnitSystem
    conventions: Conventions
    quantities: list[str]
    extrapolate: bool

    def saturated(
        self, formulation: Formulation, axis: Mapping[str, Floats], columns: list[TableColumn]
    ) -> pd.DataFrame:
        scale = self.conventions.scale_of(formulation)
        line = formulation.saturation(
            temperature=axis.get("temperature"),
            pressure=axis.get("pressure"),
            temperature_scale=scale,
            extrapolate=self.extrapolate,
        )
        values = {}
        for column in columns:
            side = line.liquid if column.phase == "liquid" else line.vapour
            latent = column.quantity == "latent_heat"
            values[column.name] = line.latent_heat if latent else self.conventions.values(side, column.quantity)
        return pd.DataFrame(values | {"status": line.status})

    def single(self, formulation: Formulation, axes: Mapping[str, Floats], columns: list[TableColumn]) -> pd.DataFrame:
        state = self.conventions.state(formulation, axes, extrapolate=self.extrapolate)
        values = {column.name: self.conventions.values(state, column.quantity) for column in columns}
        return pd.DataFrame(values | {"phase": np.where(state.ok, state.phase, None), "status": state.status})

    def table(self, axes: Mapping[str, Floats], columns: list[TableColumn], solved: list[pd.DataFrame]) -> pd.DataFrame:
        """Join the axes and the results of each formulation, which are in SI, into the finished table."""
        system, first = self.system, solved[0]
        table = pd.DataFrame({system.heading(name): system.from_si(values, name) for name, values in axes.items()})
        for column in columns:
            heading, values = self._numbers(column, [part[column.name].to_numpy() for part in solved])
            table[heading] = values
        if "phase" in first:
            table["phase"] = first["phase"]
        status = joint_status(solved)
        if not status.isin([*SOLVED, PHASES_DIFFER]).any():
            raise self._no_result(status[0], saturated=len(axes) == 1)
        table = with_text(table.assign(status=status, **self._labels()))
        table.attrs["columns"] = [*map(TableColumn, axes), *columns]
        table.attrs["units"] = system.name
        table.attrs["notes"] = self.conventions.sentences(self.formulations)
        return table

    def _no_result(self, status: str, *, saturated: bool) -> InputError:
        sentences = [f"No state of the table has a result ({status})."]
        sentences += [f"The range of {formulation.id} is {formulation.range}." for formulation in self.formulations]
        if saturated:
            critical = self.formulations[0].critical_point
            sentences.append(f"Saturation ends at {critical.temperature:g} K and {critical.pressure / 1e6:g} MPa.")
        return InputError(" ".join(sentences))

    def _numbers(self, column: TableColumn, values: list[Floats]) -> tuple[str, Floats]:
        system, quantity = self.system, column.quantity
        if len(values) == 1:
            return system.heading(quantity, column.name), system.from_si(values[0], quantity)
        name = f"{column.name} difference"
        shown, unit = difference(quantity, values[0], values[1]).shown(system)
        return f"{name} [%]" if unit == "%" else system.heading(quantity, name, difference=True), shown

    def _labels(self) -> dict[str, str]:
        """What a reader of the file must know, as columns, which every format keeps."""
        scales = {self.conventions.scale_of(formulation) for formulation in self.formulations}
        zeros = {self.conventions.zero_of(formulation) for formulation in self.formulations}
        return {
            "fluid": self.formulations[0].fluid,
            "formulation": " minus ".join(formulation.id for formulation in self.formulations),
            "temperature_scale": scales.pop() if len(scales) == 1 else self.conventions.temperature_scale,
            "zero": zeros.pop() if len(zeros) == 1 else self.conventions.zero,
        }


def _request(
    formulation: Formulation | str,
    minus: Formulation | str | None,
    units: str | UnitSystem,
    quantities: Sequence[str] | str | None,
    temperature_scale: str | None,
    zero: str | None,
    extrapolate: bool,
) -> _Request:
    named = [formulation] if minus is None else [formulation, minus]
    formulations = find_formulations(named)
    if len(formulations) != len(named):
        raise InputError("A table takes one formulation, and at most one other that is subtracted from it.")
    asked = choose_quantities(formulations, quantities, _DEFAULT_QUANTITIES)
    for equation in formulations:
        choose_quantities([equation], asked if quantities and "all" not in quantities else None, ())
    shared = [name for name in asked if all(name in equation.attributes for equation in formulations)]
    shared = [name for name in shared if name not in ("temperature", "pressure", "latent_heat")]
    conventions = Conventions.choose(formulations, temperature_scale, zero)
    return _Request(formulations, unit_system(units, formulations[0].fluid), conventions, shared, extrapolate)


def saturation_table(
    formulation: Formulation | str,
    *,
    temperature: ArrayLike | None = None,
    pressure: ArrayLike | None = None,
    by: str | None = None,
    minus: Formulation | str | None = None,
    units: str | UnitSystem = "si",
    quantities: Sequence[str] | str | None = None,
    temperature_scale: str | None = None,
    zero: str | None = None,
    extrapolate: bool = False,
) -> pd.DataFrame:
    """Tabulate the saturated liquid and vapour, by temperature or by pressure.

    Args:
        formulation: An id or a formulation.
        temperature: The rows, in K whatever the ``units``.
        pressure: The rows, in Pa whatever the ``units``.
        by: ``temperature`` (the default) or ``pressure``, for rows at round numbers along the whole line.
        minus: A second formulation. The table then holds the first minus the second: in units for temperature,
            enthalpy, entropy and their like, and in per cent of the second for the others.
        units: The system of the table, as for `unit_system`.
        quantities: By default the specific volume, the enthalpy with the latent heat, and the entropy.
        temperature_scale: ``own`` (the default) gives each formulation the same number; a scale converts it.
        zero: The zero of enthalpy and entropy, by default that of the first formulation. ``own`` aligns nothing.
        extrapolate: Lift the range.

    Returns:
        A row for each state, under headings such as ``enthalpy liquid [kJ/kg]``, and then ``status``, ``fluid``,
        ``formulation``, ``temperature_scale`` and ``zero``. A row out of range is empty. ``attrs["notes"]`` states the
        scale and the zero in words.

    Raises:
        InputError: A name is not known, the formulation has no saturation line, or no row has a result.

    Examples:
        >>> table = saturation_table("ifc-1967", temperature=[373.15], units="engineering")
        >>> table[["temperature [degC]", "pressure [bar]", "latent_heat [kJ/kg]"]].round(2).values.tolist()
        [[100.0, 1.01, 2256.94]]
    """
    request = _request(formulation, minus, units, quantities, temperature_scale, zero, extrapolate)
    first = request.formulations[0]
    given = {name: x for name, x in (("temperature", temperature), ("pressure", pressure)) if x is not None}
    by = require_known("axis", by or next(iter(given), "temperature"), ("temperature", "pressure"))
    if set(given) - {by}:
        raise InputError("A saturation table goes by temperature or by pressure, not by both.")
    for equation in request.formulations:
        equation.saturation(temperature=[])  # refuses a formulation that has no saturation line
    if given:
        axis = {by: given_axis(given[by], by)}
    else:
        axis = {by: saturation_axis(first, request.system, by, request.conventions.scale_of(first))}

    columns = [TableColumn("pressure" if by == "temperature" else "temperature")]
    for name in request.quantities:
        if name not in _OF_TEMPERATURE_ALONE:
            columns += [TableColumn(name, "liquid"), TableColumn(name, "vapour")]
        elif name != "vapour_pressure":
            columns.append(TableColumn(name))
        if name == "enthalpy":
            columns.append(TableColumn("latent_heat"))
    return request.table(axis, columns, [request.saturated(f, axis, columns) for f in request.formulations])


def grid_table(
    formulation: Formulation | str,
    *,
    temperature: ArrayLike | None = None,
    pressure: ArrayLike | None = None,
    minus: Formulation | str | None = None,
    units: str | UnitSystem = "si",
    quantities: Sequence[str] | str | None = None,
    temperature_scale: str | None = None,
    zero: str | None = None,
    extrapolate: bool = False,
) -> pd.DataFrame:
    """Tabulate the single-phase states at each pressure and each temperature.

    Args:
        formulation: An id or a formulation.
        temperature: In K whatever the ``units``. By default round numbers across the range.
        pressure: In Pa whatever the ``units``. By default round numbers across the range.
        minus: A second formulation, which is subtracted as in `saturation_table`.
        units: The system of the table, as for `unit_system`.
        quantities: By default the specific volume, the enthalpy and the entropy.
        temperature_scale: ``own`` (the default) gives each formulation the same number; a scale converts it.
        zero: The zero of enthalpy and entropy, by default that of the first formulation. ``own`` aligns nothing.
        extrapolate: Lift the range.

    Returns:
        A row for each state, isobar by isobar, with its ``phase`` and otherwise as in `saturation_table`. The status is
        ``phases_differ`` where one of two formulations finds liquid and the other vapour.

    Raises:
        InputError: A name is not known, the grid has over two million states, or none has a result.

    Examples:
        >>> table = grid_table("ifc-1967", pressure=[1e5, 250e5], temperature=[823.15], units="engineering")
        >>> table["enthalpy [kJ/kg]"].round(1).tolist()
        [3595.6, 3337.0]
    """
    request = _request(formulation, minus, units, quantities, temperature_scale, zero, extrapolate)
    p, T = (
        grid_axis(request.formulations[0], request.system, name) if values is None else given_axis(values, name)
        for name, values in (("pressure", pressure), ("temperature", temperature))
    )
    if p.size * T.size > MAX_STATES:
        raise InputError(f"The grid has {p.size * T.size:,} states, and the limit is {MAX_STATES:,}.")
    axes = {"pressure": np.repeat(p, T.size), "temperature": np.tile(T, p.size)}
    columns = [TableColumn(name) for name in request.quantities if name != "vapour_pressure"]
    if not columns:
        raise InputError("A grid needs a quantity other than temperature, pressure and vapour pressure.")
    return request.table(axes, columns, [request.single(f, axes, columns) for f in request.formulations])
