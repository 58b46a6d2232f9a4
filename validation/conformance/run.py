"""`conform`: compares a model, files of answers or a program with a formulation."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from rahmentafel.props import Formulation
from rahmentafel.props.formulations.standards import SPAN_WAGNER_1996, SPAN_WAGNER_AS_PRINTED
from rahmentafel.schemas import InputError
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.files import check_target
from rahmentafel.schemas.protection import allow_update
from rahmentafel.schemas.settings import Setting
from rahmentafel.schemas.vocabulary import FREE_ENERGIES

from ..common.progress import Progress
from ..models.base import Signature
from ..statespace.formulation_regions import RegionMap
from ..statespace.samples import DEFAULT_STATES
from ..statespace.state_set import BACKWARD_PAIRS, STATES_VERSION, states_at, states_of
from . import accepting, known_file
from . import findings as reporting
from .boundaries import DEFAULT_BOUNDARY_BAND, require_boundary_band
from .grading import DEFAULT_TOLERANCE, Grade, function_name, require_tolerance
from .known import KnownDeviations, Numbering
from .matching import formulation_named
from .program import Dialogue
from .reference import Reference, comparable, reference_of
from .remarks import Remark, Topic
from .result import Conformance
from .runner import GradedFunction, Runner
from .scope import Scope
from .state_files import GIVEN, all_questions, inputs_named, question_table, reference_for_files, written_for
from .subjects import FileSubject, ProgramSubject, Subject, as_subject

File = str | os.PathLike[str]
_CLEARLY_MORE = 3


def _names(names: str | int | Sequence[str | int] | None) -> tuple[str, ...]:
    return (str(names),) if isinstance(names, str | int) else tuple(map(str, names or ()))


def _read_known(known: File | None, write_known: File | None) -> KnownDeviations:
    """The file to be written again is read too, for its reasons and its lacks."""
    if write_known is None:
        return KnownDeviations() if known is None else known_file.read_known(known)
    if known is not None and Path(known).resolve() != Path(write_known).resolve():
        raise InputError(f"{Setting('write_known')} updates its own file. Leave {Setting('known')} out.")
    earlier = known_file.read_known(write_known) if Path(write_known).is_file() else KnownDeviations()
    allow_update(write_known)
    check_target(write_known)
    return earlier


def _run_program(
    command: str, given: tuple[str, ...], reference: Reference, scope: Scope, time_limit: float | None
) -> ProgramSubject:
    """Put one table of questions to the program for each choice of inputs. States that are left out are not sent."""
    dialogues = {}
    for inputs in GIVEN.values() if given == ("all",) else map(inputs_named, given or ["pt"]):
        numbers = np.flatnonzero(scope.keep(all_questions(reference, inputs), None, inputs))
        if numbers.size:
            heading, *rows = question_table(reference, inputs, numbers).to_csv(index=False).splitlines()
            dialogues[inputs] = Dialogue(command, heading, dict(zip(numbers.tolist(), rows, strict=True)), time_limit)
            dialogues[inputs].hold()
    return ProgramSubject(command, dialogues, reference.formulation.fluid)


def _call_order(signature: Signature) -> tuple[object, ...]:
    """Forward functions come first, and enthalpy and entropy before the energies that depend on both."""
    quantity, inputs = signature
    is_forward = inputs == ("pressure", "temperature")
    return not is_forward, inputs in BACKWARD_PAIRS, len(inputs) == 1, inputs, quantity in FREE_ENERGIES


def _choose(offered: list[Signature], quantities: tuple[str, ...]) -> list[Signature]:
    for name in quantities:
        require_known("quantity of both", name, dict.fromkeys(quantity for quantity, _ in offered))
    return sorted((each for each in offered if not quantities or each[0] in quantities), key=_call_order)


def _offered(subject: Subject, formulation: Formulation, once_had: Sequence[Signature]) -> list[Signature]:
    """The functions that can be compared. One that the code once had is among them, and so fails if it is gone."""
    lost = [
        signature for signature in once_had if signature not in subject.signatures and subject.should_have(signature)
    ]
    offered = [signature for signature in (*subject.signatures, *lost) if signature[0] in comparable(formulation)]
    if offered:
        return offered
    if not subject.signatures:
        seen = " ".join(remark.text for remark in subject.remarks() if remark.topic is Topic.STRAY_LINES)
        advice = "It needs a heading such as state,pressure,temperature,density, and a row for each state."
        raise InputError(f"{subject.name} has no answer yet. {advice} {seen}".strip())
    given = ", ".join(dict.fromkeys(quantity for quantity, _ in subject.signatures))
    raise InputError(f"{subject.name} gives {given}, and {formulation.id} gives none of these.")


def _run_all(runner: Runner, signatures: list[Signature], progress: Progress | None) -> list[GradedFunction]:
    functions = []
    for done, signature in enumerate(signatures):
        if progress:
            progress(function_name(*signature), done / len(signatures))
        if function := runner.run(signature):
            functions.append(function)
    return functions


@lru_cache(maxsize=2)
def _with_printed_constants(reference: Reference) -> Reference:
    """Span and Wagner's equation at the same states, with the constants per kilogram that the article prints."""
    states, layout = reference.states, RegionMap(SPAN_WAGNER_AS_PRINTED)
    pressure = np.where(states.single, states.pressure, layout.vapour_pressure(states.temperature))
    return Reference(states_at(layout, np.column_stack([pressure, states.temperature, states.quality])))


def _faults(functions: list[GradedFunction]) -> set[tuple[str, int]]:
    return {
        (function.name, number)
        for function in functions
        for number in function.numbers[function.graded.grades == Grade.FAULT].tolist()
    }


def _grade_all(
    runner: Runner, signatures: list[Signature], progress: Progress | None
) -> tuple[Runner, list[GradedFunction]]:
    """Span and Wagner's equation has two sets of constants. A model is compared with the set that it follows."""
    functions = _run_all(runner, signatures, progress)
    if runner.reference.formulation is not SPAN_WAGNER_1996 or not _faults(functions):
        return runner, functions
    other = replace(runner, other_constants=_with_printed_constants(runner.reference))
    other_functions = _run_all(other, signatures, progress)
    # Values that scatter widely meet both sets about equally often, so the other set must win clearly.
    first, second = _faults(functions), _faults(other_functions)
    if len(first - second) <= _CLEARLY_MORE * max(len(second - first), 1):
        return runner, functions
    text = "The reference has the constants that the article prints per kilogram: R = 188.9241 J/(kg K), 467.6 kg/m³."
    other.remarks.append(Remark(Topic.EQUATION, text))
    return other, other_functions


def _remarks(runner: Runner, functions: list[GradedFunction], not_chosen: set[str]) -> Iterator[Remark]:
    yield from runner.scope.remarks()
    yield from runner.remarks
    yield from runner.subject.remarks()
    yield from reporting.equation_remarks(runner, functions)
    yield from reporting.shortcut_remarks(runner, functions)
    if not_chosen:
        names = tuple(sorted(not_chosen))
        yield Remark(Topic.NOT_CHOSEN, f"{', '.join(names)}: not chosen.", names=names)
    if runner.reference.states.version < STATES_VERSION:
        text = "These are the questions of release 0.2. Today's have more check values, and more states at junctions."
        yield Remark(Topic.OLD_QUESTIONS, text)


def _result(
    runner: Runner, functions: list[GradedFunction], known: KnownDeviations, not_chosen: set[str]
) -> Conformance:
    states = runner.reference.states
    functions = [accepting.excused(function, known) for function in functions]
    checks, recurrences = reporting.checks_table(runner, functions), accepting.recurrences(functions, known)
    remarks = [*_remarks(runner, functions, not_chosen), *accepting.stale_remarks(recurrences)]
    remarks += reporting.gap_remarks(runner, functions, checks)
    return Conformance(
        model=runner.subject.name,
        formulation=runner.reference.formulation.id,
        tolerance=runner.tolerance,
        n_states=np.unique(np.concatenate([function.numbers for function in functions])).size,
        checks=checks,
        findings=reporting.findings(runner, functions),
        notes=tuple(remark.text for remark in remarks if not remark.is_gap),
        not_tested=tuple(remark.text for remark in remarks if remark.is_gap),
        restricted=any(remark.restricts for remark in remarks),
        remarks=tuple(remarks),
        known=recurrences,
        points=reporting.points_table(states, functions),
        boundaries=reporting.boundaries_table(states),
        boundary_band=runner.boundary_band,
    )


def _require_tested(runner: Runner, functions: list[GradedFunction]) -> None:
    if not any((function.graded.grades != Grade.NOT_GIVEN).any() for function in functions):
        gaps = [remark.text for remark in (*runner.scope.remarks(), *runner.remarks) if remark.is_gap]
        raise InputError(f"Nothing of {runner.subject.name} can be tested. {' '.join(gaps)}".strip())


def _subject_and_formulation(
    model: Any, to: Formulation | None, states: int, seed: int, time_limit: float | None
) -> tuple[Subject, Formulation]:
    subject = model if isinstance(model, Subject) else as_subject(model, to, None, time_limit)
    formulation = to or written_for(subject, states, seed)
    if formulation is None:
        raise InputError("Name the formulation, as in conform(model, 'iapws-if97'). identify(model) suggests one.")
    if subject.fluid != formulation.fluid and not isinstance(subject, FileSubject):
        raise InputError(f"{subject.name} is a model of {subject.fluid}, and {formulation.id} of {formulation.fluid}.")
    return subject, formulation


def conform(
    model: Any = None,
    to: str | Formulation | None = None,
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    quantities: str | Sequence[str] | None = None,
    regions: str | int | Sequence[str | int] | None = None,
    free_zero: bool = False,
    states: int = DEFAULT_STATES,
    seed: int = 0,
    time_limit: float | None = None,
    progress: Progress | None = None,
    known: File | None = None,
    write_known: File | None = None,
    boundary_band: float = DEFAULT_BOUNDARY_BAND,
    run: str | None = None,
    given: str | Sequence[str] | None = None,
    single_calls: bool = True,
) -> Conformance:
    """Test whether a model conforms to a formulation, at its check values and at seeded states over its whole range.

    Args:
        model: A function or an object in SI, anything else that `as_candidate` takes, or the path of a file of
            answers (or a list of such paths).
        to: A formulation or its id. For a file of answers, by default the one that its questions were written for.
            To learn what a model follows, call `identify`.
        tolerance: The relative deviation that counts as exact. Widen it for single precision or for tables.
        quantities: Test only these.
        regions: Test only these, such as ``[1, 2]``, ``"liquid"`` or ``"two-phase"``.
        free_zero: Allow another reference state of enthalpy and entropy.
        states: About how many seeded states.
        seed: Another number gives other states.
        time_limit: The seconds that one call of the model, or one run of the program, may take.
        progress: Called with the function that is being tested, and the share that is done.
        known: A TOML file of known deviations, which then do not fail.
        write_known: Record today's findings in this file, so that they are known. Its reasons and lacks are kept.
        boundary_band: Within this relative distance of a boundary, the value of the other side is accepted.
        run: In place of a model, a shell command that reads the questions and prints the answers.
        given: The inputs that the program of ``run`` takes, such as ``["pt", "ph"]`` or ``"all"``; by default ``pt``.
        single_calls: Whether to call a vectorised function with single numbers too, at about 60 states.

    Returns:
        The verdict, the findings and what was not tested. It is true if the model conforms.

    Raises:
        InputError: The model cannot be loaded, or has nothing that can be compared with the formulation.

    Examples:
        >>> def density(pressure, temperature):
        ...     return pressure / (461.526 * temperature)
        >>> result = conform(density, "ifc-1967", regions=2, states=200)
        >>> result.passed, result.findings[0].quantity
        (False, 'density')
    """
    require_tolerance(tolerance)
    require_boundary_band(boundary_band)
    if (model is None) == (run is None) or (given and run is None) or (run is not None and to is None):
        raise InputError(f"Give either a model, or {Setting('run')} with {Setting('to')} and any {Setting('given')}.")
    formulation = None if to is None else formulation_named(to)
    earlier, chosen_regions = _read_known(known, write_known), _names(regions)
    # A later release goes on calling a model at the states that its known deviations were recorded for.
    is_bound = earlier.numbering and earlier.names_states and write_known is None
    version = earlier.numbering.states_version if earlier.numbering and is_bound else STATES_VERSION

    subject: Subject
    if run is not None and formulation is not None:
        reference = reference_of(states_of(formulation, states, seed, version))
        scope = Scope(reference.states, lambda _: None, chosen_regions, earlier.lacks)
        subject = _run_program(run, _names(given), reference, scope, time_limit)
    else:
        subject, formulation = _subject_and_formulation(model, formulation, states, seed, time_limit)
        if isinstance(subject, FileSubject):
            reference = reference_for_files(subject, formulation, states, seed)
        else:
            reference = reference_of(states_of(formulation, states, seed, version))
        scope = Scope(reference.states, subject.stated, chosen_regions, earlier.lacks)
    numbering = Numbering(formulation.id, states, seed, reference.states.version)
    if write_known is None:
        accepting.require_same_states(earlier, numbering)
    if earlier.numbering != numbering:  # its numbers mean other states
        earlier = replace(earlier, answered={})

    offered = _offered(subject, formulation, earlier.functions if write_known is None else ())
    signatures = _choose(offered, _names(quantities))
    runner = Runner(reference, subject, scope, tolerance, boundary_band, free_zero, single_calls)
    runner, functions = _grade_all(runner, signatures, progress)
    _require_tested(runner, functions)
    not_chosen = {quantity for quantity, _ in offered} - {quantity for quantity, _ in signatures}
    if write_known is not None:
        is_elsewhere = {each for each in earlier.functions if each[0] in not_chosen or not subject.should_have(each)}
        found = reporting.findings(runner, functions)
        earlier = accepting.recorded(
            reference.states, numbering, functions, found, earlier, is_elsewhere, not chosen_regions
        )
        known_file.write_known(write_known, earlier)
    return _result(runner, functions, earlier, not_chosen)
