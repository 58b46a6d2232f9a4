"""Writes the questions for a program in any language, and recognises them when they come back."""

import os
from collections.abc import Sequence

import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.props import Formulation
from rahmentafel.schemas import QUANTITIES, InputError, find_fluid
from rahmentafel.schemas.arrays import Mask
from rahmentafel.schemas.protection import allow_update
from rahmentafel.schemas.tables import write_table
from rahmentafel.schemas.vocabulary import INPUTS, OF_TEMPERATURE_ALONE

from ..measurements.answers import STATE, SUFFIXES, Answers, holds_only_questions
from ..statespace.formulation_regions import IF97
from ..statespace.samples import DEFAULT_STATES
from .identification import ordinary_states
from .matching import formulation_named
from .reference import Yardstick, yardstick_of
from .runner import comparable, questions
from .state_set import states_of
from .subjects import FileRespondent, Respondent

GIVEN = {
    "pt": ("pressure", "temperature"),
    "td": ("temperature", "density"),
    "ph": ("pressure", "enthalpy"),
    "ps": ("pressure", "entropy"),
    "hs": ("enthalpy", "entropy"),
    "tx": ("temperature", "quality"),
    "px": ("pressure", "quality"),
    "t": ("temperature",),
    "p": ("pressure",),
}
"""The inputs for which questions can be written, by their letters."""
_ECHO = 2e-5
"""A program may copy the inputs to its answers with six digits."""


def _inputs(given: str | Sequence[str]) -> tuple[str, ...]:
    words = given.lower().replace(",", " ").replace("+", " ").split() if isinstance(given, str) else list(given)
    for letters, names in GIVEN.items():
        if set(words) == set(names) or [sorted(word) for word in words] == [sorted(letters)]:
            return names
    choices = ", ".join(f"{letters} ({' and '.join(names)})" for letters, names in GIVEN.items())
    raise InputError(f"Questions cannot be written for {given!r}. Choose from: {choices}.")


def _columns(formulation: Formulation, inputs: tuple[str, ...]) -> list[str]:
    """The quantities that can be answered from these inputs."""
    if len(inputs) == 1:
        wanted = "vapour_pressure" if inputs == ("temperature",) else "temperature"
        return [wanted] if wanted in comparable(formulation) else []
    unsuited = {*inputs, *OF_TEMPERATURE_ALONE, *(("quality",) if "temperature" in inputs else ())}
    return [name for name in comparable(formulation) if name not in unsuited]


def write_states(
    path: str | os.PathLike[str],
    to: str | Formulation | None = None,
    *,
    given: str | Sequence[str] = "pt",
    fluid: str = "water",
    states: int = DEFAULT_STATES,
    seed: int = 0,
) -> pd.DataFrame:
    """Write the questions of `conform` to a file, with an empty column for each quantity.

    Args:
        path: Ends in ``.csv``, ``.tsv`` or ``.xlsx``. Only a text file of bare questions is replaced.
        to: A formulation or its id. Without it, the file has the few states that `identify` needs.
        given: The inputs: ``pt``, ``td``, ``ph``, ``ps``, ``hs``, ``tx``, ``px``, ``t`` or ``p``, or their names.
        fluid: Where there is no ``to``.
        states: About how many seeded states. Give `conform` the same number.
        seed: Give `conform` the same one.

    Returns:
        The table that was written, in SI.

    Raises:
        InputError: The file exists or has another suffix, or the formulation has no such questions.

    Examples:
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     list(write_states(f"{folder}/states.csv", "ifc-1967", states=100))[:4]
        ['state', 'pressure', 'temperature', 'density']
    """
    inputs = _inputs(given)
    if not os.fspath(path).lower().endswith((".csv", ".tsv", ".txt", ".xlsx")):
        raise InputError(f"Cannot write the questions to {path}. Use one of {', '.join(SUFFIXES[:-1])}.")
    # A workbook may hold formulas and sheets that are no answers yet.
    if os.path.lexists(path) and (os.fspath(path).lower().endswith(".xlsx") or not holds_only_questions(path)):
        raise InputError(f"{path} exists, and may hold answers. Remove it, or choose another name.")
    if to is None:
        yardstick, chosen = ordinary_states(find_fluid(fluid), inputs)
    else:
        yardstick = yardstick_of(states_of(formulation_named(to), states, seed))
        asked = [questions(yardstick, name, inputs) for name in _columns(yardstick.formulation, inputs)]
        chosen = np.flatnonzero(np.any(asked, axis=0)) if asked else np.zeros(0, np.intp)
    if chosen.size == 0:
        raise InputError(f"{yardstick.formulation.id} has no questions that are given by {' and '.join(inputs)}.")

    table = pd.DataFrame({STATE: chosen} | {name: yardstick.value(name)[chosen] for name in inputs})
    for name in _columns(yardstick.formulation, inputs):
        table["saturation_temperature" if inputs == ("pressure",) else name] = np.nan
    units = ", ".join(f"{name} in {QUANTITIES[name].unit}" for name in table if name in QUANTITIES)
    notes = [
        "Fill in the columns that your program gives, and leave the others empty. Keep the filled columns as they are.",
        f"Units: {units}. For another unit, add it to the heading, as in enthalpy [kJ/kg].",
    ]
    allow_update(path)
    write_table(table, path, notes=notes)
    return table


def _strangers(file: Answers, yardstick: Yardstick) -> Mask:
    """The rows whose inputs are not those of their state."""
    known = (file.numbers >= 0) & (file.numbers < yardstick.states.pressure.size)
    numbers, strange = np.where(known, file.numbers, 0), ~known
    for name in INPUTS:
        if name in file.inputs:
            # Pressure and temperature need no property, which keeps the search among formulations quick.
            written = getattr(yardstick.states, name) if hasattr(yardstick.states, name) else yardstick.value(name)
            strange |= ~(np.abs(file.inputs[name] - written[numbers]) <= _ECHO * np.abs(written[numbers]))
    return strange


def written_for(respondent: Respondent, states: int, seed: int) -> Formulation | None:
    """The formulation whose questions a file holds, if it is one of the catalogue."""
    if not isinstance(respondent, FileRespondent):
        return None
    file = respondent.files[0]
    for formulation in sorted(props.FORMULATIONS, key=lambda f: f.id != IF97):
        takes_inputs = set(file.inputs) <= {*formulation.attributes, "quality"}
        if takes_inputs and not file.values.keys().isdisjoint(comparable(formulation)):
            yardstick = yardstick_of(states_of(formulation, states, seed))
            if np.mean(_strangers(file, yardstick)) < 0.1:
                return formulation
    return None


def require_written_for(respondent: FileRespondent, yardstick: Yardstick, states: int, seed: int) -> None:
    """Refuse answers to other questions, and a state that is answered twice."""
    for file in respondent.files:
        lacking = set(file.inputs) - {*yardstick.formulation.attributes, "quality"}
        strange = np.ones(file.numbers.size, bool) if lacking else _strangers(file, yardstick)
        if strange.any():
            other = written_for(FileRespondent([file], respondent.fluid), states, seed)
            advice = (
                f"The file was written for {other.id}."
                if other and other.id != yardstick.formulation.id
                else "Keep the inputs as they were written, and give the same --to, --states and --seed as then."
            )
            raise InputError(
                f"{file.path}, line {file.lines[strange][0]}: these are not the inputs of state "
                f"{file.numbers[strange][0]} of {yardstick.formulation.id}. {advice}"
            )
        numbers, counts = np.unique(file.numbers, return_counts=True)
        if (counts > 1).any():
            raise InputError(f"{file.path} answers state {numbers[counts > 1][0]} more than once.")
