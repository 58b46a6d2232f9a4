"""Reads a file of states and solves it by each formulation, with a status and a reason for each row."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel.props import Formulation
from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.settings import Setting
from rahmentafel.schemas.text import TEXT

from ..common.conventions import Conventions
from ..measurements import Options, StateSheet, read_states
from ..statespace.saturation import MARGINS
from .consistency import contradictions
from .passthrough import given_frame
from .properties import Evaluator, extrapolation_warning
from .rows import INPUTS, NO_PAIR, PAIRS, InputRows
from .status import BEYOND_RANGE, INCONSISTENT, NEAR_SATURATION, PHASES_DIFFER, SOLVED, WITH_RESULT, joint_status

_FIX_THE_PHASE = "Give the quality, the enthalpy or the phase."
_ON_LINE = f"The pressure and temperature lie on the saturation line. {_FIX_THE_PHASE}"
_NEAR_LINE = (
    f"The temperature is within {MARGINS.boiling_kelvin:g} K of boiling, so the state may be liquid, vapour or wet. "
    f"{_FIX_THE_PHASE}"
)
_NO_PAIR = "The row gives no pair of inputs that fixes a state. A saturated state needs its quality."


@dataclass(frozen=True)
class SolvedSheet:
    """A sheet with its results: a frame in SI for each formulation. These count their rows from 0."""

    inputs: list[os.PathLike[str] | str]
    """The file that was read, if it has a path."""
    file: StateSheet
    frame: pd.DataFrame | None
    """The source, if it is a DataFrame with a row for each state."""
    formulations: Sequence[Formulation]
    rows: InputRows
    evaluate: Evaluator
    results: list[pd.DataFrame]
    status: "pd.Series[str]"
    reason: "pd.Series[str]"
    given: dict[str, Floats]
    """The sheet's own values in SI, of each quantity that some row gives beside its pair."""

    @property
    def conventions(self) -> Conventions:
        return self.evaluate.conventions

    @property
    def notes(self) -> list[str]:
        """How the file was read, the scale and the reference state, and how many rows have each status."""
        marked = self.status[~self.status.isin(SOLVED)]
        counts = marked.value_counts()
        tally = f"{self.status.size - marked.size:,} of {self.status.size:,} rows are ok."
        for position in marked.drop_duplicates().index:
            word = marked[position]
            tally += f" {counts[word]:,} {word}, the first in row {self.file.lines[position]}."
        read = [f"{heading!r} as {quantity}" for quantity, heading in self.file.headers.items()]
        return [f"Read {', '.join(read)}.", *self.file.notes, *self.conventions.sentences(self.formulations), tally]

    @property
    def index(self) -> "pd.Index[Any]":
        """The index of the source, if that is a DataFrame."""
        return self.status.index if self.frame is None else self.frame.index


def _failures(formulation: Formulation) -> dict[str, str]:
    return {
        "out_of_range": f"The state is outside the range of {formulation.id}: {formulation.range}.",
        "invalid": "The inputs are not a physical state.",
        "ambiguous": f"More than one state of {formulation.id} fits these inputs. Give another pair, or the phase.",
        "not_converged": f"{formulation.id} found no state.",
    }


class _Marks:
    """Each row's status and reason. A later mark replaces an earlier one."""

    def __init__(self, status: "pd.Series[str]") -> None:
        self.status = status
        self.reason = pd.Series(None, index=status.index, dtype=TEXT)

    def add(self, where: Any, status: str, reason: "str | pd.Series[str]") -> None:
        if where.any():
            self.status[where] = status
            self.reason[where] = reason if isinstance(reason, str) else reason[where]


def _judge(
    file: StateSheet, rows: InputRows, evaluate: Evaluator, results: Sequence[tuple[Formulation, pd.DataFrame]]
) -> _Marks:
    """Mark the rows, from the mildest remark to the gravest."""
    marks = _Marks(joint_status([result for _, result in results]))
    phase_is_stated = rows.phase.notna() & rows.by_pressure_and_temperature
    phase_is_open = rows.near_boiling & rows.by_pressure_and_temperature & ~phase_is_stated
    marks.add(phase_is_open & marks.status.isin(SOLVED), NEAR_SATURATION, _NEAR_LINE)
    marks.add(marks.status == PHASES_DIFFER, PHASES_DIFFER, "One formulation finds liquid and another vapour.")

    for formulation, result in reversed(results):
        for status in BEYOND_RANGE:
            is_cause = (marks.status == status) & (result["status"] == status)
            marks.add(is_cause, status, extrapolation_warning(formulation, status))
        for status, reason in _failures(formulation).items():
            marks.add(result["status"] == status, status, reason)
    lacks_phase = phase_is_stated & (marks.status == "out_of_range")
    marks.add(lacks_phase, "out_of_range", "The stated phase is not found at this p and T. " + marks.reason)

    unchecked = np.ones(rows.pair.size, bool)  # the first formulation that solves a row checks its spare inputs
    for formulation, result in results:
        if not (unchecked & (rows.pair != NO_PAIR)).any():
            break
        for name, where in contradictions(rows, formulation, evaluate, result).items():
            reason = f"The given {name} does not fit the state that {formulation.id} finds from the other inputs."
            marks.add(where & unchecked, INCONSISTENT, reason)
        unchecked &= ~result["status"].isin(WITH_RESULT).to_numpy()

    marks.add(rows.pair == NO_PAIR, "incomplete", _NO_PAIR)
    marks.add((rows.pair == NO_PAIR) & file.on_line, "ambiguous", _ON_LINE)
    faults = file.faults.reset_index(drop=True)
    marks.add(faults.notna(), "bad_cell", faults)
    return marks


def _require_states(file: StateSheet) -> None:
    if not file.lines.size:
        raise InputError(" ".join(["The file has no row of states under its header.", *file.notes]))
    stand_ins = {"specific_volume": "density", "vapour_pressure": "pressure"}
    found = {stand_ins.get(name, name) for name in file.values.columns}
    if not any(found.issuperset(pair) for pair in PAIRS):
        given = ", ".join(name for name in INPUTS if name in found) or "none of them"
        advice = Setting("columns", {"HEADER": "pressure [bar]"})
        raise InputError(
            f"A state needs one of these pairs: {'; '.join(map(' + '.join, PAIRS))}. The file gives {given}. Name the "
            f"columns with their units, as in 'p [bar]', or say what they are: {advice}."
        )


def _read(source: Any, formulation: Formulation, reading: dict[str, Any]) -> StateSheet:
    options: dict[str, Any] = {"fluid": formulation.fluid}
    for name, value in reading.items():
        if value is not None:
            options[require_known("option", name, [field.name for field in fields(Options)])] = value
    file = read_states(source, Options(**options))
    if file.fluid not in (None, formulation.fluid):
        raise InputError(f"The states are of {file.fluid}, but {formulation.id} describes {formulation.fluid}.")
    _require_states(file)
    return file


def _own_values(file: StateSheet, rows: InputRows, formulations: Sequence[Formulation]) -> dict[str, Floats]:
    """The quantities that some row gives beside its pair, and that a formulation can calculate."""
    known = {name for formulation in formulations for name in formulation.attributes}
    columns = {str(name): column.to_numpy(np.float64) for name, column in file.values.items() if name in known}
    return {name: values for name, values in columns.items() if rows.is_spare(name, values).any()}


def solve(
    source: Any,
    formulations: Sequence[Formulation],
    quantities: Sequence[str],
    *,
    temperature_scale: str | None,
    zero: str | None,
    extrapolate: bool,
    uncertainty: bool = False,
    **reading: Any,
) -> SolvedSheet:
    """Read a sheet and solve it by each formulation. ``reading`` are the fields of `Options`."""
    Conventions.choose(formulations, temperature_scale, zero)  # refuses an unknown name before the file is read
    file = _read(source, formulations[0], reading)
    unreadable = file.faults.notna().to_numpy()
    rows = InputRows.choose(file.values, formulations[0].fluid, on_line=file.on_line, unreadable=unreadable)
    given = _own_values(file, rows, formulations)

    stated = [*(name for name in INPUTS if np.isfinite(rows.inputs[name]).any()), *given]
    scale = temperature_scale or file.temperature_scale
    conventions = Conventions.choose(formulations, scale, zero or file.zero, stated)
    evaluate = Evaluator(conventions, extrapolate, uncertainty=uncertainty or len(formulations) > 1)
    needed = list(dict.fromkeys([*quantities, *rows.spare(), *given]))
    results = [rows.solve(formulation, evaluate, needed) for formulation in formulations]

    marks = _judge(file, rows, evaluate, list(zip(formulations, results, strict=True)))
    return SolvedSheet(
        inputs=[source] if isinstance(source, str | os.PathLike) else [],
        file=file,
        frame=given_frame(source, file),
        formulations=formulations,
        rows=rows,
        evaluate=evaluate,
        results=[result.assign(status=result["status"].fillna(marks.status)) for result in results],
        status=marks.status,
        reason=marks.reason,
        given=given,
    )
