"""Whatever answers the questions: a model that can be called, or files that were filled in."""

import os
import shlex
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from rahmentafel.props import Formulation
from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats, Indices

from ..measurements.answers import Answers, is_answers_file, read_answers
from ..models.base import Candidate, Prediction, Signature
from ..models.formulation import FormulationCandidate
from ..models.libraries import find_library
from ..models.loading import SilentModelError, UserModel, as_candidate
from .grading import function_name


class Respondent(ABC):
    """``source`` is the object whose attributes state a model's scale, zero, range and regions, if any."""

    name: str
    fluid: str
    signatures: tuple[Signature, ...]
    source: object = None
    ignored: tuple[str, ...] = ()
    can_be_asked_again = False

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


class ModelRespondent(Respondent):
    """A function, an object, a library or a formulation. ``reference`` is the text that it was loaded by."""

    can_be_asked_again = True

    def __init__(self, candidate: Candidate, reference: str | None) -> None:
        self.candidate, self.reference = candidate, reference
        self.name, self.fluid, self.signatures = candidate.id, candidate.fluid, candidate.signatures
        if isinstance(candidate, UserModel):
            self.source, self.ignored = candidate.source, tuple(candidate.ignored)
        elif isinstance(candidate, FormulationCandidate):
            self.source = candidate.formulation

    def ask(self, quantity: str, numbers: Indices, inputs: dict[str, Floats]) -> Prediction:
        answers = self.candidate.evaluate(quantity, None, **inputs)
        return answers.explain(answers.out_of_range, "it takes the state to be out of range")

    def took_arrays(self, signature: Signature) -> bool:
        return isinstance(self.candidate, UserModel) and self.candidate.function(*signature).took_arrays

    def reproduce(self, quantity: str, number: int, inputs: dict[str, float]) -> str:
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


class FileRespondent(Respondent):
    """Files of answers. A state that a file leaves out has no answer."""

    def __init__(self, files: Sequence[Answers], fluid: str) -> None:
        self.files, self.fluid = files, fluid
        self.name = ", ".join(file.path.name for file in files)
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

    def ask(self, quantity: str, numbers: Indices, inputs: dict[str, Floats]) -> Prediction:
        file = self.file(quantity, tuple(inputs))
        _, asked, rows = np.intersect1d(numbers, file.numbers, return_indices=True)
        given, answers = file.values[quantity], Prediction.blank(numbers.size)
        answers.explain(slice(None), "its row is missing")
        answers.values[asked] = given.values[rows]
        return answers.explain(asked, None if given.reasons is None else given.reasons[rows])

    def reproduce(self, quantity: str, number: int, inputs: dict[str, float]) -> str:
        file = self.file(quantity, tuple(inputs))
        lines = "".join(f"line {line}, " for line in file.lines[file.numbers == number])
        given = ", ".join(f"{name} = {value:.15g}" for name, value in inputs.items())
        return f"{file.path.name}, {lines}state {number}: {given}"


def as_respondent(model: Any, target: Formulation | None, fluid: str | None, time_limit: float | None) -> Respondent:
    """Load a model, or read one or several files of answers."""
    fluid = fluid or (target.fluid if target else None)
    parts = list(model) if isinstance(model, list | tuple) else [model]
    if parts and all(map(is_answers_file, parts)):
        return FileRespondent([read_answers(path, fluid or "water") for path in parts], fluid or "water")
    if len(parts) != 1:
        raise InputError("Give one model, or one or more files of answers (.csv, .tsv or .xlsx).")
    (model,) = parts
    reference = os.fspath(model) if isinstance(model, str | os.PathLike) else None
    if reference and reference.startswith("library:"):
        reference = f"library:{find_library(reference.removeprefix('library:'), target.id if target else None).name}"
    if reference and target and "::" not in reference and reference.lower().startswith("coolprop:"):
        reference += f"::{fluid}"  # so that the reproducing line names the fluid too
    load = partial(as_candidate, reference or model, fluid=fluid, time_limit=time_limit)
    try:
        return ModelRespondent(load(), reference)
    except SilentModelError:  # it is asked all the same, so that the report shows what it raises
        return ModelRespondent(load(quantity=target.quantities[0] if target else "density"), reference)
