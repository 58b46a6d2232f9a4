"""Writes the questions for a program in any language, and recognises them when they come back."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.props import Formulation
from rahmentafel.schemas import QUANTITIES, InputError, find_fluid
from rahmentafel.schemas.arrays import Indices, Mask
from rahmentafel.schemas.files import write_text
from rahmentafel.schemas.protection import allow_update
from rahmentafel.schemas.settings import Setting
from rahmentafel.schemas.tables import write_table
from rahmentafel.schemas.vocabulary import INPUTS, OF_TEMPERATURE_ALONE

from ..measurements.answers import STATE, Answers, holds_only_questions
from ..statespace.formulation_regions import IF97
from ..statespace.samples import DEFAULT_STATES
from ..statespace.state_set import REGION, STATES_VERSION, states_of
from .identification import ordinary_states
from .matching import formulation_named
from .program import ECHO
from .reference import Reference, comparable, reference_of
from .subjects import FileSubject, Subject

GIVEN = {
    "pt": ("pressure", "temperature"),
    "td": ("temperature", "density"),
    "ph": ("pressure", "enthalpy"),
    "ps": ("pressure", "entropy"),
    "hs": ("enthalpy", "entropy"),
    "tx": ("temperature", "quality"),
    "px": ("pressure", "quality"),
    "ts": ("temperature", "entropy"),
    "pd": ("pressure", "density"),
    "dh": ("density", "enthalpy"),
    "ds": ("density", "entropy"),
    "du": ("density", "internal_energy"),
    "pu": ("pressure", "internal_energy"),
    "su": ("entropy", "internal_energy"),
    "t": ("temperature",),
    "p": ("pressure",),
}
"""The inputs for which questions can be written, by their letters."""
QUESTION_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
DRIVERS = {".c": "driver.c", ".f90": "driver.f90", ".js": "driver.js"}
_ADDED_LAST = (
    "isobaric_expansivity", "isothermal_compressibility", "gibbs_energy", "helmholtz_energy", "kinematic_viscosity",
    "thermal_diffusivity", "prandtl", REGION,
)  # fmt: skip
"""These columns follow those of release 0.2, which programs may count on."""
_FEW_STRANGERS = 0.1
"""A file is recognised although this share of its rows is damaged, so that the error can name the row."""


def inputs_named(given: str | Sequence[str]) -> tuple[str, ...]:
    """The inputs, from their letters or their names."""
    words = given.lower().replace(",", " ").replace("+", " ").split() if isinstance(given, str) else list(given)
    for letters, names in GIVEN.items():
        if set(words) == set(names) or [sorted(word) for word in words] == [sorted(letters)]:
            return names
    choices = ", ".join(f"{letters} ({' and '.join(names)})" for letters, names in GIVEN.items())
    raise InputError(f"Questions cannot be written for {given!r}. Choose from: {choices}.")


def _columns(formulation: Formulation, inputs: tuple[str, ...]) -> list[str]:
    """The quantities that can be answered from these inputs."""
    offered = comparable(formulation)
    if len(inputs) == 1:
        first = "vapour_pressure" if inputs == ("temperature",) else "temperature"
        return [name for name in (first, "latent_heat", "surface_tension") if name in offered and first in offered]
    unsuited = {*inputs, *OF_TEMPERATURE_ALONE}
    if inputs == GIVEN["pt"]:
        unsuited.add("quality")
    if "quality" in inputs:
        unsuited.add(REGION)
    late = (*_ADDED_LAST, "quality") if inputs == GIVEN["td"] else _ADDED_LAST
    return sorted((name for name in offered if name not in unsuited), key=lambda name: name in late)


def all_questions(reference: Reference, inputs: tuple[str, ...]) -> Mask:
    """The states at which any function of these inputs is called."""
    called = [reference.questions(name, inputs) for name in _columns(reference.formulation, inputs)]
    return np.asarray(np.any([np.zeros(reference.states.pressure.size, bool), *called], axis=0))


def question_table(reference: Reference, inputs: tuple[str, ...], numbers: Indices) -> pd.DataFrame:
    """The number and the inputs of some states, and an empty column for each quantity."""
    table = pd.DataFrame({STATE: numbers} | {name: reference.value(name)[numbers] for name in inputs})
    for name in _columns(reference.formulation, inputs):
        table["saturation_temperature" if (name, inputs) == ("temperature", ("pressure",)) else name] = np.nan
    return table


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
        path: Ends in ``.csv``, ``.tsv``, ``.txt`` or ``.xlsx``. Only a text file of bare questions is replaced.
        to: A formulation or its id. Without it, the file has the few states that `identify` needs.
        given: The inputs: their names, or their letters as in ``pt``, ``ph``, ``hs``, ``td``, ``px`` and ``t``.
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
    inputs, suffix = inputs_named(given), Path(path).suffix.lower()
    if suffix not in QUESTION_SUFFIXES:
        raise InputError(f"Cannot write the questions to {path}. Use one of {', '.join(QUESTION_SUFFIXES)}.")
    # A workbook may hold formulas and sheets that are no answers yet.
    if os.path.lexists(path) and (suffix == ".xlsx" or not holds_only_questions(path)):
        raise InputError(f"{path} exists, and may hold answers. Remove it, or choose another name.")
    if to is None:
        reference, numbers = ordinary_states(find_fluid(fluid), inputs)
    else:
        reference = reference_of(states_of(formulation_named(to), states, seed))
        numbers = np.flatnonzero(all_questions(reference, inputs))
    if numbers.size == 0:
        raise InputError(f"{reference.formulation.id} has no questions that are given by {' and '.join(inputs)}.")

    table = question_table(reference, inputs, numbers)
    units = ", ".join(f"{name} in {QUANTITIES[name].unit}" for name in table if name in QUANTITIES)
    notes = [
        "Fill in the columns that your program gives, and leave the others empty. Keep the filled columns as they are.",
        f"Units: {units}. For another unit, add it to the heading, as in enthalpy [kJ/kg].",
    ]
    allow_update(path)
    write_table(table, path, notes=notes)
    return table


def write_driver(path: str | os.PathLike[str]) -> None:
    """Write a short program that reads the questions, calls your functions and prints the answers.

    Args:
        path: A new file. Its suffix chooses the language: ``.c``, ``.f90`` or ``.js``.

    Raises:
        InputError: The file exists, or has another suffix.

    Examples:
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     write_driver(f"{folder}/driver.c")
    """
    name = DRIVERS.get(Path(path).suffix.lower())
    if name is None:
        raise InputError(f"There is no driver for {path}. End its name in {', '.join(DRIVERS)}.")
    if os.path.lexists(path):
        raise InputError(f"{path} exists. Remove it, or choose another name.")
    write_text(path, (Path(__file__).parent / "drivers" / name).read_text(encoding="utf-8"))


def _strangers(file: Answers, reference: Reference) -> Mask:
    """The rows whose inputs are not those of their state."""
    states = reference.states
    if not set(file.inputs) <= {*reference.formulation.attributes, "quality"}:
        return np.ones(file.numbers.size, bool)
    is_known = (file.numbers >= 0) & (file.numbers < states.pressure.size)
    numbers, strange = np.where(is_known, file.numbers, 0), ~is_known
    for name in INPUTS:
        if name in file.inputs:
            # Pressure and temperature need no property, which keeps the search among formulations quick.
            written = getattr(states, name) if hasattr(states, name) else reference.value(name)
            strange |= ~(np.abs(file.inputs[name] - written[numbers]) <= ECHO * np.abs(written[numbers]))
    return strange


def _questions_of(file: Answers, formulation: Formulation, states: int, seed: int) -> Reference | None:
    """The newest version of a formulation's states that a file answers."""
    for version in range(STATES_VERSION, 0, -1):
        reference = reference_of(states_of(formulation, states, seed, version))
        if np.mean(_strangers(file, reference)) < _FEW_STRANGERS:
            return reference
    return None


def written_for(subject: Subject, states: int, seed: int) -> Formulation | None:
    """The formulation whose questions a file holds, if it is one of the catalogue."""
    files = [file for file in subject.files if file.values] if isinstance(subject, FileSubject) else []
    if not files:
        return None
    for formulation in sorted(props.FORMULATIONS, key=lambda f: (f.id != IF97, -(f.year or 0))):
        is_comparable = not files[0].values.keys().isdisjoint(comparable(formulation))
        takes_inputs = set(files[0].inputs) <= {*formulation.attributes, "quality"}
        if is_comparable and takes_inputs and _questions_of(files[0], formulation, states, seed):
            return formulation
    return None


def reference_for_files(subject: FileSubject, formulation: Formulation, states: int, seed: int) -> Reference:
    """The states that files answer, in the version in which they were written.

    Raises:
        InputError: A file answers other questions, or answers a state twice.
    """
    files = [file for file in subject.files if file.numbers.size]
    recognised = [_questions_of(file, formulation, states, seed) for file in files]
    newest = reference_of(states_of(formulation, states, seed))
    reference = min(filter(None, recognised), key=lambda each: each.states.version, default=newest)
    for file, own in zip(files, recognised, strict=True):
        strange = _strangers(file, reference)
        if strange.any() and own not in (None, reference):
            raise InputError(f"{file.path} answers newer questions than the other files. Write them all again.")
        if strange.any():
            other = None if own else written_for(FileSubject([file], subject.fluid), states, seed)
            options = ", ".join(str(Setting(name)) for name in ("to", "states", "seed"))
            advice = f"Keep the inputs as they were written, and give the same options as then: {options}."
            raise InputError(
                f"{file.path}, line {file.lines[strange][0]}: these are not the inputs of state "
                f"{file.numbers[strange][0]} of {formulation.id}. "
                + (f"The file was written for {other.id}." if other else advice)
            )
        numbers, counts = np.unique(file.numbers, return_counts=True)
        if (counts > 1).any():
            raise InputError(f"{file.path} answers state {numbers[counts > 1][0]} more than once.")
    return reference
