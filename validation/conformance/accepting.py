"""Applies a file of known deviations to a run, and records a run in one."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from rahmentafel.schemas import InputError
from rahmentafel.schemas.settings import Setting

from ..models.base import Signature
from ..statespace.state_set import StateSet
from .grading import Grade, grade
from .known import KnownDeviation, KnownDeviations, Numbering, Recurrence, excuse, record, recurrence
from .remarks import Remark, Topic, counted
from .result import Finding, size_text
from .runner import GradedFunction


def require_same_states(known: KnownDeviations, numbering: Numbering) -> None:
    """Refuse entries whose numbers mean other states than those of this run."""
    if known.numbering is None or known.numbering == numbering:
        return
    formulation, states, seed, _ = known.numbering
    if known.numbering[:3] != numbering[:3] and (known.names_states or formulation != numbering.formulation):
        options = f"{Setting('to', formulation)} {Setting('states', states)} {Setting('seed', seed)}"
        raise InputError(f"The known deviations were recorded with {options}. Give the same, or record them again.")
    if known.names_states:
        raise InputError(
            f"The known deviations were recorded for the questions of another release. Write them again with "
            f"{Setting('write_known')}, which keeps the reasons."
        )


def _optional_answers(function: GradedFunction) -> frozenset[int]:
    """The optional states that have a value. A quality outside the dome is free to become a mark."""
    has_value = function.expectation.optional & (function.graded.grades != Grade.NOT_GIVEN)
    return frozenset() if function.signature[0] == "quality" else frozenset(function.numbers[has_value].tolist())


def _demanding_earlier_answers(function: GradedFunction, known: KnownDeviations) -> GradedFunction:
    """The function graded again, with no choice to decline where it once gave a value."""
    was_answered = np.isin(function.numbers, list(known.answered.get(function.signature, ())))
    if not was_answered.any():
        return function
    expectation = replace(function.expectation, optional=function.expectation.optional & ~was_answered)
    return replace(function, expectation=expectation, graded=grade(expectation, function.answers.values))


def excused(function: GradedFunction, known: KnownDeviations) -> GradedFunction:
    """The function with its known failures graded as such."""
    function = _demanding_earlier_answers(function, known)
    entries = known.of(function.signature)
    return replace(
        function, graded=excuse(entries, function.numbers, function.expectation, function.graded, function.crashed)
    )


def recurrences(functions: list[GradedFunction], known: KnownDeviations) -> tuple[Recurrence, ...]:
    """For each entry of a function that was tested, how often it still occurs."""
    return tuple(
        recurrence(entry, function.numbers, function.graded)
        for function in functions
        for entry in known.of(function.signature)
    )


def stale_remarks(found: tuple[Recurrence, ...]) -> Iterator[Remark]:
    """The entries that excuse more than is needed."""
    for entry, n_tested, n_occurring in found:
        if n_occurring < n_tested:
            gone = n_tested - n_occurring
            where = f" at {gone:,} of its {counted(n_tested, 'state')}" if n_occurring else ""
            text = f"This known deviation no longer occurs{where}: {entry.name}. Update the file with "
            yield Remark(Topic.NO_LONGER_OCCURS, f"{text}{Setting('write_known')}.", gone, (entry.name,))


def _summary(entry: KnownDeviation, findings: tuple[Finding, ...]) -> str:
    place = (entry.function, entry.region, entry.kind.label)
    own = [finding for finding in findings if (finding.function, finding.region, finding.kind) == place]
    worst = own[0]
    size = f"off by up to {size_text(worst.quantity, worst.deviation)}" if entry.kind == Grade.FAULT else worst.detail
    sentence = f"{len(entry.sizes):,} of {counted(worst.n_tested, 'state')}, such as {worst.place}: {size}."
    if not worst.cause:
        return sentence
    return f"{sentence} {worst.cause}" if len(own) == 1 else f"{sentence} At {worst.n:,} of them: {worst.cause}"


def recorded(
    states: StateSet,
    numbering: Numbering,
    functions: list[GradedFunction],
    findings: tuple[Finding, ...],
    earlier: KnownDeviations,
    beyond_this_run: set[Signature],
    is_whole_range: bool,
) -> KnownDeviations:
    """Today's failures as entries, with the earlier reasons.

    Earlier entries stay for the functions ``beyond_this_run`` and, if only some regions were chosen, for the states
    that were not tested. So several runs can share one file.
    """
    entries = {
        entry.name: replace(entry, summary=_summary(entry, findings))
        for function in functions
        for entry in record(
            function.signature, function.numbers, states.region[function.numbers], function.graded, function.crashed
        )
    }
    tested = {function.signature: set(function.numbers.tolist()) for function in functions}

    def untested(signature: Signature, numbers: Iterable[int]) -> set[int]:
        """The earlier states that this run did not cover, whose records stay."""
        stays = earlier.numbering == numbering and (signature in beyond_this_run or not is_whole_range)
        return set(numbers) - tested.get(signature, set()) if stays else set()

    for old in earlier.deviations:
        kept = {number: old.sizes[number] for number in sorted(untested(old.signature, old.sizes))}
        if new := entries.get(old.name):
            entries[old.name] = replace(new, sizes={**kept, **new.sizes}, reason=old.reason)
        elif kept:
            entries[old.name] = replace(old, sizes=kept)
    others = [signature for signature in earlier.functions if signature in beyond_this_run]
    signatures = tuple(sorted({*tested, *others}, key=lambda signature: (signature[1], signature[0])))
    answered = {function.signature: _optional_answers(function) for function in functions}
    for signature, numbers in earlier.answered.items():
        answered[signature] = answered.get(signature, frozenset()) | untested(signature, numbers)
    answered = {signature: numbers for signature, numbers in answered.items() if numbers}
    return KnownDeviations(numbering, signatures, tuple(entries.values()), earlier.lacks, answered)
