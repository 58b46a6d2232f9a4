"""Holds a model against a formulation."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rahmentafel.props import Formulation
from rahmentafel.schemas import InputError
from rahmentafel.schemas.errors import require_known

from ..common.progress import Progress
from ..models.base import Signature
from ..statespace.samples import DEFAULT_STATES
from .findings import checks_table, findings, gaps, shortcut_notes
from .grading import DEFAULT_TOLERANCE, function_name, require_tolerance
from .if97_allowances import BACKWARD_PAIRS
from .matching import formulation_named
from .reference import yardstick_of
from .result import Conformance
from .runner import Examination, comparable
from .state_files import require_written_for, written_for
from .state_set import states_of
from .subjects import FileRespondent, Respondent, as_respondent


def _names(names: str | int | Sequence[str | int] | None) -> tuple[str, ...]:
    return (str(names),) if isinstance(names, str | int) else tuple(map(str, names or ()))


def _signatures(respondent: Respondent, formulation: Formulation, quantities: tuple[str, ...]) -> list[Signature]:
    """The functions to be asked. Forward ones come first."""
    signatures = [signature for signature in respondent.signatures if signature[0] in comparable(formulation)]
    if not signatures:
        offered = ", ".join(dict.fromkeys(quantity for quantity, _ in respondent.signatures))
        raise InputError(f"{respondent.name} gives {offered}, and {formulation.id} gives none of these.")
    for name in quantities:
        require_known("quantity of both", name, dict.fromkeys(quantity for quantity, _ in signatures))
    chosen = [signature for signature in signatures if not quantities or signature[0] in quantities]
    return sorted(
        chosen, key=lambda x: (x[1] != ("pressure", "temperature"), x[1] in BACKWARD_PAIRS, len(x[1]) == 1, x[1])
    )


def conform(
    model: Any,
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
) -> Conformance:
    """Test whether a model conforms to a formulation, at its check values and at seeded states over its whole range.

    Args:
        model: A function or an object in SI, anything else that `as_candidate` takes, or the path of a file of
            answers (or a list of such paths).
        to: A formulation or its id. For a file of answers, by default the one that its questions were written for.
            To learn what a model follows, call `identify`.
        tolerance: The relative deviation that counts as exact. Widen it for single precision or for tables.
        quantities: Test only these.
        regions: Test only these, such as ``[1, 2]`` or ``"liquid"``.
        free_zero: Allow a constant offset in enthalpy and entropy.
        states: About how many seeded states.
        seed: Another number gives other states.
        time_limit: The seconds that one call of the model may take.
        progress: Called with the function that is being asked, and the share that is done.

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
    formulation = None if to is None else formulation_named(to)
    respondent = model if isinstance(model, Respondent) else as_respondent(model, formulation, None, time_limit)
    formulation = formulation or written_for(respondent, states, seed)
    if formulation is None:
        raise InputError("Name the formulation, as in conform(model, 'iapws-if97'). identify(model) suggests one.")
    if respondent.fluid != formulation.fluid and not isinstance(respondent, FileRespondent):
        raise InputError(
            f"{respondent.name} is a model of {respondent.fluid}, and {formulation.id} of {formulation.fluid}."
        )
    signatures = _signatures(respondent, formulation, _names(quantities))
    yardstick = yardstick_of(states_of(formulation, states, seed))
    if isinstance(respondent, FileRespondent):
        require_written_for(respondent, yardstick, states, seed)

    examination = Examination(yardstick, respondent, tolerance, _names(regions), free_zero)
    graded = []
    for done, signature in enumerate(signatures):
        if progress:
            progress(function_name(*signature), done / len(signatures))
        if function := examination.examine(signature):
            graded.append(function)
    if not graded:
        raise InputError(f"Nothing of {respondent.name} can be tested. {' '.join(examination.not_tested)}")

    checks = checks_table(yardstick.states, graded)
    left_out = {quantity for quantity, _ in _signatures(respondent, formulation, ())} - {x for x, _ in signatures}
    not_chosen = [f"{', '.join(sorted(left_out))}: not chosen."] if left_out else []
    return Conformance(
        model=respondent.name,
        formulation=formulation.id,
        tolerance=tolerance,
        n_states=np.unique(np.concatenate([function.numbers for function in graded])).size,
        checks=checks,
        findings=findings(examination, graded),
        restricted=examination.restricted,
        notes=(*examination.notes, *shortcut_notes(checks)),
        not_tested=(*examination.not_tested, *not_chosen, *gaps(examination, graded, checks)),
    )
