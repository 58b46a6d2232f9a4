"""A heat balance: the power or heat of each section and the totals, by each formulation."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.compounds import BTU, KILOCALORIE
from rahmentafel.schemas.tables import table_format, write_table
from rahmentafel.schemas.text import with_text

from ..common.conventions import Formulations, find_formulations
from ..common.difference import difference
from ..common.units import UnitSystem, tidy
from ..measurements import Options
from .balance_figures import ACCOUNTS, MACHINES, BalanceFigure, SectionChange, in_total, section_changes, totals
from .differences import GIVEN
from .evaluate import Sheet, evaluate_sheet
from .process import Reservation, WorkUncertainty, power_unit, work_uncertainty_notes, work_uncertainty_statement
from .properties import choose_quantities, uncertainty_key
from .sections import Section, SectionFile, SectionKind, read_sections
from .status import INCONSISTENT, SOLVED

TOTAL = "total"
"""The ``kind`` of the rows that are totals."""
_KILOWATT_HOUR = 3.6e6
_HEAT_UNITS = {"kcal/kg": ("kcal", KILOCALORIE), "Btu/lb": ("Btu", BTU)}
"""For a unit of enthalpy, the unit of heat in a heat rate and its size in J. For any other it is the kJ."""
_EFFICIENCIES = (BalanceFigure.ISENTROPIC_EFFICIENCY, BalanceFigure.THERMAL_EFFICIENCY)


class _BalanceRow(NamedTuple):
    """A figure of a section, or a total, in SI."""

    section: Section | None
    kind: str
    figure: BalanceFigure
    values: Floats
    """By the sheet's own enthalpies, and then by each formulation."""
    status: str
    uncertainties: Sequence[WorkUncertainty] = ()
    """For the power of a machine: that of its work, by each formulation."""

    def stated_uncertainty(self, formulation: int) -> float:
        """That of the power, in W. A lower bound counts as no figure."""
        if self.section is None or not self.uncertainties:
            return np.nan
        absolute, reservations = self.uncertainties[formulation]
        return np.nan if Reservation.LOWER_BOUND in reservations else self.section.flow * absolute


def _unit_of(figure: BalanceFigure, system: UnitSystem) -> tuple[str, float]:
    """The unit of a figure, and its size in SI."""
    if figure in _EFFICIENCIES:
        return "%", 0.01
    if figure is BalanceFigure.HEAT_RATE:
        heat, joules = _HEAT_UNITS.get(system.unit("enthalpy"), ("kJ", 1e3))
        return f"{heat}/kWh", joules / _KILOWATT_HOUR
    return power_unit(system)


def _first_remark(statuses: Sequence[str]) -> str:
    return next((status for status in statuses if status not in SOLVED), "ok")


@dataclass(frozen=True, eq=False, repr=False)
class HeatBalance:
    """An evaluated heat balance. Its tables and notes are made from the fields when first used."""

    states: Sheet
    """The states, as `evaluate_sheet` gives them."""
    file: SectionFile
    changes: list[tuple[SectionChange, ...]]
    """For each section, what each formulation finds."""
    inputs: list[os.PathLike[str] | str]
    """The files that were read."""

    def __repr__(self) -> str:
        return f"<HeatBalance of {len(self.changes)} sections: see .totals, .sections, .states and .notes>"

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each total, and then for each figure of each section.

        The columns are ``section``, ``kind``, ``figure`` and ``unit``; ``given``, by the sheet's own enthalpies, if it
        has any; one for each formulation; each later formulation minus the first, in the unit and in per cent; the
        ``status``; the stated uncertainty of each machine's power, with the verdict; ``from``, ``to`` and the flow.
        """
        rows = self._rows
        units, sizes = map(np.array, zip(*(_unit_of(row.figure, self.states.system) for row in rows), strict=True))
        given, *values = np.array([row.values for row in rows]).T / sizes
        columns: dict[str, Any] = {
            "section": [row.section.name if row.section else None for row in rows],
            "kind": [str(row.kind) for row in rows],
            "figure": [row.figure.value for row in rows],
            "unit": units.tolist(),
        }
        if np.isfinite(given).any():
            columns[GIVEN] = tidy(given)
        columns |= {id: tidy(column) for id, column in zip(self._ids, values, strict=True)}

        stated = self._stated_uncertainties(sizes)
        # An enthalpy that the sheet dictates is the same by all formulations, and says nothing of their agreement.
        is_input = self.states.solution.rows.solved_by("enthalpy")
        ends = ([row.section.start, row.section.end] if row.section else [] for row in rows)
        takes_own_enthalpy = np.array([is_input[pair].any() for pair in ends])
        verdicts = {}
        for id, column in zip(self._ids[1:], values[1:], strict=True):
            between = f"{id} minus {self._ids[0]}"
            limits = stated.get(self._ids[0], stated.get(id))
            limits = None if limits is None else np.where(takes_own_enthalpy, np.nan, limits)
            found = difference("enthalpy", column, values[0], limits)
            columns[between], columns[f"{between} [%]"] = tidy(found.absolute), tidy(found.percent)
            if found.uncertainty is not None:
                verdicts[f"{between} uncertainty_verdict"] = found.verdicts()
        columns["status"] = [row.status for row in rows]
        columns |= {uncertainty_key(id): tidy(column) for id, column in stated.items()} | verdicts
        if stated:
            kinds = (dict.fromkeys(kind for one in row.uncertainties for kind in one.reservations) for row in rows)
            columns["uncertainty_reservations"] = [", ".join(found) for found in kinds]

        columns["from"] = [row.section.ends[0] if row.section else None for row in rows]
        columns["to"] = [row.section.ends[1] if row.section else None for row in rows]
        flows = np.array([row.section.flow if row.section else np.nan for row in rows])
        columns[self.flow_heading] = tidy(flows / self.file.flow_factor)
        return with_text(pd.DataFrame(columns))

    @property
    def flow_heading(self) -> str:
        """The heading of the flows, which keep the unit that the file gave them."""
        return f"flow [{self.file.flow_unit}]"

    @property
    def totals(self) -> pd.DataFrame:
        """The totals of ``table``, with their ``figure`` as the index, such as ``net_power`` and ``heat_rate``."""
        rows = self.table[self.table["kind"] == TOTAL].set_index("figure")
        return rows.loc[:, "unit":"status"]

    @property
    def sections(self) -> pd.DataFrame:
        """The other rows of ``table``, with ``section`` and ``figure`` as the index."""
        return self.table[self.table["kind"] != TOTAL].set_index(["section", "figure"])

    @property
    def further_sheets(self) -> dict[str, pd.DataFrame]:
        """What a workbook holds beside the table and the notes."""
        return {"states": self.states.table, **self.states.further_sheets}

    @cached_property
    def notes(self) -> list[str]:
        """Those of the states, and then what the totals cover and which sections need attention."""
        notes = [*self.states.notes, *self.file.notes]
        if inferred := sum(section.kind is None for section in self.file.sections):
            notes.append(f"The kind of {inferred} of {len(self.changes)} sections is inferred from their states.")
        for section, kind, changes in zip(self.file.sections, self._kinds, self.changes, strict=True):
            if kind is SectionKind.UNCLEAR:
                notes.append(
                    f"Section {section.name!r} enters no total, as its states do not tell what it is. Say so in a "
                    "column 'kind': turbine, pump, compressor, heat input, heat rejection or internal."
                )
            elif any(change.contradicts(kind) for change in changes):
                notes.append(f"The states of section {section.name!r} do not fit its kind, {kind}. Check both.")
        if uncertainties := [one for row in self._rows for one in row.uncertainties]:
            notes += work_uncertainty_notes(self.states.solution.formulations, uncertainties)
        return [*notes, "The totals cover the listed sections only, without mechanical, generator or boiler losses."]

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the table in the format that the suffix names. A workbook also gets the states and the notes.

        Raises:
            InputError: The suffix names no format, or the path is one of the files that were read.
        """
        table_format(path, inputs=self.inputs)
        write_table(self.table, path, notes=self.notes, sheets=self.further_sheets)

    @property
    def _ids(self) -> list[str]:
        return [formulation.id for formulation in self.states.solution.formulations]

    @cached_property
    def _kinds(self) -> list[SectionKind]:
        """All formulations share one kind for each section, so that their totals cover the same sections."""
        kinds = []
        for section, changes in zip(self.file.sections, self.changes, strict=True):
            implied = (change.kind() for change in changes)
            clear = (kind for kind in implied if kind is not SectionKind.UNCLEAR)
            kinds.append(section.kind or next(clear, SectionKind.UNCLEAR))
        return kinds

    def _section_rows(
        self, section: Section, kind: SectionKind, changes: Sequence[SectionChange]
    ) -> Iterator[_BalanceRow]:
        """The section's power or heat, and then the efficiency of a machine."""
        solution, account = self.states.solution, ACCOUNTS[kind]
        remarks = [solution.status[section.start], solution.status[section.end]]
        remarks += [INCONSISTENT for change in changes if change.contradicts(kind)]
        remarks += [kind.value] if kind is SectionKind.UNCLEAR else []
        status = _first_remark(remarks)

        own_enthalpy = solution.rows.inputs["enthalpy"]
        rises = np.array([own_enthalpy[section.end] - own_enthalpy[section.start], *(one.rise for one in changes)])
        row = _BalanceRow(section, kind, account.figure, account.sign * section.flow * rises, status)
        if kind not in MACHINES:
            yield row
            return
        yield row._replace(uncertainties=[change.uncertainty for change in changes])
        efficiencies = np.array([np.nan, *(change.efficiency for change in changes)])
        yield _BalanceRow(section, kind, BalanceFigure.ISENTROPIC_EFFICIENCY, efficiencies, status)

    @cached_property
    def _rows(self) -> list[_BalanceRow]:
        each = zip(self.file.sections, self._kinds, self.changes, strict=True)
        of_sections = [list(self._section_rows(*arguments)) for arguments in each]
        energy_flows = np.array([rows[0].values for rows in of_sections])
        statuses = np.array([rows[0].status for rows in of_sections])
        may_be_missing = np.array([kind is SectionKind.UNCLEAR for kind in self._kinds])
        of_totals = []
        for figure, values in totals(self._kinds, energy_flows).items():
            status = _first_remark(statuses[in_total(figure, self._kinds) | may_be_missing].tolist())
            of_totals.append(_BalanceRow(None, TOTAL, figure, values, status))
        return [*of_totals, *(row for rows in of_sections for row in rows)]

    def _stated_uncertainties(self, sizes: Floats) -> dict[str, Floats]:
        """For each formulation that states an uncertainty of the work, that of each row in the row's unit."""
        return {
            formulation.id: np.array([row.stated_uncertainty(number) for row in self._rows]) / sizes
            for number, formulation in enumerate(self.states.solution.formulations)
            if work_uncertainty_statement(formulation)
        }


def _require_results(states: Sheet, sections: Sequence[Section]) -> None:
    solution = states.solution
    for section in sections:
        for called, position in zip(section.ends, (section.start, section.end), strict=True):
            if all(np.isnan(result["enthalpy"][position]) for result in solution.results):
                raise InputError(
                    f"Section {section.name!r} needs the state {called!r}, which has no result. "
                    f"Row {solution.file.lines[position]} of the states: {solution.reason[position]}"
                )


def heat_balance(
    states: Any,
    formulations: Formulations,
    *,
    sections: Any,
    sections_sheet: str | None = None,
    quantities: Sequence[str] | str | None = None,
    **options: Any,
) -> HeatBalance:
    """Calculate each section's power or heat and isentropic efficiency, and the totals, by each formulation.

    The states and the flows are taken as they are given. Nothing is solved for, and no balance of mass is checked.

    Args:
        states: A file or a DataFrame, as for `evaluate_sheet`, with a column of numbers or names.
        formulations: One or several equations of state of one fluid. The differences are each later one minus the
            first.
        sections: A file or a DataFrame with the columns ``from``, ``to`` and a mass flow with its unit, such as
            ``flow [t/h]``. It may also have ``name`` and ``kind``. Without a kind, the two states decide it.
        sections_sheet: The sheet of a workbook that holds the sections.
        quantities: Those of the states, as for `evaluate_sheet`. The enthalpy is always among them.
        **options: As for `evaluate_sheet`. ``decimal`` and ``encoding`` apply to both files. Power and heat are in W
            with ``units="si"``, and otherwise in MW.

    Returns:
        The ``totals``, the ``sections``, both together as ``table``, the evaluated ``states``, and ``notes``.

    Raises:
        InputError: A file cannot be read, or a section lacks its flow or refers to a state that has no result.

    Examples:
        >>> states = pd.DataFrame({"point": ["inlet", "outlet"], "p [bar]": [160, 40], "t [°C]": [540, 335]})
        >>> sections = pd.DataFrame({"from": ["inlet"], "to": ["outlet"], "flow [kg/s]": [100]})
        >>> balance = heat_balance(states, "ifc-1967", sections=sections, units="engineering")
        >>> balance.sections["ifc-1967"].round(1).to_dict()
        {('inlet to outlet', 'power'): 35.3, ('inlet to outlet', 'isentropic_efficiency'): 88.5}
    """
    chosen = find_formulations(formulations)
    for formulation in chosen:
        choose_quantities([formulation], ["enthalpy", "entropy"], ())
    wanted = ["enthalpy", *choose_quantities(chosen, quantities, ())] if quantities else None
    sheet = evaluate_sheet(states, chosen, quantities=wanted, **options)
    solution = sheet.solution

    reading = Options(decimal=options.get("decimal"), encoding=options.get("encoding"), sheet=sections_sheet)
    file = read_sections(sections, solution.file, reading)
    _require_results(sheet, file.sections)
    changes = [
        section_changes(file.sections, formulation, result, solution.evaluate)
        for formulation, result in zip(chosen, solution.results, strict=True)
    ]
    inputs = [*solution.inputs, *([sections] if isinstance(sections, str | os.PathLike) else [])]
    return HeatBalance(sheet, file, list(zip(*changes, strict=True)), inputs)
