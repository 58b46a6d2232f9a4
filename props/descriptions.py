"""A state in one line, for its repr."""

from collections import Counter
from typing import Any

import numpy as np

from rahmentafel.schemas import QUANTITIES


def _value(state: Any, name: str) -> str:
    unit = "" if name == "quality" else QUANTITIES[name].unit
    return f"{name}={getattr(state, name):.6g} {unit}".rstrip()


def describe_one(state: Any) -> str:
    """The phase and the main properties, under the names of their attributes."""
    formulation = state.formulation
    names = ["temperature", "pressure", "density", "enthalpy", "entropy"]
    if formulation.equation_of_state is not None:
        names.append(formulation.quantities[0])
    names = [name for name in names if name in formulation.attributes]
    if not np.isnan(state.quality):
        names.append("quality")
    status = [] if state.status == "ok" else [f"status={state.status}"]
    return ", ".join([state.phase, *(_value(state, name) for name in names), *status])


def describe_many(state: Any) -> str:
    """The shape, the span of the solved states, and how many have each status."""
    parts = [f"shape {state.shape}"]
    if (solved := state.ok).any():
        for name in ("temperature", "pressure"):
            values = getattr(state, name)[solved]
            span = " to ".join(dict.fromkeys(f"{value:.6g}" for value in (values.min(), values.max())))
            parts.append(f"{name}={span} {QUANTITIES[name].unit}")
    counts = Counter(state.status.ravel().tolist())
    return ", ".join([*parts, *(f"{count} {status}" for status, count in counts.most_common())])
