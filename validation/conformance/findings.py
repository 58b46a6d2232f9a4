"""From graded answers to the table of checks, the findings, and the remarks on what was not tested."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.vocabulary import OF_TEMPERATURE_ALONE

from ..models.reasons import Why
from ..statespace.formulation_regions import CHECK_VALUES
from ..statespace.state_set import BACKWARD_PAIRS, CLEARANCE, StateSet
from .allowances import allowances_of
from .causes import Cause
from .diagnosis import Diagnosis
from .expectations import applied_tolerance
from .grading import Grade
from .reference import comparable
from .remarks import Remark, Topic, counted, share_text
from .result import Finding, region_order
from .runner import GradedFunction, Runner

_POINT_COLUMNS = ("function", "region", "state", "pressure", "temperature", "kind", "deviation")
_TRANSPORT = ("viscosity", "thermal_conductivity")
_POINTS_ON_A_LINE = 120


def _by_region(states: StateSet, function: GradedFunction) -> Iterator[tuple[str, Mask]]:
    """The states that were tested in each region."""
    regions, tested = states.region[function.numbers], function.graded.grades != Grade.NOT_GIVEN
    for region in sorted(set(regions[tested].tolist()), key=region_order):
        yield region, tested & (regions == region)


def _largest(deviations: Floats) -> float:
    return float(np.fmax.reduce(np.abs(deviations), initial=np.nan))


def _check_row(runner: Runner, function: GradedFunction, region: str, at: Mask) -> dict[str, Any]:
    grades, deviations = function.graded.grades[at], function.graded.deviation[at]
    n = {grade: int(np.count_nonzero(grades == grade)) for grade in Grade}
    permit = allowances_of(runner.reference).permit(*function.signature) if n[Grade.PERMITTED] else None
    return {
        "function": function.name,
        "quantity": function.quantity,
        "region": region,
        "verdict": Grade(grades.max()).label,
        "n": grades.size,
        "n_exact": n[Grade.EXACT],
        "n_permitted": n[Grade.PERMITTED],
        "n_no_answer": n[Grade.NO_ANSWER],
        "n_fault": n[Grade.FAULT],
        "largest": _largest(deviations),
        "shortcut": permit and permit.shortcut.value,
        "n_boundary": n[Grade.BOUNDARY],
        "n_known": n[Grade.KNOWN],
        "largest_fault": _largest(deviations[grades == Grade.FAULT]),
        "tolerance": applied_tolerance(runner.reference, tuple(function.inputs), runner.tolerance),
        "inputs": tuple(function.inputs),
    }


def checks_table(runner: Runner, functions: list[GradedFunction]) -> pd.DataFrame:
    """A row for each function and region in which a value was tested."""
    states = runner.reference.states
    return pd.DataFrame(
        [
            _check_row(runner, function, region, at)
            for function in functions
            for region, at in _by_region(states, function)
        ]
    )


def points_table(states: StateSet, functions: list[GradedFunction]) -> pd.DataFrame:
    """A row for each value that is wrong, missing or known."""
    rows = [
        (
            function.name,
            str(states.region[number]),
            int(number),
            states.pressure[number],
            states.temperature[number],
            Grade(function.graded.grades[index]).label,
            function.graded.deviation[index],
        )
        for function in functions
        for index in np.flatnonzero(function.graded.grades >= Grade.KNOWN)
        for number in [function.numbers[index]]
    ]
    return pd.DataFrame(rows, columns=list(_POINT_COLUMNS))


def boundaries_table(states: StateSet) -> pd.DataFrame:
    """Points along each line between the regions."""
    lines = []
    for boundary in states.layout.boundaries():
        pressure, temperature = boundary.along(np.linspace(0, 1, _POINTS_ON_A_LINE))
        lines.append(pd.DataFrame({"boundary": boundary.name, "pressure": pressure, "temperature": temperature}))
    return pd.concat(lines, ignore_index=True)


def _most_telling(states: StateSet, function: GradedFunction, indices: Indices, kind: Grade) -> int:
    """The largest fault. Among missing answers, that at the most ordinary state."""
    if kind == Grade.FAULT:
        return int(indices[np.abs(function.graded.deviation[indices]).argmax()])
    ordinariness = np.minimum(states.distance, 0.1) - states.on_limit
    return int(indices[ordinariness[function.numbers[indices]].argmax()])


def _finding(runner: Runner, function: GradedFunction, indices: Indices, n_tested: int, cause: Cause | None) -> Finding:
    states, kind = runner.reference.states, Grade(function.graded.grades[indices[0]])
    worst = _most_telling(states, function, indices, kind)
    number = int(function.numbers[worst])
    given = runner.in_its_terms(tuple(function.inputs), function.numbers[[worst]])
    inputs = {name: float(values[0]) for name, values in given.items()}
    details = [states.checks[number].printed[function.quantity].table] if number < len(states.checks) else []
    why = None
    if kind == Grade.NO_ANSWER:
        answer = function.answers.take(np.array([worst]))
        why = Why(answer.kinds().fillna(Why.NO_VALUE.value).iloc[0])
        details.append(answer.explained().fillna(why.words).iloc[0])
    elif runner.subject.can_be_called_again and (alone := runner.call_alone(function, worst)) is not None:
        details.append(f"called for this state alone, it gives {alone:.10g}")
    return Finding(
        kind=kind.label,
        region=str(states.region[number]),
        quantity=function.quantity,
        inputs=inputs,
        pressure=float(states.pressure[number]),
        temperature=float(states.temperature[number]),
        n=indices.size,
        n_tested=n_tested,
        expected=float(function.expectation.values[worst]),
        actual=float(function.answers.values[worst]),
        deviation=float(function.graded.deviation[worst]),
        detail="; ".join(details) or None,
        cause=str(cause) if cause else None,
        reproduce=runner.subject.reproduce(function.quantity, number, inputs),
        diagnosis=cause,
        why=why,
    )


def _findings_of(runner: Runner, function: GradedFunction, causes: list[Cause | None]) -> Iterator[Finding]:
    """One for each region, kind of failure and cause. A crash is told apart from other missing answers."""
    grades, crashed = function.graded.grades, function.crashed
    for _, at in _by_region(runner.reference.states, function):
        parts: dict[tuple[int, bool, Cause | None], list[int]] = {}
        for index in np.flatnonzero(at & function.graded.failing).tolist():
            parts.setdefault((grades[index], crashed[index], causes[index]), []).append(index)
        for (_, _, cause), indices in parts.items():
            yield _finding(runner, function, np.array(indices), int(at.sum()), cause)


def findings(runner: Runner, functions: list[GradedFunction]) -> tuple[Finding, ...]:
    """Crashes first; then the faults, the largest first; then other missing answers, the most first."""
    diagnosis = Diagnosis(runner, functions)
    failing = [function for function in functions if function.graded.failing.any()]
    found = [finding for function in failing for finding in _findings_of(runner, function, diagnosis.causes(function))]

    def order(finding: Finding) -> tuple[int, float]:
        if finding.is_fault:
            return 1, -abs(finding.deviation)
        return (0 if finding.why in (Why.CRASHED, Why.HUNG) else 2), -finding.n

    return tuple(sorted(found, key=order))


def shortcut_remarks(runner: Runner, functions: list[GradedFunction]) -> Iterator[Remark]:
    """One for each shortcut that a model takes."""
    taken: dict[str, dict[str, list[float]]] = {}
    for function in functions:
        deviations = np.abs(function.graded.deviation[function.graded.grades == Grade.PERMITTED])
        if deviations.size and (permit := allowances_of(runner.reference).permit(*function.signature)):
            taken.setdefault(permit.shortcut, {}).setdefault(function.quantity, []).extend(deviations)
    for shortcut, by_quantity in taken.items():
        sizes = np.concatenate(list(by_quantity.values()))
        values = f"{counted(sizes.size, 'value')} of {', '.join(by_quantity)}"
        text = f"Permitted: {shortcut}. That is {values}, up to {share_text(sizes.max()).lstrip('+')}."
        yield Remark(Topic.SHORTCUT, text, sizes.size, tuple(by_quantity))


def equation_remarks(runner: Runner, functions: list[GradedFunction]) -> Iterator[Remark]:
    """The transport equations go by the id of their equation of state, so the report names them."""
    formulation = runner.reference.formulation
    for quantity in _TRANSPORT:
        if not formulation.equation_of_state and any(function.quantity == quantity for function in functions):
            text = f"The reference for {quantity} is: {formulation.equation_label(quantity)}."
            yield Remark(Topic.EQUATION, text, names=(quantity,))


def _declined(functions: list[GradedFunction]) -> Iterator[Remark]:
    for function in functions:
        if n := int(np.count_nonzero(function.graded.grades == Grade.NOT_GIVEN)):
            where = "outside the two-phase region" if function.quantity == "quality" else "for which no release has it"
            text = f"{function.name} at {counted(n, 'state')} {where}: it gives no value or a mark, as it may."
            yield Remark(Topic.NOT_GIVEN, text, n, (function.name,))


def _not_offered(runner: Runner) -> Iterator[Remark]:
    formulation, subject = runner.reference.formulation, runner.subject
    offered = dict.fromkeys(quantity for quantity, _ in subject.signatures)
    if foreign := tuple(name for name in offered if name not in comparable(formulation)):
        yield Remark(Topic.NOT_OFFERED, f"{', '.join(foreign)}: {formulation.id} does not give these.", names=foreign)
    volumes = {"density", "specific_volume"}
    covered = {*offered, *(volumes if offered.keys() & volumes else ())}
    if lacking := tuple(name for name in formulation.quantities if name not in covered):
        yield Remark(Topic.NOT_OFFERED, f"{', '.join(lacking)}: the model does not give these.", names=lacking)
    if subject.ignored:
        advice = "Use the names of the quantities, as in enthalpy(pressure, temperature)."
        text = f"{', '.join(subject.ignored)}: not recognised, or given twice. {advice}"
        yield Remark(Topic.NOT_RECOGNISED, text, names=subject.ignored)


def _never_tested(runner: Runner, functions: list[GradedFunction], checks: pd.DataFrame) -> Iterator[str]:
    states, formulation = runner.reference.states, runner.reference.formulation
    of_state = [name for name in checks["quantity"].unique() if name in formulation.quantities]
    of_state = [name for name in of_state if name not in OF_TEMPERATURE_ALONE]
    if narrower := [name for name in of_state if formulation.range_of(name) != formulation.range]:
        yield f"{', '.join(narrower)}: beyond the narrower range of the transport equations."
    if not states.checks:
        yield f"Published check values: we have none for {formulation.id}."
    elif CHECK_VALUES not in set(checks["region"]):
        yield "Published check values: none is of a function that was tested."
    if formulation.model.has_liquid and not any("quality" in function.inputs for function in functions):
        yield "Saturated liquid, saturated vapour and their mixtures: no function of the quality was tested."
    if any(tuple(function.inputs) in BACKWARD_PAIRS for function in functions):
        yield f"Backward functions within {100 * CLEARANCE:g} % of a boundary or of a limit of the range."
    elif not formulation.equation_of_state:
        yield "Functions of (p, h), (p, s) and (h, s): none was tested."
    lowest = np.min(states.pressure)
    yield f"Metastable states, the critical point itself, pressures below {lowest:.4g} Pa, and inputs out of range."


def gap_remarks(runner: Runner, functions: list[GradedFunction], checks: pd.DataFrame) -> Iterator[Remark]:
    """What no finding and no pass speaks of."""
    yield from _declined(functions)
    yield from _not_offered(runner)
    yield from (Remark(Topic.NEVER_TESTED, text) for text in _never_tested(runner, functions, checks))
