"""Reads a file of states and solves it by each formulation, with a status and a reason for each row."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel.props import Formulation
from rahmentafel.schemas import InputError
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.text import TEXT

from ..common.conventions import Conventions
from ..measurements import Options, StateSheet, read_states
from .columns import PHASES_DIFFER, SOLVED, joint_status
from .passthrough import given_frame
from .rows import INPUTS, NO_PAIR, PAIRS, InputRows

_ON_LINE = "The pressure and temperature lie on the saturation line. Give the quality, the enthalpy or the phase."


@dataclass(frozen=True)
class SolvedSheet:
    """``results`` has a frame in SI for each formulation. They count their rows from 0."""

    inputs: list[os.PathLike[str] | str]
    """The file that was read, if it has a path."""
    file: StateSheet
    frame: pd.DataFrame | None
    """The source, if it is a DataFrame with a row for each state."""
    formulations: Sequence[Formulation]
    rows: InputRows
    conventions: Conventions
    results: list[pd.DataFrame]
    status: "pd.Series[str]"
    reason: "pd.Series[str]"

    @property
    def notes(self) -> list[str]:
        """How the file was read, the scale and the zero, and how many rows have a result."""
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
        "out_of_range": f"Out of the range of {formulation.id}: {formulation.range}.",
        "invalid": "The inputs are not a physical state.",
        "ambiguous": f"More than one state of {formulation.id} fits these inputs. Give another pair, or the phase.",
        "not_converged": f"{formulation.id} found no state.",
    }


def _judge(
    file: StateSheet, rows: InputRows, formulations: Sequence[Formulation], results: list[pd.DataFrame]
) -> tuple["pd.Series[str]", "pd.Series[str]"]:
    """Each row's status and reason. Each step overrides those before it."""
    status = joint_status(results)
    reason = pd.Series(None, index=status.index, dtype=TEXT)

    def mark(where: Any, word: str, why: Any) -> None:
        if where.any():
            status[where] = word
            reason[where] = why[where] if isinstance(why, pd.Series) else why

    mark(status == PHASES_DIFFER, PHASES_DIFFER, "One formulation finds liquid and another vapour.")
    for formulation, result in reversed(list(zip(formulations, results, strict=True))):
        for word, why in _failures(formulation).items():
            mark(result["status"] == word, word, why)
    stated = rows.phase.notna() & rows.solved_by("pressure") & rows.solved_by("temperature")
    mark(
        stated & (status == "out_of_range"), "out_of_range", "The stated phase is not found at this p and T. " + reason
    )
    unjudged = np.ones(status.size, bool)
    for formulation, result in zip(formulations, results, strict=True):
        for name, where in rows.contradicted(result).items():
            why = f"The given {name} does not fit the state that {formulation.id} finds from the other inputs."
            mark(where & unjudged, "inconsistent", why)
        unjudged &= ~result["status"].isin(SOLVED).to_numpy()
    mark(
        rows.pair == NO_PAIR,
        "incomplete",
        "The row gives no pair of inputs that fixes a state. A saturated one needs its quality.",
    )
    mark((rows.pair == NO_PAIR) & file.on_line, "ambiguous", _ON_LINE)
    faults = file.faults.reset_index(drop=True)
    mark(faults.notna(), "bad_cell", faults)
    return status, reason


def _require_states(file: StateSheet) -> None:
    if not file.lines.size:
        raise InputError(" ".join(["The file has no row of states under its header.", *file.notes]))
    stand_ins = {"specific_volume": "density", "vapour_pressure": "pressure"}
    found = {stand_ins.get(name, name) for name in file.values.columns}
    if not any(found.issuperset(pair) for pair in PAIRS):
        given = ", ".join(name for name in INPUTS if name in found) or "none of them"
        raise InputError(
            f"A state needs one of these pairs: {'; '.join(map(' + '.join, PAIRS))}. The file gives {given}. Name the "
            "columns with their units, as in 'p [bar]', or say what they are: --column 'HEADER=pressure [bar]'."
        )


def solve(
    source: Any,
    formulations: Sequence[Formulation],
    quantities: Sequence[str],
    *,
    temperature_scale: str | None,
    zero: str | None,
    extrapolate: bool,
    **reading: Any,
) -> SolvedSheet:
    """Read and solve. ``reading`` are the fields of `Options`."""
    Conventions.choose(formulations, temperature_scale, zero)  # refuses an unknown name before the file is read
    fluid = formulations[0].fluid
    options: dict[str, Any] = {"fluid": fluid}
    for name, value in reading.items():
        if value is not None:
            options[require_known("option", name, [field.name for field in fields(Options)])] = value
    file = read_states(source, Options(**options))
    if file.fluid not in (None, fluid):
        raise InputError(f"The states are of {file.fluid}, but {formulations[0].id} describes {fluid}.")
    _require_states(file)
    rows = InputRows.choose(file.values, fluid, on_line=file.on_line, unreadable=file.faults.notna().to_numpy())
    given = [name for name in INPUTS if np.isfinite(rows.inputs[name]).any()]
    conventions = Conventions.choose(
        formulations, temperature_scale or file.temperature_scale, zero or file.zero, given
    )
    needed = list(dict.fromkeys([*quantities, *rows.spare()]))
    results = [rows.solve(formulation, conventions, needed, extrapolate) for formulation in formulations]
    status, reason = _judge(file, rows, formulations, results)
    results = [result.assign(status=result["status"].fillna(status)) for result in results]
    inputs = [source] if isinstance(source, str | os.PathLike) else []
    return SolvedSheet(
        inputs, file, given_frame(source, file), formulations, rows, conventions, results, status, reason
    )
