"""A user's sheet of states, evaluated by one or several formulations."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from rahmentafel.props import Formulation
from rahmentafel.schemas import InputError
from rahmentafel.schemas.tables import table_format, write_table
from rahmentafel.schemas.text import TEXT

from ..common.conventions import Formulations, find_formulations
from ..common.difference import stating_uncertainty
from ..common.names import first_free_name
from ..common.units import UnitSystem, unit_system
from .differences import GIVEN, SheetDifference, differences, given_differences, summarise
from .passthrough import labels, typed_columns
from .properties import choose_quantities, uncertainty_key, uncertainty_notes
from .solve import SolvedSheet, solve
from .status import in_a_result

_DEFAULT_QUANTITIES = ("density", "specific_volume", "enthalpy", "entropy", "cp")
_DRAWN = ("temperature", "pressure", "density", "specific_volume", "enthalpy", "entropy", "quality")

_Columns = Iterator[tuple[str, Any]]


@dataclass(frozen=True, eq=False, repr=False)
class Sheet:
    """An evaluated sheet of states. Its tables and notes are made from the fields when first used."""

    solution: SolvedSheet
    quantities: list[str]
    system: UnitSystem
    leading: Sequence[str] = ()
    """The quantities whose comparison opens the table."""
    uncertainty: bool = False
    """Whether the table has the stated uncertainties."""

    def __repr__(self) -> str:
        return f"<Sheet of {len(self.solution.status):,} states: see .table, .summary and .notes>"

    @cached_property
    def differences(self) -> list[SheetDifference]:
        """Each later formulation minus the first, as arrays."""
        return list(differences(self.solution, self.quantities, self.system))

    @cached_property
    def given_differences(self) -> list[SheetDifference]:
        """The sheet's own values minus those of each formulation, as arrays."""
        return list(given_differences(self.solution, self.system))

    @cached_property
    def compared(self) -> dict[str, list[SheetDifference]]:
        """The differences that open the table: those of the leading quantities, then of others that the sheet gives."""
        found = [*self.given_differences, *self.differences]
        names = dict.fromkeys([*self.leading, *self.solution.given])
        groups = {name: [one for one in found if one.quantity == name] for name in names}
        return {name: group for name, group in groups.items() if group}

    @cached_property
    def table(self) -> pd.DataFrame:
        """The user's columns; ``status``, ``reason`` and ``solved_by``; the comparison; and the other results."""
        frame = self.solution.frame
        return _beside(typed_columns(self.solution.file) if frame is None else frame, dict(self._added_columns()))

    def table_for(self, format: str) -> pd.DataFrame:
        """The table for a file format. In ``csv`` and ``tsv`` the user's cells stand as they were written."""
        file = self.solution.file
        if format in ("csv", "tsv") and file.decimal == "." and self.solution.frame is None:
            return _beside(file.text, dict(self._added_columns()))
        return self.table

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each difference between two formulations, over the ``n`` valid rows in which it was calculated.

        It has the ``mean``, the ``largest`` with its ``row``, the ``mean_size``, the ``lowest`` and the ``highest``.
        ``n_near_saturation`` of the rows have that status. ``n_within_uncertainty``, ``n_outside_uncertainty`` and
        ``n_without_uncertainty`` add up to ``n``.
        """
        return summarise(self.differences, self.solution)

    @cached_property
    def given_summary(self) -> pd.DataFrame:
        """As ``summary``, for the sheet's own values minus the calculated ones. Inconsistent rows are included."""
        return summarise(self.given_differences, self.solution).loc[:, :"highest"]

    @property
    def further_sheets(self) -> dict[str, pd.DataFrame]:
        """What a workbook holds beside the table and the notes."""
        summaries = [summary for summary in (self.summary, self.given_summary) if len(summary)]
        return {"summary": pd.concat(summaries, ignore_index=True)} if summaries else {}

    @cached_property
    def notes(self) -> list[str]:
        """How the file was read, the conventions, whose uncertainty is meant, and how many rows have each status."""
        *notes, tally = self.solution.notes
        formulations = self.solution.formulations
        if self.uncertainty:
            notes += uncertainty_notes(formulations, self.quantities)
        for later in formulations[1:]:
            sources = (stating_uncertainty(name, later, formulations[0]) for name in self.quantities)
            for id in dict.fromkeys(source.id for source in sources if source):
                notes.append(f"{later.id} minus {formulations[0].id} is judged by the uncertainty that {id} states.")
        return [*notes, tally]

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the table in the format that the suffix names. A workbook also gets the summary and the notes.

        Raises:
            InputError: The suffix names no format, or the path is the file that was read.
        """
        format = table_format(path, inputs=self.solution.inputs)
        write_table(self.table_for(format), path, notes=self.notes, sheets=self.further_sheets)

    def _value_columns(self, name: str, id: str, result: pd.DataFrame) -> _Columns:
        system = self.system
        if name in result:
            yield system.heading(name, f"{id} {name}"), system.from_si(result[name], name)
        if self.uncertainty and (key := uncertainty_key(name)) in result:
            heading = system.heading(name, f"{id} {key}", difference=True)
            yield heading, system.from_si(result[key], name, difference=True)

    def _difference_columns(self, one: SheetDifference, *, with_verdict: bool) -> _Columns:
        yield one.in_si.heading(one.name, self.system), one.values
        if with_verdict and one.in_si.uncertainty is not None:
            verdicts = pd.Series(one.in_si.verdicts(), dtype=TEXT)
            yield f"{one.name} uncertainty_verdict", verdicts.mask(self.solution.rows.solved_by(one.quantity))

    def _added_columns(self) -> _Columns:
        solution, system = self.solution, self.system
        results = {f.id: result for f, result in zip(solution.formulations, solution.results, strict=True)}
        yield "status", in_a_result(solution.status)
        yield from (("reason", solution.reason), ("solved_by", solution.rows.pair_names()))
        for name, group in self.compared.items():
            if name in solution.given:
                yield system.heading(name, f"{GIVEN} {name}"), system.from_si(solution.given[name], name)
            for id, result in results.items():
                yield from self._value_columns(name, id, result)
            for one in group:
                yield from self._difference_columns(one, with_verdict=True)

        for id, result in results.items():
            for name in self.quantities:
                if name not in self.compared:
                    yield from self._value_columns(name, id, result)
            yield f"{id} phase", result["phase"]
            yield f"{id} status", in_a_result(result["status"])
        for one in self.differences:
            if one.quantity not in self.compared:
                yield from self._difference_columns(one, with_verdict=self.uncertainty)
        for formulation in solution.formulations:
            yield f"{formulation.id} temperature_scale", solution.conventions.scale_of(formulation)
            yield f"{formulation.id} zero", solution.conventions.zero_of(formulation)


def _beside(own: pd.DataFrame, added: dict[str, Any]) -> pd.DataFrame:
    """The user's columns and ours. Where a heading is taken, ours gets a number."""
    columns = {first_free_name(heading, own.columns): values for heading, values in added.items()}
    ours = pd.DataFrame(columns, index=pd.RangeIndex(len(own)), copy=False)
    return pd.concat([own.reset_index(drop=True), ours], axis=1).set_axis(own.index)


def evaluate_sheet(
    source: Any,
    formulations: Formulations,
    *,
    units: str | UnitSystem = "si",
    quantities: Sequence[str] | str | None = None,
    temperature_scale: str | None = None,
    zero: str | None = None,
    extrapolate: bool = False,
    uncertainty: bool = False,
    **reading: Any,
) -> Sheet:
    """Solve each row of a sheet by the pair of inputs that it gives, and set the formulations side by side.

    A row that cannot be read or solved is marked, and has no effect on the others.

    Args:
        source: A file in any form that `read_measurements` reads, or a DataFrame with units in its headings.
        formulations: One or several of one fluid. The differences are each later one minus the first.
        units: The system of the results, as for `unit_system`.
        quantities: Beside pressure, temperature and quality. By default density, volume, enthalpy, entropy and cp.
        temperature_scale: ``own`` gives each formulation the same number; a scale converts it. By default the scale
            that the file states, or else ``own``.
        zero: The reference state of the enthalpies and entropies, given and returned. By default that which the file
            states, or else that of the first formulation. With ``own``, each formulation keeps its own.
        extrapolate: Calculate outside the range of validity too. The ``reason`` of such a row says so.
        uncertainty: Add the uncertainty that a formulation states to each of its values.
        **reading: How to read the file: ``ambient`` for gauge pressures, such as ``"1.013 bar"``, and ``spec``,
            ``columns``, ``separator``, ``header_row``, ``decimal``, ``encoding``, ``sheet``, ``pressure``,
            ``temperature``, ``phase`` and ``saturated`` as for `read_measurements`.

    Returns:
        The table, summaries of the differences, and notes. The table keeps a DataFrame's index.

    Raises:
        InputError: The file cannot be read, its headings are in doubt or name no pair of inputs, or it gives enthalpies
            or entropies without ``zero`` to formulations whose reference states differ.

    Examples:
        >>> states = pd.DataFrame({"p [bar]": [250, 0.05], "t [°C]": [550, None], "x": [None, 0.9]})
        >>> sheet = evaluate_sheet(states, ["ifc-1967", "iapws-if97"], units="engineering")
        >>> sheet.table["enthalpy difference iapws-if97 minus ifc-1967 [kJ/kg]"].round(1).tolist()
        [2.3, -0.7]
    """
    chosen = find_formulations(formulations)
    system = unit_system(units, chosen[0].fluid)
    wanted = choose_quantities(chosen, quantities, _DEFAULT_QUANTITIES)
    names = list(dict.fromkeys(["pressure", "temperature", *wanted, "quality"]))
    options: dict[str, Any] = {"temperature_scale": temperature_scale, "zero": zero, "extrapolate": extrapolate}
    solution = solve(source, chosen, names, uncertainty=uncertainty, **options, **reading)
    leading = choose_quantities(chosen, quantities, ["enthalpy"])
    return Sheet(solution, list(dict.fromkeys([*names, *solution.given])), system, leading, uncertainty)


def solve_states(
    source: Any,
    formulation: Formulation | str,
    *,
    temperature_scale: str | None = None,
    zero: str | None = None,
    extrapolate: bool = False,
    **reading: Any,
) -> pd.DataFrame:
    """Solve a sheet of states by one formulation, for use in a program or on a diagram.

    Args:
        source: A file or a DataFrame, as for `evaluate_sheet`.
        formulation: An id or a formulation.
        temperature_scale: As for `evaluate_sheet`.
        zero: As for `evaluate_sheet`.
        extrapolate: As for `evaluate_sheet`.
        **reading: As for `evaluate_sheet`.

    Returns:
        A row for each row of the sheet, in SI: ``label``, ``line``, ``temperature``, ``pressure``, ``density``,
        ``specific_volume``, ``enthalpy``, ``entropy``, ``quality``, ``phase``, ``status`` and ``reason``. The label is
        the sheet's name for the state, or else the number of its row. ``attrs["notes"]`` says how it was read.

    Raises:
        InputError: As for `evaluate_sheet`.

    Examples:
        >>> states = pd.DataFrame({"point": ["boiling"], "t [°C]": [100], "x": [0.5]})
        >>> solve_states(states, "ifc-1967")[["label", "pressure", "phase"]].round().values.tolist()
        [['boiling', 101325.0, 'two-phase']]
    """
    chosen = find_formulations(formulation)
    if len(chosen) > 1:
        raise InputError("solve_states takes one formulation. evaluate_sheet sets several side by side.")
    options: dict[str, Any] = {"temperature_scale": temperature_scale, "zero": zero, "extrapolate": extrapolate}
    solution = solve(source, chosen, _DRAWN, **options, **reading)
    states = solution.results[0][[*_DRAWN, "phase"]].assign(status=in_a_result(solution.status), reason=solution.reason)
    states.insert(0, "label", labels(solution.file))
    states.insert(1, "line", solution.file.lines)
    states = states.set_axis(solution.index)
    states.attrs["notes"] = solution.notes
    return states
