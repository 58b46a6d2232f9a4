"""From graded answers to the table of checks, the findings, and the list of what was not tested."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rahmentafel.schemas.arrays import Floats, Mask

from ..models.calling import HUNG
from ..statespace.formulation_regions import CHECK_VALUES
from .diagnosis import Causes, Part
from .grading import SEARCH_TOLERANCE, Grade, Graded
from .if97_allowances import BACKWARD_PAIRS
from .result import Finding, counted, region_order, share_text
from .runner import Examination, comparable
from .state_set import CLEARANCE, StateSet


def _by_region(states: StateSet, graded: Graded) -> Iterator[tuple[str, Mask]]:
    regions = states.region[graded.numbers]
    return ((region, regions == region) for region in sorted(set(regions.tolist()), key=region_order))


def checks_table(states: StateSet, graded: list[Graded]) -> pd.DataFrame:
    """A row for each function and region."""
    rows = []
    for function in graded:
        for region, at in _by_region(states, function):
            grades, deviations = function.grades[at], np.abs(function.deviation[at])
            counts = {f"n_{grade.name.lower()}": int(np.count_nonzero(grades == grade)) for grade in Grade}
            rows.append(
                {"function": function.function, "quantity": function.quantity, "region": region}
                | {"verdict": Grade(grades.max()).label, "n": grades.size, **counts}
                | {
                    "largest": np.fmax.reduce(deviations),
                    "shortcut": function.shortcut if counts["n_permitted"] else None,
                }
            )
    return pd.DataFrame(rows)


def _plainness(states: StateSet, graded: Graded) -> Floats:
    """Among missing answers, the most telling is at an ordinary state, unless a call hung."""
    ordinary = (np.minimum(states.distance, 0.1) - states.on_limit)[graded.numbers]
    return np.asarray(ordinary + 2.0 * graded.answers.lacking_for(HUNG))


def _finding(examination: Examination, graded: Graded, region: Mask, kind: Grade, part: Part) -> Finding:
    states, (failing, cause) = examination.yardstick.states, part
    indices = np.flatnonzero(failing)
    badness = np.abs(graded.deviation) if kind == Grade.FAULT else _plainness(states, graded)
    worst = indices[badness[indices].argmax()]
    number = int(graded.numbers[worst])
    asked = examination.in_its_terms({name: values[[worst]] for name, values in graded.inputs.items()})
    inputs = {name: float(values[0]) for name, values in asked.items()}
    details = [states.checks[number].printed[graded.quantity].table] if number < len(states.checks) else []
    if kind == Grade.NO_ANSWER:
        details.append(graded.answers.explained().fillna("it gave no value").iloc[worst])
    elif (alone := examination.ask_alone(graded, worst)) is not None:
        details.append(f"asked for this state alone, it gives {alone:.10g}")
    return Finding(
        kind=kind.label,
        region=str(states.region[number]),
        quantity=graded.quantity,
        inputs=inputs,
        pressure=float(states.pressure[number]),
        temperature=float(states.temperature[number]),
        n=indices.size,
        n_tested=int(region.sum()),
        expected=float(graded.expected[worst]),
        actual=float(graded.answers.values[worst]),
        deviation=float(graded.deviation[worst]),
        detail="; ".join(details) or None,
        cause=cause,
        reproduce=examination.respondent.reproduce(graded.quantity, number, inputs),
    )


def findings(examination: Examination, graded: list[Graded]) -> tuple[Finding, ...]:
    """Faults first, the largest first; then missing answers, the most first."""
    causes = Causes(examination, graded)
    found = [
        _finding(examination, function, at, kind, part)
        for function in graded
        for _, at in _by_region(examination.yardstick.states, function)
        for kind in (Grade.FAULT, Grade.NO_ANSWER)
        if (function.grades[at] == kind).any()
        for part in causes.parts(function, at, kind)
    ]
    return tuple(sorted(found, key=lambda x: (0, -abs(x.deviation)) if x.kind == "fault" else (1, -x.n)))


def shortcut_notes(checks: pd.DataFrame) -> list[str]:
    """A sentence for each shortcut that a model takes."""
    notes = []
    for shortcut, rows in checks[checks["verdict"] == "permitted"].groupby("shortcut", sort=False):
        values = f"{counted(rows['n_permitted'].sum(), 'value')} of {', '.join(rows['quantity'].unique())}"
        notes.append(f"Permitted: {shortcut} ({values}, up to {share_text(rows['largest'].max()).lstrip('+')}).")
    return notes


def gaps(examination: Examination, graded: list[Graded], checks: pd.DataFrame) -> Iterator[str]:
    """What no finding and no pass speaks of."""
    formulation, respondent = examination.yardstick.formulation, examination.respondent
    offered = dict.fromkeys(quantity for quantity, _ in respondent.signatures)
    if foreign := [name for name in offered if name not in comparable(formulation)]:
        yield f"{', '.join(foreign)}: {formulation.id} does not give these."
    covered = {*offered, *(("density", "specific_volume") if offered.keys() & {"density", "specific_volume"} else ())}
    if lacking := [name for name in formulation.quantities if name not in covered]:
        yield f"{', '.join(lacking)}: the model does not give these."
    if respondent.ignored:
        yield (
            f"{', '.join(respondent.ignored)}: not recognised, or given twice. Use the names of the quantities, "
            "as in enthalpy(pressure, temperature)."
        )
    transport = [name for name in ("viscosity", "thermal_conductivity") if name in set(checks["quantity"])]
    if narrower := [name for name in transport if formulation.range_of(name) != formulation.range]:
        yield f"{', '.join(narrower)}: beyond the narrower range of the transport equations."

    regions = set(checks["region"])
    if not examination.yardstick.states.checks:
        yield f"Published check values: we have none for {formulation.id}."
    elif CHECK_VALUES not in regions:
        yield "Published check values: none is of a function that was tested."
    if formulation.model.has_liquid and not any("quality" in function.inputs for function in graded):
        yield "Saturated liquid, saturated vapour and their mixtures: no function of the quality was tested."
    if any(tuple(function.inputs) in BACKWARD_PAIRS for function in graded):
        near = f"within {100 * CLEARANCE:g} % of a boundary or limit"
        yield f"Backward functions {near}, or more finely than {SEARCH_TOLERANCE:g}."
    elif not formulation.equation_of_state:
        yield "Backward functions, such as temperature(pressure, enthalpy): none was tested."
    if "region 5" in regions and any(tuple(function.inputs) == ("enthalpy", "entropy") for function in graded):
        yield "Functions of enthalpy and entropy in region 5, for which IF97 provides none."
    lowest = np.min(examination.yardstick.states.pressure)
    yield f"Metastable states, the critical point itself, pressures below {lowest:.4g} Pa, and inputs out of range."
