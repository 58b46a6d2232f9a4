"""A user's sheet of states, evaluated by one or several formulations."""

import itertools
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from rahmentafel.props import Formulation
from rahmentafel.schemas import InputError
from rahmentafel.schemas.tables import table_format, write_table

from ..common.conventions import Formulations, find_formulations
from ..common.units import UnitSystem, unit_system
from .columns import choose_quantities
from .differences import SheetDifference, differences, summarise
from .passthrough import labels, typed_columns
from .solve import SolvedSheet, solve

_DEFAULT_QUANTITIES = ("density", "specific_volume", "enthalpy", "entropy", "cp")
_DRAWN = ("temperature", "pressure", "density", "specific_volume", "enthalpy", "entropy", "quality")


@dataclass(frozen=True, eq=False, repr=False)
class Sheet:
    """An evaluated sheet of states. ``table``, ``summary`` and ``notes`` are made from the fields when first used."""

    solution: SolvedSheet
    quantities: list[str]
    system: UnitSystem

    def __repr__(self) -> str:
        return f"<Sheet of {len(self.solution.status):,} states: see .table, .summary and .notes>"

    @cached_property
    def differences(self) -> list[SheetDifference]:
        """The arrays behind the table's differences."""
        return list(differences(self.solution, self.quantities, self.system))

    @cached_property
    def table(self) -> pd.DataFrame:
        """The user's columns; ``status``, ``reason``, ``solved_by``; properties; differences; scales and zeros."""
        frame = self.solution.frame
        return _beside(typed_columns(self.solution.file) if frame is None else frame, dict(self._added_columns()))

    def table_for(self, format: str) -> pd.DataFrame:
        """The table as a format holds it best: in ``csv`` and ``tsv`` the user's cells stand as they were written."""
        file = self.solution.file
        if format in ("csv", "tsv") and file.decimal == "." and self.solution.frame is None:
            return _beside(file.text, dict(self._added_columns()))
        return self.table

    @cached_property
    def summary(self) -> pd.DataFrame:
        """For each difference, over ``n`` rows that are ok: its ``mean``, the ``largest``, and that one's ``row``."""
        return summarise(self.differences, self.solution.file.lines)

    @cached_property
    def notes(self) -> list[str]:
        """How the file was read, the scale and the zero, and how many rows have a result."""
        return self.solution.notes

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the table in the format that the suffix names. A workbook gets the notes on a second sheet.

        Raises:
            InputError: The suffix names no format, or the path is the file that was read.
        """
        format = table_format(path, inputs=self.solution.inputs)
        write_table(self.table_for(format), path, notes=self.notes)

    def _added_columns(self) -> Iterator[tuple[str, Any]]:
        solution, system = self.solution, self.system
        yield from (("status", solution.status), ("reason", solution.reason), ("solved_by", solution.rows.pair_names()))
        for formulation, result in zip(solution.formulations, solution.results, strict=True):
            for name in self.quantities:
                if name in result:
                    yield system.heading(name, f"{formulation.id} {name}"), system.from_si(result[name], name)
            yield f"{formulation.id} phase", result["phase"]
            yield f"{formulation.id} status", result["status"]
        for difference in self.differences:
            title = f"{difference.quantity} difference {difference.between}"
            in_units = system.heading(difference.quantity, title, difference=True)
            yield f"{title} [%]" if difference.unit == "%" else in_units, difference.values
        for formulation in solution.formulations:
            yield f"{formulation.id} temperature_scale", solution.conventions.scale_of(formulation)
            yield f"{formulation.id} zero", solution.conventions.zero_of(formulation)


def _beside(own: pd.DataFrame, added: dict[str, Any]) -> pd.DataFrame:
    """The user's columns and ours. Where a heading is taken, ours gets a number."""
    columns = {}
    for heading, values in added.items():
        spellings = itertools.chain([heading], (f"{heading} ({number})" for number in itertools.count(2)))
        columns[next(spelling for spelling in spellings if spelling not in own)] = values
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
    **reading: Any,
) -> Sheet:
    """Solve each row of a sheet by the pair of inputs that it gives, and set the formulations side by side.

    A row that cannot be read or solved is marked, and spoils no other.

    Args:
        source: A file in any form that `read_measurements` reads, or a DataFrame with units in its headings.
        formulations: One or several of one fluid. The differences are each later one minus the first.
        units: The system of the results, as for `unit_system`.
        quantities: Beside pressure, temperature and quality. By default density, volume, enthalpy, entropy and cp.
        temperature_scale: ``own`` gives each formulation the same number; a scale converts it. By default the scale
            that the file states, or else ``own``.
        zero: The zero of enthalpy and entropy, given and returned. By default that which the file states, or else that
            of the first formulation. ``own`` aligns nothing.
        extrapolate: Lift the range.
        **reading: How to read the file: ``ambient`` for gauge pressures, such as ``"1.013 bar"``, and ``columns``,
            ``decimal``, ``encoding``, ``sheet``, ``pressure``, ``phase`` and ``saturated`` as for `read_measurements`.

    Returns:
        The table, a summary of the differences, and notes. The table keeps a DataFrame's index.

    Raises:
        InputError: The file cannot be read, its headings are in doubt or name no pair of inputs, or it gives enthalpies
            or entropies without ``zero`` to formulations whose zeros differ.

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
    return Sheet(solve(source, chosen, names, **options, **reading), names, system)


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
        extrapolate: Lift the range.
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
    states = solution.results[0][[*_DRAWN, "phase"]].assign(status=solution.status, reason=solution.reason)
    states.insert(0, "label", labels(solution.file))
    states.insert(1, "line", solution.file.lines)
    states = states.set_axis(solution.index)
    states.attrs["notes"] = solution.notes
    return states
