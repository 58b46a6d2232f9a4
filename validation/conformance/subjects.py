"""Whatever answers the questions: a model that can be called, files that were filled in, or a program."""

import os
import shlex
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from rahmentafel.props import Formulation
from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats, Indices

from ..measurements.answers import STATE, Answers, UnansweredError, is_answers_file, read_answers
from ..models.base import Candidate, Prediction, Signature
from ..models.formulation import FormulationCandidate
from ..models.libraries import find_library
from ..models.loading import SilentModelError, UserModel, as_candidate
from ..models.reasons import Why
from .grading import function_name
from .program import Dialogue
from .remarks import Remark, Topic, counted

_STRAY_SHOWN = 5


class Subject(ABC):
    """``source`` is the object whose attributes state a model's scale, zero, range and regions, if any."""

    name: str
    fluid: str
    signatures: tuple[Signature, ...]
    source: object = None
    ignored: tuple[str, ...] = ()
    can_be_called_again = False

    @abstractmethod
    def ask(self, quantity: str, numbers: Indices, inputs: dict[str, Floats]) -> Prediction:
        """The answers at the states of these numbers, which have these inputs."""

    @abstractmethod
    def reproduce(self, quantity: str, number: int, inputs: dict[str, float]) -> str:
        """A line that shows one answer."""

    def took_arrays(self, signature: Signature) -> bool:
        """Whether a user's function was given its states in arrays."""
        return False

    def stated(self, attribute: str) -> Any:
        """What the model says of itself, or None."""
        return getattr(self.source, attribute, None)

    def should_have(self, signature: Signature) -> bool:
        """Whether a function that the code once had belongs to this run, so that its absence is a failure."""
        return True

    def remarks(self) -> Iterator[Remark]:
        """What was noticed while reading the answers."""
        return iter(())


def _lost(size: int) -> Prediction:
    return Prediction.blank(size).explain(slice(None), "the known deviations show that it once had this function")


class ModelSubject(Subject):
    """A function, an object, a library or a formulation. ``reference`` is the text that it was loaded by."""

    can_be_called_again = True

    def __init__(self, candidate: Candidate, reference: str | None) -> None:
        self.candidate, self.reference = candidate, reference
        self.name, self.fluid, self.signatures = candidate.id, candidate.fluid, candidate.signatures
        if isinstance(candidate, UserModel):
            self.source, self.ignored = candidate.source, tuple(candidate.ignored)
        elif isinstance(candidate, FormulationCandidate):
            self.source = candidate.formulation

    def ask(self, quantity: str, numbers: Indices, inputs: dict[str, Floats]) -> Prediction:
        if (quantity, tuple(inputs)) not in self.signatures:
            return _lost(numbers.size)
        answers = self.candidate.evaluate(quantity, None, **inputs)
        return answers.explain(answers.out_of_range, Why.OUT_OF_RANGE)

    def took_arrays(self, signature: Signature) -> bool:
        is_users = isinstance(self.candidate, UserModel) and signature in self.signatures
        return is_users and self.candidate.function(*signature).took_arrays  # type: ignore[attr-defined]

    def reproduce(self, quantity: str, number: int, inputs: dict[str, float]) -> str:
        if (quantity, tuple(inputs)) not in self.signatures:
            return f"look for {function_name(quantity, tuple(inputs))} in {self.name}"
        call = self._call(quantity, inputs)
        if self.reference is None:
            return f"model{call}"
        program = f"from rahmentafel.validation import load_model; print(load_model({self.reference!r}){call})"
        if "numpy." in call:
            program = f"import numpy; {program}"
        return f'python -c "{program}"' if set(program).isdisjoint('"$`\\!') else f"python -c {shlex.quote(program)}"

    def _call(self, quantity: str, inputs: dict[str, float]) -> str:
        """What follows the model's name in Python."""
        if isinstance(self.candidate, UserModel):
            function = self.candidate.function(quantity, inputs)
            method = next((name for name in (function.short_name, "state") if callable(self.stated(name))), None)
            return (f".{method}" if method else "") + function.call_text(inputs).removeprefix(function.short_name)
        if quantity == "second_virial":
            return f".second_virial({inputs['temperature']!r})"
        arguments = ", ".join(f"{name}={value!r}" for name, value in inputs.items())
        return f".{'saturation' if len(inputs) == 1 else 'state'}({arguments}).{quantity}"


class FileSubject(Subject):
    """Files of answers. A state that a file leaves out has no answer. ``blank`` names files that hold nothing."""

    def __init__(self, files: Sequence[Answers], fluid: str, blank: Sequence[str] = ()) -> None:
        self.files, self.fluid, self.blank = files, fluid, blank
        self.name = ", ".join([*(file.path.name for file in files), *blank])
        self.ignored = tuple(f"the column {heading!r}" for file in files for heading in file.ignored)
        self._by_signature: dict[Signature, Answers] = {}
        for file in files:
            for quantity in file.values:
                signature = (quantity, tuple(file.inputs))
                if self._by_signature.setdefault(signature, file) is not file:
                    raise InputError(f"Two of the files answer {function_name(*signature)}. Judge them one at a time.")
        self.signatures = tuple(self._by_signature)

    def file(self, quantity: str, inputs: Sequence[str]) -> Answers:
        """The file that holds a function's answers."""
        return self._by_signature[quantity, tuple(inputs)]

    def should_have(self, signature: Signature) -> bool:
        return bool(self.blank) or any(tuple(file.inputs) == signature[1] for file in self.files)

    def ask(self, quantity: str, numbers: Indices, inputs: dict[str, Floats]) -> Prediction:
        if (quantity, tuple(inputs)) not in self.signatures:
            return _lost(numbers.size)
        file = self.file(quantity, tuple(inputs))
        _, found, rows = np.intersect1d(numbers, file.numbers, return_indices=True)
        answers = Prediction.blank(numbers.size).explain(slice(None), Why.MISSING_ROW)
        answers.put(found, file.values[quantity].take(rows))
        return answers

    def reproduce(self, quantity: str, number: int, inputs: dict[str, float]) -> str:
        if (quantity, tuple(inputs)) not in self.signatures:
            return f"look for the column {quantity} in {self.name}"
        file = self.file(quantity, tuple(inputs))
        lines = "".join(f"line {line}, " for line in file.lines[file.numbers == number])
        given = ", ".join(f"{name} = {value:.15g}" for name, value in inputs.items())
        return f"{file.path.name}, {lines}state {number}: {given}"

    def _stray_lines(self) -> list[str]:
        return [f"{file.path.name}, line {line}: {text}" for file in self.files for line, text in file.stray]

    def remarks(self) -> Iterator[Remark]:
        for file in self.files:
            inputs = tuple(file.inputs)
            if empty := [quantity for quantity in file.empty if (quantity, inputs) not in self.signatures]:
                names = (f"{', '.join(empty)} of ({', '.join(inputs)})",)
                yield Remark(Topic.EMPTY, f"{names[0]}: the column is empty.", len(empty), names)
        for name in self.blank:
            yield Remark(Topic.EMPTY, f"{name}: there is no answer in it.", names=(name,))
        if stray := self._stray_lines():
            shown = "; ".join(repr(line) for line in stray[:_STRAY_SHOWN])
            text = (
                f"Passed over {counted(len(stray), 'stray line')}{', such as' * (len(stray) > _STRAY_SHOWN)}: {shown}"
            )
            yield Remark(Topic.STRAY_LINES, text, len(stray))


class ProgramSubject(FileSubject):
    """A program that has been given its questions, in one dialogue for each choice of inputs."""

    def __init__(self, command: str, dialogues: dict[tuple[str, ...], Dialogue], fluid: str) -> None:
        self.dialogues = dialogues
        read = {inputs: _answers_of(dialogue, fluid) for inputs, dialogue in dialogues.items()}
        for inputs, file in read.items():
            if file is not None and tuple(file.inputs) != inputs:
                raise InputError(f"{command} was given {' and '.join(inputs)}, but its heading names other inputs.")
        blank = [f"all functions of ({', '.join(inputs)})" for inputs, file in read.items() if file is None]
        super().__init__([file for file in read.values() if file is not None], fluid, blank)
        self.name = command

    def should_have(self, signature: Signature) -> bool:
        return signature[1] in self.dialogues

    def ask(self, quantity: str, numbers: Indices, inputs: dict[str, Floats]) -> Prediction:
        answers, failures = super().ask(quantity, numbers, inputs), self.dialogues[tuple(inputs)].failures
        for index in np.flatnonzero(np.isin(numbers, list(failures))).tolist():
            answers.explain(index, failures[numbers[index]])
        return answers

    def reproduce(self, quantity: str, number: int, inputs: dict[str, float]) -> str:
        dialogue = self.dialogues[tuple(inputs)]
        heading = ",".join([STATE, *inputs, quantity])
        return f"printf '{heading}\\n{dialogue.questions[number].rstrip(',')},\\n' | {self.name}"

    def _stray_lines(self) -> list[str]:
        return list(dict.fromkeys(line for dialogue in self.dialogues.values() for line in dialogue.stray))

    def remarks(self) -> Iterator[Remark]:
        yield from super().remarks()
        for reason in dict.fromkeys(filter(None, (dialogue.late_failure for dialogue in self.dialogues.values()))):
            yield Remark(Topic.EXIT_STATUS, f"After its last answer, the program {reason}.")


def _answers_of(dialogue: Dialogue, fluid: str) -> Answers | None:
    if (table := dialogue.table()) is None:
        return None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "output.txt"
        path.write_text(table, encoding="utf-8")
        try:
            return replace(read_answers(path, fluid, allow_empty=True), path=Path("the program's output"))
        except UnansweredError:
            return None
        except InputError as error:
            raise InputError(str(error).replace(str(path), f"The output of {dialogue.command}")) from error


def _read_files(paths: Sequence[Any], fluid: str) -> FileSubject:
    """A file without an answer does not end the run for the others."""
    files, blank = [], []
    for path in paths:
        try:
            files.append(read_answers(path, fluid, allow_empty=True))
        except UnansweredError:
            blank.append(Path(path).name)
    return FileSubject(files, fluid, blank)


def as_subject(model: Any, target: Formulation | None, fluid: str | None, time_limit: float | None) -> Subject:
    """Load a model, or read one or several files of answers."""
    fluid = fluid or (target.fluid if target else None)
    parts = list(model) if isinstance(model, list | tuple) else [model]
    if parts and all(map(is_answers_file, parts)):
        return _read_files(parts, fluid or "water")
    if len(parts) != 1:
        raise InputError("Give one model, or one or more files of answers (.csv, .tsv or .xlsx).")
    (model,) = parts
    reference = os.fspath(model) if isinstance(model, str | os.PathLike) else None
    if reference and reference.startswith("library:"):
        reference = f"library:{find_library(reference.removeprefix('library:'), target.id if target else None).name}"
    if reference and target and "::" not in reference and reference.lower().startswith("coolprop:"):
        reference += f"::{fluid}"  # so that the reproducing line names the fluid too
    load = partial(as_candidate, reference or model, fluid=fluid, time_limit=time_limit, isolate=True)
    try:
        return ModelSubject(load(), reference)
    except SilentModelError:  # it is called all the same, so that the report shows what it raises
        return ModelSubject(load(quantity=target.quantities[0] if target else "density"), reference)
