"""Says which formulation each of a model's quantities follows, and on which temperature scale."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.schemas import FLUIDS, QUANTITIES, InputError, find_fluid
from rahmentafel.schemas.arrays import Floats, Indices
from rahmentafel.schemas.settings import Setting
from rahmentafel.schemas.text import plain

from ..models.base import Prediction, Signature
from ..statespace.formulation_regions import CHECK_VALUES, CRITICAL, HOT_LIMIT, IF97
from ..statespace.state_set import BACKWARD_PAIRS, REGION, states_of
from .convention_causes import other_input_units
from .grading import DEFAULT_TOLERANCE, function_name, require_tolerance
from .matching import FOLLOWS, Matcher, Matchers, release_of, thinned
from .reference import Reference, reference_of
from .subjects import FileSubject, Subject, as_subject

_RATIOS = ("kinematic_viscosity", "thermal_diffusivity", "prandtl")
_OWN_SEED = 77_777
"""So that a file of these questions is not taken for one that is to be judged."""
_ROUGHLY = 3e-5
"""Another gas constant or molar mass moves a formulation by about 1e-5."""
_FOLLOWS_BACKWARDS = 5e-5
"""IF97's backward equations are this far from its forward ones."""


@dataclass(frozen=True, eq=False)
class Identification:
    """The result of `identify`. ``print()`` gives the report.

    Attributes:
        model: The name of the model or file.
        table: A row for each quantity: ``quantity``, ``function``, ``follows`` (an id, missing if it follows none),
            ``nearest``, ``temperature_scale``, ``n``, ``n_agree``, ``median`` (relative deviation from the nearest)
            and ``remark``.
    """

    model: str
    table: pd.DataFrame

    @property
    def passed(self) -> bool:
        """Whether every quantity follows some formulation."""
        return bool(self.table["follows"].notna().all())

    @property
    def formulation(self) -> str | None:
        """The id that most quantities follow, to give to `conform`."""
        followed = Counter(self.table["follows"].dropna())
        return followed.most_common(1)[0][0] if followed else None

    def __str__(self) -> str:
        return identification_text(self)


def ordinary_states(fluid: str, inputs: tuple[str, ...], quantity: str = "density") -> tuple[Reference, Indices]:
    """A few dozen states that are far from every boundary, and within the range of most formulations."""
    formulation = props.get(IF97 if fluid == "water" else FLUIDS[fluid].standard)
    reference = reference_of(states_of(formulation, 1000, _OWN_SEED))
    states = reference.states
    easy = (states.distance > 0.02) & ~states.on_limit & ~np.isin(states.region, (CHECK_VALUES, CRITICAL))
    easy &= (states.temperature < HOT_LIMIT) & (states.pressure < 80e6)
    numbers = np.flatnonzero(easy & states.suited_to("density" if len(inputs) > 1 else quantity, inputs))
    return reference, numbers[thinned(numbers.size)]


def _sample(subject: Subject, quantity: str, names: tuple[str, ...]) -> tuple[dict[str, Floats], Prediction]:
    """Inputs, and the answers to them."""
    if isinstance(subject, FileSubject):
        file = subject.file(quantity, names)
        rows = thinned(file.numbers.size)
        inputs, values = {name: x[rows] for name, x in file.inputs.items()}, file.values[quantity].values[rows]
        return inputs, Prediction(values, np.zeros(values.size, bool))
    reference, numbers = ordinary_states(subject.fluid, names, quantity)
    inputs = {name: reference.value(name)[numbers] for name in names}
    return inputs, subject.ask(quantity, numbers, inputs)


def _simplest(signatures: tuple[Signature, ...]) -> list[Signature]:
    """One function for each quantity. Backward ones only repeat the forward ones, where there are any."""
    signatures = tuple(signature for signature in signatures if signature[0] != REGION)
    # A ratio such as the Prandtl number may join two editions, each of which is identified by itself.
    signatures = tuple(signature for signature in signatures if signature[0] not in _RATIOS) or signatures
    caloric = {"enthalpy", "entropy", "internal_energy"}
    forward = [signature for signature in signatures if caloric.isdisjoint(signature[1])]
    chosen: dict[str, Signature] = {}
    for signature in sorted(forward or signatures, key=lambda x: (x[1] != ("pressure", "temperature"), len(x[1]))):
        chosen.setdefault(signature[0], signature)
    return list(chosen.values())


def _row(matcher: Matcher, signature: Signature, answers: Prediction, tolerance: float) -> dict[str, Any]:
    (quantity, names), values = signature, answers.values
    row = {"quantity": quantity, "function": function_name(*signature), "follows": None, "nearest": None}
    match, unit = matcher.nearest_in_any_unit(quantity, values)
    if match is None:
        remark = f"it answered at {np.isfinite(values).sum()} of {values.size} states, too few within any range"
        remark += "".join(f"; {reason}" for reason in answers.explained().dropna()[:1])
        return row | {"temperature_scale": None, "n": 0, "n_agree": 0, "median": np.nan, "remark": remark}
    limit = max(tolerance, _FOLLOWS_BACKWARDS if names in BACKWARD_PAIRS else FOLLOWS)
    found = match.formulation
    roughly = match.typical > limit and match.broad <= _ROUGHLY and quantity != "temperature"
    remarks = [
        release_of(found, quantity),
        roughly and f"only to about {match.typical:.0e}",
        match.scale != found.temperature_scale and f"converted to its own {found.temperature_scale}",
        unit and f"in {unit}",
        match.offset and f"another reference state, {match.offset:+.6g} {QUANTITIES[quantity].unit}",
    ]
    limit = _ROUGHLY if roughly else limit
    return row | {
        "follows": found.id if match.typical <= limit else None,
        "nearest": found.id,
        "temperature_scale": match.scale,
        "n": match.deviations.size,
        "n_agree": int(np.count_nonzero(match.deviations <= limit)),
        "median": match.typical,
        "remark": "; ".join(str(remark) for remark in remarks if remark),
    }


def _in_other_units(row: dict[str, Any], subject: Subject, matcher: Matcher) -> dict[str, Any]:
    """A model that is far from every formulation may merely not take SI."""
    expected = matcher.todays_values(row["quantity"])
    units = other_input_units(subject, row["quantity"], matcher.inputs, expected)
    return row | {"nearest": None, "n": 0, "n_agree": 0, "remark": str(units)} if units else row


def identify(
    model: Any,
    *,
    fluid: str | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    time_limit: float | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> Identification:
    """Find the formulation that each quantity of a model follows, from a few dozen ordinary states.

    This is no verdict on the model: `conform` gives that.

    Args:
        model: As for `conform`.
        fluid: For a model or file that does not say; by default water.
        tolerance: The median relative deviation up to which a formulation is followed; at least 2e-6.
        time_limit: The seconds that one call of the model may take.
        progress: Called with the function that is being called, and the share that is done.

    Returns:
        A row for each quantity, with the formulation, the temperature scale, and any other unit or reference state.

    Raises:
        InputError: The model cannot be loaded.

    Examples:
        >>> identify("library:pytough").formulation
        'ifc-1967'
    """
    require_tolerance(tolerance)
    fluid = fluid and find_fluid(fluid)
    subject = model if isinstance(model, Subject) else as_subject(model, None, fluid, time_limit)
    signatures, rows = _simplest(subject.signatures), []
    if not signatures:
        raise InputError(f"{subject.name} has no answer yet from which a formulation could be recognised.")
    matchers = Matchers(subject.fluid)
    for done, signature in enumerate(signatures):
        if progress:
            progress(function_name(*signature), done / len(signatures))
        inputs, answers = _sample(subject, *signature)
        row = _row(matchers.at(inputs), signature, answers, tolerance)
        if not row["median"] < 3e-3:
            row = _in_other_units(row, subject, matchers.at(inputs))
        rows.append(row)
    return Identification(subject.name, pd.DataFrame(rows))


def identity_sentences(result: Identification) -> list[str]:
    """A sentence for each quantity."""
    sentences = []
    for row in result.table.to_dict("records"):
        remark = f" ({row['remark']})" if row["remark"] else ""
        if pd.notna(row["follows"]):
            found = (
                f"follows {row['follows']} on {row['temperature_scale']}{remark}, "
                f"at {row['n_agree']} of {row['n']} states"
            )
        elif row["n"]:
            found = f"follows none of ours. The nearest is {row['nearest']}{remark}, typically {row['median']:.1e} away"
        else:
            found = f"cannot be identified{remark}"
        sentences.append(f"{row['function']} {found}.")
    return sentences


def identity_advice(result: Identification) -> str:
    """What to do next."""
    step = (
        f"add {Setting('to', result.formulation)}" if result.formulation else f"name a formulation with {Setting('to')}"
    )
    return f"Only a few ordinary states were tried, so this is no verdict. For one, {step}."


def identification_text(result: Identification) -> str:
    """The report for a terminal."""
    return "\n".join(
        map(plain, (f"{result.model}:", *(f"- {x}" for x in identity_sentences(result)), identity_advice(result)))
    )
