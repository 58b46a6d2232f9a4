"""Steam tables of one formulation, or of the difference of two."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rahmentafel.props import Formulation
from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.text import with_text
from rahmentafel.schemas.vocabulary import OF_TEMPERATURE_ALONE

from ..common.conventions import Conventions, find_formulations
from ..common.difference import Difference, stating_uncertainty, verdict_sentence
from ..common.units import UnitSystem, unit_system
from .axes import MAX_STATES, given_axis, grid_axis, saturation_axis
from .properties import Evaluator, choose_quantities, subtract, uncertainty_key, uncertainty_notes
from .status import BEYOND_RANGE, PHASES_DIFFER, SOLID_IS_STABLE, WITH_RESULT, in_a_result, joint_status

_DEFAULT_QUANTITIES = ("specific_volume", "enthalpy", "entropy")
_NEVER_CHOSEN = ("temperature", "pressure", "quality", "latent_heat")
"""A table has these by its kind, or not at all."""
_OF_THE_SATURATION_LINE = ("vapour_pressure", "surface_tension")


class TableColumn(NamedTuple):
    """A column of numbers in a table; ``attrs["columns"]`` lists them in order."""

    quantity: str
    phase: str | None = None

    @property
    def name(self) -> str:
        return f"{self.quantity} {self.phase}" if self.phase else self.quantity

    @property
    def calculated_as(self) -> str:
        """A pressure that is calculated, and is no axis, is the vapour pressure."""
        return "vapour_pressure" if self.quantity == "pressure" else self.quantity


@dataclass(frozen=True)
class _Request:
    """One formulation, or two of which the second is subtracted, and how their values are to be given."""

    formulations: list[Formulation]
    system: UnitSystem
    evaluate: Evaluator
    quantities: list[str]
    uncertainty: bool
    """Whether the table has the stated uncertainties."""

    def saturated(
        self, formulation: Formulation, axis: Mapping[str, Floats], columns: list[TableColumn]
    ) -> pd.DataFrame:
        """The columns of a saturation table by one formulation, in SI."""
        names = list(dict.fromkeys(column.calculated_as for column in columns if column.quantity != "latent_heat"))
        liquid, vapour = (self.evaluate(formulation, {**axis, "quality": x}, names) for x in (0.0, 1.0))
        values = {"status": np.where(np.isin(liquid["status"], WITH_RESULT), vapour["status"], liquid["status"])}
        for column in columns:
            side = liquid if column.phase == "liquid" else vapour
            if column.quantity == "latent_heat":
                side = {"latent_heat": vapour["enthalpy"] - liquid["enthalpy"]}
                side |= self._latent_heat_uncertainty(formulation, axis)
            values[column.name] = side[column.calculated_as]
            if (key := uncertainty_key(column.calculated_as)) in side:
                values[uncertainty_key(column.name)] = side[key]
        return pd.DataFrame(values)

    def _latent_heat_uncertainty(self, formulation: Formulation, axis: Mapping[str, Any]) -> dict[str, Floats]:
        if not (self.evaluate.uncertainty and formulation.uncertainty_statement("latent_heat")):
            return {}
        line = formulation.saturation(**axis, temperature_scale=self.evaluate.conventions.scale_of(formulation))
        return {uncertainty_key("latent_heat"): line.uncertainty("latent_heat")}

    def table(self, axes: Mapping[str, Floats], columns: list[TableColumn], solved: list[pd.DataFrame]) -> pd.DataFrame:
        """Join the axes and the results of each formulation, which are in SI, into the finished table."""
        system, status = self.system, joint_status(solved)
        if not status.isin([*WITH_RESULT, PHASES_DIFFER]).any():
            raise self._no_result(status[0], saturated=len(axes) == 1)
        numbers: dict[str, Any] = {system.heading(name): system.from_si(axis, name) for name, axis in axes.items()}
        notes = self.evaluate.conventions.sentences(self.formulations)
        uncertainties, verdicts = {}, {}
        stated: Any
        for column in columns:
            if len(solved) == 1:
                values = system.from_si(solved[0][column.name], column.quantity)
                numbers[system.heading(column.quantity, column.name)] = values
                stated = solved[0].get(uncertainty_key(column.name))
            else:
                found = self._difference(column, solved, status)
                numbers[found.heading(f"{column.name} difference", system)] = found.shown(system)[0]
                stated = found.uncertainty
                if source := stating_uncertainty(column.calculated_as, *self.formulations):
                    verdicts[verdict_heading(column)] = found.verdicts()
                    counts = {verdict: int(where.sum()) for verdict, where in found.by_verdict().items()}
                    notes.append(verdict_sentence(column.name, counts, source.id))
            if self.uncertainty and stated is not None:
                in_units = system.from_si(stated, column.quantity, difference=True)
                uncertainties[uncertainty_heading(column, system)] = in_units

        words = {"phase": solved[0]["phase"]} if "phase" in solved[0] else {}
        table = with_text(
            pd.DataFrame(numbers | words | {"status": in_a_result(status)} | self._labels() | uncertainties | verdicts)
        )
        table.attrs["columns"] = [*map(TableColumn, axes), *columns]
        table.attrs["units"] = system.name
        table.attrs["n_extrapolated"] = int(status.isin(BEYOND_RANGE).sum())
        table.attrs["is_difference"] = len(solved) == 2
        table.attrs["notes"] = notes + self._further_notes(columns, status)
        return table

    def _difference(self, column: TableColumn, solved: list[pd.DataFrame], status: "pd.Series[str]") -> Difference:
        found = subtract(column.calculated_as, self.formulations, solved, column.name)
        if found.uncertainty is None:
            return found
        return found._replace(uncertainty=np.where(status == PHASES_DIFFER, np.nan, found.uncertainty))

    def _further_notes(self, columns: list[TableColumn], status: "pd.Series[str]") -> list[str]:
        notes = []
        if self.uncertainty:
            notes += uncertainty_notes(self.formulations, [column.calculated_as for column in columns])
        if extrapolated := status.isin(BEYOND_RANGE).sum():
            notes.append(f"{extrapolated:,} of {status.size:,} states are extrapolated beyond the range of validity.")
        if solid := (status == SOLID_IS_STABLE).sum():
            notes.append(f"At {solid:,} of them, the stable phase is the solid.")
        return notes

    def _no_result(self, status: str, *, saturated: bool) -> InputError:
        sentences = [f"No state of the table has a result ({status})."]
        sentences += [f"The range of {formulation.id} is {formulation.range}." for formulation in self.formulations]
        if saturated:
            critical = self.formulations[0].critical_point
            sentences.append(f"Saturation ends at {critical.temperature:g} K and {critical.pressure / 1e6:g} MPa.")
        return InputError(" ".join(sentences))

    def _labels(self) -> dict[str, str]:
        """What a reader of the file must know, as columns, which every format keeps."""
        conventions = self.evaluate.conventions
        scales = {conventions.scale_of(formulation) for formulation in self.formulations}
        zeros = {conventions.zero_of(formulation) for formulation in self.formulations}
        return {
            "fluid": self.formulations[0].fluid,
            "formulation": " minus ".join(formulation.id for formulation in self.formulations),
            "temperature_scale": scales.pop() if len(scales) == 1 else conventions.temperature_scale,
            "zero": zeros.pop() if len(zeros) == 1 else conventions.zero,
        }


def uncertainty_heading(column: TableColumn, system: UnitSystem) -> str:
    """The heading of the stated uncertainties of a column."""
    return system.heading(column.quantity, uncertainty_key(column.name), difference=True)


def verdict_heading(column: TableColumn) -> str:
    """The heading of the column that says whether each difference lies within the stated uncertainty."""
    return f"{column.name} uncertainty_verdict"


def _request(
    formulation: Formulation | str,
    minus: Formulation | str | None,
    units: str | UnitSystem,
    quantities: Sequence[str] | str | None,
    temperature_scale: str | None,
    zero: str | None,
    extrapolate: bool,
    uncertainty: bool,
) -> _Request:
    named = [formulation] if minus is None else [formulation, minus]
    formulations = find_formulations(named)
    if len(formulations) != len(named):
        raise InputError("A table takes one formulation, and at most one other that is subtracted from it.")
    asked = choose_quantities(formulations, quantities, _DEFAULT_QUANTITIES)
    for equation in formulations:
        choose_quantities([equation], asked if quantities and "all" not in quantities else None, ())
    shared = [name for name in asked if all(name in equation.attributes for equation in formulations)]
    shared = [name for name in shared if name not in _NEVER_CHOSEN]
    conventions = Conventions.choose(formulations, temperature_scale, zero)
    evaluate = Evaluator(conventions, extrapolate, uncertainty=uncertainty or minus is not None)
    return _Request(formulations, unit_system(units, formulations[0].fluid), evaluate, shared, uncertainty)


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
    uncertainty: bool = False,
) -> pd.DataFrame:
    """Tabulate the saturated liquid and vapour, by temperature or by pressure.

    Args:
        formulation: An id or a formulation.
        temperature: The rows, in K whatever the ``units``.
        pressure: The rows, in Pa whatever the ``units``.
        by: ``temperature`` (the default) or ``pressure``, for rows at round numbers along the whole line.
        minus: A second formulation. The table then holds ``formulation`` minus this one: in units for temperature,
            enthalpy, entropy and their like, and in per cent of the second for the others.
        units: The system of the table, as for `unit_system`.
        quantities: By default the specific volume, the enthalpy with the latent heat, and the entropy.
        temperature_scale: ``own`` (the default) gives each formulation the same number; a scale converts it.
        zero: The reference state, by default that of ``formulation``. With ``own``, each formulation keeps its own.
        extrapolate: Calculate outside the range of validity too. The notes count such rows.
        uncertainty: Add the stated uncertainties, in columns such as ``enthalpy uncertainty [kJ/kg]``.

    Returns:
        A row for each state, under headings such as ``enthalpy liquid [kJ/kg]``, and then ``status``, ``fluid``,
        ``formulation``, ``temperature_scale`` and ``zero``. A row out of range is empty. ``attrs["notes"]`` states the
        scale and the reference state in words. If either of two formulations states an uncertainty, columns such as
        ``enthalpy liquid uncertainty_verdict`` follow, with ``within``, ``outside`` or ``no_figure``.

    Raises:
        InputError: A name is not known, the formulation has no saturation line, or no row has a result.

    Examples:
        >>> table = saturation_table("ifc-1967", temperature=[373.15], units="engineering")
        >>> table[["temperature [degC]", "pressure [bar]", "latent_heat [kJ/kg]"]].round(2).values.tolist()
        [[100.0, 1.01, 2256.94]]
    """
    request = _request(formulation, minus, units, quantities, temperature_scale, zero, extrapolate, uncertainty)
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
        axis = {by: saturation_axis(first, request.system, by, request.evaluate.conventions.scale_of(first))}

    columns = [TableColumn("pressure" if by == "temperature" else "temperature")]
    for name in request.quantities:
        if name not in OF_TEMPERATURE_ALONE:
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
    uncertainty: bool = False,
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
        zero: The reference state, by default that of ``formulation``. With ``own``, each formulation keeps its own.
        extrapolate: Calculate outside the range of validity too. The notes count such rows.
        uncertainty: Add the stated uncertainties, in columns such as ``enthalpy uncertainty [kJ/kg]``.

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
    request = _request(formulation, minus, units, quantities, temperature_scale, zero, extrapolate, uncertainty)
    p, T = (
        grid_axis(request.formulations[0], request.system, name) if values is None else given_axis(values, name)
        for name, values in (("pressure", pressure), ("temperature", temperature))
    )
    if p.size * T.size > MAX_STATES:
        raise InputError(f"The grid has {p.size * T.size:,} states, and the limit is {MAX_STATES:,}.")
    axes = {"pressure": np.repeat(p, T.size), "temperature": np.tile(T, p.size)}
    names = [name for name in request.quantities if name not in _OF_THE_SATURATION_LINE]
    if not names:
        raise InputError(
            "A grid needs a property of a single phase, such as the enthalpy. For the vapour pressure and the surface "
            "tension, give temperatures alone: that makes a saturation table."
        )
    solved = [pd.DataFrame(request.evaluate(equation, axes, names)) for equation in request.formulations]
    return request.table(axes, list(map(TableColumn, names)), solved)
